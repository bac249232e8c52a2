//! Finds the lemmas that nearly apply to a goal, so that a user knows which hypothesis to
//! establish.

use super::Branch;
use super::attempts::Attempts;
use super::egraph::Generation;
use super::instances::Standing;
use crate::reason::kernel::{Citation, Literal};
use crate::reason::search::engine::VariableSupply;
use crate::reason::search::justifications::Justified;

/// An instance of an earlier theorem that bears on a goal, but has a hypothesis that is not known
/// to hold.
pub(crate) struct NearMiss {
    pub(crate) given: usize,
    pub(crate) premise: Literal,
}

impl Attempts<'_, '_> {
    /// The earlier theorems that would say something about the goal that one of `literals` holds,
    /// but for one hypothesis.
    pub(in crate::reason::search) fn near_misses(&mut self, literals: &[Literal]) -> Vec<NearMiss> {
        const LEVEL: Generation = 2;
        let mut tableau = self.tableau(None, None);
        let mut branch = Branch { level: LEVEL, ..Branch::default() };
        tableau.supply = VariableSupply::beyond(literals, &tableau.prover.engine.terms);
        let Some((conclusion, hypotheses)) = literals.split_last() else { return Vec::new() };
        for &literal in hypotheses {
            branch.graph.assume(Justified::evident(!literal), 0, tableau.engine());
        }
        // If the conclusion were denied, a lemma that gives just that would refute its own
        // hypothesis.
        branch.graph.add_terms_of(conclusion.atom, 0, tableau.engine());
        let own_calls = tableau.prover.engine.terms.calls_in(literals);
        if tableau.draw_conclusions(&mut branch).is_err() {
            return Vec::new();
        }
        let mut misses: Vec<NearMiss> = Vec::new();
        for instance in branch.instances.clone() {
            let Citation::Given(given) = instance.citation else { continue };
            let Standing::Open(open, _) = tableau.standing(&instance, &mut branch) else {
                continue;
            };
            let Some((conclusion, premises)) = instance.literals.split_last() else { continue };
            let engine = &tableau.prover.engine;
            let mut calls = engine.terms.calls_in(&[*conclusion]);
            calls.retain(|&call| !engine.is_calculation(call));
            let mut known =
                calls.into_iter().filter_map(|call| branch.graph.find(call, &engine.terms));
            let bears_on_goal =
                known.any(|call| own_calls.iter().any(|&own| branch.graph.are_equal(own, call)));
            if !bears_on_goal || misses.iter().any(|miss| miss.given == given) {
                continue;
            }
            let doubtful =
                open.iter().filter_map(|&place| premises.get(place)).map(|&literal| !literal);
            if let [premise] =
                Vec::from_iter(doubtful.filter(|&premise| !tableau.follows(premise, &branch)))[..]
            {
                misses.push(NearMiss { given, premise });
            }
        }
        misses
    }
}
