//! The [memo](crate::eval::memo) of this interpreter, which lasts for one evaluation.

use rustc_hash::FxHashMap;

use super::operators::Operator;
use super::value::CanonicalValue;
use crate::eval::heap::Tag;
use crate::eval::memo::SIDE;

pub(super) type Memo = FxHashMap<Call, Answered>;

/// A function on numbers, with its first and its last argument.
#[derive(PartialEq, Eq, Hash)]
pub(super) struct Call(Tag, [u64; 2]);

pub(super) struct Answered {
    pub(super) result: CanonicalValue,
    pub(super) steps: u64,
}

impl Call {
    /// The key of `term` in the memo. There is none unless its `operator` has a memo, and its
    /// arguments are among the smallest numbers.
    #[inline]
    pub(super) fn of(term: &CanonicalValue, operator: &Operator) -> Option<Call> {
        if !operator.has_memo {
            return None;
        }
        let small = |argument: &CanonicalValue| match *argument {
            CanonicalValue::Number(_, number) if number < SIDE.into() => Some(number),
            _ => None,
        };
        let arguments = term.arguments();
        Some(Call(term.tag(), [small(arguments.first()?)?, small(arguments.last()?)?]))
    }
}
