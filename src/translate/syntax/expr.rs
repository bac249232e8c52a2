//! The terms in the syntax tree.

use std::fmt;

use bumpalo::Bump;

use super::name::{IdCell, Name, NameId};
use crate::base::source::Span;
use crate::base::stack::deep;
use crate::base::term::{Symbol, Term};

/// A term as written.
#[derive(Clone)]
pub(crate) struct Expr<'a> {
    pub(crate) name: Name,
    /// Name resolution fills this in.
    pub(crate) id: IdCell,
    pub(crate) arguments: &'a [Expr<'a>],
    pub(crate) span: Span,
}

impl<'a> Expr<'a> {
    pub(crate) fn bare(name: Name) -> Expr<'a> {
        Expr::new(name, &[], name.span)
    }

    pub(crate) fn new(name: Name, arguments: &'a [Expr<'a>], span: Span) -> Expr<'a> {
        Expr { name, id: IdCell::unresolved(), arguments, span }
    }

    pub(crate) fn id(&self) -> NameId {
        self.id.get()
    }

    pub(crate) fn symbol(&self) -> Symbol {
        self.name.symbol
    }

    pub(crate) fn is_bare(&self) -> bool {
        self.arguments.is_empty()
    }

    /// Whether it is the variable that holds the place of a meta-term.
    pub(crate) fn is_hole(&self) -> bool {
        self.symbol().is_internal()
    }

    /// The same term, with its head as if written at `span`.
    pub(crate) fn at(&self, span: Span) -> Expr<'a> {
        Expr { name: Name { span, ..self.name }, span, ..self.clone() }
    }

    /// A copy in which `map` has rewritten each subterm, innermost first and from left to right.
    pub(crate) fn mapped(
        &self,
        arena: &'a Bump,
        map: &mut impl FnMut(Expr<'a>) -> Expr<'a>,
    ) -> Expr<'a> {
        let arguments: Vec<Expr<'a>> =
            deep(|| self.arguments.iter().map(|argument| argument.mapped(arena, map)).collect());
        map(Expr { arguments: arena.alloc_slice_fill_iter(arguments), ..self.clone() })
    }

    /// Visits each subterm, outermost first and from left to right.
    #[inline(always)]
    pub(crate) fn for_each(&'a self, visit: &mut impl FnMut(&'a Expr<'a>)) {
        visit(self);
        if !self.is_bare() {
            self.for_each_within(visit);
        }
    }

    /// This is apart from `for_each`, so that a bare name costs no call.
    fn for_each_within(&'a self, visit: &mut impl FnMut(&'a Expr<'a>)) {
        deep(|| {
            for argument in self.arguments {
                argument.for_each(visit);
            }
        });
    }

    pub(crate) fn size(&self) -> u64 {
        let mut size = 0;
        self.for_each(&mut |_| size += 1);
        size
    }

    /// The name at the head of each subterm.
    pub(crate) fn names(&self) -> Vec<Symbol> {
        let mut names = Vec::new();
        self.for_each(&mut |expr| names.push(expr.symbol()));
        names
    }

    /// Whether `name` stands bare in the term.
    pub(crate) fn mentions(&self, name: Symbol) -> bool {
        let mut found = false;
        self.for_each(&mut |expr| found |= expr.is_bare() && expr.symbol() == name);
        found
    }

    /// Converts to a [`Term`]. `leaf` gives the term for a bare name that is no constant.
    pub(crate) fn to_term(&self, leaf: &impl Fn(&Expr<'_>) -> Option<Term>) -> Term {
        if self.is_bare()
            && let Some(term) = leaf(self)
        {
            return term.at(self.span);
        }
        let arguments = self.arguments.iter().map(|argument| argument.to_term(leaf));
        deep(|| Term::apply(self.symbol(), arguments)).at(self.span)
    }
}

impl fmt::Display for Expr<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.is_bare() {
            return write!(f, "{}", self.symbol());
        }
        write!(f, "({}", self.symbol())?;
        for argument in self.arguments {
            deep(|| write!(f, " {argument}"))?;
        }
        f.write_str(")")
    }
}
