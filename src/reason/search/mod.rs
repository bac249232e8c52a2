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
//! All that is one [`strategy`]. A claim about numbers has a second one, which adds [`arithmetic`] and unfolds less.
//! The two take turns, since each finds proofs that the other misses.
//!
//! [`settings`] has the numbers that steer all this, and [`events`] what a user can watch of it.

mod arithmetic;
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
mod interpretation;
mod justifications;
mod lemmas;
mod matching;
mod numerals;
mod numeric;
mod order;
mod prover;
mod recursion;
mod rewrite;
mod settings;
mod solve;
mod strategy;
mod testing;
#[cfg(test)]
mod tests;
mod values;
mod walk;
mod work;

pub(crate) use events::{Counts, Event, Failure, Method, Purpose, Tracer};
pub(crate) use values::{Generator, Scale};
pub(crate) use work::Activity;

use super::kernel::{Citation, Clause, Development, Literal, Premises, TermBank, TermId};
use crate::base::budget::StopSignal;
use strategy::Strategy;

/// What a search starts from.
pub(crate) struct Problem<'p> {
    pub(crate) premises: &'p Premises,
    /// The numbers of the given clauses that it may use.
    pub(crate) given: Vec<usize>,
    /// The bank that has the terms of the premises and the claims.
    pub(crate) terms: &'p TermBank,
    /// The most work that each strategy may spend on all the claims together.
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

/// Proofs for the kernel, with the bank that has their terms.
pub(crate) struct Found {
    pub(crate) development: Development,
    pub(crate) terms: TermBank,
}

/// Some terms of a search, with the bank that they are in.
pub(crate) struct InBank<'b, T> {
    pub(crate) content: T,
    pub(crate) terms: &'b TermBank,
}

pub(crate) struct Search<'p> {
    /// It keeps the proofs of all claims, whichever strategy has found them.
    structural: Strategy<'p>,
    arithmetic: Strategy<'p>,
    tracer: Option<&'p mut dyn Tracer>,
    /// The claim that is being worked on.
    claim: Option<Clause>,
    /// The strategies that are still at that claim, in the order of their next turns.
    turns: Vec<Method>,
    /// The claims that are proved, as the structural strategy cites them. Its own are known to it already.
    unshared: Vec<(Method, Citation, Clause)>,
}

impl<'p> Search<'p> {
    pub(crate) fn new(problem: Problem<'p>, tracer: Option<&'p mut dyn Tracer>) -> Search<'p> {
        Search {
            structural: Strategy::new(Method::Structural, &problem),
            arithmetic: Strategy::new(Method::Arithmetic, &problem),
            tracer,
            claim: None,
            turns: Vec::new(),
            unshared: Vec::new(),
        }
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

    /// Gives the next strategy one round of work on `claim`. The search stops when the last one has.
    pub(crate) fn round(&mut self, claim: &Clause) -> Progress {
        self.turn_to(claim);
        let method = self.turns.remove(0);
        let strategy = match method {
            Method::Structural => &mut self.structural,
            Method::Arithmetic => &mut self.arithmetic,
        };
        strategy.prover.tracer = self.tracer.take();
        let progress = strategy.round(claim);
        self.tracer = strategy.prover.tracer.take();
        match progress {
            Progress::Proved(citation) => Progress::Proved(self.keep(method, citation, claim)),
            Progress::Stopped(reason)
                if self.turns.is_empty() || reason == StopReason::Interrupted =>
            {
                self.claim = None;
                Progress::Stopped(reason)
            }
            Progress::Stopped(_) => Progress::Unfinished,
            Progress::Unfinished => {
                self.turns.push(method);
                Progress::Unfinished
            }
        }
    }

    /// Makes `claim` the current one. Each strategy first learns the claims that the other has proved.
    fn turn_to(&mut self, claim: &Clause) {
        if self.claim.as_ref() == Some(claim) {
            return;
        }
        self.claim = Some(claim.clone());
        self.structural.subgoal = None;
        self.arithmetic.subgoal = None;
        self.arithmetic.find_meanings(claim);
        self.turns = vec![Method::Structural];
        if self.arithmetic.meets_numbers(claim) {
            self.turns.insert(0, Method::Arithmetic);
        }
        for (prover, citation, proved) in std::mem::take(&mut self.unshared) {
            match prover {
                Method::Arithmetic => self.structural.prover.learn(citation, &proved),
                Method::Structural => {
                    let citation = self.arithmetic.adopt(citation, &self.structural);
                    self.arithmetic.prover.learn(citation, &proved);
                }
            }
        }
    }

    /// Takes note that the strategy with `method` has proved `claim`, and gives its citation among all proofs.
    fn keep(&mut self, method: Method, citation: Citation, claim: &Clause) -> Citation {
        let citation = match method {
            Method::Structural => citation,
            Method::Arithmetic => self.structural.adopt(citation, &self.arithmetic),
        };
        self.unshared.push((method, citation, claim.clone()));
        self.claim = None;
        citation
    }

    /// Values for some variables of `claim`, by their numbers, that arithmetic suspects to be a counterexample.
    pub(crate) fn suspect_values(&mut self, claim: &Clause) -> InBank<'_, Vec<(usize, TermId)>> {
        self.turn_to(claim);
        let is_about_numbers = self.turns.contains(&Method::Arithmetic);
        let content =
            if is_about_numbers { self.arithmetic.suspect_values(claim) } else { Vec::new() };
        InBank { content, terms: self.arithmetic.terms() }
    }

    /// Where the last claim was stuck, as literals of which one would have to hold. They have the claim's variables, and
    /// others. Numbers are easier to read where they have not been unfolded.
    pub(crate) fn subgoal(&self) -> Option<InBank<'_, &[Literal]>> {
        [&self.arithmetic, &self.structural].into_iter().find_map(|strategy| {
            Some(InBank { content: strategy.subgoal.as_deref()?, terms: strategy.terms() })
        })
    }

    /// The work that has been spent.
    pub(crate) fn work(&self) -> u64 {
        Activity::ALL.into_iter().map(|activity| self.work_on(activity)).sum()
    }

    /// The work of the strategy that has spent most.
    pub(crate) fn most_work(&self) -> u64 {
        self.structural.prover.engine.work.spent().max(self.arithmetic.prover.engine.work.spent())
    }

    pub(crate) fn work_on(&self, activity: Activity) -> u64 {
        self.structural.prover.engine.work.spent_on(activity)
            + self.arithmetic.prover.engine.work.spent_on(activity)
    }

    pub(crate) fn counts(&self) -> Counts {
        self.structural.prover.counts + self.arithmetic.prover.counts
    }

    /// The proofs of the claims that are `proved`, and of all that those rest on.
    pub(crate) fn into_proofs(self, proved: &[Citation]) -> Found {
        let prover = self.structural.prover;
        let groups = extraction::groups(proved, prover.lemmas);
        let meanings = self.arithmetic.meanings_in(&groups, &prover.engine.terms);
        Found { development: Development { meanings, groups }, terms: prover.engine.terms }
    }
}
