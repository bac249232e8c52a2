//! Linear forms over the natural numbers. An overflow gives up.

use smallvec::SmallVec;

use crate::base::budget::GaveUp;
use crate::base::ordered::OrderedSet;
use crate::base::term::Symbol;

/// The variables whose sizes are the unknowns, by their numbers.
pub(crate) type Unknowns = OrderedSet<Symbol>;

/// As a constraint, it says that it is not negative.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Linear {
    pub(crate) constant: i64,
    /// Those that are missing at the end are 0.
    pub(crate) coefficients: SmallVec<[i64; 6]>,
}

impl Linear {
    pub(crate) fn constant(constant: i64) -> Linear {
        Linear { constant, ..Linear::default() }
    }

    pub(crate) fn coefficient(&self, unknown: usize) -> i64 {
        self.coefficients.get(unknown).copied().unwrap_or(0)
    }

    pub(crate) fn is_constant(&self) -> bool {
        self.coefficients.iter().all(|&coefficient| coefficient == 0)
    }

    /// Whether it holds as a constraint, whatever the unknowns are.
    pub(crate) fn is_evident(&self) -> bool {
        self.constant >= 0 && self.coefficients.iter().all(|&coefficient| coefficient >= 0)
    }

    pub(super) fn add_constant(&mut self, factor: i64, constant: i64) -> Result<(), GaveUp> {
        add_product(&mut self.constant, factor, constant)
    }

    pub(crate) fn add_unknown(&mut self, factor: i64, unknown: usize) -> Result<(), GaveUp> {
        self.coefficients.resize(self.coefficients.len().max(unknown + 1), 0);
        add_product(&mut self.coefficients[unknown], factor, 1)
    }

    pub(crate) fn add(&mut self, factor: i64, other: &Linear) -> Result<(), GaveUp> {
        self.coefficients.resize(self.coefficients.len().max(other.coefficients.len()), 0);
        let mut pairs = self.coefficients.iter_mut().zip(&other.coefficients);
        pairs.try_for_each(|(own, &theirs)| add_product(own, factor, theirs))?;
        self.add_constant(factor, other.constant)
    }

    /// With `values` for its unknowns.
    pub(crate) fn at(&self, values: &[Linear]) -> Result<Linear, GaveUp> {
        let mut sum = Linear::constant(self.constant);
        let mut terms = self.coefficients.iter().zip(values).filter(|(factor, _)| **factor != 0);
        terms.try_for_each(|(&factor, value)| sum.add(factor, value))?;
        Ok(sum)
    }

    pub(crate) fn minus(mut self, other: &Linear) -> Result<Linear, GaveUp> {
        self.add(-1, other).map(|()| self)
    }
}

pub(super) fn add_product(sum: &mut i64, first: i64, second: i64) -> Result<(), GaveUp> {
    *sum = first.checked_mul(second).and_then(|product| sum.checked_add(product)).ok_or(GaveUp)?;
    Ok(())
}
