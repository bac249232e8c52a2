//! Puts the operands of commutative functions in order, by the proved laws.

use super::Rewriter;
use crate::base::budget::GaveUp;
use crate::base::stack::deep;
use crate::reason::kernel::{Head, Op, TermId, TermIds};
use crate::reason::search::index::Law;
use crate::reason::search::justifications::{Justification, Justified};

impl Rewriter<'_, '_> {
    /// The same term with its operands in order, given that they are in order within.
    pub(super) fn sorted(&mut self, term: TermId) -> Result<Justified<TermId>, GaveUp> {
        let found = match (self.engine.terms.op(term), &self.engine.terms.arguments(term)[..]) {
            (Some(op), &[left, right]) if self.engine.index.is_ac(op) => {
                self.merge(op, left, right)?
            }
            (Some(op), &[left, right]) if left > right => self.swap(op, left, right)?,
            _ => None,
        };
        Ok(found.unwrap_or(Justified(term, Justification::EVIDENT)))
    }

    /// With all the operands in it in order.
    pub(super) fn rearranged(&mut self, term: TermId) -> Result<Justified<TermId>, GaveUp> {
        if self.normal_forms.get(&term).is_some_and(|known| known.0 == term) {
            return Ok(Justified(term, Justification::EVIDENT));
        }
        let (mut arguments, mut why) =
            (self.engine.terms.arguments(term).clone(), Justification::EVIDENT);
        for argument in &mut arguments {
            let Justified(sorted, shown) = deep(|| self.rearranged(*argument))?;
            (*argument, why) = (sorted, self.both(why, shown));
        }
        self.engine.work.spend(1)?;
        let inner = self.engine.terms.make(self.engine.terms.head(term), arguments);
        let Justified(sorted, shown) = self.sorted(inner)?;
        Ok(Justified(sorted, self.both(why, shown)))
    }

    /// That `term`, put in order, is `sorted`.
    pub(in crate::reason::search) fn show_rearranged(
        &mut self,
        term: TermId,
        sorted: TermId,
    ) -> Result<Option<Justification>, GaveUp> {
        if term == sorted {
            return Ok(Some(Justification::EVIDENT));
        }
        let Justified(found, why) = self.rearranged(term)?;
        Ok((found == sorted).then_some(why))
    }

    fn merge(
        &mut self,
        op: Op,
        left: TermId,
        right: TermId,
    ) -> Result<Option<Justified<TermId>>, GaveUp> {
        self.engine.work.spend(1)?;
        let laws = self.engine.index.of(op);
        let (associates, commutes) = (laws.associates, laws.commutes);
        let (first, rest, steps) = match (self.arguments_of(op, left), self.arguments_of(op, right))
        {
            (Some([first, second]), _) => {
                let regrouped = self.by_law(associates, [first, second, right])?;
                let Some((why, Justified(rest, inner))) =
                    regrouped.zip(deep(|| self.merge(op, second, right))?)
                else {
                    return Ok(None);
                };
                let whole = deep(|| self.merge(op, first, rest))?;
                let why = self.both(why, inner);
                return Ok(whole.map(|Justified(sum, outer)| Justified(sum, self.both(why, outer))));
            }
            (None, Some([first, rest])) if left > first => {
                let steps = [
                    self.by_law(associates, [left, first, rest])?,
                    self.by_law(commutes, [left, first])?,
                    self.by_law(associates, [first, left, rest])?,
                ];
                (first, deep(|| self.merge(op, left, rest))?, steps)
            }
            (None, None) if left > right => return self.swap(op, left, right),
            _ => {
                return Ok(Some(Justified(
                    self.engine.terms.apply(op, &[left, right]),
                    Justification::EVIDENT,
                )));
            }
        };
        Ok(rest.and_then(|Justified(rest, why)| {
            let why = steps.into_iter().try_fold(why, |why, step| Some(self.both(why, step?)))?;
            Some(Justified(self.engine.terms.apply(op, &[first, rest]), why))
        }))
    }

    fn swap(
        &mut self,
        op: Op,
        left: TermId,
        right: TermId,
    ) -> Result<Option<Justified<TermId>>, GaveUp> {
        let why = self.by_law(self.engine.index.of(op).commutes, [left, right])?;
        Ok(why.map(|why| Justified(self.engine.terms.apply(op, &[right, left]), why)))
    }

    fn arguments_of(&self, op: Op, term: TermId) -> Option<[TermId; 2]> {
        let terms = &self.engine.terms;
        terms.arguments(term)[..].try_into().ok().filter(|_| terms.head(term) == Head::Op(op))
    }

    fn by_law<const N: usize>(
        &mut self,
        law: Option<Law<N>>,
        operands: [TermId; N],
    ) -> Result<Option<Justification>, GaveUp> {
        let Some(Law { citation, numbers }) = law else { return Ok(None) };
        let mut values = TermIds::from_slice(&operands);
        numbers.into_iter().zip(operands).for_each(|(number, operand)| values[number] = operand);
        self.cite(citation, values, Some(0), Justification::EVIDENT)
    }
}
