//! A theorem as a whole, with the user's advice, in the terms of the logic.
//!
//! The variables of the theorem are numbered from 0, and those that the advice binds follow them.

use crate::base::source::Span;
use crate::reason::kernel::{Atom, Clause, Literal, Op, Sort, TermId};

#[derive(Clone, Default)]
pub(crate) struct Statement {
    /// The sorts of the theorem's variables.
    pub(crate) variables: Vec<Sort>,
    pub(crate) parts: Vec<Part>,
    pub(crate) guidance: Option<Guidance>,
}

/// One of the clauses that together say what the theorem says.
#[derive(Clone)]
pub(crate) struct Part {
    pub(crate) clause: Clause,
    /// For each variable of the clause, its number in the theorem.
    pub(crate) variables: Vec<usize>,
}

/// What `:proof` and `:decreases` say.
#[derive(Clone)]
pub(crate) struct Guidance {
    pub(crate) plan: Plan,
    /// The natural numbers that an induction hypothesis has to make smaller. There may be none.
    pub(crate) measure: Vec<TermId>,
    /// How many variables there are, with those that the plan binds.
    pub(crate) variables: usize,
    /// The atoms that only the conclusion has. The proof of a `:have` does not suppose that to
    /// fail.
    pub(crate) conclusion: Vec<Atom>,
    /// All terms of the plan and the measure.
    pub(crate) terms: Vec<TermId>,
    /// The functions that it hides anywhere. Arithmetic does not see through those.
    pub(crate) hidden: Vec<Op>,
}

#[derive(Clone)]
pub(crate) struct Plan {
    pub(crate) hints: Vec<Hint>,
    pub(crate) split: Option<Box<PlannedSplit>>,
    pub(crate) place: Span,
}

#[derive(Clone)]
pub(crate) struct Hint {
    pub(crate) kind: HintKind,
    pub(crate) place: Span,
}

#[derive(Clone)]
pub(crate) enum HintKind {
    /// The clauses of an earlier theorem. There are none if that is not proved.
    Instances(Vec<GivenInstance>),
    /// The theorem itself, with a term for some of its variables.
    Hypothesis(Vec<Option<TermId>>),
    Have {
        claim: Test,
        proof: Plan,
    },
    /// An induction on a variable, or along a call.
    Induct(TermId),
    HideFunctions(Vec<Op>),
    /// These are numbers of given clauses.
    HideClauses(Vec<usize>),
}

/// A given clause, with terms for some of its variables.
#[derive(Clone)]
pub(crate) struct GivenInstance {
    pub(crate) given: usize,
    pub(crate) values: Vec<Option<TermId>>,
    /// For each variable of the clause, what has that name in the goal.
    pub(crate) namesakes: Vec<Option<TermId>>,
}

#[derive(Clone)]
pub(crate) struct PlannedSplit {
    pub(crate) cases: Vec<PlannedCase>,
    pub(crate) otherwise: Plan,
}

/// Its plan is followed where its test holds, and those of the earlier cases fail.
#[derive(Clone)]
pub(crate) struct PlannedCase {
    pub(crate) test: Test,
    pub(crate) plan: Plan,
}

/// A condition that holds or fails. Its parts are tested from left to right.
#[derive(Clone)]
pub(crate) enum Test {
    Literal(Literal),
    /// It binds the variables of the pattern that are not bound yet.
    Match {
        subject: TermId,
        pattern: TermId,
    },
    All(Vec<Test>),
    Any(Vec<Test>),
    Fails(Box<Test>),
}

impl Statement {
    pub(super) fn of_clause(clause: &Clause) -> Statement {
        let part =
            Part { clause: clause.clone(), variables: Vec::from_iter(0..clause.variables.len()) };
        Statement { variables: clause.variables.clone(), parts: vec![part], guidance: None }
    }
}

impl Part {
    /// The number and the sort of each variable that the part lacks. Those of its theorem have
    /// these `sorts`.
    pub(super) fn missing_variables(&self, sorts: &[Sort]) -> impl Iterator<Item = (usize, Sort)> {
        sorts.iter().copied().enumerate().filter(|(number, _)| !self.variables.contains(number))
    }

    /// The part with its missing variables too, so that advice about them makes sense.
    pub(super) fn widened(&self, sorts: &[Sort]) -> Part {
        let mut wide = self.clone();
        for (number, sort) in self.missing_variables(sorts) {
            wide.variables.push(number);
            wide.clause.variables.push(sort);
        }
        wide
    }
}

impl Plan {
    /// It leaves everything to the search.
    pub(crate) const NONE: Plan = Plan { hints: Vec::new(), split: None, place: Span::NOWHERE };

    /// The hints of this plan and of all that lie within it.
    pub(crate) fn all_hints(&self) -> Vec<&Hint> {
        let mut hints = Vec::new();
        let mut pending = vec![self];
        while let Some(plan) = pending.pop() {
            for hint in &plan.hints {
                hints.push(hint);
                if let HintKind::Have { proof, .. } = &hint.kind {
                    pending.push(proof);
                }
            }
            if let Some(split) = &plan.split {
                pending.extend(split.cases.iter().map(|case| &case.plan).chain([&split.otherwise]));
            }
        }
        hints
    }
}
