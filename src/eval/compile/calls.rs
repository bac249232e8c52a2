//! The calls that are not inlined.
//!
//! A `Recall` or an `Apply` may stand before a call. If it knows the result, it skips the call.

use super::knowledge::Operand;
use super::{Block, TooWide};
use crate::base::term::Symbol;
use crate::eval::code::{Instruction, PASSED, Register};
use crate::eval::memo::{self, Memo};

/// How far a `Recall` goes on for a result that is not to be remembered: to the call that follows
/// it.
const TO_CALL: u8 = 1;
/// In tail position it goes past the call, the `Remember` and the `Return`, to a jump, which takes
/// no stack.
const TO_JUMP: u8 = 4;

impl Block<'_> {
    /// Writes a call of `function`, and gives the register with its result.
    pub(super) fn call_for_value(
        &mut self,
        function: Symbol,
        arguments: &[Operand],
    ) -> Result<Register, TooWide> {
        let arguments = self.registers(arguments)?;
        if let Some(memo) = self.memo(function) {
            return self.recall(function, memo, &arguments, TO_CALL);
        }
        if let Some(arithmetic) = self.arithmetic(function) {
            let into = self.scratch(1)?;
            let steps = self.known.steps_owed + 1;
            self.emit(Instruction::Apply { arithmetic, operands: ends(&arguments), into, steps });
        }
        self.call(function, &arguments)
    }

    /// Ends the current call with a tail call of `function`.
    pub(super) fn call_for_result(
        &mut self,
        function: Symbol,
        arguments: &[Operand],
    ) -> Result<(), TooWide> {
        let arguments = self.registers(arguments)?;
        if let Some(memo) = self.memo(function) {
            let result = self.recall(function, memo, &arguments, TO_JUMP)?;
            self.emit(Instruction::Return { result });
        }
        let first = self.scratch(arguments.len().max(PASSED))?;
        let entry = self.compiler.entry(function);
        if arguments.len() <= PASSED {
            self.emit(Instruction::Jump { steps: 1, arguments: passed(&arguments), entry });
        } else {
            self.line_up(first, &arguments, 0);
            self.emit(Instruction::JumpWide { first, count: arguments.len() as u16, entry });
        }
        Ok(())
    }

    /// Writes a bare call, with no short cut before it, and gives the register with its result.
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

    /// Moves `arguments` to the registers from `first` on, but for the first `skipped` of them.
    pub(super) fn line_up(&mut self, first: Register, arguments: &[Register], skipped: usize) {
        for (offset, &from) in arguments.iter().enumerate().skip(skipped) {
            self.emit(Instruction::Move { into: first.plus(offset), from });
        }
    }

    /// The memo of `function`, if it has one. Traced code has none, since a trace shows every rule.
    fn memo(&mut self, function: Symbol) -> Option<Memo> {
        let compiler = &mut *self.compiler;
        if !compiler.is_traced() && !compiler.memos.contains_key(&function) {
            let zeros = memo::zeros(function, &compiler.program)?;
            let memo = self.memos.add(zeros, compiler.program.arity(function));
            compiler.memos.insert(function, memo);
        }
        compiler.memos.get(&function).copied()
    }

    /// Writes a call between a `Recall` and a `Remember`, and gives the register with its result.
    fn recall(
        &mut self,
        function: Symbol,
        memo: Memo,
        arguments: &[Register],
        beyond: u8,
    ) -> Result<Register, TooWide> {
        let operands = ends(arguments);
        let into = self.scratch(1)?;
        let steps = std::mem::take(&mut self.known.steps_owed);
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

/// The arguments that a call instruction passes itself, padded with any register.
fn passed(arguments: &[Register]) -> [Register; PASSED] {
    std::array::from_fn(|index| arguments.get(index).copied().unwrap_or_default())
}
