//! Tokens to S-expressions.

use bumpalo::Bump;

use super::lexer::{Bracket, Token, TokenKind};
use super::name::Name;
use crate::base::diagnostic::wording::figure;
use crate::base::diagnostic::{Code, Problem, Problems, Proposal};
use crate::base::limits::NESTING;
use crate::base::source::Span;
use crate::base::term::Symbol;

#[derive(Clone, Copy)]
pub(crate) struct Sexp<'s> {
    pub(crate) kind: SexpKind<'s>,
    pub(crate) span: Span,
}

#[derive(Clone, Copy)]
pub(crate) enum SexpKind<'s> {
    Name(Symbol),
    String(Symbol),
    List(&'s [Sexp<'s>]),
}

impl<'s> Sexp<'s> {
    pub(crate) fn as_name(&self) -> Option<Name> {
        let SexpKind::Name(symbol) = self.kind else { return None };
        Some(Name { symbol, span: self.span })
    }

    pub(crate) fn as_list(&self) -> Option<&'s [Sexp<'s>]> {
        let SexpKind::List(items) = self.kind else { return None };
        Some(items)
    }

    pub(crate) fn is_word(&self, word: &str) -> bool {
        self.as_name().is_some_and(|name| name.symbol.as_str() == word)
    }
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
                Problem::syntax(closer, "this parenthesis closes nothing")
                    .help("remove it")
                    .mend(Proposal::Replace(closer, String::new()))
            }
            Imbalance::TooDeep { opener } => too_deep(opener),
        }
    }
}

pub(crate) fn too_deep(opener: Span) -> Problem {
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
    // The items of all the open lists share one stack.
    let mut items = bumpalo::collections::Vec::with_capacity_in(64, arena);
    let mut open = bumpalo::collections::Vec::with_capacity_in(16, arena);
    // These count only if the brackets balance. Otherwise they are symptoms of the imbalance.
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
    problems.extend(mismatches);
    Ok(items.into_bump_slice())
}

fn mismatch(list: &OpenList, found: Bracket, closer: Span) -> Problem {
    let opener = list.bracket.opener();
    let expected = list.bracket.closer();
    Problem::syntax(closer, format!("`{}` cannot close `{opener}`", found.closer()))
        .also(list.span, "the list opens here")
        .help(format!("write `{expected}`"))
        .mend(Proposal::Replace(closer, expected.into()))
}
