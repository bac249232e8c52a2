//! Names as they are written.

use crate::source::Span;
use crate::term::Symbol;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Name {
    pub(crate) symbol: Symbol,
    pub(crate) span: Span,
}

/// One name of one file. Name resolution gives each term its own, and says what it means.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct NameId(u32);

impl NameId {
    pub(super) const UNRESOLVED: NameId = NameId(u32::MAX);

    pub(crate) fn new(index: usize) -> NameId {
        NameId(index as u32)
    }

    pub(crate) fn index(self) -> usize {
        self.0 as usize
    }
}
