//! Random specifications with attributes and subsorts have the same normal forms here and in Maude.
//!
//! No result depends on the order of matches: a predicate asks whether *some* match passes its condition.

use fastrand::Rng;
use macro_rule::{Format, Owise};

use crate::support::{theory, value};
use crate::tools::{export_with, maude_unless_it_crashes, symbols};

const ATTRIBUTES: [&str; 7] = [
    ":assoc",
    ":comm",
    ":id e",
    ":assoc :comm",
    ":assoc :id e",
    ":comm :id e",
    ":assoc :comm :id e",
];

fn term(rng: &mut Rng, depth: usize, leaves: &[&str], heads: &[&str]) -> String {
    match rng.choice(heads).filter(|_| depth > 0 && rng.u8(..5) > 0) {
        None => rng.choice(leaves).unwrap().to_string(),
        Some(&"h") => format!("(h {})", term(rng, depth - 1, leaves, heads)),
        Some(head) => format!(
            "({head} {} {})",
            term(rng, depth - 1, leaves, heads),
            term(rng, depth - 1, leaves, heads)
        ),
    }
}

fn modulo(rng: &mut Rng) -> (String, Vec<String>) {
    const HEADS: [&str; 5] = ["f", "f", "f", "g", "h"];
    let ([f, g], has_subsort) = ([(); 2].map(|()| rng.choice(ATTRIBUTES).unwrap()), rng.bool());
    let mut text = match has_subsort {
        true => format!(
            "(sort Small a b) (sort T c e (h T) (f T T {f}) (g T T {g})) (subsort Small T) (membership (h x) Small ((def x Small)))"
        ),
        false => format!("(sort T a b c e (h T) (f T T {f}) (g T T {g}))"),
    };
    text +=
        rng.choice(["", "(macro-rule (f (h x) (h x)) (h x))", "(macro-rule (f a b) c)"]).unwrap();
    let mut terms = Vec::new();
    for predicate in 0..4 {
        let pattern = term(rng, 2, &["x", "x", "y", "z", "a", "b"], &HEADS);
        let variables = Vec::from_iter(
            ["x", "y", "z"]
                .into_iter()
                .filter(|name| symbols(&pattern).contains(name))
                .chain(["a"]),
        );
        let [first, second] = [variables[0], rng.choice(&variables).unwrap()];
        let condition = match rng.u8(..6) {
            0 => format!("(# {first} {second})"),
            1 => format!("(= {first} (f {second} b))"),
            2 => format!("(= {first} (f u (h v)))"),
            3 | 4 if has_subsort => format!("(def {first} Small)"),
            _ => String::new(),
        };
        text += &format!(
            "(function p{predicate} (T) Bool) (macro-rule (p{predicate} {pattern}) (case ({condition}) true)) (macro-rule (p{predicate} t) false :owise)"
        );
        terms.extend((0..6).map(|_| {
            format!("(p{predicate} {})", term(rng, 3, &["a", "a", "b", "c", "e"], &HEADS))
        }));
    }
    terms.extend((0..8).map(|_| term(rng, 3, &["a", "b", "c", "e"], &HEADS)));
    (text, terms)
}

fn lazy(rng: &mut Rng) -> (String, Vec<String>) {
    let [f, g] = [(); 2]
        .map(|()| rng.choice(["0", "1 0", "2 0", "0 1 0", "1 0 2 0", "0 2 1 0", "1 2 0"]).unwrap());
    let text = format!(
        "(sort T a b (h T) (g T T :strat ({g}))) (function c () T) (function e () T) (function f (T T) T :strat ({f}))
         (macro-rule c a) (macro-rule e (h c)) (macro-rule (f a y) (h y)) (macro-rule (f (h x) b) (g x e)) {}",
        rng.choice(["", "(macro-rule (f x y) (g y x) :owise)"]).unwrap()
    );
    (text, (0..12).map(|_| term(rng, 2, &["a", "b", "c", "e"], &["f", "f", "g", "h"])).collect())
}

/// Memberships whose patterns an identity lets fit any term, and a predicate for each sort.
///
/// Maude does not end on these, so the second text has no identity. On terms from which that is dropped, it means
/// the same: each membership asks for a sort within its own, and `e` has none of them.
fn collapsing(rng: &mut Rng) -> [String; 2] {
    let attributes = rng.choice(["", ":assoc", ":comm", ":assoc :comm"]).unwrap();
    let mut memberships = String::new();
    for (sort, within) in [("Mid", ["Small", "Mid"]), ("Big", ["Mid", "Big"])] {
        let operand = rng.choice(["x", "y"]).unwrap();
        let asked = rng.choice(within).unwrap();
        memberships += &format!("(membership (f x y) {sort} ((def {operand} {asked})))");
    }
    [":id e", ""].map(|identity| {
        format!(
            "(sort Small a b) (sort Mid) (sort Big) (sort T c e (h T) (f T T {attributes} {identity}))
             (subsort Small Mid Big T) {memberships}
             (macro-rule (mid t) (if ((def t Mid)) true false)) (macro-rule (big t) (if ((def t Big)) true false))"
        )
    })
}

fn in_maude(text: &str, terms: impl Iterator<Item = String>) -> Option<Vec<String>> {
    let evals = String::from_iter(terms.map(|term| format!("(eval {term})")));
    let script = export_with(&format!("{text} {evals}"), Format::Maude, Owise::Keep);
    // It advises against patterns that can collapse, which are tested here on purpose.
    maude_unless_it_crashes(&format!("set show advisories off .\n{script}"))
}

#[test]
#[ignore = "needs maude"]
fn attributes_and_subsorts_agree_with_maude() {
    let (mut truths, mut crashes) = ([0; 2], 0);
    for seed in 0..400 {
        let (text, terms) = modulo(&mut Rng::with_seed(seed));
        let evaluator = theory(&text).evaluator().unwrap();
        let ours = Vec::from_iter(terms.iter().map(|term| {
            evaluator.evaluate(&term.parse().unwrap()).unwrap().normal_form().to_string()
        }));
        // Maude has its own order of operands. So it is asked for our result too, which it must leave as it is.
        let Some(theirs) = in_maude(&text, terms.iter().chain(&ours).cloned()) else {
            // Maude 3.2 does for one of these, which has two operators with the same identity.
            crashes += 1;
            continue;
        };
        let leaves = |term: &str| {
            let mut leaves = Vec::from_iter(
                symbols(term)
                    .into_iter()
                    .filter(|symbol| !["f", "g"].contains(symbol))
                    .map(String::from),
            );
            leaves.sort();
            leaves
        };
        for (index, (term, ours)) in terms.iter().zip(&ours).enumerate() {
            assert_eq!(
                (&theirs[terms.len() + index], leaves(ours)),
                (&theirs[index], leaves(&theirs[index])),
                "{term} is {ours} in {text}"
            );
            ["false", "true"]
                .iter()
                .zip(&mut truths)
                .for_each(|(truth, count)| *count += usize::from(truth == ours));
        }
    }
    assert!(truths.iter().all(|&count| count > 1_000) && crashes < 10, "{truths:?}, {crashes}");
}

#[test]
#[ignore = "needs maude"]
fn memberships_with_identities_agree_with_maude() {
    let mut truths = [0; 2];
    for seed in 0..100 {
        let rng = &mut Rng::with_seed(seed);
        let [ours, theirs] = collapsing(rng);
        let evaluator = theory(&ours).evaluator().unwrap().max_steps(100_000);
        let value = |term: &str| {
            let evaluation = evaluator.evaluate(&term.parse().unwrap());
            evaluation.unwrap_or_else(|errors| panic!("{errors}\n{ours}")).normal_form().to_string()
        };
        let mut calls = Vec::new();
        for predicate in ["mid", "big"].repeat(8) {
            let subject = term(rng, 2, &["a", "b", "c", "e"], &["f", "f", "f", "h"]);
            calls.push(format!("({predicate} {})", value(&subject)));
        }
        for (call, expected) in calls.iter().zip(in_maude(&theirs, calls.iter().cloned()).unwrap())
        {
            assert_eq!(value(call), expected, "{call} in {ours}");
            truths[usize::from(expected == "true")] += 1;
        }
    }
    assert!(truths.iter().all(|&count| count > 300), "{truths:?}");
}

#[test]
#[ignore = "needs maude"]
fn strategies_agree_with_maude() {
    for seed in 0..150 {
        let (text, terms) = lazy(&mut Rng::with_seed(seed));
        for (term, theirs) in terms.iter().zip(in_maude(&text, terms.iter().cloned()).unwrap()) {
            assert_eq!(symbols(&value(&text, term)), symbols(&theirs), "{term} in {text}");
        }
    }
}
