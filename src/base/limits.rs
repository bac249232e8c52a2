//! How large an input may be and how much it may ask for.

/// The size of one file.
pub(crate) const FILE_BYTES: usize = 32 << 20;
/// How deeply lists may nest, in the source or in a rule.
pub(crate) const NESTING: usize = 10_000;
/// How deeply the proofs within a proof may nest, and the connectives around a match in one.
pub(crate) const PROOF_NESTING: usize = 200;
/// The number of names in one sort. Each use of a generic function can square it.
pub(crate) const SORT_SYMBOLS: usize = 200;
/// The number of symbols in one term.
pub(crate) const TERM_SYMBOLS: u64 = 1_000_000;

/// The limits that a caller can move.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Limits {
    pub(crate) rules: u64,
    pub(crate) symbols: u64,
    /// Bindings and branchings leave no symbol, yet take time on every path that repeats them.
    pub(crate) steps: u64,
}

impl Limits {
    /// A small limit on symbols speaks of the rules alone, and a large one allows more steps too.
    pub(crate) fn with_symbols(self, symbols: u64) -> Limits {
        Limits { symbols, steps: (symbols / 4).max(Limits::default().steps), ..self }
    }
}

impl Default for Limits {
    fn default() -> Self {
        Limits { rules: 1_000_000, symbols: 100_000_000, steps: 25_000_000 }
    }
}
