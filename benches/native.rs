//! `eval` beside the REC collection's own OCaml programs, compiled to native code:
//! `cargo bench --bench native`. Needs `ocamlopt`, GNU `time`, `REC_CORPUS` and `REC_2017_CORPUS`.

mod support;

use std::process::{Command, ExitCode};

use support::{Bench, corpus, digest, geometric_mean};

fn main() -> ExitCode {
    let (mut bench, mut ratios) = (Bench::new(), Vec::new());
    let mut programs: Vec<_> = corpus("REC_2017_CORPUS")
        .join("OCAML")
        .read_dir()
        .unwrap()
        .map(|entry| entry.unwrap().path())
        .collect();
    programs.sort();
    println!("| program | ours | OCaml | times as long |\n|---|---|---|---|");
    for program in programs {
        let name = program.file_stem().unwrap().to_str().unwrap();
        let (source, native) = (
            bench.file("program.ml", &std::fs::read_to_string(&program).unwrap()),
            bench.path("program"),
        );
        assert!(
            Command::new("ocamlopt")
                .args(["-w", "-a", "-o"])
                .args([&native, &source])
                .status()
                .unwrap()
                .success()
        );

        let unlimited =
            ["-c".as_ref(), "ulimit -s unlimited && exec \"$0\"".as_ref(), native.as_os_str()];
        let theirs = bench.cost(5, "sh", &unlimited);
        let their_results = digest(&bench.path("output"), |line| Some(line));
        let ours = bench.ours(5, &["eval"], &corpus("REC_CORPUS").join(name).with_extension("rec"));
        assert_eq!(
            digest(&bench.path("output"), |line| Some(line)),
            their_results,
            "the results of {name} differ"
        );

        println!("| {name} | {ours} | {theirs} | {:.2} |", ours.seconds / theirs.seconds);
        ratios.push(ours.seconds / theirs.seconds);
    }
    bench.at_most("our time over OCaml's, geometric mean", geometric_mean(&ratios), 2.0);
    bench.verdict()
}
