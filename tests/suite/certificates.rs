//! Certificates are replayed, and refused if they are damaged or out of date.

use fastrand::Rng;
use macro_rule::{Diagnostics, Source};
use serde_json::{Value, json};

use crate::prove::report;
use crate::support::{codes, project, read};

/// With its third constructor the sort is not one of numbers, so the proof is by induction.
const ZERO: &str = "(sort Nat 0 (s Nat) (t Nat)) (macro-rule (p (s x)) x)
    (macro-rule (+ 0 y) y) (macro-rule (+ (s x) y) (s (+ x y))) (macro-rule (+ (t x) y) (t (+ x y)))
    (theorem zero (= (+ x 0) x))";

fn certificate(text: &str) -> Value {
    serde_json::from_str(&report(text).certificate()).unwrap()
}

fn verify(text: &str, certificate: &impl ToString) -> Result<bool, Diagnostics> {
    let report = macro_rule::expand(text)
        .unwrap()
        .theory()
        .verify(Source::new("proofs.json", &certificate.to_string()))?;
    Ok(report.is_success())
}

#[track_caller]
fn assert_refused(text: &str, certificate: &impl ToString, reason: &str) {
    let errors = verify(text, certificate).unwrap_err();
    assert!(codes(&errors) == ["certificate"] && errors[0].message().contains(reason), "{errors}");
}

/// The steps of the case for `(s u)`, in the last lemma.
fn step_case(certificate: &mut Value) -> &mut Vec<Value> {
    let groups = certificate["proofs"][0]["groups"].as_array_mut().unwrap();
    groups.last_mut().unwrap()[0]["proof"][2]["steps"].as_array_mut().unwrap()
}

#[test]
fn a_stored_certificate_of_version_1_is_replayed() {
    let folder = project("tests/releases/certificate-1");
    assert!(verify(&read(folder.join("theorems.mr")), &read(folder.join("proofs.json"))).unwrap());
}

#[test]
fn it_survives_what_does_not_touch_it() {
    let changed = format!(
        "(sort Colour red green) (macro-rule (next red) green) {}",
        ZERO.replace(" y", " other")
    );
    assert!(verify(&changed, &certificate(ZERO)).unwrap());
    assert!(
        !verify(&format!("{ZERO} (theorem more (= x x) :sorts ((x Nat)))"), &certificate(ZERO))
            .unwrap()
    );
}

#[test]
fn it_is_refused_when_the_specification_has_changed() {
    for (old, new, reason) in [
        ("(s (+ x y))", "(+ x (s y))", "a rule for `+` that has changed"),
        ("(+ x 0) x", "(+ x x) x", "no lemma states the theorem"),
        ("theorem zero", "theorem other", "no theorem of the specification"),
        ("(t Nat)", "(t Nat) infinity", "the cases are not those of the sort"),
        ("(theorem", "(macro-rule (+ 0 0) (s 0)) (theorem", "not consistent"),
    ] {
        assert_refused(&ZERO.replace(old, new), &certificate(ZERO), reason);
    }
}

#[test]
fn another_version_or_another_file_is_refused() {
    let mut later = certificate(ZERO);
    later["version"] = 99.into();
    assert_refused(ZERO, &later, "version 99");
    assert_refused(ZERO, &"{}", "not a certificate");
    assert_refused(ZERO, &"[".repeat(100_000), "not JSON");
}

#[test]
fn each_dropped_step_is_missed() {
    let whole = certificate(ZERO);
    for index in 0..step_case(&mut whole.clone()).len() {
        let mut damaged = whole.clone();
        step_case(&mut damaged).remove(index);
        assert_refused(ZERO, &damaged, "is refused");
    }
}

#[test]
fn a_hypothesis_at_a_value_that_is_not_smaller_or_not_defined_is_refused() {
    let mut whole = certificate(ZERO);
    let proof = &mut whole["proofs"][0];
    let (symbols, terms) =
        (proof["symbols"].as_array().unwrap().len(), proof["terms"].as_array().unwrap().len());
    proof["symbols"].as_array_mut().unwrap().push(json!(["p", "Nat", "Nat"]));
    proof["terms"].as_array_mut().unwrap().extend([json!(["Nat", 0]), json!([symbols, terms])]);
    for (value, reason) in
        [(terms, "not known to be smaller"), (terms + 1, "not known to be defined")]
    {
        let mut damaged = whole.clone();
        step_case(&mut damaged).iter_mut().find(|step| step[0] == "lemma").unwrap()[2] =
            json!([value]);
        assert_refused(ZERO, &damaged, reason);
    }
}

#[test]
fn a_changed_term_is_refused_and_never_proves_a_false_theorem() {
    let text = "(include list) (theorem t (= (length (append (reverse l) (cons 0 nil))) (+ (length l) (s 0))))";
    let (whole, falsified) = (certificate(text), text.replace("(s 0)", "0"));
    let mut refused = 0;
    for seed in 0..150 {
        let (mut rng, mut damaged) = (Rng::with_seed(seed), whole.clone());
        let (mut pending, mut numbers) = (vec![&mut damaged["proofs"]], Vec::new());
        while let Some(value) = pending.pop() {
            match value {
                Value::Array(items) => pending.extend(items),
                Value::Object(fields) => pending.extend(fields.values_mut()),
                Value::Number(_) => numbers.push(value),
                _ => {}
            }
        }
        *rng.choice(numbers).unwrap() = rng.u8(..30).into();
        refused += usize::from(verify(text, &damaged).is_err());
        assert!(verify(&falsified, &damaged).is_err(), "{damaged}");
    }
    assert!(refused >= 100, "{refused}");
}
