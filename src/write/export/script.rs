//! The text of an export to another tool, made before the width of its lines is known.

use std::cell::Cell;
use std::fmt::{self, Write};

use super::Output;
use crate::base::diagnostic::Problems;
use crate::base::limits::NESTING;
use crate::base::ordered::OrderedMap;
use crate::base::term::{Notation, Symbol, Term};
use crate::translate::signature::{Signature, SortId};
use crate::translate::syntax::declaration::AttributeKind;
use crate::translate::syntax::layout::width_of;

/// A space, or a line break if the line is too long. No name holds a NUL.
pub(super) const SOFT: &str = "\0";

/// Lines of text, in which [`SOFT`] marks where a line may be broken.
#[derive(Debug, Default)]
pub(crate) struct Script(String);

impl Script {
    pub(crate) fn line(&mut self, line: impl fmt::Display) {
        writeln!(self.0, "{line}").expect("a string takes any text");
    }

    /// Adds an empty line, but never two in a row and none at the start.
    pub(crate) fn gap(&mut self) {
        if !self.0.is_empty() && !self.0.ends_with("\n\n") {
            self.0.push('\n');
        }
    }

    pub(crate) fn append(&mut self, other: &Script) {
        self.0.push_str(&other.0);
    }

    /// Adds a comment on one line, even if a name in it has a line break.
    pub(crate) fn comment(&mut self, sign: &str, text: impl fmt::Display) {
        let mut escaped = String::new();
        for character in text.to_string().chars() {
            if character.is_control() {
                escaped.extend(character.escape_debug());
            } else {
                escaped.push(character);
            }
        }
        self.line(format_args!("{sign} {escaped}"));
    }

    /// Adds a comment for each name that could not be kept.
    pub(super) fn glossary(
        &mut self,
        comment_sign: &str,
        signature: &Signature,
        sorts: &OrderedMap<SortId, String>,
        operators: &OrderedMap<Symbol, String>,
    ) {
        let sorts = sorts.iter().map(|(&id, name)| (signature.sort(id).name, name));
        let operators = operators.iter().map(|(&symbol, name)| (symbol, name));
        for (original, name) in sorts.chain(operators) {
            let unquoted = ['|', '\'']
                .into_iter()
                .find_map(|quote| name.strip_prefix(quote)?.strip_suffix(quote));
            if name != original.as_str() && unquoted != Some(original.as_str()) {
                self.comment(comment_sign, format_args!("renamed: {original} is {name}"));
            }
        }
    }

    /// Writes the lines. One that is wider than `width` is broken at each [`SOFT`].
    pub(super) fn write(&self, width: usize, out: &mut Output<'_>) -> fmt::Result {
        for line in self.0.trim_end().lines() {
            let indent = line.len() - line.trim_start_matches(' ').len();
            let separator = if width_of(line) <= width {
                " ".to_owned()
            } else {
                format!("\n{:1$}", "", indent + 2)
            };
            out.text.push_str(&line.replace(SOFT, &separator));
            out.end_line()?;
        }
        Ok(())
    }
}

/// `term` with the names of a target, and its numerals written out.
pub(super) fn spell<'n>(
    term: &Term,
    notation: Notation,
    operators: &'n OrderedMap<Symbol, String>,
    variable: impl Fn(Symbol) -> &'n str,
) -> String {
    // A symbol often repeats, as in a number, so the last lookup is remembered.
    let last = Cell::new(None);
    let name = |term: &Term| {
        if term.is_variable() {
            return variable(term.head());
        }
        if let Some((symbol, name)) = last.get()
            && symbol == term.head()
        {
            return name;
        }
        let name = operators[&term.head()].as_str();
        last.set(Some((term.head(), name)));
        name
    };
    let mut text = String::with_capacity(8 * term.size() as usize);
    term.spelt_up_to(NESTING).write(notation, name, &mut text).expect("a string takes any text");
    text
}

/// `head(a, b)`, from a head and arguments that are already spelt.
pub(super) fn applied(head: &str, arguments: &[String]) -> String {
    if arguments.is_empty() { head.to_owned() } else { format!("{head}({})", arguments.join(", ")) }
}

/// Refuses each attribute that `matters`, which `target` would ignore.
pub(super) fn refuse_attributes(
    signature: &Signature,
    matters: impl Fn(Symbol, &AttributeKind) -> bool,
    target: &str,
    problems: &mut Problems,
) {
    for (&name, operator) in &signature.operators {
        for attribute in &operator.attributes {
            if matters(name, &attribute.kind) {
                problems.push(attribute.unsupported(name, &format!("{target} cannot express")));
            }
        }
    }
}

/// Each of `sorts` with a space after it, as before the arrow in `f : Nat Nat -> Nat`.
pub(super) fn domain<'s>(sorts: impl IntoIterator<Item = &'s str>) -> String {
    sorts.into_iter().flat_map(|sort| [sort, " "]).collect()
}
