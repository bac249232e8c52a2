//! A worker process, as the server sees it.

use std::io::{self, BufReader};
use std::path::PathBuf;
use std::process::{Child, ChildStdin, ChildStdout, Command, Stdio};

use serde::de::DeserializeOwned;

use super::requests::{self, WorkerRequest};

/// The variable of the environment that tells a worker from a server.
const MARK: &str = "MACRO_RULE_WORKER";

pub(super) fn is_this_process() -> bool {
    std::env::var_os(MARK).is_some()
}

/// A running worker. Its process is killed when this is dropped.
pub(super) struct Worker {
    process: Child,
    requests: ChildStdin,
}

pub(super) struct Replies(BufReader<ChildStdout>);

impl Worker {
    /// Starts this same program as a worker, with the server's own options.
    pub(super) fn spawn() -> io::Result<(Worker, Replies)> {
        // This link still leads to the same program once a newer one has been installed over it.
        let link = PathBuf::from("/proc/self/exe");
        let program = if link.exists() { link } else { std::env::current_exe()? };
        let mut process = Command::new(program)
            .args(std::env::args_os().skip(1))
            .env(MARK, "1")
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .spawn()?;
        let requests = process.stdin.take().expect("the input is piped");
        let replies = process.stdout.take().expect("the output is piped");
        Ok((Worker { process, requests }, Replies(BufReader::new(replies))))
    }

    pub(super) fn tell(&mut self, request: &WorkerRequest) -> io::Result<()> {
        requests::send(request, &mut self.requests)
    }
}

impl Replies {
    pub(super) fn receive<T: DeserializeOwned>(&mut self) -> io::Result<T> {
        requests::receive(&mut self.0)
    }
}

impl Drop for Worker {
    fn drop(&mut self) {
        // It may have ended by itself.
        let _ = self.process.kill();
        let _ = self.process.wait();
    }
}
