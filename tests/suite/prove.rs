//! `prove`: its verdicts, and what comes with each.

use macro_rule::{Format, Outcome, ProofReport, Selection, Source, Translator};
use serde_json::{Value, json};

use crate::support::{
    codes, fault, files_in, folder_with, nested, on_small_stack, run, translate_file,
};
use crate::tools::written;

#[track_caller]
pub(crate) fn report(text: &str) -> ProofReport {
    let theory = Translator::new()
        .define([Source::new("test.mr", text)])
        .unwrap_or_else(|errors| panic!("{errors}"));
    theory.prover().run().unwrap_or_else(|errors| panic!("{errors}"))
}

#[track_caller]
pub(crate) fn assert_proved(text: &str) {
    let report = report(text);
    assert!(report.is_success() && !report.theorems().is_empty(), "{report}");
}

#[test]
fn it_finds_its_own_lemmas() {
    let report = report("(include list) (theorem twice (= (reverse (reverse l)) l))");
    assert!(report.theorems()[0].explanation().unwrap().contains("(theorem lemma-1"), "{report}");
    assert_proved("(include sorting) (theorem sorts (sortedp (insertion-sort l)))");
}

#[test]
fn tests_end_at_a_hypothesis_that_no_values_can_make_sure() {
    let report = report(
        "(sort Nat 0 (s Nat))
         (function maybe () Bool :unspecified)
         (theorem in-doubt ((= maybe true)) (= (s x) 0))
         (theorem false-for-some ((= 0 0) (= x (s (s y)))) (= y 0))",
    );
    let [in_doubt, false_for_some] = report.theorems() else { panic!("{report}") };
    assert_eq!(in_doubt.outcome(), Outcome::Unknown);
    assert!(in_doubt.statistics().work() < 100_000, "{:?}", in_doubt.statistics());
    assert_eq!(false_for_some.outcome(), Outcome::Refuted);
}

#[test]
fn mutual_recursion_gets_hypotheses_across_functions() {
    assert_proved(
        "(include nat)
         (sort Rose (rose Nat Forest)) (sort Forest none (trees Rose Forest))
         (macro-rule (size (rose n f)) (s (sizes f)))
         (macro-rule (sizes f) (if ((@ f (trees t rest))) (+ (size t) (sizes rest)) 0))
         (macro-rule (zeroed (rose n f)) (rose 0 (all-zeroed f)))
         (macro-rule (all-zeroed f) (if ((@ f (trees t rest))) (trees (zeroed t) (all-zeroed rest)) none))
         (theorem same-size (= (size (zeroed t)) (size t)))",
    );
}

#[test]
fn a_stuck_term_is_no_value() {
    for (claim, expected) in [
        ("(= (map-get k (map-put k v m)) v)", Outcome::Proved),
        ("(= (head l) (head l))", Outcome::Proved),
        ("((# l nil)) (def (head l))", Outcome::Proved),
        ("(= (+ (head l) 0) (head l))", Outcome::Refuted),
        ("(or (= (head l) 0) (# (head l) 0))", Outcome::Refuted),
        ("(def (map-get k m))", Outcome::Refuted),
    ] {
        let report =
            report(&format!("(include map) (theorem zero (= (+ x 0) x)) (theorem claim {claim})"));
        assert_eq!(report.theorems()[1].outcome(), expected, "{claim}");
    }
}

#[test]
fn an_open_sort_may_have_further_constants() {
    let report = report(
        "(sort E) (constants a) (function f (E) Bool) (macro-rule (f a) true) (theorem all (f e))",
    );
    assert_eq!(
        report.theorems()[0].counterexample().unwrap().values().next().unwrap().1.to_string(),
        "new-e"
    );
}

#[test]
fn a_function_that_cannot_be_trusted_is_named() {
    for (definitions, reason) in [
        ("(macro-rule (g x) (s (g x)))", "`g`, which is not terminating"),
        ("(macro-rule (g x) 0) (macro-rule (g 7) 1)", "`g`, which is not consistent"),
    ] {
        let report = report(&format!(
            "(include nat) (function g (Nat) Nat) {definitions} (macro-rule (f x) (g x)) (theorem t (= (f x) (f x)))"
        ));
        assert!(report.theorems()[0].reason().unwrap().contains(reason), "{report}");
    }
}

#[test]
fn only_a_proved_theorem_serves_the_later_ones() {
    let report = report("(include nat) (theorem wrong (= (+ x 1) x)) (theorem also (= (+ y 1) y))");
    assert!(report.theorems().iter().all(|theorem| theorem.outcome() == Outcome::Refuted));
}

#[test]
fn a_lemma_is_tested_and_listed_where_it_is_used() {
    let specification = fault("verdicts/false-lemma.mr").unwrap();
    let refuted = specification.prover().goal("(= (+ x y) 0)").run().unwrap();
    assert_eq!(
        (codes(refuted.diagnostics()), refuted.theorems()[0].outcome()),
        (vec!["refuted"], Outcome::Refuted)
    );
    assert_eq!(codes(specification.check().unwrap().diagnostics()), ["false-lemma"]);
    let script = specification.induction_script("+".parse().unwrap(), "(= (+ x y) 0)").unwrap();
    assert_eq!(codes(script.warnings()), ["false-lemma", "assumed-lemma"]);

    let report = report(
        "(include list) (macro-rule (append l nil) l :nonexec)
         (theorem user (= (cons x (append l nil)) (cons x l)))
         (theorem heir (= (cons y (cons x (append l nil))) (cons y (cons x l))))
         (theorem other (<= x x))",
    );
    assert_eq!(
        Vec::from_iter(report.theorems().iter().map(|theorem| theorem.assumptions().len())),
        [1, 1, 0]
    );
}

#[test]
fn a_generic_theorem_serves_each_instance() {
    let report = report(
        "(include list) (sort Colour red green)
         (theorem twice (= (reverse (reverse l)) l))
         (theorem colours (= (reverse (reverse (cons red l))) (cons red l)))
         (theorem same ((= (length l) (length m))) (= l m))",
    );
    let outcomes = Vec::from_iter(report.theorems().iter().map(|theorem| theorem.outcome()));
    assert_eq!(outcomes, [Outcome::Proved, Outcome::Proved, Outcome::Refuted]);
}

#[test]
fn theorems_read_back_from_our_own_formats() {
    let text =
        "(include list) (theorem |a b| ((memberp x l) (not (null l))) (or* (# x 3) (def (head l))))
                (theorem sorted (= p p) :sorts ((p (List Bool))))";
    let specification = macro_rule::expand(text).unwrap().select(Selection::Own);
    let expected = report(text).to_string();
    for text in [
        written(&specification, Format::Sexp),
        written(&specification, Format::Lisp),
        specification.fold().to_string(),
    ] {
        assert_eq!(report(&text).to_string(), expected, "{text}");
    }
}

#[test]
fn a_deep_claim_needs_no_stack() {
    on_small_stack(|| {
        assert_proved(&format!("(include nat) (theorem deep {})", nested("not", 5_000, "(= x x)")));
        let report =
            report(&format!("(include nat) (theorem deep (= {} x))", nested("s", 5_000, "x")));
        assert_eq!(report.theorems()[0].outcome(), Outcome::Refuted);
    });
}

#[test]
fn the_command_gives_its_verdicts_as_json_and_as_its_status() {
    let text = "(include list) (theorem yes (= (append l nil) l)) (theorem no (= (reverse l) l))";
    let both = run(&["prove", "-f", "json"], text);
    let theorems = &serde_json::from_str::<Value>(&both.stdout).unwrap()["theorems"];
    assert_eq!(
        theorems[0],
        json!({ "name": "yes", "statement": "(theorem yes (= (append l nil) l))", "verdict": "proved", "assumes": [] })
    );
    assert_eq!(
        (both.status, &theorems[1]["counterexample"]),
        (1, &json!({ "l": "(cons 0 (cons 1 nil))" }))
    );
    assert_eq!(run(&["prove", "--goal", "(<= x x)"], text).stdout, "goal: proved\n");
    assert_eq!(
        [run(&["prove"], "(include nat)").status, run(&["prove", "--effort", "0"], text).status],
        [2, 2]
    );
}

#[test]
fn the_command_stores_a_certificate_but_not_over_its_input() {
    let folder = folder_with(&[("a.mr", "(include nat) (theorem zero (= (+ x 0) x))")]);
    let [file, stored] =
        ["a.mr", "a.json"].map(|name| folder.path().join(name).display().to_string());
    assert_eq!(run(&["prove", &file, "--certificate", &file], "").status, 2);
    assert_eq!(run(&["prove", &file, "--certificate", &stored], "").status, 0);
    assert_eq!(run(&["verify", &file, &stored], "").stdout, "zero: proved\n");
}

#[test]
fn the_laws_of_the_library_and_the_theorems_of_the_examples_are_proved() {
    let mut proved = 0;
    for path in files_in("rules/laws", "mr").into_iter().chain(files_in("examples", "mr")) {
        let report = translate_file(&path).unwrap().prover().run().unwrap();
        assert!(report.is_success(), "{report}");
        proved += report.theorems().len();
    }
    assert!(proved >= 90, "{proved}");
}

#[test]
fn included_laws_serve_but_are_not_listed() {
    let report = report(
        "(include list-laws) (theorem mine (= (reverse (reverse (reverse l))) (reverse l)))",
    );
    let [mine] = report.theorems() else { panic!("{report}") };
    assert!(
        mine.explanation().unwrap().contains("reverse-twice"),
        "{}",
        report.clone().explained(true)
    );
}
