//! `include`.

use macro_rule::{Diagnostics, Specification};

use crate::slips::assert_slip;
use crate::support::{codes, pipe, program, translate_file};

fn folder_with(files: &[(&str, &str)]) -> tempfile::TempDir {
    let folder = tempfile::tempdir().unwrap();
    std::fs::create_dir(folder.path().join("lib")).unwrap();
    files.iter().for_each(|(name, text)| std::fs::write(folder.path().join(name), text).unwrap());
    folder
}

/// Translates the first of the files.
fn translate(files: &[(&str, &str)]) -> Result<Specification, Diagnostics> {
    translate_file(folder_with(files).path().join(files[0].0))
}

#[test]
fn a_file_is_included_once_from_beside_its_includer() {
    let specification = translate(&[
        ("main.mr", r#"(macro-rule main 0) (include "lib/a.mr") (include "lib/../lib/b.mr")"#),
        ("lib/a.mr", r#"(include "b.mr") (macro-rule a 0)"#),
        ("lib/b.mr", "(macro-rule b 0)"),
    ]);
    let rules: Vec<_> = specification.unwrap().rules().iter().map(ToString::to_string).collect();
    assert_eq!(rules, ["b = 0", "a = 0", "main = 0"]);
}

#[test]
fn each_error_is_at_its_own_place() {
    let errors = translate(&[
        ("main.mr", "(include \"missing.mr\")\n(include \"lib\")\n(include \"a.mr\")"),
        ("a.mr", "\n\n\n(include \"main.mr\")\n(macro-rule (f x) (g))"),
    ]);
    let errors = errors.unwrap_err();
    assert_eq!(codes(&errors), ["include", "include", "include", "syntax"]);
    let places = errors.iter().map(|error| error.location().unwrap());
    let places: Vec<_> =
        places.map(|place| (place.file().ends_with("a.mr"), place.line())).collect();
    assert_eq!(places, [(false, 1), (false, 2), (true, 4), (true, 5)]);
    assert!(errors[2].message().contains("cycle"));
}

#[test]
fn a_text_reads_no_file_but_has_the_bundled_library() {
    assert_slip("(include «\"Cargo.toml\")", "include", "in_directory");
    assert_slip("(include «nats)", "include", "did you mean `nat`?");
    assert!(
        macro_rule::expand("(include nat) (macro-rule one (s 0))").unwrap().warnings().is_empty()
    );
}

#[test]
fn the_output_is_never_an_included_file() {
    let folder = folder_with(&[("main.mr", "(include \"a.mr\")"), ("a.mr", "(macro-rule a 0)")]);
    assert_eq!(pipe(program().current_dir(&folder).args(["main.mr", "-o", "a.mr"]), "").status, 2);
    assert_eq!(pipe(program().current_dir(&folder), "(include \"a.mr\")").stdout, "a = 0\n");
}
