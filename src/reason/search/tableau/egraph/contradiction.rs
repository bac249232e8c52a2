//! The ways in which what a graph assumes can be contradictory.

use rustc_hash::FxHashSet;

use super::EGraph;
use crate::base::stack::deep;
use crate::reason::kernel::{TermBank, TermId};
use crate::reason::search::engine::Engine;
use crate::reason::search::justifications::{Justification, Justified};

impl EGraph {
    /// Why what has been assumed is contradictory, if the graph shows that.
    pub(in crate::reason::search::tableau) fn contradiction(
        &self,
        engine: &mut Engine<'_>,
    ) -> Option<Justification> {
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
    pub(in crate::reason::search::tableau) fn cycle(
        &self,
        engine: &mut Engine<'_>,
    ) -> Option<Justification> {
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

    /// `path` has each term on the way with its shape. If there is a cycle, just that is left in
    /// it.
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
