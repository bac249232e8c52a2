//! What a user is told of a claim that is not proved: a subgoal, and the lemmas that nearly applied to it.

use super::events::Given;
use super::prover::Prover;
use super::settings::SETTINGS;
use super::strategy::Strategy;
use super::tableau::{Attempts, Library, NearMiss, OpenLeaf, Round, Source};
use super::{InBank, Search};
use crate::base::budget::GaveUp;
use crate::reason::kernel::{Citation, Clause, Literal, TermId};

pub(crate) struct Diagnosis {
    /// One of these would have to hold. They have the claim's variables, and others.
    pub(crate) subgoal: Vec<Literal>,
    /// What the variables of the claim are in the subgoal.
    pub(crate) case: Vec<Literal>,
    pub(crate) near_misses: Vec<NearMiss>,
    /// Where the user's advice has failed. The subgoal is then over the variables of that leaf.
    pub(crate) leaf: Option<OpenLeaf>,
}

impl Search<'_> {
    /// Of the goals at which the strategies were stuck, the smallest is taken to be the nearest to done.
    pub(crate) fn diagnose(&mut self, claim: &Clause) -> InBank<'_, Diagnosis> {
        let mut candidates = Vec::new();
        for (place, strategy) in self.strategies.iter_mut().enumerate() {
            strategy.prover.engine.work.set_limit(strategy.spent() + SETTINGS.work_to_diagnose);
            if let Some(leaf) = &strategy.open_leaf {
                candidates = vec![(place, leaf.literals.clone())];
                break;
            }
            if let Some(goal) =
                strategy.subgoal.as_ref().filter(|_| strategy.kind.given == Given::Used)
            {
                let subgoal = goal.as_clause(strategy.terms());
                candidates.push((place, strategy.prover.without_idle_hypotheses(subgoal)));
            }
        }
        // Numbers are easier to read where they have not been unfolded.
        let rank = |(place, subgoal): &(usize, Vec<Literal>)| {
            let strategy = &self.strategies[*place];
            (strategy.prover.engine.arithmetic.is_none(), strategy.terms().size_of(subgoal))
        };
        let (place, subgoal) = candidates.into_iter().min_by_key(rank).unwrap_or_else(|| {
            let with_numbers = self
                .strategies
                .iter()
                .position(|strategy| strategy.prover.engine.arithmetic.is_some());
            (with_numbers.unwrap_or(0), claim.literals.clone())
        });
        let strategy = &mut self.strategies[place];
        let near_misses = strategy.near_misses(&subgoal, &self.problem.given);
        let terms = strategy.terms();
        let is_of_claim = |literal: &Literal| {
            terms.variable_number(literal.atom.terms()[0]) < Some(claim.variables.len())
        };
        let bindings = strategy
            .subgoal
            .iter()
            .flat_map(|goal| &goal.facts)
            .filter(|fact| fact.is_binding(terms));
        let case = bindings.map(|fact| fact.literal).filter(is_of_claim).collect();
        InBank {
            content: Diagnosis { subgoal, case, near_misses, leaf: strategy.open_leaf.clone() },
            terms: strategy.terms(),
        }
    }
}

impl Strategy<'_> {
    fn near_misses(&mut self, subgoal: &[Literal], given: &[usize]) -> Vec<NearMiss> {
        let premises = self.prover.engine.premises;
        let mut library = Library::default();
        library.reached = self.prover.engine.terms.signature().ops().collect();
        for &number in given {
            self.find_meanings(&premises.given[number]);
            library.learn(
                Citation::Given(number),
                &premises.given[number],
                Source::Theorem,
                &self.prover.engine,
            );
        }
        let work = SETTINGS.work_to_diagnose;
        self.prover.engine.work.set_limit(self.spent() + work);
        let round = Round { bound: SETTINGS.bound(0), work };
        Attempts::new(&mut self.prover, &mut library, round).near_misses(subgoal)
    }
}

impl Prover<'_> {
    /// A hypothesis is idle if it has no call of the conclusion, and tests find that the subgoal holds without it.
    fn without_idle_hypotheses(&mut self, mut subgoal: Vec<Literal>) -> Vec<Literal> {
        let Some(&conclusion) = subgoal.last() else { return subgoal };
        let calls = self.engine.terms.calls_in(&[conclusion]);
        for place in (0..subgoal.len() - 1).rev() {
            let is_shared = |call: &TermId| calls.contains(call);
            if self.engine.terms.calls_in(&subgoal[place..=place]).iter().any(is_shared) {
                continue;
            }
            let mut shorter = subgoal.clone();
            shorter.remove(place);
            match self.holds_without(&shorter, subgoal[place]) {
                Ok(true) => subgoal = shorter,
                Ok(false) => {}
                Err(GaveUp) => break,
            }
        }
        subgoal
    }

    /// Whether tests find that one of `literals` holds, and some of those tests are of a case that only `dropped` has covered.
    fn holds_without(&mut self, literals: &[Literal], dropped: Literal) -> Result<bool, GaveUp> {
        let mut facts = Vec::from_iter(literals.iter().map(|&literal| !literal));
        if !self.generaliser().seem_contradictory(&facts)? {
            return Ok(false);
        }
        *facts.last_mut().expect("the conclusion stays") = dropped;
        Ok(!self.generaliser().seem_contradictory(&facts)?)
    }
}
