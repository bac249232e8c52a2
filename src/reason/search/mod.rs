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
//! All that is one [`strategy`]. A claim about numbers has a second one, which adds [`arithmetic`] and unfolds less. The third
//! is the [`tableau`] prover, which conjectures nothing and is thorough in what is routine. They take [`turns`], since each
//! finds proofs that the others miss. If the [`statement`] has the user's advice, the search is [`guided`] by that. When it
//! fails, it gives a [`diagnosis`].
//!
//! [`settings`] has the numbers that steer all this, and [`events`] what a user can watch of it.

mod arithmetic;
mod cases;
mod diagnosis;
mod discovery;
mod engine;
mod events;
mod exploration;
mod extraction;
mod generalise;
mod goal;
mod guided;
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
pub(crate) mod statement;
mod strategy;
mod tableau;
mod testing;
#[cfg(test)]
mod tests;
mod turns;
mod walk;

pub(crate) use diagnosis::Diagnosis;
pub(crate) use events::{Counts, Event, Failure, Given, Method, Purpose, Tracer};
pub(crate) use tableau::{NearMiss, OpenLeaf, Remark, RemarkKind};

use super::kernel::{Citation, Clause, Development, Premises, TermBank, TermId};
use super::work::Activity;
use crate::base::budget::StopSignal;
use interpretation::Arithmetic;
use statement::Statement;
use strategy::{Kind, Strategy};
use turns::Turns;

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
    /// The theorem that the claims are parts of. Without one, only the two strategies that rewrite take part.
    statement: Option<&'p Statement>,
    /// Each is set up when it is first needed. The first keeps the proofs of all claims, whichever has found them.
    strategies: Vec<Strategy<'p>>,
    tracer: Option<&'p mut dyn Tracer>,
    /// The claim that is being worked on.
    claim: Option<Clause>,
    turns: Turns,
    proved: Vec<ProvedClaim>,
}

struct ProvedClaim {
    by: Kind,
    claim: Clause,
    /// It is among the lemmas of the first strategy.
    citation: Citation,
}

/// The place of the strategy that keeps all proofs.
const KEEPER: usize = 0;

impl<'p> Search<'p> {
    pub(crate) fn new(problem: Problem<'p>, tracer: Option<&'p mut dyn Tracer>) -> Search<'p> {
        Search {
            strategies: vec![Strategy::new(Kind::STRUCTURAL, &problem, None)],
            problem,
            statement: None,
            tracer,
            claim: None,
            turns: Turns::default(),
            proved: Vec::new(),
        }
    }

    /// The same search, with all strategies, for the parts of `statement`.
    pub(crate) fn for_statement(self, statement: &'p Statement) -> Search<'p> {
        Search { statement: Some(statement), ..self }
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
        let kind = self.turns.next();
        let place = self.place_of(kind);
        self.catch_up(place);
        let before = self.strategies[place].spent();
        let progress = if self.is_guided() {
            self.guided_round(place, claim)
        } else {
            self.round_of(place, claim)
        };
        self.strategies[place].prover.round += u32::from(progress == Progress::Unfinished);
        let stopped = match progress {
            Progress::Proved(citation) => {
                return Progress::Proved(self.keep(place, citation, claim));
            }
            Progress::Stopped(reason) => self.turns.stop(kind, reason),
            Progress::Unfinished => {
                self.turns.charge(kind, self.strategies[place].spent() - before);
                None
            }
        };
        let Some(reason) = stopped else { return Progress::Unfinished };
        self.claim = None;
        Progress::Stopped(reason)
    }

    fn is_guided(&self) -> bool {
        self.statement.is_some_and(|statement| statement.guidance.is_some())
    }

    fn round_of(&mut self, place: usize, claim: &Clause) -> Progress {
        let strategy = &mut self.strategies[place];
        strategy.prover.tracer = self.tracer.take();
        let progress = strategy.round(claim, self.statement);
        self.tracer = strategy.prover.tracer.take();
        progress
    }

    /// Makes `claim` the current one, and chooses the strategies for it.
    fn turn_to(&mut self, claim: &Clause) {
        if self.claim.as_ref() == Some(claim) {
            return;
        }
        self.claim = Some(claim.clone());
        for strategy in &mut self.strategies {
            strategy.turn_to_new_claim();
        }
        let mut kinds = vec![Kind::STRUCTURAL];
        if self.strategies[KEEPER].meets_numbers(claim) {
            let place = self.place_of(Kind::ARITHMETIC);
            self.strategies[place].find_meanings(claim);
            if self.strategies[place].meets_numbers(claim) {
                kinds.insert(0, Kind::ARITHMETIC);
            }
        }
        if self.statement.is_some() {
            if !self.problem.given.is_empty() {
                kinds.extend(kinds.clone().into_iter().map(Kind::without_given));
            }
            kinds.insert(0, Kind::TABLEAU);
        }
        self.turns = Turns::of(if self.is_guided() { &[Kind::TABLEAU] } else { &kinds });
    }

    /// The place of a strategy, which is set up if there is none of its kind yet.
    fn place_of(&mut self, kind: Kind) -> usize {
        self.strategies.iter().position(|strategy| strategy.kind == kind).unwrap_or_else(|| {
            let guidance = self.statement.and_then(|statement| statement.guidance.as_ref());
            let mut strategy = Strategy::new(kind, &self.problem, guidance);
            for other in &self.strategies {
                strategy.absorb_meanings(other);
            }
            self.strategies.push(strategy);
            self.strategies.len() - 1
        })
    }

    /// Tells a strategy the claims that others have proved. The tableau prover gets the laws that they have discovered too.
    fn catch_up(&mut self, place: usize) {
        let news = std::mem::replace(&mut self.strategies[place].claims_heard, self.proved.len());
        for number in news..self.proved.len() {
            if self.proved[number].by != self.strategies[place].kind {
                let citation = self.copy(self.proved[number].citation, KEEPER, place);
                self.strategies[place].learn(citation, &self.proved[number].claim);
            }
        }
        if self.strategies[place].kind == Kind::TABLEAU {
            for other in 0..self.strategies.len() {
                if let Ok([tableau, other]) = self.strategies.get_disjoint_mut([place, other]) {
                    tableau.take_discoveries(other);
                }
            }
        }
    }

    /// Copies a lemma from one strategy to another, and gives its citation there.
    fn copy(&mut self, citation: Citation, from: usize, to: usize) -> Citation {
        match self.strategies.get_disjoint_mut([from, to]) {
            Ok([from, to]) => to.adopt(citation, from),
            Err(_) => citation,
        }
    }

    /// Takes note that one strategy has proved `claim`, and gives its citation among all proofs.
    fn keep(&mut self, place: usize, citation: Citation, claim: &Clause) -> Citation {
        let citation = self.copy(citation, place, KEEPER);
        self.proved.push(ProvedClaim {
            by: self.strategies[place].kind,
            claim: claim.clone(),
            citation,
        });
        self.claim = None;
        citation
    }

    /// Values for some variables of `claim`, by their numbers, that arithmetic suspects to be a counterexample.
    pub(crate) fn suspect_values(
        &mut self,
        claim: &Clause,
    ) -> Option<InBank<'_, Vec<(usize, TermId)>>> {
        self.turn_to(claim);
        let arithmetic =
            self.strategies.iter_mut().find(|strategy| strategy.kind == Kind::ARITHMETIC)?;
        Some(InBank { content: arithmetic.suspect_values(claim), terms: arithmetic.terms() })
    }

    /// The work that has been spent.
    pub(crate) fn work(&self) -> u64 {
        self.strategies.iter().map(Strategy::spent).sum()
    }

    /// The share of its work that it has spent, from 0 to 1.
    pub(crate) fn progress(&self) -> f64 {
        let allowed: f64 =
            self.turns.kinds().map(|kind| kind.share_of(self.problem.work) as f64).sum();
        (self.work() as f64 / allowed).min(1.0)
    }

    pub(crate) fn work_on(&self, activity: Activity) -> u64 {
        self.strategies.iter().map(|strategy| strategy.prover.engine.work.spent_on(activity)).sum()
    }

    pub(crate) fn counts(&self) -> Counts {
        self.strategies.iter().fold(Counts::default(), |sum, strategy| sum + strategy.prover.counts)
    }

    /// The proofs of the claims that are `proved`, and of all that those rest on.
    pub(crate) fn into_proofs(mut self, proved: &[Citation]) -> Found {
        let mut arithmetic = Arithmetic::default();
        for known in
            self.strategies.iter().filter_map(|strategy| strategy.prover.engine.arithmetic.as_ref())
        {
            arithmetic.absorb(known);
        }
        let prover = self.strategies.swap_remove(KEEPER).prover;
        let groups = extraction::groups(proved, prover.lemmas);
        let terms = prover.engine.terms;
        let meanings = arithmetic.meanings_in(&groups, &terms);
        Found { development: Development { meanings, groups }, terms }
    }
}
