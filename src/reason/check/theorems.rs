//! The theorems that the proof of a measure may use.
//!
//! They stand before the measure, and none is taken on trust: the oracle proves each when it is first
//! needed. The oracle knows only functions that are already judged, so there can be no circle.

use std::cell::RefCell;

use rustc_hash::FxHashMap;

use super::comparison::is_numeric;
use super::oracle::{Oracle, Proved};
use crate::base::ordered::OrderedSet;
use crate::base::term::{Symbol, Term};
use crate::reason::system::System;
use crate::translate::signature::Role;
use crate::translate::theory::Claim;

/// The work for one theorem. It is what `prove` spends by default, so that the two mostly agree.
const WORK: u64 = 24_000_000;

pub(super) struct Theorems<'t> {
    system: &'t System<'t>,
    /// Each instance of each theorem, in order. A theorem is known by its place here.
    claims: Vec<&'t Claim>,
    /// What has come of those that have been tried.
    outcomes: RefCell<FxHashMap<usize, Option<Proved<'t>>>>,
}

impl<'t> Theorems<'t> {
    /// `instances` are those of the theorems, in the theory of `system`.
    pub(super) fn new(system: &'t System<'t>, instances: &'t [Vec<Claim>]) -> Theorems<'t> {
        let claims = instances.iter().flatten().filter(|claim| !claim.theorem.is_assumed);
        Theorems { system, claims: claims.collect(), outcomes: RefCell::default() }
    }

    /// The functions that have to be judged before theorems can serve the measures of `group`.
    pub(super) fn functions_for(&self, group: &OrderedSet<Symbol>) -> Vec<Symbol> {
        let candidates = self.candidates(group).into_iter();
        candidates.flat_map(|number| self.functions(number)).collect()
    }

    /// Those theorems that may serve the measures of `group`, and that `oracle` proves.
    pub(super) fn proved_for(
        &self,
        group: &OrderedSet<Symbol>,
        oracle: Oracle<'_>,
    ) -> Vec<Proved<'t>> {
        let mut proved = Vec::new();
        for number in self.candidates(group) {
            // One that is not understood yet is not tried, since it may be for a later group.
            if oracle.understands(self.claims[number]) && self.is_proved(number, &proved, oracle) {
                proved.push(number);
            }
        }
        self.proofs(&proved)
    }

    /// Whether the theorem with this `number` is proved, with the help of the `earlier` ones.
    fn is_proved(&self, number: usize, earlier: &[usize], oracle: Oracle<'_>) -> bool {
        if let Some(outcome) = self.outcomes.borrow().get(&number) {
            return outcome.is_some();
        }
        let claim = self.claims[number];
        let given = self.proofs(&self.relevant(earlier, self.system.reach(&claim.theorem)));
        let outcome = oracle.with_work(WORK).with_theorems(&given).prove_theorem(claim);
        self.outcomes.borrow_mut().insert(number, outcome);
        outcome.is_some()
    }

    fn proofs(&self, numbers: &[usize]) -> Vec<Proved<'t>> {
        let outcomes = self.outcomes.borrow();
        numbers.iter().filter_map(|number| outcomes[number]).collect()
    }

    /// The theorems that stand before a measure of `group`, bear on it, and do not reach the group itself.
    fn candidates(&self, group: &OrderedSet<Symbol>) -> Vec<usize> {
        let system = self.system;
        let measures = Vec::from_iter(group.iter().filter_map(|&member| system.measure(member)));
        if measures.is_empty() {
            return Vec::new();
        }
        let may_serve = |&number: &usize| {
            let theorem = &self.claims[number].theorem;
            measures.iter().any(|measure| measure.earlier_theorems.contains(&theorem.name))
                && system.reach(theorem).is_disjoint(group)
        };
        let earlier = Vec::from_iter((0..self.claims.len()).filter(may_serve));
        let measured = measures.iter().flat_map(|measure| measure.all_terms());
        self.relevant(&earlier, system.definitions.reach(measured.flat_map(Term::symbols)))
    }

    /// Those of `numbers` that are about a function which is `reached`, or which a later such theorem reaches.
    fn relevant(&self, numbers: &[usize], mut reached: OrderedSet<Symbol>) -> Vec<usize> {
        let mut relevant = Vec::new();
        for &number in numbers.iter().rev() {
            if self.subjects(number).iter().any(|subject| reached.contains(subject)) {
                reached.extend(self.system.reach(&self.claims[number].theorem));
                relevant.push(number);
            }
        }
        relevant.reverse();
        relevant
    }

    /// The functions that a theorem is about. Those on numbers count only if it has no others, so one
    /// that counts the elements of lists is not about `+`.
    fn subjects(&self, number: usize) -> Vec<Symbol> {
        let takes_numbers = |&function: &Symbol| {
            let sorts = &self.system.signature.operator(function).arguments;
            sorts.iter().all(|&sort| is_numeric(sort, self.system))
        };
        let (on_numbers, others): (Vec<_>, Vec<_>) =
            self.functions(number).partition(takes_numbers);
        if others.is_empty() { on_numbers } else { others }
    }

    fn functions(&self, number: usize) -> impl Iterator<Item = Symbol> {
        let symbols = self.claims[number].theorem.terms().flat_map(Term::symbols);
        symbols.filter(|&symbol| self.system.has_role(symbol, Role::Defined))
    }
}
