//! A map from names that can be taken back to an earlier state, for walks over shared paths.

use crate::translate::syntax::tree::NameId;

pub(crate) struct UndoMap<V> {
    entries: Vec<Option<V>>,
    /// What each change replaced.
    trail: Vec<(NameId, Option<V>)>,
}

#[derive(Clone, Copy, Default)]
pub(crate) struct Checkpoint(usize);

impl<V> Default for UndoMap<V> {
    fn default() -> Self {
        UndoMap { entries: Vec::new(), trail: Vec::new() }
    }
}

impl<V: Copy> UndoMap<V> {
    pub(crate) fn get(&self, name: NameId) -> Option<V> {
        *self.entries.get(name.index())?
    }

    pub(crate) fn insert(&mut self, name: NameId, value: V) {
        if self.entries.len() <= name.index() {
            self.entries.resize(name.index() + 1, None);
        }
        self.trail.push((name, self.entries[name.index()].replace(value)));
    }

    pub(crate) fn remove(&mut self, name: NameId) -> Option<V> {
        let removed = self.entries.get_mut(name.index())?.take()?;
        self.trail.push((name, Some(removed)));
        Some(removed)
    }

    /// The values, in no particular order. One may come more than once.
    pub(crate) fn values(&self) -> impl Iterator<Item = V> {
        self.changed_since(Checkpoint::default()).filter_map(|name| self.get(name))
    }

    /// The names that have changed since a checkpoint, latest first.
    pub(crate) fn changed_since(
        &self,
        Checkpoint(length): Checkpoint,
    ) -> impl Iterator<Item = NameId> {
        self.trail[length..].iter().rev().map(|&(name, _)| name)
    }

    pub(crate) fn checkpoint(&self) -> Checkpoint {
        Checkpoint(self.trail.len())
    }

    pub(crate) fn restore(&mut self, Checkpoint(length): Checkpoint) {
        for (name, replaced) in self.trail.drain(length..).rev() {
            self.entries[name.index()] = replaced;
        }
    }
}
