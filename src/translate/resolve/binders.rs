//! Finds the tests that may bind a variable, as `(= x (s u))` binds `u`.
//!
//! What follows an `or` of plain tests is the same whichever holds, so the `or` can stay whole.
//! If an alternative binds, the rest must be read once for each. This pass says which is which. It
//! errs on the safe side: a test that has a variable that is not sure to be bound may bind.

use bumpalo::Bump;
use rustc_hash::FxHashSet;

use super::names::Names;
use super::undo_map::{Checkpoint, UndoMap};
use crate::base::source::Span;
use crate::base::stack::deep;
use crate::translate::syntax::tree::{
    Atom, AtomKind, Condition, Connective, Expr, MetaTerm, Module, NameId,
};

/// Sets [`Atom::binds`] on each test that may bind.
pub(super) fn mark<'a>(modules: &mut [Module<'a>], names: &Names, arena: &'a Bump) {
    let mut search = BinderSearch { names, bound: UndoMap::default(), found: FxHashSet::default() };
    for macro_rule in modules.iter_mut().flat_map(|module| &mut module.macro_rules) {
        search.bind_all(macro_rule.head);
        search.meta_term(macro_rule.body);
        search.bound.restore(Checkpoint::default());
        if !search.found.is_empty() {
            let found = std::mem::take(&mut search.found);
            let marked = |atom: &'a Atom<'a>| {
                if found.contains(&atom.span) {
                    &*arena.alloc(Atom { binds: true, ..*atom })
                } else {
                    atom
                }
            };
            macro_rule.body = macro_rule
                .body
                .map_conditions(arena, &|condition| condition.map_atoms(arena, &marked));
        }
    }
}

struct BinderSearch<'s> {
    names: &'s Names,
    /// The variables that are sure to be bound on the current path.
    bound: UndoMap<()>,
    /// The places of the tests that may bind.
    found: FxHashSet<Span>,
}

impl BinderSearch<'_> {
    fn meta_term(&mut self, meta_term: MetaTerm<'_>) {
        for case in meta_term.branches().0 {
            let checkpoint = self.bound.checkpoint();
            self.conditions(case.conditions);
            self.body(case.body);
            self.bound.restore(checkpoint);
        }
        for &body in meta_term.unguarded() {
            self.body(body);
        }
    }

    fn conditions(&mut self, conditions: &[Condition<'_>]) {
        for &condition in conditions {
            self.condition(condition);
        }
    }

    fn body(&mut self, body: MetaTerm<'_>) {
        if !matches!(body, MetaTerm::Term(_)) {
            deep(|| self.meta_term(body));
        }
    }

    fn condition(&mut self, condition: Condition<'_>) {
        match condition {
            Condition::Atom(atom) => self.atom(atom),
            Condition::Not(&operand, _) => {
                // A negation binds nothing, but the tests within it must still be marked.
                self.on_trial(operand);
            }
            Condition::Junction(Connective::And | Connective::AndStar, operands, _) => {
                deep(|| self.conditions(operands));
            }
            Condition::Junction(Connective::Or | Connective::OrStar, operands, _) => {
                self.any_of(operands)
            }
        }
    }

    /// A variable is bound afterwards only if it is after each alternative.
    fn any_of(&mut self, operands: &[Condition<'_>]) {
        let outcomes: Vec<Changes> =
            operands.iter().map(|&operand| self.on_trial(operand)).collect();
        let Some((first, others)) = outcomes.split_first() else { return };
        for name in &first.bound {
            if others.iter().all(|other| other.bound.contains(name)) {
                self.bound.insert(*name, ());
            }
        }
        for &name in outcomes.iter().flat_map(|outcome| &outcome.unbound) {
            self.bound.remove(name);
        }
    }

    /// Reads `condition`, and then takes back and returns what it has changed.
    fn on_trial(&mut self, condition: Condition<'_>) -> Changes {
        let checkpoint = self.bound.checkpoint();
        deep(|| self.condition(condition));
        let changed = self.bound.changed_since(checkpoint);
        let (bound, unbound) = changed.partition(|&name| self.bound.get(name).is_some());
        self.bound.restore(checkpoint);
        Changes { bound, unbound }
    }

    fn atom(&mut self, atom: &Atom<'_>) {
        match atom.kind {
            AtomKind::Let { term, variable, .. } if self.is_bound(term) => {
                self.bound.insert(variable.id(), ())
            }
            AtomKind::Let { variable, .. } => {
                self.bound.remove(variable.id());
            }
            AtomKind::Match { operator, variable, pattern } => {
                if self.bound.remove(variable.id()).is_some() {
                    self.bind_all(pattern);
                    if operator.keeps_variable() {
                        self.bound.insert(variable.id(), ());
                    }
                }
            }
            AtomKind::MatchTerm { pattern, .. } => self.bind_all(pattern),
            _ if atom.operands().all(|term| self.is_bound(term)) => {}
            _ => {
                self.found.insert(atom.span);
                if let AtomKind::Equal(left, right) = atom.kind {
                    self.bind_all(left);
                    self.bind_all(right);
                }
            }
        }
    }

    fn is_bound(&self, term: &Expr<'_>) -> bool {
        let mut is_bound = true;
        term.for_each(&mut |subterm| {
            is_bound &= !self.names.is_variable(subterm) || self.bound.get(subterm.id()).is_some()
        });
        is_bound
    }

    fn bind_all(&mut self, pattern: &Expr<'_>) {
        pattern.for_each(&mut |subterm| {
            if self.names.is_variable(subterm) {
                self.bound.insert(subterm.id(), ());
            }
        });
    }
}

/// The variables that a condition binds and unbinds.
struct Changes {
    bound: FxHashSet<NameId>,
    unbound: FxHashSet<NameId>,
}
