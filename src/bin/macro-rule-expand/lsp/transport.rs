//! Messages to and from the editor. Unlike the reader of `lsp-server`, this one finds its feet
//! after a malformed message.

use std::io::{self, BufRead, Read, Write};

use lsp_server::{ErrorCode, Message};
use serde_json::{Value, json};

pub(super) struct Malformed {
    /// It is null if the message has none that can be read.
    id: Value,
    code: ErrorCode,
    cause: String,
}

/// Reads the next message. Gives `None` at the end of the input.
pub(super) fn read(input: &mut impl BufRead) -> io::Result<Option<Result<Message, Malformed>>> {
    let mut length = None;
    let mut has_header = false;
    loop {
        let mut line = Vec::new();
        if input.read_until(b'\n', &mut line)? == 0 {
            return Ok(None);
        }
        let line = String::from_utf8_lossy(&line).trim().to_ascii_lowercase();
        if line.is_empty() && has_header {
            break;
        }
        has_header |= !line.is_empty();
        // What is left of a message of the wrong length may come before it.
        if let Some((_, digits)) = line.rsplit_once("content-length:") {
            length = digits.trim().parse::<u32>().ok();
        }
    }
    let Some(length) = length else {
        return Ok(Some(Err(Malformed::unreadable(
            "the header has no valid `Content-Length`".to_owned(),
        ))));
    };
    let mut body = Vec::new();
    input.take(length.into()).read_to_end(&mut body)?;
    Ok(Some(parse(&body)))
}

fn parse(body: &[u8]) -> Result<Message, Malformed> {
    let value: Value = serde_json::from_slice(body)
        .map_err(|error| Malformed::unreadable(format!("the message is not JSON: {error}")))?;
    let id = value["id"].clone();
    match serde_json::from_value(value) {
        // A request whose id is of the wrong type would pass for a notification.
        Ok(message) if id.is_null() || !matches!(message, Message::Notification(_)) => Ok(message),
        _ => {
            let cause = "the message is no request, response or notification".to_owned();
            Err(Malformed { id, code: ErrorCode::InvalidRequest, cause })
        }
    }
}

pub(super) fn send(message: impl Into<Message>) -> io::Result<()> {
    message.into().write(&mut io::stdout().lock())
}

impl Malformed {
    fn unreadable(cause: String) -> Malformed {
        Malformed { id: Value::Null, code: ErrorCode::ParseError, cause }
    }

    /// Sends the error response. It is written by hand, since `lsp-server` has no response without
    /// an id.
    pub(super) fn reply(self) -> io::Result<()> {
        let error = json!({ "code": self.code as i32, "message": self.cause });
        let body = json!({ "jsonrpc": "2.0", "id": self.id, "error": error }).to_string();
        let mut out = io::stdout().lock();
        write!(out, "Content-Length: {}\r\n\r\n{body}", body.len())?;
        out.flush()
    }
}
