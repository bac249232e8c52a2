//! The `:proof` of a theorem. It is only advice to the search: what comes of it goes to the kernel like any other proof.

use super::formula::Formula;
use crate::base::source::Span;
use crate::base::term::{Symbol, Term};

/// Some steps, and then perhaps a split. Where there is none, the search finishes.
#[derive(Clone, Debug)]
pub(crate) struct Advice {
    pub(crate) steps: Vec<Step>,
    pub(crate) split: Option<Box<Split>>,
    /// For a `(by)` that is not written, this is the form that leaves it out.
    pub(crate) place: Span,
}

#[derive(Clone, Debug)]
pub(crate) struct Step {
    pub(crate) kind: StepKind,
    pub(crate) place: Span,
}

#[derive(Clone, Debug)]
pub(crate) enum StepKind {
    /// An earlier theorem or the theorem itself, with terms for some of its variables.
    Instance {
        theorem: Symbol,
        values: Vec<(Symbol, Term)>,
    },
    Have {
        claim: Formula,
        proof: Advice,
    },
    InductOn(Term),
    InductAlong(Term),
    /// Every instance of the generic function with this name is hidden.
    HideFunction(Symbol),
    HideTheorem(Symbol),
}

/// An `if` or a `case`.
#[derive(Clone, Debug)]
pub(crate) struct Split {
    pub(crate) branches: Vec<Branch>,
    /// It covers all that the branches leave.
    pub(crate) otherwise: Advice,
}

#[derive(Clone, Debug)]
pub(crate) struct Branch {
    pub(crate) guards: Vec<BranchGuard>,
    pub(crate) proof: Advice,
}

/// One of the conditions of a branch. They are taken from left to right.
#[derive(Clone, Debug)]
pub(crate) enum BranchGuard {
    Holds(Formula),
    /// Each variable of the pattern that is not bound yet gets bound. A `let` is a match whose pattern is a new variable.
    Match {
        subject: Term,
        pattern: Term,
    },
    /// The guards of one of the alternatives hold.
    Any(Vec<Vec<BranchGuard>>),
    /// These guards do not all hold. They bind nothing outside.
    Not(Vec<BranchGuard>),
}
