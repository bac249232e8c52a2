//! What `prove` shows on standard error while it runs: the trace and the statistics if asked to, and at a
//! terminal its progress.

use std::fmt;
use std::io::{self, IsTerminal, Write};
use std::time::Instant;

use macro_rule::{ProofObserver, Symbol, TheoremReport, TraceLine};

use crate::arguments::Prove;
use crate::watcher::{CLEAR_LINE, FIRST_REPORT};

pub(crate) struct ProofWatcher<'w> {
    options: &'w Prove,
    /// When the run began, if its progress is to be shown.
    start: Option<Instant>,
    has_progress_line: bool,
}

impl<'w> ProofWatcher<'w> {
    pub(crate) fn new(options: &'w Prove) -> ProofWatcher<'w> {
        let shows_progress = !options.trace && io::stderr().is_terminal();
        ProofWatcher { options, start: shows_progress.then(Instant::now), has_progress_line: false }
    }

    pub(crate) fn clear_progress(&mut self) {
        if std::mem::take(&mut self.has_progress_line) {
            show(format_args!("{CLEAR_LINE}"));
        }
    }
}

impl ProofObserver for ProofWatcher<'_> {
    fn progress(&mut self, theorem: Symbol, share: f64) {
        if self.start.is_some_and(|start| start.elapsed() >= FIRST_REPORT) {
            show(format_args!("{CLEAR_LINE}{theorem:.50}: {:.0}% of its effort", 100.0 * share));
            self.has_progress_line = true;
        }
    }

    fn wants_trace(&self) -> bool {
        self.options.trace
    }

    fn trace(&mut self, line: &TraceLine) {
        show(format_args!("{line}\n"));
    }

    fn verdict(&mut self, report: &TheoremReport) {
        if self.options.stats {
            self.clear_progress();
            let figures = report.statistics().to_string().trim_end().replace('\n', "\n  ");
            show(format_args!("{}: {figures}\n", report.name()));
        }
    }
}

/// The verdicts matter more than what is shown beside them, so a failure to write is ignored.
fn show(text: fmt::Arguments<'_>) {
    let _ = io::stderr().write_all(text.to_string().as_bytes());
}
