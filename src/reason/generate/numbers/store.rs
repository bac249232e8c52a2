//! The conditions on numbers that one path has met, together with values that satisfy them all.

use std::ops::RangeInclusive;

use fastrand::Rng;

use super::differences::{Bound, Differences};
use super::linear::{Comparison, LARGEST, Linear, Sign, Summand, Unknown, within_limits};

/// So many steps of narrowing take about as long as a unit of work in the search or the solver.
pub(crate) const STEPS_PER_UNIT: u64 = 4;

pub(crate) struct Constraints {
    pub(super) differences: Differences,
    /// The comparisons that are no [`Bound`]s.
    pub(super) others: Vec<Comparison>,
    /// By unknown: whether an equation has given it its value for good.
    pub(super) is_fixed: Vec<bool>,
    fixed: Vec<Unknown>,
    quotients: Vec<Quotient>,
    /// How many comparisons have been assumed.
    count: usize,
}

/// Why a comparison was not assumed. The constraints must then be [undone](Constraints::undo).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Refusal {
    Contradiction,
    TooHard,
}

/// A state to go back to.
#[derive(Clone, Copy)]
pub(crate) struct Mark {
    differences: usize,
    others: usize,
    unknowns: usize,
    fixed: usize,
    quotients: usize,
    count: usize,
}

struct Quotient {
    dividend: Linear,
    divisor: i128,
    unknown: Unknown,
}

impl Constraints {
    pub(crate) fn new() -> Constraints {
        Constraints {
            differences: Differences::new(),
            others: Vec::new(),
            is_fixed: vec![true],
            fixed: Vec::new(),
            quotients: Vec::new(),
            count: 0,
        }
    }

    /// The steps that it has taken, also those that were undone.
    pub(crate) fn steps(&self) -> u64 {
        self.differences.steps
    }

    /// How many comparisons are assumed.
    pub(crate) fn count(&self) -> usize {
        self.count
    }

    /// A natural number of which nothing is known.
    pub(crate) fn unknown(&mut self) -> Unknown {
        self.is_fixed.push(false);
        self.differences.add_unknown(0)
    }

    /// The value of `sum` in the present solution.
    pub(crate) fn value(&self, sum: &Linear) -> Option<i128> {
        sum.value(|unknown| self.differences.value(unknown))
    }

    /// No solution has `unknown` outside this range.
    pub(crate) fn range(&mut self, unknown: Unknown) -> RangeInclusive<i128> {
        self.differences.range(unknown)
    }

    /// `sum`, with its value for each unknown that is fixed.
    pub(crate) fn simplified(&self, sum: &Linear) -> Option<Linear> {
        if !sum.unknowns().any(|unknown| self.is_fixed[unknown.index()]) {
            return Some(sum.clone());
        }
        let mut simplified = Linear::constant(sum.constant)?;
        for &summand @ Summand { unknown, factor } in &sum.summands {
            if self.is_fixed[unknown.index()] {
                simplified =
                    simplified.plus(factor.checked_mul(self.differences.value(unknown))?)?;
            } else {
                simplified.summands.push(summand);
            }
        }
        Some(simplified)
    }

    /// Whether `comparison` holds, if that is plain from the bounds, or if it or its negation has
    /// been assumed.
    pub(crate) fn truth(&mut self, comparison: &Comparison) -> Option<bool> {
        let holds = self.is_satisfied(comparison)?;
        let is_settled = comparison.sum.summands.is_empty()
            || if holds { self.entails(comparison) } else { self.entails(&comparison.negated()) };
        is_settled.then_some(holds)
    }

    pub(crate) fn assume(&mut self, comparison: &Comparison) -> Result<(), Refusal> {
        let sum = self.simplified(&comparison.sum).ok_or(Refusal::TooHard)?;
        let comparison = Comparison::new(sum, comparison.sign);
        let fixes_unknown = comparison.sign == Sign::Zero && comparison.sum.summands.len() == 1;
        match self.truth(&comparison) {
            Some(true) if !fixes_unknown => return Ok(()),
            Some(false) => return Err(Refusal::Contradiction),
            _ => self.count += 1,
        }
        match (Bound::of(&comparison.sum), comparison.sign) {
            (Some(bound), Sign::NotNegative) => self.assume_bound(bound)?,
            (Some(bound), Sign::Zero) => {
                self.assume_bound(bound)?;
                self.assume_bound(bound.opposite())?;
                if fixes_unknown {
                    self.is_fixed[bound.upper.index()] = true;
                    self.fixed.push(bound.upper);
                }
            }
            // A difference that is not at the end of its range is a step further in.
            (Some(bound), Sign::NotZero) if self.differences.entails(bound) => {
                self.assume_bound(bound.opposite().negated())?;
            }
            (Some(bound), Sign::NotZero) if self.differences.entails(bound.opposite()) => {
                self.assume_bound(bound.negated())?;
            }
            _ => self.others.push(comparison),
        }
        self.repair()
    }

    /// The quotient of `dividend`, which is not negative, by a positive `divisor`.
    pub(crate) fn quotient(&mut self, dividend: &Linear, divisor: i128) -> Option<Linear> {
        if let Some(constant) = dividend.as_constant() {
            return Linear::constant(constant / divisor);
        }
        self.differences.steps += self.quotients.len() as u64 / 8;
        let is_same = |known: &&Quotient| known.divisor == divisor && known.dividend == *dividend;
        if let Some(known) = self.quotients.iter().find(is_same) {
            return Some(known.unknown.into());
        }
        let value = within_limits(self.value(dividend)? / divisor)?;
        self.is_fixed.push(false);
        let unknown = self.differences.add_unknown(value);
        let remainder = dividend.clone().plus_multiple(-divisor, &unknown.into())?;
        let room = Linear::constant(divisor - 1)?.minus(&remainder)?;
        self.others.extend([remainder, room].map(|sum| Comparison::new(sum, Sign::NotNegative)));
        self.quotients.push(Quotient { dividend: dividend.clone(), divisor, unknown });
        Some(unknown.into())
    }

    /// Says that `unknown` has the value that it has in the present solution.
    pub(crate) fn present_value(&self, unknown: Unknown) -> Comparison {
        let constant = -self.differences.value(unknown);
        Comparison::new(Linear { constant, ..unknown.into() }, Sign::Zero)
    }

    /// Gives `unknown` a random value that the constraints allow. Without an upper bound, it gets
    /// up to `spread` bits.
    pub(crate) fn fix_at_random(&mut self, unknown: Unknown, spread: u32, random: &mut Rng) {
        if self.is_fixed[unknown.index()] {
            return;
        }
        let target = draw_within(self.range(unknown), spread, random);
        // A remainder or a sum may rule out the target itself, so the solver is asked only to get
        // past it.
        let distance = Linear { constant: -target, ..unknown.into() };
        let at_least = Comparison::new(distance, Sign::NotNegative);
        let at_most = at_least.above().negated();
        let is_too_low = self.differences.value(unknown) < target;
        let mark = self.mark();
        if self.assume(if is_too_low { &at_least } else { &at_most }).is_err() {
            self.undo(mark);
        }
        // The present value satisfies all that is assumed, so this cannot fail.
        _ = self.assume(&self.present_value(unknown));
    }

    pub(crate) fn mark(&self) -> Mark {
        Mark {
            differences: self.differences.mark(),
            others: self.others.len(),
            unknowns: self.is_fixed.len(),
            fixed: self.fixed.len(),
            quotients: self.quotients.len(),
            count: self.count,
        }
    }

    pub(crate) fn undo(&mut self, mark: Mark) {
        self.differences.undo(mark.differences);
        self.others.truncate(mark.others);
        for unknown in self.fixed.drain(mark.fixed..) {
            self.is_fixed[unknown.index()] = false;
        }
        self.is_fixed.truncate(mark.unknowns);
        self.quotients.truncate(mark.quotients);
        self.count = mark.count;
    }

    /// Whether the present values satisfy `comparison`, unless that overflows.
    pub(super) fn is_satisfied(&self, comparison: &Comparison) -> Option<bool> {
        Some(comparison.sign.allows(self.value(&comparison.sum)?))
    }

    fn entails(&mut self, comparison: &Comparison) -> bool {
        let differences = &mut self.differences;
        differences.steps += 1 + self.others.len() as u64 / 16;
        let by_bounds = |bound: Bound| match comparison.sign {
            Sign::NotNegative => differences.entails(bound),
            Sign::Zero => differences.entails(bound) && differences.entails(bound.opposite()),
            Sign::NotZero => {
                differences.entails(bound.negated())
                    || differences.entails(bound.opposite().negated())
            }
        };
        Bound::of(&comparison.sum).is_some_and(by_bounds) || self.others.contains(comparison)
    }

    fn assume_bound(&mut self, bound: Bound) -> Result<(), Refusal> {
        if self.differences.assume(bound) { Ok(()) } else { Err(Refusal::Contradiction) }
    }
}

/// A number in `range`. Faults gather at the ends of a range, so those come often.
fn draw_within(range: RangeInclusive<i128>, spread: u32, random: &mut Rng) -> i128 {
    let (least, greatest) = range.into_inner();
    let mut offset_of = |most_bits: u32| {
        let bits = random.u32(..=most_bits);
        random.i128(0..1 << bits)
    };
    if greatest > LARGEST {
        return least + offset_of(spread);
    }
    let width = greatest - least;
    let offset = offset_of(i128::BITS - width.leading_zeros()).min(width);
    match random.u8(..4) {
        0 => least + offset,
        1 => greatest - offset,
        _ => random.i128(least..=greatest),
    }
}
