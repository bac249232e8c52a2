//! Proofs, as the search writes them and certificates store them.

use super::arithmetic::{ArithmeticProblem, Inference, Meanings};
use super::statement::{Atom, Clause, Literal};
use super::terms::{TermBank, TermId, TermIds};

/// All that is proved on the way to one theorem.
#[derive(Clone, Debug, Default)]
pub(crate) struct Development {
    /// What its arithmetic steps take functions to mean.
    pub(crate) meanings: Meanings,
    /// The lemmas, in groups that are proved by one induction. Each group cites only itself and earlier ones.
    pub(crate) groups: Vec<Vec<Lemma>>,
}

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
    Use {
        citation: Citation,
        values: TermIds,
        kept: Option<usize>,
    },
    /// The facts keep each rule from applying to this call. So it is not defined.
    Stuck(TermId),
    Arithmetic(Box<ArithmeticStep>),
}

/// The facts imply the premises, and by arithmetic those imply the conclusion.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct ArithmeticStep {
    pub(crate) premises: Vec<Literal>,
    pub(crate) conclusion: Conclusion,
    /// It refutes the step's [`problem`](Self::problem).
    pub(crate) witness: Vec<Inference>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Conclusion {
    Contradiction,
    Fact(Literal),
    /// The first of two natural numbers is less than the second. No literal says that, and it serves only for a descent.
    Less([TermId; 2]),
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

impl ArithmeticStep {
    /// The premises, and a literal with the terms of the conclusion. If that is a fact, the literal is its negation.
    pub(crate) fn literals(&self) -> Vec<Literal> {
        let last = match self.conclusion {
            Conclusion::Contradiction => None,
            Conclusion::Fact(literal) => Some(!literal),
            Conclusion::Less([lower, upper]) => Some(Literal::equal(lower, upper)),
        };
        self.premises.iter().copied().chain(last).collect()
    }

    /// The problem that the premises hold and the conclusion does not. There is none if they are not about numbers.
    pub(crate) fn problem(
        &self,
        meanings: &Meanings,
        terms: &TermBank,
    ) -> Option<ArithmeticProblem> {
        match self.conclusion {
            Conclusion::Less(pair) => {
                ArithmeticProblem::of_descent(&self.premises, pair, meanings, terms)
            }
            _ => ArithmeticProblem::of_literals(&self.literals(), meanings, terms),
        }
    }
}

impl Development {
    pub(crate) fn lemmas(&self) -> impl Iterator<Item = &Lemma> {
        self.groups.iter().flatten()
    }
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

    /// The measure with each of its terms replaced.
    pub(crate) fn map(&self, mut map: impl FnMut(TermId) -> TermId) -> Measure {
        match self {
            Measure::Sizes(sizes) => Measure::Sizes(sizes.iter().copied().map(map).collect()),
            Measure::Recursion(call) => Measure::Recursion(map(*call)),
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

    /// Its own steps, and then all those of each case.
    pub(crate) fn all_steps(&self) -> Vec<&ProofStep> {
        let mut steps = Vec::new();
        let mut pending = vec![self];
        while let Some(proof) = pending.pop() {
            steps.extend(&proof.steps);
            pending.extend(proof.branches().into_iter().rev());
        }
        steps
    }

    /// What [all its steps](Self::all_steps) cite.
    pub(crate) fn citations(&self) -> Vec<Citation> {
        let cited = |step: &ProofStep| match step {
            ProofStep::Use { citation, .. } => Some(*citation),
            _ => None,
        };
        self.all_steps().into_iter().filter_map(cited).collect()
    }

    pub(crate) fn uses_arithmetic(&self) -> bool {
        self.all_steps().iter().any(|step| matches!(step, ProofStep::Arithmetic(_)))
    }
}
