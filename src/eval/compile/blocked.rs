//! What stops straight code.

use super::TooWide;
use super::knowledge::Question;
use crate::base::term::Symbol;
use crate::eval::code::Register;
use crate::eval::number::Scale;

/// Why a clause does not reach its result here.
pub(super) enum Blocked {
    Fails,
    /// Does the register have this symbol at its top?
    Inspect(Register, Symbol),
    /// Which constructor of that symbol's sort does it have, if any?
    Identify(Register, Symbol),
    Ask(Question),
    /// It depends on which of two numbers is greater.
    Compare([Register; 2], Scale),
    TooWide,
}

impl From<TooWide> for Blocked {
    fn from(TooWide: TooWide) -> Blocked {
        Blocked::TooWide
    }
}
