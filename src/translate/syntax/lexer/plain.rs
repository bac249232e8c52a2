//! The quick way for nearly every token: a parenthesis, or an ASCII name with no quoting.

use std::ops::Range;

use super::{Bracket, Token, TokenKind};
use crate::base::source::SourceFile;
use crate::base::term::{Symbol, ends_name};

/// The bytes that are a whole character of a name.
static IS_PLAIN: [bool; 256] = {
    let mut table = [false; 256];
    let mut byte = 0u8;
    while byte.is_ascii() {
        table[byte as usize] = !ends_name(byte as char);
        byte += 1;
    }
    table
};

pub(super) struct PlainLexer {
    /// A direct-mapped cache, which spares most names the lock on the table of symbols.
    recent: [Option<(Ending, Symbol)>; 256],
}

/// The last eight bytes of a name. No name holds a NUL, so this tells shorter ones apart.
#[derive(Clone, Copy, PartialEq)]
struct Ending(u64);

impl PlainLexer {
    pub(super) fn new() -> PlainLexer {
        PlainLexer { recent: [None; 256] }
    }

    /// The first token from `start` on, if it is plain and only spaces and line ends come before it.
    #[inline(always)]
    pub(super) fn token(&mut self, file: &SourceFile, mut start: usize) -> Option<Token> {
        let bytes = file.text.as_bytes();
        while matches!(bytes.get(start)?, b' ' | b'\n') {
            start += 1;
        }
        let (kind, end) = match bytes[start] {
            b'(' => (TokenKind::Open(Bracket::Round), start + 1),
            b')' => (TokenKind::Close(Bracket::Round), start + 1),
            _ => {
                let mut end = start;
                let mut ending = 0;
                while let Some(&byte) = bytes.get(end)
                    && IS_PLAIN[usize::from(byte)]
                {
                    end += 1;
                    ending = ending << 8 | u64::from(byte);
                }
                // Anything else may be more of the name, which is for the slow path to say.
                if !matches!(bytes.get(end), Some(b' ' | b'\n' | b')')) {
                    return None;
                }
                (TokenKind::Name(self.symbol(Ending(ending), &file.text, start..end)), end)
            }
        };
        Some(Token { kind, span: file.span(start..end) })
    }

    /// Interns the name at `place`, by way of the cache.
    #[inline(always)]
    fn symbol(&mut self, ending: Ending, text: &str, place: Range<usize>) -> Symbol {
        const GOLDEN_RATIO: u64 = 0x9E37_79B9_7F4A_7C15;
        let is_whole = |symbol: Symbol| place.len() < 8 || symbol.as_str() == &text[place.clone()];
        // Fibonacci hashing: the top byte of the product picks the slot.
        let slot = (ending.0.wrapping_mul(GOLDEN_RATIO) >> 56) as usize;
        match &mut self.recent[slot] {
            Some((known, symbol)) if *known == ending && is_whole(*symbol) => *symbol,
            entry => entry.insert((ending, Symbol::new(&text[place]))).1,
        }
    }
}
