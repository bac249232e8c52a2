//! Finds what an include names.

use std::io;
use std::path::Path;

use super::bundled::LIBRARY;
use super::files::{self, Files};
use crate::base::diagnostic::wording::{brief, nearest};
use crate::base::diagnostic::{Code, Problem, Proposal};
use crate::base::source::{Source, Span};
use crate::translate::syntax::tree::Name;

/// The folder of an including file, if it has one.
#[derive(Clone, Copy)]
pub(super) struct Folder<'f> {
    pub(super) files: &'f dyn Files,
    pub(super) path: Option<&'f Path>,
}

impl Folder<'_> {
    pub(super) fn file(self, name: &str, span: Span) -> Result<Source, Problem> {
        self.file_or_in(None, name, span)
    }

    /// Looks in `fallback`, which is relative to this folder, for a file that is not here.
    pub(super) fn file_or_in(
        self,
        fallback: Option<&str>,
        name: &str,
        span: Span,
    ) -> Result<Source, Problem> {
        let Some(folder) = self.path else {
            let message = "this source was not read from a file, so it cannot include one";
            let problem = Problem::new(Code::Include, span, message);
            return Err(problem.help("`Source::in_directory` says where to look"));
        };
        let is_missing = |error: &io::Error| error.kind() == io::ErrorKind::NotFound;
        let path = folder.join(name);
        let error = match files::read(self.files, &path) {
            Ok(source) => return Ok(source),
            Err(error) => error,
        };
        let problem = unreadable(&path, &error, span);

        if let Some(fallback) = fallback
            && is_missing(&error)
        {
            let other_folder = folder.join(fallback);
            let other_path = other_folder.join(name);
            return files::read(self.files, &other_path).map_err(|error| {
                if is_missing(&error) {
                    problem.help(format!("it is not in `{}` either", other_folder.display()))
                } else {
                    unreadable(&other_path, &error, span)
                }
            });
        }
        let stem = name.trim_end_matches(".mr");
        if LIBRARY.iter().any(|bundled| bundled.name == stem) {
            let problem = problem.help(format!("the bundled one is `(include {stem})`"));
            return Err(problem.mend(Proposal::Replace(span, stem.to_owned())));
        }
        Err(problem)
    }

    /// Reads the file that has this name in any letter case. Of several, the exact one wins, or else the first.
    pub(super) fn file_in_any_case(self, wanted: &str, span: Span) -> Result<Source, Problem> {
        let names = self.path.into_iter().flat_map(|folder| self.files.names_in(folder));
        let alike = names.filter(|found| found.to_lowercase() == wanted.to_lowercase());
        let found = alike.min_by_key(|found| (found != wanted, found.clone()));
        self.file(found.as_deref().unwrap_or(wanted), span)
    }
}

fn unreadable(path: &Path, error: &io::Error, span: Span) -> Problem {
    Problem::new(Code::Include, span, format!("cannot read `{}`: {error}", path.display()))
}

/// The file of the bundled library that `(include name)` names.
pub(super) fn bundled(name: Name) -> Result<Source, Problem> {
    let wanted = name.symbol.as_str();
    if let Some(bundled) = LIBRARY.iter().find(|bundled| bundled.name == wanted) {
        return Ok(Source::new(format!("<{wanted}>"), bundled.text));
    }
    let names: Vec<&str> = LIBRARY.iter().map(|bundled| bundled.name).collect();
    let without_ending = names.iter().find(|&&known| wanted.strip_suffix(".mr") == Some(known));
    let meant = without_ending.or_else(|| nearest(wanted, &names));
    let message = format!("the bundled library has no `{}`", brief(wanted));
    Err(Problem::new(Code::Include, name.span, message)
        .suggest(meant)
        .help(format!("it has: {}", names.join(", ")))
        .help(format!("the name of a file goes in quotes: `(include \"{}\")`", brief(wanted))))
}
