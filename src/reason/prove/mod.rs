//! `prove` and `verify`: the theorems of a specification, in order.
//!
//! `context` and `clauses` put the rules and the theorems to the kernel. An `attempt` at a theorem
//! lets tests and the search take turns. A proof, found or read from a `certificate`, counts once
//! the `environment` has had the kernel replay it.

mod agenda;
mod attempt;
mod certificate;
mod context;
mod environment;
mod explain;
mod notation;
mod report;
mod verify;

use std::fmt;

pub use report::{Counterexample, Outcome, ProofReport, TheoremReport};

use crate::base::diagnostic::Diagnostics;
use crate::base::term::Symbol;
use crate::translate::specification::Specification;
use crate::translate::theory::{SortVariables, Theory};
use agenda::Agenda;
use attempt::Attempt;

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
        Prover { theory: self, effort: 1, goal: None }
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

    /// Takes each theorem in order. What it finds is in the report; it fails only if the goal has an
    /// error, a rule is kept as `:owise`, or a limit is reached.
    pub fn run(&self) -> Result<ProofReport, Diagnostics> {
        self.observe(|_, _| {})
    }

    /// Like [`run`](Self::run), and now and then tells `progress` the theorem that it is at, and how
    /// much of the work for that is spent, from 0 to 1.
    pub fn observe(
        &self,
        mut progress: impl FnMut(Symbol, f64),
    ) -> Result<ProofReport, Diagnostics> {
        self.search(&mut progress, &mut |_| {})
    }

    /// Like [`run`](Self::run), and shows `listener` each verdict as soon as there is one.
    pub fn report_each(
        &self,
        mut listener: impl FnMut(&TheoremReport),
    ) -> Result<ProofReport, Diagnostics> {
        self.search(&mut |_, _| {}, &mut listener)
    }

    fn search(
        &self,
        progress: &mut dyn FnMut(Symbol, f64),
        listener: &mut dyn FnMut(&TheoremReport),
    ) -> Result<ProofReport, Diagnostics> {
        let agenda = Agenda::new(self.theory, self.goal.as_deref())?;
        agenda.decide_each(
            SortVariables::Distinct,
            listener,
            &mut |environment, refuter, theorem| {
                let name = environment.claim(theorem).theorem.name;
                progress(name, 0.0);
                Ok(Attempt {
                    environment,
                    theorem,
                    effort: self.effort.into(),
                    progress: &mut |done| progress(name, done),
                }
                .run(refuter))
            },
        )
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
