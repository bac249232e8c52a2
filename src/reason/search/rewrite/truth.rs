//! Whether a literal in normal form is known to hold or to fail.

use super::Rewriter;
use crate::base::budget::GaveUp;
use crate::base::stack::deep;
use crate::reason::kernel::{Atom, Literal, OpKind, TermBank, TermId};
use crate::reason::search::justifications::{Justification, Justified};
use crate::reason::search::matching::{Binding, values};

/// The pairs of parts in which two terms differ, below the constructors that they share. `None` if
/// they cannot be equal.
pub(in crate::reason::search) fn differences(
    sides: [TermId; 2],
    terms: &TermBank,
) -> Option<Vec<[TermId; 2]>> {
    let (mut pairs, mut pending) = (Vec::new(), vec![sides]);
    while let Some([left, right]) = pending.pop() {
        if left == right {
            continue;
        } else if terms.is_constructed(left) && terms.is_constructed(right) {
            (terms.head(left) == terms.head(right)).then_some(())?;
            pending.extend(
                terms
                    .arguments(left)
                    .iter()
                    .zip(terms.arguments(right))
                    .rev()
                    .map(|(&a, &b)| [a, b]),
            );
        } else if is_built_from(left, right, terms) || is_built_from(right, left, terms) {
            return None;
        } else if !pairs.contains(&[left, right]) {
            pairs.push([left, right]);
        }
    }
    Some(pairs)
}

fn is_built_from(whole: TermId, part: TermId, terms: &TermBank) -> bool {
    let has_part =
        |&argument: &TermId| argument == part || deep(|| is_built_from(argument, part, terms));
    terms.is_constructed(whole) && terms.arguments(whole).iter().any(has_part)
}

impl Rewriter<'_, '_> {
    pub(in crate::reason::search) fn truth(
        &mut self,
        literal: Literal,
    ) -> Result<Option<Justified<bool>>, GaveUp> {
        let found = match literal.atom {
            Atom::Equal(sides) => self.equality(sides)?,
            Atom::Defined(term) => self.definedness(term)?,
        };
        Ok(found.map(|Justified(holds, why)| Justified(holds == literal.holds, why)))
    }

    pub(in crate::reason::search) fn knows(&self, literal: Literal) -> bool {
        self.facts.iter().any(|fact| fact.literal == literal)
    }

    /// A defined term that is not `true` is `false`. `why` shows that it is not `value`.
    pub(in crate::reason::search) fn other_value(
        &mut self,
        term: TermId,
        value: TermId,
        why: Justification,
    ) -> Result<Option<Justified<TermId>>, GaveUp> {
        let (terms, exhaustions) = (&mut self.engine.terms, &self.engine.index.exhaustions);
        let exhaustion = exhaustions.iter().find(|(sort, _)| *sort == terms.sort(term));
        let Some((&(sort, citation), other)) = exhaustion.zip(terms.opposite(value)) else {
            return Ok(None);
        };
        let kept =
            terms.constructors(sort).known.iter().position(|&op| Some(op) == terms.op(other));
        Ok(self
            .cite(citation, [term].into_iter().collect(), kept, why)?
            .map(|why| Justified(other, why)))
    }

    fn equality(&mut self, sides: [TermId; 2]) -> Result<Option<Justified<bool>>, GaveUp> {
        let Some(pairs) = differences(sides, &self.engine.terms) else {
            return Ok(Some(Justified(false, Justification::EVIDENT)));
        };
        if pairs.is_empty() {
            return Ok(Some(Justified(true, Justification::EVIDENT)));
        }
        for [left, right] in pairs {
            let atoms = [Atom::Equal([left, right]), Atom::Equal([right, left])];
            if let Some(fact) = self
                .facts
                .iter()
                .find(|fact| !fact.literal.holds && atoms.contains(&fact.literal.atom))
            {
                return Ok(Some(Justified(false, fact.why)));
            }
            if let (Some(Justified(first, why)), Some(Justified(second, more))) =
                (self.definedness(left)?, self.definedness(right)?)
                && first != second
            {
                return Ok(Some(Justified(false, self.both(why, more))));
            }
        }
        Ok(None)
    }

    pub(in crate::reason::search) fn definedness(
        &mut self,
        term: TermId,
    ) -> Result<Option<Justified<bool>>, GaveUp> {
        if self.engine.terms.is_total(term) {
            return Ok(Some(Justified(true, Justification::EVIDENT)));
        }
        self.engine.work.spend(1)?;
        if let Some(fact) = self.facts.iter().find(|fact| fact.literal.atom == Atom::Defined(term))
        {
            return Ok(Some(Justified(fact.literal.holds, fact.why)));
        }
        let kind = self.engine.terms.kind(term);
        if matches!(kind, Some(OpKind::Constructor | OpKind::Total)) {
            let mut all = Some(Justification::EVIDENT);
            for argument in self.engine.terms.arguments(term).clone() {
                all = match deep(|| self.definedness(argument))? {
                    Some(Justified(true, why)) => all.map(|others| self.both(others, why)),
                    Some(undefined) if kind == Some(OpKind::Constructor) => {
                        return Ok(Some(undefined));
                    }
                    _ => None,
                };
            }
            return Ok(all.map(|why| Justified(true, why)));
        }
        if let Some(why) = self.defined_by_lemma(term)? {
            return Ok(Some(Justified(true, why)));
        }
        Ok(deep(|| self.stuck(term))?.map(|why| Justified(false, why)))
    }

    fn defined_by_lemma(&mut self, call: TermId) -> Result<Option<Justification>, GaveUp> {
        let lemmas = self.engine.terms.op(call).map(|op| self.engine.index.of(op).defined.clone());
        for lemma in lemmas.into_iter().flatten() {
            let binding =
                self.engine.matching(lemma.from, call, &Binding::from_elem(None, lemma.variables));
            if let Some(values) = binding.as_ref().and_then(values)
                && self.engine.terms.instance(lemma.from, &values) == call
                && let Some(why) =
                    deep(|| self.cite(lemma.citation, values, Some(0), Justification::EVIDENT))?
            {
                return Ok(Some(why));
            }
        }
        Ok(None)
    }
}
