//! Small files that denote a great many rules are answered or refused. `benches/cost.rs` times them.

use macro_rule::{Source, Theory, Translator};

use crate::support::{codes, project};

fn source(name: &str) -> Source {
    Source::read(project(&format!("tests/faults/cost/{name}.mr"))).unwrap()
}

fn theory(name: &str) -> Theory {
    Translator::new().define([source(name)]).unwrap()
}

#[test]
fn definitions_are_judged_without_their_flat_rules() {
    for name in ["else-twenty", "owise-pairs", "check-automaton"] {
        let report = theory(name).check().unwrap();
        let mut verdicts = report.functions().iter().flat_map(crate::check::verdicts);
        assert!(verdicts.all(|verdict| verdict.holds() == Some(true)), "{name}");
    }
}

#[test]
fn too_many_rules_are_refused() {
    for name in ["else-twenty", "owise-pairs", "owise-refusal"] {
        assert_eq!(
            codes(&Translator::new().translate([source(name)]).unwrap_err()),
            ["limit"],
            "{name}"
        );
    }
}

#[test]
fn defaults_are_evaluated_in_little_memory() {
    for name in ["else-twenty", "owise-pairs", "eval-defaults"] {
        let theory = theory(name);
        let result = theory
            .evaluator()
            .unwrap()
            .max_memory(50 << 20)
            .evaluate(&theory.eval_terms()[0])
            .unwrap();
        assert!(result.normal_form().is_defined(), "{name}");
    }
}
