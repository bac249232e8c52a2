//! The unknowns of a problem. What a polynomial cannot say gets an unknown of its own, and laws that tie it down.
//!
//! So the truncated difference of x and y is an unknown u, with the laws "x − y < 0 or u = x − y" and
//! "x − y ≥ 0 or u = 0". Each definition gives an integer for all values of its operands, so its laws can always be met.

use dashu_int::IBig;

use super::polynomial::{Constraint, MOST_BITS, Polynomial, Unknown};
use crate::base::ordered::OrderedSet;
use crate::reason::kernel::logic::TermId;
use crate::reason::kernel::side_condition::is_met;

/// A power with a constant exponent up to this is multiplied out.
const HIGHEST_EXPONENT: usize = 64;

/// What an unknown stands for. Its operands have only earlier unknowns.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Definition {
    /// The number that this term is.
    Term(TermId),
    /// The argument of a function at this position.
    Parameter(usize),
    /// It is `then` if `test` is at least 0.
    Choice { test: Polynomial, then: Polynomial, otherwise: Polynomial },
    /// The Euclidean quotient, whose remainder is never negative. It is 0 if the divisor is.
    Quotient { dividend: Polynomial, divisor: Polynomial },
    /// It is 1 if the exponent is not positive.
    Power { base: Polynomial, exponent: Polynomial },
}

/// Each unknown is the place of its definition, so equal definitions give the same one.
#[derive(Clone, Debug, Default)]
pub(crate) struct Unknowns(OrderedSet<Definition>);

impl Unknowns {
    pub(crate) fn definitions(&self) -> impl Iterator<Item = (Unknown, &Definition)> {
        (0..).map(Unknown).zip(&self.0)
    }

    pub(crate) fn definition(&self, Unknown(number): Unknown) -> &Definition {
        &self.0[number as usize]
    }

    /// A polynomial for what `definition` says. It has a new unknown only where the value cannot be worked out.
    pub(crate) fn define(&mut self, definition: Definition) -> Polynomial {
        let worked_out = match &definition {
            Definition::Term(_) | Definition::Parameter(_) => None,
            Definition::Choice { test, then, otherwise } => match test.as_constant() {
                Some(test) if test < IBig::ZERO => Some(otherwise.clone()),
                Some(_) => Some(then.clone()),
                None => None,
            },
            Definition::Quotient { dividend, divisor } => {
                divisor.as_constant().map(|divisor| self.quotient_by_constant(dividend, divisor))
            }
            Definition::Power { base, exponent } => {
                exponent.as_constant().and_then(|exponent| constant_power(base, &exponent))
            }
        };
        worked_out.unwrap_or_else(|| self.add(definition))
    }

    fn add(&mut self, definition: Definition) -> Polynomial {
        Unknown(self.0.insert_full(definition).0 as u32).into()
    }

    /// Multiples of the divisor are taken out, so that (x + 2) / 2 and x / 2 have the same unknown.
    fn quotient_by_constant(&mut self, dividend: &Polynomial, divisor: IBig) -> Polynomial {
        if divisor.is_zero() {
            return Polynomial::default();
        }
        let [whole, rest] = dividend.divided(&divisor);
        if is_met(rest.as_constant().is_some()) {
            return whole;
        }
        &whole
            + &self.add(Definition::Quotient {
                dividend: rest,
                divisor: Polynomial::constant(divisor),
            })
    }

    /// Clauses that are true of `unknown`. Gives `None` if they would be too large.
    pub(super) fn laws(&self, unknown: Unknown) -> Option<Vec<Vec<Constraint>>> {
        let own = Polynomial::from(unknown);
        let at_least =
            |polynomial: &Polynomial, least: i8| Constraint::at_least_zero(polynomial.plus(-least));
        let below =
            |polynomial: &Polynomial, bound: i8| Constraint::negative(&polynomial.plus(-bound));
        Some(match self.definition(unknown) {
            Definition::Term(_) | Definition::Parameter(_) => Vec::new(),
            Definition::Choice { test, then, otherwise } => vec![
                vec![below(test, 0), Constraint::equal(&own, then)],
                vec![at_least(test, 0), Constraint::equal(&own, otherwise)],
            ],
            Definition::Quotient { dividend, divisor } => {
                let remainder = dividend - &divisor.times(&own)?;
                vec![
                    vec![
                        Constraint::equal(divisor, &Polynomial::default()),
                        at_least(&remainder, 0),
                    ],
                    vec![below(divisor, 1), at_least(&(divisor - &remainder), 1)],
                    vec![at_least(divisor, 0), below(&(divisor + &remainder), 0)],
                    holds_where_zero(divisor, Constraint::equal(&own, &Polynomial::default())),
                ]
            }
            Definition::Power { base, exponent } => vec![
                vec![at_least(exponent, 1), Constraint::equal(&own, &Polynomial::constant(1))],
                holds_where_zero(&exponent.plus(-1), Constraint::equal(&own, base)),
                vec![below(base, 0), at_least(&own, 0)],
                vec![below(base, 1), at_least(&own, 1)],
            ],
        })
    }

    /// If `first` and `second` are powers with equal bases, how they are related where their exponents are equal,
    /// or where that of the first is the next.
    pub(super) fn laws_between(
        &self,
        first: Unknown,
        second: Unknown,
    ) -> Option<Vec<Vec<Constraint>>> {
        let (
            Definition::Power { base, exponent },
            Definition::Power { base: other, exponent: lower },
        ) = (self.definition(first), self.definition(second))
        else {
            return Some(Vec::new());
        };
        let [first, second] = [first, second].map(Polynomial::from);
        let gap = exponent - lower;
        let mut same = holds_where_zero(&gap, Constraint::equal(&first, &second));
        let mut next =
            holds_where_zero(&gap.plus(-1), Constraint::equal(&first, &base.times(&second)?));
        next.push(Constraint::negative(lower));
        for law in [&mut same, &mut next] {
            law.extend(Constraint::equal(base, other).negation());
        }
        Some(vec![same, next])
    }
}

/// The clause that `polynomial` is not 0, or else `constraint` holds.
fn holds_where_zero(polynomial: &Polynomial, constraint: Constraint) -> Vec<Constraint> {
    let mut clause = Constraint::equal(polynomial, &Polynomial::default()).negation();
    clause.push(constraint);
    clause
}

/// Gives `None` if the result would be too large.
fn constant_power(base: &Polynomial, exponent: &IBig) -> Option<Polynomial> {
    let exponent = usize::try_from(exponent.max(&IBig::ZERO)).ok()?;
    if let Some(value) = base.as_constant() {
        let bits = base.bits().max(1).checked_mul(exponent)?;
        return (bits <= MOST_BITS).then(|| Polynomial::constant(value.pow(exponent)));
    }
    if exponent > HIGHEST_EXPONENT {
        return None;
    }
    (0..exponent).try_fold(Polynomial::constant(1), |power, _| power.times(base))
}
