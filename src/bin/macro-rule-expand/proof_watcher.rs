//! What `prove` shows while it runs: each verdict as soon as it is known, and on standard error the trace and the
//! statistics if asked to, and at a terminal its progress.

use std::fmt;
use std::io::{self, IsTerminal, Write};
use std::time::Instant;

use macro_rule::{ProofObserver, Symbol, TheoremReport, TraceLine, UnknownReason};

use crate::arguments::{Prove, ReportFormat};
use crate::failure::Failure;
use crate::output::Destination;
use crate::watcher::{CLEAR_LINE, FIRST_REPORT};

pub(crate) struct ProofWatcher<'w> {
    options: &'w Prove,
    /// When the run began, if its progress is to be shown.
    start: Option<Instant>,
    has_progress_line: bool,
    /// If the verdicts are printed as they come, how that has gone so far.
    pub(crate) streamed: Option<Result<(), Failure>>,
}

impl<'w> ProofWatcher<'w> {
    /// A file gets the verdicts whole or not at all, and JSON is one value, so only text on standard output is streamed.
    pub(crate) fn new(options: &'w Prove, destination: &Destination<'_>) -> ProofWatcher<'w> {
        let shows_progress = !options.trace && io::stderr().is_terminal();
        let streams = matches!(
            (&options.verdicts.format, destination),
            (ReportFormat::Text, Destination::StandardOutput)
        );
        ProofWatcher {
            options,
            streamed: streams.then_some(Ok(())),
            start: shows_progress.then(Instant::now),
            has_progress_line: false,
        }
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
        if report.unknown_reason() == Some(UnknownReason::Interrupted) {
            return;
        }
        self.clear_progress();
        if let Some(written @ Ok(())) = &mut self.streamed {
            *written = Destination::StandardOutput.write(|out| {
                if self.options.verdicts.explain {
                    write!(out, "{report:#}")
                } else {
                    write!(out, "{report}")
                }
            });
        }
        if self.options.stats {
            let figures = report.statistics().to_string().trim_end().replace('\n', "\n  ");
            show(format_args!("{}: {figures}\n", report.name()));
        }
    }
}

/// The verdicts matter more than what is shown beside them, so a failure to write is ignored.
fn show(text: fmt::Arguments<'_>) {
    let _ = io::stderr().write_all(text.to_string().as_bytes());
}
