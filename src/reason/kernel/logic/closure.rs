//! What follows from some literals with no further step: congruence closure over free constructors.
//!
//! Terms that are known to be equal form a class. From `(cons x l) = (f y)` and `(f y) = (cons z l)`
//! the three terms are one class, and so `x = z`; then `(g x)` and `(g z)` are one class too. A class is
//! defined if it has a constructor or a total function on defined arguments, and so are the
//! arguments of a constructor in a defined class.

use rustc_hash::FxHashMap;

use super::statement::{Atom, Literal};
use super::terms::{Head, OpKind, TermBank, TermId, TermIds};
use crate::base::stack::deep;

#[derive(Clone, Default)]
pub(super) struct Closure {
    /// Each term that has been met leads to the root of its class.
    parents: FxHashMap<TermId, TermId>,
    classes: FxHashMap<TermId, Class>,
    /// A term for each head with the roots of its arguments.
    signatures: FxHashMap<(Head, TermIds), TermId>,
    denied: Vec<Atom>,
    has_clash: bool,
}

#[derive(Clone, Default)]
struct Class {
    /// The terms with an argument in it.
    users: Vec<TermId>,
    /// A member whose head is a constructor.
    shape: Option<TermId>,
    is_defined: bool,
}

impl Closure {
    pub(super) fn has_met(&self, term: TermId) -> bool {
        self.parents.contains_key(&term)
    }

    /// The root of the class of `term`, which is added if it is new.
    pub(super) fn class(&mut self, term: TermId, terms: &TermBank) -> TermId {
        if !self.has_met(term) {
            deep(|| {
                terms.arguments(term).iter().for_each(|&argument| _ = self.class(argument, terms))
            });
            for &argument in terms.arguments(term) {
                self.classes.entry(self.root(argument)).or_default().users.push(term);
            }
            self.parents.insert(term, term);
            let shape = terms.is_constructed(term).then_some(term);
            self.classes.insert(term, Class { shape, ..Class::default() });
            let mut pending = Vec::new();
            self.review(term, terms, &mut pending);
            self.propagate(pending, terms);
        }
        self.root(term)
    }

    pub(super) fn are_equal(&mut self, sides: [TermId; 2], terms: &TermBank) -> bool {
        sides.iter().for_each(|&side| _ = self.class(side, terms));
        self.has(Atom::Equal(sides))
    }

    pub(super) fn shape(&self, term: TermId) -> Option<TermId> {
        self.classes[&self.root(term)].shape
    }

    pub(super) fn assume(&mut self, literal: Literal, terms: &TermBank) {
        literal.atom.terms().iter().for_each(|&term| _ = self.class(term, terms));
        if literal.holds {
            self.propagate(vec![literal.atom], terms)
        } else {
            self.denied.push(literal.atom)
        }
    }

    /// Whether `literal` would be contradictory.
    pub(super) fn refutes(&mut self, literal: Literal, terms: &TermBank) -> bool {
        literal.atom.terms().iter().for_each(|&term| _ = self.class(term, terms));
        (!literal.holds && self.has(literal.atom)) || {
            let mut trial = self.clone();
            trial.assume(literal, terms);
            trial.is_contradictory(terms)
        }
    }

    pub(super) fn is_contradictory(&self, terms: &TermBank) -> bool {
        let mut is_finite = FxHashMap::default();
        self.has_clash
            || self.denied.iter().any(|&atom| self.has(atom))
            || self.classes.keys().any(|&root| !self.is_finite(root, terms, &mut is_finite))
    }

    /// No normal form is a part of itself, as in `x = (s x)`.
    fn is_finite(
        &self,
        root: TermId,
        terms: &TermBank,
        known: &mut FxHashMap<TermId, bool>,
    ) -> bool {
        let Some(shape) = self.classes[&root].shape else { return true };
        if let Some(&answer) = known.get(&root) {
            return answer;
        }
        known.insert(root, false);
        let mut parts = terms.arguments(shape).iter();
        let answer = deep(|| parts.all(|&part| self.is_finite(self.root(part), terms, known)));
        known.insert(root, answer);
        answer
    }

    fn has(&self, atom: Atom) -> bool {
        match atom {
            Atom::Equal([left, right]) => self.root(left) == self.root(right),
            Atom::Defined(term) => self.classes[&self.root(term)].is_defined,
        }
    }

    fn root(&self, mut term: TermId) -> TermId {
        while self.parents[&term] != term {
            term = self.parents[&term];
        }
        term
    }

    fn propagate(&mut self, mut pending: Vec<Atom>, terms: &TermBank) {
        while let Some(atom) = pending.pop() {
            match atom {
                _ if self.has(atom) => {}
                Atom::Equal(sides) => {
                    self.merge(sides.map(|side| self.root(side)), terms, &mut pending)
                }
                Atom::Defined(term) => self.define(self.root(term), terms, &mut pending),
            }
        }
    }

    fn define(&mut self, root: TermId, terms: &TermBank, pending: &mut Vec<Atom>) {
        let class = self.classes.entry(root).or_default();
        class.is_defined = true;
        let parts = class.shape.iter().flat_map(|&shape| terms.arguments(shape));
        pending.extend(parts.map(|&part| Atom::Defined(part)));
        class.users.clone().into_iter().for_each(|user| self.review(user, terms, pending));
    }

    fn merge(&mut self, mut roots: [TermId; 2], terms: &TermBank, pending: &mut Vec<Atom>) {
        roots.sort_by_key(|root| self.classes[root].users.len());
        let [lost, root] = roots;
        self.parents.insert(lost, root);
        let lost = self.classes.remove(&lost).unwrap_or_default();
        let class = self.classes.entry(root).or_default();
        if let Some((first, second)) = class.shape.zip(lost.shape) {
            let is_alike = terms.head(first) == terms.head(second);
            let pairs = terms.arguments(first).iter().zip(terms.arguments(second));
            pending.extend(
                pairs.filter(|_| is_alike).map(|(&left, &right)| Atom::Equal([left, right])),
            );
            self.has_clash |= !is_alike;
        }
        class.shape = class.shape.or(lost.shape);
        class.users.extend(&lost.users);
        if class.is_defined != lost.is_defined {
            self.define(root, terms, pending);
        }
        lost.users.into_iter().for_each(|user| self.review(user, terms, pending));
    }

    /// Draws what follows for `term` from what is now known of its arguments.
    fn review(&mut self, term: TermId, terms: &TermBank, pending: &mut Vec<Atom>) {
        let roots: TermIds =
            terms.arguments(term).iter().map(|&argument| self.root(argument)).collect();
        let keeps_defined = matches!(terms.kind(term), Some(OpKind::Constructor | OpKind::Total));
        if keeps_defined && roots.iter().all(|root| self.classes[root].is_defined) {
            pending.push(Atom::Defined(term));
        }
        let twin = *self.signatures.entry((terms.head(term), roots)).or_insert(term);
        pending.push(Atom::Equal([term, twin]));
    }
}
