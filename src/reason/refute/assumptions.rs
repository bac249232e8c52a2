//! Whether the assumed lemmas allow a counterexample.
//!
//! A counterexample never rests on an unspecified value. But it does need its new constants to differ, which a
//! lemma on their sort may forbid; and it needs the lemmas to have a model at all. So it counts only if
//! there is a [model] of the lemmas that has room for those constants.

use std::cell::{OnceCell, RefCell};

use rustc_hash::FxHashMap;

use super::Refuter;
use super::model::{self, Constraint, Universe};
use crate::base::ordered::{OrderedMap, OrderedSet};
use crate::base::term::{Symbol, Term};
use crate::reason::kernel::Sort;
use crate::translate::signature::SortId;
use crate::translate::theory::{Claim, Claims};

/// A lemma may demand more values than the counterexample has, so a model may have this many more of each open sort.
const MOST_FURTHER_CONSTANTS: usize = 3;

pub(super) struct Assumptions<'c> {
    claims: &'c Claims,
    /// The lemmas that a model has to be checked against. They are found when a counterexample first needs them.
    constraints: OnceCell<Vec<Constraint>>,
    /// Whether a model was found, for each universe that has been searched.
    has_model: RefCell<FxHashMap<Universe, bool>>,
}

impl<'c> Assumptions<'c> {
    pub(super) fn new(claims: &'c Claims) -> Self {
        Assumptions { claims, constraints: OnceCell::new(), has_model: RefCell::default() }
    }

    /// Whether a model was found that has room for `constants`. The search adds its cost to `work`.
    pub(super) fn allow(
        &self,
        constants: &[(Symbol, SortId)],
        refuter: &Refuter<'_>,
        work: &mut u64,
    ) -> bool {
        let constraints = self.constraints.get_or_init(|| self.constraints(refuter));
        if constraints.is_empty() {
            return true;
        }
        if has_unchecked_instance(constraints) {
            return false;
        }
        if !constraints.iter().any(|constraint| constraint.has_open_sort) {
            // The lemmas say nothing of the open sorts, so the least universe stands for all.
            return self.has_model(self.universe(&[], 0), constraints, refuter, work);
        }
        (0..=MOST_FURTHER_CONSTANTS).any(|further| {
            self.has_model(self.universe(constants, further), constraints, refuter, work)
        })
    }

    /// Whether a model is found in `universe`. Each universe is searched, and paid for, only once.
    fn has_model(
        &self,
        universe: Universe,
        constraints: &[Constraint],
        refuter: &Refuter<'_>,
        work: &mut u64,
    ) -> bool {
        let search = |universe: &Universe| model::exists(refuter, constraints, universe, work);
        *self.has_model.borrow_mut().entry(universe).or_insert_with_key(search)
    }

    /// Whether every model has room for `constants`. That is so of one constant of a sort that would otherwise be empty.
    pub(super) fn are_inevitable(&self, constants: &[(Symbol, SortId)]) -> bool {
        let least = self.universe(&[], 0);
        counts(constants).into_iter().all(|(sort, count)| count <= least[sort.0])
    }

    /// The least universe with room for `constants` and no empty sort, plus `further` constants of each open sort.
    ///
    /// The instances of one generic sort get the same number of constants, since a generic lemma speaks of them all.
    fn universe(&self, constants: &[(Symbol, SortId)], further: usize) -> Universe {
        let signature = self.claims.theory.signature();
        let head = |sort: SortId| self.claims.sorts[sort.0].head();
        let counts = counts(constants);
        let smallest = signature.smallest_values(|_| false);
        let size = |sort: SortId| {
            let alike = counts.iter().filter(|&(&other, _)| head(other) == head(sort));
            let needed = alike.map(|(_, &count)| count).max().unwrap_or(0);
            needed.max(usize::from(smallest[sort.0].is_none())) + further
        };
        signature.sort_ids().map(|sort| if self.is_open(sort) { size(sort) } else { 0 }).collect()
    }

    /// Whether a model chooses the constants of `sort`. It does not choose those of a sort variable.
    fn is_open(&self, sort: SortId) -> bool {
        let sort = self.claims.theory.signature().sort(sort);
        !sort.is_closed() && !sort.is_variable
    }

    /// The lemmas that a model has to be checked against.
    ///
    /// A `:nonexec` lemma that is the same in all models is taken on trust, and one that is false is not
    /// assumed. An axiom is part of the problem, so it always counts.
    fn constraints(&self, refuter: &Refuter<'_>) -> Vec<Constraint> {
        let mut constraints = Vec::new();
        for instances in &self.claims.instances {
            let lemma = &instances[0];
            if !lemma.theorem.is_assumed {
                continue;
            }
            let constraint = self.constraint(lemma, refuter);
            let depends_on_model = constraint.has_open_sort || !constraint.unspecified.is_empty();
            if self.claims.theory.inputs.is_axiom(lemma.theorem.place)
                || (depends_on_model && refuter.test_lemma(lemma).is_none())
            {
                constraints.push(constraint);
            }
        }
        constraints
    }

    /// Works out what the truth of `lemma` depends on.
    fn constraint(&self, lemma: &Claim, refuter: &Refuter<'_>) -> Constraint {
        let signature = self.claims.theory.signature();
        let reached = refuter.definitions.reach(lemma.theorem.terms().flat_map(Term::symbols));
        let is_unspecified = |symbol: &Symbol| signature.operator(*symbol).is_unspecified();
        let unspecified = Vec::from_iter(reached.into_iter().filter(is_unspecified));
        let operators = || unspecified.iter().map(|&symbol| signature.operator(symbol));
        let mut sorts = OrderedSet::from_iter(lemma.variables.values().copied());
        sorts.extend(operators().map(|operator| operator.result));
        for sort in sorts.clone() {
            let inner =
                refuter.testbed.vocabulary.terms().signature().inner_sorts(Sort::from(sort));
            sorts.extend(inner.into_iter().map(SortId::from));
        }
        let mut arguments = operators().flat_map(|operator| &operator.arguments);
        let is_generic = |&sort: &SortId| self.has_sort_variable(sort);
        Constraint {
            lemma: lemma.clone(),
            has_open_sort: sorts.iter().any(|&sort| self.is_open(sort)),
            is_generic: sorts.iter().any(is_generic) || arguments.any(is_generic),
            unspecified: unspecified.clone(),
        }
    }

    fn has_sort_variable(&self, sort: SortId) -> bool {
        let Claims { theory, sorts, .. } = self.claims;
        let signature = theory.signature();
        let mut variables = signature.sort_ids().filter(|&id| signature.sort(id).is_variable);
        variables.any(|variable| {
            sorts[sort.0].stored_subterms().any(|subterm| *subterm == sorts[variable.0])
        })
    }
}

/// How many of `constants` each sort has.
fn counts(constants: &[(Symbol, SortId)]) -> OrderedMap<SortId, usize> {
    let mut counts = OrderedMap::default();
    for &(_, sort) in constants {
        *counts.entry(sort).or_default() += 1;
    }
    counts
}

/// A generic lemma is checked only at its most general instance. That stands for the others just if
/// no lemma says anything else about another instance of one of its unspecified functions.
fn has_unchecked_instance(constraints: &[Constraint]) -> bool {
    let all = OrderedSet::from_iter(constraints.iter().flat_map(|found| &found.unspecified));
    let generic = constraints.iter().filter(|constraint| constraint.is_generic);
    generic.flat_map(|constraint| &constraint.unspecified).any(|function| {
        all.iter().any(|&other| other != function && other.original() == function.original())
    })
}
