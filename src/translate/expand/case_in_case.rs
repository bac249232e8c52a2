//! "case-in-case"-removal: each inner case takes the outer conditions before its own.
//!
//! ```text
//! (case (p) (case (a) M₁ (b) M₂))  →  (case (p a) M₁ (p b) M₂)
//! ```

use bumpalo::Bump;
use bumpalo::collections::Vec as ArenaVec;

use super::connectives::{Cases, Nested};
use super::paths::PathStep;
use crate::base::stack::deep;
use crate::translate::syntax::tree::Expr;

pub(super) const NAME: &str = r#""case-in-case"-removal"#;

/// Lists of atoms, each with the term that it leads to.
pub(super) type Paths<'a> = &'a [PathStep<'a, &'a Expr<'a>>];

/// A meta-term with at most one `case`.
#[derive(Clone, Copy)]
pub(super) enum Flat<'a> {
    /// A bare term is one path, with no atom.
    Term(Paths<'a>),
    Case(Paths<'a>),
}

pub(super) fn remove<'a>(nested: Nested<'a>, arena: &'a Bump) -> Flat<'a> {
    let mut paths = ArenaVec::with_capacity_in(64, arena);
    flatten(nested, &mut paths);
    match nested {
        Nested::Term(_) => Flat::Term(paths.into_bump_slice()),
        Nested::Case(_) => Flat::Case(paths.into_bump_slice()),
    }
}

/// Adds the lists of each case to `paths`, with the paths of its body in the place of each `End`.
fn flatten<'a>(nested: Nested<'a>, paths: &mut ArenaVec<'a, PathStep<'a, &'a Expr<'a>>>) {
    let cases = match nested {
        Nested::Term(term) => return paths.push(PathStep::End(term)),
        Nested::Case(cases) => cases,
    };
    for &Cases { lists, body } in cases {
        paths.push(PathStep::Open);
        for &step in lists {
            match step {
                PathStep::Atom(atom) => paths.push(PathStep::Atom(atom)),
                PathStep::Any(lists) => paths.push(PathStep::Any(lists)),
                PathStep::Open => paths.push(PathStep::Open),
                PathStep::Close => paths.push(PathStep::Close),
                PathStep::End(()) => deep(|| flatten(body, paths)),
            }
        }
        paths.push(PathStep::Close);
    }
}
