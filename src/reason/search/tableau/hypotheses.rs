//! Induction hypotheses, and where their instances are tried.

use std::rc::Rc;

use super::Branch;
use super::below::{Below, calls_below, fields_below};
use super::egraph::{EGraph, Generation};
use super::matching::{Found, Match, Matcher};
use super::triggers::{Quantified, Trigger};
use crate::reason::kernel::{Citation, Measure};
use crate::reason::search::matching::Binding;
use crate::reason::search::settings::SETTINGS;

/// The induction that one claim is proved by.
pub(super) struct Induction {
    /// It is over the claim's own variables.
    pub(super) measure: Measure,
    /// The claim itself, and the other parts of its theorem.
    pub(super) hypotheses: Vec<Hypothesis>,
    pub(super) cases: Cases,
}

/// Where the cases of an induction come from.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Cases {
    /// The search has chosen the induction. Its cases come before any other split. They go by the
    /// constructors of the first variable of the measure, or by the rules of its call.
    Guessed,
    /// An `:induct` has chosen it. The cases are the same, but each is a leaf of its own, so that a
    /// report can show the one that fails.
    Requested,
    /// The advice has its own splits, and names the instances of the hypothesis.
    Written,
}

pub(super) struct Hypothesis {
    pub(super) claim: Rc<Quantified>,
    pub(super) measure: Measure,
    /// For each of its variables, the number of that in the theorem.
    pub(super) variables: Vec<usize>,
    /// For each of its variables, that of the claim which is being proved.
    pub(super) defaults: Binding,
}

impl Induction {
    pub(super) fn hypothesis(&self, citation: Citation) -> Option<&Hypothesis> {
        self.hypotheses.iter().find(|hypothesis| hypothesis.claim.citation == citation)
    }

    /// The instances of the hypotheses at the terms that are below the measure, and at those that
    /// their triggers find.
    pub(super) fn matches(
        &self,
        branch: &Branch,
        matcher: &mut Matcher<'_, '_>,
    ) -> Vec<(Rc<Quantified>, Found)> {
        let Some(&subject) = self.measure.terms().first() else { return Vec::new() };
        let below = match self.measure {
            Measure::Sizes(_) => fields_below(subject, &branch.graph, matcher.engine),
            Measure::Recursion(_) => calls_below(subject, branch, matcher.engine),
        };
        // Where the user has named the instances, others are a last resort.
        let is_named =
            branch.requests.iter().any(|request| self.hypothesis(request.lemma.citation).is_some());
        let price = if is_named { SETTINGS.costs.unnamed_hypothesis } else { 0 };
        let mut matches = Vec::new();
        for hypothesis in &self.hypotheses {
            let mut begun = hypothesis.matches_below(&below, price, &branch.graph, matcher);
            begun.extend(
                hypothesis.matches_of_triggers(matcher).iter().map(|partial| partial.dearer(price)),
            );
            let mut found = Found::default();
            for partial in begun {
                matcher.complete(&hypothesis.claim, partial, &hypothesis.defaults, &mut found);
            }
            matches.push((Rc::clone(&hypothesis.claim), found));
        }
        matches
    }
}

impl Hypothesis {
    /// The matches of the first term of the measure with the terms that are `below` that of the
    /// claim.
    fn matches_below(
        &self,
        below: &Below,
        price: Generation,
        graph: &EGraph,
        matcher: &mut Matcher<'_, '_>,
    ) -> Vec<Match> {
        let pattern = self.measure.terms()[0];
        let start = Match { price, ..Match::of(Binding::empty(self.claim.clause.variables.len())) };
        let mut matches = Vec::new();
        for &smaller in below.keys() {
            let terms = &matcher.engine.terms;
            match terms.variable_number(pattern) {
                Some(number) if terms.sort(pattern) == terms.sort(smaller) => {
                    let mut partial = Match { age: graph.generation(smaller), ..start.clone() };
                    partial.binding.bind(number, smaller);
                    matches.push(partial);
                }
                None if terms.head(pattern) == terms.head(smaller) => {
                    matches.extend(matcher.patterns_of(pattern, smaller, &start));
                }
                _ => {}
            }
        }
        matches
    }

    /// The matches of the triggers that have a variable of the first size. Any other would leave
    /// that size as it is.
    fn matches_of_triggers(&self, matcher: &mut Matcher<'_, '_>) -> Vec<Match> {
        let Measure::Sizes(sizes) = &self.measure else { return Vec::new() };
        let terms = &matcher.engine.terms;
        let numbers = Vec::from_iter(
            terms.occurrences(sizes[0]).filter_map(|term| terms.variable_number(term)),
        );
        let changes_measure =
            |trigger: &Trigger| trigger.variables.iter().any(|number| numbers.contains(number));
        matcher.beginnings(&self.claim, &changes_measure)
    }
}
