//! Cuts a file into the top-level forms that an editor shows.
//!
//! The parser starts a new run of tokens only where it could recover from a slip, so one run may
//! hold several forms: `(include nat) (function f (Nat) Nat)` is one.

use crate::base::source::SourceFile;
use crate::base::term::Symbol;
use crate::translate::syntax::{self, Token, TokenKind, keyword};

/// Visits the tokens of each form, which are never empty.
pub(super) fn for_each(file: &SourceFile, mut visit: impl FnMut(&[Token])) {
    syntax::for_each_run(file, |run| {
        let is_balanced = is_balanced(run);
        let mut start = 0;
        let mut depth = 0;
        for (index, token) in run.iter().enumerate() {
            // After a stray bracket, what follows may be the rest of the same form.
            let starts_form = depth <= 0 && (is_balanced || opens_form(&run[index..]));
            if starts_form && index > start {
                visit(&run[start..index]);
                start = index;
                depth = 0;
            }
            depth += change_of_depth(token);
        }
        visit(&run[start..]);
    });
}

/// The names of the theorems in `file`, whether or not their forms parse.
pub(super) fn theorems(file: &SourceFile) -> Vec<Symbol> {
    let mut names = Vec::new();
    for_each(file, |tokens| {
        if let [_, head, name, ..] = tokens
            && let [TokenKind::Name(head), TokenKind::Name(name)] = [head.kind, name.kind]
            && head.as_str().eq_ignore_ascii_case("theorem")
        {
            names.push(name);
        }
    });
    names
}

fn is_balanced(run: &[Token]) -> bool {
    let mut depth = 0;
    for token in run {
        depth += change_of_depth(token);
        if depth < 0 {
            return false;
        }
    }
    depth == 0
}

/// Whether `tokens` start with a bracket and the keyword of a top-level form.
fn opens_form(tokens: &[Token]) -> bool {
    let [opener, head, ..] = tokens else { return false };
    let TokenKind::Name(name) = head.kind else { return false };
    let word = name.as_str();
    let is_keyword = keyword::FORMS.contains(&word) || keyword::lisp_printed(word).is_some();
    matches!(opener.kind, TokenKind::Open(_)) && is_keyword
}

fn change_of_depth(token: &Token) -> isize {
    match token.kind {
        TokenKind::Open(_) => 1,
        TokenKind::Close(_) => -1,
        TokenKind::Name(_) | TokenKind::String(_) => 0,
    }
}
