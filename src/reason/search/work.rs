//! The budget of a search, of which each attempt gets a part.

use crate::base::budget::GaveUp;

/// A unit is about what one step of rewriting costs.
#[derive(Default)]
pub(super) struct Work {
    pub(super) spent: u64,
    /// Where the current attempt must end.
    pub(super) limit: u64,
}

impl Work {
    pub(super) fn spend(&mut self, units: u64) -> Result<(), GaveUp> {
        self.spent += units;
        if self.spent <= self.limit { Ok(()) } else { Err(GaveUp) }
    }

    pub(super) fn left(&self) -> u64 {
        self.limit.saturating_sub(self.spent)
    }

    /// Lets at most `allowance` more be spent. Gives the limit to restore afterwards.
    pub(super) fn restrict(&mut self, allowance: u64) -> u64 {
        let tighter = self.limit.min(self.spent.saturating_add(allowance));
        std::mem::replace(&mut self.limit, tighter)
    }
}
