//! A folder of files, and a client that has it as its project.

use std::path::PathBuf;

use serde_json::{Value, json};
use tempfile::TempDir;

use super::client::Client;
use super::{ask, fields};
use crate::support::{folder_with, read};

pub(super) struct Project {
    pub(super) client: Client,
    folder: TempDir,
}

impl Project {
    pub(super) fn with(files: &[(&str, &str)]) -> Project {
        let folder = folder_with(files);
        Project { client: Client::start(&uri_of(&folder), &[]), folder }
    }

    pub(super) fn path(&self, name: &str) -> PathBuf {
        self.folder.path().join(name)
    }

    pub(super) fn uri(&self, name: &str) -> String {
        format!("{}/{name}", uri_of(&self.folder))
    }

    pub(super) fn write(&self, name: &str, text: &str) {
        std::fs::write(self.path(name), text).unwrap();
    }

    pub(super) fn open(&mut self, name: &str) -> Vec<Value> {
        self.client.open(&self.uri(name), &read(self.path(name)))
    }

    /// Sends a notification that only names a file, such as `didSave`.
    pub(super) fn notify(&mut self, method: &str, name: &str) {
        let parameters = json!({ "textDocument": { "uri": self.uri(name) } });
        self.client.notify(&format!("textDocument/{method}"), parameters);
    }

    pub(super) fn rename(&mut self, name: &str, needle: &str) -> Value {
        let uri = self.uri(name);
        let text = read(self.path(name));
        ask(&mut self.client, "rename", (&uri, &text, needle), json!({ "newName": "renamed" }))
    }

    /// Waits, without asking anything, until the diagnostics of a file have these codes.
    pub(super) fn await_codes(&mut self, name: &str, codes: &[&str]) {
        let uri = self.uri(name);
        self.client.receive(|message| codes_for(&uri, message).is_some_and(|found| found == codes));
    }

    /// The codes that the server has sent last for a file, once it has caught up. Gives `None` if it has sent none.
    pub(super) fn news_of(&mut self, name: &str) -> Option<Vec<String>> {
        let uri = self.uri(name);
        let (sent, _) = self.client.exchange("$/nothing", Value::Null);
        let codes = sent.iter().rev().find_map(|message| codes_for(&uri, message))?;
        Some(codes.into_iter().map(String::from).collect())
    }
}

pub(super) fn uri_of(folder: &TempDir) -> String {
    format!("file://{}", folder.path().canonicalize().unwrap().display())
}

fn codes_for<'m>(uri: &str, message: &'m Value) -> Option<Vec<&'m str>> {
    let diagnostics = message["params"]["diagnostics"].as_array()?;
    (message["params"]["uri"] == uri).then(|| fields(diagnostics, "code"))
}
