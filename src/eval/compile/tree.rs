//! The tests of a decision tree.
//!
//! A node tries the first remaining clause against what is known. That ends in the clause's result,
//! in its failure, or in a test whose outcome is not known. Each outcome of the test is a new node,
//! which tries the clause again and gets further. For
//!
//! ```text
//! (memberp x nil) = false
//! (memberp x (cons y m)) = true ← x = y
//! (memberp x (cons y m)) = (memberp x m) ← x ≠ y
//! ```
//!
//! the root switches on the list. Under `cons`, the second clause asks whether `x = y`. Under *no*,
//! that clause fails, and the third finds the same question answered. It only has to ask whether
//! both are defined.

use std::cmp::Ordering;
use std::sync::Arc;

use super::blocked::Blocked;
use super::candidates::Candidates;
use super::knowledge::{
    Application, Coverage, HasTag, Knowledge, Operand, Order, Question, Shape, TestOutcome,
};
use super::{Block, Origin, TooWide};
use crate::base::term::Symbol;
use crate::eval::code::{Address, Instruction, Register, StuckCall};
use crate::eval::heap::Tag;
use crate::translate::pattern::Position;

/// The state of the compiler at a test, from which each of its branches goes on.
pub(super) struct TreeNode {
    candidates: Candidates,
    known: Knowledge,
}

impl Block<'_> {
    /// Writes the root of the tree of `function`.
    pub(super) fn entry(&mut self, function: Symbol) -> Result<(), TooWide> {
        let program = Arc::clone(&self.compiler.program);
        let arity = program.arity(function);
        self.reserve(arity)?;
        self.short_cut(function)?;
        let clauses = program.definitions.clauses(function);
        let matrices = &mut self.compiler.matrices;
        let positions = matrices.arguments(Position::TOP, function, arity);
        self.known.subterms.extend(positions.zip((0..).map(Register)));
        let candidates = Candidates::of(function, clauses, &program.signature, matrices);
        self.node(candidates)
    }

    /// Writes the branch of `node` on which its test has had `outcome`.
    pub(super) fn branch(&mut self, node: &TreeNode, outcome: TestOutcome) -> Result<(), TooWide> {
        let mut candidates = node.candidates.clone();
        self.known = node.known.clone();
        match outcome {
            TestOutcome::Has { subject, tag } => self.take_apart(subject, tag)?,
            TestOutcome::HasNone { subject, tags, coverage } => {
                self.known.excluded.extend(tags.into_iter().map(|tag| ((subject, tag), ())));
                if let Coverage::AllDemandsAt(position) = coverage {
                    candidates.matrix =
                        self.compiler.matrices.specialise(&candidates.matrix, position, None);
                }
            }
            TestOutcome::Answer(question, answer) => {
                self.known.answers.insert(question, answer);
            }
            TestOutcome::Is { subject, position, sort, number } => {
                self.narrow(&mut candidates, position, sort, number);
                let constant = self.number_constant(sort.scale, number.into());
                self.known.numbers.insert(subject, Some(constant));
            }
            TestOutcome::Ordered(operands, ordering) => {
                let order = match ordering {
                    Some(Ordering::Less) => Some(Order::Less(self.reserve(1)?)),
                    Some(Ordering::Equal) => Some(Order::Equal),
                    Some(Ordering::Greater) => Some(Order::Greater(self.reserve(1)?)),
                    None => None,
                };
                self.known.orders.insert(operands, order);
            }
            TestOutcome::PastTable(subject) => {
                self.known.numbers.insert(subject, None);
            }
            TestOutcome::Differ(operands) => {
                self.known.answers.insert(Question::AreEqual(operands), false);
                for operand in operands {
                    self.known.answers.insert(Question::IsDefined(operand), true);
                }
            }
        }
        self.node(candidates)
    }

    /// Tries the candidates in order, and ends the block with the result of one, with a test that
    /// one needs, or with a stuck call.
    fn node(&mut self, mut candidates: Candidates) -> Result<(), TooWide> {
        let program = Arc::clone(&self.compiler.program);
        let clauses = program.definitions.clauses(candidates.function);
        while let Some(row) = self.compiler.matrices.row_from(&candidates.matrix, candidates.next) {
            let number = row.number;
            // The constructors of the left-hand side are settled first, for all rows at once.
            if let Some(demand) = row.demands.first() {
                let position = demand.position;
                let wanted = demand.pattern.head();
                let subject = self.known.subterms[&position];
                let tag = self.compiler.tags.of(wanted);
                if let Some(shape) = self.known.shapes.get(&subject).cloned() {
                    self.specialise(&mut candidates, position, &shape);
                } else if let HasTag::No = self.known.has_tag(subject, tag) {
                    candidates.next = number + 1;
                } else {
                    return self.inspect(subject, position, wanted, candidates);
                }
                continue;
            }
            match self.apply(&clauses[number]) {
                Ok(()) => return Ok(()),
                Err(Blocked::Fails) => candidates.next = number + 1,
                Err(Blocked::Inspect(subject, wanted)) => {
                    return self.switch(subject, &[wanted], Coverage::Partial, candidates);
                }
                Err(Blocked::Identify(subject, sibling)) => {
                    let siblings = program.signature.siblings(sibling);
                    return self.switch(subject, siblings, Coverage::Partial, candidates);
                }
                Err(Blocked::Ask(question)) => {
                    self.ask(question, candidates);
                    return Ok(());
                }
                Err(Blocked::Compare(operands, scale)) => {
                    return self.compare(operands, scale, candidates);
                }
                Err(Blocked::TooWide) => return Err(TooWide),
            }
        }
        self.return_stuck(candidates.function)
    }

    /// Ends the current call of `function` with that call itself, since no rule applies.
    fn return_stuck(&mut self, function: Symbol) -> Result<(), TooWide> {
        let tag = self.compiler.tags.of(function);
        let arity = self.compiler.program.arity(function) as u16;
        let first = Register(0);
        let length = self.known.used as u16;
        // A function with no arguments has no register yet for its result.
        self.scratch(1)?;
        self.emit(Instruction::Stuck(StuckCall { tag, first, arity, length }));
        self.give(Operand::Register(first))
    }

    /// Drops the rows that do not match `shape` at `position`, and notes the registers of the
    /// subterms below it.
    fn specialise(&mut self, candidates: &mut Candidates, position: Position, shape: &Shape) {
        let head = self.compiler.tags.symbol(shape.tag);
        let matrices = &mut self.compiler.matrices;
        candidates.matrix = matrices.specialise(&candidates.matrix, position, Some(head));
        if matrices.first_demand(&candidates.matrix).is_some() {
            let positions = matrices.arguments(position, head, shape.arguments.len());
            self.known.subterms.extend(positions.zip(shape.arguments.iter().copied()));
        }
    }

    /// Ends the block with the instruction that answers `question`.
    fn ask(&mut self, question: Question, candidates: Candidates) {
        let node = self.fork(candidates);
        let [then, otherwise] =
            [true, false].map(|answer| self.stub(&node, TestOutcome::Answer(question, answer)));
        let instruction = match question {
            Question::AreEqual(operands) => Instruction::IfEqual {
                operands,
                targets: [then, self.stub(&node, TestOutcome::Differ(operands))],
                otherwise,
            },
            Question::IsDefined(operand) => Instruction::IfDefined { operand, then, otherwise },
        };
        self.emit(instruction);
    }

    /// Keeps the fields that the switch has unpacked, and unpacks the remaining arguments.
    fn take_apart(&mut self, subject: Register, tag: Tag) -> Result<(), TooWide> {
        let arity = self.compiler.program.arity(self.compiler.tags.symbol(tag));
        let first = self.reserve(arity)?;
        let arguments: Arc<[Register]> = (0..arity).map(|offset| first.plus(offset)).collect();
        for &rest in arguments.iter().take(arity.saturating_sub(1)).skip(1) {
            self.emit(Instruction::Unpack { rest });
        }
        let operands = arguments.iter().copied().map(Operand::Register).collect();
        self.known.computed.insert(Application { tag, arguments: operands }, subject);
        if self.known.is_past_table(subject) {
            self.known.numbers.extend(arguments.iter().map(|&predecessor| (predecessor, None)));
        }
        self.known.shapes.insert(subject, Shape { tag, arguments });
        Ok(())
    }

    /// Saves the present state, for the branches of a test.
    pub(super) fn fork(&mut self, candidates: Candidates) -> Arc<TreeNode> {
        self.compiler.nodes += 1;
        Arc::new(TreeNode { candidates, known: self.known.clone() })
    }

    /// The address for the branch of `node` with this `outcome`, which is compiled when it is first
    /// taken.
    pub(super) fn stub(&mut self, node: &Arc<TreeNode>, outcome: TestOutcome) -> Address {
        self.compiler.stub(node.candidates.function, Origin::Branch(Arc::clone(node), outcome))
    }
}
