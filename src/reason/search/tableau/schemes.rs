//! Chooses the inductions to try: that which the advice asks for, or else those that the calls in a
//! claim suggest.
//!
//! The *subject* of an induction is the variable that it takes apart, or the call whose recursion
//! it follows.

use std::cmp::Reverse;

use rustc_hash::FxHashMap;

use super::Branch;
use super::attempts::{Attempts, Task};
use super::hypotheses::Cases;
use super::question::Question;
use crate::base::ordered::{OrderedMap, OrderedSet};
use crate::reason::kernel::{Clause, Measure, Sort, TermId, TermIds};
use crate::reason::search::prover::Prover;
use crate::reason::search::settings::SETTINGS;
use crate::reason::search::statement::{Guidance, HintKind, Part};

/// An induction over the shared variables of a task.
#[derive(Clone)]
pub(super) struct Scheme {
    pub(super) measure: Measure,
    pub(super) cases: Cases,
}

impl Attempts<'_, '_> {
    /// The schemes to try in turn, where `None` is a proof without induction. An `:induct` that
    /// becomes the only one is taken out of the advice.
    pub(super) fn schemes(
        &mut self,
        task: &mut Task<'_>,
        variables: &[TermId],
    ) -> Vec<Option<Scheme>> {
        if let Some(Guidance { measure, .. }) = task.guidance
            && !measure.is_empty()
        {
            let measure = Measure::Sizes(measure.clone());
            return vec![Some(Scheme { measure, cases: Cases::Written })];
        }
        if let Some(subject) = task.advice.take_induction() {
            return vec![Some(self.scheme_for(subject, variables, Cases::Requested))];
        }
        let subjects = self.likely_subjects(&task.claims[0]);
        match task.guidance.and_then(|guidance| changed_variables(guidance, variables)) {
            Some(changed) => self.written_schemes(subjects, changed, variables),
            None => {
                let guessed = |subject| Some(self.scheme_for(subject, variables, Cases::Guessed));
                let likeliest = subjects.into_iter().take(SETTINGS.tableau_inductions);
                [None].into_iter().chain(likeliest.map(guessed)).collect()
            }
        }
    }

    /// The schemes for advice that names instances of the hypothesis. What gets smaller is among
    /// the variables that those have `changed`, or else is one of the calls among the likely
    /// `subjects`.
    fn written_schemes(
        &self,
        mut subjects: OrderedSet<TermId>,
        changed: OrderedSet<TermId>,
        variables: &[TermId],
    ) -> Vec<Option<Scheme>> {
        let is_call = |&subject: &TermId| !self.prover.engine.terms.is_variable(subject);
        subjects.retain(|subject| is_call(subject) || changed.contains(subject));
        subjects.sort_by_key(is_call);
        subjects.extend(changed);
        if subjects.is_empty() {
            return vec![None];
        }
        let written = |subject| Some(self.scheme_for(subject, variables, Cases::Written));
        subjects.into_iter().map(written).collect()
    }

    /// Where the induction variable stays the same, another variable may get smaller.
    pub(super) fn scheme_for(&self, subject: TermId, variables: &[TermId], cases: Cases) -> Scheme {
        let measure = if self.prover.engine.terms.is_call(subject) {
            Measure::Recursion(subject)
        } else {
            let others = variables.iter().copied().filter(|&other| other != subject);
            Measure::Sizes([subject].into_iter().chain(others).collect())
        };
        Scheme { measure, cases }
    }

    /// The likely subjects for `claim`, the likeliest first. They are over the shared variables.
    fn likely_subjects(&mut self, claim: &Part) -> OrderedSet<TermId> {
        let branch = self.unfolded(&claim.clause);
        let engine = &self.prover.engine;
        let is_of_interest = |&term: &TermId| {
            engine.terms.is_call(term)
                && !engine.terms.is_ground(term)
                && !engine.is_calculation(term)
        };
        let calls = Vec::from_iter(branch.graph.terms().filter(is_of_interest));
        let mut subjects = self.calls_to_follow(&calls);
        subjects.extend(self.variables_to_split(&claim.clause, &calls, &branch));

        let terms = &mut self.prover.engine.terms;
        let shared = |(&number, &sort): (&usize, &Sort)| terms.variable(number as u32, sort);
        let shared =
            TermIds::from_iter(claim.variables.iter().zip(&claim.clause.variables).map(shared));
        subjects.into_iter().map(|subject| terms.instance(subject, &shared)).collect()
    }

    /// The root for `claim`, with its calls unfolded. It serves no proof, so its justifications are
    /// forgotten.
    fn unfolded(&mut self, claim: &Clause) -> Branch {
        let outer_limit = self.prover.engine.work.restrict(self.round.work);
        let mark = self.prover.engine.justifications.mark();
        let mut tableau = self.tableau(None, None);
        let mut branch = tableau.root(claim);
        // However it ends, the calls that have come to light are of use.
        let (Ok(()) | Err(_)) = tableau.propagate(&mut branch);
        self.prover.engine.justifications.go_back_to(mark);
        self.prover.engine.work.restore(outer_limit);
        branch
    }

    /// Those `calls` whose recursion is worth following. A call on patterns fits its own recursion
    /// best.
    fn calls_to_follow(&mut self, calls: &[TermId]) -> Vec<TermId> {
        let engine = &mut self.prover.engine;
        let mut calls = calls.to_vec();
        calls.retain(|&call| self.library.traits_of_call(call, engine).has_own_scheme);
        let terms = &engine.terms;
        let can_be_split =
            |&argument: &TermId| terms.is_pattern(argument) && !terms.is_ground(argument);
        calls.retain(|&call| terms.arguments(call).iter().any(can_be_split));
        let is_no_pattern = |&&argument: &&TermId| !terms.is_pattern(argument);
        calls.sort_by_key(|&call| terms.arguments(call).iter().filter(is_no_pattern).count());
        calls.truncate(SETTINGS.induction_calls);
        calls
    }

    /// The variables of `claim` that have a recursive sort. Those come first whose constructor most
    /// of the `calls` wait for, where a recursive call counts twice.
    fn variables_to_split(
        &mut self,
        claim: &Clause,
        calls: &[TermId],
        branch: &Branch,
    ) -> Vec<TermId> {
        let Prover { engine, tester, .. } = &mut *self.prover;
        let mut variables = engine.terms.variables(&claim.variables);
        variables.retain(|variable| tester.generator.is_recursive(engine.terms.sort(*variable)));
        let mut votes = OrderedMap::from_iter(variables.into_iter().map(|variable| (variable, 0)));
        let blockers = FxHashMap::from_iter(
            branch.blocked.iter().map(|blocked| (blocked.call, &blocked.blockers[..])),
        );
        for call in calls {
            let weight = 1 + u32::from(self.library.traits_of_call(*call, engine).is_recursive);
            for blocker in blockers.get(call).copied().unwrap_or_default() {
                if let Question::Constructor(term) = blocker
                    && let Some(count) = votes.get_mut(term)
                {
                    *count += weight;
                }
            }
        }
        votes.sort_by_key(|_, &count| Reverse(count));
        votes.into_keys().collect()
    }
}

/// Those `variables` of a theorem that get new values where its advice names the theorem itself.
/// Gives `None` if no step does that.
fn changed_variables(guidance: &Guidance, variables: &[TermId]) -> Option<OrderedSet<TermId>> {
    let mut changed: Option<OrderedSet<TermId>> = None;
    for hint in guidance.plan.all_hints() {
        if let HintKind::Hypothesis(values) = &hint.kind {
            let listed = variables.iter().zip(values).filter(|(_, value)| value.is_some());
            changed.get_or_insert_default().extend(listed.map(|(&variable, _)| variable));
        }
    }
    changed
}
