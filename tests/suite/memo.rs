//! Functions on numbers remember their results, whatever those are and however many steps they took.

use macro_rule::{Evaluator, Observer, Statistics, Symbol};

use crate::support::{ByTheRules, codes, project, read, theory};

/// For the Delannoy number D, `(d 18 18)` has D leaves of one step, and (D - 1) / 2 other calls of four.
const STEPS_AT_18: u64 = 24_237_951_173_605;

/// Gives up an evaluation that works for longer than a few reports of progress.
struct Impatient {
    reports_left: u32,
}

impl Observer for Impatient {
    fn progress(&mut self, _: &Statistics, _: Symbol) {
        self.reports_left = self.reports_left.saturating_sub(1);
    }

    fn wants_to_stop(&self) -> bool {
        self.reports_left == 0
    }
}

/// The value and the steps, which must be found with little work.
#[track_caller]
fn promptly(evaluator: &Evaluator<'_>, term: &str) -> (String, u64) {
    let evaluation = evaluator
        .observe(&term.parse().unwrap(), &mut Impatient { reports_left: 100 })
        .unwrap_or_else(|errors| panic!("{errors}"));
    (evaluation.normal_form().to_string(), evaluation.statistics().steps())
}

fn evaluator(text: &str) -> Evaluator<'static> {
    theory(text).evaluator().unwrap()
}

/// The Delannoy numbers, modulo 1000.
fn delannoy() -> String {
    read(project("tests/faults/eval/memo-stops-helping.mr"))
}

/// With the sort of numbers in a kind, which the other interpreter runs.
fn in_a_kind(text: &str) -> String {
    format!("{text} (sort Set empty (union Set Set :assoc :comm)) (subsort Nat Set)")
}

#[test]
fn a_result_is_remembered_however_many_steps_it_took() {
    for text in [delannoy(), in_a_kind(&delannoy())] {
        let evaluator = evaluator(&text);
        assert_eq!(promptly(&evaluator, "(d 18 18)"), ("869".to_owned(), STEPS_AT_18));
        assert_eq!(promptly(&evaluator, "(d 31 31)"), ("7".to_owned(), u64::MAX));
    }
}

#[test]
fn a_count_that_has_overflowed_spoils_no_later_one() {
    let text = format!(
        "{} (function e (Nat) Nat) (macro-rule (e 0) 0) (macro-rule (e (s n)) (* (e n) (e n)))",
        delannoy()
    );
    let used = evaluator(&text);
    promptly(&used, "(+ (d 31 31) (e 9))");
    assert_eq!(promptly(&used, "(e 9)"), promptly(&evaluator(&text), "(e 9)"));
}

#[test]
fn remembered_steps_count_against_the_limit() {
    for text in [delannoy(), in_a_kind(&delannoy())] {
        let within = |steps| evaluator(&text).max_steps(steps);
        assert_eq!(promptly(&within(STEPS_AT_18), "(d 18 18)").1, STEPS_AT_18);
        let errors = within(STEPS_AT_18 - 1).evaluate(&"(d 18 18)".parse().unwrap()).unwrap_err();
        assert_eq!(codes(&errors), ["limit"]);
    }
}

#[test]
fn a_large_result_is_remembered_and_survives_collection() {
    let text = delannoy().replace("(mod ", "(* ").replace(" 1000)", " 1)");
    let evaluator = evaluator(&text);
    for _ in 0..2 {
        assert_eq!(promptly(&evaluator, "(d 31 31)").0, "55294491352291112747007");
    }
    let small = "(d 4 4)".parse().unwrap();
    assert_eq!(
        evaluator.observe(&small, &mut ByTheRules).unwrap().normal_form().to_string(),
        "321"
    );
}

#[test]
fn a_function_with_a_counting_loop_remembers_its_other_calls() {
    let text = "(include nat) (function g (Nat Nat) Nat)
        (macro-rule (g (s x) y) (s (g x y)))
        (macro-rule (g 0 0) 0)
        (macro-rule (g 0 (s y)) (mod (+ (g 1 y) (+ (g 2 y) (g 3 y))) 2))";
    assert_eq!(promptly(&evaluator(text), "(g 0 31)").0, "0");
}

#[test]
fn any_number_of_functions_have_a_memo() {
    let mut text = "(include nat) (function f0 (Nat) Nat) (macro-rule (f0 n) 1)".to_owned();
    for level in 1..=150 {
        let below = level - 1;
        text += &format!(
            "(function f{level} (Nat) Nat) (macro-rule (f{level} 0) (* (f{below} 1) (f{below} 2)))
             (macro-rule (f{level} (s n)) (* (f{level} n) (f{below} 0)))"
        );
    }
    assert_eq!(promptly(&evaluator(&text), "(f150 2)").0, "1");
}
