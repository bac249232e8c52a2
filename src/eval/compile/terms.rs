//! Code that evaluates terms, innermost and from left to right, each at most once.

use dashu_int::UBig;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::blocked::Blocked;
use super::knowledge::{Application, Operand, Shape};
use super::recall::Use;
use super::{Block, TooWide};
use crate::eval::code::{Instruction, PASSED, Register};
use crate::eval::heap::{Tag, Value};
use crate::eval::number::Scale;
use crate::eval::program::Counting;
use crate::stack::deep;
use crate::term::{Symbol, Term};

/// The normal forms of one rule's variables, and of the terms in it that have been seen.
pub(super) type Environment = FxHashMap<Term, Operand>;

type Registers = SmallVec<[Register; PASSED]>;

impl Block<'_> {
    pub(super) fn value(
        &mut self,
        term: &Term,
        environment: &mut Environment,
    ) -> Result<Operand, Blocked> {
        if let Some(&known) = environment.get(term) {
            return Ok(known);
        }
        let application = self.application(term, environment)?;
        let operand = match self.at_hand(term, &application) {
            Some(operand) => operand,
            None if self.is_call(term) => self.value_of_call(term.head(), application)?,
            None => {
                let arguments = self.registers(&application)?;
                let (build, into) = (self.build(term.head(), &arguments)?, self.reserve(1)?);
                self.emit(build.into(into));
                self.known
                    .shapes
                    .insert(into, Shape { tag: application.tag, arguments: arguments[..].into() });
                self.known.computed.insert(application, into);
                Operand::Register(into)
            }
        };
        environment.insert(term.clone(), operand);
        Ok(operand)
    }

    fn value_of_call(&mut self, function: Symbol, call: Application) -> Result<Operand, Blocked> {
        if let Some(operand) = self.inline(function, &call, Self::value)? {
            self.known.inlined.insert(call, Some(operand));
            return Ok(operand);
        }
        let arguments = self.registers(&call)?;
        let into = match self.memo(function) {
            Some(memo) => self.recall(function, memo, &arguments, Use::Value)?,
            None => self.call(function, &arguments)?,
        };
        self.known.computed.insert(call, into);
        Ok(Operand::Register(into))
    }

    pub(super) fn number_constant(&mut self, scale: Scale, number: UBig) -> u32 {
        let constants = &mut self.compiler.code.constants;
        *self.compiler.numbers.entry((scale, number)).or_insert_with_key(|(scale, number)| {
            constants.push(self.heap.build_number(number, *scale));
            constants.len() as u32 - 1
        })
    }

    /// Ends the call with the normal form of `term`.
    pub(super) fn result(
        &mut self,
        term: &Term,
        environment: &mut Environment,
    ) -> Result<(), Blocked> {
        let instruction = if let Some(&known) = environment.get(term) {
            returning(known)
        } else {
            let application = self.application(term, environment)?;
            match self.at_hand(term, &application) {
                Some(operand) => returning(operand),
                None if self.is_call(term)
                    && self.inline(term.head(), &application, Self::result)?.is_some() =>
                {
                    return Ok(());
                }
                None => {
                    let arguments = self.registers(&application)?;
                    if self.is_call(term) {
                        if let Some(memo) = self.memo(term.head()) {
                            self.recall(term.head(), memo, &arguments, Use::Result)?;
                        }
                        self.jump(term, &arguments)?
                    } else {
                        self.build(term.head(), &arguments)?.returned()
                    }
                }
            }
        };
        self.emit(instruction);
        Ok(())
    }

    pub(super) fn register_with(&mut self, operand: Operand) -> Result<Register, TooWide> {
        let constant = match operand {
            Operand::Register(register) => return Ok(register),
            Operand::Constant(constant) => constant,
        };
        if let Some(&register) = self.known.loaded.get(&constant) {
            return Ok(register);
        }
        let into = self.reserve(1)?;
        self.emit(Instruction::Load { into, constant });
        self.known.loaded.insert(constant, into);
        Ok(into)
    }

    pub(super) fn is_call(&self, term: &Term) -> bool {
        self.compiler.program.signature.is_call(term)
    }

    fn application(
        &mut self,
        term: &Term,
        environment: &mut Environment,
    ) -> Result<Application, Blocked> {
        let arguments = deep(|| {
            term.stored_arguments()
                .iter()
                .map(|argument| self.value(argument, environment))
                .collect::<Result<_, _>>()
        })?;
        Ok(Application { tag: self.compiler.tags.of(term.head()), arguments })
    }

    /// The operand, if it takes no code: the term is constant, or was matched or computed before.
    fn at_hand(&mut self, term: &Term, application: &Application) -> Option<Operand> {
        let constants = &self.compiler.code.constants;
        let values = application.arguments.iter().map(|argument| match *argument {
            Operand::Constant(constant) => Some(constants[constant as usize]),
            Operand::Register(_) => None,
        });
        let Some(values) =
            values.collect::<Option<SmallVec<[Value; 3]>>>().filter(|_| !self.is_call(term))
        else {
            return self.known.computed.get(application).copied().map(Operand::Register).or(self
                .known
                .inlined
                .get(application)
                .copied()
                .flatten());
        };
        if let Some((scale, number)) = self.compiler.number(term, &values, self.heap) {
            return Some(Operand::Constant(self.number_constant(scale, number)));
        }
        let constants = &mut self.compiler.code.constants;
        let constant = self.compiler.constants.entry(application.clone()).or_insert_with(|| {
            constants.push(self.heap.build(application.tag, &values));
            constants.len() as u32 - 1
        });
        Some(Operand::Constant(*constant))
    }

    fn registers(&mut self, application: &Application) -> Result<Registers, TooWide> {
        application.arguments.iter().map(|&argument| self.register_with(argument)).collect()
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

    fn jump(&mut self, term: &Term, arguments: &[Register]) -> Result<Instruction, TooWide> {
        let (first, entry) =
            (self.scratch(arguments.len().max(PASSED))?, self.compiler.entry(term.head()));
        if arguments.len() <= PASSED {
            return Ok(Instruction::Jump { steps: 1, arguments: passed(arguments), entry });
        }
        self.line_up(first, arguments, 0);
        Ok(Instruction::JumpWide { first, count: arguments.len() as u16, entry })
    }

    fn line_up(&mut self, first: Register, arguments: &[Register], skipped: usize) {
        for (offset, &from) in arguments.iter().enumerate().skip(skipped) {
            self.emit(Instruction::Move { into: first.plus(offset), from });
        }
    }

    /// Builds the further cells of a term with one or more arguments, and gives its own.
    fn build(&mut self, constructor: Symbol, arguments: &[Register]) -> Result<Build, TooWide> {
        let tag = self.compiler.tags.of(constructor);
        let Some((earlier, &last_two)) = arguments.split_last_chunk() else {
            let counting = self.compiler.program.counting(constructor);
            return Ok(counting.map_or(Build::One(tag, arguments[0]), |sort| {
                Build::Successor(sort, arguments[0])
            }));
        };
        let (mut fields, into) = (last_two, self.scratch(1)?);
        for &argument in earlier.iter().rev() {
            self.emit(Instruction::Build2 { into, tag: Tag::REST, fields });
            fields = [argument, into];
        }
        Ok(Build::Two(tag, fields))
    }
}

/// A cell that is yet to be built.
enum Build {
    Successor(Counting, Register),
    One(Tag, Register),
    Two(Tag, [Register; 2]),
}

impl Build {
    fn into(self, into: Register) -> Instruction {
        match self {
            Build::Successor(Counting { successor, scale, .. }, operand) => {
                Instruction::Increment { into, operand, successor, scale }
            }
            Build::One(tag, field) => Instruction::Build1 { into, tag, field },
            Build::Two(tag, fields) => Instruction::Build2 { into, tag, fields },
        }
    }

    fn returned(self) -> Instruction {
        match self {
            Build::Successor(Counting { successor, scale, .. }, operand) => {
                Instruction::ReturnIncrement { operand, successor, scale }
            }
            Build::One(tag, field) => Instruction::ReturnBuild1 { tag, field },
            Build::Two(tag, fields) => Instruction::ReturnBuild2 { tag, fields },
        }
    }
}

fn returning(operand: Operand) -> Instruction {
    match operand {
        Operand::Register(result) => Instruction::Return { result },
        Operand::Constant(constant) => Instruction::ReturnConstant { constant },
    }
}

fn passed(arguments: &[Register]) -> [Register; PASSED] {
    std::array::from_fn(|index| arguments.get(index).copied().unwrap_or_default())
}
