//! The editor's buffers, and the worker that is kept up to date with them.

use std::io;
use std::path::PathBuf;

use indexmap::{IndexMap, IndexSet};
use lsp_types::Uri;
use serde::de::DeserializeOwned;

use crate::lsp::buffer::Buffer;
use crate::lsp::orders::Order;
use crate::lsp::worker::{Replies, Worker};

/// A worker keeps every name that it has seen, so it is replaced after this many questions.
const QUESTIONS_PER_WORKER: usize = 100;

#[derive(Default)]
pub(super) struct Staff {
    pub(super) folders: Vec<PathBuf>,
    buffers: IndexMap<Uri, Buffer>,
    analyst: Option<Analyst>,
}

struct Analyst {
    worker: Worker,
    replies: Replies,
    /// The buffers that have changed since it was last asked.
    behind_on: IndexSet<Uri>,
    questions: usize,
}

impl Staff {
    pub(super) fn version(&self, uri: &Uri) -> Option<i32> {
        self.buffers.get(uri).map(|buffer| buffer.version)
    }

    pub(super) fn take(&mut self, uri: &Uri) -> Option<Buffer> {
        self.buffers.shift_remove(uri)
    }

    pub(super) fn set(&mut self, uri: Uri, buffer: Option<Buffer>) {
        self.take(&uri);
        self.buffers.extend(buffer.map(|buffer| (uri.clone(), buffer)));
        if let Some(analyst) = &mut self.analyst {
            analyst.behind_on.insert(uri);
        }
    }

    pub(super) fn forget(&mut self) {
        self.analyst.take_if(|analyst| analyst.worker.tell(&Order::Forget).is_err());
    }

    /// A new worker that knows all buffers.
    pub(super) fn hire(&self) -> io::Result<(Worker, Replies)> {
        let (mut worker, replies) = Worker::start()?;
        worker.tell(&Order::Folders(self.folders.clone()))?;
        self.buffers.iter().try_for_each(|(uri, buffer)| {
            worker.tell(&Order::Buffer(uri.clone(), Some(buffer.clone())))
        })?;
        Ok((worker, replies))
    }

    /// For when nobody waits. If a successor cannot be had now, the next question will say so.
    pub(super) fn renew(&mut self) {
        if self.analyst.take_if(|analyst| analyst.questions >= QUESTIONS_PER_WORKER).is_some() {
            self.analyst = self.new_analyst().ok();
        }
    }

    /// A worker that has ended since the last question gets a successor.
    pub(super) fn ask<T: DeserializeOwned>(&mut self, order: &Order) -> io::Result<T> {
        let present =
            self.analyst.take().filter(|analyst| analyst.questions < 2 * QUESTIONS_PER_WORKER);
        let reply = present.and_then(|analyst| self.put_to(analyst, order).ok());
        reply.map_or_else(|| self.put_to(self.new_analyst()?, order), Ok)
    }

    fn new_analyst(&self) -> io::Result<Analyst> {
        self.hire().map(|(worker, replies)| Analyst {
            worker,
            replies,
            behind_on: IndexSet::new(),
            questions: 0,
        })
    }

    /// Keeps the analyst if it replies.
    fn put_to<T: DeserializeOwned>(
        &mut self,
        mut analyst: Analyst,
        order: &Order,
    ) -> io::Result<T> {
        for uri in analyst.behind_on.drain(..) {
            let buffer = self.buffers.get(&uri).cloned();
            analyst.worker.tell(&Order::Buffer(uri, buffer))?;
        }
        analyst.worker.tell(order)?;
        let reply = analyst.replies.receive()?;
        self.analyst = Some(Analyst { questions: analyst.questions + 1, ..analyst });
        Ok(reply)
    }
}
