//! The induction scheme of a definition, for people and for provers.

mod print;

use super::case::FreshNames;
use super::recursion::{RunnableRules, inducted_positions, recursive_calls};
use super::soundness::{report_unproved, require_rules};
use crate::base::diagnostic::{Code, Diagnostic, Diagnostics, Problems};
use crate::base::ordered::{OrderedMap, OrderedSet};
use crate::base::rule::{Clause, Condition, Rule};
use crate::base::term::{Substitution, Symbol, Term};
use crate::reason::system::System;
use crate::translate::signature::Signature;
use crate::translate::specification::Specification;

/// The covering substitutions, case distinctions and induction hypotheses of a definition.
///
/// ```
/// let specification = macro_rule::expand("(include nat)")?;
/// let scheme = specification.induction(macro_rule::Symbol::new("+"))?;
/// assert_eq!(scheme.inducted().count(), 1);
/// assert_eq!(scheme.cases().iter().map(|case| case.hypotheses().len()).collect::<Vec<_>>(), [0, 1]);
/// # Ok::<(), macro_rule::Diagnostics>(())
/// ```
#[derive(Clone, Debug)]
pub struct Scheme {
    call: Term,
    /// The positions of the inducted arguments, in ascending order.
    inducted: Vec<usize>,
    cases: Vec<SchemeCase>,
    warnings: Vec<Diagnostic>,
    is_ascii: bool,
}

/// One case of a [`Scheme`]. Its terms are calls of the function, to be read against
/// [`Scheme::call`].
#[derive(Clone, Debug)]
pub struct SchemeCase {
    instance: Term,
    conditions: Vec<Condition>,
    hypotheses: Vec<Term>,
}

impl Specification {
    /// The scheme of `function`, with a warning if it is not known to be sound.
    pub fn induction(&self, function: Symbol) -> Result<Scheme, Diagnostics> {
        let sources = self.theory.sources();
        let (monomorphic, theorems) =
            self.theory.to_judge_with_theorems().map_err(|problem| problem.into_error(sources))?;
        let system = System::new(&monomorphic);
        require_rules(function, &system).map_err(|problem| problem.into_error(sources))?;

        let mut problems = Problems::default();
        self.theory.refuse_kept_owise(&mut problems);
        let reached = system.definitions.reach([function].into_iter());
        report_unproved(&reached, Code::Unproved, &system, &theorems, &mut problems);

        let runnable = RunnableRules::new(self);
        let rules = runnable.of(function);
        let clauses: Vec<Clause> = rules.iter().map(|&rule| Clause::from(rule)).collect();
        let parameters = self.theory.parameters(function, &clauses);
        Ok(Scheme {
            call: Term::apply(function, parameters.iter().copied().map(Term::variable)),
            inducted: inducted_positions(function, rules, self.signature()),
            cases: cases(rules, &parameters, self.signature()),
            warnings: problems.conclude(sources)?,
            is_ascii: false,
        })
    }
}

/// A case for each of `rules`. Those with one left-hand side, up to names, are one substitution
/// with a case distinction. So they are made neighbours, and get the same names.
fn cases(
    rules: &[&Rule],
    parameters: &OrderedSet<Symbol>,
    signature: &Signature,
) -> Vec<SchemeCase> {
    let mut groups: OrderedMap<Term, Vec<SchemeCase>> = OrderedMap::default();
    for rule in rules {
        let group = groups.entry(with_canonical_names(&rule.lhs)).or_default();
        let model = group.first().map(|first| &first.instance);
        let rule = renamed(rule, parameters, model, signature);
        let rule = rule.map_terms(|term| signature.with_numerals(term));
        let hypotheses = recursive_calls(&rule).into_iter().cloned().collect();
        let conditions = rule.conditions.into();
        group.push(SchemeCase { instance: rule.lhs, conditions, hypotheses });
    }
    groups.into_values().flatten().collect()
}

/// `rule` with the variables of the left-hand side `model` if there is one, and else with the
/// `parameters` for whole arguments. Its other variables keep their names, unless those are taken.
fn renamed(
    rule: &Rule,
    parameters: &OrderedSet<Symbol>,
    model: Option<&Term>,
    signature: &Signature,
) -> Rule {
    let mut names = FreshNames { signature, taken: parameters.iter().copied().collect() };
    let mut renaming = Substitution::default();
    if let Some(model) = model {
        renaming = rule.lhs.matching(model).expect("the two differ only in their variables");
        names.taken.extend(model.variables());
    }
    for (argument, &parameter) in rule.lhs.arguments().iter().zip(parameters) {
        if argument.is_variable() && renaming.get(argument.head()).is_none() {
            renaming.bind(argument.head(), Term::variable(parameter));
        }
    }
    for name in rule.terms().flat_map(Term::variables) {
        if renaming.get(name).is_none() {
            renaming.bind(name, Term::variable(names.take(name)));
        }
    }
    let changes_nothing = renaming.iter().all(|(name, value)| value.head() == name);
    if changes_nothing { rule.clone() } else { rule.substituted(&renaming) }
}

/// `term` with its variables numbered in order. That is the same for two terms just if they differ
/// only in the names of their variables.
fn with_canonical_names(term: &Term) -> Term {
    let mut seen = OrderedSet::default();
    term.with_variables(|variable| {
        let (number, _) = seen.insert_full(variable.head());
        Some(Term::variable(Symbol::internal(number)))
    })
}

impl Scheme {
    /// The function, applied to a variable for each argument.
    pub fn call(&self) -> &Term {
        &self.call
    }

    /// The positions of the inducted arguments, counted from 0. A hypothesis holds for all values
    /// of the others.
    pub fn inducted(&self) -> impl Iterator<Item = usize> {
        self.inducted.iter().copied()
    }

    /// A case for each rule. Those with the same substitution are neighbours.
    pub fn cases(&self) -> &[SchemeCase] {
        &self.cases
    }

    /// What the soundness of the scheme rests on that is not established.
    pub fn warnings(&self) -> &[Diagnostic] {
        &self.warnings
    }

    /// Whether to print `->` and `=/=` for `↦` and `≠`.
    #[must_use]
    pub fn ascii(self, is_ascii: bool) -> Scheme {
        Scheme { is_ascii, ..self }
    }
}

impl SchemeCase {
    /// The call under this case's covering substitution.
    pub fn instance(&self) -> &Term {
        &self.instance
    }

    /// What this case may take for granted.
    pub fn conditions(&self) -> &[Condition] {
        &self.conditions
    }

    /// The recursive calls, for whose inducted arguments the goal may be assumed.
    pub fn hypotheses(&self) -> &[Term] {
        &self.hypotheses
    }
}
