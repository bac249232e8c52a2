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
    problem: Problem<'p>,
    /// It keeps the proofs of all claims, whichever strategy has found them.
    structural: Strategy<'p>,
    /// It is set up when a claim first comes upon numbers.
    arithmetic: Option<Strategy<'p>>,
    tracer: Option<&'p mut dyn Tracer>,
    /// The claim that is being worked on.
    claim: Option<Clause>,
    /// The strategies that are still at that claim, in the order of their next turns.
    turns: Vec<Method>,
    /// The claims that one strategy has proved, and the other has not learnt yet.
    unshared: Vec<ProvedClaim>,
}

struct ProvedClaim {
    by: Method,
    claim: Clause,
    /// It is among the structural strategy's lemmas.
    citation: Citation,
}

impl<'p> Search<'p> {
    pub(crate) fn new(problem: Problem<'p>, tracer: Option<&'p mut dyn Tracer>) -> Search<'p> {
        Search {
            structural: Strategy::new(Method::Structural, &problem),
            arithmetic: None,
            problem,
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
            Method::Arithmetic => self.arithmetic.as_mut().expect("it has a turn"),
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

    /// Makes `claim` the current one, and chooses the strategies for it.
    fn turn_to(&mut self, claim: &Clause) {
        if self.claim.as_ref() == Some(claim) {
            return;
        }
        self.claim = Some(claim.clone());
        self.structural.subgoal = None;
        self.turns = vec![Method::Structural];
        if self.arithmetic.is_none() && self.structural.meets_numbers(claim) {
            self.arithmetic = Some(Strategy::new(Method::Arithmetic, &self.problem));
        }
        let Some(arithmetic) = &mut self.arithmetic else { return };
        arithmetic.subgoal = None;
        arithmetic.find_meanings(claim);
        if arithmetic.meets_numbers(claim) {
            self.turns.insert(0, Method::Arithmetic);
        }
        for ProvedClaim { by, claim, citation } in std::mem::take(&mut self.unshared) {
            match by {
                Method::Arithmetic => self.structural.prover.learn(citation, &claim),
                Method::Structural => {
                    let citation = arithmetic.adopt(citation, &self.structural);
                    arithmetic.find_meanings(&claim);
                    arithmetic.prover.learn(citation, &claim);
                }
            }
        }
    }

    /// Takes note that one strategy has proved `claim`, and gives its citation among all proofs.
    fn keep(&mut self, by: Method, citation: Citation, claim: &Clause) -> Citation {
        let citation = match (by, &self.arithmetic) {
            (Method::Arithmetic, Some(arithmetic)) => self.structural.adopt(citation, arithmetic),
            _ => citation,
        };
        self.unshared.push(ProvedClaim { by, claim: claim.clone(), citation });
        self.claim = None;
        citation
    }

    /// Values for some variables of `claim`, by their numbers, that arithmetic suspects to be a counterexample.
    pub(crate) fn suspect_values(
        &mut self,
        claim: &Clause,
    ) -> Option<InBank<'_, Vec<(usize, TermId)>>> {
        self.turn_to(claim);
        let arithmetic = self.arithmetic.as_mut()?;
        Some(InBank { content: arithmetic.suspect_values(claim), terms: arithmetic.terms() })
    }

    /// Where the last claim was stuck, as literals of which one would have to hold. They have the claim's variables, and
    /// others.
    pub(crate) fn subgoal(&self) -> Option<InBank<'_, &[Literal]>> {
        self.strategies().find_map(|strategy| {
            Some(InBank { content: strategy.subgoal.as_deref()?, terms: strategy.terms() })
        })
    }

    /// The arithmetic one comes first, since numbers are easier to read where they have not been unfolded.
    fn strategies(&self) -> impl Iterator<Item = &Strategy<'p>> {
        self.arithmetic.iter().chain([&self.structural])
    }

    /// The work that has been spent.
    pub(crate) fn work(&self) -> u64 {
        self.strategies().map(|strategy| strategy.prover.engine.work.spent()).sum()
    }

    /// The share of its work that it has spent, from 0 to 1.
    pub(crate) fn progress(&self) -> f64 {
        let allowed = self.problem.work as f64 * self.strategies().count() as f64;
        (self.work() as f64 / allowed).min(1.0)
    }

    pub(crate) fn work_on(&self, activity: Activity) -> u64 {
        self.strategies().map(|strategy| strategy.prover.engine.work.spent_on(activity)).sum()
    }

    pub(crate) fn counts(&self) -> Counts {
        self.strategies().fold(Counts::default(), |sum, strategy| sum + strategy.prover.counts)
    }

    /// The proofs of the claims that are `proved`, and of all that those rest on.
    pub(crate) fn into_proofs(self, proved: &[Citation]) -> Found {
        let prover = self.structural.prover;
        let groups = extraction::groups(proved, prover.lemmas);
        let terms = prover.engine.terms;
        let meanings = self.arithmetic.map(|arithmetic| arithmetic.meanings_in(&groups, &terms));
        Found { development: Development { meanings: meanings.unwrap_or_default(), groups }, terms }
    }
}
