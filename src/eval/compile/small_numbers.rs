//! One jump on small numbers, where patterns would count them down a successor at a time.
//!
//! For a pattern such as `(s (s (s 0)))`, the jump is through a table. In each of its branches the
//! number is a constant, so the patterns for it are matched while compiling.
//!
//! For a rule that counts down two numbers together, such as `(<= (s x) (s y)) = (<= x y)`, the
//! jump is on their order.

use std::cmp::Ordering;

use dashu_int::UBig;
use smallvec::smallvec;

use super::blocked::Blocked;
use super::candidates::Candidates;
use super::knowledge::{Application, Operand, Order, TestOutcome};
use super::{Block, TooWide};
use crate::base::term::Term;
use crate::eval::code::{Instruction, Register};
use crate::eval::number::Scale;
use crate::eval::program::Counting;
use crate::translate::pattern::Position;

/// A table pays for patterns that have so many successors.
const HEIGHTS: std::ops::RangeInclusive<usize> = 3..=64;
/// Only so many rows are looked at to choose the size of a table.
const MOST_ROWS: usize = 256;

impl Block<'_> {
    /// The most successors that a row demands at `position`, if a table is worth it.
    pub(super) fn table_height(
        &self,
        subject: Register,
        position: Position,
        sort: Counting,
        candidates: &Candidates,
    ) -> Option<usize> {
        if self.known.is_past_table(subject) {
            return None;
        }
        let matrices = &self.compiler.matrices;
        let first = matrices.row_from(&candidates.matrix, candidates.next);
        let rows = std::iter::successors(first, |row| {
            matrices.row_from(&candidates.matrix, row.number + 1)
        });
        let demands = rows
            .take(MOST_ROWS)
            .flat_map(|row| row.demands.iter())
            .filter(|demand| demand.position == position);
        let height = |pattern: &Term| {
            pattern
                .stored_subterms()
                .take_while(|subterm| {
                    !subterm.is_variable() && subterm.head() == sort.counter.successor
                })
                .take(*HEIGHTS.end())
                .count()
        };
        let highest = demands.map(|demand| height(&demand.pattern)).max()?;
        HEIGHTS.contains(&highest).then_some(highest)
    }

    /// Ends the block with a table that has a branch for each number up to `height`.
    pub(super) fn jump_by_number(
        &mut self,
        subject: Register,
        position: Position,
        sort: Counting,
        height: usize,
        candidates: Candidates,
    ) {
        let node = self.fork(candidates);
        let start = self.compiler.code.tables.len() as u32;
        for number in 0..=height {
            let target = self.stub(&node, TestOutcome::Is { subject, position, sort, number });
            self.compiler.push_table_entry(target);
        }
        let end = self.compiler.code.tables.len() as u32;
        let otherwise = self.stub(&node, TestOutcome::PastTable(subject));
        self.emit(Instruction::NumberTable {
            subject,
            zero: sort.scale.zero,
            start,
            end,
            otherwise,
        });
    }

    /// What is left of two numbers when the lesser is subtracted from both. Gives `None` unless
    /// both are small.
    pub(super) fn counted_down(
        &mut self,
        [left, right]: [Operand; 2],
        sort: Counting,
    ) -> Result<Option<[Operand; 2]>, Blocked> {
        let operands = [self.register_with(left)?, self.register_with(right)?];
        let order = match self.known.orders.get(&operands) {
            None => return Err(Blocked::Compare(operands, sort.scale)),
            Some(None) => return Ok(None),
            Some(&Some(order)) => order,
        };
        let zero = Operand::Constant(self.number_constant(sort.scale, UBig::ZERO));
        let mut difference = |gap| {
            let arguments = smallvec![Operand::Register(gap)];
            self.unbuilt(Application { tag: sort.successor, arguments })
        };
        Ok(Some(match order {
            Order::Less(gap) => [zero, difference(gap)],
            Order::Equal => [zero, zero],
            Order::Greater(gap) => [difference(gap), zero],
        }))
    }

    /// Ends the block with a branch on the order of two numbers.
    pub(super) fn compare(
        &mut self,
        operands: [Register; 2],
        scale: Scale,
        candidates: Candidates,
    ) -> Result<(), TooWide> {
        let gap = self.scratch(1)?;
        let node = self.fork(candidates);
        let mut stub = |ordering| self.stub(&node, TestOutcome::Ordered(operands, ordering));
        let targets = [Ordering::Less, Ordering::Equal, Ordering::Greater].map(Some).map(&mut stub);
        let otherwise = stub(None);
        self.emit(Instruction::Compare { operands, gap, scale, targets, otherwise });
        Ok(())
    }

    /// Drops the rows that do not match `number` at `position`.
    pub(super) fn narrow(
        &mut self,
        candidates: &mut Candidates,
        mut position: Position,
        sort: Counting,
        number: usize,
    ) {
        let matrices = &mut self.compiler.matrices;
        for _ in 0..number {
            candidates.matrix =
                matrices.specialise(&candidates.matrix, position, Some(sort.counter.successor));
            position = matrices
                .arguments(position, sort.counter.successor, 1)
                .next()
                .expect("it has one argument");
        }
        candidates.matrix =
            matrices.specialise(&candidates.matrix, position, Some(sort.counter.zero));
    }
}
