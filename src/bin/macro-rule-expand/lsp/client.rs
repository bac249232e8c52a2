//! What the editor has said of itself in `initialize`.
//!
//! As LSP 3.17 asks, a capability that is missing counts as absent. So does one of the wrong type:
//! each is read by itself, so that no editor is turned away over one of them. The capabilities that
//! are not read here allow only what the server never sends, such as snippets, tags and links.

use std::path::PathBuf;

use lsp_types::{
    CompletionItemKind, MarkupKind, SemanticTokenModifier, SemanticTokenType, SymbolKind, Uri,
};
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use serde_json::Value;

use super::uri::path_of;

#[derive(Clone, Default, Serialize, Deserialize)]
pub(super) struct Client {
    /// The project's folders, in which references and rename look for files.
    pub(super) folders: Vec<PathBuf>,
    pub(super) hover: HoverFormat,
    pub(super) outline: OutlineShape,
    pub(super) quick_fixes: QuickFixDelivery,
    pub(super) symbol_kinds: ValueSet<SymbolKind>,
    pub(super) completion_kinds: ValueSet<CompletionItemKind>,
    pub(super) token_types: ValueSet<SemanticTokenType>,
    pub(super) token_modifiers: ValueSet<SemanticTokenModifier>,
    pub(super) prepares_rename: bool,
    pub(super) shows_related_information: bool,
    pub(super) reads_diagnostic_versions: bool,
    pub(super) watches_files: bool,
    pub(super) changes_folders: bool,
}

#[derive(Clone, Copy, Default, Serialize, Deserialize)]
pub(super) enum HoverFormat {
    #[default]
    PlainText,
    Markdown,
}

#[derive(Clone, Copy, Default, Serialize, Deserialize)]
pub(super) enum OutlineShape {
    #[default]
    Flat,
    Nested,
}

/// How the edit of a quick fix reaches the editor.
#[derive(Clone, Copy, Default, PartialEq, Serialize, Deserialize)]
pub(super) enum QuickFixDelivery {
    /// The editor takes an edit in neither way.
    #[default]
    Unsupported,
    /// The editor runs a command, and the server then asks it to apply the edit.
    Command,
    /// The code action holds the edit.
    Literal,
}

/// The values of an enumeration that the editor knows, if it has listed them.
#[derive(Clone, Default, Serialize, Deserialize)]
pub(super) enum ValueSet<T> {
    #[default]
    Unstated,
    Listed(Vec<T>),
}

impl Client {
    pub(super) fn from_initialize(parameters: &Value) -> Client {
        let document = &parameters["capabilities"]["textDocument"];
        let workspace = &parameters["capabilities"]["workspace"];
        let symbols = &document["documentSymbol"];
        let diagnostics = &document["publishDiagnostics"];
        let outline = if symbols["hierarchicalDocumentSymbolSupport"] == true {
            OutlineShape::Nested
        } else {
            OutlineShape::Flat
        };
        let quick_fixes = if document["codeAction"]["codeActionLiteralSupport"].is_object() {
            QuickFixDelivery::Literal
        } else if workspace["applyEdit"] == true {
            QuickFixDelivery::Command
        } else {
            QuickFixDelivery::Unsupported
        };
        // The formats come in the editor's order of preference.
        let hover = match elements(&document["hover"]["contentFormat"]).next() {
            Some(MarkupKind::Markdown) => HoverFormat::Markdown,
            Some(MarkupKind::PlainText) | None => HoverFormat::PlainText,
        };
        Client {
            folders: folders(parameters),
            hover,
            outline,
            quick_fixes,
            symbol_kinds: ValueSet::read(&symbols["symbolKind"]["valueSet"]),
            completion_kinds: ValueSet::read(
                &document["completion"]["completionItemKind"]["valueSet"],
            ),
            token_types: ValueSet::read(&document["semanticTokens"]["tokenTypes"]),
            token_modifiers: ValueSet::read(&document["semanticTokens"]["tokenModifiers"]),
            prepares_rename: document["rename"]["prepareSupport"] == true,
            shows_related_information: diagnostics["relatedInformation"] == true,
            reads_diagnostic_versions: diagnostics["versionSupport"] == true,
            watches_files: workspace["didChangeWatchedFiles"]["dynamicRegistration"] == true,
            changes_folders: workspace["workspaceFolders"] == true,
        }
    }
}

impl<T: DeserializeOwned + PartialEq> ValueSet<T> {
    fn read(list: &Value) -> ValueSet<T> {
        if list.is_array() {
            ValueSet::Listed(elements(list).collect())
        } else {
            ValueSet::Unstated
        }
    }

    /// Whether the editor has listed `value`, as it must for one that came late to the protocol.
    pub(super) fn lists(&self, value: &T) -> bool {
        matches!(self, ValueSet::Listed(values) if values.contains(value))
    }

    /// Whether the editor has listed `value`, or has given no list.
    pub(super) fn allows(&self, value: &T) -> bool {
        matches!(self, ValueSet::Unstated) || self.lists(value)
    }
}

/// The elements of `list` that are a `T`.
fn elements<T: DeserializeOwned>(list: &Value) -> impl Iterator<Item = T> {
    list.as_array().into_iter().flatten().filter_map(|element| T::deserialize(element).ok())
}

fn folders(parameters: &Value) -> Vec<PathBuf> {
    let listed = parameters["workspaceFolders"].as_array().into_iter().flatten();
    let uris = listed.map(|folder| &folder["uri"]).chain([&parameters["rootUri"]]);
    let mut paths = Vec::from_iter(uris.filter_map(|uri| path_of(&Uri::deserialize(uri).ok()?)));
    if paths.is_empty() {
        paths.extend(parameters["rootPath"].as_str().map(PathBuf::from));
    }
    paths
}
