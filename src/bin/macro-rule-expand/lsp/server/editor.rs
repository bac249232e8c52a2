//! The messages that the server sends to the editor unasked.

use std::io;

use lsp_server::{Notification, Request};
use lsp_types::notification::{
    DidChangeWatchedFiles, LogMessage, Notification as NotificationKind, ShowMessage,
};
use lsp_types::request::{ApplyWorkspaceEdit, RegisterCapability, Request as RequestKind};
use lsp_types::{
    ApplyWorkspaceEditParams, LogMessageParams, MessageType, Registration, RegistrationParams,
    ShowMessageParams, WorkspaceEdit,
};
use serde_json::json;

use crate::lsp::transport;

/// The usual names of the files that a specification includes.
const WATCHED_PATTERNS: [&str; 4] = ["**/*.mr", "**/*.rec", "**/*.ari", "**/*.smt2"];

pub(super) fn notify<N: NotificationKind>(parameters: N::Params) -> io::Result<()> {
    transport::send(Notification::new(N::METHOD.to_owned(), parameters))
}

pub(super) fn show(severity: MessageType, message: String) -> io::Result<()> {
    notify::<ShowMessage>(ShowMessageParams { typ: severity, message })
}

pub(super) fn log_error(message: String) -> io::Result<()> {
    notify::<LogMessage>(LogMessageParams { typ: MessageType::ERROR, message })
}

/// Numbers the server's requests. Nothing waits for their responses.
#[derive(Default)]
pub(super) struct EditorRequests {
    sent: u64,
}

impl EditorRequests {
    pub(super) fn watch_files(&mut self) -> io::Result<()> {
        let watchers = WATCHED_PATTERNS.map(|pattern| json!({ "globPattern": pattern }));
        let registration = Registration {
            id: "included-files".to_owned(),
            method: DidChangeWatchedFiles::METHOD.to_owned(),
            register_options: Some(json!({ "watchers": watchers })),
        };
        self.send::<RegisterCapability>(RegistrationParams { registrations: vec![registration] })
    }

    pub(super) fn apply(&mut self, edit: WorkspaceEdit) -> io::Result<()> {
        self.send::<ApplyWorkspaceEdit>(ApplyWorkspaceEditParams { label: None, edit })
    }

    fn send<R: RequestKind>(&mut self, parameters: R::Params) -> io::Result<()> {
        self.sent += 1;
        let id = format!("macro-rule-{}", self.sent);
        transport::send(Request::new(id.into(), R::METHOD.to_owned(), parameters))
    }
}
