//! Why a theorem is neither proved nor refuted.

use std::fmt;

use super::impasse::{Impasse, ProofNote};
use crate::base::diagnostic::wording::{brief, listed};
use crate::base::term::Symbol;
use crate::reason::kernel::{Defect, Flaw, Unprovable};
use crate::reason::system::Obstacle;
use crate::translate::theory::Theorem;

/// Why a theorem is unknown. [`TheoremReport::reason`](crate::TheoremReport::reason) says it in words.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum UnknownReason {
    /// The search has spent its work. More [effort](crate::Prover::effort) or a lemma may help.
    OutOfWork,
    /// The search has tried all that it can. A lemma may help.
    Stuck,
    /// A case of the theorem seems to be false, but no counterexample was found.
    SeemsFalse,
    /// It depends on values of this symbol that no rule gives.
    Unspecified(Symbol),
    /// It reaches this function, which is not known to be consistent.
    Consistency(Symbol),
    /// It reaches this function, which is not known to terminate.
    Termination(Symbol),
    /// It reaches this symbol, which has an attribute or rules of a kind that proofs cannot use.
    Unsupported(Symbol),
    /// It may call this function on a stuck term, and the function is judged only on values.
    StuckArgument(Symbol),
    /// Its `:sorts` says that a sort is arbitrary, but its terms fix it.
    SortIsFixed,
    /// The statement has too many cases, or too large a term.
    TooLarge,
    /// The certificate has no proof of it.
    NotInCertificate,
    /// The [`StopSignal`](crate::StopSignal) was raised before it was decided.
    Interrupted,
    /// The kernel refused what the search found. That is a fault of this program.
    Refused,
    /// It follows from earlier theorems that are unknown, which [`follows_from`](crate::TheoremReport::follows_from) names.
    FollowsFromUnknown,
    /// A `:have` in its proof is false. The [`notes`](crate::TheoremReport::notes) have a counterexample.
    FalseHave,
}

/// An [`UnknownReason`] with all that a person is told about it. It prints as that sentence.
#[derive(Clone, Debug)]
pub(super) enum Unknown {
    /// These two have the subgoal at which the search was stuck.
    OutOfWork(Impasse),
    Stuck(Impasse),
    /// The note has the counterexample.
    FalseHave(ProofNote),
    /// These earlier theorems are unknown, and imply it.
    FollowsFrom(Vec<Symbol>),
    SeemsFalse,
    Unspecified(Symbol),
    Unprovable(Unprovable),
    NotInCertificate,
    Interrupted,
    Refused(Flaw),
}

impl Unknown {
    pub(super) fn reason(&self) -> UnknownReason {
        match self {
            Unknown::OutOfWork(_) => UnknownReason::OutOfWork,
            Unknown::Stuck(_) => UnknownReason::Stuck,
            Unknown::FalseHave(_) => UnknownReason::FalseHave,
            Unknown::FollowsFrom(_) => UnknownReason::FollowsFromUnknown,
            Unknown::SeemsFalse => UnknownReason::SeemsFalse,
            Unknown::Unspecified(symbol) => UnknownReason::Unspecified(symbol.original()),
            Unknown::Unprovable(cause) => reason_of(cause),
            Unknown::NotInCertificate => UnknownReason::NotInCertificate,
            Unknown::Interrupted => UnknownReason::Interrupted,
            Unknown::Refused(_) => UnknownReason::Refused,
        }
    }

    pub(super) fn gaps(&self) -> &[Symbol] {
        if let Unknown::FollowsFrom(gaps) = self { gaps } else { &[] }
    }

    pub(super) fn subgoal(&self) -> Option<&Theorem> {
        match self {
            Unknown::OutOfWork(impasse) | Unknown::Stuck(impasse) => Some(&impasse.subgoal),
            _ => None,
        }
    }

    pub(super) fn notes(&self) -> &[ProofNote] {
        match self {
            Unknown::OutOfWork(impasse) | Unknown::Stuck(impasse) => &impasse.notes,
            Unknown::FalseHave(note) => std::slice::from_ref(note),
            _ => &[],
        }
    }
}

fn reason_of(cause: &Unprovable) -> UnknownReason {
    match cause {
        Unprovable::Narrowed(_) => UnknownReason::SortIsFixed,
        Unprovable::TooLarge => UnknownReason::TooLarge,
        Unprovable::StuckArgument { function, .. } => {
            UnknownReason::StuckArgument(function.original())
        }
        Unprovable::Attribute(obstacle) => reason_of_obstacle(obstacle),
        Unprovable::Function { function, defect } => match defect {
            Defect::Obstructed(obstacle) => reason_of_obstacle(obstacle),
            Defect::Consistency(_) => UnknownReason::Consistency(function.original()),
            Defect::Termination(_) => UnknownReason::Termination(function.original()),
            Defect::InconsistentCallee(callee) => UnknownReason::Consistency(callee.original()),
            Defect::EndlessCallee(callee) => UnknownReason::Termination(callee.original()),
            Defect::CallInPattern | Defect::TooLarge => {
                UnknownReason::Unsupported(function.original())
            }
        },
    }
}

fn reason_of_obstacle(obstacle: &Obstacle) -> UnknownReason {
    match *obstacle {
        Obstacle::UnboundVariable { function: symbol, .. }
        | Obstacle::EmptySort { function: symbol, .. }
        | Obstacle::Attribute { owner: symbol, .. } => {
            UnknownReason::Unsupported(symbol.original())
        }
        Obstacle::Interrupted => UnknownReason::Interrupted,
    }
}

impl fmt::Display for Unknown {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Unknown::OutOfWork(_) | Unknown::Stuck(_) => {
                f.write_str("no proof and no counterexample was found; it is stuck at")
            }
            Unknown::FalseHave(_) => f.write_str("its proof has a step that is false"),
            Unknown::FollowsFrom(gaps) => {
                let verb = if gaps.len() == 1 { "is" } else { "are" };
                write!(f, "it follows from {}, which {verb} unknown", listed(gaps))
            }
            Unknown::SeemsFalse => {
                f.write_str("a case of it seems to be false, but no counterexample was found")
            }
            Unknown::Unspecified(symbol) => {
                write!(f, "it depends on values of `{}` that no rule gives", brief(symbol))
            }
            Unknown::Unprovable(cause) => cause.fmt(f),
            Unknown::NotInCertificate => f.write_str("the certificate has no proof of it"),
            Unknown::Interrupted => Obstacle::Interrupted.fmt(f),
            Unknown::Refused(flaw) => {
                write!(f, "the kernel refused the proof that was found, since {flaw}")
            }
        }
    }
}
