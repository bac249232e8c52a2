//! One range of positions for all files, so that a span is two numbers.

use std::fmt;
use std::ops::Range;
use std::sync::{Arc, OnceLock};

use super::lines::LineIndex;

/// A stretch of one file of a [`SourceMap`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Span {
    pub(crate) start: u32,
    pub(crate) end: u32,
}

impl Span {
    /// The span of what nobody wrote.
    pub(crate) const NOWHERE: Span = Span { start: 0, end: 0 };

    pub(crate) fn contains(self, inner: Span) -> bool {
        self.start <= inner.start && inner.end <= self.end
    }

    /// From the start of this span to the end of a later one.
    pub(crate) fn to(self, last: Span) -> Span {
        Span { start: self.start, end: last.end }
    }
}

#[derive(Debug)]
pub(crate) struct SourceFile {
    pub(crate) name: String,
    pub(crate) text: String,
    first_position: u32,
    lines: OnceLock<LineIndex>,
}

impl SourceFile {
    pub(crate) fn span(&self, bytes: Range<usize>) -> Span {
        Span {
            start: self.first_position + bytes.start as u32,
            end: self.first_position + bytes.end as u32,
        }
    }

    pub(crate) fn whole(&self) -> Span {
        self.span(0..self.text.len())
    }

    pub(crate) fn bytes(&self, span: Span) -> Range<usize> {
        (span.start - self.first_position) as usize..(span.end - self.first_position) as usize
    }

    pub(crate) fn line(&self, offset: usize) -> usize {
        self.lines().line(offset)
    }

    pub(crate) fn column(&self, offset: usize) -> usize {
        self.lines().column(&self.text, offset)
    }

    pub(crate) fn line_around(&self, offset: usize) -> Range<usize> {
        self.lines().line_around(&self.text, offset)
    }

    fn lines(&self) -> &LineIndex {
        self.lines.get_or_init(|| LineIndex::new(&self.text))
    }
}

/// The files of a specification. Cheap to clone.
#[derive(Clone, Default)]
pub(crate) struct SourceMap {
    files: Arc<Vec<Arc<SourceFile>>>,
}

impl SourceMap {
    /// Adds a file after the others. Gives `None` once the files together hold 4 GiB.
    pub(crate) fn add(&mut self, name: String, text: String) -> Option<Arc<SourceFile>> {
        let last_position = self.files.last().map_or(0, |file| file.whole().end);
        // A gap before each file keeps its spans apart from its neighbour's, and from `NOWHERE`.
        u32::try_from(u64::from(last_position) + text.len() as u64 + 2).ok()?;
        let first_position = last_position + 1;
        let file = Arc::new(SourceFile { name, text, first_position, lines: OnceLock::new() });
        Arc::make_mut(&mut self.files).push(Arc::clone(&file));
        Some(file)
    }

    pub(crate) fn files(&self) -> &[Arc<SourceFile>] {
        &self.files
    }

    pub(crate) fn file_of(&self, span: Span) -> Option<&Arc<SourceFile>> {
        let following = self.files.partition_point(|file| file.first_position <= span.start);
        let file = self.files[..following].last()?;
        // A term may come from another specification, and so may its span.
        let is_within_text = file.text.get(file.bytes(span)).is_some();
        is_within_text.then_some(file)
    }

    pub(crate) fn locate(&self, span: Span) -> Option<Location> {
        let file = self.file_of(span)?;
        Some(Location { bytes: file.bytes(span), file: Arc::clone(file) })
    }
}

impl fmt::Debug for SourceMap {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_list().entries(self.files.iter().map(|file| &file.name)).finish()
    }
}

/// A stretch of a source file. It prints as `FILE:LINE:COLUMN`.
///
/// Lines and columns count from 1, and a column is a Unicode character.
///
/// ```
/// let errors = macro_rule::expand("(macro-rule (f x)\n  (g))").unwrap_err();
/// let place = errors[0].location().unwrap();
/// assert_eq!((place.line(), place.column(), place.text()), (2, 3, "(g)"));
/// ```
#[derive(Clone)]
pub struct Location {
    file: Arc<SourceFile>,
    bytes: Range<usize>,
}

impl Location {
    /// The name of the source.
    pub fn file(&self) -> &str {
        &self.file.name
    }

    /// The line of the first character.
    pub fn line(&self) -> usize {
        self.file.line(self.bytes.start)
    }

    /// The column of the first character.
    pub fn column(&self) -> usize {
        self.file.column(self.bytes.start)
    }

    /// The line just past the last character.
    pub fn end_line(&self) -> usize {
        self.file.line(self.bytes.end)
    }

    /// The column just past the last character.
    pub fn end_column(&self) -> usize {
        self.file.column(self.bytes.end)
    }

    /// What is written there.
    pub fn text(&self) -> &str {
        &self.file.text[self.bytes.clone()]
    }

    /// The whole text of the source, as [`Source::text`](crate::Source::text) gives it.
    pub fn source_text(&self) -> &str {
        &self.file.text
    }

    /// Its bytes within that text.
    pub fn bytes(&self) -> Range<usize> {
        self.bytes.clone()
    }

    pub(crate) fn span(&self) -> Span {
        self.file.span(self.bytes())
    }

    /// Another stretch of the same source.
    pub(crate) fn at(&self, bytes: Range<usize>) -> Location {
        Location { file: Arc::clone(&self.file), bytes }
    }

    /// The run of comment lines that ends just above the first line, without their signs.
    pub(crate) fn comment_above(&self) -> Option<String> {
        let line_start = self.file.line_around(self.bytes.start).start;
        let mut lines = Vec::new();
        for line in self.file.text[..line_start].lines().rev() {
            let Some(comment) = line.trim_start().strip_prefix(';') else { break };
            lines.push(comment.trim_start_matches(';').trim());
        }
        if lines.is_empty() {
            return None;
        }
        lines.reverse();
        Some(lines.join("\n"))
    }

    /// The fields by which every JSON format gives a place.
    pub(crate) fn to_json(&self) -> serde_json::Value {
        serde_json::json!({
            "file": self.file(),
            "line": self.line(),
            "column": self.column(),
            "end_line": self.end_line(),
            "end_column": self.end_column(),
        })
    }
}

impl fmt::Display for Location {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}:{}:{}", self.file(), self.line(), self.column())
    }
}

impl fmt::Debug for Location {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
