//! The simplex method in exact integers. Verdicts rest on it, so it cannot be a solver that rounds.
//!
//! Each row says that `denominator` times a variable is its first entry, plus the others times the
//! variables of the columns. Those are 0 at the current corner, and no variable may be negative. All entries are
//! determinants, so the divisions are exact (Bareiss). The variable with the least number is always chosen, so
//! the pivots do not cycle (Bland).

use super::linear::{Linear, add_product};
use crate::budget::{Budget, GaveUp};

/// The solutions of some constraints in rationals that are not negative. There is at least one.
#[derive(Clone)]
pub(crate) struct Region {
    rows: Vec<Vec<i64>>,
    denominator: i64,
    /// The unknowns are numbered first, and then the constraints.
    of_row: Vec<usize>,
    of_column: Vec<usize>,
}

impl Region {
    /// Gives `None` if there is no solution.
    pub(crate) fn new(constraints: &[Linear], budget: &Budget) -> Result<Option<Region>, GaveUp> {
        let unknowns = constraints.iter().map(|form| form.coefficients.len()).max().unwrap_or(0);
        let row = |form: &Linear| {
            [form.constant]
                .into_iter()
                .chain((0..unknowns).map(|unknown| form.coefficient(unknown)))
                .collect()
        };
        let mut region = Region {
            rows: constraints.iter().map(row).collect(),
            denominator: 1,
            of_row: (unknowns..unknowns + constraints.len()).collect(),
            of_column: (0..unknowns).collect(),
        };
        while let Some(row) = (0..constraints.len())
            .filter(|&row| region.rows[row][0] < 0)
            .min_by_key(|&row| region.of_row[row])
        {
            let Some(column) = region.raising(&region.rows[row]) else { return Ok(None) };
            region.pivot(row, column, &mut [], budget)?;
        }
        Ok(Some(region))
    }

    /// A bound on `form` at all solutions in integers, if there is one.
    pub(crate) fn maximum(
        &mut self,
        form: &Linear,
        budget: &Budget,
    ) -> Result<Option<i64>, GaveUp> {
        budget.spend(1)?;
        let unknowns = self.of_column.len();
        if form.coefficients.iter().skip(unknowns).any(|&coefficient| coefficient > 0) {
            return Ok(None);
        }
        let mut objective = self.row_of(form)?;
        while let Some(column) = self.raising(&objective) {
            let room = |row: usize| [self.rows[row][0], self.rows[row][column + 1]].map(i128::from);
            let limiting =
                (0..self.rows.len()).filter(|&row| room(row)[1] < 0).min_by(|&first, &second| {
                    let ([a, b], [c, d]) = (room(first), room(second));
                    (a * -d, self.of_row[first]).cmp(&(c * -b, self.of_row[second]))
                });
            let Some(row) = limiting else { return Ok(None) };
            self.pivot(row, column, &mut objective, budget)?;
        }
        Ok(Some(objective[0].div_euclid(self.denominator)))
    }

    /// The same from below.
    pub(crate) fn minimum(
        &mut self,
        form: &Linear,
        budget: &Budget,
    ) -> Result<Option<i64>, GaveUp> {
        Ok(self.maximum(&Linear::default().minus(form)?, budget)?.and_then(i64::checked_neg))
    }

    fn row_of(&self, form: &Linear) -> Result<Vec<i64>, GaveUp> {
        let unknowns = self.of_column.len();
        let factor =
            |variable: usize| if variable < unknowns { form.coefficient(variable) } else { 0 };
        let own = [form.constant]
            .into_iter()
            .chain(self.of_column.iter().map(|&variable| factor(variable)));
        let mut sum: Vec<i64> = own
            .map(|entry| entry.checked_mul(self.denominator).ok_or(GaveUp))
            .collect::<Result<_, _>>()?;
        for (row, &variable) in
            self.rows.iter().zip(&self.of_row).filter(|(_, variable)| factor(**variable) != 0)
        {
            sum.iter_mut()
                .zip(row)
                .try_for_each(|(sum, &entry)| add_product(sum, factor(variable), entry))?;
        }
        Ok(sum)
    }

    /// A column whose variable makes `row` larger.
    fn raising(&self, row: &[i64]) -> Option<usize> {
        (0..self.of_column.len())
            .filter(|&column| row[column + 1] > 0)
            .min_by_key(|&column| self.of_column[column])
    }

    fn pivot(
        &mut self,
        row: usize,
        column: usize,
        objective: &mut [i64],
        budget: &Budget,
    ) -> Result<(), GaveUp> {
        budget.spend(1 + (self.rows.len() * self.of_column.len()) as u64 / 16)?;
        std::mem::swap(&mut self.of_row[row], &mut self.of_column[column]);
        let (mut solved, place) = (std::mem::take(&mut self.rows[row]), column + 1);
        let (pivot, sign) = (solved[place].checked_abs().ok_or(GaveUp)?, solved[place].signum());
        solved[place] = -self.denominator;
        solved
            .iter_mut()
            .try_for_each(|entry| entry.checked_mul(-sign).map(|turned| *entry = turned))
            .ok_or(GaveUp)?;
        for other in self
            .rows
            .iter_mut()
            .map(Vec::as_mut_slice)
            .chain([objective])
            .filter(|other| !other.is_empty())
        {
            let factor = std::mem::take(&mut other[place]);
            for (entry, &with) in other.iter_mut().zip(&solved) {
                *entry = entry.checked_mul(pivot).ok_or(GaveUp)?;
                add_product(entry, factor, with)?;
                *entry /= self.denominator;
            }
        }
        (self.rows[row], self.denominator) = (solved, pivot);
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use fastrand::Rng;
    use microlp::{ComparisonOp, Error, OptimizationDirection, Problem};

    use super::*;

    #[test]
    fn it_agrees_with_a_solver_in_floating_point() {
        let mut seen = [0; 3];
        for seed in 0..2_000 {
            let (mut rng, budget) = (Rng::with_seed(seed), Budget::for_rules(0));
            let mut form = || Linear {
                constant: rng.i64(-4..9),
                coefficients: (0..4).map(|_| rng.i64(-3..=2)).collect(),
            };
            let (objective, constraints) = (form(), Vec::from_iter((0..=seed % 6).map(|_| form())));
            let mut problem = Problem::new(OptimizationDirection::Maximize);
            let unknowns = Vec::from_iter(
                objective
                    .coefficients
                    .iter()
                    .map(|&gain| problem.add_var(gain as f64, (0.0, f64::INFINITY))),
            );
            for Linear { constant, coefficients } in &constraints {
                let terms = unknowns
                    .iter()
                    .zip(coefficients)
                    .map(|(&unknown, &factor)| (unknown, factor as f64));
                problem.add_constraint(terms, ComparisonOp::Ge, -constant as f64);
            }
            let (kind, expected) = match problem.solve() {
                Err(Error::Infeasible) => (0, None),
                Err(Error::Unbounded) => (1, Some(None)),
                solved => {
                    let best = solved.unwrap().into_solution().unwrap().objective();
                    (2, Some(Some((best + 1e-6).floor() as i64 + objective.constant)))
                }
            };
            let region = Region::new(&constraints, &budget).unwrap();
            assert_eq!(
                region.map(|mut region| region.maximum(&objective, &budget).unwrap()),
                expected,
                "seed {seed}"
            );
            seen[kind] += 1;
        }
        assert!(seen.iter().all(|&count| count > 200), "{seen:?}");
    }
}
