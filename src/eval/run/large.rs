//! The slow paths of the instructions on numbers, for which the machine stops when a number is not
//! small.

use dashu_int::UBig;
use dashu_int::ops::BitTest;

use super::{Exhausted, Run};
use crate::eval::arithmetic::{Answer, Arithmetic};
use crate::eval::code::{Address, Instruction, Register};
use crate::eval::counting_loop::Gain;
use crate::eval::heap::{HeapValue, Tag};
use crate::eval::number::{Scale, cells_for};

impl Run<'_> {
    /// Carries out the instruction at which the machine has stopped.
    ///
    /// Making room for a number may collect garbage, which moves the terms. So each case first
    /// reads its numbers, and only then builds.
    pub(super) fn with_large_numbers(&mut self) -> Result<(), Exhausted> {
        let following = Address(self.machine.next.0 + 1);
        match self.compiler.code.instructions[self.machine.next.0 as usize] {
            Instruction::Count { subject, predecessor, scale, targets, otherwise, .. } => {
                self.machine.next = match self.number(subject, scale) {
                    Some(number) => {
                        self.set_number(predecessor, &(number - 1u8), scale)?;
                        targets[1]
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
                let has_gain = self.leap(number as usize, gained)?;
                self.machine.next = if has_gain { following } else { body };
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

    fn build_number(&mut self, number: &UBig, scale: Scale) -> Result<HeapValue, Exhausted> {
        self.reserve(cells_for(number.bit_len()))?;
        Ok(self.machine.heap.build_number(number, scale))
    }

    /// The term in `base` under `amount` successors. If that term is no number, each successor
    /// takes a cell.
    fn sum(
        &mut self,
        base: Register,
        amount: &UBig,
        successor: Tag,
        scale: Scale,
    ) -> Result<HeapValue, Exhausted> {
        if let Some(number) = self.number(base, scale) {
            return self.build_number(&(number + amount), scale);
        }
        let cells = usize::try_from(amount).unwrap_or(usize::MAX);
        self.reserve(cells)?;
        let mut sum = self.machine.register(base);
        for _ in 0..cells {
            sum = self.machine.heap.build(successor, &[sum]);
        }
        Ok(sum)
    }

    /// Applies the counting loop with this `number`, and gives whether it has left something in
    /// `gained` to add to the result.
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
        self.set_number(gained, &(times * each_time), sort.scale)?;
        Ok(true)
    }

    /// The answer for the first and the `last` argument of the current call, if they are numbers
    /// that have one.
    fn compute(
        &mut self,
        arithmetic: Arithmetic,
        last: Register,
    ) -> Result<Option<HeapValue>, Exhausted> {
        let Arithmetic { operation, scale, .. } = arithmetic;
        let Some(x) = self.number(Register(0), scale) else { return Ok(None) };
        let Some(y) = self.number(last, scale) else { return Ok(None) };
        let numbers = [x, y];
        self.reserve(cells_for(operation.most_bits(&numbers)))?;
        Ok(match operation.on_large(numbers) {
            Some(Answer::Number(number)) => Some(self.build_number(&number, scale)?),
            Some(Answer::Truth(truth)) => {
                Some(arithmetic.truth(truth, &self.compiler.code.constants))
            }
            None => None,
        })
    }
}
