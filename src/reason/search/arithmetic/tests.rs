//! The solver against the kernel and brute force, and the meanings that are found for functions.

use dashu_int::IBig;
use fastrand::Rng;

use crate::base::budget::{GaveUp, StopSignal};
use crate::base::diagnostic::Problems;
use crate::base::ordered::OrderedSet;
use crate::base::term::Symbol;
use crate::reason::check::Judgements;
use crate::reason::kernel::arithmetic::{
    ArithmeticProblem, Constraint, Definition, Meanings, Monomial, Polynomial, Relation, Unknown,
    Unknowns, refutes,
};
use crate::reason::kernel::{Axioms, Development, Premises, Vocabulary, replay};
use crate::reason::search::engine::Engine;
use crate::reason::search::testing::Tester;
use crate::reason::solver::{Answer, solve};
use crate::reason::system::System;
use crate::reason::work::Work;

const AMPLE: u64 = 1_000_000;
const UNKNOWNS: u32 = 3;
/// Brute force tries the numbers up to this size.
const RADIUS: i64 = 3;

/// What random problems look like.
#[derive(Clone, Copy)]
struct Family {
    degree: usize,
    largest_coefficient: i64,
    /// The problem says that each unknown is within the [`RADIUS`].
    is_bounded: bool,
}

/// What the solver has made of the problems of a family.
#[derive(Debug, Default)]
struct Tally {
    refuted: u64,
    solved: u64,
    undecided: u64,
}

impl Family {
    fn constraint(self, random: &mut Rng) -> Constraint {
        let coefficients = -self.largest_coefficient..=self.largest_coefficient;
        let mut sum = Polynomial::constant(random.i64(coefficients.clone()));
        for _ in 0..random.usize(1..=3) {
            let degree = random.usize(1..=self.degree);
            let monomial = Monomial::new((0..degree).map(|_| Unknown(random.u32(..UNKNOWNS))));
            sum.add_term(random.i64(coefficients.clone()).into(), monomial);
        }
        let is_equation = random.u8(..4) == 0;
        Constraint::new(sum, if is_equation { Relation::Zero } else { Relation::AtLeastZero })
    }

    fn problem(self, random: &mut Rng) -> ArithmeticProblem {
        let mut clauses = Vec::new();
        for _ in 0..random.usize(3..=8) {
            let width = random.choice([1, 1, 1, 2, 3]).unwrap();
            let mut clause = Vec::from_iter((0..width).map(|_| self.constraint(random)));
            // The kernel leaves these out of its problems.
            clause.retain(|constraint| constraint.truth() != Some(false));
            clauses.push(clause);
        }
        let mut unknowns = Unknowns::default();
        for position in 0..UNKNOWNS as usize {
            let unknown = unknowns.define(Definition::Parameter(position));
            if self.is_bounded {
                clauses.push(vec![Constraint::at_least_zero(unknown.plus(RADIUS))]);
                clauses.push(vec![Constraint::at_least_zero((-&unknown).plus(RADIUS))]);
            }
        }
        let opaque = OrderedSet::default();
        ArithmeticProblem { clauses, unknowns, opaque, functions: OrderedSet::default() }
    }

    /// Sees that each answer for so many problems is right.
    fn check(self, count: u64) -> Tally {
        let mut tally = Tally::default();
        for seed in 0..count {
            let problem = self.problem(&mut Rng::with_seed(seed));
            let mut work = Work::new(StopSignal::new());
            work.set_limit(AMPLE);
            match solve(&problem, &mut work) {
                Ok(Answer::Refuted(witness)) => {
                    assert!(refutes(&witness, &problem), "seed {seed}");
                    assert_eq!(small_solution(&problem), None, "seed {seed}");
                    tally.refuted += 1;
                }
                Ok(Answer::Unrefuted(model)) if model.is_genuine() => {
                    let value = |number| model.value(&Unknown(number).into());
                    let point = Vec::from_iter((0..UNKNOWNS).map(value));
                    assert!(is_solution(&point, &problem), "seed {seed}: {point:?}");
                    tally.solved += 1;
                }
                Ok(Answer::Unrefuted(_)) | Err(GaveUp) => tally.undecided += 1,
            }
        }
        assert!(tally.refuted.min(tally.solved) > count / 10, "it is one-sided: {tally:?}");
        tally
    }
}

fn is_solution(point: &[IBig], problem: &ArithmeticProblem) -> bool {
    let term_value = |(monomial, coefficient): (&Monomial, &IBig)| {
        let factors = monomial.factors().iter().map(|unknown| &point[unknown.0 as usize]);
        coefficient * factors.product::<IBig>()
    };
    let holds = |constraint: &Constraint| {
        constraint.allows(&constraint.polynomial().terms().map(term_value).sum())
    };
    problem.clauses.iter().all(|clause| clause.iter().any(holds))
}

fn small_solution(problem: &ArithmeticProblem) -> Option<[IBig; UNKNOWNS as usize]> {
    let range = || -RADIUS..=RADIUS;
    let points = range().flat_map(|x| range().flat_map(move |y| range().map(move |z| [x, y, z])));
    points.map(|point| point.map(IBig::from)).find(|point| is_solution(point, problem))
}

#[test]
fn bounded_linear_problems_are_all_decided() {
    let tally = Family { degree: 1, largest_coefficient: 9, is_bounded: true }.check(500);
    assert_eq!(tally.undecided, 0, "{tally:?}");
}

#[test]
fn unbounded_linear_problems_are_nearly_all_decided() {
    for largest_coefficient in [5, 1_000] {
        let tally = Family { degree: 1, largest_coefficient, is_bounded: false }.check(500);
        assert!(tally.undecided <= 5, "{tally:?}");
    }
}

#[test]
fn most_small_nonlinear_problems_are_decided() {
    for is_bounded in [true, false] {
        let tally = Family { degree: 2, largest_coefficient: 4, is_bounded }.check(150);
        assert!(tally.undecided <= 30, "{tally:?}");
    }
}

/// The meanings that are found in a specification. The kernel has accepted them.
struct Interpreted {
    vocabulary: Vocabulary,
    meanings: Meanings,
}

/// A function, and the number that it should give for `x` and `y`. It has none where it is stuck.
type Expectation = (&'static str, fn(i64, i64) -> Option<i64>);

impl Interpreted {
    fn new(text: &str) -> Interpreted {
        let specification = crate::expand(text).unwrap_or_else(|errors| panic!("{errors}"));
        let system = System::new(specification.theory());
        let roots = Vec::from_iter(system.functions());
        let judgements =
            Judgements::new(&system, &[], system.functions(), &mut Problems::default());
        let Axioms { vocabulary, rules, .. } = Axioms::new(&system, &roots, &judgements.statuses);
        let premises = Premises { rules, given: Vec::new() };

        let mut engine = Engine::new(&premises, vocabulary.terms().clone(), StopSignal::new());
        let mut tester = Tester::new(&premises.rules, &engine.terms);
        engine.start_arithmetic(&[]);
        engine.find_meanings(&roots.iter().map(|&root| vocabulary.op(root)).collect(), &mut tester);

        let meanings = engine.arithmetic.unwrap().meanings;
        let development = Development { meanings, groups: Vec::new() };
        assert_eq!(replay(&[], &development, &premises, &mut engine.terms), Ok(()));
        Interpreted { vocabulary, meanings: development.meanings }
    }

    fn has_meaning(&self, function: &str) -> bool {
        self.meanings.contains_key(&self.vocabulary.op(Symbol::new(function)))
    }

    /// Tries the numbers from `least` on. A function of one argument does not look at `y`.
    fn assert_means(&self, (function, expected): Expectation, least: i64) {
        assert!(self.has_meaning(function), "`{function}` has no meaning");
        let meaning = &self.meanings[&self.vocabulary.op(Symbol::new(function))];
        for x in least..=7 {
            for y in least..=7 {
                let found = meaning.value_at(&[x, y].map(Polynomial::constant));
                assert_eq!(found, expected(x, y).map(IBig::from), "`{function}` at {x}, {y}");
            }
        }
    }
}

/// `Bool` has `true` for 1.
fn truth(holds: bool) -> Option<i64> {
    Some(holds.into())
}

#[test]
fn the_functions_of_the_library_on_natural_numbers_have_their_meanings() {
    let expectations: [Expectation; 16] = [
        ("zerop", |x, _| truth(x == 0)),
        ("<=", |x, y| truth(x <= y)),
        ("<", |x, y| truth(x < y)),
        (">=", |x, y| truth(x >= y)),
        (">", |x, y| truth(x > y)),
        ("min", |x, y| Some(x.min(y))),
        ("max", |x, y| Some(x.max(y))),
        ("pred", |x, _| Some((x - 1).max(0))),
        ("+", |x, y| Some(x + y)),
        ("-", |x, y| Some((x - y).max(0))),
        ("*", |x, y| Some(x * y)),
        ("pow", |x, y| Some(x.pow(y as u32))),
        ("div", i64::checked_div),
        ("mod", i64::checked_rem),
        ("evenp", |x, _| truth(x % 2 == 0)),
        ("oddp", |x, _| truth(x % 2 == 1)),
    ];
    let library = Interpreted::new("(include nat)");
    for expectation in expectations {
        library.assert_means(expectation, 0);
    }
    library.assert_means(("dividesp", |x, y| truth(y.checked_rem(x).unwrap_or(y) == 0)), 0);
    assert!(!library.has_meaning("factorial"));
    assert!(!library.has_meaning("gcd"));
}

#[test]
fn the_functions_of_the_library_on_integers_have_their_meanings() {
    let expectations: [Expectation; 13] = [
        ("int->nat", |x, _| Some(x.max(0))),
        ("int-abs", |x, _| Some(x.abs())),
        ("int-sign", |x, _| Some(x.signum())),
        ("int-negate", |x, _| Some(-x)),
        ("int<=", |x, y| truth(x <= y)),
        ("int<", |x, y| truth(x < y)),
        ("int-min", |x, y| Some(x.min(y))),
        ("int-max", |x, y| Some(x.max(y))),
        ("int+", |x, y| Some(x + y)),
        ("int-", |x, y| Some(x - y)),
        ("int*", |x, y| Some(x * y)),
        ("int-div", i64::checked_div_euclid),
        ("int-mod", i64::checked_rem_euclid),
    ];
    let library = Interpreted::new("(include int)");
    for expectation in expectations {
        library.assert_means(expectation, -7);
    }
    library.assert_means(("int-difference", |x, y| Some(x - y)), 0);
    library.assert_means(("int-pow", |x, y| Some(x.pow(y as u32))), 0);
}

#[test]
fn a_function_of_the_user_has_a_meaning_whatever_its_names() {
    let own = Interpreted::new(
        "(sort Peano (succ Peano) zero)
         (macro-rule (plus x zero) x)
         (macro-rule (plus x (succ y)) (plus (succ x) y))
         (macro-rule (+ x zero) zero)
         (macro-rule (+ x (succ y)) (plus x (+ x y)))",
    );
    own.assert_means(("plus", |x, y| Some(x + y)), 0);
    own.assert_means(("+", |x, y| Some(x * y)), 0);
}

#[test]
fn a_rule_that_changes_a_function_takes_its_meaning_away() {
    let with_rule = |rule| Interpreted::new(&format!("(include nat) (macro-rule {rule})"));
    with_rule("(+ 0 20) 20").assert_means(("+", |x, y| Some(x + y)), 0);

    let changed = with_rule("(+ 0 20) 0");
    assert!(!changed.has_meaning("+"));
    assert!(!changed.has_meaning("*"));
    assert!(changed.has_meaning("-"));
}

#[test]
fn a_function_that_differs_only_beyond_the_samples_gets_no_wrong_meaning() {
    let with_result = |result| {
        Interpreted::new(&format!(
            "(include nat)
             (macro-rule (plus 0 y) (if ((<= y 20)) y {result}))
             (macro-rule (plus (s x) y) (s (plus x y)))"
        ))
    };
    with_result("y").assert_means(("plus", |x, y| Some(x + y)), 0);
    assert!(!with_result("0").has_meaning("plus"));
}
