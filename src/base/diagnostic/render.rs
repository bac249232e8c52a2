//! Diagnostics as text: for people, for editors and for programs.

use std::ops::Range;

use annotate_snippets::{AnnotationKind, Element, Group, Level, Origin, Renderer, Snippet};
use serde_json::json;

use super::Diagnostic;
use super::problem::Mark;
use crate::base::source::{SourceFile, SourceMap};

/// The ways to write a [`Diagnostic`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum MessageFormat {
    /// With the source lines and marks under them.
    Human,
    /// The same, with ANSI colours.
    Colored,
    /// `FILE:LINE:COLUMN: warning[CODE]: message`, on one line.
    Short,
    /// A JSON object on one line.
    Json,
}

/// Bytes of a line shown on either side of a mark, and of the mark itself. A bound keeps the
/// cost of a diagnostic independent of the size of its file.
const CONTEXT: usize = 200;
/// Marks this close together share an excerpt.
const EXCERPT: usize = 2000;

impl Diagnostic {
    /// The diagnostic as text, without a final line break.
    pub fn render(&self, format: MessageFormat) -> String {
        match format {
            MessageFormat::Human => self.human(&Renderer::plain()),
            MessageFormat::Colored => self.human(&Renderer::styled()),
            MessageFormat::Short => self.short(),
            MessageFormat::Json => self.json(),
        }
    }

    fn severity(&self) -> &'static str {
        if self.is_error() { "error" } else { "warning" }
    }

    fn short(&self) -> String {
        let place = self.location().map_or_else(String::new, |place| format!("{place}: "));
        let line = format!("{place}{}[{}]: {}", self.severity(), self.code(), self.message());
        // A quoted name may hold a line break.
        line.replace('\n', "\\n")
    }

    fn json(&self) -> String {
        let spans = self.labels().into_iter().map(|label| {
            let mut span = label.location().to_json();
            span["primary"] = label.is_primary().into();
            span["label"] = label.text().into();
            span
        });
        let object = json!({
            "severity": self.severity(),
            "code": self.code().as_str(),
            "message": self.message(),
            "spans": spans.collect::<Vec<_>>(),
            "help": self.help(),
        });
        object.to_string()
    }

    fn human(&self, renderer: &Renderer) -> String {
        let level = if self.is_error() { Level::ERROR } else { Level::WARNING };
        let title = level.primary_title(self.message()).id(self.code().as_str());
        let excerpts = excerpts(&self.problem.marks, &self.sources);
        let report = Group::with_title(title)
            .elements(excerpts.into_iter().flat_map(Excerpt::elements))
            .elements(self.help().iter().map(|help| Level::HELP.message(help)));
        renderer.render(&[report])
    }
}

/// A piece of a file with the marks that fall in it.
struct Excerpt<'a> {
    file: &'a SourceFile,
    bytes: Range<usize>,
    underlines: Vec<Underline<'a>>,
}

struct Underline<'a> {
    kind: AnnotationKind,
    bytes: Range<usize>,
    text: &'a str,
}

/// The pieces of source to show, with neighbouring marks in one piece.
fn excerpts<'a>(marks: &'a [Mark], sources: &'a SourceMap) -> Vec<Excerpt<'a>> {
    let mut excerpts: Vec<Excerpt<'a>> = Vec::new();
    for (index, mark) in marks.iter().enumerate() {
        let Some(file) = sources.file_of(mark.span) else { continue };
        let kind = if index == 0 { AnnotationKind::Primary } else { AnnotationKind::Context };
        let excerpt = Excerpt::around(file, kind, mark);
        match excerpts.iter_mut().find(|earlier| earlier.is_near(&excerpt)) {
            Some(earlier) => {
                earlier.bytes = earlier.hull(&excerpt);
                earlier.underlines.extend(excerpt.underlines);
            }
            None => excerpts.push(excerpt),
        }
    }
    excerpts
}

impl<'a> Excerpt<'a> {
    /// Underlines only the first line of a mark, which says enough of a list that spans many.
    fn around(file: &'a SourceFile, kind: AnnotationKind, mark: &'a Mark) -> Excerpt<'a> {
        let marked = file.bytes(mark.span);
        let line = file.line_around(marked.start);
        let within_line = |offset: usize| {
            let candidates = line.start..=offset.clamp(line.start, line.end);
            candidates.rev().find(|&at| file.text.is_char_boundary(at)).unwrap_or(line.start)
        };
        let marked = marked.start..within_line(marked.end.min(marked.start + CONTEXT));
        let start = within_line(marked.start.saturating_sub(CONTEXT));
        let bytes = start..within_line(marked.end + CONTEXT);
        let underlines = vec![Underline { kind, bytes: marked, text: &mark.text }];
        Excerpt { file, bytes, underlines }
    }

    /// The least range of bytes that covers both excerpts.
    fn hull(&self, other: &Excerpt<'_>) -> Range<usize> {
        self.bytes.start.min(other.bytes.start)..self.bytes.end.max(other.bytes.end)
    }

    fn is_near(&self, other: &Excerpt<'_>) -> bool {
        std::ptr::eq(self.file, other.file) && self.hull(other).len() <= EXCERPT
    }

    fn elements(self) -> Vec<Element<'a>> {
        let Excerpt { file, bytes, underlines } = self;
        let first = underlines[0].bytes.start;
        let annotations = underlines.into_iter().map(|underline| {
            let relative = underline.bytes.start - bytes.start..underline.bytes.end - bytes.start;
            let label = Some(underline.text).filter(|text| !text.is_empty());
            underline.kind.span(relative).label(label)
        });
        let snippet = Snippet::source(&file.text[bytes.clone()])
            .line_start(file.line(bytes.start))
            .annotations(annotations);
        if file.column(bytes.start) == 1 {
            return vec![snippet.path(&file.name).into()];
        }
        // The renderer would count columns from where the excerpt cuts the line.
        let origin = Origin::path(&file.name).line(file.line(first));
        vec![origin.char_column(file.column(first)).into(), snippet.into()]
    }
}
