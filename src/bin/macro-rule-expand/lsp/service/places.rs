//! From the library's places to the protocol's, whose columns are units of UTF-16.

use std::ops::Range;

use line_index::{LineIndex, TextSize, WideEncoding};
use lsp_types::{Position, Uri};
use macro_rule::Location;
use rustc_hash::FxHashMap;

/// Indexes each file when it is first needed.
#[derive(Default)]
pub(super) struct Places(FxHashMap<String, LineIndex>);

impl Places {
    pub(super) fn range(&mut self, place: &Location) -> lsp_types::Range {
        self.range_beside(place, place.bytes())
    }

    /// Of other `bytes` in the file of `place`.
    pub(super) fn range_beside(
        &mut self,
        place: &Location,
        bytes: Range<usize>,
    ) -> lsp_types::Range {
        if !self.0.contains_key(place.file()) {
            self.0.insert(place.file().to_owned(), LineIndex::new(place.source_text()));
        }
        let lines = &self.0[place.file()];
        lsp_types::Range::new(position(lines, bytes.start), position(lines, bytes.end))
    }

    /// There is none in the bundled library.
    pub(super) fn location(&mut self, place: &Location) -> Option<lsp_types::Location> {
        Some(lsp_types::Location::new(uri(place)?, self.range(place)))
    }
}

/// The bundled files have names such as `<nat>`, which are no URIs.
pub(super) fn uri(place: &Location) -> Option<Uri> {
    place.file().parse().ok()
}

pub(super) fn position(lines: &LineIndex, offset: usize) -> Position {
    let wide = lines
        .try_line_col(TextSize::new(offset as u32))
        .and_then(|narrow| lines.to_wide(WideEncoding::Utf16, narrow));
    wide.map_or_else(Position::default, |wide| Position::new(wide.line, wide.col))
}
