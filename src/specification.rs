//! The result of a translation.

use std::path::{Path, PathBuf};
use std::sync::OnceLock;

use crate::diagnostic::{Code, Diagnostic, Problem, Problems};
use crate::expand::Idle;
use crate::rule::Rule;
use crate::signature::{self, Names, Signature};
use crate::source::{Location, SourceMap, Span};
use crate::term::Term;

/// What becomes of a macro-rule that is marked `:owise`.
///
/// The last two are for [`Format::Maude`](crate::Format::Maude) alone. They also fire on a stuck
/// argument or condition, where the complement stays stuck.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Owise {
    /// Ordinary rules for the cases that the function's other rules leave: their complement.
    #[default]
    Cases,
    /// It stays, for Maude's attribute `owise`.
    Keep,
    /// It stays, for the Maude manual's translation by a predicate `enabled-f`.
    Enabled,
}

/// A positive/negative-conditional rule system, with the warnings about its source.
///
/// It comes from [`expand`](crate::expand()) or a [`Translator`](crate::Translator).
#[derive(Debug)]
pub struct Specification {
    pub(crate) sources: SourceMap,
    pub(crate) paths: Vec<PathBuf>,
    pub(crate) names: Names,
    pub(crate) declared: Signature,
    /// Inferred at once if there are declarations to check, and otherwise when first needed.
    pub(crate) signature: OnceLock<Signature>,
    pub(crate) rules: Vec<Rule>,
    pub(crate) evals: Vec<Term>,
    pub(crate) owise: Owise,
    pub(crate) idle: Idle,
    /// The texts of the bundled files that were included.
    pub(crate) library: Vec<Span>,
    pub(crate) warnings: Vec<Diagnostic>,
}

impl Specification {
    /// The rules: cases in the order of the source, depth first.
    pub fn rules(&self) -> &[Rule] {
        &self.rules
    }

    /// The terms of the `eval` forms.
    pub fn eval_terms(&self) -> &[Term] {
        &self.evals
    }

    /// The canonical path of each file that was read, included ones too.
    pub fn files(&self) -> impl Iterator<Item = &Path> {
        self.paths.iter().map(PathBuf::as_path)
    }

    /// What is probably not meant as it is read, in the order of the source.
    pub fn warnings(&self) -> &[Diagnostic] {
        &self.warnings
    }

    /// Where the result of one of this specification's rules is written.
    ///
    /// ```
    /// let specification = macro_rule::expand("(macro-rule (f b)\n  (if (b) 0\n 1))")?;
    /// let place = specification.location(&specification.rules()[1]).unwrap();
    /// assert_eq!((place.line(), place.text()), (3, "1"));
    /// # Ok::<(), macro_rule::Diagnostics>(())
    /// ```
    pub fn location(&self, rule: &Rule) -> Option<Location> {
        self.sources.locate(rule.origin.result)
    }

    pub(crate) fn signature(&self) -> &Signature {
        self.signature.get_or_init(|| {
            let no_errors = &mut Problems::default();
            signature::infer(&self.declared, &self.names, &self.rules, &self.evals, no_errors)
        })
    }

    pub(crate) fn is_from_library(&self, place: Span) -> bool {
        self.library.iter().any(|text| text.contains(place))
    }

    /// For all but Maude: refuses each `:owise` rule whose complement was not taken.
    pub(crate) fn refuse_kept_owise(&self, problems: &mut Problems) {
        for rule in self.rules.iter().filter(|rule| rule.is_owise()) {
            let message = "this rule was kept as `:owise`, which only the format `maude` takes";
            problems.push(Problem::new(Code::Owise, rule.origin.head, message));
        }
    }
}
