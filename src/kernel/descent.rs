//! When a hypothesis may be used: at values whose measure is smaller.
//!
//! The size of a value is its symbols. Where `l = (cons x k)` is known, `l` has one more than `x` and `k`
//! together, whatever those are. So `k` is smaller than `l`, and `(cons x nil)` is no larger.

use std::cmp::Ordering;

use rustc_hash::FxHashMap;

use super::closure::Closure;
use super::terms::{Id, Terms};

const MOST_SYMBOLS: usize = 10_000;

/// What is known of the size of a value.
#[derive(Default)]
struct Size {
    /// Each unknown part is counted as the one symbol that it has at least.
    symbols: usize,
    unknown_parts: FxHashMap<Id, usize>,
}

/// Whether `after` is below `before` in the lexicographic order of sizes.
pub(super) fn descends(after: &[Id], before: &[Id], facts: &mut Closure, terms: &Terms) -> bool {
    after.iter().chain(before).for_each(|&term| _ = facts.class(term, terms));
    let changes = after.iter().zip(before).map(|(&after, &before)| {
        Size::of(after, facts, terms)?.at_most(&Size::of(before, facts, terms)?)
    });
    changes.into_iter().find(|&change| change != Some(Ordering::Equal))
        == Some(Some(Ordering::Less))
}

impl Size {
    fn of(term: Id, facts: &mut Closure, terms: &Terms) -> Option<Size> {
        let (mut size, mut pending) = (Size::default(), vec![term]);
        while let Some(part) = pending.pop().filter(|_| size.symbols < MOST_SYMBOLS) {
            size.symbols += 1;
            match facts.shape(part) {
                Some(shape) => pending.extend(terms.arguments(shape)),
                None => *size.unknown_parts.entry(facts.class(part, terms)).or_default() += 1,
            }
        }
        (size.symbols < MOST_SYMBOLS).then_some(size)
    }

    /// `Less` if it is sure to be smaller than `other`, and `Equal` if only sure to be no larger.
    fn at_most(&self, other: &Size) -> Option<Ordering> {
        let mut parts = self.unknown_parts.iter();
        let has_no_more = parts.all(|(part, count)| other.unknown_parts.get(part) >= Some(count));
        Some(self.symbols.cmp(&other.symbols)).filter(|order| has_no_more && order.is_le())
    }
}
