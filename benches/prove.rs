//! What `prove` settles, and how fast: `TIP_CORPUS=FOLDER cargo bench --bench prove`. Needs GNU `time`.

// The tests use the rest of it.
#[allow(dead_code)]
#[path = "../tests/suite/random_formulas.rs"]
mod random_formulas;
mod support;

use std::process::ExitCode;

use random_formulas::{Degree, Formula};
use support::{Bench, files_in, median};

/// Each set of TIP, the verdict that is sought, and in how many of a hundred problems.
const SETS: [(&str, &str, f64); 4] = [
    ("isaplanner", "proved", 88.0),
    ("prod", "proved", 80.0),
    ("tip2015", "proved", 31.0),
    ("false", "refuted", 44.0),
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

fn main() -> ExitCode {
    let (mut bench, mut proofs, mut all) = (Bench::new(), Vec::new(), Vec::new());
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
