//! The part of a goal's simplification that arithmetic does. Arithmetic and equality inform each other:
//!
//! - The facts about numbers may contradict each other.
//! - They may refute an open literal of an instance, so that a lemma about `(< x y)` applies wherever that follows.
//! - They may imply an equation, as `x ≤ y ≤ x` does. It becomes a fact if that makes two calls the same, such as
//!   `(f x)` and `(f y)`.

use super::engine::Engine;
use super::goal::{Goal, Halt};
use super::interpretation::Arithmetic;
use super::justifications::Justification;
use super::numerals::number_sort;
use super::rewrite::{Fact, Origin, Rewriter, differences};
use super::settings::SETTINGS;
use crate::base::budget::GaveUp;
use crate::base::ordered::OrderedSet;
use crate::reason::kernel::{Literal, TermId, terms_of};

impl Goal {
    /// Gives whether arithmetic has told the goal something new. A search that does not use arithmetic learns nothing.
    pub(super) fn consult_arithmetic(&mut self, engine: &mut Engine<'_>) -> Result<bool, Halt> {
        if !self.is_about_numbers(engine) {
            return Ok(false);
        }
        let allowance = engine.work.left() / SETTINGS.shares.arithmetic;
        let equations = self.wanted_equations(engine);
        let mut rewriter = Rewriter::new(engine, &self.facts);
        let facts = [&self.proper_facts(&rewriter.engine.terms)[..], &self.fertilisers].concat();
        let premises = rewriter.premises(&facts)?;
        if let Some(why) = rewriter.engine.deduce(&premises, None, allowance)? {
            return Err(Halt::Contradiction(why));
        }

        let mut questions = SETTINGS.questions_of_arithmetic;
        let mut entails =
            |rewriter: &mut Rewriter<'_, '_>, literal: Literal| -> Result<_, GaveUp> {
                let Some(left) = questions.checked_sub(1) else { return Ok(None) };
                questions = left;
                rewriter.entails(&premises, literal, allowance / SETTINGS.shares.arithmetic)
            };
        let mut has_changed = false;
        for instance in self.instances.iter_mut().rev() {
            for open in std::mem::take(&mut instance.open) {
                let is_numeric =
                    number_sort(open.literal.atom.terms()[0], &rewriter.engine.terms).is_some();
                let is_opaque = rewriter.engine.is_about_opaque_predicate(open.literal);
                match if is_numeric && !is_opaque {
                    entails(&mut rewriter, !open.literal)?
                } else {
                    None
                } {
                    Some(why) => {
                        instance.why = rewriter.both(instance.why, why);
                        has_changed = true;
                    }
                    None => instance.open.push(open),
                }
            }
        }
        let mut implied = Vec::new();
        for literal in equations {
            if let Some(why) = entails(&mut rewriter, literal)? {
                implied.push(Fact { literal, why, origin: Origin::Lemma });
            }
        }
        has_changed |= !implied.is_empty();
        self.facts.extend(implied);
        Ok(has_changed)
    }

    /// Shows that the facts, as they stand, contradict each other by arithmetic alone.
    pub(super) fn refuted_by_arithmetic(
        &self,
        engine: &mut Engine<'_>,
    ) -> Result<Option<Justification>, GaveUp> {
        if !self.is_about_numbers(engine) {
            return Ok(None);
        }
        let premises = Rewriter::new(engine, &self.facts).premises(&self.facts)?;
        let allowance = engine.work.left() / SETTINGS.shares.arithmetic_alone;
        engine.deduce(&premises, None, allowance)
    }

    /// All that the goal says or may come to say.
    fn all_literals(&self) -> Vec<Literal> {
        let mut literals =
            Vec::from_iter(self.facts.iter().chain(&self.fertilisers).map(|fact| fact.literal));
        for instance in &self.instances {
            literals.extend(instance.literals());
        }
        literals
    }

    fn is_about_numbers(&self, engine: &Engine<'_>) -> bool {
        let Engine { arithmetic: Some(arithmetic), terms, .. } = engine else { return false };
        let subterms = terms.subterms(terms_of(&self.all_literals()));
        subterms
            .into_iter()
            .any(|term| arithmetic.interprets(term, terms) || terms.as_numeral(term).is_some())
    }

    /// The equations between numbers that would make two other terms of the goal the same.
    fn wanted_equations(&self, engine: &mut Engine<'_>) -> OrderedSet<Literal> {
        let Engine { arithmetic: Some(arithmetic), terms, work, .. } = engine else {
            return OrderedSet::default();
        };
        let mut users = Vec::from_iter(terms.subterms(terms_of(&self.all_literals())));
        users.retain(|&term| {
            let is_number = terms.is_constructed(term) && number_sort(term, terms).is_some();
            !is_number && !arithmetic.interprets(term, terms) && !terms.arguments(term).is_empty()
        });
        work.count((users.len() * users.len()) as u64 / 32);
        let is_number =
            |term: TermId| number_sort(term, terms).is_some() && !terms.is_two_valued(term);
        let mut equations = OrderedSet::default();
        for (place, &first) in users.iter().enumerate() {
            for &second in
                users[..place].iter().filter(|&&second| terms.head(second) == terms.head(first))
            {
                let pairs = terms.arguments(first).iter().zip(terms.arguments(second));
                let differing = Vec::from_iter(pairs.filter(|(left, right)| left != right));
                let may_be_equal = |&(&left, &right): &(&TermId, &TermId)| {
                    is_number(left) && differences([left, right], terms).is_some()
                };
                if differing.iter().all(may_be_equal) {
                    equations.extend(
                        differing.into_iter().map(|(&left, &right)| Literal::equal(left, right)),
                    );
                }
            }
        }
        equations
    }
}

impl Engine<'_> {
    /// Whether `literal` only gives the truth value of a call that arithmetic knows nothing of.
    fn is_about_opaque_predicate(&self, literal: Literal) -> bool {
        let bears = |arithmetic: &Arithmetic| arithmetic.bears_on(!literal, &self.terms);
        self.terms.is_two_valued(literal.atom.terms()[0])
            && !self.arithmetic.as_ref().is_some_and(bears)
    }
}
