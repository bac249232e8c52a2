//! The count of steps, and its limit.
//!
//! A machine is granted *fuel* in portions, and looks at its observer and its memory between them.
//! The steps of a remembered call take no time, so they may pass by the fuel and be charged here.

/// With this limit the count saturates, and the evaluation goes on.
const UNLIMITED: u64 = u64::MAX;

#[derive(Clone, Copy, Default)]
pub(super) struct Meter {
    limit: u64,
    /// All the fuel so far, whether or not it is used up.
    granted: u64,
    /// The steps of remembered calls that took no fuel.
    recalled: u64,
}

impl Meter {
    pub(super) fn new(limit: u64) -> Meter {
        Meter { limit, granted: 0, recalled: 0 }
    }

    pub(super) fn granted(&self) -> u64 {
        self.granted
    }

    /// The steps so far, if so much `fuel` is left.
    #[inline(always)]
    pub(super) fn steps(&self, fuel: u64) -> u64 {
        (self.granted - fuel).saturating_add(self.recalled)
    }

    /// Whether the count has stopped, so that a difference of two counts is too small.
    pub(super) fn has_overflowed(&self, fuel: u64) -> bool {
        self.steps(fuel) == u64::MAX
    }

    /// Gives as much more fuel as the limit allows, up to `wanted`.
    pub(super) fn grant(&mut self, wanted: u64) -> u64 {
        let more = wanted.min(self.reserve());
        self.granted += more;
        more
    }

    /// Counts the `steps` of a remembered call, and gives what is left of `fuel`. Gives `None`, and
    /// counts nothing, if they would pass the limit.
    pub(super) fn charge(&mut self, steps: u64, fuel: u64) -> Option<u64> {
        let from_reserve = steps.min(self.reserve());
        let fuel = fuel.checked_sub(steps - from_reserve)?;
        self.recalled = self.recalled.saturating_add(from_reserve);
        Some(fuel)
    }

    /// The steps that the limit allows beyond the fuel.
    fn reserve(&self) -> u64 {
        match self.limit {
            UNLIMITED => UNLIMITED,
            limit => limit - self.granted - self.recalled,
        }
    }
}
