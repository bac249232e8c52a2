//! What is known of the functions that have been judged.

use rustc_hash::FxHashMap;

use super::group_status::GroupStatus;
use super::reason::Reason;
use super::verdict::Verdict;
use crate::base::term::Symbol;
use crate::reason::kernel::{Defect, Statuses};

/// The verdicts on one function.
pub(crate) struct Judgement {
    pub(crate) complete: Verdict,
    pub(crate) consistent: Verdict,
    pub(crate) terminating: Verdict,
    /// It is complete, whatever further constructors an open sort may have.
    pub(crate) is_complete_outright: bool,
    /// Why it terminates, if it does.
    pub(super) reasons: Vec<Reason>,
    pub(super) group: GroupStatus,
}

#[derive(Default)]
pub(crate) struct Judgements {
    /// A function is entered here once, with its final verdicts.
    pub(super) verdicts: FxHashMap<Symbol, Judgement>,
    /// What a proof may rest on.
    pub(crate) statuses: Statuses,
}

impl Judgement {
    /// Why a proof cannot use the rules of the function, if its group is not convergent.
    pub(super) fn defect(&self) -> Option<Defect> {
        if let Some(obstacle) = &self.group.obstacle
            && self.consistent.holds().is_none()
        {
            return Some(Defect::Obstructed(obstacle.clone()));
        }
        (self.consistent.evidence().map(Defect::Consistency))
            .or_else(|| self.terminating.evidence().map(Defect::Termination))
            .or(self.group.maybe_inconsistent.map(Defect::InconsistentCallee))
            .or(self.group.maybe_endless.map(Defect::EndlessCallee))
    }
}

impl Judgements {
    pub(crate) fn of(&self, function: Symbol) -> &Judgement {
        &self.verdicts[&function]
    }

    pub(super) fn has(&self, function: Symbol) -> bool {
        self.verdicts.contains_key(&function)
    }

    /// Whether each call of `function` has at most one normal form.
    pub(crate) fn has_unique_values(&self, function: Symbol) -> bool {
        let group = &self.of(function).group;
        group.maybe_inconsistent.or(group.agrees_on_values).is_none() && group.obstacle.is_none()
    }

    pub(super) fn enter(&mut self, function: Symbol, judgement: Judgement) {
        if let Some(defect) = judgement.defect() {
            self.statuses.enter_defect(function, defect);
        }
        self.verdicts.insert(function, judgement);
    }
}
