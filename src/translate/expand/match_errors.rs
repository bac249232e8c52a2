//! The errors for a match that breaks a side condition of the paper. Both `bindings` and `refine` can find one.

use crate::base::diagnostic::wording::brief;
use crate::base::diagnostic::{Code, Problem};
use crate::base::source::Span;
use crate::translate::syntax::tree::{Expr, LetAuthor};

/// The error for a match on `variable`, which a `let` by `author` has bound at `place`.
pub(super) fn match_on_let(variable: &Expr<'_>, place: Span, author: LetAuthor) -> Problem {
    let name = brief(variable);
    let problem = |message| Problem::new(Code::MatchOnLet, variable.span, message);
    match author {
        LetAuthor::Specifier => {
            problem(format!("`{name}` stands for a term, so it cannot be matched"))
                .also(place, format!("this `let` makes `{name}` stand for a term"))
                .help(format!("match the term itself, or write an equation: `(= {name} PATTERN)`"))
        }
        LetAuthor::AtRemoval | LetAuthor::Unification => {
            problem(format!("`{name}` is matched a second time"))
                .also(place, format!("after this match, `{name}` stands for its pattern"))
                .help("match a variable of the first pattern, or nest the two patterns in one")
        }
    }
}

/// The error for a pattern that introduces `variable`, whose name is already used at `earlier`.
pub(super) fn variable_in_use(variable: &Expr<'_>, earlier: Span) -> Problem {
    let name = brief(variable);
    let message = format!("the pattern introduces `{name}`, which is already in use");
    Problem::new(Code::PatternVariableInUse, variable.span, message)
        .also(earlier, format!("`{name}` is used here"))
        .help(format!("choose a new name; to ask for the same value, add `(= {name} NEW-NAME)`"))
}
