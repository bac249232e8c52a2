//! "else"-removal: the `else` becomes a case that says of each other case that one of its
//! conditions fails.
//!
//! ```text
//! (case (a b) M₁ (c) M₂ else M₃) → (case (a b) M₁ (c) M₂ ((or (not a) (not b)) (or (not c))) M₃)
//! ```

use bumpalo::Bump;

use crate::translate::syntax::tree::{Case, Condition, MetaTerm};

pub(super) const NAME: &str = r#""else"-removal"#;

pub(super) fn remove<'a>(meta_term: MetaTerm<'a>, arena: &'a Bump) -> MetaTerm<'a> {
    match meta_term.map_bodies(arena, |body| remove(body, arena)) {
        MetaTerm::Case { cases, otherwise: Some(&body) } => {
            let failures = cases.iter().map(|case| Condition::failure(case.conditions, arena));
            let conditions = arena.alloc_slice_fill_iter(failures);
            let last = Case { conditions, body };
            let cases = arena.alloc_slice_fill_with(cases.len() + 1, |index| {
                cases.get(index).copied().unwrap_or(last)
            });
            MetaTerm::Case { cases, otherwise: None }
        }
        other => other,
    }
}
