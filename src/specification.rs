//! The result of a translation.

use crate::diagnostic::Diagnostic;
use crate::rule::Rule;
use crate::source::{Location, SourceMap};

/// A positive/negative-conditional rule system, with the warnings about its source.
///
/// It comes from [`expand`](crate::expand) or a [`Translator`](crate::Translator).
#[derive(Debug)]
pub struct Specification {
    pub(crate) sources: SourceMap,
    pub(crate) rules: Vec<Rule>,
    pub(crate) warnings: Vec<Diagnostic>,
}

impl Specification {
    /// The rules: cases in the order of the source, depth first.
    pub fn rules(&self) -> &[Rule] {
        &self.rules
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
}
