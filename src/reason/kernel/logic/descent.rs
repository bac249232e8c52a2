//! When an induction hypothesis may be used: at values whose measure is smaller.
//!
//! The size of a value is the number of its symbols. Where `l = (cons x k)` is known, `l` has one more than `x`
//! and `k` together, whatever those are. So `k` is smaller than `l`, and `(cons x nil)` is no larger. Of two natural
//! numbers, the one that arithmetic has shown to be less has fewer symbols.
//!
//! Or the measure is a call. A rule that applies to it has each call in its conditions and its result evaluated.
//! Those calls are below it, and that cannot go on for ever, since the rules terminate.

use rustc_hash::{FxHashMap, FxHashSet};

use super::closure::Closure;
use super::statement::Atom;
use super::terms::{TermBank, TermId, TermIds};
use crate::reason::kernel::side_condition::is_met;

/// A size is counted no further. That also ends the count where the facts have a cycle, as `x = (s x)` is.
const MOST_SYMBOLS: usize = 10_000;

/// What is known of the size of a value.
#[derive(Default)]
struct Size {
    /// Each unknown subterm is counted as the one symbol that it has at least.
    symbols: usize,
    /// How often each subterm occurs whose constructor is not known, by the root of its class.
    unknown: FxHashMap<TermId, usize>,
}

/// How one size compares with another, whatever their unknown subterms are.
enum Change {
    Smaller,
    NoLarger,
    MaybeLarger,
}

/// An instance of a rule whose conditions hold.
pub(super) struct Application {
    pub(super) call: TermId,
    /// The instances of the rule's own calls. A call within the value of a variable is none of them.
    pub(super) callees: TermIds,
}

/// Whether `after` is below `before` in the lexicographic order of sizes.
pub(super) fn is_smaller(
    after: &[TermId],
    before: &[TermId],
    facts: &mut Closure,
    terms: &TermBank,
) -> bool {
    for &term in after.iter().chain(before) {
        facts.meet(term, terms);
    }
    for (&after, &before) in after.iter().zip(before) {
        if facts.is_less(after, before) {
            return true;
        }
        let Some(after) = Size::of(after, facts, terms) else { return false };
        let Some(before) = Size::of(before, facts, terms) else { return false };
        match after.change_from(&before) {
            Change::Smaller => return true,
            Change::NoLarger => {}
            Change::MaybeLarger => return false,
        }
    }
    false
}

/// Whether the evaluation of the call `before` comes upon the call `after`, by the rules that have been `applied`.
pub(super) fn is_called(
    after: TermId,
    before: TermId,
    applied: &[Application],
    facts: &mut Closure,
    terms: &TermBank,
) -> bool {
    let mut below = FxHashSet::default();
    let mut callers = vec![before];
    while let Some(caller) = callers.pop() {
        for Application { call, callees } in applied {
            if is_same_call(*call, caller, facts, terms) {
                callers.extend(callees.iter().filter(|&&callee| below.insert(callee)));
            }
        }
    }
    below.into_iter().any(|call| is_same_call(call, after, facts, terms))
}

/// To have the same value is not enough: the function and the arguments must be the same.
fn is_same_call(first: TermId, second: TermId, facts: &mut Closure, terms: &TermBank) -> bool {
    let mut pairs = terms.arguments(first).iter().zip(terms.arguments(second));
    terms.is_call(first)
        && is_met(terms.head(first) == terms.head(second))
        && is_met(pairs.all(|(&one, &other)| facts.implies(Atom::Equal([one, other]), terms)))
}

impl Size {
    fn of(term: TermId, facts: &Closure, terms: &TermBank) -> Option<Size> {
        let mut size = Size::default();
        let mut pending = vec![term];
        while let Some(subterm) = pending.pop() {
            size.symbols += 1;
            if size.symbols == MOST_SYMBOLS {
                return None;
            }
            match facts.shape(subterm) {
                Some(shape) => pending.extend(terms.arguments(shape)),
                None => *size.unknown.entry(facts.root(subterm)).or_default() += 1,
            }
        }
        Some(size)
    }

    fn change_from(&self, before: &Size) -> Change {
        let occurs_before = |(subterm, count)| before.unknown.get(subterm) >= Some(count);
        if !is_met(self.unknown.iter().all(occurs_before)) {
            Change::MaybeLarger
        } else if is_met(self.symbols < before.symbols) {
            Change::Smaller
        } else if is_met(self.symbols == before.symbols) {
            Change::NoLarger
        } else {
            Change::MaybeLarger
        }
    }
}
