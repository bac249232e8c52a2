//! Random definitions in the whole language. An interpreter of the macro-rule as written is held
//! against `eval`, and against the naive rewriter on the printed rules.

mod generator;
mod interpreter;

use std::collections::BTreeSet;

use macro_rule::{Code, Format, Specification, Term};

use crate::naive::{Naive, Strategy};
use crate::tools::{maude, written};
use generator::{Definition, PRELUDE};

fn definitions(count: u64) -> impl Iterator<Item = (Definition, Specification)> {
    (0..count).filter_map(|seed| {
        let definition = Definition::random(seed);
        let source = macro_rule::Source::new("random.mr", &format!("{PRELUDE}{definition}"));
        match macro_rule::Translator::new().max_rules(300).translate([source]) {
            Ok(specification) => Some((definition, specification)),
            Err(errors) if errors.iter().any(|error| error.code() == Code::Limit) => None,
            Err(errors) => panic!("{errors}"),
        }
    })
}

#[test]
fn the_rules_mean_what_the_macro_rule_says() {
    let (mut with_value, mut stuck) = (0, 0);
    for (definition, specification) in definitions(120) {
        let flat = macro_rule::expand(&written(&specification, Format::Sexp)).unwrap();
        assert_eq!(flat.rules(), specification.rules(), "{definition}");
        let naive = Naive::new(
            &flat,
            ["f", "pred", "first", "small"].map(Into::into).into_iter(),
            Strategy::EveryRule,
        );
        let (evaluator, report) =
            (specification.evaluator().unwrap(), specification.check().unwrap());
        let judged =
            report.functions().iter().find(|function| function.name().as_str() == "f").unwrap();
        for call in definition.calls().iter().map(|call| specification.theory().term(call).unwrap())
        {
            let expected = interpreter::results(&definition, &call, specification.theory());
            let by_rules: BTreeSet<Term> =
                naive.results_by_rule(&call).unwrap().concat().into_iter().collect();
            assert_eq!(by_rules, expected, "{call}\n{definition}");
            let found = evaluator.evaluate(&call).unwrap().normal_form().to_term();
            assert!(
                expected.contains(&found) || (expected.is_empty() && found == call),
                "{call} gives {found}\n{definition}"
            );
            assert!(
                judged.complete().holds() != Some(true) || !expected.is_empty(),
                "{call}\n{definition}"
            );
            assert!(
                judged.consistent().holds() != Some(true) || expected.len() <= 1,
                "{call}\n{definition}"
            );
            *(if expected.is_empty() { &mut stuck } else { &mut with_value }) += 1;
        }
    }
    assert!(with_value > 500 && stuck > 80, "{with_value} {stuck}");
}

#[test]
fn they_fold_to_the_same_rules() {
    let folded =
        definitions(60).map(|(_, specification)| crate::fold::assert_folds(&specification));
    assert!(folded.count() > 45);
}

#[test]
#[ignore = "needs maude"]
fn maude_finds_one_of_the_results() {
    for (definition, specification) in definitions(40) {
        let tests = definition.calls().into_iter().filter_map(|call| {
            let results = interpreter::results(
                &definition,
                &specification.theory().term(&call).unwrap(),
                specification.theory(),
            );
            let tests: String =
                results.iter().map(|result| format!("(= {call} {result})")).collect();
            (!results.is_empty()).then(|| format!("(or {tests})"))
        });
        let tests: String = tests
            .enumerate()
            .map(|(index, test)| {
                format!("(macro-rule test{index} (case ({test}) true)) (eval test{index})")
            })
            .collect();
        let results =
            maude(&crate::tools::export(&format!("{PRELUDE}{definition}{tests}"), Format::Maude));
        assert!(results.iter().all(|result| result == "true"), "{results:?}\n{definition}");
    }
}
