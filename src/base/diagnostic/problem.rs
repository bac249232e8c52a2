//! Diagnostics as the stages raise and collect them, before they are tied to their files.

use std::fmt::Display;
use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::wording::brief;
use super::{Code, Diagnostic, Diagnostics, Proposal, Setting};
use crate::base::source::{SourceMap, Span};

/// A place that a problem points at, and what it says there.
#[derive(Clone, Debug)]
pub(super) struct Mark {
    pub(super) span: Span,
    pub(super) text: String,
}

/// An error or a warning whose places are still bare spans. [`located`](Self::located) makes it a
/// [`Diagnostic`], which can print the source.
#[derive(Clone, Debug)]
#[must_use]
pub(crate) struct Problem {
    pub(super) code: Code,
    pub(super) message: String,
    /// The place of the problem, and then its causes.
    pub(super) marks: Vec<Mark>,
    pub(super) help: Vec<String>,
    pub(super) proposals: Vec<Proposal>,
    pub(super) setting: Option<Setting>,
}

impl Problem {
    pub(crate) fn new(code: Code, span: Span, message: impl Into<String>) -> Problem {
        let marks = vec![Mark { span, text: String::new() }];
        Problem {
            code,
            message: message.into(),
            marks,
            help: Vec::new(),
            proposals: Vec::new(),
            setting: None,
        }
    }

    pub(crate) fn syntax(span: Span, message: impl Into<String>) -> Problem {
        Problem::new(Code::Syntax, span, message)
    }

    pub(crate) fn wrong_sort(
        span: Span,
        term: impl Display,
        found: &str,
        expected: &str,
    ) -> Problem {
        let message =
            format!("`{}` has the sort `{found}`, where `{expected}` is expected", brief(term));
        Problem::new(Code::Sort, span, message)
    }

    /// Says something at the place of the problem.
    pub(crate) fn label(mut self, text: impl Into<String>) -> Problem {
        self.marks[0].text = text.into();
        self
    }

    /// Says something at another place.
    pub(crate) fn also(mut self, span: Span, text: impl Into<String>) -> Problem {
        self.marks.push(Mark { span, text: text.into() });
        self
    }

    pub(crate) fn help(mut self, text: impl Into<String>) -> Problem {
        self.help.push(text.into());
        self
    }

    /// Ends the message with the setting that raises a limit, and then `rest`.
    pub(crate) fn raised_by(mut self, setting: Setting, rest: impl Display) -> Problem {
        self.message += &format!("; {} raises {rest}", setting.quoted());
        Problem { setting: Some(setting), ..self }
    }

    /// Adds the help that `text` makes of the setting's name.
    pub(crate) fn help_by(self, setting: Setting, text: impl FnOnce(&str) -> String) -> Problem {
        Problem { setting: Some(setting), ..self }.help(text(setting.quoted()))
    }

    /// Offers `name` as the spelling that was meant, if there is one.
    pub(crate) fn suggest(self, name: Option<impl Display>) -> Problem {
        match name {
            Some(name) => {
                let respelling = Proposal::Respell(self.span(), name.to_string());
                self.help(format!("did you mean `{}`?", brief(name))).mend(respelling)
            }
            None => self,
        }
    }

    pub(crate) fn mend(mut self, proposal: Proposal) -> Problem {
        self.proposals.push(proposal);
        self
    }

    /// Proposes a form such as `(constants NAME)` for the file of the problem.
    pub(crate) fn mend_by_declaring(self, word: &str, name: impl Display) -> Problem {
        let declaration = Proposal::Declare(self.span(), format!("({word} {name})"));
        self.mend(declaration)
    }

    pub(crate) fn is_limit(&self) -> bool {
        self.code == Code::Limit
    }

    pub(crate) fn span(&self) -> Span {
        self.marks[0].span
    }

    pub(crate) fn into_error(self, sources: &SourceMap) -> Diagnostics {
        Diagnostics(vec![self.located(sources)])
    }

    pub(crate) fn located(self, sources: &SourceMap) -> Diagnostic {
        Diagnostic { problem: Arc::new(self), sources: sources.clone() }
    }
}

/// The problems found so far. Only the first of each code at each place is kept, however many paths
/// cross that place.
#[derive(Debug, Default)]
pub(crate) struct Problems {
    found: Vec<Problem>,
    places: FxHashSet<(Code, Span)>,
    errors: usize,
}

impl Problems {
    pub(crate) fn push(&mut self, problem: Problem) {
        if problem.span() == Span::NOWHERE || self.places.insert((problem.code, problem.span())) {
            self.errors += usize::from(problem.code.is_error());
            self.found.push(problem);
        }
    }

    pub(crate) fn append(&mut self, others: Problems) {
        self.extend(others.found);
    }

    pub(crate) fn into_first(self) -> Option<Problem> {
        self.found.into_iter().next()
    }

    /// Whether a problem with this code and place would be dropped, so that a caller need not word it.
    pub(crate) fn has(&self, code: Code, span: Span) -> bool {
        self.places.contains(&(code, span))
    }

    pub(crate) fn has_any(&self, codes: &[Code]) -> bool {
        self.found.iter().any(|problem| codes.contains(&problem.code))
    }

    pub(crate) fn error_count(&self) -> usize {
        self.errors
    }

    pub(crate) fn has_errors(&self) -> bool {
        self.errors > 0
    }

    /// All the diagnostics, in the order of the source.
    pub(crate) fn located(mut self, sources: &SourceMap) -> Vec<Diagnostic> {
        self.found.sort_by_key(|problem| problem.span().start);
        self.found.into_iter().map(|problem| problem.located(sources)).collect()
    }

    /// The warnings, or everything if there is an error.
    pub(crate) fn conclude(self, sources: &SourceMap) -> Result<Vec<Diagnostic>, Diagnostics> {
        if self.has_errors() {
            Err(Diagnostics(self.located(sources)))
        } else {
            Ok(self.located(sources))
        }
    }
}

impl Extend<Problem> for Problems {
    fn extend<I: IntoIterator<Item = Problem>>(&mut self, problems: I) {
        for problem in problems {
            self.push(problem);
        }
    }
}
