//! Reading TIP. The ignored tests take the problems from the folder that `TIP_CORPUS` names.

use std::path::PathBuf;

use macro_rule::{Format, Outcome};

use crate::prove::{assert_proved, report};
use crate::support::{
    codes, complaints, fault, files_in, nested, on_small_stack, translate_file, value,
};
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
        ("(match x ((0 10) (2 20) (2 30) (_ 40)))", "20"),
        ("(match (- x) ((-2 10) (other other)))", "10"),
        ("(match (< x 0) ((false 10) (true 20)))", "10"),
        ("(match x ((Z (+ Z 1))))", "3"),
        ("(let ((|1| 5) (|let| 007)) (+ |1| 1 |let| |x|))", "15"),
        ("(ite (xor true true ((_ divisible 2) x)) 1 0)", "1"),
        ("(match (S Z) (case Z 0) (case default 1))", "1"),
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
        ("(prove (= (as nil Nat) Z))", "sort: `nil` has the sort `(list _)`, where `Nat`"),
        ("(prove (= (_ nil Int) (_ nil Bool)))", "sort: `(_ nil Bool)` has the sort"),
        ("(prove (par (a b) (forall ((x a) (y b)) (= x y))))", "sort: `y` has the sort `b`"),
        ("(prove (= (len (_ nil Int Int)) Z))", "arity: `nil` takes 1 sort"),
        ("(prove (<= Z Z))", "sort: this needs integers"),
        ("(prove (= |2| 2))", "undeclared: `2`"),
        ("(prove (let ((x Z) (x Z)) true))", "name-clash: `x` is declared twice"),
        ("(prove (match (S Z) (((S 0) true) (_ false))))", "unsupported: a literal within"),
        ("(prove (match 1 ((1.0 true) (_ false))))", "unsupported: this number"),
        ("(define-sort Loop () (list Loop))", "limit: a sort has more than"),
        ("(echo \"never closed)", "syntax: this string is never closed"),
        ("(prove (= (lenn nil) Z))", "undeclared: `lenn`"),
        ("(prove (= (len nil nil) Z))", "arity: `len` takes 1 argument"),
    ] {
        let found = complaints(&format!("{LISTS}{text}"));
        assert!(found[0].starts_with(expected), "{found:?}");
    }
}

fn outcomes(name: &str) -> Vec<Outcome> {
    let specification =
        fault(&format!("tip/{name}.smt2")).unwrap_or_else(|errors| panic!("{errors}"));
    let report = specification.prover().run().unwrap();
    assert_eq!(codes(report.diagnostics()), [""; 0], "{name}");
    report.theorems().iter().map(|theorem| theorem.outcome()).collect()
}

#[test]
fn false_goals_are_refuted() {
    assert_eq!(outcomes("literal-pattern"), [Outcome::Refuted; 2]);
    for name in ["lambdas-confused", "order-without-int", "sort-variable-narrowed"] {
        assert_eq!(outcomes(name), [Outcome::Refuted], "{name}");
    }
}

#[test]
fn different_symbols_stay_different() {
    assert_eq!(outcomes("quoted-digits"), [Outcome::Unknown]);
    assert_eq!(outcomes("sort-annotation-dropped"), [Outcome::Unknown; 2]);
    assert_eq!(outcomes("sort-variables-merged"), [Outcome::Unknown]);
}

#[test]
fn valid_goals_are_not_refuted() {
    for name in ["equal-functions", "refuted-against-assertion"] {
        assert!(matches!(outcomes(name)[..], [Outcome::Proved | Outcome::Unknown]), "{name}");
    }
}

#[test]
fn the_whole_grammar_is_read() {
    assert_eq!(outcomes("smtlib-forms"), [Outcome::Proved]);
    assert_eq!(outcomes("tip-forms"), [Outcome::Proved; 2]);
    for text in [
        "(define-sort Two (t) (list (list t))) (prove (forall ((x (Two Nat))) (= x x)))",
        "(define-const two Int 2) (prove (= two (+ 1 1))) (exit) (prove false)",
        "(declare-sort U :open 0) (declare-const c :a :b v U) (prove :lemma (= c c))",
        "(declare-datatypes (t) ((Tree leaf (node (left Tree) (item t))))) (prove (is-leaf leaf))",
        "(define-fun (par (a) (same ((x a)) a x))) (prove (= (same Z) Z))",
        "(define-funs-rec ((par (a) (same ((x a)) a))) (x)) (prove (= (same Z) Z))",
        "(prove (! (forall ((x Nat)) (= x x)) :named reflexive)) (prove reflexive)",
        "(set-info :notes \"a \"\"quoted\"\" ; (word\") (prove (=|Z|Z))",
        "(prove (=> (forall ((x Nat)) (= x x)) true))",
    ] {
        assert_eq!(outcome(text), Outcome::Proved, "{text}");
    }
}

#[test]
fn an_instance_is_the_same_function_however_it_is_written() {
    let declarations = "(declare-fun weight (par (a) (((list a)) Nat)))
        (declare-const size (par (a) Nat))
        (define-fun empty (par (a) (((x (list a))) Nat)) (match x ((nil (weight x)) (_ Z))))
        (define-fun own (par (a) (() Nat)) (weight (_ nil a)))";
    for (left, right) in [
        ("(weight (as nil (list Nat)))", "((_ weight SORT) nil)"),
        ("(_ size Nat)", "(_ size SORT)"),
        ("(empty (_ nil Nat))", "(weight (_ nil SORT))"),
        ("(_ own Nat)", "(empty (_ nil SORT))"),
        ("(len (tail (_ nil Nat)))", "(len (tail (_ nil SORT)))"),
        ("(@ (lambda ((x (list Nat))) (weight x)) nil)", "(_ own SORT)"),
    ] {
        let at = |sort| {
            outcome(&format!("{declarations} (prove (= {left} {}))", right.replace("SORT", sort)))
        };
        assert_eq!([at("Nat"), at("Bool")], [Outcome::Proved, Outcome::Unknown], "{left}");
    }
}

#[test]
fn a_generic_function_may_recurse_through_selectors() {
    let size = "(define-fun-rec size (par (a) (((xs (list a))) Nat))
                  (ite ((_ is nil) xs) Z (S (size (tail xs)))))";
    let claim = "(prove (par (a) (forall ((xs (list a))) (= (size xs) (len xs)))))";
    assert_eq!(outcome(&format!("{size} {claim}")), Outcome::Proved);
}

#[test]
fn an_example_at_one_sort_is_none_at_another() {
    let claim = "(prove (par (a) (forall ((b Bool)) (exists ((x a) (y a)) (distinct x y)))))";
    assert_eq!(outcome(claim), Outcome::Unknown);
}

#[test]
fn a_partial_match_leaves_its_other_values_open() {
    let functions = "(define-fun f ((x Nat) (b Bool)) Nat (match x (((S y) y))))
                     (define-fun g ((x Nat) (b Bool)) Nat (match x (((S y) y))))";
    for (claim, expected) in [
        ("(= (f (S Z) true) Z)", Outcome::Proved),
        ("(= (f (S Z) true) (S Z))", Outcome::Refuted),
        ("(= (f Z true) (f Z false))", Outcome::Unknown),
        ("(= (f Z true) (g Z true))", Outcome::Unknown),
    ] {
        assert_eq!(outcome(&format!("{functions} (prove {claim})")), expected, "{claim}");
    }
}

#[test]
fn made_up_names_meet_no_others() {
    for text in [
        "(define-fun f ((cases Nat)) Nat cases) (prove (= (f (S Z)) (match Z ((Z (S Z)) (_ Z)))))",
        "(declare-sort t 0) (define-fun first (par (t t') (((x t) (y t')) t)) x) (prove (first true Z))",
        "(prove (par (Fun) (forall ((f (=> Fun Fun)) (x Fun)) (= (@ f x) (@ f x)))))",
    ] {
        assert_eq!(outcome(text), Outcome::Proved, "{text}");
    }
}

#[test]
fn a_counterexample_needs_a_model_of_the_assertions() {
    let declarations = "(declare-sort U 0) (declare-const l U) (declare-const r U)
                        (declare-fun mark (U) Bool) (declare-const c Int) (declare-fun f (Int) Int)";
    let two = "(forall ((x U) (y U)) (= x y))";
    let three = "(forall ((x U) (y U) (z U)) (not (distinct x y z)))";
    let at_most_two = "(forall ((x U) (y U)) (=> (= (mark x) (mark y)) (= x y)))";
    for (assertion, goal, is_refuted) in [
        (at_most_two, two, true),
        (at_most_two, three, false),
        (three, two, true),
        (two, two, false),
        ("(distinct l r)", "false", true),
        ("(> c 100)", "false", true),
        ("(forall ((x U)) (exists ((y U)) (distinct x y)))", "false", true),
        ("(exists ((y U)) (forall ((x U)) (distinct x y)))", "false", false),
        ("(forall ((x Int)) (= (f x) x))", "false", true),
        ("(and (> c 0) (< c 0))", "false", false),
        ("(= Z (S Z))", "false", false),
        ("(forall ((g (=> Bool Bool))) (@ g true))", "false", false),
    ] {
        let found = outcome(&format!("{declarations} (assert {assertion}) (prove {goal})"));
        assert_eq!(found == Outcome::Refuted, is_refuted, "{assertion} {goal}");
    }
}

#[test]
fn a_lemma_may_limit_an_open_sort() {
    let report = report(
        "(sort Side) (function l () Side :unspecified) (function r () Side :unspecified)
         (function known (Side) Bool) (macro-rule (known x) (if ((or (= x l) (= x r))) true false))
         (macro-rule (known x) true :nonexec)
         (theorem one (= x y) :sorts ((x Side) (y Side)))
         (theorem two (or (= x y) (= y z) (= x z)) :sorts ((x Side)))",
    );
    let [one, two] = report.theorems() else { panic!("{report}") };
    assert_eq!(one.outcome(), Outcome::Refuted);
    assert_ne!(two.outcome(), Outcome::Refuted);
}

#[test]
fn deep_terms_and_large_sorts_are_safe() {
    on_small_stack(|| {
        let deep = format!("{LISTS} (define-fun f () Nat {})", nested("S", 9_000, "Z"));
        assert_eq!(complaints(&deep), [""; 0]);
        let pairs = "(declare-datatype Pair (par (a b) ((pair (one a) (two b)))))";
        let doubled = nested("let ((x (pair x x)))", 100, "(= x x)");
        let found = complaints(&format!("{pairs} (prove (forall ((x Bool)) {doubled}))"));
        assert!(found[0].starts_with("limit: a sort has more than"), "{found:?}");
    });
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
