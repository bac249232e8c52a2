//! The warning `condition-as-result`: in a result, `(= x y)` is a term like any other.

use crate::base::diagnostic::wording::brief;
use crate::base::diagnostic::{Code, Problem, Problems};
use crate::base::stack::deep;
use crate::base::term::Symbol;
use crate::translate::resolve::Names;
use crate::translate::syntax::tree::{Expr, MacroRule};

const TESTS: [&str; 4] = ["=", "#", "≠", "def"];
const CONNECTIVES: [&str; 5] = ["not", "and", "and*", "or", "or*"];

pub(super) fn check<'a>(
    macro_rules: impl Iterator<Item = &'a MacroRule<'a>>,
    names: &Names,
    problems: &mut Problems,
) {
    let suspects = suspects(names);
    if suspects.is_empty() {
        return;
    }
    for macro_rule in macro_rules {
        macro_rule.body.for_each(&mut |meta_term| {
            if let Some(result) = meta_term.result() {
                check_term(result, &suspects, problems);
            }
        });
    }
}

/// The keywords of conditions that the specification uses as symbols, and never introduces.
fn suspects(names: &Names) -> Vec<Symbol> {
    let is_unknown =
        |word: &Symbol| names.symbols.get(word).is_some_and(|symbol| symbol.is_unknown());
    // Where one connective is matched, they are all the constructors of formulas.
    let is_matched =
        |word| names.symbols.get(&Symbol::new(word)).is_some_and(|symbol| symbol.is_in_pattern);
    let connectives = if CONNECTIVES.into_iter().any(is_matched) { &[][..] } else { &CONNECTIVES };
    TESTS.iter().chain(connectives).copied().map(Symbol::new).filter(is_unknown).collect()
}

/// Warns of the outermost subterms of `term` that have a suspect for their head.
fn check_term(term: &Expr<'_>, suspects: &[Symbol], problems: &mut Problems) {
    if suspects.contains(&term.symbol()) {
        problems.push(warning(term));
        return;
    }
    for argument in term.arguments {
        deep(|| check_term(argument, suspects, problems));
    }
}

fn warning(term: &Expr<'_>) -> Problem {
    let word = term.symbol();
    let test = brief(term);
    let message =
        format!("`{word}` is a test only in a condition list; here it is a function with no rules");
    let problem = Problem::new(Code::ConditionAsResult, term.span, message)
        .label("so this is never `true` or `false`");
    let problem = match word.as_str() {
        "def" => problem.help(format!("write `(case ({test}) true)`")),
        _ => problem.help(format!("write `(if ({test}) true false)`")),
    };
    match word.as_str() {
        "not" | "and" | "or" => problem.help(format!(
            "or `(include bool)`, which defines `{word}`; or declare your own `{word}`"
        )),
        _ => problem,
    }
}
