//! Definition and references, also in the files that include this one.

use std::path::Path;
use std::rc::Rc;

use indexmap::{IndexMap, IndexSet};
use lsp_types::{
    GotoDefinitionParams, GotoDefinitionResponse, Location, Range, ReferenceParams, Uri,
};
use macro_rule::{Analysis, Files, Word, WordKind};
use walkdir::WalkDir;

use super::places::Places;
use super::workspace::{Cursor, Refusal, Workspace};
use crate::lsp::uri::{identity, path_of, uri_of};

/// The search of a folder ends after so many entries, in case it is a whole home.
const MOST_ENTRIES: usize = 50_000;

/// All that means the same as one word.
pub(super) struct Uses {
    /// The files that have to do with it, each analysed with what it includes.
    pub(super) roots: IndexMap<Uri, Rc<Analysis>>,
    words: IndexMap<(String, usize), Word>,
}

impl Uses {
    pub(super) fn of(word: &Word, cursor: &Cursor, workspace: &Workspace<'_>) -> Uses {
        let mut uses = Uses { roots: IndexMap::new(), words: [(key(word), word.clone())].into() };
        uses.join(&cursor.uri, &cursor.analysis);
        if matches!(
            word.kind(),
            WordKind::Function | WordKind::Constructor | WordKind::Sort | WordKind::Theorem
        ) {
            let mut others = Vec::from_iter(
                includers(&cursor.uri, workspace)
                    .into_iter()
                    .filter_map(|uri| Some((workspace.analysis(&uri).ok()?, uri))),
            );
            // A file may share the name only with one that has yet to be joined.
            while others.extract_if(.., |(analysis, uri)| uses.join(uri, analysis)).count() > 0 {}
        }
        uses
    }

    pub(super) fn words(&self) -> impl Iterator<Item = &Word> {
        self.words.values()
    }

    pub(super) fn has(&self, word: &Word) -> bool {
        word.name() == self.words[0].name() && self.words.contains_key(&key(word))
    }

    /// Gives whether `analysis` has one of the words.
    fn join(&mut self, root: &Uri, analysis: &Rc<Analysis>) -> bool {
        let Some(shared) = analysis.words().iter().find(|word| self.has(word)) else {
            return false;
        };
        self.words.extend(
            analysis
                .words()
                .iter()
                .filter(|word| word.means_the_same(shared))
                .map(|word| (key(word), word.clone())),
        );
        self.roots.insert(root.clone(), Rc::clone(analysis));
        true
    }
}

fn key(word: &Word) -> (String, usize) {
    (word.location().file().to_owned(), word.location().bytes().start)
}

/// The buffers, and the files that may include another, in the editor's folders and beside `uri`.
fn includers(uri: &Uri, workspace: &Workspace<'_>) -> IndexSet<Uri> {
    let beside = path_of(uri).and_then(|path| Some(WalkDir::new(path.parent()?).max_depth(1)));
    let walks = workspace
        .folders
        .iter()
        .map(WalkDir::new)
        .chain(beside)
        .map(|walk| walk.sort_by_file_name().into_iter());
    let entries = walks.flat_map(|walk| {
        walk.filter_entry(|entry| {
            entry.depth() == 0 || !entry.file_name().to_string_lossy().starts_with('.')
        })
        .take(MOST_ENTRIES)
    });
    let open: IndexSet<_> =
        workspace.buffers.keys().filter_map(|uri| Some(identity(&path_of(uri)?))).collect();
    let may_include =
        |path: &Path| workspace.overlay.read(path).is_ok_and(|source| source.text().contains('"'));
    let paths = entries
        .flatten()
        .filter(|entry| entry.path().extension().is_some_and(|ending| ending == "mr"))
        .map(|entry| identity(entry.path()));
    let closed = paths
        .filter(|path| !open.contains(path) && may_include(path))
        .filter_map(|path| uri_of(&path));
    workspace.buffers.keys().cloned().chain(closed).filter(|other| other != uri).collect()
}

/// The bundled library is in no file, so its names have none.
pub(super) fn definition(
    workspace: &Workspace<'_>,
    asked: GotoDefinitionParams,
) -> Result<Option<GotoDefinitionResponse>, Refusal> {
    let cursor = workspace.cursor(asked.text_document_position_params)?;
    let Some(word) = cursor.word() else { return Ok(None) };
    if word.kind() == WordKind::File {
        let path = path_of(&cursor.uri).map(|path| path.with_file_name(word.name().as_str()));
        let included = path
            .filter(|_| word.location().text().starts_with('"'))
            .and_then(|path| uri_of(&identity(&path)));
        return Ok(included.map(|uri| Location::new(uri, Range::default()).into()));
    }
    let elsewhere = || {
        Uses::of(word, &cursor, workspace)
            .words()
            .find(|word| word.is_definition())
            .map(|word| word.location().clone())
    };
    Ok(cursor
        .analysis
        .definition(word)
        .or_else(elsewhere)
        .and_then(|place| Places::default().location(&place))
        .map(Into::into))
}

pub(super) fn references(
    workspace: &Workspace<'_>,
    asked: ReferenceParams,
) -> Result<Option<Vec<Location>>, Refusal> {
    workspace.forget();
    let (cursor, mut places) = (workspace.cursor(asked.text_document_position)?, Places::default());
    Ok(cursor
        .word()
        .filter(|word| !matches!(word.kind(), WordKind::Keyword | WordKind::Comment))
        .map(|word| {
            let uses = Uses::of(word, &cursor, workspace);
            let wanted = uses
                .words()
                .filter(|word| asked.context.include_declaration || !word.is_definition());
            let mut found =
                Vec::from_iter(wanted.filter_map(|word| places.location(word.location())));
            found.sort_by(|a, b| (&a.uri, a.range.start).cmp(&(&b.uri, b.range.start)));
            found
        }))
}
