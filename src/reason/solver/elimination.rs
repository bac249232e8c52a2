//! Linear constraints on integers, by Fourier–Motzkin elimination with rounding, as in Pugh's Omega test.
//!
//! Each monomial counts as a variable of its own. An equation is solved for a variable with the coefficient 1 or −1. If
//! it has none, a change of variables makes its coefficients smaller, as in Euclid's algorithm. That keeps the
//! greatest common divisor of every row, so the kernel rounds just as this does, and never has to know of the change.
//! Then each lower bound of a variable is combined with each upper bound, until no variable is left.
//!
//! If no contradiction has come, values are chosen in the opposite order. A variable may then have room for a
//! fraction but for no integer, which calls for a case split.

use dashu_int::ops::{Abs, DivEuclid, Gcd, UnsignedAbs};
use dashu_int::{IBig, UBig};

use super::derivation::{Derivation, DerivationId, Derivations};
use crate::base::budget::GaveUp;
use crate::base::ordered::{OrderedMap, OrderedSet};
use crate::reason::kernel::arithmetic::{Constraint, Monomial, Polynomial, Relation, Unknown};
use crate::reason::work::Work;

/// The number of rows can square with each variable.
const MOST_ROWS: usize = 600;

/// A constraint that holds in the current case.
#[derive(Clone)]
pub(super) struct Derived {
    pub(super) constraint: Constraint,
    pub(super) derivation: DerivationId,
}

/// A value for each monomial that some constraints have.
#[derive(Clone, Debug, Default)]
pub(crate) struct Model(OrderedMap<Monomial, IBig>);

pub(super) enum Linear {
    Contradiction(DerivationId),
    Solved(Model),
    /// The value that this polynomial would need lies between −1 and 0.
    Fractional(Polynomial),
}

#[derive(Clone)]
struct Row {
    /// By column.
    coefficients: Vec<IBig>,
    constant: IBig,
    relation: Relation,
    derivation: DerivationId,
}

/// What has to be undone to get a solution.
enum Step {
    /// These rows had the variable of `column`, which stood for the polynomial `variable` then.
    Eliminated { column: usize, variable: Polynomial, rows: Vec<Row> },
    /// The variable of `column` was replaced by itself plus `factor` times that of `other`.
    Shifted { column: usize, other: usize, factor: IBig },
}

enum Halt {
    Contradiction(DerivationId),
    GaveUp,
}

struct Elimination<'e> {
    rows: Vec<Row>,
    /// What the variable of each column stands for.
    variables: Vec<Polynomial>,
    steps: Vec<Step>,
    derivations: &'e mut Derivations,
    work: &'e mut Work,
}

impl Model {
    pub(crate) fn has(&self, monomial: &Monomial) -> bool {
        self.0.contains_key(monomial)
    }

    /// An unknown that has no value is 0, and a product that has none is what its factors give.
    pub(crate) fn of_monomial(&self, monomial: &Monomial) -> IBig {
        match self.0.get(monomial) {
            Some(value) => value.clone(),
            None if monomial.degree() == 1 => IBig::ZERO,
            None => self.by_factors(monomial),
        }
    }

    fn by_factors(&self, monomial: &Monomial) -> IBig {
        monomial
            .factors()
            .iter()
            .map(|&factor| self.of_monomial(&Monomial::new([factor])))
            .product()
    }

    pub(crate) fn value(&self, polynomial: &Polynomial) -> IBig {
        polynomial
            .terms()
            .map(|(monomial, coefficient)| coefficient * self.of_monomial(monomial))
            .sum()
    }

    pub(crate) fn satisfies(&self, constraint: &Constraint) -> bool {
        constraint.allows(&self.value(constraint.polynomial()))
    }

    /// The monomials of a degree above 1 that have a value.
    pub(super) fn products(&self) -> impl Iterator<Item = &Monomial> {
        self.0.keys().filter(|monomial| monomial.degree() > 1)
    }

    pub(super) fn is_factor(&self, unknown: Unknown) -> bool {
        self.products().any(|product| product.factors().contains(&unknown))
    }

    /// The same values of the unknowns, with each product what its factors give.
    pub(super) fn with_true_products(&self) -> Model {
        let mut model = self.clone();
        model.0.retain(|monomial, _| monomial.degree() == 1);
        model
    }

    /// Whether each product has the value that its factors give.
    pub(crate) fn is_genuine(&self) -> bool {
        self.products().all(|product| self.0[product] == self.by_factors(product))
    }
}

impl From<GaveUp> for Halt {
    fn from(GaveUp: GaveUp) -> Halt {
        Halt::GaveUp
    }
}

pub(super) fn solve(
    constraints: &[Derived],
    derivations: &mut Derivations,
    work: &mut Work,
) -> Result<Linear, GaveUp> {
    let mut columns = OrderedSet::default();
    for Derived { constraint, .. } in constraints {
        columns.extend(constraint.polynomial().variable_terms().map(|(monomial, _)| monomial));
    }
    let variables =
        columns.iter().map(|&monomial| Polynomial::term(IBig::ONE, monomial.clone())).collect();
    let mut elimination =
        Elimination { rows: Vec::new(), variables, steps: Vec::new(), derivations, work };
    let rows = constraints.iter().map(|derived| Row::new(derived, &columns)).collect();
    match elimination.run(rows) {
        Err(Halt::GaveUp) => return Err(GaveUp),
        Err(Halt::Contradiction(derivation)) => return Ok(Linear::Contradiction(derivation)),
        Ok(()) => {}
    }
    Ok(match elimination.solution() {
        Ok(values) => Linear::Solved(Model(columns.into_iter().cloned().zip(values).collect())),
        Err(cut) => Linear::Fractional(cut),
    })
}

impl Elimination<'_> {
    fn run(&mut self, rows: Vec<Row>) -> Result<(), Halt> {
        for row in rows {
            self.add(row)?;
        }
        while !self.rows.is_empty() {
            match self.rows.iter().position(|row| row.relation == Relation::Zero) {
                Some(equation) => self.eliminate_equation(equation)?,
                None => self.eliminate_variable(self.cheapest_column())?,
            }
        }
        Ok(())
    }

    /// Adds `row`, unless it says no more than one that is there. Two opposite bounds that meet become an equation.
    fn add(&mut self, mut row: Row) -> Result<(), Halt> {
        self.work.spend(2 + (row.coefficients.len() + self.rows.len()) as u64 / 4)?;
        match row.round() {
            Some(true) => return Ok(()),
            Some(false) => return Err(Halt::Contradiction(row.derivation)),
            None if self.rows.len() == MOST_ROWS => return Err(Halt::GaveUp),
            None => {}
        }
        if row.relation == Relation::AtLeastZero {
            let is_bound = |other: &Row| other.relation == Relation::AtLeastZero;
            if let Some(place) = self
                .rows
                .iter()
                .position(|other| is_bound(other) && other.coefficients == row.coefficients)
            {
                if self.rows[place].constant <= row.constant {
                    return Ok(());
                }
                self.rows.remove(place);
            }
            if let Some(place) =
                self.rows.iter().position(|other| is_bound(other) && other.is_opposite(&row))
            {
                let room = &row.constant + &self.rows[place].constant;
                if room <= IBig::ZERO {
                    let other = self.rows.remove(place);
                    if !room.is_zero() {
                        return Err(Halt::Contradiction(
                            self.combine([(IBig::ONE, &row), (IBig::ONE, &other)]).derivation,
                        ));
                    }
                    row.derivation = self
                        .derivations
                        .add(Derivation::Squeeze([row.derivation, other.derivation]));
                    row.relation = Relation::Zero;
                }
            }
        }
        self.rows.push(row);
        Ok(())
    }

    fn eliminate_equation(&mut self, place: usize) -> Result<(), Halt> {
        let column = self.make_unit(place)?;
        let equation = self.rows.remove(place);
        for row in self.take_rows_with(column) {
            let factor = -&row.coefficients[column] * &equation.coefficients[column];
            let substituted = self.combine([(IBig::ONE, &row), (factor, &equation)]);
            self.add(substituted)?;
        }
        self.steps.push(Step::Eliminated {
            column,
            variable: self.variables[column].clone(),
            rows: vec![equation],
        });
        Ok(())
    }

    /// Changes the variables until the equation at `place` has the coefficient 1 or −1, and gives that column.
    fn make_unit(&mut self, place: usize) -> Result<usize, GaveUp> {
        loop {
            let coefficients = self.rows[place].coefficients.clone();
            let columns = (0..coefficients.len()).filter(|&column| !coefficients[column].is_zero());
            let least =
                columns.clone().min_by_key(|&column| (&coefficients[column]).unsigned_abs());
            let column = least.expect("a row has a variable");
            if (&coefficients[column]).unsigned_abs().is_one() {
                return Ok(column);
            }
            for other in columns.filter(|&other| other != column) {
                self.work.spend(1 + self.rows.len() as u64 / 4)?;
                self.shift(column, other, (&coefficients[other]).div_euclid(&coefficients[column]));
            }
        }
    }

    fn shift(&mut self, column: usize, other: usize, factor: IBig) {
        for row in &mut self.rows {
            let moved = &factor * &row.coefficients[column];
            row.coefficients[other] -= moved;
        }
        for (monomial, coefficient) in self.variables[other].clone().terms() {
            self.variables[column].add_term(&factor * coefficient, monomial.clone());
        }
        self.steps.push(Step::Shifted { column, other, factor });
    }

    /// Elimination is exact for integers if all the lower or all the upper bounds have the coefficient 1. Such a column
    /// comes first, and then the one that gives the fewest new rows.
    fn cheapest_column(&self) -> usize {
        let cost = |column: usize| {
            let mut counts = [0; 2];
            let mut has_large = [false; 2];
            for coefficient in self
                .rows
                .iter()
                .map(|row| &row.coefficients[column])
                .filter(|found| !found.is_zero())
            {
                let side = usize::from(*coefficient < IBig::ZERO);
                counts[side] += 1;
                has_large[side] |= !coefficient.unsigned_abs().is_one();
            }
            (counts != [0; 2]).then_some((has_large == [true; 2], counts[0] * counts[1], column))
        };
        (0..self.variables.len()).filter_map(cost).min().expect("a row has a variable").2
    }

    fn eliminate_variable(&mut self, column: usize) -> Result<(), Halt> {
        let rows = self.take_rows_with(column);
        for lower in rows.iter().filter(|row| row.coefficients[column] > IBig::ZERO) {
            for upper in rows.iter().filter(|row| row.coefficients[column] < IBig::ZERO) {
                let factors = [-&upper.coefficients[column], lower.coefficients[column].clone()];
                let [of_lower, of_upper] = factors;
                let sum = self.combine([(of_lower, lower), (of_upper, upper)]);
                self.add(sum)?;
            }
        }
        self.steps.push(Step::Eliminated {
            column,
            variable: self.variables[column].clone(),
            rows,
        });
        Ok(())
    }

    fn take_rows_with(&mut self, column: usize) -> Vec<Row> {
        self.rows.extract_if(.., |row| !row.coefficients[column].is_zero()).collect()
    }

    fn combine(&mut self, [(first, one), (second, other)]: [(IBig, &Row); 2]) -> Row {
        let entry = |own: &IBig, theirs: &IBig| &first * own + &second * theirs;
        let pairs = one.coefficients.iter().zip(&other.coefficients);
        let coefficients = pairs.map(|(own, theirs)| entry(own, theirs)).collect();
        let constant = entry(&one.constant, &other.constant);
        let relation =
            if one.relation == other.relation { one.relation } else { Relation::AtLeastZero };
        let summands = vec![
            (Polynomial::constant(first), one.derivation),
            (Polynomial::constant(second), other.derivation),
        ];
        Row {
            coefficients,
            constant,
            relation,
            derivation: self.derivations.add(Derivation::Sum(summands)),
        }
    }

    /// The value of each column, as near to 0 as it can be. Or else the cut for a variable that has no room.
    fn solution(&self) -> Result<Vec<IBig>, Polynomial> {
        let mut values = vec![IBig::ZERO; self.variables.len()];
        for step in self.steps.iter().rev() {
            match step {
                Step::Shifted { column, other, factor } => {
                    let moved = factor * &values[*other];
                    values[*column] -= moved;
                }
                Step::Eliminated { column, variable, rows } => {
                    values[*column] = value_between(rows, *column, &values)
                        .map_err(|least| variable.plus(-least))?;
                }
            }
        }
        Ok(values)
    }
}

/// A value for `column`, which is still 0 among the `values`, that `rows` allow. Or else the least that its lower bounds do.
fn value_between(rows: &[Row], column: usize, values: &[IBig]) -> Result<IBig, IBig> {
    let mut least = None;
    let mut most: Option<IBig> = None;
    for row in rows {
        let coefficient = &row.coefficients[column];
        let rest = &row.constant
            + row
                .coefficients
                .iter()
                .zip(values)
                .map(|(factor, value)| factor * value)
                .sum::<IBig>();
        let bound = rest.div_euclid(coefficient.abs());
        let value = if *coefficient > IBig::ZERO { -bound } else { bound };
        if row.relation == Relation::Zero {
            return Ok(value);
        } else if *coefficient > IBig::ZERO {
            least = least.max(Some(value));
        } else if most.as_ref().is_none_or(|most| value < *most) {
            most = Some(value);
        }
    }
    match (least, most) {
        (Some(least), Some(most)) if least > most => Err(least),
        (Some(least), _) if least > IBig::ZERO => Ok(least),
        (_, Some(most)) if most < IBig::ZERO => Ok(most),
        _ => Ok(IBig::ZERO),
    }
}

impl Row {
    fn new(Derived { constraint, derivation }: &Derived, columns: &OrderedSet<&Monomial>) -> Row {
        let mut coefficients = vec![IBig::ZERO; columns.len()];
        for (monomial, coefficient) in constraint.polynomial().variable_terms() {
            coefficients[columns.get_index_of(&monomial).expect("it has a column")] =
                coefficient.clone();
        }
        let constant = constraint.polynomial().constant_term();
        Row { coefficients, constant, relation: constraint.relation(), derivation: *derivation }
    }

    /// Puts the row in lowest terms, as the kernel does a constraint. Gives whether it holds, if that is then plain.
    fn round(&mut self) -> Option<bool> {
        let mut divisor = UBig::ZERO;
        for coefficient in self.coefficients.iter().filter(|found| !found.is_zero()) {
            divisor = divisor.gcd(coefficient.unsigned_abs());
            if divisor.is_one() {
                return None;
            }
        }
        let is_equation = self.relation == Relation::Zero;
        if divisor.is_zero() {
            return Some(self.constant.is_zero() || (!is_equation && self.constant > IBig::ZERO));
        }
        let divisor = IBig::from(divisor);
        if is_equation && !(&self.constant % &divisor).is_zero() {
            return Some(false);
        }
        for entry in self.coefficients.iter_mut().chain([&mut self.constant]) {
            *entry = (&*entry).div_euclid(&divisor);
        }
        None
    }

    fn is_opposite(&self, other: &Row) -> bool {
        self.coefficients
            .iter()
            .zip(&other.coefficients)
            .all(|(own, theirs)| (own + theirs).is_zero())
    }
}

/// If the two bound one sum from opposite sides, by how much it can vary.
pub(super) fn room_between(first: &Constraint, second: &Constraint) -> Option<IBig> {
    let [first, second] = [first, second].map(Constraint::polynomial);
    let mut theirs = second.variable_terms();
    let cancels = |(monomial, coefficient): (_, &IBig)| {
        theirs
            .next()
            .is_some_and(|(other, factor)| other == monomial && (coefficient + factor).is_zero())
    };
    let is_opposite = first.variable_terms().all(cancels) && theirs.next().is_none();
    is_opposite.then(|| first.constant_term() + second.constant_term())
}
