//! What an editor asks of a file that may have errors: its diagnostics, and what its words are.
//!
//! The `index` cuts each file into `forms`, and asks `meanings` what each token is. That goes by the
//! `roles` in the syntax tree, and guesses where a form does not parse. `variables` finds the sort of one.

mod forms;
mod index;
mod meanings;
mod roles;
mod variables;
mod words;

use std::path::Path;
use std::sync::OnceLock;

pub use words::{Word, WordKind};

use crate::base::diagnostic::{Code, Diagnostic};
use crate::base::rule::Rule;
use crate::base::source::{Location, Source};
use crate::base::term::Term;
use crate::translate::expand::Purpose;
use crate::translate::syntax::keyword;
use crate::translate::theory::Theory;
use crate::translator::{Translation, Translator};
use index::WordIndex;

/// All that can be made of a source and the files that it includes, however broken they are.
///
/// ```
/// use macro_rule::{Source, Translator};
///
/// let text = "(include nat)\n(macro-rule (twice n) (+ n n))\n(macro-rule (f x) (twice x)";
/// let analysis = Translator::new().analyse(Source::new("f.mr", text));
/// assert_eq!(analysis.diagnostics()[0].message(), "this list is never closed");
///
/// let call = analysis.words().iter().rfind(|word| word.name().as_str() == "twice").unwrap();
/// assert_eq!(analysis.definition(call).unwrap().to_string(), "f.mr:2:14");
/// assert_eq!(analysis.declaration(call).unwrap(), "(function twice (Nat) Nat)");
/// ```
#[derive(Clone, Debug)]
pub struct Analysis {
    translator: Translator,
    source: Source,
    /// If there is an error, the theory is not whole, and has the errors among its warnings.
    theory: Theory,
    // Diagnostics are wanted after each key, but words and rules only now and then.
    words: OnceLock<WordIndex>,
    /// There are no rules if they are over a limit.
    rules: OnceLock<Option<Vec<Rule>>>,
}

impl Translator {
    /// Like [`define`](Self::define), but it never fails.
    pub fn analyse(&self, source: Source) -> Analysis {
        let Translation { theory, problems, .. } = self.attempt(source.clone(), Purpose::Clauses);
        let theory = Theory { warnings: problems.located(theory.sources()).into(), ..theory };
        Analysis {
            translator: self.clone(),
            source,
            theory,
            words: OnceLock::new(),
            rules: OnceLock::new(),
        }
    }
}

impl Analysis {
    /// The words that the grammar gives a meaning.
    pub fn keywords() -> impl Iterator<Item = &'static str> {
        keyword::FORMS
            .into_iter()
            .chain(keyword::RESERVED)
            .chain(keyword::CONDITIONS)
            .chain(keyword::ATTRIBUTES)
            .chain(["by"])
            .chain(keyword::STEPS)
    }

    /// The errors and warnings, in the order of the source.
    pub fn diagnostics(&self) -> &[Diagnostic] {
        self.theory.warnings()
    }

    /// The theory, if there is no error.
    pub fn theory(&self) -> Option<&Theory> {
        if self.diagnostics().iter().any(Diagnostic::is_error) { None } else { Some(&self.theory) }
    }

    /// As [`Theory::files`].
    pub fn files(&self) -> impl Iterator<Item = &Path> {
        self.theory.files()
    }

    /// The term of each `eval` form, with its place.
    pub fn evals(&self) -> impl Iterator<Item = (&Term, Location)> {
        self.theory
            .evals
            .iter()
            .filter_map(|term| Some((term, self.theory.sources().locate(term.span())?)))
    }

    /// The words of the source, and then those of each file of macro-rules that it includes, in order.
    pub fn words(&self) -> &[Word] {
        &self.index().words
    }

    /// Where what `word` names is declared; or else defined; or else, if it is a constructor, first used.
    pub fn definition(&self, word: &Word) -> Option<Location> {
        if let Some(definition) = self.index().definition(word) {
            return Some(definition.location().clone());
        }
        // The symbol may come from a file in another language, which has no words.
        let operator = self.theory.signature.operators.get(&word.name())?;
        let has_place =
            word.is_operator() && (operator.is_declared || word.kind() == WordKind::Constructor);
        if has_place { self.theory.sources().locate(operator.span) } else { None }
    }

    /// What `word` names with its sorts, as a declaration is written, or as `x : Nat`.
    pub fn declaration(&self, word: &Word) -> Option<String> {
        match word.kind() {
            WordKind::Variable => {
                // A step names a variable of another theorem, and only that has terms with it.
                let elsewhere = || variables::sort(self.index().definition(word)?, &self.theory);
                let sort = variables::sort(word, &self.theory).or_else(elsewhere)?;
                Some(format!("{} : {sort}", word.name()))
            }
            WordKind::Function | WordKind::Constructor => {
                self.written_declaration(word).or_else(|| self.inferred_declaration(word))
            }
            WordKind::Sort | WordKind::Theorem => self.written_declaration(word),
            _ => None,
        }
    }

    fn written_declaration(&self, word: &Word) -> Option<String> {
        let declaring = self.index().definition(word).filter(|found| found.is_declaration())?;
        Some(declaring.form().text().to_owned())
    }

    fn inferred_declaration(&self, word: &Word) -> Option<String> {
        let inferred = self.theory.signature().declaration(word.name())?;
        let arguments = Vec::from_iter(inferred.arguments().iter().map(ToString::to_string));
        Some(format!("(function {} ({}) {})", word.name(), arguments.join(" "), inferred.result()))
    }

    /// The comment lines just above the declaration of what `word` names, or else above its first macro-rule.
    pub fn comment(&self, word: &Word) -> Option<String> {
        let has_one =
            word.is_operator() || matches!(word.kind(), WordKind::Sort | WordKind::Theorem);
        if !has_one {
            return None;
        }
        let index = self.index();
        index.definitions(word).find_map(|found| index.comment_above(found))
    }

    /// The rules that the form around `word` denotes. Gives `None` if the form has an error, or if the rules
    /// of the specification are over a limit.
    pub fn rules(&self, word: &Word) -> Option<Vec<&Rule>> {
        let form = word.form().span();
        let errors = self.diagnostics().iter().filter(|diagnostic| diagnostic.is_error());
        if errors.filter_map(Diagnostic::location).any(|place| form.contains(place.span())) {
            return None;
        }
        let all = self.rules.get_or_init(|| {
            let Translation { rules, problems, .. } =
                self.translator.attempt(self.source.clone(), Purpose::Rules);
            if problems.has_any(&[Code::Limit]) { None } else { Some(rules) }
        });
        Some(all.as_ref()?.iter().filter(|rule| form.contains(rule.origin.head)).collect())
    }

    fn index(&self) -> &WordIndex {
        self.words.get_or_init(|| WordIndex::new(&self.theory))
    }
}
