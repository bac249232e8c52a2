//! The speed of `check`: `REC_CORPUS=FOLDER cargo bench --bench check`. Needs GNU `time`.

mod support;

use std::process::ExitCode;

use support::{Bench, enumeration, repeated};

fn main() -> ExitCode {
    let mut bench = Bench::new();
    let files = support::files_in(&support::corpus("REC_CORPUS"), "rec").into_iter();
    let costs = files.map(|path| (bench.ours(3, &["check"], &path), path));
    let (cost, path) = costs.max_by(|a, b| a.0.seconds.total_cmp(&b.0.seconds)).unwrap();
    println!("the slowest file, {}: {cost}", path.file_name().unwrap().display());
    bench.at_most("seconds", cost.seconds, 1.0);

    let sizes = [1_000, 10_000];
    bench.scaling("a rule for each constant", &["check"], sizes, |size| {
        enumeration("K", size) + &repeated(size, |i| format!("(macro-rule (f K{i} x) x)\n"))
    });
    bench.scaling("a rule for each pair", &["check"], sizes, |size| {
        enumeration("K", size / 100)
            + &enumeration("L", 100)
            + &repeated(size, |i| format!("(macro-rule (f K{} L{}) true)\n", i / 100, i % 100))
    });
    bench.scaling("a condition for each constant", &["check"], sizes, |size| {
        enumeration("K", size)
            + &repeated(size, |i| format!("(macro-rule (f x) (case ((= x K{i})) x))\n"))
    });
    bench.scaling("a recursive rule for each constructor", &["check"], sizes, |size| {
        let constructors = repeated(size, |i| format!("(c{i} T) "));
        format!("(sort T end {constructors})\n")
            + &repeated(size, |i| format!("(macro-rule (f (c{i} x)) (f x))\n"))
    });
    bench.verdict()
}
