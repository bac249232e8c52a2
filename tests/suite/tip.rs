//! Reading TIP. The ignored tests take the problems from the folder that `TIP_CORPUS` names.

use std::path::PathBuf;

use macro_rule::{Format, Outcome};

use crate::prove::{assert_proved, report};
use crate::support::{complaints, files_in, translate_file, value};
use crate::tools::written;

const LISTS: &str = "
    (declare-datatype list (par (a) ((nil) (cons (head a) (tail (list a))))))
    (declare-datatype Nat ((Z) (S (p Nat))))
    (define-fun-rec len (par (a) (((xs (list a))) Nat)) (match xs ((nil Z) ((cons y ys) (S (len ys))))))
    (define-fun-rec map (par (a b) (((f (=> a b)) (xs (list a))) (list b)))
      (match xs ((nil (_ nil b)) ((cons y ys) (cons (@ f y) (map f ys))))))";

fn outcome(claim: &str) -> Outcome {
    report(&format!("{LISTS}{claim}")).theorems().last().unwrap().outcome()
}

#[test]
fn terms_have_their_values() {
    for (body, expected) in [
        ("(ite (and (< x 3) (not (= x 1)) (or false (distinct x 0))) 10 20)", "10"),
        ("(let ((x 5) (y x)) (- (* x y) 1 2))", "7"),
        ("(+ (div (- 7) x) (mod (- 7) x) (abs (- 3)))", "0"),
        ("(match (cons x (_ nil Int)) ((nil 0) (other (head other))))", "2"),
        ("(head (map (lambda ((y Int)) (+ x y)) (cons 1 (_ nil Int))))", "3"),
        ("(ite (=> ((_ is nil) (_ nil Int)) (<= 1 x 2)) 1 0)", "1"),
    ] {
        assert_eq!(
            value(&format!("{LISTS} (define-fun f ((x Int)) Int {body})"), "(f (int 2))"),
            expected,
            "{body}"
        );
    }
}

#[test]
fn a_generic_function_that_compares_takes_integers() {
    let least = "(define-fun least (par (t) (((x t) (y t)) t)) (ite (<= x y) x y))
                 (define-fun own (par (t) (((x t)) t)) (least x x))";
    assert_proved(&format!("{least} (prove (forall ((x Int)) (= (own x) x)))"));
}

#[test]
fn a_claim_may_be_about_all_functions() {
    let claim =
        "(prove (par (a b) (forall ((f (=> a b)) (xs (list a))) (= (len (map f xs)) (len xs)))))";
    assert_eq!(outcome(claim), Outcome::Proved);
}

#[test]
fn nothing_rests_on_what_is_not_specified() {
    assert_eq!(outcome("(prove (= (p Z) Z))"), Outcome::Unknown);
    assert_eq!(outcome("(prove (forall ((x Int)) (= (div x 0) 0)))"), Outcome::Unknown);
    assert_eq!(outcome("(prove (or (= (p Z) Z) (distinct (p Z) Z)))"), Outcome::Proved);
    assert_eq!(outcome("(prove (forall ((x Nat)) (= (p x) Z)))"), Outcome::Refuted);
}

#[test]
fn what_cannot_be_read_is_named() {
    for (text, expected) in [
        ("(declare-const r Real)", "unsupported: the sort `Real`"),
        ("(define-fun f ((x Int)) Bool (forall ((y Int)) true))", "unsupported: a quantifier"),
        (
            "(define-fun f ((x Nat)) Nat (match x ((Z Z))))",
            "syntax: this `match` has no case for `S`",
        ),
        ("(prove (= (lenn nil) Z))", "undeclared: `lenn`"),
        ("(prove (= (len nil nil) Z))", "arity: `len` takes 1 argument"),
    ] {
        let found = complaints(&format!("{LISTS}{text}"));
        assert!(found[0].starts_with(expected), "{found:?}");
    }
}

fn problems(set: &str) -> Vec<PathBuf> {
    files_in(
        PathBuf::from(std::env::var_os("TIP_CORPUS").expect("TIP_CORPUS must name a folder"))
            .join(set),
        "smt2",
    )
}

#[test]
#[ignore = "needs TIP_CORPUS"]
fn corpus_files_load_and_read_back() {
    for path in ["isaplanner", "prod", "tip2015", "false"].into_iter().flat_map(problems) {
        let specification = translate_file(&path).unwrap_or_else(|errors| panic!("{errors}"));
        let [sexp, folded] =
            [written(&specification, Format::Sexp), specification.fold().to_string()].map(|text| {
                macro_rule::expand(&text).unwrap_or_else(|errors| panic!("{path:?}: {errors}"))
            });
        assert_eq!(
            (sexp.rules(), folded.rules().len()),
            (specification.rules(), specification.rules().len()),
            "{path:?}"
        );
        for format in [Format::Text, Format::Json, Format::Maude, Format::SmtLib, Format::Tptp] {
            assert!(specification.export(format).is_ok(), "{path:?}: {format}");
        }
    }
}

#[test]
#[ignore = "needs TIP_CORPUS"]
fn corpus_theorems_of_isaplanner_are_proved() {
    let outcome = |path| {
        translate_file(path).unwrap().prover().run().unwrap().theorems().last().unwrap().outcome()
    };
    let outcomes = Vec::from_iter(problems("isaplanner").iter().map(outcome));
    assert!(!outcomes.contains(&Outcome::Refuted));
    assert!(
        10 * outcomes.iter().filter(|&&outcome| outcome == Outcome::Proved).count()
            >= 9 * outcomes.len()
    );
}
