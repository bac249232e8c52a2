//! The language server and `fmt`: `cargo bench --bench editor`. Needs Linux and GNU `time`.

#[path = "../tests/suite/editor/client.rs"]
mod client;
mod support;

use std::process::ExitCode;
use std::time::Instant;

use client::Client;
use support::{Bench, median, repeated};

const URI: &str = "untitled:a";

/// Ten lines for each definition. The first line can take any name after `(constants `.
fn specification(definitions: usize) -> String {
    let definition = |number: usize| {
        format!(
            "; The elements that are not x.\n(macro-rule (f{number} x l)\n  (case\n    ((@ l nil))\n    nil\n    ((@ l (cons y k))\n     \
             (let (f{} x k) h))\n    (if ((= x y)) h (cons (+ y 1) h))\n    else l))\n\n",
            number / 2
        )
    };
    format!("(constants a)\n(include list)\n{}", repeated(definitions, definition))
}

/// Of a process and its children.
fn resident_megabytes(process: u32) -> f64 {
    let read = |file: String| std::fs::read_to_string(format!("/proc/{file}")).unwrap_or_default();
    let status = read(format!("{process}/status"));
    let own: f64 = status
        .lines()
        .find_map(|line| line.strip_prefix("VmRSS:")?.trim_end_matches("kB").trim().parse().ok())
        .unwrap_or(0.0);
    let children = read(format!("{process}/task/{process}/children"));
    own * 1024.0 / 1e6
        + children
            .split_whitespace()
            .map(|child| resident_megabytes(child.parse().unwrap()))
            .sum::<f64>()
}

fn latency(bench: &mut Bench) {
    let mut client = Client::start("untitled:root", &[]);
    assert!(client.open(URI, &specification(500)).is_empty());
    let edit = |round: usize| {
        let start = Instant::now();
        assert_eq!(
            client.edit(URI, 2506, [4, 7], ["nul", "nil"][round % 2]).is_empty(),
            round % 2 == 1
        );
        start.elapsed().as_secs_f64() * 1e3
    };
    let mut times = Vec::from_iter((0..1_000).map(edit));
    times.sort_by(f64::total_cmp);
    println!("1,000 edits of 5,000 lines: the slowest takes {:.1} ms", times[999]);
    bench.at_most("ms to the diagnostics, 99th percentile", times[989], 50.0);
    bench.at_most("ms to the diagnostics, median", median(times), 50.0);
}

fn memory(bench: &mut Bench) {
    let mut client = Client::start("untitled:root", &[]);
    client.open(URI, &specification(20));
    let peaks = Vec::from_iter((0..10).map(|thousand| {
        let edit = |round: usize| {
            client.edit(
                URI,
                0,
                [11, usize::from(u16::MAX)],
                &(repeated(100, |name| format!("c{thousand}-{round}-{name} ")) + ")"),
            );
            resident_megabytes(client.server.id())
        };
        (0..1_000).map(edit).fold(0.0, f64::max)
    }));
    println!(
        "10,000 edits of 100 new names each: {:.0} MB in the first thousand, {:.0} MB in the last",
        peaks[0], peaks[9]
    );
    bench.at_most("memory, last over first", peaks[9] / peaks[0], 1.2);
}

fn main() -> ExitCode {
    let mut bench = Bench::new();
    latency(&mut bench);
    memory(&mut bench);
    let fmt = ["fmt", "--output", "-"];
    bench.scaling("fmt, definitions", &fmt, [2_000, 20_000], specification);
    bench.scaling("fmt, one long list", &fmt, [20_000, 200_000], |size| {
        format!("(constants {})", repeated(size, |name| format!("c{name} ")))
    });
    bench.scaling("fmt, one deep term", &fmt, [900, 9_000], |depth| {
        format!("(eval {}nil{})", "(cons (f x) ".repeat(depth), ")".repeat(depth))
    });
    bench.verdict()
}
