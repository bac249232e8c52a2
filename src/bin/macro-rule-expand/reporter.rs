//! Standard error: diagnostics, and why a run failed.

use std::io::{self, BufWriter, Write};
use std::process::ExitCode;

use clap::ColorChoice;
use macro_rule::{Code, Diagnostic, Diagnostics, MessageFormat};

use crate::arguments::{Common, MessageStyle};

/// Why a run ends early.
pub(crate) enum Failure {
    /// The input has an error, which has been reported.
    Input,
    /// A wrong call, or a file that cannot be read or written.
    Call(String),
    /// Nobody reads the output any more.
    ClosedPipe,
}

pub(crate) struct Reporter {
    format: MessageFormat,
    allowed: Vec<Code>,
    denies_warnings: bool,
}

impl Reporter {
    pub(crate) fn new(options: &Common) -> Reporter {
        let is_colored = match options.color {
            ColorChoice::Always => true,
            ColorChoice::Never => false,
            ColorChoice::Auto => {
                anstream::AutoStream::choice(&io::stderr()) != anstream::ColorChoice::Never
            }
        };
        let format = match options.message_format {
            MessageStyle::Human if is_colored => MessageFormat::Colored,
            MessageStyle::Human => MessageFormat::Human,
            MessageStyle::Short => MessageFormat::Short,
            MessageStyle::Json => MessageFormat::Json,
        };
        Reporter { format, allowed: options.allow.clone(), denies_warnings: options.deny_warnings }
    }

    /// Shows the diagnostics, and fails if one is an error or a denied warning.
    pub(crate) fn report<'d>(
        &self,
        diagnostics: impl IntoIterator<Item = &'d Diagnostic>,
    ) -> Result<(), Failure> {
        let gap = if self.is_for_people() { "\n" } else { "" };
        let mut stderr = BufWriter::new(io::stderr().lock());
        let (mut has_error, mut has_warning) = (false, false);
        for diagnostic in diagnostics {
            if !self.allowed.contains(&diagnostic.code()) {
                *(if diagnostic.is_error() { &mut has_error } else { &mut has_warning }) = true;
                // If standard error is closed, the exit status is all that can still be said.
                let _ = writeln!(stderr, "{}{gap}", diagnostic.render(self.format));
            }
        }
        let is_denied = has_warning && self.denies_warnings;
        if is_denied && !has_error && self.is_for_people() {
            let _ = writeln!(stderr, "error: `--deny-warnings` makes these warnings fatal");
        }
        if has_error || is_denied { Err(Failure::Input) } else { Ok(()) }
    }

    /// The value, or the failure once its diagnostics are shown.
    pub(crate) fn unwrap<T>(&self, result: Result<T, Diagnostics>) -> Result<T, Failure> {
        result.map_err(|diagnostics| self.report(&diagnostics).err().unwrap_or(Failure::Input))
    }

    pub(crate) fn conclude(&self, outcome: Result<(), Failure>) -> ExitCode {
        match outcome {
            Ok(()) | Err(Failure::ClosedPipe) => ExitCode::SUCCESS,
            Err(Failure::Input) => ExitCode::from(1),
            Err(Failure::Call(message)) => {
                note(format_args!("error: {message}"));
                ExitCode::from(2)
            }
        }
    }

    fn is_for_people(&self) -> bool {
        matches!(self.format, MessageFormat::Human | MessageFormat::Colored)
    }
}

/// Writes a line to standard error, or nothing if that is closed.
pub(crate) fn note(line: impl std::fmt::Display) {
    let _ = io::stderr().write_all(format!("{line}\n").as_bytes());
}
