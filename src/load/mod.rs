//! Sources to syntax trees: each file once, after those that it includes.

mod bundled;
mod link;
mod sort_names;
mod splice;

use std::path::{Path, PathBuf};
use std::sync::Arc;

use bumpalo::Bump;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::diagnostic::wording::{brief, nearest};
use crate::diagnostic::{Code, Problem, Problems};
use crate::limits::FILE_BYTES;
use crate::rule::RuleKind;
use crate::source::{Source, SourceFile, SourceMap, Span, Undecodable, find_mojibake};
use crate::stack::deep;
use crate::syntax;
use crate::syntax::declaration::Include;
use crate::syntax::tree::{Module, Name};
use bundled::LIBRARY;
use splice::Splicer;

pub(crate) struct Loaded<'a> {
    pub(crate) sources: SourceMap,
    pub(crate) modules: Vec<Module<'a>>,
    /// The canonical path of each file that was read.
    pub(crate) paths: Vec<PathBuf>,
    /// The texts of the bundled files that were included, and not named by the caller.
    pub(crate) library: Vec<Span>,
}

pub(crate) fn load<'a>(
    sources: impl IntoIterator<Item = Source>,
    arena: &'a Bump,
    problems: &mut Problems,
) -> Loaded<'a> {
    let loaded = Loaded {
        sources: SourceMap::default(),
        modules: Vec::new(),
        paths: Vec::new(),
        library: Vec::new(),
    };
    let mut loader =
        Loader { loaded, seen: FxHashSet::default(), open: Vec::new(), arena, problems };
    sources.into_iter().for_each(|source| loader.source(source, Span::NOWHERE));
    warn_of_redefinitions(&loader.loaded.modules, loader.problems);
    link::link(&mut loader.loaded.modules, loader.problems);
    sort_names::restore_case(&mut loader.loaded.modules);
    loader.loaded
}

#[derive(Clone, PartialEq, Eq, Hash)]
enum Identity {
    File(PathBuf),
    Bundled(&'static str),
}

/// A file whose includes are being loaded.
struct OpenFile {
    identity: Option<Identity>,
    name: String,
    included_at: Span,
}

struct Loader<'a, 'p> {
    loaded: Loaded<'a>,
    seen: FxHashSet<Identity>,
    open: Vec<OpenFile>,
    arena: &'a Bump,
    problems: &'p mut Problems,
}

impl Loader<'_, '_> {
    fn source(&mut self, mut source: Source, included_at: Span) {
        self.loaded.paths.extend(source.identity.clone());
        // A copy of a bundled file is that file, so that naming both does not define all twice.
        let bundled = LIBRARY.iter().find(|bundled| bundled.text == source.text);
        let identity = bundled
            .map(|bundled| Identity::Bundled(bundled.name))
            .or(source.identity.take().map(Identity::File));
        if identity.clone().is_some_and(|identity| !self.seen.insert(identity)) {
            if let Some(start) = self.open.iter().position(|file| file.identity == identity) {
                self.problems.push(cycle(&self.open[start..], included_at));
            }
            return;
        }
        let directory = source.directory.take();
        let Some(file) = admit(source, &mut self.loaded.sources, self.problems) else { return };
        let mut splicer =
            Splicer::new(&file, identity.clone(), directory.clone(), &mut self.loaded);
        let splice = &mut |name, problems: &mut Problems| splicer.file(name, problems);
        let module = Module {
            is_bundled: bundled.is_some(),
            ..syntax::parse_module(&file, splice, self.arena, self.problems)
        };

        self.open.push(OpenFile { identity, name: file.name.clone(), included_at });
        for &include in &module.includes {
            let (name, found) = match include {
                Include::File(name) => {
                    (name, beside(directory.as_deref(), name.symbol.as_str(), name.span))
                }
                Include::RecImport(name) => (name, rec_import(directory.as_deref(), name)),
                Include::Bundled(name) => (name, from_library(name)),
            };
            match found {
                Ok(source) => deep(|| self.source(source, name.span)),
                Err(problem) => self.problems.push(problem),
            }
        }
        self.open.pop();
        self.loaded
            .library
            .extend((module.is_bundled && included_at != Span::NOWHERE).then_some(file.whole()));
        self.loaded.modules.push(module);
    }
}

fn beside(directory: Option<&Path>, name: &str, span: Span) -> Result<Source, Problem> {
    let problem = |message: String| Problem::new(Code::Include, span, message);
    let directory = directory.ok_or_else(|| {
        problem("this source was not read from a file, so it cannot include one".to_owned())
            .help("`Source::in_directory` says where to look")
    })?;
    let path = directory.join(name);
    let unreadable = |reason: &dyn std::fmt::Display| {
        problem(format!("cannot read `{}`: {reason}", path.display()))
    };
    match path.metadata() {
        // A device or a pipe might never end.
        Ok(metadata) if !metadata.is_file() => Err(unreadable(&"it is not a plain file")),
        _ => Source::read(&path).map_err(|error| match name.trim_end_matches(".mr") {
            stem if LIBRARY.iter().any(|bundled| bundled.name == stem) => {
                unreadable(&error).help(format!("the bundled one is `(include {stem})`"))
            }
            _ => unreadable(&error),
        }),
    }
}

/// The file of that name in any letter case; of several, the exact one or else the first.
fn rec_import(directory: Option<&Path>, name: Name) -> Result<Source, Problem> {
    let wanted = format!("{}.rec", name.symbol.as_str());
    let entries =
        directory.and_then(|directory| directory.join(".").read_dir().ok()).into_iter().flatten();
    let names = entries.filter_map(|entry| entry.ok()?.file_name().into_string().ok());
    let alike = names.filter(|found| found.to_lowercase() == wanted.to_lowercase());
    let found = alike.min_by_key(|found| (*found != wanted, found.clone()));
    beside(directory, &found.unwrap_or(wanted), name.span)
}

fn from_library(name: Name) -> Result<Source, Problem> {
    let wanted = name.symbol.as_str();
    let found = LIBRARY.iter().find(|bundled| bundled.name == wanted);
    found.map(|bundled| Source::new(format!("<{wanted}>"), bundled.text)).ok_or_else(|| {
        let names: Vec<&str> = LIBRARY.iter().map(|bundled| bundled.name).collect();
        Problem::new(
            Code::Include,
            name.span,
            format!("the bundled library has no `{}`", brief(wanted)),
        )
        .suggest(
            names
                .iter()
                .find(|&&known| wanted.strip_suffix(".mr") == Some(known))
                .or_else(|| nearest(wanted, &names)),
        )
        .help(format!("it has: {}", names.join(", ")))
        .help(format!("the name of a file goes in quotes: `(include \"{}\")`", brief(wanted)))
    })
}

/// A rule for a bundled function adds to its definition, where it was probably meant to be all of one.
fn warn_of_redefinitions(modules: &[Module<'_>], problems: &mut Problems) {
    let functions =
        modules.iter().filter(|module| module.is_bundled).flat_map(|module| &module.functions);
    let mut bundled: FxHashMap<_, _> =
        functions.map(|function| (function.name.symbol, function.name.span)).collect();
    if bundled.is_empty() {
        return;
    }
    let own =
        modules.iter().filter(|module| !module.is_bundled).flat_map(|module| &module.macro_rules);
    for head in own
        .filter(|macro_rule| macro_rule.kind == RuleKind::Ordinary)
        .map(|macro_rule| macro_rule.head.name)
    {
        if let Some(declaration) = bundled.remove(&head.symbol) {
            let message = format!("this adds rules to the bundled library's `{}`", head.symbol);
            let problem = Problem::new(Code::Redefinition, head.span, message)
                .also(declaration, "which is defined here");
            problems.push(problem.help("choose another name, or mark a lemma `:nonexec`"));
        }
    }
}

fn cycle(files: &[OpenFile], closing_include: Span) -> Problem {
    let message = format!("the includes form a cycle: this leads back to `{}`", files[0].name);
    let problem = Problem::new(Code::Include, closing_include, message);
    let steps = files[1..].iter().take(10);
    steps.fold(problem, |problem, file| problem.also(file.included_at, "by way of this"))
}

/// Gives a source its place in `sources`, and its text if it has one.
pub(crate) fn admit(
    source: Source,
    sources: &mut SourceMap,
    problems: &mut Problems,
) -> Option<Arc<SourceFile>> {
    let problem = match (sources.add(source.name, source.text), source.fault) {
        (Some(file), None) => {
            if let Some(at) = find_mojibake(&file.text) {
                let message = "this looks like UTF-8 that was read as Windows-1252";
                let problem =
                    Problem::new(Code::Encoding, file.span(at..at + 'Ã'.len_utf8()), message);
                problems.push(problem.help("the file may mix the two; save all of it as UTF-8"));
            }
            return Some(file);
        }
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
