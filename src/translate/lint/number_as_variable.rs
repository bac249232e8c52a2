//! The warning `ambiguous-name`, for a variable of a theorem that is spelt like a number. It stands
//! for any value, so the theorem is not the one that was meant: `(<= 0 -1)` is true of a `Nat` named `-1`.

use rustc_hash::FxHashSet;

use crate::base::diagnostic::wording::brief;
use crate::base::diagnostic::{Code, Problem, Problems};
use crate::translate::resolve::Names;
use crate::translate::syntax::tree::{Expr, Module};

pub(super) fn check(modules: &[Module<'_>], names: &Names, problems: &mut Problems) {
    for theorem in modules.iter().flat_map(|module| &module.theorems) {
        let mut known =
            FxHashSet::from_iter(theorem.sorts.iter().map(|sorted| sorted.variable.symbol()));
        let mut check_name = |expr: &Expr<'_>| {
            if names.variable(expr).is_some_and(|variable| !variable.is_declared)
                && looks_like_number(expr.symbol().as_str())
                && known.insert(expr.symbol())
            {
                problems.push(number_as_variable(expr));
            }
        };
        theorem.for_each_term(&mut |term| term.for_each(&mut check_name));
    }
}

/// Whether other languages would read `name` as a number, as they do `-1`, `1.5`, `1_000` and `0xFF`.
fn looks_like_number(name: &str) -> bool {
    let unsigned = name.strip_prefix(['-', '+']).unwrap_or(name);
    let (digits, radix) = unsigned.strip_prefix("0x").map_or((unsigned, 10), |digits| (digits, 16));
    let is_digit = |character: char| character.is_digit(radix);
    digits.contains(is_digit)
        && digits.chars().all(|character| is_digit(character) || ".,_/".contains(character))
        && !digits.starts_with('_')
}

fn number_as_variable(variable: &Expr<'_>) -> Problem {
    let name = brief(variable);
    let message = format!("`{name}` is read as a variable, and not as a number");
    let advice = if variable.symbol().is_negative_digits() {
        "it is a number only where an `Int` is expected, as by `int+` or `int<=`"
    } else {
        "a numeral is a whole number, written with decimal digits alone"
    };
    Problem::new(Code::AmbiguousName, variable.span, message)
        .label("this stands for any value")
        .help(advice)
        .help(format!("if it is meant as a variable, declare `(variables {name})`"))
}
