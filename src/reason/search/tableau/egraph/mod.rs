//! An E-graph: the terms of a branch, in classes of those that are known to be equal.
//!
//! It draws the same conclusions as the kernel's closure, and can also say why two terms are equal.
//! For that each merge adds an edge to a *proof forest*, as Nieuwenhuis and Oliveras describe. A
//! term is never taken out, so a lemma about `(insert x l)` still applies once that call has been
//! unfolded.

mod closure;
mod contradiction;
mod explanation;

use rustc_hash::FxHashMap;

use crate::base::ordered::OrderedMap;
use crate::base::stack::deep;
use crate::reason::kernel::{Atom, Head, Literal, TermBank, TermId, TermIds};
use crate::reason::search::engine::Engine;
use crate::reason::search::justifications::{Justification, Justified};

/// How far a term is from the claim, in the splits and instances that it took to bring it in.
pub(super) type Generation = u32;

#[derive(Clone, Default)]
pub(super) struct EGraph {
    nodes: OrderedMap<TermId, Node>,
    /// A term for each head with the roots of its arguments. Another term with the same is
    /// congruent to it.
    signatures: FxHashMap<(Head, TermIds), TermId>,
    /// The pairs of terms that are assumed to differ.
    pub(super) inequations: Vec<Justified<[TermId; 2]>>,
    /// The terms that are assumed to have no value.
    pub(super) undefined: Vec<Justified<TermId>>,
    /// Why two different constructors are equal, if they have been found so.
    clash: Option<Justification>,
    /// It counts all that is added or assumed.
    pub(super) version: u32,
    /// It counts only what can give a trigger a new match.
    pub(super) growth: u32,
}

#[derive(Clone)]
struct Node {
    root: TermId,
    /// The members of a class form a ring.
    next: TermId,
    /// It leads towards the root of the term's tree in the proof forest.
    edge: Option<Edge>,
    generation: Generation,
    /// A congruent term stands for it.
    is_duplicate: bool,
    /// The cases that have brought in its variables. Outside those they are not known to be
    /// defined.
    scope: Justification,
    /// Only that of a root counts.
    class: Class,
}

#[derive(Clone, Default)]
struct Class {
    size: u32,
    /// The terms that have an argument in the class.
    users: TermIds,
    /// A member whose head is a constructor.
    shape: Option<TermId>,
    /// A member that is known to be defined.
    defined: Option<Justified<TermId>>,
}

#[derive(Clone, Copy)]
struct Edge {
    to: TermId,
    reason: Reason,
}

/// Why the two ends of an edge are equal.
#[derive(Clone, Copy)]
enum Reason {
    Assumed(Justification),
    /// They have the same head, and equal arguments.
    Congruence,
    /// They are fields of these two constructed terms, which are equal.
    FieldsOf([TermId; 2]),
}

/// What has been found out, and is still to be entered.
enum Finding {
    Equal([TermId; 2], Reason),
    Defined(Justified<TermId>),
}

/// Each method that takes a term needs it to have been [added](Self::add), unless it says
/// otherwise.
impl EGraph {
    pub(super) fn len(&self) -> usize {
        self.nodes.len()
    }

    /// The terms in the order in which they were added, from the one at `start` on. Of congruent
    /// ones only one is given.
    pub(super) fn terms_from(&self, start: usize) -> impl Iterator<Item = TermId> {
        self.nodes[start..].iter().filter(|(_, node)| !node.is_duplicate).map(|(&term, _)| term)
    }

    pub(super) fn terms(&self) -> impl Iterator<Item = TermId> {
        self.terms_from(0)
    }

    /// Whether `term` itself has been added.
    pub(super) fn contains(&self, term: TermId) -> bool {
        self.nodes.contains_key(&term)
    }

    /// A term of the graph that is congruent to `term`, which need not have been added.
    pub(super) fn find(&self, term: TermId, terms: &TermBank) -> Option<TermId> {
        if self.contains(term) {
            return Some(term);
        }
        let root = |&argument: &TermId| Some(self.root(deep(|| self.find(argument, terms))?));
        let roots: Option<TermIds> = terms.arguments(term).iter().map(root).collect();
        self.signatures.get(&(terms.head(term), roots?)).copied()
    }

    pub(super) fn root(&self, term: TermId) -> TermId {
        self.nodes[&term].root
    }

    pub(super) fn are_equal(&self, left: TermId, right: TermId) -> bool {
        self.root(left) == self.root(right)
    }

    /// A term that is equal to `term`, and whose head is a constructor.
    pub(super) fn shape(&self, term: TermId) -> Option<TermId> {
        self.class(term).shape
    }

    pub(super) fn is_defined(&self, term: TermId) -> bool {
        self.class(term).defined.is_some()
    }

    pub(super) fn is_duplicate(&self, term: TermId) -> bool {
        self.nodes[&term].is_duplicate
    }

    pub(super) fn generation(&self, term: TermId) -> Generation {
        self.nodes[&term].generation
    }

    pub(super) fn size_of_class(&self, term: TermId) -> u32 {
        self.class(term).size
    }

    /// The terms that are equal to `term`. Of congruent ones only one is given.
    pub(super) fn members(&self, term: TermId) -> impl Iterator<Item = TermId> {
        self.ring(term).filter(|&member| !self.is_duplicate(member))
    }

    fn ring(&self, first: TermId) -> impl Iterator<Item = TermId> {
        let next =
            move |member: &TermId| Some(self.nodes[member].next).filter(|&next| next != first);
        std::iter::successors(Some(first), next)
    }

    fn class(&self, term: TermId) -> &Class {
        &self.nodes[&self.root(term)].class
    }

    fn class_mut(&mut self, term: TermId) -> &mut Class {
        let root = self.root(term);
        &mut self.nodes[&root].class
    }

    /// Adds `term` and its subterms. Those that are there already keep their generation, unless
    /// this one is earlier.
    pub(super) fn add(&mut self, term: TermId, generation: Generation, engine: &mut Engine<'_>) {
        if let Some(node) = self.nodes.get_mut(&term) {
            node.generation = node.generation.min(generation);
            return;
        }
        let mut scope = Justification::EVIDENT;
        for argument in engine.terms.arguments(term).clone() {
            deep(|| self.add(argument, generation, engine));
            scope = engine.justifications.both(scope, self.nodes[&argument].scope);
        }
        self.add_node(Justified(term, scope), generation, engine);
    }

    /// Adds a term whose arguments are there. It comes with the cases that have brought in its
    /// variables.
    pub(super) fn add_node(
        &mut self,
        Justified(term, scope): Justified<TermId>,
        generation: Generation,
        engine: &mut Engine<'_>,
    ) {
        const COST: u64 = 3;
        engine.work.count(COST);
        let terms = &engine.terms;
        for &argument in terms.arguments(term) {
            self.class_mut(argument).users.push(term);
        }
        let class = Class {
            size: 1,
            users: TermIds::new(),
            shape: terms.is_constructed(term).then_some(term),
            defined: terms.is_total(term).then_some(Justified(term, scope)),
        };
        let node = Node {
            root: term,
            next: term,
            edge: None,
            generation,
            is_duplicate: false,
            scope,
            class,
        };
        assert!(self.nodes.insert(term, node).is_none(), "a term is added once");
        self.version += 1;
        self.growth += 1;
        let mut findings = Vec::new();
        self.review(term, &mut findings, engine);
        self.enter(findings, engine);
    }

    pub(super) fn add_terms_of(
        &mut self,
        atom: Atom,
        generation: Generation,
        engine: &mut Engine<'_>,
    ) {
        for &term in atom.terms() {
            self.add(term, generation, engine);
        }
    }

    /// Assumes a literal. Those of its terms that are new get `generation`.
    pub(super) fn assume(
        &mut self,
        Justified(Literal { atom, holds }, why): Justified<Literal>,
        generation: Generation,
        engine: &mut Engine<'_>,
    ) {
        for &term in atom.terms() {
            if !self.contains(term) {
                self.add(term, generation, engine);
            }
        }
        self.version += 1;
        match atom {
            Atom::Equal(sides) if holds => {
                self.enter(vec![Finding::Equal(sides, Reason::Assumed(why))], engine);
            }
            Atom::Defined(term) if holds => {
                self.enter(vec![Finding::Defined(Justified(term, why))], engine);
            }
            Atom::Equal(sides) => self.inequations.push(Justified(sides, why)),
            Atom::Defined(term) => self.undefined.push(Justified(term, why)),
        }
    }
}
