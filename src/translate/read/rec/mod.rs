//! The format of the Rewrite Engines Competition, in its dialects of 2017 and 2019.
//!
//! `parser` reads one file, with what `splice` brings in. `link` then turns the declarations of all
//! the files into ours, so that nothing later can tell that they were REC.

mod cursor;
mod lexer;
mod link;
mod parser;
mod splice;

pub(super) use link::link;
pub(super) use parser::{Declarations, parse, parse_terms};
pub(super) use splice::Splicer;

use crate::base::source::SourceFile;
use lexer::SECTIONS;

/// A file is known by its name; or, as from a pipe, by a first word that no `.mr` file can have.
pub(super) fn is_rec(file: &SourceFile) -> bool {
    let extension = file.name.rsplit_once('.').map(|(_, extension)| extension);
    extension.is_some_and(|extension| extension.eq_ignore_ascii_case("rec"))
        || lexer::without_comments(&file.text).starts_with("REC-SPEC")
}

/// Whether `name` has a meaning of its own in REC.
pub(crate) fn is_keyword(name: &str) -> bool {
    ["if", "META"].contains(&name) || SECTIONS.iter().any(|(keyword, _)| *keyword == name)
}

/// Whether a text starts as `f(x, y)` does, and as no sequence of S-expressions would.
pub(super) fn starts_with_call(text: &str) -> bool {
    text.trim_start()
        .split_once('(')
        .is_some_and(|(name, _)| !name.is_empty() && lexer::word(name) == name)
}
