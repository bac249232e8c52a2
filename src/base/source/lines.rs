//! From a byte offset to a line and a column, quickly however long the line is.

use std::ops::Range;

/// Characters are counted ahead once for each block of this many bytes.
const BLOCK: usize = 256;

#[derive(Debug)]
pub(super) struct LineIndex {
    line_starts: Vec<u32>,
    characters_before_block: Vec<u32>,
}

impl LineIndex {
    pub(super) fn new(text: &str) -> LineIndex {
        let mut line_starts = vec![0];
        line_starts.extend(text.match_indices('\n').map(|(offset, _)| offset as u32 + 1));

        let mut characters_before_block = vec![0];
        let mut total = 0;
        for block in text.as_bytes().chunks(BLOCK) {
            total += characters_in(block) as u32;
            characters_before_block.push(total);
        }
        LineIndex { line_starts, characters_before_block }
    }

    /// The line that holds `offset`, counted from 1.
    pub(super) fn line(&self, offset: usize) -> usize {
        self.line_starts.partition_point(|&start| start as usize <= offset)
    }

    /// The column of `offset` in characters, counted from 1.
    pub(super) fn column(&self, text: &str, offset: usize) -> usize {
        let line_start = self.line_starts[self.line(offset) - 1] as usize;
        self.characters_before(text, offset) - self.characters_before(text, line_start) + 1
    }

    /// The bytes of the line that holds `offset`, without its line break.
    pub(super) fn line_around(&self, text: &str, offset: usize) -> Range<usize> {
        let line = self.line(offset);
        let end = self.line_starts.get(line).map_or(text.len(), |&next| next as usize - 1);
        self.line_starts[line - 1] as usize..end
    }

    fn characters_before(&self, text: &str, offset: usize) -> usize {
        let block = offset / BLOCK;
        self.characters_before_block[block] as usize
            + characters_in(&text.as_bytes()[block * BLOCK..offset])
    }
}

fn characters_in(utf8: &[u8]) -> usize {
    let is_continuation = |byte: u8| byte & 0xC0 == 0x80;
    utf8.iter().filter(|&&byte| !is_continuation(byte)).count()
}
