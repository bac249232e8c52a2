//! The outline of a file: its sorts with their constructors, its functions and its theorems.

use lsp_types::{
    DocumentSymbol, DocumentSymbolParams, DocumentSymbolResponse, Location, SymbolInformation,
    SymbolKind, Uri,
};
use macro_rule::{Word, WordKind};

use super::places::Places;
use super::workspace::{Refusal, Workspace, form_keyword, words_in};
use crate::lsp::client::{Client, OutlineShape};

pub(super) fn outline(
    workspace: &Workspace<'_>,
    asked: DocumentSymbolParams,
) -> Result<Option<DocumentSymbolResponse>, Refusal> {
    let uri = asked.text_document.uri;
    let analysis = workspace.analysis(&uri)?;
    let mut places = Places::new(workspace);
    let mut symbols = Vec::<DocumentSymbol>::new();
    for word in words_in(&analysis, &uri).filter(|word| word.is_definition()) {
        let Some(kind) = kind_of(word, &workspace.client) else { continue };
        let symbol = symbol(word, kind, &mut places);
        match symbols.last_mut() {
            Some(sort) if sort.kind == SymbolKind::ENUM && sort.range == symbol.range => {
                let constructor = DocumentSymbol { range: symbol.selection_range, ..symbol };
                sort.children.get_or_insert_default().push(constructor);
            }
            _ => symbols.push(symbol),
        }
    }
    Ok(Some(match workspace.client.outline {
        OutlineShape::Nested => symbols.into(),
        OutlineShape::Flat => flattened(&symbols, &uri).into(),
    }))
}

/// All these kinds but `ENUM_MEMBER` are from the first version of the protocol, which every editor
/// knows.
fn kind_of(word: &Word, client: &Client) -> Option<SymbolKind> {
    match word.kind() {
        WordKind::Function => Some(SymbolKind::FUNCTION),
        WordKind::Constructor if client.symbol_kinds.lists(&SymbolKind::ENUM_MEMBER) => {
            Some(SymbolKind::ENUM_MEMBER)
        }
        WordKind::Constructor => Some(SymbolKind::CONSTRUCTOR),
        WordKind::Sort => Some(SymbolKind::ENUM),
        WordKind::Theorem => Some(SymbolKind::PROPERTY),
        _ => None,
    }
}

#[expect(deprecated, reason = "the field `deprecated` must be given")]
fn symbol(word: &Word, kind: SymbolKind, places: &mut Places<'_>) -> DocumentSymbol {
    DocumentSymbol {
        name: word.name().to_string(),
        detail: form_keyword(word).map(String::from),
        kind,
        range: places.range(word.form()),
        selection_range: places.range(word.location()),
        children: None,
        tags: None,
        deprecated: None,
    }
}

#[expect(deprecated, reason = "the field `deprecated` must be given")]
fn flattened(symbols: &[DocumentSymbol], uri: &Uri) -> Vec<SymbolInformation> {
    let entry = |symbol: &DocumentSymbol, parent: Option<&DocumentSymbol>| SymbolInformation {
        name: symbol.name.clone(),
        kind: symbol.kind,
        location: Location::new(uri.clone(), symbol.range),
        container_name: parent.map(|parent| parent.name.clone()),
        tags: None,
        deprecated: None,
    };
    let mut entries = Vec::new();
    for symbol in symbols {
        entries.push(entry(symbol, None));
        entries.extend(symbol.children.iter().flatten().map(|child| entry(child, Some(symbol))));
    }
    entries
}
