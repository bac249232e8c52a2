//! Proofs, as the search writes them and certificates store them.

use super::statement::{Atom, Clause};
use super::terms::{TermId, TermIds};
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
    Sizes(Vec<TermId>),
    /// The evaluation of this call, which ends. Below it are the calls that it makes.
    Recursion(TermId),
}

impl Measure {
    pub(crate) const NONE: Measure = Measure::Sizes(Vec::new());

    pub(crate) fn terms(&self) -> &[TermId] {
        match self {
            Measure::Sizes(terms) => terms,
            Measure::Recursion(call) => std::slice::from_ref(call),
        }
    }
}

/// Steps that each add a fact, and then the end.
#[derive(Clone, Debug)]
pub(crate) struct Proof {
    pub(crate) steps: Vec<ProofStep>,
    pub(crate) end: End,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum ProofStep {
    /// The facts refute each literal of this instance but the one that is `kept`. So that one holds.
    Use { citation: Citation, values: TermIds, kept: Option<usize> },
    /// The facts keep each rule from applying to this call. So it is not defined.
    Stuck(TermId),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Citation {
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
        term: TermId,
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
    pub(crate) value: TermId,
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

    /// Visits the citation of each step, in all branches.
    pub(crate) fn for_each_citation(&mut self, visit: &mut impl FnMut(&mut Citation)) {
        for step in &mut self.steps {
            if let ProofStep::Use { citation, .. } = step {
                visit(citation);
            }
        }
        deep(|| self.branches_mut().into_iter().for_each(|branch| branch.for_each_citation(visit)));
    }
}
