//! The complement that an `:owise` rule means.

use macro_rule::{Format, Owise, Selection, Source, Translator};

use crate::slips::assert_slip;
use crate::support::{codes, fault, printed, rules, run};

const SORTS: &str = "(sort Nat 0 (s Nat)) (sort List nil (cons Nat List))\n";

/// The rules whose result is `9`.
fn complement(text: &str) -> Vec<String> {
    let mut rules = rules(&format!("{SORTS}{text}"));
    rules.retain(|rule| rule.contains("= 9"));
    rules
}

#[test]
fn a_variable_that_another_rule_binds_is_not_captured() {
    let specification = fault("rules/owise-captures.mr").unwrap();
    let own = printed(&specification.select(Selection::Own));
    assert_eq!(own[1], "(f y) = 0 ← (next y) = none");
    let evaluation = specification.evaluator().unwrap().evaluate(&"(f 1)".parse().unwrap());
    assert_eq!(evaluation.unwrap().normal_form().to_string(), "2");
    let report = specification.check().unwrap();
    assert!(report.functions().iter().all(|found| found.consistent().holds() == Some(true)));

    // Here it is the complement that names a variable `n`.
    assert_eq!(
        complement(
            "(macro-rule (g m) (s m)) (macro-rule (f (s 0)) 0) (macro-rule (f x) (case ((= (g x) (s (s n)))) n))
             (macro-rule (f z) 9 :owise)"
        ),
        [
            "(f 0) = 9 ← (g 0) = 0",
            "(f 0) = 9 ← (g 0) = (s 0)",
            "(f (s (s n1))) = 9 ← (g (s (s n1))) = 0",
            "(f (s (s n1))) = 9 ← (g (s (s n1))) = (s 0)"
        ]
    );
}

#[test]
fn patterns_are_split_over_the_constructors() {
    let text = "(macro-rule (f (cons 0 k) (s y)) 1) (macro-rule (f l n) 9 :owise)";
    assert_eq!(
        complement(text),
        ["(f nil n) = 9", "(f (cons 0 k) 0) = 9", "(f (cons (s n2) k) n) = 9"]
    );
}

#[test]
fn repeated_variables_and_conditions_are_negated_as_and_star_does() {
    let text = "(macro-rule (f x x) (case ((p x) (# x 0)) 1)) (macro-rule (f a b) (case ((q b)) 9) :owise)";
    assert_eq!(
        complement(text),
        [
            "(f a b) = 9 ← a ≠ b, (q b) = true",
            "(f a b) = 9 ← a = b, (p a) ≠ true, (q b) = true",
            "(f a b) = 9 ← a = b, (p a) = true, a = 0, (q b) = true",
        ]
    );
}

#[test]
fn nothing_is_left_of_a_complete_definition() {
    assert!(
        complement("(macro-rule (f x y) (if ((= x y)) 1 2)) (macro-rule (f x y) 9 :owise)")
            .is_empty()
    );
    assert!(complement("(macro-rule (f x) 1) (macro-rule (f 0) 9 :owise)").is_empty());
    assert_eq!(
        complement("(macro-rule (f 0) 1 :nonexec) (macro-rule (f x) 9 :owise)"),
        ["(f x) = 9"]
    );
}

#[test]
fn where_there_is_no_complement_the_error_says_what_to_do() {
    let refused = |other: &str, advice| {
        assert_slip(&format!("{SORTS}{other} (macro-rule «(f x) 0 :owise)"), "owise", advice);
    };
    refused("(macro-rule (f (leaf y)) y)", "declare the sort of `leaf`");
    refused("(macro-rule (f (g y)) y) (macro-rule (g 0) 0)", "defined symbol `g`");
    refused("(macro-rule (f y) (case ((def y)) y))", "`Owise::Keep`");
    refused("(macro-rule (f y) (case ((= y (leaf u))) u))", "declare the sort of `leaf`");
    refused("(sort B e (u B B :comm)) (macro-rule (f e) 0)", "`:comm`");
    refused("(function f (Nat) Nat :strat (0))", "`:strat`");
}

#[test]
fn a_complement_counts_against_the_limits() {
    let rule = |i| format!("(macro-rule (f x) (case ((p{i} x) (q{i} x)) 1))");
    let text: String = (0..10).map(rule).chain(["(macro-rule (f x) 9 :owise)".into()]).collect();
    let limited = |most| Translator::new().max_rules(most).translate([Source::new("f", &text)]);
    assert_eq!(limited(1034).unwrap().rules().len(), 1034);
    assert_eq!(codes(&limited(1033).unwrap_err()), ["limit"]);
}

#[test]
fn only_maude_takes_a_rule_that_was_kept() {
    let text = "(macro-rule (f x) 9 :owise)";
    let kept = Translator::new().owise(Owise::Keep).translate([Source::new("f", text)]).unwrap();
    assert!(kept.rules()[0].is_owise());
    assert_eq!(codes(&kept.export(Format::Text).unwrap_err()), ["owise"]);
    assert_eq!(run(&["--owise", "keep"], text).status, 2);
    assert!(run(&["--owise", "keep", "-f", "maude"], text).stdout.contains("[owise]"));
}

#[test]
fn a_symbol_that_is_only_assumed_to_be_a_constructor_decides_nothing() {
    let specification = fault("exports/owise-assumed.mr").unwrap();
    assert_eq!(specification.rules()[1].to_string(), "(f x) = b ← (g 0) ≠ 0");

    let guarded = macro_rule::expand("(macro-rule (f x) (case ((def (g 0))) x))").unwrap();
    assert_eq!(codes(guarded.export(Format::SmtLib).unwrap().warnings()), ["def-lost"]);
    assert!(guarded.export(Format::Maude).unwrap().to_string().contains("if g(0) : "));
}
