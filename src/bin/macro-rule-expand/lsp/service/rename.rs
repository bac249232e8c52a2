//! Rename. It is tried on a copy first, and refused if any name would then mean something else.

use indexmap::IndexMap;
use lsp_types::{
    PrepareRenameResponse, RenameParams, TextDocumentPositionParams, TextEdit, Uri, WorkspaceEdit,
};
use macro_rule::{Analysis, Diagnostic, Location, Symbol, Word, WordKind};

use super::hidden_uses;
use super::overlay::source_of;
use super::places::{self, Places};
use super::uses::Uses;
use super::workspace::{Cursor, Refusal, Workspace};

type PlacesByFile<'u> = IndexMap<Uri, Vec<&'u Location>>;

pub(super) fn prepare(
    workspace: &Workspace<'_>,
    asked: TextDocumentPositionParams,
) -> Result<Option<PrepareRenameResponse>, Refusal> {
    let cursor = workspace.cursor(asked)?;
    let range = Places::new(workspace).range(renamable(&cursor)?.location());
    Ok(Some(PrepareRenameResponse::Range(range)))
}

/// The edits that give a new name to the word at the cursor and to all its uses.
pub(super) fn rename(
    workspace: &Workspace<'_>,
    asked: RenameParams,
) -> Result<Option<WorkspaceEdit>, Refusal> {
    workspace.forget();
    let cursor = workspace.cursor(asked.text_document_position)?;
    let word = renamable(&cursor)?;
    let new_name = asked.new_name.trim();
    let Ok(symbol) = new_name.parse::<Symbol>();
    if new_name.is_empty() || (!new_name.starts_with('|') && symbol.to_string().starts_with('|')) {
        return Err(Refusal(format!(
            "`{new_name}` is not one name; to make it one, write `{symbol}`"
        )));
    }
    let uses = Uses::of(word, &cursor, workspace);
    hidden_uses::refuse_if_any(word, &uses, &workspace.overlay)?;
    let by_file = places_by_file(word, &uses)?;
    let written = symbol.to_string();
    rehearse(word, &written, &uses, &by_file, workspace)?;

    let mut places = Places::new(workspace);
    let edits = by_file.into_iter().map(|(uri, found)| {
        let edits = found.iter().map(|place| TextEdit::new(places.range(place), written.clone()));
        (uri, edits.collect())
    });
    Ok(Some(WorkspaceEdit::new(edits.collect())))
}

/// The places of the `uses` of `word`, in order within each file.
fn places_by_file<'u>(word: &Word, uses: &'u Uses) -> Result<PlacesByFile<'u>, Refusal> {
    let mut by_file = PlacesByFile::new();
    for place in uses.words().map(Word::location) {
        let uri = places::uri(place).ok_or_else(|| is_bundled(word))?;
        by_file.entry(uri).or_default().push(place);
    }
    for places in by_file.values_mut() {
        places.sort_by_key(|place| place.bytes().start);
    }
    Ok(by_file)
}

/// Renames `word` in a copy of the files, analyses them again, and refuses if anything else has
/// changed.
fn rehearse(
    word: &Word,
    written: &str,
    uses: &Uses,
    by_file: &PlacesByFile<'_>,
    workspace: &Workspace<'_>,
) -> Result<(), Refusal> {
    let mut overlay = workspace.overlay.clone();
    let mut texts = IndexMap::new();
    for (uri, places) in by_file {
        let text = replaced(places, written);
        overlay.set(uri, Some(&text));
        texts.insert(uri, text);
    }
    for (root, before) in &uses.roots {
        let source = match texts.get(root) {
            Some(text) => source_of(root, text),
            None => workspace.source(root)?,
        };
        let after = workspace.analyse(source, overlay.clone());
        if let Err(cause) = compare(before, &after, |word| uses.has(word)) {
            return Err(Refusal(format!("`{}` cannot become `{written}`: {cause}", word.name())));
        }
    }
    Ok(())
}

/// The word at the cursor, if it is a name that the user's own `.mr` files define.
fn renamable(cursor: &Cursor) -> Result<&Word, Refusal> {
    let has_name = |word: &&Word| {
        !matches!(
            word.kind(),
            WordKind::Keyword | WordKind::Comment | WordKind::Numeral | WordKind::File
        )
    };
    let word = cursor
        .word()
        .filter(has_name)
        .ok_or_else(|| Refusal("there is no name here".to_owned()))?;
    if ["true", "false", "Bool"].contains(&word.name().as_str()) {
        return Err(Refusal(format!("`{}` is built in", word.name())));
    }
    let Some(place) = cursor.analysis.definition(word) else { return Ok(word) };
    if places::uri(&place).is_none() {
        return Err(is_bundled(word));
    }
    // A file in REC, TIP or ARI has no words.
    let mut words = cursor.analysis.words().iter();
    if !words.any(|other| other.location().file() == place.file()) {
        return Err(Refusal(format!("`{}` comes from a file in another language", word.name())));
    }
    Ok(word)
}

fn is_bundled(word: &Word) -> Refusal {
    Refusal(format!("`{}` belongs to the bundled library", word.name()))
}

/// The text of a file with `name` at each of `places`, which are all in that file, in order.
fn replaced(places: &[&Location], name: &str) -> String {
    let text = places[0].source_text();
    let mut result = String::new();
    let mut end = 0;
    for bytes in places.iter().map(|place| place.bytes()) {
        result.extend([&text[end..bytes.start], name]);
        end = bytes.end;
    }
    result + &text[end..]
}

/// Says what is wrong, unless the analyses differ only in the name of the renamed words. There must
/// be no new error, each word must keep its kind, and the renamed words must mean the same as each
/// other and as no other word.
fn compare(
    before: &Analysis,
    after: &Analysis,
    is_renamed: impl Fn(&Word) -> bool,
) -> Result<(), String> {
    let errors = |analysis: &Analysis| {
        Vec::from_iter(analysis.diagnostics().iter().filter(|found| found.is_error()).cloned())
    };
    let old_errors = errors(before);
    let new_errors = errors(after);
    if new_errors.len() > old_errors.len() {
        let is_new =
            |error: &&Diagnostic| old_errors.iter().all(|old| old.message() != error.message());
        return Err(new_errors.iter().find(is_new).unwrap_or(&new_errors[0]).message().to_owned());
    }
    let mut pairs = before.words().iter().zip(after.words());
    let first = pairs.clone().find(|(old, _)| is_renamed(old)).map(|(_, new)| new);
    let is_changed = |(old, new): &(&Word, &Word)| {
        let expected = if is_renamed(old) { first.map(Word::name) } else { Some(old.name()) };
        old.kind() != new.kind()
            || Some(new.name()) != expected
            || is_renamed(old) != first.is_some_and(|first| first.means_the_same(new))
    };
    match pairs.find(is_changed) {
        None if before.words().len() == after.words().len() => Ok(()),
        None => Err("the files would be read differently".to_owned()),
        Some((old, _)) => Err(format!(
            "that would change the meaning of `{}` in line {}",
            old.name(),
            old.location().line()
        )),
    }
}
