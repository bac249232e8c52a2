//! The command `lsp`.
//!
//! The `server` talks to the editor and keeps its `buffer`s, but never reads a specification. That is done by
//! a `service` in a `worker` process. The library keeps each name for good, and cannot be stopped in the
//! middle of a proof; but a process can be replaced, and killed.

mod buffer;
mod client;
mod inputs;
mod requests;
mod server;
mod service;
mod transport;
mod uri;
mod worker;

use std::io;
use std::time::Duration;

use crate::arguments::{Common, Lsp};
use crate::reporter::{Complaint, Failure};

pub(crate) fn run(options: &Lsp, common: &Common) -> Result<(), Failure> {
    let outcome = match worker::is_this_process() {
        true => service::serve(common).map(|()| true),
        false => server::serve(Duration::from_secs(options.seconds.into())),
    };
    match outcome {
        Ok(true) => Ok(()),
        // The protocol asks for status 1 if no `shutdown` came first.
        Ok(false) => Err(Failure::Input),
        Err(error) if error.kind() == io::ErrorKind::BrokenPipe => Err(Failure::ClosedPipe),
        Err(error) => {
            Err(Failure::Io(vec![Complaint::new(format!("cannot talk to the editor: {error}"))]))
        }
    }
}
