//! The benchmarks of the Rewrite Engines Competition, from the folder that `REC_CORPUS` names.
//! Beside some `NAME.rec`, `NAME.expected` has the results of its `EVAL` terms.

use std::collections::BTreeMap;
use std::path::PathBuf;

use macro_rule::{Format, Specification};

use crate::fold::{assert_folds, assert_survives_sexp};
use crate::support::{codes, files_in, read, translate_file};
use crate::tools::{maude, written};

/// They use sorts that only their importer provides.
const LIBRARIES: [&str; 3] = ["bit", "octet", "octetsum"];
/// Maude takes more than a few seconds on these.
const SLOW: [&str; 6] = ["benchexpr20", "benchexpr22", "benchsym20", "benchsym22", "fib32", "tak36"];

struct Benchmark {
    name: String,
    path: PathBuf,
}

fn benchmarks() -> impl Iterator<Item = Benchmark> {
    let folder = std::env::var_os("REC_CORPUS").expect("REC_CORPUS must name the folder of benchmarks");
    files_in(folder, "rec").into_iter().map(|path| Benchmark { name: path.file_stem().unwrap().to_str().unwrap().into(), path })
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
    let errors: Vec<_> = libraries.map(|library| translate_file(library.path).unwrap_err()).collect();
    assert_eq!(errors.len(), LIBRARIES.len());
    assert!(errors.iter().flatten().all(|error| error.message().contains("neither declared nor imported")));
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

/// Run with `--nocapture` for the figures in docs/performance.md.
#[test]
#[ignore = "needs REC_CORPUS"]
fn folding_saves_symbols() {
    let symbols = |forms: &str| forms.split(['(', ')', ' ', '\n']).filter(|name| !name.is_empty()).count();
    let definitions = |text: String| {
        let forms: Vec<String> = format!("\n{text}").split("\n(").map(String::from).collect();
        forms.into_iter().filter(|form| form.starts_with("macro-rule")).collect::<String>()
    };
    // Many files import the same rules, which count once.
    let sizes: BTreeMap<String, usize> = self_contained()
        .map(|benchmark| {
            let specification = benchmark.specification();
            (definitions(written(&specification, Format::Sexp)), symbols(&definitions(specification.fold().to_string())))
        })
        .collect();
    let (flat, folded): (usize, usize) = (sizes.keys().map(|text| symbols(text)).sum(), sizes.values().sum());
    println!("{} distinct systems: {flat} symbols flat, {folded} folded", sizes.len());
    assert!(folded < flat);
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
