//! "not"-removal: a negation moves inwards until it meets another, or an atom.
//!
//! ```text
//! (not (not c))      → c
//! (not (and c ...))  → (or (not c) ...)       and so for or, and* and or*
//! (not (= u v))      → (# u v)                and back
//! ```

use bumpalo::Bump;

use crate::base::stack::deep;
use crate::translate::syntax::tree::{Atom, AtomKind, Condition, MetaTerm, Polarity};

pub(super) const NAME: &str = r#""not"-removal"#;

/// `atom`, or its negation.
pub(super) fn signed<'a>(atom: &'a Atom<'a>, polarity: Polarity, arena: &'a Bump) -> &'a Atom<'a> {
    let negation = match (polarity, atom.kind) {
        (Polarity::Positive, _) => return atom,
        (_, AtomKind::Equal(left, right)) => AtomKind::Unequal(left, right),
        (_, AtomKind::Unequal(left, right)) => AtomKind::Equal(left, right),
        _ => unreachable!("predicates and negated matches are gone, and `def` cannot be negated"),
    };
    arena.alloc(atom.with(negation))
}

pub(super) fn remove<'a>(meta_term: MetaTerm<'a>, arena: &'a Bump) -> MetaTerm<'a> {
    meta_term.map_conditions(arena, &|condition| inwards(condition, Polarity::Positive, arena))
}

fn inwards<'a>(condition: Condition<'a>, polarity: Polarity, arena: &'a Bump) -> Condition<'a> {
    match condition {
        Condition::Atom(atom) => Condition::Atom(signed(atom, polarity, arena)),
        Condition::Not(&operand, _) => deep(|| inwards(operand, polarity.flipped(), arena)),
        Condition::Junction(connective, operands, _) => {
            let operands = operands.iter().map(|&operand| inwards(operand, polarity, arena));
            let connective = polarity.choose(connective, connective.dual());
            Condition::junction(connective, deep(|| arena.alloc_slice_fill_iter(operands)))
        }
    }
}
