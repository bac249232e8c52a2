//! What the server does on each notification from the editor.

use std::io;

use lsp_server::Notification;
use lsp_types::notification::{
    DidChangeTextDocument, DidChangeWatchedFiles, DidChangeWorkspaceFolders, DidCloseTextDocument,
    DidOpenTextDocument, DidSaveTextDocument, Initialized, Notification as _,
};
use lsp_types::{
    DidChangeTextDocumentParams, DidChangeWorkspaceFoldersParams, DidCloseTextDocumentParams,
    DidOpenTextDocumentParams, DidSaveTextDocumentParams, Uri,
};
use serde_json::from_value;

use super::{Phase, Server, editor};
use crate::lsp::buffer::Buffer;
use crate::lsp::uri::path_of;

impl Server {
    /// A notification can have no reply, so what is wrong with it goes to the editor's log.
    pub(super) fn notification(&mut self, notification: Notification) -> io::Result<()> {
        if self.phase != Phase::Serving {
            return Ok(());
        }
        let method = notification.method.clone();
        self.dispatch(notification)
            .or_else(|error| editor::log_error(format!("`{method}` is ignored: {error}")))
    }

    fn dispatch(&mut self, Notification { method, params }: Notification) -> io::Result<()> {
        match method.as_str() {
            Initialized::METHOD if self.workers.client().watches_files => {
                self.editor.watch_files()?
            }
            DidOpenTextDocument::METHOD => self.open(from_value(params)?),
            DidChangeTextDocument::METHOD => self.change(from_value(params)?)?,
            DidCloseTextDocument::METHOD => self.close(from_value(params)?),
            DidSaveTextDocument::METHOD => self.save(from_value(params)?)?,
            DidChangeWatchedFiles::METHOD => self.reread_disk(),
            DidChangeWorkspaceFolders::METHOD => self.change_folders(from_value(params)?),
            _ => {}
        }
        Ok(())
    }

    fn open(&mut self, opened: DidOpenTextDocumentParams) {
        let document = opened.text_document;
        let buffer = Buffer { version: document.version, text: document.text };
        self.set_buffer(document.uri, Some(buffer));
    }

    fn change(&mut self, changed: DidChangeTextDocumentParams) -> io::Result<()> {
        let document = changed.text_document;
        let mut buffer = self.workers.take(&document.uri).ok_or_else(not_open)?;
        buffer.version = document.version;
        for change in changed.content_changes {
            buffer.change(change);
        }
        self.set_buffer(document.uri, Some(buffer));
        Ok(())
    }

    fn close(&mut self, closed: DidCloseTextDocumentParams) {
        self.verification.forget_proofs(&closed.text_document.uri);
        self.set_buffer(closed.text_document.uri, None);
    }

    fn save(&mut self, saved: DidSaveTextDocumentParams) -> io::Result<()> {
        let root = saved.text_document.uri;
        // The verdicts will be about the text as it is now, so its fingerprint must be fresh.
        self.reread_disk();
        self.diagnose()?;
        let fingerprint = self.inputs.get(&root).ok_or_else(not_open)?.fingerprint;
        self.published.clear_verdicts(&root);
        self.verification.schedule(root, fingerprint);
        Ok(())
    }

    fn change_folders(
        &mut self,
        DidChangeWorkspaceFoldersParams { event }: DidChangeWorkspaceFoldersParams,
    ) {
        let removed =
            Vec::from_iter(event.removed.iter().filter_map(|folder| path_of(&folder.uri)));
        let mut client = self.workers.client().clone();
        client.folders.retain(|folder| !removed.contains(folder));
        client.folders.extend(event.added.iter().filter_map(|folder| path_of(&folder.uri)));
        self.workers.set_client(client);
    }

    fn set_buffer(&mut self, uri: Uri, buffer: Option<Buffer>) {
        self.published.touch(uri.clone());
        self.workers.set(uri, buffer);
        self.needs_diagnosis = true;
    }
}

fn not_open() -> io::Error {
    io::Error::other("the file is not open")
}
