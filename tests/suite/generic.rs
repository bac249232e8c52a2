//! Sorts with parameters, and whose rules are printed.

use macro_rule::{Format, Symbol, Verdict};

use crate::check::verdicts;
use crate::support::{complaints, run, value};
use crate::tools::{SOLVERS, e_proves, export, maude};

const COLOURS: &str = "(include pair) (sort Colour red green)
    (macro-rule (twice l) (append l l))
    (macro-rule both (pair (length (twice (cons red green nil))) (twice (cons 7 nil)))) (eval both)";

fn sorts_of(text: &str, name: &str) -> String {
    let declaration =
        macro_rule::expand(text).unwrap().signature().declaration(Symbol::new(name)).unwrap();
    format!("{:?} {}", declaration.arguments(), declaration.result())
}

#[test]
fn an_undeclared_function_gets_its_most_general_sort() {
    assert_eq!(sorts_of(COLOURS, "twice"), "[(List a)] (List a)");
    assert_eq!(sorts_of(COLOURS, "both"), "[] (Pair Nat (List Nat))");
    assert_eq!(value(COLOURS, "both"), "(pair 4 (cons 7 (cons 7 nil)))");
}

#[test]
fn what_plain_sorts_explain_keeps_them() {
    let text = "(include list) (sort List nil (cons Nat List)) (function length (List) Nat) (macro-rule (twice l) (append l l))";
    assert_eq!(sorts_of(text, "twice"), "[List] List");
    assert!(export(text, Format::Sexp).contains("(sort List nil (cons Nat List))"));
    assert_eq!(value(text, "(reverse (cons true false nil))"), "(cons false (cons true nil))");
}

#[test]
fn a_rule_at_the_default_instance_serves_no_other() {
    let text = "(include list) (macro-rule (head nil) 0)";
    assert_eq!(value(text, "(head nil)"), "0");
    assert_eq!(complaints(&format!("{text} (eval (head (tail (cons true nil))))")).len(), 2);
}

#[test]
fn sort_errors_name_their_cause() {
    for (text, expected) in [
        (
            "(eval (append (cons true nil) (cons (s 0) nil)))",
            "sort: `(s 0)` has the sort `Nat`, where `Bool` is expected",
        ),
        (
            "(function f ((List Bool)) Nat) (macro-rule (f l) (sum l))",
            "sort: `l` has the sort `(List Bool)`, where `(List Nat)` is expected",
        ),
        (
            "(sort-variables a) (function f (a) a) (macro-rule (f x) true)",
            "sort: `true` has the sort `Bool`, where `a` is expected",
        ),
        (
            "(sort-variables a) (function f (a) Nat) (macro-rule (f x) (f (cons x nil)))",
            "sort: `f` calls itself at a larger sort",
        ),
        ("(macro-rule (f x) (f (cons x nil)))", "sort: the sort of `x` would have to hold itself"),
        (
            "(sort (T a) (leaf a) (more (T (List a))))",
            "sort: `more` nests the parameter of its own sort",
        ),
        ("(function f ((List a)) Nat)", "ambiguous-name: `a` is read as a sort of its own"),
        ("(function f (Pair) Nat)", "sort: the sort `Pair` takes 2 arguments, but has 0 here"),
        (
            "(sort-variables a) (sort T (c a))",
            "sort: `a` is a sort variable, but no parameter of this sort",
        ),
        (
            "(sort-variables a) (function f (a) Nat) (macro-rule (f x) (g x))",
            "sort: `g` is used at a sort variable, but has no declaration and no rules",
        ),
    ] {
        assert_eq!(complaints(&format!("(include pair) {text}")), [expected]);
    }
    let doubling: String =
        (0..30).map(|n| format!("(macro-rule (f{} x) (f{n} (f{n} x)))", n + 1)).collect();
    assert!(
        complaints(&format!("(include pair) (macro-rule (f0 x) (pair x x)) {doubling}"))[0]
            .starts_with("limit")
    );
}

#[test]
fn a_generic_function_is_judged_once() {
    let text = format!(
        "{COLOURS} (macro-rule (pick (pair x y)) (case ((= x y)) x)) (eval (pick (pair red red)))"
    );
    let report = macro_rule::expand(&text).unwrap().check().unwrap();
    let judged = report
        .functions()
        .iter()
        .map(|function| (function.name().as_str(), verdicts(function).map(Verdict::holds)));
    assert_eq!(
        Vec::from_iter(judged),
        [
            ("twice", [Some(true); 3]),
            ("both", [Some(true); 3]),
            ("pick", [Some(false), Some(true), Some(true)])
        ]
    );
    let witness = report.functions()[2].complete().witness().unwrap().to_string();
    assert_eq!(value(&text, &witness), witness);
}

#[test]
fn whose_rules_are_printed() {
    let text = "(include list) (macro-rule (size l) (length l))";
    let counts =
        ["own", "reached"].map(|whose| run(&["--rules", whose], text).stdout.lines().count());
    assert_eq!(counts, [1, 3]);
    for format in ["text", "sexp", "lisp", "json", "maude", "smtlib", "tptp", "rec"] {
        let printing = run(
            &["--rules", "own", "-f", format],
            "(include binary) (include pair) (eval (swap (pair (bin+ 1 1) 2)))",
        );
        assert_eq!(printing.status, 0, "{printing:?}");
        assert_eq!(
            run(&["--rules", "own", "-f", format], "(include binary) (eval (bin+ 1 1))").status,
            0
        );
    }
    assert!(run(&["fold"], text).stdout.starts_with("(include list)\n\n(macro-rule (size l)"));
    let json: serde_json::Value =
        serde_json::from_str(&run(&["--rules", "reached", "-f", "json"], text).stdout).unwrap();
    assert_eq!(
        Vec::from_iter(json["rules"].as_array().unwrap().iter().map(|rule| &rule["bundled"])),
        [true, true, false]
    );
}

#[test]
#[ignore = "needs maude, z3, cvc5 and eprover"]
fn a_format_with_plain_sorts_gets_a_copy_for_each_instance() {
    assert_eq!(
        maude(&export(COLOURS, Format::Maude)),
        ["pair-Nat-List-Nat(s^4(0),cons(s^7(0),cons(s^7(0),nil)))"]
    );
    let text = "(include option) (sort Colour red green) (eval (somep (some red))) (eval (somep (some true)))";
    assert!(e_proves(&export(text, Format::Tptp), "'somep-Colour'('some-Colour'(red)) = true"));
    let specification = macro_rule::expand("(include list) (sort Colour red green)").unwrap();
    for solver in SOLVERS {
        assert!(solver.proves(&export(text, Format::SmtLib), "(somep-Colour (some-Colour red))"));
        let script = specification
            .induction_script(Symbol::new("append"), "(memberp red (append l (cons red nil)))")
            .unwrap();
        assert_eq!(solver.answers(&script.to_string()), ["unsat"; 2]);
    }
}
