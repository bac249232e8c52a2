//! `sexp` output is self-contained: it expands to the rules that it was written from.

use macro_rule::{Format, Specification};

use super::generator::Sample;

const SAMPLES: u64 = 800;

#[test]
fn sexp_output_expands_to_itself() {
    assert_round_trips(Sample::declared_source);
}

/// Here a name can be a constant only because of a match, which the output no longer has.
#[test]
fn sexp_output_expands_to_itself_when_names_are_inferred() {
    assert_round_trips(|sample| sample.macro_rule.to_string());
}

fn assert_round_trips(source_of: impl Fn(&Sample) -> String) {
    let mut with_rules = 0;
    let mut with_constants = 0;
    for seed in 0..SAMPLES {
        let source = source_of(&Sample::new(seed));
        let Ok(original) = macro_rule::expand(&source) else {
            continue;
        };
        let output = sexp(&original);
        let context = format!("seed {seed}:\n{source}\nwas written as\n{output}");
        let reread = macro_rule::expand(&output)
            .unwrap_or_else(|diagnostics| panic!("{context}\nand refused: {diagnostics:?}"));
        assert_eq!(original.rules(), reread.rules(), "{context}");
        assert_eq!(output, sexp(&reread), "{context}");

        with_rules += u64::from(!original.rules().is_empty());
        with_constants += u64::from(output.starts_with("(constants"));
    }
    assert!(with_rules >= SAMPLES / 2, "only {with_rules} had rules");
    assert!(with_constants >= SAMPLES / 10, "only {with_constants} declared constants");
}

fn sexp(specification: &Specification) -> String {
    specification.export(Format::Sexp).unwrap().to_string()
}
