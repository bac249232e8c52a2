//! Finds the known names that a written one is one slip away from.

use crate::base::budget::Budget;
use crate::base::term::Symbol;

/// Any shorter name is one typo away from too many others.
pub(super) const SHORTEST: usize = 3;

/// Names to look for near misses in, with a budget that keeps the time linear in their number.
pub(super) struct Dictionary {
    names: Vec<Symbol>,
    budget: Budget,
}

impl Dictionary {
    pub(super) fn new(names: impl Iterator<Item = Symbol>) -> Dictionary {
        let names: Vec<Symbol> = names.filter(|name| name.as_str().len() >= SHORTEST).collect();
        Dictionary { budget: Budget::new(1_000_000 + 50 * names.len() as u64), names }
    }

    /// The names that are one typo away from `written`. There are none once the budget is spent.
    pub(super) fn neighbours(&self, written: Symbol) -> impl Iterator<Item = Symbol> {
        let is_searched = written.as_str().chars().count() >= SHORTEST
            && self.budget.spend(self.names.len() as u64).is_ok();
        let names = if is_searched { &self.names[..] } else { &[] };
        names.iter().copied().filter(move |known| is_one_typo(written.as_str(), known.as_str()))
    }
}

/// Whether one letter is added, dropped or changed, or two are swapped. A digit or a sign is no slip:
/// `state1`, `state'` and `<=` differ from their neighbours on purpose.
fn is_one_typo(written: &str, known: &str) -> bool {
    if written.len().abs_diff(known.len()) > char::MAX.len_utf8() {
        return false;
    }
    // Only what lies between the common prefix and the common suffix matters.
    let mut written = written.chars();
    let mut known = known.chars();
    while written.clone().next().is_some_and(|first| known.as_str().starts_with(first)) {
        written.next();
        known.next();
    }
    while written.clone().next_back().is_some_and(|last| known.as_str().ends_with(last)) {
        written.next_back();
        known.next_back();
    }
    let is_letter = |character: char| character.is_alphabetic() || matches!(character, '-' | '_');
    if !written.clone().chain(known.clone()).all(is_letter) {
        return false;
    }
    match (written.clone().count(), known.clone().count()) {
        (0, 1) | (1, 0) | (1, 1) => true,
        (2, 2) => written.eq(known.rev()),
        _ => false,
    }
}
