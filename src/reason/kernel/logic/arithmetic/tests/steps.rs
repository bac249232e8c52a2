//! Steps of arithmetic in a proof, with the sorts, meanings and recognizers that they rest on.

use super::polynomial;
use super::world::World;
use crate::reason::kernel::Flaw;
use crate::reason::kernel::arithmetic::Definition;

const PLUS: [&str; 2] = ["g 0 y -> y", "g s x y -> s g x y"];
const PREDECESSOR: &str = "p s x -> x";
const COUNT: [&str; 2] = ["count zero -> 0", "count next k -> s count k"];

fn plus() -> World {
    World::new(&PLUS).meaning("g", "x + y", &[])
}

/// A step with no function that has a meaning.
fn prove(hypotheses: &[&str], conclusion: &str) -> Result<(), Flaw> {
    World::new(&[]).prove(hypotheses, conclusion)
}

/// Shows that `f` is the identity, by that meaning.
fn is_identity(rules: &[&str]) -> Result<(), Flaw> {
    World::new(rules).meaning("f", "x", &[]).prove(&[], "f x = x")
}

/// Shows that `(count k)` has a value wherever `hypothesis` holds. That is true only of numerals.
fn recognizes(rules: &[&str], hypothesis: &str) -> Result<(), Flaw> {
    let mut world = World::new(&[&COUNT, rules].concat()).meaning("count", "x", &[]);
    world.prove_from(&[hypothesis], &[], "def count k")
}

/// The same for a `test` that accepts zero, and has these further `rules`.
fn test_recognizes(rules: &[&str]) -> Result<(), Flaw> {
    recognizes(&[&["test zero -> true"], rules].concat(), "test k = true")
}

#[test]
fn a_step_needs_a_witness() {
    assert_eq!(plus().prove(&[], "g x y = g y x"), Ok(()));
    assert_eq!(plus().prove(&[], "g x y = x"), Err(Flaw::WrongWitness));
}

#[test]
fn the_facts_must_imply_the_premises() {
    let given = |hypotheses| plus().prove_from(hypotheses, &["y = 0"], "g x y = x");
    assert_eq!(given(&["s y = s 0"]), Ok(()));
    assert_eq!(given(&[]), Err(Flaw::OpenCondition));
}

#[test]
fn numbers_of_different_sorts_are_not_compared() {
    assert_eq!(plus().prove_from(&[], &["not 0 = s 0"], "g x 0 = x"), Ok(()));
    // The constructors differ, so the facts imply this premise. Yet both sides are the number 0.
    let outcome = plus().prove_from(&[], &["not 0 = false"], "x = 0");
    assert_eq!(outcome, Err(Flaw::Malformed));
}

#[test]
fn an_opaque_term_must_have_a_value() {
    // `(g (p 0) 0)` is stuck, and is not `(p 0)`.
    let given = |hypotheses| plus().prove_from(hypotheses, &[], "g p x 0 = p x");
    assert_eq!(given(&["def p x"]), Ok(()));
    assert_eq!(given(&[]), Err(Flaw::NotANumber));
}

#[test]
fn a_term_that_cancels_must_have_a_value_too() {
    let with = |conclusion| {
        World::new(&["f x -> 0 if def x"]).meaning("f", "0", &[]).prove(&[], conclusion)
    };
    assert_eq!(with("f x = 0"), Ok(()));
    assert_eq!(with("f p x = 0"), Err(Flaw::NotANumber));
}

#[test]
fn that_a_term_has_a_value_is_no_exception() {
    assert_eq!(plus().prove(&[], "def g x y"), Ok(()));
    assert_eq!(plus().prove(&[], "not def g x y"), Err(Flaw::NotANumber));
}

#[test]
fn each_constructor_has_its_own_number() {
    assert_eq!(prove(&["not b = true"], "b = false"), Ok(()));
    assert_eq!(prove(&[], "true = false"), Err(Flaw::WrongWitness));
    assert_eq!(prove(&[], "s x = x"), Err(Flaw::WrongWitness));
    assert_eq!(prove(&[], "int 0 = negsucc 0"), Err(Flaw::WrongWitness));
    assert_eq!(prove(&[], "infinity = zero"), Err(Flaw::NotANumber));
}

#[test]
fn an_open_sort_is_no_sort_of_numbers() {
    assert_eq!(prove(&["not b = true"], "b = false"), Ok(()));
    assert_eq!(prove(&["not o = one"], "o = two"), Err(Flaw::NotANumber));
}

#[test]
fn a_successor_takes_its_own_sort() {
    assert_eq!(plus().prove(&[], "s 0 = g 0 s 0"), Ok(()));
    // If `some` were a successor, both sides would be 0.
    assert_eq!(prove(&[], "some negsucc 0 = none"), Err(Flaw::NotANumber));
}

#[test]
fn both_signs_of_an_integer_take_natural_numbers() {
    assert_eq!(plus().prove(&[], "negsucc g x 0 = negsucc x"), Ok(()));
    // If `right` were the negative sign, both sides would be 0.
    assert_eq!(prove(&[], "right negsucc 0 = left 0"), Err(Flaw::NotANumber));
}

#[test]
fn a_large_numeral_is_made_of_the_successor_of_its_sort() {
    assert_eq!(prove(&[], "next^2001 = next next^2000"), Ok(()));
    assert_eq!(prove(&[], "next^2001 = next boxed^2000"), Err(Flaw::NotANumber));
}

#[test]
fn the_rules_must_bear_a_meaning_out() {
    assert_eq!(is_identity(&["f 0 -> 0", "f s x -> s f x"]), Ok(()));
    assert_eq!(is_identity(&["f 0 -> 0", "f s x -> f x"]), Err(Flaw::WrongMeaning));
    assert_eq!(is_identity(&["f 0 -> s 0", "f s x -> s f x"]), Err(Flaw::WrongMeaning));
}

#[test]
fn some_rule_must_take_each_number() {
    assert_eq!(is_identity(&["f 0 -> 0", "f s x -> s x"]), Ok(()));
    assert_eq!(is_identity(&["f s x -> s x"]), Err(Flaw::WrongMeaning));
    assert_eq!(is_identity(&["f 0 -> 0", "f s s x -> s s x"]), Err(Flaw::WrongMeaning));
}

#[test]
fn some_rule_must_take_the_negative_numbers() {
    let is_zero = |rules| World::new(rules).meaning("size", "0", &[]).prove(&[], "size i = 0");
    assert_eq!(is_zero(&["size int x -> 0", "size negsucc x -> 0"]), Ok(()));
    assert_eq!(is_zero(&["size int x -> 0"]), Err(Flaw::WrongMeaning));
    assert_eq!(is_zero(&["size int x -> 0", "size negsucc s x -> 0"]), Err(Flaw::WrongMeaning));
}

#[test]
fn the_rules_of_another_function_show_nothing() {
    assert_eq!(is_identity(&["f x -> x", "p x -> 0"]), Ok(()));
    assert_eq!(is_identity(&["f x -> 0", "p x -> x"]), Err(Flaw::WrongMeaning));
}

#[test]
fn a_rule_that_may_be_stuck_shows_nothing() {
    assert_eq!(is_identity(&["f x -> x if def s x"]), Ok(()));
    assert_eq!(is_identity(&["f x -> x if def p x", PREDECESSOR]), Err(Flaw::WrongMeaning));
}

#[test]
fn a_variable_that_is_bound_already_is_a_test() {
    let is_zero = |rule| World::new(&[rule]).meaning("g", "0", &[]).prove(&[], "g x y = 0");
    assert_eq!(is_zero("g x y -> 0"), Ok(()));
    assert_eq!(is_zero("g x x -> 0"), Err(Flaw::WrongMeaning));
    assert_eq!(is_zero("g x y -> 0 if x = y"), Err(Flaw::WrongMeaning));
}

#[test]
fn a_condition_may_fail() {
    let [zero, other] = ["f x -> 0 if x = 0", "f x -> x if not x = 0"];
    let successor = "f x -> s y if x = s y";
    assert_eq!(is_identity(&[zero, other]), Ok(()));
    assert_eq!(is_identity(&[zero, successor]), Ok(()));
    for alone in [zero, other, successor] {
        assert_eq!(is_identity(&[alone]), Err(Flaw::WrongMeaning), "{alone}");
    }
}

#[test]
fn a_meaning_says_nothing_at_its_exceptions() {
    let with = |exceptions| World::new(&[PREDECESSOR]).meaning("p", "x - 1", exceptions);
    assert_eq!(with(&["x = 0"]).prove(&["not x = 0"], "s p x = x"), Ok(()));
    assert_eq!(with(&["x = 0"]).prove(&[], "s p x = x"), Err(Flaw::WrongWitness));
    assert_eq!(with(&["x = 0"]).prove(&[], "def p x"), Err(Flaw::WrongWitness));
    assert_eq!(with(&[]).prove(&[], "s p x = x"), Err(Flaw::WrongMeaning));
}

#[test]
fn a_rule_fails_at_the_exceptions_of_its_calls() {
    let with = |rule| {
        let world = World::new(&[PREDECESSOR, rule]).meaning("p", "x - 1", &["x = 0"]);
        world.meaning("f", "x", &[]).prove(&[], "f x = x")
    };
    assert_eq!(with("f x -> p s x"), Ok(()));
    for rule in [
        "f x -> s p x",
        "f x -> p s s p x",
        "f x -> x if def p x",
        "f x -> s y if p x = y",
        "f x -> x if x = s p x",
        "f x -> x if not p x = x",
    ] {
        assert_eq!(with(rule), Err(Flaw::WrongMeaning), "{rule}");
    }
}

#[test]
fn functions_that_call_each_other_must_all_have_their_meanings() {
    let with = |base| {
        let world = World::new(&["f 0 -> 0", "f s x -> s p x", base, "p s x -> s f x"]);
        world.meaning("f", "x", &[]).meaning("p", "x", &[]).prove(&[], "f x = x")
    };
    assert_eq!(with("p 0 -> 0"), Ok(()));
    assert_eq!(with("p 0 -> s 0"), Err(Flaw::WrongMeaning));
}

#[test]
fn a_meaning_is_built_from_its_parameters_alone() {
    let with = |definition: fn(&mut World) -> Definition| {
        let mut world = World::new(&["f x -> x"]).meaning("f", "x", &[]);
        let unknowns = vec![definition(&mut world)];
        world.with_unknowns(unknowns).prove(&[], "f x = x")
    };
    assert_eq!(with(|_| Definition::Parameter(0)), Ok(()));
    assert_eq!(with(|_| Definition::Parameter(1)), Err(Flaw::WrongMeaning));
    assert_eq!(with(|world| Definition::Term(world.term("x"))), Err(Flaw::WrongMeaning));
    let circular = with(|_| Definition::Power { base: polynomial("x"), exponent: polynomial("1") });
    assert_eq!(circular, Err(Flaw::WrongMeaning));
}

#[test]
fn within_a_kind_a_value_need_not_be_a_number() {
    let rules = ["test zero -> true", "test next k -> test k", "test infinity -> false"];
    assert_eq!(recognizes(&rules, "test k = true"), Ok(()));
    assert_eq!(recognizes(&rules, "test k = false"), Err(Flaw::NotANumber));
    assert_eq!(recognizes(&rules, "def k"), Err(Flaw::NotANumber));
}

#[test]
fn a_recognizer_gives_its_answer_for_nothing_else() {
    assert_eq!(test_recognizes(&["test infinity -> false"]), Ok(()));
    assert_eq!(test_recognizes(&["test infinity -> true"]), Err(Flaw::NotANumber));
    assert_eq!(test_recognizes(&["test next zero -> true"]), Ok(()));
    assert_eq!(test_recognizes(&["test next k -> true"]), Err(Flaw::NotANumber));
}

#[test]
fn a_recognizer_relies_only_on_recognizers() {
    for rule in ["test next k -> helper k", "test next k -> true if helper k = true"] {
        assert_eq!(test_recognizes(&[rule, "helper k -> test k"]), Ok(()), "{rule}");
        assert_eq!(test_recognizes(&[rule, "helper k -> true"]), Err(Flaw::NotANumber), "{rule}");
    }
}

#[test]
fn a_recognizer_relies_only_on_the_right_answer() {
    let with = |rule| test_recognizes(&[rule, "test infinity -> false"]);
    assert_eq!(with("test next k -> true if test k = true"), Ok(()));
    assert_eq!(with("test next k -> true if test k = false"), Err(Flaw::NotANumber));
    assert_eq!(with("test next k -> true if not test k = true"), Err(Flaw::NotANumber));
}

#[test]
fn a_recognizer_must_test_what_is_under_the_successors() {
    assert_eq!(test_recognizes(&["test next k -> test k"]), Ok(()));
    assert_eq!(test_recognizes(&["test next k -> test zero"]), Err(Flaw::NotANumber));
    assert_eq!(test_recognizes(&["test boxed k -> test k"]), Err(Flaw::NotANumber));
}

#[test]
fn a_recognizer_has_no_answers_but_those_of_its_rules() {
    let with = |name| recognizes(&[&format!("{name} zero -> true")], &format!("{name} k = true"));
    assert_eq!(with("test"), Ok(()));
    assert_eq!(with("unspecified"), Err(Flaw::NotANumber));
    assert_eq!(with("hidden"), Err(Flaw::NotANumber));
}

#[test]
fn a_smaller_number_is_a_smaller_value() {
    let with = |pair, value| plus().descend("x = g y s 0", pair, value);
    assert_eq!(with(["y", "x"], "y"), Err(Flaw::OpenCondition));
    assert_eq!(with(["x", "x"], "x"), Err(Flaw::WrongWitness));
    assert_eq!(with(["y", "x"], "s x"), Err(Flaw::NoDescent));
    assert_eq!(with(["s x", "s s x"], "s x"), Err(Flaw::NoDescent));
}

#[test]
fn only_natural_numbers_descend() {
    assert_eq!(plus().descend("x = y", ["false", "true"], "x"), Err(Flaw::NotANumber));
}
