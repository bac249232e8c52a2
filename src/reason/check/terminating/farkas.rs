//! The linear program whose solutions are the weights of a rank.
//!
//! By Farkas' lemma, an inequality follows from some constraints just if it is at least a
//! combination of them, with multipliers that are not negative. Under the constraint
//! `n - i - 1 ≥ 0`, the rank `a·i + b·n` has a lower bound if, for some multiplier `m`,
//!
//! ```text
//! a·i + b·n - m·(n - i - 1)    has no negative coefficient:    a + m ≥ 0,  b - m ≥ 0
//! ```
//!
//! The sizes are gone from that, and it is linear in the weights and the multipliers. Nothing here
//! is trusted: `ranking` checks the solution.

use dashu_int::ops::Gcd;

use super::transitions::{Location, Transition};
use crate::base::budget::{Budget, GaveUp};
use crate::base::ordered::OrderedMap;
use crate::reason::check::sizes::{Linear, Tableau};

/// A negative weight costs a little more, since the simplest rank is the one to show.
const PRICE_OF_PLUS: i64 = 10;
const PRICE_OF_MINUS: i64 = 11;
const PRICE_OF_MULTIPLIER: i64 = 0;
/// After an overflow, each coefficient of the program is cut down to this magnitude.
const LARGEST_COEFFICIENT: i64 = 100;

#[derive(Clone, Default)]
pub(super) struct LinearProgram {
    /// The price of each unknown. The cheapest solution is sought.
    prices: Vec<i64>,
    constraints: Vec<Linear>,
    /// For the number of each location, the weight of each size there and then the constant.
    weights: OrderedMap<usize, Vec<Weight>>,
}

/// A number of either sign, as the difference of two unknowns that the program keeps small.
#[derive(Clone, Copy)]
struct Weight {
    plus: usize,
    minus: usize,
}

/// An unknown of the program, times a sign, times a form in the sizes.
struct Product<'f> {
    unknown: usize,
    sign: i64,
    form: &'f Linear,
}

impl LinearProgram {
    /// Requires that `transition` makes the rank smaller by `least` or more.
    pub(super) fn require_fall(
        &mut self,
        transition: &Transition,
        least: i64,
        budget: &Budget,
    ) -> Result<(), GaveUp> {
        let one = Linear::constant(1);
        let mut sum = Vec::new();
        self.add_rank(&mut sum, 1, &transition.from, &one);
        self.add_rank(&mut sum, -1, &transition.to, &one);
        self.subtract_combination(&mut sum, &transition.constraints);
        self.require_no_negative_coefficient(&sum, budget)?;
        self.require_at_least(&sum, least, |form| form.constant)
    }

    /// Requires that the rank has some lower bound wherever `transition` is possible.
    pub(super) fn require_bound(
        &mut self,
        transition: &Transition,
        budget: &Budget,
    ) -> Result<(), GaveUp> {
        let one = Linear::constant(1);
        let mut sum = Vec::new();
        self.add_rank(&mut sum, 1, &transition.from, &one);
        self.subtract_combination(&mut sum, &transition.constraints);
        self.require_no_negative_coefficient(&sum, budget)
    }

    /// Adds `sign` times the rank at `location` to `sum`. Its constant is the weight of `one`.
    fn add_rank<'f>(
        &mut self,
        sum: &mut Vec<Product<'f>>,
        sign: i64,
        location: &'f Location,
        one: &'f Linear,
    ) {
        let forms = location.sizes.iter().chain([one]);
        for (weight, form) in self.weights_at(location).iter().zip(forms) {
            sum.push(Product { unknown: weight.plus, sign, form });
            sum.push(Product { unknown: weight.minus, sign: -sign, form });
        }
    }

    /// Subtracts each of the `constraints` from `sum`, times a new multiplier.
    fn subtract_combination<'f>(&mut self, sum: &mut Vec<Product<'f>>, constraints: &'f [Linear]) {
        for form in constraints {
            let multiplier = self.new_unknown(PRICE_OF_MULTIPLIER);
            sum.push(Product { unknown: multiplier, sign: -1, form });
        }
    }

    /// Requires that no size counts negatively in `sum`, which is then at least its constant.
    fn require_no_negative_coefficient(
        &mut self,
        sum: &[Product<'_>],
        budget: &Budget,
    ) -> Result<(), GaveUp> {
        let sizes = sum.iter().map(|product| product.form.coefficients.len()).max().unwrap_or(0);
        budget.spend((1 + sizes as u64) * (sum.len() + self.prices.len() / 64) as u64)?;
        for size in 0..sizes {
            self.require_at_least(sum, 0, |form| form.coefficient(size))?;
        }
        Ok(())
    }

    /// Requires that one `entry` of `sum`, its constant or a coefficient, is at least `least`.
    fn require_at_least(
        &mut self,
        sum: &[Product<'_>],
        least: i64,
        entry: impl Fn(&Linear) -> i64,
    ) -> Result<(), GaveUp> {
        let mut constraint = Linear::constant(-least);
        for &Product { unknown, sign, form } in sum {
            let factor = entry(form).checked_mul(sign).ok_or(GaveUp)?;
            constraint.add_unknown(factor, unknown)?;
        }
        if !constraint.is_evident() {
            self.constraints.push(constraint);
        }
        Ok(())
    }

    /// The weights at `location`, which get their unknowns when it is first met.
    fn weights_at(&mut self, location: &Location) -> &[Weight] {
        if !self.weights.contains_key(&location.number) {
            let mut weights = Vec::new();
            for _ in 0..=location.sizes.len() {
                let plus = self.new_unknown(PRICE_OF_PLUS);
                let minus = self.new_unknown(PRICE_OF_MINUS);
                weights.push(Weight { plus, minus });
            }
            self.weights.insert(location.number, weights);
        }
        &self.weights[&location.number]
    }

    fn new_unknown(&mut self, price: i64) -> usize {
        self.prices.push(price);
        self.prices.len() - 1
    }

    /// The weights of the cheapest rank at each location, in the smallest whole numbers.
    pub(super) fn solve(
        &self,
        budget: &Budget,
    ) -> Result<Option<OrderedMap<usize, Linear>>, GaveUp> {
        let Some(solution) = self.cheapest_solution(budget)? else { return Ok(None) };
        let value = |weight: &Weight| solution[weight.plus] - solution[weight.minus];
        let magnitudes = self.weights.values().flatten().map(|weight| value(weight).unsigned_abs());
        let divisor = magnitudes.filter(|&magnitude| magnitude > 0).reduce(Gcd::gcd).unwrap_or(1);
        let reduced = |weight: &Weight| value(weight) / divisor as i64;

        let mut forms = OrderedMap::default();
        for (&location, weights) in &self.weights {
            let (constant, of_sizes) = weights.split_last().expect("each rank has a constant");
            let coefficients = of_sizes.iter().map(reduced).collect();
            forms.insert(location, Linear { constant: reduced(constant), coefficients });
        }
        Ok(Some(forms))
    }

    /// A value for each unknown.
    ///
    /// Large numerals can make the simplex method overflow. Their signs mostly matter more than
    /// their sizes, and the solution is only a guess, so it is then sought again with small numbers
    /// in their place.
    fn cheapest_solution(&self, budget: &Budget) -> Result<Option<Vec<i64>>, GaveUp> {
        if let Ok(solution) = Tableau::cheapest_solution(&self.constraints, &self.prices, budget) {
            return Ok(solution);
        }
        let mut clamped = self.constraints.clone();
        for coefficient in clamped.iter_mut().flat_map(|form| &mut form.coefficients) {
            *coefficient = (*coefficient).clamp(-LARGEST_COEFFICIENT, LARGEST_COEFFICIENT);
        }
        match Tableau::cheapest_solution(&clamped, &self.prices, budget) {
            // After a second overflow, another transition may still give a rank.
            Err(GaveUp) if budget.left() > 0 => Ok(None),
            solution => solution,
        }
    }
}
