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
    /// Says whether the tokens from here on are within a form that a Lisp printed.
    pub(in crate::translate::syntax) fn set_lisp_printed(&mut self, is_printed: bool) {
        self.printed = is_printed.then(Printed::default);
    }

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
            TokenKind::Close(_) => _ = open.pop(),
            TokenKind::Name(_) | TokenKind::String(_) => {}
        }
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
            self.printed
                .as_mut()?
                .due
                .push(Token { kind: TokenKind::Name(Symbol::new(word)), span });
            return Some(TokenKind::Open(Bracket::Round));
        }
        let mut text = String::new();
        if self.rest().starts_with('"') {
            self.escaped('"', &mut text, problems)?;
            return Some(TokenKind::String(Symbol::new(&text)));
        }
        let mut has_escape = false;
        loop {
            let mut characters = self.rest().chars();
            match (characters.next(), characters.next()) {
                (Some('|'), _) => self.escaped('|', &mut text, problems)?,
                (Some('\\'), Some(character)) => {
                    text.push(character);
                    self.offset += 1 + character.len_utf8();
                }
                (Some(character), _) if !ends_name(character) => {
                    text.push(lisp::to_upper(character));
                    self.offset += character.len_utf8();
                    continue;
                }
                _ if has_escape => {
                    return Some(TokenKind::Name(Symbol::new(&lisp::counterpart(&text))));
                }
                _ => {
                    unreadable(&text, self.file.span(start..self.offset))
                        .into_iter()
                        .for_each(|problem| problems.push(problem));
                    return Some(TokenKind::Name(lisp::unescaped(&text)));
                }
            }
            has_escape = true;
        }
    }
}

/// What a Lisp prints that is no symbol, and would be misread as one.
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
    Some(
        Problem::syntax(span, format!("`{}` is Lisp's own syntax, and no name", brief(token)))
            .help(mend),
    )
}
