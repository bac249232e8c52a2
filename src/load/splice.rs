//! REC-2017's `#include`, which puts the text of a file in its place.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::{Identity, Loaded, admit, beside};
use crate::diagnostic::{Code, Problem, Problems};
use crate::source::{Source, SourceFile, Span};
use crate::syntax::tree::Name;

/// Where the official collection keeps what its benchmarks share.
const LIBRARY: &str = "../REC-LIB";

/// Serves the `#include`s of one file, and of those that they bring.
pub(super) struct Splicer<'s, 'a> {
    loaded: &'s mut Loaded<'a>,
    /// The file itself, and then those on the way to the latest one.
    open: Vec<Part>,
    seen: FxHashSet<Identity>,
}

struct Part {
    text: Span,
    identity: Option<Identity>,
    directory: Option<PathBuf>,
}

impl<'s, 'a> Splicer<'s, 'a> {
    pub(super) fn new(
        file: &SourceFile,
        identity: Option<Identity>,
        directory: Option<PathBuf>,
        loaded: &'s mut Loaded<'a>,
    ) -> Splicer<'s, 'a> {
        let open = vec![Part { text: file.whole(), identity, directory }];
        Splicer { loaded, open, seen: FxHashSet::default() }
    }

    pub(super) fn file(&mut self, name: Name, problems: &mut Problems) -> Option<Arc<SourceFile>> {
        while self.open.pop_if(|part| !part.text.contains(name.span)).is_some() {}
        let directory = self.open.last().and_then(|part| part.directory.as_deref());
        let mut source = find(directory, name).map_err(|problem| problems.push(problem)).ok()?;
        self.loaded.paths.extend(source.identity.clone());
        let identity = source.identity.take().map(Identity::File);
        if identity.is_some() && self.open.iter().any(|part| part.identity == identity) {
            let message =
                format!("the includes form a cycle: this leads back to `{}`", source.name);
            problems.push(Problem::new(Code::Include, name.span, message));
            return None;
        }
        if identity.clone().is_some_and(|identity| !self.seen.insert(identity)) {
            return None;
        }
        let directory = source.directory.take();
        let file = admit(source, &mut self.loaded.sources, problems)?;
        self.open.push(Part { text: file.whole(), identity, directory });
        Some(file)
    }
}

fn find(directory: Option<&Path>, Name { symbol, span }: Name) -> Result<Source, Problem> {
    let name = symbol.as_str();
    let Some(directory) = directory.filter(|directory| !directory.join(name).exists()) else {
        return beside(directory, name, span);
    };
    let library = directory.join(LIBRARY);
    if library.join(name).exists() {
        return beside(Some(&library), name, span);
    }
    beside(Some(directory), name, span)
        .map_err(|problem| problem.help(format!("it is not in `{}` either", library.display())))
}
