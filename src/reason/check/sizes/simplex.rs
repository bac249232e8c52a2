//! The simplex method in exact integers. Verdicts rest on it, so it cannot be a solver that rounds.
//!
//! Each row says that `denominator` times a variable is its first entry, plus the others times the
//! variables of the columns. Those are 0 at the current corner, and no variable may be negative. All entries are
//! determinants, so the divisions are exact (Bareiss). The variable with the least number is always chosen, so
//! the pivots do not cycle (Bland).

use super::linear::{Linear, add_product};
use crate::base::budget::{Budget, GaveUp};

/// The solutions of some constraints in rationals that are not negative. There is at least one.
#[derive(Clone)]
pub(crate) struct Tableau {
    rows: Vec<Vec<i64>>,
    denominator: i64,
    /// The unknowns are numbered first, and then the constraints.
    basic: Vec<usize>,
    nonbasic: Vec<usize>,
}

impl Tableau {
    /// Gives `None` if there is no solution.
    pub(crate) fn new(constraints: &[Linear], budget: &Budget) -> Result<Option<Tableau>, GaveUp> {
        Tableau::at_cheapest_corner(constraints, &[], budget)
    }

    /// A solution at which the unknowns cost least, times some factor that makes all its numbers whole.
    /// There is a price for each unknown, and none is negative.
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

    /// The dual simplex method: it starts where all unknowns are 0, and mends one constraint after another as cheaply as it can.
    fn at_cheapest_corner(
        constraints: &[Linear],
        prices: &[i64],
        budget: &Budget,
    ) -> Result<Option<Tableau>, GaveUp> {
        let lengths = constraints.iter().map(|form| form.coefficients.len());
        let unknowns = lengths.fold(prices.len(), usize::max);
        let row = |constant: i64, coefficients: &[i64]| {
            let mut row = vec![0; 1 + unknowns];
            row[0] = constant;
            row[1..=coefficients.len()].copy_from_slice(coefficients);
            row
        };
        let mut tableau = Tableau {
            rows: constraints.iter().map(|form| row(form.constant, &form.coefficients)).collect(),
            denominator: 1,
            basic: (unknowns..unknowns + constraints.len()).collect(),
            nonbasic: (0..unknowns).collect(),
        };
        let mut cost = row(0, prices);
        while let Some(broken) = (0..constraints.len())
            .filter(|&row| tableau.rows[row][0] < 0)
            .min_by_key(|&row| tableau.basic[row])
        {
            let Some(column) = tableau.cheapest_raising(broken, &cost) else { return Ok(None) };
            tableau.pivot(broken, column, &mut cost, budget)?;
        }
        Ok(Some(tableau))
    }

    /// The column whose variable makes `row` larger at the least `cost`.
    fn cheapest_raising(&self, row: usize, cost: &[i64]) -> Option<usize> {
        let gain = |column: usize| i128::from(self.rows[row][column + 1]);
        let price = |column: usize| i128::from(cost[column + 1]);
        let raising = (0..self.nonbasic.len()).filter(|&column| gain(column) > 0);
        raising.min_by(|&first, &second| {
            let by_price = (price(first) * gain(second)).cmp(&(price(second) * gain(first)));
            by_price.then(self.nonbasic[first].cmp(&self.nonbasic[second]))
        })
    }

    /// A bound on `form` at all solutions in integers, if there is one.
    pub(crate) fn maximum(
        &mut self,
        form: &Linear,
        budget: &Budget,
    ) -> Result<Option<i64>, GaveUp> {
        budget.spend(1)?;
        let unknowns = self.nonbasic.len();
        if form.coefficients.iter().skip(unknowns).any(|&coefficient| coefficient > 0) {
            return Ok(None);
        }
        let mut objective = self.row_of(form)?;
        while let Some(column) = self.raising(&objective) {
            let room = |row: usize| [self.rows[row][0], self.rows[row][column + 1]].map(i128::from);
            let limiting =
                (0..self.rows.len()).filter(|&row| room(row)[1] < 0).min_by(|&first, &second| {
                    let ([a, b], [c, d]) = (room(first), room(second));
                    (a * -d, self.basic[first]).cmp(&(c * -b, self.basic[second]))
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
        let unknowns = self.nonbasic.len();
        let factor =
            |variable: usize| if variable < unknowns { form.coefficient(variable) } else { 0 };
        let own = [form.constant]
            .into_iter()
            .chain(self.nonbasic.iter().map(|&variable| factor(variable)));
        let mut sum: Vec<i64> = own
            .map(|entry| entry.checked_mul(self.denominator).ok_or(GaveUp))
            .collect::<Result<_, _>>()?;
        for (row, &variable) in
            self.rows.iter().zip(&self.basic).filter(|(_, variable)| factor(**variable) != 0)
        {
            sum.iter_mut()
                .zip(row)
                .try_for_each(|(sum, &entry)| add_product(sum, factor(variable), entry))?;
        }
        Ok(sum)
    }

    /// A column whose variable makes `row` larger.
    fn raising(&self, row: &[i64]) -> Option<usize> {
        (0..self.nonbasic.len())
            .filter(|&column| row[column + 1] > 0)
            .min_by_key(|&column| self.nonbasic[column])
    }

    fn pivot(
        &mut self,
        row: usize,
        column: usize,
        objective: &mut [i64],
        budget: &Budget,
    ) -> Result<(), GaveUp> {
        std::mem::swap(&mut self.basic[row], &mut self.nonbasic[column]);
        let mut solved = std::mem::take(&mut self.rows[row]);
        let place = column + 1;
        let pivot = solved[place].checked_abs().ok_or(GaveUp)?;
        let sign = solved[place].signum();
        solved[place] = -self.denominator;
        for entry in &mut solved {
            *entry = entry.checked_mul(-sign).ok_or(GaveUp)?;
        }
        let used = Vec::from_iter((0..solved.len()).filter(|&index| solved[index] != 0));
        let mut work = solved.len() + self.rows.len();
        let others = self.rows.iter_mut().map(Vec::as_mut_slice).chain([objective]);
        for other in others.filter(|other| !other.is_empty()) {
            let factor = std::mem::take(&mut other[place]);
            let mut update = |index: usize| {
                let products = [[other[index], pivot], [factor, solved[index]]];
                other[index] = sum_divided(products, self.denominator)?;
                Ok(())
            };
            // Most entries are 0 and most pivots are 1, and then few entries change.
            if pivot != self.denominator {
                (0..solved.len()).try_for_each(update)?;
                work += solved.len();
            } else if factor != 0 {
                used.iter().try_for_each(|&index| update(index))?;
                work += used.len();
            }
        }
        self.rows[row] = solved;
        self.denominator = pivot;
        budget.spend(1 + work as u64 / 16)
    }
}

/// `(a·b + c·d) / divisor`. The products may be too large for a word where the quotient is not.
fn sum_divided([[a, b], [c, d]]: [[i64; 2]; 2], divisor: i64) -> Result<i64, GaveUp> {
    let product = |x: i64, y: i64| i128::from(x) * i128::from(y);
    let sum = product(a, b).checked_add(product(c, d)).ok_or(GaveUp)?;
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

    /// Fourier and Motzkin's elimination: what the `constraints` say of the unknown after the [`UNKNOWNS`].
    fn projected(mut constraints: Vec<Linear>) -> Vec<Linear> {
        for unknown in 0..UNKNOWNS {
            let mut is_not_negative = Linear::default();
            is_not_negative.add_unknown(1, unknown).unwrap();
            constraints.push(is_not_negative);
            let with_sign = |sign| {
                constraints.iter().filter(move |form| form.coefficient(unknown).signum() == sign)
            };
            let mut left = Vec::from_iter(with_sign(0).cloned());
            for (lower, upper) in
                with_sign(1).flat_map(|lower| with_sign(-1).map(move |upper| (lower, upper)))
            {
                let mut sum = Linear::default();
                sum.add(-upper.coefficient(unknown), lower).unwrap();
                sum.add(lower.coefficient(unknown), upper).unwrap();
                left.push(sum);
            }
            constraints = left;
        }
        constraints
    }

    /// `None` if there is no solution, and infinite if there is no bound.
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
