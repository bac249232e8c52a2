//! What is known of the functions that have been judged.

use rustc_hash::FxHashMap;

use super::doubts::Doubts;
use super::reason::Reason;
use super::verdict::Verdict;
use crate::base::diagnostic::wording::brief;
use crate::base::term::Symbol;
use crate::reason::kernel::axioms::FunctionStatus;

/// The verdicts on one function.
pub(crate) struct Judgement {
    pub(crate) complete: Verdict,
    pub(crate) consistent: Verdict,
    pub(crate) terminating: Verdict,
    /// It is complete, whatever further constructors an open sort may have.
    pub(crate) is_complete_outright: bool,
    /// It has a value for all values.
    pub(super) is_total: bool,
    /// Why it terminates, if it does.
    pub(super) reasons: Vec<Reason>,
    pub(super) doubts: Doubts,
}

impl Judgement {
    /// With nothing known beyond the three verdicts.
    pub(super) fn new(
        [complete, consistent, terminating]: [Verdict; 3],
        doubts: &Doubts,
    ) -> Judgement {
        Judgement {
            complete,
            consistent,
            terminating,
            is_complete_outright: false,
            is_total: false,
            reasons: Vec::new(),
            doubts: doubts.clone(),
        }
    }

    pub(crate) fn status(&self) -> FunctionStatus {
        let own =
            self.consistent.doubt("consistent").or_else(|| self.terminating.doubt("terminating"));
        let inherited = self
            .doubts
            .maybe_inconsistent
            .map(|culprit| format!("may meet two values of `{}`", brief(culprit)));
        FunctionStatus {
            obstacle: own.or(inherited),
            is_complete: self.is_complete_outright,
            needs_values: self.doubts.needs_values(),
        }
    }
}

#[derive(Default)]
pub(crate) struct Judgements(pub(super) FxHashMap<Symbol, Judgement>);

impl Judgements {
    pub(crate) fn of(&self, function: Symbol) -> &Judgement {
        &self.0[&function]
    }

    /// Whether each call of `function` has at most one normal form.
    pub(crate) fn has_unique_values(&self, function: Symbol) -> bool {
        let doubts = &self.of(function).doubts;
        doubts.maybe_inconsistent.or(doubts.agrees_on_values).is_none() && doubts.obstacle.is_none()
    }

    /// Whether `function` is judged, and a proof may use its rules.
    pub(super) fn is_usable(&self, function: Symbol) -> bool {
        self.0.get(&function).is_some_and(|judgement| judgement.doubts.is_convergent())
    }

    pub(super) fn is_total(&self, function: Symbol) -> bool {
        self.0.get(&function).is_some_and(|judgement| judgement.is_total)
    }
}
