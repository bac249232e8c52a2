//! What `eval` shows while it runs: the steps if asked to, and at a terminal its progress.

use std::io::{self, Write};
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use macro_rule::{Observer, Statistics, Step, Symbol, Term, Theory};

pub(crate) const CLEAR_LINE: &str = "\r\x1b[K";
/// A shorter run shows no progress.
pub(crate) const FIRST_REPORT: Duration = Duration::from_secs(1);
const BETWEEN_REPORTS: Duration = Duration::from_millis(200);

/// What is shown on standard error.
pub(crate) enum Shown {
    Nothing,
    /// Each step, with this arrow between its two terms.
    Steps {
        arrow: &'static str,
    },
    /// A line of progress, which is next written when the evaluation has run for the time `due`.
    Progress {
        due: Duration,
    },
}

/// The observer of one evaluation.
pub(crate) struct Watcher<'w> {
    theory: &'w Theory,
    shown: Shown,
    is_interrupted: &'w AtomicBool,
    latest: Option<Statistics>,
    /// The result of the last write. A failure stops the evaluation.
    written: io::Result<()>,
}

impl<'w> Watcher<'w> {
    pub(crate) fn new(
        theory: &'w Theory,
        shown: Shown,
        is_interrupted: &'w AtomicBool,
    ) -> Watcher<'w> {
        Watcher { theory, shown, is_interrupted, latest: None, written: Ok(()) }
    }

    /// Takes the progress off the screen, and gives the last statistics; or why the steps could not
    /// be shown.
    pub(crate) fn finish(self) -> io::Result<Option<Statistics>> {
        if let Shown::Progress { due } = self.shown
            && due > FIRST_REPORT
        {
            write!(io::stderr(), "{CLEAR_LINE}")?;
        }
        self.written?;
        Ok(self.latest)
    }
}

impl Observer for Watcher<'_> {
    fn wants_steps(&self) -> bool {
        matches!(self.shown, Shown::Steps { .. })
    }

    fn step(&mut self, step: &Step<'_>) {
        let Shown::Steps { arrow } = self.shown else {
            unreachable!("an observer is shown steps only if it wants them")
        };
        let place =
            self.theory.location(step.rule()).map(|place| place.to_string()).unwrap_or_default();
        let call = abridged(step.call());
        let result = abridged(step.result());
        let line = format!("{}. {place}: {call} {arrow} {result}\n", step.number());
        self.written = io::stderr().write_all(line.as_bytes());
    }

    fn progress(&mut self, so_far: &Statistics, function: Symbol) {
        self.latest = Some(*so_far);
        if let Shown::Progress { due } = &mut self.shown
            && *due <= so_far.time()
        {
            *due = so_far.time() + BETWEEN_REPORTS;
            self.written =
                write!(io::stderr(), "{CLEAR_LINE}{}, in {function:.30}", summary(so_far));
        }
    }

    fn wants_to_stop(&self) -> bool {
        self.written.is_err() || self.is_interrupted.load(Ordering::Relaxed)
    }
}

/// The first 1,000 bytes of `term`. With shared subterms, it can be exponentially longer in print
/// than in memory.
fn abridged(term: &Term) -> String {
    let mut buffer = io::Cursor::new([0; 1000]);
    let ellipsis = if write!(buffer, "{term}").is_ok() { "" } else { " ..." };
    let written = &buffer.get_ref()[..buffer.position() as usize];
    // The cut may fall within a character.
    let text = written.utf8_chunks().next().map_or("", |chunk| chunk.valid());
    format!("{text}{ellipsis}")
}

pub(crate) fn summary(statistics: &Statistics) -> String {
    let seconds = statistics.time().as_secs_f64();
    let mebibytes = statistics.memory() as f64 / f64::from(1 << 20);
    format!("{} steps, {seconds:.3} s, {mebibytes:.1} MiB", statistics.steps())
}
