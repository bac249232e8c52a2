//! The names, keywords and comments of a specification, and which of them mean the same.

use crate::base::source::{Location, Span};
use crate::base::term::Symbol;

/// A name, a keyword or a comment, where it is written.
#[derive(Clone, Debug)]
pub struct Word {
    pub(super) location: Location,
    pub(super) form: Location,
    pub(super) meaning: Meaning,
    pub(super) occurrence: Occurrence,
}

/// What a [`Word`] is.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum WordKind {
    /// A word of the grammar, or an attribute.
    Keyword,
    /// A line comment or a block comment.
    Comment,
    /// A function, or a constant that has rules.
    Function,
    /// What values are made of.
    Constructor,
    /// Digits.
    Numeral,
    /// A variable or a wildcard.
    Variable,
    /// The name of a sort.
    Sort,
    /// A parameter of a sort, or a sort variable.
    SortVariable,
    /// The name of a theorem.
    Theorem,
    /// What an `include` names.
    File,
}

/// Two words name the same thing just if their meanings are equal.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Meaning {
    pub(super) name: Symbol,
    pub(super) kind: WordKind,
    /// The stretch within which the name has this meaning, if that is not everywhere.
    pub(super) scope: Option<Span>,
}

/// What a word does to its name. The better places to jump to come first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Occurrence {
    Declares,
    /// The word heads a macro-rule, or is the first of a variable.
    Defines,
    Uses,
}

impl Word {
    /// Where it is.
    pub fn location(&self) -> &Location {
        &self.location
    }

    /// The top-level form around it. A comment is its own.
    pub fn form(&self) -> &Location {
        &self.form
    }

    /// Its name, which is empty for a comment.
    pub fn name(&self) -> Symbol {
        self.meaning.name
    }

    /// What it is. In a form with a syntax error, that is a guess.
    pub fn kind(&self) -> WordKind {
        self.meaning.kind
    }

    /// Whether it declares its name, heads a macro-rule, or is the first of a variable.
    pub fn is_definition(&self) -> bool {
        self.occurrence < Occurrence::Uses
    }

    /// Whether a word of the same analysis names the same thing. A variable that is not declared belongs to its form.
    pub fn means_the_same(&self, other: &Word) -> bool {
        self.meaning == other.meaning
    }

    pub(super) fn is_declaration(&self) -> bool {
        self.occurrence == Occurrence::Declares
    }

    pub(super) fn is_operator(&self) -> bool {
        matches!(self.kind(), WordKind::Function | WordKind::Constructor)
    }
}
