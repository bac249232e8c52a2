//! `sort` and `function`, and the sorts that are inferred without them.

use macro_rule::Format;

use crate::slips::assert_slip;
use crate::support::{codes, squeezed};
use crate::tools::export;

const NAT: &str = "(sort Nat 0 (s Nat))\n";

/// The `op` lines of the Maude module, which show each symbol's sorts and role.
fn operators(text: &str) -> Vec<String> {
    let module = export(text, Format::Maude);
    module.lines().filter_map(|line| line.strip_prefix("  op ")).map(String::from).collect()
}

#[test]
fn a_sort_error_shows_the_use_and_the_declaration() {
    let slip = |marked: &str, advice| assert_slip(&format!("{NAT}{marked}"), "sort", advice);
    slip("(macro-rule (f x) (s «true))", "`Nat` comes from the declaration of `s`");
    slip("(function f (Nat) Bool) (macro-rule (f x) «x)", "from the declaration of `f`");
    slip("(macro-rule (f 0) 0) (macro-rule (g x) (f «false))", "`Nat` is inferred here");
    slip("(macro-rule (f x) (case ((let «true b)) (s b)))", "where `Nat` is expected");
    slip("(macro-rule (f x) (case («(s x)) x))", "`Bool`");
    slip("(macro-rule («s 0) 0)", "cannot have a rule");
    slip("(macro-rule (f x) (s «nil))", "the constructors are: 0, s");
    slip("(macro-rule (f «(pred x)) x) (macro-rule a (f 0))", "not a constructor of `Nat`");
    slip("(eval (s «true))", "where `Nat` is expected");
    slip("(sort «Nat 0)", "declared twice");
    slip("(function «s (Nat) Nat)", "declared twice");
    slip("(function f (Nat Bool) Nat «:comm)", "two arguments of one sort");
    slip("(function f (Nat Nat) Bool «:assoc)", "the result's sort");
    slip("(function f (Nat Nat) Nat «:id true)", "where `Nat` is expected");
}

#[test]
fn malformed_declarations() {
    assert_slip("«(function f Nat Nat)", "syntax", "(function delete (Nat List) List)");
    assert_slip("(sort Nat «(0) (s Nat))", "syntax", "without parentheses");
    assert_slip("(sort Set (union Set Set «:asoc))", "syntax", "did you mean `:assoc`?");
    assert_slip("(sort Set (union Set Set) «:assoc)", "syntax", "write it inside");
    assert_slip("(function f (S) S «:strat (2 0))", "syntax", "from 0 to 1");
    assert_slip("(macro-rule a 0 «:owse)", "syntax", "did you mean `:owise`?");
    assert_slip("(macro-rule a 0 :owise «:nonexec)", "syntax", "at most one");
    assert_slip("(macro-rule (f x) «(s x x))\n(sort Nat (s Nat))", "arity", "1 argument");
    assert_slip("(eval (f «x))", "unbound-variable", "(constants x)");
}

#[test]
fn a_declaration_may_be_repeated() {
    assert_eq!(export(&NAT.repeat(2), Format::Sexp), NAT);
}

#[test]
fn undeclared_symbols_get_their_sorts_and_roles() {
    let text = "(macro-rule (f (c x) k) (case ((member x k) (= (car k) 0)) (c (twice x))))";
    assert_eq!(
        operators(text),
        [
            "f : S1 S2 ~> S1 .",
            "c : S3 -> S1 [ctor] .",
            "member : S3 S2 ~> Bool .",
            "car : S2 -> S4 .",
            "0 : -> S4 [ctor] .",
            "twice : S3 -> S3 .",
        ]
    );
    assert!(
        operators(&format!("{NAT}(macro-rule a (s (twice 0)))"))
            .contains(&"twice : Nat ~> Nat .".into())
    );
}

#[test]
fn a_function_with_no_rules_binds_nothing() {
    let text = "(macro-rule (f x) (case ((= x (twice u))) u))";
    assert!(macro_rule::expand(text).unwrap().warnings().is_empty());
    let declared = macro_rule::expand(&format!("{NAT}(function f (Nat) Nat) {text}")).unwrap();
    assert_eq!(codes(declared.warnings()), ["unbound-variable"; 2]);
    assert_slip("(macro-rule (f x) (case ((less «y x)) x))", "unbound-variable", "nothing binds");
}

#[test]
fn without_declarations_other_values_mix_with_the_booleans() {
    let mixed = operators("(macro-rule (f 0) true) (macro-rule (f 1) 0)");
    assert!(mixed.contains(&"true : -> S1 [ctor] .".into()), "{mixed:?}");
    assert!(operators("(macro-rule true false)").contains(&"true : ~> S1 .".into()));
}

#[test]
fn a_lemma_defines_nothing() {
    let text = format!("{NAT}(macro-rule (s (s x)) (s (s x)) :nonexec)");
    assert!(macro_rule::expand(&text).unwrap().rules()[0].is_lemma());
    assert_eq!(export(&text, Format::Text), "(s (s x)) = (s (s x)) :nonexec\n");
    assert!(export(&text, Format::Json).contains(r#""nonexec":true"#));
}

#[test]
fn sexp_keeps_declarations_lemmas_and_eval_forms() {
    let text = "(sort Nat 0 (s Nat)) (sort Elem) (sort Set empty (one Elem) (union Set Set :assoc :comm :id empty))
                (function size (Set) Nat :partial :strat (0 1 0)) (function two () Nat) (constants e)
                (macro-rule (size (one e)) (s 0)) (macro-rule (size empty) 0 :nonexec) (eval (size (one e)))";
    assert_eq!(squeezed(&export(text, Format::Sexp)), squeezed(text));
}
