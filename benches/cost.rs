//! Cost follows the job: `cargo bench --bench cost`. Needs GNU `time`.

mod support;

use std::path::Path;
use std::process::ExitCode;

use support::{Bench, enumeration, repeated};

const COMMANDS: [&[&str]; 9] = [
    &[],
    &["-f", "sexp"],
    &["-f", "json"],
    &["-f", "maude"],
    &["-f", "smtlib"],
    &["-f", "tptp"],
    &["fold"],
    &["eval"],
    &["check"],
];

fn main() -> ExitCode {
    let mut bench = Bench::new();
    explosive_inputs(&mut bench);

    bench.scaling("looking up each row of a table", &["eval"], [4_000, 40_000], |size| {
        table(size)
            + &format!(
                "(macro-rule (walk k) (if ((= k K0)) k (walk (next k))))\n(eval (walk K{}))",
                size - 1
            )
    });
    bench.scaling("an `eval` form for every tenth row", &["eval"], [2_000, 20_000], |size| {
        table(size) + &repeated(size / 10, |i| format!("(eval (next K{}))\n", i * 10))
    });
    bench.scaling("walking a sparse relation", &["eval"], [900, 9_000], sparse_relation);
    let file = bench.file("sparse.mr", &sparse_relation(9_000));
    let cost = bench.ours(1, &["eval", "--max-memory", "300M"], &file);
    bench.at_most("MB under `--max-memory 300M`", cost.megabytes, 450.0);

    bench.scaling("checking a predicate for each constant", &["check"], [400, 4_000], |size| {
        enumeration("K", size)
            + &repeated(size, |i| {
                format!("(macro-rule (is{i} K{i}) true) (macro-rule (is{i} x) false :owise)\n")
            })
    });
    bench.scaling("the same, by a comparison", &["check"], [400, 4_000], |size| {
        enumeration("K", size)
            + &repeated(size, |i| format!("(macro-rule (is{i} x) (if ((= x K{i})) true false))\n"))
    });
    bench.scaling("the same, partial", &["check"], [400, 4_000], |size| {
        enumeration("K", size) + &repeated(size, |i| format!("(macro-rule (is{i} K{i}) true)\n"))
    });
    bench.scaling("translating `:owise` rules", &[], [3_000, 30_000], |size| {
        "(sort Nat 0 (s Nat))".to_owned()
            + &repeated(size, |i| {
                format!("(macro-rule (f{i} 0) true) (macro-rule (f{i} x) false :owise)\n")
            })
    });
    theorems(&mut bench);
    bench.verdict()
}

/// Each theorem is about a function of its own. They may all name one more.
fn theorems(bench: &mut Bench) {
    for relation in ["=", "<="] {
        let what = format!("proving a `{relation}` for each function");
        bench.scaling(&what, &["prove"], [100, 1_000], |size| {
            "(include nat)\n".to_owned()
                + &repeated(size, |i| {
                    format!(
                        "(macro-rule (f{i} x) (if ((@ x (s u))) (s (f{i} u)) 0))
                         (theorem t{i} ({relation} (f{i} x) x))\n"
                    )
                })
        });
    }
}

/// Small files that denote a great many rules. Each command must answer or refuse quickly.
fn explosive_inputs(bench: &mut Bench) {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/faults/cost");
    let mut costs = Vec::new();
    for path in folder.read_dir().unwrap().map(|entry| entry.unwrap().path()) {
        for command in COMMANDS {
            let arguments: Vec<_> =
                command.iter().map(|word| word.as_ref()).chain([path.as_os_str()]).collect();
            costs.push((
                bench.answer_or_refusal(&arguments),
                format!("{} {}", command.join(" "), path.file_name().unwrap().display()),
            ));
        }
    }
    let goal = folder.join("goal-enum100.mr");
    let arguments = [
        "induction".as_ref(),
        goal.as_os_str(),
        "f".as_ref(),
        "--goal".as_ref(),
        "(= (f x y) (f y x))".as_ref(),
    ];
    costs.push((bench.answer_or_refusal(&arguments), "induction goal-enum100.mr".to_owned()));

    costs.sort_by(|a, b| b.0.seconds.total_cmp(&a.0.seconds));
    costs.iter().take(8).for_each(|(cost, what)| println!("{what}: {cost}"));
    bench.at_most("seconds, at worst", costs[0].0.seconds, 2.0);
    let (cost, what) = costs.iter().max_by(|a, b| a.0.megabytes.total_cmp(&b.0.megabytes)).unwrap();
    println!("{what}: {cost}");
    bench.at_most("MB, at worst", cost.megabytes, 500.0);
}

fn table(size: usize) -> String {
    enumeration("K", size)
        + &repeated(size, |i| format!("(macro-rule (next K{i}) K{})\n", i.saturating_sub(1)))
}

/// Each constant is related to three scattered others, and the walk asks about them all.
fn sparse_relation(size: usize) -> String {
    let neighbour = |i: usize, step: usize| (i * (step + 2) + step * size / 3 + 1) % size;
    table(size)
        + &repeated(3 * size, |i| {
            format!("(macro-rule (edge K{} K{}) true)\n", i / 3, neighbour(i / 3, i % 3))
        })
        + &repeated(size, |i| format!("(macro-rule (friend K{i}) K{})\n", neighbour(i, 1)))
        + "(macro-rule (walk k) (if ((= k K0)) k (case ((edge k (friend k))) (walk (next k)))))"
        + &format!("(eval (walk K{}))", size - 1)
}
