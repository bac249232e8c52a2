//! The state of one evaluation: the slots of the rules that are being tried, and what has been spent.

use std::sync::{Arc, OnceLock};
use std::time::Instant;

use super::circles::Underway;
use super::memo::Memo;
use super::memory;
use super::operators::Operators;
use super::rules::{Expr, Instance, Rule};
use super::value::Value;
use crate::base::stack::deep;
use crate::base::term::Symbol;
use crate::eval::heap::Tag;
use crate::eval::meter::Meter;
use crate::eval::normal_form::Reading;
use crate::eval::observer::{Observer, Statistics};
use crate::eval::program::Program;
use crate::eval::run::{Budget, Resource};

/// The steps between two looks at the memory, and between two reports of progress.
const SHORT_STRIDE: u64 = 1 << 8;
const LONG_STRIDE: u64 = 1 << 18;
/// About what an open call takes of the stack.
const BYTES_PER_CALL: usize = 1024;

pub(super) type Outcome<T> = Result<T, Resource>;

/// What all evaluations share.
pub(in crate::eval) struct Setup {
    program: Arc<Program>,
    operators: Operators,
    /// By tag, each when it is first needed. There are none if a complement is too large.
    pub(super) rules: Vec<OnceLock<Option<Vec<Rule>>>>,
    pub(super) truths: [Tag; 2],
}

/// The slots of one attempt at a rule.
#[derive(Clone, Copy)]
pub(super) struct Frame {
    pub(super) base: usize,
    /// No binding is put off or left out.
    pub(super) binds_all: bool,
    /// Where the results that its call remembers begin, if it does.
    pub(super) remembered: Option<usize>,
}

pub(in crate::eval) struct Machine<'m> {
    pub(super) setup: &'m Setup,
    pub(super) program: &'m Program,
    pub(super) operators: &'m Operators,
    pub(super) reading: Reading,
    pub(super) observer: &'m mut dyn Observer,
    pub(super) slots: Vec<Option<Value>>,
    /// The slots that have been filled, in order.
    pub(super) trail: Vec<usize>,
    pub(super) remembered: Vec<[Value; 2]>,
    pub(super) function: Tag,
    pub(super) budget: Budget,
    /// The steps that may be taken before the next look at the memory.
    pub(super) fuel: u64,
    pub(super) meter: Meter,
    pub(super) memo: Memo,
    pub(super) underway: Underway,
    pub(super) rules_applied: u64,
    pub(super) depth: usize,
    bytes_before: usize,
    peak_bytes: usize,
    start: Instant,
}

impl Setup {
    pub(in crate::eval) fn new(program: &Arc<Program>) -> Setup {
        let (operators, mut tags) = (Operators::new(program), program.tags.clone());
        let truths = ["false", "true"].map(|name| tags.of(Symbol::new(name)));
        Setup {
            rules: (0..operators.count()).map(|_| Default::default()).collect(),
            program: Arc::clone(program),
            operators,
            truths,
        }
    }
}

impl<'m> Machine<'m> {
    pub(in crate::eval) fn new(
        setup: &'m Setup,
        reading: Reading,
        budget: Budget,
        observer: &'m mut dyn Observer,
    ) -> Machine<'m> {
        Machine {
            setup,
            program: &setup.program,
            operators: &setup.operators,
            reading,
            observer,
            slots: Vec::new(),
            trail: Vec::new(),
            remembered: Vec::new(),
            function: Tag::NUMBER,
            budget,
            fuel: 0,
            meter: Meter::new(budget.steps),
            memo: Memo::default(),
            underway: Underway::default(),
            rules_applied: 0,
            depth: 0,
            bytes_before: memory::in_use(),
            peak_bytes: 0,
            start: Instant::now(),
        }
    }

    /// The instance of `expr`, with nothing evaluated.
    pub(super) fn build(&self, expr: &Expr, frame: Frame) -> Value {
        match expr {
            Expr::Variable(slot) => {
                self.slot(frame, *slot).expect("a rule that runs binds its variables").clone()
            }
            Expr::Number(successor, number) => Value::number(*successor, number.clone()),
            Expr::Apply(tag, operands) => self.operators.make(
                *tag,
                deep(|| operands.iter().map(|operand| self.build(operand, frame)).collect()),
            ),
            Expr::Shared(_, inner) => self.build(inner, frame),
        }
    }

    /// The same for a pattern, if all its variables have values.
    pub(super) fn known(&self, Instance { expr, slots }: &Instance, frame: Frame) -> Option<Value> {
        slots.iter().all(|&slot| self.slot(frame, slot).is_some()).then(|| self.build(expr, frame))
    }

    pub(super) fn enter(&mut self, slots: usize, remembered: Option<usize>) -> Frame {
        let base = self.slots.len();
        self.slots.resize(base + slots, None);
        Frame { base, binds_all: false, remembered }
    }

    #[inline]
    pub(super) fn slot(&self, frame: Frame, slot: usize) -> Option<&Value> {
        self.slots[frame.base + slot].as_ref()
    }

    #[inline]
    pub(super) fn bind(&mut self, frame: Frame, slot: usize, value: Value) {
        self.slots[frame.base + slot] = Some(value);
        self.trail.push(frame.base + slot);
    }

    pub(super) fn mark(&self) -> usize {
        self.trail.len()
    }

    #[inline]
    pub(super) fn undo(&mut self, mark: usize) {
        self.trail.drain(mark..).for_each(|slot| self.slots[slot] = None);
    }

    #[inline]
    pub(super) fn step(&mut self) -> Outcome<()> {
        if self.fuel == 0 {
            self.refuel()?;
        }
        self.fuel -= 1;
        Ok(())
    }

    #[cold]
    fn refuel(&mut self) -> Outcome<()> {
        if self.meter.granted() > 0 {
            self.look_up()?;
        }
        self.fuel = self.meter.grant(SHORT_STRIDE);
        if self.fuel == 0 { Err(Resource::Steps) } else { Ok(()) }
    }

    fn look_up(&mut self) -> Outcome<()> {
        self.afford(0)?;
        if self.meter.granted().is_multiple_of(LONG_STRIDE) {
            self.observer.progress(&self.statistics(), self.reading.tags.symbol(self.function));
        }
        if self.observer.wants_to_stop() { Err(Resource::Interrupted) } else { Ok(()) }
    }

    pub(super) fn afford(&mut self, more: usize) -> Outcome<()> {
        let bytes = self.bytes().saturating_add(more);
        self.peak_bytes = self.peak_bytes.max(self.bytes());
        if bytes as u64 <= self.budget.bytes { Ok(()) } else { Err(Resource::Memory) }
    }

    fn bytes(&self) -> usize {
        memory::in_use().saturating_sub(self.bytes_before)
            + self.depth * BYTES_PER_CALL
            + size_of_val(&self.slots[..])
    }

    pub(super) fn statistics(&self) -> Statistics {
        Statistics {
            steps: self.meter.steps(self.fuel),
            time: self.start.elapsed(),
            memory: self.peak_bytes.max(self.bytes()) as u64,
        }
    }
}
