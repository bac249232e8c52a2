//! What is said of sorts that do not fit, in a file or in a term from outside.

use std::fmt::Display;

use crate::base::diagnostic::wording::brief;
use crate::base::diagnostic::{Code, Problem};
use crate::base::limits::SORT_SYMBOLS;
use crate::base::source::Span;
use crate::base::term::Symbol;
use crate::translate::signature::{Numbers, Signature, SortId};

pub(super) fn too_large(place: Span) -> Problem {
    Problem::new(Code::Limit, place, format!("a sort here has more than {SORT_SYMBOLS} names"))
}

pub(super) fn circular(term: impl Display, place: Span) -> Problem {
    let term = brief(term);
    let help = match term.as_str() {
        "_" => "each `_` is the same variable, unless you declare `(wildcard _)`",
        _ => "a variable has one sort, and so has a function within its own rules",
    };
    Problem::new(Code::Sort, place, format!("the sort of `{term}` would have to hold itself"))
        .help(help)
}

/// Why `name` is no numeral at `sort`, if it looks like one.
pub(super) fn no_numeral(name: Symbol, sort: SortId, signature: &Signature) -> Option<String> {
    if !name.is_digits() && !name.is_negative_digits() {
        return None;
    }
    let sort_name = brief(signature.sort(sort).name);
    Some(match signature.numbers(sort) {
        Some(Numbers::Positive(_)) => format!("`{sort_name}` starts at 1"),
        Some(_) => format!(
            "`{sort_name}` has no negative numbers; `(include int)` gives `Int`, with its own `int+` and `int<=`"
        ),
        None => format!("`{sort_name}` has no numerals; a sort like `(sort Nat 0 (s Nat))` has"),
    })
}

/// The error for an undeclared constructor of the closed sort `id`.
pub(super) fn not_a_constructor(
    name: Symbol,
    place: Span,
    inferred_at: Option<Span>,
    id: SortId,
    signature: &Signature,
) -> Problem {
    let sort = signature.sort(id);
    let message = format!("`{}` is not a constructor of `{}`", brief(name), brief(sort.name));
    let constructors: Vec<&str> =
        sort.constructors.iter().take(20).map(|known| known.written()).collect();
    let mut problem = Problem::new(Code::Sort, place, message).also(
        sort.declaration.unwrap_or(Span::NOWHERE),
        "the sort is declared here, with all its constructors",
    );
    if let Some(span) = inferred_at.filter(|&span| span != place) {
        problem = problem.also(span, "its sort is inferred here");
    }
    if let Some(reason) = no_numeral(name, id, signature) {
        problem = problem.help(reason);
    }
    problem.help(format!("the constructors are: {}", brief(constructors.join(", "))))
}
