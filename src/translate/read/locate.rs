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
        let folder = self.path.ok_or_else(|| {
            Problem::new(
                Code::Include,
                span,
                "this source was not read from a file, so it cannot include one",
            )
            .help("`Source::in_directory` says where to look")
        })?;
        let is_missing = |error: &io::Error| error.kind() == io::ErrorKind::NotFound;
        let path = folder.join(name);
        match (files::read(self.files, &path), fallback.map(|other| folder.join(other))) {
            (Err(error), Some(other)) if is_missing(&error) => {
                match files::read(self.files, &other.join(name)) {
                    Err(again) if is_missing(&again) => Err(unreadable(&path, &error, span)
                        .help(format!("it is not in `{}` either", other.display()))),
                    found => found.map_err(|error| unreadable(&other.join(name), &error, span)),
                }
            }
            (found, _) => found.map_err(|error| match name.trim_end_matches(".mr") {
                stem if LIBRARY.iter().any(|bundled| bundled.name == stem) => {
                    unreadable(&path, &error, span)
                        .help(format!("the bundled one is `(include {stem})`"))
                        .mend(Proposal::Replace(span, stem.to_owned()))
                }
                _ => unreadable(&path, &error, span),
            }),
        }
    }

    /// Of several files of that name in any letter case, the exact one or else the first.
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

pub(super) fn bundled(name: Name) -> Result<Source, Problem> {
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
