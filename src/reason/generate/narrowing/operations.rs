//! The library's arithmetic, on numbers that are not chosen yet.
//!
//! Sums and multiples stay linear. `min`, `max` and `-` ask which operand is the larger, and a
//! quotient by a constant is a new unknown. Anything else needs the values of some unknowns.

use dashu_int::UBig;

use super::code::Slot;
use super::heap::Value;
use super::machine::{Frame, Machine};
use super::path::{Halt, Need};
use crate::eval::{Answer, Operation};
use crate::reason::generate::numbers::{Comparison, Linear, Sign};
use crate::reason::generate::statement::Builtin;

impl Machine<'_> {
    /// The value of a call of `builtin`. Gives `None` for a stuck argument or a division by zero,
    /// which are left to the rules.
    pub(super) fn compute(
        &mut self,
        builtin: Builtin,
        frame: Frame,
    ) -> Result<Option<Value>, Halt> {
        if let Some(truths) = builtin.truths {
            let Some(comparison) = self.comparison(builtin, frame)? else { return Ok(None) };
            let constructor = truths[usize::from(self.answer(comparison)?)];
            let fields = self.path.heap.add_block(&[], 0);
            return Ok(Some(Value::Constructed { constructor, fields }));
        }
        let Some([x, y]) = self.operands(frame)? else { return Ok(None) };
        let result = match builtin.operation {
            Operation::Add => x.plus_multiple(1, &y),
            Operation::Subtract if self.is_at_least(&x, &y)? => x.minus(&y),
            Operation::Subtract => Some(Linear::default()),
            Operation::Min => Some(if self.is_at_least(&y, &x)? { x } else { y }),
            Operation::Max => Some(if self.is_at_least(&y, &x)? { y } else { x }),
            Operation::Multiply => match x.as_constant() {
                Some(factor) => Linear::default().plus_multiple(factor, &y),
                None => Linear::default().plus_multiple(constant(&y)?, &x),
            },
            Operation::Divide | Operation::Remainder if constant(&y)? == 0 => return Ok(None),
            Operation::Divide => self.path.constraints.quotient(&x, constant(&y)?),
            Operation::Remainder => self.remainder(x, constant(&y)?),
            operation => on_constants(operation, [constant(&x)?, constant(&y)?]),
        };
        Ok(Some(self.path.heap.add_number(result.ok_or(Halt::Undecided)?)))
    }

    /// Says that a call of `builtin`, which is a predicate, is true. Gives `None` for a stuck
    /// argument.
    pub(super) fn comparison(
        &mut self,
        builtin: Builtin,
        frame: Frame,
    ) -> Result<Option<Comparison>, Halt> {
        let Some([x, y]) = self.operands(frame)? else { return Ok(None) };
        let (sum, sign) = match builtin.operation {
            Operation::AtMost => (y.minus(&x), Sign::NotNegative),
            Operation::Less => (y.minus(&x).and_then(|gap| gap.plus(-1)), Sign::NotNegative),
            Operation::AtLeast => (x.minus(&y), Sign::NotNegative),
            Operation::Greater => (x.minus(&y).and_then(|gap| gap.plus(-1)), Sign::NotNegative),
            Operation::IsEven => (self.remainder(x, 2), Sign::Zero),
            Operation::IsOdd => (self.remainder(x, 2).and_then(|bit| bit.plus(-1)), Sign::Zero),
            _ => unreachable!("only a predicate has truth values"),
        };
        Ok(Some(Comparison::new(sum.ok_or(Halt::Undecided)?, sign)))
    }

    /// The arguments as numbers, unless one is stuck. A unary operation gets its argument twice.
    fn operands(&mut self, frame: Frame) -> Result<Option<[Linear; 2]>, Halt> {
        let arity = self.world.arity(frame.function.expect("it is a call"));
        let [first, last] = [0, arity - 1].map(|position| self.term(frame, Slot(position)));
        let Some(first) = self.number(first)? else { return Ok(None) };
        Ok(self.number(last)?.map(|last| [first, last]))
    }

    fn is_at_least(&mut self, x: &Linear, y: &Linear) -> Result<bool, Halt> {
        let difference = x.clone().minus(y).ok_or(Halt::Undecided)?;
        self.answer(Comparison::new(difference, Sign::NotNegative))
    }

    fn remainder(&mut self, dividend: Linear, divisor: i128) -> Option<Linear> {
        let quotient = self.path.constraints.quotient(&dividend, divisor)?;
        dividend.plus_multiple(-divisor, &quotient)
    }
}

/// The value of `sum`, once all its unknowns have theirs.
fn constant(sum: &Linear) -> Result<i128, Halt> {
    sum.as_constant()
        .ok_or_else(|| Halt::Needs(Need::Value(sum.unknowns().next().expect("it is no constant"))))
}

/// Gives `None` if the result would be too large.
fn on_constants(operation: Operation, operands: [i128; 2]) -> Option<Linear> {
    const MOST_BITS: usize = 1_000;
    let [x, y] = operands.map(UBig::try_from);
    let operands = [x.ok()?, y.ok()?];
    if operation.most_bits(&operands) > MOST_BITS {
        return None;
    }
    let Answer::Number(result) = operation.on_large(operands)? else { return None };
    Linear::constant(i128::try_from(result).ok()?)
}
