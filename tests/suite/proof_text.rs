//! The text of a `:proof`: what it leaves alone, how it is printed, and how a caller of the library gives one.

use macro_rule::{Condition, Format, Source, Specification, Symbol, Theorem, Theory, expand};

use crate::support::{
    codes, diagnostics, nested, on_small_stack, printed, project, read, squeezed, theory,
};

const LISTS: &str = "
    (include list) (include int) (constants Marker) (variables nil)
    (theorem Unit (= (append L (reverse L)) (append L (reverse L))))
    (theorem lengths ((let (length nil) n) (@ n (s m))) (< m (if ((@ n (s u))) n 0))
      :decreases (n (+ n 1000000000000))
      :proof (by (Unit (L (replicate 2 Marker)))
                 (:have (= (int+ -2 3) 1))
                 (case ((@@ m (s m)) (or* (@ m 0) (let (s 3) k))) (by (lengths (nil (tail nil))) (:hide gcd))
                       ((let nil nil)) (by (:induct nil)))))";

fn sexp(specification: &Specification) -> String {
    specification.export(Format::Sexp).unwrap().to_string()
}

/// The text from the first theorem on.
fn theorems(text: &str) -> String {
    squeezed(&text[text.find("(theorem").unwrap()..])
}

#[test]
fn proofs_read_back_from_each_format_that_keeps_them() {
    for text in [LISTS, &read(project("tests/cases/proofs.mr"))] {
        let original = expand(text).unwrap_or_else(|errors| panic!("{errors}"));
        let expected = theorems(&sexp(&original));
        assert!(expected.contains(":proof") && expected.contains(":decreases"));
        let lisp = original.export(Format::Lisp).unwrap().to_string();
        for written in [sexp(&original), lisp, original.fold().to_string()] {
            let again = expand(&written).unwrap_or_else(|errors| panic!("{errors}\n{written}"));
            assert_eq!(theorems(&sexp(&again)), expected);
        }
    }
}

#[test]
fn a_proof_changes_no_rule_and_brings_no_warning() {
    let rules = "(sort Nat 0 (s Nat)) (function two (Nat) Nat) (macro-rule (two x) (s (s 0)))";
    let proof = "(case ((@ x 3) (let (two 5) y)) (by) ((@ x (s tow))) (by))";
    let proved = expand(&format!("{rules} (theorem t (def (two x)) :proof {proof})")).unwrap();
    assert_eq!(printed(&proved), printed(&expand(rules).unwrap()));
    assert!(sexp(&proved).contains("(macro-rule (two x) (s (s 0)))"));
    assert!(proved.theory().warnings().is_empty());
}

#[test]
fn two_underscores_in_a_pattern_get_their_warning() {
    for theorem in
        ["((@ l (cons _ _ r))) (def r)", "(def (length l)) :proof (case ((@ l (cons _ _ r))) (by))"]
    {
        let result = expand(&format!("(include list) (theorem t {theorem})"));
        assert_eq!(codes(diagnostics(&result)), ["repeated-underscore"]);
    }
}

#[test]
fn the_names_that_hypotheses_bind_serve_in_the_proof() {
    let text = "(include list) (theorem t ((let (reverse l) r) (@ l (cons x m))) (def r)
                  :proof (by (:induct r) (t (l m))
                    (case ((@ l (cons y z)) (@ m (cons l k))) (by (:have (def r))))))";
    let written = theorems(&expand(text).unwrap().fold().to_string());
    assert!(written.contains("(:induct (reverse l)) (t (l m))"), "{written}");
    // The new `l` must not capture the one for which `r` stands.
    assert!(written.contains("(@ m (cons l1 k))) (by (:have (def (reverse l))))"), "{written}");
}

#[test]
fn a_deep_proof_is_refused() {
    on_small_stack(|| {
        let doubling =
            (0..40).fold("(@ x 0)".to_owned(), |inner, _| format!("(or* {inner} (@ x 0))"));
        for proof in [
            nested("case ((= x 0))", 3000, "(by)"),
            format!("(case ({}) (by))", nested("not", 3000, "(@ x 0)")),
            format!("(case ({doubling}) (by))"),
        ] {
            let result = expand(&format!("(include nat) (theorem t (def (s x)) :proof {proof})"));
            assert_eq!(codes(diagnostics(&result)), ["limit"]);
        }
    });
}

#[test]
fn a_term_that_doubles_at_each_step_is_refused_where_it_gets_too_large() {
    let text = |step: &str, count: usize| {
        let step =
            |n: usize| step.replace("OLD", &format!("x{n}")).replace("NEW", &format!("x{}", n + 1));
        let steps = String::from_iter((0..count).map(step));
        format!("(include nat) (theorem t (def (s x0)) :proof (case ({steps}) (by)))")
    };
    for step in [
        "(let (+ OLD OLD) NEW)",
        "(or (let (+ OLD OLD) NEW) (let OLD NEW))",
        "(@ (s (+ OLD OLD)) (s NEW))",
    ] {
        assert!(expand(&text(step, 14)).is_ok(), "{step}");
        let errors = expand(&text(step, 80)).unwrap_err();
        assert_eq!(codes(&errors), ["limit"]);
        assert!(errors[0].location().unwrap().text().contains("(+ x14 x14)"), "{errors}");
    }
}

#[test]
fn fmt_hangs_a_proof_below_its_theorem() {
    let tidy = "\
(theorem halves ((# x 0)) (< (half x) x)
  :decreases (x)
  :proof (case
    ((@ x (s 0)))     (by)
    ((@ x (s (s u)))) (by (halves (x u)))))
(theorem doubles
  (= (half (double x)) x)
  :proof (by (:induct x)
             (:have (= (double (s x)) (s (s (double x))))
               (by (:hide half)))))
(theorem short (def x) :proof (by))
";
    let untidy = Vec::from_iter(tidy.lines().map(str::trim))
        .join("\n")
        .replace(":proof (by (:i", ":proof\n(by (:i");
    for text in [tidy, &untidy] {
        assert_eq!(Source::new("t.mr", text).formatted(80).unwrap().text(), tidy);
    }
}

fn unit(theory: &Theory) -> Theorem {
    let [left, right] = ["(append l nil)", "l"].map(|text| theory.term(text).unwrap());
    Theorem::new(Symbol::new("unit"), [], Condition::equal(left, right).into())
}

#[test]
fn a_caller_gets_the_errors_of_a_proof() {
    let theory = theory("(include list) (theorem earlier (= (reverse (reverse m)) m))");
    let errors =
        |theorem| theory.with_theorem(theorem).err().map_or(Vec::new(), |errors| codes(&errors));
    let measure = |text| [theory.term(text).unwrap()];
    let good = unit(&theory).with_proof("(by (earlier (m l)))").with_measure(measure("(length l)"));
    assert!(errors(good).is_empty());
    assert_eq!(errors(unit(&theory).with_proof("(by")), ["syntax"]);
    assert_eq!(errors(unit(&theory).with_proof("(by (earlier (m 0)))")), ["sort"]);
    assert_eq!(errors(unit(&theory).with_measure(measure("l"))), ["decreases"]);
    assert_eq!(errors(unit(&theory).with_measure(measure("(length m)"))), ["undeclared"]);

    let misspelt = theory.with_theorem(unit(&theory).with_proof("(by earlir)")).unwrap_err();
    assert_eq!(misspelt[0].location().unwrap().to_string(), "<proof>:1:5");
}

#[test]
fn a_theorem_takes_its_proof_to_another_theory() {
    let earlier = "(theorem earlier (<= m (s m)))";
    let home = theory(&format!(
        "(include nat) {earlier} (theorem t (<= 0 n) :proof (by (earlier (m 99999999999))))"
    ));
    let theorem = home.theorems().last().unwrap();
    assert!(theory(&format!("(include list) {earlier}")).with_theorem(theorem.clone()).is_ok());
    let errors = theory("(include nat)").with_theorem(theorem.clone()).unwrap_err();
    assert_eq!(errors[0].message(), "there is no theorem `earlier`");
}
