//! The editor's buffers, and the worker that is kept up to date with them.

use std::io;

use indexmap::{IndexMap, IndexSet};
use lsp_types::Uri;
use serde::de::DeserializeOwned;

use crate::lsp::buffer::Buffer;
use crate::lsp::client::Client;
use crate::lsp::requests::WorkerRequest;
use crate::lsp::worker::{Replies, Worker};

/// A worker keeps every name that it has seen, so it is replaced after this many questions.
const QUESTIONS_PER_WORKER: usize = 100;

#[derive(Default)]
pub(super) struct Workers {
    client: Client,
    buffers: IndexMap<Uri, Buffer>,
    analyser: Option<Analyser>,
}

struct Analyser {
    worker: Worker,
    replies: Replies,
    /// The buffers that have changed since it was last asked.
    behind_on: IndexSet<Uri>,
    questions: usize,
}

impl Workers {
    pub(super) fn client(&self) -> &Client {
        &self.client
    }

    /// A worker learns of the editor only when it is spawned, so the present one is let go.
    pub(super) fn set_client(&mut self, client: Client) {
        self.client = client;
        self.analyser = None;
    }

    pub(super) fn version(&self, uri: &Uri) -> Option<i32> {
        self.buffers.get(uri).map(|buffer| buffer.version)
    }

    pub(super) fn take(&mut self, uri: &Uri) -> Option<Buffer> {
        self.buffers.shift_remove(uri)
    }

    pub(super) fn set(&mut self, uri: Uri, buffer: Option<Buffer>) {
        self.take(&uri);
        if let Some(buffer) = buffer {
            self.buffers.insert(uri.clone(), buffer);
        }
        if let Some(analyser) = &mut self.analyser {
            analyser.behind_on.insert(uri);
        }
    }

    /// Tells the worker that the files on the disk may have changed. One that cannot be told is let
    /// go.
    pub(super) fn forget(&mut self) {
        self.analyser.take_if(|analyser| analyser.worker.tell(&WorkerRequest::Forget).is_err());
    }

    /// Spawns a worker that knows all buffers.
    pub(super) fn spawn(&self) -> io::Result<(Worker, Replies)> {
        let (mut worker, replies) = Worker::spawn()?;
        worker.tell(&WorkerRequest::Client(self.client.clone()))?;
        for (uri, buffer) in &self.buffers {
            worker.tell(&WorkerRequest::Buffer(uri.clone(), Some(buffer.clone())))?;
        }
        Ok((worker, replies))
    }

    /// Replaces a worn worker while nobody waits. If that fails, the next question will say so.
    pub(super) fn renew(&mut self) {
        if self.analyser.take_if(|analyser| analyser.questions >= QUESTIONS_PER_WORKER).is_some() {
            self.analyser = self.spawn_analyser().ok();
        }
    }

    /// Gives the worker's reply to `request`. A worker that has ended, or is long overdue to be
    /// replaced, gets a successor.
    pub(super) fn ask<T: DeserializeOwned>(&mut self, request: &WorkerRequest) -> io::Result<T> {
        if let Some(analyser) = self.analyser.take()
            && analyser.questions < 2 * QUESTIONS_PER_WORKER
            && let Ok(reply) = self.put_to(analyser, request)
        {
            return Ok(reply);
        }
        let successor = self.spawn_analyser()?;
        self.put_to(successor, request)
    }

    fn spawn_analyser(&self) -> io::Result<Analyser> {
        let (worker, replies) = self.spawn()?;
        Ok(Analyser { worker, replies, behind_on: IndexSet::new(), questions: 0 })
    }

    /// Brings `analyser` up to date and puts `request` to it. It is kept for the next question only
    /// if it replies.
    fn put_to<T: DeserializeOwned>(
        &mut self,
        mut analyser: Analyser,
        request: &WorkerRequest,
    ) -> io::Result<T> {
        for uri in analyser.behind_on.drain(..) {
            let buffer = self.buffers.get(&uri).cloned();
            analyser.worker.tell(&WorkerRequest::Buffer(uri, buffer))?;
        }
        analyser.worker.tell(request)?;
        let reply = analyser.replies.receive()?;
        self.analyser = Some(Analyser { questions: analyser.questions + 1, ..analyser });
        Ok(reply)
    }
}
