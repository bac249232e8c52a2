//! An E-graph: the terms of a branch, in classes of those that are known to be equal.
//!
//! It draws the same conclusions as the kernel's closure, and can also say why two terms are equal. For that each merge
//! adds an edge to a *proof forest*, as Nieuwenhuis and Oliveras describe. A term is never taken out, so a lemma about
//! `(insert x l)` still applies once that call has been unfolded.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::base::ordered::OrderedMap;
use crate::base::stack::deep;
use crate::reason::kernel::{Atom, Head, Literal, OpKind, TermBank, TermId, TermIds};
use crate::reason::search::engine::Engine;
use crate::reason::search::justifications::{Justification, Justified};

/// How far a term is from the claim, in the splits and instances that it took to bring it in.
pub(super) type Generation = u32;

#[derive(Clone, Default)]
pub(super) struct EGraph {
    nodes: OrderedMap<TermId, Node>,
    /// A term for each head with the roots of its arguments. Another term with the same is congruent to it.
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
    /// The cases that have brought in its variables. Outside those they are not known to be defined.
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

/// Each method that takes a term needs it to have been [added](Self::add), unless it says otherwise.
impl EGraph {
    pub(super) fn len(&self) -> usize {
        self.nodes.len()
    }

    /// The terms in the order in which they were added, from the one at `start` on. Of congruent ones only one is given.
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

    /// Adds `term` and its subterms. Those that are there already keep their generation, unless this one is earlier.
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

    /// Adds a term whose arguments are there. It comes with the cases that have brought in its variables.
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

    /// Enters the `findings`, and all that follows from them.
    fn enter(&mut self, mut findings: Vec<Finding>, engine: &mut Engine<'_>) {
        while let Some(finding) = findings.pop() {
            match finding {
                Finding::Equal(sides, reason) => self.merge(sides, reason, &mut findings, engine),
                Finding::Defined(member) if !self.is_defined(member.0) => {
                    self.class_mut(member.0).defined = Some(member);
                    self.spread_definedness(member.0, &mut findings, engine);
                }
                Finding::Defined(_) => {}
            }
        }
    }

    fn merge(
        &mut self,
        mut sides: [TermId; 2],
        reason: Reason,
        findings: &mut Vec<Finding>,
        engine: &mut Engine<'_>,
    ) {
        if self.are_equal(sides[0], sides[1]) || self.clash.is_some() {
            return;
        }
        sides.sort_by_key(|&side| self.class(side).size);
        let [smaller, larger] = sides;
        let absorbed = std::mem::take(self.class_mut(smaller));
        engine.work.count(u64::from(absorbed.size) + absorbed.users.len() as u64);
        self.growth += u32::from(!engine.terms.is_flat(smaller));
        self.join_rings(smaller, larger);
        self.add_edge(smaller, Edge { to: larger, reason });

        let class = self.class_mut(larger);
        let shapes = class.shape.zip(absorbed.shape);
        let differ_in_definedness = class.defined.is_some() != absorbed.defined.is_some();
        class.size += absorbed.size;
        class.users.extend_from_slice(&absorbed.users);
        class.shape = class.shape.or(absorbed.shape);
        class.defined = class.defined.or(absorbed.defined);
        if let Some(shapes) = shapes {
            self.equate_fields(shapes.into(), findings, engine);
        }
        if differ_in_definedness {
            self.spread_definedness(larger, findings, engine);
        }
        for user in absorbed.users {
            self.review(user, findings, engine);
        }
    }

    fn join_rings(&mut self, smaller: TermId, larger: TermId) {
        let root = self.root(larger);
        for member in TermIds::from_iter(self.ring(smaller)) {
            self.nodes[&member].root = root;
        }
        let after_smaller = self.nodes[&smaller].next;
        self.nodes[&smaller].next = std::mem::replace(&mut self.nodes[&larger].next, after_smaller);
    }

    /// A term has just one edge, so those on the way to the root of its tree are turned round.
    fn add_edge(&mut self, mut from: TermId, mut edge: Edge) {
        while let Some(old) = self.nodes[&from].edge.replace(edge) {
            edge = Edge { to: from, reason: old.reason };
            from = old.to;
        }
    }

    /// Constructors are free: equal values have the same constructor, and equal fields.
    fn equate_fields(
        &mut self,
        shapes: [TermId; 2],
        findings: &mut Vec<Finding>,
        engine: &mut Engine<'_>,
    ) {
        let [first, second] = shapes;
        let terms = &engine.terms;
        if terms.head(first) != terms.head(second) {
            self.clash = Some(self.explain(first, second, engine));
            return;
        }
        for (&left, &right) in terms.arguments(first).iter().zip(terms.arguments(second)) {
            findings.push(Finding::Equal([left, right], Reason::FieldsOf(shapes)));
        }
    }

    /// The class of `term` has turned out to be defined. So are its fields, and perhaps its users.
    fn spread_definedness(
        &mut self,
        term: TermId,
        findings: &mut Vec<Finding>,
        engine: &mut Engine<'_>,
    ) {
        if let Some(shape) = self.shape(term) {
            for field in engine.terms.arguments(shape).clone() {
                if !self.is_defined(field) {
                    findings
                        .push(Finding::Defined(Justified(field, self.why_defined(shape, engine))));
                }
            }
        }
        for user in self.class(term).users.clone() {
            self.review(user, findings, engine);
        }
    }

    /// Draws what follows for `term` from what is now known of its arguments.
    fn review(&mut self, term: TermId, findings: &mut Vec<Finding>, engine: &mut Engine<'_>) {
        let arguments = engine.terms.arguments(term).clone();
        if arguments.is_empty() || self.is_duplicate(term) {
            return;
        }
        if !self.is_defined(term)
            && engine.terms.kind(term).is_some_and(OpKind::preserves_definedness)
            && let Some(why) = self.why_all_defined(&arguments, engine)
        {
            findings.push(Finding::Defined(Justified(term, why)));
        }
        let roots = arguments.iter().map(|&argument| self.root(argument)).collect();
        let congruent = *self.signatures.entry((engine.terms.head(term), roots)).or_insert(term);
        if congruent != term {
            self.nodes[&term].is_duplicate = true;
            self.nodes[&congruent].generation =
                self.generation(term).min(self.generation(congruent));
            findings.push(Finding::Equal([term, congruent], Reason::Congruence));
        }
    }

    /// Why `term`, which is known to be defined, is so.
    pub(super) fn why_defined(&self, term: TermId, engine: &mut Engine<'_>) -> Justification {
        if engine.terms.is_total(term) {
            return self.nodes[&term].scope;
        }
        let Justified(member, why) = self.class(term).defined.expect("it is known to be defined");
        let is_same = self.explain(term, member, engine);
        engine.justifications.both(why, is_same)
    }

    /// Why each of `terms` is defined, if that is known.
    pub(super) fn why_all_defined(
        &self,
        terms: &[TermId],
        engine: &mut Engine<'_>,
    ) -> Option<Justification> {
        if !terms.iter().all(|&term| self.is_defined(term)) {
            return None;
        }
        let mut all = Justification::EVIDENT;
        for &term in terms {
            let why = self.why_defined(term, engine);
            all = engine.justifications.both(all, why);
        }
        Some(all)
    }

    /// Why two terms of one class are equal.
    pub(super) fn explain(
        &self,
        left: TermId,
        right: TermId,
        engine: &mut Engine<'_>,
    ) -> Justification {
        self.explain_all(&[[left, right]], engine)
    }

    /// Why the two terms of each of the `pairs` are equal.
    pub(super) fn explain_all(
        &self,
        pairs: &[[TermId; 2]],
        engine: &mut Engine<'_>,
    ) -> Justification {
        let mut why = Justification::EVIDENT;
        let mut pending =
            Vec::from_iter(pairs.iter().copied().filter(|[left, right]| left != right));
        let mut explained = FxHashSet::default();
        while let Some(pair) = pending.pop() {
            for from in self.path_between(pair).into_iter().filter(|&from| explained.insert(from)) {
                engine.work.count(1);
                let Edge { to, reason } =
                    self.nodes[&from].edge.expect("it is below the meeting point");
                match reason {
                    Reason::Assumed(more) => why = engine.justifications.both(why, more),
                    Reason::FieldsOf(shapes) => pending.push(shapes),
                    Reason::Congruence => {
                        let pairs =
                            engine.terms.arguments(from).iter().zip(engine.terms.arguments(to));
                        pending.extend(pairs.map(|(&left, &right)| [left, right]));
                    }
                }
            }
        }
        why
    }

    /// The terms whose edges join the two `ends` in the proof forest.
    fn path_between(&self, ends: [TermId; 2]) -> TermIds {
        if ends[0] == ends[1] {
            return TermIds::new();
        }
        let up = |term: &TermId| Some(self.nodes[term].edge?.to);
        let [mut path, mut other] =
            ends.map(|end| TermIds::from_iter(std::iter::successors(Some(end), up)));
        while !path.is_empty() && path.last() == other.last() {
            path.pop();
            other.pop();
        }
        path.extend(other);
        path
    }

    /// Why what has been assumed is contradictory, if the graph shows that.
    pub(super) fn contradiction(&self, engine: &mut Engine<'_>) -> Option<Justification> {
        if self.clash.is_some() {
            return self.clash;
        }
        for &Justified([left, right], why) in &self.inequations {
            if self.are_equal(left, right) {
                let are_equal = self.explain(left, right, engine);
                return Some(engine.justifications.both(why, are_equal));
            }
        }
        let &Justified(term, why) = self.undefined.iter().find(|term| self.is_defined(term.0))?;
        let is_defined = self.why_defined(term, engine);
        Some(engine.justifications.both(why, is_defined))
    }

    /// The occurs check: why some value would be a proper subterm of itself, as in `x = (s x)`.
    pub(super) fn cycle(&self, engine: &mut Engine<'_>) -> Option<Justification> {
        engine.work.count(self.len() as u64 / 16);
        let mut finite = FxHashSet::default();
        let mut path = Vec::new();
        for (&term, node) in &self.nodes {
            if node.class.size > 1
                && self.leads_to_cycle(term, &mut path, &mut finite, &engine.terms)
            {
                return Some(self.explain_all(&path, engine));
            }
        }
        None
    }

    /// `path` has each term on the way with its shape. If there is a cycle, just that is left in it.
    fn leads_to_cycle(
        &self,
        term: TermId,
        path: &mut Vec<[TermId; 2]>,
        finite: &mut FxHashSet<TermId>,
        terms: &TermBank,
    ) -> bool {
        let Some(shape) = self.shape(term) else { return false };
        if terms.is_value(shape) || finite.contains(&shape) {
            return false;
        }
        if let Some(start) = path.iter().position(|&[_, earlier]| earlier == shape) {
            path.drain(..=start);
            path.push([term, shape]);
            return true;
        }
        path.push([term, shape]);
        let mut fields = terms.arguments(shape).iter();
        if deep(|| fields.any(|&field| self.leads_to_cycle(field, path, finite, terms))) {
            return true;
        }
        path.pop();
        finite.insert(shape);
        false
    }
}
