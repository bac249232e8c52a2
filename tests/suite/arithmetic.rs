//! Arithmetic in proofs: what it decides, what it must leave alone, and its certificates.

use macro_rule::{Diagnostics, Outcome, Source};
use serde_json::{Value, json};

use crate::prove::{assert_proved, report};
use crate::support::{codes, fault, files_in, project, read, run, theory};

#[track_caller]
fn assert_outcomes(text: &str, expected: &[Outcome]) {
    let report = report(text);
    let outcomes = Vec::from_iter(report.theorems().iter().map(|theorem| theorem.outcome()));
    assert_eq!(outcomes, expected, "{report}");
}

/// The value of the one variable in the counterexample to each theorem.
#[track_caller]
fn counterexamples(text: &str) -> Vec<String> {
    let report = report(text);
    let mut values = Vec::new();
    for theorem in report.theorems() {
        let counterexample = theorem.counterexample().unwrap_or_else(|| panic!("{report}"));
        values.extend(counterexample.values().map(|(_, value)| value.to_string()));
    }
    values
}

/// The files of `tests/faults/arithmetic/` whose first line begins with `opening`. There must be some.
fn faults_that_say(opening: &str) -> Vec<String> {
    let mut paths = files_in("tests/faults/arithmetic", "mr");
    paths.retain(|path| read(path).starts_with(opening));
    assert!(!paths.is_empty(), "{opening}");
    paths.iter().map(|path| path.to_str().unwrap().to_owned()).collect()
}

#[test]
fn the_stored_true_claims_are_proved() {
    for path in
        [faults_that_say("; prove: proved"), faults_that_say("; prove: all are proved")].concat()
    {
        let run = run(&["prove", &path], "");
        assert_eq!(run.status, 0, "{path}: {run:?}");
    }
}

#[test]
fn the_stored_definitions_get_three_yeses() {
    for path in faults_that_say("; check:") {
        let run = run(&["check", &path], "");
        let rows = Vec::from_iter(run.stdout.lines().skip(1));
        let has_three_yeses = |row: &&str| row.split_whitespace().skip(1).eq(["yes"; 3]);
        assert!(!rows.is_empty() && rows.iter().all(has_three_yeses), "{path}: {run:?}");
    }
}

#[test]
fn a_recursion_up_to_a_fixed_constant_ends() {
    let report = fault("arithmetic/constant-bound.smt2").unwrap().prover().run().unwrap();
    assert!(report.is_success(), "{report}");
}

#[test]
fn a_computed_bound_is_refuted_at_the_bound() {
    let text = read(project("tests/faults/arithmetic/computed-bound.mr"));
    assert_eq!(counterexamples(&text), ["100", "128", "9223372036854775808"]);
}

#[test]
fn a_stuck_operand_is_no_number() {
    assert_outcomes(
        "(include list)
         (theorem plus-zero (= (+ (head l) 0) (head l)))
         (theorem commutes (= (+ (head l) 1) (+ 1 (head l))))
         (theorem times-zero (= (* (head l) 0) 0))
         (theorem reflexive (<= (head l) (head l)))
         (theorem guarded ((# l nil)) (= (+ (head l) 0) (head l)))",
        &[Outcome::Refuted, Outcome::Refuted, Outcome::Refuted, Outcome::Refuted, Outcome::Proved],
    );
}

#[test]
fn a_quotient_by_zero_has_no_value() {
    assert_outcomes(
        "(include int)
         (theorem defined (def (div x 0)))
         (theorem zero (= (div x 0) 0))
         (theorem remainder (= (mod x 0) x))
         (theorem smaller (<= (div x y) x))
         (theorem integer (def (int-div x 0)))",
        &[Outcome::Refuted; 5],
    );
    assert_proved("(include nat) (theorem smaller ((# y 0)) (<= (div x y) x))");
}

#[test]
fn a_rule_that_disagrees_ends_addition() {
    let extended = format!("{BOUND} (macro-rule (plus 777 y) 0)");
    assert_refused(&extended, &certificate(BOUND), "not known to be consistent");
}

#[test]
fn a_rule_for_a_value_that_is_no_numeral_keeps_addition_on_numerals() {
    assert_outcomes(
        "(include nat)
         (sort Extended infinity)
         (subsort Nat Extended)
         (macro-rule (+ infinity y) infinity)
         (theorem cancels ((= (+ x y) (+ x z))) (= y z))
         (theorem numerals ((= (+ x 2000) (+ x z))) (= z 2000) :sorts ((x Nat) (z Nat)))",
        &[Outcome::Refuted, Outcome::Proved],
    );
}

#[test]
fn a_rule_that_agrees_keeps_addition() {
    assert_proved(
        "(include nat)
         (macro-rule (+ 0 0) 0)
         (theorem bound ((< x 5000)) (< (+ x x) 9999))",
    );
}

#[test]
fn a_function_is_not_addition_by_its_name() {
    assert_outcomes(
        "(sort Nat 0 (s Nat))
         (macro-rule (+ x y) (if ((@ x (s u))) (s (s (+ u y))) y))
         (theorem commutes (= (+ x y) (+ y x)))
         (theorem doubles (= (+ 3000 1) 6001))",
        &[Outcome::Refuted, Outcome::Proved],
    );
}

#[test]
fn a_function_that_is_addition_on_small_numbers_only_is_not_taken_for_it() {
    let text = "(include nat)
        (macro-rule (plus x y) (if ((= x 5000)) 0 (+ x y)))
        (theorem same (= (plus x 1) (+ x 1)))";
    assert_eq!(counterexamples(text), ["5000"]);
}

const TALLIES: &str = "(sort Tally none (mark Tally))
    (macro-rule (join a b) (if ((@ b (mark c))) (mark (join a c)) a))
    (macro-rule (repeat a b) (if ((@ b (mark c))) (join (repeat a c) a) none))
    (macro-rule (fits a b)
      (case ((@ a none)) true ((@ a (mark c))) (if ((@ b (mark d))) (fits c d) false)))";

#[test]
fn a_user_s_own_functions_on_another_counting_sort_are_arithmetic() {
    assert_proved(&format!(
        "{TALLIES}
         (theorem bound ((fits a 4000) (fits b 5000)) (fits (join a b) 9000))
         (theorem square (= (repeat (join a 2000) (join a 2000))
                            (join (repeat a (join a 4000)) 4000000)))"
    ));
    let off_by_one = format!("{TALLIES} (theorem bound ((fits a 4000)) (fits (join a a) 7999))");
    assert_eq!(counterexamples(&off_by_one), ["4000"]);
}

#[test]
fn within_a_larger_kind_only_numerals_are_numbers() {
    assert_outcomes(
        "(include nat)
         (sort Extended infinity)
         (subsort Nat Extended)
         (theorem any (= (+ x 0) x))
         (theorem any-bound (<= x (+ x 2000)))
         (theorem numeral (= (+ x 0) x) :sorts ((x Nat)))
         (theorem bound ((< x 2000)) (< (+ x x) 4000) :sorts ((x Nat)))",
        &[Outcome::Refuted, Outcome::Refuted, Outcome::Proved, Outcome::Proved],
    );
}

#[test]
fn an_unspecified_function_gives_some_number() {
    let weight = "(include nat) (function weight (Nat) Nat :unspecified)";
    assert_proved(&format!(
        "{weight}
         (theorem bound ((< (weight x) 2000)) (< (+ (weight x) (weight x)) 3999))
         (theorem undone (= (- (+ (weight x) (weight y)) (weight y)) (weight x)))"
    ));
    assert_outcomes(&format!("{weight} (theorem small (< (weight 0) 2000))"), &[Outcome::Unknown]);
}

#[test]
fn numerals_around_a_thousand_are_like_any_others() {
    for n in 998..=1002 {
        let next = n + 1;
        assert_proved(&format!(
            "(include nat)
             (theorem successor (= (s {n}) {next}))
             (theorem differs (# {n} {next}))
             (theorem between ((<= {n} x) (< x {next})) (= x {n}))"
        ));
        let strict = format!("(include nat) (theorem strict ((<= x {n})) (< x {n}))");
        assert_eq!(counterexamples(&strict), [n.to_string()]);
    }
}

#[test]
fn a_huge_numeral_is_that_number() {
    assert_proved(
        "(include int)
         (theorem half ((< x 200000000000000000000000)) (< (div x 2) 100000000000000000000000))
         (theorem negative ((int< x -100000000000000000000000)) (int< (int+ x x) x))",
    );
}

#[test]
fn a_huge_numeral_is_matched_by_a_pattern() {
    assert_proved(
        "(include list)
         (function code (Nat) Bool :partial)
         (macro-rule (code 100000000000000000000) true)
         (macro-rule (less-two (s (s n))) n)
         (theorem matches (code (* 10000000000 10000000000)))
         (theorem peels (= (less-two 100000000000000000000) 99999999999999999998))
         (theorem takes (= (take 100000000000000000000 (cons x nil)) (cons x nil)))",
    );
}

#[test]
fn a_huge_numeral_passes_through_a_user_s_functions() {
    assert_proved(
        "(include list)
         (macro-rule (double n) (if ((@ n (s m))) (s (s (double m))) 0))
         (macro-rule (capped n) (if ((< n 4294967296)) n 4294967295))
         (theorem doubles (= (double 100000000000000000000) 200000000000000000000))
         (theorem fits (< (capped n) 4294967296))
         (theorem sums (= (sum (cons 4294967296 (cons 1 nil))) 4294967297))",
    );
}

const SMALL: &str = "(include list)
    (function filter (List) List)
    (macro-rule (filter l)
      (if ((@ l (cons x k))) (if ((< x 2000)) (cons x (filter k)) (filter k)) nil))";

#[test]
fn arithmetic_works_within_an_induction() {
    assert_proved(&format!(
        "{SMALL}
         (theorem shorter (<= (length (filter l)) (length l)))
         (theorem bounded (<= (sum (filter l)) (* 1999 (length l))))
         (theorem dropped (= (length (drop n l)) (- (length l) n)))
         (theorem taken (= (length (take n l)) (min n (length l))))
         (theorem copies (= (sum (replicate n x)) (* n x)))"
    ));
}

#[test]
fn an_earlier_theorem_serves_as_a_linear_lemma() {
    let report = report(&format!(
        "{SMALL}
         (theorem shorter (<= (length (filter l)) (length l)))
         (theorem both ((< (+ (length l) (length m)) 5000))
           (< (+ (length (filter l)) (length (filter m))) 5000))"
    ));
    assert!(report.is_success(), "{report}");
    let explanation = report.theorems()[1].explanation().unwrap();
    assert!(explanation.contains("shorter") && !explanation.contains("induction"), "{explanation}");
}

#[test]
fn an_implied_equality_reaches_other_functions() {
    assert_proved(
        "(include int)
         (sort Colour red green)
         (function f (Nat) Colour :unspecified)
         (function g (Int) Colour :unspecified)
         (theorem squeezed ((<= x y) (<= y x)) (= (f x) (f y)))
         (theorem commuted (= (f (+ x y)) (f (+ y x))))
         (theorem integers ((int<= x y) (int< y (int+ x 1))) (= (g x) (g y)))",
    );
}

#[test]
fn inequalities_are_multiplied() {
    assert_proved(
        "(include int)
         (theorem scaled ((<= x y)) (<= (* x z) (* y z)))
         (theorem area ((< x 2000) (< y 3000)) (< (* x y) 6000000))
         (theorem signs ((int< x 0) (int< y 0)) (int< 0 (int* x y)))
         (theorem square (int<= 0 (int* x x)))",
    );
    assert_outcomes(
        "(include int) (theorem scaled ((int<= x y)) (int<= (int* x z) (int* y z)))",
        &[Outcome::Refuted],
    );
}

#[test]
fn the_order_of_operands_still_guides_an_induction() {
    assert_proved(
        "(include nat)
         (sort State)
         (function step (State) State :unspecified)
         (macro-rule (run n state) (if ((@ n (s k))) (run k (step state)) state))
         (theorem in-parts (= (run (+ m n) state) (run n (run m state))))",
    );
}

#[test]
fn the_laws_of_arithmetic_can_be_included() {
    let report = report(
        "(include nat-laws) (include int-laws) (include arithmetic-laws)
         (theorem swapped (= (gcd (s x) y) (gcd y (s x))))",
    );
    let [swapped] = report.theorems() else { panic!("{report}") };
    let explanation = swapped.explanation().unwrap();
    assert!(explanation.contains("gcd-commutes"), "{explanation}");
}

const BOUND: &str = "(sort Nat 0 (s Nat))
    (macro-rule (plus 0 y) y) (macro-rule (plus (s x) y) (s (plus x y)))
    (macro-rule (below x 0) false) (macro-rule (below 0 (s y)) true)
    (macro-rule (below (s x) (s y)) (below x y))
    (theorem bound ((below x 2000)) (below (plus x x) 3999))";

fn certificate(text: &str) -> Value {
    serde_json::from_str(&report(text).certificate()).unwrap()
}

fn verify(text: &str, certificate: &impl ToString) -> Result<bool, Diagnostics> {
    let report = theory(text).verify(Source::new("proofs.json", &certificate.to_string()))?;
    Ok(report.is_success())
}

#[track_caller]
fn assert_refused(text: &str, certificate: &Value, reason: &str) {
    let errors = verify(text, certificate).unwrap_err();
    assert!(codes(&errors) == ["certificate"] && errors[0].message().contains(reason), "{errors}");
}

/// The first step of arithmetic in the first proof.
fn arithmetic_step(certificate: &mut Value) -> &mut Value {
    fn items(list: &mut Value) -> &mut Vec<Value> {
        list.as_array_mut().unwrap()
    }
    let lemmas = items(&mut certificate["proofs"][0]["groups"]).iter_mut().flat_map(items);
    let nodes = lemmas.flat_map(|lemma| items(&mut lemma["proof"]));
    let mut steps = nodes.flat_map(|node| items(&mut node["steps"]));
    steps.find(|step| step[0] == "arithmetic").unwrap()
}

fn meaning<'c>(certificate: &'c mut Value, function: &str) -> &'c mut Value {
    let proof = &mut certificate["proofs"][0];
    let symbols = proof["symbols"].as_array().unwrap();
    let place = symbols.iter().position(|symbol| symbol[0] == function).unwrap();
    let meanings = proof["meanings"].as_array_mut().unwrap();
    meanings.iter_mut().find(|meaning| meaning["function"] == place).unwrap()
}

#[test]
fn only_a_certificate_with_arithmetic_has_version_2() {
    let with = certificate(BOUND);
    assert_eq!(with["version"], 2);
    assert!(verify(BOUND, &with).unwrap());

    let text = "(include list) (theorem right-unit (= (append l nil) l))";
    let without = certificate(text);
    assert_eq!(without["version"], 1);
    assert_eq!(without["proofs"][0].get("meanings"), None);
    assert!(verify(text, &without).unwrap());
}

#[test]
fn a_stored_certificate_of_version_2_is_replayed() {
    let folder = project("tests/releases/certificate-2");
    assert!(verify(&read(folder.join("theorems.mr")), &read(folder.join("proofs.json"))).unwrap());
}

#[test]
fn a_changed_witness_is_refused() {
    let original = certificate(BOUND);
    for (witness, reason) in [
        (json!([]), "a step of arithmetic does not follow"),
        (json!([["cases", 0]]), "a step of arithmetic does not follow"),
        (json!([["cases", 1000]]), "a step of arithmetic does not follow"),
        (json!([["sum", [[[["1"]], 1000]]]]), "a step of arithmetic does not follow"),
        (json!([["trust-me"]]), "a witness"),
    ] {
        let mut changed = original.clone();
        arithmetic_step(&mut changed)[3] = witness;
        assert_refused(BOUND, &changed, reason);
    }
}

#[test]
fn a_changed_meaning_is_refused() {
    let original = certificate(BOUND);
    for (field, content, reason) in [
        ("value", json!([["1", 0]]), "not shown to be the arithmetic"),
        ("value", json!([["1", 1000]]), "not shown to be the arithmetic"),
        ("witness", json!([]), "not shown to be the arithmetic"),
        ("value", json!([["one", 0]]), "a meaning"),
    ] {
        let mut changed = original.clone();
        meaning(&mut changed, "plus")[field] = content;
        assert_refused(BOUND, &changed, reason);
    }
}

#[test]
fn a_certificate_is_refused_when_a_rule_of_its_arithmetic_has_changed() {
    let changed = BOUND.replace("(s (plus x y))", "(s (s (plus x y)))");
    assert_refused(&changed, &certificate(BOUND), "not shown to be the arithmetic");
}
