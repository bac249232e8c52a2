//! "if"-removal: `(if N-C-LIST M₁ M₂) → (case N-C-LIST M₁ else M₂)`.

use bumpalo::Bump;

use crate::translate::syntax::tree::MetaTerm;

pub(super) const NAME: &str = r#""if"-removal"#;

pub(super) fn remove<'a>(meta_term: MetaTerm<'a>, arena: &'a Bump) -> MetaTerm<'a> {
    match meta_term.map_bodies(arena, |body| remove(body, arena)) {
        MetaTerm::If { then, otherwise } => {
            MetaTerm::Case { cases: std::slice::from_ref(then), otherwise: Some(otherwise) }
        }
        other => other,
    }
}
