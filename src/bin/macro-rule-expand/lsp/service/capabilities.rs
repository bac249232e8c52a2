//! What the server offers, in the terms that this editor knows.

use lsp_types::{
    CodeActionKind, CodeActionOptions, CodeActionProviderCapability, CompletionOptions,
    ExecuteCommandOptions, HoverProviderCapability, OneOf, RenameOptions,
    SemanticTokensFullOptions, SemanticTokensOptions, ServerCapabilities, TextDocumentSyncKind,
    TextDocumentSyncOptions, WorkspaceFoldersServerCapabilities, WorkspaceServerCapabilities,
};

use super::quick_fixes::APPLY_EDIT;
use super::tokens;
use crate::lsp::client::{Client, QuickFixDelivery};

pub(in crate::lsp) fn capabilities(client: &Client) -> ServerCapabilities {
    let sync = TextDocumentSyncOptions {
        open_close: Some(true),
        change: Some(TextDocumentSyncKind::INCREMENTAL),
        save: Some(true.into()),
        ..Default::default()
    };
    let tokens = SemanticTokensOptions {
        legend: tokens::legend(client),
        full: Some(SemanticTokensFullOptions::Bool(true)),
        ..Default::default()
    };
    let commands = (client.quick_fixes == QuickFixDelivery::Command).then(|| {
        ExecuteCommandOptions { commands: vec![APPLY_EDIT.to_owned()], ..Default::default() }
    });
    ServerCapabilities {
        text_document_sync: Some(sync.into()),
        hover_provider: Some(HoverProviderCapability::Simple(true)),
        completion_provider: Some(CompletionOptions::default()),
        definition_provider: Some(OneOf::Left(true)),
        references_provider: Some(OneOf::Left(true)),
        rename_provider: Some(rename(client)),
        document_symbol_provider: Some(OneOf::Left(true)),
        document_formatting_provider: Some(OneOf::Left(true)),
        code_action_provider: code_actions(client),
        execute_command_provider: commands,
        semantic_tokens_provider: Some(tokens.into()),
        workspace: client.changes_folders.then(folder_changes),
        ..ServerCapabilities::default()
    }
}

/// The protocol allows `RenameOptions` only for an editor that has `prepareSupport`.
fn rename(client: &Client) -> OneOf<bool, RenameOptions> {
    if !client.prepares_rename {
        return OneOf::Left(true);
    }
    OneOf::Right(RenameOptions {
        prepare_provider: Some(true),
        work_done_progress_options: Default::default(),
    })
}

/// The protocol allows `CodeActionOptions` only for an editor that takes literals.
fn code_actions(client: &Client) -> Option<CodeActionProviderCapability> {
    match client.quick_fixes {
        QuickFixDelivery::Unsupported => None,
        QuickFixDelivery::Command => Some(CodeActionProviderCapability::Simple(true)),
        QuickFixDelivery::Literal => {
            Some(CodeActionProviderCapability::Options(CodeActionOptions {
                code_action_kinds: Some(vec![CodeActionKind::QUICKFIX]),
                ..Default::default()
            }))
        }
    }
}

fn folder_changes() -> WorkspaceServerCapabilities {
    let folders = WorkspaceFoldersServerCapabilities {
        supported: Some(true),
        change_notifications: Some(OneOf::Left(true)),
    };
    WorkspaceServerCapabilities { workspace_folders: Some(folders), file_operations: None }
}
