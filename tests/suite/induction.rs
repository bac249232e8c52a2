//! `induction`: the scheme, and proofs by it in z3 and cvc5.

use macro_rule::{Diagnostics, Symbol, Term};
use serde_json::json;

use crate::random::{DECLARATIONS, Features, Random, Sort};
use crate::support::{codes, project, read, run};
use crate::tools::{SOLVERS, Solver};

const SWAP: &str = "(macro-rule (f 0 y) y) (macro-rule (f (s u) y) (s (f y u)))";
const APPEND: &str =
    "(macro-rule (append nil k) k) (macro-rule (append (cons x l) k) (cons x (append l k)))";

/// The paper's definitions over declared sorts, with `more`.
fn theory(more: &str) -> String {
    let papers = ["delete-merged", "memberp", "max", "plus"]
        .map(|name| read(project(&format!("paper-examples/{name}.mr"))));
    format!("{DECLARATIONS}{}{APPEND}{more}", papers.concat())
}

fn scheme(more: &str, function: &str) -> String {
    macro_rule::expand(&theory(more)).unwrap().induction(Symbol::new(function)).unwrap().to_string()
}

fn script(text: &str, function: &str, goal: &str) -> Result<String, Diagnostics> {
    Ok(macro_rule::expand(text).unwrap().induction_script(Symbol::new(function), goal)?.to_string())
}

fn is_proved(solver: Solver, script: &str) -> bool {
    let answers = solver.answers(script);
    assert_eq!(answers.len(), script.matches("(check-sat)").count());
    answers.iter().all(|answer| answer == "unsat")
}

#[test]
fn the_scheme_of_delete_is_the_paper_s() {
    let lines = [
        "(delete x l), by induction on l",
        "{l ↦ nil}",
        "{l ↦ (cons y k)}",
        "  if x = y",
        "    hypothesis {l ↦ k}",
        "  if x ≠ y",
        "    hypothesis {l ↦ k}",
    ];
    assert_eq!(scheme("", "delete").lines().collect::<Vec<_>>(), lines);

    let json = run(&["induction", "-", "delete", "-f", "json"], &theory("")).stdout;
    let step = |condition| json!({"conditions": [condition], "hypotheses": [{"l": "k"}]});
    let expected = json!({
        "version": 1, "function": "delete", "parameters": ["x", "l"], "inducted": ["l"],
        "substitutions": [
            {"substitution": {"l": "nil"}, "cases": [{"conditions": [], "hypotheses": []}]},
            {"substitution": {"l": "(cons y k)"}, "cases": [step("(= x y)"), step("(# x y)")]},
        ],
    });
    assert_eq!(serde_json::from_str::<serde_json::Value>(&json).unwrap(), expected);
}

#[test]
fn the_inducted_arguments_are_those_matched_and_those_that_descend() {
    let heading = |text, function| scheme(text, function).lines().next().unwrap().to_owned();
    assert_eq!(heading(SWAP, "f"), "(f n y), by induction on n, y");
    assert_eq!(heading("", "+"), "(+ x y), by induction on x");
    assert_eq!(
        heading("(macro-rule (f x y) (case ((= x 0)) y ((= x (s u))) (f u (s y))))", "f"),
        "(f x y), by induction on x"
    );
}

#[test]
#[ignore = "needs z3 and cvc5"]
fn true_goals_are_proved_and_false_ones_are_not() {
    let accumulate = "(macro-rule (add 0 y) y) (macro-rule (add (s u) y) (add u (s y)))";
    let text = theory(&format!("{SWAP}{accumulate}"));
    for (function, true_goal, false_goal) in [
        ("delete", "(not (memberp x (delete x l)))", "(not (memberp y (delete x l)))"),
        ("max", "(= (max x y) (max y x))", "(= (max x y) (max y y))"),
        ("+", "(= (+ (+ x y) z) (+ x (+ y z)))", "(= (+ (+ x y) z) (+ x (+ y y)))"),
        (
            "append",
            "(= (append (append a b) c) (append a (append b c)))",
            "(= (append (append a b) c) (append b (append a c)))",
        ),
        ("add", "(= (add x (s y)) (s (add x y)))", "(= (add x (s y)) (add x y))"),
        ("f", "(or (# (f x y) 0) (and (= x 0) (= y 0)))", "(or (= (f x y) 0) (= x 0) (= y 0))"),
        // The call within the argument is not one of the rule's, and gives no hypothesis.
        ("+", "(# (+ x (s (+ x y))) 0)", "(= (+ x (+ x y)) y)"),
    ] {
        for solver in SOLVERS {
            assert!(
                is_proved(solver, &script(&text, function, true_goal).unwrap()),
                "{solver:?}: {true_goal}"
            );
            assert!(
                !is_proved(solver, &script(&text, function, false_goal).unwrap()),
                "{solver:?}: {false_goal}"
            );
        }
    }
}

#[test]
#[ignore = "needs z3 and cvc5"]
fn lemmas_are_assumed_and_unrelated_functions_are_left_out() {
    let lemmas = "(macro-rule (+ x 0) x :nonexec) (macro-rule (+ x (s y)) (s (+ x y)) :nonexec)";
    let (unrelated, commutes) = ("(macro-rule inf (s inf))", "(= (+ x y) (+ y x))");
    let with_lemmas = script(&theory(&format!("{lemmas}{unrelated}")), "+", commutes).unwrap();
    assert!(with_lemmas.contains("; assumed: (+ x 0) = x"));
    for solver in SOLVERS {
        assert!(is_proved(solver, &with_lemmas));
        assert!(!is_proved(solver, &script(&theory(unrelated), "+", "(= (+ x y) 0)").unwrap()));
    }
}

#[test]
fn an_induction_that_would_not_be_sound_is_refused_with_the_reason() {
    let plus = read(project("paper-examples/plus.mr"));
    for (text, goal, code, reason) in [
        (
            theory("(macro-rule (g (s x)) x)"),
            "(= (+ x y) (g x))",
            "induction",
            "not complete, as `(g 0)` shows",
        ),
        (
            theory("(macro-rule (g x) 0) (macro-rule (g 0) (s 0))"),
            "(= (+ x y) (g x))",
            "induction",
            "not consistent",
        ),
        (theory("(macro-rule inf (s inf))"), "(= (+ x y) inf)", "induction", "not terminating"),
        (
            theory("(macro-rule inf (s inf)) (macro-rule (+ inf 0) inf :nonexec)"),
            "(= (+ x y) 0)",
            "induction",
            "`inf`",
        ),
        (plus, "(= (+ x 0) x)", "induction", "not declared"),
        (theory(""), "(= (+ 0 x) x)", "induction", "distinct variables"),
        (theory(""), "(= (+ x y) nil)", "sort", "`List`"),
        (theory(""), "(and (= (+ x y) x) (memberp 0 y))", "sort", "`List`"),
        (theory(""), "(or (= (+ x y) x) (= a b))", "sort", "nothing tells"),
        (theory(""), "(= (+ x -1) x)", "undeclared", "`-1`"),
        (theory(""), "(def (+ x y))", "syntax", "a goal is made of"),
    ] {
        let errors = script(&text, "+", goal).unwrap_err();
        assert!(
            codes(&errors)[0] == code && errors[0].message().contains(reason),
            "{goal}: {errors}"
        );
    }
    assert_eq!(codes(&script(&theory(""), "plus", "true").unwrap_err()), ["undeclared"]);
}

#[test]
fn an_open_sort_that_is_not_split_is_no_obstacle() {
    let text = theory(
        "(sort E) (constants a) (function f (Nat E) Nat) (macro-rule (f x e) (if ((= e a)) 0 x))",
    );
    assert_eq!(script(&text, "f", "(= (f 0 e) 0)").unwrap().matches("(check-sat)").count(), 2);
}

#[test]
fn the_command_takes_several_files_and_checks_its_options() {
    let files = ["induction", "paper-examples/times.mr", "paper-examples/plus.mr", "*"];
    let with = |more: &[&str]| run(&[&files, more].concat(), "");
    assert!(
        with(&["--ascii"]).stdout.contains("{x -> (s u)}")
            && with(&[]).stderr.contains("warning[unproved]")
    );
    assert_eq!(
        [with(&["-f", "smtlib"]).status, with(&["-f", "json", "--goal", "true"]).status],
        [2, 2]
    );
}

/// The goal `(f x y) = VALUE` is true of few random functions, and must be proved of no other.
#[test]
#[ignore = "needs z3"]
fn no_false_goal_about_a_random_function_is_proved() {
    let (mut proved, mut refuted) = (0, 0);
    for seed in 0..400 {
        let random =
            Random::new(seed, Features { overlaps: false, beyond_rec: true, loops: false });
        let (specification, function) =
            (macro_rule::expand(&random.text).unwrap(), &random.functions[0]);
        let (call, value) = (
            format!("(f0 {})", ["p", "q"][..function.arguments.len()].join(" ")),
            Sort::values(function.result, 0).remove(0),
        );
        let Ok(script) =
            specification.induction_script(Symbol::new("f0"), &format!("(= {call} {value})"))
        else {
            continue;
        };
        let evaluator = specification.evaluator().unwrap();
        let is_counterexample = |call: &String| {
            evaluator.evaluate(&call.parse::<Term>().unwrap()).unwrap().normal_form().to_string()
                != value
        };
        let is_false = function.calls(3).iter().any(is_counterexample);
        let is_proved = is_proved(Solver::Z3, &script.to_string());
        assert!(!(is_proved && is_false), "{script}");
        (proved, refuted) = (proved + usize::from(is_proved), refuted + usize::from(is_false));
    }
    assert!(proved >= 10 && refuted >= 100, "{proved}, {refuted}");
}
