//! Calls that look into a [`memo`] first.

use super::{Block, TooWide};
use crate::eval::code::{Instruction, Register};
use crate::eval::memo::{self, Memo};
use crate::term::Symbol;

/// Beyond so many functions, memos would cost more memory than the code.
const MOST_MEMOS: usize = 64;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Use {
    Value,
    /// It ends the caller. What follows the code is for a call that is not to be remembered.
    Result,
}

impl Block<'_> {
    /// A trace shows every rule, and so has none.
    pub(super) fn memo(&mut self, function: Symbol) -> Option<Memo> {
        let compiler = &mut *self.compiler;
        let has_room = compiler.trace_points.is_none() && compiler.memos.len() < MOST_MEMOS;
        if has_room && !compiler.memos.contains_key(&function) {
            let zeros = memo::zeros(function, &compiler.program)?;
            compiler.memos.insert(function, self.memos.add(zeros));
        }
        compiler.memos.get(&function).copied()
    }

    pub(super) fn recall(
        &mut self,
        function: Symbol,
        memo: Memo,
        arguments: &[Register],
        purpose: Use,
    ) -> Result<Register, TooWide> {
        let operands = [arguments[0], arguments[arguments.len() - 1]];
        let (into, steps) = (self.scratch(1)?, std::mem::take(&mut self.known.steps_owed));
        let beyond = if purpose == Use::Result { 4 } else { 1 };
        self.emit(Instruction::Recall { memo, operands, into, steps, beyond });
        let result = self.call(function, arguments)?;
        self.emit(Instruction::Remember { memo, operands, result });
        if purpose == Use::Result {
            self.emit(Instruction::Return { result });
        }
        Ok(result)
    }
}
