//! `eval` beside Maude, as whole processes: `cargo bench --bench eval [NAME...]`.
//! Needs Maude, GNU `time`, `REC_CORPUS` and `REC_2017_CORPUS`.

mod support;

use std::path::Path;
use std::process::ExitCode;

use macro_rule::{Format, Source, Translator};
use support::{Bench, corpus, digest, geometric_mean};

const PROGRAMS: [&str; 12] = [
    "tak36",
    "sieve1000",
    "bubblesort720",
    "quicksort1000",
    "mergesort1000",
    "benchexpr20",
    "benchsym20",
    "benchtree20",
    "fib32",
    "hanoi16",
    "revnat10000",
    // Thousands of small terms.
    "mul8",
];

fn main() -> ExitCode {
    let folders = [corpus("REC_CORPUS"), corpus("REC_2017_CORPUS").join("REC")];
    let mut names: Vec<String> =
        std::env::args().skip(1).filter(|word| !word.starts_with('-')).collect();
    if names.is_empty() {
        names = PROGRAMS.map(String::from).into();
    }
    let (mut bench, mut time_ratios, mut memory_ratios) = (Bench::new(), Vec::new(), Vec::new());
    println!("| program | ours | Maude | times as fast |\n|---|---|---|---|");
    for name in names {
        let mut paths = folders.iter().map(|folder| folder.join(&name).with_extension("rec"));
        let path =
            paths.find(|path| path.exists()).unwrap_or_else(|| panic!("no corpus has {name}"));
        let ours = bench.ours(3, &["eval"], &path);
        let our_results = digest(&bench.path("output"), |line| Some(line));

        let module = bench.file("plain.maude", &plain_module(&path));
        let unlimited =
            "ulimit -s unlimited && exec maude -no-banner -no-advise -no-wrap -batch \"$0\"";
        let maude = bench.cost(3, "sh", &["-c".as_ref(), unlimited.as_ref(), module.as_os_str()]);
        let their_results = digest(&bench.path("output"), |line| {
            Some(line.strip_prefix("result ")?.split_once(": ")?.1)
        });
        assert_eq!(our_results, their_results, "the results of {name} differ");

        println!("| {name} | {ours} | {maude} | {:.1} |", maude.seconds / ours.seconds);
        time_ratios.push(ours.seconds / maude.seconds);
        memory_ratios.push(ours.megabytes / (2.0 * maude.megabytes).max(64.0));
    }
    let mean = geometric_mean(&time_ratios);
    println!("geometric mean: {:.1} times as fast", 1.0 / mean);
    bench.at_most("our time over Maude's, geometric mean", mean, 0.5);
    bench.at_most("the same, at worst", time_ratios.into_iter().fold(0.0, f64::max), 1.0);
    bench.at_most(
        "our memory over twice Maude's or 64 MB, at worst",
        memory_ratios.into_iter().fold(0.0, f64::max),
        1.0,
    );
    bench.verdict()
}

/// Maude at its best: sorted operators and variables, and a bare `=/=`, with none of the guards
/// of our own export. It is made line by line from the format `rec`.
fn plain_module(path: &Path) -> String {
    let specification = Translator::new().translate([Source::read(path).unwrap()]).unwrap();
    let rec =
        specification.export(Format::Rec).unwrap().to_string().replace('_', "-").replace('"', "''");
    // The built-in test, under a name that leaves `Bool` to the benchmark.
    let mut module = "set include BOOL off .\nset show command off .\nfmod PLAIN is\n\
                      sort Answer .\nops yes! no! : -> Answer [ctor] .\n\
                      op _=/=_ : Universal Universal -> Answer [poly (1 2) special \
                      (id-hook EqualitySymbol term-hook equalTerm (no!) term-hook notEqualTerm (yes!))] .\n"
        .to_owned();
    let mut section = "";
    for line in rec.lines() {
        module += &match (line.strip_prefix("  "), section) {
            (None, _) => {
                section = line;
                if line == "EVAL" { "endfm\n" } else { "" }.to_owned()
            }
            (Some(sorts), "SORTS") => format!("sorts {sorts} .\n"),
            (Some(constructor), "CONS") => format!("op {constructor} [ctor] .\n"),
            (Some(function), "OPNS") => format!("op {function} .\n"),
            (Some(variables), "VARS") => format!("vars {variables} .\n"),
            (Some(rule), "RULES") => equation(&rule.replace(" -> ", " = ")),
            (Some(term), _) => format!("reduce {term} .\n"),
        };
    }
    module + "quit\n"
}

fn equation(rule: &str) -> String {
    let Some((equation, conditions)) = rule.split_once(" if ") else {
        return format!("eq {rule} .\n");
    };
    let conditions =
        conditions.split(" and-if ").map(|condition| match condition.split_once(" <> ") {
            Some((left, right)) => format!("({left} =/= {right}) = yes!"),
            None => condition.to_owned(),
        });
    format!("ceq {equation} if {} .\n", conditions.collect::<Vec<_>>().join(" /\\ "))
}
