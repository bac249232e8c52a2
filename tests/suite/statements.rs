//! The kernel gets the statement that the user wrote, and `verify` says which that was.

use macro_rule::{Diagnostics, Outcome, ProofReport, Source};
use serde_json::Value;

use crate::prove::{assert_proved, report};
use crate::support::{codes, project, read, run, theory};

const WEIGHT: &str = "(include list) (sort-variables a b)
    (function weight ((List a)) Nat :unspecified)";

fn outcomes(text: &str) -> Vec<Outcome> {
    report(text).theorems().iter().map(|theorem| theorem.outcome()).collect()
}

fn stored(path: &str) -> String {
    read(project("tests").join(path))
}

fn verify(text: &str, certificate: &str) -> Result<ProofReport, Diagnostics> {
    theory(text).verify(Source::new("proofs.json", certificate))
}

#[test]
fn digits_are_not_read_again_at_another_instance() {
    let outcomes = outcomes(&stored("faults/proofs/digits-reread-at-instance.mr"));
    assert_eq!(outcomes[0], Outcome::Proved);
    assert_ne!(outcomes[1], Outcome::Proved);
}

#[test]
fn sort_variables_are_distinct() {
    let claim = "(theorem t ((= l nil) (= m nil)) (= (weight l) (weight m))";
    assert_eq!(outcomes(&format!("{WEIGHT} {claim})")), [Outcome::Unknown]);
    assert_proved(&format!("{WEIGHT} {claim} :sorts ((l (List a)) (m (List a))))"));
}

#[test]
fn a_sort_that_a_rule_leaves_open_is_not_a_sort_variable_of_the_theorem() {
    let text = "(sort Bit o i) (sort (Box a) empty (box a)) (sort-variables a)
        (function weight ((Box a)) Bit :unspecified)
        (macro-rule some-weight (weight empty))
        (theorem t ((= b empty)) (= (weight b) some-weight))";
    assert_eq!(outcomes(text), [Outcome::Unknown]);
}

#[test]
fn sort_variables_are_rigid() {
    for (claim, forced) in [
        ("(or (= x true) (= x false)) :sorts ((x a))", "`Bool`"),
        ("(or (= x y) (# x y)) :sorts ((x a) (y b))", "`a`"),
    ] {
        let report = report(&format!("(sort-variables a b) (theorem t {claim})"));
        assert!(report.theorems()[0].reason().unwrap().ends_with(forced), "{report}");
    }
}

#[test]
fn a_theorem_with_two_sort_variables_serves_at_any_two_sorts() {
    let text = "(include list) (sort Colour red green)
        (macro-rule (longer l m) (if ((< (length l) (length m))) false true))
        (theorem general (longer (append l k) (take (length l) m)))
        (theorem special (longer (append l (cons red nil)) (take (length l) (cons true m))))";
    let report = report(text);
    assert!(report.theorems()[1].explanation().unwrap().contains("by general"), "{report}");
}

#[test]
fn an_unspecified_function_into_an_empty_sort_gives_no_proof() {
    let text = stored("faults/proofs/unspecified-in-empty-sort.mr");
    assert!(report(&text).theorems()[0].reason().unwrap().contains("`Stream` has no value"));
    let certificate = stored("faults/proofs/unspecified-in-empty-sort.json");
    assert_eq!(codes(&verify(&text, &certificate).unwrap_err()), ["certificate"]);

    let generic = "(sort Stream (more Stream)) (sort Elem) (sort-variables a)
        (function any (Bool) a :unspecified)
        (theorem open (# s (any true)) :sorts ((s Stream)))
        (theorem empty (def (more (any true))))";
    assert_eq!(outcomes(generic), [Outcome::Unknown; 2]);
}

#[test]
fn a_certificate_with_merged_sort_variables_is_good_only_where_that_loses_nothing() {
    let stored = |name: &str| stored(&format!("releases/certificate-1/{name}"));
    assert!(verify(&stored("two-sorts.mr"), &stored("two-sorts.json")).unwrap().is_success());
    let errors = verify(&stored("merged-sorts.mr"), &stored("merged-sorts.json")).unwrap_err();
    assert!(errors[0].message().contains("`weight` may tell them apart"), "{errors}");
}

#[test]
fn verify_shows_a_goal_that_the_certificate_chose() {
    let files = ["mr", "json"]
        .map(|ending| format!("tests/faults/proofs/certificate-chooses-goal.{ending}"));
    let text = run(&["verify", &files[0], &files[1]], "");
    assert_eq!((text.status, text.stdout.as_str()), (0, "goal: proved\n"));
    for expected in ["warning[certificate-goal]", "(theorem goal (= (+ x 0) x))", "`wrong`"] {
        assert!(text.stderr.contains(expected), "{}", text.stderr);
    }
    let json = run(&["verify", &files[0], &files[1], "--format", "json"], "");
    let json: Value = serde_json::from_str(&json.stdout).unwrap();
    assert_eq!(json["theorems"][0]["statement"], "(theorem goal (= (+ x 0) x))");
}

#[test]
fn a_goal_in_digits_is_answered_in_digits() {
    let theory = theory(&stored("faults/proofs/goal-numerals.mr"));
    let report = theory.prover().goal("(< x 100)").run().unwrap();
    assert!(report.to_string().starts_with("goal: refuted\n  x = 100\n"), "{report}");
}

#[test]
fn an_unspecified_value_does_not_make_an_owise_rule_refute() {
    let text = stored("faults/proofs/owise-on-unspecified.mr");
    assert_ne!(outcomes(&text), [Outcome::Refuted]);
    let specified = outcomes(&format!("{text} (theorem u (in true (one false)))"));
    assert_eq!(specified[1], Outcome::Refuted);
}

#[test]
fn the_domain_of_a_generic_function_is_tested_at_each_instance() {
    let text = "(sort-variables a) (sort Colour red green) (sort Edge edge) (sort Link link)
        (subsort Edge Link) (sort (Pair a b) (pair a b))
        (function first ((Pair a Edge)) a)
        (macro-rule (first (pair x edge)) x)
        (theorem colour (= (first (pair red edge)) red))
        (theorem truth (= (first (pair true edge)) true))
        (theorem outside (def (first (pair red link))))";
    assert_eq!(outcomes(text), [Outcome::Proved, Outcome::Proved, Outcome::Refuted]);
}
