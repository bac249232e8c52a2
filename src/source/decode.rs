//! Bytes to text, in the encodings and with the line endings that editors save.

use std::borrow::Cow;

use encoding_rs::{DecoderResult, Encoding, WINDOWS_1252};

use crate::limits::FILE_BYTES;

const DOS_END_OF_FILE: char = '\x1A';

/// Why a file has no text.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Undecodable {
    TooLarge,
    /// The byte-order mark names an encoding that the bytes do not keep to.
    Malformed(&'static Encoding),
    NulCharacter,
}

pub(super) struct Decoded {
    pub(super) text: String,
    pub(super) fault: Option<Undecodable>,
}

pub(super) fn decode(bytes: Cow<'_, [u8]>) -> Decoded {
    if bytes.len() > FILE_BYTES {
        return Decoded { text: String::new(), fault: Some(Undecodable::TooLarge) };
    }
    let Decoded { mut text, mut fault } = match Encoding::for_bom(&bytes) {
        Some((encoding, mark_length)) => decode_as(encoding, &bytes[mark_length..]),
        None => Decoded { text: decode_unmarked(bytes.into_owned()), fault: None },
    };
    if let Some(nul) = text.find('\0') {
        text.truncate(nul);
        fault = Some(Undecodable::NulCharacter);
    }
    if text.ends_with(DOS_END_OF_FILE) {
        text.pop();
    }
    if text.contains('\r') {
        text = text.replace("\r\n", "\n").replace('\r', "\n");
    }
    Decoded { text, fault }
}

fn decode_unmarked(bytes: Vec<u8>) -> String {
    String::from_utf8(bytes).unwrap_or_else(|not_utf8| {
        WINDOWS_1252.decode_without_bom_handling(not_utf8.as_bytes()).0.into_owned()
    })
}

fn decode_as(encoding: &'static Encoding, bytes: &[u8]) -> Decoded {
    let mut decoder = encoding.new_decoder_without_bom_handling();
    let capacity = decoder.max_utf8_buffer_length_without_replacement(bytes.len());
    let mut text = String::with_capacity(capacity.expect("a file is far smaller than memory"));
    let (result, _) = decoder.decode_to_string_without_replacement(bytes, &mut text, true);
    let fault = (result != DecoderResult::InputEmpty).then_some(Undecodable::Malformed(encoding));
    Decoded { text, fault }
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
