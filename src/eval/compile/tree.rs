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
use super::knowledge::{Application, HasTag, Knowledge, Operand, Order, Outcome, Question, Shape};
use super::{Block, Origin, TooWide, User};
use crate::base::term::Symbol;
use crate::eval::code::{Address, Instruction, Register, Site, StuckCall};
use crate::eval::heap::Tag;
use crate::eval::program::Counting;
use crate::translate::pattern::Position;

/// A switch among more symbols learns its cases as they come.
pub(super) const MOST_CASES: usize = 32;
/// Up to so many, a chain of branches beats a table, since the processor predicts them and runs ahead.
const MOST_IN_CHAIN: usize = 8;

/// The state at a test.
pub(super) struct Node {
    candidates: Candidates,
    known: Knowledge,
}

impl Block<'_> {
    pub(super) fn entry(&mut self, function: Symbol) -> Result<(), TooWide> {
        let program = Arc::clone(&self.compiler.program);
        let arity = program.arity(function);
        self.reserve(arity)?;
        self.short_cut(function)?;
        let (clauses, matrices) =
            (program.definitions.clauses(function), &mut self.compiler.matrices);
        self.known
            .parts
            .extend(matrices.arguments(Position::TOP, function, arity).zip((0..).map(Register)));
        let candidates = Candidates::of(function, clauses, &program.signature, matrices);
        self.node(candidates)
    }

    pub(super) fn branch(&mut self, node: &Node, outcome: Outcome) -> Result<(), TooWide> {
        let mut candidates = node.candidates.clone();
        self.known = node.known.clone();
        match outcome {
            Outcome::Has { subject, tag } => self.take_apart(subject, tag)?,
            Outcome::HasNone { subject, tags, position } => {
                self.known.excluded.extend(tags.into_iter().map(|tag| ((subject, tag), ())));
                if let Some(position) = position {
                    candidates.matrix =
                        self.compiler.matrices.specialise(&candidates.matrix, position, None);
                }
            }
            Outcome::Answer(question, answer) => _ = self.known.answers.insert(question, answer),
            Outcome::Is { subject, position, sort, number } => {
                self.narrow(&mut candidates, position, sort, number);
                let constant = self.number_constant(sort.scale, number.into());
                self.known.numbers.insert(subject, Some(constant));
            }
            Outcome::Ordered(operands, ordering) => {
                let order = match ordering {
                    Some(Ordering::Less) => Some(Order::Less(self.reserve(1)?)),
                    Some(Ordering::Equal) => Some(Order::Equal),
                    Some(Ordering::Greater) => Some(Order::Greater(self.reserve(1)?)),
                    None => None,
                };
                self.known.orders.insert(operands, order);
            }
            Outcome::PastTable(subject) => _ = self.known.numbers.insert(subject, None),
            Outcome::Differ(operands) => {
                self.known.answers.insert(Question::AreEqual(operands), false);
                self.known
                    .answers
                    .extend(operands.map(|operand| (Question::IsDefined(operand), true)));
            }
        }
        self.node(candidates)
    }

    fn node(&mut self, mut candidates: Candidates) -> Result<(), TooWide> {
        let program = Arc::clone(&self.compiler.program);
        let clauses = program.definitions.clauses(candidates.function);
        while let Some(row) = self.compiler.matrices.row_from(&candidates.matrix, candidates.next) {
            let (number, demand) = (row.number, row.demands.first());
            if let Some((position, wanted)) =
                demand.map(|demand| (demand.position, demand.pattern.head()))
            {
                let subject = self.known.parts[&position];
                match (self.known.shapes.get(&subject).cloned(), self.compiler.tags.of(wanted)) {
                    (Some(shape), _) => self.specialise(&mut candidates, position, &shape),
                    (None, tag) if matches!(self.known.has_tag(subject, tag), HasTag::No) => {
                        candidates.next = number + 1
                    }
                    (None, _) => {
                        if let Some(sort) = program.counting(wanted)
                            && let Some(height) =
                                self.table_height(subject, position, sort, &candidates)
                        {
                            self.jump_by_number(subject, position, sort, height, candidates);
                            return Ok(());
                        }
                        let heads = self.compiler.matrices.heads(
                            &candidates.matrix,
                            position,
                            MOST_CASES + 1,
                        );
                        // A pattern for a stuck call may stand beside those for numbers, and needs another instruction.
                        let counts = |head: &Symbol| program.counting(*head).is_some();
                        return match heads.iter().any(counts) && !heads.iter().all(counts) {
                            true => self.switch(subject, &[wanted], None, candidates),
                            false => self.switch(subject, &heads, Some(position), candidates),
                        };
                    }
                }
                continue;
            }
            match self.apply(&clauses[number]) {
                Ok(()) => return Ok(()),
                Err(Blocked::Fails) => candidates.next = number + 1,
                Err(Blocked::Inspect(subject, wanted)) => {
                    return self.switch(subject, &[wanted], None, candidates);
                }
                Err(Blocked::Identify(subject, sibling)) => {
                    return self.switch(
                        subject,
                        program.signature.siblings(sibling),
                        None,
                        candidates,
                    );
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
        let (tag, arity) =
            (self.compiler.tags.of(candidates.function), program.arity(candidates.function));
        let (first, length) = (Register(0), self.known.used as u16);
        // A function with no arguments has no register yet for its result.
        self.scratch(1)?;
        self.emit(Instruction::Stuck(StuckCall { tag, first, arity: arity as u16, length }));
        self.give(Operand::Register(first))
    }

    fn specialise(&mut self, candidates: &mut Candidates, position: Position, shape: &Shape) {
        let (head, matrices) = (self.compiler.tags.symbol(shape.tag), &mut self.compiler.matrices);
        candidates.matrix = matrices.specialise(&candidates.matrix, position, Some(head));
        if matrices.first_demand(&candidates.matrix).is_some() {
            let positions = matrices.arguments(position, head, shape.arguments.len());
            self.known.parts.extend(positions.zip(shape.arguments.iter().copied()));
        }
    }

    fn ask(&mut self, question: Question, candidates: Candidates) {
        let node = self.fork(candidates);
        let [then, otherwise] =
            [true, false].map(|answer| self.stub(&node, Outcome::Answer(question, answer)));
        let instruction = match question {
            Question::AreEqual(operands) => Instruction::IfEqual {
                operands,
                targets: [then, self.stub(&node, Outcome::Differ(operands))],
                otherwise,
            },
            Question::IsDefined(operand) => Instruction::IfDefined { operand, then, otherwise },
        };
        self.emit(instruction);
    }

    /// One inspection serves all the clauses, and both values of a Boolean.
    fn switch(
        &mut self,
        subject: Register,
        symbols: &[Symbol],
        position: Option<Position>,
        candidates: Candidates,
    ) -> Result<(), TooWide> {
        let (fields, node) = (self.scratch(2)?, self.fork(candidates));
        if let Some(Counting { counter, successor, scale }) =
            self.compiler.program.counting(symbols[0])
        {
            let tags = [self.compiler.tags.of(counter.zero), successor];
            let targets = tags.map(|tag| self.stub(&node, Outcome::Has { subject, tag }));
            let otherwise =
                self.stub(&node, Outcome::HasNone { subject, tags: tags.into(), position });
            self.emit(Instruction::Count {
                subject,
                predecessor: fields,
                successor,
                scale,
                targets,
                otherwise,
            });
            return Ok(());
        }
        let site = Site(self.compiler.code.instructions.len() as u32);
        if symbols.len() > MOST_CASES {
            let otherwise = self
                .compiler
                .stub(node.candidates.function, Origin::NewCase { node, subject, site });
            self.emit(Instruction::Lookup { subject, fields, site, otherwise });
            return Ok(());
        }
        let siblings = self.compiler.program.signature.siblings(symbols[0]);
        let is_pair = siblings.len() == 2 && self.compiler.program.counting(siblings[0]).is_none();
        let symbols = symbols.iter().chain(if is_pair { &siblings[..] } else { &[] });
        let mut tags: Vec<Tag> = symbols.map(|&symbol| self.compiler.tags.of(symbol)).collect();
        tags.sort_unstable();
        tags.dedup();

        let otherwise =
            self.stub(&node, Outcome::HasNone { subject, tags: tags.clone(), position });
        let cases: Vec<(Tag, Address)> = tags
            .into_iter()
            .map(|tag| (tag, self.stub(&node, Outcome::Has { subject, tag })))
            .collect();
        if cases.len() <= MOST_IN_CHAIN {
            self.chain(subject, fields, &cases, otherwise);
            return Ok(());
        }
        let instruction = match cases[..] {
            [(first, _), .., (last, _)] if (last.0 - first.0) as usize <= 2 * MOST_CASES => {
                let start = self.compiler.code.tables.len();
                for tag in (first.0..=last.0).map(Tag) {
                    let target =
                        cases.iter().find(|case| case.0 == tag).map_or(otherwise, |case| case.1);
                    self.compiler
                        .note_use(target, User::TableEntry(self.compiler.code.tables.len()));
                    self.compiler.code.tables.push(target);
                }
                let (start, end) = (start as u32, self.compiler.code.tables.len() as u32);
                Instruction::Table { subject, fields, first, start, end, otherwise }
            }
            _ => {
                for (tag, target) in cases {
                    self.compiler.note_use(target, User::Case(site, tag));
                    self.compiler.code.cases.insert((site, tag), target);
                }
                Instruction::Lookup { subject, fields, site, otherwise }
            }
        };
        self.emit(instruction);
        Ok(())
    }

    /// The later constructors are usually the recursive ones, and so go first.
    fn chain(
        &mut self,
        subject: Register,
        fields: Register,
        cases: &[(Tag, Address)],
        last: Address,
    ) {
        let mut cases = cases.iter().rev().copied();
        let (tags, targets, otherwise) = self.link(&mut cases, last);
        self.emit(Instruction::Switch { subject, fields, tags, targets, otherwise });
        while cases.len() > 0 {
            let (tags, targets, otherwise) = self.link(&mut cases, last);
            self.emit(Instruction::MoreCases { tags, targets, otherwise });
        }
    }

    /// The next `N` cases of a chain, and where it goes on.
    fn link<const N: usize>(
        &self,
        cases: &mut impl ExactSizeIterator<Item = (Tag, Address)>,
        last: Address,
    ) -> ([Tag; N], [Address; N], Address) {
        let taken: [_; N] = std::array::from_fn(|_| cases.next().unwrap_or((Tag::NONE, last)));
        let following = Address(self.compiler.code.instructions.len() as u32 + 1);
        let otherwise = if cases.len() > 0 { following } else { last };
        (taken.map(|case| case.0), taken.map(|case| case.1), otherwise)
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

    pub(super) fn fork(&mut self, candidates: Candidates) -> Arc<Node> {
        self.compiler.nodes += 1;
        Arc::new(Node { candidates, known: self.known.clone() })
    }

    pub(super) fn stub(&mut self, node: &Arc<Node>, outcome: Outcome) -> Address {
        self.compiler.stub(node.candidates.function, Origin::Branch(Arc::clone(node), outcome))
    }
}
