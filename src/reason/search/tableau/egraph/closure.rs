//! Congruence closure: all that follows once two terms are equal, or one is defined.

use super::{EGraph, Edge, Finding, Reason};
use crate::reason::kernel::{OpKind, TermId, TermIds};
use crate::reason::search::engine::Engine;
use crate::reason::search::justifications::Justified;

impl EGraph {
    /// Enters the `findings`, and all that follows from them.
    pub(super) fn enter(&mut self, mut findings: Vec<Finding>, engine: &mut Engine<'_>) {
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
    pub(super) fn review(
        &mut self,
        term: TermId,
        findings: &mut Vec<Finding>,
        engine: &mut Engine<'_>,
    ) {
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
}
