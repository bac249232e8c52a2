//! The tokens of REC.

use std::sync::Arc;

use crate::base::diagnostic::{Code, Problem, Problems};
use crate::base::source::{SourceFile, Span};
use crate::base::term::{Symbol, is_blank};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum TokenKind {
    Name(Symbol),
    Section(Section),
    /// `#include`, with the name of the file.
    Include(Symbol),
    Open,
    Close,
    /// `,` or `;`
    Separator,
    Colon,
    Arrow,
    /// `=`, or REC-2017's `-><-`
    Equal,
    /// `<>`, or REC-2017's `->/<-`
    Unequal,
    Unknown,
    End,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Section {
    Header,
    Sorts,
    Constructors,
    Operations,
    Variables,
    Rules,
    Eval,
    EndSpec,
}

pub(super) const SECTIONS: [(&str, Section); 8] = [
    ("REC-SPEC", Section::Header),
    ("SORTS", Section::Sorts),
    ("CONS", Section::Constructors),
    ("OPNS", Section::Operations),
    ("VARS", Section::Variables),
    ("RULES", Section::Rules),
    ("EVAL", Section::Eval),
    ("END-SPEC", Section::EndSpec),
];

#[derive(Clone, Copy)]
pub(super) struct Token {
    pub(super) kind: TokenKind,
    pub(super) span: Span,
}

#[derive(Clone)]
pub(super) struct Lexer {
    pub(super) file: Arc<SourceFile>,
    offset: usize,
}

impl Lexer {
    pub(super) fn new(file: Arc<SourceFile>) -> Lexer {
        Lexer { file, offset: 0 }
    }

    pub(super) fn next(&mut self, problems: &mut Problems) -> Token {
        loop {
            let rest = without_comments(&self.file.text[self.offset..]);
            let start = self.file.text.len() - rest.len();
            let (kind, length) = match rest.as_bytes() {
                [] => (TokenKind::End, 0),
                [b'(', ..] => (TokenKind::Open, 1),
                [b')', ..] => (TokenKind::Close, 1),
                [b',' | b';', ..] => (TokenKind::Separator, 1),
                [b':', ..] => (TokenKind::Colon, 1),
                [b'=', ..] => (TokenKind::Equal, 1),
                [b'#', ..] => include(rest).expect("any other `#` starts a comment"),
                [b'-', b'>', b'<', b'-', ..] => (TokenKind::Equal, 4),
                [b'-', b'>', b'/', b'<', b'-', ..] => (TokenKind::Unequal, 5),
                [b'-', b'>', ..] => (TokenKind::Arrow, 2),
                [b'<', b'>', ..] => (TokenKind::Unequal, 2),
                _ => match word(rest) {
                    "" => (TokenKind::Unknown, rest.chars().next().map_or(0, char::len_utf8)),
                    "META" => {
                        self.skip_meta(start, problems);
                        continue;
                    }
                    word => (section_or_name(word), word.len()),
                },
            };
            self.offset = start + length;
            return Token { kind, span: self.file.span(start..self.offset) };
        }
    }

    /// Skips from the `META` at `start` to the end of the line `END-META`.
    fn skip_meta(&mut self, start: usize, problems: &mut Problems) {
        let span = self.file.span(start..start + "META".len());
        self.offset = start;
        for line in self.file.text[start..].split_inclusive('\n') {
            self.offset += line.len();
            if word(line.trim_start_matches(is_blank)) == "END-META" {
                let problem = Problem::new(Code::MetaSkipped, span, "this `META` block is skipped");
                let help = "it is an awk script that prints more terms, and is never run";
                problems.push(problem.help(help));
                return;
            }
        }
        problems.push(Problem::syntax(span, "this `META` block has no line `END-META`"));
    }
}

fn section_or_name(word: &str) -> TokenKind {
    match SECTIONS.iter().find(|(keyword, _)| *keyword == word) {
        Some(&(_, section)) => TokenKind::Section(section),
        None => TokenKind::Name(Symbol::new(word)),
    }
}

/// `text` from its first token on.
pub(super) fn without_comments(mut text: &str) -> &str {
    loop {
        text = text.trim_start_matches(is_blank);
        if !text.starts_with(['#', '%']) || include(text).is_some() {
            return text;
        }
        text = text.find('\n').map_or("", |end| &text[end..]);
    }
}

/// The `#include "FILE"` at the start of `text`, and its length. Slips in its quotes are taken
/// too, since as a comment it would lose a file without a word.
fn include(text: &str) -> Option<(TokenKind, usize)> {
    const SPACES: [char; 2] = [' ', '\t'];
    let operand = text.strip_prefix('#')?.trim_start_matches(SPACES).strip_prefix("include")?;
    let operand = operand.trim_start_matches(SPACES);
    let line = operand.lines().next()?;
    let written = match line.strip_prefix('"').and_then(|rest| rest.find('"')) {
        Some(length) => &line[..length + 2],
        None if text.starts_with("#include") => line.split(SPACES).next()?,
        None => return None,
    };
    let name = written.trim_matches(['"', '\'', '<', '>', '“', '”']);
    let length = text.len() - operand.len() + written.len();
    // With neither quotes nor the ending, this is a comment that starts with the word.
    if name == written && !name.ends_with(".rec") {
        return None;
    }
    Some((TokenKind::Include(Symbol::new(name)), length))
}

/// The name at the start of `text`, which may have a hyphen within it, as `and-if` does.
pub(super) fn word(text: &str) -> &str {
    let is_letter = |character: char| {
        character.is_alphanumeric() || matches!(character, '_' | '\'' | '"' | '\u{300}'..='\u{36F}')
    };
    let belongs = |at: usize, character| {
        is_letter(character)
            || (character == '-' && at > 0 && text[at + 1..].starts_with(is_letter))
    };
    let end = text.char_indices().find(|&(at, character)| !belongs(at, character));
    &text[..end.map_or(text.len(), |(at, _)| at)]
}
