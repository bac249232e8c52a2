//! The evaluator: innermost, with conditions from left to right, by the first rule that applies.
//!
//! - `compile` turns rules into `code` for a register `machine`, whose terms live in a `heap`.
//! - `run` drives the machine and the compiler through one evaluation.
//! - A small `number` takes no cells, and `arithmetic`, `counting_loop` and `memo` skip work on
//!   numbers.
//! - A term that can reach an operator with attributes goes to the interpreter in `modulo` instead.

mod arithmetic;
mod code;
mod compile;
mod counting_loop;
mod heap;
mod machine;
mod memo;
mod meter;
mod modulo;
mod normal_form;
mod number;
mod observer;
mod problems;
mod program;
mod run;

use std::fmt;
use std::marker::PhantomData;
use std::sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError};

use bumpalo::Bump;

pub(crate) use arithmetic::{Answer, Operation};
pub use normal_form::NormalForm;
pub use observer::{Observer, Statistics, Step};

use crate::base::diagnostic::{Diagnostic, Diagnostics, Problems};
use crate::base::source::{Source, SourceMap, Span};
use crate::base::term::{Symbol, Term};
use crate::translate::read;
use crate::translate::resolve::Query;
use crate::translate::specification::Specification;
use crate::translate::theory::Theory;
use modulo::{Interpreter, Setup};
use normal_form::{NumberStyle, Reading};
use program::Program;
use run::{Budget, Engine, Exhausted};

/// Computes normal forms by the rules of a specification.
///
/// Within one call, a position is inspected once, and a term that several conditions or the
/// right-hand side share is evaluated once, when a rule first needs it. Depth takes no stack.
///
/// It compiles each function as far as terms have run it, and keeps that code for later terms. It
/// borrows nothing, so a struct can hold an `Evaluator<'static>`. Threads may share one.
///
/// ```
/// let specification = macro_rule::expand("(include nat)")?;
/// let evaluator = specification.evaluator()?.max_steps(1_000);
/// let evaluation = evaluator.evaluate(&"(+ (pow 2 64) 1)".parse()?)?;
/// assert_eq!(evaluation.normal_form().to_string(), "18446744073709551617");
/// assert_eq!(evaluation.statistics().steps(), 2);
/// # Ok::<(), macro_rule::Diagnostics>(())
/// ```
#[derive(Clone)]
pub struct Evaluator<'s> {
    program: Arc<Program>,
    /// The engines that no evaluation is using, with the code that they have compiled.
    engines: Arc<Mutex<Vec<Engine>>>,
    /// What the interpreter for attributes keeps between terms. It is made when a term first needs
    /// it.
    modulo: Arc<OnceLock<Setup>>,
    /// The lifetime borrows nothing, but is part of the public type.
    lifetime: PhantomData<&'s ()>,
    /// The sources of the specification, and then those that terms were read from.
    sources: SourceMap,
    budget: Budget,
    warnings: Vec<Diagnostic>,
}

/// A normal form, and what it took.
#[derive(Clone, Debug)]
pub struct Evaluation {
    normal_form: NormalForm,
    statistics: Statistics,
    warnings: Vec<Diagnostic>,
}

/// The observer of an evaluation that nobody watches.
struct Nobody;

impl Observer for Nobody {}

impl Specification {
    /// An evaluator with no limit on steps and 4 GiB of memory.
    pub fn evaluator(&self) -> Result<Evaluator<'static>, Diagnostics> {
        self.theory.evaluator()
    }
}

impl Theory {
    /// An evaluator with no limit on steps and 4 GiB of memory.
    pub fn evaluator(&self) -> Result<Evaluator<'static>, Diagnostics> {
        let mut problems = Problems::default();
        self.refuse_kept_owise(&mut problems);
        self.warn_of_gaps(&[], &mut problems);
        Ok(Evaluator {
            warnings: problems.conclude(self.sources())?,
            program: Arc::new(Program::new(self)),
            engines: Arc::default(),
            modulo: Arc::default(),
            lifetime: PhantomData,
            sources: self.sources().clone(),
            budget: Budget { steps: u64::MAX, bytes: 4 << 30 },
        })
    }
}

impl Evaluator<'_> {
    /// The most [steps](Statistics::steps) for one term.
    #[must_use]
    pub fn max_steps(mut self, steps: u64) -> Self {
        self.budget.steps = steps;
        self
    }

    /// The most [memory](Statistics::memory) for one term, in bytes.
    #[must_use]
    pub fn max_memory(mut self, bytes: u64) -> Self {
        self.budget.bytes = bytes;
        self
    }

    /// The functions that the rules call and that seem to lack their definition.
    pub fn warnings(&self) -> &[Diagnostic] {
        &self.warnings
    }

    /// Reads and checks the terms in `source`, which are S-expressions or start as `f(x, y)` does.
    /// Diagnostics about them will point into it.
    pub fn read(&mut self, source: Source) -> Result<Vec<Term>, Diagnostics> {
        let arena = Bump::new();
        let mut problems = Problems::default();
        let mut terms = Vec::new();
        if let Some(file) = read::admit(source, &mut self.sources, &mut problems) {
            for written in read::terms(&file, &arena, &mut problems).iter() {
                let term = written.to_term(&|_| None);
                Query::new(&self.program.signature, &mut problems).ground(&term);
                terms.push(term);
            }
        }
        problems.conclude(&self.sources)?;
        Ok(terms)
    }

    /// The normal form of a term. Its bare names are read as the specification's constants; a
    /// numeral or `nil` need not be one, where the sort is open.
    pub fn evaluate(&self, term: &Term) -> Result<Evaluation, Diagnostics> {
        self.observe(term, &mut Nobody)
    }

    /// Like [`evaluate`](Self::evaluate), with somebody watching.
    pub fn observe(
        &self,
        term: &Term,
        observer: &mut dyn Observer,
    ) -> Result<Evaluation, Diagnostics> {
        let mut problems = Problems::default();
        let mut query = Query::new(&self.program.signature, &mut problems);
        let term = query.ground(term);
        let has_numerals =
            query.has_numerals() || term.has_numeral() || self.program.signature.has_numerals;
        let number_style = NumberStyle::digits_if(self.program.numerals.are_printed(has_numerals));
        self.program.refuse_unrunnable(&term, &mut problems);
        problems.conclude(&self.sources)?;

        let (normal_form, statistics) = self
            .normalize(&term, number_style, observer)
            .map_err(|exhausted| self.limit(exhausted, &term).into_error(&self.sources))?;
        let warnings =
            self.stuck(&normal_form, &term).map(|warning| warning.located(&self.sources));
        Ok(Evaluation { normal_form, statistics, warnings: warnings.into_iter().collect() })
    }

    /// Whether the evaluator can run all the rules that `term` reaches.
    pub(crate) fn can_run(&self, term: &Term) -> bool {
        let mut problems = Problems::default();
        self.program.refuse_unrunnable(term, &mut problems);
        !problems.has_errors()
    }

    /// The normal form of a ground term that has its sorts, and that the evaluator [can
    /// run](Self::can_run).
    ///
    /// Gives `None` at a limit. So it does if a strategy has left a call in the result, since two
    /// such results may differ and yet be equal.
    pub(crate) fn run(&self, term: &Term) -> Option<(NormalForm, Statistics)> {
        let (normal_form, statistics) =
            self.normalize(term, NumberStyle::Digits, &mut Nobody).ok()?;
        if normal_form.is_lazy { None } else { Some((normal_form, statistics)) }
    }

    /// Changes the [limit on steps](Self::max_steps) between two terms.
    pub(crate) fn set_max_steps(&mut self, steps: u64) {
        self.budget.steps = steps;
    }

    /// The arithmetic that stands in for the rules of `function`, if any does.
    pub(crate) fn operation(&self, function: Symbol) -> Option<Operation> {
        self.program.operations.get(&function).copied()
    }

    /// Whether `term` is evaluated modulo attributes. There, a stuck argument may decide which rule
    /// applies.
    pub(crate) fn is_modulo(&self, term: &Term) -> bool {
        self.program.is_modulo(term)
    }

    /// For a `call` that is evaluated [modulo attributes](Self::is_modulo): the normal form that
    /// each rule and each match leads to, with the place of that rule's result.
    pub(crate) fn results(&self, call: &Term) -> Option<Vec<(Span, NormalForm)>> {
        let number_style = NumberStyle::digits_if(self.program.signature.has_numerals);
        self.interpreter(number_style, &mut Nobody).results(call)
    }

    /// Evaluates a term that has been checked: by the interpreter if it can reach an attribute, and
    /// otherwise by an engine.
    fn normalize(
        &self,
        term: &Term,
        number_style: NumberStyle,
        observer: &mut dyn Observer,
    ) -> Result<(NormalForm, Statistics), Exhausted> {
        if self.program.is_modulo(term) {
            return self.interpreter(number_style, observer).normalize(term);
        }
        let mut engine = self.engine(observer.wants_steps());
        let result = engine.normalize(term, self.budget, number_style, observer)?;
        if engine.is_worth_keeping(self.budget) {
            self.idle_engines().push(engine);
        }
        Ok(result)
    }

    fn interpreter<'m>(
        &'m self,
        number_style: NumberStyle,
        observer: &'m mut dyn Observer,
    ) -> Interpreter<'m> {
        let reading = Reading {
            program: Arc::clone(&self.program),
            tags: self.program.tags.clone(),
            number_style,
        };
        let setup = self.modulo.get_or_init(|| Setup::new(&self.program));
        Interpreter::new(setup, reading, self.budget, observer)
    }

    /// Takes an idle engine, or else makes one. Traced code differs from other code, so an engine
    /// serves only one of the two.
    fn engine(&self, is_traced: bool) -> Engine {
        let mut idle = self.idle_engines();
        if let Some(index) = idle.iter().position(|engine| engine.is_traced() == is_traced) {
            let engine = idle.swap_remove(index);
            if engine.is_worth_keeping(self.budget) {
                return engine;
            }
        }
        Engine::new(Arc::clone(&self.program), is_traced)
    }

    fn idle_engines(&self) -> MutexGuard<'_, Vec<Engine>> {
        self.engines.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl fmt::Debug for Evaluator<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Evaluator").field("budget", &self.budget).finish_non_exhaustive()
    }
}

impl Evaluation {
    /// The result.
    pub fn normal_form(&self) -> &NormalForm {
        &self.normal_form
    }

    /// Steps, time and memory.
    pub fn statistics(&self) -> &Statistics {
        &self.statistics
    }

    /// If the result is stuck, which call is, and by which definition.
    pub fn warnings(&self) -> &[Diagnostic] {
        &self.warnings
    }
}
