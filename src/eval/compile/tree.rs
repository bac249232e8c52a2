//! The tests of a decision tree.
//!
//! A node tries the first remaining rule against what is known. That ends in the rule's result,
//! in its failure, or in a test whose outcome is not known. Each outcome of the test is a new
//! node, which tries the rule again and gets further.

use std::rc::Rc;

use super::knowledge::{Application, HasTag, Knowledge, Operand, Question, Shape};
use super::terms::Environment;
use super::{Block, TooWide, TracePoint, User, descent};
use crate::eval::code::{Address, Instruction, Register};
use crate::eval::heap::Tag;
use crate::rule::Test;
use crate::signature::{Action, Runnable};
use crate::stack::deep;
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

/// The rules that may still apply, in order: `rows` from `first` on.
#[derive(Clone)]
struct Candidates<'c> {
    function: Symbol,
    rows: Rc<[Row<'c>]>,
    first: usize,
    /// Whether any of them has a demand. If not, no test changes the rows.
    has_demands: bool,
}

#[derive(Clone)]
struct Row<'c> {
    runnable: &'c Runnable<'c>,
    /// The parts of its left-hand side that are not variables and have not been inspected.
    demands: Vec<(Register, &'c Term)>,
}

/// Why a rule does not reach its result here.
enum Detour {
    Fails,
    Inspect(Register, Symbol),
    Ask(Question),
    TooWide,
}

impl From<TooWide> for Detour {
    fn from(TooWide: TooWide) -> Detour {
        Detour::TooWide
    }
}

impl<'c> Candidates<'c> {
    fn new(function: Symbol, rows: impl Iterator<Item = Row<'c>>) -> Candidates<'c> {
        let rows: Rc<[Row<'c>]> = rows.collect();
        Candidates {
            function,
            has_demands: rows.iter().any(|row| !row.demands.is_empty()),
            rows,
            first: 0,
        }
    }

    fn demands_on(&self, subject: Register) -> impl Iterator<Item = &'c Term> {
        let rows = if self.has_demands { &self.rows[self.first..] } else { &[] };
        rows.iter()
            .filter_map(move |row| row.demands.iter().find(|(at, _)| *at == subject))
            .map(|&(_, pattern)| pattern)
    }

    /// Once `subject` is known to be `found` with `arguments`, or none of the demanded symbols.
    fn given(
        &self,
        subject: Register,
        found: Option<Symbol>,
        arguments: &[Register],
    ) -> Candidates<'c> {
        if self.demands_on(subject).next().is_none() {
            return self.clone();
        }
        let rows = self.rows[self.first..].iter().filter_map(|row| {
            let Some(index) = row.demands.iter().position(|(at, _)| *at == subject) else {
                return Some(row.clone());
            };
            let pattern = row.demands[index].1;
            (Some(pattern.head()) == found).then(|| {
                let mut row = row.clone();
                row.demands.splice(index..=index, demands(arguments.iter().copied(), pattern));
                row
            })
        });
        Candidates::new(self.function, rows)
    }
}

fn demands(
    registers: impl Iterator<Item = Register>,
    pattern: &Term,
) -> impl Iterator<Item = (Register, &Term)> {
    registers.zip(pattern.arguments()).filter(|(_, argument)| !argument.is_variable())
}

fn argument_registers() -> impl Iterator<Item = Register> {
    (0..=u16::MAX).map(Register)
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
        let rows = rules.iter().map(|runnable| Row {
            runnable,
            demands: demands(argument_registers(), &runnable.rule.lhs).collect(),
        });
        self.node(Candidates::new(function, rows))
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
        while let Some(row) = candidates.rows.get(candidates.first) {
            let attempt = match row.demands.first() {
                Some(&(subject, pattern)) => Err(Detour::Inspect(subject, pattern.head())),
                None => self.apply(row.runnable),
            };
            match attempt {
                Ok(()) => return Ok(()),
                Err(Detour::Fails) => candidates.first += 1,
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

    fn apply(&mut self, runnable: &'c Runnable<'c>) -> Result<(), Detour> {
        let Runnable { rule, actions } = runnable;
        let mut environment = Environment::default();
        for (register, pattern) in argument_registers().zip(rule.lhs.arguments()) {
            self.match_pattern(
                pattern,
                Operand::Register(register),
                Calls::AreStuck,
                &mut environment,
            )?;
        }
        for &action in actions {
            self.action(action, &mut environment)?;
        }
        if let Some(points) = &mut self.compiler.trace_points {
            let variables = environment.iter().filter(|(term, _)| term.is_variable());
            points.push(TracePoint {
                rule,
                bindings: variables.map(|(term, &value)| (term.head(), value)).collect(),
            });
            let point = points.len() as u32 - 1;
            self.emit(Instruction::Trace { point });
        }
        Ok(self.result(&rule.rhs, &mut environment)?)
    }

    fn action(
        &mut self,
        action: Action<'c>,
        environment: &mut Environment<'c>,
    ) -> Result<(), Detour> {
        let holds = match action {
            Action::Bind { pattern, subject } => {
                let subject = self.value(subject, environment)?;
                return self.match_pattern(pattern, subject, Calls::AreEvaluated, environment);
            }
            Action::Test(condition) => match condition.test() {
                Test::Defined(term) => {
                    let value = self.value(term, environment)?;
                    self.is_defined(value)?
                }
                Test::Equal([left, right]) | Test::Unequal([left, right]) => {
                    let values = [self.value(left, environment)?, self.value(right, environment)?];
                    let are_equal = self.are_equal(values, [left, right])?;
                    match condition.test() {
                        Test::Equal(_) => are_equal,
                        _ => {
                            !are_equal
                                && self.is_defined(values[0])?
                                && self.is_defined(values[1])?
                        }
                    }
                }
            },
        };
        if holds { Ok(()) } else { Err(Detour::Fails) }
    }

    fn match_pattern(
        &mut self,
        pattern: &'c Term,
        subject: Operand,
        calls: Calls,
        environment: &mut Environment<'c>,
    ) -> Result<(), Detour> {
        if pattern.is_variable() && !environment.contains_key(pattern) {
            environment.insert(pattern, subject);
            return Ok(());
        }
        if pattern.is_variable() || (calls == Calls::AreEvaluated && self.is_call(pattern)) {
            let value = self.value(pattern, environment)?;
            return if self.are_same([value, subject])? { Ok(()) } else { Err(Detour::Fails) };
        }
        let registers = self.arguments_if(subject, pattern.head())?.ok_or(Detour::Fails)?;
        let mut pairs = pattern.arguments().iter().zip(registers.iter());
        deep(|| {
            pairs.try_for_each(|(pattern, &at)| {
                self.match_pattern(pattern, Operand::Register(at), calls, environment)
            })
        })
    }

    /// The arguments of `subject`, if its outermost symbol is `symbol`.
    fn arguments_if(
        &mut self,
        subject: Operand,
        symbol: Symbol,
    ) -> Result<Option<Rc<[Register]>>, Detour> {
        let (subject, tag) = (self.register_with(subject)?, self.compiler.tags.of(symbol));
        match self.known.has_tag(subject, tag) {
            HasTag::Yes(arguments) => Ok(Some(arguments)),
            HasTag::No => Ok(None),
            HasTag::Unknown => Err(Detour::Inspect(subject, symbol)),
        }
    }

    /// A comparison with a constant is an inspection, which may settle later ones too.
    fn are_equal(&mut self, values: [Operand; 2], terms: [&Term; 2]) -> Result<bool, Detour> {
        for (side, other) in [(0, 1), (1, 0)] {
            if let (Operand::Constant(_), Operand::Register(_)) = (values[side], values[other])
                && !terms[side].is_variable()
                && terms[side].arguments().is_empty()
            {
                return Ok(self.arguments_if(values[other], terms[side].head())?.is_some());
            }
        }
        self.are_same(values)
    }

    fn are_same(&mut self, [left, right]: [Operand; 2]) -> Result<bool, Detour> {
        // Each constant is built once.
        if left == right || matches!([left, right], [Operand::Constant(_), Operand::Constant(_)]) {
            return Ok(left == right);
        }
        let mut registers = [self.register_with(left)?, self.register_with(right)?];
        registers.sort_unstable();
        self.answer(Question::AreEqual(registers))
    }

    fn is_defined(&mut self, value: Operand) -> Result<bool, Detour> {
        let Operand::Register(register) = value else { return Ok(true) };
        match self.known.shapes.get(&register).filter(|shape| shape.arguments.is_empty()) {
            Some(constant) => {
                Ok(!self.is_call(&Term::constant(self.compiler.tags.symbol(constant.tag))))
            }
            None => self.answer(Question::IsDefined(register)),
        }
    }

    fn answer(&self, question: Question) -> Result<bool, Detour> {
        self.known.answers.get(&question).copied().ok_or(Detour::Ask(question))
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

/// What a defined symbol in a pattern stands for.
#[derive(Clone, Copy, PartialEq)]
enum Calls {
    /// In a left-hand side it matches a stuck call.
    AreStuck,
    /// In a binding equation it is its own normal form.
    AreEvaluated,
}
