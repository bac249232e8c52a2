//! Text to tokens: brackets, names and strings.
//!
//! `plain` is the fast path, which takes nearly every token. This file has the general case, and
//! `printed` the rules for a form that a Lisp printed.

mod plain;
mod printed;

use super::comments;
use crate::base::diagnostic::{Problem, Problems};
use crate::base::source::{SourceFile, Span};
use crate::base::term::{Symbol, ends_name, is_blank};
use plain::PlainLexer;
use printed::Printed;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Bracket {
    Round,
    Square,
}

impl Bracket {
    pub(super) fn opener(self) -> char {
        match self {
            Bracket::Round => '(',
            Bracket::Square => '[',
        }
    }

    pub(super) fn closer(self) -> char {
        match self {
            Bracket::Round => ')',
            Bracket::Square => ']',
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum TokenKind {
    Open(Bracket),
    Close(Bracket),
    Name(Symbol),
    String(Symbol),
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Token {
    pub(crate) kind: TokenKind,
    pub(crate) span: Span,
}

/// The languages whose tokens differ.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Dialect {
    Ours,
    /// A string may span lines and writes a quotation mark twice. Bars end a name as a space does.
    SmtLib,
}

pub(super) struct Lexer<'f> {
    file: &'f SourceFile,
    dialect: Dialect,
    offset: usize,
    plain: PlainLexer,
    /// This is `Some` within a form that a Lisp printed.
    printed: Option<Printed>,
    /// A quotation or a comment that is never closed has taken the rest of the file.
    pub(super) lost_the_rest: bool,
}

impl<'f> Lexer<'f> {
    pub(super) fn new(file: &'f SourceFile) -> Lexer<'f> {
        Lexer::of_dialect(file, Dialect::Ours)
    }

    pub(super) fn of_dialect(file: &'f SourceFile, dialect: Dialect) -> Lexer<'f> {
        let plain = PlainLexer::new();
        Lexer { file, dialect, offset: 0, plain, printed: None, lost_the_rest: false }
    }

    /// All the remaining tokens.
    pub(super) fn all(&mut self, problems: &mut Problems) -> Vec<Token> {
        std::iter::from_fn(|| self.next(problems)).collect()
    }

    #[inline]
    pub(super) fn next(&mut self, problems: &mut Problems) -> Option<Token> {
        if self.printed.is_some() {
            return self.printed_token(problems);
        }
        let Some(token) = self.plain.token(self.file, self.offset) else {
            return self.any_token(problems);
        };
        self.offset = self.file.bytes(token.span).end;
        Some(token)
    }

    /// Gives `take` one plain token after another, up to the first that it refuses. That is left for [`next`](Self::next).
    #[inline(always)]
    pub(super) fn offer_plain(&mut self, mut take: impl FnMut(Token) -> bool) {
        if self.printed.is_some() {
            return;
        }
        // Local copies can stay in registers.
        let file = self.file;
        let mut offset = self.offset;
        while let Some(token) = self.plain.token(file, offset)
            && take(token)
        {
            offset = file.bytes(token.span).end;
        }
        self.offset = offset;
    }

    /// The slow path: the next token of any kind, after any white space and comments.
    #[inline(never)]
    fn any_token(&mut self, problems: &mut Problems) -> Option<Token> {
        loop {
            let start = self.offset;
            let character = self.rest().chars().next()?;
            self.offset += character.len_utf8();
            let kind = match character {
                '(' => TokenKind::Open(Bracket::Round),
                // A Lisp sees no brackets here, and prints the name `[]` with no bars.
                '[' if self.printed.is_some() && self.rest().starts_with(']') => {
                    self.offset += 1;
                    TokenKind::Name(Symbol::new("[]"))
                }
                '[' => TokenKind::Open(Bracket::Square),
                ')' => TokenKind::Close(Bracket::Round),
                ']' => TokenKind::Close(Bracket::Square),
                ';' => {
                    self.offset += self.rest().find('\n').unwrap_or(self.rest().len());
                    continue;
                }
                '#' if self.rest().starts_with('|') => {
                    self.block_comment(start, problems);
                    continue;
                }
                _ if self.printed.is_some() && !is_blank(character) => {
                    self.printed_atom(start, problems)?
                }
                '"' if self.dialect == Dialect::SmtLib => {
                    TokenKind::String(self.smtlib_string(start, problems)?)
                }
                '"' => TokenKind::String(self.string(start, problems)),
                '|' => TokenKind::Name(self.quoted_name(start, problems)?),
                _ if is_blank(character) => continue,
                _ => TokenKind::Name(self.plain_name(start, problems)),
            };
            return Some(Token { kind, span: self.file.span(start..self.offset) });
        }
    }

    fn rest(&self) -> &'f str {
        &self.file.text[self.offset..]
    }

    /// Reads the rest of a name that has no bars.
    fn plain_name(&mut self, start: usize, problems: &mut Problems) -> Symbol {
        self.offset += self.rest().find(ends_name).unwrap_or(self.rest().len());
        if self.rest().starts_with('|') {
            if self.file.text[start..self.offset].ends_with('#') {
                // The `#` starts a block comment.
                self.offset -= 1;
            } else if self.dialect == Dialect::Ours {
                problems.push(self.run_together());
                let name = Symbol::new(&self.file.text[start..self.offset]);
                // The quoted part is dropped, so that it does not give errors of its own.
                self.any_token(problems);
                return name;
            }
        }
        Symbol::new(&self.file.text[start..self.offset])
    }

    fn quoted_name(&mut self, start: usize, problems: &mut Problems) -> Option<Symbol> {
        let mut name = String::new();
        self.offset = start;
        self.escaped('|', &mut name, problems)?;
        let runs_on = self.rest().starts_with(|next| next == '|' || !ends_name(next));
        if runs_on && self.dialect == Dialect::Ours && !self.rest().starts_with("#|") {
            problems.push(self.run_together());
        }
        Some(Symbol::new(&name))
    }

    /// Adds to `text` what stands between `delimiter` and the next, where `\` takes any character.
    fn escaped(
        &mut self,
        delimiter: char,
        text: &mut String,
        problems: &mut Problems,
    ) -> Option<()> {
        let mut characters = self.rest()[1..].chars();
        loop {
            match characters.next() {
                Some('\\') => text.extend(characters.next()),
                Some(character) if character == delimiter => break,
                Some(character) => text.push(character),
                None => {
                    let what = if delimiter == '|' { "quoted name" } else { "string" };
                    let message = format!("this {what} is never closed");
                    let opener = self.offset..self.offset + 1;
                    self.give_up(opener, &message, &delimiter.to_string(), problems);
                    return None;
                }
            }
        }
        self.offset = self.file.text.len() - characters.as_str().len();
        Some(())
    }

    /// A Lisp reads `a|b|` as one name, so reading it as two would be a silent change.
    fn run_together(&self) -> Problem {
        let between = self.file.span(self.offset..self.offset);
        Problem::syntax(between, "a quoted name runs into another name")
            .help("put a space between two names, or the bars around the whole of one")
    }

    /// A string has no escapes, so that it can hold a Windows path, and ends on its line.
    fn string(&mut self, start: usize, problems: &mut Problems) -> Symbol {
        let rest = self.rest();
        let end = rest.find(['"', '\n']).filter(|&end| rest[end..].starts_with('"'));
        if let Some(end) = end {
            self.offset += end + 1;
            return Symbol::new(&rest[..end]);
        }
        self.offset += rest.find(ends_name).unwrap_or(rest.len());
        problems.push(
            Problem::syntax(self.file.span(start..self.offset), "this string is never closed")
                .help("close it with `\"`; a name that holds a `\"` goes between bars: `|x\"|`"),
        );
        Symbol::new("")
    }

    /// Reads the rest of a string in which `""` stands for a quotation mark.
    fn smtlib_string(&mut self, start: usize, problems: &mut Problems) -> Option<Symbol> {
        loop {
            let Some(length) = self.rest().find('"') else {
                self.give_up(start..start + 1, "this string is never closed", "\"", problems);
                return None;
            };
            self.offset += length + 1;
            if !self.rest().starts_with('"') {
                let text = &self.file.text[start + 1..self.offset - 1];
                return Some(Symbol::new(&text.replace("\"\"", "\"")));
            }
            self.offset += 1;
        }
    }

    fn block_comment(&mut self, start: usize, problems: &mut Problems) {
        match comments::block_length(&self.file.text[start..]) {
            Some(length) => self.offset = start + length,
            None => self.give_up(start..start + 2, "this comment is never closed", "|#", problems),
        }
    }

    /// Reports that `opener` is never closed, and skips the rest of the file.
    fn give_up(
        &mut self,
        opener: std::ops::Range<usize>,
        message: &str,
        closer: &str,
        problems: &mut Problems,
    ) {
        let problem = Problem::syntax(self.file.span(opener), message);
        problems.push(problem.help(format!("close it with `{closer}`")));
        self.offset = self.file.text.len();
        self.lost_the_rest = true;
    }
}
