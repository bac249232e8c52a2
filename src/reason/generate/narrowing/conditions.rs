//! Whether a test holds, for terms with holes. An answer is right however the holes are filled.

use super::code::{Case, Test, TestId};
use super::heap::{Ref, Value};
use super::machine::{Evaluated, Frame, Machine};
use super::path::{Halt, Need};
use crate::base::stack::deep;
use crate::reason::generate::numbers::{Comparison, Linear, Sign};
use crate::reason::generate::statement::Precedence;

impl Machine<'_> {
    /// Whether `case` gives the result, now that those before it have failed.
    pub(super) fn takes(
        &mut self,
        case: &Case,
        frame: Frame,
        failed_at: &mut Option<usize>,
    ) -> Result<bool, Halt> {
        if !self.applies(case, frame, failed_at)? {
            return Ok(false);
        }
        if case.precedence == Precedence::Otherwise {
            // It needs the negations of the failed tests. Those fail too if a term that was tested
            // has a stuck part.
            for slot in 0..self.world.code(frame).expressions.len() as u32 {
                if let Some(term) = self.path.heap.get(frame.slots, slot)
                    && !self.is_defined(term)?
                {
                    return Err(Halt::Undecided);
                }
            }
        }
        Ok(true)
    }

    /// Whether all the tests of `case` hold. `failed_at` has the place of the test at which the
    /// case before it has failed, if it has.
    pub(super) fn applies(
        &mut self,
        case: &Case,
        frame: Frame,
        failed_at: &mut Option<usize>,
    ) -> Result<bool, Halt> {
        let passed = match *failed_at {
            Some(place) if place < case.shared => return Ok(false),
            Some(_) => case.shared,
            None => 0,
        };
        *failed_at = None;
        for (place, &test) in case.tests.iter().enumerate().skip(passed) {
            if !self.holds(test, frame)? {
                *failed_at = Some(place);
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// Whether a test of `case` fails although an earlier one has to wait, which is a parallel
    /// `and`.
    pub(super) fn fails_later(&mut self, case: &Case, frame: Frame) -> Result<bool, Halt> {
        for &test in &case.tests {
            match self.holds(test, frame) {
                Ok(true) => {}
                Ok(false) => return Ok(true),
                // The later tests may speak of the parts that this one takes out.
                Err(Halt::Needs(_)) if self.binds(test, frame) => break,
                Err(Halt::Needs(_)) => {}
                Err(halt) => return Err(halt),
            }
        }
        Ok(false)
    }

    fn binds(&self, test: TestId, frame: Frame) -> bool {
        match *self.world.code(frame).test(test) {
            Test::Is { constructor, .. } => self.world.arity(constructor) > 0,
            Test::Positive(_) => true,
            _ => false,
        }
    }

    pub(super) fn holds(&mut self, test: TestId, frame: Frame) -> Result<bool, Halt> {
        self.tick()?;
        match *self.world.code(frame).test(test) {
            Test::Is { value, constructor } => {
                let term = self.term(frame, value);
                let Evaluated { place, value } = self.evaluate(term)?;
                match value {
                    Value::Constructed { constructor: own, .. } => Ok(own == constructor),
                    Value::Hole(_) => Err(Halt::Needs(Need::Constructor(place))),
                    _ => Ok(false),
                }
            }
            Test::Positive(slot) => {
                let term = self.term(frame, slot);
                let Some(comparison) = self.positivity(term)? else { return Ok(false) };
                self.answer(comparison)
            }
            Test::Equal(sides) => {
                let sides = sides.map(|side| self.term(frame, side));
                self.are_equal(sides)
            }
            Test::Unequal(sides) => {
                let sides = sides.map(|side| self.term(frame, side));
                Ok(!self.are_equal(sides)?)
            }
            Test::Defined(slot) => {
                let term = self.term(frame, slot);
                self.is_defined(term)
            }
            Test::Undefined(slot) => {
                let term = self.term(frame, slot);
                Ok(!self.is_defined(term)?)
            }
            // A later test may loop unless the earlier ones hold, so it has to wait for them.
            Test::All(ref parts) => {
                for &part in parts {
                    if !deep(|| self.holds(part, frame))? {
                        return Ok(false);
                    }
                }
                Ok(true)
            }
            Test::Any(ref alternatives) => {
                self.any(alternatives.iter(), |machine, &inner| machine.holds(inner, frame))
            }
        }
    }

    /// Whether `comparison` holds. If the path leaves that open, it becomes a question.
    pub(super) fn answer(&mut self, comparison: Comparison) -> Result<bool, Halt> {
        let path = &mut *self.path;
        path.constraints.truth(&comparison).ok_or_else(|| {
            path.questions.push(comparison);
            Halt::Needs(Need::Answer(path.questions.len() as u32 - 1))
        })
    }

    /// Says that `term` is a successor, unless it is stuck.
    pub(super) fn positivity(&mut self, term: Ref) -> Result<Option<Comparison>, Halt> {
        let Some(number) = self.number(term)? else { return Ok(None) };
        Ok(Some(Comparison::new(number.plus(-1).ok_or(Halt::Undecided)?, Sign::NotNegative)))
    }

    /// The first of `sides` less the second, if both are numbers.
    pub(super) fn difference(&mut self, [left, right]: [Ref; 2]) -> Result<Option<Linear>, Halt> {
        let Some(left) = self.number(left)? else { return Ok(None) };
        let Some(right) = self.number(right)? else { return Ok(None) };
        Ok(Some(left.minus(&right).ok_or(Halt::Undecided)?))
    }

    pub(super) fn are_equal(&mut self, [left, right]: [Ref; 2]) -> Result<bool, Halt> {
        self.tick()?;
        if self.path.heap.follow(left).0 == self.path.heap.follow(right).0 {
            return Ok(true);
        }
        let left = self.evaluate(left)?;
        let right = self.evaluate(right)?;
        // The second evaluation may have filled the first, if that was a hole.
        let left = self.evaluate(left.place)?;
        if left.place == right.place {
            return Ok(true);
        }
        match [left.value, right.value] {
            [Value::Stuck, Value::Stuck] => Err(Halt::Undecided),
            [Value::Stuck, _] | [_, Value::Stuck] => Ok(false),
            [Value::Hole(_), _] => Err(Halt::Needs(Need::Constructor(left.place))),
            [_, Value::Hole(_)] => Err(Halt::Needs(Need::Constructor(right.place))),
            [Value::Number(_), Value::Number(_)] => {
                let difference = self.difference([left.place, right.place])?;
                self.answer(Comparison::new(difference.expect("both are numbers"), Sign::Zero))
            }
            [Value::NewConstant(number), Value::NewConstant(other)] => Ok(number == other),
            [
                Value::Constructed { constructor, fields },
                Value::Constructed { constructor: other, fields: others },
            ] if constructor == other => {
                let differs = self.any(0..self.world.arity(constructor), |machine, position| {
                    let sides =
                        [fields, others].map(|block| machine.path.heap.field(block, position));
                    Ok(!machine.are_equal(sides)?)
                })?;
                Ok(!differs)
            }
            _ => Ok(false),
        }
    }

    /// Whether `term` has no stuck call. A hole stands for a value, so it need not be filled for
    /// that.
    fn is_defined(&mut self, term: Ref) -> Result<bool, Halt> {
        self.tick()?;
        match self.evaluate(term)?.value {
            Value::Stuck => Ok(false),
            Value::Constructed { constructor, fields } => {
                for position in 0..self.world.arity(constructor) {
                    let field = self.path.heap.field(fields, position);
                    if !deep(|| self.is_defined(field))? {
                        return Ok(false);
                    }
                }
                Ok(true)
            }
            _ => Ok(true),
        }
    }

    /// Whether one of `items` passes `test`. One that does makes up for others that cannot tell
    /// yet, which is a parallel `or`.
    fn any<T>(
        &mut self,
        items: impl Iterator<Item = T>,
        test: impl Fn(&mut Self, T) -> Result<bool, Halt>,
    ) -> Result<bool, Halt> {
        let mut first_need = None;
        for item in items {
            match deep(|| test(self, item)) {
                Ok(false) => {}
                Err(Halt::Needs(need)) => first_need = first_need.or(Some(need)),
                settled => return settled,
            }
        }
        first_need.map_or(Ok(false), |need| Err(Halt::Needs(need)))
    }
}
