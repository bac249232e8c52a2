//! The evaluator: innermost, with conditions from left to right, by the first rule that applies.
//!
//! `compile` turns rules into `code` for a register `machine`, whose terms live in a `heap`;
//! `run` drives them. A `number` takes no cells, and `arithmetic`, `counting_loop` and `memo` skip its steps.
//! A term that can reach an operator with attributes goes to `modulo` instead.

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
mod program;
mod run;

use std::fmt;
use std::marker::PhantomData;
use std::sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError};

use bumpalo::Bump;

pub use normal_form::NormalForm;
pub use observer::{Observer, Statistics, Step};

use crate::base::diagnostic::wording::{brief, figure};
use crate::base::diagnostic::{Code, Diagnostic, Diagnostics, Problem, Problems, Setting};
use crate::base::source::{Source, SourceMap, Span};
use crate::base::term::{Symbol, Term};
use crate::translate::read;
use crate::translate::resolve::Query;
use crate::translate::specification::Specification;
use crate::translate::theory::Theory;
use modulo::{Machine, Setup};
use normal_form::Reading;
use program::Program;
use run::{Budget, Engine, Exhausted, Resource};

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
    /// Those that no evaluation is using.
    engines: Arc<Mutex<Vec<Engine>>>,
    modulo: Arc<OnceLock<Setup>>,
    /// Callers name the type with a lifetime.
    lifetime: PhantomData<&'s ()>,
    /// Those of the specification, and then those that terms were read from.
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
        let (arena, mut problems) = (Bump::new(), Problems::default());
        let file = read::admit(source, &mut self.sources, &mut problems);
        let written =
            file.map(|file| read::terms(&file, &arena, &mut problems)).unwrap_or_default();
        let terms = written.iter().map(|term| {
            let term = term.to_term(&|_| None);
            Query::new(&self.program.signature, &mut problems).ground(&term);
            term
        });
        let terms = terms.collect();
        problems.conclude(&self.sources).map(|_| terms)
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
        let has_digits = self.program.numerals.are_printed(
            query.has_numerals() || term.has_numeral() || self.program.signature.has_numerals,
        );
        self.program.refuse_unrunnable(&term, &mut problems);
        problems.conclude(&self.sources)?;

        let (normal_form, statistics) = self
            .normalize(&term, has_digits, observer)
            .map_err(|exhausted| self.limit(exhausted, &term).into_error(&self.sources))?;
        let warnings =
            self.stuck(&normal_form, &term).map(|warning| warning.located(&self.sources));
        Ok(Evaluation { normal_form, statistics, warnings: warnings.into_iter().collect() })
    }

    /// Whether it can run all that `term` reaches.
    pub(crate) fn can_run(&self, term: &Term) -> bool {
        let mut problems = Problems::default();
        self.program.refuse_unrunnable(term, &mut problems);
        !problems.has_errors()
    }

    /// For a ground term that has its sorts, and that it [can run](Self::can_run). Gives `None` at a limit,
    /// and if a strategy has left a call in the result, for two such results may differ and yet be equal.
    pub(crate) fn run(&self, term: &Term) -> Option<(NormalForm, Statistics)> {
        self.normalize(term, true, &mut Nobody).ok().filter(|(normal_form, _)| !normal_form.is_lazy)
    }

    /// Whether `term` is evaluated modulo attributes. There, a stuck argument may decide which rule applies.
    pub(crate) fn is_modulo(&self, term: &Term) -> bool {
        self.program.is_modulo(term)
    }

    /// For such a call: the normal form that each rule and each match modulo the attributes leads to, with the place of the rule's result.
    pub(crate) fn results(&self, call: &Term) -> Option<Vec<(Span, NormalForm)>> {
        self.interpreter(self.program.signature.has_numerals, &mut Nobody).results(call)
    }

    fn normalize(
        &self,
        term: &Term,
        has_digits: bool,
        observer: &mut dyn Observer,
    ) -> Result<(NormalForm, Statistics), Exhausted> {
        if self.program.is_modulo(term) {
            return self.interpreter(has_digits, observer).normalize(term);
        }
        let mut engine = self.engine(observer.wants_steps());
        let outcome = engine.normalize(term, self.budget, has_digits, observer)?;
        self.idle_engines().extend(engine.is_worth_keeping(self.budget).then_some(engine));
        Ok(outcome)
    }

    fn interpreter<'m>(&'m self, has_digits: bool, observer: &'m mut dyn Observer) -> Machine<'m> {
        let reading = Reading {
            program: Arc::clone(&self.program),
            tags: self.program.tags.clone(),
            has_digits,
        };
        Machine::new(
            self.modulo.get_or_init(|| Setup::new(&self.program)),
            reading,
            self.budget,
            observer,
        )
    }

    fn engine(&self, is_traced: bool) -> Engine {
        let mut idle = self.idle_engines();
        let fitting = idle
            .iter()
            .position(|engine| engine.is_traced() == is_traced)
            .map(|index| idle.swap_remove(index));
        let fitting = fitting.filter(|engine| engine.is_worth_keeping(self.budget));
        fitting.unwrap_or_else(|| Engine::new(Arc::clone(&self.program), is_traced))
    }

    fn idle_engines(&self) -> MutexGuard<'_, Vec<Engine>> {
        self.engines.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn definition(&self, function: Symbol) -> Span {
        let first_rule =
            self.program.definitions.clauses(function).first().map(|clause| clause.origin.head);
        let operator = self.program.signature.operators.get(&function);
        first_rule.or(operator.map(|operator| operator.span)).unwrap_or(Span::NOWHERE)
    }

    fn limit(&self, Exhausted { resource, function }: Exhausted, term: &Term) -> Problem {
        let name = brief(function);
        let problem = |message| {
            Problem::new(Code::Limit, self.definition(function), message)
                .also(term.span(), "while evaluating this")
        };
        match resource {
            Resource::Steps => problem(format!(
                "evaluation stopped in `{name}` after {} steps",
                figure(self.budget.steps)
            ))
            .raised_by(Setting::MaxSteps, "the limit"),
            Resource::Memory => problem(format!("evaluation ran out of memory in `{name}`"))
                .raised_by(
                    Setting::MaxMemory,
                    format_args!("the limit of {} bytes", figure(self.budget.bytes)),
                ),
            Resource::Interrupted => problem(format!("evaluation was interrupted in `{name}`")),
            Resource::Complement => problem(format!("beside an attribute, the `:owise` of `{name}` is needed as rules, and they are too many"))
                .raised_by(Setting::MaxRules, "the limit"),
            Resource::Registers => problem(format!(
                "one call of `{name}` needs over {} intermediate results",
                figure(code::REGISTERS as u64 - 1)
            )),
        }
    }

    fn stuck(&self, normal_form: &NormalForm, term: &Term) -> Option<Problem> {
        let mut calls = normal_form.stuck_calls();
        let innermost = calls.next()?;
        let (call, name) = (brief(innermost), brief(innermost.head()));
        let lack = if self.program.definitions.clauses(innermost.head()).is_empty() {
            "has no rules"
        } else {
            "has no case for it"
        };
        let mut problem = Problem::new(
            Code::Stuck,
            self.definition(innermost.head()),
            format!("`{call}` is stuck: `{name}` {lack}"),
        )
        .also(term.span(), "while evaluating this");
        if let Some(cause) = calls.last() {
            problem = problem.also(
                self.definition(cause.head()),
                format!("a condition needs `{}`, which is stuck here", brief(cause)),
            );
        }
        Some(problem)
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
