//! The claims of one search: what has become of each, and the lemmas that are proved.

use rustc_hash::FxHashMap;

use super::engine::Engine;
use super::generalise::{Generaliser, Outcomes};
use super::goal::Goal;
use super::instances::Hypothesis;
use super::reasons::{Shown, Why};
use super::rewrite::{Fact, Origin, Rewriter};
use super::testing::Tester;
use crate::base::budget::GaveUp;
use crate::base::ordered::OrderedSet;
use crate::base::stack::deep;
use crate::reason::kernel::{Clause, End, Id, Lemma, Literal, Measure, Source, variables};

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Failure {
    Stuck,
    /// Tests have found the claim false.
    False,
    GaveUp,
}

impl From<GaveUp> for Failure {
    fn from(GaveUp: GaveUp) -> Failure {
        Failure::GaveUp
    }
}

/// What has become of a claim.
#[derive(Clone, Copy)]
pub(super) enum Standing {
    Open,
    Proved(Source),
    False,
    /// In this round, with so many lemmas within lemmas and so much work.
    Failed {
        round: u32,
        lemmas: u32,
        allowance: u64,
    },
}

pub(super) struct Prover<'p> {
    pub(super) engine: Engine<'p>,
    pub(super) tester: Tester<'p>,
    outcomes: Outcomes,
    /// By their numbers. One that was not proved leaves a gap.
    pub(super) lemmas: FxHashMap<usize, Lemma>,
    pub(super) numbers: usize,
    pub(super) standings: FxHashMap<Clause, Standing>,
    pub(super) round: u32,
    /// The claims that the current goal may use at smaller values. Its own is the last.
    pub(super) hypotheses: Vec<Hypothesis>,
    /// How many claims are being proved, one within the other.
    pub(super) nesting: u32,
    /// The calls in the goals that were stuck.
    pub(super) stuck_calls: OrderedSet<Id>,
    /// The first goal at which an induction on the outermost claim was stuck.
    pub(super) first_stuck: Option<Vec<Fact>>,
}

impl<'p> Prover<'p> {
    pub(super) fn new(engine: Engine<'p>) -> Prover<'p> {
        let (outcomes, lemmas, standings, hypotheses, stuck_calls) = Default::default();
        Prover {
            tester: Tester::new(&engine.premises.rules, &engine.terms),
            engine,
            outcomes,
            lemmas,
            numbers: 0,
            standings,
            round: 0,
            hypotheses,
            nesting: 0,
            stuck_calls,
            first_stuck: None,
        }
    }

    pub(super) fn generaliser(&mut self) -> Generaliser<'_, 'p> {
        Generaliser {
            engine: &mut self.engine,
            tester: &mut self.tester,
            outcomes: &mut self.outcomes,
        }
    }

    pub(super) fn record(&mut self, lemma: Lemma) -> Source {
        self.numbers += 1;
        self.lemmas.insert(self.numbers, lemma);
        Source::Lemma(self.numbers)
    }

    /// Proves `claim` with at most `allowance` of work, and puts it in the library.
    pub(super) fn establish(
        &mut self,
        claim: &Clause,
        lemmas: u32,
        allowance: u64,
    ) -> Result<Source, Failure> {
        match self.standings.get(claim) {
            Some(&Standing::Proved(source)) => return Ok(source),
            Some(Standing::False) => return Err(Failure::False),
            Some(Standing::Open) => return Err(Failure::Stuck),
            Some(&Standing::Failed { round, lemmas: then, allowance: spent })
                if round == self.round && then >= lemmas && spent >= allowance / 2 =>
            {
                return Err(Failure::Stuck);
            }
            _ => {}
        }
        self.standings.insert(claim.clone(), Standing::Open);
        let outcome = self.attempt(claim, Vec::new(), allowance, |prover, goal| {
            prover.prove(claim, goal, lemmas)
        });
        let standing = match outcome {
            Ok(source) => Standing::Proved(source),
            Err(Failure::False) => Standing::False,
            Err(Failure::Stuck) => {
                Standing::Failed { round: self.round, lemmas, allowance: u64::MAX }
            }
            Err(Failure::GaveUp) => Standing::Failed { round: self.round, lemmas, allowance },
        };
        self.standings.insert(claim.clone(), standing);
        if let Ok(source @ Source::Lemma(number)) = outcome
            && !matches!(self.lemmas[&number].proof.end, End::Contradiction)
        {
            self.learn(source, claim);
        }
        outcome
    }

    /// Gives `job` the negation of `claim`, with its own `hypotheses` and its own part of the budget.
    pub(super) fn attempt(
        &mut self,
        claim: &Clause,
        hypotheses: Vec<Hypothesis>,
        allowance: u64,
        job: impl FnOnce(&mut Self, Goal) -> Result<Source, Failure>,
    ) -> Result<Source, Failure> {
        let denied = |&literal: &Literal| Fact {
            literal: !literal,
            why: Why::EVIDENT,
            origin: Origin::Claim,
        };
        let goal = Goal { facts: claim.literals.iter().map(denied).collect(), ..Goal::default() };
        let (limit, reasons) = (self.engine.work.restrict(allowance), self.engine.reasons.len());
        let outer = std::mem::replace(&mut self.hypotheses, hypotheses);
        self.nesting += 1;
        let outcome = deep(|| job(self, goal));
        self.nesting -= 1;
        (self.hypotheses, self.engine.work.limit) = (outer, limit);
        self.engine.reasons.truncate(reasons);
        outcome
    }

    /// Puts a proved clause in the library, in normal form, since that is how its terms will be met.
    pub(super) fn learn(&mut self, source: Source, clause: &Clause) {
        let (limit, reasons) = (
            std::mem::replace(&mut self.engine.work.limit, self.engine.work.spent + 100_000),
            self.engine.reasons.len(),
        );
        let normal = self.normal_form(source, clause);
        self.engine.work.limit = limit;
        self.engine.reasons.truncate(reasons);
        if let Ok(Some((source, clause))) = normal {
            let Engine { library, order, terms, .. } = &mut self.engine;
            library.add(source, &clause, order, terms);
        }
    }

    /// There is none if the library makes it evident.
    fn normal_form(
        &mut self,
        source: Source,
        clause: &Clause,
    ) -> Result<Option<(Source, Clause)>, GaveUp> {
        let (mut rewriter, mut why, mut literals) =
            (Rewriter::new(&mut self.engine, &[]), Why::EVIDENT, Vec::new());
        for &literal in &clause.literals {
            let Shown(normal, shown) = rewriter.normalize_literal(literal)?;
            why = rewriter.both(why, shown);
            match rewriter.truth(normal)? {
                Some(Shown(true, _)) => return Ok(None),
                Some(Shown(false, shown)) => why = rewriter.both(why, shown),
                None => {
                    let sharp = rewriter.engine.terms.sharpened(normal);
                    if let Some([term, value]) = sharp.sides().filter(|_| sharp != normal) {
                        why = rewriter.other_value(term, value, why)?.map_or(why, |shown| shown.1);
                    }
                    literals.push(sharp);
                }
            }
        }
        if literals == clause.literals {
            return Ok(Some((source, clause.clone())));
        }
        let values = variables(&clause.variables, 0, &mut rewriter.engine.terms);
        let Some(why) = rewriter.cite(source, values, None, why)? else { return Ok(None) };
        let clause = Clause { variables: clause.variables.clone(), literals };
        let lemma =
            Lemma { clause: clause.clone(), measure: Measure::NONE, proof: self.closed(why).proof };
        Ok(Some((self.record(lemma), clause)))
    }

    /// Gives `job` one of so many `parts` of the work that is left. To use that up is only to be stuck.
    pub(super) fn share<T>(
        &mut self,
        parts: u64,
        job: impl FnOnce(&mut Self) -> Result<T, Failure>,
    ) -> Result<T, Failure> {
        const LEAST: u64 = 200;
        let allowance = Some(self.engine.work.left() / parts)
            .filter(|&allowance| allowance >= LEAST)
            .ok_or(GaveUp)?;
        let limit = self.engine.work.restrict(allowance);
        let outcome = job(self);
        self.engine.work.limit = limit;
        outcome.map_err(|failure| if failure == Failure::GaveUp { Failure::Stuck } else { failure })
    }
}
