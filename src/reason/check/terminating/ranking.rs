//! Linear ranking functions. A *rank* is a weighted sum of sizes that no transition makes larger. A transition
//! that makes it smaller, and at which it has a lower bound, can occur only finitely often.
//!
//! By Farkas' lemma, an inequality follows from some constraints just if it is at least a combination of
//! them. That makes the weights the solution of a linear program. Its answer is only taken as a guess, and is
//! [checked](Rank::settles) against each transition.

use dashu_int::ops::Gcd;
use smallvec::SmallVec;

use crate::base::budget::{Budget, GaveUp};
use crate::base::ordered::OrderedMap;
use crate::reason::check::sizes::{Linear, Tableau};

/// A step from one place to the next, which is possible where its constraints hold.
#[derive(Clone)]
pub(super) struct Transition {
    pub(super) from: Location,
    pub(super) to: Location,
    pub(super) constraints: Vec<Linear>,
    pub(super) tableau: Tableau,
}

#[derive(Clone)]
pub(super) struct Location {
    pub(super) number: usize,
    /// What a rank may weigh there.
    pub(super) sizes: Vec<Linear>,
}

/// The weights at each place.
pub(super) struct Rank(pub(super) OrderedMap<usize, Linear>);

/// A rank, and for each transition whether that settles it. It settles at least one.
pub(super) fn find(
    transitions: &[Transition],
    budget: &Budget,
) -> Result<Option<(Rank, Vec<bool>)>, GaveUp> {
    let mut program = LinearProgram::default();
    for transition in transitions {
        program.require_fall(transition, 0, budget)?;
    }
    for chosen in transitions {
        let mut program = program.clone();
        program.require_fall(chosen, 1, budget)?;
        program.require_bound(chosen, budget)?;
        if let Some(rank) = program.solve(budget)?
            && let Some(settled) =
                rank.settles(transitions, budget)?.filter(|settled| settled.contains(&true))
        {
            return Ok(Some((rank, settled)));
        }
    }
    Ok(None)
}

impl Rank {
    /// Gives `None` if it is no rank.
    fn settles(
        &self,
        transitions: &[Transition],
        budget: &Budget,
    ) -> Result<Option<Vec<bool>>, GaveUp> {
        let mut settled = Vec::new();
        for Transition { from, to, tableau, .. } in transitions {
            let (mut tableau, [before, after]) =
                (tableau.clone(), [from, to].map(|place| self.0[&place.number].at(&place.sizes)));
            let Some(fall @ 0..) = tableau.minimum(&before.clone()?.minus(&after?)?, budget)?
            else {
                return Ok(None);
            };
            settled.push(fall > 0 && tableau.minimum(&before?, budget)?.is_some());
        }
        Ok(Some(settled))
    }
}

/// A number of either sign, as the difference of two unknowns that the program keeps small.
#[derive(Clone, Copy)]
struct Weight {
    plus: usize,
    minus: usize,
}

/// A negative weight costs a little more, since the simplest rank is the one to show.
const PRICE_OF_PLUS: i64 = 10;
const PRICE_OF_MINUS: i64 = 11;

#[derive(Clone, Default)]
struct LinearProgram {
    /// The price of each unknown.
    prices: Vec<i64>,
    constraints: Vec<Linear>,
    /// For each place, the weight of each size and then the constant.
    weights: OrderedMap<usize, Vec<Weight>>,
}

/// An unknown of the program, times a sign, times a form over the sizes.
struct Product<'f> {
    unknown: usize,
    sign: i64,
    form: &'f Linear,
}

impl LinearProgram {
    fn require_fall(
        &mut self,
        transition: &Transition,
        least: i64,
        budget: &Budget,
    ) -> Result<(), GaveUp> {
        let ranks = [(&transition.from, 1), (&transition.to, -1)];
        self.require(&ranks, &transition.constraints, Some(least), budget)
    }

    fn require_bound(&mut self, transition: &Transition, budget: &Budget) -> Result<(), GaveUp> {
        self.require(&[(&transition.from, 1)], &transition.constraints, None, budget)
    }

    /// That `constraints` give the signed sum of the ranks a lower bound, which is `least` if that is given.
    fn require(
        &mut self,
        ranks: &[(&Location, i64)],
        constraints: &[Linear],
        least: Option<i64>,
        budget: &Budget,
    ) -> Result<(), GaveUp> {
        let one = Linear::constant(1);
        let mut products = Vec::new();
        for &(place, sign) in ranks {
            let forms = place.sizes.iter().chain([&one]);
            for (Weight { plus, minus }, form) in self.weights_at(place).into_iter().zip(forms) {
                products.push(Product { unknown: plus, sign, form });
                products.push(Product { unknown: minus, sign: -sign, form });
            }
        }
        for form in constraints {
            products.push(Product { unknown: self.new_unknown(0), sign: -1, form });
        }
        let sizes =
            products.iter().map(|product| product.form.coefficients.len()).max().unwrap_or(0);
        budget.spend((1 + sizes as u64) * (products.len() + self.prices.len() / 64) as u64)?;
        for size in 0..sizes {
            self.require_sum(&products, 0, |form| form.coefficient(size))?;
        }
        least.map_or(Ok(()), |least| self.require_sum(&products, least, |form| form.constant))
    }

    /// That one `part` of the sum of the `products` is at least `least`.
    fn require_sum(
        &mut self,
        products: &[Product<'_>],
        least: i64,
        part: impl Fn(&Linear) -> i64,
    ) -> Result<(), GaveUp> {
        let mut constraint = Linear::constant(-least);
        for &Product { unknown, sign, form } in products {
            constraint.add_unknown(part(form).checked_mul(sign).ok_or(GaveUp)?, unknown)?;
        }
        if !constraint.is_evident() {
            self.constraints.push(constraint);
        }
        Ok(())
    }

    fn weights_at(&mut self, place: &Location) -> Vec<Weight> {
        if !self.weights.contains_key(&place.number) {
            let weight = |_| Weight {
                plus: self.new_unknown(PRICE_OF_PLUS),
                minus: self.new_unknown(PRICE_OF_MINUS),
            };
            let weights = (0..=place.sizes.len()).map(weight).collect();
            self.weights.insert(place.number, weights);
        }
        self.weights[&place.number].clone()
    }

    fn new_unknown(&mut self, price: i64) -> usize {
        self.prices.push(price);
        self.prices.len() - 1
    }

    /// Large numerals can make the simplex method overflow. Their signs mostly matter more than their
    /// sizes, and the solution is only a guess, so it is then sought again with small numbers in their place.
    fn solution(&self, budget: &Budget) -> Result<Option<Vec<i64>>, GaveUp> {
        const LARGEST_COEFFICIENT: i64 = 100;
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

    /// The cheapest rank, in the smallest whole numbers.
    fn solve(self, budget: &Budget) -> Result<Option<Rank>, GaveUp> {
        let Some(solution) = self.solution(budget)? else { return Ok(None) };
        let value = |weight: &Weight| solution[weight.plus] - solution[weight.minus];
        let magnitudes = self.weights.values().flatten().map(|weight| value(weight).unsigned_abs());
        let divisor = magnitudes.filter(|&magnitude| magnitude > 0).reduce(Gcd::gcd).unwrap_or(1);
        let reduced = |weights: &Vec<Weight>| {
            let mut coefficients: SmallVec<_> =
                weights.iter().map(|weight| value(weight) / divisor as i64).collect();
            Linear { constant: coefficients.pop().unwrap_or(0), coefficients }
        };
        Ok(Some(Rank(
            self.weights.iter().map(|(&place, weights)| (place, reduced(weights))).collect(),
        )))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn form(constant: i64, coefficients: &[i64]) -> Linear {
        Linear { constant, coefficients: coefficients.into() }
    }

    /// From i and n to i + 1 and n.
    fn counting_up(constraints: Vec<Linear>) -> [Transition; 1] {
        let place =
            |step| Location { number: 0, sizes: vec![form(step, &[1, 0]), form(0, &[0, 1])] };
        let tableau = Tableau::new(&constraints, &Budget::for_rules(0)).unwrap().unwrap();
        [Transition { from: place(0), to: place(1), constraints, tableau }]
    }

    #[test]
    fn a_guess_is_believed_only_if_it_falls_and_is_bounded() {
        let budget = Budget::for_rules(0);
        let settles = |weights, transitions: &[Transition]| {
            Rank([(0, form(0, weights))].into_iter().collect())
                .settles(transitions, &budget)
                .unwrap()
        };
        let (guarded, unguarded) = (counting_up(vec![form(-1, &[-1, 1])]), counting_up(Vec::new()));
        assert_eq!(settles(&[-1, 1], &guarded), Some(vec![true]));
        assert_eq!(settles(&[-1, 1], &unguarded), Some(vec![false]));
        assert_eq!(settles(&[0, 1], &guarded), Some(vec![false]));
        assert_eq!(settles(&[1, 0], &guarded), None);
        assert_eq!(find(&guarded, &budget).unwrap().unwrap().0.0[&0], form(0, &[-1, 1]));
        assert!(find(&unguarded, &budget).unwrap().is_none());
    }
}
