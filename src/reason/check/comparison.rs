//! Comparisons of numbers, which the oracle can assume and be asked about.

use crate::base::term::{Symbol, Term};
use crate::reason::system::System;
use crate::translate::signature::{Numbers, SortId};

/// That both sides have values of one numeric sort, and that the first is at most, or below, the second.
#[derive(Clone, PartialEq)]
pub(super) struct Comparison {
    pub(super) sides: [Term; 2],
    pub(super) strictness: Strictness,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Strictness {
    AtMost,
    Below,
}

/// Comparisons of which one holds.
pub(super) type Disjunction = Vec<Comparison>;

impl Comparison {
    pub(super) fn at_most(lesser: &Term, greater: &Term) -> Comparison {
        Comparison { sides: [lesser.clone(), greater.clone()], strictness: Strictness::AtMost }
    }

    pub(super) fn below(lesser: &Term, greater: &Term) -> Comparison {
        Comparison { sides: [lesser.clone(), greater.clone()], strictness: Strictness::Below }
    }

    pub(super) fn map_terms(&self, map: impl FnMut(&Term) -> Term) -> Comparison {
        Comparison { sides: self.sides.each_ref().map(map), strictness: self.strictness }
    }
}

/// The sides of all the comparisons in `disjunctions`.
pub(super) fn sides(disjunctions: &[Disjunction]) -> impl Iterator<Item = &Term> {
    disjunctions.iter().flatten().flat_map(|comparison| &comparison.sides)
}

/// The zero of `sort`, if its values are natural numbers or integers.
pub(super) fn zero(sort: SortId, system: &System<'_>) -> Option<Term> {
    if let Some(counter) = system.signature.counter(sort) {
        return Some(Term::constant(counter.zero));
    }
    match system.signature.numbers(sort)? {
        Numbers::Integers { .. } => system.signature.numeral(sort, Symbol::new("0")),
        _ => None,
    }
}

pub(super) fn is_numeric(sort: SortId, system: &System<'_>) -> bool {
    zero(sort, system).is_some()
}
