//! Sources to syntax trees: each file once, after those that it includes.
//!
//! Each language has its reader, and all give the same declarations and macro-rules. Nothing after
//! this module can tell which language a file was in.

mod admit;
mod ari;
pub(crate) mod bundled;
mod files;
mod locate;
mod parse;
pub(crate) mod rec;
mod sort_names;
mod tip;

use std::path::{Path, PathBuf};
use std::sync::Arc;

use bumpalo::Bump;
use rustc_hash::FxHashSet;

pub(crate) use admit::admit;
pub(crate) use files::Disk;
pub use files::Files;

use crate::base::diagnostic::{Code, Problem, Problems};
use crate::base::source::{Source, SourceFile, SourceMap, Span};
use crate::base::stack::deep;
use crate::base::term::{ends_name, is_blank};
use crate::translate::syntax::declaration::Include;
use crate::translate::syntax::tree::{Expr, Module};
use crate::translate::syntax::{self, Parsed};
use locate::Folder;

/// The files of a specification.
#[derive(Clone, Debug, Default)]
pub(crate) struct Inputs {
    pub(crate) sources: SourceMap,
    /// The canonical path of each file that was read.
    pub(crate) paths: Vec<PathBuf>,
    /// The texts of the bundled files.
    pub(crate) bundled: Vec<Span>,
    /// The texts of the bundled files that were included, and not named by the caller.
    pub(crate) library: Vec<LibraryFile>,
    /// The names of the files in `library` that no other of them includes.
    pub(crate) library_roots: Vec<&'static str>,
    /// The texts whose lemmas are axioms of a problem, and not facts that their author takes to be true.
    with_axioms: Vec<Span>,
}

#[derive(Clone, Debug)]
pub(crate) struct LibraryFile {
    name: &'static str,
    text: Span,
}

impl Inputs {
    pub(crate) fn is_from_library(&self, place: Span) -> bool {
        self.library_file(place).is_some()
    }

    /// The name of the bundled file that `place` is in, or in a copy of.
    pub(crate) fn library_file(&self, place: Span) -> Option<&'static str> {
        self.library.iter().find(|file| file.text.contains(place)).map(|file| file.name)
    }

    pub(crate) fn is_axiom(&self, lemma: Span) -> bool {
        self.with_axioms.iter().any(|text| text.contains(lemma))
    }

    /// Records an included file of the library. Those that it `includes` are no longer roots.
    fn add_to_library(&mut self, name: &'static str, text: Span, includes: &[Include]) {
        for include in includes {
            if let Include::Bundled(included) = include {
                self.library_roots.retain(|&root| root != included.symbol.as_str());
            }
        }
        self.library_roots.push(name);
        self.library.push(LibraryFile { name, text });
    }
}

/// Reads `sources` and all that they include. Each module comes after those that it includes.
pub(crate) fn read<'a>(
    sources: impl IntoIterator<Item = Source>,
    files: &dyn Files,
    arena: &'a Bump,
    problems: &mut Problems,
) -> (Inputs, Vec<Module<'a>>) {
    let mut loader = ModuleLoader {
        files,
        inputs: Inputs::default(),
        modules: Vec::new(),
        of_rec: Vec::new(),
        printed_forms: Vec::new(),
        seen: FxHashSet::default(),
        open: Vec::new(),
        arena,
        problems,
    };
    for source in sources {
        loader.source(source, Span::NOWHERE);
    }
    rec::link(&mut loader.modules, &mut loader.of_rec, loader.problems);
    sort_names::restore_case(&mut loader.modules, loader.printed_forms);
    (loader.inputs, loader.modules)
}

/// Reads a text that holds terms and nothing else, as S-expressions or written `f(x, y)`.
pub(crate) fn terms<'a>(
    file: &Arc<SourceFile>,
    arena: &'a Bump,
    problems: &mut Problems,
) -> Vec<Expr<'a>> {
    if rec::starts_with_call(&file.text) {
        rec::parse_terms(file, arena, problems)
    } else {
        syntax::parse_terms(file, arena, problems)
    }
}

/// The name of the language of `file`, if that is not ours.
pub(crate) fn other_language(file: &SourceFile) -> Option<&'static str> {
    match Language::of(file) {
        Language::Ours => None,
        Language::Rec => Some("REC"),
        Language::Ari => Some("ARI"),
        Language::Tip => Some("TIP"),
    }
}

enum Language {
    Ours,
    Rec,
    Ari,
    Tip,
}

impl Language {
    fn of(file: &SourceFile) -> Language {
        if rec::is_rec(file) {
            Language::Rec
        } else if ari::is_ari(file) {
            Language::Ari
        } else if tip::is_tip(file) {
            Language::Tip
        } else {
            Language::Ours
        }
    }
}

/// What makes two sources the same file, so that it is read once.
#[derive(Clone, PartialEq, Eq, Hash)]
enum Identity {
    File(PathBuf),
    Bundled(&'static str),
}

/// A file whose includes are being read.
struct OpenFile {
    identity: Option<Identity>,
    name: String,
    included_at: Span,
}

struct ModuleLoader<'a, 'r> {
    files: &'r dyn Files,
    inputs: Inputs,
    modules: Vec<Module<'a>>,
    /// For each module, what only the linking of REC files can make sense of.
    of_rec: Vec<Option<rec::Declarations>>,
    printed_forms: Vec<Span>,
    seen: FxHashSet<Identity>,
    open: Vec<OpenFile>,
    arena: &'a Bump,
    problems: &'r mut Problems,
}

impl<'a> ModuleLoader<'a, '_> {
    /// Reads `source` and what it includes, unless it has been read. `included_at` is
    /// [`Span::NOWHERE`] for a source that the caller gives.
    fn source(&mut self, mut source: Source, included_at: Span) {
        let path = source.identity.take();
        self.inputs.paths.extend(path.clone());
        // A copy of a bundled file is that file, so that naming both does not define all twice.
        let bundled = bundled::recognize(&source.text);
        let identity = bundled.map(Identity::Bundled).or(path.clone().map(Identity::File));
        if let Some(known) = &identity
            && !self.seen.insert(known.clone())
        {
            if let Some(start) = self.open.iter().position(|file| file.identity == identity) {
                self.problems.push(cycle(&self.open[start..], included_at));
            }
            return;
        }
        let directory = source.directory.take();
        let Some(file) = admit(source, &mut self.inputs.sources, self.problems) else { return };
        let (mut module, of_rec) = self.parse(&file, path, directory.as_deref());
        if bundled.is_some() {
            module.is_bundled = true;
            self.inputs.bundled.push(file.whole());
        }

        self.open.push(OpenFile { identity, name: file.name.clone(), included_at });
        let folder = Folder { files: self.files, path: directory.as_deref() };
        for &include in &module.includes {
            self.include(include, folder);
        }
        self.open.pop();

        if let Some(name) = bundled
            && included_at != Span::NOWHERE
        {
            self.inputs.add_to_library(name, file.whole(), &module.includes);
        }
        self.modules.push(module);
        self.of_rec.push(of_rec);
    }

    /// Parses `file` in its own language. REC needs to know where it is, to splice in other files.
    fn parse(
        &mut self,
        file: &Arc<SourceFile>,
        path: Option<PathBuf>,
        directory: Option<&Path>,
    ) -> (Module<'a>, Option<rec::Declarations>) {
        match Language::of(file) {
            Language::Ours => {
                let Parsed { module, printed_forms } =
                    syntax::parse_module(file, self.arena, self.problems);
                self.printed_forms.extend(printed_forms);
                (module, None)
            }
            Language::Rec => {
                let directory = directory.map(Path::to_owned);
                let mut splicer =
                    rec::Splicer::new(file, path, directory, self.files, &mut self.inputs);
                let splice = &mut |name, problems: &mut Problems| splicer.file(name, problems);
                let (module, declarations) = rec::parse(file, splice, self.arena, self.problems);
                (module, Some(declarations))
            }
            Language::Ari => {
                (whole_or_empty(ari::parse(file, self.arena, self.problems), file), None)
            }
            Language::Tip => {
                self.inputs.with_axioms.push(file.whole());
                (whole_or_empty(tip::parse(file, self.arena, self.problems), file), None)
            }
        }
    }

    fn include(&mut self, include: Include, folder: Folder<'_>) {
        let (name, found) = match include {
            Include::File(name) => (name, folder.file(name.symbol.as_str(), name.span)),
            Include::FileInAnyCase(name) => {
                (name, folder.file_in_any_case(name.symbol.as_str(), name.span))
            }
            Include::Bundled(name) => (name, locate::bundled(name)),
        };
        match found {
            Ok(source) => deep(|| self.source(source, name.span)),
            Err(problem) => self.problems.push(problem),
        }
    }
}

/// The module of `file`, which is empty if its reader has found an error. What is left of such a file
/// would only cause more.
fn whole_or_empty<'a>(parsed: Option<Module<'a>>, file: &SourceFile) -> Module<'a> {
    Module { texts: vec![file.whole()], ..parsed.unwrap_or_default() }
}

/// The error for an include that leads back to the first of `files`.
fn cycle(files: &[OpenFile], closing_include: Span) -> Problem {
    let message = format!("the includes form a cycle: this leads back to `{}`", files[0].name);
    let problem = Problem::new(Code::Include, closing_include, message);
    let steps = files[1..].iter().take(10);
    steps.fold(problem, |problem, file| problem.also(file.included_at, "by way of this"))
}

/// The word that opens the first form.
fn first_command(file: &SourceFile) -> Option<&str> {
    let without_comments = file.text.lines().map(|line| line.split(';').next().unwrap_or_default());
    let mut pieces = without_comments
        .flat_map(|line| line.split_inclusive('('))
        .map(|piece| piece.trim_matches(is_blank))
        .filter(|piece| !piece.is_empty());
    if pieces.next()? != "(" {
        return None;
    }
    pieces.next()?.split(ends_name).next()
}
