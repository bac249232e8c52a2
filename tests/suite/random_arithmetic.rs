//! Random claims about numbers, against brute force and against z3.

use macro_rule::{Outcome, TheoremReport};

use crate::prove::report;
use crate::random_formulas::{Degree, Formula, Number};
use crate::tools::Solver;

/// The number that a printed value of `Nat` or `Int` stands for.
fn number(value: &str) -> Number {
    let field = |opening: &str| Some(number(value.strip_prefix(opening)?.strip_suffix(')')?));
    let constructed = field("(s ")
        .map(|field| field + Number::ONE)
        .or_else(|| field("(int "))
        .or_else(|| field("(negsucc ").map(|field| -field - Number::ONE));
    constructed.unwrap_or_else(|| value.parse().unwrap())
}

/// A proved formula must hold at all small numbers, and a refuted one must fail at its counterexample.
fn assert_is_borne_out(verdict: &TheoremReport, formula: &Formula) {
    if verdict.outcome() == Outcome::Proved {
        for point in formula.small_points() {
            assert!(formula.holds_at(&point), "{} at {point:?}", formula.theorem());
        }
    }
    if let Some(counterexample) = verdict.counterexample() {
        let values = Vec::from_iter(counterexample.values());
        let numbers =
            values.iter().map(|(name, value)| (name.as_str(), number(&value.to_string())));
        let point = Formula::point(numbers);
        assert!(!formula.holds_at(&point), "{} at {point:?}", formula.theorem());
    }
}

/// The first `count` formulas, each with a verdict that brute force bears out.
fn judged(count: u64, degree: Degree) -> Vec<(Formula, Outcome)> {
    let judge = |seed| {
        let formula = Formula::random(seed, degree);
        let report = report(&formula.theorem());
        let verdict = &report.theorems()[0];
        assert_is_borne_out(verdict, &formula);
        (formula, verdict.outcome())
    };
    (0..count).map(judge).collect()
}

fn with_outcome(judged: &[(Formula, Outcome)], sought: Outcome) -> Vec<String> {
    let chosen = judged.iter().filter(|(_, outcome)| *outcome == sought);
    chosen.map(|(formula, _)| formula.theorem()).collect()
}

/// Gives the number of verdicts on which z3 has an opinion.
fn assert_z3_agrees(judged: &[(Formula, Outcome)]) -> usize {
    let limit = "(set-option :reproducible-resource-limit 1000000)";
    let script = |(formula, _): &(Formula, Outcome)| format!("{limit}\n{}\n", formula.smtlib());
    let answers = Solver::Z3.answers(&Vec::from_iter(judged.iter().map(script)).join("(reset)\n"));
    assert_eq!(answers.len(), judged.len());
    let mut compared = 0;
    for ((formula, outcome), answer) in judged.iter().zip(answers) {
        if *outcome != Outcome::Unknown && answer != "unknown" {
            assert_eq!(*outcome == Outcome::Proved, answer == "unsat", "{}", formula.theorem());
            compared += 1;
        }
    }
    compared
}

#[test]
fn linear_claims_are_decided_as_brute_force_says() {
    let judged = judged(100, Degree::Linear);
    assert_eq!(with_outcome(&judged, Outcome::Unknown), [""; 0]);
    assert!(with_outcome(&judged, Outcome::Proved).len() >= 20);
    assert!(with_outcome(&judged, Outcome::Refuted).len() >= 20);
}

#[test]
fn verdicts_on_products_agree_with_brute_force() {
    let judged = judged(30, Degree::Any);
    assert!(with_outcome(&judged, Outcome::Proved).len() >= 5);
    assert!(with_outcome(&judged, Outcome::Refuted).len() >= 5);
}

#[test]
#[ignore = "needs z3"]
fn linear_claims_are_decided_as_z3_says() {
    let judged = judged(1000, Degree::Linear);
    let unknown = with_outcome(&judged, Outcome::Unknown);
    assert!(unknown.len() <= 10, "{unknown:#?}");
    assert!(assert_z3_agrees(&judged) >= 990);
}

#[test]
#[ignore = "needs z3"]
fn verdicts_on_products_agree_with_z3() {
    assert!(assert_z3_agrees(&judged(200, Degree::Any)) >= 160);
}
