//! How large an input may be and how much it may ask for.

pub(crate) const FILE_BYTES: usize = 32 << 20;
/// Lists within lists, in the source or in a rule.
pub(crate) const NESTING: usize = 10_000;
pub(crate) const TERM_SYMBOLS: u64 = 1_000_000;

/// The limits that a caller can move.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Limits {
    pub(crate) rules: u64,
    pub(crate) symbols: u64,
}

impl Default for Limits {
    fn default() -> Self {
        Limits { rules: 1_000_000, symbols: 100_000_000 }
    }
}
