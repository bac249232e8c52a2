//! Every search has a budget, and gives "unknown" when that is spent. It counts work, not time,
//! so that the same input always gives the same verdicts. Only a [`StopSignal`] ends one sooner.

use std::cell::Cell;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

pub(crate) struct Budget {
    left: Cell<u64>,
    stop: Option<StopSignal>,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct GaveUp;

/// Stops a check or a proof from another thread. Its clones are all the same signal.
///
/// What has been decided by then is reported, and the rest is unknown. See
/// [`Theory::check_until`](crate::Theory::check_until) and [`Prover::until`](crate::Prover::until).
#[derive(Clone, Debug, Default)]
pub struct StopSignal(Arc<AtomicBool>);

impl StopSignal {
    /// A signal that has not been raised.
    pub fn new() -> StopSignal {
        StopSignal::default()
    }

    /// Asks all work that watches this signal to stop. It stays raised.
    pub fn raise(&self) {
        self.0.store(true, Ordering::Relaxed);
    }

    /// Whether it has been raised.
    pub fn is_raised(&self) -> bool {
        self.0.load(Ordering::Relaxed)
    }
}

impl Budget {
    pub(crate) fn new(units: u64) -> Budget {
        Budget { left: Cell::new(units), stop: None }
    }

    /// The budget of an argument about so many `rules`, in which a unit is about a symbol.
    pub(crate) fn for_rules(rules: usize) -> Budget {
        Budget::new(3_000_000 + 2_000 * rules as u64)
    }

    /// The same budget, which is also spent once `stop` is raised.
    pub(crate) fn until(self, stop: &StopSignal) -> Budget {
        Budget { stop: Some(stop.clone()), ..self }
    }

    pub(crate) fn spend(&self, units: u64) -> Result<(), GaveUp> {
        let left = self.left().checked_sub(units);
        self.left.set(left.unwrap_or(0));
        if left.is_some() { Ok(()) } else { Err(GaveUp) }
    }

    pub(crate) fn left(&self) -> u64 {
        if self.stop.as_ref().is_some_and(StopSignal::is_raised) { 0 } else { self.left.get() }
    }
}
