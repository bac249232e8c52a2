//! The files that an analysis reads: the buffers over the disk. Every source is named by its URI.

use std::fs::File;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::io;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use lsp_types::Uri;
use macro_rule::{Files, Source};
use rustc_hash::FxHashMap;

use crate::lsp::inputs::{DiskFile, Fingerprint, Inputs};
use crate::lsp::uri::{identity, path_of, uri_of};

/// The sources that stand for files on the disk, by their identities.
#[derive(Clone, Default)]
pub(super) struct Overlay(Arc<FxHashMap<PathBuf, Arc<OpenFile>>>);

struct OpenFile {
    /// A `Uri` has a cell within it, which [`Files`] does not allow.
    uri: String,
    source: Source,
}

/// An overlay that notes what is read through it.
#[derive(Clone)]
pub(super) struct Recorder {
    overlay: Overlay,
    log: Arc<Mutex<ReadLog>>,
}

#[derive(Default)]
struct ReadLog {
    texts: DefaultHasher,
    on_disk: Vec<DiskFile>,
}

pub(super) fn source_of(uri: &Uri, text: &str) -> Source {
    let source = Source::new(uri.as_str(), text);
    match path_of(uri) {
        Some(path) => source.as_file(path),
        None => source,
    }
}

impl Overlay {
    pub(super) fn set(&mut self, uri: &Uri, text: Option<&str>) {
        let Some(path) = path_of(uri).map(|path| identity(&path)) else { return };
        let files = Arc::make_mut(&mut self.0);
        match text {
            Some(text) => {
                let file = OpenFile { uri: uri.as_str().to_owned(), source: source_of(uri, text) };
                files.insert(path, file.into())
            }
            None => files.remove(&path),
        };
    }

    /// The URI that names the source for `path`. That of a buffer is spelt as the editor spells it.
    pub(super) fn uri_for(&self, path: &Path) -> Option<Uri> {
        let identity = identity(path);
        match self.0.get(&identity) {
            Some(open) => open.uri.parse().ok(),
            None => uri_of(&identity),
        }
    }

    pub(super) fn has_buffer_for(&self, path: &Path) -> bool {
        self.0.contains_key(&identity(path))
    }
}

impl Files for Overlay {
    fn read(&self, path: &Path) -> io::Result<Source> {
        let identity = identity(path);
        match self.0.get(&identity) {
            Some(open) => Ok(open.source.clone()),
            // A device or a pipe might never end.
            None if !path.metadata()?.is_file() => Err(io::Error::other("it is not a plain file")),
            None => {
                let uri = uri_of(&identity).ok_or(io::ErrorKind::InvalidFilename)?;
                Ok(Source::from_reader(uri.as_str(), File::open(path)?)?.as_file(path))
            }
        }
    }

    fn names_in(&self, folder: &Path) -> Vec<String> {
        let entries = folder.read_dir().into_iter().flatten();
        entries.filter_map(|entry| entry.ok()?.file_name().into_string().ok()).collect()
    }
}

impl Recorder {
    /// Starts the record of an analysis of `root`.
    pub(super) fn new(overlay: &Overlay, root: &Source) -> Recorder {
        let mut log = ReadLog::default();
        root.text().hash(&mut log.texts);
        Recorder { overlay: overlay.clone(), log: Arc::new(Mutex::new(log)) }
    }

    pub(super) fn inputs(&self) -> Inputs {
        let log = self.log();
        Inputs { fingerprint: Fingerprint(log.texts.finish()), on_disk: log.on_disk.clone() }
    }

    fn log(&self) -> MutexGuard<'_, ReadLog> {
        self.log.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Files for Recorder {
    fn read(&self, path: &Path) -> io::Result<Source> {
        let mut log = self.log();
        // The stamp is taken first, so that a write during the read is seen as a change.
        if !self.overlay.has_buffer_for(path) {
            log.on_disk.push(DiskFile::now(path));
        }
        let source = self.overlay.read(path);
        source.as_ref().ok().map(Source::text).hash(&mut log.texts);
        source
    }

    fn names_in(&self, folder: &Path) -> Vec<String> {
        self.log().on_disk.push(DiskFile::now(folder));
        self.overlay.names_in(folder)
    }
}
