//! The start of a function: a short cut through its rules, if it has one.

use super::knowledge::Operand;
use super::terms::Environment;
use super::{Block, TooWide};
use crate::base::term::{Symbol, Term};
use crate::eval::arithmetic::Arithmetic;
use crate::eval::code::{Address, Instruction, Register};
use crate::eval::counting_loop::CountingLoop;

impl Block<'_> {
    /// A trace shows every rule, and so takes none.
    pub(super) fn short_cut(&mut self, function: Symbol) -> Result<(), TooWide> {
        if let Some(arithmetic) = self.arithmetic(function) {
            let last = Register(self.compiler.program.arity(function) as u16 - 1);
            self.emit(Instruction::Compute { arithmetic, last });
        } else if self.compiler.trace_points.is_none()
            && let Some(found) = CountingLoop::find(function, &self.compiler.program)
        {
            self.leap(function, found)?;
        }
        Ok(())
    }

    /// How to compute `function` directly, if that can and may be done.
    pub(super) fn arithmetic(&mut self, function: Symbol) -> Option<Arithmetic> {
        let program = &self.compiler.program;
        let operation =
            *program.operations.get(&function).filter(|_| self.compiler.trace_points.is_none())?;
        let scale = program.counting(Symbol::new("0"))?.scale;
        let mut constant = |name| match self
            .value(&Term::constant(Symbol::new(name)), &mut Environment::default())
        {
            Ok(Operand::Constant(constant)) => Some(constant),
            _ => None,
        };
        Some(Arithmetic { operation, scale, truths: [constant("false")?, constant("true")?] })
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
