//! The conversation with the editor: the loop of events, and the requests.

mod editor;
mod notifications;
mod published;
mod verification;
mod workers;

use std::io;
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, Sender};
use std::time::Duration;

use indexmap::IndexMap;
use lsp_server::{ErrorCode, Message, Request, RequestId, Response};
use lsp_types::notification::{Exit, Notification as _};
use lsp_types::request::{ExecuteCommand, Initialize, Request as _, Shutdown};
use lsp_types::{InitializeResult, MessageType, ServerInfo, Uri, WorkspaceEdit};
use serde::Deserialize;
use serde_json::Value;

use super::client::{Client, QuickFixDelivery};
use super::inputs::{DiskFile, Inputs};
use super::requests::{Answer, Diagnosis, Progress, WorkerRequest};
use super::service;
use super::transport::{self, Malformed};
use editor::EditorRequests;
use published::PublishedDiagnostics;
use verification::{RunId, Verification};
use workers::Workers;

/// How often an idle server looks at the included files. Some editors watch no files, and others
/// only those in the project.
const POLL_INTERVAL: Duration = Duration::from_millis(500);

enum Event {
    Message(Result<Message, Malformed>),
    EndOfInput,
    Progress(RunId, Progress),
    RunEnded(RunId),
}

#[derive(PartialEq)]
enum Phase {
    Starting,
    Serving,
    ShutDown,
}

struct Server {
    phase: Phase,
    workers: Workers,
    published: PublishedDiagnostics,
    verification: Verification,
    editor: EditorRequests,
    /// What the last diagnosis of each buffer has read.
    inputs: IndexMap<Uri, Inputs>,
    needs_diagnosis: bool,
}

/// How the conversation has ended.
pub(super) enum Ending {
    AfterShutdown,
    WithoutShutdown,
}

/// Serves the editor until it says `exit`, or closes the input.
pub(super) fn serve(time_limit: Duration) -> io::Result<Ending> {
    let (events, inbox) = mpsc::channel();
    listen_to_editor(events.clone());
    let mut server = Server {
        phase: Phase::Starting,
        workers: Workers::default(),
        published: PublishedDiagnostics::default(),
        verification: Verification::new(time_limit, events),
        editor: EditorRequests::default(),
        inputs: IndexMap::new(),
        needs_diagnosis: false,
    };
    loop {
        match server.next_event(&inbox)? {
            Event::EndOfInput => break,
            Event::Message(Ok(Message::Notification(last))) if last.method == Exit::METHOD => break,
            Event::Message(Ok(Message::Notification(notification))) => {
                server.notification(notification)?
            }
            Event::Message(Ok(Message::Request(request))) => server.request(request)?,
            Event::Message(Ok(Message::Response(_))) => {}
            Event::Message(Err(malformed)) => malformed.reply()?,
            Event::Progress(run, progress) => server.progress(run, progress),
            Event::RunEnded(run) => server.verification.finish(run),
        }
    }
    server.publish()?;
    match server.phase {
        Phase::ShutDown => Ok(Ending::AfterShutdown),
        Phase::Starting | Phase::Serving => Ok(Ending::WithoutShutdown),
    }
}

fn listen_to_editor(events: Sender<Event>) {
    std::thread::spawn(move || {
        let mut input = io::stdin().lock();
        while let Ok(Some(message)) = transport::read(&mut input) {
            events.send(Event::Message(message)).ok()?;
        }
        events.send(Event::EndOfInput).ok()
    });
}

impl Server {
    fn progress(&mut self, run: RunId, progress: Progress) {
        let Some(root) = self.verification.root_of(run).cloned() else { return };
        match progress {
            Progress::Findings(findings) => self.published.add_verdicts(&root, findings),
            Progress::Proof { theorem, certificate } => {
                self.verification.keep_proof(root, theorem, certificate);
            }
        }
    }

    /// Diagnostics wait while more is there to be read, so that a burst of keys costs one analysis.
    fn next_event(&mut self, inbox: &Receiver<Event>) -> io::Result<Event> {
        loop {
            self.enforce_time_limit()?;
            if let Ok(event) = inbox.try_recv() {
                return Ok(event);
            }
            self.publish()?;
            self.workers.renew();
            while let Err(error) = self.verification.advance(&self.workers) {
                let message = format!("macro-rule could not check a saved file: {error}");
                editor::show(MessageType::ERROR, message)?;
            }
            let next_poll = self.disk_files().next().map(|_| POLL_INTERVAL);
            let wait = self.verification.time_left().into_iter().chain(next_poll).min();
            match inbox.recv_timeout(wait.unwrap_or(Duration::MAX)) {
                Ok(event) => return Ok(event),
                Err(RecvTimeoutError::Disconnected) => return Ok(Event::EndOfInput),
                Err(RecvTimeoutError::Timeout) => {}
            }
        }
    }

    fn enforce_time_limit(&mut self) -> io::Result<()> {
        if !self.verification.stop_if_late() {
            return Ok(());
        }
        let message = format!(
            "macro-rule stopped evaluating, checking and proving after {} s; `lsp --seconds` raises that",
            self.verification.time_limit().as_secs()
        );
        editor::show(MessageType::INFO, message)
    }

    fn disk_files(&self) -> impl Iterator<Item = &DiskFile> {
        self.inputs.values().flat_map(|inputs| &inputs.on_disk)
    }

    fn reread_disk(&mut self) {
        self.workers.forget();
        self.needs_diagnosis = true;
    }

    fn publish(&mut self) -> io::Result<()> {
        if self.phase != Phase::Serving {
            return Ok(());
        }
        self.diagnose()?;
        let reads_versions = self.workers.client().reads_diagnostic_versions;
        self.published.publish(|uri| if reads_versions { self.workers.version(uri) } else { None })
    }

    /// Brings the diagnostics up to date, and drops the verdicts on texts that have changed.
    fn diagnose(&mut self) -> io::Result<()> {
        if self.disk_files().any(DiskFile::has_changed) {
            self.reread_disk();
        }
        if !std::mem::take(&mut self.needs_diagnosis) {
            return Ok(());
        }
        let diagnoses: Vec<Diagnosis> = match self.workers.ask(&WorkerRequest::Diagnose) {
            Ok(diagnoses) => diagnoses,
            Err(error) => {
                let message = format!("macro-rule could not analyse the open files: {error}");
                editor::show(MessageType::ERROR, message)?;
                Vec::new()
            }
        };
        self.inputs.clear();
        let mut findings = Vec::new();
        for diagnosis in diagnoses {
            self.inputs.insert(diagnosis.root, diagnosis.inputs);
            findings.extend(diagnosis.findings);
        }
        self.published.set_diagnostics(findings);
        let fingerprint = |root: &Uri| self.inputs.get(root).map(|inputs| inputs.fingerprint);
        for root in self.verification.cancel_outdated(fingerprint) {
            self.published.clear_verdicts(&root);
        }
        Ok(())
    }

    /// Answers a request. The server itself has the life cycle and the one command, and a worker
    /// all else.
    fn request(&mut self, request: Request) -> io::Result<()> {
        self.publish()?;
        let id = request.id.clone();
        let response = match (&self.phase, request.method.as_str()) {
            (Phase::Starting, Initialize::METHOD) => {
                Response::new_ok(id, self.initialize(&request.params))
            }
            (Phase::Starting, _) => {
                refusal(id, ErrorCode::ServerNotInitialized, "`initialize` must come first")
            }
            (Phase::ShutDown, _) => {
                refusal(id, ErrorCode::InvalidRequest, "the server has been shut down")
            }
            (Phase::Serving, Initialize::METHOD) => {
                refusal(id, ErrorCode::InvalidRequest, "the server is initialized already")
            }
            (Phase::Serving, Shutdown::METHOD) => {
                self.phase = Phase::ShutDown;
                self.verification.cancel_all();
                Response::new_ok(id, ())
            }
            (Phase::Serving, ExecuteCommand::METHOD) => self.execute(request)?,
            (Phase::Serving, _) => self.ask_worker(request)?,
        };
        transport::send(response)
    }

    fn initialize(&mut self, parameters: &Value) -> InitializeResult {
        let client = Client::from_initialize(parameters);
        let capabilities = service::capabilities(&client);
        self.workers.set_client(client);
        self.phase = Phase::Serving;
        let server_info = ServerInfo {
            name: "macro-rule".to_owned(),
            version: Some(env!("CARGO_PKG_VERSION").to_owned()),
        };
        InitializeResult { capabilities, server_info: Some(server_info) }
    }

    /// The only command applies a quick fix, for an editor that takes no code action literals.
    fn execute(&mut self, Request { id, params, .. }: Request) -> io::Result<Response> {
        let is_offered = self.workers.client().quick_fixes == QuickFixDelivery::Command;
        if !is_offered || params["command"] != service::APPLY_EDIT {
            return Ok(refusal(id, ErrorCode::InvalidParams, "there is no such command"));
        }
        match WorkspaceEdit::deserialize(&params["arguments"][0]) {
            Ok(edit) => {
                self.editor.apply(edit)?;
                Ok(Response::new_ok(id, ()))
            }
            Err(error) => Ok(refusal(id, ErrorCode::InvalidParams, &error.to_string())),
        }
    }

    fn ask_worker(&mut self, request: Request) -> io::Result<Response> {
        let id = request.id.clone();
        match self.workers.ask(&WorkerRequest::Answer(request)) {
            Ok(Answer { response, warning }) => {
                if let Some(warning) = warning {
                    editor::show(MessageType::WARNING, warning)?;
                }
                Ok(response)
            }
            Err(error) => Ok(refusal(id, ErrorCode::InternalError, &error.to_string())),
        }
    }
}

fn refusal(id: RequestId, code: ErrorCode, cause: &str) -> Response {
    Response::new_err(id, code as i32, cause.to_owned())
}
