//! The formats, and their names.

use std::fmt;
use std::str::FromStr;

/// The notations that a [`Specification`](crate::Specification) can be written in.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Format {
    /// `(memberp x (cons y m)) = (memberp x m) ← x ≠ y`
    #[default]
    Text,
    /// `memberp x cons y m = memberp x m ← x ≠ y`
    Prefix,
    /// Elementary macro-rules, which read back to the same rules.
    Sexp,
    /// Terms as trees, and each rule's place in the source.
    Json,
    /// A functional module for Maude, and a `reduce` for each `eval` form.
    Maude,
    /// SMT-LIB 2.6 declarations and axioms, with no `check-sat`.
    SmtLib,
    /// Typed first-order axioms (TFF).
    Tptp,
    /// The format of the Rewrite Engines Competition.
    Rec,
    /// [`Sexp`](Self::Sexp), spelt so that Common Lisp reads each name as a symbol of its own.
    Lisp,
    /// The format of the termination and confluence competitions.
    Ari,
}

/// The name of each format, in the order of the variants.
const NAMES: [(Format, &str); 10] = [
    (Format::Text, "text"),
    (Format::Prefix, "prefix"),
    (Format::Sexp, "sexp"),
    (Format::Json, "json"),
    (Format::Maude, "maude"),
    (Format::SmtLib, "smtlib"),
    (Format::Tptp, "tptp"),
    (Format::Rec, "rec"),
    (Format::Lisp, "lisp"),
    (Format::Ari, "ari"),
];

/// The text is not the name of any [`Format`].
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("`{0}` is not a format")]
pub struct UnknownFormat(String);

/// Its name in lower case, as the manual has it.
impl fmt::Display for Format {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(NAMES[*self as usize].1)
    }
}

impl FromStr for Format {
    type Err = UnknownFormat;

    fn from_str(text: &str) -> Result<Format, UnknownFormat> {
        let known = NAMES.iter().find(|(_, name)| *name == text);
        known.map(|&(format, _)| format).ok_or_else(|| UnknownFormat(text.to_owned()))
    }
}
