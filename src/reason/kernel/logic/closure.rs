//! What follows from some literals with no further step: congruence closure over free constructors.
//!
//! Terms that are known to be equal form a class. From `(cons x l) = (f y)` and `(f y) = (cons z l)`
//! the three terms are one class, and so `x = z`; then `(g x)` and `(g z)` are one class too. A class is
//! defined if it has a constructor or a total function on defined arguments, and so are the
//! arguments of a constructor in a defined class.

use rustc_hash::FxHashMap;

use super::statement::{Atom, Literal};
use super::terms::{Head, TermBank, TermId, TermIds};
use crate::base::stack::deep;
use crate::reason::kernel::side_condition::is_met;

#[derive(Clone, Default)]
pub(super) struct Closure {
    /// A union-find forest: each term that has been met leads to the root of its class.
    parents: FxHashMap<TermId, TermId>,
    /// The classes, by their roots.
    classes: FxHashMap<TermId, Class>,
    /// A term for each head with the roots of its arguments. Another term with the same is congruent to it.
    congruent: FxHashMap<(Head, TermIds), TermId>,
    /// The atoms that are assumed not to hold.
    denied: Vec<Atom>,
    /// Pairs of natural numbers of which the first is known to be less.
    less: Vec<[TermId; 2]>,
    /// Two different constructors have been found equal.
    has_clash: bool,
}

#[derive(Clone, Default)]
struct Class {
    /// The terms that have an argument in the class.
    users: Vec<TermId>,
    /// A member whose head is a constructor.
    shape: Option<TermId>,
    is_defined: bool,
}

impl Closure {
    pub(super) fn has_met(&self, term: TermId) -> bool {
        self.parents.contains_key(&term)
    }

    /// Adds `term` and its subterms, unless they have been met.
    pub(super) fn meet(&mut self, term: TermId, terms: &TermBank) {
        if self.has_met(term) {
            return;
        }
        for &argument in terms.arguments(term) {
            deep(|| self.meet(argument, terms));
        }
        for &argument in terms.arguments(term) {
            self.class_mut(argument).users.push(term);
        }
        self.parents.insert(term, term);
        let shape = terms.is_constructed(term).then_some(term);
        self.classes.insert(term, Class { shape, ..Class::default() });
        let mut pending = Vec::new();
        self.review(term, terms, &mut pending);
        self.propagate(pending, terms);
    }

    /// The term that stands for the class of `term`, which must have been met.
    pub(super) fn root(&self, mut term: TermId) -> TermId {
        while self.parents[&term] != term {
            term = self.parents[&term];
        }
        term
    }

    /// A term that is equal to `term` and whose head is a constructor. `term` must have been met.
    pub(super) fn shape(&self, term: TermId) -> Option<TermId> {
        self.classes[&self.root(term)].shape
    }

    /// Whether `atom` follows from the facts.
    pub(super) fn implies(&mut self, atom: Atom, terms: &TermBank) -> bool {
        self.meet_terms_of(atom, terms);
        self.has(atom)
    }

    pub(super) fn assume(&mut self, literal: Literal, terms: &TermBank) {
        self.meet_terms_of(literal.atom, terms);
        if literal.holds {
            self.propagate(vec![literal.atom], terms);
        } else {
            self.denied.push(literal.atom);
        }
    }

    pub(super) fn assume_less(&mut self, pair: [TermId; 2], terms: &TermBank) {
        self.meet_terms_of(Atom::Equal(pair), terms);
        self.less.push(pair);
    }

    /// Whether `lower` has been shown to be less than `upper`. Both must have been met.
    pub(super) fn is_less(&self, lower: TermId, upper: TermId) -> bool {
        self.less.iter().any(|&[first, second]| {
            is_met(self.root(first) == self.root(lower))
                && is_met(self.root(second) == self.root(upper))
        })
    }

    /// Whether `literal` would contradict the facts.
    pub(super) fn refutes(&mut self, literal: Literal, terms: &TermBank) -> bool {
        if self.implies(literal.atom, terms) && !literal.holds {
            return true;
        }
        // This common case is settled without a copy of the facts.
        if let Some([Some(first), Some(second)]) =
            literal.equation().map(|sides| sides.map(|side| self.shape(side)))
            && is_met(terms.head(first) != terms.head(second))
        {
            return true;
        }
        let mut trial = self.clone();
        trial.assume(literal, terms);
        trial.is_contradictory(terms)
    }

    pub(super) fn is_contradictory(&self, terms: &TermBank) -> bool {
        let mut known = FxHashMap::default();
        self.has_clash
            || self.denied.iter().any(|&atom| self.has(atom))
            || self.classes.keys().any(|&root| !self.is_finite(root, terms, &mut known))
    }

    /// The occurs check: no normal form is a proper subterm of itself, as it would be in `x = (s x)`.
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
        // Coming back to this class while it is being looked at means a cycle.
        known.insert(root, false);
        let mut fields = terms.arguments(shape).iter();
        let answer = deep(|| fields.all(|&field| self.is_finite(self.root(field), terms, known)));
        known.insert(root, answer);
        answer
    }

    fn meet_terms_of(&mut self, atom: Atom, terms: &TermBank) {
        for &term in atom.terms() {
            self.meet(term, terms);
        }
    }

    fn has(&self, atom: Atom) -> bool {
        match atom {
            Atom::Equal([left, right]) => self.root(left) == self.root(right),
            Atom::Defined(term) => self.classes[&self.root(term)].is_defined,
        }
    }

    fn class_mut(&mut self, term: TermId) -> &mut Class {
        let root = self.root(term);
        self.classes.get_mut(&root).expect("each root has a class")
    }

    /// Adds the `pending` atoms, and all that follows from them.
    fn propagate(&mut self, mut pending: Vec<Atom>, terms: &TermBank) {
        while let Some(atom) = pending.pop() {
            if self.has(atom) {
                continue;
            }
            match atom {
                Atom::Equal([left, right]) => self.merge(left, right, terms, &mut pending),
                Atom::Defined(term) => self.define(term, terms, &mut pending),
            }
        }
    }

    fn define(&mut self, term: TermId, terms: &TermBank, pending: &mut Vec<Atom>) {
        let class = self.class_mut(term);
        class.is_defined = true;
        if let Some(shape) = class.shape {
            pending.extend(terms.arguments(shape).iter().map(|&field| Atom::Defined(field)));
        }
        for user in class.users.clone() {
            self.review(user, terms, pending);
        }
    }

    fn merge(&mut self, left: TermId, right: TermId, terms: &TermBank, pending: &mut Vec<Atom>) {
        // The class with fewer users gives way, since those have to be looked at again.
        let mut roots = [self.root(left), self.root(right)];
        if self.classes[&roots[0]].users.len() > self.classes[&roots[1]].users.len() {
            roots.reverse();
        }
        let [absorbed_root, root] = roots;
        let absorbed = self.classes.remove(&absorbed_root).expect("each root has a class");
        self.parents.insert(absorbed_root, root);

        if let (Some(first), Some(second)) = (self.classes[&root].shape, absorbed.shape) {
            self.equate_constructed(first, second, terms, pending);
        }
        let class = self.class_mut(root);
        class.shape = class.shape.or(absorbed.shape);
        class.users.extend(&absorbed.users);
        if class.is_defined != absorbed.is_defined {
            self.define(root, terms, pending);
        }
        for user in absorbed.users {
            self.review(user, terms, pending);
        }
    }

    /// Constructors are free: equal values have the same constructor, and equal fields.
    fn equate_constructed(
        &mut self,
        first: TermId,
        second: TermId,
        terms: &TermBank,
        pending: &mut Vec<Atom>,
    ) {
        if is_met(terms.head(first) != terms.head(second)) {
            self.has_clash = true;
            return;
        }
        for (&left, &right) in terms.arguments(first).iter().zip(terms.arguments(second)) {
            pending.push(Atom::Equal([left, right]));
        }
    }

    /// Draws what follows for `term` from what is now known of its arguments.
    fn review(&mut self, term: TermId, terms: &TermBank, pending: &mut Vec<Atom>) {
        let roots: TermIds =
            terms.arguments(term).iter().map(|&argument| self.root(argument)).collect();
        let preserves_definedness = match terms.head(term) {
            Head::Op(op) => is_met(terms.operator(op).kind.preserves_definedness()),
            Head::Numeral(_) => true,
            Head::Variable { .. } => false,
        };
        if preserves_definedness && is_met(roots.iter().all(|root| self.classes[root].is_defined)) {
            pending.push(Atom::Defined(term));
        }
        let congruent = *self.congruent.entry((terms.head(term), roots)).or_insert(term);
        pending.push(Atom::Equal([term, congruent]));
    }
}
