//! `prove` and `verify`: the theorems of a specification, in order.
//!
//! The `agenda` is the loop over them. For each, the `run` makes a slice of the theory, with only the theorems
//! `bearing` on it and what those reach. An `attempt` at one lets tests and the search take turns, and `verify`
//! reads its proof from a `certificate`. Either way the proof goes to the `session`, which has the kernel replay
//! it. The other files put the outcome into words: `report`, `explain`, `trace`, `statistics` and `unknown`.

mod agenda;
mod attempt;
mod bearing;
mod certificate;
mod explain;
mod notation;
mod report;
mod run;
mod session;
mod statistics;
mod trace;
mod unknown;
mod verify;

use std::fmt;

pub use report::{Counterexample, Outcome, ProofReport, TheoremReport};
pub use statistics::ProofStatistics;
pub use trace::{ProofObserver, TraceLine};
pub use unknown::UnknownReason;

use crate::base::budget::StopSignal;
use crate::base::diagnostic::Diagnostics;
use crate::base::term::Symbol;
use crate::translate::specification::Specification;
use crate::translate::theory::{SortVariables, Theory};
use agenda::Agenda;
use attempt::Searching;

/// Proves the theorems of a specification, or finds counterexamples. It needs no outside solver.
///
/// Its budget counts work, so the same input always gives the same answer.
///
/// ```
/// use macro_rule::Outcome;
///
/// let specification = macro_rule::expand(
///     "(include list)
///      (theorem twice (= (reverse (reverse l)) l))
///      (theorem once (= (reverse l) l))",
/// )?;
/// let report = specification.prover().run()?;
/// let [twice, once] = report.theorems() else { unreachable!() };
/// assert_eq!(twice.outcome(), Outcome::Proved);
/// let (_, list) = once.counterexample().unwrap().values().next().unwrap();
/// assert_eq!(list.to_string(), "(cons 0 (cons 1 nil))");
/// # Ok::<(), macro_rule::Diagnostics>(())
/// ```
#[derive(Clone)]
pub struct Prover<'t> {
    theory: &'t Theory,
    effort: u32,
    goal: Option<String>,
    stop: StopSignal,
}

impl Specification {
    /// A prover for its theorems, at the default effort.
    pub fn prover(&self) -> Prover<'_> {
        self.theory.prover()
    }
}

impl Theory {
    /// A prover for its theorems, at the default effort.
    pub fn prover(&self) -> Prover<'_> {
        Prover { theory: self, effort: 1, goal: None, stop: StopSignal::new() }
    }
}

impl Prover<'_> {
    /// Multiplies the work that a theorem may take, which by default is a few seconds' worth.
    #[must_use]
    pub fn effort(self, effort: u32) -> Self {
        Prover { effort: effort.max(1), ..self }
    }

    /// Reports on this condition alone. Those of the files' theorems that bear on it still serve it, if they are proved.
    #[must_use]
    pub fn goal(self, condition: &str) -> Self {
        Prover { goal: Some(condition.to_owned()), ..self }
    }

    /// Ends a run soon after another thread has raised `stop`. The theorems that are not decided by then
    /// are unknown, for the reason [`Interrupted`](UnknownReason::Interrupted).
    #[must_use]
    pub fn until(self, stop: &StopSignal) -> Self {
        Prover { stop: stop.clone(), ..self }
    }

    /// Takes each theorem in order. What it finds is in the report; it fails only if the goal has an
    /// error, a rule is kept as `:owise`, or a limit is reached.
    pub fn run(&self) -> Result<ProofReport, Diagnostics> {
        self.observe(|_, _| {})
    }

    /// Like [`run`](Self::run), and now and then tells `progress` the theorem that it is at, and how
    /// much of the work for that is spent, from 0 to 1.
    pub fn observe(&self, progress: impl FnMut(Symbol, f64)) -> Result<ProofReport, Diagnostics> {
        self.run_with(&mut OnProgress(progress))
    }

    /// Like [`run`](Self::run), and shows `listener` each verdict as soon as there is one.
    pub fn report_each(
        &self,
        listener: impl FnMut(&TheoremReport),
    ) -> Result<ProofReport, Diagnostics> {
        self.run_with(&mut OnVerdict(listener))
    }

    /// Like [`run`](Self::run), and tells `observer` the progress, the verdicts and, if it wants, the trace.
    pub fn run_with(&self, observer: &mut dyn ProofObserver) -> Result<ProofReport, Diagnostics> {
        let agenda = Agenda::new(self.theory, self.goal.as_deref())?;
        let mut method = Searching { effort: self.effort.into() };
        agenda.decide_each(SortVariables::Distinct, &self.stop, &mut method, observer)
    }
}

struct OnProgress<F>(F);

impl<F: FnMut(Symbol, f64)> ProofObserver for OnProgress<F> {
    fn progress(&mut self, theorem: Symbol, share: f64) {
        self.0(theorem, share);
    }
}

struct OnVerdict<F>(F);

impl<F: FnMut(&TheoremReport)> ProofObserver for OnVerdict<F> {
    fn verdict(&mut self, report: &TheoremReport) {
        self.0(report);
    }
}

impl fmt::Debug for Prover<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Prover")
            .field("effort", &self.effort)
            .field("goal", &self.goal)
            .finish_non_exhaustive()
    }
}
