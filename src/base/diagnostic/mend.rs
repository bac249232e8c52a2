//! Edits that a diagnostic proposes.

use super::wording::brief;
use crate::base::source::{Location, SourceMap, Span};

/// One replacement of text that a [`Diagnostic`](super::Diagnostic) proposes. It is a guess, for a person to accept.
///
/// ```
/// let specification = macro_rule::expand("(macro-rule (rest (cons x tail)) tial)")?;
/// let mend = &specification.warnings()[0].mends()[0];
/// assert_eq!((mend.location().text(), mend.replacement()), ("tial", "tail"));
/// # Ok::<(), macro_rule::Diagnostics>(())
/// ```
#[derive(Clone, Debug)]
pub struct Mend {
    title: String,
    location: Location,
    replacement: String,
}

impl Mend {
    /// What it does, in a few words.
    pub fn title(&self) -> &str {
        &self.title
    }

    /// What is replaced, which may be nothing.
    pub fn location(&self) -> &Location {
        &self.location
    }

    /// The text that takes its place.
    pub fn replacement(&self) -> &str {
        &self.replacement
    }
}

/// A mend as the stages propose it.
#[derive(Clone, Debug)]
pub(crate) enum Proposal {
    /// Another name in place of this one, or of the one that heads this list.
    Respell(Span, String),
    Replace(Span, String),
    Append(Span, String),
    /// Parentheses around the list that this name heads.
    Enclose(Span),
    /// A form for the file that has this place.
    Declare(Span, String),
}

impl Proposal {
    pub(super) fn located(&self, sources: &SourceMap) -> Option<Mend> {
        let (Proposal::Respell(span, _)
        | Proposal::Replace(span, _)
        | Proposal::Append(span, _)
        | Proposal::Enclose(span)
        | Proposal::Declare(span, _)) = self;
        let place = sources.locate(*span)?;
        let (title, location, replacement) = match self {
            Proposal::Respell(_, name) => {
                (format!("Write `{}`", brief(name)), leading_name(&place)?, name.clone())
            }
            Proposal::Replace(_, text) if text.is_empty() => {
                (format!("Remove `{}`", brief(place.text())), place, String::new())
            }
            Proposal::Replace(_, text) => (format!("Write `{}`", brief(text)), place, text.clone()),
            Proposal::Append(_, text) => (
                format!("Add `{}`", brief(text)),
                place.at(place.bytes().end..place.bytes().end),
                text.clone(),
            ),
            Proposal::Enclose(_) => {
                let list = list_headed_by(&place)?;
                let enclosed = format!("({})", list.text());
                ("Put it in a list".to_owned(), list, enclosed)
            }
            Proposal::Declare(_, form) => {
                let start = end_of_header(place.source_text());
                (format!("Declare `{}`", brief(form)), place.at(start..start), format!("{form}\n"))
            }
        };
        Some(Mend { title, location, replacement })
    }
}

/// There is none if it is quoted.
fn leading_name(place: &Location) -> Option<Location> {
    let rest = place.text().strip_prefix(['(', '[']).unwrap_or(place.text()).trim_start();
    let ends_name = |next: char| next.is_whitespace() || "()[];|\"".contains(next);
    let (start, length) =
        (place.bytes().end - rest.len(), rest.find(ends_name).unwrap_or(rest.len()));
    (length > 0).then(|| place.at(start..start + length))
}

/// There is none if it has a comment or a quotation, within which brackets do not count.
fn list_headed_by(name: &Location) -> Option<Location> {
    let text = name.source_text();
    let start = text[..name.bytes().start].trim_end().strip_suffix(['(', '['])?.len();
    let mut depth = 0;
    for (offset, character) in text[start..].char_indices() {
        match character {
            '(' | '[' => depth += 1,
            ')' | ']' if depth == 1 => return Some(name.at(start..start + offset + 1)),
            ')' | ']' => depth -= 1,
            ';' | '|' | '"' => break,
            _ => {}
        }
    }
    None
}

/// After the comments at the top of a file, if a blank line sets them off.
fn end_of_header(text: &str) -> usize {
    let (mut offset, mut end) = (0, 0);
    for line in text.split_inclusive('\n').take_while(|line| line.starts_with([';', '\n'])) {
        offset += line.len();
        if line == "\n" {
            end = offset;
        }
    }
    end
}
