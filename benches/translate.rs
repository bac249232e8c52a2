//! The speed and memory of translation: `cargo bench --bench translate`. Needs GNU `time`.

mod support;

use std::io::{BufWriter, Write};
use std::path::Path;
use std::process::ExitCode;

use support::{Bench, PROGRAM, repeated};

const AS_BASELINE: &str = "--read-and-print-with-lexpr";

fn main() -> ExitCode {
    if let [_, mode, file] = &std::env::args().collect::<Vec<_>>()[..]
        && mode == AS_BASELINE
    {
        read_and_print(file);
        return ExitCode::SUCCESS;
    }
    let mut bench = Bench::new();
    against_lexpr(&mut bench);
    start_up(&mut bench);

    let file = bench.file("large.mr", &definitions(55_000));
    let (megabytes, cost) =
        (file.metadata().unwrap().len() as f64 / 1e6, bench.ours(3, &[], &file));
    println!("a file of {megabytes:.1} MB: {cost}");
    bench.at_most("MB of memory for 10 MB", cost.megabytes * 10.0 / megabytes, 300.0);

    bench.scaling("definitions", &[], [2_000, 20_000], definitions);
    bench.scaling("cases of one `case`", &[], [5_000, 50_000], |size| {
        format!(
            "(macro-rule (f x y) (case {}))",
            repeated(size, |i| format!("((@ x {i})) (g y {i})\n"))
        )
    });
    bench.scaling("`let`s in a chain", &[], [5_000, 50_000], |size| {
        format!("(macro-rule (f x0) (case ({}) (g x{size})))", lets(size))
    });
    bench.scaling("`let`s before as many cases", &[], [5_000, 50_000], |size| {
        let cases = repeated(size, |i| format!("((= x{size} {i})) {i}\n"));
        format!("(macro-rule (f x0) (case ({}) (case {cases})))", lets(size))
    });
    bench.scaling("warnings", &[], [2_000, 20_000], |size| {
        repeated(size, |i| format!("(macro-rule (f{i} tail) (g tial))\n"))
    });
    // In these two the sizes are chosen so that the output grows about ten times.
    bench.scaling("nested `if`s", &[], [500, 1_581], |size| {
        let ifs = repeated(size, |i| format!("(if ((= x {i})) {i}\n"));
        format!("(macro-rule (f x) {ifs} x{})", ")".repeat(size))
    });
    bench.scaling("`or`s in a product", &[], [13, 16], |size| {
        format!(
            "(macro-rule (f x) (case ({}) x))",
            repeated(size, |i| format!("(or (p{i} x) (q{i} x))"))
        )
    });
    for format in ["maude", "smtlib", "tptp"] {
        bench.scaling(
            &format!("export to {format}"),
            &["-f", format],
            [1_000, 10_000],
            definitions,
        );
    }
    bench.scaling("fold, rules of one function", &["fold"], [1_000, 10_000], |size| {
        repeated(size, |i| {
            format!(
                "(macro-rule (f (c {} x) {}) (case ((p x {})) (g x)))\n",
                i / 100,
                i % 100 / 2,
                i % 2
            )
        })
    });
    bench.scaling("fold, definitions", &["fold"], [300, 3_000], definitions);
    bench.verdict()
}

fn against_lexpr(bench: &mut Bench) {
    let file = bench.file("definitions.mr", &definitions(20_000));
    let myself = std::env::current_exe().unwrap();
    let baseline = || bench.cost(1, &myself, &[AS_BASELINE.as_ref(), file.as_os_str()]);
    let [ours, baseline] = Bench::in_turns(20, || bench.ours(1, &[], &file), baseline);
    println!("20,000 definitions: {ours}; lexpr reads and prints them in {baseline}");
    bench.at_most("time over lexpr's", ours.seconds / baseline.seconds, 3.0);
}

fn start_up(bench: &mut Bench) {
    let delete = Path::new(env!("CARGO_MANIFEST_DIR")).join("paper-examples/delete.mr");
    let (ours, version) =
        (bench.ours(200, &[], &delete), bench.cost(200, PROGRAM, &["--version".as_ref()]));
    println!("delete.mr: {ours}; --version: {version}");
    bench.at_most("time over that of --version", ours.seconds / version.seconds, 2.0);
}

/// The quickest way that `lexpr` has: from memory, a value at a time, into a buffer.
fn read_and_print(file: &str) {
    let text = std::fs::read_to_string(file).unwrap();
    let mut out = BufWriter::with_capacity(64 * 1024, std::io::stdout().lock());
    for value in lexpr::Parser::from_str(&text).value_iter() {
        lexpr::to_writer(&mut out, &value.unwrap()).unwrap();
        writeln!(out).unwrap();
    }
    out.flush().unwrap();
}

fn lets(count: usize) -> String {
    repeated(count, |i| format!("(let x{i} x{})\n", i + 1))
}

/// Definitions in the shapes of the paper's `delete`, `memberp`, `max` and `completep`.
fn definitions(count: usize) -> String {
    const SHAPES: [&str; 4] = [
        "(macro-rule (F x l)\n  (case\n    ((@ l nil))\n    nil\n    ((@ l (cons y k))\n     \
         (let (F x k) h))\n    (if ((= x y))\n        h\n        (cons y h))\n    \
         ((not (memberp x l)))\n    l))\n\n",
        "(macro-rule (F x l)\n  (case\n    ((@ l nil))\n    false\n    ((@ l (cons y m)))\n    \
         (if ((or (= x y) (F x m)))\n        true\n        false)))\n\n",
        "(macro-rule (F x y)\n  (case\n    ((@ x 0))\n    y\n    ((@ y 0))\n    x\n    \
         ((@ x (s u))\n     (@ y (s v)))\n    (s (F u v))))\n\n",
        "(macro-rule (F t)\n  (case\n    ((@ t nil))\n    true\n    ((@ t (mk-tree r node l)))\n    \
         (if ((= (hight l) (hight r))\n         (F l)\n         (F r))\n        true\n        false)))\n\n",
    ];
    repeated(count, |i| SHAPES[i % SHAPES.len()].replace('F', &format!("function-{i}")))
}
