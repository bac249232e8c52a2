//! The text of a file as the editor has it.

use lsp_types::{Position, TextDocumentContentChangeEvent};
use serde::{Deserialize, Serialize};

#[derive(Clone, Serialize, Deserialize)]
pub(super) struct Buffer {
    pub(super) version: i32,
    pub(super) text: String,
}

impl Buffer {
    /// The columns that a byte-order mark takes. Most editors keep the mark out of the buffer.
    pub(super) fn mark_width(&self) -> u32 {
        self.text.starts_with('\u{FEFF}').into()
    }

    pub(super) fn change(&mut self, change: TextDocumentContentChangeEvent) {
        let Some(range) = change.range else {
            self.text = change.text;
            return;
        };
        let [start, end] = [range.start, range.end].map(|position| offset(&self.text, position));
        self.text.replace_range(start.min(end)..end.max(start), &change.text);
    }
}

/// The byte offset of a position in `text`. A position past the end of its line, or of the text,
/// stands for that end.
pub(super) fn offset(text: &str, Position { line, character }: Position) -> usize {
    let bytes = text.as_bytes();
    let ends_line = |&at: &usize| {
        bytes[at] == b'\n' || (bytes[at] == b'\r' && bytes.get(at + 1) != Some(&b'\n'))
    };
    let mut line_starts =
        std::iter::once(0).chain((0..bytes.len()).filter(ends_line).map(|end| end + 1));
    let Some(start) = line_starts.nth(line as usize) else { return text.len() };
    let mut units = 0;
    let length = text[start..].find(|next: char| {
        units += next.len_utf16();
        units > character as usize || matches!(next, '\n' | '\r')
    });
    length.map_or(text.len(), |length| start + length)
}
