//! The simplification of a goal, what it demands, and the distinction of cases.

use super::{PLUS_COMMUTES, engine_with, prover};
use crate::reason::kernel::{End, Literal, Proof};
use crate::reason::search::cases::Distinction;
use crate::reason::search::events::Failure;
use crate::reason::search::goal::Halt;
use crate::reason::search::justifications::Justification;
use crate::reason::search::solve::DepthLimits;

/// The facts that are left, unless they are contradictory.
fn simplified(facts: &[&str]) -> Option<Vec<String>> {
    let mut engine = engine_with(&[]);
    let mut goal = engine.terms.read_goal(facts);
    match goal.simplify(&mut engine) {
        Ok(()) => {}
        Err(Halt::Contradiction(_)) => return None,
        Err(Halt::GaveUp) => panic!("simplification has given up"),
    }
    Some(goal.facts.iter().map(|fact| engine.terms.shown_literal(fact.literal)).collect())
}

#[test]
fn facts_rewrite_each_other_into_a_contradiction() {
    assert_eq!(simplified(&["not (+ x y) = y", "x = 0"]), None);
    assert_eq!(simplified(&["not (+ y x) = y", "x = 0"]).unwrap(), ["not (+ y 0) = y", "x = 0"]);
}

#[test]
fn a_fact_that_holds_anyway_is_dropped() {
    assert_eq!(simplified(&["(+ 0 x) = x", "not x = y"]).unwrap(), ["not x = y"]);
}

#[test]
fn constructors_are_taken_off_both_sides() {
    assert_eq!(simplified(&["(cons 0 l) = (cons x nil)"]).unwrap(), ["x = 0", "l = nil"]);
    assert_eq!(simplified(&["not (cons x l) = (cons x m)"]).unwrap(), ["not l = m"]);
    assert_eq!(simplified(&["def (s (p x))"]).unwrap(), ["def (p x)"]);
}

#[test]
fn a_total_predicate_that_is_not_true_is_false() {
    assert_eq!(simplified(&["not (<= x y) = true"]).unwrap(), ["(<= x y) = false"]);
    assert_eq!(simplified(&["not (<= (p x) y) = true"]).unwrap(), ["not (<= (p x) y) = true"]);
}

#[test]
fn a_call_that_replaces_a_variable_is_remembered_to_be_defined() {
    assert_eq!(simplified(&["(p x) = y"]).unwrap(), ["def (p x)", "y = (p x)"]);
}

/// What a goal demands, in words.
fn demands(lemmas: &[&str], facts: &[&str], covered: &[&str]) -> Vec<String> {
    let mut engine = engine_with(lemmas);
    let goal = engine.terms.read_goal(facts);
    let covered = Vec::from_iter(covered.iter().map(|call| engine.terms.read(call)));
    let demands = goal.demands(&covered, &mut engine).ok().unwrap();
    let terms = &engine.terms;
    let shown = |distinction| match distinction {
        Distinction::Split(term, _) => terms.shown(term),
        Distinction::Decide(atom) => terms.shown_literal(Literal { atom, holds: true }),
    };
    let mut all = Vec::from_iter(demands.condition.map(|it| format!("condition {}", shown(it))));
    for (variable, votes) in demands.variables {
        all.push(format!("{votes} for {}", terms.shown(variable)));
    }
    all.extend(demands.calls.into_iter().map(|call| format!("call {}", shown(call))));
    all
}

#[test]
fn each_call_votes_for_the_variable_that_it_waits_for() {
    assert_eq!(demands(&[], &["not (+ x (+ y z)) = (* x z)"], &[]), ["1 for y", "2 for x"]);
}

#[test]
fn a_commutative_call_votes_for_both_its_arguments() {
    assert_eq!(demands(&[PLUS_COMMUTES], &["not (+ x y) = z"], &[]), ["1 for x", "1 for y"]);
}

#[test]
fn a_call_with_an_induction_hypothesis_demands_nothing() {
    assert_eq!(demands(&[], &["not (+ x z) = (* y z)"], &["(+ x z)"]), ["1 for y"]);
}

#[test]
fn a_conditional_rule_demands_its_condition() {
    assert_eq!(demands(&[], &["not (max x y) = z"], &[]), ["condition (<= x y)"]);
}

#[test]
fn a_call_is_split_only_once_it_is_known_to_be_defined() {
    assert_eq!(demands(&[], &["not (+ (* x y) y) = z"], &[]), ["1 for x", "call (* x y)"]);
    assert_eq!(demands(&[], &["not (+ (p x) y) = z"], &[]), ["1 for x", "call def (p x)"]);
}

/// The outcome of splitting `variable` with no lemmas and no further split, and the number of goals that it took.
fn split(variable: &str, facts: &[&str]) -> (Result<Proof, Failure>, u64) {
    let mut prover = prover();
    let goal = prover.engine.terms.read_goal(facts);
    let split = Distinction::Split(prover.engine.terms.read(variable), Justification::EVIDENT);
    let solution = prover.distinguish(&goal, split, DepthLimits::with_lemmas(0).without_splits());
    (solution.map(|solved| solved.proof), prover.counts.goals)
}

#[test]
fn a_split_that_is_needed_has_a_proof_for_each_case() {
    let (proof, goals) = split("x", &["not x = 0", "not def (p x)"]);
    assert!(matches!(proof.unwrap().end, End::Split { cases, .. } if cases.len() == 2));
    assert_eq!(goals, 2);
}

#[test]
fn a_case_that_is_closed_without_its_assumption_skips_the_others() {
    let (proof, goals) = split("c", &["not (+ 0 x) = x"]);
    assert!(matches!(proof.unwrap().end, End::Contradiction));
    assert_eq!(goals, 1);
}

#[test]
fn backjumping_keeps_the_inner_distinction_that_is_needed() {
    let mut prover = prover();
    let terms = &mut prover.engine.terms;
    let goal = terms.read_goal(&["not (max x y) = x", "not (max x y) = y"]);
    let condition = terms.read("(<= x y)");
    let idle = Distinction::Split(terms.read("c"), Justification::EVIDENT);
    let solved = prover.distinguish(&goal, idle, DepthLimits::with_lemmas(0)).unwrap();
    assert!(matches!(solved.proof.end, End::Split { term, .. } if term == condition));
    assert_eq!(prover.counts.distinctions, 2);
}

#[test]
fn a_case_that_leaves_only_bindings_is_a_counterexample() {
    assert_eq!(split("x", &["not x = 0"]).0.err(), Some(Failure::False));
}

#[test]
fn a_goal_that_needs_an_induction_is_stuck() {
    assert_eq!(split("x", &["not (+ x 0) = x"]).0.err(), Some(Failure::Stuck));
}
