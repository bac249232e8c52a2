//! "case-with-empty-condition"-removal: `(macro-rule T₁ (case () T₂)) → (macro-rule T₁ T₂)`.

use crate::rule::{Condition, Origin, Rule, RuleKind};
use crate::term::Term;

pub(super) const NAME: &str = r#""case-with-empty-condition"-removal"#;

/// `(macro-rule LHS (case CONDITIONS RHS))`, with nothing but basic atoms.
pub(super) struct Elementary {
    pub(super) lhs: Term,
    pub(super) conditions: Box<[Condition]>,
    pub(super) rhs: Term,
    pub(super) origin: Origin,
}

/// A [`Rule`] has no `case` to keep: with no conditions, it is unconditional.
pub(super) fn remove(
    Elementary { lhs, conditions, rhs, origin }: Elementary,
    kind: RuleKind,
) -> Rule {
    Rule { lhs, rhs, conditions, kind, origin }
}
