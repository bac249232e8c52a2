//! The start of a function: a short cut through its rules, if it has one.

use super::knowledge::Operand;
use super::terms::Environment;
use super::{Block, TooWide};
use crate::base::term::{Symbol, Term};
use crate::eval::arithmetic::Arithmetic;
use crate::eval::code::{Address, Instruction, Register};
use crate::eval::counting_loop::CountingLoop;

impl Block<'_> {
    /// Writes the arithmetic or the counting loop of `function`. Traced code has neither, since a
    /// trace shows every rule.
    pub(super) fn short_cut(&mut self, function: Symbol) -> Result<(), TooWide> {
        if let Some(arithmetic) = self.arithmetic(function) {
            let last = Register(self.compiler.program.arity(function) as u16 - 1);
            self.emit(Instruction::Compute { arithmetic, last });
        } else if !self.compiler.is_traced()
            && let Some(found) = CountingLoop::find(function, &self.compiler.program)
        {
            self.leap(function, found)?;
        }
        Ok(())
    }

    /// How to compute `function` directly, if that can and may be done.
    pub(super) fn arithmetic(&mut self, function: Symbol) -> Option<Arithmetic> {
        if self.compiler.is_traced() {
            return None;
        }
        let program = &self.compiler.program;
        let operation = *program.operations.get(&function)?;
        let scale = program.counting(Symbol::new("0"))?.scale;
        let truths = [self.constant_named("false")?, self.constant_named("true")?];
        Some(Arithmetic { operation, scale, truths })
    }

    /// The index of `name` among the constants, if it is a constructor.
    fn constant_named(&mut self, name: &str) -> Option<u32> {
        let term = Term::constant(Symbol::new(name));
        match self.value(&term, &mut Environment::default()) {
            Ok(Operand::Constant(constant)) => Some(constant),
            _ => None,
        }
    }

    /// Writes a `Leap` for the loop. If the loop adds to the result, a call on the changed
    /// arguments and a `ReturnSum` follow. The code of the rules comes after these.
    fn leap(&mut self, function: Symbol, found: CountingLoop) -> Result<(), TooWide> {
        if let Some(counters) = found.as_count_down() {
            let operands = counters.map(|counter| Register(counter.position as u16));
            let body = Address(self.compiler.code.instructions.len() as u32 + 2);
            self.emit(Instruction::CountDown { operands, scale: counters[0].scale, body });
        }
        let start = self.compiler.code.instructions.len();
        let used = self.known.used;
        let gain = found.gain;
        let number = self.compiler.code.loops.len() as u32;
        let gained = self.reserve(1)?;
        self.compiler.code.loops.push(found);
        // This holds the place of the `Leap`, until the address of the body is known.
        self.emit(Instruction::Halt);
        if let Some(gain) = gain {
            let arguments: Vec<Register> = (0..used as u16).map(Register).collect();
            let rest = self.call(function, &arguments)?;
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
