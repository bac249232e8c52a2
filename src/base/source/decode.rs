//! Bytes to text and back, in the encodings and with the line endings that editors save.

use std::borrow::Cow;

use encoding_rs::{DecoderResult, Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use crate::base::limits::FILE_BYTES;

const BYTE_ORDER_MARK: char = '\u{FEFF}';
const DOS_END_OF_FILE: char = '\x1A';

/// Why a file has no text.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Undecodable {
    TooLarge,
    /// The byte-order mark names an encoding that the bytes do not keep to.
    Malformed(&'static Encoding),
    NulCharacter,
}

/// The text of a file, with `\n` for each line ending. If there is a `fault`, the text stops at it.
pub(super) struct Decoded {
    pub(super) text: String,
    pub(super) fault: Option<Undecodable>,
    pub(super) convention: Convention,
}

/// How an editor has saved a text.
#[derive(Clone, Copy, Debug)]
pub(super) struct Convention {
    encoding: &'static Encoding,
    has_mark: bool,
    /// The ending of the first line.
    line_end: &'static str,
    has_end_of_file: bool,
}

impl Convention {
    const PLAIN: Convention =
        Convention { encoding: UTF_8, has_mark: false, line_end: "\n", has_end_of_file: false };

    /// Saves `text` in this convention. The encoding must have all its characters.
    pub(super) fn encode(self, text: &str) -> Vec<u8> {
        let mut whole = String::new();
        if self.has_mark {
            whole.push(BYTE_ORDER_MARK);
        }
        whole += &text.replace('\n', self.line_end);
        if self.has_end_of_file {
            whole.push(DOS_END_OF_FILE);
        }
        // `encoding_rs` reads UTF-16, but does not write it.
        match self.encoding {
            wide if wide == UTF_16LE => whole.encode_utf16().flat_map(u16::to_le_bytes).collect(),
            wide if wide == UTF_16BE => whole.encode_utf16().flat_map(u16::to_be_bytes).collect(),
            narrow => narrow.encode(&whole).0.into_owned(),
        }
    }
}

/// Decodes a file and normalises its line endings, noting what it takes to save it back.
pub(super) fn decode(bytes: Cow<'_, [u8]>) -> Decoded {
    if bytes.len() > FILE_BYTES {
        return Decoded {
            text: String::new(),
            fault: Some(Undecodable::TooLarge),
            convention: Convention::PLAIN,
        };
    }
    let Decoded { mut text, mut fault, mut convention } = match Encoding::for_bom(&bytes) {
        Some((encoding, mark_length)) => decode_as(encoding, &bytes[mark_length..]),
        None => decode_unmarked(bytes.into_owned()),
    };
    if let Some(nul) = text.find('\0') {
        text.truncate(nul);
        fault = Some(Undecodable::NulCharacter);
    }
    if text.ends_with(DOS_END_OF_FILE) {
        text.pop();
        convention.has_end_of_file = true;
    }
    if let Some(first) = text.find('\r') {
        if !text[..first].contains('\n') {
            convention.line_end = if text[first..].starts_with("\r\n") { "\r\n" } else { "\r" };
        }
        text = text.replace("\r\n", "\n").replace('\r', "\n");
    }
    Decoded { text, fault, convention }
}

/// Without a byte-order mark, a file that is not UTF-8 is taken for Windows-1252.
fn decode_unmarked(bytes: Vec<u8>) -> Decoded {
    let (text, encoding) = match String::from_utf8(bytes) {
        Ok(text) => (text, UTF_8),
        Err(not_utf8) => (
            WINDOWS_1252.decode_without_bom_handling(not_utf8.as_bytes()).0.into_owned(),
            WINDOWS_1252,
        ),
    };
    Decoded { text, fault: None, convention: Convention { encoding, ..Convention::PLAIN } }
}

fn decode_as(encoding: &'static Encoding, bytes: &[u8]) -> Decoded {
    let mut decoder = encoding.new_decoder_without_bom_handling();
    let capacity = decoder.max_utf8_buffer_length_without_replacement(bytes.len());
    let mut text = String::with_capacity(capacity.expect("a file is far smaller than memory"));
    let is_last_chunk = true;
    let (result, _) = decoder.decode_to_string_without_replacement(bytes, &mut text, is_last_chunk);
    let fault = match result {
        DecoderResult::InputEmpty => None,
        _ => Some(Undecodable::Malformed(encoding)),
    };
    Decoded {
        text,
        fault,
        convention: Convention { encoding, has_mark: true, ..Convention::PLAIN },
    }
}

/// Where UTF-8 for `≠` or an accented letter has been read as Windows-1252, as it is when one
/// stray byte keeps the rest of a file from being UTF-8.
pub(crate) fn find_mojibake(text: &str) -> Option<usize> {
    if text.is_ascii() {
        return None;
    }
    let is_continuation = |character: char| {
        let mut buffer = [0; 4];
        matches!(*WINDOWS_1252.encode(character.encode_utf8(&mut buffer)).0, [0x80..=0xBF])
    };
    let mut letters = text
        .match_indices('Ã')
        .filter(|(at, lead)| text[at + lead.len()..].starts_with(is_continuation));
    letters.next().map(|(at, _)| at).or_else(|| text.find("â‰\u{A0}"))
}
