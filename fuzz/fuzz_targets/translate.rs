//! Any bytes are translated or refused with an error, and every diagnostic renders.

#![no_main]

use std::hint::black_box;

use libfuzzer_sys::fuzz_target;
use macro_rule::{Diagnostic, MessageFormat, Source, Translator};

fuzz_target!(|bytes: &[u8]| {
    // Under the default limits a short input may take seconds, which would starve the search.
    let translator = Translator::new().max_rules(2000).max_size(200_000);
    match translator.translate([Source::from_bytes("fuzz.mr", bytes)]) {
        Ok(specification) => specification.warnings().iter().for_each(render),
        Err(diagnostics) => {
            assert!(diagnostics.iter().any(Diagnostic::is_error));
            diagnostics.iter().for_each(render);
        }
    }
});

fn render(diagnostic: &Diagnostic) {
    for format in [MessageFormat::Human, MessageFormat::Short, MessageFormat::Json] {
        black_box(diagnostic.render(format));
    }
}
