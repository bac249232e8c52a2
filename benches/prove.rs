//! What `prove` settles, and how fast: `TIP_CORPUS=FOLDER cargo bench --bench prove`. Needs GNU `time`.

// The tests use the rest of it.
#[allow(dead_code)]
#[path = "../tests/suite/random_formulas.rs"]
mod random_formulas;
mod support;

use std::path::Path;
use std::process::ExitCode;

use random_formulas::{Degree, Formula};
use support::{Bench, files_in, median};

/// Each set of TIP, the verdict that is sought, and in how many of a hundred problems.
const SETS: [(&str, &str, f64); 4] = [
    ("isaplanner", "proved", 88.0),
    ("prod", "proved", 80.0),
    ("tip2015", "proved", 31.0),
    ("false", "refuted", 85.0),
];

/// Random linear claims, each in a process of its own.
fn linear_arithmetic(bench: &mut Bench) {
    const CLAIMS: u32 = 1000;
    let mut milliseconds = Vec::new();
    let mut decided = 0;
    for seed in 0..CLAIMS {
        let path = bench.file("claim.mr", &Formula::random(seed.into(), Degree::Linear).theorem());
        let (cost, report) = bench.json_report("prove", &path);
        let verdict = &report["theorems"][0]["verdict"];
        decided += u32::from(verdict == "proved" || verdict == "refuted");
        milliseconds.push(cost.seconds * 1e3);
    }
    println!("linear arithmetic: {decided} of {CLAIMS} decided");
    bench.at_least("per cent", 100.0 * f64::from(decided) / f64::from(CLAIMS), 99.0);
    bench.at_most("ms for the median claim", median(milliseconds), 20.0);
}

/// A development without its `:proof`s, and without the theorems that follow a comment which begins with `Lemma`.
fn without_help(text: &str) -> String {
    let mut kept = String::new();
    let mut is_lemma = false;
    for form in text.split("\n(theorem ") {
        // The lines that are not indented lead up to the next theorem.
        let (own, rest) = form.split_at(
            form.match_indices('\n')
                .map(|(at, _)| at)
                .find(|&at| !form[at + 1..].starts_with(' '))
                .unwrap_or(form.len()),
        );
        if kept.is_empty() {
            kept += own;
        } else if !is_lemma {
            let statement = own
                .split_once(":proof")
                .map_or(own.to_owned(), |(statement, _)| format!("{statement})"));
            kept += &format!("\n(theorem {statement}");
        }
        kept += rest;
        is_lemma = rest.lines().last().is_some_and(|line| line.starts_with("; Lemma"));
    }
    kept
}

/// The developments in `examples/proofs`: how much is proved with no help, and how long a rerun takes.
fn developments(bench: &mut Bench) {
    let mut verdicts = Vec::new();
    let mut slowest: f64 = 0.0;
    for path in files_in(&Path::new(env!("CARGO_MANIFEST_DIR")).join("examples/proofs"), "mr") {
        let text = std::fs::read_to_string(&path).expect("it is an example");
        let (_, report) =
            bench.json_report("prove", &bench.file("unaided.mr", &without_help(&text)));
        let theorems = report["theorems"].as_array().expect("it has theorems");
        verdicts.extend(theorems.iter().map(|theorem| theorem["verdict"] == "proved"));

        let proofs = bench.file("proofs.json", "");
        let arguments = ["prove", "--proofs", proofs.to_str().expect("the path is text")];
        let first = bench.ours(1, &arguments, &path).seconds;
        let again = bench.ours(3, &arguments, &path).seconds;
        println!(
            "{}: {first:.2} s, and {again:.2} s with its proofs",
            path.file_name().unwrap_or_default().display()
        );
        slowest = slowest.max(again);
    }
    let proved = verdicts.iter().filter(|&&is_proved| is_proved).count();
    println!("developments: {proved} of {} proved with no help", verdicts.len());
    bench.at_least("theorems", proved as f64, 75.0);
    bench.at_most("seconds for the slowest rerun", slowest, 0.5);
}

/// Runs each file of `folder`, which is in `tests/`, and gives the seconds of those that are refuted, and how many there are in all.
fn refutations(bench: &mut Bench, folder: &str) -> (Vec<f64>, usize) {
    let files = files_in(&Path::new(env!("CARGO_MANIFEST_DIR")).join("tests").join(folder), "mr");
    let mut seconds = Vec::new();
    for path in &files {
        let (cost, report) = bench.json_report("prove", path);
        seconds.extend((report["theorems"][0]["verdict"] == "refuted").then_some(cost.seconds));
    }
    println!("{folder}: {} of {} refuted", seconds.len(), files.len());
    (seconds, files.len())
}

/// Specifications with one subtle bug each, and the same without.
fn bugs(bench: &mut Bench) {
    for (folder, target) in [("bugs", 83.0), ("bugs/further", 75.0)] {
        let (seconds, all) = refutations(bench, folder);
        bench.at_least("per cent", 100.0 * seconds.len() as f64 / all as f64, target);
        bench.at_most("seconds for the median counterexample", median(seconds), 1.0);
    }
    let (wrongly_refuted, _) = refutations(bench, "bugs/correct");
    bench.at_most("refuted", wrongly_refuted.len() as f64, 0.0);
}

fn main() -> ExitCode {
    let (mut bench, mut proofs, mut all) = (Bench::new(), Vec::new(), Vec::new());
    bugs(&mut bench);
    developments(&mut bench);
    linear_arithmetic(&mut bench);
    for (set, sought, target) in SETS {
        let (problems, mut settled) =
            (files_in(&support::corpus("TIP_CORPUS").join(set), "smt2"), 0);
        for path in &problems {
            let (cost, report) = bench.json_report("prove", path);
            let verdict = &report["theorems"]
                .as_array()
                .and_then(|all| all.last())
                .expect("it has a theorem")["verdict"];
            assert!(sought == "proved" || verdict != "proved", "{path:?} is false");
            settled += usize::from(verdict == sought);
            proofs.extend((verdict == "proved").then_some(cost.seconds));
            all.push(cost);
        }
        println!("{set}: {settled} of {} {sought}", problems.len());
        bench.at_least("per cent", 100.0 * settled as f64 / problems.len() as f64, target);
    }
    println!(
        "the longest run takes {:.1} s",
        all.iter().map(|cost| cost.seconds).fold(0.0, f64::max)
    );
    bench.at_most("seconds for the median proof", median(proofs), 0.1);
    bench.at_most(
        "MB, at the most",
        all.iter().map(|cost| cost.megabytes).fold(0.0, f64::max),
        1000.0,
    );
    bench.verdict()
}
