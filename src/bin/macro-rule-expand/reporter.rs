//! Standard error: diagnostics, and why a run failed.

use std::io::{self, BufWriter, Write};
use std::process::ExitCode;

use clap::ColorChoice;
use macro_rule::{Code, Diagnostic, Diagnostics, MessageFormat, Setting};

use crate::arguments::{Common, MessageStyle};

/// Why a run ends early.
pub(crate) enum Failure {
    /// The input has an error, which has been reported.
    Input,
    /// The program is called wrongly.
    Usage(Complaint),
    /// Files cannot be read or written.
    Io(Vec<Complaint>),
    /// Nobody reads the output any more.
    ClosedPipe,
}

/// An error that has no place in any file.
pub(crate) struct Complaint {
    message: String,
    help: Option<String>,
}

impl Complaint {
    pub(crate) fn new(message: impl Into<String>) -> Complaint {
        Complaint { message: message.into(), help: None }
    }

    pub(crate) fn help(self, help: Option<String>) -> Complaint {
        Complaint { help, ..self }
    }

    /// In the shape of a diagnostic.
    pub(crate) fn to_json(&self, code: Code) -> serde_json::Value {
        serde_json::json!({
            "severity": "error",
            "code": code.as_str(),
            "message": self.message,
            "spans": [],
            "help": self.help.as_slice(),
        })
    }
}

impl Failure {
    pub(crate) fn usage(message: impl Into<String>) -> Failure {
        Failure::Usage(Complaint::new(message))
    }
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
                let _ = writeln!(stderr, "{}{gap}", with_flag(diagnostic).render(self.format));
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
            Err(Failure::Usage(complaint)) => self.complain(Code::Usage, &[complaint]),
            Err(Failure::Io(complaints)) => self.complain(Code::Io, &complaints),
        }
    }

    fn complain(&self, code: Code, complaints: &[Complaint]) -> ExitCode {
        for complaint in complaints {
            match (self.format, &complaint.help) {
                (MessageFormat::Json, _) => note(complaint.to_json(code)),
                (_, None) => note(format_args!("error: {}", complaint.message)),
                (_, Some(help)) => note(format_args!("error: {}\nhelp: {help}", complaint.message)),
            }
        }
        ExitCode::from(2)
    }

    fn is_for_people(&self) -> bool {
        matches!(self.format, MessageFormat::Human | MessageFormat::Colored)
    }
}

/// The library names its own settings, which are flags here.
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
    let words: Vec<_> = std::env::args_os().take_while(|word| word != "--").collect();
    let wants_json = words.iter().any(|word| word == "--message-format=json")
        || words.windows(2).any(|pair| pair == ["--message-format", "json"]);
    if !wants_json || !error.use_stderr() {
        error.exit();
    }
    let text = error.to_string();
    let (message, rest) =
        text.trim_start_matches("error: ").split_once("\n\n").unwrap_or((&text, ""));
    let tip = rest.lines().find_map(|line| line.trim().strip_prefix("tip: "));
    let message = message.lines().map(str::trim).collect::<Vec<_>>().join(" ");
    note(Complaint::new(message).help(tip.map(String::from)).to_json(Code::Usage));
    ExitCode::from(2)
}

/// Writes a line to standard error, or nothing if that is closed.
pub(crate) fn note(line: impl std::fmt::Display) {
    let _ = io::stderr().write_all(format!("{line}\n").as_bytes());
}
