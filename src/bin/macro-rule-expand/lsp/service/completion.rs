//! Completion: the variables of the form, then the names of the specification, then the keywords.

use lsp_types::{
    CompletionItem, CompletionItemKind, CompletionParams, CompletionResponse, Documentation,
    TextEdit,
};
use macro_rule::{Analysis, Word, WordKind};
use rustc_hash::FxHashSet;

use super::places::Lines;
use super::shorten::shortened;
use super::workspace::{Refusal, Workspace};

/// Offers the names that may stand at the cursor. A declaration of sorts gets only sorts and
/// attributes, and only a proof gets theorems.
pub(super) fn complete(
    workspace: &Workspace<'_>,
    asked: CompletionParams,
) -> Result<Option<CompletionResponse>, Refusal> {
    let cursor = workspace.cursor(asked.text_document_position)?;
    let analysis = &cursor.analysis;
    let typed = cursor.word().filter(|word| word.location().bytes().start < cursor.offset);
    if typed.is_some_and(|word| matches!(word.kind(), WordKind::Comment | WordKind::File)) {
        return Ok(None);
    }
    // An editor's own idea of a word would stop at the `-` in `merge-so`.
    let start = typed.map_or(cursor.offset, |word| word.location().bytes().start);
    let lines = Lines::new(cursor.source.text(), workspace.mark_width(&cursor.uri));
    let range = lines.range(start..cursor.offset);
    let item = |label: String, kind| CompletionItem {
        text_edit: Some(TextEdit::new(range, label.clone()).into()),
        label,
        kind: workspace.client.completion_kinds.allows(&kind).then_some(kind),
        ..CompletionItem::default()
    };

    let keyword = cursor
        .form()
        .next()
        .filter(|first| first.location().bytes().end < cursor.offset)
        .map(|first| first.name().as_str());
    let wants_sorts = matches!(keyword, Some("function" | "sort" | "subsort"));
    if keyword == Some("include") {
        return Ok(None);
    }
    let is_in_proof = cursor.form().any(|word| {
        word.name().as_str() == ":proof" && word.location().bytes().end < cursor.offset
    });
    let variables = cursor.form().filter(|word| word.kind() == WordKind::Variable);
    let others = analysis.words().iter().filter(|word| word.kind() != WordKind::Variable);
    let mut seen = FxHashSet::default();
    let mut items = Vec::new();
    for word in variables.chain(others) {
        let is_wanted = match word.kind() {
            WordKind::Sort => true,
            WordKind::Theorem => is_in_proof,
            _ => !wants_sorts,
        };
        let is_being_typed = typed.is_some_and(|typed| std::ptr::eq(typed, word));
        if !is_wanted || is_being_typed || !seen.insert((word.name(), word.kind())) {
            continue;
        }
        let Some(kind) = kind_of(word) else { continue };
        let detail = match word.kind() {
            WordKind::Variable => None,
            _ => analysis.declaration(word).map(shortened),
        };
        let documentation = analysis.comment(word).map(Documentation::String);
        items.push(CompletionItem { detail, documentation, ..item(word.name().to_string(), kind) });
    }
    for keyword in Analysis::keywords() {
        if !wants_sorts || keyword.starts_with(':') {
            items.push(item(keyword.to_owned(), CompletionItemKind::KEYWORD));
        }
    }
    Ok(Some(items.into()))
}

fn kind_of(word: &Word) -> Option<CompletionItemKind> {
    match word.kind() {
        WordKind::Function => Some(CompletionItemKind::FUNCTION),
        WordKind::Constructor => Some(CompletionItemKind::CONSTRUCTOR),
        WordKind::Variable => Some(CompletionItemKind::VARIABLE),
        WordKind::Sort => Some(CompletionItemKind::ENUM),
        WordKind::Theorem => Some(CompletionItemKind::PROPERTY),
        _ => None,
    }
}
