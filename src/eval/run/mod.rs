//! One evaluation: runs the machine, and sees to whatever makes it stop.

mod large;
mod memory;

use std::sync::Arc;
use std::time::Instant;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::code::{Address, REGISTERS, StuckCall};
use super::compile::{Compiler, TooWide};
use super::heap::{Heap, HeapValue};
use super::machine::{Machine, Stop};
use super::meter::Meter;
use super::normal_form::{NormalForm, NumberStyle, Printable};
use super::observer::{Observer, Statistics, Step};
use super::program::Program;
use crate::base::term::{Substitution, Symbol, Term};
use memory::NURSERY;

/// The steps between two reports of progress.
const STRIDE: u64 = 1 << 22;
/// So many stuck calls have their cause noted.
const MOST_CAUSES: usize = 32;

#[derive(Clone, Copy, Debug)]
pub(super) struct Budget {
    pub(super) steps: u64,
    pub(super) bytes: u64,
}

/// Why an evaluation was given up, and in which function.
pub(super) struct Exhausted {
    pub(super) resource: Resource,
    pub(super) function: Symbol,
}

/// What an evaluation has run out of.
#[derive(Clone, Copy)]
pub(super) enum Resource {
    Steps,
    Memory,
    Registers,
    /// The complement of an `:owise` has too many rules. The interpreter for attributes needs them
    /// one by one.
    Complement,
    /// The observer has asked to stop.
    Interrupted,
}

/// What outlasts an evaluation: the code so far, and the heap that its constants are in.
pub(super) struct Engine {
    compiler: Compiler,
    machine: Machine,
}

/// The state of one evaluation on an engine.
struct Run<'r> {
    compiler: &'r mut Compiler,
    machine: &'r mut Machine,
    /// The normal forms of the subterms that have been evaluated so far. They are roots for the
    /// collector.
    values: Vec<HeapValue>,
    budget: Budget,
    number_style: NumberStyle,
    /// How many steps a trace has shown.
    rules_applied: u64,
    /// How many cells may be built between two collections.
    nursery: usize,
    peak_bytes: usize,
    /// Pairs of a stuck call and the stuck term in a condition that kept it so.
    causes: Vec<[HeapValue; 2]>,
    start: Instant,
}

impl Engine {
    pub(super) fn new(program: Arc<Program>, is_traced: bool) -> Engine {
        Engine { compiler: Compiler::new(program, is_traced), machine: Machine::new(Heap::new()) }
    }

    pub(super) fn is_traced(&self) -> bool {
        self.compiler.is_traced()
    }

    /// Whether the compiled code leaves most of `budget` to the next term.
    pub(super) fn is_worth_keeping(&self, budget: Budget) -> bool {
        self.compiler.bytes() as u64 <= budget.bytes / 4
    }

    /// Evaluates `term`. After a failure the engine is in the middle of a call, and must be
    /// dropped.
    pub(super) fn normalize(
        &mut self,
        term: &Term,
        budget: Budget,
        number_style: NumberStyle,
        observer: &mut dyn Observer,
    ) -> Result<(NormalForm, Statistics), Exhausted> {
        self.machine.fuel = 0;
        self.machine.meter = Meter::new(budget.steps);
        let mut run = Run {
            compiler: &mut self.compiler,
            machine: &mut self.machine,
            values: Vec::new(),
            budget,
            number_style,
            rules_applied: 0,
            nursery: NURSERY.start,
            peak_bytes: 0,
            causes: Vec::new(),
            start: Instant::now(),
        };
        let value = run
            .term(term, observer)
            .inspect_err(|failure| observer.progress(&run.statistics(), failure.function))?;
        let statistics = run.statistics();
        let mut roots = [&[value], run.causes.as_flattened()].concat();
        // Once the count has saturated, the steps that the memos have noted may be too few.
        if self.machine.meter.has_overflowed(self.machine.fuel) {
            self.machine.memos.forget_all();
        } else {
            self.machine.memos.forget_roots();
        }
        let heap = self.part_with(&mut roots);
        let causes = roots[1..].as_chunks().0.to_vec();
        let reading = self.compiler.reading(number_style);
        Ok((NormalForm::new(heap, reading, roots[0], causes), statistics))
    }

    /// Gives up a heap that has all that `roots` reach. From a small heap those terms are copied
    /// out. A large one is handed over whole, and the engine goes on with a copy of its constants.
    fn part_with(&mut self, roots: &mut [HeapValue]) -> Heap {
        let Machine { heap, stack, .. } = &self.machine;
        let constants = &mut self.compiler.code.constants;
        if heap.cells.len() + stack.len() <= 2 * (NURSERY.end + REGISTERS + constants.len()) {
            return heap.extract(roots);
        }
        let mut fresh = Machine::new(heap.extract(constants));
        fresh.memos = std::mem::take(&mut self.machine.memos);
        std::mem::replace(&mut self.machine, fresh).heap
    }
}

impl Run<'_> {
    /// Evaluates `term` innermost, from left to right, and each distinct subterm once.
    fn term(&mut self, term: &Term, observer: &mut dyn Observer) -> Result<HeapValue, Exhausted> {
        // This maps to an index into `values`, since a collection may move the value itself.
        let mut done = FxHashMap::<&Term, usize>::default();
        let mut pending = vec![term];
        while let Some(&subterm) = pending.last() {
            let waiting = pending.len();
            let arguments = subterm.stored_arguments();
            pending.extend(arguments.iter().rev().filter(|argument| !done.contains_key(argument)));
            if pending.len() > waiting {
                continue;
            }
            if !done.contains_key(subterm) {
                let values: SmallVec<[HeapValue; 8]> =
                    arguments.iter().map(|argument| self.values[done[argument]]).collect();
                let value = if self.compiler.program.signature.is_call(subterm) {
                    self.call(subterm.head(), &values, observer)?
                } else {
                    self.compiler.construct(subterm, &values, &mut self.machine.heap)
                };
                done.insert(subterm, self.values.len());
                self.values.push(value);
            }
            pending.pop();
        }
        Ok(self.values[done[term]])
    }

    /// Runs the machine on one call until it halts, and serves each of its other stops.
    fn call(
        &mut self,
        function: Symbol,
        arguments: &[HeapValue],
        observer: &mut dyn Observer,
    ) -> Result<HeapValue, Exhausted> {
        let too_wide =
            |function| move |TooWide| Exhausted { resource: Resource::Registers, function };
        self.machine.next =
            self.compiler.start(function, self.machine).map_err(too_wide(function))?;
        self.machine.stack[..arguments.len()].copy_from_slice(arguments);
        loop {
            match self.machine.run(&self.compiler.code) {
                Stop::Uncompiled => {
                    let function = self.compiler.owner(self.machine.next);
                    self.machine.next =
                        self.compiler.resolve(self.machine).map_err(too_wide(function))?;
                    self.afford(0)?;
                }
                Stop::HeapFull => self.make_room()?,
                Stop::LargeNumber => {
                    self.with_large_numbers()?;
                    self.heed(observer)?;
                }
                Stop::StackFull => self.grow_stack()?,
                Stop::OutOfFuel { callee } => self.refuel(callee, observer)?,
                Stop::Stuck(call) => self.leave_stuck(call)?,
                Stop::Trace { point } => {
                    self.trace(point, observer);
                    self.heed(observer)?;
                }
                Stop::Halt => return Ok(self.machine.stack[0]),
            }
        }
    }

    /// Fails if the observer wants to stop.
    fn heed(&self, observer: &dyn Observer) -> Result<(), Exhausted> {
        let function = self.compiler.owner(self.machine.next);
        if observer.wants_to_stop() {
            Err(Exhausted { resource: Resource::Interrupted, function })
        } else {
            Ok(())
        }
    }

    fn statistics(&self) -> Statistics {
        Statistics {
            steps: self.machine.meter.steps(self.machine.fuel),
            time: self.start.elapsed(),
            memory: self.peak_bytes.max(self.bytes()) as u64,
        }
    }

    /// Reports the progress, and grants the machine its next portion of fuel.
    fn refuel(&mut self, callee: Address, observer: &mut dyn Observer) -> Result<(), Exhausted> {
        let function = self.compiler.owner(callee);
        if self.machine.meter.granted() > 0 {
            observer.progress(&self.statistics(), function);
            self.heed(observer)?;
        }
        let more = self.machine.meter.grant(STRIDE);
        self.machine.fuel += more;
        if more == 0 { Err(Exhausted { resource: Resource::Steps, function }) } else { Ok(()) }
    }

    /// Builds a call to which no rule applies. If its arguments are defined but a condition has
    /// computed something stuck, that is noted as the cause.
    fn leave_stuck(
        &mut self,
        StuckCall { tag, first, arity, length }: StuckCall,
    ) -> Result<(), Exhausted> {
        let arity = usize::from(arity);
        if self.machine.heap.cells.len() - self.machine.heap.top <= arity {
            self.make_room()?;
        }
        let registers = &self.machine.stack[self.machine.base + usize::from(first.0)..];
        let (arguments, computed) = registers[..length.into()].split_at(arity);
        let call = self.machine.heap.build(tag, arguments).stuck();

        if !arguments.iter().any(|argument| argument.is_stuck())
            && let Some(&cause) = computed.iter().find(|value| value.is_stuck())
            && self.causes.len() < MOST_CAUSES
        {
            self.causes.push([call, cause]);
        }
        self.machine.set_register(first, call);
        self.machine.next.0 += 1;
        Ok(())
    }

    /// Shows the observer the rule at a trace point, instantiated with the values in the registers.
    fn trace(&mut self, point: usize, observer: &mut dyn Observer) {
        let points =
            self.compiler.trace_points.as_ref().expect("only traced code has trace points");
        let rule = &points[point].rule;
        let reading = self.compiler.reading(self.number_style);
        let mut bindings = Substitution::default();
        for &(variable, register) in &points[point].bindings {
            let value = self.machine.register(register);
            let printable = Printable { heap: &self.machine.heap, reading: &reading, value };
            bindings.bind(variable, printable.to_term());
        }
        self.rules_applied += 1;
        let [call, result] =
            [&rule.lhs, &rule.rhs].map(|side| reading.shown(&bindings.apply(side)));
        observer.step(&Step { number: self.rules_applied, call, result, rule });
        self.machine.next.0 += 1;
    }
}
