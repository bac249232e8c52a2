//! Runs the values that the driver offers, and keeps count of what they show.
//!
//! A claim that loops for many values would spend all its work on those. So a test gets only a few
//! steps at first. If it needs more it is postponed, and the postponed tests get half of the work,
//! the oldest first.

use std::collections::VecDeque;
use std::hash::BuildHasher;

use rustc_hash::{FxBuildHasher, FxHashMap};

use super::truth::{ClaimEvaluator, Outcome};
use crate::base::term::Term;
use crate::reason::generate::{Driver, Offer};
use crate::reason::kernel::TermBank;

/// A first test of a term gets so many steps, or twice as many as any term has been seen to need.
const FEWEST_STEPS: u64 = 10_000;
/// The postponed tests may be so far ahead of the others, so that a claim with few values need not
/// wait.
const ADVANCE: u64 = 250_000;
/// No search gets to more than this.
const MOST_POSTPONED: usize = 1_000;

pub(super) struct Trials<'t> {
    pub(super) driver: Driver<'t>,
    pub(super) evaluator: ClaimEvaluator<'t>,
    postponed: VecDeque<Vec<Term>>,
    /// The work on postponed tests. The driver has all the rest.
    work_on_postponed: u64,
    /// What became of the values that have met the hypotheses, by their hashes. The driver may
    /// spell a number in two ways.
    outcomes: FxHashMap<u64, Outcome>,
}

impl<'t> Trials<'t> {
    pub(super) fn new(driver: Driver<'t>, evaluator: ClaimEvaluator<'t>) -> Trials<'t> {
        Trials {
            driver,
            evaluator,
            postponed: VecDeque::new(),
            work_on_postponed: 0,
            outcomes: FxHashMap::default(),
        }
    }

    pub(super) fn work(&self) -> u64 {
        self.driver.work() + self.work_on_postponed
    }

    /// What became of each list of values that has met the hypotheses.
    pub(super) fn outcomes(&self) -> impl ExactSizeIterator<Item = Outcome> {
        self.outcomes.values().copied()
    }

    /// Tries values until the claim fails for some, or the work has come to `limit`. `raise` makes
    /// terms of an offer.
    pub(super) fn next_failure(
        &mut self,
        limit: u64,
        mut raise: impl FnMut(&Offer, &TermBank) -> Vec<Term>,
    ) -> Option<Vec<Term>> {
        while self.work() < limit && !self.evaluator.cannot_fail {
            let is_their_turn =
                !self.postponed.is_empty() && self.work_on_postponed < self.driver.work() + ADVANCE;
            let offer =
                if is_their_turn { None } else { self.driver.next(limit - self.work_on_postponed) };
            let failure = match offer {
                Some(offer) => self.first_test(raise(&offer, self.driver.terms())),
                None if self.work() < limit => {
                    let values = self.postponed.pop_front()?;
                    self.full_test(values)
                }
                None => None,
            };
            if failure.is_some() {
                return failure;
            }
        }
        None
    }

    /// Gives `values` back if the claim fails for them.
    fn first_test(&mut self, values: Vec<Term>) -> Option<Vec<Term>> {
        let steps = FEWEST_STEPS.max(2 * self.evaluator.longest_run);
        let outcome = self.evaluator.test_briefly(&values, steps);
        self.driver.charge(self.evaluator.take_work());
        if outcome.is_none() && self.postponed.len() < MOST_POSTPONED {
            self.postponed.push_back(values);
            return None;
        }
        self.note(values, outcome?)
    }

    /// Gives `values` back if the claim fails for them.
    fn full_test(&mut self, values: Vec<Term>) -> Option<Vec<Term>> {
        let outcome = self.evaluator.test(&values);
        self.work_on_postponed += self.evaluator.take_work();
        self.note(values, outcome)
    }

    fn note(&mut self, values: Vec<Term>, outcome: Outcome) -> Option<Vec<Term>> {
        if outcome != Outcome::Irrelevant {
            self.outcomes.insert(FxBuildHasher.hash_one(&values), outcome);
        }
        (outcome == Outcome::Failed).then_some(values)
    }
}
