//! Evaluation modulo `:assoc`, `:comm` and `:id`, and by `:strat`. The first examples are those of the Maude manual.

use macro_rule::{Observer, Outcome, Statistics, Symbol};

use crate::support::{codes, on_small_stack, project, read, run, theory, value};

const SETS: &str = "(include nat) (sort NatSet empty (union NatSet NatSet :assoc :comm :id empty)) (subsort Nat NatSet)";
const SEQUENCES: &str =
    "(include nat) (sort NatSeq (seq NatSeq NatSeq :assoc)) (subsort Nat NatSeq)";
const HAS_TWO: &str = "(function hasTwo (NatSeq) Bool :partial)
    (macro-rule (hasTwo l) (case ((= l (seq before n after)) (def n Nat)) (if ((= n 2)) true false)))";

#[track_caller]
fn assert_values(text: &str, expected: &[(&str, &str)]) {
    expected.iter().for_each(|(term, expected)| assert_eq!(value(text, term), *expected, "{term}"));
}

#[test]
fn membership_in_a_set() {
    let text = format!(
        "{SETS} (function in (Nat NatSet) Bool) (macro-rule (in n (union n rest)) true) (macro-rule (in n set) false :owise)"
    );
    assert_values(
        &text,
        &[
            ("(in 2 (union 1 2 3))", "true"),
            ("(in 2 2)", "true"),
            ("(in 5 (union 1 2 3))", "false"),
            ("(in 0 empty)", "false"),
        ],
    );
}

#[test]
fn symmetric_difference() {
    let text = "(include nat) (function sd (Nat Nat) Nat :comm)
        (macro-rule (sd n n) 0) (macro-rule (sd n 0) n) (macro-rule (sd (s n) (s m)) (sd n m))";
    assert_values(
        text,
        &[("(sd 7 3)", "4"), ("(sd 3 7)", "4"), ("(sd 0 5)", "5"), ("(sd 9 9)", "0")],
    );
}

#[test]
fn occurs_inner() {
    for rule in [
        "(macro-rule (occurs-inner n l) (case ((= l (seq before n after))) true))",
        "(macro-rule (occurs-inner n (seq before n after)) true)",
    ] {
        let text = format!("{SEQUENCES} (function occurs-inner (Nat NatSeq) Bool :partial) {rule}");
        assert_values(
            &text,
            &[
                ("(occurs-inner 0 (seq 0 0 0 0 0))", "true"),
                ("(occurs-inner 0 (seq 0 0))", "(occurs-inner 0 (seq 0 0))"),
            ],
        );
    }
}

#[test]
fn owise_test1_and_test2() {
    let first =
        "(include nat) (sort R (a Nat) (b Nat)) (sort S (g R) (h R)) (function f (S Nat) Nat)
        (macro-rule (f (g (a m)) n) n) (macro-rule (f (h (a m)) n) (+ n 1))
        (macro-rule (f (g r) n) 0 :owise) (macro-rule (f (h r) n) 1 :owise)";
    assert_values(
        first,
        &[
            ("(f (g (a 0)) 3)", "3"),
            ("(f (g (b 0)) 3)", "0"),
            ("(f (h (b 0)) 3)", "1"),
            ("(f (h (a 0)) 3)", "4"),
        ],
    );
    let second = "(sort Foo a c d (g Foo :strat (0))) (function b () Foo) (function f (Foo) Foo :strat (0 1 0))
        (macro-rule b c) (macro-rule (f a) d) (macro-rule (f x) (g x) :owise)";
    assert_values(second, &[("(f b)", "(g c)"), ("(f a)", "d"), ("(g b)", "(g b)")]);
}

#[test]
fn has_two_is_inconsistent() {
    let text = format!("{SEQUENCES} {HAS_TWO}");
    assert_values(
        &text,
        &[("(hasTwo (seq 0 0))", "(hasTwo (seq 0 0))"), ("(hasTwo (seq 0 2 0))", "true")],
    );
    let report = theory(&text).check().unwrap();
    assert_eq!(
        report.diagnostics()[0].message(),
        "`(hasTwo (seq 0 (seq 2 (seq 0 0))))` has two values, `true` and `false`"
    );
    assert!(report.functions()[0].terminating().reason().unwrap().contains(":assoc"), "{report}");
}

#[test]
fn what_no_test_refutes_stays_unknown() {
    let text = format!("{SETS} (function f (NatSet) Bool) (macro-rule (f (union 0 rest)) true) (macro-rule (f set) false :owise)
        (theorem same (= (union a b) (union b a))) (theorem wrong (= (f (union a b)) (f a)))");
    let (report, proofs) = (theory(&text).check().unwrap(), theory(&text).prover().run().unwrap());
    assert!(
        crate::check::verdicts(&report.functions()[0])
            .iter()
            .all(|verdict| verdict.holds().is_none()),
        "{report}"
    );
    assert_eq!(
        Vec::from_iter(proofs.theorems().iter().map(|theorem| theorem.outcome())),
        [Outcome::Unknown, Outcome::Refuted]
    );
}

#[test]
fn an_identity_can_make_a_rule_apply_to_a_constructor() {
    let text = "(sort S e a b) (function f (S S) S :id e) (macro-rule (f x a) b) (macro-rule (is-a a) true) (macro-rule (is-a b) false)
        (macro-rule (is-a e) false) (theorem t (is-a a))";
    assert_values(text, &[("(is-a a)", "false")]);
    assert_eq!(theory(text).prover().run().unwrap().theorems()[0].outcome(), Outcome::Refuted);
    let sum = "(sort N z (next N)) (function add (N N) N :assoc :comm :id z) (macro-rule (add x (next y)) (next (add x y)))";
    assert_values(sum, &[("(add (next z) (next z) z)", "(next (next z))")]);
}

#[test]
fn a_failed_condition_leads_to_the_next_match() {
    let sorting = format!(
        "{SEQUENCES} (macro-rule (seq x y) (case ((def x Nat) (def y Nat) (> x y)) (seq y x)))"
    );
    assert_values(&sorting, &[("(seq 3 1 2 0)", "(seq 0 (seq 1 (seq 2 3)))")]);
    let text = format!("{SETS} (function total (NatSet) Nat) (function halves (NatSet) Bool)
        (macro-rule (total empty) 0) (macro-rule (total (union n rest)) (case ((def n Nat)) (+ n (total rest))))
        (macro-rule (halves (union a b)) (case ((= (total a) (total b))) true)) (macro-rule (halves set) false :owise)");
    assert_values(
        &text,
        &[
            ("(halves (union 1 2 3 4 10))", "true"),
            ("(halves (union 1 2 2 9))", "false"),
            ("(halves empty)", "true"),
        ],
    );
}

#[test]
fn a_lazy_argument_is_not_evaluated() {
    let text = "(include nat) (sort Stream (next Nat Stream :strat (1 0))) (function from (Nat) Stream) (function nth (Nat Stream) Nat)
        (macro-rule (from n) (next n (from (+ n 1)))) (macro-rule (nth 0 (next x rest)) x) (macro-rule (nth (s n) (next x rest)) (nth n rest))";
    assert_values(
        text,
        &[("(nth 1000 (from 5))", "1005"), ("(from 1)", "(next 1 (from (+ 1 1)))")],
    );
    assert!(
        theory(text)
            .evaluator()
            .unwrap()
            .evaluate(&"(from 1)".parse().unwrap())
            .unwrap()
            .warnings()
            .is_empty()
    );
}

#[test]
fn flat_rules_test_a_condition_once() {
    let text = format!(
        "{SETS} (function odd (Nat) Bool) (macro-rule (odd 0) false) (macro-rule (odd (s n)) (if ((odd n)) false true))"
    );
    let evaluation =
        theory(&text).evaluator().unwrap().max_steps(1_000).evaluate(&"(odd 101)".parse().unwrap());
    assert_eq!(evaluation.unwrap().normal_form().to_string(), "true");
}

#[test]
fn a_runaway_ends_at_a_limit_or_when_it_is_told_to() {
    struct Impatient(bool);
    impl Observer for Impatient {
        fn progress(&mut self, _: &Statistics, _: Symbol) {
            self.0 = true;
        }
        fn wants_to_stop(&self) -> bool {
            self.0
        }
    }
    on_small_stack(|| {
        let text = format!("{SETS} (function never (NatSet) Bool) (function upto (Nat) NatSet) (function deep (NatSet) NatSet)
            (macro-rule (never (union a b c)) (case ((= 0 1)) true)) (macro-rule (deep x) (s (deep x)))
            (macro-rule (upto 0) empty) (macro-rule (upto (s n)) (union n (upto n)))");
        let (evaluator, search) =
            (theory(&text).evaluator().unwrap(), "(never (upto 60))".parse().unwrap());
        for (errors, cause) in [
            (evaluator.clone().max_steps(10_000).evaluate(&search), "after 10,000 steps"),
            (evaluator.observe(&search, &mut Impatient(false)), "interrupted"),
            (
                evaluator.clone().max_memory(20 << 20).evaluate(&"(deep empty)".parse().unwrap()),
                "out of memory",
            ),
        ] {
            let errors = errors.unwrap_err();
            assert!(codes(&errors) == ["limit"] && errors[0].message().contains(cause), "{errors}");
        }
        assert!(value(&text, "(upto 20000)").starts_with("(union 0 (union 1 (union 2 "));
    });
}

#[test]
fn the_steps_are_traced() {
    let text =
        format!("{SETS} (macro-rule (union n n) (case ((def n Nat)) n)) (eval (union 2 1 2))");
    assert!(
        run(&["eval", "-", "--trace"], &text)
            .stderr
            .ends_with(": (union 1 (union 2 2)) → (union 1 2)\n")
    );
}

#[test]
fn a_call_that_a_strategy_has_left_refutes_nothing() {
    let streams = theory(
        "(include nat) (sort Stream (more Nat Stream :strat (1 0))) (macro-rule (from n) (more n (from (s n))))",
    );
    let report = streams.prover().goal("(= (from 0) (more 0 (more 1 (from 2))))").run().unwrap();
    assert_eq!(report.theorems()[0].outcome(), Outcome::Unknown);
}

/// The values of the `eval` forms, each within a few steps.
fn bounded_values(text: &str) -> Vec<String> {
    let theory = theory(text);
    let evaluator = theory.evaluator().unwrap().max_steps(10_000);
    let value = |term| evaluator.evaluate(term).unwrap().normal_form().to_string();
    theory.eval_terms().iter().map(value).collect()
}

#[test]
fn a_membership_that_an_identity_leads_back_to_itself_ends() {
    let text = read(project("tests/faults/eval/membership-with-identity-loops.mr"));
    assert_eq!(bounded_values(&text), ["true", "false"]);

    // The circle goes through two sorts, and through two identities.
    let text = "(sort A) (sort B b) (sort T c e1 e2 (f T T :id e1) (g T T :comm :id e2)) (subsort A T) (subsort B T)
        (membership (f x y) A ((def y B))) (membership (g x y) B ((def x A)))
        (macro-rule (p t) (if ((def t A)) true false))
        (eval (p b)) (eval (p c)) (eval (p e1)) (eval (p e2)) (eval (p (g c (f c b))))";
    assert_eq!(bounded_values(text), ["true", "false", "false", "false", "true"]);
}

#[test]
fn a_condition_on_the_term_that_is_being_rewritten_ends() {
    let text = read(project("tests/faults/eval/set-idempotence-loops.mr"));
    assert_eq!(bounded_values(&text), ["empty", "(union red green)"]);

    let text = "(sort T a b e (f T T :assoc :id e)) (macro-rule (f x y) (case ((= x a) (= y a)) b))
        (eval e) (eval a) (eval (f a a)) (eval (f b a))";
    assert_eq!(bounded_values(text), ["e", "a", "b", "(f b a)"]);
}
