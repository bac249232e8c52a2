//! Errors and warnings: what is wrong, where, why, and how to mend it.

mod code;
mod mend;
mod problem;
mod render;
mod setting;
pub(crate) mod wording;

use std::fmt;
use std::ops::Deref;
use std::sync::Arc;

pub use code::{Code, UnknownCode};
pub use mend::Mend;
pub(crate) use mend::Proposal;
pub(crate) use problem::{Problem, Problems};
pub use render::MessageFormat;
pub use setting::Setting;

use crate::base::source::{Location, SourceMap};

/// An error or a warning. It prints in the format [`MessageFormat::Short`].
///
/// ```
/// let specification = macro_rule::expand("(macro-rule (rest (cons x tail)) tial)")?;
/// let warning = &specification.warnings()[0];
/// assert_eq!(warning.code(), macro_rule::Code::UnboundVariable);
/// assert_eq!(warning.help()[0], "did you mean `tail`?");
/// assert_eq!(warning.to_string(), "<input>:1:34: warning[unbound-variable]: nothing binds `tial`");
/// # Ok::<(), macro_rule::Diagnostics>(())
/// ```
#[derive(Clone, Debug)]
pub struct Diagnostic {
    problem: Arc<Problem>,
    sources: SourceMap,
}

impl Diagnostic {
    /// The kind. Codes are stable; the wording of messages is not.
    pub fn code(&self) -> Code {
        self.problem.code
    }

    /// Whether this is an error, not a warning.
    pub fn is_error(&self) -> bool {
        self.code().is_error()
    }

    /// What is wrong, in one sentence.
    pub fn message(&self) -> &str {
        &self.problem.message
    }

    /// Where it is wrong, unless that is in no file.
    pub fn location(&self) -> Option<Location> {
        self.sources.locate(self.problem.span())
    }

    /// Every place that it points at: its own [`location`](Self::location), then the causes.
    pub fn labels(&self) -> Vec<Label> {
        let mut labels = Vec::new();
        for (index, mark) in self.problem.marks.iter().enumerate() {
            if let Some(location) = self.sources.locate(mark.span) {
                labels.push(Label { location, text: mark.text.clone(), is_primary: index == 0 });
            }
        }
        labels
    }

    /// Ways to mend it.
    pub fn help(&self) -> &[String] {
        &self.problem.help
    }

    /// The ways to mend it that are one edit each. They are alternatives.
    pub fn mends(&self) -> Vec<Mend> {
        self.problem
            .proposals
            .iter()
            .filter_map(|proposal| proposal.located(&self.sources))
            .collect()
    }

    /// The setting that the message or the help says to change, if any.
    pub fn setting(&self) -> Option<Setting> {
        self.problem.setting
    }

    /// The same diagnostic, with `name` for its [`setting`](Self::setting).
    #[must_use]
    pub fn with_setting_named(&self, name: &str) -> Diagnostic {
        let mut problem = Problem::clone(&self.problem);
        if let Some(setting) = problem.setting {
            for text in problem.help.iter_mut().chain([&mut problem.message]) {
                *text = text.replace(setting.quoted(), &format!("`{name}`"));
            }
        }
        problem.located(&self.sources)
    }
}

impl fmt::Display for Diagnostic {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.render(MessageFormat::Short))
    }
}

impl std::error::Error for Diagnostic {}

/// A place that a [`Diagnostic`] points at, and what it says there.
#[derive(Clone, Debug)]
pub struct Label {
    location: Location,
    text: String,
    is_primary: bool,
}

impl Label {
    /// The place.
    pub fn location(&self) -> &Location {
        &self.location
    }

    /// What it says there, which may be nothing.
    pub fn text(&self) -> &str {
        &self.text
    }

    /// Whether this is the place of the problem, not of a cause.
    pub fn is_primary(&self) -> bool {
        self.is_primary
    }
}

/// Why something failed: at least one error, and the warnings found beside it, in source order.
///
/// ```
/// let errors = macro_rule::expand("(macro-rule (f x) (g x (g x) f))").unwrap_err();
/// let codes: Vec<_> = errors.iter().map(|error| error.code().as_str()).collect();
/// assert_eq!(codes, ["arity", "name-clash"]);
/// ```
#[derive(Clone, Debug)]
pub struct Diagnostics(Vec<Diagnostic>);

impl Deref for Diagnostics {
    type Target = [Diagnostic];

    fn deref(&self) -> &[Diagnostic] {
        &self.0
    }
}

impl IntoIterator for Diagnostics {
    type Item = Diagnostic;
    type IntoIter = std::vec::IntoIter<Diagnostic>;

    fn into_iter(self) -> Self::IntoIter {
        self.0.into_iter()
    }
}

impl<'a> IntoIterator for &'a Diagnostics {
    type Item = &'a Diagnostic;
    type IntoIter = std::slice::Iter<'a, Diagnostic>;

    fn into_iter(self) -> Self::IntoIter {
        self.0.iter()
    }
}

impl fmt::Display for Diagnostics {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let lines: Vec<String> = self.iter().map(Diagnostic::to_string).collect();
        f.write_str(&lines.join("\n"))
    }
}

impl std::error::Error for Diagnostics {}
