//! "case-with-empty-condition"-removal: `(macro-rule T₁ (case () T₂)) → (macro-rule T₁ T₂)`.
//!
//! A clause has no `case` to remove: with no guards, it is unconditional. So only the trace can
//! tell this pass from the one before.

pub(super) const NAME: &str = r#""case-with-empty-condition"-removal"#;
