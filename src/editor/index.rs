//! All the words of a specification, and where each meaning is declared or defined.

use std::ops::Range;

use rustc_hash::{FxHashMap, FxHashSet};

use super::forms;
use super::meanings::{FileMeanings, FormScope};
use super::words::{Meaning, Occurrence, Word, WordKind};
use crate::base::source::{Location, SourceFile, Span};
use crate::base::term::Symbol;
use crate::translate::read;
use crate::translate::syntax::comments;
use crate::translate::theory::Theory;

#[derive(Clone, Debug, Default)]
pub(super) struct WordIndex {
    pub(super) words: Vec<Word>,
    /// The indexes of the words that introduce each meaning. Declarations come first.
    definitions: FxHashMap<Meaning, Vec<usize>>,
    /// The forms that start in the line where another ends.
    second_in_line: FxHashSet<Span>,
    /// The index of each word that names a variable of a cited theorem, with that theorem.
    cited_variables: Vec<(usize, Symbol)>,
}

impl WordIndex {
    pub(super) fn new(theory: &Theory) -> WordIndex {
        let mut index = WordIndex::default();
        let files =
            || theory.sources().files().iter().filter(|file| read::other_language(file).is_none());
        let theorems = files().flat_map(|file| forms::theorems(file)).collect();
        for file in files() {
            index.add_file(file, theory, &theorems);
        }
        index.link_cited_variables();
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

    /// Adds the names of each form of `file`, and the comments between the tokens.
    fn add_file(&mut self, file: &SourceFile, theory: &Theory, theorems: &FxHashSet<Symbol>) {
        let meanings = FileMeanings::new(file, theory.signature(), theorems);
        let whole = theory.sources().locate(file.whole()).expect("a file is in its own map");
        let mut end_of_token = 0;
        forms::for_each(file, |tokens| {
            let span = tokens[0].span.to(tokens[tokens.len() - 1].span);
            if end_of_token > 0 && file.line(end_of_token) == file.line(file.bytes(span).start) {
                self.second_in_line.insert(span);
            }
            let mut scope = FormScope::new(span);
            for (index, token) in tokens.iter().enumerate() {
                let bytes = file.bytes(token.span);
                self.add_comments(file, &whole, end_of_token..bytes.start);
                end_of_token = bytes.end;
                let word = meanings.word(*token, &tokens[..index], &mut scope);
                if let Some((meaning, occurrence)) = word
                    && !bytes.is_empty()
                {
                    let location = whole.at(bytes);
                    let form = whole.at(file.bytes(span));
                    if let Some(theorem) = meanings.cited_theorem(*token) {
                        self.cited_variables.push((self.words.len(), theorem));
                    }
                    self.push(Word { location, form, meaning, occurrence });
                }
            }
        });
        self.add_comments(file, &whole, end_of_token..file.text.len());
    }

    /// Gives each of the `cited_variables` the meaning that its name has in its theorem.
    fn link_cited_variables(&mut self) {
        for (index, name) in std::mem::take(&mut self.cited_variables) {
            let theorem = Meaning { name, kind: WordKind::Theorem, scope: None };
            let Some(&first) = self.definitions.get(&theorem).and_then(|found| found.first())
            else {
                continue;
            };
            let form = self.words[first].form.span();
            let mut within =
                self.words[first..].iter().take_while(|word| form.contains(word.location.span()));
            let is_meant = |word: &&Word| {
                word.kind() == WordKind::Variable && word.name() == self.words[index].name()
            };
            if let Some(variable) = within.find(is_meant) {
                self.words[index].meaning = variable.meaning;
            }
        }
    }

    /// Adds the comments in `gap`. `whole` is the location of all of `file`.
    fn add_comments(&mut self, file: &SourceFile, whole: &Location, gap: Range<usize>) {
        for bytes in comments::within(&file.text, gap) {
            let location = whole.at(bytes);
            let meaning = Meaning { name: Symbol::new(""), kind: WordKind::Comment, scope: None };
            let form = location.clone();
            self.push(Word { location, form, meaning, occurrence: Occurrence::Uses });
        }
    }

    fn push(&mut self, mut word: Word) {
        // A variable that is not declared is defined by its first occurrence in its form.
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
