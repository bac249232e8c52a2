//! The state of one evaluation: the slots of the rules that are being tried, and what has been
//! spent.
//!
//! Each attempt at a rule has a [`Frame`] of slots, one for each variable and each shared term.
//! Matching backtracks as Prolog does: every binding is noted on a *trail*, and is undone from
//! there.

use std::sync::{Arc, OnceLock};
use std::time::Instant;

use super::circles::Underway;
use super::memo::Memo;
use super::memory;
use super::operators::Operators;
use super::rules::{CompiledRule, Expr, PatternTerm};
use super::value::{CanonicalValue, Operands};
use crate::base::stack::deep;
use crate::base::term::Symbol;
use crate::eval::heap::Tag;
use crate::eval::meter::Meter;
use crate::eval::normal_form::Reading;
use crate::eval::observer::{Observer, Statistics};
use crate::eval::program::Program;
use crate::eval::run::{Budget, Resource};

/// The steps between two looks at the memory.
const SHORT_STRIDE: u64 = 1 << 8;
/// The steps between two reports of progress.
const LONG_STRIDE: u64 = 1 << 18;
/// About what an open call takes of the stack.
const BYTES_PER_CALL: usize = 1024;

/// A result, unless the evaluation has run out of something.
pub(super) type Budgeted<T> = Result<T, Resource>;

/// What all evaluations share.
pub(in crate::eval) struct Setup {
    program: Arc<Program>,
    operators: Operators,
    /// The rules for each tag, compiled when they are first needed. An entry is `None` if the
    /// complement of an `:owise` is too large.
    pub(super) rules: Vec<OnceLock<Option<Vec<CompiledRule>>>>,
    /// The tags of `false` and `true`.
    truths: [Tag; 2],
}

/// The slots of one attempt at a rule.
#[derive(Clone, Copy)]
pub(super) struct Frame {
    pub(super) base: usize,
    /// Whether each variable is bound at once, even if the rule needs it late or never.
    pub(super) binds_all: bool,
    /// Where the entries of the current call begin in the cache, if this attempt uses it.
    pub(super) cache_start: Option<usize>,
}

/// A call that a condition has evaluated. The next rules for the same term are likely to need it
/// too.
pub(super) struct CachedCall {
    pub(super) call: CanonicalValue,
    pub(super) result: CanonicalValue,
}

pub(in crate::eval) struct Interpreter<'m> {
    pub(super) setup: &'m Setup,
    pub(super) program: &'m Program,
    pub(super) operators: &'m Operators,
    pub(super) reading: Reading,
    pub(super) observer: &'m mut dyn Observer,
    pub(super) slots: Vec<Option<CanonicalValue>>,
    /// The slots that have been filled, in order.
    pub(super) trail: Vec<usize>,
    pub(super) cache: Vec<CachedCall>,
    /// The function that a report of progress or an error names.
    pub(super) function: Tag,
    pub(super) budget: Budget,
    /// The steps that may be taken before the next look at the memory.
    pub(super) fuel: u64,
    pub(super) meter: Meter,
    pub(super) memo: Memo,
    pub(super) underway: Underway,
    /// How many steps a trace has shown.
    pub(super) rules_applied: u64,
    /// How many calls are open.
    pub(super) depth: usize,
    /// The memory that this thread's values took before the evaluation.
    bytes_before: usize,
    peak_bytes: usize,
    start: Instant,
}

impl Setup {
    pub(in crate::eval) fn new(program: &Arc<Program>) -> Setup {
        let operators = Operators::new(program);
        let mut tags = program.tags.clone();
        let truths = ["false", "true"].map(|name| tags.of(Symbol::new(name)));
        Setup {
            rules: (0..operators.count()).map(|_| OnceLock::new()).collect(),
            program: Arc::clone(program),
            operators,
            truths,
        }
    }
}

impl<'m> Interpreter<'m> {
    pub(in crate::eval) fn new(
        setup: &'m Setup,
        reading: Reading,
        budget: Budget,
        observer: &'m mut dyn Observer,
    ) -> Interpreter<'m> {
        Interpreter {
            setup,
            program: &setup.program,
            operators: &setup.operators,
            reading,
            observer,
            slots: Vec::new(),
            trail: Vec::new(),
            cache: Vec::new(),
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
    pub(super) fn build(&self, expr: &Expr, frame: Frame) -> CanonicalValue {
        match expr {
            Expr::Variable(slot) => {
                self.slot(frame, *slot).expect("a rule that runs binds its variables").clone()
            }
            Expr::Number(successor, number) => CanonicalValue::number(*successor, number.clone()),
            Expr::Apply(tag, operands) => self.operators.make(
                *tag,
                deep(|| operands.iter().map(|operand| self.build(operand, frame)).collect()),
            ),
            Expr::Shared(_, inner) => self.build(inner, frame),
        }
    }

    /// The instance of a pattern, if all its variables have values.
    pub(super) fn known(
        &self,
        PatternTerm { expr, slots }: &PatternTerm,
        frame: Frame,
    ) -> Option<CanonicalValue> {
        slots.iter().all(|&slot| self.slot(frame, slot).is_some()).then(|| self.build(expr, frame))
    }

    /// The constant `true` or `false`.
    #[inline]
    pub(super) fn truth(&self, holds: bool) -> CanonicalValue {
        self.operators.make(self.setup.truths[usize::from(holds)], Operands::new())
    }

    /// Opens a frame with so many empty slots.
    pub(super) fn enter(&mut self, slots: usize) -> Frame {
        let base = self.slots.len();
        self.slots.resize(base + slots, None);
        Frame { base, binds_all: false, cache_start: None }
    }

    #[inline]
    pub(super) fn slot(&self, frame: Frame, slot: usize) -> Option<&CanonicalValue> {
        self.slots[frame.base + slot].as_ref()
    }

    #[inline]
    pub(super) fn bind(&mut self, frame: Frame, slot: usize, value: CanonicalValue) {
        self.slots[frame.base + slot] = Some(value);
        self.trail.push(frame.base + slot);
    }

    /// The present end of the trail, to backtrack to.
    pub(super) fn mark(&self) -> usize {
        self.trail.len()
    }

    /// Undoes the bindings since `mark`. That counts as a step, so that a search that explodes can
    /// be stopped.
    #[inline(always)]
    pub(super) fn backtrack(&mut self, mark: usize) -> Budgeted<()> {
        self.undo(mark);
        self.step()
    }

    #[inline]
    fn undo(&mut self, mark: usize) {
        for slot in self.trail.drain(mark..) {
            self.slots[slot] = None;
        }
    }

    #[inline]
    pub(super) fn step(&mut self) -> Budgeted<()> {
        if self.fuel == 0 {
            self.refuel()?;
        }
        self.fuel -= 1;
        Ok(())
    }

    #[cold]
    fn refuel(&mut self) -> Budgeted<()> {
        if self.meter.granted() > 0 {
            self.checkpoint()?;
        }
        self.fuel = self.meter.grant(SHORT_STRIDE);
        if self.fuel == 0 { Err(Resource::Steps) } else { Ok(()) }
    }

    /// Checks the memory, reports the progress if that is due, and lets the observer stop the
    /// evaluation.
    fn checkpoint(&mut self) -> Budgeted<()> {
        self.afford(0)?;
        if self.meter.granted().is_multiple_of(LONG_STRIDE) {
            self.observer.progress(&self.statistics(), self.reading.tags.symbol(self.function));
        }
        if self.observer.wants_to_stop() { Err(Resource::Interrupted) } else { Ok(()) }
    }

    /// Fails unless the budget allows so many `more` bytes, and notes the peak.
    pub(super) fn afford(&mut self, more: usize) -> Budgeted<()> {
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
