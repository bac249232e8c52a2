//! A map from names that can be taken back to an earlier state, for walks over shared paths.

use rustc_hash::FxHashMap;

use crate::term::Symbol;

pub(super) struct UndoMap<V> {
    entries: FxHashMap<Symbol, V>,
    /// What each change replaced.
    trail: Vec<(Symbol, Option<V>)>,
}

#[derive(Clone, Copy, Default)]
pub(super) struct Checkpoint(usize);

impl<V> Default for UndoMap<V> {
    fn default() -> Self {
        UndoMap { entries: FxHashMap::default(), trail: Vec::new() }
    }
}

impl<V: Copy> UndoMap<V> {
    pub(super) fn get(&self, name: Symbol) -> Option<V> {
        self.entries.get(&name).copied()
    }

    pub(super) fn insert(&mut self, name: Symbol, value: V) {
        self.trail.push((name, self.entries.insert(name, value)));
    }

    pub(super) fn remove(&mut self, name: Symbol) -> Option<V> {
        let removed = self.entries.remove(&name)?;
        self.trail.push((name, Some(removed)));
        Some(removed)
    }

    /// In no particular order.
    pub(super) fn values(&self) -> impl Iterator<Item = V> {
        self.entries.values().copied()
    }

    /// The names that were changed, latest first.
    pub(super) fn history(&self) -> impl Iterator<Item = Symbol> {
        self.trail.iter().rev().map(|&(name, _)| name)
    }

    pub(super) fn checkpoint(&self) -> Checkpoint {
        Checkpoint(self.trail.len())
    }

    pub(super) fn restore(&mut self, Checkpoint(length): Checkpoint) {
        for (name, replaced) in self.trail.drain(length..).rev() {
            match replaced {
                Some(value) => self.entries.insert(name, value),
                None => self.entries.remove(&name),
            };
        }
    }
}
