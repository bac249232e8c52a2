//! Proofs, as the search writes them and certificates store them.

use super::statement::{Atom, Clause};
use super::terms::{Id, Ids};
use crate::base::stack::deep;

/// A clause with a proof that its negation is contradictory.
#[derive(Clone, Debug)]
pub(crate) struct Lemma {
    pub(crate) clause: Clause,
    pub(crate) measure: Measure,
    pub(crate) proof: Proof,
}

/// What an induction goes by.
#[derive(Clone, Debug)]
pub(crate) enum Measure {
    /// The sizes of these terms, compared from left to right.
    Sizes(Vec<Id>),
    /// The evaluation of this call, which ends. Below it are the calls that it makes.
    Recursion(Id),
}

impl Measure {
    pub(crate) const NONE: Measure = Measure::Sizes(Vec::new());

    pub(crate) fn terms(&self) -> &[Id] {
        match self {
            Measure::Sizes(terms) => terms,
            Measure::Recursion(call) => std::slice::from_ref(call),
        }
    }
}

/// Steps that each add a fact, and then the end.
#[derive(Clone, Debug)]
pub(crate) struct Proof {
    pub(crate) steps: Vec<Step>,
    pub(crate) end: End,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Step {
    /// The facts refute each literal of this instance but the one that is `kept`. So that one holds.
    Use { source: Source, values: Ids, kept: Option<usize> },
    /// The facts keep each rule from applying to this call. So it is not defined.
    Stuck(Id),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Source {
    Rule(usize),
    Given(usize),
    /// Lemmas are numbered through all groups.
    Lemma(usize),
}

#[derive(Clone, Debug)]
pub(crate) enum End {
    Contradiction,
    /// A case for each constructor that the term may have.
    Split {
        term: Id,
        cases: Vec<Case>,
    },
    /// The atom holds, or it does not.
    Decide {
        atom: Atom,
        cases: Box<[Proof; 2]>,
    },
}

#[derive(Clone, Debug)]
pub(crate) struct Case {
    /// The constructor, applied to new variables.
    pub(crate) value: Id,
    pub(crate) proof: Proof,
}

impl Proof {
    pub(crate) fn branches_mut(&mut self) -> Vec<&mut Proof> {
        match &mut self.end {
            End::Contradiction => Vec::new(),
            End::Split { cases, .. } => cases.iter_mut().map(|case| &mut case.proof).collect(),
            End::Decide { cases, .. } => cases.iter_mut().collect(),
        }
    }

    /// Visits the source of each step, in all branches.
    pub(crate) fn for_each_source(&mut self, visit: &mut impl FnMut(&mut Source)) {
        for step in &mut self.steps {
            if let Step::Use { source, .. } = step {
                visit(source);
            }
        }
        deep(|| self.branches_mut().into_iter().for_each(|branch| branch.for_each_source(visit)));
    }
}
