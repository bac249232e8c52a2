//! The start of a function: a short cut through its rules, if it has one.

use super::knowledge::Operand;
use super::terms::Environment;
use super::{Block, TooWide};
use crate::eval::arithmetic::Operation;
use crate::eval::code::{Address, Instruction, Register};
use crate::eval::counting_loop::CountingLoop;
use crate::term::{Symbol, Term};

impl Block<'_> {
    /// A trace shows every rule, and so takes none.
    pub(super) fn short_cut(&mut self, function: Symbol) -> Result<(), TooWide> {
        let program = &self.compiler.program;
        match program.operations.get(&function) {
            _ if self.compiler.trace_points.is_some() => Ok(()),
            Some(&operation) => self.compute(function, operation),
            None => CountingLoop::find(function, program)
                .map_or(Ok(()), |found| self.leap(function, found)),
        }
    }

    fn compute(&mut self, function: Symbol, operation: Operation) -> Result<(), TooWide> {
        let Some(sort) = self.compiler.program.counting(Symbol::new("0")) else { return Ok(()) };
        let mut truths = [0; 2];
        for (truth, name) in truths.iter_mut().zip(["false", "true"]) {
            let Ok(Operand::Constant(constant)) =
                self.value(&Term::constant(Symbol::new(name)), &mut Environment::default())
            else {
                return Ok(());
            };
            *truth = constant;
        }
        let last = Register(self.compiler.program.arity(function) as u16 - 1);
        self.emit(Instruction::Compute { operation, last, scale: sort.scale, truths });
        Ok(())
    }

    fn leap(&mut self, function: Symbol, found: CountingLoop) -> Result<(), TooWide> {
        if let Some(counters) = found.as_count_down() {
            let operands = counters.map(|counter| Register(counter.position as u16));
            let body = Address(self.compiler.code.instructions.len() as u32 + 2);
            self.emit(Instruction::CountDown { operands, scale: counters[0].scale, body });
        }
        let (start, used, gain) =
            (self.compiler.code.instructions.len(), self.known.used, found.gain);
        let (number, gained) = (self.compiler.code.loops.len() as u32, self.reserve(1)?);
        self.compiler.code.loops.push(found);
        self.emit(Instruction::Halt);
        if let Some(gain) = gain {
            let rest = self.call(function, &Vec::from_iter((0..used as u16).map(Register)))?;
            self.emit(Instruction::ReturnSum {
                operands: [rest, gained],
                successor: gain.sort.successor,
                scale: gain.sort.scale,
            });
        }
        let body = Address(self.compiler.code.instructions.len() as u32);
        self.compiler.code.instructions[start] = Instruction::Leap { number, gained, body };
        self.known.used = used;
        Ok(())
    }
}
