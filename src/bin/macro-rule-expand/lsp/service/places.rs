//! From the library's places to the protocol's, whose columns are units of UTF-16.

use std::ops::Range;

use line_index::{LineIndex, TextSize, WideEncoding};
use lsp_types::{Position, Uri};
use macro_rule::Location;
use rustc_hash::FxHashMap;

use super::workspace::Workspace;

/// Converts places in any file, and indexes each file when it is first needed.
pub(super) struct Places<'w> {
    workspace: &'w Workspace<'w>,
    files: FxHashMap<String, Lines>,
}

/// Converts offsets in the text of one source.
pub(super) struct Lines {
    index: LineIndex,
    /// The columns that the editor counts for a byte-order mark, which a source's text never has.
    mark_width: u32,
}

impl<'w> Places<'w> {
    pub(super) fn new(workspace: &'w Workspace<'w>) -> Places<'w> {
        Places { workspace, files: FxHashMap::default() }
    }

    pub(super) fn range(&mut self, place: &Location) -> lsp_types::Range {
        self.range_beside(place, place.bytes())
    }

    /// The range of other `bytes` in the file of `place`.
    pub(super) fn range_beside(
        &mut self,
        place: &Location,
        bytes: Range<usize>,
    ) -> lsp_types::Range {
        if !self.files.contains_key(place.file()) {
            let mark_width = uri(place).map_or(0, |uri| self.workspace.mark_width(&uri));
            self.files.insert(place.file().to_owned(), Lines::new(place.source_text(), mark_width));
        }
        self.files[place.file()].range(bytes)
    }

    /// A place in the bundled library has no location.
    pub(super) fn location(&mut self, place: &Location) -> Option<lsp_types::Location> {
        Some(lsp_types::Location::new(uri(place)?, self.range(place)))
    }
}

impl Lines {
    pub(super) fn new(text: &str, mark_width: u32) -> Lines {
        Lines { index: LineIndex::new(text), mark_width }
    }

    pub(super) fn range(&self, bytes: Range<usize>) -> lsp_types::Range {
        lsp_types::Range::new(self.position(bytes.start), self.position(bytes.end))
    }

    fn position(&self, offset: usize) -> Position {
        let narrow = self.index.try_line_col(TextSize::new(offset as u32));
        match narrow.and_then(|narrow| self.index.to_wide(WideEncoding::Utf16, narrow)) {
            Some(wide) if wide.line == 0 => Position::new(0, wide.col + self.mark_width),
            Some(wide) => Position::new(wide.line, wide.col),
            None => Position::default(),
        }
    }
}

/// The bundled files have names such as `<nat>`, which are no URIs.
pub(super) fn uri(place: &Location) -> Option<Uri> {
    place.file().parse().ok()
}
