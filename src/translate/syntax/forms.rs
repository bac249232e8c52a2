//! Cuts a file into its top-level forms, so that a slip stays within the form that has it.
//!
//! Counting parentheses is not enough, since one that is missing would swallow the rest of the file.
//! So `(macro-rule` starts a new form if it is in the first column, even while a list is open. Once
//! a list has run on to the end of the file, its tokens are cut again by their keywords alone.

use std::collections::VecDeque;

use super::keyword;
use super::lexer::{Lexer, Token, TokenKind};
use super::reader::Imbalance;
use super::repair::{self, TrialBudget};
use crate::base::diagnostic::wording::figure;
use crate::base::diagnostic::{Code, Problem, Problems};
use crate::base::limits::{NESTING, TERM_SYMBOLS};
use crate::base::source::{SourceFile, Span};
use crate::base::term::Symbol;

/// From this many tokens on, a run is checked as it grows, so that a wrong one is never held whole.
const LONG_RUN: usize = 1 << 21;

/// An error in the start of a run that no further token can mend: lists nest too deeply, a term is
/// too large, or the text is no specification at all.
fn hopeless(tokens: &[Token]) -> Option<Problem> {
    struct OpenList {
        opener: Span,
        is_term: bool,
        names_before: u64,
    }
    let is_keyword =
        |word| keyword::RESERVED.contains(&word) || keyword::CONDITIONS.contains(&word);
    let mut open: Vec<OpenList> = Vec::new();
    let mut names = 0;
    // The tokens at the top level that can start no form.
    let mut strays = 0;
    for (index, token) in tokens.iter().enumerate() {
        let is_at_top = open.is_empty();
        match token.kind {
            TokenKind::Open(_) if open.len() == NESTING => {
                return Some(Imbalance::TooDeep { opener: token.span }.at_face_value());
            }
            TokenKind::Open(_) => {
                let head = tokens.get(index + 1).map(|head| head.kind);
                let is_call =
                    matches!(head, Some(TokenKind::Name(name)) if !is_keyword(name.as_str()));
                strays += usize::from(is_at_top && !is_call);
                let is_term = is_call && !is_at_top;
                open.push(OpenList { opener: token.span, is_term, names_before: names });
            }
            TokenKind::Close(_) => {
                open.pop();
                strays += usize::from(is_at_top);
            }
            TokenKind::Name(_) | TokenKind::String(_) => {
                names += 1;
                strays += usize::from(is_at_top);
            }
        }
        if let Some(list) = open.last()
            && list.is_term
            && names - list.names_before > TERM_SYMBOLS
        {
            let message = format!("this term has more than {} symbols", figure(TERM_SYMBOLS));
            return Some(Problem::new(Code::Limit, list.opener, message));
        }
        if strays > NESTING {
            let message = "expected macro-rules, found another kind of text";
            return Some(Problem::syntax(tokens[0].span, message));
        }
    }
    None
}

/// The runs of tokens in a file: each is a top-level form, with any debris that follows it.
pub(super) struct Forms<'f> {
    file: &'f SourceFile,
    lexer: Lexer<'f>,
    /// Tokens that were lexed but belong to a later form.
    ahead: VecDeque<Token>,
    current: Vec<Token>,
    /// Once a list has run on to the end of the file, nesting says nothing of where forms start.
    trusts_nesting: bool,
    budget: TrialBudget,
}

impl<'f> Forms<'f> {
    pub(super) fn new(file: &'f SourceFile) -> Forms<'f> {
        Forms {
            file,
            lexer: Lexer::new(file),
            ahead: VecDeque::new(),
            current: Vec::new(),
            trusts_nesting: true,
            budget: TrialBudget::default(),
        }
    }

    /// The next run of tokens, which need not be balanced.
    pub(super) fn next(&mut self, problems: &mut Problems) -> Option<&[Token]> {
        self.current.clear();
        let mut depth = 0isize;
        while let Some(mut token) = self.take(problems) {
            match token.kind {
                TokenKind::Open(_) if self.starts_form(token, depth, problems) => {
                    self.ahead.push_front(token);
                    return Some(&self.current);
                }
                TokenKind::Open(_) => depth += 1,
                TokenKind::Close(_) if depth == 1 => {
                    depth = 0;
                    self.lexer.leave_printed_form();
                }
                TokenKind::Close(_) => depth -= 1,
                TokenKind::Name(_) if depth == 1 => self.note_dialect(&mut token),
                TokenKind::Name(_) | TokenKind::String(_) => {}
            }
            self.current.push(token);
            if self.current.len() >= LONG_RUN
                && self.current.len().is_power_of_two()
                && let Some(problem) = hopeless(&self.current)
            {
                problems.push(problem);
                self.skip_form(problems);
                depth = 0;
                self.current = Vec::new();
            }
            if depth > 1 && self.trusts_nesting && self.ahead.is_empty() {
                depth = self.take_inner_tokens(depth);
            }
        }
        if depth > 0 && self.trusts_nesting {
            self.trusts_nesting = false;
            self.ahead = std::mem::take(&mut self.current).into();
            return self.next(problems);
        }
        // What swallowed the rest of the file has been reported, and is why this form is open.
        let is_cut_off = depth > 0 && self.lexer.lost_the_rest;
        if self.current.is_empty() || is_cut_off { None } else { Some(&self.current) }
    }

    /// Hurries through the tokens that can neither start a form nor end one. Gives the depth after them.
    fn take_inner_tokens(&mut self, mut depth: isize) -> isize {
        let file = self.file;
        let current = &mut self.current;
        self.lexer.offer_plain(|token| {
            // A long run is checked as it grows.
            if depth == 1 || current.len() >= LONG_RUN - 1 {
                return false;
            }
            match token.kind {
                TokenKind::Open(_) if is_in_first_column(token, file) => return false,
                TokenKind::Open(_) => depth += 1,
                TokenKind::Close(_) => depth -= 1,
                TokenKind::Name(_) | TokenKind::String(_) => {}
            }
            current.push(token);
            true
        });
        depth
    }

    /// Finds the likeliest cause of an imbalance in the last form. `parse` judges each repair.
    pub(super) fn explain(&mut self, imbalance: Imbalance, parse: impl repair::Parse) -> Problem {
        repair::explain(self.file, &self.current, imbalance, &mut self.budget, parse)
    }

    #[inline(always)]
    fn take(&mut self, problems: &mut Problems) -> Option<Token> {
        if self.ahead.is_empty() { self.lexer.next(problems) } else { self.ahead.pop_front() }
    }

    /// Drops the tokens up to the start of the next form.
    fn skip_form(&mut self, problems: &mut Problems) {
        while let Some(token) = self.take(problems) {
            if matches!(token.kind, TokenKind::Open(_)) && self.starts_form(token, 1, problems) {
                return self.ahead.push_front(token);
            }
        }
    }

    /// Whether `opener` starts a new form. Most openers are settled here, without a look at the next token.
    #[inline]
    fn starts_form(&mut self, opener: Token, depth: isize, problems: &mut Problems) -> bool {
        let in_first_column = is_in_first_column(opener, self.file);
        let nested = depth > 0;
        let may_start =
            !self.current.is_empty() && (!nested || !self.trusts_nesting || in_first_column);
        may_start && self.is_before_keyword(nested, in_first_column, problems)
    }

    /// Whether the next token is a word that may start a form after such an opener.
    #[inline(never)]
    fn is_before_keyword(
        &mut self,
        nested: bool,
        in_first_column: bool,
        problems: &mut Problems,
    ) -> bool {
        let Some(next) = self.take(problems) else { return false };
        self.ahead.push_front(next);
        let word = if let TokenKind::Name(name) = next.kind { name.as_str() } else { "" };
        let is_form = keyword::FORMS.contains(&word) || keyword::lisp_printed(word).is_some();
        let opens_form = is_form && (!nested || !self.trusts_nesting);
        word.eq_ignore_ascii_case("macro-rule") || (in_first_column && opens_form)
    }

    /// The word that opens a form tells the lexer, and later the parser, whether a Lisp printed it.
    fn note_dialect(&mut self, name: &mut Token) {
        if let Some(Token { kind: TokenKind::Open(_), .. }) = self.current.last() {
            let written = &self.file.text[self.file.bytes(name.span)];
            if keyword::lisp_printed(written).is_some() {
                self.lexer.enter_printed_form();
                name.kind = TokenKind::Name(Symbol::new(written));
            } else {
                self.lexer.leave_printed_form();
            }
        }
    }
}

#[inline(always)]
fn is_in_first_column(token: Token, file: &SourceFile) -> bool {
    let offset = file.bytes(token.span).start;
    offset > 0 && file.text.as_bytes()[offset - 1] == b'\n'
}
