//! Looks for proofs. Nothing here is trusted: what it finds goes to the [kernel](super::kernel).
//!
//! A *claim* is a clause that is to be proved: a part of the user's theorem, or a lemma that the search has
//! conjectured. Its negation is a *goal*: some facts that are to be shown contradictory.
//!
//! The [`prover`] takes one claim and tries an [`induction`]. To [`solve`] a [`goal`], it uses [`rewrite`] and
//! [`instances`] of the induction hypotheses, and distinguishes [`cases`]. Where it is stuck, it tries the [`lemmas`]
//! that come from [`generalise`]. If the claim is still open, [`discovery`] proves laws of the functions in it, some of
//! them conjectured by theory [`exploration`], and puts them in the rule [`index`]. Then the claim is tried
//! again, in rounds of growing work. Each conjecture must first survive [`testing`].
//!
//! [`settings`] has the numbers that steer all this, and [`events`] what a user can watch of it.

mod cases;
mod discovery;
mod engine;
mod events;
mod exploration;
mod extraction;
mod generalise;
mod goal;
mod index;
mod induction;
mod instances;
mod justifications;
mod lemmas;
mod matching;
mod order;
mod prover;
mod recursion;
mod rewrite;
mod settings;
mod solve;
mod testing;
#[cfg(test)]
mod tests;
mod values;
mod walk;
mod work;

pub(crate) use events::{Counts, Event, Failure, Purpose, Tracer};
pub(crate) use values::{Generator, Scale};
pub(crate) use work::Activity;

use super::kernel::{Citation, Clause, Lemma, Literal, Premises, TermBank};
use crate::base::budget::StopSignal;
use discovery::Discovery;
use engine::Engine;
use prover::{Effort, Prover};
use settings::SETTINGS;

/// What a search starts from.
pub(crate) struct Problem<'p> {
    pub(crate) premises: &'p Premises,
    /// The numbers of the given clauses that it may use.
    pub(crate) given: Vec<usize>,
    /// The bank that has the terms of the premises and the claims.
    pub(crate) terms: &'p TermBank,
    /// The most work for all its claims together.
    pub(crate) work: u64,
    pub(crate) stop: StopSignal,
}

/// What a round has come to.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Progress {
    Proved(Citation),
    /// Another round may get further.
    Unfinished,
    Stopped(StopReason),
}

/// Why a search has ended without a proof.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum StopReason {
    /// Tests find the claim false, if perhaps by values that they made up for a function that is not specified.
    SeemsFalse,
    OutOfWork,
    /// Work is left, but further rounds would only repeat the earlier ones.
    Saturated,
    /// Its [`StopSignal`] was raised.
    Interrupted,
}

/// Lemmas for the kernel, with the bank that has their terms.
pub(crate) struct Found {
    pub(crate) groups: Vec<Vec<Lemma>>,
    pub(crate) terms: TermBank,
}

pub(crate) struct Search<'p> {
    prover: Prover<'p>,
    discovery: Discovery,
    work: u64,
    subgoal: Option<Vec<Literal>>,
}

impl<'p> Search<'p> {
    pub(crate) fn new(problem: Problem<'p>, tracer: Option<&'p mut dyn Tracer>) -> Search<'p> {
        let Problem { premises, given, terms, work, stop } = problem;
        let mut prover = Prover::new(Engine::new(premises, terms.clone(), stop), tracer);
        for sort in terms.signature().sorts() {
            prover.state_two_valued(sort);
        }
        for number in given {
            prover.learn(Citation::Given(number), &premises.given[number]);
        }
        Search { prover, discovery: Discovery::default(), work, subgoal: None }
    }

    /// Works on `claim` until it is proved, or the search stops.
    pub(crate) fn prove(&mut self, claim: &Clause) -> Result<Citation, StopReason> {
        loop {
            match self.round(claim) {
                Progress::Proved(citation) => return Ok(citation),
                Progress::Stopped(reason) => return Err(reason),
                Progress::Unfinished => {}
            }
        }
    }

    /// Tries `claim` once. If that fails, it proves laws that may help in the next round.
    pub(crate) fn round(&mut self, claim: &Clause) -> Progress {
        let round = self.prover.round;
        let effort =
            Effort { lemmas: SETTINGS.lemma_depth(round), work: SETTINGS.allowance(round) };
        self.prover.engine.work.set_limit(self.work);
        self.prover.first_stuck = None;
        self.prover.counts.rounds += 1;
        self.prover.report(Event::Round { number: round + 1, work: effort.work });
        match self.prover.establish(claim, Purpose::Theorem, effort) {
            Ok(citation) => {
                self.subgoal = None;
                return Progress::Proved(citation);
            }
            Err(Failure::False) => return Progress::Stopped(StopReason::SeemsFalse),
            Err(_) => {}
        }
        if let Some(goal) = self.prover.first_stuck.take() {
            self.subgoal = Some(goal.as_clause(self.terms()));
        }
        self.discovery.run(
            claim,
            SETTINGS.discovery_factor.saturating_mul(effort.work),
            &mut self.prover,
        );
        self.prover.round += 1;

        let work = &self.prover.engine.work;
        if work.is_interrupted() {
            Progress::Stopped(StopReason::Interrupted)
        } else if work.left() == 0 {
            Progress::Stopped(StopReason::OutOfWork)
        } else if effort.work > SETTINGS.saturation_factor.saturating_mul(self.work) {
            Progress::Stopped(StopReason::Saturated)
        } else {
            Progress::Unfinished
        }
    }

    /// Where the current claim was last stuck, as literals of which one would have to hold. They have
    /// the claim's variables, and others.
    pub(crate) fn subgoal(&self) -> Option<&[Literal]> {
        self.subgoal.as_deref()
    }

    pub(crate) fn terms(&self) -> &TermBank {
        &self.prover.engine.terms
    }

    /// The work that has been spent.
    pub(crate) fn work(&self) -> u64 {
        self.prover.engine.work.spent()
    }

    pub(crate) fn work_on(&self, activity: Activity) -> u64 {
        self.prover.engine.work.spent_on(activity)
    }

    pub(crate) fn counts(&self) -> Counts {
        self.prover.counts
    }

    /// The proofs of the claims that are `proved`, and of the lemmas that those rest on.
    pub(crate) fn into_proofs(self, proved: &[Citation]) -> Found {
        let groups = extraction::groups(proved, self.prover.lemmas);
        Found { groups, terms: self.prover.engine.terms }
    }
}
