//! Why the graph knows what it does. An equality is explained by the edges that join its sides in
//! the proof forest.

use rustc_hash::FxHashSet;

use super::{EGraph, Edge, Reason};
use crate::reason::kernel::{TermId, TermIds};
use crate::reason::search::engine::Engine;
use crate::reason::search::justifications::{Justification, Justified};

impl EGraph {
    /// Why `term`, which is known to be defined, is so.
    pub(in crate::reason::search::tableau) fn why_defined(
        &self,
        term: TermId,
        engine: &mut Engine<'_>,
    ) -> Justification {
        if engine.terms.is_total(term) {
            return self.nodes[&term].scope;
        }
        let Justified(member, why) = self.class(term).defined.expect("it is known to be defined");
        let is_same = self.explain(term, member, engine);
        engine.justifications.both(why, is_same)
    }

    /// Why each of `terms` is defined, if that is known.
    pub(in crate::reason::search::tableau) fn why_all_defined(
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
    pub(in crate::reason::search::tableau) fn explain(
        &self,
        left: TermId,
        right: TermId,
        engine: &mut Engine<'_>,
    ) -> Justification {
        self.explain_all(&[[left, right]], engine)
    }

    /// Why the two terms of each of the `pairs` are equal.
    pub(in crate::reason::search::tableau) fn explain_all(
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
}
