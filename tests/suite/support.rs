//! What many tests need: the project's files, the program, and diagnostics in brief.

use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use macro_rule::{Diagnostic, Diagnostics, Source, Specification, Theory, Translator};

pub(crate) fn project(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(path)
}

/// The files of a folder that end in `extension`, by name. There must be some.
pub(crate) fn files_in(folder: impl AsRef<Path>, extension: &str) -> Vec<PathBuf> {
    let entries = std::fs::read_dir(project("").join(&folder)).unwrap();
    let mut paths: Vec<_> = entries.map(|entry| entry.unwrap().path()).collect();
    paths.retain(|path| path.extension().is_some_and(|found| found == extension));
    paths.sort();
    assert!(!paths.is_empty(), "no .{extension} file in {}", folder.as_ref().display());
    paths
}

pub(crate) fn read(path: impl AsRef<Path>) -> String {
    std::fs::read_to_string(&path).unwrap_or_else(|e| panic!("{}: {e}", path.as_ref().display()))
}

pub(crate) fn translate_file(path: impl AsRef<Path>) -> Result<Specification, Diagnostics> {
    Translator::new().translate([Source::read(path).unwrap()])
}

/// One of the inputs in `tests/faults/`.
#[track_caller]
pub(crate) fn fault(name: &str) -> Result<Specification, Diagnostics> {
    translate_file(project("tests/faults").join(name))
}

/// A new folder with these files, whose names may have folders of their own.
pub(crate) fn folder_with(files: &[(&str, &str)]) -> tempfile::TempDir {
    let folder = tempfile::tempdir().unwrap();
    for (name, text) in files {
        let path = folder.path().join(name);
        std::fs::create_dir_all(path.parent().unwrap()).unwrap();
        std::fs::write(path, text).unwrap();
    }
    folder
}

/// The normal form of each `eval` form.
#[track_caller]
pub(crate) fn values(specification: &Specification) -> Vec<String> {
    let evaluator = specification.evaluator().unwrap();
    let evaluate = |term| evaluator.evaluate(term).unwrap().normal_form().to_string();
    specification.eval_terms().iter().map(evaluate).collect()
}

/// The rules as they print.
pub(crate) fn printed(specification: &Specification) -> Vec<String> {
    specification.rules().iter().map(ToString::to_string).collect()
}

/// The text with each run of white space as one space.
pub(crate) fn squeezed(text: &str) -> String {
    text.split_whitespace().collect::<Vec<_>>().join(" ")
}

/// The warnings of a success, or all the diagnostics of a failure.
pub(crate) fn diagnostics(result: &Result<Specification, Diagnostics>) -> &[Diagnostic] {
    match result {
        Ok(specification) => specification.warnings(),
        Err(diagnostics) => diagnostics,
    }
}

pub(crate) fn codes(diagnostics: &[Diagnostic]) -> Vec<&'static str> {
    diagnostics.iter().map(|diagnostic| diagnostic.code().as_str()).collect()
}

/// The rules of a text that has no error, as they print.
#[track_caller]
pub(crate) fn rules(text: &str) -> Vec<String> {
    printed(&macro_rule::expand(text).unwrap_or_else(|errors| panic!("{errors}")))
}

/// `(s (s ... inner))` with `depth` times `s`.
pub(crate) fn nested(function: &str, depth: usize, inner: &str) -> String {
    format!("{}{inner}{}", format!("({function} ").repeat(depth), ")".repeat(depth))
}

/// Runs `test` with the least stack that the library asks for.
pub(crate) fn on_small_stack(test: impl FnOnce() + Send + 'static) {
    std::thread::Builder::new().stack_size(2 << 20).spawn(test).unwrap().join().unwrap();
}

/// What a process did.
#[derive(Debug)]
pub(crate) struct Run {
    pub(crate) status: i32,
    pub(crate) stdout: String,
    pub(crate) stderr: String,
}

pub(crate) fn program() -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_macro-rule-expand"));
    command.current_dir(project("")).env_remove("NO_COLOR").env_remove("CLICOLOR_FORCE");
    command
}

/// Runs our program in the project's folder.
pub(crate) fn run(arguments: &[&str], input: &str) -> Run {
    pipe(program().args(arguments), input)
}

pub(crate) fn pipe(command: &mut Command, input: &str) -> Run {
    let command = command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
    let mut child = command.spawn().unwrap_or_else(|e| panic!("cannot run {command:?}: {e}"));
    let mut stdin = child.stdin.take().unwrap();
    let output = std::thread::scope(|scope| {
        // A program may end without reading its input.
        scope.spawn(move || stdin.write_all(input.as_bytes()).ok());
        child.wait_with_output().unwrap()
    });
    Run {
        status: output.status.code().expect("the process was killed"),
        stdout: String::from_utf8_lossy(&output.stdout).into_owned(),
        stderr: String::from_utf8_lossy(&output.stderr).into_owned(),
    }
}

#[track_caller]
pub(crate) fn theory(text: &str) -> Theory {
    Translator::new()
        .define([Source::new("test.mr", text)])
        .unwrap_or_else(|errors| panic!("{errors}"))
}

/// The normal form of `term` by the rules of `text`.
#[track_caller]
pub(crate) fn value(text: &str, term: &str) -> String {
    let evaluation = theory(text).evaluator().unwrap().evaluate(&term.parse().unwrap());
    evaluation.unwrap_or_else(|errors| panic!("{errors}")).normal_form().to_string()
}

/// The code and the message of each diagnostic for `text`.
pub(crate) fn complaints(text: &str) -> Vec<String> {
    diagnostics(&macro_rule::expand(text))
        .iter()
        .map(|found| format!("{}: {}", found.code().as_str(), found.message()))
        .collect()
}

/// A trace takes no short cut.
pub(crate) struct ByTheRules;

impl macro_rule::Observer for ByTheRules {
    fn wants_steps(&self) -> bool {
        true
    }
}
