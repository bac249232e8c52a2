//! The *triggers* of a lemma: the calls in it that are matched with the terms of a branch, to find
//! its instances.
//!
//! Any call can lead the way, so an equation is used in either direction. But from
//! `(size (rotate t)) = (size t)` the right side would bring in a rotation of every tree. So a
//! trigger costs more if the instance invents such a call.

use super::egraph::Generation;
use crate::base::ordered::OrderedSet;
use crate::reason::kernel::{Citation, Clause, Literal, TermId};
use crate::reason::search::engine::Engine;
use crate::reason::search::interpretation::Arithmetic;
use crate::reason::search::numerals::is_number;
use crate::reason::search::settings::SETTINGS;

/// A lemma or an induction hypothesis, ready for matching.
pub(super) struct Quantified {
    pub(super) citation: Citation,
    pub(super) clause: Clause,
    pub(super) triggers: Vec<Trigger>,
}

pub(super) struct Trigger {
    pub(super) call: TermId,
    /// A hypothesis says that the call has this value, which may have further variables.
    pub(super) value: Option<TermId>,
    /// The numbers of its variables.
    pub(super) variables: Vec<usize>,
    /// What it costs to begin with it. One that has none only binds the variables that others have
    /// left.
    pub(super) cost: Option<Generation>,
}

impl Quantified {
    /// Each of its instances costs a `surcharge`.
    pub(super) fn new(
        citation: Citation,
        clause: Clause,
        surcharge: Generation,
        engine: &Engine<'_>,
    ) -> Quantified {
        let terms = &engine.terms;
        let calls = candidates(&clause, engine);
        let is_plain = |&call: &TermId| !engine.is_calculation(call);
        let nested = terms.subterms(
            calls.iter().copied().filter(is_plain).flat_map(|call| terms.arguments(call).clone()),
        );
        let inner = Vec::from_iter(
            calls.iter().copied().filter(|call| nested.contains(call) && !is_number(*call, terms)),
        );
        let left_side = clause.literals.last().map(|conclusion| conclusion.atom.terms()[0]);

        let costs = &SETTINGS.costs;
        let mut triggers = Vec::new();
        for &call in &calls {
            let is_outer = !nested.contains(&call);
            let is_intended = is_outer && left_side.is_some_and(|left| terms.contains(left, call));
            let invents = inner.iter().any(|&other| !terms.contains(call, other));
            let cost =
                if invents && !is_intended { costs.inventive_instance } else { costs.instance };
            let cost = cost + Generation::from(!is_outer) + surcharge;
            // That a call has a value brings in nothing new.
            let is_free = clause.literals == [Literal::defined(call)];
            triggers.push(Trigger::new(call, None, Some(if is_free { 0 } else { cost }), engine));
        }
        for [left, right] in clause.literals.iter().filter_map(|&literal| (!literal).equation()) {
            for [call, value] in [[left, right], [right, left]] {
                if calls.contains(&call) && !terms.is_call(value) && !terms.is_ground(value) {
                    triggers.push(Trigger::new(call, Some(value), None, engine));
                }
            }
        }
        Quantified { citation, clause, triggers }
    }

    /// Whether it only says that a call has a value.
    pub(super) fn is_totality(&self) -> bool {
        self.triggers
            .first()
            .is_some_and(|trigger| self.clause.literals == [Literal::defined(trigger.call)])
    }
}

/// The calls that can be triggers. A sum or a comparison would hardly occur just as the lemma has
/// it, so those serve only for the variables that no other call has.
fn candidates(clause: &Clause, engine: &Engine<'_>) -> Vec<TermId> {
    let terms = &engine.terms;
    let all = terms.calls_in(&clause.literals);
    let is_linear = |call: TermId| {
        let is_known = |arithmetic: &Arithmetic| {
            arithmetic.is_transparent(call, terms) && !arithmetic.divides(call, terms)
        };
        (engine.is_calculation(call) || engine.is_connective(call))
            && engine.arithmetic.as_ref().is_none_or(is_known)
    };
    let mut calls = Vec::from_iter(all.iter().copied().filter(|&call| !is_linear(call)));
    let covered: OrderedSet<TermId> = terms.subterms(calls.iter().copied());
    let has_further_variable = |&call: &TermId| {
        terms.variables_of(call).iter().any(|variable| !covered.contains(variable))
    };
    let is_alone = calls.is_empty();
    let is_product = |&call: &TermId| {
        engine.arithmetic.as_ref().is_some_and(|arithmetic| arithmetic.multiplies(call, terms))
    };
    calls.extend(all.iter().copied().filter(|call| {
        is_linear(*call)
            && has_further_variable(call)
            && (is_product(call) || (is_alone && terms.is_two_valued(*call)))
    }));
    calls
}

impl Trigger {
    fn new(
        call: TermId,
        value: Option<TermId>,
        cost: Option<Generation>,
        engine: &Engine<'_>,
    ) -> Trigger {
        let subterms = engine.terms.subterms([call].into_iter().chain(value));
        let variables =
            subterms.into_iter().filter_map(|term| engine.terms.variable_number(term)).collect();
        Trigger { call, value, variables, cost }
    }
}
