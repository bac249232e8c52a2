//! What is known on one path: which variable each name stands for, and what its matches have found.
//!
//! A name may be bound twice on a path, so each binding is a *leaf* with an identity of its own. The
//! values that are unified are terms over leaves.

use rustc_hash::FxBuildHasher;

use super::{Agenda, Refiner};
use crate::base::source::Span;
use crate::base::stack::deep;
use crate::base::term::{Symbol, Term};
use crate::translate::syntax::tree::{Condition, Expr, LetAuthor, Name, NameId};

/// A persistent map, so that a path is cheap to clone at each branching.
type Map<K, V> = imbl::GenericHashMap<K, V, FxBuildHasher, imbl::shared_ptr::RcK>;

#[derive(Clone, Default)]
pub(super) struct Path<'a> {
    pub(super) agenda: Agenda<'a>,
    pub(super) scope: Scope<'a>,
    /// The conditions that the last step has added.
    pub(super) conditions: Vec<Condition<'a>>,
    /// The terms for the holes so far, and in the end the result.
    pub(super) results: Vec<&'a Expr<'a>>,
    pub(super) leaves: Map<Symbol, Leaf<'a>>,
    /// What each leaf was matched with.
    pub(super) matched: Map<Symbol, Term>,
    pub(super) matched_terms: Vec<MatchedTerm>,
    /// The names of the variables in the rule so far.
    pub(super) taken: Map<Symbol, ()>,
}

/// A match on a term that is no variable. Both sides are over leaves.
#[derive(Clone)]
pub(super) struct MatchedTerm {
    pub(super) term: Term,
    pub(super) pattern: Term,
}

#[derive(Clone, Default)]
pub(super) struct Scope<'a> {
    pub(super) variables: Map<NameId, Binding<'a>>,
    /// The scope is that of a negation or a hole, where no variable may hide an outer one.
    pub(super) is_inner: bool,
    /// The scope is that of a hole, or lies within one.
    pub(super) is_within_result: bool,
}

/// What a name of the source stands for.
#[derive(Clone)]
pub(super) struct Binding<'a> {
    /// The variable to write for it.
    pub(super) variable: &'a Expr<'a>,
    pub(super) value: Term,
    pub(super) hidden_by: Option<Hiding>,
}

/// A `let` or an `@`, after which its variable stands for a term and cannot be matched.
#[derive(Clone, Copy)]
pub(super) struct Hiding {
    pub(super) span: Span,
    pub(super) author: LetAuthor,
}

#[derive(Clone, Copy)]
pub(super) struct Leaf<'a> {
    pub(super) variable: &'a Expr<'a>,
    /// A complement has brought the leaf, so any name of the author's is better.
    pub(super) is_invented: bool,
}

/// Whether a variable that is bound anew may go on under the name that it has.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Rebinding {
    InPlace,
    Apart,
}

impl<'a> Path<'a> {
    /// `value` with all that the matches have found.
    pub(super) fn known(&self, value: &Term) -> Term {
        value.with_variables(|leaf| {
            self.matched.get(&leaf.head()).map(|pattern| deep(|| self.known(pattern)))
        })
    }

    /// What is known of the value of `term`, if the path has matched the same term before.
    pub(super) fn earlier_pattern(&self, term: &Term) -> Option<Term> {
        let term = self.known(term);
        let is_same = |earlier: &Term| earlier.head() == term.head() && self.known(earlier) == term;
        let earlier = self.matched_terms.iter().find(|earlier| is_same(&earlier.term))?;
        Some(self.known(&earlier.pattern))
    }

    pub(super) fn new_leaf(&mut self, leaf: Leaf<'a>) -> Term {
        let identity = Symbol::internal(self.leaves.len());
        self.leaves.insert(identity, leaf);
        Term::variable(identity)
    }
}

impl<'a> Refiner<'a, '_> {
    /// Makes `source` stand for a new leaf.
    pub(super) fn bind(&mut self, source: &'a Expr<'a>, rebinding: Rebinding, path: &mut Path<'a>) {
        let may_stay = rebinding == Rebinding::InPlace && !path.scope.is_inner;
        let variable = match path.scope.variables.get(&source.id()) {
            Some(outer) if may_stay => outer.variable,
            _ => self.claim_name(source, path),
        };
        let value = path.new_leaf(Leaf { variable, is_invented: false });
        path.scope.variables.insert(source.id(), Binding { variable, value, hidden_by: None });
    }

    /// `source` itself if its name is free on `path`, and otherwise a variable with a new name.
    fn claim_name(&mut self, source: &'a Expr<'a>, path: &mut Path<'a>) -> &'a Expr<'a> {
        let name = self.names.variable(source).map_or(source.symbol(), |variable| variable.name);
        let was_free = path.taken.insert(name, ()).is_none();
        if was_free {
            return source;
        }
        let name = self.unused_name(name, path);
        self.invent(source.name, name, path)
    }

    pub(super) fn unused_name(&self, stem: Symbol, path: &Path<'a>) -> Symbol {
        stem.freshened(|name| {
            path.taken.contains_key(&name)
                || self.written.contains(&name)
                || self.names.symbols.contains_key(&name)
        })
    }

    /// Takes `name` on `path`, and gives its variable in the place of what was `written`.
    pub(super) fn invent(
        &mut self,
        written: Name,
        name: Symbol,
        path: &mut Path<'a>,
    ) -> &'a Expr<'a> {
        path.taken.insert(name, ());
        self.invented_variable(written, name)
    }

    /// The variable `name`, in the place of what was `written`.
    pub(super) fn invented_variable(&mut self, written: Name, name: Symbol) -> &'a Expr<'a> {
        let new_id = || self.names.invent(written.symbol, Some(name));
        let id = *self.invented.entry(name).or_insert_with(new_id);
        let variable = Expr::bare(Name { symbol: name, ..written });
        variable.id.set(id);
        self.arena.alloc(variable)
    }

    /// Binds each variable of `term` that is not in scope.
    pub(super) fn meet_variables(&mut self, term: &'a Expr<'a>, path: &mut Path<'a>) {
        term.for_each(&mut |subterm| {
            if self.names.is_variable(subterm)
                && !subterm.is_hole()
                && !path.scope.variables.contains_key(&subterm.id())
            {
                self.bind(subterm, Rebinding::Apart, path);
            }
        });
    }

    /// `term` with the variables that its names stand for. It is copied only if one differs.
    pub(super) fn in_scope(&self, term: &'a Expr<'a>, path: &Path<'a>) -> &'a Expr<'a> {
        let replacement = |subterm: &Expr<'a>| {
            let variable = path.scope.variables.get(&subterm.id())?.variable;
            let differs = subterm.is_bare() && variable.id() != subterm.id();
            differs.then(|| variable.at(subterm.span))
        };
        let mut differs = false;
        term.for_each(&mut |subterm| differs |= replacement(subterm).is_some());
        if !differs {
            return term;
        }
        let copy = term.mapped(self.arena, &mut |subterm| replacement(&subterm).unwrap_or(subterm));
        self.arena.alloc(copy)
    }

    /// Like [`in_scope`](Self::in_scope), but first binds the variables of `term` that are new.
    pub(super) fn renamed(&mut self, term: &'a Expr<'a>, path: &mut Path<'a>) -> &'a Expr<'a> {
        self.meet_variables(term, path);
        self.in_scope(term, path)
    }

    /// `term` over leaves. Its variables are in scope.
    pub(super) fn value_of(&self, term: &Expr<'_>, path: &Path<'a>) -> Term {
        term.to_term(&|name| match path.scope.variables.get(&name.id()) {
            Some(binding) => Some(binding.value.clone()),
            None => self.names.numeral(name).cloned(),
        })
    }

    /// A term over leaves, as if written at `span`.
    pub(super) fn written_at(&mut self, value: &Term, span: Span, path: &Path<'a>) -> &'a Expr<'a> {
        let expr = self.expr_of(value, span, path);
        self.arena.alloc(expr)
    }

    fn expr_of(&mut self, value: &Term, span: Span, path: &Path<'a>) -> Expr<'a> {
        if value.is_variable() {
            return path.leaves[&value.head()].variable.at(span);
        }
        let symbol = value.digits().map_or(value.head(), |digits| Symbol::new(&digits));
        let mut arguments = Vec::with_capacity(value.stored_arguments().len());
        for argument in value.stored_arguments() {
            arguments.push(deep(|| self.expr_of(argument, span, path)));
        }
        let id = match value.as_numeral() {
            Some(_) => self.names.invent_numeral(symbol, value.clone()),
            None => *self.invented.entry(symbol).or_insert_with(|| self.names.invent(symbol, None)),
        };
        let arguments = self.arena.alloc_slice_fill_iter(arguments);
        let expr = Expr::new(Name { symbol, span }, arguments, span);
        expr.id.set(id);
        expr
    }
}
