//! Tokens to S-expressions, one top-level form at a time, so that a slip stays in its form.

use std::collections::VecDeque;

use bumpalo::Bump;

use super::keyword;
use super::lexer::{Bracket, Lexer, Token, TokenKind};
use super::repair::{self, Budget};
use crate::diagnostic::wording::figure;
use crate::diagnostic::{Code, Problem, Problems};
use crate::limits::NESTING;
use crate::source::{SourceFile, Span};
use crate::term::Symbol;

#[derive(Clone, Copy)]
pub(super) struct Sexp<'s> {
    pub(super) kind: SexpKind<'s>,
    pub(super) span: Span,
}

#[derive(Clone, Copy)]
pub(super) enum SexpKind<'s> {
    Name(Symbol),
    String(Symbol),
    List(&'s [Sexp<'s>]),
}

/// Why tokens are not a sequence of S-expressions.
#[derive(Clone, Copy)]
pub(super) enum Imbalance {
    Unclosed { outermost: Span, missing: usize },
    Unopened { closer: Span },
    TooDeep { opener: Span },
}

impl Imbalance {
    /// The report that blames the bracket at which reading failed.
    pub(super) fn at_face_value(self) -> Problem {
        match self {
            Imbalance::Unclosed { outermost, missing } => {
                Problem::syntax(outermost, "this list is never closed")
                    .help(format!("add the missing `{}`", ")".repeat(missing.min(20))))
            }
            Imbalance::Unopened { closer } => {
                Problem::syntax(closer, "this parenthesis closes nothing").help("remove it")
            }
            Imbalance::TooDeep { opener } => too_deep(opener),
        }
    }
}

pub(super) fn too_deep(opener: Span) -> Problem {
    let message = format!("lists nest more than {} deep here", figure(NESTING as u64));
    Problem::new(Code::Limit, opener, message)
}

struct OpenList {
    bracket: Bracket,
    span: Span,
    first_item: usize,
}

/// Builds the S-expressions. A bracket of the wrong shape is reported, and closes its list.
pub(super) fn read<'s>(
    tokens: &[Token],
    arena: &'s Bump,
    problems: &mut Problems,
) -> Result<&'s [Sexp<'s>], Imbalance> {
    let mut items = bumpalo::collections::Vec::with_capacity_in(64, arena);
    let mut open = bumpalo::collections::Vec::with_capacity_in(16, arena);
    let mut mismatches = Vec::new();
    for &Token { kind, span } in tokens {
        match kind {
            TokenKind::Name(name) => items.push(Sexp { kind: SexpKind::Name(name), span }),
            TokenKind::String(text) => items.push(Sexp { kind: SexpKind::String(text), span }),
            TokenKind::Open(_) if open.len() == NESTING => {
                return Err(Imbalance::TooDeep { opener: span });
            }
            TokenKind::Open(bracket) => {
                open.push(OpenList { bracket, span, first_item: items.len() })
            }
            TokenKind::Close(bracket) => {
                let list = open.pop().ok_or(Imbalance::Unopened { closer: span })?;
                if list.bracket != bracket {
                    mismatches.push(mismatch(&list, bracket, span));
                }
                let kind = SexpKind::List(arena.alloc_slice_copy(&items[list.first_item..]));
                items.truncate(list.first_item);
                items.push(Sexp { kind, span: list.span.to(span) });
            }
        }
    }
    if let Some(outermost) = open.first() {
        return Err(Imbalance::Unclosed { outermost: outermost.span, missing: open.len() });
    }
    mismatches.into_iter().for_each(|problem| problems.push(problem));
    Ok(items.into_bump_slice())
}

fn mismatch(list: &OpenList, found: Bracket, closer: Span) -> Problem {
    let (opener, expected) = (list.bracket.opener(), list.bracket.closer());
    Problem::syntax(closer, format!("`{}` cannot close `{opener}`", found.closer()))
        .also(list.span, "the list opens here")
        .help(format!("write `{expected}`"))
}

/// Cuts a file into runs of tokens: a top-level form, with any debris that follows it.
pub(super) struct Forms<'f> {
    file: &'f SourceFile,
    lexer: Lexer<'f>,
    /// Tokens that were lexed but belong to a later form.
    ahead: VecDeque<Token>,
    current: Vec<Token>,
    /// Once a list has run on to the end of the file, nesting says nothing of where forms start.
    trusts_nesting: bool,
    budget: Budget,
}

impl<'f> Forms<'f> {
    pub(super) fn new(file: &'f SourceFile) -> Forms<'f> {
        Forms {
            file,
            lexer: Lexer::new(file),
            ahead: VecDeque::new(),
            current: Vec::new(),
            trusts_nesting: true,
            budget: Budget::default(),
        }
    }

    pub(super) fn next(&mut self, problems: &mut Problems) -> Option<&[Token]> {
        self.current.clear();
        let mut depth = 0isize;
        while let Some(token) = self.take(problems) {
            match token.kind {
                TokenKind::Open(_) if self.starts_form(token, depth, problems) => {
                    self.ahead.push_front(token);
                    return Some(self.finished_form());
                }
                TokenKind::Open(_) => depth += 1,
                TokenKind::Close(_) => depth -= 1,
                TokenKind::Name(_) | TokenKind::String(_) => {}
            }
            self.current.push(token);
        }
        if depth > 0 && self.trusts_nesting {
            self.trusts_nesting = false;
            self.ahead = std::mem::take(&mut self.current).into();
            return self.next(problems);
        }
        // What swallowed the rest of the file has been reported, and is why this form is open.
        let is_cut_off = depth > 0 && self.lexer.lost_the_rest;
        (!self.current.is_empty() && !is_cut_off).then(|| self.finished_form())
    }

    /// Finds the likeliest cause of an imbalance in the last form. `parse` judges each repair.
    pub(super) fn explain(&mut self, imbalance: Imbalance, parse: impl repair::Parse) -> Problem {
        repair::explain(self.file, &self.current, imbalance, &mut self.budget, parse)
    }

    #[inline(always)]
    fn take(&mut self, problems: &mut Problems) -> Option<Token> {
        if self.ahead.is_empty() { self.lexer.next(problems) } else { self.ahead.pop_front() }
    }

    fn starts_form(&mut self, opener: Token, depth: isize, problems: &mut Problems) -> bool {
        let offset = self.file.bytes(opener.span).start;
        let in_first_column = offset > 0 && self.file.text.as_bytes()[offset - 1] == b'\n';
        let nested = depth > 0;
        if self.current.is_empty() || (nested && self.trusts_nesting && !in_first_column) {
            return false;
        }
        let Some(next) = self.take(problems) else { return false };
        self.ahead.push_front(next);
        let word = if let TokenKind::Name(name) = next.kind { name.as_str() } else { "" };
        let opens_form = keyword::FORMS.contains(&word) && (!nested || !self.trusts_nesting);
        word.eq_ignore_ascii_case("macro-rule") || (in_first_column && opens_form)
    }

    fn finished_form(&mut self) -> &[Token] {
        if let [_, Token { kind: TokenKind::Name(head), .. }, ..] = self.current[..]
            && head.as_str() == keyword::LISP_PRINTED
        {
            lower_case_first_form(&mut self.current);
        }
        &self.current
    }
}

/// Leaves the head as it is, by which the parser knows the form for a Lisp's.
fn lower_case_first_form(tokens: &mut [Token]) {
    let mut depth = 1;
    for token in &mut tokens[2..] {
        match &mut token.kind {
            TokenKind::Open(_) => depth += 1,
            TokenKind::Close(_) if depth == 1 => return,
            TokenKind::Close(_) => depth -= 1,
            TokenKind::Name(name) => *name = Symbol::new(&name.as_str().to_lowercase()),
            TokenKind::String(_) => {}
        }
    }
}
