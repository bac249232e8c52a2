//! The instructions on numbers, where the machine has left them because a number is not small.

use dashu_int::UBig;
use dashu_int::ops::BitTest;

use super::{Exhausted, Run};
use crate::eval::arithmetic::{Answer, Arithmetic};
use crate::eval::code::{Address, Instruction, Register};
use crate::eval::counting_loop::Gain;
use crate::eval::heap::{Tag, Value};
use crate::eval::number::{Scale, cells_for};

impl Run<'_> {
    /// Making room moves the terms. So each case first reads its numbers, and only then builds.
    pub(super) fn with_large_numbers(&mut self) -> Result<(), Exhausted> {
        let following = Address(self.machine.next.0 + 1);
        match self.compiler.code.instructions[self.machine.next.0 as usize] {
            Instruction::Count { subject, predecessor, scale, targets, otherwise, .. } => {
                self.machine.next = match self.number(subject, scale) {
                    Some(number) => {
                        self.set_number(predecessor, &(number - 1u8), scale).map(|()| targets[1])?
                    }
                    None => otherwise,
                };
            }
            Instruction::Increment { into, operand, successor, scale } => {
                let sum = self.sum(operand, &UBig::ONE, successor, scale)?;
                self.machine.set_register(into, sum);
                self.machine.next = following;
            }
            Instruction::ReturnIncrement { operand, successor, scale } => {
                let sum = self.sum(operand, &UBig::ONE, successor, scale)?;
                self.machine.finish_call(sum);
            }
            Instruction::ReturnSum { operands: [base, amount], successor, scale } => {
                let amount = self.number(amount, scale).expect("a leap leaves a number");
                let sum = self.sum(base, &amount, successor, scale)?;
                self.machine.finish_call(sum);
            }
            Instruction::Leap { number, gained, body } => {
                self.machine.next =
                    if self.leap(number as usize, gained)? { following } else { body }
            }
            Instruction::Compute { arithmetic, last } => match self.compute(arithmetic, last)? {
                Some(answer) => self.machine.finish_call(answer),
                None => self.machine.next = following,
            },
            other => unreachable!("{other:?} has nothing to do with numbers"),
        }
        Ok(())
    }

    fn number(&self, register: Register, scale: Scale) -> Option<UBig> {
        self.machine.heap.number(self.machine.register(register), scale)
    }

    fn set_number(
        &mut self,
        register: Register,
        number: &UBig,
        scale: Scale,
    ) -> Result<(), Exhausted> {
        let value = self.build_number(number, scale)?;
        self.machine.set_register(register, value);
        Ok(())
    }

    fn build_number(&mut self, number: &UBig, scale: Scale) -> Result<Value, Exhausted> {
        self.reserve(cells_for(number.bit_len()))?;
        Ok(self.machine.heap.build_number(number, scale))
    }

    fn sum(
        &mut self,
        base: Register,
        amount: &UBig,
        successor: Tag,
        scale: Scale,
    ) -> Result<Value, Exhausted> {
        if let Some(number) = self.number(base, scale) {
            return self.build_number(&(number + amount), scale);
        }
        let cells = usize::try_from(amount).unwrap_or(usize::MAX);
        self.reserve(cells)?;
        Ok((0..cells).fold(self.machine.register(base), |below, _| {
            self.machine.heap.build(successor, &[below])
        }))
    }

    /// Gives whether there is something to add to the result.
    fn leap(&mut self, number: usize, gained: Register) -> Result<bool, Exhausted> {
        let found = self.compiler.code.loops[number].clone();
        let numbers = found
            .counters
            .iter()
            .map(|counter| self.number(Register(counter.position as u16), counter.scale));
        let Some(mut numbers) = numbers.collect::<Option<Vec<UBig>>>() else { return Ok(false) };
        let Some(times) = found.leap_far(&mut numbers) else { return Ok(false) };
        for (counter, number) in found.counters.iter().zip(&numbers) {
            self.set_number(Register(counter.position as u16), number, counter.scale)?;
        }
        let Some(Gain { sort, each_time }) = found.gain else { return Ok(false) };
        self.set_number(gained, &(times * each_time), sort.scale).map(|()| true)
    }

    fn compute(
        &mut self,
        arithmetic: Arithmetic,
        last: Register,
    ) -> Result<Option<Value>, Exhausted> {
        let Arithmetic { operation, scale, .. } = arithmetic;
        let Some(numbers) =
            self.number(Register(0), scale).zip(self.number(last, scale)).map(<[UBig; 2]>::from)
        else {
            return Ok(None);
        };
        self.reserve(cells_for(operation.most_bits(&numbers)))?;
        Ok(match operation.on_large(numbers) {
            Some(Answer::Number(number)) => Some(self.build_number(&number, scale)?),
            Some(Answer::Truth(truth)) => {
                Some(arithmetic.truth(truth, &self.compiler.code.constants))
            }
            None => None,
        })
    }

    /// Sees that so many cells can be built within the budget.
    fn reserve(&mut self, cells: usize) -> Result<(), Exhausted> {
        if cells < self.machine.heap.cells.len() - self.machine.heap.top {
            return Ok(());
        }
        self.make_room()?;
        // Computing a number takes memory too.
        if cells > self.spare_cells() / 2 {
            self.collect(true);
        }
        if cells > self.spare_cells() / 2 { Err(self.out_of_memory()) } else { Ok(()) }
    }
}
