//! Standard error: diagnostics, and why a run failed.

use std::io::{self, BufWriter, Write};
use std::process::ExitCode;

use clap::ColorChoice;
use macro_rule::{Code, Diagnostic, Diagnostics, MessageFormat, Setting};

use crate::arguments::{Common, MessageStyle};
use crate::failure::{Complaint, Failure};

/// Shows diagnostics as the options ask.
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
        let mut has_error = false;
        let mut has_warning = false;
        for diagnostic in diagnostics {
            if self.allowed.contains(&diagnostic.code()) {
                continue;
            }
            if diagnostic.is_error() {
                has_error = true;
            } else {
                has_warning = true;
            }
            // If standard error is closed, the exit status is all that can still be said.
            let _ = writeln!(stderr, "{}{gap}", with_flag(diagnostic).render(self.format));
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

    /// Shows a failure that has not been shown yet, and gives the exit status.
    pub(crate) fn conclude(&self, outcome: Result<(), Failure>) -> ExitCode {
        match outcome {
            Ok(()) | Err(Failure::ClosedPipe) => ExitCode::SUCCESS,
            Err(Failure::Input) => ExitCode::from(1),
            Err(Failure::Usage(complaint)) => self.complain(Code::Usage, &[complaint]),
            Err(Failure::Io(complaints)) => self.complain(Code::Io, &complaints),
        }
    }

    fn complain(&self, code: Code, complaints: &[Complaint]) -> ExitCode {
        for complaint in complaints {
            match self.format {
                MessageFormat::Json => note(complaint.to_json(code)),
                _ => note(complaint),
            }
        }
        ExitCode::from(2)
    }

    fn is_for_people(&self) -> bool {
        matches!(self.format, MessageFormat::Human | MessageFormat::Colored)
    }
}

/// `diagnostic`, with the flag of this program in place of the library's name for a setting.
pub(crate) fn with_flag(diagnostic: &Diagnostic) -> Diagnostic {
    diagnostic.with_setting_named(match diagnostic.setting() {
        Some(Setting::MaxRules) => "--max-rules",
        Some(Setting::MaxSize) => "--max-size",
        Some(Setting::MaxSteps) => "--max-steps",
        Some(Setting::MaxMemory) => "--max-memory",
        Some(Setting::Maude) => "--format maude",
        Some(Setting::KeepOwise) => "--owise keep",
        Some(Setting::MaudeKeepingOwise) => "--format maude --owise keep",
        _ => return diagnostic.clone(),
    })
}

/// Ends a run whose arguments could not be parsed, or that asks for help.
pub(crate) fn reject_arguments(error: &clap::Error) -> ExitCode {
    if !asks_for_json() || !error.use_stderr() {
        error.exit();
    }
    note(complaint_of(error).to_json(Code::Usage));
    ExitCode::from(2)
}

/// Whether the arguments have `--message-format json`. The parser has refused them, so they are
/// searched by hand.
fn asks_for_json() -> bool {
    let words: Vec<_> = std::env::args_os().take_while(|word| word != "--").collect();
    words.iter().any(|word| word == "--message-format=json")
        || words.windows(2).any(|pair| pair == ["--message-format", "json"])
}

/// The first paragraph of the parser's message on one line, with its tip as the help.
fn complaint_of(error: &clap::Error) -> Complaint {
    let text = error.to_string();
    let (message, rest) =
        text.trim_start_matches("error: ").split_once("\n\n").unwrap_or((&text, ""));
    let tip = rest.lines().find_map(|line| line.trim().strip_prefix("tip: "));
    let lines: Vec<&str> = message.lines().map(str::trim).collect();
    Complaint::new(lines.join(" ")).help(tip.map(String::from))
}

/// Writes a line to standard error, or nothing if that is closed.
pub(crate) fn note(line: impl std::fmt::Display) {
    let _ = io::stderr().write_all(format!("{line}\n").as_bytes());
}
