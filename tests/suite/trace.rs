//! The trace shows the passes under the paper's names, and each stage means the same rules.

use macro_rule::{Source, TraceStep, Translator};

use crate::support::{files_in, read, rules, run};

fn steps(text: &str) -> Vec<TraceStep> {
    let mut steps = Vec::new();
    let source = Source::new("traced.mr", text);
    Translator::new().trace([source], 100, |step| steps.push(step.clone())).unwrap();
    steps
}

#[test]
fn every_rewrite_rule_appears_by_name_and_in_order() {
    let text = "(macro-rule (f x y)
                  (case ((or* (p x) (and (q x) (q y))) (let (g y) z) (@ x (s u)))
                        (if ((= z u)) 0 1)
                        ((@@ y 0)) 2))";
    let steps = steps(text);
    let passes: Vec<_> = steps.iter().filter_map(TraceStep::pass).collect();
    assert_eq!(
        passes,
        [
            r#""predicate"-removal"#,
            r#""if"-removal"#,
            r#""else"-removal"#,
            r#""not"-removal"#,
            r#""or"-removal, "or*"-removal, "and[*]"-removal"#,
            r#""case-in-case"-removal"#,
            "splitting",
            r#""@"-removal"#,
            r#""@@"-shift-left, "let"-shift-right, "let"-"@@"-swap, "@@"-removal, "let"-removal"#,
            r#""case-with-empty-condition"-removal"#,
        ]
    );
}

#[test]
fn a_pass_that_changes_nothing_is_not_shown() {
    for elementary in ["(macro-rule (f x) x)", "(macro-rule (f x) (case ((= x 0) (def x)) x))"] {
        assert_eq!(steps(elementary).len(), 1, "{elementary}");
    }
}

#[test]
fn each_stage_expands_to_the_same_rules() {
    let texts = files_in("paper-examples", "mr").into_iter().map(read);
    for text in texts.filter(|text| text.matches("(macro-rule").count() == 1) {
        for step in steps(&text) {
            assert_eq!(rules(step.text()), rules(&text), "{step}");
        }
    }
}

#[test]
fn the_library_is_traced_only_if_all_its_rules_are_asked_for() {
    let traced = |whose| {
        let text = "(include bool) (macro-rule (f x) (not x))";
        run(&["--trace", "--rules", whose], text).stderr.matches(";;; ").count()
    };
    assert_eq!(["own", "reached"].map(traced), [1, 1]);
    assert!(traced("all") > 1);
}

/// Without a trace, they are expanded in batches and on several threads.
#[test]
fn many_macro_rules_give_the_same_rules_and_warnings_with_a_trace_as_without() {
    let macro_rule = |i| match i % 97 {
        0 => format!("(macro-rule (f{i} x) (g y))\n"),
        _ => format!("(macro-rule (f{i} x) (if ((p x) (= x {i})) x (f{} x)))\n", i - 1),
    };
    let text: String = (0..1500).map(macro_rule).collect();
    let source = || [Source::new("many.mr", text.as_str())];
    let [plain, traced] =
        [Translator::new().translate(source()), Translator::new().trace(source(), 80, |_| {})]
            .map(Result::unwrap);
    assert_eq!(plain.rules(), traced.rules());
    let [plain, traced] = [plain, traced]
        .map(|found| Vec::from_iter(found.warnings().iter().map(ToString::to_string)));
    assert_eq!((plain.len(), &plain), (16, &traced));
}
