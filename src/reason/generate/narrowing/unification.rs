//! The goals that two terms are equal, or that they differ.

use super::goals::{Goal, require};
use super::heap::{Block, Cell, Ref, Value};
use super::machine::{Evaluated, Machine};
use super::path::Halt;
use crate::base::stack::deep;
use crate::reason::generate::numbers::{Comparison, Sign};
use crate::reason::kernel::Op;

impl Machine<'_> {
    /// Makes two terms equal. A hole takes on whatever the other side is.
    pub(super) fn unify(&mut self, sides: [Ref; 2], subgoals: &mut Vec<Goal>) -> Result<(), Halt> {
        let [(left, left_cell), (right, right_cell)] =
            sides.map(|side| self.path.heap.follow(side));
        if left == right {
            return Ok(());
        }
        match [left_cell, right_cell] {
            [Cell::Evaluated(Value::Constructed { constructor, fields }), _] => {
                self.unify_with_fields(right, constructor, fields, subgoals)
            }
            [_, Cell::Evaluated(Value::Constructed { constructor, fields })] => {
                self.unify_with_fields(left, constructor, fields, subgoals)
            }
            [
                Cell::Evaluated(Value::Hole(_)),
                Cell::Evaluated(Value::Hole(_) | Value::NewConstant(_)),
            ] => {
                self.close(left, Cell::Link(right));
                Ok(())
            }
            [Cell::Evaluated(Value::NewConstant(_)), Cell::Evaluated(Value::Hole(_))] => {
                self.close(right, Cell::Link(left));
                Ok(())
            }
            [Cell::Evaluated(_), Cell::Evaluated(_)] => match self.difference(sides)? {
                Some(difference) => {
                    Ok(self.path.constraints.assume(&Comparison::new(difference, Sign::Zero))?)
                }
                None => require(self.are_equal(sides)?),
            },
            [first, _] => {
                self.evaluate(if matches!(first, Cell::Evaluated(_)) { right } else { left })?;
                subgoals.push(Goal::Equal([left, right]));
                Ok(())
            }
        }
    }

    /// Makes `term` equal to `constructor` applied to `fields`.
    fn unify_with_fields(
        &mut self,
        term: Ref,
        constructor: Op,
        fields: Block,
        subgoals: &mut Vec<Goal>,
    ) -> Result<(), Halt> {
        if let (hole, Cell::Evaluated(Value::Hole(_))) = self.path.heap.follow(term) {
            require(!self.occurs(hole, constructor, fields)?)?;
        }
        if let (place, Cell::Evaluated(value)) = self.path.heap.follow(term) {
            self.fields(Evaluated { place, value }, constructor)?;
        } else {
            subgoals.push(Goal::Is { term, constructor });
        }
        for position in 0..self.world.arity(constructor) {
            let own = self.field(term, constructor, position);
            subgoals.push(Goal::Equal([own, self.path.heap.field(fields, position)]));
        }
        Ok(())
    }

    /// Whether `hole` lies within `fields`, as far as those can be evaluated. No value is a proper
    /// part of itself.
    fn occurs(&mut self, hole: Ref, constructor: Op, fields: Block) -> Result<bool, Halt> {
        self.tick()?;
        for position in 0..self.world.arity(constructor) {
            let is_there = match self.evaluate(self.path.heap.field(fields, position)) {
                Ok(Evaluated { place, .. }) if place == hole => true,
                Ok(Evaluated { value: Value::Constructed { constructor, fields }, .. }) => {
                    deep(|| self.occurs(hole, constructor, fields))?
                }
                Ok(_) | Err(Halt::Needs(_)) => false,
                Err(halt) => return Err(halt),
            };
            if is_there {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Makes two terms differ. That takes no choice if they are numbers, or constructors around
    /// numbers as integers are.
    pub(super) fn separate(&mut self, mut sides: [Ref; 2]) -> Result<(), Halt> {
        loop {
            self.tick()?;
            match [self.evaluate(sides[0])?.value, self.evaluate(sides[1])?.value] {
                [
                    Value::Constructed { constructor, fields },
                    Value::Constructed { constructor: other, fields: others },
                ] if constructor == other && self.world.arity(constructor) == 1 => {
                    sides = [fields, others].map(|block| self.path.heap.field(block, 0));
                }
                [Value::Number(_), Value::Number(_)] => {
                    let difference = self.difference(sides)?.expect("both are numbers");
                    return Ok(self
                        .path
                        .constraints
                        .assume(&Comparison::new(difference, Sign::NotZero))?);
                }
                _ => return require(!self.are_equal(sides)?),
            }
        }
    }
}
