//! Closes a goal by a lemma that is conjectured for it, and proved on the spot.

use std::cmp::Reverse;

use super::events::{Failure, Purpose};
use super::generalise::{Conjecture, Generaliser};
use super::goal::Goal;
use super::justifications::Justified;
use super::prover::{Effort, Prover};
use super::rewrite::Rewriter;
use super::settings::SETTINGS;
use super::solve::{Solution, Solved};
use crate::base::budget::GaveUp;
use crate::reason::kernel::Citation;
use crate::reason::work::Activity;

/// A conjecture, and the variant of a goal that it would close.
struct Candidate<'g> {
    conjecture: Conjecture,
    goal: &'g Goal,
}

impl<'p> Prover<'p> {
    /// A case may be one that cannot occur, as where neither of two numbers is at most the other.
    /// The lemma that says so is far smaller than the goal, and serves again.
    pub(super) fn by_impossible_case(&mut self, goal: &Goal) -> Result<Option<Solved>, GaveUp> {
        if self.nesting > SETTINGS.deepest_impossible_case {
            return Ok(None);
        }
        let conjecture = self.generalising(|generaliser| generaliser.of_simple_facts(goal))?;
        let Some(conjecture) = conjecture else { return Ok(None) };
        let work = self.engine.work.left() / SETTINGS.shares.impossible_case;
        match self.establish(
            &conjecture.clause,
            Purpose::ImpossibleCase,
            Effort { lemmas: 1, work },
        ) {
            Ok(lemma) => self.closed_by(Justified::evident(lemma), Candidate { conjecture, goal }),
            Err(_) => Ok(None),
        }
    }

    /// Tries the generalisations of the `variants` of a goal, the smallest first. Their proofs may have `lemmas` within lemmas so deep.
    pub(super) fn by_generalisation(&mut self, variants: &[Goal], lemmas: u32) -> Solution {
        if self.is_outermost() && !self.hypotheses.is_empty() && self.first_stuck.is_none() {
            self.first_stuck = Some(variants[0].clone());
        }
        for candidate in self.generalising(|generaliser| candidates(variants, generaliser))? {
            if let Some(lemma) = self.prove_candidate(&candidate, lemmas)?
                && let Some(solved) = self.closed_by(lemma, candidate)?
            {
                if self.is_outermost() {
                    self.first_stuck = None;
                }
                return Ok(solved);
            }
        }
        Err(Failure::Stuck)
    }

    /// The lemma comes with what its use needs, which for a mutual induction is a descent.
    fn prove_candidate(
        &mut self,
        Candidate { conjecture, goal }: &Candidate<'_>,
        lemmas: u32,
    ) -> Result<Option<Justified<Citation>>, GaveUp> {
        let work = self.engine.work.left() / SETTINGS.shares.generalisation;
        match self.establish(&conjecture.clause, Purpose::Generalisation, Effort { lemmas, work }) {
            Ok(lemma) => Ok(Some(Justified::evident(lemma))),
            Err(Failure::False) => Ok(None),
            Err(_) => self.prove_mutually(conjecture, goal, lemmas),
        }
    }

    /// Gives `None` if a term that the lemma has a variable for may be stuck.
    fn closed_by(
        &mut self,
        Justified(lemma, needs): Justified<Citation>,
        Candidate { conjecture, goal }: Candidate<'_>,
    ) -> Result<Option<Solved>, GaveUp> {
        let mut rewriter = Rewriter::new(&mut self.engine, &goal.facts);
        let needs = rewriter.both(conjecture.why, needs);
        let why = rewriter.cite(lemma, conjecture.values, None, needs)?;
        Ok(why.map(|why| self.closed(why)))
    }

    fn generalising<T>(&mut self, job: impl FnOnce(&mut Generaliser<'_, 'p>) -> T) -> T {
        let outer = self.engine.work.switch_to(Activity::Generalising);
        let outcome = job(&mut self.generaliser());
        self.engine.work.switch_to(outer);
        outcome
    }
}

/// Of two conjectures of the same size, the one with more variables is the more general, and comes first.
fn candidates<'g>(
    variants: &'g [Goal],
    generaliser: &mut Generaliser<'_, '_>,
) -> Result<Vec<Candidate<'g>>, Failure> {
    let mut candidates = Vec::new();
    for goal in variants {
        if !generaliser.seem_contradictory(&goal.literals(&generaliser.engine.terms))? {
            return Err(Failure::False);
        }
        for conjecture in generaliser.conjectures(goal)? {
            candidates.push(Candidate { conjecture, goal });
        }
    }
    let terms = &generaliser.engine.terms;
    candidates.sort_by_cached_key(|Candidate { conjecture: Conjecture { clause, .. }, .. }| {
        (terms.size_of(&clause.literals), Reverse(clause.variables.len()))
    });
    Ok(candidates)
}
