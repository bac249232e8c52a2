//! Every search has a budget, and gives "unknown" when that is spent. It counts work, not time,
//! so that the same input always gives the same verdicts.

use std::cell::Cell;

pub(crate) struct Budget(Cell<u64>);

#[derive(Clone, Copy, Debug)]
pub(crate) struct GaveUp;

impl Budget {
    pub(crate) fn new(units: u64) -> Budget {
        Budget(Cell::new(units))
    }

    /// For an argument about `rules` rules, in which a unit is about a symbol.
    pub(crate) fn for_rules(rules: usize) -> Budget {
        Budget::new(3_000_000 + 2_000 * rules as u64)
    }

    pub(crate) fn spend(&self, units: u64) -> Result<(), GaveUp> {
        let left = self.0.get().checked_sub(units);
        self.0.set(left.unwrap_or(0));
        left.map(|_| ()).ok_or(GaveUp)
    }

    pub(crate) fn left(&self) -> u64 {
        self.0.get()
    }
}
