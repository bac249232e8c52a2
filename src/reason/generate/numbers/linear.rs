//! Linear sums of unknown numbers, and their comparisons with zero.
//!
//! A test makes millions of these, so they use machine words, and not the kernel's polynomials.
//! Whatever would overflow gives `None`.

use smallvec::{SmallVec, smallvec};

/// No coefficient, constant or value is larger, so that sums of many still fit.
pub(super) const LARGEST: i128 = 1 << 96;

/// A natural number that is not chosen yet.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Unknown(pub(super) u32);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Summand {
    pub(super) unknown: Unknown,
    pub(super) factor: i128,
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Linear {
    /// In the order of their unknowns. No factor is 0.
    pub(super) summands: SmallVec<[Summand; 2]>,
    pub(super) constant: i128,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Sign {
    NotNegative,
    Zero,
    NotZero,
}

/// Says that a sum has some sign. The factors have no common divisor, so two that say the same are
/// equal.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Comparison {
    pub(super) sum: Linear,
    pub(super) sign: Sign,
}

impl Unknown {
    /// It is always 0. A bound on one unknown is a bound on its difference from this one.
    pub(super) const ZERO: Unknown = Unknown(0);

    pub(super) fn index(self) -> usize {
        self.0 as usize
    }
}

pub(crate) fn within_limits(number: i128) -> Option<i128> {
    (-LARGEST..=LARGEST).contains(&number).then_some(number)
}

impl From<Unknown> for Linear {
    fn from(unknown: Unknown) -> Linear {
        Linear { summands: smallvec![Summand { unknown, factor: 1 }], constant: 0 }
    }
}

impl Linear {
    pub(crate) fn constant(constant: i128) -> Option<Linear> {
        Linear::default().plus(constant)
    }

    pub(crate) fn as_constant(&self) -> Option<i128> {
        self.summands.is_empty().then_some(self.constant)
    }

    /// How many unknowns it has.
    pub(crate) fn length(&self) -> usize {
        self.summands.len()
    }

    pub(crate) fn unknowns(&self) -> impl DoubleEndedIterator<Item = Unknown> {
        self.summands.iter().map(|summand| summand.unknown)
    }

    pub(crate) fn plus(mut self, constant: i128) -> Option<Linear> {
        self.constant = within_limits(self.constant.checked_add(constant)?)?;
        Some(self)
    }

    pub(crate) fn minus(self, other: &Linear) -> Option<Linear> {
        self.plus_multiple(-1, other)
    }

    /// This sum, plus `factor` times `other`.
    pub(crate) fn plus_multiple(mut self, factor: i128, other: &Linear) -> Option<Linear> {
        for summand in &other.summands {
            let added = within_limits(factor.checked_mul(summand.factor)?)?;
            match self.summands.binary_search_by_key(&summand.unknown, |own| own.unknown) {
                Ok(place) => {
                    let own = &mut self.summands[place];
                    own.factor = within_limits(own.factor + added)?;
                }
                Err(place) => self.summands.insert(place, Summand { factor: added, ..*summand }),
            }
        }
        self.summands.retain(|summand| summand.factor != 0);
        self.plus(factor.checked_mul(other.constant)?)
    }

    /// Its value, given that of each unknown.
    pub(super) fn value(&self, value_of: impl Fn(Unknown) -> i128) -> Option<i128> {
        self.summands.iter().try_fold(self.constant, |sum, summand| {
            sum.checked_add(summand.factor.checked_mul(value_of(summand.unknown))?)
        })
    }

    fn negate(&mut self) {
        self.constant = -self.constant;
        for summand in &mut self.summands {
            summand.factor = -summand.factor;
        }
    }
}

impl Sign {
    pub(super) fn allows(self, number: i128) -> bool {
        match self {
            Sign::NotNegative => number >= 0,
            Sign::Zero => number == 0,
            Sign::NotZero => number != 0,
        }
    }
}

impl Comparison {
    pub(crate) fn new(mut sum: Linear, sign: Sign) -> Comparison {
        let divisor = sum.summands.iter().fold(0, |divisor, summand| gcd(divisor, summand.factor));
        if divisor > 1 {
            if sign != Sign::NotNegative && sum.constant % divisor != 0 {
                // The sum is never 0, just as 1 is not.
                return Comparison { sum: Linear { constant: 1, ..Linear::default() }, sign };
            }
            sum.constant = sum.constant.div_euclid(divisor);
            for summand in &mut sum.summands {
                summand.factor /= divisor;
            }
        }
        if sign != Sign::NotNegative && sum.summands.first().is_some_and(|first| first.factor < 0) {
            sum.negate();
        }
        Comparison { sum, sign }
    }

    pub(crate) fn negated(&self) -> Comparison {
        match self.sign {
            Sign::NotNegative => self.below(),
            Sign::Zero => Comparison { sign: Sign::NotZero, ..self.clone() },
            Sign::NotZero => Comparison { sign: Sign::Zero, ..self.clone() },
        }
    }

    /// Says that the sum is positive.
    pub(super) fn above(&self) -> Comparison {
        let mut sum = self.sum.clone();
        sum.constant -= 1;
        Comparison { sum, sign: Sign::NotNegative }
    }

    /// Says that the sum is negative.
    pub(super) fn below(&self) -> Comparison {
        let mut sum = self.sum.clone();
        sum.negate();
        sum.constant -= 1;
        Comparison { sum, sign: Sign::NotNegative }
    }

    /// Whether it has one unknown, and lets that be as large as it likes. A loop that counts can go
    /// on asking such questions for ever.
    pub(crate) fn is_open_ended(&self) -> bool {
        matches!(self.sum.summands[..], [Summand { factor: 1, .. }]) && self.sign != Sign::Zero
    }
}

fn gcd(first: i128, second: i128) -> i128 {
    match second {
        0 => first.abs(),
        // This is by far the most common case, and a division of such long words is slow.
        1 | -1 => 1,
        _ => gcd(second, first % second),
    }
}
