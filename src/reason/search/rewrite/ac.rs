//! Puts the operands of commutative functions in order, by the laws that have been proved.
//!
//! The kernel knows nothing of AC terms. So each exchange of two operands is a use of those laws.

use super::Rewriter;
use crate::base::budget::GaveUp;
use crate::base::stack::deep;
use crate::reason::kernel::{Op, TermId, TermIds};
use crate::reason::search::index::Law;
use crate::reason::search::justifications::{Justification, Justified};

/// There is no result where a law cannot be used, since an operand may be stuck.
type Rearranged = Result<Option<Justified<TermId>>, GaveUp>;

impl Rewriter<'_, '_> {
    /// `term` with its own operands in order, given that those of its arguments are.
    pub(super) fn sorted(&mut self, term: TermId) -> Result<Justified<TermId>, GaveUp> {
        let found = match (self.engine.terms.op(term), &self.engine.terms.arguments(term)[..]) {
            (Some(op), &[left, right]) if self.engine.index.is_ac(op) => {
                self.merge(op, left, right)?
            }
            (Some(op), &[left, right]) if left > right => self.swap(op, left, right)?,
            _ => None,
        };
        Ok(found.unwrap_or(Justified::evident(term)))
    }

    /// `term` with the operands of all its subterms in order.
    pub(super) fn rearranged(&mut self, term: TermId) -> Result<Justified<TermId>, GaveUp> {
        if self.normal_forms.get(&term).is_some_and(|known| known.0 == term) {
            return Ok(Justified::evident(term));
        }
        let mut why = Justification::EVIDENT;
        let mut arguments = self.engine.terms.arguments(term).clone();
        for argument in &mut arguments {
            let rearranged = deep(|| self.rearranged(*argument))?;
            *argument = self.noting(rearranged, &mut why);
        }
        self.engine.work.spend(1)?;
        let inner = self.engine.terms.make(self.engine.terms.head(term), arguments);
        let sorted = self.sorted(inner)?;
        let sorted = self.noting(sorted, &mut why);
        Ok(Justified(sorted, why))
    }

    /// Shows that `term` is `sorted`, once its operands are put in order.
    pub(in crate::reason::search) fn rearranges_to(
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

    /// `(op left right)` in order, where both arguments are in order already.
    fn merge(&mut self, op: Op, left: TermId, right: TermId) -> Rearranged {
        self.engine.work.spend(1)?;
        let terms = &self.engine.terms;
        match (terms.operands_of(op, left), terms.operands_of(op, right)) {
            (Some([first, second]), _) => deep(|| self.merge_nested(op, [first, second], right)),
            (None, Some([first, rest])) if left > first => {
                deep(|| self.move_past_first(op, left, [first, rest]))
            }
            (None, None) if left > right => self.swap(op, left, right),
            _ => Ok(Some(Justified::evident(self.engine.terms.apply(op, &[left, right])))),
        }
    }

    /// `(op (op first second) right)` becomes `(op first (op second right))`, which takes two merges.
    fn merge_nested(&mut self, op: Op, [first, second]: [TermId; 2], right: TermId) -> Rearranged {
        let regrouped = self.by_law(self.engine.index.of(op).associates, [first, second, right])?;
        let inner = self.merge(op, second, right)?;
        let (Some(mut why), Some(inner)) = (regrouped, inner) else { return Ok(None) };
        let inner = self.noting(inner, &mut why);
        let Some(whole) = self.merge(op, first, inner)? else { return Ok(None) };
        let whole = self.noting(whole, &mut why);
        Ok(Some(Justified(whole, why)))
    }

    /// `(op left (op first rest))` becomes `(op first (op left rest))`, and `left` is merged into the rest.
    fn move_past_first(&mut self, op: Op, left: TermId, [first, rest]: [TermId; 2]) -> Rearranged {
        let associates = self.engine.index.of(op).associates;
        let commutes = self.engine.index.of(op).commutes;
        let steps = [
            self.by_law(associates, [left, first, rest])?,
            self.by_law(commutes, [left, first])?,
            self.by_law(associates, [first, left, rest])?,
        ];
        let Some(Justified(merged, mut why)) = self.merge(op, left, rest)? else { return Ok(None) };
        for step in steps {
            let Some(step) = step else { return Ok(None) };
            why = self.both(why, step);
        }
        Ok(Some(Justified(self.engine.terms.apply(op, &[first, merged]), why)))
    }

    fn swap(&mut self, op: Op, left: TermId, right: TermId) -> Rearranged {
        let why = self.by_law(self.engine.index.of(op).commutes, [left, right])?;
        Ok(why.map(|why| Justified(self.engine.terms.apply(op, &[right, left]), why)))
    }

    fn by_law<const N: usize>(
        &mut self,
        law: Option<Law<N>>,
        operands: [TermId; N],
    ) -> Result<Option<Justification>, GaveUp> {
        let Some(Law { citation, numbers }) = law else { return Ok(None) };
        let mut values = TermIds::from_slice(&operands);
        for (number, operand) in numbers.into_iter().zip(operands) {
            values[number] = operand;
        }
        self.cite_unit(citation, values)
    }
}
