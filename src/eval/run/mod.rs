//! One evaluation: runs the machine, and sees to whatever makes it stop.

mod large;

use std::ops::Range;
use std::sync::Arc;
use std::time::Instant;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::code::{Address, REGISTERS, StuckCall};
use super::compile::{Compiler, TooWide};
use super::heap::{Cell, Heap, MOST_CELLS, Value};
use super::machine::{Frame, Machine, Stop};
use super::meter::Meter;
use super::normal_form::{NormalForm, Printable};
use super::observer::{Observer, Statistics, Step};
use super::program::Program;
use crate::base::term::{Substitution, Symbol, Term};

/// The steps between two reports of progress.
const STRIDE: u64 = 1 << 22;
/// The cells allocated between two collections start few, so that a short run costs little, and
/// double up to what a core's own cache holds.
const NURSERY: Range<usize> = 1 << 6..1 << 17;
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

#[derive(Clone, Copy)]
pub(super) enum Resource {
    Steps,
    Memory,
    Registers,
    /// That of an `:owise` rule, which is needed rule by rule beside an attribute.
    Complement,
    /// By the observer.
    Interrupted,
}

/// What outlasts an evaluation: the code so far, and the heap that its constants are in.
pub(super) struct Engine {
    compiler: Compiler,
    machine: Machine,
}

struct Run<'r> {
    compiler: &'r mut Compiler,
    machine: &'r mut Machine,
    /// The normal forms of the parts of the term so far.
    values: Vec<Value>,
    budget: Budget,
    /// Whether numbers are shown as digits.
    has_digits: bool,
    rules_applied: u64,
    nursery: usize,
    peak_bytes: usize,
    /// Pairs of a stuck call and the stuck term in a condition that kept it so.
    causes: Vec<[Value; 2]>,
    start: Instant,
}

impl Engine {
    pub(super) fn new(program: Arc<Program>, is_traced: bool) -> Engine {
        Engine { compiler: Compiler::new(program, is_traced), machine: Machine::new(Heap::new()) }
    }

    pub(super) fn is_traced(&self) -> bool {
        self.compiler.trace_points.is_some()
    }

    /// Whether its code leaves most of `budget` to the next term.
    pub(super) fn is_worth_keeping(&self, budget: Budget) -> bool {
        self.compiler.bytes() as u64 <= budget.bytes / 4
    }

    /// After a failure the engine is of no use.
    pub(super) fn normalize(
        &mut self,
        term: &Term,
        budget: Budget,
        has_digits: bool,
        observer: &mut dyn Observer,
    ) -> Result<(NormalForm, Statistics), Exhausted> {
        self.machine.fuel = 0;
        self.machine.meter = Meter::new(budget.steps);
        let mut run = Run {
            compiler: &mut self.compiler,
            machine: &mut self.machine,
            values: Vec::new(),
            budget,
            has_digits,
            rules_applied: 0,
            nursery: NURSERY.start,
            peak_bytes: 0,
            causes: Vec::new(),
            start: Instant::now(),
        };
        let value = run
            .term(term, observer)
            .inspect_err(|failure| observer.progress(&run.statistics(), failure.function))?;
        let (statistics, mut roots) =
            (run.statistics(), [&[value], run.causes.as_flattened()].concat());
        if self.machine.meter.has_overflowed(self.machine.fuel) {
            self.machine.memos.forget_all();
        } else {
            self.machine.memos.forget_roots();
        }
        let heap = self.part_with(&mut roots);
        let causes = roots[1..].as_chunks().0.to_vec();
        Ok((NormalForm::new(heap, self.compiler.reading(has_digits), roots[0], causes), statistics))
    }

    /// A heap with what `roots` reach. Either that or the constants are copied, whichever may be less.
    fn part_with(&mut self, roots: &mut [Value]) -> Heap {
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
    /// Innermost, from left to right, and each distinct part once.
    fn term(&mut self, term: &Term, observer: &mut dyn Observer) -> Result<Value, Exhausted> {
        let (mut done, mut pending) = (FxHashMap::<&Term, usize>::default(), vec![term]);
        while let Some(&part) = pending.last() {
            let waiting = pending.len();
            pending.extend(
                part.stored_arguments()
                    .iter()
                    .rev()
                    .filter(|argument| !done.contains_key(argument)),
            );
            if pending.len() > waiting {
                continue;
            }
            if !done.contains_key(part) {
                let arguments: SmallVec<[Value; 8]> = part
                    .stored_arguments()
                    .iter()
                    .map(|argument| self.values[done[argument]])
                    .collect();
                let value = match self.compiler.program.signature.is_call(part) {
                    true => self.call(part.head(), &arguments, observer)?,
                    false => self.compiler.construct(part, &arguments, &mut self.machine.heap),
                };
                done.insert(part, self.values.len());
                self.values.push(value);
            }
            pending.pop();
        }
        Ok(self.values[done[term]])
    }

    fn call(
        &mut self,
        function: Symbol,
        arguments: &[Value],
        observer: &mut dyn Observer,
    ) -> Result<Value, Exhausted> {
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
        let is_stuck = |value: &&Value| value.is_stuck();
        if let (None, Some(&cause)) =
            (arguments.iter().find(is_stuck), computed.iter().find(is_stuck))
            && self.causes.len() < MOST_CAUSES
        {
            self.causes.push([call, cause]);
        }
        self.machine.set_register(first, call);
        self.machine.next.0 += 1;
        Ok(())
    }

    fn trace(&mut self, point: usize, observer: &mut dyn Observer) {
        let Some(points) = &self.compiler.trace_points else { return };
        let rule = &points[point].rule;
        let (mut bindings, reading) =
            (Substitution::default(), self.compiler.reading(self.has_digits));
        for &(variable, register) in &points[point].bindings {
            let value = self.machine.register(register);
            bindings.bind(
                variable,
                Printable { heap: &self.machine.heap, reading: &reading, value }.to_term(),
            );
        }
        self.rules_applied += 1;
        let [call, result] =
            [&rule.lhs, &rule.rhs].map(|side| reading.shown(&bindings.apply(side)));
        observer.step(&Step { number: self.rules_applied, call, result, rule });
        self.machine.next.0 += 1;
    }

    /// Collects garbage, and leaves room for a nursery. That is no smaller than the roots, so that
    /// scanning a deep stack again and again costs no more than the allocation in between.
    fn make_room(&mut self) -> Result<(), Exhausted> {
        self.collect(false);
        let roots = self.machine.base
            + self.compiler.code.constants.len()
            + self.values.len()
            + self.machine.memos.roots.len();
        let needed = NURSERY.start.max(roots / 2).max(self.machine.heap.top / 16);
        self.nursery = (2 * self.nursery).min(NURSERY.end);
        if self.spare_cells() < needed {
            self.collect(true);
            // With much less room, nearly all the time would go to collecting.
            if self.spare_cells() < needed / 4 {
                return Err(self.out_of_memory());
            }
        }
        // The stack and the code may need the other half.
        let room = needed.max(self.nursery).min(self.spare_cells() / 2);
        let length = self.machine.heap.top + room;
        resize(&mut self.machine.heap.cells, length, self.budget)
            .ok_or_else(|| self.out_of_memory())?;
        self.afford(0)
    }

    /// How many cells the budget allows above those in use.
    fn spare_cells(&self) -> usize {
        let others = self.bytes() - size_of_val(&self.machine.heap.cells[..]);
        let cells = usize::try_from(self.budget.bytes).unwrap_or(usize::MAX).saturating_sub(others)
            / size_of::<Cell>();
        cells.min(MOST_CELLS - REGISTERS).saturating_sub(self.machine.heap.top)
    }

    fn collect(&mut self, is_full: bool) {
        let Machine { heap, stack, base, frames, depth, memos, .. } = &mut *self.machine;
        // What earlier calls left above the open ones would not be moved, so it must go.
        let widest = self.compiler.code.widest_frame;
        let written = (stack.len() - REGISTERS + widest).min(*base + REGISTERS);
        stack.truncate(*base + REGISTERS);
        frames.truncate(*depth + 1);
        let (in_use, stale) = stack[..written].split_at_mut(*base + widest);
        stale.fill(Value::NOTHING);
        heap.collect(is_full, |visit| {
            visit(in_use);
            visit(&mut self.compiler.code.constants);
            visit(&mut self.values);
            visit(&mut memos.roots);
            visit(self.causes.as_flattened_mut());
        });
    }

    fn grow_stack(&mut self) -> Result<(), Exhausted> {
        let Machine { base, depth, .. } = *self.machine;
        let (values, frames) =
            (base + REGISTERS + self.compiler.code.widest_frame + 4096, depth + 1024);
        let (values, frames) =
            (values.max(self.machine.stack.len()), frames.max(self.machine.frames.len()));
        let more_values = (values - self.machine.stack.len()) * size_of::<Value>();
        self.afford(more_values + (frames - self.machine.frames.len()) * size_of::<Frame>())?;
        let grown = u32::try_from(values)
            .ok()
            .and_then(|_| resize(&mut self.machine.stack, values, self.budget));
        grown
            .and_then(|()| resize(&mut self.machine.frames, frames, self.budget))
            .ok_or_else(|| self.out_of_memory())
    }

    fn afford(&mut self, more_bytes: usize) -> Result<(), Exhausted> {
        let bytes = self.bytes() + more_bytes;
        if bytes as u64 > self.budget.bytes {
            return Err(self.out_of_memory());
        }
        self.peak_bytes = self.peak_bytes.max(bytes);
        Ok(())
    }

    fn bytes(&self) -> usize {
        let Machine { heap, stack, frames, memos, .. } = &*self.machine;
        size_of_val(&heap.cells[..])
            + memos.bytes()
            + size_of_val(&stack[..])
            + size_of_val(&frames[..])
            + self.compiler.bytes()
    }

    fn out_of_memory(&self) -> Exhausted {
        Exhausted { resource: Resource::Memory, function: self.compiler.owner(self.machine.next) }
    }
}

/// Gives `None` if the system has no memory.
fn resize<T: Clone + Default>(items: &mut Vec<T>, length: usize, budget: Budget) -> Option<()> {
    const LARGE_BYTES: usize = 2 << 20;
    const MOST_RESERVED: u64 = 8 << 30;
    // To grow by copying needs the memory twice, while addresses that are only reserved need none.
    if length > items.capacity() && length * size_of::<T>() > LARGE_BYTES {
        let all = usize::try_from(budget.bytes.min(MOST_RESERVED)).unwrap_or(0) / size_of::<T>();
        let _best_effort = items.try_reserve_exact(all.saturating_sub(items.len()));
    }
    items.try_reserve(length.saturating_sub(items.len())).ok()?;
    items.resize(length, T::default());
    Some(())
}
