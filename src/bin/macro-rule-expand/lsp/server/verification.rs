//! Schedules the work after a save. One worker runs at a time, for the latest save first.

use std::io;
use std::sync::mpsc::Sender;
use std::time::{Duration, Instant};

use indexmap::IndexMap;
use lsp_types::Uri;

use super::Event;
use super::workers::Workers;
use crate::lsp::inputs::Fingerprint;
use crate::lsp::requests::{Progress, WorkerRequest};
use crate::lsp::worker::Worker;

/// Tells the verdicts of the present run from those that a killed worker has left in the queue.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct RunId(u64);

struct Run {
    id: RunId,
    root: Uri,
    deadline: Instant,
    _worker: Worker,
}

pub(super) struct Verification {
    time_limit: Duration,
    events: Sender<Event>,
    /// The text that the verdicts of each saved buffer are about.
    saved: IndexMap<Uri, Fingerprint>,
    /// For each open buffer, the latest certificate for each theorem that has been proved.
    proofs: IndexMap<Uri, IndexMap<String, String>>,
    /// The last of these buffers runs next.
    waiting: Vec<Uri>,
    running: Option<Run>,
    runs_started: u64,
}

impl Verification {
    pub(super) fn new(time_limit: Duration, events: Sender<Event>) -> Verification {
        Verification {
            time_limit,
            events,
            saved: IndexMap::new(),
            proofs: IndexMap::new(),
            waiting: Vec::new(),
            running: None,
            runs_started: 0,
        }
    }

    pub(super) fn time_limit(&self) -> Duration {
        self.time_limit
    }

    /// Puts `root` first. A run that it interrupts starts again afterwards.
    pub(super) fn schedule(&mut self, root: Uri, fingerprint: Fingerprint) {
        if self.time_limit.is_zero() {
            return;
        }
        self.waiting.extend(self.running.take().map(|run| run.root));
        self.waiting.retain(|other| *other != root);
        self.waiting.push(root.clone());
        self.saved.insert(root, fingerprint);
    }

    /// Ends the work on each buffer whose fingerprint has changed since its save, and gives those
    /// buffers.
    pub(super) fn cancel_outdated(
        &mut self,
        current: impl Fn(&Uri) -> Option<Fingerprint>,
    ) -> Vec<Uri> {
        let changed = self.saved.iter().filter(|&(root, &saved)| current(root) != Some(saved));
        let outdated = Vec::from_iter(changed.map(|(root, _)| root.clone()));
        self.saved.retain(|root, _| !outdated.contains(root));
        self.waiting.retain(|root| !outdated.contains(root));
        self.running.take_if(|run| outdated.contains(&run.root));
        outdated
    }

    pub(super) fn cancel_all(&mut self) {
        self.waiting.clear();
        self.running = None;
    }

    /// Starts the next run, unless one is under way.
    pub(super) fn advance(&mut self, workers: &Workers) -> io::Result<()> {
        if self.running.is_some() {
            return Ok(());
        }
        let Some(root) = self.waiting.pop() else { return Ok(()) };
        let (mut worker, mut replies) = workers.spawn()?;
        let proofs = self.proofs.get(&root).into_iter().flat_map(IndexMap::values);
        worker.tell(&WorkerRequest::Verify(root.clone(), proofs.cloned().collect()))?;
        self.runs_started += 1;
        let id = RunId(self.runs_started);
        let deadline = Instant::now() + self.time_limit;
        self.running = Some(Run { id, root, deadline, _worker: worker });
        let events = self.events.clone();
        std::thread::spawn(move || {
            while let Ok(progress) = replies.receive::<Progress>() {
                events.send(Event::Progress(id, progress)).ok()?;
            }
            events.send(Event::RunEnded(id)).ok()
        });
        Ok(())
    }

    /// The buffer that a run is for, unless that run has been stopped.
    pub(super) fn root_of(&self, id: RunId) -> Option<&Uri> {
        self.running.as_ref().filter(|run| run.id == id).map(|run| &run.root)
    }

    pub(super) fn keep_proof(&mut self, root: Uri, theorem: String, certificate: String) {
        self.proofs.entry(root).or_default().insert(theorem, certificate);
    }

    pub(super) fn forget_proofs(&mut self, root: &Uri) {
        self.proofs.swap_remove(root);
    }

    pub(super) fn finish(&mut self, id: RunId) {
        self.running.take_if(|run| run.id == id);
    }

    pub(super) fn time_left(&self) -> Option<Duration> {
        let run = self.running.as_ref()?;
        Some(run.deadline.saturating_duration_since(Instant::now()))
    }

    /// Stops a run that is over its time, and gives whether there was one.
    pub(super) fn stop_if_late(&mut self) -> bool {
        self.running.take_if(|run| run.deadline <= Instant::now()).is_some()
    }
}
