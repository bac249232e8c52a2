//! When a hypothesis may be used: at values whose measure is smaller.
//!
//! The size of a value is its symbols. Where `l = (cons x k)` is known, `l` has one more than `x` and `k`
//! together, whatever those are. So `k` is smaller than `l`, and `(cons x nil)` is no larger.
//!
//! Or the measure is a call. A rule that applies to it has each call in its conditions and its result evaluated.
//! Those are below it, and that cannot go on for ever, since the rules terminate.

use std::cmp::Ordering;

use rustc_hash::{FxHashMap, FxHashSet};

use super::closure::Closure;
use super::terms::{TermBank, TermId, TermIds};

const MOST_SYMBOLS: usize = 10_000;

/// What is known of the size of a value.
#[derive(Default)]
struct Size {
    /// Each unknown part is counted as the one symbol that it has at least.
    symbols: usize,
    unknown_parts: FxHashMap<TermId, usize>,
}

/// Whether `after` is below `before` in the lexicographic order of sizes.
pub(super) fn is_smaller(
    after: &[TermId],
    before: &[TermId],
    facts: &mut Closure,
    terms: &TermBank,
) -> bool {
    after.iter().chain(before).for_each(|&term| _ = facts.class(term, terms));
    let changes = after.iter().zip(before).map(|(&after, &before)| {
        Size::of(after, facts, terms)?.at_most(&Size::of(before, facts, terms)?)
    });
    changes.into_iter().find(|&change| change != Some(Ordering::Equal))
        == Some(Some(Ordering::Less))
}

/// An instance of a rule whose conditions hold.
pub(super) struct Application {
    pub(super) call: TermId,
    /// The instances of the rule's own calls. A call within the value of a variable is none of them.
    pub(super) needs: TermIds,
}

/// Whether the evaluation of the call `before` comes upon the call `after`.
pub(super) fn is_needed(
    after: TermId,
    before: TermId,
    applied: &[Application],
    facts: &mut Closure,
    terms: &TermBank,
) -> bool {
    // To have the same value is not enough.
    let mut is_same_call = |first: TermId, second: TermId| {
        let mut pairs = terms.arguments(first).iter().zip(terms.arguments(second));
        terms.op(first).is_some()
            && terms.op(first) == terms.op(second)
            && pairs.all(|(&one, &other)| facts.are_equal([one, other], terms))
    };
    let (mut below, mut callers) = (FxHashSet::default(), vec![before]);
    while let Some(caller) = callers.pop() {
        let applications =
            applied.iter().filter(|application| is_same_call(application.call, caller));
        callers.extend(
            applications
                .flat_map(|application| &application.needs)
                .filter(|&&call| below.insert(call)),
        );
    }
    below.into_iter().any(|call| is_same_call(call, after))
}

impl Size {
    fn of(term: TermId, facts: &mut Closure, terms: &TermBank) -> Option<Size> {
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
