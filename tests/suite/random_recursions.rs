//! Random recursions through destructors, guards and nested calls. Each yes is held against a rewriter that tries every rule.

use fastrand::Rng;
use macro_rule::{Role, Term};

use crate::naive::{Naive, Strategy};

/// `p` and `minus` get stuck, and `coin` has two values.
const HELPERS: &str = "(sort Nat 0 (s Nat)) (function f (Nat Nat) Nat)
    (macro-rule (p (s x)) x)
    (macro-rule (pred 0) 0) (macro-rule (pred (s x)) x)
    (macro-rule (minus x 0) x) (macro-rule (minus (s x) (s y)) (minus x y))
    (macro-rule (monus x 0) x) (macro-rule (monus x (s y)) (monus (pred x) y))
    (macro-rule (plus 0 y) y) (macro-rule (plus (s x) y) (s (plus x y)))
    (macro-rule (half x) (case ((@ x (s (s u)))) (s (half u)) else 0))
    (macro-rule (coin x) x) (macro-rule (coin x) (pred x))
    (macro-rule (le 0 y) true) (macro-rule (le (s x) 0) false) (macro-rule (le (s x) (s y)) (le x y))
    (macro-rule (even 0) true) (macro-rule (even (s x)) (if ((even x)) false true))";

/// `relay` recurses through a ring of helpers. Their numbers, and those of their rules, lie on both sides of the
/// points where `check` changes its method.
fn large_helpers(rng: &mut Rng) -> String {
    let keys = rng.choice([1, 6, 7, 12, 13, 13, 14, 20]).unwrap();
    let ring = rng.choice([1, 1, 1, 2, 3, 63, 64]).unwrap();
    let keys = Vec::from_iter((0..keys).map(|number| format!("key{number}")));
    let base = rng.choice(["0", "0", "(s 0)"]).unwrap();
    let last =
        rng.choice(["(s (relay u))", "(s (relay u))", "(relay u)", "(s (s (relay u)))"]).unwrap();
    let mut text = format!(
        "(sort Key {}) (macro-rule (relay n) (case ((@ n 0)) {base} ((@ n (s u))) (step0 key0 u)))",
        keys.join(" ")
    );
    for number in 0..ring {
        for key in &keys {
            // A long ring is not walked to its end, for that would exhaust the rewriter.
            let leaves = number + 1 == ring || (number > 1 && key == "key0");
            let next = format!("(step{} {key} u)", number + 1);
            let result = if leaves { last } else { &next };
            text += &format!("(macro-rule (step{number} {key} u) {result})");
        }
    }
    text
}

fn term(rng: &mut Rng, depth: usize, may_recur: bool) -> String {
    let part = |rng: &mut Rng| term(rng, depth.saturating_sub(1), may_recur);
    match rng.u8(..if depth == 0 { 5 } else { 14 }) {
        0 => "0".to_owned(),
        1 | 2 => "x".to_owned(),
        3 | 4 => "y".to_owned(),
        5..=9 => format!(
            "({} {})",
            rng.choice(["s", "p", "pred", "pred", "half", "coin", "relay"]).unwrap(),
            part(rng)
        ),
        13 if may_recur => format!("(f {} {})", part(rng), part(rng)),
        _ => format!(
            "({} {} {})",
            rng.choice(["minus", "monus", "plus"]).unwrap(),
            part(rng),
            part(rng)
        ),
    }
}

fn guard(rng: &mut Rng) -> String {
    let [left, right] = [(); 2].map(|()| {
        let depth = rng.usize(..3) / 2;
        term(rng, depth, false)
    });
    match rng.u8(..10) {
        0 => format!("(= {left} {right})"),
        1 => format!("(# {left} {right})"),
        2 => format!("(even {left})"),
        3 | 4 => format!("(# {} 0)", rng.choice(["x", "y"]).unwrap()),
        8 => format!("(# (relay {}) 0)", rng.choice(["x", "y"]).unwrap()),
        9 => format!("(not (le (relay {left}) {right}))"),
        5 => format!("(le {left} {right})"),
        _ => format!("(not (le {left} {right}))"),
    }
}

fn definition(rng: &mut Rng) -> String {
    let case = |rng: &mut Rng| {
        let guards = String::from_iter((0..rng.usize(1..3)).map(|_| guard(rng)));
        let [first, second] = [(); 2].map(|()| {
            let depth = rng.usize(..3);
            term(rng, depth, true)
        });
        format!("({guards}) (f {first} {second}) ")
    };
    format!(
        "(macro-rule (f x y) (case {}))",
        String::from_iter((0..rng.usize(1..3)).map(|_| case(rng)))
    )
}

fn hold_against_evaluation(seeds: std::ops::Range<u64>) {
    let (total, mut yeses) = (seeds.end - seeds.start, [0; 3]);
    for seed in seeds {
        let rng = &mut Rng::with_seed(seed);
        let text = definition(rng) + &large_helpers(rng);
        let specification = macro_rule::expand(&format!("{HELPERS} {text}")).unwrap();
        let functions =
            specification.signature().declarations().filter(|found| found.role() == Role::Defined);
        let naive =
            Naive::new(&specification, functions.map(|found| found.name()), Strategy::EveryRule);
        let report = specification.check().unwrap();
        let [complete, consistent, terminating] = crate::check::verdicts(&report.functions()[0])
            .map(|verdict| verdict.holds() == Some(true));
        [complete, consistent, terminating]
            .iter()
            .zip(&mut yeses)
            .for_each(|(&holds, count)| *count += u64::from(holds));

        let values = [
            "0",
            "(s 0)",
            "(s (s 0))",
            "(s (s (s 0)))",
            "(p 0)",
            "(s (p 0))",
            "(plus (p 0) (s 0))",
        ];
        for (x, y) in values.iter().flat_map(|x| values.iter().map(move |y| (x, y))) {
            let call: Term = format!("(f {x} {y})").parse().unwrap();
            let is_on_values = call.arguments().iter().all(|argument| naive.is_value(argument));
            assert!(
                !(complete && is_on_values) || naive.is_reducible(&call) != Ok(false),
                "{text} is stuck on {call}"
            );
            if terminating {
                let results = naive
                    .results_by_rule(&call)
                    .unwrap_or_else(|_| panic!("{text} does not end on {call}"));
                let agree = results
                    .windows(2)
                    .all(|pair| pair[0].iter().any(|result| pair[1].contains(result)));
                assert!(agree || !(consistent && is_on_values), "{text} has two results on {call}");
            }
        }
    }
    assert!(yeses[2] * 5 > total && yeses[1] * 5 > total, "{yeses:?}");
}

#[test]
fn no_yes_is_false() {
    hold_against_evaluation(0..40);
}

#[test]
#[ignore = "needs a minute"]
fn no_yes_is_false_in_many_more() {
    hold_against_evaluation(40..700);
}

/// A number that depends on `x` and `y`, as it is written and as Rust computes it.
type Number = (&'static str, fn(u64, u64) -> u64);
/// The same for a condition.
type Test = (&'static str, fn(u64, u64) -> bool);

/// Below this a search returns at once, so that no small witness can forestall a wrong yes.
const FLOOR: u64 = 2_000;
/// A search that ends at all, on the numbers that are tried, does not get so deep.
const DEEPEST: usize = 200;

const GUARDS: [Test; 5] = [
    ("(< x y)", |x, y| x < y),
    ("(<= x y)", |x, y| x <= y),
    ("(< (s x) y)", |x, y| x + 1 < y),
    ("(# x y)", |x, y| x != y),
    ("(< x 2010)", |x, _| x < 2_010),
];
const LOWS: [Number; 5] = [
    ("x", |x, _| x),
    ("(+ x 3)", |x, _| x + 3),
    ("(div (+ x y) 2)", |x, y| (x + y) / 2),
    ("(s (div (+ x y) 2))", |x, y| (x + y) / 2 + 1),
    ("(+ x (div (- y x) 3))", |x, y| x + y.saturating_sub(x) / 3),
];
const HIGHS: [Number; 6] = [
    ("y", |_, y| y),
    ("y", |_, y| y),
    ("(s y)", |_, y| y + 1),
    ("(div (+ x y) 2)", |x, y| (x + y) / 2),
    ("(pred (div (+ x y) 2))", |x, y| ((x + y) / 2).saturating_sub(1)),
    ("(- y (div (- y x) 2))", |x, y| y - y.saturating_sub(x) / 2),
];
const RESULTS: [Number; 4] = [
    ("x", |x, _| x),
    ("(- x 2)", |x, _| x.saturating_sub(2)),
    ("(- x 3)", |x, _| x.saturating_sub(3)),
    ("(div (+ x y) 2)", |x, y| (x + y) / 2),
];
const MEASURES: [&str; 6] = ["", "", "", "", ":decreases ((- (s y) x))", ":decreases ((- 2010 x))"];

/// A recursion that narrows an interval, or nearly does.
struct Search {
    guard: Test,
    /// The arguments of the recursive call for an even `x`, and for an odd one.
    steps: [[Number; 2]; 2],
    shape: Shape,
    result: Number,
    measure: &'static str,
}

#[derive(Clone, Copy)]
enum Shape {
    Tail,
    /// The result of the call is the `x` of another.
    Nested,
}

impl Search {
    fn random(rng: &mut Rng) -> Search {
        let step = |rng: &mut Rng| [rng.choice(LOWS).unwrap(), rng.choice(HIGHS).unwrap()];
        let first = step(rng);
        Search {
            guard: rng.choice(GUARDS).unwrap(),
            steps: [first, if rng.bool() { first } else { step(rng) }],
            shape: rng.choice([Shape::Tail, Shape::Nested]).unwrap(),
            result: rng.choice(RESULTS).unwrap(),
            measure: rng.choice(MEASURES).unwrap(),
        }
    }

    fn text(&self) -> String {
        let [even, odd] = self.steps.map(|[(low, _), (high, _)]| match self.shape {
            Shape::Tail => format!("(f {low} {high})"),
            Shape::Nested => format!("(f (f {low} {high}) y)"),
        });
        let Search { guard: (guard, _), result: (result, _), measure, .. } = self;
        format!(
            "(include nat) (macro-rule (f x y)
               (if ((< {FLOOR} x) {guard}) (if ((evenp x)) {even} {odd}) {result}) {measure})"
        )
    }

    /// Gives `None` if the call does not end.
    fn value(&self, x: u64, y: u64, depth: usize) -> Option<u64> {
        if x <= FLOOR || !self.guard.1(x, y) {
            return Some(self.result.1(x, y));
        }
        let depth = depth.checked_sub(1)?;
        let [low, high] = self.steps[x as usize % 2].map(|(_, compute)| compute(x, y));
        let inner = self.value(low, high, depth)?;
        match self.shape {
            Shape::Tail => Some(inner),
            Shape::Nested => self.value(inner, y, depth),
        }
    }
}

fn hold_searches_against_arithmetic(seeds: std::ops::Range<u64>) {
    let total = seeds.end - seeds.start;
    let mut yeses = 0;
    for seed in seeds {
        let search = Search::random(&mut Rng::with_seed(seed));
        let text = search.text();
        let report = macro_rule::expand(&text).unwrap().check().unwrap();
        if report.functions()[0].terminating().holds() != Some(true) {
            continue;
        }
        yeses += 1;
        for x in FLOOR..FLOOR + 14 {
            for y in FLOOR - 2..FLOOR + 14 {
                assert!(search.value(x, y, DEEPEST).is_some(), "{text} does not end on {x}, {y}");
            }
        }
    }
    assert!(yeses * 8 > total, "{yeses}");
}

#[test]
fn no_yes_for_a_search_is_false() {
    hold_searches_against_arithmetic(0..16);
}

#[test]
#[ignore = "needs a minute"]
fn no_yes_for_a_search_is_false_in_many_more() {
    hold_searches_against_arithmetic(16..200);
}
