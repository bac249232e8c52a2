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

type Map<K, V> = imbl::GenericHashMap<K, V, FxBuildHasher, imbl::shared_ptr::RcK>;

#[derive(Clone)]
pub(super) struct Path<'a> {
    pub(super) agenda: Agenda<'a>,
    pub(super) scope: Scope<'a>,
    /// Those that the last step has added.
    pub(super) conditions: Vec<Condition<'a>>,
    /// The terms for the holes so far, and in the end the result.
    pub(super) results: Vec<&'a Expr<'a>>,
    pub(super) leaves: Map<Symbol, Leaf<'a>>,
    /// What each leaf was matched with.
    pub(super) matched: Map<Symbol, Term>,
    /// Pairs of a term that was matched and its pattern.
    pub(super) calls: Vec<[Term; 2]>,
    /// The names of the variables in the rule so far.
    pub(super) taken: Map<Symbol, ()>,
}

#[derive(Clone, Default)]
pub(super) struct Scope<'a> {
    pub(super) variables: Map<NameId, Binding<'a>>,
    /// Within a negation or a hole, where no variable may hide an outer one.
    pub(super) is_inner: bool,
    pub(super) is_within_result: bool,
}

/// What a name of the source stands for.
#[derive(Clone)]
pub(super) struct Binding<'a> {
    /// The variable to write for it.
    pub(super) variable: &'a Expr<'a>,
    pub(super) value: Term,
    /// The `let` or the `@` after which it cannot be matched.
    pub(super) hidden_by: Option<(Span, LetAuthor)>,
}

#[derive(Clone, Copy)]
pub(super) struct Leaf<'a> {
    pub(super) variable: &'a Expr<'a>,
    /// A complement has brought it, so any name of the author's is better.
    pub(super) is_invented: bool,
}

/// Whether a variable that is bound anew may go on under the name that it has.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Rebinding {
    InPlace,
    Apart,
}

impl<'a> Path<'a> {
    pub(super) fn new() -> Path<'a> {
        let (scope, conditions, results, leaves, matched, calls, taken) = Default::default();
        Path { agenda: Agenda(None), scope, conditions, results, leaves, matched, calls, taken }
    }

    /// `value` with all that the matches have found.
    pub(super) fn known(&self, value: &Term) -> Term {
        value.with_variables(|leaf| {
            self.matched.get(&leaf.head()).map(|pattern| deep(|| self.known(pattern)))
        })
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
        let name = self.names.variable(source).map_or(source.symbol(), |variable| variable.name);
        let variable = match path.scope.variables.get(&source.id()) {
            Some(outer) if rebinding == Rebinding::InPlace && !path.scope.is_inner => {
                outer.variable
            }
            _ if path.taken.insert(name, ()).is_none() => source,
            _ => {
                let name = self.unused_name(name, path);
                self.invent(source.name, name, path)
            }
        };
        let value = path.new_leaf(Leaf { variable, is_invented: false });
        path.scope.variables.insert(source.id(), Binding { variable, value, hidden_by: None });
    }

    pub(super) fn unused_name(&self, stem: Symbol, path: &Path<'a>) -> Symbol {
        stem.freshened(|name| {
            path.taken.contains_key(&name)
                || self.written.contains(&name)
                || self.names.symbols.contains_key(&name)
        })
    }

    /// The variable `name`, in the place of what was `written`.
    pub(super) fn invent(
        &mut self,
        written: Name,
        name: Symbol,
        path: &mut Path<'a>,
    ) -> &'a Expr<'a> {
        path.taken.insert(name, ());
        let variable = Expr::bare(Name { symbol: name, ..written });
        variable.id.set(
            *self
                .invented
                .entry(name)
                .or_insert_with(|| self.names.invent(written.symbol, Some(name))),
        );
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

    /// `term` with the variables that its names stand for.
    pub(super) fn in_scope(&self, term: &'a Expr<'a>, path: &Path<'a>) -> &'a Expr<'a> {
        let other = |subterm: &Expr<'a>| {
            let variable =
                path.scope.variables.get(&subterm.id()).filter(|_| subterm.is_bare())?.variable;
            (variable.id() != subterm.id()).then(|| variable.at(subterm.span))
        };
        let mut differs = false;
        term.for_each(&mut |subterm| differs |= other(subterm).is_some());
        if differs {
            self.arena
                .alloc(term.mapped(self.arena, &mut |subterm| other(&subterm).unwrap_or(subterm)))
        } else {
            term
        }
    }

    pub(super) fn renamed(&mut self, term: &'a Expr<'a>, path: &mut Path<'a>) -> &'a Expr<'a> {
        self.meet_variables(term, path);
        self.in_scope(term, path)
    }

    /// `term` over leaves. Its variables are in scope.
    pub(super) fn value_of(&self, term: &Expr<'_>, path: &Path<'a>) -> Term {
        term.to_term(&|subterm| {
            path.scope
                .variables
                .get(&subterm.id())
                .map(|binding| &binding.value)
                .or(self.names.numeral(subterm))
                .cloned()
        })
    }

    /// A term over leaves, as if written at `span`.
    pub(super) fn expr_of(&mut self, value: &Term, span: Span, path: &Path<'a>) -> Expr<'a> {
        if value.is_variable() {
            return path.leaves[&value.head()].variable.at(span);
        }
        let symbol = value.digits().map_or(value.head(), |digits| Symbol::new(&digits));
        let arguments: Vec<Expr<'a>> = deep(|| {
            value
                .stored_arguments()
                .iter()
                .map(|argument| self.expr_of(argument, span, path))
                .collect()
        });
        let expr =
            Expr::new(Name { symbol, span }, self.arena.alloc_slice_fill_iter(arguments), span);
        expr.id.set(match value.as_numeral() {
            Some(_) => self.names.invent_numeral(symbol, value.clone()),
            None => *self.invented.entry(symbol).or_insert_with(|| self.names.invent(symbol, None)),
        });
        expr
    }
}
