//! The calls that are not inlined. An instruction before one may know its result, and pass over it.

use super::knowledge::Operand;
use super::{Block, TooWide};
use crate::base::term::Symbol;
use crate::eval::code::{Instruction, PASSED, Register};
use crate::eval::memo::{self, Memo};

impl Block<'_> {
    /// Gives the register with the result.
    pub(super) fn call_for_value(
        &mut self,
        function: Symbol,
        arguments: &[Operand],
    ) -> Result<Register, TooWide> {
        let arguments = self.registers(arguments)?;
        if let Some(memo) = self.memo(function) {
            return self.recall(function, memo, &arguments, 1);
        }
        if let Some(arithmetic) = self.arithmetic(function) {
            let (into, steps) = (self.scratch(1)?, self.known.steps_owed + 1);
            self.emit(Instruction::Apply { arithmetic, operands: ends(&arguments), into, steps });
        }
        self.call(function, &arguments)
    }

    /// Ends the current call with another.
    pub(super) fn call_for_result(
        &mut self,
        function: Symbol,
        arguments: &[Operand],
    ) -> Result<(), TooWide> {
        let arguments = self.registers(arguments)?;
        if let Some(memo) = self.memo(function) {
            // What is not to be remembered goes past these, and takes no stack.
            let result = self.recall(function, memo, &arguments, 4)?;
            self.emit(Instruction::Return { result });
        }
        let (first, entry) =
            (self.scratch(arguments.len().max(PASSED))?, self.compiler.entry(function));
        if arguments.len() <= PASSED {
            self.emit(Instruction::Jump { steps: 1, arguments: passed(&arguments), entry });
        } else {
            self.line_up(first, &arguments, 0);
            self.emit(Instruction::JumpWide { first, count: arguments.len() as u16, entry });
        }
        Ok(())
    }

    pub(super) fn call(
        &mut self,
        function: Symbol,
        arguments: &[Register],
    ) -> Result<Register, TooWide> {
        let frame = self.scratch(arguments.len().max(PASSED))?;
        self.line_up(frame, arguments, PASSED);
        let entry = self.compiler.entry(function);
        self.emit(Instruction::Call { steps: 1, frame, arguments: passed(arguments), entry });
        self.reserve(1)
    }

    pub(super) fn line_up(&mut self, first: Register, arguments: &[Register], skipped: usize) {
        for (offset, &from) in arguments.iter().enumerate().skip(skipped) {
            self.emit(Instruction::Move { into: first.plus(offset), from });
        }
    }

    /// A trace shows every rule, and so has none.
    fn memo(&mut self, function: Symbol) -> Option<Memo> {
        let compiler = &mut *self.compiler;
        if compiler.trace_points.is_none() && !compiler.memos.contains_key(&function) {
            let zeros = memo::zeros(function, &compiler.program)?;
            let memo = self.memos.add(zeros, compiler.program.arity(function));
            compiler.memos.insert(function, memo);
        }
        compiler.memos.get(&function).copied()
    }

    fn recall(
        &mut self,
        function: Symbol,
        memo: Memo,
        arguments: &[Register],
        beyond: u8,
    ) -> Result<Register, TooWide> {
        let operands = ends(arguments);
        let (into, steps) = (self.scratch(1)?, std::mem::take(&mut self.known.steps_owed));
        self.emit(Instruction::Recall { memo, operands, into, steps, beyond });
        let result = self.call(function, arguments)?;
        self.emit(Instruction::Remember { memo, operands, result });
        Ok(result)
    }
}

/// The arguments of a binary function, or that of a unary one twice.
fn ends(arguments: &[Register]) -> [Register; 2] {
    [arguments[0], arguments[arguments.len() - 1]]
}

fn passed(arguments: &[Register]) -> [Register; PASSED] {
    std::array::from_fn(|index| arguments.get(index).copied().unwrap_or_default())
}
