//! Splitting: each case becomes a macro-rule of its own.
//!
//! ```text
//! (macro-rule T (case CASE₁ ... CASEₙ))  →  (macro-rule T (case CASE₁)) ... (macro-rule T (case CASEₙ))
//! ```
//!
//! From here on a match may change the left-hand side of its path alone. Nothing is copied: the
//! macro-rules share the left-hand side as they share the atoms that they begin with.

use super::case_in_case::{Flat, Paths};
use crate::translate::syntax::tree::Expr;

pub(super) const NAME: &str = "splitting";

/// One macro-rule for each path.
#[derive(Clone, Copy)]
pub(super) struct Split<'a> {
    pub(super) head: &'a Expr<'a>,
    pub(super) paths: Paths<'a>,
    /// Whether each result stands in a `case`, be it one with no condition.
    pub(super) has_case: bool,
}

pub(super) fn split<'a>(head: &'a Expr<'a>, body: Flat<'a>) -> Split<'a> {
    match body {
        Flat::Term(paths) => Split { head, paths, has_case: false },
        Flat::Case(paths) => Split { head, paths, has_case: true },
    }
}
