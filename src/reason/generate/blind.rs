//! Random values of growing size, drawn with no regard to the hypotheses.
//!
//! Chance would never hit the 1000 in a condition such as `n < 1000`. So the numerals that a claim
//! can come upon serve as *boundary values*, and some draws have their numbers moved to 999, 1000
//! or 1001.

use dashu_int::UBig;
use fastrand::Rng;

use super::random::{Generator, Scale};
use crate::reason::kernel::{Numeral, Sort, TermBank, TermId, TermIds};

pub(crate) struct BlindDraws {
    pub(crate) random: Rng,
    /// How many draws there have been. Values grow with this number.
    draws: u32,
    boundaries: Vec<UBig>,
}

impl BlindDraws {
    pub(crate) fn new(boundaries: Vec<UBig>) -> BlindDraws {
        BlindDraws { random: Rng::with_seed(1), draws: 0, boundaries }
    }

    /// A value for each of `sorts`, unless one of them is empty.
    pub(crate) fn draw(
        &mut self,
        sorts: &[Sort],
        generator: &Generator,
        terms: &mut TermBank,
    ) -> Option<TermIds> {
        self.draws += 1;
        let scale = Scale::random((2 + self.draws.isqrt() / 3).min(80), &mut self.random);
        let mut values = generator.values(sorts, scale, &mut self.random, terms)?;
        if !self.boundaries.is_empty() && self.random.u8(..4) == 0 {
            for value in &mut values {
                *value = terms
                    .replaced(*value, &mut |terms, subterm| self.near_boundary(subterm, terms));
            }
        }
        Some(values)
    }

    /// If `term` is a number: half of the time a boundary or one next to it, and otherwise `term`
    /// itself.
    fn near_boundary(&mut self, term: TermId, terms: &mut TermBank) -> Option<TermId> {
        terms.op(term)?;
        let counter = terms.signature().numerals_within(terms.sort(term))?;
        let boundary = &self.boundaries[self.random.usize(..self.boundaries.len())];
        if self.random.bool() {
            return Some(term);
        }
        let value = (boundary + self.random.u8(..3)).max(UBig::ONE) - 1u8;
        let head = terms.numeral_head(Numeral { counter, value });
        Some(terms.make(head, TermIds::new()))
    }
}
