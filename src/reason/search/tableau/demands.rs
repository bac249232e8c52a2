//! The splits that would let a branch go on, and what each costs.
//!
//! A split that comes to an end by itself is cheap: that of a condition, or of an argument of a
//! function that is not recursive. To split the argument of a recursive function only brings the
//! same question about a field, so that is dear.

use rustc_hash::FxHashSet;

use super::egraph::{EGraph, Generation};
use super::question::{Demand, Question};
use super::unfold::BlockedCall;
use super::{Branch, Tableau, argument_pairs};
use crate::reason::kernel::{Atom, Literal, OpKind, TermId};
use crate::reason::search::justifications::Justified;
use crate::reason::search::settings::SETTINGS;

impl Tableau<'_, '_> {
    /// A split with a case that is about to contradict the known value of a call, as `p = false`
    /// does `(and p q) = true`.
    pub(super) fn forced_demand(&mut self, branch: &Branch) -> Option<Demand> {
        let graph = &branch.graph;
        let terms = &self.prover.engine.terms;
        branch.blocked.iter().find_map(|blocked| {
            let generation = graph.generation(blocked.call);
            let &question = blocked.blockers.first()?;
            if generation > branch.level
                || !self.is_forced(blocked, graph)
                || !self.is_finite(question)
            {
                return None;
            }
            Some(Demand::new(question.askable(graph, terms)?, generation))
        })
    }

    fn is_forced(&self, blocked: &BlockedCall, graph: &EGraph) -> bool {
        let value = graph.shape(blocked.call).map(|shape| self.prover.engine.terms.head(shape));
        value.is_some_and(|value| blocked.results.iter().any(|&result| result != value))
    }

    /// Whether the answer brings no variable about which the same could be asked.
    fn is_finite(&self, question: Question) -> bool {
        let Question::Constructor(term) = question else { return true };
        !self.prover.tester.generator.is_recursive(self.prover.engine.terms.sort(term))
    }

    pub(super) fn cheapest_demand(&mut self, branch: &Branch) -> Option<Demand> {
        let mut demands = Vec::new();
        self.demand_induction(branch, &mut demands);
        self.demand_of_instances(branch, &mut demands);
        self.demand_of_calls(branch, &mut demands);
        self.demand_of_inequations(branch, &mut demands);
        self.demand_of_numbers(branch, &mut demands);
        self.engine().work.count(demands.len() as u64 / 2);
        demands.sort_by_key(|demand| demand.cost);
        demands.into_iter().find_map(|demand| {
            let question = demand.question.askable(&branch.graph, &self.prover.engine.terms)?;
            Some(Demand { question, ..demand })
        })
    }

    fn demand_of_calls(&mut self, branch: &Branch, demands: &mut Vec<Demand>) {
        let graph = &branch.graph;
        let mut own = Vec::new();
        // The value of such a call will be known once its own question is answered.
        let mut nearly_known = FxHashSet::default();
        for blocked in &branch.blocked {
            if self.prover.engine.is_calculation(blocked.call) {
                continue;
            }
            let terms = &self.prover.engine.terms;
            let is_askable = |blocker: &&Question| blocker.askable(graph, terms).is_some();
            let Some(&question) = blocked.blockers.iter().find(is_askable) else { continue };
            let demand = self.demand_of_call(blocked, question, branch);
            if demand.cost <= branch.level {
                nearly_known.insert(graph.root(blocked.call));
            }
            own.push(demand);
        }
        own.sort_by_key(|demand| {
            matches!(demand.question, Question::Constructor(term) if nearly_known.contains(&graph.root(term)))
        });
        demands.extend(own);
    }

    fn demand_of_call(
        &mut self,
        blocked: &BlockedCall,
        question: Question,
        branch: &Branch,
    ) -> Demand {
        let costs = &SETTINGS.costs;
        let graph = &branch.graph;
        let age = graph.generation(blocked.call);
        if self.is_followed(blocked.call, graph) {
            return Demand::new(question, 0);
        }
        if self.is_finite(question) {
            return Demand { question, cost: age + costs.finite_split, generation: age };
        }
        let is_recursive =
            self.library.traits_of_call(blocked.call, &mut self.prover.engine).is_recursive;
        let is_calculated = matches!(question, Question::Constructor(term) if self.is_calculated_positive(term, branch));
        if !is_recursive || is_calculated {
            return Demand {
                question,
                cost: age + costs.pattern_split + Generation::from(is_recursive),
                generation: age + 1,
            };
        }
        let is_stuck = graph.undefined.iter().any(|term| graph.are_equal(term.0, blocked.call));
        let discount = Generation::from(self.is_forced(blocked, graph))
            + costs.stuck_discount * Generation::from(is_stuck);
        Demand {
            question,
            cost: age + costs.recursive_split - discount,
            generation: age + costs.recursive_ageing,
        }
    }

    /// Two constructed terms differ in one field or another. A term with few values may have no way
    /// to differ. And if a term has no value, the cause may be an argument that has none.
    fn demand_of_inequations(&self, branch: &Branch, demands: &mut Vec<Demand>) {
        let engine = &self.prover.engine;
        let graph = &branch.graph;
        for &Justified(sides @ [left, right], _) in &graph.inequations {
            let age = graph.generation(left).max(graph.generation(right));
            if let (Some(first), Some(second)) = (graph.shape(left), graph.shape(right)) {
                let pairs = argument_pairs(first, second, engine);
                let is_open = |&pair: &[TermId; 2]| graph.is_open(Atom::Equal(pair), &engine.terms);
                let is_settled =
                    |&pair: &[TermId; 2]| !is_open(&pair) && !graph.are_equal(pair[0], pair[1]);
                if engine.terms.head(first) == engine.terms.head(second)
                    && !pairs.iter().any(is_settled)
                    && let Some([one, other]) = pairs.into_iter().find(is_open)
                {
                    let question = Question::Whether(!Literal::equal(one, other));
                    demands.push(Demand::new(question, age + SETTINGS.costs.finite_split));
                }
                continue;
            }
            let has_shape = sides.iter().any(|&side| graph.shape(side).is_some());
            for question in sides.map(Question::Constructor) {
                let extra = match self.is_finite(question) {
                    true if engine.terms.is_flat(left) => SETTINGS.costs.finite_split,
                    true => SETTINGS.costs.recursive_split,
                    false if has_shape => SETTINGS.costs.recursive_split + 1,
                    false => continue,
                };
                demands.push(Demand { question, cost: age + extra, generation: age + extra - 1 });
            }
        }
        for member in graph.undefined.iter().flat_map(|term| graph.members(term.0)) {
            let passes_on = engine.terms.kind(member).is_some_and(OpKind::preserves_definedness);
            let cost = graph.generation(member) + Generation::from(!passes_on);
            for &argument in engine.terms.arguments(member) {
                demands.push(Demand::new(Question::Whether(Literal::defined(argument)), cost));
            }
        }
    }
}
