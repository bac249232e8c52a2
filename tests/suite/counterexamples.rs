//! Counterexamples under hypotheses that few values meet, and what an unknown says of its tests.

use macro_rule::{Outcome, Source, TestCoverage, TheoremReport, Translator};
use serde_json::{Value, json};

use crate::prove::report;
use crate::support::{files_in, read, run, theory, value};

/// It may loop, so nothing that reaches it is proved. It gives 0 for every number below 50.
const UNPROVABLE: &str = "
(include list)
(function zero (Nat) Nat)
(macro-rule (zero n) (if ((< n 50)) 0 (zero (s n))))
";

fn verdict(text: &str) -> TheoremReport {
    report(text).theorems().last().unwrap().clone()
}

/// The values of the counterexample to the last theorem of `text`, in the order of its variables.
#[track_caller]
fn counterexample(text: &str) -> Vec<String> {
    let theorem = verdict(text);
    let found = theorem.counterexample().unwrap_or_else(|| panic!("{theorem}"));
    found.values().map(|(_, value)| value.to_string()).collect()
}

#[track_caller]
fn coverage(theorem: &str) -> TestCoverage {
    let theorem = verdict(&format!("{UNPROVABLE}{theorem}"));
    *theorem.coverage().unwrap_or_else(|| panic!("{theorem}"))
}

/// The names of the files in `folder` that have a theorem which is not refuted.
fn missed(folder: &str) -> Vec<String> {
    let files = files_in(folder, "mr");
    assert!(!files.is_empty());
    let is_missed = |path: &&std::path::PathBuf| {
        let theory = Translator::new().define([Source::new("bug.mr", &read(path))]).unwrap();
        let report = theory.prover().run().unwrap();
        report.theorems().iter().any(|theorem| theorem.outcome() != Outcome::Refuted)
    };
    files
        .iter()
        .filter(is_missed)
        .map(|path| path.file_stem().unwrap().display().to_string())
        .collect()
}

#[test]
fn values_are_built_to_meet_an_invariant() {
    assert_eq!(missed("tests/faults/testing"), [""; 0]);
}

#[test]
#[ignore = "needs a minute"]
fn each_seeded_bug_is_found() {
    assert_eq!(missed("tests/bugs"), [""; 0]);
}

#[test]
fn a_threshold_that_is_computed_is_found() {
    let text = "(include list)
        (function scaled ((List Nat)) Nat)
        (macro-rule (scaled l) (if ((@ l (cons n rest))) (+ (* 7 n) (scaled rest)) 0))
        (theorem t ((= (length l) 1)) (# (scaled l) (* (* 7 (pow 3 9)) 11)))";
    assert_eq!(counterexample(text), ["(cons 216513 nil)"]);
}

#[test]
fn a_run_of_events_is_extended_only_while_it_is_legal() {
    // One list in 3²⁰ opens the lock.
    let text = "(include list)
        (sort Key a b c)
        (macro-rule (key n) (if ((= (mod n 3) 0)) a (if ((evenp n)) b c)))
        (macro-rule (legal n keys)
          (if ((@ keys (cons k rest))) (if ((= k (key n))) (legal (s n) rest) false) true))
        (theorem t ((legal 0 keys)) (< (length keys) 20))";
    let [keys] = &counterexample(text)[..] else { panic!("it has one variable") };
    assert_eq!(value(text, &format!("(length {keys})")), "20");
}

#[test]
fn a_call_that_is_stuck_only_for_rare_values_is_found() {
    let text = "(include list)
        (function final ((List Nat)) Nat :partial)
        (macro-rule (final (cons n rest))
          (case ((= rest nil) (# (* 3 n) 3003)) n ((# rest nil)) (final rest)))
        (theorem t ((# l nil)) (def (final l)))";
    assert_eq!(counterexample(text), ["(cons 1001 nil)"]);
}

#[test]
fn an_owise_does_not_hide_a_stuck_part_that_no_test_has_looked_at() {
    // With so many constants, the complement is not written out.
    let constants = String::from_iter((0..80).map(|number| format!(" c{number}")));
    let text = format!(
        "(include list) (sort C{constants})
         (function before (Nat) Nat :partial)
         (macro-rule (before (s n)) n)
         (function same ((List Nat) (List Nat) C C) Bool)
         (macro-rule (same l l c d) true)
         (macro-rule (same l m c1 c2) true)
         (macro-rule (same l m c d) false :owise)
         (macro-rule (distance x y) (+ (- x y) (- y x)))
         (theorem t (= (same nil (cons (before (distance k (* 77 1234))) nil) c3 c3) false))"
    );
    assert_eq!(counterexample(&text), ["95018"]);
}

#[test]
fn values_that_loop_do_not_keep_a_slow_one_from_being_run() {
    let text = "(include nat)
        (function mix (Nat Nat) Nat)
        (macro-rule (mix n a) (if ((< 0 n)) (mix (- n 1) (mod (+ (* 3 a) n) 1009)) a))
        (function f (Nat) Nat)
        (macro-rule (f n) (if ((= n 5)) (s (mix 10000 n)) (f n)))
        (theorem t (= (f n) 0))";
    assert_eq!(counterexample(text), ["5"]);
}

#[test]
fn a_predicate_that_fails_shows_its_arguments() {
    let theorem =
        verdict("(include list) (theorem t (< (length (cons 0 l)) 2) :sorts ((l (List Nat))))");
    let shown = theorem.counterexample().unwrap().to_string();
    assert!(shown.ends_with("is false\n(length (cons 0 l)) is 2\n"), "{shown}");
}

#[test]
fn distinct_values_of_a_sort_variable_are_found() {
    let text = "(include list) (theorem t ((distinctp l)) (< (length l) 12))";
    let [list] = &counterexample(text)[..] else { panic!("it has one variable") };
    assert_eq!(list.matches("cons").count(), 12);
}

#[test]
fn an_unknown_counts_the_values_that_met_its_hypotheses() {
    let coverage = coverage("(theorem t ((< 2 n) (< n 8)) (= (zero n) 0))");
    assert!((1..=5).contains(&coverage.values()), "{coverage}");
    assert_eq!((coverage.inconclusive(), coverage.is_exhaustive()), (0, true));
    assert!(
        coverage.to_string().contains("that met the hypotheses; every case was covered"),
        "{coverage}"
    );
}

#[test]
fn the_size_that_is_covered_ends_below_the_first_value_that_loops() {
    // The number 50 has 51 symbols.
    let coverage = coverage("(theorem t (= (zero n) 0))");
    assert_eq!(coverage.exhaustive_size(), 50);
    assert!((40..=50).contains(&(coverage.values() - coverage.inconclusive())), "{coverage}");
    assert!(coverage.inconclusive() > 0 && !coverage.is_exhaustive());
}

#[test]
fn a_theorem_whose_hypotheses_nothing_meets_may_be_empty() {
    let theorem = "(theorem t ((< 9 n) (< (* 2 n) 20)) (= (zero n) 1))";
    assert!(coverage(theorem).to_string().starts_with("no test met the hypotheses"));
    let output = run(&["prove", "-f", "json", "-"], &format!("{UNPROVABLE}{theorem}")).stdout;
    let report: Value = serde_json::from_str(&output).unwrap();
    assert_eq!(
        report["theorems"][0]["tested"],
        json!({ "values": 0, "inconclusive": 0, "exhaustive": true, "exhaustive-size": null })
    );
}

#[test]
fn only_an_unknown_with_variables_has_a_coverage() {
    for theorem in ["(= (+ n 0) n)", "(= (+ n 1) n)", "(= (zero 3) 0)"] {
        let theorem = verdict(&format!("{UNPROVABLE}(theorem t {theorem})"));
        assert!(theorem.coverage().is_none(), "{theorem}");
    }
}

#[test]
fn check_finds_witnesses_behind_conditions() {
    let report = theory(
        "(include nat)
         (macro-rule (gap x y) (case ((< (+ x y) 90)) 0 ((<= 90 (+ x y)) (or (< x 90) (< 90 x) (< 0 y))) 1))
         (macro-rule (clash x) (case ((<= x 75)) 0 ((<= 75 x)) 1))
         (macro-rule (loop x) (if ((= (* 2 x) 120)) (loop x) 0))",
    )
    .check();
    let report = report.unwrap();
    let witnesses = report
        .functions()
        .iter()
        .flat_map(|function| [function.complete(), function.consistent(), function.terminating()]);
    let witnesses =
        Vec::from_iter(witnesses.filter_map(|verdict| verdict.witness()).map(ToString::to_string));
    assert_eq!(witnesses, ["(gap 90 0)", "(clash 75)", "(loop 60)"]);
}

#[test]
fn check_can_try_large_numerals_modulo_attributes() {
    let report = theory(
        "(include nat)
         (sort Bag none (one Nat) (both Bag Bag :assoc :comm :id none))
         (function small (Bag) Bool)
         (macro-rule (small (both (one n) b)) (case ((< n 1000)) (small b)))
         (macro-rule (small none) true)",
    )
    .check();
    let witness = report.unwrap().functions()[0].complete().witness().map(ToString::to_string);
    assert_eq!(witness.as_deref(), Some("(small (one 1000))"));
}
