//! The words of TIP's grammar, and how a symbol between bars differs from them.
//!
//! `|x|` and `x` are one symbol. But `|1|` is a symbol and `1` a numeral, and `|let|` is a symbol and
//! `let` a keyword. Such a quoted symbol is read as an [instance](Symbol::instance) of the word that it spells.

use crate::base::diagnostic::{Code, Problem};
use crate::base::source::Span;
use crate::base::term::Symbol;
use crate::translate::syntax::Sexp;
use crate::translate::syntax::tree::Name;

const KEYWORDS: [&str; 30] = [
    "!", "_", "@", "as", "case", "exists", "forall", "lambda", "let", "match", "par", "true",
    "false", "ite", "not", "and", "or", "=>", "=", "distinct", "<=", "<", ">=", ">", "+", "-", "*",
    "/", "div", "mod",
];

/// The symbol that `spelling` stands for between bars.
pub(super) fn quoted(spelling: Symbol) -> Symbol {
    let is_word = KEYWORDS.contains(&spelling.as_str())
        || spelling.is_digits()
        || spelling.is_negative_digits();
    if is_word { spelling.instance(1) } else { spelling }
}

/// The symbols that a use of `symbol` may refer to, in the order in which they are tried.
///
/// Bars are always allowed, so `|+|` is `+` unless the file declares it with bars.
pub(super) fn readings(symbol: Symbol) -> [Symbol; 2] {
    [symbol, symbol.original()]
}

/// The text of an atom that may be a word of the grammar.
pub(super) fn word(sexp: &Sexp<'_>) -> Option<&'static str> {
    let symbol = sexp.as_name()?.symbol;
    (!symbol.is_instance()).then(|| symbol.as_str())
}

/// The word that opens a list, and the rest of the list.
pub(super) fn form<'s>(sexp: &Sexp<'s>) -> Option<(&'static str, &'s [Sexp<'s>])> {
    let (head, operands) = sexp.as_list()?.split_first()?;
    Some((word(head)?, operands))
}

pub(super) fn name(sexp: &Sexp<'_>) -> Result<Name, Problem> {
    sexp.as_name().ok_or_else(|| expected(sexp, "a name"))
}

pub(super) fn names(items: &[Sexp<'_>]) -> Result<Vec<Name>, Problem> {
    items.iter().map(name).collect()
}

pub(super) fn list<'s>(sexp: &Sexp<'s>) -> Result<&'s [Sexp<'s>], Problem> {
    sexp.as_list().ok_or_else(|| expected(sexp, "a list"))
}

pub(super) fn expected(sexp: &Sexp<'_>, what: &str) -> Problem {
    Problem::syntax(sexp.span, format!("expected {what}"))
}

pub(super) fn unsupported(place: Span, what: &str) -> Problem {
    Problem::new(Code::Unsupported, place, format!("{what} cannot be read as macro-rules"))
}
