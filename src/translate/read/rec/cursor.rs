//! A place in the tokens of one REC file.

use std::sync::Arc;

use super::lexer::{Lexer, SECTIONS, Token, TokenKind};
use crate::base::diagnostic::wording::{brief, nearest};
use crate::base::diagnostic::{Problem, Problems};
use crate::base::source::{SourceFile, Span};

#[derive(Clone)]
pub(super) struct Cursor {
    lexer: Lexer,
    pub(super) previous: Span,
    pub(super) token: Token,
    pub(super) following: Token,
}

impl Cursor {
    pub(super) fn new(file: Arc<SourceFile>, problems: &mut Problems) -> Cursor {
        let previous = file.span(0..0);
        let mut lexer = Lexer::new(file);
        let token = lexer.next(problems);
        let following = lexer.next(problems);
        Cursor { lexer, previous, token, following }
    }

    pub(super) fn advance(&mut self, problems: &mut Problems) {
        self.previous = self.token.span;
        self.token = std::mem::replace(&mut self.following, self.lexer.next(problems));
    }

    /// The error that `what` is missing here. At the end of a line it is reported there, and not at the next.
    pub(super) fn expected(&self, what: &str) -> Problem {
        let last_word = self.text(self.previous);
        let problem = if self.starts_line() && !last_word.is_empty() {
            Problem::syntax(self.previous, format!("expected {what} after `{}`", brief(last_word)))
        } else if self.token.kind == TokenKind::End {
            Problem::syntax(self.token.span, format!("expected {what}, found the end of the file"))
        } else {
            let found = brief(self.text(self.token.span));
            Problem::syntax(self.token.span, format!("expected {what}, found `{found}`"))
        };
        // A word in capitals may be a misspelt section.
        if last_word.len() > 2 && !last_word.contains(char::is_lowercase) {
            return problem.suggest(nearest(last_word, SECTIONS.map(|(keyword, _)| keyword)));
        }
        problem
    }

    /// Whether the items of a section stop here.
    pub(super) fn is_at_boundary(&self) -> bool {
        matches!(self.token.kind, TokenKind::Section(_) | TokenKind::Include(_) | TokenKind::End)
    }

    pub(super) fn is_at_word(&self, word: &str) -> bool {
        matches!(self.token.kind, TokenKind::Name(name) if name.as_str() == word)
    }

    pub(super) fn follows_word(&self, word: &str) -> bool {
        self.text(self.previous) == word
    }

    /// Whether this is REC-2008's section `OPS`. With no declaration after it, it is just a name.
    pub(super) fn is_at_ops_section(&self) -> bool {
        if !self.is_at_word("OPS") || !matches!(self.following.kind, TokenKind::Name(_)) {
            return false;
        }
        let mut ahead = self.clone();
        let ignored = &mut Problems::default();
        while !ahead.is_at_boundary() && ahead.token.kind != TokenKind::Colon {
            ahead.advance(ignored);
        }
        ahead.token.kind == TokenKind::Colon
    }

    pub(super) fn starts_line(&self) -> bool {
        self.text(Span { start: self.previous.end, end: self.token.span.start }).contains('\n')
    }

    pub(super) fn column(&self, span: Span) -> usize {
        self.file().column(self.file().bytes(span).start)
    }

    pub(super) fn file(&self) -> &SourceFile {
        &self.lexer.file
    }

    fn text(&self, span: Span) -> &str {
        &self.file().text[self.file().bytes(span)]
    }
}
