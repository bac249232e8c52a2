//! `check`: a yes or a no is never wrong, and the findings are at the right places.

use macro_rule::{FunctionReport, MessageFormat, Report, Specification, Term, Verdict};
use serde_json::json;

use crate::cases::raised;
use crate::naive::{Naive, Strategy, Unending};
use crate::random::{DECLARATIONS, Features, Random};
use crate::support::{files_in, project, read, run, translate_file};

pub(crate) fn verdicts(function: &FunctionReport) -> [&Verdict; 3] {
    [function.complete(), function.consistent(), function.terminating()]
}

fn report(text: &str) -> Report {
    let specification = macro_rule::expand(&format!("{}{text}", DECLARATIONS.trim_end()));
    specification.unwrap_or_else(|errors| panic!("{errors}")).check().unwrap()
}

/// For the function `f`: each verdict as its word, or a no as its witness.
#[track_caller]
fn judged(text: &str) -> [String; 3] {
    let report = report(text);
    let function =
        report.functions().iter().find(|function| function.name().as_str() == "f").unwrap();
    verdicts(function).map(|verdict| verdict.witness().map_or(verdict.to_string(), Term::to_string))
}

fn paper(name: &str, function: &str) -> String {
    read(project(&format!("paper-examples/{name}.mr"))).replace(&format!("({function} "), "(f ")
}

#[test]
fn complete() {
    let even = "(macro-rule (even 0) true) (macro-rule (even (s n)) (if ((even n)) false true))";
    for (text, expected) in [
        (paper("p", "p") + "(function f (Nat) Nat)", "(f 0)"),
        (paper("p-equation", "p"), "(f 0)"),
        (paper("memberp-or", "memberp"), "yes"),
        ("(macro-rule (f nil) 0) (macro-rule (f (cons x nil)) x) (macro-rule (f (cons 0 (cons y l))) y)".into(), "(f (cons (s 0) (cons 0 nil)))"),
        ("(macro-rule (f x y) (case ((= x y)) 0 ((# y x)) (s x)))".into(), "yes"),
        ("(macro-rule (f x x) x) (macro-rule (f 0 y) y)".into(), "(f (s 0) 0)"),
        ("(macro-rule (f x) (case ((= x 0)) 0 ((= x (s u))) u))".into(), "yes"),
        ("(macro-rule (f a b c) (case ((= a b)) true ((= b c)) a ((= c a)) a))".into(), "yes"),
        (format!("{even} (macro-rule (f x) (case ((even x)) 0 ((= (even x) false)) x))"), "yes"),
        (format!("{even} (macro-rule (f x) (case ((even x)) 0))"), "(f (s 0))"),
        ("(macro-rule (p (s u)) u) (macro-rule (f x) (if ((= (p x) 0)) 0 x))".into(), "(f 0)"),
        ("(macro-rule (p (s u)) u) (macro-rule (q x) (p x)) (macro-rule (f x) (if ((= (q x) 0)) 0 x))".into(), "(f 0)"),
        ("(macro-rule (p (s u)) u) (macro-rule (f x) (if ((= (p (s x)) 0)) 0 x))".into(), "yes"),
        ("(macro-rule (g x) (g (s x))) (macro-rule (f x) (if ((= (g x) 0)) 0 x))".into(), "unknown"),
    ] {
        assert_eq!(judged(&text)[0], expected, "{text}");
    }
}

#[test]
fn consistent() {
    let coin = "(macro-rule (coin x) true) (macro-rule (coin x) false)";
    for (text, expected) in [
        (paper("max", "max"), "yes"),
        (paper("memberp-or", "memberp"), "yes"),
        (paper("delete", "delete") + &paper("memberp", "-"), "yes"),
        ("(macro-rule (f 0 y) 0) (macro-rule (f x 0) (s x))".into(), "(f 0 0)"),
        ("(macro-rule (f x) (case ((# x 0)) 0 ((# x (s 0))) x))".into(), "(f (s (s 0)))"),
        ("(macro-rule (f nil l) l) (macro-rule (f l nil) l) (macro-rule (f (cons x k) l) (cons x (f k l)))".into(), "yes"),
        (format!("{coin} (macro-rule (f x) (if ((coin (s x))) 0 (s 0)))"), "(f 0)"),
        (format!("{coin} (macro-rule (f x) (coin (s x)))"), "yes"),
        ("(macro-rule (g x) 0) (macro-rule (f (g x)) (s x)) (macro-rule (f 0) 0)".into(), "(f (g 0))"),
        ("(macro-rule (g (s x)) x) (macro-rule (f (g 0)) 0) (macro-rule (f 0) (s 0))".into(), "yes"),
        ("(macro-rule (g x) 0) (macro-rule (h x) 0) (macro-rule (f 0) (g 0)) (macro-rule (f x) (h x)) (macro-rule (f (s x)) (f (s (s x))))".into(), "unknown"),
    ] {
        assert_eq!(judged(&text)[1], expected, "{text}");
    }
}

#[test]
fn terminating() {
    for (text, expected) in [
        ("(macro-rule (f 0 n) (s n)) (macro-rule (f (s m) 0) (f m (s 0))) (macro-rule (f (s m) (s n)) (f m (f (s m) n)))".into(), "yes"),
        ("(macro-rule (f 0 y) y) (macro-rule (f (s u) y) (s (f y u)))".into(), "yes"),
        ("(macro-rule (f (s n)) (case ((g n)) true)) (macro-rule (g n) (f n))".into(), "yes"),
        ("(macro-rule (f (cons x (cons y l))) (f (cons x l)))".into(), "yes"),
        ("(macro-rule (f x) (case ((= x (s u))) (f u)))".into(), "yes"),
        ("(macro-rule (f x) (case ((f x) (= x (s x))) true))".into(), "(f 0)"),
        ("(macro-rule (f (s x) y) (f y (s x)))".into(), "(f (s 0) (s 0))"),
        ("(macro-rule (f (s (s x))) (g x)) (macro-rule (g x) (g x))".into(), "(f (s (s 0)))"),
        ("(macro-rule (p (s x)) x) (macro-rule (f (p x)) (f (p x)))".into(), "(f (p 0))"),
        ("(macro-rule (f x) (f (s x)))".into(), "(f 0)"),
        (paper("equal-l", "equal-l"), "yes"),
        (paper("equal-l-or", "equal-l"), "(f nil)"),
    ] {
        assert_eq!(judged(&text)[2], expected, "{text}");
    }
}

#[test]
fn what_cannot_be_judged_is_unknown_with_its_reason() {
    for (text, reason) in [
        (
            "(sort Set e (u Set Set :comm)) (macro-rule (f e) e) (macro-rule (f (u x y)) e)",
            "`u` has the attribute `:comm`",
        ),
        ("(macro-rule (g x) y) (macro-rule (f x) (s (g x)))", "nothing binds `y`"),
    ] {
        let report = report(text);
        let all = report.functions().iter().flat_map(verdicts);
        assert!(
            all.clone().count() > 0
                && all.into_iter().all(|verdict| verdict.reason().unwrap().contains(reason)),
            "{report}"
        );
    }
}

#[test]
fn a_verdict_over_an_open_sort_says_so() {
    let complete = |name| {
        translate_file(project(name)).unwrap().check().unwrap().functions()[0].complete().clone()
    };
    let plus = complete("paper-examples/plus.mr");
    assert!(
        plus.holds() == Some(true) && plus.assumptions()[0].ends_with("only the constructors 0, s")
    );
    assert!(complete("paper-examples/p.mr").reason().unwrap().contains("no ground term"));
}

#[test]
fn a_symbol_with_no_rules_may_be_the_missing_case() {
    let report =
        macro_rule::expand("(macro-rule (f 0) (s 0)) (eval (f (f 0)))").unwrap().check().unwrap();
    assert!(report.functions()[0].complete().reason().unwrap().contains("`s`"));
}

#[test]
fn a_long_chain_of_conditions_is_decided() {
    let link = |i| format!("(macro-rule (f{} x) (if ((= (f{i} x) 0)) 0 x))", i + 1);
    let report =
        report(&format!("(macro-rule (f0 x) (s x)) {}", (0..200).map(link).collect::<String>()));
    assert!(
        report.functions().iter().flat_map(verdicts).all(|verdict| verdict.holds() == Some(true))
    );
}

#[test]
fn a_long_cycle_of_calls_is_decided() {
    let link = |i| format!("(macro-rule (f{i} (s x)) (f{} x))", (i + 1) % 1_000);
    let report = report(&format!("(eval (f0 0)) {}", (0..1_000).map(link).collect::<String>()));
    assert!(report.functions().iter().all(|function| function.terminating().holds() == Some(true)));
}

#[test]
fn findings_are_at_their_places() {
    let text = "
        (macro-rule (a (s x)) x)                                    ;~ warning incomplete
        (function b (Nat) Nat :partial) (macro-rule (b (s x)) x)
        (macro-rule (c x) (case ((= x 0)) 0
                                () (s x)))                          ;~ error inconsistent
        (macro-rule (d x) (case ((or (= x 0)
                                     (d x))) true ((# x 0)) true))  ;~ error loop
        (macro-rule (e x) (if ((= x 0))
                              (case ((# x 0)) 0                     ;~ warning dead-case
                                    else x)
                              (case ((or)) x () 0)))                ;~ warning dead-case
        (macro-rule (g x) (case ((let (s x) y) (let (s x) z)) z))   ;~ warning unused-let
        (macro-rule (h x) (case ((let (s x) y)) (if ((= x 0)) x y)))
        (macro-rule (h x) 0 :owise)                                 ;~ warning dead-case
        (macro-rule (i x y) (case ((= x 0) (= y 0)) 0 ((# x 0)) 0 else (s y)))";
    let marks = text
        .lines()
        .zip(1..)
        .filter_map(|(line, number)| Some(format!("{number}: {}", line.split_once(";~ ")?.1)));
    let report = report(text);
    assert_eq!(raised(report.diagnostics()), marks.collect::<Vec<_>>());
    let rendered: String =
        report.diagnostics().iter().map(|finding| finding.render(MessageFormat::Human)).collect();
    for part in ["no case for `(a 0)`", "this case gives `0`", "this case gives `(s 0)`", "`or*`"] {
        assert!(rendered.contains(part), "{part}");
    }
}

#[test]
fn the_command_prints_its_report_whatever_it_finds() {
    let status = |text: &str| {
        let run = run(&["check"], &format!("{DECLARATIONS}{text}"));
        assert!(run.stdout.starts_with("function  complete"));
        run.status
    };
    assert_eq!(
        ["(macro-rule (f 0) 0)", "(macro-rule a 0) (macro-rule a (s 0))", "(macro-rule a a)"]
            .map(status),
        [0, 1, 1]
    );

    let text = "(include nat) (macro-rule (p (s u)) (p (mod (* u u) (* u (s u)))))";
    let json: serde_json::Value =
        serde_json::from_str(&run(&["check", "--format", "json"], text).stdout).unwrap();
    let p = json!({
        "name": "p",
        "complete": {"verdict": "no", "witness": "(p 0)"},
        "consistent": {"verdict": "yes"},
        "terminating": {"verdict": "unknown", "reason": "nothing is known to get smaller at the call `(p (mod (* u u) (* u (s u))))`"},
    });
    assert_eq!(json, json!({"version": 1, "functions": [p]}));
}

#[test]
fn the_bundled_library_passes() {
    for path in files_in("rules", "mr") {
        let specification = translate_file(&path).unwrap();
        let report = specification.check().unwrap();
        assert!(
            !report.functions().is_empty() && report.diagnostics().is_empty(),
            "{:#?}",
            report.diagnostics()
        );
        assert!(
            report.functions().iter().flat_map(verdicts).all(|verdict| verdict.holds().is_some()),
            "{report}"
        );
        assert_witnesses_replay(&specification, &report);
    }
}

#[test]
fn every_no_on_the_examples_of_the_paper_replays() {
    for path in files_in("paper-examples", "mr") {
        let specification = translate_file(&path).unwrap();
        assert_witnesses_replay(&specification, &specification.check().unwrap());
    }
}

fn naive<'s>(specification: &'s Specification, report: &Report) -> Naive<'s> {
    let defined = specification.rules().iter().map(|rule| rule.lhs().head());
    Naive::new(
        specification,
        defined.chain(report.functions().iter().map(FunctionReport::name)),
        Strategy::EveryRule,
    )
}

/// Whether one rule gives `call` a value, and another a different normal form.
fn has_two_values(naive: &Naive<'_>, call: &Term) -> Result<bool, Unending> {
    let results = naive.results_by_rule(call)?;
    let all = || {
        results
            .iter()
            .enumerate()
            .flat_map(|(rule, terms)| terms.iter().map(move |term| (rule, term)))
    };
    Ok(all().any(|(rule, value)| {
        naive.is_value(value)
            && all().any(|(other_rule, other)| rule != other_rule && value != other)
    }))
}

pub(crate) fn assert_witnesses_replay(specification: &Specification, report: &Report) {
    let naive = naive(specification, report);
    for function in report.functions() {
        if let Some(call) = function.complete().witness() {
            assert_eq!(naive.is_reducible(call), Ok(false), "{call}");
        }
        if let Some(call) = function.consistent().witness() {
            assert_eq!(has_two_values(&naive, call), Ok(true), "{call}");
        }
        if let Some(call) = function.terminating().witness() {
            assert_eq!(naive.normal_forms(call), Err(Unending), "{call}");
        }
    }
}

#[test]
fn verdicts_agree_with_brute_force() {
    let mut counts = [[0; 3]; 3];
    for seed in 0..400 {
        let random = Random::new(
            seed,
            Features { overlaps: seed % 3 > 0, beyond_rec: true, loops: seed % 2 == 0 },
        );
        let specification = macro_rule::expand(&random.text).unwrap();
        let report = specification.check().unwrap();
        assert_witnesses_replay(&specification, &report);

        let naive = naive(&specification, &report);
        for (function, judged) in random.functions.iter().zip(report.functions()) {
            let [complete, consistent, terminating] =
                verdicts(judged).map(|verdict| verdict.holds() == Some(true));
            for call in function.calls(2).iter().map(|call| call.parse().unwrap()) {
                assert!(
                    !complete || naive.is_reducible(&call) != Ok(false),
                    "{call}\n{}",
                    random.text
                );
                assert!(
                    !consistent || has_two_values(&naive, &call) != Ok(true),
                    "{call}\n{}",
                    random.text
                );
                assert!(
                    !terminating || naive.normal_forms(&call).is_ok(),
                    "{call}\n{}",
                    random.text
                );
            }
            for (counts, verdict) in counts.iter_mut().zip(verdicts(judged)) {
                counts[verdict.holds().map_or(2, usize::from)] += 1;
            }
        }
    }
    assert!(
        counts.iter().all(|&[no, yes, unknown]| no >= 30 && yes >= 300 && unknown < 120),
        "{counts:?}"
    );
}

fn checked(name: &str) -> Report {
    translate_file(project(&format!("tests/faults/verdicts/{name}.mr"))).unwrap().check().unwrap()
}

#[test]
fn a_large_helper_within_a_recursion_hides_no_loop() {
    let report = checked("endless-but-yes");
    let spin = report.functions().last().unwrap();
    assert_eq!(spin.name().as_str(), "spin");
    assert_ne!(spin.terminating().holds(), Some(true));
}

#[test]
fn a_constructor_with_rules_has_a_row() {
    let report = checked("constructor-rules");
    let [mix] = report.functions() else { panic!("{report}") };
    assert_eq!(verdicts(mix).map(Verdict::holds), [Some(true), Some(false), None]);
}

#[test]
fn costly_searches_stop_at_their_budgets() {
    for name in ["check-overruns-budget", "lp-never-returns"] {
        let report = checked(name);
        let mut all = report.functions().iter().flat_map(verdicts);
        assert!(all.any(|verdict| verdict.holds() != Some(true)), "{report}");
    }
}

#[test]
fn a_comparison_with_one_of_many_constants_is_complete_only_with_its_else() {
    let constants = String::from_iter((0..100).map(|number| format!(" c{number}")));
    let text = |body| format!("(sort C{constants}) (macro-rule (f x) {body})");
    assert_eq!(judged(&text("(if ((= x c7)) true false)"))[0], "yes");
    assert_eq!(judged(&text("(case ((= x c0)) true ((= x c1)) false)"))[0], "(f c2)");
}

#[test]
fn messages_have_digits_if_the_files_do() {
    let shown = |report: Report| {
        format!(
            "{report}{}",
            String::from_iter(report.diagnostics().iter().map(ToString::to_string))
        )
    };
    let loops = shown(checked("loop-numerals"));
    assert!(loops.contains("`up` can loop on `(up 3)`") && !loops.contains("(s "), "{loops}");
    let integers = "(include int) (function f (Int) Int)
        (macro-rule (f x) (case ((= x -2)) 5 ((= x -2)) (int+ 3 3)))";
    let clash = shown(macro_rule::expand(integers).unwrap().check().unwrap());
    assert!(
        clash.contains("`(f -2)` has two values, `5` and `6`") && !clash.contains("(int "),
        "{clash}"
    );
}
