//! Walking and writing a term without recursion.

use std::fmt;

use smallvec::SmallVec;

use super::{Symbol, Term};

/// A step of a walk through a term from left to right.
pub(crate) enum Visit<'t> {
    Enter(&'t Term),
    /// After the last argument of an application.
    Leave,
}

struct Visits<'t> {
    /// For the root and for each open application, the terms still to come.
    pending: SmallVec<[&'t [Term]; 8]>,
}

impl<'t> Iterator for Visits<'t> {
    type Item = Visit<'t>;

    #[inline]
    fn next(&mut self) -> Option<Visit<'t>> {
        let siblings = self.pending.last_mut()?;
        let Some(term) = siblings.split_off_first() else {
            self.pending.pop();
            return (!self.pending.is_empty()).then_some(Visit::Leave);
        };
        if !term.arguments().is_empty() {
            self.pending.push(term.arguments());
        }
        Some(Visit::Enter(term))
    }
}

/// The punctuation of an application.
#[derive(Clone, Copy)]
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
    /// `f x y`
    pub(crate) const PREFIX: Notation =
        Notation { before_function: "", after_arguments: "", ..Notation::LISP };
}

impl Term {
    pub(crate) fn visits(&self) -> impl Iterator<Item = Visit<'_>> {
        let mut pending = SmallVec::new();
        pending.push(std::slice::from_ref(self));
        Visits { pending }
    }

    /// The term itself and every term in it, outermost first and from left to right.
    pub fn subterms(&self) -> impl Iterator<Item = &Term> {
        self.visits().filter_map(|visit| match visit {
            Visit::Enter(term) => Some(term),
            Visit::Leave => None,
        })
    }

    /// Each occurrence of a variable, from left to right.
    pub fn variables(&self) -> impl Iterator<Item = Symbol> {
        let searched = (!self.is_ground()).then(|| self.subterms());
        searched.into_iter().flatten().filter(|term| term.is_variable()).map(Term::head)
    }

    /// Writes the term on one line, with the head of each subterm as `name` spells it.
    #[inline]
    pub(crate) fn write<'n>(
        &self,
        notation: Notation,
        name: impl Fn(&Term) -> &'n str,
        out: &mut impl fmt::Write,
    ) -> fmt::Result {
        let mut separator = "";
        for visit in self.visits() {
            match visit {
                Visit::Enter(term) if term.arguments().is_empty() => {
                    out.write_str(separator)?;
                    out.write_str(name(term))?;
                    separator = notation.between_arguments;
                }
                Visit::Enter(term) => {
                    out.write_str(separator)?;
                    out.write_str(notation.before_function)?;
                    out.write_str(name(term))?;
                    separator = notation.after_function;
                }
                Visit::Leave => out.write_str(notation.after_arguments)?,
            }
        }
        Ok(())
    }

    /// The head as a source file writes it.
    pub(crate) fn written_head(&self) -> &'static str {
        self.head().written()
    }
}

/// As an S-expression on one line.
impl fmt::Display for Term {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.write(Notation::LISP, Term::written_head, f)
    }
}
