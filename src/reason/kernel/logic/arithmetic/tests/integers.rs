//! Polynomials, constraints and the laws of unknowns, against the machine's own arithmetic on small integers.

use fastrand::Rng;

use super::polynomial;
use crate::reason::kernel::TermBank;
use crate::reason::kernel::arithmetic::{
    ArithmeticProblem, Constraint, Definition, Meanings, Monomial, Polynomial, Reader, Relation,
    Unknown, Unknowns,
};

const SEEDS: u64 = 200;

/// The values of `x` and `y` that are tried.
fn points() -> impl Iterator<Item = [i128; 2]> {
    (-3..=3).flat_map(|x| (-3..=3).map(move |y| [x, y]))
}

/// It has some of the `monomials`, each with a coefficient no larger than `largest`. It is often a constant.
fn random_polynomial(monomials: &[&[u32]], largest: i8, random: &mut Rng) -> Polynomial {
    let mut sum = Polynomial::constant(random.i8(-largest..=largest));
    for _ in 0..random.usize(0..=2) {
        let factors = random.choice(monomials).unwrap().iter().copied().map(Unknown);
        sum.add_term(random.i8(-largest..=largest).into(), Monomial::new(factors));
    }
    sum
}

fn quadratic(random: &mut Rng) -> Polynomial {
    random_polynomial(&[&[0], &[1], &[0, 1], &[0, 0]], 6, random)
}

/// Powers of these fit the machine's integers.
fn small(random: &mut Rng) -> Polynomial {
    random_polynomial(&[&[0], &[1]], 2, random)
}

fn random_relation(random: &mut Rng) -> Relation {
    if random.bool() { Relation::Zero } else { Relation::AtLeastZero }
}

fn random_choice(random: &mut Rng) -> Definition {
    Definition::Choice { test: quadratic(random), then: small(random), otherwise: small(random) }
}

fn random_quotient(random: &mut Rng) -> Definition {
    Definition::Quotient { dividend: quadratic(random), divisor: quadratic(random) }
}

fn random_power(random: &mut Rng) -> Definition {
    Definition::Power { base: small(random), exponent: small(random) }
}

const KINDS: [fn(&mut Rng) -> Definition; 3] = [random_choice, random_quotient, random_power];

fn value(polynomial: &Polynomial, values: &[i128]) -> i128 {
    let mut sum = 0;
    for (monomial, coefficient) in polynomial.terms() {
        let factors = monomial.factors().iter().map(|unknown| values[unknown.0 as usize]);
        sum += i128::try_from(coefficient).unwrap() * factors.product::<i128>();
    }
    sum
}

fn is_related(number: i128, relation: Relation) -> bool {
    if relation == Relation::Zero { number == 0 } else { number >= 0 }
}

fn holds(constraint: &Constraint, values: &[i128]) -> bool {
    is_related(value(constraint.polynomial(), values), constraint.relation())
}

fn one_holds(clause: &[Constraint], values: &[i128]) -> bool {
    clause.iter().any(|constraint| holds(constraint, values))
}

fn all_hold(clauses: &[Vec<Constraint>], values: &[i128]) -> bool {
    clauses.iter().all(|clause| one_holds(clause, values))
}

/// What the comments of [`Definition`] say.
fn defined_value(definition: &Definition, values: &[i128]) -> i128 {
    let at = |operand| value(operand, values);
    match definition {
        Definition::Term(_) => unreachable!("these tests have no terms"),
        Definition::Parameter(position) => values[*position],
        Definition::Choice { test, then, otherwise } => {
            at(if at(test) >= 0 { then } else { otherwise })
        }
        Definition::Quotient { dividend, divisor } => {
            at(dividend).checked_div_euclid(at(divisor)).unwrap_or(0)
        }
        Definition::Power { base, exponent } => at(base).pow(at(exponent).max(0) as u32),
    }
}

fn parameters() -> Unknowns {
    let mut unknowns = Unknowns::default();
    unknowns.define(Definition::Parameter(0));
    unknowns.define(Definition::Parameter(1));
    unknowns
}

/// The value of each unknown where the parameters are `point`.
fn values_at(point: [i128; 2], unknowns: &Unknowns) -> Vec<i128> {
    let mut values = point.to_vec();
    for (_, definition) in unknowns.definitions().skip(point.len()) {
        values.push(defined_value(definition, &values));
    }
    values
}

#[test]
fn polynomials_compute_as_their_values_do() {
    for seed in 0..SEEDS {
        let random = &mut Rng::with_seed(seed);
        let [first, second, outer] = [(); 3].map(|()| quadratic(random));
        let product = first.times(&second).unwrap();
        let composed = outer.at(&[first.clone(), second.clone()]).unwrap();
        for point in points() {
            let [one, other] = [value(&first, &point), value(&second, &point)];
            assert_eq!(value(&(&first + &second), &point), one + other, "seed {seed}");
            assert_eq!(value(&(&first - &second), &point), one - other, "seed {seed}");
            assert_eq!(value(&product, &point), one * other, "seed {seed}");
            assert_eq!(value(&composed, &point), value(&outer, &[one, other]), "seed {seed}");
        }
    }
}

#[test]
fn a_constraint_in_lowest_terms_has_the_same_solutions() {
    for seed in 0..5 * SEEDS {
        let random = &mut Rng::with_seed(seed);
        let original = quadratic(random);
        let relation = random_relation(random);
        let constraint = Constraint::new(original.clone(), relation);
        for point in points() {
            let expected = is_related(value(&original, &point), relation);
            assert_eq!(holds(&constraint, &point), expected, "seed {seed} at {point:?}");
            assert_ne!(constraint.truth(), Some(!expected), "seed {seed} at {point:?}");
        }
    }
}

#[test]
fn a_negation_has_just_the_other_solutions() {
    for seed in 0..5 * SEEDS {
        let random = &mut Rng::with_seed(seed);
        let constraint = Constraint::new(quadratic(random), random_relation(random));
        let negation = constraint.negation();
        for point in points() {
            let expected = !holds(&constraint, &point);
            assert_eq!(one_holds(&negation, &point), expected, "seed {seed} at {point:?}");
        }
    }
}

#[test]
fn a_quotient_is_worked_out_only_if_the_remainder_is_a_constant() {
    let half = |dividend| {
        let quotient =
            Definition::Quotient { dividend: polynomial(dividend), divisor: polynomial("2") };
        parameters().define(quotient)
    };
    assert_eq!(half("2x + 3"), polynomial("x + 1"));
    assert_eq!(half("3x + 3"), polynomial("x + 1 + z"));
}

#[test]
fn a_power_that_would_be_huge_stays_an_unknown() {
    let power = |base, exponent| {
        let power = Definition::Power { base: polynomial(base), exponent: polynomial(exponent) };
        parameters().define(power)
    };
    assert_eq!(power("-2", "3"), polynomial("-8"));
    assert_eq!(power("x", "3"), polynomial("xxx"));
    assert_eq!(power("-2", "1000000000"), polynomial("z"));
    assert_eq!(power("x", "1000000000"), polynomial("z"));
}

#[test]
fn a_definition_gives_the_value_that_it_says() {
    for seed in 0..SEEDS {
        for kind in KINDS {
            let definition = kind(&mut Rng::with_seed(seed));
            let mut unknowns = parameters();
            let result = unknowns.define(definition.clone());
            for point in points() {
                let found = value(&result, &values_at(point, &unknowns));
                assert_eq!(
                    found,
                    defined_value(&definition, &point),
                    "{definition:?} at {point:?}"
                );
            }
        }
    }
}

#[test]
fn the_laws_of_an_unknown_are_true() {
    for seed in 0..SEEDS {
        let random = &mut Rng::with_seed(seed);
        let mut unknowns = parameters();
        for kind in KINDS {
            unknowns.define(kind(random));
        }
        for (unknown, definition) in unknowns.definitions() {
            let laws = unknowns.laws(unknown).unwrap();
            for point in points() {
                assert!(
                    all_hold(&laws, &values_at(point, &unknowns)),
                    "{definition:?} at {point:?}"
                );
            }
        }
    }
}

#[test]
fn the_laws_of_a_choice_or_a_quotient_allow_no_other_value() {
    for seed in 0..SEEDS {
        for kind in [random_choice, random_quotient] {
            let mut unknowns = parameters();
            unknowns.define(kind(&mut Rng::with_seed(seed)));
            let Some((unknown, definition)) = unknowns.definitions().nth(2) else { continue };
            let laws = unknowns.laws(unknown).unwrap();
            for [x, y] in points() {
                let own = defined_value(definition, &[x, y]);
                for other in [own - 1, own + 1] {
                    assert!(!all_hold(&laws, &[x, y, other]), "{definition:?} at {x}, {y}");
                }
            }
        }
    }
}

#[test]
fn a_problem_ties_down_a_comparison_within_a_sum() {
    let meanings = Meanings::default();
    let terms = TermBank::default();
    let mut reader = Reader::new(&meanings, &terms);
    reader.unknowns = parameters();
    let [test, then, otherwise] = ["x", "1", "0"].map(polynomial);
    let comparison = reader.unknowns.define(Definition::Choice { test, then, otherwise });
    let clause = vec![Constraint::equal(&comparison, &polynomial("y"))];
    let problem = ArithmeticProblem::new(vec![clause], reader).unwrap();
    for [x, y] in points() {
        assert_eq!(all_hold(&problem.clauses, &[x, y, y]), y == i128::from(x >= 0), "at {x}, {y}");
    }
}

#[test]
fn the_laws_between_two_powers_are_true() {
    let mut unknowns = parameters();
    for base in ["x", "-x", "y", "0", "-1", "2"].map(polynomial) {
        for exponent in ["y", "y + 1", "x"].map(polynomial) {
            unknowns.define(Definition::Power { base: base.clone(), exponent });
        }
    }
    let all_values = Vec::from_iter(points().map(|point| values_at(point, &unknowns)));
    for (first, upper) in unknowns.definitions() {
        for (second, lower) in unknowns.definitions() {
            let laws = unknowns.laws_between(first, second).unwrap();
            for values in &all_values {
                assert!(all_hold(&laws, values), "{upper:?} and {lower:?} at {:?}", &values[..2]);
            }
        }
    }
}

#[test]
fn a_problem_says_what_its_clauses_say() {
    let meanings = Meanings::default();
    let terms = TermBank::default();
    for seed in 0..2 * SEEDS {
        let random = &mut Rng::with_seed(seed);
        let mut reader = Reader::new(&meanings, &terms);
        reader.unknowns = parameters();
        let mut clause = Vec::new();
        for _ in 0..2 {
            let definition = random.choice(KINDS).unwrap()(random);
            let multiple = reader.unknowns.define(definition).times(&small(random)).unwrap();
            clause.push(Constraint::new(multiple.plus(random.i8(-2..=2)), random_relation(random)));
        }
        let problem = ArithmeticProblem::new(vec![clause.clone()], reader).unwrap();
        for point in points() {
            let values = values_at(point, &problem.unknowns);
            let expected = one_holds(&clause, &values);
            assert_eq!(all_hold(&problem.clauses, &values), expected, "seed {seed} at {point:?}");
        }
    }
}
