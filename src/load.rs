//! Sources to syntax trees: each file once, with its place among the others.

use std::path::PathBuf;
use std::sync::Arc;

use bumpalo::Bump;
use rustc_hash::FxHashSet;

use crate::diagnostic::{Code, Problem, Problems};
use crate::limits::FILE_BYTES;
use crate::source::{Source, SourceFile, SourceMap, Span, Undecodable};
use crate::syntax::{self, tree::Module};

pub(crate) struct Loader<'a, 'p> {
    pub(crate) sources: SourceMap,
    pub(crate) modules: Vec<Module<'a>>,
    loaded: FxHashSet<PathBuf>,
    arena: &'a Bump,
    problems: &'p mut Problems,
}

impl<'a, 'p> Loader<'a, 'p> {
    pub(crate) fn new(arena: &'a Bump, problems: &'p mut Problems) -> Loader<'a, 'p> {
        let (sources, loaded) = (SourceMap::default(), FxHashSet::default());
        Loader { sources, modules: Vec::new(), loaded, arena, problems }
    }

    pub(crate) fn load(&mut self, mut source: Source) {
        let is_new = source.identity.take().is_none_or(|identity| self.loaded.insert(identity));
        if is_new && let Some(file) = admit(source, &mut self.sources, self.problems) {
            self.modules.push(syntax::parse_module(&file, self.arena, self.problems));
        }
    }
}

/// Gives a source its place in `sources`, and its text if it has one.
pub(crate) fn admit(
    source: Source,
    sources: &mut SourceMap,
    problems: &mut Problems,
) -> Option<Arc<SourceFile>> {
    let problem = match (sources.add(source.name, source.text), source.fault) {
        (Some(file), None) => return Some(file),
        (Some(file), Some(fault)) => undecodable(fault, &file),
        (None, _) => Problem::new(Code::Limit, Span::NOWHERE, "the files together hold over 4 GiB"),
    };
    problems.push(problem);
    None
}

fn undecodable(fault: Undecodable, file: &SourceFile) -> Problem {
    let end = file.span(file.text.len()..file.text.len());
    match fault {
        Undecodable::TooLarge => {
            let message = format!("the file is larger than {} MiB", FILE_BYTES >> 20);
            Problem::new(Code::Limit, end, message).help("several files make one specification")
        }
        Undecodable::Malformed(encoding) => {
            let encoding = encoding.name();
            Problem::syntax(
                end,
                format!("the file is marked as {encoding}, but from here on is not"),
            )
            .help("save it as UTF-8")
        }
        Undecodable::NulCharacter => Problem::syntax(end, "the file has a NUL character here")
            .help("if it is UTF-16 without a byte-order mark, or UTF-32, save it as UTF-8"),
    }
}
