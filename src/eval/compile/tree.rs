//! The tests of a decision tree.
//!
//! A node tries the first remaining rule against what is known. That ends in the rule's result,
//! in its failure, or in a test whose outcome is not known. Each outcome of the test is a new
//! node, which tries the rule again and gets further.

use std::rc::Rc;

use super::attempt::Detour;
use super::candidates::Candidates;
use super::knowledge::{Application, Knowledge, Operand, Question, Shape};
use super::{Block, TooWide, User, descent};
use crate::eval::code::{Address, Instruction, Register};
use crate::eval::heap::Tag;
use crate::term::{Symbol, Term};

/// The state at a test.
pub(super) struct Node<'c> {
    candidates: Candidates<'c>,
    known: Knowledge,
}

#[derive(Clone)]
pub(super) enum Outcome {
    Has { subject: Register, symbol: Symbol },
    HasNone { subject: Register, tags: Rc<[Tag]> },
    Answer(Question, bool),
}

impl<'c> Block<'_, 'c> {
    pub(super) fn entry(&mut self, function: Symbol) -> Result<(), TooWide> {
        self.reserve(self.arity(function))?;
        let rules = self.compiler.program.definitions.rules(function);
        if let Some(peeled) = descent::find(rules).filter(|_| self.compiler.trace_points.is_none())
        {
            let arguments = peeled.map(|argument| Register(argument.position as u16));
            let tags = peeled.map(|argument| self.compiler.tags.of(argument.symbol));
            self.emit(Instruction::Descend { arguments, tags });
        }
        self.node(Candidates::of(function, rules))
    }

    pub(super) fn branch(&mut self, node: &Node<'c>, outcome: Outcome) -> Result<(), TooWide> {
        self.known = node.known.clone();
        let candidates = match outcome {
            Outcome::Has { subject, symbol } => {
                let arguments = self.take_apart(subject, symbol)?;
                node.candidates.given(subject, Some(symbol), &arguments)
            }
            Outcome::HasNone { subject, tags } => {
                self.known.excluded.extend(tags.iter().map(|&tag| ((subject, tag), ())));
                node.candidates.given(subject, None, &[])
            }
            Outcome::Answer(question, answer) => {
                self.known.answers.insert(question, answer);
                node.candidates.clone()
            }
        };
        self.node(candidates)
    }

    fn node(&mut self, mut candidates: Candidates<'c>) -> Result<(), TooWide> {
        while let Some(row) = candidates.first() {
            let attempt = match row.demands.first() {
                Some(&(subject, pattern)) => Err(Detour::Inspect(subject, pattern.head())),
                None => self.apply(row.runnable),
            };
            match attempt {
                Ok(()) => return Ok(()),
                Err(Detour::Fails) => candidates.drop_first(),
                Err(Detour::Inspect(subject, wanted)) => {
                    return self.switch(subject, wanted, candidates);
                }
                Err(Detour::Ask(question)) => {
                    self.ask(question, candidates);
                    return Ok(());
                }
                Err(Detour::TooWide) => return Err(TooWide),
            }
        }
        let (tag, arity) =
            (self.compiler.tags.of(candidates.function), self.arity(candidates.function));
        self.emit(Instruction::Stuck { tag, arity: arity as u16, used: self.known.used as u16 });
        Ok(())
    }

    fn ask(&mut self, question: Question, candidates: Candidates<'c>) {
        let node = Rc::new(Node { candidates, known: self.known.clone() });
        let [then, otherwise] =
            [true, false].map(|answer| self.stub(&node, Outcome::Answer(question, answer)));
        self.emit(match question {
            Question::AreEqual(operands) => Instruction::IfEqual { operands, then, otherwise },
            Question::IsDefined(operand) => Instruction::IfDefined { operand, then, otherwise },
        });
    }

    /// One inspection serves all the rules, and both values of a Boolean.
    fn switch(
        &mut self,
        subject: Register,
        wanted: Symbol,
        candidates: Candidates<'c>,
    ) -> Result<(), TooWide> {
        let signature = self.compiler.program.signature;
        let siblings = &signature.sort(signature.operator(wanted).result).constructors;
        let demanded = candidates.demands_on(subject).map(Term::head).chain([wanted]);
        let symbols = demanded.chain(siblings.iter().copied().filter(|_| siblings.len() == 2));
        let mut tags: Vec<Tag> = symbols.map(|symbol| self.compiler.tags.of(symbol)).collect();
        tags.sort_unstable();
        tags.dedup();

        let (fields, node) =
            (self.scratch(2)?, Rc::new(Node { candidates, known: self.known.clone() }));
        let otherwise =
            self.stub(&node, Outcome::HasNone { subject, tags: tags.as_slice().into() });
        let mut target = |tag| {
            self.stub(&node, Outcome::Has { subject, symbol: self.compiler.tags.symbol(tag) })
        };
        let instruction = match tags[..] {
            [only] => Instruction::Switch {
                subject,
                fields,
                tags: [only, Tag::NONE],
                targets: [target(only), otherwise],
                otherwise,
            },
            // The later constructor is usually the recursive one, and so the more frequent.
            [earlier, later] => {
                let tags = [later, earlier];
                Instruction::Switch { subject, fields, tags, targets: tags.map(target), otherwise }
            }
            _ => {
                let (first, last) = (tags[0], tags[tags.len() - 1]);
                let mut table = vec![otherwise; (last.0 - first.0) as usize + 1];
                tags.iter().for_each(|&tag| table[(tag.0 - first.0) as usize] = target(tag));
                let start = self.compiler.code.tables.len();
                for (offset, &entry) in table.iter().enumerate() {
                    self.compiler.note_use(entry, User::TableEntry(start + offset));
                }
                self.compiler.code.tables.extend(table);
                Instruction::Table {
                    subject,
                    fields,
                    first,
                    start: start as u32,
                    end: self.compiler.code.tables.len() as u32,
                    otherwise,
                }
            }
        };
        self.emit(instruction);
        Ok(())
    }

    /// Keeps the fields that the switch has unpacked, and unpacks the remaining arguments.
    fn take_apart(&mut self, subject: Register, symbol: Symbol) -> Result<Rc<[Register]>, TooWide> {
        let arity = self.arity(symbol);
        let first = self.reserve(arity)?;
        let arguments: Rc<[Register]> = (0..arity).map(|offset| first.plus(offset)).collect();
        for &rest in arguments.iter().take(arity.saturating_sub(1)).skip(1) {
            self.emit(Instruction::Unpack { rest, fields: rest });
        }
        let tag = self.compiler.tags.of(symbol);
        let application = Application {
            tag,
            arguments: arguments.iter().copied().map(Operand::Register).collect(),
        };
        self.known.computed.insert(application, subject);
        self.known.shapes.insert(subject, Shape { tag, arguments: Rc::clone(&arguments) });
        Ok(arguments)
    }

    fn stub(&mut self, node: &Rc<Node<'c>>, outcome: Outcome) -> Address {
        self.compiler.stub(node.candidates.function, Some((Rc::clone(node), outcome)))
    }

    fn arity(&self, symbol: Symbol) -> usize {
        self.compiler.program.signature.operator(symbol).arguments.len()
    }
}
