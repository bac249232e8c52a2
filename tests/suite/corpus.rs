//! The benchmarks of the Rewrite Engines Competition, from the folder that `REC_CORPUS` names.
//! Beside some `NAME.rec`, `NAME.expected` has the results of its `EVAL` terms.

use std::collections::BTreeMap;
use std::path::PathBuf;

use macro_rule::{Format, Specification, Verdict};

use crate::check::{assert_witnesses_replay, verdicts};

use crate::fold::{assert_folds, assert_survives_sexp};
use crate::support::{codes, files_in, project, read, translate_file, values};
use crate::tools::{maude, symbols, written};

/// They use sorts that only their importer provides.
const LIBRARIES: [&str; 3] = ["bit", "octet", "octetsum"];
/// Maude takes more than a few seconds on these.
const SLOW: [&str; 6] =
    ["benchexpr20", "benchexpr22", "benchsym20", "benchsym22", "fib32", "tak36"];

struct Benchmark {
    name: String,
    path: PathBuf,
}

fn benchmarks() -> impl Iterator<Item = Benchmark> {
    let folder =
        std::env::var_os("REC_CORPUS").expect("REC_CORPUS must name the folder of benchmarks");
    files_in(folder, "rec")
        .into_iter()
        .map(|path| Benchmark { name: path.file_stem().unwrap().to_str().unwrap().into(), path })
}

fn self_contained() -> impl Iterator<Item = Benchmark> {
    benchmarks().filter(|benchmark| !LIBRARIES.contains(&benchmark.name.as_str()))
}

impl Benchmark {
    fn specification(&self) -> Specification {
        translate_file(&self.path).unwrap_or_else(|errors| panic!("{errors}"))
    }

    /// Without spaces.
    fn expected(&self) -> Option<Vec<String>> {
        let path = self.path.with_extension("expected");
        path.exists().then(|| read(path).lines().map(|line| line.replace(' ', "")).collect())
    }
}

#[test]
#[ignore = "needs REC_CORPUS"]
fn a_library_alone_says_what_it_lacks() {
    let libraries = benchmarks().filter(|benchmark| LIBRARIES.contains(&benchmark.name.as_str()));
    let errors: Vec<_> =
        libraries.map(|library| translate_file(library.path).unwrap_err()).collect();
    assert_eq!(errors.len(), LIBRARIES.len());
    assert!(
        errors
            .iter()
            .flatten()
            .all(|error| error.message().contains("neither declared nor imported"))
    );
}

#[test]
#[ignore = "needs REC_CORPUS"]
fn each_specification_folds_and_survives_sexp() {
    for benchmark in self_contained() {
        let specification = benchmark.specification();
        assert!(codes(specification.warnings()).iter().all(|&code| code == "meta-skipped"));
        assert_folds(&specification);
        assert_survives_sexp(&specification);
    }
}

#[test]
#[ignore = "needs REC_CORPUS"]
fn the_docs_say_what_folding_saves() {
    let names = |forms: &str, uncounted: &[&str]| {
        forms
            .split(['(', ')', ' ', '\n'])
            .filter(|name| !name.is_empty() && !uncounted.contains(name))
            .count()
    };
    let definitions = |text: String| {
        let forms: Vec<String> = format!("\n{text}").split("\n(").map(String::from).collect();
        forms.into_iter().filter(|form| form.starts_with("macro-rule")).collect::<String>()
    };
    // Many files import the same rules, which count once.
    let systems: BTreeMap<String, String> = self_contained()
        .map(|benchmark| benchmark.specification())
        .map(|rules| {
            (definitions(written(&rules, Format::Sexp)), definitions(rules.fold().to_string()))
        })
        .collect();
    for uncounted in [&[][..], &["macro-rule", "case", "if", "else", "=", "#", "@", "let"]] {
        let sizes =
            systems.iter().map(|(flat, folded)| (names(flat, uncounted), names(folded, uncounted)));
        let shorter = sizes.clone().filter(|(flat, folded)| folded < flat).count();
        let (flat, folded) = sizes.fold((0, 0), |sum, size| (sum.0 + size.0, sum.1 + size.1));
        assert_documented(&format!("| {flat} | {folded} | {shorter} of {} |", systems.len()));
    }
}

#[track_caller]
fn assert_documented(row: &str) {
    assert!(read(project("docs/performance.md")).contains(row), "docs/performance.md lacks {row}");
}

#[test]
#[ignore = "needs REC_CORPUS and maude"]
fn maude_gives_the_expected_results() {
    let mut compared = 0;
    for benchmark in self_contained().filter(|benchmark| !SLOW.contains(&benchmark.name.as_str())) {
        let Some(expected) = benchmark.expected() else { continue };
        let results = maude(&written(&benchmark.specification(), Format::Maude));
        // Maude has no plain name with an underscore.
        let expected: Vec<_> = expected.iter().map(|term| term.replace('_', "-")).collect();
        assert!(results == expected, "{}", benchmark.name);
        compared += 1;
    }
    assert!(compared >= 30, "{compared}");
}

#[test]
#[ignore = "needs REC_CORPUS"]
fn eval_gives_every_expected_result() {
    let mut compared = 0;
    for benchmark in self_contained() {
        let Some(expected) = benchmark.expected() else { continue };
        let results = values(&benchmark.specification());
        assert!(
            results.iter().map(|term| symbols(term)).eq(expected.iter().map(|term| symbols(term))),
            "{}",
            benchmark.name
        );
        compared += 1;
    }
    assert!(compared >= 38, "{compared}");
}

#[test]
#[ignore = "needs REC_CORPUS"]
fn check_decides_most_functions_and_every_no_replays() {
    // A function that several files import counts once.
    let mut functions = BTreeMap::new();
    for benchmark in self_contained() {
        let specification = benchmark.specification();
        let report = specification.check().unwrap();
        assert_witnesses_replay(&specification, &report);
        for function in report.functions() {
            let rules =
                specification.rules().iter().filter(|rule| rule.lhs().head() == function.name());
            let with_arguments: String = rules
                .filter(|rule| !rule.lhs().arguments().is_empty())
                .map(ToString::to_string)
                .collect();
            functions.insert(with_arguments, verdicts(function).map(Verdict::holds));
        }
    }
    functions.remove("");
    let mut rows = Vec::new();
    for (index, (property, percent)) in
        [("complete", 90), ("consistent", 95), ("terminating", 85)].into_iter().enumerate()
    {
        let [yes, no, unknown] = [Some(true), Some(false), None]
            .map(|answer| functions.values().filter(|all| all[index] == answer).count());
        assert!((yes + no) * 100 >= percent * functions.len(), "{property}");
        rows.push(format!(
            "| {property} | {yes} | {no} | {unknown} | {}% |",
            (yes + no) * 100 / functions.len()
        ));
    }
    assert_documented(&rows.join("\n"));
}

#[test]
#[ignore = "needs REC_CORPUS"]
fn rem_and_div_of_the_sieve_loop() {
    let report = benchmarks()
        .find(|benchmark| benchmark.name == "sieve")
        .unwrap()
        .specification()
        .check()
        .unwrap();
    let looping =
        report.functions().iter().filter(|function| function.terminating().holds() == Some(false));
    let names: Vec<_> = looping.map(|function| function.name().as_str()).collect();
    assert!(names.contains(&"rem") && names.contains(&"div"), "{names:?}");
}
