//! The instances of theorems at the terms of a question, as those are written.
//!
//! The search first unfolds `(reverse (cons x k))`, and then no longer sees that a theorem about
//! `(length (reverse l))` fits it. A rule's patterns make such terms common, so they are matched beforehand.

use crate::base::ordered::OrderedSet;
use crate::base::stack::deep;
use crate::reason::kernel::{Clause, Literal, TermBank, TermId, terms_of};

/// Disjunctions that follow from the `given` clauses and speak of subterms of `asked`, the latest theorem's first.
pub(super) fn at(asked: &[TermId], given: &[Clause], terms: &mut TermBank) -> Vec<Vec<Literal>> {
    let subjects = terms.subterms(asked.iter().copied());
    let mut instances = OrderedSet::default();
    for clause in given.iter().rev() {
        for trigger in triggers(clause, terms) {
            for &subject in &subjects {
                instances.extend(instance(clause, trigger, subject, terms));
            }
        }
    }
    instances.into_iter().collect()
}

/// The calls on calls in `clause`. A call on variables would match too much.
fn triggers(clause: &Clause, terms: &TermBank) -> Vec<TermId> {
    let is_nested = |&term: &TermId| {
        terms.is_call(term) && terms.arguments(term).iter().any(|&inner| terms.is_call(inner))
    };
    terms.subterms(terms_of(&clause.literals)).into_iter().filter(is_nested).collect()
}

/// The instance of `clause` in which `trigger` is `subject`. A clause holds only of values, so there is none if a
/// variable would stand for a term that may be stuck.
fn instance(
    clause: &Clause,
    trigger: TermId,
    subject: TermId,
    terms: &mut TermBank,
) -> Option<Vec<Literal>> {
    let mut binding = vec![None; clause.variables.len()];
    if !matches(trigger, subject, &mut binding, terms) {
        return None;
    }
    let total = binding.into_iter().map(|value| value.filter(|&value| terms.is_total(value)));
    let values: Vec<TermId> = total.collect::<Option<_>>()?;
    let mut substituted = |term| terms.substitute(term, &values).ok_or(());
    clause.literals.iter().map(|literal| literal.try_map(&mut substituted).ok()).collect()
}

fn matches(
    pattern: TermId,
    subject: TermId,
    binding: &mut [Option<TermId>],
    terms: &TermBank,
) -> bool {
    if let Some(number) = terms.variable_number(pattern) {
        return *binding[number].get_or_insert(subject) == subject;
    }
    let mut arguments = terms.arguments(pattern).iter().zip(terms.arguments(subject));
    terms.head(pattern) == terms.head(subject)
        && arguments.all(|(&pattern, &subject)| deep(|| matches(pattern, subject, binding, terms)))
}
