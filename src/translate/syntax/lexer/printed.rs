//! The tokens within a form that a Lisp printed, by the rules of Common Lisp.

use super::{Bracket, Lexer, Token, TokenKind};
use crate::base::diagnostic::wording::brief;
use crate::base::diagnostic::{Problem, Problems};
use crate::base::source::Span;
use crate::base::term::{Symbol, ends_name};
use crate::translate::syntax::lisp;

/// A pretty printer writes `(QUOTE X)` as `'X`.
const ABBREVIATIONS: [(&str, &str); 2] = [("'", "quote"), ("#'", "function")];

/// What it takes to spell the abbreviations out.
#[derive(Default)]
pub(super) struct Printed {
    /// Tokens that stand for no further text, last first.
    due: Vec<Token>,
    /// For each open list, whether it is an abbreviation, which its one operand ends.
    open: Vec<bool>,
}

impl Lexer<'_> {
    /// From here on, tokens are read as a Lisp prints them.
    pub(in crate::translate::syntax) fn enter_printed_form(&mut self) {
        self.printed = Some(Printed::default());
    }

    pub(in crate::translate::syntax) fn leave_printed_form(&mut self) {
        self.printed = None;
    }

    /// The next token, with the brackets and words that the abbreviations stand for.
    #[inline(never)]
    pub(super) fn printed_token(&mut self, problems: &mut Problems) -> Option<Token> {
        if let Some(due) = self.printed.as_mut()?.due.pop() {
            return Some(due);
        }
        let token = self.any_token(problems)?;
        let Printed { due, open } = self.printed.as_mut()?;
        match token.kind {
            TokenKind::Open(_) => {
                open.push(!due.is_empty());
                return Some(token);
            }
            TokenKind::Close(_) => {
                open.pop();
            }
            TokenKind::Name(_) | TokenKind::String(_) => {}
        }
        // An operand has ended, and with it each abbreviation that was waiting for one.
        let span = Span { start: token.span.end, end: token.span.end };
        while open.pop_if(|is_abbreviation| *is_abbreviation).is_some() {
            due.push(Token { kind: TokenKind::Close(Bracket::Round), span });
        }
        Some(token)
    }

    /// The name, string or abbreviation at `start`. Gives `None` if it is never closed.
    pub(super) fn printed_atom(
        &mut self,
        start: usize,
        problems: &mut Problems,
    ) -> Option<TokenKind> {
        self.offset = start;
        if let Some((sign, word)) =
            ABBREVIATIONS.iter().find(|(sign, _)| self.rest().starts_with(sign))
        {
            self.offset += sign.len();
            let span = self.file.span(self.offset..self.offset);
            let word = Token { kind: TokenKind::Name(Symbol::new(word)), span };
            self.printed.as_mut()?.due.push(word);
            return Some(TokenKind::Open(Bracket::Round));
        }
        if self.rest().starts_with('"') {
            let mut text = String::new();
            self.escaped('"', &mut text, problems)?;
            return Some(TokenKind::String(Symbol::new(&text)));
        }
        self.printed_name(problems).map(TokenKind::Name)
    }

    /// Reads a symbol as a Lisp does: in upper case, except between bars and after a backslash.
    fn printed_name(&mut self, problems: &mut Problems) -> Option<Symbol> {
        let start = self.offset;
        let mut text = String::new();
        let mut has_escape = false;
        loop {
            let mut characters = self.rest().chars();
            match (characters.next(), characters.next()) {
                (Some('|'), _) => {
                    self.escaped('|', &mut text, problems)?;
                    has_escape = true;
                }
                (Some('\\'), Some(character)) => {
                    text.push(character);
                    self.offset += 1 + character.len_utf8();
                    has_escape = true;
                }
                (Some(character), _) if !ends_name(character) => {
                    text.push(lisp::to_upper(character));
                    self.offset += character.len_utf8();
                }
                _ => break,
            }
        }
        if has_escape {
            return Some(Symbol::new(&lisp::counterpart(&text)));
        }
        problems.extend(unreadable(&text, self.file.span(start..self.offset)));
        Some(lisp::unescaped(&text))
    }
}

/// The error for a token that a Lisp prints but that is no symbol, and would be misread as one.
fn unreadable(token: &str, span: Span) -> Option<Problem> {
    let mend = match token {
        "." => "a dotted list cannot stand in a specification",
        "..." => "print with `*print-length*` set to `nil`",
        "#" => return None,
        _ if token.starts_with('#') => {
            "print plain symbols and lists, with `*print-circle*` set to `nil`"
        }
        _ => return None,
    };
    let message = format!("`{}` is Lisp's own syntax, and no name", brief(token));
    Some(Problem::syntax(span, message).help(mend))
}
