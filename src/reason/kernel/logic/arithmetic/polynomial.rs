//! Polynomials with integer coefficients of any size, and constraints on them. Each unknown is an integer.

use std::collections::BTreeMap;
use std::ops::{Add, Neg, Sub};

use dashu_int::ops::{BitTest, DivEuclid, DivRemEuclid, Gcd, UnsignedAbs};
use dashu_int::{IBig, UBig};
use smallvec::SmallVec;

use crate::reason::kernel::side_condition::is_met;

/// A product is refused beyond these, so that a short term cannot ask for a huge polynomial.
const MOST_MONOMIALS: usize = 10_000;
const HIGHEST_DEGREE: usize = 128;
pub(super) const MOST_BITS: usize = 1 << 20;
const MOST_BITS_IN_ALL: usize = 1 << 22;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Unknown(pub(crate) u32);

/// A product of unknowns, in order. The empty one is 1.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Monomial(SmallVec<[Unknown; 4]>);

/// No coefficient is 0, so equal polynomials are stored alike.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Polynomial(BTreeMap<Monomial, IBig>);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Relation {
    AtLeastZero,
    Zero,
}

/// It is kept in lowest terms, which for integers involves rounding: 2x − 1 ≥ 0 is x − 1 ≥ 0, and 2x − 1 = 0 is false.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Constraint {
    polynomial: Polynomial,
    relation: Relation,
}

impl Monomial {
    pub(crate) fn new(factors: impl IntoIterator<Item = Unknown>) -> Monomial {
        let mut factors = SmallVec::from_iter(factors);
        factors.sort_unstable();
        Monomial(factors)
    }

    pub(crate) fn factors(&self) -> &[Unknown] {
        &self.0
    }

    pub(crate) fn degree(&self) -> usize {
        self.0.len()
    }
}

impl Polynomial {
    pub(crate) fn constant(value: impl Into<IBig>) -> Polynomial {
        Polynomial::term(value.into(), Monomial::default())
    }

    pub(crate) fn term(coefficient: IBig, monomial: Monomial) -> Polynomial {
        let mut polynomial = Polynomial::default();
        polynomial.add_term(coefficient, monomial);
        polynomial
    }

    pub(crate) fn add_term(&mut self, coefficient: IBig, monomial: Monomial) {
        let sum = coefficient + self.0.remove(&monomial).unwrap_or_default();
        if !sum.is_zero() {
            self.0.insert(monomial, sum);
        }
    }

    /// Each monomial with its coefficient, the constant first.
    pub(crate) fn terms(&self) -> impl Iterator<Item = (&Monomial, &IBig)> {
        self.0.iter()
    }

    /// The same without the constant.
    pub(crate) fn variable_terms(&self) -> impl Iterator<Item = (&Monomial, &IBig)> {
        self.terms().filter(|(monomial, _)| monomial.degree() > 0)
    }

    /// Each occurrence of an unknown.
    pub(crate) fn unknowns(&self) -> impl Iterator<Item = Unknown> {
        self.0.keys().flat_map(Monomial::factors).copied()
    }

    pub(crate) fn constant_term(&self) -> IBig {
        self.0.get(&Monomial::default()).cloned().unwrap_or_default()
    }

    pub(crate) fn as_constant(&self) -> Option<IBig> {
        if self.variable_terms().next().is_none() { Some(self.constant_term()) } else { None }
    }

    pub(crate) fn degree(&self) -> usize {
        self.0.keys().map(Monomial::degree).max().unwrap_or(0)
    }

    pub(crate) fn plus(&self, constant: impl Into<IBig>) -> Polynomial {
        let mut sum = self.clone();
        sum.add_term(constant.into(), Monomial::default());
        sum
    }

    /// Gives `None` if the product would be too large.
    pub(crate) fn times(&self, other: &Polynomial) -> Option<Polynomial> {
        let monomials = self.0.len().saturating_mul(other.0.len());
        let bits = self.bits() + other.bits();
        if monomials > MOST_MONOMIALS
            || self.degree() + other.degree() > HIGHEST_DEGREE
            || bits > MOST_BITS
            || monomials.saturating_mul(bits) > MOST_BITS_IN_ALL
        {
            return None;
        }
        let mut product = Polynomial::default();
        for (first, own) in self.terms() {
            for (second, theirs) in other.terms() {
                product.add_term(
                    own * theirs,
                    Monomial::new([first.factors(), second.factors()].concat()),
                );
            }
        }
        Some(product)
    }

    /// The polynomial with `values` for its unknowns, by their numbers.
    pub(crate) fn at(&self, values: &[Polynomial]) -> Option<Polynomial> {
        let mut sum = Polynomial::default();
        for (monomial, coefficient) in self.terms() {
            let mut product = Polynomial::constant(coefficient.clone());
            for &Unknown(number) in monomial.factors() {
                product = product.times(values.get(number as usize)?)?;
            }
            sum = &sum + &product;
        }
        Some(sum)
    }

    /// q and r such that it is `divisor` · q + r, and each coefficient of r is from 0 up to below the divisor's size.
    pub(super) fn divided(&self, divisor: &IBig) -> [Polynomial; 2] {
        let mut parts = [Polynomial::default(), Polynomial::default()];
        for (monomial, coefficient) in self.terms() {
            let (quotient, remainder) = coefficient.div_rem_euclid(divisor);
            parts[0].add_term(quotient, monomial.clone());
            parts[1].add_term(remainder.into(), monomial.clone());
        }
        parts
    }

    /// How long its longest coefficient is.
    pub(super) fn bits(&self) -> usize {
        self.0.values().map(BitTest::bit_len).max().unwrap_or(0)
    }
}

impl From<Unknown> for Polynomial {
    fn from(unknown: Unknown) -> Polynomial {
        Polynomial::term(IBig::ONE, Monomial::new([unknown]))
    }
}

impl Add for &Polynomial {
    type Output = Polynomial;

    fn add(self, other: &Polynomial) -> Polynomial {
        let mut sum = self.clone();
        for (monomial, coefficient) in other.terms() {
            sum.add_term(coefficient.clone(), monomial.clone());
        }
        sum
    }
}

impl Neg for &Polynomial {
    type Output = Polynomial;

    fn neg(self) -> Polynomial {
        let mut negated = self.clone();
        for coefficient in negated.0.values_mut() {
            *coefficient = -&*coefficient;
        }
        negated
    }
}

impl Sub for &Polynomial {
    type Output = Polynomial;

    fn sub(self, other: &Polynomial) -> Polynomial {
        self + &-other
    }
}

impl Constraint {
    pub(crate) fn new(mut polynomial: Polynomial, relation: Relation) -> Constraint {
        let mut divisor = UBig::ZERO;
        for (_, coefficient) in polynomial.variable_terms() {
            divisor = divisor.gcd(coefficient.unsigned_abs());
        }
        if divisor > UBig::ONE {
            let divisor = IBig::from(divisor);
            let is_multiple = (polynomial.constant_term() % &divisor).is_zero();
            if relation == Relation::Zero && is_met(!is_multiple) {
                // This is 1 = 0, which stands for false.
                return Constraint { polynomial: Polynomial::constant(1), relation };
            }
            for coefficient in polynomial.0.values_mut() {
                *coefficient = (&*coefficient).div_euclid(&divisor);
            }
            polynomial.0.retain(|_, coefficient| !coefficient.is_zero());
        }
        Constraint { polynomial, relation }
    }

    pub(crate) fn at_least_zero(polynomial: Polynomial) -> Constraint {
        Constraint::new(polynomial, Relation::AtLeastZero)
    }

    pub(crate) fn negative(polynomial: &Polynomial) -> Constraint {
        Constraint::at_least_zero((-polynomial).plus(-1))
    }

    pub(crate) fn equal(left: &Polynomial, right: &Polynomial) -> Constraint {
        Constraint::new(left - right, Relation::Zero)
    }

    pub(crate) fn polynomial(&self) -> &Polynomial {
        &self.polynomial
    }

    pub(crate) fn relation(&self) -> Relation {
        self.relation
    }

    /// Whether it holds where its polynomial has `value`.
    pub(crate) fn allows(&self, value: &IBig) -> bool {
        match self.relation {
            Relation::AtLeastZero => *value >= IBig::ZERO,
            Relation::Zero => value.is_zero(),
        }
    }

    /// Whether it holds, if it has no unknown.
    pub(crate) fn truth(&self) -> Option<bool> {
        Some(self.allows(&self.polynomial.as_constant()?))
    }

    /// Constraints of which one holds just if this one fails.
    pub(crate) fn negation(&self) -> Vec<Constraint> {
        let mut ways = vec![Constraint::negative(&self.polynomial)];
        if self.relation == Relation::Zero {
            ways.push(Constraint::at_least_zero(self.polynomial.plus(-1)));
        }
        ways
    }
}
