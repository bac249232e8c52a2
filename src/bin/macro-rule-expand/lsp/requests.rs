//! What the server and a worker say to each other: one line of JSON for each message.

use std::io::{self, BufRead, Write};

use lsp_server::{Request, Response};
use lsp_types::{Diagnostic, Uri};
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use super::buffer::Buffer;
use super::client::Client;
use super::inputs::Inputs;

#[derive(Serialize, Deserialize)]
pub(super) enum WorkerRequest {
    /// The editor's folders and capabilities.
    Client(Client),
    /// With no buffer, the file has been closed.
    Buffer(Uri, Option<Buffer>),
    /// The files on the disk may have changed.
    Forget,
    /// The reply is a [`Diagnosis`] for each buffer.
    Diagnose,
    /// The reply is an [`Answer`].
    Answer(Request),
    /// Evaluate, check and prove, with these certificates from earlier saves. Each reply is a
    /// [`Progress`], and the worker ends after the last.
    Verify(Uri, Vec<String>),
}

/// What a worker has found since its last reply to [`WorkerRequest::Verify`].
#[derive(Serialize, Deserialize)]
pub(super) enum Progress {
    Findings(Vec<Finding>),
    Proof { theorem: String, certificate: String },
}

#[derive(Serialize, Deserialize)]
pub(super) struct Diagnosis {
    pub(super) root: Uri,
    pub(super) findings: Vec<Finding>,
    pub(super) inputs: Inputs,
}

#[derive(Serialize, Deserialize)]
pub(super) struct Answer {
    pub(super) response: Response,
    /// What the user should be told beside the response.
    pub(super) warning: Option<String>,
}

#[derive(Serialize, Deserialize)]
pub(super) struct Finding {
    pub(super) uri: Uri,
    pub(super) diagnostic: Diagnostic,
}

pub(super) fn send(message: &impl Serialize, out: &mut impl Write) -> io::Result<()> {
    let mut line = serde_json::to_vec(message)?;
    line.push(b'\n');
    out.write_all(&line)?;
    out.flush()
}

pub(super) fn receive<T: DeserializeOwned>(input: &mut impl BufRead) -> io::Result<T> {
    let mut line = Vec::new();
    input.read_until(b'\n', &mut line)?;
    Ok(serde_json::from_slice(&line)?)
}
