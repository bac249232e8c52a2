//! The errors of a match or a `let` in a theorem, be it in the statement or in the proof.

use crate::base::diagnostic::wording::brief;
use crate::base::diagnostic::{Code, Problem};
use crate::translate::syntax::tree::Name;

impl Problem {
    pub(super) fn variable_in_use(Name { symbol, span }: Name) -> Problem {
        let message = format!("the pattern's variable `{}` is already in use", brief(symbol));
        Problem::new(Code::PatternVariableInUse, span, message).help(
            "the variables of a pattern are new; take another name, and compare the two with `=`",
        )
    }

    pub(super) fn variable_as_pattern(Name { symbol, span }: Name) -> Problem {
        let name = brief(symbol);
        Problem::new(Code::Undeclared, span, format!("the specification has no constant `{name}`"))
            .label("a name that is a whole pattern is a constant")
            .help(format!("to name a term, write `(let TERM {name})`"))
    }

    pub(super) fn function_in_pattern(Name { symbol, span }: Name) -> Problem {
        let message =
            format!("`{}` is a function, and a pattern has only constructors", brief(symbol));
        Problem::syntax(span, message).help("to compare with a call, use `=`")
    }

    pub(super) fn let_of_symbol(Name { symbol, span }: Name) -> Problem {
        let message = format!("`{}` is no variable, so it cannot be bound by `let`", brief(symbol));
        Problem::syntax(span, message).help("`let` takes the term first and the variable last")
    }
}
