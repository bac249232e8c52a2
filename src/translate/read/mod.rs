//! Sources to syntax trees: each file once, after those that it includes.
//!
//! Each language has its reader, and all give the same declarations and macro-rules. Nothing after
//! this module can tell which language a file was in.

mod admit;
mod ari;
mod bundled;
mod files;
mod locate;
mod parse;
pub(crate) mod rec;
mod sort_names;
mod tip;

use std::path::PathBuf;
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
    /// Those of them that were included, and not named by the caller.
    pub(crate) library: Vec<Span>,
    /// The names of those among them that no other of them includes.
    pub(crate) library_roots: Vec<&'static str>,
    /// The texts whose lemmas are axioms of a problem, and not facts that their author takes to be true.
    with_axioms: Vec<Span>,
}

impl Inputs {
    pub(crate) fn is_from_library(&self, place: Span) -> bool {
        self.library.iter().any(|text| text.contains(place))
    }

    pub(crate) fn is_axiom(&self, lemma: Span) -> bool {
        self.with_axioms.iter().any(|text| text.contains(lemma))
    }
}

pub(crate) fn read<'a>(
    sources: impl IntoIterator<Item = Source>,
    files: &dyn Files,
    arena: &'a Bump,
    problems: &mut Problems,
) -> (Inputs, Vec<Module<'a>>) {
    let (inputs, modules, of_rec, printed_forms, seen, open) = Default::default();
    let mut loader =
        ModuleLoader { files, inputs, modules, of_rec, printed_forms, seen, open, arena, problems };
    sources.into_iter().for_each(|source| loader.source(source, Span::NOWHERE));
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
    let is_in =
        [("REC", rec::is_rec(file)), ("ARI", ari::is_ari(file)), ("TIP", tip::is_tip(file))];
    is_in.into_iter().find_map(|(language, is_in)| is_in.then_some(language))
}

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

impl ModuleLoader<'_, '_> {
    fn source(&mut self, mut source: Source, included_at: Span) {
        let path = source.identity.take();
        self.inputs.paths.extend(path.clone());
        // A copy of a bundled file is that file, so that naming both does not define all twice.
        let bundled = bundled::recognize(&source.text);
        let identity = bundled.map(Identity::Bundled).or(path.clone().map(Identity::File));
        if identity.clone().is_some_and(|identity| !self.seen.insert(identity)) {
            if let Some(start) = self.open.iter().position(|file| file.identity == identity) {
                self.problems.push(cycle(&self.open[start..], included_at));
            }
            return;
        }
        let directory = source.directory.take();
        let Some(file) = admit(source, &mut self.inputs.sources, self.problems) else { return };
        let (mut module, of_rec) = if rec::is_rec(&file) {
            let mut splicer =
                rec::Splicer::new(&file, path, directory.clone(), self.files, &mut self.inputs);
            let splice = &mut |name, problems: &mut Problems| splicer.file(name, problems);
            let (module, declarations) = rec::parse(&file, splice, self.arena, self.problems);
            (module, Some(declarations))
        } else if ari::is_ari(&file) {
            (ari::parse(&file, self.arena, self.problems), None)
        } else if tip::is_tip(&file) {
            self.inputs.with_axioms.push(file.whole());
            (tip::parse(&file, self.arena, self.problems), None)
        } else {
            let Parsed { module, printed_forms } =
                syntax::parse_module(&file, self.arena, self.problems);
            self.printed_forms.extend(printed_forms);
            (module, None)
        };
        module.is_bundled = bundled.is_some();
        self.inputs.bundled.extend(bundled.map(|_| file.whole()));

        self.open.push(OpenFile { identity, name: file.name.clone(), included_at });
        let folder = Folder { files: self.files, path: directory.as_deref() };
        module.includes.iter().for_each(|&include| self.include(include, folder));
        self.open.pop();
        if let Some(name) = bundled.filter(|_| included_at != Span::NOWHERE) {
            let is_included = |other: &str| {
                module.includes.iter().any(|include| matches!(include, Include::Bundled(name) if name.symbol.as_str() == other))
            };
            self.inputs.library_roots.retain(|other| !is_included(other));
            self.inputs.library_roots.push(name);
            self.inputs.library.push(file.whole());
        }
        self.modules.push(module);
        self.of_rec.push(of_rec);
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

fn cycle(files: &[OpenFile], closing_include: Span) -> Problem {
    let message = format!("the includes form a cycle: this leads back to `{}`", files[0].name);
    let problem = Problem::new(Code::Include, closing_include, message);
    let steps = files[1..].iter().take(10);
    steps.fold(problem, |problem, file| problem.also(file.included_at, "by way of this"))
}

/// The word that opens the first form.
fn first_command(file: &SourceFile) -> Option<&str> {
    let mut lines = file.text.lines().map(|line| line.split(';').next().unwrap_or_default());
    let mut words = lines
        .by_ref()
        .flat_map(|line| line.split_inclusive('('))
        .map(|word| word.trim_matches(is_blank));
    let mut words = words.by_ref().filter(|word| !word.is_empty());
    words.next().filter(|&first| first == "(").and_then(|_| words.next()?.split(ends_name).next())
}
