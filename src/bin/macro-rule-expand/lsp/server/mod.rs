//! The conversation with the editor.

mod published;
mod workers;

use std::io;
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, Sender};
use std::time::{Duration, Instant};

use lsp_server::{ErrorCode, Message, Notification, Request, Response};
use lsp_types::notification::{
    DidChangeTextDocument, DidChangeWatchedFiles, DidCloseTextDocument, DidOpenTextDocument,
    DidSaveTextDocument, Exit, LogMessage, Notification as Kind, ShowMessage,
};
use lsp_types::request::{Initialize, Request as _, Shutdown};
use lsp_types::{InitializeResult, MessageType, ServerInfo, Uri};
use serde_json::json;

use super::buffer::Buffer;
use super::requests::{Finding, WorkerRequest};
use super::transport::{self, Malformed};
use super::worker::Worker;
use super::{service, uri};
use published::PublishedDiagnostics;
use workers::Workers;

enum Event {
    Message(Result<Message, Malformed>),
    EndOfInput,
    /// With no findings, that round is over.
    Verdicts {
        round: u64,
        findings: Option<Vec<Finding>>,
    },
}

#[derive(PartialEq)]
enum Phase {
    Starting,
    Serving,
    ShutDown,
}

/// The work that a save has begun.
struct Verification {
    _worker: Worker,
    deadline: Instant,
}

struct Server {
    phase: Phase,
    workers: Workers,
    published: PublishedDiagnostics,
    needs_diagnosis: bool,
    /// The files that have been saved since the last edit.
    saved: Vec<Uri>,
    verification: Option<Verification>,
    /// Tells the verdicts of the present verification from those of earlier ones.
    round: u64,
    time_limit: Duration,
    events: Sender<Event>,
}

/// Gives whether the editor has asked for a shutdown.
pub(super) fn serve(time_limit: Duration) -> io::Result<bool> {
    let (events, inbox) = mpsc::channel();
    let from_editor = events.clone();
    std::thread::spawn(move || {
        let mut input = io::stdin().lock();
        let messages = std::iter::from_fn(|| transport::read(&mut input).ok().flatten());
        messages
            .map(Event::Message)
            .chain([Event::EndOfInput])
            .try_for_each(|event| from_editor.send(event).ok())
    });
    let (workers, published, saved) = Default::default();
    let mut server = Server {
        phase: Phase::Starting,
        workers,
        published,
        needs_diagnosis: false,
        saved,
        verification: None,
        round: 0,
        time_limit,
        events,
    };
    loop {
        match server.next(&inbox)? {
            Event::EndOfInput => break,
            Event::Message(Ok(Message::Notification(last))) if last.method == Exit::METHOD => break,
            Event::Message(Ok(Message::Notification(notification))) => {
                server.notification(notification)?
            }
            Event::Message(Ok(Message::Request(request))) => server.request(request)?,
            Event::Message(Ok(Message::Response(_))) => {}
            Event::Message(Err(malformed)) => malformed.reply()?,
            Event::Verdicts { round, .. } if round != server.round => {}
            Event::Verdicts { findings: Some(findings), .. } => {
                server.published.add_verdicts(findings)
            }
            Event::Verdicts { findings: None, .. } => server.verification = None,
        }
    }
    server.publish()?;
    Ok(server.phase == Phase::ShutDown)
}

impl Server {
    /// Diagnostics wait while more is there to be read, so that a burst of keys costs one analysis.
    fn next(&mut self, inbox: &Receiver<Event>) -> io::Result<Event> {
        if let Ok(event) = inbox.try_recv() {
            return Ok(event);
        }
        self.publish()?;
        self.workers.renew();
        if let Some(Verification { deadline, .. }) = self.verification {
            match inbox.recv_timeout(deadline.saturating_duration_since(Instant::now())) {
                Err(RecvTimeoutError::Timeout) => {
                    self.verification = None;
                    let message = format!(
                        "macro-rule stopped evaluating, checking and proving after {} s; `lsp --seconds` raises that",
                        self.time_limit.as_secs()
                    );
                    tell::<ShowMessage>(MessageType::INFO, &message)?;
                }
                event => return Ok(event.unwrap_or(Event::EndOfInput)),
            }
        }
        Ok(inbox.recv().unwrap_or(Event::EndOfInput))
    }

    fn publish(&mut self) -> io::Result<()> {
        if std::mem::take(&mut self.needs_diagnosis) {
            let findings = self.workers.ask(&WorkerRequest::Diagnose).or_else(|error| {
                tell::<ShowMessage>(
                    MessageType::ERROR,
                    &format!("macro-rule could not analyse the open files: {error}"),
                )
                .map(|()| Vec::new())
            });
            self.published.set_diagnostics(findings?);
        }
        self.published.publish(|uri| self.workers.version(uri))
    }

    fn request(&mut self, request: Request) -> io::Result<()> {
        self.publish()?;
        let id = request.id.clone();
        let refuse = |code: ErrorCode, cause: &str| {
            Response::new_err(id.clone(), code as i32, cause.to_owned())
        };
        transport::send(match (&self.phase, request.method.as_str()) {
            (Phase::Starting, Initialize::METHOD) => {
                Response::new_ok(id.clone(), self.initialize(&request.params))
            }
            (Phase::Starting, _) => {
                refuse(ErrorCode::ServerNotInitialized, "`initialize` must come first")
            }
            (Phase::ShutDown, _) => {
                refuse(ErrorCode::InvalidRequest, "the server has been shut down")
            }
            (Phase::Serving, Initialize::METHOD) => {
                refuse(ErrorCode::InvalidRequest, "the server is initialized already")
            }
            (Phase::Serving, Shutdown::METHOD) => {
                self.phase = Phase::ShutDown;
                self.stop_verification();
                Response::new_ok(id.clone(), ())
            }
            (Phase::Serving, _) => self
                .workers
                .ask(&WorkerRequest::Answer(request))
                .unwrap_or_else(|error| refuse(ErrorCode::InternalError, &error.to_string())),
        })
    }

    /// Only the folders are read, so that no client is turned away over a capability.
    fn initialize(&mut self, parameters: &serde_json::Value) -> InitializeResult {
        let folders = parameters["workspaceFolders"]
            .as_array()
            .into_iter()
            .flatten()
            .map(|folder| &folder["uri"]);
        let uris =
            folders.chain([&parameters["rootUri"]]).filter_map(|uri| uri.as_str()?.parse().ok());
        self.workers.folders = uris.filter_map(|folder| uri::path_of(&folder)).collect();
        self.phase = Phase::Serving;
        let server_info = ServerInfo {
            name: "macro-rule".to_owned(),
            version: Some(env!("CARGO_PKG_VERSION").to_owned()),
        };
        InitializeResult { capabilities: service::capabilities(), server_info: Some(server_info) }
    }

    /// A notification can have no reply, so what is wrong with it goes to the editor's log.
    fn notification(&mut self, Notification { method, params }: Notification) -> io::Result<()> {
        let outcome = match method.as_str() {
            _ if self.phase != Phase::Serving => Ok(()),
            DidOpenTextDocument::METHOD => read::<DidOpenTextDocument>(params).map(|opened| {
                let document = opened.text_document;
                self.edit(
                    document.uri,
                    Some(Buffer { version: document.version, text: document.text }),
                );
            }),
            DidChangeTextDocument::METHOD => {
                read::<DidChangeTextDocument>(params).and_then(|changed| {
                    let document = changed.text_document;
                    let mut buffer = self
                        .workers
                        .take(&document.uri)
                        .ok_or_else(|| io::Error::other("the file is not open"))?;
                    changed.content_changes.into_iter().for_each(|change| buffer.change(change));
                    self.edit(document.uri, Some(Buffer { version: document.version, ..buffer }));
                    Ok(())
                })
            }
            DidCloseTextDocument::METHOD => read::<DidCloseTextDocument>(params)
                .map(|closed| self.edit(closed.text_document.uri, None)),
            DidSaveTextDocument::METHOD => read::<DidSaveTextDocument>(params)
                .and_then(|saved| self.verify(saved.text_document.uri)),
            DidChangeWatchedFiles::METHOD => {
                self.look_at_the_disk();
                Ok(())
            }
            _ => Ok(()),
        };
        outcome.or_else(|error| {
            tell::<LogMessage>(MessageType::ERROR, &format!("`{method}` is ignored: {error}"))
        })
    }

    fn edit(&mut self, uri: Uri, buffer: Option<Buffer>) {
        self.stop_verification();
        self.saved.clear();
        self.published.clear_verdicts();
        self.published.touch(uri.clone());
        self.workers.set(uri, buffer);
        self.needs_diagnosis = true;
    }

    fn look_at_the_disk(&mut self) {
        self.workers.forget();
        self.needs_diagnosis = true;
    }

    fn stop_verification(&mut self) {
        (self.verification, self.round) = (None, self.round + 1);
    }

    fn verify(&mut self, uri: Uri) -> io::Result<()> {
        self.look_at_the_disk();
        self.stop_verification();
        self.published.clear_verdicts();
        self.saved.retain(|earlier| *earlier != uri);
        self.saved.insert(0, uri);
        if self.time_limit.is_zero() {
            return Ok(());
        }
        let (mut worker, mut replies) = self.workers.spawn()?;
        worker.tell(&WorkerRequest::Verify(self.saved.clone()))?;
        self.verification =
            Some(Verification { _worker: worker, deadline: Instant::now() + self.time_limit });
        let (events, round) = (self.events.clone(), self.round);
        std::thread::spawn(move || {
            let lists = std::iter::from_fn(|| replies.receive().ok()).map(Some).chain([None]);
            lists
                .map(|findings| Event::Verdicts { round, findings })
                .try_for_each(|event| events.send(event).ok())
        });
        Ok(())
    }
}

fn read<N: Kind>(parameters: serde_json::Value) -> io::Result<N::Params> {
    Ok(serde_json::from_value(parameters)?)
}

fn tell<N: Kind>(severity: MessageType, message: &str) -> io::Result<()> {
    transport::send(Notification::new(
        N::METHOD.to_owned(),
        json!({ "type": severity, "message": message }),
    ))
}
