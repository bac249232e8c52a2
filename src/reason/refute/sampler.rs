//! Random values of growing size.
//!
//! Chance would never hit the 1000 in a condition such as `n < 1000`. So the numerals that a claim can come upon
//! serve as *boundary values*, and some draws have their numbers moved to 999, 1000 or 1001.

use dashu_int::UBig;
use fastrand::Rng;

use super::Refuter;
use crate::base::ordered::OrderedSet;
use crate::base::term::{Symbol, Term};
use crate::reason::generate::Scale;
use crate::reason::kernel::{Sort, TermBank, TermIds};
use crate::translate::signature::SortId;
use crate::translate::theory::Claim;

pub(super) struct Sampler<'s> {
    refuter: &'s Refuter<'s>,
    terms: TermBank,
    pub(super) random: Rng,
    /// How many draws there have been. Values grow with this number.
    draws: u32,
    /// The numerals that the claims can come upon, near which a case may change.
    boundaries: Vec<UBig>,
}

impl<'s> Sampler<'s> {
    pub(super) fn new(refuter: &'s Refuter<'s>, claims: &[&Claim]) -> Sampler<'s> {
        let definitions = &refuter.definitions;
        let in_claims = || claims.iter().flat_map(|claim| claim.theorem.terms());
        let reached = definitions.reach(in_claims().flat_map(Term::symbols));
        let clauses = reached.iter().flat_map(|&symbol| definitions.clauses(symbol));
        let terms = in_claims().chain(clauses.flat_map(|clause| clause.terms()));
        let numerals = terms.flat_map(Term::stored_subterms).filter_map(Term::as_numeral);
        let boundaries = OrderedSet::from_iter(numerals.map(|numeral| numeral.value.clone()));
        Sampler {
            refuter,
            terms: refuter.vocabulary.terms().clone(),
            random: Rng::with_seed(1),
            draws: 0,
            boundaries: boundaries.into_iter().collect(),
        }
    }

    /// A value for each of `sorts`, unless one of them is empty.
    pub(super) fn draw(&mut self, sorts: &[Sort]) -> Option<TermIds> {
        self.draws += 1;
        let scale = self.scale();
        self.refuter.generator.values(sorts, scale, &mut self.random, &mut self.terms)
    }

    pub(super) fn draws(&self) -> usize {
        self.draws as usize
    }

    /// How many symbols `values` have in all.
    pub(super) fn size(&self, values: &TermIds) -> u64 {
        values.iter().map(|&value| u64::from(self.terms.size(value))).sum()
    }

    /// The scale of the next draw, which is mostly small and sometimes large.
    fn scale(&mut self) -> Scale {
        let most = (2 + self.draws.isqrt() / 3).min(80);
        let length = if self.random.u8(..4) == 0 {
            self.random.u32(..=most)
        } else {
            self.random.u32(1..=most.min(9))
        };
        let detail = if self.random.bool() {
            self.random.u32(1..=3)
        } else {
            self.random.u32(..=length.max(1))
        };
        // Half of the draws are swarm tests, which leave out each constructor one time in four.
        let swarm = if self.random.bool() { self.random.u64(..) & self.random.u64(..) } else { 0 };
        Scale { length, detail, swarm }
    }

    /// `values` as terms. `constant` names the new constant of an open sort that has the given number.
    pub(super) fn raise(
        &self,
        values: &TermIds,
        mut constant: impl FnMut(SortId, usize) -> Symbol,
    ) -> Vec<Term> {
        let terms = &self.terms;
        let mut variable = |id| {
            let number = terms.variable_number(id).expect("only variables are asked for");
            Term::constant(constant(terms.sort(id).into(), number))
        };
        values.iter().map(|&id| self.refuter.vocabulary.raise(id, terms, &mut variable)).collect()
    }

    /// Decides by chance whether the next values are to be [near boundaries](Self::near_boundaries).
    pub(super) fn wants_boundaries(&mut self) -> bool {
        !self.boundaries.is_empty() && self.random.u8(..4) == 0
    }

    /// `values`, with about half of their numbers moved to a boundary or next to one.
    pub(super) fn near_boundaries(&mut self, values: &[Term]) -> Vec<Term> {
        let Sampler { refuter, random, boundaries, .. } = self;
        let signature = refuter.theory.signature();
        let mut moved = |subterm: &Term| {
            let counter = signature.counter(signature.operators.get(&subterm.head())?.result)?;
            let boundary = &boundaries[random.usize(..boundaries.len())];
            Some(if random.bool() {
                subterm.clone()
            } else {
                counter.numeral(boundary + random.u8(..3) - 1u8)
            })
        };
        values.iter().map(|value| value.replaced(&mut moved)).collect()
    }
}
