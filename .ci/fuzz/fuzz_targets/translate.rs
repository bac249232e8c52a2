//! Any bytes are translated or refused with an error, every diagnostic renders, and what is
//! translated goes through every command.

#![no_main]

use std::hint::black_box;

use libfuzzer_sys::fuzz_target;
use macro_rule::{Diagnostic, Format, MessageFormat, Source, Specification, Translator};

fuzz_target!(|bytes: &[u8]| {
    // Under the default limits a short input may take seconds, which would starve the search.
    let translator = Translator::new().max_rules(2000).max_size(200_000);
    match translator.translate([Source::from_bytes("fuzz.mr", bytes)]) {
        Ok(specification) => {
            specification.warnings().iter().for_each(render);
            run_every_command(&specification);
        }
        Err(diagnostics) => {
            assert!(diagnostics.iter().any(Diagnostic::is_error));
            diagnostics.iter().for_each(render);
        }
    }
});

fn run_every_command(specification: &Specification) {
    let read_back = |text: String| macro_rule::expand(&text).unwrap();
    let sexp = read_back(specification.export(Format::Sexp).unwrap().to_string());
    assert_eq!(sexp.rules(), specification.rules());
    let folded = read_back(specification.fold().to_string());
    assert_eq!(folded.rules().len(), specification.rules().len());

    for format in [Format::Text, Format::Maude, Format::SmtLib, Format::Tptp, Format::Rec] {
        black_box(specification.export(format).map(|export| export.to_string()).ok());
    }
    let evaluator = specification.evaluator().unwrap().max_steps(1_000);
    for term in specification.eval_terms() {
        black_box(evaluator.evaluate(term).is_ok());
    }
    // The searches of `check` would take most of the time.
    if specification.rules().len() <= 8 {
        let report = specification.check().unwrap();
        for function in report.functions() {
            black_box(specification.induction(function.name()).is_ok());
        }
    }
}

fn render(diagnostic: &Diagnostic) {
    for format in [MessageFormat::Human, MessageFormat::Short, MessageFormat::Json] {
        black_box(diagnostic.render(format));
    }
}
