//! Names as they are written.

use std::sync::atomic::{AtomicU32, Ordering};

use crate::base::source::Span;
use crate::base::term::Symbol;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Name {
    pub(crate) symbol: Symbol,
    pub(crate) span: Span,
}

/// One name of one file. Name resolution gives each term its own, and says what it means.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct NameId(u32);

impl NameId {
    pub(crate) fn new(index: usize) -> NameId {
        NameId(index as u32)
    }

    pub(crate) fn index(self) -> usize {
        self.0 as usize
    }
}

/// The place in a term for its [`NameId`]. It is filled before any other thread reads the term.
pub(crate) struct IdCell(AtomicU32);

impl IdCell {
    pub(super) fn unresolved() -> IdCell {
        IdCell(AtomicU32::new(u32::MAX))
    }

    #[inline]
    pub(super) fn get(&self) -> NameId {
        NameId(self.0.load(Ordering::Relaxed))
    }

    #[inline]
    pub(crate) fn set(&self, NameId(id): NameId) {
        self.0.store(id, Ordering::Relaxed);
    }
}

impl Clone for IdCell {
    fn clone(&self) -> IdCell {
        IdCell(AtomicU32::new(self.get().0))
    }
}
