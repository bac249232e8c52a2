//! The names, keywords and comments of a specification, and which of them mean the same.

use bumpalo::Bump;
use rustc_hash::{FxHashMap, FxHashSet};

use super::roles::{Role, Roles};
use super::{Analysis, forms};
use crate::base::diagnostic::Problems;
use crate::base::source::{Location, SourceFile, Span};
use crate::base::term::Symbol;
use crate::translate::read;
use crate::translate::signature::{self, Signature};
use crate::translate::syntax::{self, Token, TokenKind, comments, keyword};
use crate::translate::theory::Theory;

/// A name, a keyword or a comment, where it is written.
#[derive(Clone, Debug)]
pub struct Word {
    location: Location,
    form: Location,
    meaning: Meaning,
    occurrence: Occurrence,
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

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
struct Meaning {
    name: Symbol,
    kind: WordKind,
    /// The stretch within which the name has this meaning, if that is not everywhere.
    scope: Option<Span>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Occurrence {
    Declares,
    /// It heads a macro-rule, or is the first of a variable.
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

#[derive(Clone, Debug, Default)]
pub(super) struct WordIndex {
    pub(super) words: Vec<Word>,
    /// Declarations come first.
    definitions: FxHashMap<Meaning, Vec<usize>>,
    /// The forms that start in the line where another ends.
    second_in_line: FxHashSet<Span>,
}

impl WordIndex {
    pub(super) fn new(theory: &Theory) -> WordIndex {
        let mut index = WordIndex::default();
        for file in
            theory.sources().files().iter().filter(|file| read::other_language(file).is_none())
        {
            let roles = Roles::of(
                &syntax::parse_module(file, &Bump::new(), &mut Problems::default()).module,
            );
            let whole = theory.sources().locate(file.whole()).expect("a file is in its own map");
            index.add(&FileReading { file, whole, roles, signature: theory.signature() });
        }
        for found in index.definitions.values_mut() {
            found.sort_by_key(|&word| index.words[word].occurrence);
        }
        index
    }

    pub(super) fn definitions(&self, word: &Word) -> impl Iterator<Item = &Word> {
        self.definitions.get(&word.meaning).into_iter().flatten().map(|&index| &self.words[index])
    }

    pub(super) fn definition(&self, word: &Word) -> Option<&Word> {
        self.definitions(word).next()
    }

    /// The comment above `word`, or else above its form. A comment above a line is about the first form there.
    pub(super) fn comment_above(&self, word: &Word) -> Option<String> {
        let is_second = self.second_in_line.contains(&word.form.span());
        [&word.location, &word.form]
            .into_iter()
            .filter(|place| !is_second || place.line() > word.form.line())
            .find_map(Location::comment_above)
    }

    fn add(&mut self, reading: &FileReading<'_>) {
        let file = reading.file;
        let mut end = 0;
        forms::for_each(file, |tokens| {
            let span = tokens[0].span.to(tokens[tokens.len() - 1].span);
            if end > 0 && file.line(end) == file.line(file.bytes(span).start) {
                self.second_in_line.insert(span);
            }
            let mut form = FormScope { span, parameters: FxHashSet::default() };
            for (index, token) in tokens.iter().enumerate() {
                let bytes = file.bytes(token.span);
                self.add_comments(reading, end..bytes.start);
                end = bytes.end;
                if let Some((meaning, occurrence)) =
                    reading.word(*token, &tokens[..index], &mut form)
                    && !bytes.is_empty()
                {
                    self.push(Word {
                        location: reading.whole.at(bytes),
                        form: reading.whole.at(file.bytes(span)),
                        meaning,
                        occurrence,
                    });
                }
            }
        });
        self.add_comments(reading, end..file.text.len());
    }

    fn add_comments(&mut self, reading: &FileReading<'_>, gap: std::ops::Range<usize>) {
        for bytes in comments::within(&reading.file.text, gap) {
            let location = reading.whole.at(bytes);
            let meaning = Meaning { name: Symbol::new(""), kind: WordKind::Comment, scope: None };
            self.push(Word {
                form: location.clone(),
                location,
                meaning,
                occurrence: Occurrence::Uses,
            });
        }
    }

    fn push(&mut self, mut word: Word) {
        let is_own_variable =
            word.kind() == WordKind::Variable && word.meaning.scope == Some(word.form.span());
        if is_own_variable && !self.definitions.contains_key(&word.meaning) {
            word.occurrence = Occurrence::Defines;
        }
        if word.is_definition() {
            self.definitions.entry(word.meaning).or_default().push(self.words.len());
        }
        self.words.push(word);
    }
}

struct FileReading<'r> {
    file: &'r SourceFile,
    whole: Location,
    roles: Roles,
    signature: &'r Signature,
}

struct FormScope {
    span: Span,
    parameters: FxHashSet<Symbol>,
}

impl FileReading<'_> {
    fn word(
        &self,
        token: Token,
        before: &[Token],
        form: &mut FormScope,
    ) -> Option<(Meaning, Occurrence)> {
        let (TokenKind::Name(name) | TokenKind::String(name)) = token.kind else { return None };
        let [everywhere, in_file, in_form] = [None, Some(self.file.whole()), Some(form.span)]
            .map(|scope| move |kind| Meaning { name, kind, scope });
        let Some(role) = self.roles.at(token.span).or_else(|| self.guess(token, name, before))
        else {
            return Some((everywhere(WordKind::Keyword), Occurrence::Uses));
        };
        let operator = self.signature.operators.get(&name);
        let is_constructor =
            operator.is_some_and(|operator| operator.role == signature::Role::Constructor);
        let as_operator =
            everywhere(if is_constructor { WordKind::Constructor } else { WordKind::Function });
        let meaning = match role {
            Role::Variable => in_file(WordKind::Variable),
            Role::Bare
                if self.roles.variables.contains(&name) || self.roles.wildcards.contains(&name) =>
            {
                in_file(WordKind::Variable)
            }
            Role::Bare if operator.is_none() && (name.is_digits() || name.is_negative_digits()) => {
                everywhere(WordKind::Numeral)
            }
            Role::Bare if operator.is_none() && !name.is_literal() => in_form(WordKind::Variable),
            Role::Bare | Role::Call | Role::Head | Role::Operator => as_operator,
            Role::Parameter => {
                form.parameters.insert(name);
                in_form(WordKind::SortVariable)
            }
            Role::SortTerm if form.parameters.contains(&name) => in_form(WordKind::SortVariable),
            Role::SortTerm | Role::SortVariable if self.roles.sort_variables.contains(&name) => {
                in_file(WordKind::SortVariable)
            }
            Role::SortTerm | Role::SortVariable | Role::Sort => everywhere(WordKind::Sort),
            Role::Theorem => everywhere(WordKind::Theorem),
            Role::Include => everywhere(WordKind::File),
        };
        let occurrence = match role {
            Role::Head => Occurrence::Defines,
            Role::Bare | Role::Call | Role::SortTerm | Role::Include => Occurrence::Uses,
            _ => Occurrence::Declares,
        };
        Some((meaning, occurrence))
    }

    /// For what the syntax tree does not have. Gives `None` for a keyword.
    fn guess(&self, token: Token, name: Symbol, before: &[Token]) -> Option<Role> {
        let word = name.as_str();
        let opens_list = before.last().is_some_and(|last| matches!(last.kind, TokenKind::Open(_)));
        let is_head = matches!(before, [_, first, _] if first.kind == TokenKind::Name(Symbol::new("macro-rule")));
        let is_keyword = Analysis::keywords().any(|keyword| keyword == word)
            || keyword::lisp_printed(word).is_some();
        let is_sort = || {
            self.signature.sorts.iter().any(|sort| sort.name == name)
                && !self.signature.operators.contains_key(&name)
        };
        match token.kind {
            TokenKind::String(_) => Some(Role::Include),
            _ if is_keyword && (opens_list || word == "else" || word.starts_with(':')) => None,
            _ if is_sort() => Some(Role::SortTerm),
            _ if opens_list && is_head => Some(Role::Head),
            _ if opens_list => Some(Role::Call),
            _ => Some(Role::Bare),
        }
    }
}
