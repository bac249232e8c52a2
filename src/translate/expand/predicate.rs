//! "Predicate"-removal: `PRED-ATOM → (= PRED-ATOM true)`.

use bumpalo::Bump;

use crate::translate::resolve::Names;
use crate::translate::syntax::tree::{Atom, AtomKind, MetaTerm};

pub(super) const NAME: &str = r#""predicate"-removal"#;

pub(super) fn remove<'a>(meta_term: MetaTerm<'a>, names: &Names, arena: &'a Bump) -> MetaTerm<'a> {
    let as_equation = |atom: &'a Atom<'a>| match atom.kind {
        AtomKind::Predicate(predicate) => {
            let truth = arena.alloc(names.truth(atom.span));
            &*arena.alloc(atom.with(AtomKind::Equal(predicate, truth)))
        }
        _ => atom,
    };
    meta_term.map_conditions(arena, &|condition| condition.map_atoms(arena, &as_equation))
}
