//! `eval` beside OCaml programs, compiled to native code: `cargo bench --bench native`.
//! Needs `ocamlopt`, GNU `time`, `REC_CORPUS` and `REC_2017_CORPUS`.

mod ocaml;
#[path = "../support/mod.rs"]
mod support;

use std::path::PathBuf;
use std::process::{Command, ExitCode};

use support::{Bench, corpus, digest, files_in, geometric_mean};

/// We have no OCaml program of the collection for these, and write our own.
const TRANSLATED: [&str; 7] = [
    "benchexpr20",
    "benchtree20",
    "hanoi16",
    "mergesort1000",
    "quicksort1000",
    "revnat10000",
    "sieve2000",
];

fn main() -> ExitCode {
    let mut bench = Bench::new();
    println!("| program | ours | OCaml | times as long |\n|---|---|---|---|");
    let programs = files_in(&corpus("REC_2017_CORPUS").join("OCAML"), "ml");
    let original = Vec::from_iter(programs.iter().map(|path| {
        let name = path.file_stem().unwrap().to_str().unwrap();
        ratio(&bench, name, &std::fs::read_to_string(path).unwrap())
    }));
    let translated = TRANSLATED.map(|name| ratio(&bench, name, &ocaml::program(&rec_file(name))));
    bench.at_most("the collection's programs, geometric mean", geometric_mean(&original), 2.0);
    bench.at_most("the translated ones, geometric mean", geometric_mean(&translated), 2.0);
    bench.verdict()
}

fn rec_file(name: &str) -> PathBuf {
    corpus("REC_CORPUS").join(name).with_extension("rec")
}

/// Our time over that of `program`, which must give the same results.
fn ratio(bench: &Bench, name: &str, program: &str) -> f64 {
    let (source, native) = (bench.file("program.ml", program), bench.path("program"));
    let compiled =
        Command::new("ocamlopt").args(["-w", "-a", "-o"]).args([&native, &source]).status();
    assert!(compiled.unwrap().success(), "{name} does not compile");

    let unlimited =
        ["-c".as_ref(), "ulimit -s unlimited && exec \"$0\"".as_ref(), native.as_os_str()];
    let run_theirs = || bench.cost(1, "sh", &unlimited);
    let run_ours = || bench.ours(1, &["eval"], &rec_file(name));
    let results = |_| digest(&bench.path("output"), |line| Some(line));
    assert_eq!(results(run_ours()), results(run_theirs()), "the results of {name} differ");

    let [ours, theirs] = Bench::in_turns(7, run_ours, run_theirs);
    println!("| {name} | {ours} | {theirs} | {:.2} |", ours.seconds / theirs.seconds);
    ours.seconds / theirs.seconds
}
