//! The `:proof` of a theorem in the syntax tree. Its terms get no [`NameId`](super::tree::NameId), since a proof
//! is resolved after all else.

use super::condition::Condition;
use super::expr::Expr;
use super::name::Name;
use crate::base::source::Span;
use crate::base::stack::deep;

/// `(by STEP ... SPLIT)`, or a split alone.
#[derive(Clone, Copy)]
pub(crate) struct Proof<'a> {
    pub(crate) steps: &'a [Step<'a>],
    pub(crate) split: Option<&'a Split<'a>>,
    pub(crate) span: Span,
}

#[derive(Clone, Copy)]
pub(crate) struct Step<'a> {
    pub(crate) kind: StepKind<'a>,
    pub(crate) span: Span,
}

#[derive(Clone, Copy)]
pub(crate) enum StepKind<'a> {
    Instance { theorem: Name, values: &'a [(Name, &'a Expr<'a>)] },
    Have { claim: Condition<'a>, proof: Proof<'a> },
    Induct(&'a Expr<'a>),
    Hide(&'a [Name]),
}

/// An `if` or a `case`.
#[derive(Clone, Copy)]
pub(crate) struct Split<'a> {
    pub(crate) branches: &'a [Branch<'a>],
    pub(crate) otherwise: Proof<'a>,
}

#[derive(Clone, Copy)]
pub(crate) struct Branch<'a> {
    pub(crate) conditions: &'a [Condition<'a>],
    pub(crate) proof: Proof<'a>,
}

impl<'a> Proof<'a> {
    /// The `(by)` that the form at `span` leaves out.
    pub(crate) fn omitted(span: Span) -> Proof<'a> {
        Proof { steps: &[], split: None, span }
    }

    /// Visits this proof, and each one within it.
    pub(crate) fn for_each(self, visit: &mut impl FnMut(Proof<'a>)) {
        visit(self);
        deep(|| {
            for step in self.steps {
                if let StepKind::Have { proof, .. } = step.kind {
                    proof.for_each(visit);
                }
            }
            let Some(split) = self.split else { return };
            for branch in split.branches {
                branch.proof.for_each(visit);
            }
            split.otherwise.for_each(visit);
        });
    }

    /// Visits the terms of the steps and the operands of the atoms, at any depth.
    pub(crate) fn for_each_term(self, visit: &mut impl FnMut(&'a Expr<'a>)) {
        self.for_each(&mut |proof| {
            for step in proof.steps {
                step.for_each_term(visit);
            }
            for branch in proof.split.iter().flat_map(|split| split.branches) {
                for condition in branch.conditions {
                    condition.for_each_term(visit);
                }
            }
        });
    }
}

impl<'a> Step<'a> {
    /// Visits its own terms, and not those of a proof within it.
    pub(crate) fn for_each_term(self, visit: &mut impl FnMut(&'a Expr<'a>)) {
        match self.kind {
            StepKind::Instance { values, .. } => {
                for (_, term) in values {
                    visit(term);
                }
            }
            StepKind::Have { claim, .. } => claim.for_each_term(visit),
            StepKind::Induct(term) => visit(term),
            StepKind::Hide(_) => {}
        }
    }
}
