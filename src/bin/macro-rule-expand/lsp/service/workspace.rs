//! The buffers over the disk, and an analysis for each. Every source is named by its URI.

use std::cell::RefCell;
use std::fs::File;
use std::io;
use std::path::{Path, PathBuf};
use std::rc::Rc;
use std::sync::Arc;

use indexmap::IndexMap;
use lsp_types::{TextDocumentPositionParams, Uri};
use macro_rule::{Analysis, Files, Source, Word};
use rustc_hash::FxHashMap;

use crate::arguments::Common;
use crate::lsp::buffer::{self, Buffer};
use crate::lsp::uri::{identity, path_of, uri_of};

/// Only a hover builds rules, and nobody reads more than these there.
const MOST_RULES: u64 = 100_000;

/// Why a request cannot be granted, for the user to read.
pub(super) struct Refusal(pub(super) String);

pub(super) struct Workspace<'o> {
    pub(super) options: &'o Common,
    pub(super) folders: Vec<PathBuf>,
    pub(super) buffers: IndexMap<Uri, Buffer>,
    pub(super) overlay: Overlay,
    /// Of the buffers.
    analyses: RefCell<IndexMap<Uri, Rc<Analysis>>>,
}

/// The sources that stand for files on the disk, by their identities.
#[derive(Clone, Default)]
pub(super) struct Overlay(Arc<FxHashMap<PathBuf, Arc<Source>>>);

/// A place in a buffer that a request is about.
pub(super) struct Cursor {
    pub(super) uri: Uri,
    pub(super) analysis: Rc<Analysis>,
    pub(super) source: Source,
    pub(super) offset: usize,
}

impl<'o> Workspace<'o> {
    pub(super) fn new(options: &'o Common) -> Workspace<'o> {
        let (folders, buffers, overlay, analyses) = Default::default();
        Workspace { options, folders, buffers, overlay, analyses }
    }

    pub(super) fn set(&mut self, uri: Uri, buffer: Option<Buffer>) {
        // A file that is opened or closed may be one that another could not include, or knew by another URI.
        let is_edit = self.buffers.shift_remove(&uri).is_some() && buffer.is_some();
        let path = path_of(&uri).map(|path| identity(&path));
        let is_affected = |root: &Uri, analysis: &Analysis| {
            *root == uri || analysis.files().any(|file| Some(identity(file)) == path)
        };
        self.analyses.get_mut().retain(|root, analysis| is_edit && !is_affected(root, analysis));
        self.overlay.set(&uri, buffer.as_ref().map(|buffer| buffer.text.as_str()));
        self.buffers.extend(buffer.map(|buffer| (uri, buffer)));
    }

    pub(super) fn forget(&self) {
        self.analyses.take();
    }

    pub(super) fn source(&self, uri: &Uri) -> Result<Source, Refusal> {
        let from_disk = || self.overlay.read(&path_of(uri).ok_or(io::ErrorKind::NotFound)?);
        let source =
            self.buffers.get(uri).map_or_else(from_disk, |buffer| Ok(source_of(uri, &buffer.text)));
        source.map_err(|error| Refusal(format!("cannot read `{}`: {error}", uri.as_str())))
    }

    pub(super) fn analysis(&self, uri: &Uri) -> Result<Rc<Analysis>, Refusal> {
        if let Some(known) = self.analyses.borrow().get(uri) {
            return Ok(Rc::clone(known));
        }
        let analysis = Rc::new(self.analyse(self.source(uri)?, &self.overlay));
        if self.buffers.contains_key(uri) {
            self.analyses.borrow_mut().insert(uri.clone(), Rc::clone(&analysis));
        }
        Ok(analysis)
    }

    pub(super) fn analyse(&self, source: Source, overlay: &Overlay) -> Analysis {
        self.options.translator_within(MOST_RULES).files(overlay.clone()).analyse(source)
    }

    pub(super) fn with_line_ends_of(&self, uri: &Uri, text: &str) -> String {
        let has_returns = self.buffers.get(uri).is_some_and(|buffer| buffer.text.contains("\r\n"));
        text.replace('\n', if has_returns { "\r\n" } else { "\n" })
    }

    pub(super) fn cursor(&self, place: TextDocumentPositionParams) -> Result<Cursor, Refusal> {
        let uri = place.text_document.uri;
        let (source, analysis) = (self.source(&uri)?, self.analysis(&uri)?);
        Ok(Cursor { offset: buffer::offset(source.text(), place.position), uri, analysis, source })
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

    /// The words of the form around the cursor.
    pub(super) fn form(&self) -> impl Iterator<Item = &Word> {
        self.words().filter(|word| {
            (word.form().bytes().start..=word.form().bytes().end).contains(&self.offset)
        })
    }
}

pub(super) fn words_in<'a>(analysis: &'a Analysis, uri: &Uri) -> impl Iterator<Item = &'a Word> {
    analysis.words().iter().filter(|word| word.location().file() == uri.as_str())
}

impl Overlay {
    pub(super) fn set(&mut self, uri: &Uri, text: Option<&str>) {
        let Some(path) = path_of(uri).map(|path| identity(&path)) else { return };
        match text {
            Some(text) => Arc::make_mut(&mut self.0).insert(path, source_of(uri, text).into()),
            None => Arc::make_mut(&mut self.0).remove(&path),
        };
    }
}

impl Files for Overlay {
    fn read(&self, path: &Path) -> io::Result<Source> {
        let identity = identity(path);
        match self.0.get(&identity) {
            Some(buffer) => Ok(Source::clone(buffer)),
            // A device or a pipe might never end.
            None if !path.metadata()?.is_file() => Err(io::Error::other("it is not a plain file")),
            None => {
                let uri = uri_of(&identity).ok_or(io::ErrorKind::InvalidFilename)?;
                Ok(Source::from_reader(uri.as_str(), File::open(path)?)?.as_file(path))
            }
        }
    }

    fn names_in(&self, folder: &Path) -> Vec<String> {
        folder
            .read_dir()
            .into_iter()
            .flatten()
            .filter_map(|entry| entry.ok()?.file_name().into_string().ok())
            .collect()
    }
}

pub(super) fn source_of(uri: &Uri, text: &str) -> Source {
    // If the editor has a byte-order mark in its buffer, it counts a column for it.
    let source = match text.strip_prefix('\u{FEFF}') {
        Some(rest) => Source::new(uri.as_str(), &format!(" {rest}")),
        None => Source::new(uri.as_str(), text),
    };
    path_of(uri).into_iter().fold(source, Source::as_file)
}
