//! Times whole processes, and holds the figures against their targets.

// Each benchmark uses its own part.
#![allow(dead_code)]

use std::cell::Cell;
use std::ffi::OsStr;
use std::fmt;
use std::hash::{DefaultHasher, Hasher};
use std::io::{BufRead, BufReader};
use std::path::{Path, PathBuf};
use std::process::{Command, ExitCode, Stdio};
use std::time::Instant;

pub(crate) const PROGRAM: &str = env!("CARGO_BIN_EXE_macro-rule-expand");

#[derive(Clone, Copy)]
pub(crate) struct Cost {
    pub(crate) seconds: f64,
    pub(crate) megabytes: f64,
}

impl fmt::Display for Cost {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&format!("{:.1} ms, {:.0} MB", self.seconds * 1e3, self.megabytes))
    }
}

pub(crate) struct Bench {
    folder: tempfile::TempDir,
    missed: usize,
    /// Whether the program may end with status 1.
    may_find_fault: Cell<bool>,
}

impl Bench {
    pub(crate) fn new() -> Bench {
        Bench { folder: tempfile::tempdir().unwrap(), missed: 0, may_find_fault: Cell::new(false) }
    }

    pub(crate) fn path(&self, name: &str) -> PathBuf {
        self.folder.path().join(name)
    }

    pub(crate) fn file(&self, name: &str, text: &str) -> PathBuf {
        std::fs::write(self.path(name), text).unwrap();
        self.path(name)
    }

    /// The best time of `runs`, and the peak resident memory of one more under GNU `time`, whose
    /// output is left in the file `output`.
    pub(crate) fn cost(
        &self,
        runs: usize,
        program: impl AsRef<OsStr>,
        arguments: &[&OsStr],
    ) -> Cost {
        let seconds =
            (0..runs).map(|_| self.seconds(Command::new(&program).args(arguments), Stdio::null()));
        let seconds = seconds.fold(f64::INFINITY, f64::min);

        Cost { seconds, ..self.under_time(program, arguments) }
    }

    fn under_time(&self, program: impl AsRef<OsStr>, arguments: &[&OsStr]) -> Cost {
        let report = self.path("memory");
        let mut timed = Command::new("time");
        timed.args(["--quiet", "-f", "%M", "-o"]).arg(&report).arg(&program).args(arguments);
        let seconds =
            self.seconds(&mut timed, std::fs::File::create(self.path("output")).unwrap().into());
        let kibibytes: f64 = std::fs::read_to_string(report).unwrap().trim().parse().unwrap();
        Cost { seconds, megabytes: kibibytes * 1024.0 / 1e6 }
    }

    /// One run of a `command` of ours that gives verdicts, whatever those are.
    pub(crate) fn json_report(&self, command: &str, file: &Path) -> (Cost, serde_json::Value) {
        self.may_find_fault.set(true);
        let cost =
            self.under_time(PROGRAM, &[command.as_ref(), "--format=json".as_ref(), file.as_ref()]);
        self.may_find_fault.set(false);
        (
            cost,
            serde_json::from_slice(&std::fs::read(self.path("output")).unwrap())
                .unwrap_or_default(),
        )
    }

    /// The cost of our program on `file`, after `arguments`.
    pub(crate) fn ours(&self, runs: usize, arguments: &[&str], file: &Path) -> Cost {
        let arguments: Vec<&OsStr> =
            arguments.iter().map(OsStr::new).chain([file.as_os_str()]).collect();
        self.cost(runs, PROGRAM, &arguments)
    }

    /// The cost of a run of our program that may end in an error.
    pub(crate) fn answer_or_refusal(&self, arguments: &[&OsStr]) -> Cost {
        self.may_find_fault.set(true);
        let cost = self.cost(1, PROGRAM, arguments);
        self.may_find_fault.set(false);
        cost
    }

    /// The best cost of each of two programs, run in turns, so that a busy spell hits both.
    pub(crate) fn in_turns(
        turns: usize,
        first: impl Fn() -> Cost,
        second: impl Fn() -> Cost,
    ) -> [Cost; 2] {
        let best = |a: Cost, b: Cost| if a.seconds <= b.seconds { a } else { b };
        (1..turns).fold([first(), second()], |[a, b], _| [best(a, first()), best(b, second())])
    }

    pub(crate) fn at_most(&mut self, what: &str, figure: f64, target: f64) {
        self.record(what, figure, format_args!("at most {target}"), figure <= target);
    }

    pub(crate) fn at_least(&mut self, what: &str, figure: f64, target: f64) {
        self.record(what, figure, format_args!("at least {target}"), figure >= target);
    }

    fn record(&mut self, what: &str, figure: f64, target: fmt::Arguments<'_>, is_met: bool) {
        self.missed += usize::from(!is_met);
        println!(
            "  {what:<52} {figure:>8.2}  ({target})  {}",
            if is_met { "ok" } else { "MISSED" }
        );
    }

    /// Compares the cost of `input(size)` with that of an input `factor` times as large.
    pub(crate) fn scaling(
        &mut self,
        what: &str,
        arguments: &[&str],
        sizes: [usize; 2],
        input: impl Fn(usize) -> String,
    ) {
        let [small, large] =
            sizes.map(|size| self.ours(5, arguments, &self.file("input.mr", &input(size))));
        println!("{what}: {small} for {}; {large} for {}", sizes[0], sizes[1]);
        self.at_most("time, larger over smaller", large.seconds / small.seconds, 12.0);
        self.at_most("memory, larger over smaller", large.megabytes / small.megabytes, 12.0);
    }

    fn seconds(&self, command: &mut Command, output: Stdio) -> f64 {
        let may_find_fault =
            self.may_find_fault.get() || command.get_args().any(|argument| argument == "check");
        let start = Instant::now();
        let status = command.stdin(Stdio::null()).stdout(output).stderr(Stdio::null()).status();
        let elapsed = start.elapsed().as_secs_f64();
        assert!(
            status.as_ref().is_ok_and(
                |status| status.success() || (may_find_fault && status.code() == Some(1))
            ),
            "{command:?}: {status:?}"
        );
        elapsed
    }

    pub(crate) fn verdict(self) -> ExitCode {
        if self.missed == 0 { ExitCode::SUCCESS } else { ExitCode::FAILURE }
    }
}

/// The folder of benchmarks that `variable` names.
pub(crate) fn corpus(variable: &str) -> PathBuf {
    std::env::var_os(variable)
        .unwrap_or_else(|| panic!("{variable} must name a folder of benchmarks"))
        .into()
}

/// By name.
pub(crate) fn files_in(folder: &Path, extension: &str) -> Vec<PathBuf> {
    let mut paths = Vec::from_iter(folder.read_dir().unwrap().map(|entry| entry.unwrap().path()));
    paths.retain(|path| path.extension().is_some_and(|found| found == extension));
    paths.sort();
    paths
}

pub(crate) fn median(mut figures: Vec<f64>) -> f64 {
    figures.sort_by(f64::total_cmp);
    figures[figures.len() / 2]
}

/// `piece(0)`, `piece(1)`, ... joined.
pub(crate) fn repeated(count: usize, piece: impl Fn(usize) -> String) -> String {
    (0..count).map(piece).collect()
}

/// A sort with `size` constants, named after it.
pub(crate) fn enumeration(name: &str, size: usize) -> String {
    format!("(sort {name} {})\n", repeated(size, |i| format!("{name}{i} ")))
}

pub(crate) fn geometric_mean(ratios: &[f64]) -> f64 {
    (ratios.iter().map(|ratio| ratio.ln()).sum::<f64>() / ratios.len() as f64).exp()
}

/// A hash of the symbols of the terms in a file, whatever their punctuation and letter case.
pub(crate) fn digest(path: &Path, term_in: impl Fn(&str) -> Option<&str>) -> u64 {
    let mut hasher = DefaultHasher::new();
    for line in BufReader::new(std::fs::File::open(path).unwrap()).lines().map(Result::unwrap) {
        for symbol in term_in(&line)
            .unwrap_or("")
            .split(['(', ')', ',', ' '])
            .filter(|symbol| !symbol.is_empty())
        {
            symbol.bytes().chain([b' ']).for_each(|byte| {
                hasher.write_u8(if byte == b'_' { b'-' } else { byte.to_ascii_lowercase() })
            });
        }
    }
    hasher.finish()
}
