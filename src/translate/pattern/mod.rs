//! Patterns: which calls they match, and which they leave.
//!
//! `matrix` is the one place where patterns are taken apart. The evaluator's decision trees are
//! built on it, and so is `split`, which serves both `:owise` and the check for completeness.
//! `complement` says what it means that a rule does not apply, and `binding` when an equation is a match.

pub(crate) mod binding;
pub(crate) mod complement;
mod matrix;
pub(crate) mod split;

pub(crate) use binding::Action;
pub(crate) use matrix::{Matrices, Matrix, Position};

use crate::base::stack::deep;
use crate::base::term::Term;

/// Whether the two have a common instance, if no variable is repeated.
pub(crate) fn may_match(pattern: &Term, call: &Term) -> bool {
    if pattern.is_variable() || call.is_variable() {
        return true;
    }
    if let Some(is_same) = pattern.is_same_numeral(call) {
        return is_same;
    }
    let mut pairs = pattern.arguments().iter().zip(call.arguments());
    pattern.head() == call.head()
        && deep(|| pairs.all(|(pattern, argument)| may_match(pattern, argument)))
}
