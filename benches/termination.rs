//! How often `check` shows termination: `TPDB_CORPUS=FOLDER cargo bench --bench termination`. Needs GNU `time`.

mod support;

use std::process::ExitCode;

use support::{Bench, files_in, median};

fn main() -> ExitCode {
    let (mut bench, mut seconds, mut terminating) = (Bench::new(), Vec::new(), 0);
    let folders = std::fs::read_dir(support::corpus("TPDB_CORPUS"))
        .unwrap()
        .map(|entry| entry.unwrap().path());
    let mut families =
        Vec::from_iter(folders.filter(|path| path.is_dir() && !path.ends_with("conditional")));
    families.sort();
    for family in families {
        let (programs, before) = (files_in(&family, "ari"), terminating);
        for path in &programs {
            let (cost, report) = bench.json_report("check", path);
            let mut functions = report["functions"].as_array().expect("it is a report").iter();
            terminating +=
                usize::from(functions.all(|function| function["terminating"]["verdict"] == "yes"));
            seconds.push(cost.seconds);
        }
        println!(
            "{}: {} of {}",
            family.file_name().unwrap().display(),
            terminating - before,
            programs.len()
        );
    }
    println!("all functions terminate in {terminating} of {} programs", seconds.len());
    bench.at_least("per cent", 100.0 * terminating as f64 / seconds.len() as f64, 66.0);
    bench.at_most("seconds for the slowest", seconds.iter().copied().fold(0.0, f64::max), 5.0);
    bench.at_most("seconds for the median", median(seconds), 0.1);
    bench.verdict()
}
