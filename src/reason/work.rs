//! The budget of a search. Each attempt gets a part of it, and it keeps an account of where the work goes.

use crate::base::budget::{GaveUp, StopSignal};

/// What work is spent on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Activity {
    /// Rewriting and distinguishing cases in the theorem's own goals.
    Theorem,
    /// Making lemmas out of stuck goals, and testing them.
    Generalising,
    /// The proofs of those lemmas.
    Lemmas,
    /// Conjecturing laws of the functions, and testing them.
    Exploring,
    /// The proofs of those laws.
    Laws,
    /// Finding out which functions are arithmetic.
    Meanings,
}

/// A unit is about what one step of rewriting costs.
pub(crate) struct Work {
    spent: u64,
    /// The current attempt must end when this much has been spent.
    limit: u64,
    activity: Activity,
    /// By activity.
    accounts: [u64; Activity::ALL.len()],
    stop: StopSignal,
}

/// The limit of an enclosing attempt, to be [restored](Work::restore).
#[must_use]
pub(crate) struct OuterLimit(u64);

impl Activity {
    pub(crate) const ALL: [Activity; 6] = [
        Activity::Theorem,
        Activity::Generalising,
        Activity::Lemmas,
        Activity::Exploring,
        Activity::Laws,
        Activity::Meanings,
    ];
}

impl Work {
    pub(crate) fn new(stop: StopSignal) -> Work {
        Work { spent: 0, limit: 0, activity: Activity::Theorem, accounts: Default::default(), stop }
    }

    /// Counts work that has been done in a place that cannot give up. The next [`spend`](Self::spend) will.
    pub(crate) fn count(&mut self, units: u64) {
        self.spent += units;
        self.accounts[self.activity as usize] += units;
    }

    /// Books work that another search has done for this one. It does not count against the limit.
    pub(crate) fn add_to_account(&mut self, activity: Activity, units: u64) {
        self.accounts[activity as usize] += units;
    }

    pub(crate) fn spend(&mut self, units: u64) -> Result<(), GaveUp> {
        self.count(units);
        self.check()
    }

    /// Gives up if the current attempt has overrun its limit.
    pub(crate) fn check(&self) -> Result<(), GaveUp> {
        if self.spent > self.limit || self.is_interrupted() { Err(GaveUp) } else { Ok(()) }
    }

    pub(crate) fn is_interrupted(&self) -> bool {
        self.stop.is_raised()
    }

    pub(crate) fn spent(&self) -> u64 {
        self.spent
    }

    pub(crate) fn spent_on(&self, activity: Activity) -> u64 {
        self.accounts[activity as usize]
    }

    /// What the current attempt may still spend.
    pub(crate) fn left(&self) -> u64 {
        if self.is_interrupted() { 0 } else { self.limit.saturating_sub(self.spent) }
    }

    /// Sets the limit for the whole search.
    pub(crate) fn set_limit(&mut self, limit: u64) {
        self.limit = limit;
    }

    /// Lets at most `allowance` more be spent, and no more than before.
    pub(crate) fn restrict(&mut self, allowance: u64) -> OuterLimit {
        let outer = self.grant(allowance);
        self.limit = self.limit.min(outer.0);
        outer
    }

    /// Lets `allowance` more be spent, even if the current attempt has less left.
    pub(crate) fn grant(&mut self, allowance: u64) -> OuterLimit {
        OuterLimit(std::mem::replace(&mut self.limit, self.spent.saturating_add(allowance)))
    }

    pub(crate) fn restore(&mut self, OuterLimit(limit): OuterLimit) {
        self.limit = limit;
    }

    pub(crate) fn activity(&self) -> Activity {
        self.activity
    }

    /// Books the work from now on to `activity`, and gives the one before.
    pub(crate) fn switch_to(&mut self, activity: Activity) -> Activity {
        std::mem::replace(&mut self.activity, activity)
    }
}
