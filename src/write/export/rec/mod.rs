//! The format `rec`: one self-contained file for the Rewrite Engines Competition, as of 2019.

mod strict;

use rustc_hash::FxHashMap;

use super::namer::{Dialect, Namer, spelt_out, starting_well};
use super::script::{Script, domain, refuse_attributes, spell};
use crate::base::diagnostic::wording::brief;
use crate::base::diagnostic::{Code, Problem, Problems};
use crate::base::ordered::{OrderedMap, OrderedSet};
use crate::base::rule::{Rule, Test};
use crate::base::source::Span;
use crate::base::term::{Notation, Symbol, Term};
use crate::translate::pattern::Action;
use crate::translate::read::rec::is_keyword;
use crate::translate::signature::{Role, Signature, SortId, VariableSorts};
use crate::translate::specification::Specification;

const IDENTIFIER: Dialect = Dialect {
    accepts: |name| {
        name.starts_with(|first: char| first.is_ascii_alphabetic())
            && name.chars().all(is_name_character)
            && !is_keyword(name)
    },
    mend: |name| {
        let spelt = spelt_out(&name.replace('!', "_"), is_name_character, '_');
        starting_well(spelt, |first| first.is_ascii_alphabetic(), 'd')
    },
    quote: std::convert::identity,
};

fn is_name_character(character: char) -> bool {
    character.is_ascii_alphanumeric() || matches!(character, '_' | '\'' | '"')
}

pub(super) fn script(specification: &Specification, problems: &mut Problems) -> Script {
    let signature = specification.signature();
    let rules = specification.rules();
    let evals = specification.eval_terms();
    refuse_attributes(signature, |_, kind| !kind.excuses_gaps(), "REC", problems);
    for rule in rules {
        refuse_inexpressible(rule, signature, problems);
    }
    for variable in evals.iter().flat_map(Term::stored_subterms).filter(|term| term.is_variable()) {
        problems.push(unsupported(variable.span(), "a variable in a term to evaluate"));
    }
    let mut script = Script::default();
    if problems.has_errors() {
        return script;
    }
    specification.theory.warn_of_gaps(evals, problems);

    let variable_sorts: Vec<VariableSorts> =
        rules.iter().map(|rule| signature.sorts_in_rule(rule)).collect();
    let encoding = Encoding::new(signature, &variable_sorts);
    strict::warn_of_rules(rules, signature, problems);
    strict::warn_of_identifiers(encoding.identifiers(rules), problems);

    script.line("REC-SPEC MacroRules");
    script.glossary("#", signature, &encoding.sorts, &encoding.operators);
    encoding.declare_sorts(&mut script);
    encoding.declare_operators(&mut script);
    encoding.declare_variables(&mut script);
    script.line("RULES");
    for (rule, sorts) in rules.iter().zip(&variable_sorts) {
        script.line(encoding.rule(rule, sorts));
    }
    script.line("EVAL");
    for term in evals {
        script.line(format_args!("  {}", encoding.term(term, &VariableSorts::default())));
    }
    script.line("END-SPEC");
    script
}

/// The names of a signature, and of the variables of its rules.
struct Encoding<'s> {
    signature: &'s Signature,
    sorts: OrderedMap<SortId, String>,
    operators: OrderedMap<Symbol, String>,
    /// A variable has one sort in all the file, so each further sort takes a new name.
    variables: OrderedMap<(Symbol, SortId), String>,
}

impl<'s> Encoding<'s> {
    fn new(signature: &'s Signature, variable_sorts: &[VariableSorts]) -> Encoding<'s> {
        let sorts = Namer::default().assign_sorts(IDENTIFIER, signature.sort_ids(), signature);
        let mut namer = Namer::default();
        let operators = namer.assign_symbols(IDENTIFIER, signature.operators.keys().copied());
        let wishes =
            variable_sorts.iter().flatten().map(|(&name, &sort)| ((name, sort), name.as_str()));
        let variables = namer.assign(IDENTIFIER, wishes);
        Encoding { signature, sorts, operators, variables }
    }

    /// Each identifier as it is written out, with its place in the source.
    fn identifiers(&self, rules: &[Rule]) -> Vec<(&str, Span)> {
        let mut first_uses = FxHashMap::default();
        for term in rules.iter().flat_map(Rule::terms).flat_map(Term::stored_subterms) {
            if term.is_variable() {
                first_uses.entry(term.head()).or_insert(term.span());
            }
        }
        let mut identifiers = Vec::new();
        for (&id, name) in &self.sorts {
            let place = self.signature.sort(id).declaration.unwrap_or_default();
            identifiers.push((name.as_str(), place));
        }
        for (&symbol, name) in &self.operators {
            identifiers.push((name.as_str(), self.signature.operator(symbol).span));
        }
        for ((symbol, _), name) in &self.variables {
            identifiers.push((name.as_str(), first_uses[symbol]));
        }
        identifiers
    }

    fn declare_sorts(&self, script: &mut Script) {
        script.line("SORTS");
        if !self.sorts.is_empty() {
            let names = Vec::from_iter(self.sorts.values().map(String::as_str));
            script.line(format_args!("  {}", names.join(" ")));
        }
    }

    fn declare_operators(&self, script: &mut Script) {
        let operators = self.signature.operators.iter();
        let (functions, mut constructors): (Vec<_>, Vec<_>) =
            operators.partition(|(_, operator)| operator.role == Role::Defined);
        // REC wants the constructors of a sort together.
        let results: OrderedSet<SortId> =
            constructors.iter().map(|(_, operator)| operator.result).collect();
        constructors.sort_by_key(|(_, operator)| results.get_index_of(&operator.result));
        for (section, members) in [("CONS", constructors), ("OPNS", functions)] {
            script.line(section);
            for (symbol, operator) in members {
                let name = &self.operators[symbol];
                let domain =
                    domain(operator.arguments.iter().map(|sort| self.sorts[sort].as_str()));
                script.line(format_args!("  {name} : {domain}-> {}", self.sorts[&operator.result]));
            }
        }
    }

    fn declare_variables(&self, script: &mut Script) {
        let mut by_sort: OrderedMap<SortId, Vec<&str>> = OrderedMap::default();
        for (&(_, sort), name) in &self.variables {
            by_sort.entry(sort).or_default().push(name);
        }
        script.line("VARS");
        for (sort, names) in &by_sort {
            script.line(format_args!("  {} : {}", names.join(" "), self.sorts[sort]));
        }
    }

    /// Other readers take a rule a line, so this one has no place to break.
    fn rule(&self, rule: &Rule, sorts: &VariableSorts) -> String {
        let term = |term| self.term(term, sorts);
        let mut line = format!("  {} -> {}", term(&rule.lhs), term(&rule.rhs));
        for (index, condition) in rule.conditions().iter().enumerate() {
            let keyword = if index == 0 { "if" } else { "and-if" };
            let (left, sign, right) = match condition.test() {
                Test::Equal([left, right]) => (left, "=", right),
                Test::Unequal([left, right]) => (left, "<>", right),
                Test::Defined(_) => unreachable!("`def` has been refused"),
            };
            line += &format!(" {keyword} {} {sign} {}", term(left), term(right));
        }
        line
    }

    fn term(&self, term: &Term, sorts: &VariableSorts) -> String {
        spell(term, Notation::CALL, &self.operators, |name| &self.variables[&(name, sorts[&name])])
    }
}

/// Refuses a lemma, an unbound variable, an equation that binds, and `def`.
fn refuse_inexpressible(rule: &Rule, signature: &Signature, problems: &mut Problems) {
    if rule.is_lemma() {
        return problems.push(unsupported(rule.origin.head, "a `:nonexec` lemma"));
    }
    let actions = match Action::all_in_rule(rule, signature) {
        Ok(actions) => actions,
        Err(variable) => {
            let what = format!("the unbound variable `{}`", brief(variable));
            return problems.push(unsupported(variable.span(), &what));
        }
    };
    for (action, condition) in actions.into_iter().zip(rule.conditions()) {
        match (action, condition.test()) {
            (Action::Bind { .. }, _) => {
                let problem =
                    unsupported(condition.span(), "a binding equation, or a match on a call");
                problems.push(
                    problem.help("match with `@`, or pass the value to a function that matches it"),
                );
            }
            (_, Test::Defined(_)) => problems.push(unsupported(condition.span(), "`def`")),
            _ => {}
        }
    }
}

fn unsupported(span: Span, what: &str) -> Problem {
    Problem::new(Code::Unsupported, span, format!("REC cannot express {what}"))
}
