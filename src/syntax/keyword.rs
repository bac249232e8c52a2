//! The words that the grammar gives a meaning.

/// Words that open a form at the top level.
pub(crate) const FORMS: [&str; 10] = [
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
];

/// Words that name nothing.
pub(crate) const RESERVED: [&str; 3] = ["case", "if", "else"];

/// Words that are keywords at the head of a condition, and may name functions elsewhere.
pub(crate) const CONDITIONS: [&str; 12] =
    ["=", "#", "≠", "def", "@", "@@", "let", "not", "and", "and*", "or", "or*"];

/// The word of the form that a Lisp prints as `printed`, which is in upper case.
pub(crate) fn lisp_printed(printed: &str) -> Option<&'static str> {
    let is_upper = || !printed.bytes().any(|byte| byte.is_ascii_lowercase());
    FORMS.into_iter().find(|word| is_upper() && word.eq_ignore_ascii_case(printed))
}

/// The keyword or built-in constant from which `name` differs only in letter case.
pub(crate) fn in_another_case(name: &str) -> Option<&'static str> {
    let words =
        ["macro-rule", "true", "false", "nil"].into_iter().chain(RESERVED).chain(CONDITIONS);
    words.into_iter().find(|word| *word != name && word.eq_ignore_ascii_case(name))
}
