//! The worker's side: it analyses the `workspace`, and answers with one file for each kind of question.

mod completion;
mod diagnostics;
mod hover;
mod navigation;
mod places;
mod rename;
mod shorten;
mod structure;
mod verdicts;
mod workspace;

use std::io;
use std::sync::mpsc;

use lsp_server::{ErrorCode, Request, Response};
use lsp_types::request::{self, Request as Kind};
use lsp_types::{
    CodeActionProviderCapability, CompletionOptions, HoverProviderCapability, OneOf, RenameOptions,
    SemanticTokensFullOptions, SemanticTokensOptions, ServerCapabilities, TextDocumentSyncKind,
    TextDocumentSyncOptions,
};

use super::requests::{self, WorkerRequest};
use crate::arguments::Common;
use workspace::{Refusal, Workspace};

pub(super) fn capabilities() -> ServerCapabilities {
    let sync = TextDocumentSyncOptions {
        open_close: Some(true),
        change: Some(TextDocumentSyncKind::INCREMENTAL),
        save: Some(true.into()),
        ..Default::default()
    };
    let tokens = SemanticTokensOptions {
        legend: structure::legend(),
        full: Some(SemanticTokensFullOptions::Bool(true)),
        ..Default::default()
    };
    ServerCapabilities {
        text_document_sync: Some(sync.into()),
        hover_provider: Some(HoverProviderCapability::Simple(true)),
        completion_provider: Some(CompletionOptions::default()),
        definition_provider: Some(OneOf::Left(true)),
        references_provider: Some(OneOf::Left(true)),
        rename_provider: Some(OneOf::Right(RenameOptions {
            prepare_provider: Some(true),
            work_done_progress_options: Default::default(),
        })),
        document_symbol_provider: Some(OneOf::Left(true)),
        document_formatting_provider: Some(OneOf::Left(true)),
        code_action_provider: Some(CodeActionProviderCapability::Simple(true)),
        semantic_tokens_provider: Some(tokens.into()),
        ..ServerCapabilities::default()
    }
}

pub(super) fn serve(options: &Common) -> io::Result<()> {
    let (sender, inbox) = mpsc::channel();
    std::thread::spawn(move || {
        let mut input = io::stdin().lock();
        while requests::receive(&mut input).is_ok_and(|request| sender.send(request).is_ok()) {}
        // The server is gone, so no proof is worth finishing.
        std::process::exit(0);
    });
    let (mut workspace, out) = (Workspace::new(options), &mut io::stdout().lock());
    for request in inbox {
        match request {
            WorkerRequest::Folders(folders) => workspace.folders = folders,
            WorkerRequest::Buffer(uri, buffer) => workspace.set(uri, buffer),
            WorkerRequest::Forget => workspace.forget(),
            WorkerRequest::Diagnose => {
                requests::send(&diagnostics::of_all_buffers(&workspace), out)?
            }
            WorkerRequest::Answer(request) => requests::send(&answer(request, &workspace), out)?,
            WorkerRequest::Verify(uris) => {
                return uris.iter().try_for_each(|uri| {
                    verdicts::verify(uri, &workspace, &mut |findings| {
                        requests::send(&findings, out)
                    })
                });
            }
        }
    }
    Ok(())
}

fn answer(asked: Request, workspace: &Workspace<'_>) -> Response {
    let question = Question { asked: &asked, workspace };
    let response = (question.to::<request::HoverRequest>(hover::hover))
        .or_else(|| question.to::<request::Completion>(completion::complete))
        .or_else(|| question.to::<request::GotoDefinition>(navigation::definition))
        .or_else(|| question.to::<request::References>(navigation::references))
        .or_else(|| question.to::<request::PrepareRenameRequest>(rename::prepare))
        .or_else(|| question.to::<request::Rename>(rename::rename))
        .or_else(|| question.to::<request::DocumentSymbolRequest>(structure::outline))
        .or_else(|| question.to::<request::SemanticTokensFullRequest>(structure::tokens))
        .or_else(|| question.to::<request::Formatting>(structure::format))
        .or_else(|| question.to::<request::CodeActionRequest>(diagnostics::quick_fixes));
    response.unwrap_or_else(|| {
        question.refuse(ErrorCode::MethodNotFound, format!("there is no method `{}`", asked.method))
    })
}

struct Question<'q> {
    asked: &'q Request,
    workspace: &'q Workspace<'q>,
}

impl Question<'_> {
    /// Gives `None` for a request of another kind.
    fn to<R: Kind>(
        &self,
        handler: impl FnOnce(&Workspace<'_>, R::Params) -> Result<R::Result, Refusal>,
    ) -> Option<Response> {
        (self.asked.method == R::METHOD).then(|| {
            match serde_json::from_value(self.asked.params.clone())
                .map(|parameters| handler(self.workspace, parameters))
            {
                Ok(Ok(result)) => Response::new_ok(self.asked.id.clone(), result),
                Ok(Err(Refusal(cause))) => self.refuse(ErrorCode::RequestFailed, cause),
                Err(error) => self.refuse(ErrorCode::InvalidParams, error.to_string()),
            }
        })
    }

    fn refuse(&self, code: ErrorCode, cause: String) -> Response {
        Response::new_err(self.asked.id.clone(), code as i32, cause)
    }
}
