//! The format `rec`: one self-contained file for the Rewrite Engines Competition, as of 2019.

mod strict;

use rustc_hash::FxHashMap;

use super::namer::{Dialect, Namer, spelt_out, starting_well};
use super::script::{Script, refuse_attributes, spell};
use crate::base::diagnostic::wording::brief;
use crate::base::diagnostic::{Code, Problem, Problems};
use crate::base::ordered::{OrderedMap, OrderedSet};
use crate::base::rule::{Rule, Test};
use crate::base::source::Span;
use crate::translate::pattern::Action;
use crate::translate::read::rec::is_keyword;
use crate::translate::signature::{Role, Signature, SortId, VariableSorts};
use crate::translate::specification::Specification;

use crate::base::term::{Notation, Term};

const IDENTIFIER: Dialect = Dialect {
    accepts: |name| {
        name.starts_with(|first: char| first.is_ascii_alphabetic())
            && name.chars().all(is_name_character)
            && !is_keyword(name)
    },
    mend: |name| {
        starting_well(
            spelt_out(&name.replace('!', "_"), is_name_character, '_'),
            |first| first.is_ascii_alphabetic(),
            'd',
        )
    },
    quote: std::convert::identity,
};

fn is_name_character(character: char) -> bool {
    character.is_ascii_alphanumeric() || matches!(character, '_' | '\'' | '"')
}

pub(super) fn script(specification: &Specification, problems: &mut Problems) -> Script {
    let (signature, rules, evals) =
        (specification.signature(), specification.rules(), specification.eval_terms());
    refuse_attributes(signature, |_, kind| !kind.excuses_gaps(), "REC", problems);
    rules.iter().for_each(|rule| refuse_inexpressible(rule, signature, problems));
    for variable in evals.iter().flat_map(Term::stored_subterms).filter(|term| term.is_variable()) {
        problems.push(unsupported(variable.span(), "a variable in a term to evaluate"));
    }
    let mut script = Script::default();
    if problems.has_errors() {
        return script;
    }
    specification.theory.warn_of_gaps(evals, problems);

    let mut namer = Namer::default();
    let sorts = Namer::default()
        .assign(IDENTIFIER, signature.sort_ids().map(|id| (id, signature.sort(id).name.as_str())));
    let operators =
        namer.assign(IDENTIFIER, signature.operators.keys().map(|&name| (name, name.as_str())));
    let variable_sorts: Vec<VariableSorts> =
        rules.iter().map(|rule| signature.sorts_in_rule(rule)).collect();
    let wishes =
        variable_sorts.iter().flatten().map(|(&name, &sort)| ((name, sort), name.as_str()));
    let variables = namer.assign(IDENTIFIER, wishes);
    let term = |term: &Term, sorts: &VariableSorts| {
        spell(term, Notation::CALL, &operators, |name| &variables[&(name, sorts[&name])])
    };

    strict::warn_of_rules(rules, signature, problems);
    let uses = || rules.iter().flat_map(Rule::terms).flat_map(Term::stored_subterms);
    let mut places = FxHashMap::default();
    uses()
        .filter(|term| term.is_variable())
        .for_each(|term| _ = places.entry(term.head()).or_insert(term.span()));
    let identifiers = (sorts.iter())
        .map(|(&id, name)| (name.as_str(), signature.sort(id).declaration.unwrap_or_default()))
        .chain(
            operators
                .iter()
                .map(|(&symbol, name)| (name.as_str(), signature.operator(symbol).span)),
        )
        .chain(variables.iter().map(|((symbol, _), name)| (name.as_str(), places[symbol])));
    strict::warn_of_identifiers(identifiers, problems);

    script.line("REC-SPEC MacroRules");
    script.glossary("#", signature, &sorts, &operators);
    script.line("SORTS");
    if !sorts.is_empty() {
        script.line(format_args!("  {}", Vec::from_iter(sorts.values().cloned()).join(" ")));
    }
    let (functions, mut constructors): (Vec<_>, Vec<_>) =
        signature.operators.iter().partition(|(_, operator)| operator.role == Role::Defined);
    // REC wants the constructors of a sort together.
    let results: OrderedSet<SortId> =
        constructors.iter().map(|(_, operator)| operator.result).collect();
    constructors.sort_by_key(|(_, operator)| results.get_index_of(&operator.result));
    for (section, members) in [("CONS", constructors), ("OPNS", functions)] {
        script.line(section);
        for (name, operator) in members {
            let arguments: String =
                operator.arguments.iter().flat_map(|sort| [&sorts[sort], " "]).collect();
            script.line(format_args!(
                "  {} : {arguments}-> {}",
                operators[name], sorts[&operator.result]
            ));
        }
    }
    script.line("VARS");
    let mut by_sort: OrderedMap<SortId, Vec<&str>> = OrderedMap::default();
    variables.iter().for_each(|(&(_, sort), name)| by_sort.entry(sort).or_default().push(name));
    by_sort.iter().for_each(|(sort, names)| {
        script.line(format_args!("  {} : {}", names.join(" "), sorts[sort]))
    });
    // Other readers take a rule a line, so none is broken.
    script.line("RULES");
    for (rule, sorts) in rules.iter().zip(&variable_sorts) {
        let mut line = format!("  {} -> {}", term(&rule.lhs, sorts), term(&rule.rhs, sorts));
        for (index, condition) in rule.conditions().iter().enumerate() {
            let keyword = if index == 0 { "if" } else { "and-if" };
            let sign = if let Test::Equal(_) = condition.test() { " = " } else { " <> " };
            let sides: Vec<String> =
                condition.terms().iter().map(|side| term(side, sorts)).collect();
            line += &format!(" {keyword} {}", sides.join(sign));
        }
        script.line(line);
    }
    script.line("EVAL");
    evals
        .iter()
        .for_each(|eval| script.line(format_args!("  {}", term(eval, &VariableSorts::default()))));
    script.line("END-SPEC");
    script
}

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
