//! `prove` and `verify`: the theorems of a specification, in order.
//!
//! The `agenda` is the loop over them. For each, the `run` makes a slice of the theory, with only the theorems
//! `bearing` on it and what those reach. `searching` looks for its proof in the `store`, and then makes an `attempt`,
//! in which tests and the search take turns. `verify` only reads a `certificate`. Either way the proof goes to the
//! `session`, which has the kernel replay it. The other files put the outcome into words: `report`, `explain`, `trace`,
//! `statistics` and `unknown`.

mod agenda;
mod attempt;
mod bearing;
mod certificate;
mod diagnosis;
mod explain;
mod impasse;
mod notation;
mod report;
mod run;
mod searching;
mod session;
mod statement;
mod statistics;
mod store;
mod trace;
mod unknown;
mod verify;

use std::fmt;

pub use impasse::ProofNote;
pub use report::{Counterexample, Outcome, ProofReport, TheoremReport};
pub use statistics::ProofStatistics;

pub use super::refute::TestCoverage;
pub use trace::{ProofObserver, TraceLine};
pub use unknown::UnknownReason;

use crate::base::budget::StopSignal;
use crate::base::diagnostic::Diagnostics;
use crate::base::source::Source;
use crate::base::term::Symbol;
use crate::translate::specification::Specification;
use crate::translate::theory::{SortVariables, Theory};
use agenda::{Agenda, Wanted};
use searching::Searching;
use store::{Store, Strays};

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
    wanted: Wanted,
    certificates: Vec<Source>,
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
        Prover {
            theory: self,
            effort: 1,
            wanted: Wanted::All,
            certificates: Vec::new(),
            stop: StopSignal::new(),
        }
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
        Prover { wanted: Wanted::Goal(condition.to_owned()), ..self }
    }

    /// Reports on this theorem alone, in place of any [goal](Self::goal). Its verdict is the same as in a run on all.
    #[must_use]
    pub fn theorem(self, name: Symbol) -> Self {
        Prover { wanted: Wanted::Theorem(name), ..self }
    }

    /// Replays those proofs of `certificate` that still hold, and searches only for the others. It can be given several.
    ///
    /// ```
    /// use macro_rule::Source;
    ///
    /// let specification = macro_rule::expand("(include list) (theorem twice (= (reverse (reverse l)) l))")?;
    /// let kept = Source::new("proofs.json", &specification.prover().run()?.proofs_to_keep());
    /// let again = specification.prover().reusing(kept).run()?;
    /// assert!(again.is_success() && again.theorems()[0].statistics().work() == 0);
    /// # Ok::<(), macro_rule::Diagnostics>(())
    /// ```
    #[must_use]
    pub fn reusing(mut self, certificate: Source) -> Self {
        self.certificates.push(certificate);
        self
    }

    /// Ends a run soon after another thread has raised `stop`. The theorems that are not decided by then
    /// are unknown, for the reason [`Interrupted`](UnknownReason::Interrupted).
    #[must_use]
    pub fn until(self, stop: &StopSignal) -> Self {
        Prover { stop: stop.clone(), ..self }
    }

    /// Takes each theorem in order. What it finds is in the report; it fails only if the goal has an
    /// error, the theorem is not there, what it is to reuse is no certificate, a rule is kept as `:owise`, or a limit is reached.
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
        let agenda = Agenda::new(self.theory, self.wanted.clone())?;
        let store = Store::new(self.theory, &self.certificates);
        let store = store.map_err(|problem| problem.into_error(self.theory.sources()))?;
        let mut method = Searching { effort: self.effort.into(), store };
        let report =
            agenda.decide_each(SortVariables::Distinct, &self.stop, &mut method, observer)?;
        let has_seen_all = self.wanted == Wanted::All && !self.stop.is_raised();
        let strays = if has_seen_all { Strays::Drop } else { Strays::Keep };
        Ok(ProofReport { proofs_to_keep: method.store.updated(&report.proofs, strays), ..report })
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
            .field("wanted", &self.wanted)
            .finish_non_exhaustive()
    }
}
