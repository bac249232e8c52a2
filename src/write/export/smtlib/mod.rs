//! The format `smtlib`: SMT-LIB 2.6 declarations and axioms.

mod declarations;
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

/// The sorts of `signature` but for the Booleans, which the logic has.
fn own_sorts(signature: &Signature) -> impl Iterator<Item = SortId> {
    signature.sort_ids().filter(|&id| Some(id) != signature.boolean)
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
        let operators = namer.assign_symbols(FUNCTION, own.copied());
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
        let mut sorts = Namer::default().assign_sorts(SORT, own_sorts(signature), signature);

        let truths = signature.boolean.map_or(&[][..], |id| &signature.sort(id).constructors);
        let (mut operators, mut namer) = name_operators(signature, truths);
        let variables = namer.assign_symbols(FUNCTION, variables);

        if let Some(boolean) = signature.boolean {
            sorts.insert(boolean, "Bool".to_owned());
        }
        operators.extend(truths.iter().map(|&name| (name, name.as_str().to_owned())));
        Encoding { signature, sorts, operators, variables, namer }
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

    /// The name of `variable` and that of `sort`, as a binder or a declaration has them.
    pub(crate) fn typed(&self, variable: Symbol, sort: SortId) -> String {
        format!("{} {}", self.variables[&variable], self.sorts[&sort])
    }

    /// The assertion that, for all variables of `rule`, its conditions imply its equation.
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
        let mut aliases = Substitution::default();
        let mut conditions = Vec::new();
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

/// The left-hand side, with such other terms as it takes to hold all the `variables`; or none.
fn triggers(rule: &Rule, variables: usize) -> Vec<&Term> {
    let mut covered = FxHashSet::default();
    let mut triggers = Vec::new();
    for term in rule.terms().filter(|term| !term.is_variable()) {
        let covered_before = covered.len();
        covered.extend(term.variables());
        if covered.len() > covered_before {
            triggers.push(term);
        }
    }
    if covered.len() == variables { triggers } else { Vec::new() }
}

fn applied(head: &str, arguments: &[String]) -> String {
    if arguments.is_empty() { head.to_owned() } else { format!("({head} {})", arguments.join(" ")) }
}

fn conjunction(mut formulas: Vec<String>) -> String {
    if formulas.len() == 1 { formulas.remove(0) } else { applied("and", &formulas) }
}

/// `body` for all values of the `binders`. A solver instantiates it where it meets all the `triggers`.
pub(crate) fn for_all(binders: &[String], body: String, triggers: &[String]) -> String {
    if binders.is_empty() {
        return body;
    }
    let binders = binders.join(" ");
    if triggers.is_empty() {
        return format!("(forall ({binders}){SOFT}{body})");
    }
    format!("(forall ({binders}){SOFT}(! {body}{SOFT}:pattern ({})))", triggers.join(" "))
}
