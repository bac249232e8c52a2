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

    /// The text that is replaced. It is empty for an insertion.
    pub fn location(&self) -> &Location {
        &self.location
    }

    /// The text that takes its place.
    pub fn replacement(&self) -> &str {
        &self.replacement
    }
}

/// A mend as a stage proposes it, before it is tied to the text of a file.
#[derive(Clone, Debug)]
pub(crate) enum Proposal {
    /// Writes another name in place of this one, or of the one that heads this list.
    Respell(Span, String),
    Replace(Span, String),
    Append(Span, String),
    /// Puts parentheses around the list that this name heads.
    Enclose(Span),
    /// Adds a form at the top of the file that has this place.
    Declare(Span, String),
}

impl Proposal {
    /// The edit that the proposal comes to. There is none if its place is in no file, or if the
    /// text there is too unusual to edit safely.
    pub(super) fn located(&self, sources: &SourceMap) -> Option<Mend> {
        let (Proposal::Respell(span, _)
        | Proposal::Replace(span, _)
        | Proposal::Append(span, _)
        | Proposal::Enclose(span)
        | Proposal::Declare(span, _)) = self;
        let place = sources.locate(*span)?;
        Some(match self {
            Proposal::Respell(_, name) => Mend {
                title: format!("Write `{}`", brief(name)),
                location: leading_name(&place)?,
                replacement: name.clone(),
            },
            Proposal::Replace(_, text) if text.is_empty() => Mend {
                title: format!("Remove `{}`", brief(place.text())),
                location: place,
                replacement: String::new(),
            },
            Proposal::Replace(_, text) => Mend {
                title: format!("Write `{}`", brief(text)),
                location: place,
                replacement: text.clone(),
            },
            Proposal::Append(_, text) => {
                let end = place.bytes().end;
                Mend {
                    title: format!("Add `{}`", brief(text)),
                    location: place.at(end..end),
                    replacement: text.clone(),
                }
            }
            Proposal::Enclose(_) => {
                let list = list_headed_by(&place)?;
                Mend {
                    title: "Put it in a list".to_owned(),
                    replacement: format!("({})", list.text()),
                    location: list,
                }
            }
            Proposal::Declare(_, form) => {
                let start = end_of_header(place.source_text());
                Mend {
                    title: format!("Declare `{}`", brief(form)),
                    location: place.at(start..start),
                    replacement: format!("{form}\n"),
                }
            }
        })
    }
}

/// The name at `place`, or at the head of the list there. A quoted name gives `None`.
fn leading_name(place: &Location) -> Option<Location> {
    let rest = place.text().strip_prefix(['(', '[']).unwrap_or(place.text()).trim_start();
    let ends_name = |next: char| next.is_whitespace() || "()[];|\"".contains(next);
    let start = place.bytes().end - rest.len();
    let length = rest.find(ends_name).unwrap_or(rest.len());
    if length == 0 {
        return None;
    }
    Some(place.at(start..start + length))
}

/// The list that starts with `name`. A list with a comment or a quotation gives `None`, since
/// brackets within those do not count.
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

/// The offset after the comments at the top of a file, if a blank line sets them off; otherwise 0.
fn end_of_header(text: &str) -> usize {
    let mut offset = 0;
    let mut end = 0;
    for line in text.split_inclusive('\n').take_while(|line| line.starts_with([';', '\n'])) {
        offset += line.len();
        if line == "\n" {
            end = offset;
        }
    }
    end
}
