//! What is known of the constructors of a sort.

use std::ops::Deref;

use crate::base::term::Symbol;

/// The constructors of a sort, in the order of the source. Assumed ones are not among them.
#[derive(Clone, Debug, Default)]
pub(crate) struct ConstructorSet {
    members: Vec<Symbol>,
    is_closed: bool,
    has_attribute: bool,
}

impl ConstructorSet {
    /// The constructors that a declaration lists. If it lists none, it leaves the sort open.
    pub(crate) fn listed(members: Vec<Symbol>) -> ConstructorSet {
        ConstructorSet { is_closed: !members.is_empty(), members, has_attribute: false }
    }

    /// Adds a constructor that the files show an open sort to have.
    pub(crate) fn add_seen(&mut self, constructor: Symbol) {
        debug_assert!(!self.is_closed);
        self.members.push(constructor);
    }

    /// Declares that the constructors seen so far are all that there are.
    pub(crate) fn close(&mut self) {
        self.is_closed = true;
    }

    pub(crate) fn note_attribute(&mut self) {
        self.has_attribute = true;
    }

    /// Whether one of them has `:assoc`, `:comm`, `:id` or `:strat`.
    pub(crate) fn has_attribute(&self) -> bool {
        self.has_attribute
    }

    /// Whether there are no others, whatever further files may come.
    pub(crate) fn is_closed(&self) -> bool {
        self.is_closed
    }

    /// Whether so many different constructors are all that a value can have.
    pub(crate) fn is_exhausted_by(&self, count: usize) -> bool {
        self.is_closed && count == self.members.len()
    }
}

impl Deref for ConstructorSet {
    type Target = [Symbol];

    fn deref(&self) -> &[Symbol] {
        &self.members
    }
}
