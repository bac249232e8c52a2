//! Which parenthesis is missing or extra.
//!
//! Counting only shows that one is. So each place is tried in turn, and the repair wins that
//! leaves the fewest errors of grammar, then of arity, then of indentation.

use std::cmp::Reverse;

use bumpalo::Bump;
use rustc_hash::FxHashMap;

use super::keyword;
use super::lexer::{Bracket, Token, TokenKind};
use super::reader::{self, Imbalance, Sexp};
use crate::base::diagnostic::{Problem, Problems, Proposal};
use crate::base::source::{SourceFile, Span};
use crate::base::term::Symbol;

/// Parses repaired S-expressions, reporting what is still wrong with them.
pub(super) trait Parse: Fn(&[Sexp<'_>], &Bump, &mut Problems) {}

impl<F: Fn(&[Sexp<'_>], &Bump, &mut Problems)> Parse for F {}

/// The tokens that trials may still read in one file, since a search is quadratic in its form.
pub(super) struct TrialBudget(usize);

impl Default for TrialBudget {
    fn default() -> TrialBudget {
        TrialBudget(3_000_000)
    }
}

#[derive(Clone, Copy)]
enum Edit {
    /// Closes a list after this token, and any others that are missing at the end.
    CloseAfter(usize),
    Remove(usize),
}

/// The score of a repair. The fields are compared in order, and the least score is the likeliest.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Unlikeliness {
    syntax_errors: usize,
    arity_clashes: usize,
    lines_outdented: usize,
    is_within_line: bool,
    position: Reverse<usize>,
}

struct UnbalancedForm<'t> {
    file: &'t SourceFile,
    tokens: &'t [Token],
}

/// The error for a form whose brackets do not balance. It blames the place whose repair scores best.
pub(super) fn explain(
    file: &SourceFile,
    tokens: &[Token],
    imbalance: Imbalance,
    budget: &mut TrialBudget,
    parse: impl Parse,
) -> Problem {
    let form = UnbalancedForm { file, tokens };
    let mut edits = form.edits(imbalance);
    // Where not all can be tried, try those just before the layout first goes wrong.
    let affordable = budget.0 / 2 / tokens.len();
    if edits.len() > affordable {
        let suspect = form.first_sign_of_trouble(imbalance);
        edits.sort_by_key(|edit| edit.index().abs_diff(suspect));
        edits.truncate(affordable);
    }
    budget.0 -= edits.len() * tokens.len();

    let rated = edits.into_iter().filter_map(|edit| Some((form.rate(edit, &parse)?, edit)));
    match (rated.min_by(|a, b| a.0.cmp(&b.0)), imbalance) {
        (Some((_, Edit::CloseAfter(index))), Imbalance::Unclosed { missing, .. }) => {
            form.left_open(index, missing)
        }
        (Some((_, Edit::Remove(index))), Imbalance::Unopened { closer })
            if tokens[index].span != closer =>
        {
            Problem::syntax(tokens[index].span, "there is one closing parenthesis too many")
                .label("most likely this one")
                .also(closer, "which leaves this one nothing to close")
                .help("remove it")
                .mend(Proposal::Replace(tokens[index].span, String::new()))
        }
        _ => imbalance.at_face_value(),
    }
}

impl Edit {
    fn index(self) -> usize {
        let (Edit::CloseAfter(index) | Edit::Remove(index)) = self;
        index
    }
}

impl UnbalancedForm<'_> {
    /// The repairs that are worth a trial.
    fn edits(&self, imbalance: Imbalance) -> Vec<Edit> {
        let tokens = self.tokens.iter().enumerate();
        let edits = tokens.filter_map(|(index, token)| match (imbalance, token.kind) {
            (_, TokenKind::Open(_)) => None,
            // Within a run of closers all places are alike, so the last stands for them.
            _ if self.closes(index) && self.closes(index + 1) && !self.ends_line(index) => None,
            (Imbalance::Unclosed { .. }, _) => Some(Edit::CloseAfter(index)),
            (Imbalance::Unopened { .. }, TokenKind::Close(_)) => Some(Edit::Remove(index)),
            _ => None,
        });
        edits.collect()
    }

    /// The index of the token at which the form first looks wrong.
    fn first_sign_of_trouble(&self, imbalance: Imbalance) -> usize {
        let index = match imbalance {
            Imbalance::Unopened { closer } => self.tokens.iter().position(|t| t.span == closer),
            _ => self.outdented(self.tokens).first().copied(),
        };
        index.unwrap_or(self.tokens.len())
    }

    fn closes(&self, index: usize) -> bool {
        self.tokens.get(index).is_some_and(|token| matches!(token.kind, TokenKind::Close(_)))
    }

    fn ends_line(&self, index: usize) -> bool {
        let next = self.tokens.get(index + 1);
        next.is_none_or(|next| self.breaks_line(self.tokens[index], *next))
    }

    fn breaks_line(&self, token: Token, next: Token) -> bool {
        let gap = Span { start: token.span.end, end: next.span.start };
        self.file.text[self.file.bytes(gap)].contains('\n')
    }

    /// Parses the form with `edit` made. Gives `None` if it still cannot be read.
    fn rate(&self, edit: Edit, parse: &impl Parse) -> Option<Unlikeliness> {
        let repaired = self.repaired(edit);
        let arena = Bump::new();
        let mut problems = Problems::default();
        let sexps = reader::read(&repaired, &arena, &mut problems).ok()?;
        parse(sexps, &arena, &mut problems);
        Some(Unlikeliness {
            syntax_errors: problems.error_count(),
            arity_clashes: arity_clashes(&repaired),
            lines_outdented: self.outdented(&repaired).len(),
            is_within_line: !self.ends_line(edit.index()),
            position: Reverse(edit.index()),
        })
    }

    /// The tokens after the edit, with whatever imbalance remains mended at face value.
    fn repaired(&self, edit: Edit) -> Vec<Token> {
        let close = |open: &mut Vec<Bracket>, repaired: &mut Vec<Token>| {
            if let (Some(bracket), Some(last)) = (open.pop(), repaired.last()) {
                let span = Span { start: last.span.end, end: last.span.end };
                repaired.push(Token { kind: TokenKind::Close(bracket), span });
            }
        };
        let mut open = Vec::new();
        let mut repaired = Vec::with_capacity(self.tokens.len() + 1);
        for (index, &token) in self.tokens.iter().enumerate() {
            match (token.kind, edit) {
                (_, Edit::Remove(removed)) if removed == index => continue,
                (TokenKind::Close(_), _) if open.pop().is_none() => continue,
                (TokenKind::Open(bracket), _) => open.push(bracket),
                _ => {}
            }
            repaired.push(token);
            if matches!(edit, Edit::CloseAfter(after) if after == index) {
                close(&mut open, &mut repaired);
            }
        }
        while !open.is_empty() {
            close(&mut open, &mut repaired);
        }
        repaired
    }

    /// The tokens that start a line no further right than the list they are in.
    fn outdented(&self, tokens: &[Token]) -> Vec<usize> {
        let column = |token: Token| self.file.column(self.file.bytes(token.span).start);
        let mut open = Vec::new();
        let mut outdented = Vec::new();
        for (index, &token) in tokens.iter().enumerate() {
            if let TokenKind::Close(_) = token.kind {
                open.pop();
                continue;
            }
            if let Some(&list) = open.last()
                && self.breaks_line(tokens[index - 1], token)
                && column(token) <= column(list)
            {
                outdented.push(index);
            }
            if let TokenKind::Open(_) = token.kind {
                open.push(token);
            }
        }
        outdented
    }

    /// The error for the list that should have been closed after the token at `last`.
    fn left_open(&self, last: usize, missing: usize) -> Problem {
        let mut open = Vec::new();
        for token in &self.tokens[..=last] {
            match token.kind {
                TokenKind::Open(bracket) => open.push((bracket, token.span)),
                TokenKind::Close(_) => {
                    open.pop();
                }
                _ => {}
            }
        }
        let (bracket, opener) = open.pop().unwrap_or((Bracket::Round, self.tokens[0].span));
        let mut closers = String::from(bracket.closer());
        // At the end of the form, the mend closes every list that is open.
        if last + 1 == self.tokens.len() {
            closers.extend(open.iter().rev().map(|(other, _)| other.closer()));
        }
        let problem = Problem::syntax(opener, "this list is never closed")
            .label("most likely this list was left open")
            .also(self.tokens[last].span, format!("add `{}` after this", bracket.closer()))
            .mend(Proposal::Append(self.tokens[last].span, closers));
        match missing {
            1 => problem,
            _ => problem.help(format!("this form lacks {missing} closing parentheses in all")),
        }
    }
}

/// How often a function has another number of arguments than at its first use.
fn arity_clashes(tokens: &[Token]) -> usize {
    struct List {
        head: Option<Symbol>,
        length: usize,
    }
    let is_variadic = |name: &str| name == "case" || keyword::CONDITIONS.contains(&name);
    let mut open: Vec<List> = Vec::new();
    let mut lengths = FxHashMap::default();
    let mut clashes = 0;
    for token in tokens {
        if let TokenKind::Close(_) = token.kind {
            if let Some(List { head: Some(head), length }) = open.pop() {
                clashes += usize::from(*lengths.entry(head).or_insert(length) != length);
            }
            continue;
        }
        if let Some(list) = open.last_mut() {
            if list.length == 0
                && let TokenKind::Name(name) = token.kind
                && !is_variadic(name.as_str())
            {
                list.head = Some(name);
            }
            list.length += 1;
        }
        if let TokenKind::Open(_) = token.kind {
            open.push(List { head: None, length: 0 });
        }
    }
    clashes
}
