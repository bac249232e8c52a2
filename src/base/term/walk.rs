//! Walking and writing a term, however deep it is.

use std::fmt;

use rustc_hash::FxHashSet;
use smallvec::SmallVec;

use super::{Shape, Symbol, Term};
use crate::base::stack::deep;

/// A step of a walk through a term from left to right.
pub(crate) enum Visit<'t> {
    Enter(&'t Term),
    /// The last argument of an application has been visited.
    Leave,
}

struct Visits<'t> {
    siblings: &'t [Term],
    /// For each open application, the siblings that come after it.
    outer: SmallVec<[&'t [Term]; 8]>,
}

impl<'t> Iterator for Visits<'t> {
    type Item = Visit<'t>;

    #[inline(always)]
    fn next(&mut self) -> Option<Visit<'t>> {
        let Some(term) = self.siblings.split_off_first() else {
            self.siblings = self.outer.pop()?;
            return Some(Visit::Leave);
        };
        if let Some(application) = term.application() {
            self.outer.push(std::mem::replace(&mut self.siblings, &application.arguments));
        }
        Some(Visit::Enter(term))
    }
}

/// The punctuation of an application.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Notation {
    pub(crate) before_function: &'static str,
    pub(crate) after_function: &'static str,
    pub(crate) between_arguments: &'static str,
    pub(crate) after_arguments: &'static str,
}

impl Notation {
    /// `(f x y)`
    pub(crate) const LISP: Notation = Notation {
        before_function: "(",
        after_function: " ",
        between_arguments: " ",
        after_arguments: ")",
    };
    /// `f(x, y)`
    pub(crate) const CALL: Notation = Notation {
        before_function: "",
        after_function: "(",
        between_arguments: ", ",
        after_arguments: ")",
    };
    /// `f x y`
    pub(crate) const PREFIX: Notation =
        Notation { before_function: "", after_arguments: "", ..Notation::LISP };
}

impl Term {
    pub(crate) fn visits(&self) -> impl Iterator<Item = Visit<'_>> {
        Visits { siblings: std::slice::from_ref(self), outer: SmallVec::new() }
    }

    /// The term itself and every term in it, outermost first and from left to right. A numeral
    /// yields each smaller one, so ask for its [`digits`](Self::digits) first if it may be large.
    pub fn subterms(&self) -> impl Iterator<Item = &Term> {
        let mut pending = vec![self];
        std::iter::from_fn(move || {
            let term = pending.pop()?;
            pending.extend(term.arguments().iter().rev());
            Some(term)
        })
    }

    /// The [`subterms`](Self::subterms), except for those within a numeral.
    pub(crate) fn stored_subterms(&self) -> impl Iterator<Item = &Term> {
        self.visits().filter_map(|visit| match visit {
            Visit::Enter(term) => Some(term),
            Visit::Leave => None,
        })
    }

    /// Each occurrence of a variable, from left to right.
    pub fn variables(&self) -> impl Iterator<Item = Symbol> {
        self.open_subterms().filter(|term| term.is_variable()).map(Term::head)
    }

    /// The subterms that hold a variable, outermost first and from left to right.
    pub(crate) fn open_subterms(&self) -> impl Iterator<Item = &Term> {
        let mut pending: SmallVec<[&Term; 8]> = SmallVec::new();
        if !self.is_ground() {
            pending.push(self);
        }
        std::iter::from_fn(move || {
            let term = pending.pop()?;
            let arguments = term.stored_arguments().iter().rev();
            pending.extend(arguments.filter(|argument| !argument.is_ground()));
            Some(term)
        })
    }

    /// Whether no variable occurs twice.
    pub(crate) fn is_linear(&self) -> bool {
        let mut seen = FxHashSet::default();
        self.variables().all(|name| seen.insert(name))
    }

    /// The functions and constants, from left to right. A large shared subterm is visited once.
    pub(crate) fn symbols(&self) -> impl Iterator<Item = Symbol> {
        const WORTH_REMEMBERING: u64 = 64;
        let mut pending = vec![self];
        let mut seen = FxHashSet::default();
        let subterms = std::iter::from_fn(move || {
            let term = pending.pop()?;
            if term.size() < WORTH_REMEMBERING || seen.insert(term.stored_arguments().as_ptr()) {
                pending.extend(term.stored_arguments().iter().rev());
            }
            Some(term)
        });
        subterms.filter(|term| !term.is_variable()).map(Term::head)
    }

    /// Writes the term on one line, with the head of each subterm as `name` spells it.
    #[inline]
    pub(crate) fn write<'n>(
        &self,
        notation: Notation,
        name: impl Fn(&Term) -> &'n str,
        out: &mut impl fmt::Write,
    ) -> fmt::Result {
        self.write_subterm(&notation, &name, out)
    }

    /// This is apart from `write_application`, so that a leaf costs no call and no check of the stack.
    #[inline(always)]
    fn write_subterm<'n>(
        &self,
        notation: &Notation,
        name: &impl Fn(&Term) -> &'n str,
        out: &mut impl fmt::Write,
    ) -> fmt::Result {
        match &self.0 {
            Shape::Variable(..) | Shape::Constant(..) => write_piece(name(self), out),
            Shape::Numeral(numeral, _) => write!(out, "{}", numeral.value),
            Shape::Application(..) => deep(|| self.write_application(notation, name, out)),
        }
    }

    fn write_application<'n>(
        &self,
        notation: &Notation,
        name: &impl Fn(&Term) -> &'n str,
        out: &mut impl fmt::Write,
    ) -> fmt::Result {
        write_piece(notation.before_function, out)?;
        write_piece(name(self), out)?;
        let mut separator = notation.after_function;
        for argument in self.stored_arguments() {
            write_piece(separator, out)?;
            argument.write_subterm(notation, name, out)?;
            separator = notation.between_arguments;
        }
        write_piece(notation.after_arguments, out)
    }

    /// The head as a source file writes it.
    pub(crate) fn written_head(&self) -> &'static str {
        self.head().written()
    }
}

/// Most marks and many names are one character, which is much cheaper to append than a string.
#[inline(always)]
fn write_piece(piece: &str, out: &mut impl fmt::Write) -> fmt::Result {
    match *piece.as_bytes() {
        [] => Ok(()),
        [ascii] => out.write_char(char::from(ascii & 0x7F)),
        _ => out.write_str(piece),
    }
}

/// A term prints as an S-expression on one line.
impl fmt::Display for Term {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.write(Notation::LISP, Term::written_head, f)
    }
}
