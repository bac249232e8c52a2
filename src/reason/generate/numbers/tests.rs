//! Random comparisons of three small numbers, held against all their values.

use fastrand::Rng;

use super::linear::LARGEST;
use super::{Comparison, Constraints, Linear, Refusal, Sign, Unknown};

const GREATEST: i128 = 6;

/// The values of the three numbers, and then of each quotient.
type Point = Vec<i128>;

struct Case {
    constraints: Constraints,
    unknowns: Vec<Unknown>,
    /// All the solutions of what has been assumed.
    solutions: Vec<Point>,
    random: Rng,
}

fn value_at(sum: &Linear, point: &Point) -> i128 {
    sum.value(|unknown| point[unknown.index() - 1]).unwrap()
}

fn holds_at(comparison: &Comparison, point: &Point) -> bool {
    comparison.sign.allows(value_at(&comparison.sum, point))
}

fn at_most(unknown: Unknown, greatest: i128) -> Comparison {
    let room = Linear::constant(greatest).unwrap().minus(&unknown.into()).unwrap();
    Comparison::new(room, Sign::NotNegative)
}

impl Case {
    fn new(seed: u64) -> Case {
        let mut constraints = Constraints::new();
        let unknowns = Vec::from_iter((0..3).map(|_| constraints.unknown()));
        let mut solutions = vec![Point::new()];
        for &unknown in &unknowns {
            constraints.assume(&at_most(unknown, GREATEST)).unwrap();
            let extended = |point: &Point| {
                Vec::from_iter((0..=GREATEST).map(|value| [&point[..], &[value]].concat()))
            };
            solutions = solutions.iter().flat_map(extended).collect();
        }
        Case { constraints, unknowns, solutions, random: Rng::with_seed(seed) }
    }

    /// Most are differences, as they are in a test.
    fn sum(&mut self) -> Linear {
        let mut sum = Linear::constant(self.random.i128(-4..=4)).unwrap();
        let factors = match self.random.u8(..4) {
            0 => vec![self.random.i128(-3..=3), self.random.i128(-3..=3), 1],
            1 => vec![self.random.choice([1, -1]).unwrap()],
            _ => vec![1, -1],
        };
        for factor in factors {
            let unknown = *self.random.choice(&self.unknowns).unwrap();
            sum = sum.plus_multiple(factor, &unknown.into()).unwrap();
        }
        sum
    }

    fn add_quotient(&mut self) {
        let dividend = Linear::from(self.unknowns[self.random.usize(..3)])
            .plus(self.random.i128(0..3))
            .unwrap();
        let divisor = self.random.i128(1..4);
        let quotient =
            self.constraints.quotient(&dividend, divisor).unwrap().unknowns().next().unwrap();
        if !self.unknowns.contains(&quotient) {
            self.unknowns.push(quotient);
            for point in &mut self.solutions {
                point.push(value_at(&dividend, point) / divisor);
            }
        }
    }

    /// Gives whether it was refused.
    fn add_comparison(&mut self) -> bool {
        let sum = self.sum();
        let sign = self
            .random
            .choice([Sign::NotNegative, Sign::NotNegative, Sign::NotZero, Sign::Zero])
            .unwrap();
        let comparison = Comparison::new(sum.clone(), sign);
        let mut left = self.solutions.clone();
        left.retain(|point| sign.allows(value_at(&sum, point)));
        assert!(
            self.solutions
                .iter()
                .all(|point| holds_at(&comparison.negated(), point) != left.contains(point))
        );
        match self.constraints.truth(&comparison) {
            Some(true) => assert_eq!(left, self.solutions),
            Some(false) => assert!(left.is_empty()),
            None => {}
        }
        let mark = self.constraints.mark();
        let outcome = self.constraints.assume(&comparison);
        assert_eq!(outcome, if left.is_empty() { Err(Refusal::Contradiction) } else { Ok(()) });
        match outcome {
            Ok(()) => self.solutions = left,
            Err(_) => self.constraints.undo(mark),
        }
        outcome.is_err()
    }

    fn assert_solved(&mut self) {
        let value = |&unknown: &Unknown| self.constraints.value(&unknown.into()).unwrap();
        assert!(self.solutions.contains(&self.unknowns.iter().map(value).collect()));
        for (place, &unknown) in self.unknowns.iter().enumerate() {
            let range = self.constraints.range(unknown);
            assert!(self.solutions.iter().all(|point| range.contains(&point[place])));
        }
    }
}

#[test]
fn the_store_has_a_solution_just_if_there_is_one() {
    let mut refused = 0;
    for seed in 0..300 {
        let mut case = Case::new(seed);
        for _ in 0..10 {
            if case.random.u8(..8) == 0 {
                case.add_quotient();
            } else {
                refused += u32::from(case.add_comparison());
            }
            case.assert_solved();
        }
        for unknown in case.unknowns.clone() {
            case.constraints.fix_at_random(unknown, 4, &mut case.random);
            let fixed = case.constraints.present_value(unknown);
            case.solutions.retain(|point| holds_at(&fixed, point));
            case.assert_solved();
        }
    }
    assert!(refused > 300, "{refused}");
}

#[test]
fn random_values_reach_both_ends_of_a_wide_range() {
    let mut constraints = Constraints::new();
    let unknown = constraints.unknown();
    constraints.assume(&at_most(unknown, 65_535)).unwrap();
    let mut random = Rng::with_seed(0);
    let draw = |_| {
        let mark = constraints.mark();
        constraints.fix_at_random(unknown, 0, &mut random);
        let value = constraints.value(&unknown.into()).unwrap();
        constraints.undo(mark);
        value
    };
    let values = Vec::from_iter((0..200).map(draw));
    assert!(values.contains(&0) && values.contains(&65_535));
    assert!(values.iter().any(|value| (20_000..45_000).contains(value)));
}

#[test]
fn what_would_overflow_is_refused() {
    let largest = Linear::constant(LARGEST).unwrap();
    assert_eq!(largest.clone().plus(1), None);
    assert_eq!(Linear::default().plus_multiple(LARGEST, &largest), None);
}
