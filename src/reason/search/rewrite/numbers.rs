//! Rewriting with numbers, in a search that uses arithmetic. Nothing here counts up to a numeral.

use dashu_int::UBig;

use super::Rewriter;
use crate::base::budget::GaveUp;
use crate::base::stack::deep;
use crate::reason::kernel::arithmetic::NumberSort;
use crate::reason::kernel::{LARGEST_SPELT_NUMERAL, Literal, TermBank, TermId};
use crate::reason::search::engine::Engine;
use crate::reason::search::justifications::{Justification, Justified};
use crate::reason::search::numerals::{number_sort, value_for};
use crate::reason::search::settings::SETTINGS;

impl Rewriter<'_, '_> {
    /// The value of `term`, if it is arithmetic on values. Each number has just one such form, so `(s 5000)` becomes `5001`.
    pub(super) fn computed(&mut self, term: TermId) -> Result<Option<Justified<TermId>>, GaveUp> {
        let Engine { arithmetic: Some(arithmetic), terms, .. } = &*self.engine else {
            return Ok(None);
        };
        let is_on_values = terms.arguments(term).iter().all(|&argument| terms.is_value(argument));
        let may_change = arithmetic.interprets(term, terms) || is_above_spelt_numeral(term, terms);
        if is_on_values
            && may_change
            && let Some(sort) = number_sort(term, terms)
            && let Some(number) = self.engine.number_of(term)
            && let Some(value) = value_for(&number, sort, &mut self.engine.terms)
            && let Some(why) = self.engine.compute(Literal::equal(term, value))?
        {
            return Ok(Some(Justified(value, why)));
        }
        Ok(None)
    }

    /// Whether `term` is a value that rewriting need not look into.
    pub(super) fn is_finished_value(&self, term: TermId) -> bool {
        let terms = &self.engine.terms;
        let is_numeral = || number_sort(term, terms).and_then(NumberSort::counter).is_some();
        self.engine.arithmetic.is_some()
            && terms.is_value(term)
            && is_numeral()
            && !is_above_spelt_numeral(term, terms)
            && terms.arguments(terms.successors(term).core).is_empty()
    }

    /// A large numeral as the successor of the one below it, so that a pattern can match it.
    pub(super) fn as_successor(
        &mut self,
        term: TermId,
    ) -> Result<Option<Justified<TermId>>, GaveUp> {
        let terms = &mut self.engine.terms;
        let Some(numeral) = terms.as_numeral(term).cloned() else { return Ok(None) };
        let below = terms.numeral(numeral.counter, &(numeral.value - UBig::ONE));
        let successor = terms.apply(numeral.counter.successor, &[below]);
        let why = self.engine.compute(Literal::equal(term, successor))?;
        Ok(why.map(|why| Justified(successor, why)))
    }

    /// Whether `instance` is `term`, but for large numerals that are [taken apart](Self::as_successor) in it.
    pub(super) fn differ_only_in_numerals(&self, instance: TermId, term: TermId) -> bool {
        let terms = &self.engine.terms;
        if instance == term || terms.as_numeral(term).is_some() {
            return instance == term
                || self.engine.number_of(instance) == self.engine.number_of(term);
        }
        let mut pairs = terms.arguments(instance).iter().zip(terms.arguments(term));
        self.engine.arithmetic.is_some()
            && terms.head(instance) == terms.head(term)
            && deep(|| pairs.all(|(&instance, &term)| self.differ_only_in_numerals(instance, term)))
    }

    /// Shows that two values differ, of which one is a large numeral.
    pub(super) fn numerals_differ(
        &mut self,
        left: TermId,
        right: TermId,
    ) -> Result<Option<Justification>, GaveUp> {
        let terms = &self.engine.terms;
        let has_numeral = terms.as_numeral(left).or(terms.as_numeral(right)).is_some();
        if has_numeral { self.engine.compute(!Literal::equal(left, right)) } else { Ok(None) }
    }

    /// Whether the rules of its function may be applied to `call`.
    ///
    /// Arithmetic says all that they would, so they only serve to bring out a constructor. They are not applied where
    /// they would count along a numeral, or divide by subtracting.
    pub(in crate::reason::search) fn may_unfold(&self, call: TermId) -> bool {
        let Engine { arithmetic: Some(arithmetic), terms, .. } = &*self.engine else { return true };
        if !arithmetic.interprets(call, terms) {
            return true;
        }
        self.engine.has_small_arguments(call)
            && !(arithmetic.divides(call, terms) && self.engine.has_conditions(call))
    }

    /// Shows by arithmetic that `call` is defined, as `(div x y)` is where y is positive.
    pub(super) fn defined_by_arithmetic(
        &mut self,
        call: TermId,
    ) -> Result<Option<Justification>, GaveUp> {
        let Engine { arithmetic: Some(arithmetic), terms, work, .. } = &*self.engine else {
            return Ok(None);
        };
        if !arithmetic.interprets(call, terms) {
            return Ok(None);
        }
        if let Some(&known) = self.defined_calls.get(&call) {
            return Ok(known);
        }
        let allowance = work.left() / SETTINGS.shares.arithmetic;
        // The facts may themselves have this call, and are then asked about it before it is known.
        self.defined_calls.insert(call, None);
        let mut why = self.entails(&[], Literal::defined(call), allowance)?;
        if why.is_none() {
            let premises = self.premises(self.facts)?;
            why = self.entails(&premises, Literal::defined(call), allowance)?;
        }
        self.defined_calls.insert(call, why);
        Ok(why)
    }
}

impl Engine<'_> {
    /// Whether the rules of the arithmetic `call` neither test anything nor count along a numeral.
    pub(in crate::reason::search) fn unfolds_plainly(&self, call: TermId) -> bool {
        self.has_small_arguments(call) && !self.has_conditions(call)
    }

    fn has_small_arguments(&self, call: TermId) -> bool {
        let terms = &self.terms;
        terms.arguments(call).iter().all(|&argument| {
            // An integer has its size one level down.
            let mut levels =
                [argument].into_iter().chain(terms.arguments(argument).first().copied());
            levels.all(|level| {
                let successors = terms.successors(level);
                successors.count <= SETTINGS.longest_unfolded_numeral
                    && terms.as_numeral(successors.core).is_none()
            })
        })
    }

    fn has_conditions(&self, call: TermId) -> bool {
        self.terms
            .op(call)
            .is_some_and(|op| self.rules_of(op).any(|rule| !rule.conditions.is_empty()))
    }
}

/// Whether `term` is a successor that should be written as a large numeral.
fn is_above_spelt_numeral(term: TermId, terms: &TermBank) -> bool {
    let successors = terms.successors(term);
    successors.count > LARGEST_SPELT_NUMERAL
        || (successors.count > 0 && terms.as_numeral(successors.core).is_some())
}
