//! The functions of the bundled `nat`, computed directly on numbers.
//!
//! Where there is no answer here, as for a division by zero or a stuck argument, the function's
//! rules are tried as usual.

use dashu_int::UBig;
use dashu_int::ops::{BitTest, Gcd};

use super::heap::HeapValue;
use super::number::Scale;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Operation {
    Add,
    Subtract,
    Multiply,
    Divide,
    Remainder,
    Power,
    Factorial,
    Gcd,
    Min,
    Max,
    AtMost,
    Less,
    AtLeast,
    Greater,
    IsEven,
    IsOdd,
}

/// An operation, with what it takes to apply it to values.
#[derive(Clone, Copy, Debug)]
pub(super) struct Arithmetic {
    pub(super) operation: Operation,
    pub(super) scale: Scale,
    /// The indices of `false` and `true` among the constants of the code.
    pub(super) truths: [u32; 2],
}

impl Arithmetic {
    /// The result of the operation, if both arguments and the result are small.
    #[inline(always)]
    pub(super) fn answer(
        self,
        [x, y]: [HeapValue; 2],
        constants: &[HeapValue],
    ) -> Option<HeapValue> {
        match self.operation.on_small([self.scale.small(x)?, self.scale.small(y)?])? {
            Answer::Number(number) => self.scale.value(number),
            Answer::Truth(truth) => Some(self.truth(truth, constants)),
        }
    }

    #[inline(always)]
    pub(super) fn truth(self, truth: bool, constants: &[HeapValue]) -> HeapValue {
        constants[self.truths[usize::from(truth)] as usize]
    }
}

pub(crate) enum Answer<N> {
    Number(N),
    Truth(bool),
}

impl Operation {
    /// The operation that computes the library's function `name`. The other functions, such as
    /// `lcm`, are a few calls of these.
    pub(super) fn named(name: &str) -> Option<Operation> {
        Some(match name {
            "+" => Operation::Add,
            "-" => Operation::Subtract,
            "*" => Operation::Multiply,
            "div" => Operation::Divide,
            "mod" => Operation::Remainder,
            "pow" => Operation::Power,
            "factorial" => Operation::Factorial,
            "gcd" => Operation::Gcd,
            "min" => Operation::Min,
            "max" => Operation::Max,
            "<=" => Operation::AtMost,
            "<" => Operation::Less,
            ">=" => Operation::AtLeast,
            ">" => Operation::Greater,
            "evenp" => Operation::IsEven,
            "oddp" => Operation::IsOdd,
            _ => return None,
        })
    }

    /// Whether it gives a truth value, and not a number.
    pub(crate) fn is_predicate(self) -> bool {
        matches!(self.on_small([1, 1]), Some(Answer::Truth(_)))
    }

    /// Applies the operation to machine words. A unary operation is given its argument twice. Gives
    /// `None` if there is no answer, and also for the rare operations, which are left to
    /// [`on_large`](Self::on_large).
    #[inline(always)]
    pub(super) fn on_small(self, [x, y]: [u32; 2]) -> Option<Answer<u64>> {
        Some(match self {
            Operation::Add => Answer::Number(u64::from(x) + u64::from(y)),
            Operation::Subtract => Answer::Number(x.saturating_sub(y).into()),
            Operation::Multiply => Answer::Number(u64::from(x) * u64::from(y)),
            Operation::Divide => Answer::Number(x.checked_div(y)?.into()),
            Operation::Remainder => Answer::Number(x.checked_rem(y)?.into()),
            Operation::Power | Operation::Factorial | Operation::Gcd => return None,
            Operation::Min => Answer::Number(x.min(y).into()),
            Operation::Max => Answer::Number(x.max(y).into()),
            Operation::AtMost => Answer::Truth(x <= y),
            Operation::Less => Answer::Truth(x < y),
            Operation::AtLeast => Answer::Truth(x >= y),
            Operation::Greater => Answer::Truth(x > y),
            Operation::IsEven => Answer::Truth(x % 2 == 0),
            Operation::IsOdd => Answer::Truth(x % 2 == 1),
        })
    }

    /// An upper bound on the bits of the answer, which is not many times too large.
    pub(crate) fn most_bits(self, [x, y]: &[UBig; 2]) -> usize {
        let times_y =
            |bits: usize| usize::try_from(y).map_or(usize::MAX, |y| y.saturating_mul(bits));
        match self {
            Operation::Power if x.bit_len() <= 1 => 1,
            Operation::Power => times_y((x - 1u8).bit_len()).saturating_add(1),
            Operation::Factorial => times_y(x.bit_len()).saturating_add(1),
            _ => x.bit_len() + y.bit_len() + 1,
        }
    }

    /// Applies the operation to numbers of any size. The caller must have made sure, by
    /// [`most_bits`](Self::most_bits), that the answer fits in memory.
    pub(crate) fn on_large(self, [x, y]: [UBig; 2]) -> Option<Answer<UBig>> {
        Some(match self {
            Operation::Add => Answer::Number(x + y),
            Operation::Subtract => Answer::Number(if x > y { x - y } else { UBig::ZERO }),
            Operation::Multiply => Answer::Number(x * y),
            Operation::Divide | Operation::Remainder if y.is_zero() => return None,
            Operation::Divide => Answer::Number(x / y),
            Operation::Remainder => Answer::Number(x % y),
            Operation::Power if x.bit_len() <= 1 && !y.is_zero() => Answer::Number(x),
            Operation::Power => Answer::Number(x.pow(usize::try_from(y).ok()?)),
            Operation::Factorial => Answer::Number(product(1, u64::try_from(x).ok()?)),
            Operation::Gcd => Answer::Number(if y.is_zero() { x } else { x.gcd(y) }),
            Operation::Min => Answer::Number(x.min(y)),
            Operation::Max => Answer::Number(x.max(y)),
            Operation::AtMost => Answer::Truth(x <= y),
            Operation::Less => Answer::Truth(x < y),
            Operation::AtLeast => Answer::Truth(x >= y),
            Operation::Greater => Answer::Truth(x > y),
            Operation::IsEven => Answer::Truth(!x.bit(0)),
            Operation::IsOdd => Answer::Truth(x.bit(0)),
        })
    }
}

/// The product of the numbers from `first` to `last`. Halving the range keeps the two factors of
/// each multiplication alike in size, which is much faster.
fn product(first: u64, last: u64) -> UBig {
    if last < first + 8 {
        return (first..=last).fold(UBig::ONE, |product, factor| product * factor);
    }
    let middle = first.midpoint(last);
    product(first, middle) * product(middle + 1, last)
}
