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
        let PathStep::Atom(atom) = step else {
            paths.push(step);
            continue;
        };
        let in_its_place = |kind| PathStep::Atom(arena.alloc(atom.with(kind)));
        match atom.kind {
            AtomKind::Match { operator: MatchOperator::At, variable, pattern } => {
                let operator = MatchOperator::AtAt;
                paths.push(in_its_place(AtomKind::Match { operator, variable, pattern }));
                if !pattern.mentions(variable.symbol()) {
                    let author = LetAuthor::AtRemoval;
                    paths.push(in_its_place(AtomKind::Let { term: pattern, variable, author }));
                }
            }
            AtomKind::MatchTerm { term, pattern } => {
                paths.push(in_its_place(AtomKind::Binding { term, pattern }));
            }
            _ => paths.push(step),
        }
    }
    Split { paths: paths.into_bump_slice(), ..split }
}
