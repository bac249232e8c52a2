//! ARI is read and written, and what either side cannot say is refused by name.

use macro_rule::{Format, Source, Translator};

use crate::support::{complaints, fault, files_in, printed, rules, value};
use crate::tools::{export, written};

const QUOTIENT: &str = "; a comment
    (format CTRS oriented) (fun |0| 0) (fun s 1) (fun if 2) (fun . 2) (fun less 2) (fun true 0) (fun false 0)
    (rule (less x |0|) false) (rule (less |0| (s x)) true) (rule (less (s x) (s nil)) (less x nil))
    (rule (if x y) (. u |x'|) (= (less x y) true) (= y (s u)) (= x |x'|))";

#[test]
fn rules_are_read_as_they_stand() {
    assert_eq!(rules(QUOTIENT)[3], "(if! x y) = (. u x') ← (less x y) = true, y = (s u), x = x'");
    assert_eq!(
        complaints(QUOTIENT),
        ["renamed: `if` is reserved in macro-rules, and is read as `if!`"]
    );
    assert_eq!(value(QUOTIENT, "(if! 0 (s 0))"), "(. 0 0)");
}

#[test]
fn what_cannot_be_read_is_named() {
    for (text, named) in [
        ("(format ETRS)", "unsupported: the format `ETRS`"),
        ("(format CTRS join)", "unsupported: the format `CTRS join`"),
        ("(format TRS) (fun f 2 :theory AC)", "unsupported: the attribute `:theory`"),
        ("(format TRS) (fun a 0) (rule a a :cost 0)", "unsupported: the attribute `:cost`"),
        ("(format TRS) (fun a 0) (rule a x)", "unsupported: the variable `x`"),
        (
            "(format CTRS oriented) (fun a 0) (fun b 0) (rule a b (= b a))",
            "unsupported: a condition that rewrites to a call of `a`",
        ),
        ("(format TRS) (fun a 0) (rule a a (= a a))", "syntax: expected the end of the rule"),
        ("(format TRS) (fun a 0) (rule x a)", "syntax: the left-hand side `x` is a variable"),
        ("(format TRS) (fun f 1) (rule (f x x) x)", "arity: `f` has 2 arguments here"),
        ("(format TRS) (rule (f x) x)", "undeclared: no `fun` declares `f`"),
        ("(format TRS) (fun f 1) (fun f 1)", "name-clash: `f` is declared twice"),
    ] {
        assert!(
            matches!(&complaints(text)[..], [only] if only.starts_with(named)),
            "{text}: {:?}",
            complaints(text)
        );
    }
}

#[test]
fn what_is_written_computes_the_same() {
    let text = "(include nat) (function |the rule| (Nat Nat) Nat) (macro-rule (|the rule| rule fun) (case ((= (+ rule rule) (pred fun))) 2 ((not (<= rule fun))) 3))";
    let written = export(text, Format::Ari);
    assert!(
        written.contains("(format CTRS oriented)") && written.contains("(= (<= rule2 fun2) false)"),
        "{written}"
    );
    assert_eq!(value(&written, "(the_rule (s 0) (s (s (s 0))))"), "(s (s 0))");
    assert_eq!(value(&written, "(the_rule (s 0) 0)"), "(s (s (s 0)))");
    assert_eq!(
        export("(macro-rule (p (s x)) x)", Format::Ari),
        "(format TRS)\n(fun p 1)\n(fun s 1)\n(rule (p (s x)) x)\n"
    );
}

#[test]
fn a_condition_keeps_its_direction() {
    let looping = written(&fault("exports/ari-condition-turned.ari").unwrap(), Format::Ari);
    assert!(looping.contains("(rule (f x) (g x) (= x a))"), "{looping}");
    for condition in
        ["(= a x)", "(= x y)", "(= y x)", "(= (c x) y)", "(= x (c z))", "(= (f x x) y)", "(= a z)"]
    {
        let text = format!(
            "(format CTRS oriented)\n(fun f 2)\n(fun a 0)\n(fun c 1)\n(rule (f x y) (c a) {condition})\n"
        );
        assert_eq!(export(&text, Format::Ari).lines().last(), text.lines().last());
    }
    let call_on_the_right = "(macro-rule (g x) x) (macro-rule (f x y) (case ((= x (g y))) x))";
    assert!(export(call_on_the_right, Format::Ari).contains("(= (g y) x)"));
}

#[test]
fn what_cannot_be_written_is_named() {
    for (text, named) in [
        ("(macro-rule (f x y) (case ((# x y)) x))", "`#`"),
        ("(macro-rule (f x) (case ((def x)) x))", "`def`"),
        ("(macro-rule (f x) x :nonexec)", "`:nonexec`"),
        ("(sort S e (u S S :comm))", "`:comm`"),
    ] {
        let errors = macro_rule::expand(text).unwrap().export(Format::Ari).unwrap_err();
        assert!(
            errors[0].message().starts_with("ARI cannot express")
                && errors[0].message().contains(named),
            "{errors}"
        );
    }
}

#[test]
#[ignore = "needs TPDB_CORPUS"]
fn corpus_reads_back_from_what_is_written() {
    let corpus =
        std::path::PathBuf::from(std::env::var_os("TPDB_CORPUS").expect("TPDB_CORPUS is not set"));
    let families = std::fs::read_dir(corpus)
        .unwrap()
        .map(|entry| entry.unwrap().path())
        .filter(|path| path.is_dir());
    for path in families.flat_map(|family| files_in(family, "ari")) {
        match Translator::new().translate([Source::read(&path).unwrap()]) {
            Ok(original) => {
                let written = original.export(Format::Ari).unwrap().to_string();
                let copy = macro_rule::expand(&written).unwrap();
                assert_eq!(copy.rules().len(), original.rules().len(), "{path:?}");
                assert!(
                    written.contains("renamed")
                        || written.contains("CTRS")
                        || printed(&copy) == printed(&original),
                    "{path:?}"
                );
            }
            Err(errors) => assert!(
                errors.iter().all(|error| error.code().as_str() == "unsupported"),
                "{errors}"
            ),
        }
    }
}
