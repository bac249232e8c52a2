//! An editor's side of the protocol, for the tests and the benchmark.

use std::io::{BufRead, BufReader, Read, Write};
use std::process::{Child, ChildStdout, Command, Stdio};

use serde_json::{Value, json};

pub(crate) struct Client {
    pub(crate) server: Child,
    replies: BufReader<ChildStdout>,
    version: i32,
}

impl Client {
    /// Starts a server for an editor that takes all that the server can send.
    pub(crate) fn start(root: &str, options: &[&str]) -> Client {
        let document = json!({
            "hover": { "contentFormat": ["markdown"] },
            "documentSymbol": { "hierarchicalDocumentSymbolSupport": true },
            "codeAction": { "codeActionLiteralSupport": { "codeActionKind": { "valueSet": ["quickfix"] } } },
            "publishDiagnostics": { "relatedInformation": true, "versionSupport": true },
        });
        let mut client = Client::spawn(options);
        client.initialize(json!({ "rootUri": root, "capabilities": { "textDocument": document } }));
        client
    }

    pub(crate) fn spawn(options: &[&str]) -> Client {
        let mut command = Command::new(env!("CARGO_BIN_EXE_macro-rule-expand"));
        command.arg("lsp").args(options).stdin(Stdio::piped()).stdout(Stdio::piped());
        let mut server = command.spawn().unwrap();
        Client { replies: BufReader::new(server.stdout.take().unwrap()), server, version: 0 }
    }

    /// Gives the server's capabilities.
    pub(crate) fn initialize(&mut self, parameters: Value) -> Value {
        let offered = self.request("initialize", parameters)["result"]["capabilities"].take();
        assert!(offered.is_object());
        self.notify("initialized", json!({}));
        offered
    }

    pub(crate) fn write(&mut self, bytes: &[u8]) {
        self.server.stdin.as_mut().unwrap().write_all(bytes).unwrap();
    }

    pub(crate) fn send(&mut self, body: &str) {
        self.write(format!("Content-Length: {}\r\n\r\n{body}", body.len()).as_bytes());
    }

    /// Passes over the messages before the one that `is_wanted`.
    pub(crate) fn receive(&mut self, is_wanted: impl Fn(&Value) -> bool) -> Value {
        loop {
            let mut header = String::new();
            // The header is one line, and an empty one follows it.
            self.replies.read_line(&mut header).unwrap();
            self.replies.read_line(&mut header).unwrap();
            let length = header.trim().strip_prefix("Content-Length: ");
            let mut body = vec![0; length.expect("the server has ended").parse().unwrap()];
            self.replies.read_exact(&mut body).unwrap();
            let message = serde_json::from_slice(&body).unwrap();
            if is_wanted(&message) {
                return message;
            }
        }
    }

    pub(crate) fn notify(&mut self, method: &str, parameters: Value) {
        self.send(&json!({ "jsonrpc": "2.0", "method": method, "params": parameters }).to_string());
    }

    pub(crate) fn request(&mut self, method: &str, parameters: Value) -> Value {
        let (_, response) = self.exchange(method, parameters);
        response
    }

    /// Gives the messages that come before the response, and the response.
    pub(crate) fn exchange(&mut self, method: &str, parameters: Value) -> (Vec<Value>, Value) {
        self.send(
            &json!({ "jsonrpc": "2.0", "id": 1, "method": method, "params": parameters })
                .to_string(),
        );
        let mut before = Vec::new();
        loop {
            let message = self.receive(|_| true);
            if message["id"] == 1 {
                return (before, message);
            }
            before.push(message);
        }
    }

    /// Gives its diagnostics.
    pub(crate) fn open(&mut self, uri: &str, text: &str) -> Vec<Value> {
        self.notify_open(uri, text);
        self.diagnostics(uri)
    }

    pub(crate) fn notify_open(&mut self, uri: &str, text: &str) {
        self.version += 1;
        self.notify("textDocument/didOpen", json!({ "textDocument": { "uri": uri, "languageId": "macro-rule", "version": self.version, "text": text } }));
    }

    /// Puts `text` in place of some columns of a line, and gives the diagnostics.
    pub(crate) fn edit(
        &mut self,
        uri: &str,
        line: usize,
        [from, to]: [usize; 2],
        text: &str,
    ) -> Vec<Value> {
        self.version += 1;
        let range = json!({ "start": { "line": line, "character": from }, "end": { "line": line, "character": to } });
        self.notify("textDocument/didChange", json!({ "textDocument": { "uri": uri, "version": self.version }, "contentChanges": [{ "range": range, "text": text }] }));
        self.diagnostics(uri)
    }

    /// The next list for the latest version.
    pub(crate) fn diagnostics(&mut self, uri: &str) -> Vec<Value> {
        let version = self.version;
        let mut message = self.receive(|message| {
            message["params"]["uri"] == uri && message["params"]["version"] == version
        });
        serde_json::from_value(message["params"]["diagnostics"].take()).unwrap()
    }
}

impl Drop for Client {
    fn drop(&mut self) {
        // That closes its input.
        self.server.wait().unwrap();
    }
}
