//! What is reported of a place where the user's advice has failed.

use crate::base::source::Span;
use crate::reason::kernel::{Literal, TermId};

/// A leaf that is not closed. Its terms are over the variables of its branch.
#[derive(Clone)]
pub(crate) struct OpenLeaf {
    pub(crate) place: Span,
    /// The `:have` that it is to prove.
    pub(crate) have: Option<Span>,
    /// One of these would have to hold.
    pub(crate) literals: Vec<Literal>,
    /// What the variables of the theorem and of the advice stand for, by their numbers.
    pub(crate) values: Vec<Option<TermId>>,
    pub(crate) remarks: Vec<Remark>,
    /// Only the tableau prover can leave a function or a theorem out.
    pub(in crate::reason::search) hides: bool,
    /// It belongs to another part of an `and`, which the proof of the first has needed.
    pub(super) is_later_part: bool,
    /// It has a step that names the theorem itself.
    pub(super) names_theorem: bool,
    /// How many leaves were closed before it.
    pub(super) closed_before: usize,
}

/// Why a step did not apply.
#[derive(Clone)]
pub(crate) struct Remark {
    pub(crate) place: Span,
    pub(crate) kind: RemarkKind,
}

#[derive(Clone, PartialEq)]
pub(crate) enum RemarkKind {
    /// The theorem that it names is not proved.
    NotProved,
    /// No term was found for a variable that it does not list.
    NoInstance,
    /// This term is not known to have a value.
    NoValue(TermId),
    /// This hypothesis is not known to hold.
    OpenPremise(Literal),
    /// Nothing is known to get smaller.
    NoDescent,
    /// It names the theorem itself, below an `:induct` that is not for the whole theorem.
    InnerInduction,
    /// The subject of the `:induct` has been taken apart already.
    NoInduction,
}

impl OpenLeaf {
    /// An attempt has got further if it is at a later part, or else has closed more leaves, or else
    /// [descends](Self::descends).
    pub(super) fn progress(&self) -> impl Ord + use<> {
        (self.is_later_part, self.closed_before, self.descends())
    }

    /// Whether it has steps that name the theorem itself, and the measure gets smaller in each.
    pub(super) fn descends(&self) -> bool {
        self.names_theorem && self.remarks.iter().all(|remark| remark.kind != RemarkKind::NoDescent)
    }
}

impl RemarkKind {
    pub(super) fn map(self, mut map: impl FnMut(TermId) -> TermId) -> RemarkKind {
        match self {
            RemarkKind::NoValue(term) => RemarkKind::NoValue(map(term)),
            RemarkKind::OpenPremise(premise) => RemarkKind::OpenPremise(premise.map(map)),
            other => other,
        }
    }
}
