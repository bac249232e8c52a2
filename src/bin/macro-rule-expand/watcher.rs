//! What `eval` shows while it runs: the steps if asked to, and at a terminal its progress.

use std::io::{self, IsTerminal, Write};
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use macro_rule::{Observer, Statistics, Step, Symbol, Term, Theory};

pub(crate) const CLEAR_LINE: &str = "\r\x1b[K";
pub(crate) const FIRST_REPORT: Duration = Duration::from_secs(1);
const BETWEEN_REPORTS: Duration = Duration::from_millis(200);

pub(crate) struct Watcher<'w> {
    theory: &'w Theory,
    /// Given if the steps are shown.
    arrow: Option<&'static str>,
    is_interrupted: &'w AtomicBool,
    /// `None` if progress is not shown.
    next_report: Option<Duration>,
    latest: Option<Statistics>,
    written: io::Result<()>,
}

impl<'w> Watcher<'w> {
    pub(crate) fn new(
        theory: &'w Theory,
        arrow: Option<&'static str>,
        is_interrupted: &'w AtomicBool,
    ) -> Watcher<'w> {
        let next_report = (arrow.is_none() && io::stderr().is_terminal()).then_some(FIRST_REPORT);
        Watcher { theory, arrow, is_interrupted, next_report, latest: None, written: Ok(()) }
    }

    /// Takes the progress off the screen, and gives the last statistics; or why the steps could not be shown.
    pub(crate) fn finish(self) -> io::Result<Option<Statistics>> {
        if self.next_report.is_some_and(|due| due > FIRST_REPORT) {
            write!(io::stderr(), "{CLEAR_LINE}")?;
        }
        self.written.map(|()| self.latest)
    }
}

impl Observer for Watcher<'_> {
    fn wants_steps(&self) -> bool {
        self.arrow.is_some()
    }

    fn step(&mut self, step: &Step<'_>) {
        let place =
            self.theory.location(step.rule()).map(|place| place.to_string()).unwrap_or_default();
        let (number, arrow) = (step.number(), self.arrow.unwrap_or_default());
        let line = format!(
            "{number}. {place}: {} {arrow} {}\n",
            abridged(step.call()),
            abridged(step.result())
        );
        self.written = io::stderr().write_all(line.as_bytes());
    }

    fn progress(&mut self, so_far: &Statistics, function: Symbol) {
        self.latest = Some(*so_far);
        if let Some(due) = self.next_report.as_mut().filter(|due| **due <= so_far.time()) {
            *due = so_far.time() + BETWEEN_REPORTS;
            self.written =
                write!(io::stderr(), "{CLEAR_LINE}{}, in {function:.30}", summary(so_far));
        }
    }

    fn wants_to_stop(&self) -> bool {
        self.written.is_err() || self.is_interrupted.load(Ordering::Relaxed)
    }
}

/// A term that shares can be exponentially longer in print than in memory.
fn abridged(term: &Term) -> String {
    let mut buffer = io::Cursor::new([0; 1000]);
    let ellipsis = if write!(buffer, "{term}").is_ok() { "" } else { " ..." };
    let written = &buffer.get_ref()[..buffer.position() as usize];
    format!("{}{ellipsis}", written.utf8_chunks().next().map_or("", |chunk| chunk.valid()))
}

pub(crate) fn summary(statistics: &Statistics) -> String {
    let (seconds, mebibytes) =
        (statistics.time().as_secs_f64(), statistics.memory() as f64 / f64::from(1 << 20));
    format!("{} steps, {seconds:.3} s, {mebibytes:.1} MiB", statistics.steps())
}
