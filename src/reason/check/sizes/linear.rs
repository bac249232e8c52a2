//! Linear forms, whose unknowns range over the natural numbers. An overflow gives up.

use smallvec::SmallVec;

use crate::base::budget::GaveUp;
use crate::base::ordered::OrderedSet;
use crate::base::term::Symbol;

/// The variables whose sizes are the unknowns. The index of each is the number of its unknown.
pub(crate) type Unknowns = OrderedSet<Symbol>;

/// A constant plus a multiple of each unknown. As a constraint, it says that this is not negative.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Linear {
    pub(crate) constant: i64,
    /// The factor of each unknown. Any that are missing at the end are 0.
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

    /// Whether the form holds as a constraint, whatever the unknowns are.
    pub(crate) fn is_evident(&self) -> bool {
        self.constant >= 0 && self.coefficients.iter().all(|&coefficient| coefficient >= 0)
    }

    /// Adds the form to some `constraints`, unless it is evident or among them.
    pub(super) fn add_to(self, constraints: &mut Vec<Linear>) {
        if !self.is_evident() && !constraints.contains(&self) {
            constraints.push(self);
        }
    }

    /// Each coefficient that is not 0, with the one of `items` that its unknown stands for.
    pub(super) fn weighing<'i, T>(&self, items: &'i [T]) -> impl Iterator<Item = (i64, &'i T)> {
        let all = self.coefficients.iter().copied().zip(items);
        all.filter(|&(coefficient, _)| coefficient != 0)
    }

    /// Adds `factor` times `constant`.
    pub(super) fn add_constant(&mut self, factor: i64, constant: i64) -> Result<(), GaveUp> {
        add_product(&mut self.constant, factor, constant)
    }

    /// Adds `factor` times the unknown with this number.
    pub(crate) fn add_unknown(&mut self, factor: i64, unknown: usize) -> Result<(), GaveUp> {
        self.make_room(unknown + 1);
        add_product(&mut self.coefficients[unknown], factor, 1)
    }

    /// Adds `factor` times `other`.
    pub(crate) fn add(&mut self, factor: i64, other: &Linear) -> Result<(), GaveUp> {
        self.make_room(other.coefficients.len());
        for (own, &theirs) in self.coefficients.iter_mut().zip(&other.coefficients) {
            add_product(own, factor, theirs)?;
        }
        self.add_constant(factor, other.constant)
    }

    pub(crate) fn minus(mut self, other: &Linear) -> Result<Linear, GaveUp> {
        self.add(-1, other)?;
        Ok(self)
    }

    /// The form with `values` substituted for its unknowns.
    pub(crate) fn at(&self, values: &[Linear]) -> Result<Linear, GaveUp> {
        let mut sum = Linear::constant(self.constant);
        for (factor, value) in self.weighing(values) {
            sum.add(factor, value)?;
        }
        Ok(sum)
    }

    fn make_room(&mut self, unknowns: usize) {
        if self.coefficients.len() < unknowns {
            self.coefficients.resize(unknowns, 0);
        }
    }
}

/// Adds `first` times `second` to `sum`.
pub(super) fn add_product(sum: &mut i64, first: i64, second: i64) -> Result<(), GaveUp> {
    let product = first.checked_mul(second).ok_or(GaveUp)?;
    *sum = sum.checked_add(product).ok_or(GaveUp)?;
    Ok(())
}
