//! Lazy evaluation of terms with holes.
//!
//! A term is evaluated only when a test looks at it, and only as far as its root. If that needs
//! something that is not chosen yet, evaluation halts and says what. All that it has worked out
//! stays in the heap, so it can just be asked again.

use smallvec::SmallVec;

use super::code::{Code, CompiledObjective, Expression, Function, Slot};
use super::heap::{Block, Cell, Hole, Ref, Value};
use super::path::{Halt, Path};
use crate::base::stack::deep;
use crate::reason::generate::numbers::{Comparison, Linear, Sign};
use crate::reason::generate::random::Generator;
use crate::reason::generate::statement::Gap;
use crate::reason::kernel::arithmetic::NumberSort;
use crate::reason::kernel::{Op, Signature, Sort};

/// What does not change during a search.
#[derive(Clone, Copy)]
pub(crate) struct World<'w> {
    pub(crate) objective: &'w CompiledObjective,
    pub(crate) generator: &'w Generator,
    pub(crate) signature: &'w Signature,
}

pub(super) struct Machine<'m> {
    pub(super) world: World<'m>,
    pub(super) path: &'m mut Path,
    /// It halts when the path has taken so many steps.
    pub(super) deadline: u64,
    /// It also halts when the heap fills more words than this.
    pub(super) room: usize,
}

/// The slots of a call, or of the objective.
#[derive(Clone, Copy)]
pub(super) struct Frame {
    pub(super) function: Option<Op>,
    pub(super) slots: Block,
}

/// A value with the cell that holds it.
#[derive(Clone, Copy)]
pub(super) struct Evaluated {
    pub(super) place: Ref,
    pub(super) value: Value,
}

impl<'w> World<'w> {
    pub(super) fn function(self, op: Op) -> &'w Function {
        self.objective.program.function(op)
    }

    pub(super) fn code(self, frame: Frame) -> &'w Code {
        frame.function.map_or(&self.objective.code, |op| &self.function(op).code)
    }

    pub(super) fn arity(self, op: Op) -> u32 {
        self.signature.operator(op).arguments.len() as u32
    }
}

impl Machine<'_> {
    pub(super) fn tick(&mut self) -> Result<(), Halt> {
        self.path.steps += 1;
        let is_spent = self.path.all_steps() > self.deadline || self.path.heap.size() > self.room;
        if is_spent { Err(Halt::OutOfSteps) } else { Ok(()) }
    }

    /// A hole of `sort`. A number is an unknown instead.
    pub(super) fn hole(&mut self, sort: Sort, length: u32) -> Ref {
        let path = &mut *self.path;
        path.tally.parts += 1;
        let value = if let Some(NumberSort::Natural(_)) = NumberSort::of(sort, self.world.signature)
        {
            let unknown = path.constraints.unknown();
            path.numbers.push(unknown);
            path.heap.add_number(unknown.into())
        } else {
            Value::Hole(Hole { sort, length })
        };
        path.heap.add(Cell::Evaluated(value))
    }

    /// Puts `constructor` into the `hole`, with new holes for its fields.
    pub(super) fn fill(&mut self, hole: Ref, constructor: Op) -> Result<Block, Halt> {
        let World { generator, signature, .. } = self.world;
        let Hole { length, .. } = self.path.heap.hole(hole);
        if !generator.has_values(constructor) {
            return Err(Halt::Contradiction);
        }
        let mut shares = generator.shares(constructor, length, signature);
        let mut fields = SmallVec::<[Ref; 4]>::new();
        for &sort in &signature.operator(constructor).arguments {
            let length = shares.next(sort, self.path.scale, &mut self.path.random);
            fields.push(self.hole(sort, length));
        }
        self.path.steps += fields.len() as u64;
        let fields = self.path.heap.add_block(&fields, fields.len());
        self.close(hole, Cell::Evaluated(Value::Constructed { constructor, fields }));
        Ok(fields)
    }

    /// Puts `content` into the `hole`.
    pub(super) fn close(&mut self, hole: Ref, content: Cell) {
        self.path.heap.set(hole, content);
        self.path.tally.filled_holes += 1;
    }

    /// The term in `slot`. It is built if this is the first time that the call needs it.
    pub(super) fn term(&mut self, frame: Frame, slot: Slot) -> Ref {
        if let Some(term) = self.path.heap.get(frame.slots, slot.0) {
            return term;
        }
        self.path.steps += 1;
        let term = deep(|| self.build(frame, self.world.code(frame).expression(slot)));
        self.path.heap.fill(frame.slots, slot.0, term);
        term
    }

    fn build(&mut self, frame: Frame, expression: &Expression) -> Ref {
        let cell = match *expression {
            Expression::Argument(_) => unreachable!("a call begins with its arguments"),
            Expression::Field { of, constructor, position } => {
                let of = self.term(frame, of);
                return self.field(of, constructor, position);
            }
            Expression::Offset { of, by } => Cell::Offset { of: self.term(frame, of), by },
            Expression::Number(number) => match Linear::constant(number) {
                Some(number) => Cell::Evaluated(self.path.heap.add_number(number)),
                None => Cell::Opaque,
            },
            Expression::Construction(constructor, ref fields) => {
                let fields = self.block(frame, fields, fields.len());
                Cell::Evaluated(Value::Constructed { constructor, fields })
            }
            Expression::Call(function, ref arguments) => {
                let length = self.world.function(function).code.expressions.len();
                self.path.steps += length as u64 / 64;
                Cell::Call { function, slots: self.block(frame, arguments, length), next_case: 0 }
            }
            Expression::Opaque => Cell::Opaque,
        };
        self.path.heap.add(cell)
    }

    fn block(&mut self, frame: Frame, first: &[Slot], length: usize) -> Block {
        let first: SmallVec<[Ref; 8]> = first.iter().map(|&slot| self.term(frame, slot)).collect();
        self.path.heap.add_block(&first, length)
    }

    /// A field of `of`, which has `constructor` wherever the goals are met. It may not be evaluated
    /// yet.
    pub(super) fn field(&mut self, of: Ref, constructor: Op, position: u32) -> Ref {
        match self.path.heap.follow(of).1 {
            Cell::Evaluated(Value::Constructed { constructor: own, fields })
                if own == constructor =>
            {
                self.path.heap.field(fields, position)
            }
            _ => self.path.heap.add(Cell::Field { of, constructor, position }),
        }
    }

    /// Evaluates `term` as far as its root.
    pub(super) fn evaluate(&mut self, term: Ref) -> Result<Evaluated, Halt> {
        loop {
            let (place, cell) = self.path.heap.follow(term);
            // A long loop would otherwise leave a chain of links as long as itself.
            self.path.heap.shorten(term, place);
            if let Cell::Evaluated(value) = cell {
                return Ok(Evaluated { place, value });
            }
            deep(|| self.reduce(place, cell))?;
        }
    }

    /// Replaces the `cell` at `place` by what one step makes of it.
    pub(super) fn reduce(&mut self, place: Ref, cell: Cell) -> Result<(), Halt> {
        self.tick()?;
        let reduced = match cell {
            Cell::Link(_) | Cell::Evaluated(_) => return Ok(()),
            Cell::Call { function, slots, next_case } => {
                self.reduce_call(place, function, slots, next_case)?
            }
            Cell::Field { of, constructor, position } => {
                let whole = self.evaluate(of)?;
                let fields = self.fields(whole, constructor)?;
                Cell::Link(self.path.heap.field(fields, position))
            }
            Cell::Offset { of, by } => {
                let sum =
                    self.number(of)?.and_then(|sum| sum.plus(by.into())).ok_or(Halt::Undecided)?;
                // The goal that demands a successor may not have had its turn yet.
                if by < 0 {
                    self.path
                        .constraints
                        .assume(&Comparison::new(sum.clone(), Sign::NotNegative))?;
                }
                Cell::Evaluated(self.path.heap.add_number(sum))
            }
            Cell::Opaque => return Err(Halt::Undecided),
        };
        self.path.heap.set(place, reduced);
        Ok(())
    }

    /// The fields of `whole`, which must have `constructor`. A hole gets it.
    pub(super) fn fields(&mut self, whole: Evaluated, constructor: Op) -> Result<Block, Halt> {
        match whole.value {
            Value::Constructed { constructor: own, fields } if own == constructor => Ok(fields),
            Value::Hole(_) => self.fill(whole.place, constructor),
            _ => Err(Halt::Contradiction),
        }
    }

    /// The number that `term` is, unless it is stuck.
    pub(super) fn number(&mut self, term: Ref) -> Result<Option<Linear>, Halt> {
        let Value::Number(sum) = self.evaluate(term)?.value else { return Ok(None) };
        let sum = self.path.heap.sum(sum);
        self.path.steps += sum.length() as u64 / 2;
        let simplified = self.path.constraints.simplified(sum);
        Ok(Some(simplified.ok_or(Halt::Undecided)?))
    }

    fn reduce_call(&mut self, call: Ref, op: Op, slots: Block, first: u32) -> Result<Cell, Halt> {
        let function = self.world.function(op);
        let frame = Frame { function: Some(op), slots };
        if let Some(builtin) = function.builtin
            && let Some(value) = self.compute(builtin, frame)?
        {
            return Ok(Cell::Evaluated(value));
        }
        self.path.steps += function.cases.len() as u64 / 8;
        let mut failed_at = None;
        for (next_case, case) in (0..).zip(&function.cases).skip(first as usize) {
            match self.takes(case, frame, &mut failed_at) {
                Ok(false) => {}
                Ok(true) => return Ok(Cell::Link(self.term(frame, case.result))),
                Err(halt) => {
                    if next_case != first {
                        self.path.heap.set(call, Cell::Call { function: op, slots, next_case });
                    }
                    return Err(halt);
                }
            }
        }
        match function.gap {
            Gap::Stuck => Ok(Cell::Evaluated(Value::Stuck)),
            Gap::Unspecified => Err(Halt::Undecided),
        }
    }
}
