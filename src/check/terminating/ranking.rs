//! Linear ranking functions. A *rank* is a weighted sum of sizes that no transition makes larger. A transition
//! that makes it smaller, and at which it has a lower bound, can occur only finitely often.
//!
//! By Farkas' lemma, an inequality follows from some constraints just if it is at least a combination of
//! them. That makes the weights the solution of a linear program. The solver computes in floating point, so its
//! answer is only a guess: it is rounded, and then [checked](Rank::settles) exactly.

use microlp::{ComparisonOp, OptimizationDirection, Problem, Variable};
use smallvec::SmallVec;

use crate::budget::{Budget, GaveUp};
use crate::ordered::OrderedMap;
use crate::sizes::{Linear, Region};

/// A step from one place to the next, which is possible where its constraints hold.
#[derive(Clone)]
pub(super) struct Transition {
    pub(super) from: Place,
    pub(super) to: Place,
    pub(super) constraints: Vec<Linear>,
    pub(super) region: Region,
}

#[derive(Clone)]
pub(super) struct Place {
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
    let mut program = Program {
        problem: Problem::new(OptimizationDirection::Minimize),
        weights: OrderedMap::default(),
        size: 0,
    };
    transitions.iter().for_each(|transition| program.require_fall(transition, 0.0));
    for chosen in transitions {
        let mut program = program.clone();
        program.require_fall(chosen, 1.0);
        program.require_bound(chosen);
        budget.spend(200 + program.size * (4 + program.size / 100))?;
        if let Some(rank) = program.solve()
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
        for Transition { from, to, region, .. } in transitions {
            let (mut region, [before, after]) =
                (region.clone(), [from, to].map(|place| self.0[&place.number].at(&place.sizes)));
            let Some(fall @ 0..) = region.minimum(&before.clone()?.minus(&after?)?, budget)? else {
                return Ok(None);
            };
            settled.push(fall > 0 && region.minimum(&before?, budget)?.is_some());
        }
        Ok(Some(settled))
    }
}

/// A number of either sign, as the difference of two that the program keeps small.
type Weight = [Variable; 2];

#[derive(Clone)]
struct Program {
    problem: Problem,
    /// For each place, the weight of each size and then the constant.
    weights: OrderedMap<usize, Vec<Weight>>,
    /// Its variables and constraints.
    size: u64,
}

impl Program {
    fn require_fall(&mut self, transition: &Transition, least: f64) {
        self.require(
            &[(&transition.from, 1), (&transition.to, -1)],
            &transition.constraints,
            Some(least),
        );
    }

    fn require_bound(&mut self, transition: &Transition) {
        self.require(&[(&transition.from, 1)], &transition.constraints, None);
    }

    /// That `constraints` give the signed sum of the ranks a lower bound, which is `least` if that is given.
    fn require(&mut self, ranks: &[(&Place, i64)], constraints: &[Linear], least: Option<f64>) {
        let mut forms: Vec<(Variable, i64, &Linear)> = Vec::new();
        let one = Linear::constant(1);
        for &(place, sign) in ranks {
            // A negative weight costs a little more, since the simplest rank is the one to show.
            let new_weight =
                |_| [1.0, 1.1].map(|cost| self.problem.add_var(cost, (0.0, f64::INFINITY)));
            let weights = self
                .weights
                .entry(place.number)
                .or_insert_with(|| (0..=place.sizes.len()).map(new_weight).collect());
            let weighed = weights.iter().zip(place.sizes.iter().chain([&one]));
            forms.extend(
                weighed
                    .flat_map(|(&[plus, minus], size)| [(plus, sign, size), (minus, -sign, size)]),
            );
        }
        forms.extend(
            constraints.iter().map(|constraint| {
                (self.problem.add_var(0.0, (0.0, f64::INFINITY)), -1, constraint)
            }),
        );
        let unknowns = forms.iter().map(|(_, _, form)| form.coefficients.len()).max().unwrap_or(0);
        self.size += (unknowns + constraints.len() + 1) as u64;
        for (unknown, least) in (0..unknowns)
            .map(|unknown| (Some(unknown), 0.0))
            .chain(least.map(|least| (None, least)))
        {
            let mut row = OrderedMap::<Variable, f64>::default();
            for &(variable, sign, form) in &forms {
                *row.entry(variable).or_default() += sign as f64
                    * unknown.map_or(form.constant, |unknown| form.coefficient(unknown)) as f64;
            }
            self.problem.add_constraint(
                row.into_iter().filter(|&(_, factor)| factor != 0.0),
                ComparisonOp::Ge,
                least,
            );
        }
    }

    /// Scaled so that the weights are nearly integers, and rounded.
    fn solve(self) -> Option<Rank> {
        const LARGEST_SCALE: u32 = 120;
        let solution = self.problem.solve().ok()?.into_solution().ok()?;
        let value = |&[plus, minus]: &Weight| solution.var_value(plus) - solution.var_value(minus);
        let values = || self.weights.values().flatten().map(value);
        let smallest = values().map(f64::abs).filter(|&weight| weight > 1e-12).fold(1.0, f64::min);
        let is_whole = |scale: &f64| {
            values().all(|weight| (weight * scale - (weight * scale).round()).abs() < 1e-5)
        };
        let scale =
            (1..=LARGEST_SCALE).map(|multiple| f64::from(multiple) / smallest).find(is_whole)?;
        let rounded = |weights: &Vec<Weight>| {
            let mut coefficients: SmallVec<_> =
                weights.iter().map(|weight| (value(weight) * scale).round() as i64).collect();
            Linear { constant: coefficients.pop().unwrap_or(0), coefficients }
        };
        Some(Rank(self.weights.iter().map(|(&place, weights)| (place, rounded(weights))).collect()))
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
        let place = |step| Place { number: 0, sizes: vec![form(step, &[1, 0]), form(0, &[0, 1])] };
        let region = Region::new(&constraints, &Budget::for_rules(0)).unwrap().unwrap();
        [Transition { from: place(0), to: place(1), constraints, region }]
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
