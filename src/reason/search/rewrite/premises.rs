//! Which of a goal's facts arithmetic can use. Each term that it takes for an unknown has to be a number.

use super::{Fact, Rewriter};
use crate::base::budget::GaveUp;
use crate::reason::kernel::arithmetic::NumberSort;
use crate::reason::kernel::{Atom, Literal, TermId};
use crate::reason::search::arithmetic::Premise;
use crate::reason::search::engine::Engine;
use crate::reason::search::interpretation::Survey;
use crate::reason::search::justifications::{Justification, Justified};
use crate::reason::search::numerals::number_sort;

impl Rewriter<'_, '_> {
    /// Those of `facts` that arithmetic can read.
    pub(in crate::reason::search) fn premises(
        &mut self,
        facts: &[Fact],
    ) -> Result<Vec<Premise>, GaveUp> {
        let mut premises = Vec::new();
        for fact in facts {
            if let Some(are_numbers) = self.reads_as_numbers(fact.literal)? {
                premises.push(Justified(fact.literal, self.both(fact.why, are_numbers)));
            }
        }
        Ok(premises)
    }

    /// Shows that `conclusion` follows from `premises` by arithmetic.
    pub(in crate::reason::search) fn entails(
        &mut self,
        premises: &[Premise],
        conclusion: Literal,
        allowance: u64,
    ) -> Result<Option<Justification>, GaveUp> {
        // The steps that show its terms to be numbers have to come first.
        let Some(are_numbers) = self.reads_as_numbers(!conclusion)? else { return Ok(None) };
        let why = self.engine.deduce(premises, Some(conclusion), allowance)?;
        Ok(why.map(|why| self.both(are_numbers, why)))
    }

    /// Shows that each opaque term of `literal` is a number.
    fn reads_as_numbers(&mut self, literal: Literal) -> Result<Option<Justification>, GaveUp> {
        let Engine { arithmetic: Some(arithmetic), terms, work, .. } = &mut *self.engine else {
            return Ok(None);
        };
        work.spend(1 + terms.size_of(&[literal]) / 8)?;
        let Some(Survey { opaque, .. }) = arithmetic.survey(literal, terms) else {
            return Ok(None);
        };
        let mut why = Justification::EVIDENT;
        for term in opaque {
            let Some(is_number) = self.is_number(term)? else { return Ok(None) };
            why = self.both(why, is_number);
        }
        Ok(Some(why))
    }

    fn is_number(&mut self, term: TermId) -> Result<Option<Justification>, GaveUp> {
        let Engine { arithmetic, terms, .. } = &*self.engine;
        let (Some(arithmetic), Some(NumberSort::WithNumerals(_))) =
            (arithmetic, number_sort(term, terms))
        else {
            return Ok(match self.definedness(term)? {
                Some(Justified(true, why)) => Some(why),
                _ => None,
            });
        };
        let recognizes = |fact: &&Fact| {
            let Literal { atom: Atom::Equal([call, answer]), holds: true } = fact.literal else {
                return false;
            };
            let mut recognizers = arithmetic.recognizers[&terms.sort(term)].iter();
            terms.arguments(call)[..] == [term]
                && recognizers.any(|found| {
                    terms.op(call) == Some(found.test) && terms.op(answer) == Some(found.answer)
                })
        };
        Ok(self.facts.iter().find(recognizes).map(|fact| fact.why))
    }
}
