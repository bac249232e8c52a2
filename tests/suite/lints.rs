//! Warnings of valid text that does not say what was meant.

use crate::slips::assert_slip;
use crate::support::{codes, fault, files_in, translate_file};

#[test]
fn each_mistake_has_one_warning_with_its_mend() {
    for (name, code, mend) in [
        ("condition-as-result", "condition-as-result", "(if ((= x y)) true false)"),
        ("misspelt-constructor", "typo", "`green`"),
        ("misspelt-function", "typo", "`length`"),
        ("underscore", "repeated-underscore", "(wildcard _)"),
    ] {
        let specification = fault(&format!("mistakes/{name}.mr")).unwrap();
        assert_eq!(codes(specification.warnings()), [code]);
        assert!(specification.warnings()[0].help()[0].contains(mend), "{name}");
    }
}

#[test]
fn their_kin_are_found_too() {
    let colours = |rest: &str| format!("(constants red green) (macro-rule (f red) 0) {rest}");
    assert_slip(&colours("(macro-rule (g p) (case ((@ p (pair «rde y))) y))"), "typo", "`red`");
    assert_slip("(macro-rule (f nil) 0) (macro-rule (f (cons x «nill)) x)", "typo", "`nil`");
    assert_slip("(macro-rule (f (cons x l)) «(cnos x l))", "typo", "`cons`");
    assert_slip("(macro-rule (f t) (case ((@ t (node _ «_))) 0))", "repeated-underscore", "equal");
    assert_slip("(macro-rule (len «nill) 0)", "typo", "`nil`");
    assert_slip("(macro-rule (f x) (case ((= x (c _ «_))) 0))", "repeated-underscore", "equal");
    assert_slip(
        "(macro-rule (f (c _ l)) (case ((= l (c «_ k))) k))",
        "repeated-underscore",
        "equal",
    );
    assert_slip("(macro-rule (f x) (case ((@ x 0)) 0 ((@ x «_)) 1))", "ambiguous-name", "constant");
    assert_slip("(macro-rule (f x) «(def x))", "condition-as-result", "(case ((def x)) true)");
    assert_slip("(macro-rule (f _ «_) 0)", "repeated-underscore", "equal");
    for test in ["(# x 0)", "(not (p x))", "(and (p x) (= x 0))", "(or* (p x) (q x))"] {
        let text = format!("(macro-rule (f x) (if ((p x)) (pair x «{test}) x))");
        assert_slip(&text, "condition-as-result", &format!("(if ({test}) true false)"));
    }
}

#[test]
fn a_variable_of_a_theorem_that_looks_like_a_number_is_pointed_out() {
    assert_slip("(include int) (theorem t (<= 0 «-1))", "ambiguous-name", "`int<=`");
    for spelling in ["1.5", "1,000", "1_000", "0xFF", "+1", "1/2"] {
        let text = format!("(include nat) (theorem t (<= «{spelling} (+ x {spelling})))");
        assert_slip(&text, "ambiguous-name", "decimal digits");
    }
}

#[test]
fn what_is_meant_has_none() {
    for text in [
        "(include int) (theorem t (int<= -1 0))",
        "(include nat) (theorem t (<= 1st (+ 1st (+ x1 _1))))",
        "(macro-rule (leafp tree) true)",
        "(sort C red green) (macro-rule (f red gren) (s gren)) (function s (N) N)",
        "(sort C red green) (variables gren) (macro-rule (f gren) gren) (macro-rule (f red) red)",
        "(sort S state) (function f (S S) S) (macro-rule (f state1 state') state)",
        "(macro-rule (car (cons x l)) (cdr l))",
        "(macro-rule (step1 x) (step2 x))",
        "(macro-rule (size x) (sizes x x))",
        "(macro-rule (f _ x) x) (macro-rule (g _) _)",
        "(variables _) (macro-rule (f _ _) 0)",
        "(include bool) (macro-rule (nand a b) (not (and a b)))",
        "(macro-rule (dual (and p q)) (or q p))",
        "(macro-rule (cadr x) (car (cdr x)))",
    ] {
        assert_eq!(codes(macro_rule::expand(text).unwrap().warnings()), [""; 0], "{text}");
    }
    for path in ["rules", "paper-examples"].into_iter().flat_map(|folder| files_in(folder, "mr")) {
        let specification = translate_file(&path).unwrap();
        let lints = ["typo", "repeated-underscore", "condition-as-result"];
        assert!(
            !codes(specification.warnings()).iter().any(|code| lints.contains(code)),
            "{path:?}"
        );
    }
}

#[test]
fn one_else_gives_one_error() {
    let text = "(macro-rule (f x y) (case ((@ x 0) «(def y)) 0 ((def x)) 1 else 2))";
    assert_slip(text, "not-negatable", "this `else`");
}
