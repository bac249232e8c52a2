//! Watching an evaluation.

use std::time::Duration;

use crate::base::rule::Rule;
use crate::base::term::{Symbol, Term};

/// Watches an evaluation. Each method does nothing by default.
///
/// ```
/// use macro_rule::{Observer, Step};
///
/// struct Log(Vec<String>);
///
/// impl Observer for Log {
///     fn wants_steps(&self) -> bool {
///         true
///     }
///
///     fn step(&mut self, step: &Step<'_>) {
///         self.0.push(format!("{} → {}", step.call(), step.result()));
///     }
/// }
///
/// let specification = macro_rule::expand("(macro-rule (twice x) (pair x x))")?;
/// let mut log = Log(Vec::new());
/// specification.evaluator()?.observe(&"(twice 0)".parse()?, &mut log)?;
/// assert_eq!(log.0, ["(twice 0) → (pair 0 0)"]);
/// # Ok::<(), macro_rule::Diagnostics>(())
/// ```
pub trait Observer {
    /// Whether to call [`step`](Self::step), which slows the evaluation down a great deal.
    fn wants_steps(&self) -> bool {
        false
    }

    /// A rule applies: its conditions hold, and its right-hand side is evaluated next.
    fn step(&mut self, _step: &Step<'_>) {}

    /// Called every few million steps and when the evaluation is given up, with the function that
    /// it is in.
    fn progress(&mut self, _so_far: &Statistics, _function: Symbol) {}

    /// Asked after each call of the other methods. If it gives `true`, the evaluation ends with the
    /// error `limit`.
    fn wants_to_stop(&self) -> bool {
        false
    }
}

/// The application of a rule.
#[derive(Clone, Debug)]
pub struct Step<'s> {
    pub(super) number: u64,
    pub(super) call: Term,
    pub(super) result: Term,
    pub(super) rule: &'s Rule,
}

impl Step<'_> {
    /// How many rules have been applied, with this one.
    pub fn number(&self) -> u64 {
        self.number
    }

    /// The instance of the left-hand side.
    pub fn call(&self) -> &Term {
        &self.call
    }

    /// The instance of the right-hand side, not yet evaluated.
    pub fn result(&self) -> &Term {
        &self.result
    }

    /// The rule, whose place [`Specification::location`](crate::Specification::location) gives.
    pub fn rule(&self) -> &Rule {
        self.rule
    }
}

/// What an evaluation has cost.
#[derive(Clone, Copy, Debug)]
pub struct Statistics {
    pub(super) steps: u64,
    pub(super) time: Duration,
    pub(super) memory: u64,
}

impl Statistics {
    /// The calls of defined functions. Arithmetic on numbers is one, however large they are.
    /// The count stops at `u64::MAX`, which remembered calls can reach.
    pub fn steps(&self) -> u64 {
        self.steps
    }

    /// The time by the clock.
    pub fn time(&self) -> Duration {
        self.time
    }

    /// The most bytes that terms, open calls and compiled code have taken at once.
    pub fn memory(&self) -> u64 {
        self.memory
    }
}
