//! Puts the operands of commutative functions in order, by the proved laws.

use super::Rewriter;
use crate::base::budget::GaveUp;
use crate::base::stack::deep;
use crate::reason::kernel::{Head, Id, Ids, Op};
use crate::reason::search::library::Law;
use crate::reason::search::reasons::{Shown, Why};

impl Rewriter<'_, '_> {
    /// The same term with its operands in order, given that they are in order within.
    pub(super) fn sorted(&mut self, term: Id) -> Result<Shown<Id>, GaveUp> {
        let found = match (self.engine.terms.op(term), &self.engine.terms.arguments(term)[..]) {
            (Some(op), &[left, right]) if self.engine.library.is_sum(op) => {
                self.merge(op, left, right)?
            }
            (Some(op), &[left, right]) if left > right => self.swap(op, left, right)?,
            _ => None,
        };
        Ok(found.unwrap_or(Shown(term, Why::EVIDENT)))
    }

    /// With all the operands in it in order.
    pub(super) fn rearranged(&mut self, term: Id) -> Result<Shown<Id>, GaveUp> {
        if self.normal_forms.get(&term).is_some_and(|known| known.0 == term) {
            return Ok(Shown(term, Why::EVIDENT));
        }
        let (mut arguments, mut why) = (self.engine.terms.arguments(term).clone(), Why::EVIDENT);
        for argument in &mut arguments {
            let Shown(sorted, shown) = deep(|| self.rearranged(*argument))?;
            (*argument, why) = (sorted, self.both(why, shown));
        }
        self.engine.work.spend(1)?;
        let inner = self.engine.terms.make(self.engine.terms.head(term), arguments);
        let Shown(sorted, shown) = self.sorted(inner)?;
        Ok(Shown(sorted, self.both(why, shown)))
    }

    /// That `term`, put in order, is `sorted`.
    pub(in crate::reason::search) fn show_rearranged(
        &mut self,
        term: Id,
        sorted: Id,
    ) -> Result<Option<Why>, GaveUp> {
        if term == sorted {
            return Ok(Some(Why::EVIDENT));
        }
        let Shown(found, why) = self.rearranged(term)?;
        Ok((found == sorted).then_some(why))
    }

    fn merge(&mut self, op: Op, left: Id, right: Id) -> Result<Option<Shown<Id>>, GaveUp> {
        self.engine.work.spend(1)?;
        let laws = self.engine.library.shelf(op);
        let (associates, commutes) = (laws.associates, laws.commutes);
        let (first, rest, steps) = match (self.operands(op, left), self.operands(op, right)) {
            (Some([first, second]), _) => {
                let regrouped = self.by_law(associates, [first, second, right])?;
                let Some((why, Shown(rest, inner))) =
                    regrouped.zip(deep(|| self.merge(op, second, right))?)
                else {
                    return Ok(None);
                };
                let whole = deep(|| self.merge(op, first, rest))?;
                let why = self.both(why, inner);
                return Ok(whole.map(|Shown(sum, outer)| Shown(sum, self.both(why, outer))));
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
            _ => return Ok(Some(Shown(self.engine.terms.apply(op, &[left, right]), Why::EVIDENT))),
        };
        Ok(rest.and_then(|Shown(rest, why)| {
            let why = steps.into_iter().try_fold(why, |why, step| Some(self.both(why, step?)))?;
            Some(Shown(self.engine.terms.apply(op, &[first, rest]), why))
        }))
    }

    fn swap(&mut self, op: Op, left: Id, right: Id) -> Result<Option<Shown<Id>>, GaveUp> {
        let why = self.by_law(self.engine.library.shelf(op).commutes, [left, right])?;
        Ok(why.map(|why| Shown(self.engine.terms.apply(op, &[right, left]), why)))
    }

    fn operands(&self, op: Op, term: Id) -> Option<[Id; 2]> {
        let terms = &self.engine.terms;
        terms.arguments(term)[..].try_into().ok().filter(|_| terms.head(term) == Head::Op(op))
    }

    fn by_law<const N: usize>(
        &mut self,
        law: Option<Law<N>>,
        operands: [Id; N],
    ) -> Result<Option<Why>, GaveUp> {
        let Some(Law { source, numbers }) = law else { return Ok(None) };
        let mut values = Ids::from_slice(&operands);
        numbers.into_iter().zip(operands).for_each(|(number, operand)| values[number] = operand);
        self.cite(source, values, Some(0), Why::EVIDENT)
    }
}
