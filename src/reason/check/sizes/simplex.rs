//! The simplex method in exact integers. Verdicts rest on it, so it cannot be a solver that rounds.
//!
//! Each constraint gets a slack variable for its value, and no variable may be negative. A row says
//! that `denominator` times a *basic* variable is the row's first entry, plus the other entries
//! times the *nonbasic* variables. Those are 0 at the current corner. A pivot swaps one of each:
//!
//! ```text
//! s = -3 + 2x - y     s is negative at the corner x = y = 0, and raising x mends that
//! 2x = 3 + s + y      at the corner s = y = 0, all is well
//! ```
//!
//! All entries are determinants, so the divisions are exact (Bareiss). The variable with the least
//! number is always chosen, so the pivots do not cycle (Bland).

use super::linear::{Linear, add_product};
use crate::base::budget::{Budget, GaveUp};

/// The solutions of some constraints in rationals that are not negative. There is at least one.
///
/// The variables are numbered: first the unknowns, and then the slack of each constraint.
#[derive(Clone)]
pub(crate) struct Tableau {
    /// Each row has its constant, and then an entry for each column.
    rows: Vec<Vec<i64>>,
    /// The common denominator of all entries. It is positive.
    denominator: i64,
    /// The variable of each row.
    basic: Vec<usize>,
    /// The variable of each column.
    nonbasic: Vec<usize>,
}

impl Tableau {
    /// The solutions of `constraints`, or `None` if there are none.
    pub(crate) fn new(constraints: &[Linear], budget: &Budget) -> Result<Option<Tableau>, GaveUp> {
        Tableau::at_cheapest_corner(constraints, &[], budget)
    }

    /// A solution at which the unknowns cost least, times some factor that makes all its numbers
    /// whole. There is a price for each unknown, and none is negative.
    pub(crate) fn cheapest_solution(
        constraints: &[Linear],
        prices: &[i64],
        budget: &Budget,
    ) -> Result<Option<Vec<i64>>, GaveUp> {
        budget.spend((constraints.len() * prices.len()) as u64 / 64)?;
        let Some(tableau) = Tableau::at_cheapest_corner(constraints, prices, budget)? else {
            return Ok(None);
        };
        let mut solution = vec![0; prices.len()];
        for (row, &variable) in tableau.rows.iter().zip(&tableau.basic) {
            if variable < prices.len() {
                solution[variable] = row[0];
            }
        }
        Ok(Some(solution))
    }

    /// The dual simplex method. It starts where all unknowns are 0, which costs least, and mends
    /// one violated constraint after another as cheaply as it can.
    fn at_cheapest_corner(
        constraints: &[Linear],
        prices: &[i64],
        budget: &Budget,
    ) -> Result<Option<Tableau>, GaveUp> {
        let lengths = constraints.iter().map(|form| form.coefficients.len());
        let unknowns = lengths.fold(prices.len(), usize::max);
        let padded = |constant: i64, coefficients: &[i64]| {
            let mut row = vec![0; 1 + unknowns];
            row[0] = constant;
            row[1..=coefficients.len()].copy_from_slice(coefficients);
            row
        };
        let mut tableau = Tableau {
            rows: constraints
                .iter()
                .map(|form| padded(form.constant, &form.coefficients))
                .collect(),
            denominator: 1,
            basic: (unknowns..unknowns + constraints.len()).collect(),
            nonbasic: (0..unknowns).collect(),
        };
        let mut cost = padded(0, prices);
        while let Some(row) = tableau.violated_row() {
            let Some(column) = tableau.cheapest_raising(row, &cost) else { return Ok(None) };
            tableau.pivot(row, column, &mut cost, budget)?;
        }
        Ok(Some(tableau))
    }

    /// A row whose variable is negative at the current corner.
    fn violated_row(&self) -> Option<usize> {
        let violated = (0..self.rows.len()).filter(|&row| self.rows[row][0] < 0);
        violated.min_by_key(|&row| self.basic[row])
    }

    /// The dual ratio test: the column whose variable makes `row` larger at the least `cost`.
    fn cheapest_raising(&self, row: usize, cost: &[i64]) -> Option<usize> {
        let gain = |column: usize| i128::from(self.rows[row][column + 1]);
        let price = |column: usize| i128::from(cost[column + 1]);
        let raising = (0..self.nonbasic.len()).filter(|&column| gain(column) > 0);
        raising.min_by(|&first, &second| {
            let by_ratio = (price(first) * gain(second)).cmp(&(price(second) * gain(first)));
            by_ratio.then(self.nonbasic[first].cmp(&self.nonbasic[second]))
        })
    }

    /// An upper bound on `form` at all solutions in integers, if there is one. It is the maximum
    /// over the rationals, rounded down, and the primal simplex method moves the tableau there.
    pub(crate) fn maximum(
        &mut self,
        form: &Linear,
        budget: &Budget,
    ) -> Result<Option<i64>, GaveUp> {
        budget.spend(1)?;
        // An unknown that the tableau lacks is in no constraint, and so has no upper bound.
        let mut unconstrained = form.coefficients.iter().skip(self.nonbasic.len());
        if unconstrained.any(|&coefficient| coefficient > 0) {
            return Ok(None);
        }
        let mut objective = self.row_of(form)?;
        while let Some(column) = self.raising(&objective) {
            let Some(row) = self.limiting_row(column) else { return Ok(None) };
            self.pivot(row, column, &mut objective, budget)?;
        }
        Ok(Some(objective[0].div_euclid(self.denominator)))
    }

    /// A lower bound on `form` at all solutions in integers, if there is one.
    pub(crate) fn minimum(
        &mut self,
        form: &Linear,
        budget: &Budget,
    ) -> Result<Option<i64>, GaveUp> {
        let negation = Linear::default().minus(form)?;
        let most = self.maximum(&negation, budget)?;
        Ok(most.and_then(i64::checked_neg))
    }

    /// `form` as a row: in the nonbasic variables, and times the denominator.
    fn row_of(&self, form: &Linear) -> Result<Vec<i64>, GaveUp> {
        let unknowns = self.nonbasic.len();
        let coefficient =
            |variable: usize| if variable < unknowns { form.coefficient(variable) } else { 0 };
        let scaled = |entry: i64| entry.checked_mul(self.denominator).ok_or(GaveUp);
        let mut sum = Vec::with_capacity(1 + unknowns);
        sum.push(scaled(form.constant)?);
        for &variable in &self.nonbasic {
            sum.push(scaled(coefficient(variable))?);
        }
        for (row, &variable) in self.rows.iter().zip(&self.basic) {
            let factor = coefficient(variable);
            if factor != 0 {
                for (total, &entry) in sum.iter_mut().zip(row) {
                    add_product(total, factor, entry)?;
                }
            }
        }
        Ok(sum)
    }

    /// A column whose variable makes `objective` larger.
    fn raising(&self, objective: &[i64]) -> Option<usize> {
        let raising = (0..self.nonbasic.len()).filter(|&column| objective[column + 1] > 0);
        raising.min_by_key(|&column| self.nonbasic[column])
    }

    /// The ratio test: the row whose variable is the first to reach 0 as that of `column` rises.
    fn limiting_row(&self, column: usize) -> Option<usize> {
        let value = |row: usize| i128::from(self.rows[row][0]);
        let loss = |row: usize| -i128::from(self.rows[row][column + 1]);
        let falling = (0..self.rows.len()).filter(|&row| loss(row) > 0);
        falling.min_by(|&first, &second| {
            let by_ratio = (value(first) * loss(second)).cmp(&(value(second) * loss(first)));
            by_ratio.then(self.basic[first].cmp(&self.basic[second]))
        })
    }

    /// Swaps the variables of `row` and `column`. The row is solved for the variable of the column,
    /// and that is substituted in the other rows and in the `objective`.
    fn pivot(
        &mut self,
        row: usize,
        column: usize,
        objective: &mut [i64],
        budget: &Budget,
    ) -> Result<(), GaveUp> {
        std::mem::swap(&mut self.basic[row], &mut self.nonbasic[column]);
        let place = column + 1;
        let denominator = self.denominator;

        let mut solved = std::mem::take(&mut self.rows[row]);
        let pivot = solved[place].checked_abs().ok_or(GaveUp)?;
        let sign = solved[place].signum();
        solved[place] = -denominator;
        for entry in &mut solved {
            *entry = entry.checked_mul(-sign).ok_or(GaveUp)?;
        }

        let nonzero: Vec<usize> = (0..solved.len()).filter(|&index| solved[index] != 0).collect();
        let mut work = solved.len() + self.rows.len();
        for other in self.rows.iter_mut().map(Vec::as_mut_slice).chain([objective]) {
            // The solved row has been taken out, which leaves an empty one.
            if other.is_empty() {
                continue;
            }
            let factor = std::mem::take(&mut other[place]);
            let substituted = |entry: i64, index: usize| {
                sum_divided([entry, pivot], [factor, solved[index]], denominator)
            };
            // Most entries are 0 and most pivots keep the denominator, and then few entries change.
            if pivot != denominator {
                for (index, entry) in other.iter_mut().enumerate() {
                    *entry = substituted(*entry, index)?;
                }
                work += solved.len();
            } else if factor != 0 {
                for &index in &nonzero {
                    other[index] = substituted(other[index], index)?;
                }
                work += nonzero.len();
            }
        }
        self.rows[row] = solved;
        self.denominator = pivot;
        budget.spend(1 + work as u64 / 16)
    }
}

/// `(a·b + c·d) / divisor`. The products may be too large for a word where the quotient is not.
fn sum_divided([a, b]: [i64; 2], [c, d]: [i64; 2], divisor: i64) -> Result<i64, GaveUp> {
    let product = |x: i64, y: i64| i128::from(x) * i128::from(y);
    let sum = product(a, b).checked_add(product(c, d)).ok_or(GaveUp)?;
    // Dividing a word is much faster, and nearly always enough.
    match i64::try_from(sum) {
        Ok(sum) => Ok(sum / divisor),
        Err(_) => i64::try_from(sum / i128::from(divisor)).map_err(|_| GaveUp),
    }
}

#[cfg(test)]
mod tests {
    use fastrand::Rng;

    use super::*;

    const UNKNOWNS: usize = 3;

    /// Fourier and Motzkin's elimination: what the `constraints` say of the unknown after the
    /// [`UNKNOWNS`].
    fn projected(mut constraints: Vec<Linear>) -> Vec<Linear> {
        for unknown in 0..UNKNOWNS {
            let mut is_not_negative = Linear::default();
            is_not_negative.add_unknown(1, unknown).unwrap();
            constraints.push(is_not_negative);
            let with_sign = |sign| {
                constraints.iter().filter(move |form| form.coefficient(unknown).signum() == sign)
            };
            let mut left = Vec::from_iter(with_sign(0).cloned());
            for lower in with_sign(1) {
                for upper in with_sign(-1) {
                    let mut sum = Linear::default();
                    sum.add(-upper.coefficient(unknown), lower).unwrap();
                    sum.add(lower.coefficient(unknown), upper).unwrap();
                    left.push(sum);
                }
            }
            constraints = left;
        }
        constraints
    }

    /// Gives `None` if there is no solution, and infinity if there is no bound.
    fn maximum_by_elimination(objective: &Linear, constraints: &[Linear]) -> Option<f64> {
        let mut is_reached = objective.clone();
        is_reached.add_unknown(-1, UNKNOWNS).unwrap();
        let mut maximum = f64::INFINITY;
        for form in projected([constraints, &[is_reached]].concat()) {
            match form.coefficient(UNKNOWNS) {
                0 if form.constant < 0 => return None,
                0 => {}
                factor => maximum = maximum.min(form.constant as f64 / -factor as f64),
            }
        }
        Some(maximum)
    }

    fn random_forms(seed: u64) -> Vec<Linear> {
        let mut rng = Rng::with_seed(seed);
        let form = |_| Linear {
            constant: rng.i64(-4..9),
            coefficients: (0..UNKNOWNS).map(|_| rng.i64(-3..=2)).collect(),
        };
        (0..2 + seed % 5).map(form).collect()
    }

    #[test]
    fn the_maximum_agrees_with_elimination() {
        let mut seen = [0; 3];
        for seed in 0..2_000 {
            let budget = Budget::for_rules(0);
            let forms = random_forms(seed);
            let (objective, constraints) = forms.split_first().unwrap();
            let (kind, expected) = match maximum_by_elimination(objective, constraints) {
                None => (0, None),
                Some(f64::INFINITY) => (1, Some(None)),
                Some(best) => (2, Some(Some(best.floor() as i64))),
            };
            let tableau = Tableau::new(constraints, &budget).unwrap();
            let found = tableau.map(|mut tableau| tableau.maximum(objective, &budget).unwrap());
            assert_eq!(found, expected, "seed {seed}");
            seen[kind] += 1;
        }
        assert!(seen.iter().all(|&count| count > 200), "{seen:?}");
    }

    #[test]
    fn the_cheapest_corner_agrees_with_elimination() {
        let prices = [1, 0, 3];
        let gain =
            Linear { constant: 0, coefficients: prices.iter().map(|price| -price).collect() };
        for seed in 0..2_000 {
            let constraints = random_forms(seed);
            let budget = Budget::for_rules(0);
            let tableau = Tableau::at_cheapest_corner(&constraints, &prices, &budget).unwrap();
            let found = tableau.map(|tableau| {
                tableau.row_of(&gain).unwrap()[0] as f64 / tableau.denominator as f64
            });
            assert_eq!(found, maximum_by_elimination(&gain, &constraints), "seed {seed}");
        }
    }
}
