//! What constructors make of operands, and how an operand comes into a register.

use dashu_int::UBig;
use smallvec::SmallVec;

use super::knowledge::{Application, Operand, Shape};
use super::{Block, TooWide};
use crate::base::stack::deep;
use crate::base::term::Term;
use crate::eval::code::{Instruction, PASSED, Register};
use crate::eval::heap::{HeapValue, Tag};
use crate::eval::number::Scale;
use crate::eval::program::Counting;

pub(super) type Registers = SmallVec<[Register; PASSED]>;

impl Block<'_> {
    /// The operand for `term`, which has a constructor at its head. It takes no code.
    pub(super) fn constructed(&mut self, term: &Term, application: Application) -> Operand {
        let Some(values) = self.constant_values(&application.arguments) else {
            return match self.known.computed.get(&application) {
                Some(&matched) => Operand::Register(matched),
                None => self.unbuilt(application),
            };
        };
        if let Some((scale, number)) = self.compiler.number(term, &values, self.heap) {
            return Operand::Constant(self.number_constant(scale, number));
        }
        let compiler = &mut *self.compiler;
        let constant = compiler.constants.entry(application).or_insert_with_key(|application| {
            let constant = compiler.code.constants.len() as u32;
            compiler.code.constants.push(self.heap.build(application.tag, &values));
            compiler.constant_terms.insert(constant, application.clone());
            constant
        });
        Operand::Constant(*constant)
    }

    /// The values of `operands`, if all are constants.
    fn constant_values(&self, operands: &[Operand]) -> Option<SmallVec<[HeapValue; 3]>> {
        let constants = &self.compiler.code.constants;
        let values = operands.iter().map(|operand| match *operand {
            Operand::Constant(constant) => Some(constants[constant as usize]),
            Operand::Register(_) | Operand::Unbuilt(_) => None,
        });
        values.collect()
    }

    /// The operand for a constructor on arguments that are not all constants.
    pub(super) fn unbuilt(&mut self, application: Application) -> Operand {
        let (index, _) = self.compiler.unbuilt.insert_full(application);
        Operand::Unbuilt(index as u32)
    }

    /// The index of `number` among the constants. It is built when it is first asked for.
    pub(super) fn number_constant(&mut self, scale: Scale, number: UBig) -> u32 {
        let constants = &mut self.compiler.code.constants;
        *self.compiler.numbers.entry((scale, number)).or_insert_with_key(|(scale, number)| {
            constants.push(self.heap.build_number(number, *scale));
            constants.len() as u32 - 1
        })
    }

    /// What `operand` was constructed from. A register or a constant number has no such history.
    pub(super) fn construction(&self, operand: Operand) -> Option<&Application> {
        match operand {
            Operand::Register(_) => None,
            Operand::Constant(constant) => self.compiler.constant_terms.get(&constant),
            Operand::Unbuilt(index) => Some(&self.compiler.unbuilt[index as usize]),
        }
    }

    /// A register that holds `operand`. If there is none yet, this writes the code that loads or
    /// builds it.
    pub(super) fn register_with(&mut self, operand: Operand) -> Result<Register, TooWide> {
        if let Some(&register) = self.known.loaded.get(&operand) {
            return Ok(register);
        }
        let into = match operand {
            Operand::Register(register) => return Ok(register),
            Operand::Constant(constant) => {
                let into = self.reserve(1)?;
                self.emit(Instruction::Load { into, constant });
                into
            }
            Operand::Unbuilt(index) => {
                let shape = self.shape(index)?;
                let build = self.build(&shape)?;
                let into = self.reserve(1)?;
                self.emit(build.stored_in(into));
                self.known.shapes.insert(into, shape);
                into
            }
        };
        self.known.loaded.insert(operand, into);
        Ok(into)
    }

    pub(super) fn registers(&mut self, operands: &[Operand]) -> Result<Registers, TooWide> {
        operands.iter().map(|&operand| self.register_with(operand)).collect()
    }

    /// Ends the call with `operand`.
    pub(super) fn give(&mut self, operand: Operand) -> Result<(), TooWide> {
        let instruction = match operand {
            Operand::Constant(constant) => Instruction::ReturnConstant { constant },
            Operand::Unbuilt(index) if !self.known.loaded.contains_key(&operand) => {
                let shape = self.shape(index)?;
                self.build(&shape)?.returned()
            }
            _ => Instruction::Return { result: self.register_with(operand)? },
        };
        self.emit(instruction);
        Ok(())
    }

    /// Puts the arguments of an unbuilt term into registers.
    fn shape(&mut self, unbuilt: u32) -> Result<Shape, TooWide> {
        let Application { tag, arguments } = self.compiler.unbuilt[unbuilt as usize].clone();
        let registers = deep(|| self.registers(&arguments))?;
        Ok(Shape { tag, arguments: registers[..].into() })
    }

    /// Writes the code for the further cells of a term with one or more arguments. Its own cell is
    /// left to the caller, which may store or return it.
    fn build(&mut self, &Shape { tag, ref arguments }: &Shape) -> Result<Build, TooWide> {
        let Some((earlier, &last_two)) = arguments.split_last_chunk() else {
            let counting = self.compiler.program.counting(self.compiler.tags.symbol(tag));
            return Ok(match counting {
                Some(sort) => Build::Successor(sort, arguments[0]),
                None => Build::One(tag, arguments[0]),
            });
        };
        let mut fields = last_two;
        let into = self.scratch(1)?;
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
    fn stored_in(self, into: Register) -> Instruction {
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
