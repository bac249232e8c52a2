//! Shows that the measure of an instance of an induction hypothesis is smaller, which licenses its
//! use.

use super::below::{Application, calls_below, fields_below, same_call};
use super::egraph::EGraph;
use super::hypotheses::{Cases, Induction};
use super::instances::Instance;
use super::truth::Grounds;
use super::{Branch, Tableau};
use crate::base::budget::GaveUp;
use crate::reason::kernel::arithmetic::NumberSort;
use crate::reason::kernel::{Measure, Rule, TermBank, TermId, TermIds};
use crate::reason::search::events::Event;
use crate::reason::search::goal::Halt;
use crate::reason::search::justifications::{Justification, Justified};
use crate::reason::search::numerals::number_sort;
use crate::reason::search::settings::SETTINGS;

/// The first place at which the measure of an instance is not known to be that of the claim.
pub(super) struct Change {
    /// The term of the claim.
    pub(super) before: TermId,
    /// The term of the instance.
    pub(super) after: TermId,
    /// Why the terms at the earlier places are the same.
    grounds: Grounds,
}

impl Change {
    pub(super) fn is_of_natural_numbers(&self, terms: &TermBank) -> bool {
        matches!(number_sort(self.after, terms), Some(NumberSort::Natural(_)))
    }
}

impl Tableau<'_, '_> {
    /// Keeps the calls that a rule makes, if the induction follows a recursion that they may lead
    /// back to.
    pub(super) fn note_application(
        &mut self,
        call: TermId,
        rule: &Rule,
        Justified(values, why): Justified<TermIds>,
        branch: &mut Branch,
    ) {
        let Some(&Induction { measure: Measure::Recursion(own), .. }) = self.induction else {
            return;
        };
        let engine = &mut self.prover.engine;
        let function = engine.terms.op(own).expect("it is a call");
        let mut callees = TermIds::new();
        for callee in rule.calls(&engine.terms) {
            if self.library.traits_of_call(callee, engine).reached.contains(&function) {
                let callee = engine.terms.instance(callee, &values);
                branch.graph.add(callee, branch.graph.generation(call) + 1, engine);
                callees.push(callee);
            }
        }
        if !callees.is_empty() {
            branch.applications.push(Application { call, callees, why });
        }
    }

    /// The measure of an instance of a hypothesis.
    pub(super) fn measure_at(&mut self, instance: &Instance) -> TermIds {
        let hypothesis =
            self.induction.and_then(|induction| induction.hypothesis(instance.citation));
        let measure = &hypothesis.expect("only a hypothesis needs a descent").measure;
        measure
            .terms()
            .iter()
            .map(|&term| self.prover.engine.terms.instance(term, &instance.values))
            .collect()
    }

    /// Gives `None` if the measure of `instance` is known to be that of the claim.
    pub(super) fn first_change(&mut self, instance: &Instance, graph: &EGraph) -> Option<Change> {
        let before = self.induction?.measure.terms();
        let mut grounds = Grounds::default();
        for (after, &before) in self.measure_at(instance).into_iter().zip(before) {
            if !graph.are_equal(after, before) {
                return Some(Change { before, after, grounds });
            }
            grounds.equal.push([after, before]);
        }
        None
    }

    /// Shows without arithmetic that the measure of `instance` is below that of the claim.
    pub(super) fn structural_descent(
        &mut self,
        instance: &Instance,
        branch: &mut Branch,
    ) -> Option<Justification> {
        let measure = self.measure_at(instance);
        let grounds = if let Measure::Recursion(own) = self.induction?.measure {
            let engine = self.engine();
            for argument in engine.terms.arguments(measure[0]).clone() {
                branch.graph.add(argument, instance.generation, engine);
            }
            calls_below(own, branch, engine).into_iter().find_map(|(callee, mut grounds)| {
                grounds.equal.extend(same_call(callee, measure[0], &branch.graph, engine)?);
                Some(grounds)
            })?
        } else {
            for term in measure {
                branch.graph.add(term, instance.generation, self.engine());
            }
            let Change { before, after, mut grounds } =
                self.first_change(instance, &branch.graph)?;
            let mut below = fields_below(before, &branch.graph, self.engine()).into_iter();
            let (field, path) = below.find(|&(field, _)| branch.graph.are_equal(field, after))?;
            grounds.extend(path);
            grounds.equal.push([field, after]);
            grounds
        };
        Some(branch.graph.justify(&grounds, self.engine()))
    }

    /// Licenses the instances whose measure is smaller by arithmetic. Gives whether there is one.
    pub(super) fn descend_by_arithmetic(&mut self, branch: &mut Branch) -> Result<bool, Halt> {
        let Some(Induction { measure: Measure::Sizes(_), cases, .. }) = self.induction else {
            return Ok(false);
        };
        // What the search has matched by itself is seldom smaller, so that has to wait.
        let delay = if *cases == Cases::Written { 0 } else { SETTINGS.costs.numeric_descent };
        for place in 0..branch.instances.len() {
            let instance = &branch.instances[place];
            let is_due = instance.cost + delay <= branch.level;
            if instance.licence.is_some()
                || instance.asked_at == Some(branch.graph.version)
                || !is_due
            {
                continue;
            }
            let licence = self.numeric_descent(instance, branch)?;
            let instance = &mut branch.instances[place];
            instance.asked_at = Some(branch.graph.version);
            instance.licence = licence;
            if licence.is_some() {
                self.prover.report(Event::Instance(&instance.literals));
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Shows by arithmetic that the measure of `instance` is below that of the claim. Its terms
    /// must be in the graph.
    pub(super) fn numeric_descent(
        &mut self,
        instance: &Instance,
        branch: &Branch,
    ) -> Result<Option<Justification>, GaveUp> {
        if matches!(self.induction, Some(Induction { measure: Measure::Sizes(_), .. }))
            && let Some(mut change) = self.first_change(instance, &branch.graph)
            && change.is_of_natural_numbers(&self.prover.engine.terms)
            && let Some(is_less) = self.show_less([change.after, change.before], branch)?
        {
            change.grounds.assumed.push(is_less);
            return Ok(Some(branch.graph.justify(&change.grounds, self.engine())));
        }
        Ok(None)
    }
}
