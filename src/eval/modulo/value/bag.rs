//! The operands of an associative and commutative operator: a persistent multiset. Adding, removing
//! or finding one element takes logarithmic time, and so does finding one that is there twice.

use std::cmp::Ordering;

use imbl::shared_ptr::RcK;
use imbl::{GenericOrdMap, GenericOrdSet};

use super::CanonicalValue;

#[derive(Clone, Default)]
pub(in crate::eval::modulo) struct Bag {
    counts: GenericOrdMap<CanonicalValue, u64, RcK>,
    /// The elements whose count is at least 2.
    repeated: GenericOrdSet<CanonicalValue, RcK>,
    /// The sum of the counts.
    len: u64,
    /// How many of the distinct elements are stuck.
    stuck: usize,
}

impl Bag {
    /// About what a bag takes beside the one that it was made from.
    pub(in crate::eval::modulo) const BYTES_OF_A_CHANGE: usize = 1024;

    pub(in crate::eval::modulo) fn len(&self) -> u64 {
        self.len
    }

    pub(in crate::eval::modulo) fn distinct(&self) -> usize {
        self.counts.len()
    }

    pub(in crate::eval::modulo) fn is_stuck(&self) -> bool {
        self.stuck > 0
    }

    pub(in crate::eval::modulo) fn count(&self, element: &CanonicalValue) -> u64 {
        self.counts.get(element).copied().unwrap_or(0)
    }

    pub(in crate::eval::modulo) fn iter(&self) -> impl Iterator<Item = (&CanonicalValue, u64)> {
        self.counts.iter().map(|(element, &count)| (element, count))
    }

    /// The distinct elements from `least` on that may be there so many `times`. For more than once,
    /// those are the repeated ones.
    pub(in crate::eval::modulo) fn candidates(
        &self,
        least: CanonicalValue,
        times: u64,
    ) -> impl Iterator<Item = &CanonicalValue> {
        // The two ranges differ in type, so both are chained, and one is absent.
        let only_repeated = times > 1;
        let all = (!only_repeated)
            .then(|| self.counts.range(least.clone()..).map(|(element, _)| element));
        let repeated = only_repeated.then(|| self.repeated.range(least..));
        all.into_iter().flatten().chain(repeated.into_iter().flatten())
    }

    /// Adds `element` so many `times`. A count saturates, since no term of that size could be
    /// printed.
    pub(in crate::eval::modulo) fn add(&mut self, element: &CanonicalValue, times: u64) {
        let count = self.counts.entry(element.clone()).or_insert(0);
        let before = std::mem::replace(count, count.saturating_add(times));
        self.len = self.len.saturating_add(times);
        self.stuck += usize::from(before == 0 && element.traits().is_stuck);
        if before < 2 && *count >= 2 {
            self.repeated.insert(element.clone());
        }
    }

    /// Removes `element` so many `times`. It must be there that often.
    pub(in crate::eval::modulo) fn remove(&mut self, element: &CanonicalValue, times: u64) {
        let before = self.count(element);
        self.len = self.len.saturating_sub(times);
        if before == times {
            self.counts.remove(element);
            self.stuck -= usize::from(element.traits().is_stuck);
        } else {
            self.counts.insert(element.clone(), before - times);
        }
        if before >= 2 && before - times < 2 {
            self.repeated.remove(element);
        }
    }
}

impl Ord for Bag {
    fn cmp(&self, other: &Bag) -> Ordering {
        self.len.cmp(&other.len).then_with(|| self.iter().cmp(other.iter()))
    }
}

impl PartialOrd for Bag {
    fn partial_cmp(&self, other: &Bag) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Bag {
    fn eq(&self, other: &Bag) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for Bag {}
