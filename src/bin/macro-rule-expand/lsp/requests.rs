//! What the server and a worker say to each other: one line of JSON for each message.

use std::io::{self, BufRead, Write};
use std::path::PathBuf;

use lsp_server::Request;
use lsp_types::{Diagnostic, Uri};
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use super::buffer::Buffer;

#[derive(Serialize, Deserialize)]
pub(super) enum WorkerRequest {
    /// Where to look for the other files that use a name.
    Folders(Vec<PathBuf>),
    /// With no buffer, the file has been closed.
    Buffer(Uri, Option<Buffer>),
    /// The files on the disk may have changed.
    Forget,
    /// The reply is the list of the [`Finding`]s for all buffers.
    Diagnose,
    /// The reply is a response.
    Answer(Request),
    /// Evaluate, check and prove. Each reply is a list of findings, and the worker ends after the last.
    Verify(Vec<Uri>),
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
