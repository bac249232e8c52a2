//! The result of a translation: a theory with its flat rules.

use std::path::Path;
use std::sync::Arc;

use crate::diagnostic::Diagnostic;
use crate::limits::Limits;
use crate::rule::Rule;
use crate::signature::Signature;
use crate::source::Location;
use crate::term::Term;
use crate::theory::Theory;

/// A positive/negative-conditional rule system, with the warnings about its source.
///
/// It comes from [`expand`](crate::expand()) or a [`Translator`](crate::Translator), and is cheap to clone.
#[derive(Clone, Debug)]
pub struct Specification {
    pub(crate) theory: Theory,
    pub(crate) rules: Arc<Vec<Rule>>,
    pub(crate) limits: Limits,
}

impl Specification {
    /// The rules: cases in the order of the source, depth first.
    pub fn rules(&self) -> &[Rule] {
        &self.rules
    }

    /// The same functions with their structure kept, which is what is evaluated and checked.
    pub fn theory(&self) -> &Theory {
        &self.theory
    }

    /// Its sorts and symbols.
    pub fn signature(&self) -> &Signature {
        self.theory.signature()
    }

    /// The terms of the `eval` forms.
    pub fn eval_terms(&self) -> &[Term] {
        self.theory.eval_terms()
    }

    /// The canonical path of each file that was read, included ones too.
    pub fn files(&self) -> impl Iterator<Item = &Path> {
        self.theory.files()
    }

    /// What is probably not meant as it is read, in the order of the source.
    pub fn warnings(&self) -> &[Diagnostic] {
        self.theory.warnings()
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
        self.theory.location(rule)
    }
}
