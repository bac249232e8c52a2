//! The format `smtlib`: SMT-LIB 2.6 declarations and axioms.

mod names;

use rustc_hash::FxHashSet;

use super::logic;
use super::namer::Namer;
use super::script::{SOFT, Script, refuse_attributes, spell};
use crate::base::diagnostic::Problems;
use crate::base::ordered::{OrderedMap, OrderedSet};
use crate::base::rule::{Condition, Rule, Test};
use crate::base::term::{Notation, Substitution, Symbol, Term};
use crate::translate::pattern::Action;
use crate::translate::signature::{Role, Signature, SortId};
use crate::translate::specification::Specification;
use names::{FUNCTION, SORT};

const LOGIC: &str = "SMT-LIB";

pub(super) fn script(specification: &Specification, problems: &mut Problems) -> Script {
    let signature = specification.signature();
    logic::refuse_equational_attributes(signature, LOGIC, problems);
    let variables = specification.rules.iter().flat_map(Rule::terms).flat_map(Term::variables);
    let mut encoding = Encoding::new(signature, variables);
    let mut script = encoding.declarations();
    for rule in specification.rules() {
        script.line(encoding.axiom(rule, problems));
    }
    script
}

/// Refuses the equational attributes that bear on `symbols`: their own, and those of constructors,
/// which all become free.
pub(crate) fn refuse_attributes_of(
    signature: &Signature,
    symbols: &OrderedSet<Symbol>,
    problems: &mut Problems,
) {
    let bears =
        |name| symbols.contains(&name) || signature.operator(name).role == Role::Constructor;
    refuse_attributes(signature, |name, kind| kind.is_equational() && bears(name), LOGIC, problems);
}

/// The names of a signature, and of the variables that will be written.
pub(crate) struct Encoding<'t> {
    signature: &'t Signature,
    sorts: OrderedMap<SortId, String>,
    operators: OrderedMap<Symbol, String>,
    variables: OrderedMap<Symbol, String>,
    namer: Namer,
}

/// Names all operators but the `truths`. z3 defines a test `is-C` for each constructor, so those names are left free.
fn name_operators(signature: &Signature, truths: &[Symbol]) -> (OrderedMap<Symbol, String>, Namer) {
    let test_of = |name: &str| format!("is-{}", name.trim_matches('|'));
    let constructors = || signature.sorts.iter().flat_map(|sort| sort.constructors.iter());
    let mut tests: FxHashSet<String> = constructors().map(|name| test_of(name.as_str())).collect();
    // A constructor that is renamed brings a new test, which may displace another operator.
    loop {
        let mut namer = Namer::default();
        for test in &tests {
            namer.reserve(test);
        }
        let own = signature.operators.keys().filter(|name| !truths.contains(name));
        let operators = namer.assign(FUNCTION, own.map(|&name| (name, name.as_str())));
        let known = tests.len();
        tests.extend(
            constructors().filter_map(|name| operators.get(name)).map(|name| test_of(name)),
        );
        if tests.len() == known {
            return (operators, namer);
        }
    }
}

impl<'t> Encoding<'t> {
    pub(crate) fn new(
        signature: &'t Signature,
        variables: impl Iterator<Item = Symbol>,
    ) -> Encoding<'t> {
        let own_sorts = signature.sort_ids().filter(|&id| Some(id) != signature.boolean);
        let mut sorts = Namer::default()
            .assign(SORT, own_sorts.map(|id| (id, signature.sort(id).name.as_str())));

        let truths = signature.boolean.map_or(&[][..], |id| &signature.sort(id).constructors);
        let (mut operators, mut namer) = name_operators(signature, truths);
        let variables = namer.assign(FUNCTION, variables.map(|name| (name, name.as_str())));

        sorts.extend(signature.boolean.map(|id| (id, "Bool".to_owned())));
        operators.extend(truths.iter().map(|&name| (name, name.as_str().to_owned())));
        Encoding { signature, sorts, operators, variables, namer }
    }

    pub(crate) fn declarations(&mut self) -> Script {
        let signature = self.signature;
        let mut script = Script::default();
        script.glossary(";", signature, &self.sorts, &self.operators);
        // The narrowest logic would be UFDT, which z3 4.8 does not know.
        script.line("(set-logic ALL)");

        // A datatype must have a value. Any other sort is uninterpreted, and so has one anyway.
        let has_value = signature.smallest_values(|sort| !sort.is_closed());
        let own_sorts = signature.sort_ids().filter(|&id| Some(id) != signature.boolean);
        let (datatypes, uninterpreted): (Vec<_>, Vec<_>) =
            own_sorts.partition(|&id| signature.sort(id).is_closed() && has_value[id.0].is_some());
        for sort in &uninterpreted {
            script.line(format_args!("(declare-sort {} 0)", self.sorts[sort]));
        }
        self.declare_datatypes(&datatypes, &mut script);

        let has_axioms: FxHashSet<SortId> = uninterpreted.iter().copied().collect();
        for (name, operator) in &signature.operators {
            if operator.role != Role::Constructor || has_axioms.contains(&operator.result) {
                let arguments: Vec<&str> =
                    operator.arguments.iter().map(|sort| self.sorts[sort].as_str()).collect();
                let (name, result) = (&self.operators[name], &self.sorts[&operator.result]);
                script
                    .line(format_args!("(declare-fun {name} ({}) {result})", arguments.join(" ")));
            }
        }
        uninterpreted.into_iter().for_each(|sort| self.constructor_axioms(sort, &mut script));
        script.gap();
        script
    }

    fn selector(&mut self, constructor: Symbol, index: usize) -> String {
        self.namer.invent(FUNCTION, &format!("{}-{}", constructor.as_str(), index + 1))
    }

    fn declare_datatypes(&mut self, sorts: &[SortId], script: &mut Script) {
        if sorts.is_empty() {
            return;
        }
        let signature = self.signature;
        let (mut heads, mut bodies) = (Vec::new(), Vec::new());
        for &sort in sorts {
            let mut constructors = Vec::new();
            for &name in signature.sort(sort).constructors.iter() {
                let arguments = signature.operator(name).arguments.iter().enumerate();
                let fields: String = arguments
                    .map(|(index, sort)| {
                        format!(" ({} {})", self.selector(name, index), self.sorts[sort])
                    })
                    .collect();
                constructors.push(format!("({}{fields})", self.operators[&name]));
            }
            heads.push(format!("({} 0)", self.sorts[&sort]));
            bodies.push(format!("({})", constructors.join(" ")));
        }
        script.line(format_args!(
            "(declare-datatypes ({}){SOFT}({}))",
            heads.join(" "),
            bodies.join(SOFT)
        ));
    }

    /// Distinctness by a number for each constructor, and injectivity by selectors. Neither closes
    /// the sort, and both are linear.
    fn constructor_axioms(&mut self, id: SortId, script: &mut Script) {
        let (signature, sort) = (self.signature, self.sorts[&id].clone());
        let constructors = &signature.sort(id).constructors;
        let tag = (constructors.len() > 1).then(|| self.namer.invent(FUNCTION, "constructor-of"));
        if let Some(tag) = &tag {
            script.line(format_args!("(declare-fun {tag} ({sort}) Int)"));
        }
        for (number, &name) in constructors.iter().enumerate() {
            let arguments = &signature.operator(name).arguments;
            let variables: Vec<String> =
                arguments.iter().map(|_| self.namer.invent(FUNCTION, "a")).collect();
            let term = applied(&self.operators[&name], &variables);
            let mut facts: Vec<String> =
                tag.iter().map(|tag| format!("(= ({tag} {term}) {number})")).collect();
            let mut binders = Vec::new();
            for (index, (variable, argument)) in variables.iter().zip(arguments).enumerate() {
                let selector = self.selector(name, index);
                script.line(format_args!(
                    "(declare-fun {selector} ({sort}) {})",
                    self.sorts[argument]
                ));
                facts.push(format!("(= ({selector} {term}) {variable})"));
                binders.push(format!("({variable} {})", self.sorts[argument]));
            }
            if !facts.is_empty() {
                script.line(format_args!(
                    "(assert {})",
                    for_all(&binders, conjunction(facts), &[term])
                ));
            }
        }
    }

    fn term(&self, term: &Term) -> String {
        spell(term, Notation::LISP, &self.operators, |name| &self.variables[&name])
    }

    pub(crate) fn condition(&self, condition: &Condition) -> String {
        match condition.test() {
            Test::Equal([left, right]) => format!("(= {} {})", self.term(left), self.term(right)),
            Test::Unequal([left, right]) => {
                format!("(distinct {} {})", self.term(left), self.term(right))
            }
            Test::Defined(_) => "true".to_owned(),
        }
    }

    /// `NAME SORT`.
    pub(crate) fn typed(&self, variable: Symbol, sort: SortId) -> String {
        format!("{} {}", self.variables[&variable], self.sorts[&sort])
    }

    pub(crate) fn axiom(&self, rule: &Rule, problems: &mut Problems) -> String {
        let rule = self.without_aliases(logic::total(rule, self.signature, LOGIC, problems));
        let mut body = format!("(= {} {})", self.term(&rule.lhs), self.term(&rule.rhs));
        if !rule.conditions.is_empty() {
            let premises = rule.conditions().iter().map(|condition| self.condition(condition));
            body = format!("(=> {}{SOFT}{body})", conjunction(premises.collect()));
        }
        let sorts = self.signature.sorts_in_rule(&rule);
        let binders: Vec<_> =
            sorts.iter().map(|(&name, &sort)| format!("({})", self.typed(name, sort))).collect();
        let triggers: Vec<_> =
            triggers(&rule, sorts.len()).into_iter().map(|term| self.term(term)).collect();
        format!("(assert {})", for_all(&binders, body, &triggers))
    }

    /// Puts `(g x)` for `w` after `(= (g x) w)`, since no trigger could hold a bare `w`.
    fn without_aliases(&self, rule: Rule) -> Rule {
        let Ok(actions) = Action::all_in_rule(&rule, self.signature) else { return rule };
        let (mut aliases, mut conditions) = (Substitution::default(), Vec::new());
        for (action, condition) in actions.into_iter().zip(rule.conditions()) {
            match action {
                Action::Bind { pattern, subject } if pattern.is_variable() => {
                    let value = aliases.apply(subject);
                    // A chain of aliases may double a term at each step.
                    if value.size() > 2 * subject.size() + 100 {
                        return rule.clone();
                    }
                    aliases.bind(pattern.head(), value);
                }
                _ => conditions.push(condition.map_terms(|term| aliases.apply(term))),
            }
        }
        Rule { conditions: conditions.into(), rhs: aliases.apply(&rule.rhs), ..rule.clone() }
    }
}

/// The left-hand side, with such other terms as it takes to hold every variable; or none.
fn triggers(rule: &Rule, variables: usize) -> Vec<&Term> {
    let mut covered = FxHashSet::default();
    let mut covers_more =
        |term: &&Term| term.variables().filter(|&name| covered.insert(name)).count() > 0;
    let triggers: Vec<&Term> =
        rule.terms().filter(|term| !term.is_variable()).filter(|term| covers_more(term)).collect();
    if covered.len() == variables { triggers } else { Vec::new() }
}

fn applied(head: &str, arguments: &[String]) -> String {
    if arguments.is_empty() { head.to_owned() } else { format!("({head} {})", arguments.join(" ")) }
}

fn conjunction(mut formulas: Vec<String>) -> String {
    if formulas.len() == 1 { formulas.remove(0) } else { applied("and", &formulas) }
}

pub(crate) fn for_all(binders: &[String], body: String, triggers: &[String]) -> String {
    match (binders.join(" "), triggers) {
        _ if binders.is_empty() => body,
        (binders, []) => format!("(forall ({binders}){SOFT}{body})"),
        (binders, _) => {
            format!("(forall ({binders}){SOFT}(! {body}{SOFT}:pattern ({})))", triggers.join(" "))
        }
    }
}
