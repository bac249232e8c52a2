//! Comparing rules up to the names of their variables.
//!
//! Variables are numbered in the order of their first appearance. So `(f x y x)` and `(f b a b)`
//! both read `f 0 1 0`, and `(f x x y)` reads `f 0 0 1`.

use std::hash::{Hash, Hasher};

use rustc_hash::{FxHashMap, FxHasher};

use super::{Condition, Rule};
use crate::base::term::{Symbol, Term};

/// A symbol of a term, with each renamable variable replaced by its order of first appearance.
#[derive(PartialEq, Eq, Hash)]
enum Token {
    Name(Symbol),
    Variable(usize),
}

/// The number of each variable seen so far. One value serves many rules, to save allocations.
#[derive(Default)]
pub(crate) struct Numbering(FxHashMap<Symbol, usize>);

impl Numbering {
    /// A hash that is the same for any two rules that [`Likeness`] finds alike in their premises.
    pub(crate) fn hash_premises(
        &mut self,
        rule: &Rule,
        is_renamable: impl Fn(Symbol) -> bool,
    ) -> u64 {
        // Clearing takes time for the room that the largest rule so far has needed.
        const MOST_ROOM_KEPT: usize = 64;
        self.0.clear();
        self.0.shrink_to(MOST_ROOM_KEPT);
        let mut hasher = FxHasher::default();
        for condition in &rule.conditions {
            condition.relation().hash(&mut hasher);
        }
        for premise in rule.premises() {
            for subterm in premise.stored_subterms() {
                self.token(subterm, &is_renamable).hash(&mut hasher);
            }
        }
        hasher.finish()
    }

    /// A hash that is the same for any two rules that differ only in the names of their variables.
    pub(crate) fn hash_whole(&mut self, rule: &Rule) -> u64 {
        let mut hasher = FxHasher::default();
        self.hash_premises(rule, |_| true).hash(&mut hasher);
        for subterm in rule.rhs.stored_subterms() {
            self.token(subterm, &|_| true).hash(&mut hasher);
        }
        hasher.finish()
    }

    fn token(&mut self, term: &Term, is_renamable: &impl Fn(Symbol) -> bool) -> Token {
        if term.is_variable() && is_renamable(term.head()) {
            let next = self.0.len();
            Token::Variable(*self.0.entry(term.head()).or_insert(next))
        } else {
            Token::Name(term.head())
        }
    }
}

/// How much of two rules one renaming of variables makes equal.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Likeness {
    None,
    /// The left-hand sides and the conditions, but not the results.
    Premises,
    Whole,
}

impl Likeness {
    pub(crate) fn of(
        first: &Rule,
        second: &Rule,
        is_renamable: impl Fn(Symbol) -> bool,
    ) -> Likeness {
        let mut first_names = Numbering::default();
        let mut second_names = Numbering::default();
        let mut alike = |first: &Term, second: &Term| {
            let first = first.stored_subterms().map(|term| first_names.token(term, &is_renamable));
            first.eq(second.stored_subterms().map(|term| second_names.token(term, &is_renamable)))
        };
        let relations = |rule| Rule::conditions(rule).iter().map(Condition::relation);
        if !relations(first).eq(relations(second))
            || !first.premises().zip(second.premises()).all(|(a, b)| alike(a, b))
        {
            Likeness::None
        } else if alike(&first.rhs, &second.rhs) {
            Likeness::Whole
        } else {
            Likeness::Premises
        }
    }
}
