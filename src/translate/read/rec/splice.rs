//! REC-2017's `#include`, which puts the text of a file in its place.

use std::path::PathBuf;
use std::sync::Arc;

use rustc_hash::FxHashSet;

use crate::base::diagnostic::{Code, Problem, Problems};
use crate::base::source::{SourceFile, Span};
use crate::translate::read::locate::Folder;
use crate::translate::read::{Files, Inputs, admit};
use crate::translate::syntax::tree::Name;

/// Where the official collection keeps what its benchmarks share.
const LIBRARY: &str = "../REC-LIB";

/// Serves the `#include`s of one file, and of those that they bring.
pub(in crate::translate::read) struct Splicer<'s> {
    files: &'s dyn Files,
    inputs: &'s mut Inputs,
    /// The file itself, and then those on the way to the latest one.
    open: Vec<SplicedFile>,
    seen: FxHashSet<PathBuf>,
}

struct SplicedFile {
    text: Span,
    identity: Option<PathBuf>,
    directory: Option<PathBuf>,
}

impl<'s> Splicer<'s> {
    pub(in crate::translate::read) fn new(
        file: &SourceFile,
        identity: Option<PathBuf>,
        directory: Option<PathBuf>,
        files: &'s dyn Files,
        inputs: &'s mut Inputs,
    ) -> Splicer<'s> {
        let open = vec![SplicedFile { text: file.whole(), identity, directory }];
        Splicer { files, inputs, open, seen: FxHashSet::default() }
    }

    /// The file that an `#include` names. Gives `None` if it has been spliced already, or after an error.
    pub(in crate::translate::read) fn file(
        &mut self,
        name: Name,
        problems: &mut Problems,
    ) -> Option<Arc<SourceFile>> {
        // The files that do not hold this `#include` have been read to their ends.
        while self.open.pop_if(|spliced| !spliced.text.contains(name.span)).is_some() {}
        let folder = Folder { files: self.files, path: self.open.last()?.directory.as_deref() };
        let found = folder.file_or_in(Some(LIBRARY), name.symbol.as_str(), name.span);
        let mut source = match found {
            Ok(source) => source,
            Err(problem) => {
                problems.push(problem);
                return None;
            }
        };
        self.inputs.paths.extend(source.identity.clone());
        let identity = source.identity.take();
        if identity.is_some() && self.open.iter().any(|spliced| spliced.identity == identity) {
            let message =
                format!("the includes form a cycle: this leads back to `{}`", source.name);
            problems.push(Problem::new(Code::Include, name.span, message));
            return None;
        }
        if let Some(identity) = &identity
            && !self.seen.insert(identity.clone())
        {
            return None;
        }
        let directory = source.directory.take();
        let file = admit(source, &mut self.inputs.sources, problems)?;
        self.open.push(SplicedFile { text: file.whole(), identity, directory });
        Some(file)
    }
}
