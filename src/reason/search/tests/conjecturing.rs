//! Random values, the tester, generalisation and theory exploration.

use std::collections::BTreeSet;

use fastrand::Rng;

use super::{WORLD, bank, op, prover, sort_of};
use crate::base::ordered::OrderedSet;
use crate::reason::generate::{Generator, Scale};
use crate::reason::search::exploration::Explorer;
use crate::reason::search::prover::Prover;
use crate::reason::search::testing::Tester;

/// The distinct values among many of the sort that `symbol` gives.
fn drawn(symbol: &str, scale: Scale) -> Vec<String> {
    let mut terms = bank();
    let generator = Generator::new(terms.signature());
    let mut random = Rng::with_seed(1);
    let mut values = BTreeSet::new();
    for _ in 0..200 {
        let value = generator.value(sort_of(symbol), scale, &mut random, &mut terms);
        values.extend(value.map(|value| terms.shown(value)));
    }
    values.into_iter().collect()
}

#[test]
fn the_generator_reaches_all_values_of_its_scale_and_no_others() {
    assert_eq!(drawn("0", Scale::new(2, 5)), ["(s (s 0))", "(s 0)", "0"]);
    assert_eq!(drawn("nil", Scale::new(1, 1)), ["(cons (s 0) nil)", "(cons 0 nil)", "nil"]);
    assert_eq!(drawn("red", Scale::new(3, 3)), ["blue", "green", "red"]);
}

#[test]
fn an_empty_sort_has_no_value_and_an_open_one_has_new_constants() {
    assert_eq!(drawn("more", Scale::new(3, 3)), [""; 0]);
    assert_eq!(drawn("name", Scale::new(3, 3)), ["_"]);
}

#[test]
fn a_swarm_leaves_out_constructors_unless_none_would_be_left() {
    let swarm = |swarm| Scale { swarm, ..Scale::new(1, 1) };
    assert_eq!(drawn("red", swarm(1 << op("green").0)), ["blue", "red"]);
    assert_eq!(drawn("red", swarm(u64::MAX)), ["blue", "green", "red"]);
}

#[test]
fn the_generator_knows_which_sorts_are_recursive() {
    let generator = Generator::new(bank().signature());
    assert!(generator.is_recursive(sort_of("nil")));
    assert!(!generator.is_recursive(sort_of("red")));
    assert!(!generator.are_mutual(sort_of("nil"), sort_of("0")));
}

fn is_satisfied(facts: &[&str]) -> bool {
    let mut terms = bank();
    let mut tester = Tester::new(&WORLD.premises.rules, &terms);
    let facts = facts.iter().map(|fact| terms.read_literal(fact)).collect();
    tester.satisfies(facts, &terms)
}

#[test]
fn tests_satisfy_the_denial_only_of_a_false_claim() {
    assert!(is_satisfied(&["not (append l m) = (append m l)"]));
    assert!(!is_satisfied(&["not (+ x y) = (+ y x)"]));
}

#[test]
fn narrowing_satisfies_facts_that_random_values_do_not_come_near() {
    let twelve = format!("{}0{}", "(s ".repeat(12), ")".repeat(12));
    let [large_x, large_y] = ["x", "y"].map(|name| format!("(<= {twelve} {name}) = true"));
    assert!(is_satisfied(&[&large_x, &large_y]));
    assert!(!is_satisfied(&[&large_x, &large_y, "x = 0"]));
}

#[test]
fn one_test_must_satisfy_all_the_facts() {
    assert!(is_satisfied(&["(<= x y) = true", "(<= y x) = true"]));
    assert!(!is_satisfied(&["(<= x y) = true", "(<= y x) = true", "not x = y"]));
}

#[test]
fn in_a_test_a_partial_function_gets_stuck() {
    assert!(is_satisfied(&["not def (p x)"]));
    assert!(!is_satisfied(&["not def (p (s x))"]));
}

#[test]
fn in_a_test_an_unspecified_function_has_one_value_for_each_argument() {
    assert!(!is_satisfied(&["not def (next c)"]));
    assert!(!is_satisfied(&["c = red", "not (next c) = (next red)"]));
}

#[test]
fn a_test_with_too_large_a_value_tells_nothing() {
    let mut terms = bank();
    let mut tester = Tester::new(&WORLD.premises.rules, &terms);
    let five = "(s (s (s (s (s 0)))))";
    let small = terms.read(&format!("(* {five} {five})"));
    let large = terms.read(&format!("(* (* {five} {five}) (* {five} {five}))"));
    assert!(tester.value(small, 0, &terms).is_some());
    assert_eq!(tester.value(large, 0, &terms), None);
}

#[test]
fn a_question_that_is_asked_again_costs_nothing() {
    let mut terms = bank();
    let mut tester = Tester::new(&WORLD.premises.rules, &terms);
    let denial = terms.read_literal("not (+ x 0) = x");
    assert!(!tester.satisfies(vec![denial], &terms));
    assert!(tester.take_work() > 0);
    assert!(!tester.satisfies(vec![denial], &terms));
    assert_eq!(tester.take_work(), 0);
}

/// Each generalisation of a goal, with the values at which it contradicts the goal.
fn generalisations(facts: &[&str]) -> Vec<(String, Vec<String>)> {
    let mut prover = prover();
    let goal = prover.engine.terms.read_goal(facts);
    let conjectures = prover.generaliser().conjectures(&goal).ok().unwrap();
    let terms = &prover.engine.terms;
    let shown =
        conjectures.iter().map(|it| (terms.shown_clause(&it.clause), terms.all_shown(&it.values)));
    shown.collect()
}

#[test]
fn a_call_that_occurs_again_becomes_a_variable() {
    let all = generalisations(&["not (append (reverse m) nil) = (reverse m)"]);
    let (clause, values) = &all[0];
    assert_eq!(clause, "(append l nil) = l");
    assert_eq!(values, &["(reverse m)"]);
}

#[test]
fn a_call_that_may_be_stuck_does_not_become_a_variable() {
    let all = generalisations(&["not (+ 0 (p x)) = (p x)"]);
    assert_eq!(all[0].0, "(+ 0 (p x)) = (p x)");
}

#[test]
fn only_the_facts_that_the_contradiction_needs_are_kept() {
    let all = generalisations(&["(<= x y) = true", "(<= z x) = true", "not (max x y) = y"]);
    assert_eq!(all[0].0, "(<= x y) = false or (max x y) = y");
}

#[test]
fn a_common_context_is_peeled_off() {
    let all = generalisations(&["not (* (+ x 0) y) = (* x y)"]);
    assert_eq!(all[0].0, "(+ x 0) = x");
}

#[test]
fn occurrences_of_a_variable_are_taken_apart() {
    let all = generalisations(&["not (+ x (s x)) = (s (+ x x))"]);
    assert_eq!(all[0].0, "(+ x (s y)) = (s (+ x y))");
}

fn explorer(function: &str, prover: &Prover<'_>) -> Explorer {
    Explorer::new(&OrderedSet::from_iter([op(function)]), &prover.engine.terms)
}

/// The conjectures up to `size`. The explorer is interrupted each time that it has spent a `portion` of work.
fn explored(function: &str, size: usize, portion: u64) -> Vec<String> {
    let mut prover = prover();
    let mut explorer = explorer(function, &prover);
    let mut conjectures = Vec::new();
    while explorer.size() < size {
        let outer = prover.engine.work.restrict(portion);
        let outcome = explorer.grow(&mut prover.engine, &mut prover.tester, &mut conjectures);
        assert!(outcome.is_ok() || prover.engine.work.left() == 0);
        prover.engine.work.restore(outer);
    }
    conjectures.iter().map(|clause| prover.engine.terms.shown_clause(clause)).collect()
}

#[test]
fn exploration_states_each_law_once_and_none_that_the_rules_give() {
    assert_eq!(explored("+", 3, u64::MAX), ["(+ x y) = (+ y x)", "(+ x 0) = x"]);
    assert_eq!(explored("reverse", 3, u64::MAX), ["(reverse (reverse l)) = l"]);
}

#[test]
fn exploration_goes_on_where_it_gave_up() {
    assert_eq!(explored("+", 4, 100), explored("+", 4, u64::MAX));
}
