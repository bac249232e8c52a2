//! What ends a piece of straight-line code: a clause fails, or needs a test whose outcome is not
//! known.

use super::TooWide;
use super::knowledge::Question;
use crate::base::term::Symbol;
use crate::eval::code::Register;
use crate::eval::number::Scale;

/// Why a clause does not reach its result here.
pub(super) enum Blocked {
    /// The clause is known not to apply.
    Fails,
    /// The clause must know whether the register has this symbol at its top.
    Inspect(Register, Symbol),
    /// The clause must know which constructor of this symbol's sort the register has, if any.
    Identify(Register, Symbol),
    /// The clause must know the answer to this question.
    Ask(Question),
    /// The clause must know which of two numbers is greater.
    Compare([Register; 2], Scale),
    TooWide,
}

impl From<TooWide> for Blocked {
    fn from(TooWide: TooWide) -> Blocked {
        Blocked::TooWide
    }
}
