//! The path order, matching, the rule index, and the normal forms that they give.

use super::{PLUS_ASSOCIATES, PLUS_COMMUTES, WORLD, engine_with, op, sort_of};
use crate::reason::kernel::{
    Citation, Clause, Development, Lemma, Literal, Measure, Proof, replay,
};
use crate::reason::search::index::Orientation;
use crate::reason::search::justifications::Justified;
use crate::reason::search::matching::Binding;
use crate::reason::search::order::Variables;
use crate::reason::search::rewrite::{Blocker, Rewriter};

const AC: &[&str] = &[PLUS_COMMUTES, PLUS_ASSOCIATES];

fn is_above_within(upper: &str, lower: &str, variables: Variables, mut comparisons: u32) -> bool {
    let mut engine = engine_with(&[]);
    let [upper, lower] = [upper, lower].map(|text| engine.terms.read(text));
    engine.order.is_above(upper, lower, variables, &engine.terms, &mut comparisons)
}

fn is_above(upper: &str, lower: &str, variables: Variables) -> bool {
    is_above_within(upper, lower, variables, 1_000)
}

#[test]
fn the_order_puts_each_rule_from_left_to_right() {
    let engine = engine_with(&[]);
    let terms = &engine.terms;
    for rule in &WORLD.premises.rules {
        let is_above =
            engine.order.is_above(rule.call, rule.result, Variables::Universal, terms, &mut 1_000);
        assert!(is_above, "{}", terms.shown(rule.call));
    }
}

#[test]
fn the_order_is_strict_and_prefers_simpler_functions() {
    for (upper, lower) in [
        ("(s x)", "x"),
        ("(+ (+ x y) z)", "(+ x (+ y z))"),
        ("(* (+ x y) z)", "(+ (* x z) (* y z))"),
        ("(length (append l m))", "(+ (length l) (length m))"),
    ] {
        assert!(is_above(upper, lower, Variables::Universal), "{upper}");
        assert!(!is_above(lower, upper, Variables::Universal), "{lower}");
        assert!(!is_above(upper, upper, Variables::Universal), "{upper}");
    }
}

#[test]
fn different_variables_compare_only_when_they_are_fixed() {
    for (upper, lower) in [("y", "x"), ("(+ y x)", "(+ x y)"), ("(s x)", "y")] {
        assert!(!is_above(upper, lower, Variables::Universal), "{upper}");
        assert!(!is_above(lower, upper, Variables::Universal), "{lower}");
        assert!(is_above(upper, lower, Variables::Fixed), "{upper}");
        assert!(!is_above(lower, upper, Variables::Fixed), "{lower}");
    }
}

#[test]
fn the_order_says_no_when_its_comparisons_run_out() {
    assert!(is_above_within("(* x y)", "(+ x y)", Variables::Universal, 10));
    assert!(!is_above_within("(* x y)", "(+ x y)", Variables::Universal, 1));
}

/// The values of the pattern's variables, in the order of their numbers.
fn matched(lemmas: &[&str], pattern: &str, subject: &str) -> Option<String> {
    let mut engine = engine_with(lemmas);
    let [pattern, subject] = [pattern, subject].map(|text| engine.terms.read(text));
    let unbound = Binding::empty(engine.terms.variables_of(pattern).len());
    let values = engine.matching(pattern, subject, &unbound)?.values().unwrap();
    Some(engine.terms.all_shown(&values).join(", "))
}

#[test]
fn a_variable_matches_one_term_of_its_own_sort() {
    assert_eq!(matched(&[], "(+ x x)", "(+ (s y) (s y))").unwrap(), "(s y)");
    assert_eq!(matched(&[], "(+ x x)", "(+ (s y) y)"), None);
    assert_eq!(matched(&[], "x", "nil"), None);
}

#[test]
fn operands_are_swapped_only_once_commutativity_is_known() {
    assert_eq!(matched(&[], "(+ (s x) y)", "(+ 0 (s z))"), None);
    assert_eq!(matched(&[PLUS_COMMUTES], "(+ (s x) y)", "(+ 0 (s z))").unwrap(), "z, 0");
}

#[test]
fn the_last_variable_takes_the_other_operands_of_an_ac_term() {
    let subject = "(+ x (+ y (s z)))";
    assert_eq!(matched(&[PLUS_COMMUTES], "(+ (s x) y)", subject), None);
    assert_eq!(matched(AC, "(+ (s x) y)", subject).unwrap(), "z, (+ x y)");
}

#[test]
fn a_bound_variable_takes_the_operands_of_its_value() {
    let pattern = "(* x (+ x y))";
    assert_eq!(matched(AC, pattern, "(* (+ x z) (+ x (+ y z)))").unwrap(), "(+ x z), y");
    assert_eq!(matched(AC, pattern, "(* (+ x x) (+ x (+ y z)))"), None);
}

#[test]
fn only_a_match_within_a_term_leaves_operands_over() {
    let pattern = "(+ (s x) 0)";
    let subject = "(+ 0 (+ y (s z)))";
    assert_eq!(matched(AC, pattern, subject), None);

    let mut engine = engine_with(AC);
    let [pattern, subject] = [pattern, subject].map(|text| engine.terms.read(text));
    let found = engine.matching_within(pattern, subject, 1).unwrap();
    assert_eq!(engine.terms.all_shown(&found.binding.values().unwrap()), ["z"]);
    assert_eq!(engine.terms.all_shown(&found.rest), ["y"]);
}

/// The rewrites that `lemma` gives for `function`.
fn rewrites(lemma: &str, function: &str) -> Vec<String> {
    let engine = engine_with(&[lemma]);
    let mut rewrites = Vec::new();
    for rewrite in &engine.index.of(op(function)).rewrites {
        let [from, to] = [rewrite.from.term, rewrite.to].map(|side| engine.terms.shown(side));
        let arrow = if rewrite.orientation == Orientation::Always { "->" } else { "?>" };
        rewrites.push(format!("{from} {arrow} {to}"));
    }
    rewrites
}

#[test]
fn an_equation_is_filed_downwards_whichever_way_it_is_written() {
    assert_eq!(rewrites("(+ x 0) = x", "+"), ["(+ x 0) -> x"]);
    assert_eq!(rewrites("x = (+ x 0)", "+"), ["(+ x 0) -> x"]);
}

#[test]
fn an_equation_with_no_direction_is_filed_both_ways() {
    assert_eq!(
        rewrites("(+ x (+ y z)) = (+ y (+ x z))", "+"),
        ["(+ x (+ y z)) ?> (+ y (+ x z))", "(+ y (+ x z)) ?> (+ x (+ y z))"]
    );
}

#[test]
fn a_side_that_lacks_a_variable_does_not_rewrite() {
    assert_eq!(rewrites("(* x 0) = (* 0 y)", "*"), [""; 0]);
    assert_eq!(engine_with(&["(* x 0) = (* 0 y)"]).index.clauses.len(), 1);
}

#[test]
fn a_function_is_ac_only_with_both_laws() {
    let is_ac = |lemmas: &[&str]| engine_with(lemmas).index.is_ac(op("+"));
    assert!(is_ac(AC));
    assert!(is_ac(&["(+ x (+ y z)) = (+ (+ x y) z)", PLUS_COMMUTES]));
    assert!(!is_ac(&[PLUS_COMMUTES]));
    assert!(!is_ac(&[PLUS_ASSOCIATES]));
}

#[test]
fn an_instance_of_a_law_is_not_the_law() {
    assert!(!engine_with(&["(+ x 0) = (+ 0 x)"]).index.is_commutative(op("+")));
    let engine = engine_with(&["(+ (+ x y) x) = (+ x (+ y x))"]);
    assert!(engine.index.of(op("+")).associates.is_none());
}

#[test]
fn associativity_rewrites_and_commutativity_does_not() {
    assert_eq!(rewrites(PLUS_ASSOCIATES, "+"), ["(+ (+ x y) z) -> (+ x (+ y z))"]);
    assert_eq!(rewrites(PLUS_COMMUTES, "+"), [""; 0]);
}

#[test]
fn definedness_is_filed_under_its_function_and_a_longer_clause_under_none() {
    let engine = engine_with(&["def (p (s x))", "x = 0 or def (p x)"]);
    let [pattern] = engine.index.of(op("p")).defined[..] else { panic!("one is filed") };
    assert_eq!(pattern.citation, Citation::Given(0));
    let [other] = &engine.index.clauses[..] else { panic!("one is not filed") };
    assert_eq!(other.citation, Citation::Given(1));
}

#[test]
fn a_retired_equation_is_the_only_one_to_go() {
    let mut engine = engine_with(&["(+ x 0) = x", PLUS_ASSOCIATES]);
    engine.index.retire(Citation::Given(0));
    let [left] = engine.index.of(op("+")).rewrites[..] else { panic!("one is left") };
    assert_eq!(left.from.citation, Citation::Given(1));
}

/// The normal form of `term`, which has no variables but those of `Nat`. The kernel must accept its justification.
#[track_caller]
fn normal_form(lemmas: &[&str], facts: &[&str], term: &str) -> String {
    let mut engine = engine_with(lemmas);
    let goal = engine.terms.read_goal(facts);
    let term = engine.terms.read(term);
    let Ok(Justified(normal, why)) = Rewriter::new(&mut engine, &goal.facts).normalize(term) else {
        panic!("rewriting has given up");
    };

    let mut premises = WORLD.premises.clone();
    premises.given.extend(lemmas.iter().map(|lemma| engine.terms.read_clause(lemma)));
    let mut literals = Vec::from_iter(goal.facts.iter().map(|fact| !fact.literal));
    literals.push(Literal::equal(term, normal));
    let clause = Clause { variables: vec![sort_of("0"); 3], literals };
    let proof = Proof::by(engine.justifications.support(why).steps);
    let lemma = Lemma { clause, measure: Measure::NONE, proof };
    let development = Development { groups: vec![vec![lemma]], ..Development::default() };
    assert_eq!(replay(&[], &development, &premises, &mut engine.terms), Ok(()));
    engine.terms.shown(normal)
}

#[test]
fn rules_apply_as_far_as_the_constructors_are_known() {
    assert_eq!(normal_form(&[], &[], "(+ (s (s x)) (+ 0 y))"), "(s (s (+ x y)))");
    assert_eq!(normal_form(&[], &[], "(+ x 0)"), "(+ x 0)");
}

#[test]
fn a_fact_rewrites_and_decides_a_condition() {
    assert_eq!(normal_form(&[], &["x = (s z)"], "(p x)"), "z");
    assert_eq!(normal_form(&[], &[], "(max x y)"), "(max x y)");
    assert_eq!(normal_form(&[], &["(<= x y) = true"], "(max x y)"), "y");
    assert_eq!(normal_form(&[], &["(<= x y) = false"], "(max x y)"), "x");
}

#[test]
fn a_lemma_rewrites_only_at_defined_values() {
    let lemmas = ["(+ x 0) = x"];
    assert_eq!(normal_form(&lemmas, &[], "(+ (* x y) 0)"), "(* x y)");
    assert_eq!(normal_form(&lemmas, &[], "(+ (p x) 0)"), "(+ (p x) 0)");
    assert_eq!(normal_form(&lemmas, &["def (p x)"], "(+ (p x) 0)"), "(p x)");
}

#[test]
fn all_arrangements_of_an_ac_term_are_put_in_one_order() {
    let mut engine = engine_with(AC);
    let sorted = engine.terms.read("(+ x (+ y z))");
    for (text, is_same) in
        [("(+ (+ z x) y)", true), ("(+ y (+ z x))", true), ("(+ x (+ y y))", false)]
    {
        let term = engine.terms.read(text);
        let why = Rewriter::new(&mut engine, &[]).rearranges_to(term, sorted).ok().unwrap();
        assert_eq!(why.is_some(), is_same, "{text}");
    }
}

#[test]
fn all_arrangements_of_an_ac_term_have_one_normal_form() {
    let normal = normal_form(AC, &[], "(+ x (+ y z))");
    assert_eq!(normal_form(AC, &[], "(+ (+ z x) y)"), normal);
    assert_eq!(normal_form(AC, &[], "(+ y (+ z x))"), normal);
}

#[test]
fn a_rule_applies_to_any_operand_of_an_ac_term() {
    assert_eq!(normal_form(AC, &[], "(+ x (s 0))"), "(s x)");
}

#[test]
fn an_equation_with_no_direction_is_used_only_downwards() {
    let lemmas = ["(+ x (+ y z)) = (+ y (+ x z))"];
    assert_eq!(normal_form(&lemmas, &[], "(+ y (+ x z))"), "(+ x (+ y z))");
    assert_eq!(normal_form(&lemmas, &[], "(+ x (+ y z))"), "(+ x (+ y z))");
}

#[test]
fn rewriting_gives_up_when_the_work_is_spent() {
    let mut engine = engine_with(&[]);
    engine.work.set_limit(3);
    let term = engine.terms.read("(* (s (s 0)) (s (s 0)))");
    assert!(Rewriter::new(&mut engine, &[]).normalize(term).is_err());
}

fn blockers(call: &str) -> Vec<String> {
    let mut engine = engine_with(&[]);
    let call = engine.terms.read(call);
    let blockers = Rewriter::new(&mut engine, &[]).blockers(call).ok().unwrap();
    let terms = &engine.terms;
    let shown = |blocker| match blocker {
        Blocker::Argument(term) => format!("argument {}", terms.shown(term)),
        Blocker::Subject(term) => format!("subject {}", terms.shown(term)),
        Blocker::Condition(atom) => terms.shown_literal(Literal { atom, holds: true }),
    };
    blockers.into_iter().map(shown).collect()
}

#[test]
fn a_call_is_blocked_by_what_its_rules_need_to_know() {
    assert_eq!(blockers("(+ x y)"), ["argument x"]);
    assert_eq!(blockers("(<= (s x) (+ y z))"), ["argument (+ y z)"]);
    assert_eq!(blockers("(max x y)"), ["subject (<= x y)", "(<= x y) = true"]);
    assert_eq!(blockers("(p 0)"), [""; 0]);
}

#[test]
fn a_literal_is_true_or_false_or_open() {
    let truth = |literal| {
        let mut engine = engine_with(&[]);
        let literal = engine.terms.read_literal(literal);
        let truth = Rewriter::new(&mut engine, &[]).truth(literal).ok().unwrap();
        truth.map(|Justified(holds, _)| holds)
    };
    assert_eq!(truth("def (+ x y)"), Some(true));
    assert_eq!(truth("def (p 0)"), Some(false));
    assert_eq!(truth("def (p x)"), None);
    assert_eq!(truth("not (s x) = 0"), Some(true));
    assert_eq!(truth("(s x) = x"), Some(false));
    assert_eq!(truth("x = y"), None);
}
