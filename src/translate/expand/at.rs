//! "@"-removal.
//!
//! ```text
//! (@ V P)  →  (@@ V P)              if V occurs in P
//! (@ V P)  →  (@@ V P) (let P V)    if not
//! (@ T P)  →  (= T P)               if T is no variable
//! ```

use bumpalo::Bump;
use bumpalo::collections::Vec as ArenaVec;

use super::paths::PathStep;
use super::splitting::Split;
use crate::translate::syntax::tree::{AtomKind, LetAuthor, MatchOperator};

pub(super) const NAME: &str = r#""@"-removal"#;

pub(super) fn remove<'a>(split: Split<'a>, arena: &'a Bump) -> Split<'a> {
    let mut paths = ArenaVec::with_capacity_in(split.paths.len() + 16, arena);
    for &step in split.paths {
        if let PathStep::Atom(atom) = step
            && let AtomKind::Match { operator: MatchOperator::At, variable, pattern } = atom.kind
        {
            let mut push = |kind| paths.push(PathStep::Atom(arena.alloc(atom.with(kind))));
            push(AtomKind::Match { operator: MatchOperator::AtAt, variable, pattern });
            if !pattern.mentions(variable.symbol()) {
                push(AtomKind::Let { term: pattern, variable, author: LetAuthor::AtRemoval });
            }
        } else if let PathStep::Atom(atom) = step
            && let AtomKind::MatchTerm { term, pattern } = atom.kind
        {
            paths.push(PathStep::Atom(arena.alloc(atom.with(AtomKind::Binding { term, pattern }))));
        } else {
            paths.push(step);
        }
    }
    Split { paths: paths.into_bump_slice(), ..split }
}
