//! The buffers, and an analysis for each.

use std::cell::{Cell, RefCell};
use std::io;
use std::rc::Rc;

use indexmap::IndexMap;
use lsp_types::{TextDocumentPositionParams, Uri};
use macro_rule::{Analysis, Files, Source, Word, WordKind};

use super::overlay::{Overlay, Recorder, source_of};
use crate::arguments::Common;
use crate::lsp::buffer::{self, Buffer};
use crate::lsp::client::Client;
use crate::lsp::inputs::Inputs;
use crate::lsp::uri::{identity, path_of};

/// Only a hover builds rules, and nobody reads more than these there.
const MOST_RULES: u64 = 100_000;

/// Why a request cannot be granted, for the user to read.
pub(super) struct Refusal(pub(super) String);

pub(super) struct Workspace<'o> {
    pub(super) options: &'o Common,
    pub(super) client: Client,
    pub(super) buffers: IndexMap<Uri, Buffer>,
    pub(super) overlay: Overlay,
    /// Only the analyses of buffers are kept.
    analyses: RefCell<IndexMap<Uri, Analysed>>,
    /// What the user should be told beside the answer to the present request.
    warning: Cell<Option<String>>,
}

/// An analysis, with what it has read.
#[derive(Clone)]
pub(super) struct Analysed {
    pub(super) analysis: Rc<Analysis>,
    pub(super) inputs: Inputs,
}

/// A place in a buffer that a request is about.
pub(super) struct Cursor {
    pub(super) uri: Uri,
    pub(super) analysis: Rc<Analysis>,
    pub(super) source: Source,
    pub(super) offset: usize,
}

impl<'o> Workspace<'o> {
    pub(super) fn new(options: &'o Common) -> Workspace<'o> {
        Workspace {
            options,
            client: Client::default(),
            buffers: IndexMap::new(),
            overlay: Overlay::default(),
            analyses: RefCell::default(),
            warning: Cell::default(),
        }
    }

    /// Opens, changes or, with no buffer, closes a file, and drops the analyses that this may
    /// affect.
    pub(super) fn set(&mut self, uri: Uri, buffer: Option<Buffer>) {
        // A file that is opened or closed may be one that another could not include, or knew by
        // another URI.
        let is_edit = self.buffers.shift_remove(&uri).is_some() && buffer.is_some();
        let path = path_of(&uri).map(|path| identity(&path));
        let is_affected = |root: &Uri, analysis: &Analysis| {
            *root == uri || analysis.files().any(|file| Some(identity(file)) == path)
        };
        self.analyses
            .get_mut()
            .retain(|root, known| is_edit && !is_affected(root, &known.analysis));
        self.overlay.set(&uri, buffer.as_ref().map(|buffer| buffer.text.as_str()));
        if let Some(buffer) = buffer {
            self.buffers.insert(uri, buffer);
        }
    }

    pub(super) fn forget(&self) {
        self.analyses.take();
    }

    pub(super) fn source(&self, uri: &Uri) -> Result<Source, Refusal> {
        if let Some(buffer) = self.buffers.get(uri) {
            return Ok(source_of(uri, &buffer.text));
        }
        let source = match path_of(uri) {
            Some(path) => self.overlay.read(&path),
            None => Err(io::ErrorKind::NotFound.into()),
        };
        source.map_err(|error| Refusal(format!("cannot read `{}`: {error}", uri.as_str())))
    }

    pub(super) fn analysis(&self, uri: &Uri) -> Result<Rc<Analysis>, Refusal> {
        Ok(self.analysed(uri)?.analysis)
    }

    pub(super) fn analysed(&self, uri: &Uri) -> Result<Analysed, Refusal> {
        if let Some(known) = self.analyses.borrow().get(uri) {
            return Ok(known.clone());
        }
        let source = self.source(uri)?;
        let recorder = Recorder::new(&self.overlay, &source);
        let analysis = Rc::new(self.analyse(source, recorder.clone()));
        let analysed = Analysed { analysis, inputs: recorder.inputs() };
        if self.buffers.contains_key(uri) {
            self.analyses.borrow_mut().insert(uri.clone(), analysed.clone());
        }
        Ok(analysed)
    }

    pub(super) fn analyse(&self, source: Source, files: impl Files + 'static) -> Analysis {
        self.options.translator_within(MOST_RULES).files(files).analyse(source)
    }

    /// The columns by which the first line of a buffer is ahead of its source.
    pub(super) fn mark_width(&self, uri: &Uri) -> u32 {
        self.buffers.get(uri).map_or(0, Buffer::mark_width)
    }

    pub(super) fn cursor(&self, place: TextDocumentPositionParams) -> Result<Cursor, Refusal> {
        let uri = place.text_document.uri;
        let source = self.source(&uri)?;
        let analysis = self.analysis(&uri)?;
        let mut position = place.position;
        if position.line == 0 {
            position.character = position.character.saturating_sub(self.mark_width(&uri));
        }
        Ok(Cursor { offset: buffer::offset(source.text(), position), uri, analysis, source })
    }

    pub(super) fn warn(&self, message: String) {
        self.warning.set(Some(message));
    }

    pub(super) fn take_warning(&self) -> Option<String> {
        self.warning.take()
    }
}

impl Cursor {
    pub(super) fn words(&self) -> impl Iterator<Item = &Word> {
        words_in(&self.analysis, &self.uri)
    }

    /// The word under the cursor, or else the one that ends there.
    pub(super) fn word(&self) -> Option<&Word> {
        let last =
            self.words().take_while(|word| word.location().bytes().start <= self.offset).last();
        last.filter(|word| self.offset <= word.location().bytes().end)
    }

    /// The words of the form around the cursor. Where two forms touch, that is the second.
    pub(super) fn form(&self) -> impl Iterator<Item = &Word> {
        let names = self.words().filter(|word| word.kind() != WordKind::Comment);
        let forms = names.map(|word| word.form().bytes());
        let around = forms.filter(|form| (form.start..=form.end).contains(&self.offset)).last();
        self.words().filter(move |word| Some(word.form().bytes()) == around)
    }
}

pub(super) fn words_in<'a>(analysis: &'a Analysis, uri: &Uri) -> impl Iterator<Item = &'a Word> {
    analysis.words().iter().filter(|word| word.location().file() == uri.as_str())
}

/// The word that opens the form around `word`, as it is written.
pub(super) fn form_keyword(word: &Word) -> Option<&str> {
    let is_separator = |character: char| character.is_whitespace() || "([".contains(character);
    word.form().text().split(is_separator).find(|part| !part.is_empty())
}
