//! Where comments begin and end.

use std::ops::Range;

/// The length of the block comment that `text` starts with, if it is closed. They nest, as in Lisp.
pub(super) fn block_length(text: &str) -> Option<usize> {
    let mut offset = "#|".len();
    let mut depth = 1usize;
    while depth > 0 {
        match text.as_bytes().get(offset..offset + 2)? {
            b"#|" => {
                offset += 2;
                depth += 1;
            }
            b"|#" => {
                offset += 2;
                depth -= 1;
            }
            _ => offset += 1,
        }
    }
    Some(offset)
}

/// The comments in a stretch of `text` that lies between two tokens.
pub(crate) fn within(text: &str, mut gap: Range<usize>) -> impl Iterator<Item = Range<usize>> {
    std::iter::from_fn(move || {
        let start = gap.start + text.get(gap.clone())?.find([';', '#'])?;
        let rest = &text[start..gap.end];
        let length = if rest.starts_with(';') { rest.find('\n') } else { block_length(rest) };
        gap.start = start + length.unwrap_or(rest.len());
        Some(start..gap.start)
    })
}
