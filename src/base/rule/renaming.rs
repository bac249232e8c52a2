//! Comparing rules up to the names of their variables.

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

/// Reads terms in that way. It is kept between rules for its memory.
#[derive(Default)]
pub(crate) struct Numbering(FxHashMap<Symbol, usize>);

impl Numbering {
    /// The same for any two rules that [`Likeness`] finds alike in their premises.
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
        rule.conditions.iter().for_each(|condition| condition.relation().hash(&mut hasher));
        for premise in rule.premises() {
            premise
                .stored_subterms()
                .for_each(|term| self.token(term, &is_renamable).hash(&mut hasher));
        }
        hasher.finish()
    }

    /// The same for any two rules that differ only in the names of their variables.
    pub(crate) fn hash_whole(&mut self, rule: &Rule) -> u64 {
        let mut hasher = FxHasher::default();
        self.hash_premises(rule, |_| true).hash(&mut hasher);
        rule.rhs.stored_subterms().for_each(|term| self.token(term, &|_| true).hash(&mut hasher));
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
        let (mut first_names, mut second_names) = (Numbering::default(), Numbering::default());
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
