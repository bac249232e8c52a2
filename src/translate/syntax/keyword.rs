//! The words that the grammar gives a meaning.

use crate::base::term::Symbol;

/// Words that open a form at the top level.
pub(crate) const FORMS: [&str; 12] = [
    "macro-rule",
    "constants",
    "variables",
    "sort",
    "function",
    "include",
    "eval",
    "wildcard",
    "sort-variables",
    "theorem",
    "subsort",
    "membership",
];

/// Words that cannot be the name of anything.
pub(crate) const RESERVED: [&str; 3] = ["case", "if", "else"];

/// Words that are keywords at the head of a condition, and may name functions elsewhere.
pub(crate) const CONDITIONS: [&str; 12] =
    ["=", "#", "≠", "def", "@", "@@", "let", "not", "and", "and*", "or", "or*"];

/// The words that mark a function, a macro-rule or a theorem.
pub(crate) const ATTRIBUTES: [&str; 11] = [
    ":partial",
    ":unspecified",
    ":assoc",
    ":comm",
    ":id",
    ":strat",
    ":owise",
    ":nonexec",
    ":decreases",
    ":sorts",
    ":proof",
];

/// The words that open a step of a proof, where it names no theorem.
pub(crate) const STEPS: [&str; 3] = [":have", ":induct", ":hide"];

/// The word of the form that a Lisp prints as `printed`, which is in upper case.
pub(crate) fn lisp_printed(printed: &str) -> Option<&'static str> {
    if printed.bytes().any(|byte| byte.is_ascii_lowercase()) {
        return None;
    }
    FORMS.into_iter().find(|word| word.eq_ignore_ascii_case(printed))
}

/// The keyword or built-in constant from which `name` differs only in letter case.
pub(crate) fn in_another_case(name: &str) -> Option<&'static str> {
    if !name.bytes().any(|byte| byte.is_ascii_uppercase()) {
        return None;
    }
    let words =
        ["macro-rule", "true", "false", "nil"].into_iter().chain(RESERVED).chain(CONDITIONS);
    words.into_iter().find(|word| word.eq_ignore_ascii_case(name))
}

/// The name of the predicate that `(def t sort)` stands for.
pub(crate) fn test_of(sort: Symbol) -> Symbol {
    Symbol::new(&format!("def:{}", sort.as_str()))
}

/// The name of the same predicate for a term that is known to be defined. The memberships of `sort`
/// are its rules.
pub(crate) fn members_of(sort: Symbol) -> Symbol {
    Symbol::new(&format!("in:{}", sort.as_str()))
}
