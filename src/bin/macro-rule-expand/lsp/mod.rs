//! The command `lsp`.
//!
//! The `server` talks to the editor and keeps its `buffer`s, but never reads a specification. That
//! is done by a `service` in a `worker` process. The library keeps each name for good, and cannot
//! be stopped in the middle of a proof; but a process can be replaced, and killed.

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
use crate::failure::Failure;
use server::Ending;

pub(crate) fn run(options: &Lsp, common: &Common) -> Result<(), Failure> {
    if worker::is_this_process() {
        return service::serve(common).map_err(failure_of);
    }
    let time_limit = Duration::from_secs(options.seconds.into());
    match server::serve(time_limit).map_err(failure_of)? {
        Ending::AfterShutdown => Ok(()),
        // The protocol asks for status 1 if no `shutdown` came first.
        Ending::WithoutShutdown => Err(Failure::Input),
    }
}

fn failure_of(error: io::Error) -> Failure {
    match error.kind() {
        io::ErrorKind::BrokenPipe => Failure::ClosedPipe,
        _ => Failure::io(format!("cannot talk to the editor: {error}")),
    }
}
