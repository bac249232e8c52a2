//! What each step of a `:proof` does, and what the report says where one fails.

use macro_rule::{Outcome, ProofNote, Source, TheoremReport, UnknownReason};

use crate::prove::{assert_proved, report};
use crate::support::{files_in, read, theory, translate_file};

/// With `f` hidden, only the steps can tell anything about it. So a failure is quick, and a proof shows that they were used.
const OPAQUE: &str = "
(include list)
(function f (Nat) Nat)
(macro-rule (f n) (if ((@ n (s m))) (f m) 0))
(theorem f-zero (= (f 0) 0))
(theorem f-step ((< 0 n)) (= (f n) (f (- n 1))))
(theorem f-half (= (f n) (f (div n 2))))
";

/// The report on a theorem about the hidden `f`, whose proof has `steps` too.
fn about_f(statement: &str, steps: &str) -> TheoremReport {
    let text = format!(
        "{OPAQUE}(theorem t {statement} :proof (by (:hide f f-zero f-step f-half)\n{steps}))"
    );
    let report = report(&text);
    let last = report.theorems().last().unwrap();
    if last.outcome() == Outcome::Proved {
        let verified = theory(&text).verify(Source::new("t.json", &report.certificate()));
        assert!(verified.unwrap().is_success());
    }
    last.clone()
}

#[track_caller]
fn assert_follows(statement: &str, steps: &str) {
    let theorem = about_f(statement, steps);
    assert_eq!(theorem.outcome(), Outcome::Proved, "{theorem}");
}

/// Sees that the theorem is unknown, and that a note at the text `step` has `words`.
#[track_caller]
fn assert_noted(statement: &str, steps: &str, step: &str, words: &str) {
    let theorem = about_f(statement, steps);
    let is_wanted = |note: &ProofNote| {
        note.location().is_some_and(|place| place.text() == step) && note.message().contains(words)
    };
    assert!(theorem.notes().iter().any(is_wanted), "{theorem}");
}

#[test]
fn what_is_hidden_is_not_used() {
    assert_eq!(about_f("(= (f 0) 0)", "").outcome(), Outcome::Unknown);
    assert_follows("(= (f 0) 0)", "f-zero");
}

#[test]
fn arithmetic_does_not_see_through_a_hidden_function() {
    let with = |steps| {
        format!(
            "(include nat) (macro-rule (twice x) (+ x x)) (theorem t (<= x (twice x)) :proof (by {steps}))"
        )
    };
    assert_proved(&with(""));
    assert!(!report(&with("(:hide twice)")).is_success());
}

#[test]
fn an_instance_takes_all_its_terms_at_once() {
    assert_proved(
        "(include nat)
         (macro-rule (gap x y) (if ((@ x (s u)) (@ y (s v))) (gap u v) (+ x y)))
         (theorem up ((<= x y)) (= (gap x y) (- y x)))
         (theorem down ((<= y x)) (= (gap y x) (- x y)) :proof (by (:hide gap up) (up (x y) (y x))))",
    );
}

#[test]
fn a_variable_that_is_not_listed_is_tried_at_its_namesake_and_stays_universal() {
    assert_follows("(= (f (div n 2)) (f n))", "f-half");
    assert_follows("(= (f k) (f (div (div k 2) 2)))", "f-half");
}

#[test]
fn a_hypothesis_of_an_instance_may_need_arithmetic() {
    assert_follows("((< 3 k)) (= (f k) (f (- k 1)))", "(f-step (n k))");
}

#[test]
fn the_prover_finds_what_gets_smaller() {
    assert_follows(
        "(= (f n) 0)",
        "(case ((@ n 0)) (by f-zero) ((@ n (s m))) (by f-step (t (n m))))",
    );
    assert_follows("(= (f n) 0)", "(if ((= n 0)) (by f-zero) (by f-half (t (n (div n 2)))))");
}

#[test]
fn a_measure_may_count_upwards() {
    let statement = "((<= n k)) (= (f n) (f k)) :decreases ((- k n))";
    assert_follows(statement, "(if ((= n k)) (by) (by (f-step (n (s n))) (t (n (s n)))))");
}

#[test]
fn measures_are_compared_from_left_to_right() {
    let statement = "(= (f (+ j k)) 0) :decreases (j k)";
    let steps = "(case
        ((@ k (s m))) (by (f-step (n (+ j k))) (t (k m)))
        ((@ j (s i))) (by (t (j i) (k 1)))
        else (by f-zero))";
    assert_follows(statement, steps);
}

#[test]
fn no_theorem_follows_from_itself() {
    assert_noted("(= (f n) 0)", "(t (n n))", "(t (n n))", "nothing is known to get smaller");
    assert_noted(
        "(= (f n) 0) :decreases (n)",
        "(t (n (s n)))",
        "(t (n (s n)))",
        "is not known to get smaller",
    );
}

#[test]
fn a_have_is_proved_and_then_assumed() {
    assert_follows("(= (f 1) 0)", "(:have (= (f 1) (f 0)) (by (f-step (n 1)))) f-zero");
    assert_follows("(= (f 1) 0)", "f-zero f-step (:have (= (f 1) (f 0)))");
}

#[test]
fn a_have_may_need_an_induction_of_its_own() {
    assert_follows("(= (f (f n)) 0)", "f-zero (:have (= (f n) 0) (by f-step (:induct n)))");
    assert_proved(
        "(include list) (theorem t (= (length (reverse (reverse l))) (length l)) :proof (by (:have (= (reverse (reverse l)) l))))",
    );
}

#[test]
fn a_false_have_gets_its_counterexample() {
    let theorem = about_f("((< 2 n)) (= (f n) 0)", "(:have (< 3 n))");
    assert_eq!(theorem.unknown_reason(), Some(UnknownReason::FalseHave));
    assert_eq!(theorem.notes()[0].message(), "this `:have` is false\n  n = 3\n  (< 3 n) is false");
}

#[test]
fn an_induction_may_follow_a_recursion() {
    assert_proved(
        "(include nat)
         (macro-rule (bits n) (if ((= n 0)) 0 (s (bits (div n 2)))))
         (theorem t (<= (bits n) n) :proof (by (:induct (bits n))))",
    );
}

#[test]
fn the_parts_of_an_and_are_hypotheses_for_each_other() {
    let definitions = "(include nat)
        (sort Rose (rose Forest)) (sort Forest bare (trees Rose Forest))
        (macro-rule (size (rose f)) (s (sizes f)))
        (macro-rule (sizes f) (if ((@ f (trees r g))) (+ (size r) (sizes g)) 0))
        (macro-rule (depth (rose f)) (s (depths f)))
        (macro-rule (depths f) (if ((@ f (trees r g))) (max (depth r) (depths g)) 0))";
    assert_proved(&format!(
        "{definitions}
         (theorem t (and (<= (depth r) (size r)) (<= (depths f) (sizes f)))
           :decreases ((+ (size r) (sizes f)))
           :proof (case
             ((@ f (trees q g)) (@ r (rose h))) (by (t (r q) (f g)) (t (r (rose bare)) (f h)))))"
    ));
}

#[test]
fn else_covers_a_stuck_term() {
    let steps = "(if ((< (head l) 1)) (by) (by (:have (= (f 0) 0) (by f-zero))))";
    let theorem = about_f("((= l nil)) (= (f (sum l)) 0)", steps);
    assert_eq!(theorem.outcome(), Outcome::Proved, "{theorem}");
}

#[test]
fn the_report_points_at_the_leaf_in_the_users_names() {
    let steps = "(case ((@ n 0)) (by f-zero) ((@ n (s below))) (by f-step))";
    assert_noted("(= (f n) 0) :decreases (0)", steps, "(by f-step)", "left to show here");
    let theorem = about_f("(= (f n) 0) :decreases (0)", steps);
    assert!(theorem.subgoal().unwrap().contains("(= (f (s below)) 0)"), "{theorem}");
}

#[test]
fn the_report_says_why_a_step_did_not_apply() {
    assert_noted("(= (f n) 0)", "f-step", "f-step", "its hypothesis (< 0 n) is not known to hold");
    assert_noted(
        "(= (f 0) 0)",
        "(f-step (n 0))",
        "(f-step (n 0))",
        "its hypothesis (< 0 0) is not known",
    );
    assert_noted(
        "(= (f (sum l)) 0)",
        "(f-half (n (head l)))",
        "(f-half (n (head l)))",
        "(head l) is not known to have a value",
    );
}

#[test]
fn a_step_that_names_a_refuted_theorem_says_so() {
    let text = format!(
        "{OPAQUE}(theorem no (= (f n) n)) (theorem t (= (f 0) 0) :proof (by (:hide f f-zero) no))"
    );
    let report = report(&text);
    let notes = report.theorems().last().unwrap().notes();
    assert!(
        notes.iter().any(|note| note.message().ends_with("that theorem is not proved")),
        "{report}"
    );
}

#[test]
fn a_lemma_that_nearly_applied_is_named() {
    let text =
        format!("{OPAQUE}(theorem t (= (f n) 0) :decreases (0) :proof (by (:hide f f-half)))");
    let report = report(&text);
    let notes = report.theorems().last().unwrap().notes();
    assert!(
        notes.iter().any(|note| note.message() == "`f-step` would apply if (< 0 n) were known"),
        "{report}"
    );
}

#[test]
fn advice_does_not_keep_a_false_theorem_from_being_refuted() {
    assert_eq!(about_f("(= (f n) n)", "(t (n n))").outcome(), Outcome::Refuted);
}

#[test]
fn what_is_routine_needs_no_advice() {
    for path in files_in("tests/faults/steering", "mr") {
        assert_proved(&read(path));
    }
}

#[test]
fn each_development_is_proved_whole_and_then_replayed() {
    for path in files_in("examples/proofs", "mr") {
        let specification = translate_file(&path).unwrap_or_else(|errors| panic!("{errors}"));
        assert!(specification.warnings().is_empty(), "{path:?}");
        let first = specification.prover().run().unwrap();
        assert!(first.is_success(), "{first}");
        let again = specification
            .prover()
            .reusing(Source::new("proofs.json", &first.proofs_to_keep()))
            .run()
            .unwrap();
        assert!(again.is_success(), "{again}");
        assert!(
            again.theorems().iter().all(|theorem| theorem.statistics().work() == 0),
            "{path:?}"
        );
    }
}

#[test]
fn a_lemma_that_would_give_the_conclusion_itself_is_named() {
    let report = report(
        "(include nat)
         (macro-rule (f n) (if ((@ n (s m))) (f m) 0))
         (theorem if-even ((evenp n)) (= (f n) 0))
         (theorem t (= (f m) 0) :decreases (0) :proof (by (:hide f)))",
    );
    let notes = report.theorems()[1].notes();
    assert_eq!(notes.last().unwrap().message(), "`if-even` would apply if (evenp m) were known");
}

#[test]
fn the_variables_of_a_leaf_are_kept_apart_from_those_of_its_diagnosis() {
    let report = report(
        "(include list)
         (macro-rule (ok l) (if ((@ l (cons x r))) (if ((= x (length r))) false true) true))
         (function f ((List Nat)) Nat :unspecified)
         (macro-rule (f l) (case ((ok l)) 0) :nonexec)
         (theorem t ((# l nil) (= (head l) (length (tail l)))) (<= (f m) (length l))
           :proof (if ((@ l (cons a b))) (by (:hide f)) (by)))",
    );
    assert_eq!(report.theorems()[0].outcome(), Outcome::Unknown);
}

#[test]
fn a_have_within_an_inner_induction_keeps_the_hypotheses() {
    assert_proved(
        "(include list)
         (theorem t ((= (reverse l) k) (# l nil)) (# k nil)
           :proof (if ((def l)) (by (:induct l) (:have (< 0 (length l)))) (by)))",
    );
}

#[test]
fn a_proof_may_have_many_steps() {
    let steps = String::from_iter((1..=100).map(|number| format!("(:have (<= x (+ x {number})))")));
    assert_proved(&format!("(include nat) (theorem t (<= x (+ x y)) :proof (by {steps}))"));
}

#[test]
fn a_loop_invariant_is_proved_along_the_loop() {
    assert_proved(
        "(include nat)
         (macro-rule (fib n) (case ((@ n 0)) 0 ((@ n (s 0))) 1 ((@ n (s (s m)))) (+ (fib (s m)) (fib m))))
         (macro-rule (loop i n a b) (if ((< i n)) (loop (+ i 1) n b (+ a b)) a))
         (theorem invariant ((<= i n)) (= (loop i n (fib i) (fib (+ i 1))) (fib n)))",
    );
}

#[test]
fn an_induction_that_fails_shows_its_case() {
    let theorem = about_f("(= (f n) 0)", "f-zero (:induct n)");
    assert_eq!(
        theorem.subgoal(),
        Some("(theorem subgoal ((= (f 0) 0) (= (f n1) 0)) (= (f (s n1)) 0))")
    );
}
