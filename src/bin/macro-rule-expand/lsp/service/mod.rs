//! The worker's side: it analyses the `workspace`, and answers with one file for each kind of
//! question.

mod capabilities;
mod completion;
mod diagnostics;
mod format;
mod hidden_uses;
mod hover;
mod includers;
mod line_ends;
mod navigation;
mod outline;
mod overlay;
mod places;
mod quick_fixes;
mod rename;
mod shorten;
mod tokens;
mod uses;
mod verdicts;
mod workspace;

use std::io;
use std::sync::mpsc;

use lsp_server::{ErrorCode, Request, Response};
use lsp_types::request::{self, Request as Kind};

pub(super) use capabilities::capabilities;
pub(super) use quick_fixes::APPLY_EDIT;

use super::requests::{self, Answer, WorkerRequest};
use crate::arguments::Common;
use workspace::{Refusal, Workspace};

/// Answers the server's requests on standard input, until the server is gone or has had its
/// verdicts.
pub(super) fn serve(options: &Common) -> io::Result<()> {
    let (sender, inbox) = mpsc::channel();
    std::thread::spawn(move || {
        let mut input = io::stdin().lock();
        while requests::receive(&mut input).is_ok_and(|request| sender.send(request).is_ok()) {}
        // The server is gone, so no proof is worth finishing.
        std::process::exit(0);
    });
    let mut workspace = Workspace::new(options);
    let out = &mut io::stdout().lock();
    for request in inbox {
        match request {
            WorkerRequest::Client(client) => workspace.client = client,
            WorkerRequest::Buffer(uri, buffer) => workspace.set(uri, buffer),
            WorkerRequest::Forget => workspace.forget(),
            WorkerRequest::Diagnose => {
                requests::send(&diagnostics::of_all_buffers(&workspace), out)?
            }
            WorkerRequest::Answer(request) => requests::send(&answer(request, &workspace), out)?,
            WorkerRequest::Verify(uri, proofs) => {
                return verdicts::verify(&uri, &proofs, &workspace, &mut |progress| {
                    requests::send(&progress, out)
                });
            }
        }
    }
    Ok(())
}

fn answer(asked: Request, workspace: &Workspace<'_>) -> Answer {
    let question = Question { asked: &asked, workspace };
    let response = (question.to::<request::HoverRequest>(hover::hover))
        .or_else(|| question.to::<request::Completion>(completion::complete))
        .or_else(|| question.to::<request::GotoDefinition>(navigation::definition))
        .or_else(|| question.to::<request::References>(navigation::references))
        .or_else(|| question.to::<request::PrepareRenameRequest>(rename::prepare))
        .or_else(|| question.to::<request::Rename>(rename::rename))
        .or_else(|| question.to::<request::DocumentSymbolRequest>(outline::outline))
        .or_else(|| question.to::<request::SemanticTokensFullRequest>(tokens::tokens))
        .or_else(|| question.to::<request::Formatting>(format::format))
        .or_else(|| question.to::<request::CodeActionRequest>(quick_fixes::quick_fixes));
    let response = response.unwrap_or_else(|| {
        question.refuse(ErrorCode::MethodNotFound, format!("there is no method `{}`", asked.method))
    });
    Answer { response, warning: workspace.take_warning() }
}

struct Question<'q> {
    asked: &'q Request,
    workspace: &'q Workspace<'q>,
}

impl Question<'_> {
    /// The response of `handler`, or `None` if the request is of another kind than `R`.
    fn to<R: Kind>(
        &self,
        handler: impl FnOnce(&Workspace<'_>, R::Params) -> Result<R::Result, Refusal>,
    ) -> Option<Response> {
        if self.asked.method != R::METHOD {
            return None;
        }
        let parameters = match serde_json::from_value(self.asked.params.clone()) {
            Ok(parameters) => parameters,
            Err(error) => return Some(self.refuse(ErrorCode::InvalidParams, error.to_string())),
        };
        Some(match handler(self.workspace, parameters) {
            Ok(result) => Response::new_ok(self.asked.id.clone(), result),
            Err(Refusal(cause)) => self.refuse(ErrorCode::RequestFailed, cause),
        })
    }

    fn refuse(&self, code: ErrorCode, cause: String) -> Response {
        Response::new_err(self.asked.id.clone(), code as i32, cause)
    }
}
