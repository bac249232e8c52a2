//! Whether a literal in normal form is known to hold or to fail.

use super::Rewriter;
use crate::base::budget::GaveUp;
use crate::base::stack::deep;
use crate::reason::kernel::{Atom, Literal, OpKind, TermBank, TermId, TermIds};
use crate::reason::search::justifications::{Justification, Justified};
use crate::reason::search::matching::Binding;

/// There is no answer if it is not known either way.
type Truth = Result<Option<Justified<bool>>, GaveUp>;

/// The pairs of subterms in which two terms differ, below the constructors that they share. Gives `None` if
/// the terms cannot be equal.
pub(in crate::reason::search) fn differences(
    sides: [TermId; 2],
    terms: &TermBank,
) -> Option<Vec<[TermId; 2]>> {
    let mut pairs = Vec::new();
    let mut pending = vec![sides];
    while let Some([left, right]) = pending.pop() {
        if left == right {
            continue;
        }
        if terms.is_constructed(left) && terms.is_constructed(right) {
            if terms.head(left) != terms.head(right) {
                return None;
            }
            let fields = terms.arguments(left).iter().zip(terms.arguments(right));
            pending.extend(fields.rev().map(|(&left, &right)| [left, right]));
        } else if is_built_from(left, right, terms) || is_built_from(right, left, terms) {
            return None;
        } else if !pairs.contains(&[left, right]) {
            pairs.push([left, right]);
        }
    }
    Some(pairs)
}

/// Whether `whole` has `subterm` below one or more constructors, and nothing else.
fn is_built_from(whole: TermId, subterm: TermId, terms: &TermBank) -> bool {
    if terms.size(whole) <= terms.size(subterm) {
        return false;
    }
    let leads_to_it =
        |&field: &TermId| field == subterm || deep(|| is_built_from(field, subterm, terms));
    terms.is_constructed(whole) && terms.arguments(whole).iter().any(leads_to_it)
}

impl Rewriter<'_, '_> {
    pub(in crate::reason::search) fn truth(&mut self, literal: Literal) -> Truth {
        let of_atom = match literal.atom {
            Atom::Equal(sides) => self.equality(sides)?,
            Atom::Defined(term) => self.definedness(term)?,
        };
        Ok(of_atom.map(|Justified(holds, why)| Justified(holds == literal.holds, why)))
    }

    /// Whether `literal` is itself one of the facts.
    pub(in crate::reason::search) fn has_fact(&self, literal: Literal) -> bool {
        self.facts.iter().any(|fact| fact.literal == literal)
    }

    /// A defined term that is not `true` is `false`, and so for each sort of two constants. `why` shows
    /// that `term` is not `value`.
    pub(in crate::reason::search) fn other_value(
        &mut self,
        term: TermId,
        value: TermId,
        why: Justification,
    ) -> Result<Option<Justified<TermId>>, GaveUp> {
        let terms = &mut self.engine.terms;
        let Some(other) = terms.opposite(value) else { return Ok(None) };
        let (lemma, kept) = self.engine.index.two_valued_lemma(other, terms);
        let why = self.cite(lemma, TermIds::from_slice(&[term]), kept, why)?;
        Ok(why.map(|why| Justified(other, why)))
    }

    fn equality(&mut self, sides: [TermId; 2]) -> Truth {
        let Some(pairs) = differences(sides, &self.engine.terms) else {
            return Ok(Some(Justified::evident(false)));
        };
        if pairs.is_empty() {
            return Ok(Some(Justified::evident(true)));
        }
        for [left, right] in pairs {
            if let Some(why) = self.differ(left, right)? {
                return Ok(Some(Justified(false, why)));
            }
        }
        Ok(None)
    }

    /// Two terms differ if a fact says so, or if just one of them is defined.
    fn differ(&mut self, left: TermId, right: TermId) -> Result<Option<Justification>, GaveUp> {
        let denials = [!Literal::equal(left, right), !Literal::equal(right, left)];
        if let Some(fact) = self.facts.iter().find(|fact| denials.contains(&fact.literal)) {
            return Ok(Some(fact.why));
        }
        if let Some(why) = self.numerals_differ(left, right)? {
            return Ok(Some(why));
        }
        Ok(match (self.definedness(left)?, self.definedness(right)?) {
            (Some(Justified(first, why)), Some(Justified(second, more))) if first != second => {
                Some(self.both(why, more))
            }
            _ => None,
        })
    }

    /// Whether `term` is defined. All variables of a goal are.
    pub(in crate::reason::search) fn definedness(&mut self, term: TermId) -> Truth {
        if self.engine.terms.is_total(term) {
            return Ok(Some(Justified::evident(true)));
        }
        self.engine.work.spend(1)?;
        let atom = Atom::Defined(term);
        if let Some(fact) = self.facts.iter().find(|fact| fact.literal.atom == atom) {
            return Ok(Some(Justified(fact.literal.holds, fact.why)));
        }
        if self.engine.terms.kind(term).is_some_and(OpKind::preserves_definedness) {
            return deep(|| self.definedness_by_arguments(term));
        }
        if let Some(why) = deep(|| self.defined_by_lemma(term))? {
            return Ok(Some(Justified(true, why)));
        }
        if let Some(why) = deep(|| self.defined_by_arithmetic(term))? {
            return Ok(Some(Justified(true, why)));
        }
        Ok(deep(|| self.stuck(term))?.map(|why| Justified(false, why)))
    }

    /// A constructor is defined just if its arguments are. A total function may have a value even where they are not.
    fn definedness_by_arguments(&mut self, term: TermId) -> Truth {
        let mut all = Some(Justification::EVIDENT);
        for argument in self.engine.terms.arguments(term).clone() {
            all = match self.definedness(argument)? {
                Some(Justified(true, why)) => all.map(|others| self.both(others, why)),
                Some(undefined) if self.engine.terms.is_constructed(term) => {
                    return Ok(Some(undefined));
                }
                _ => None,
            };
        }
        Ok(all.map(|why| Justified(true, why)))
    }

    fn defined_by_lemma(&mut self, call: TermId) -> Result<Option<Justification>, GaveUp> {
        let Some(op) = self.engine.terms.op(call) else { return Ok(None) };
        for pattern in self.engine.index.of(op).defined.clone() {
            let unbound = Binding::empty(pattern.variables);
            if let Some(binding) = self.engine.matching(pattern.term, call, &unbound)
                && let Some(values) = binding.values()
                && self.engine.terms.instance(pattern.term, &values) == call
                && let Some(why) = self.cite_unit(pattern.citation, values)?
            {
                return Ok(Some(why));
            }
        }
        Ok(None)
    }
}
