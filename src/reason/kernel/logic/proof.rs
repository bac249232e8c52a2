//! Proofs, as the search writes them and certificates store them.

use super::statement::{Atom, Clause};
use super::terms::{TermId, TermIds};

/// A clause, with a proof that its negation is contradictory.
#[derive(Clone, Debug)]
pub(crate) struct Lemma {
    pub(crate) clause: Clause,
    pub(crate) measure: Measure,
    pub(crate) proof: Proof,
}

/// What must get smaller where a lemma is used as an induction hypothesis.
#[derive(Clone, Debug)]
pub(crate) enum Measure {
    /// The sizes of these terms, compared from left to right.
    Sizes(Vec<TermId>),
    /// The evaluation of this call, which ends. The calls that it makes are smaller.
    Recursion(TermId),
}

/// Steps that each add a fact, and then the end.
#[derive(Clone, Debug)]
pub(crate) struct Proof {
    pub(crate) steps: Vec<ProofStep>,
    pub(crate) end: End,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum ProofStep {
    /// The facts refute each literal of the cited clause at `values`, but for the one at the place `kept`. So that one holds.
    Use { citation: Citation, values: TermIds, kept: Option<usize> },
    /// The facts keep each rule from applying to this call. So it is not defined.
    Stuck(TermId),
}

/// A clause that a step uses, by its number.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Citation {
    Rule(usize),
    Given(usize),
    /// Lemmas are numbered through all groups.
    Lemma(usize),
}

#[derive(Clone, Debug)]
pub(crate) enum End {
    /// The facts contradict each other.
    Contradiction,
    /// There is a case for each constructor that the term may have.
    Split { term: TermId, cases: Vec<Case> },
    /// The atom holds in the first case, and fails in the second.
    Decide { atom: Atom, cases: Box<[Proof; 2]> },
}

#[derive(Clone, Debug)]
pub(crate) struct Case {
    /// The constructor, applied to new variables.
    pub(crate) value: TermId,
    pub(crate) proof: Proof,
}

impl Measure {
    /// The measure of a lemma that needs no induction. Nothing is below it.
    pub(crate) const NONE: Measure = Measure::Sizes(Vec::new());

    pub(crate) fn terms(&self) -> &[TermId] {
        match self {
            Measure::Sizes(terms) => terms,
            Measure::Recursion(call) => std::slice::from_ref(call),
        }
    }
}

impl Proof {
    /// A proof that ends in a contradiction after `steps`.
    pub(crate) fn by(steps: Vec<ProofStep>) -> Proof {
        Proof { steps, end: End::Contradiction }
    }

    /// The proofs of the cases that it ends in.
    pub(crate) fn branches(&self) -> Vec<&Proof> {
        match &self.end {
            End::Contradiction => Vec::new(),
            End::Split { cases, .. } => cases.iter().map(|case| &case.proof).collect(),
            End::Decide { cases, .. } => cases.iter().collect(),
        }
    }

    /// What its steps cite, and then what those of each case do.
    pub(crate) fn citations(&self) -> Vec<Citation> {
        let mut citations = Vec::new();
        let mut pending = vec![self];
        while let Some(proof) = pending.pop() {
            for step in &proof.steps {
                if let ProofStep::Use { citation, .. } = step {
                    citations.push(*citation);
                }
            }
            pending.extend(proof.branches().into_iter().rev());
        }
        citations
    }
}
