//! Why a run of the program fails.

use std::fmt;

use macro_rule::Code;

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

impl Failure {
    pub(crate) fn usage(message: impl Into<String>) -> Failure {
        Failure::Usage(Complaint::new(message))
    }

    pub(crate) fn io(message: impl Into<String>) -> Failure {
        Failure::Io(vec![Complaint::new(message)])
    }
}

impl Complaint {
    pub(crate) fn new(message: impl Into<String>) -> Complaint {
        Complaint { message: message.into(), help: None }
    }

    pub(crate) fn help(self, help: Option<String>) -> Complaint {
        Complaint { help, ..self }
    }

    /// The complaint in the shape that a diagnostic has in JSON.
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

impl fmt::Display for Complaint {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "error: {}", self.message)?;
        if let Some(help) = &self.help {
            write!(f, "\nhelp: {help}")?;
        }
        Ok(())
    }
}
