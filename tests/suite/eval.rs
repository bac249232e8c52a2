//! The evaluator computes what the rules mean, shares what it promises to, and takes no stack.

use macro_rule::{Diagnostics, Evaluation, Format, MessageFormat, Source, Symbol, Term};

use crate::behaviour::Behaviour;
use crate::naive::{Naive, Strategy};
use crate::random::{Features, Random};
use crate::support::{codes, nested, on_small_stack, project, read};
use crate::tools::{export, maude};

const PEANO: &str = "(include nat) (macro-rule ten (s (s (s (s (s (s (s (s (s (s 0)))))))))))
                     (macro-rule thousand (* ten (* ten ten)))";

fn evaluate(text: &str, term: &str) -> Result<Evaluation, Diagnostics> {
    let specification = macro_rule::expand(text).unwrap_or_else(|errors| panic!("{errors}"));
    specification.evaluator()?.max_steps(50_000_000).evaluate(&term.parse().unwrap())
}

#[track_caller]
fn normal_form(text: &str, term: &str) -> String {
    evaluate(text, term).unwrap().normal_form().to_string()
}

fn steps(text: &str, term: &str) -> u64 {
    evaluate(text, term).unwrap().statistics().steps()
}

#[test]
fn each_function_computes_its_examples() {
    for behaviour in Behaviour::all() {
        let specification = behaviour.specification();
        let evaluator = specification.evaluator().unwrap();
        for (pair, example) in specification.eval_terms().chunks(2).zip(&behaviour.examples) {
            let evaluation = evaluator.evaluate(&pair[0]).unwrap();
            assert_eq!(evaluation.normal_form().to_term(), pair[1], "{}", example.term);
            assert_eq!(evaluation.normal_form().to_string(), pair[1].to_string());
        }
    }
}

#[test]
fn conditions_on_stuck_terms() {
    let (text, examples) = crate::maude::partial_functions();
    for (term, value) in examples {
        assert_eq!(normal_form(&text, term), value);
    }
}

#[test]
fn patterns_compare_and_may_match_a_stuck_call() {
    let text = "(sort Nat 0 (s Nat)) (function g (Nat) Nat) (macro-rule (same x x) true) (macro-rule (same x y) false :owise)
                (macro-rule (under (g x)) x) (macro-rule (twins p) (case ((= p (triple x y x))) y))";
    for (term, value) in [
        ("(same (s 0) (s 0))", "true"),
        ("(same (s 0) 0)", "false"),
        ("(same (g 0) 0)", "(same (g 0) 0)"),
        ("(under (g (s 0)))", "(s 0)"),
        ("(twins (triple (s 0) 0 (s 0)))", "0"),
        ("(twins (triple (s 0) 0 0))", "(twins (triple (s 0) 0 0))"),
    ] {
        assert_eq!(normal_form(text, term), value);
    }
}

#[test]
fn many_arguments() {
    let text = "(macro-rule (turn 0 a b c d e) (five a b c d e)) (macro-rule (turn (s n) a b c d e) (turn n b c d e a))
                (macro-rule (back (five a b c d e)) (four (turn 0 e d c b a) e d (stuck a b c d))) (macro-rule (stuck 9 9 9 9) 9)";
    let value = "(four (five 2 1 5 4 3) 2 1 (stuck 3 4 5 1))";
    assert_eq!(normal_form(text, "(back (turn (s (s 0)) 1 2 3 4 5))"), value);
}

#[test]
fn a_stuck_term_comes_with_its_innermost_call_and_the_cause() {
    let (text, _) = crate::maude::partial_functions();
    let warning = |term| evaluate(&text, term).unwrap().warnings()[0].render(MessageFormat::Human);
    assert!(warning("(zerop (s (p (p 0))))").contains("`(p 0)` is stuck: `p` has no case for it"));
    assert!(
        warning("(zerop 0)").contains("`(zerop 0)` is stuck")
            && warning("(zerop 0)").contains("needs `(p 0)`")
    );
    assert!(evaluate(&text, "(zerop (s 0))").unwrap().warnings().is_empty());
}

#[test]
fn a_wrong_term_is_an_error_at_its_place() {
    let specification = macro_rule::expand("(include list)").unwrap();
    let mut evaluator = specification.evaluator().unwrap();
    for (text, code, place) in [
        ("(lenght nil)", "undeclared", "(lenght nil)"),
        ("(length x)", "undeclared", "x"),
        ("(s -1)", "undeclared", "-1"),
        ("(s (length nil nil))", "arity", "(length nil nil)"),
        ("(s length)", "arity", "length"),
        ("(length (s 0))", "sort", "(s 0)"),
        ("(length nil", "syntax", "("),
    ] {
        let errors = evaluator.read(Source::new("term", text)).unwrap_err();
        assert_eq!((codes(&errors), errors[0].location().unwrap().text()), (vec![code], place));
    }
}

#[test]
fn an_open_sort_takes_new_numerals() {
    let delete = read(project("paper-examples/delete-merged.mr"));
    assert_eq!(normal_form(&delete, "(delete 7 (cons 7 (cons 8 nil)))"), "(cons 8 nil)");
}

#[test]
fn a_rule_that_cannot_run_is_reported_if_it_can_be_reached() {
    let text = "(sort S e) (macro-rule (f x) y) (macro-rule (g x) (f x)) (macro-rule (k x) x)";
    for term in ["(f e)", "(g e)"] {
        assert_eq!(codes(&evaluate(text, term).unwrap_err()), ["unsupported"]);
    }
    assert_eq!(normal_form(text, "(k e)"), "e");
}

#[test]
fn a_shared_term_is_evaluated_once_and_only_when_needed() {
    let flat = "(macro-rule (id x) x) (macro-rule (loop x) (loop x))
                (macro-rule (f x) (case ((= (id x) 0)) 0))
                (macro-rule (f y) (case ((# (id y) 0) (= (id y) 1)) (pair (id y) (id y))))
                (macro-rule (f z) (case ((= (loop z) 0)) 0))";
    assert_eq!((steps(flat, "(f 0)"), steps(flat, "(f 1)")), (2, 2));
}

#[test]
fn the_second_memberp_takes_a_step_for_each_element() {
    on_small_stack(|| {
        let specification =
            macro_rule::expand(&read(project("paper-examples/memberp-or.mr"))).unwrap();
        let [zero, one, nil] = ["0", "1", "nil"].map(|name| Term::constant(Symbol::new(name)));
        let list =
            (0..100_000).fold(nil, |rest, _| Term::apply(Symbol::new("cons"), [one.clone(), rest]));
        let evaluation = specification
            .evaluator()
            .unwrap()
            .evaluate(&Term::apply(Symbol::new("memberp"), [zero, list]))
            .unwrap();
        assert_eq!(
            (evaluation.normal_form().to_string(), evaluation.statistics().steps()),
            ("false".into(), 100_001)
        );
    });
}

#[test]
fn a_tree_that_would_be_exponential_is_not_built() {
    let arguments = |rule: usize| {
        (0..60)
            .map(|at| if at % 30 == rule { "true".into() } else { format!("x{at}") })
            .collect::<Vec<_>>()
    };
    let text: String = (0..30)
        .map(|rule| format!("(macro-rule (f {}) {rule})", arguments(rule).join(" ")))
        .collect();
    let term = format!("(f {} {} true)", "true ".repeat(30), "false ".repeat(29));
    assert_eq!(normal_form(&format!("{text} (eval false)"), &term), "29");
}

#[test]
fn a_result_a_million_deep_is_built_compared_printed_and_freed() {
    on_small_stack(|| {
        let text = format!(
            "{PEANO} (macro-rule (copy 0) 0) (macro-rule (copy (s n)) (s (copy n)))
             (macro-rule (checked n) (case ((= n (copy n)) (# n (s (copy n)))) n))"
        );
        let evaluation = evaluate(&text, "(checked (* thousand thousand))").unwrap();
        assert!(evaluation.normal_form().to_string() == nested("s", 1_000_000, "0"));
        assert_eq!(evaluation.normal_form().to_term().subterms().count(), 1_000_001);
    });
}

#[test]
fn terms_that_share_exponentially_are_compared() {
    let text = format!(
        "{PEANO} (macro-rule (full 0) nil) (macro-rule (full (s n)) (node (full n) (full n)))
         (macro-rule (test m n) (if ((= (full m) (full n))) true false))"
    );
    assert_eq!(normal_form(&text, "(test thousand (+ thousand 0))"), "true");
    assert_eq!(normal_form(&text, "(test thousand (s thousand))"), "false");
}

#[test]
fn garbage_is_reclaimed_and_a_runaway_is_named() {
    let text = format!(
        "{PEANO} (macro-rule (churn 0 kept) kept) (macro-rule (churn (s n) kept) (churn n (- (+ thousand kept) thousand)))
         (macro-rule (spin x) (spin x)) (sort Pile flat (pile Pile Nat)) (macro-rule (grow x p) (grow x (pile p x))) (macro-rule (sink x) (s (sink x)))
         (macro-rule (ask x) (case ((= (ask x) 0)) 0))"
    );
    let specification = macro_rule::expand(&text).unwrap();
    let evaluator = || specification.evaluator().unwrap();
    let small = evaluator().max_memory(1 << 20);
    assert_eq!(
        small
            .evaluate(&"(churn (* ten (+ ten ten)) (s 0))".parse().unwrap())
            .unwrap()
            .normal_form()
            .to_string(),
        "(s 0)"
    );

    let brief = evaluator().max_steps(1_000);
    for (evaluator, function, option) in [
        (&brief, "spin", "max_steps"),
        (&brief, "ask", "max_steps"),
        (&small, "grow", "max_memory"),
        (&small, "sink", "max_memory"),
    ] {
        let call = format!("({function} 0 {})", if function == "grow" { "flat" } else { "" });
        let errors = evaluator.evaluate(&call.parse().unwrap()).unwrap_err();
        let message = errors[0].message();
        assert!(
            codes(&errors) == ["limit"]
                && message.contains(&format!("`{function}`"))
                && message.contains(option),
            "{message}"
        );
    }
}

#[test]
fn the_limit_on_steps_is_exact() {
    let specification =
        macro_rule::expand("(macro-rule (down (s n)) (down n)) (macro-rule (down 0) 0)").unwrap();
    let term = format!("(down {})", nested("s", 9, "0")).parse().unwrap();
    let within =
        |steps| specification.evaluator().unwrap().max_steps(steps).evaluate(&term).is_ok();
    assert!(within(10) && !within(9) && !within(0));
}

#[test]
fn a_remembered_result_counts_the_steps_that_it_took() {
    let text = "(include nat)
                (function fib (Nat) Nat)
                (macro-rule (fib n) (case ((@ n (s (s k)))) (+ (fib (s k)) (fib k)) else n))";
    let specification = macro_rule::expand(text).unwrap();
    let evaluator = specification.evaluator().unwrap();
    // There are 2 fib(n + 1) - 1 calls, and a sum for each of those that is no leaf.
    for (term, value, steps) in
        [("(fib 20)", "6765", 32_836), ("(fib 45)", "1134903170", 5_508_935_707)]
    {
        for _ in 0..2 {
            let evaluation = evaluator.evaluate(&term.parse().unwrap()).unwrap();
            assert_eq!(evaluation.normal_form().to_string(), value);
            assert_eq!(evaluation.statistics().steps(), steps);
        }
    }
    let within =
        |steps| evaluator.clone().max_steps(steps).evaluate(&"(fib 20)".parse().unwrap()).is_ok();
    assert!(within(32_836) && !within(32_835));
}

/// Calls of each function, and then calls on those, so that arguments are stuck too.
fn sample_calls(random: &Random) -> Vec<String> {
    let mut calls = random.calls(2);
    for function in &random.functions {
        let inner = random
            .functions
            .iter()
            .filter(|inner| inner.result == function.arguments[0])
            .flat_map(|inner| inner.calls(1));
        let others: Vec<String> =
            function.arguments[1..].iter().map(|sort| sort.values(1).remove(1)).collect();
        calls
            .extend(inner.map(|inner| format!("({} {inner} {})", function.name, others.join(" "))));
    }
    calls
}

#[test]
fn it_agrees_with_a_naive_rewriter() {
    let (mut defined, mut stuck) = (0, 0);
    for seed in 0..250 {
        let random =
            Random::new(seed, Features { overlaps: true, beyond_rec: true, loops: seed % 4 == 0 });
        let specification = macro_rule::expand(&random.text).unwrap();
        let evaluator = specification.evaluator().unwrap().max_steps(1_000_000);
        let naive = Naive::new(&specification, random.names(), Strategy::FirstRule);
        for call in sample_calls(&random).iter().map(|call| call.parse().unwrap()) {
            let Ok(expected) = naive.normal_forms(&call) else { continue };
            let evaluation = evaluator.evaluate(&call).unwrap();
            assert_eq!(
                evaluation.normal_form().to_string(),
                expected[0].to_string(),
                "{call}\n{}",
                random.text
            );
            assert_eq!(evaluation.normal_form().is_defined(), naive.is_value(&expected[0]));
            *(if evaluation.warnings().is_empty() { &mut defined } else { &mut stuck }) += 1;
        }
    }
    assert!(defined > 3_000 && stuck > 500, "{defined}, {stuck}");
}

#[test]
#[ignore = "needs maude"]
fn it_agrees_with_maude_where_rules_do_not_overlap() {
    let (mut script, mut ours) = (String::new(), Vec::new());
    for seed in 0..200 {
        let random =
            Random::new(seed, Features { overlaps: false, beyond_rec: true, loops: false });
        let text = random.text.clone()
            + &sample_calls(&random)
                .iter()
                .map(|call| format!("(eval {call})"))
                .collect::<String>();
        script += &export(&text, Format::Maude).replace("MACRO-RULES", &format!("M{seed}"));
        let specification = macro_rule::expand(&text).unwrap();
        let evaluator = specification.evaluator().unwrap();
        ours.extend(
            specification
                .eval_terms()
                .iter()
                .map(|term| evaluator.evaluate(term).unwrap().normal_form().to_string()),
        );
    }
    let theirs = maude(&script);
    assert!(
        theirs.len() == ours.len() && ours.iter().filter(|term| term.contains("(f")).count() > 500
    );
    for (ours, theirs) in ours.iter().zip(theirs) {
        assert_eq!(crate::tools::symbols(ours), crate::tools::symbols(&theirs));
    }
}
