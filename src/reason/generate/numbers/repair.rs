//! Finds new values when a comparison breaks the present ones.
//!
//! Moving one unknown at a time mostly does it. If that fails, the prover's [solver] gets the
//! constraints that are connected with the broken ones.

use dashu_int::IBig;

use super::differences::Bound;
use super::linear::{Comparison, Linear, Sign, Summand, Unknown, within_limits};
use super::store::{Constraints, Refusal, STEPS_PER_UNIT};
use crate::base::budget::StopSignal;
use crate::base::ordered::OrderedSet;
use crate::reason::kernel::arithmetic::{
    self, ArithmeticProblem, Constraint, Monomial, Polynomial, Relation,
};
use crate::reason::solver::{self, Answer};
use crate::reason::work::Work;

/// A repair may make one move for each comparison, and so many more.
const SPARE_MOVES: usize = 4;
/// What one call of the solver may cost, in its own units.
const WORK_TO_SOLVE: u64 = 10_000;

impl Constraints {
    /// Makes the values satisfy the [`others`](Self::others) too. They satisfy the bounds already.
    pub(super) fn repair(&mut self) -> Result<(), Refusal> {
        let mark = self.differences.mark();
        for attempt in 0.. {
            let Some(broken) = self.broken() else { return Ok(()) };
            let broken = self.others[broken].clone();
            let sum = self.simplified(&broken.sum).ok_or(Refusal::TooHard)?;
            let comparison = Comparison::new(sum, broken.sign);
            if self.truth(&comparison) == Some(false) {
                return Err(Refusal::Contradiction);
            }
            if attempt > SPARE_MOVES + self.others.len()
                || self.move_one(&comparison, attempt).is_none()
            {
                break;
            }
        }
        self.differences.undo(mark);
        self.solve()
    }

    /// The place of the first comparison that the values do not satisfy.
    fn broken(&mut self) -> Option<usize> {
        self.differences.steps += self.others.len() as u64 / 4;
        self.others.iter().position(|other| self.is_satisfied(other) != Some(true))
    }

    /// Moves one unknown just far enough to satisfy `comparison`. The latest comes first, as it has
    /// the fewest ties to others.
    fn move_one(&mut self, comparison: &Comparison, attempt: usize) -> Option<()> {
        let excess = self.value(&comparison.sum)?;
        for &Summand { unknown, factor } in comparison.sum.summands.iter().rev() {
            let shifts = match comparison.sign {
                Sign::NotNegative => [-excess.div_euclid(factor.abs()) * factor.signum(); 2],
                Sign::Zero if excess % factor == 0 => [-excess / factor; 2],
                Sign::Zero => continue,
                // Going down at times gets out of a corner between upper bounds.
                Sign::NotZero if attempt % 8 == 7 => [-1, 1],
                Sign::NotZero => [1, -1],
            };
            for shift in shifts {
                let target = within_limits(self.differences.value(unknown).checked_add(shift)?)?;
                let bound = Bound::at_least(unknown, target);
                let mark = self.differences.mark();
                if self.differences.satisfy(if shift > 0 { bound } else { bound.opposite() })
                    && self.is_satisfied(comparison) == Some(true)
                {
                    return Some(());
                }
                self.differences.undo(mark);
            }
        }
        None
    }

    fn solve(&mut self) -> Result<(), Refusal> {
        let (comparisons, unknowns) = self.connected().ok_or(Refusal::TooHard)?;
        let problem = ArithmeticProblem {
            clauses: comparisons.iter().map(clause).collect(),
            unknowns: arithmetic::Unknowns::default(),
            opaque: OrderedSet::default(),
            functions: OrderedSet::default(),
        };
        let mut work = Work::new(StopSignal::new());
        work.set_limit(WORK_TO_SOLVE);
        let answer = solver::solve(&problem, &mut work);
        self.differences.steps += STEPS_PER_UNIT * work.spent();
        let Answer::Unrefuted(model) = answer.map_err(|_| Refusal::TooHard)? else {
            return Err(Refusal::Contradiction);
        };
        for unknown in unknowns {
            let value = i128::try_from(model.of_monomial(&monomial(unknown))).ok();
            self.differences
                .set_value(unknown, value.and_then(within_limits).ok_or(Refusal::TooHard)?);
        }
        if self.broken().is_none() { Ok(()) } else { Err(Refusal::TooHard) }
    }

    /// The broken comparisons and all that are tied to them by unknowns that are not fixed, with
    /// those unknowns.
    fn connected(&mut self) -> Option<(Vec<Comparison>, OrderedSet<Unknown>)> {
        let mut apart = Vec::new();
        for &Bound { upper, lower, gap } in self.differences.bounds() {
            let sum = Linear::from(upper).minus(&lower.into())?.plus(-gap)?;
            apart.push(Comparison::new(self.simplified(&sum)?, Sign::NotNegative));
        }
        for other in &self.others {
            apart.push(Comparison::new(self.simplified(&other.sum)?, other.sign));
        }
        let mut connected = Vec::new();
        let mut unknowns = OrderedSet::default();
        loop {
            self.differences.steps += apart.len() as u64;
            let before = connected.len();
            apart.retain(|comparison| {
                let is_tied = comparison.sum.unknowns().any(|unknown| unknowns.contains(&unknown))
                    || self.is_satisfied(comparison) != Some(true);
                if is_tied {
                    unknowns.extend(comparison.sum.unknowns());
                    connected.push(comparison.clone());
                }
                !is_tied
            });
            if connected.len() == before {
                return Some((connected, unknowns));
            }
        }
    }
}

/// Constraints of the solver, one of which holds just if `comparison` does.
fn clause(comparison: &Comparison) -> Vec<Constraint> {
    let constraint = |sum: &Linear, relation| {
        let mut polynomial = Polynomial::constant(sum.constant);
        for summand in &sum.summands {
            polynomial.add_term(IBig::from(summand.factor), monomial(summand.unknown));
        }
        Constraint::new(polynomial, relation)
    };
    match comparison.sign {
        Sign::NotNegative => vec![constraint(&comparison.sum, Relation::AtLeastZero)],
        Sign::Zero => vec![constraint(&comparison.sum, Relation::Zero)],
        Sign::NotZero => [comparison.above(), comparison.below()]
            .map(|side| constraint(&side.sum, Relation::AtLeastZero))
            .into(),
    }
}

fn monomial(unknown: Unknown) -> Monomial {
    Monomial::new([arithmetic::Unknown(unknown.0)])
}
