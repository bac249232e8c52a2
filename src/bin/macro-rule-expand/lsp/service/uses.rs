//! All the words that mean the same as one word, also in the files that include its file.

use std::path::{Path, PathBuf};
use std::rc::Rc;

use indexmap::{IndexMap, IndexSet};
use lsp_types::Uri;
use macro_rule::{Analysis, Word, WordKind};

use super::includers::{Gap, Includers, read_whole};
use super::places;
use super::workspace::{Cursor, Workspace, form_keyword};
use crate::lsp::uri::path_of;

pub(super) struct Uses {
    /// The files that have one of the words, or include one that has.
    pub(super) roots: IndexMap<Uri, Rc<Analysis>>,
    /// The other files that were searched.
    pub(super) unrelated: IndexMap<Uri, Rc<Analysis>>,
    /// If there is a gap, some words may be missing.
    pub(super) gaps: Vec<Gap>,
    words: IndexMap<WordKey, Word>,
}

/// Identifies a word across analyses.
#[derive(PartialEq, Eq, Hash)]
struct WordKey {
    file: String,
    offset: usize,
}

/// Whether other files can use the name of `word`.
pub(super) fn is_global(word: &Word) -> bool {
    matches!(
        word.kind(),
        WordKind::Function | WordKind::Constructor | WordKind::Sort | WordKind::Theorem
    )
}

fn is_in_theorem(word: &Word) -> bool {
    form_keyword(word).is_some_and(|keyword| keyword.eq_ignore_ascii_case("theorem"))
}

impl Uses {
    pub(super) fn of(word: &Word, cursor: &Cursor, workspace: &Workspace<'_>) -> Uses {
        let mut uses = Uses {
            roots: IndexMap::new(),
            unrelated: IndexMap::new(),
            gaps: Vec::new(),
            words: [(key(word), word.clone())].into(),
        };
        uses.join(&cursor.uri, &cursor.analysis);
        // A step of a proof in another file may name a variable of a theorem.
        if is_global(word) || (word.kind() == WordKind::Variable && uses.words().any(is_in_theorem))
        {
            uses.join_includers(workspace);
            uses.note_unread_includes(workspace);
        }
        uses
    }

    pub(super) fn words(&self) -> impl Iterator<Item = &Word> {
        self.words.values()
    }

    pub(super) fn has(&self, word: &Word) -> bool {
        word.name() == self.words[0].name() && self.words.contains_key(&key(word))
    }

    /// The files on the disk that have one of the words.
    pub(super) fn paths(&self) -> IndexSet<PathBuf> {
        self.words().filter_map(|word| path_of(&places::uri(word.location())?)).collect()
    }

    fn join_includers(&mut self, workspace: &Workspace<'_>) {
        let folders =
            self.paths().iter().filter_map(|path| path.parent().map(Path::to_owned)).collect();
        let Includers { files, gaps } = Includers::find(&folders, workspace);
        self.gaps = gaps;
        let mut others = IndexMap::new();
        for uri in files.into_iter().filter(|uri| !self.roots.contains_key(uri)) {
            // A file that has vanished since the search uses no name.
            if let Ok(analysis) = workspace.analysis(&uri) {
                others.insert(uri, analysis);
            }
        }
        // A file may share the name only with one that has yet to be joined.
        loop {
            let before = others.len();
            others.retain(|uri, analysis| !self.join(uri, analysis));
            if others.len() == before {
                break;
            }
        }
        self.unrelated = others;
    }

    /// An included file can have any name and lie anywhere, so the search may not have met it.
    fn note_unread_includes(&mut self, workspace: &Workspace<'_>) {
        let words = self.roots.values().flat_map(|analysis| analysis.words());
        let paths = IndexSet::<_>::from_iter(words.filter_map(included_path));
        let present = paths.iter().filter(|path| path.is_file());
        self.gaps.extend(present.filter_map(|path| read_whole(path, &workspace.overlay).err()));
    }

    /// Gives whether `analysis` has one of the words.
    fn join(&mut self, root: &Uri, analysis: &Rc<Analysis>) -> bool {
        let Some(shared) = analysis.words().iter().find(|word| self.has(word)) else {
            return false;
        };
        let same = analysis.words().iter().filter(|word| word.means_the_same(shared));
        self.words.extend(same.map(|word| (key(word), word.clone())));
        self.roots.insert(root.clone(), Rc::clone(analysis));
        true
    }
}

/// The path that `word` names, if it is the file of an `include`.
pub(super) fn included_path(word: &Word) -> Option<PathBuf> {
    if word.kind() != WordKind::File || !word.location().text().starts_with('"') {
        return None;
    }
    let including = path_of(&places::uri(word.location())?)?;
    Some(including.with_file_name(word.name().as_str()))
}

fn key(word: &Word) -> WordKey {
    WordKey { file: word.location().file().to_owned(), offset: word.location().bytes().start }
}
