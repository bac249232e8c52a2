//! Small inputs with their right results.
//!
//! `NAME.out` is the format `sexp` of `NAME.mr`, up to white space; an input without one is
//! refused. A comment `;~ warning CODE` or `;~ error CODE` marks the line on which a diagnostic
//! starts, and there are no other diagnostics.

use std::path::Path;

use macro_rule::{Diagnostic, Format};

use crate::support::{diagnostics, files_in, read, squeezed, translate_file};

/// `LINE: warning CODE` for each mark in the file.
pub(crate) fn marked(path: &Path) -> Vec<String> {
    let text = read(path);
    let lines = text.lines().zip(1..);
    let marks = lines.flat_map(|(line, number)| {
        line.split(";~").skip(1).map(move |mark| format!("{number}: {}", mark.trim()))
    });
    marks.collect()
}

/// The same for each diagnostic.
pub(crate) fn raised(diagnostics: &[Diagnostic]) -> Vec<String> {
    let describe = |diagnostic: &Diagnostic| {
        let severity = if diagnostic.is_error() { "error" } else { "warning" };
        format!("{}: {severity} {}", diagnostic.location().unwrap().line(), diagnostic.code())
    };
    diagnostics.iter().map(describe).collect()
}

#[test]
fn each_case_gives_its_rules_and_diagnostics() {
    for path in files_in("tests/cases", "mr") {
        let result = translate_file(&path);
        assert_eq!(raised(diagnostics(&result)), marked(&path), "{}", path.display());

        let expected = std::fs::read_to_string(path.with_extension("out")).ok();
        let written = result.ok().map(|rules| rules.export(Format::Sexp).unwrap().to_string());
        let [written, expected] = [written, expected].map(|text| text.as_deref().map(squeezed));
        assert_eq!(written, expected, "{}", path.display());
    }
}
