//! Our names as the symbols of Common Lisp, one to one.
//!
//! A Lisp reads `cons` as the symbol `CONS`, and prints it so. Therefore a name in one letter case
//! is the symbol in the other, as under the readtable case `:invert`. Any other name is the symbol
//! as it stands, and so is one that a Lisp reads only between bars, which keep the case anyway.
//!
//! | our name | Lisp's symbol | written for a Lisp |
//! |---|---|---|
//! | `x` | `X` | `x` |
//! | `X` | `x` | `\|x\|` |
//! | `Nat` | `Nat` | `\|Nat\|` |
//! | `x'` | `x'` | `\|x'\|` |

use unicode_normalization::is_nfkc;

use crate::base::term::{Symbol, between_bars, ends_name};

/// The name for a symbol that a Lisp printed with no escape.
pub(super) fn unescaped(printed: &str) -> Symbol {
    Symbol::new(&in_lower_case(printed))
}

/// The name for a symbol, or the symbol for a name: the mapping is its own inverse.
pub(super) fn counterpart(name: &str) -> String {
    let lower = in_lower_case(name);
    let upper: String = name.chars().map(to_upper).collect();
    if !needs_no_bars(&lower) {
        name.to_owned()
    } else if name == lower {
        upper
    } else if name == upper {
        lower
    } else {
        name.to_owned()
    }
}

/// How to write `name` for a Lisp to read its symbol.
pub(crate) fn spelling(name: Symbol) -> &'static str {
    let text = name.as_str();
    let is_integer = text.parse::<i128>().is_ok_and(|number| number.to_string() == text);
    if is_integer || (needs_no_bars(text) && text == in_lower_case(text)) {
        return text;
    }
    Symbol::new(&between_bars(&counterpart(text))).as_str()
}

/// Whether the [`spelling`] reads as `name` only in a form that is marked as a Lisp's.
pub(crate) fn is_inverted(name: Symbol) -> bool {
    let text = name.as_str();
    text != in_lower_case(text) && counterpart(text) != text
}

/// Changes case as a Lisp's reader does: only where the two letters are a pair, so not for `ß`.
pub(super) fn to_upper(letter: char) -> char {
    partner(letter, char::to_uppercase, char::to_lowercase)
}

fn in_lower_case(text: &str) -> String {
    text.chars().map(|letter| partner(letter, char::to_lowercase, char::to_uppercase)).collect()
}

/// The letter that `there` makes of `letter`, if it is one letter and `back` undoes it.
fn partner<A, B>(letter: char, there: fn(char) -> A, back: fn(char) -> B) -> char
where
    A: ExactSizeIterator<Item = char>,
    B: Iterator<Item = char>,
{
    let mut others = there(letter);
    if others.len() == 1
        && let Some(other) = others.next()
        && back(other).eq([letter])
    {
        return other;
    }
    letter
}

/// Whether a Lisp reads `text` as one symbol, changing nothing but its case. SBCL also normalises.
fn needs_no_bars(text: &str) -> bool {
    let is_syntax = |c: char| ends_name(c) || c.is_control() || "'`,:\\".contains(c);
    !text.starts_with('#')
        && !text.contains(is_syntax)
        && text.contains(|character| character != '.')
        && !is_number(text)
        && is_nfkc(text)
}

/// Whether a Lisp reads `text`, which is in lower case, as an integer, a ratio or a float.
fn is_number(text: &str) -> bool {
    fn unsigned(text: &str) -> &str {
        text.strip_prefix(['+', '-']).unwrap_or(text)
    }
    let is_digits = |text: &str| !text.is_empty() && text.chars().all(char::is_numeric);
    let is_decimal = |text: &str| is_digits(&text.replacen('.', "", 1));
    let text = unsigned(text);
    match (text.split_once('/'), text.split_once(['e', 's', 'f', 'd', 'l', 'r'])) {
        (Some((above, below)), _) => is_digits(above) && is_digits(below),
        (_, Some((mantissa, exponent))) => is_decimal(mantissa) && is_digits(unsigned(exponent)),
        _ => is_decimal(text),
    }
}
