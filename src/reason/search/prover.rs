//! The claims of one search: what has become of each, and the lemmas that are proved.

use rustc_hash::FxHashMap;

use super::engine::Engine;
use super::generalise::{Generaliser, TestResults};
use super::goal::Goal;
use super::instances::Hypothesis;
use super::justifications::{Justification, Justified};
use super::rewrite::{Fact, Origin, Rewriter};
use super::testing::Tester;
use crate::base::budget::GaveUp;
use crate::base::ordered::OrderedSet;
use crate::base::stack::deep;
use crate::reason::kernel::{Citation, Clause, End, Lemma, Literal, Measure, TermId, variables};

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
pub(super) enum ClaimStatus {
    Open,
    Proved(Citation),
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
    outcomes: TestResults,
    /// By their numbers. One that was not proved leaves a gap.
    pub(super) lemmas: FxHashMap<usize, Lemma>,
    pub(super) numbers: usize,
    pub(super) statuses: FxHashMap<Clause, ClaimStatus>,
    pub(super) round: u32,
    /// The claims that the current goal may use at smaller values. Its own is the last.
    pub(super) hypotheses: Vec<Hypothesis>,
    /// How many claims are being proved, one within the other.
    pub(super) nesting: u32,
    /// The calls in the goals that were stuck.
    pub(super) stuck_calls: OrderedSet<TermId>,
    /// The first goal at which an induction on the outermost claim was stuck.
    pub(super) first_stuck: Option<Vec<Fact>>,
}

impl<'p> Prover<'p> {
    pub(super) fn new(engine: Engine<'p>) -> Prover<'p> {
        let (outcomes, lemmas, statuses, hypotheses, stuck_calls) = Default::default();
        Prover {
            tester: Tester::new(&engine.premises.rules, &engine.terms),
            engine,
            outcomes,
            lemmas,
            numbers: 0,
            statuses,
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

    pub(super) fn record(&mut self, lemma: Lemma) -> Citation {
        self.numbers += 1;
        self.lemmas.insert(self.numbers, lemma);
        Citation::Lemma(self.numbers)
    }

    /// Proves `claim` with at most `allowance` of work, and puts it in the index.
    pub(super) fn establish(
        &mut self,
        claim: &Clause,
        lemmas: u32,
        allowance: u64,
    ) -> Result<Citation, Failure> {
        match self.statuses.get(claim) {
            Some(&ClaimStatus::Proved(citation)) => return Ok(citation),
            Some(ClaimStatus::False) => return Err(Failure::False),
            Some(ClaimStatus::Open) => return Err(Failure::Stuck),
            Some(&ClaimStatus::Failed { round, lemmas: then, allowance: spent })
                if round == self.round && then >= lemmas && spent >= allowance / 2 =>
            {
                return Err(Failure::Stuck);
            }
            _ => {}
        }
        self.statuses.insert(claim.clone(), ClaimStatus::Open);
        let outcome = self.attempt(claim, Vec::new(), allowance, |prover, goal| {
            prover.prove(claim, goal, lemmas)
        });
        let status = match outcome {
            Ok(citation) => ClaimStatus::Proved(citation),
            Err(Failure::False) => ClaimStatus::False,
            Err(Failure::Stuck) => {
                ClaimStatus::Failed { round: self.round, lemmas, allowance: u64::MAX }
            }
            Err(Failure::GaveUp) => ClaimStatus::Failed { round: self.round, lemmas, allowance },
        };
        self.statuses.insert(claim.clone(), status);
        if let Ok(citation @ Citation::Lemma(number)) = outcome
            && !matches!(self.lemmas[&number].proof.end, End::Contradiction)
        {
            self.learn(citation, claim);
        }
        outcome
    }

    /// Gives `job` the negation of `claim`, with its own `hypotheses` and its own part of the budget.
    pub(super) fn attempt(
        &mut self,
        claim: &Clause,
        hypotheses: Vec<Hypothesis>,
        allowance: u64,
        job: impl FnOnce(&mut Self, Goal) -> Result<Citation, Failure>,
    ) -> Result<Citation, Failure> {
        let denied = |&literal: &Literal| Fact {
            literal: !literal,
            why: Justification::EVIDENT,
            origin: Origin::Claim,
        };
        let goal = Goal { facts: claim.literals.iter().map(denied).collect(), ..Goal::default() };
        let (limit, justifications) =
            (self.engine.work.restrict(allowance), self.engine.justifications.len());
        let outer = std::mem::replace(&mut self.hypotheses, hypotheses);
        self.nesting += 1;
        let outcome = deep(|| job(self, goal));
        self.nesting -= 1;
        (self.hypotheses, self.engine.work.limit) = (outer, limit);
        self.engine.justifications.truncate(justifications);
        outcome
    }

    /// Puts a proved clause in the index, in normal form, since that is how its terms will be met.
    pub(super) fn learn(&mut self, citation: Citation, clause: &Clause) {
        let (limit, justifications) = (
            std::mem::replace(&mut self.engine.work.limit, self.engine.work.spent + 100_000),
            self.engine.justifications.len(),
        );
        let normal = self.normal_form(citation, clause);
        self.engine.work.limit = limit;
        self.engine.justifications.truncate(justifications);
        if let Ok(Some((citation, clause))) = normal {
            let Engine { index, order, terms, .. } = &mut self.engine;
            index.add(citation, &clause, order, terms);
        }
    }

    /// There is none if the index makes it evident.
    fn normal_form(
        &mut self,
        citation: Citation,
        clause: &Clause,
    ) -> Result<Option<(Citation, Clause)>, GaveUp> {
        let (mut rewriter, mut why, mut literals) =
            (Rewriter::new(&mut self.engine, &[]), Justification::EVIDENT, Vec::new());
        for &literal in &clause.literals {
            let Justified(normal, shown) = rewriter.normalize_literal(literal)?;
            why = rewriter.both(why, shown);
            match rewriter.truth(normal)? {
                Some(Justified(true, _)) => return Ok(None),
                Some(Justified(false, shown)) => why = rewriter.both(why, shown),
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
            return Ok(Some((citation, clause.clone())));
        }
        let values = variables(&clause.variables, 0, &mut rewriter.engine.terms);
        let Some(why) = rewriter.cite(citation, values, None, why)? else { return Ok(None) };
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
