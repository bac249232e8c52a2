//! The splits that an induction asks for: its own cases, and those that may show an instance to be
//! smaller.

use super::below::{calls_below, same_call};
use super::egraph::EGraph;
use super::hypotheses::{Cases, Induction};
use super::instances::Instance;
use super::question::{Demand, Question};
use super::{Branch, Tableau, argument_pairs};
use crate::reason::kernel::{Literal, Measure, TermId};

impl Tableau<'_, '_> {
    /// Whether the induction goes by the rules of this call.
    pub(super) fn is_followed(&self, call: TermId, graph: &EGraph) -> bool {
        self.induction.is_some_and(|induction| match induction.measure {
            Measure::Recursion(own) => same_call(own, call, graph, &self.prover.engine).is_some(),
            Measure::Sizes(_) => false,
        })
    }

    pub(super) fn demand_induction(&mut self, branch: &Branch, demands: &mut Vec<Demand>) {
        let Some(Induction { measure, cases, .. }) = self.induction else { return };
        let sizes = match measure {
            Measure::Sizes(sizes) => sizes,
            &Measure::Recursion(call) => return self.demand_same_call(call, branch, demands),
        };
        if *cases != Cases::Written {
            demands.push(Demand::new(Question::Constructor(sizes[0]), 0));
            return;
        }
        // A number of the measure that does not get smaller may stay the same, and leave it to the
        // next.
        let awaits_descent =
            |instance: &&Instance| instance.licence.is_none() && instance.cost == 0;
        for instance in branch.instances.iter().filter(awaits_descent) {
            if let Some(change) = self.first_change(instance, &branch.graph)
                && Some(&change.before) != sizes.last()
                && change.is_of_natural_numbers(&self.prover.engine.terms)
            {
                let differs = !Literal::equal(change.after, change.before);
                demands.push(Demand::new(Question::Whether(differs), 1));
            }
        }
    }

    /// An instance of the hypothesis may be at a call that is made, and yet have other terms for
    /// its arguments. So `(loop (+ i 1) (fib (+ i 1)))` has to be shown to be the
    /// `(loop (+ i 1) (+ a b))` of the rule.
    fn demand_same_call(&mut self, own: TermId, branch: &Branch, demands: &mut Vec<Demand>) {
        let graph = &branch.graph;
        let below = calls_below(own, branch, self.engine());
        for instance in branch.instances.iter().filter(|instance| instance.licence.is_none()) {
            let call = self.measure_at(instance)[0];
            let engine = &self.prover.engine;
            let differences = |&callee: &TermId| {
                let mut pairs = argument_pairs(call, callee, engine);
                pairs.retain(|&[left, right]| !graph.are_equal(left, right));
                pairs
            };
            let callees = below
                .keys()
                .filter(|&&callee| engine.terms.head(callee) == engine.terms.head(call));
            let nearest = callees.map(differences).min_by_key(Vec::len).unwrap_or_default();
            if let Some(&[left, right]) = nearest.first() {
                let question = Question::Whether(Literal::equal(left, right));
                demands.push(Demand::new(question, instance.cost + 1));
            }
        }
    }

    /// The split that the induction itself calls for next, if the user has asked for that
    /// induction.
    pub(super) fn requested_case(&mut self, branch: &Branch) -> Option<Question> {
        let induction = self.induction.filter(|induction| induction.cases == Cases::Requested)?;
        let terms = &self.prover.engine.terms;
        if let Measure::Sizes(sizes) = &induction.measure {
            return Question::Constructor(sizes[0]).askable(&branch.graph, terms);
        }
        let followed =
            branch.blocked.iter().find(|blocked| self.is_followed(blocked.call, &branch.graph))?;
        followed.blockers.iter().find_map(|blocker| blocker.askable(&branch.graph, terms))
    }
}
