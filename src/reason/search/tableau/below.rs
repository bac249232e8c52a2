//! What is below the measure of an induction: the fields of a value, or the calls that an
//! evaluation makes.

use super::egraph::EGraph;
use super::truth::Grounds;
use super::{Branch, argument_pairs};
use crate::base::ordered::OrderedMap;
use crate::reason::kernel::{TermId, TermIds};
use crate::reason::search::engine::Engine;
use crate::reason::search::justifications::Justification;

/// Only so many subterms of a value are looked at, since a numeral has a great many.
const MOST_SUBTERMS: usize = 40;

/// A rule has been applied to `call`.
#[derive(Clone)]
pub(super) struct Application {
    pub(super) call: TermId,
    /// The calls that the rule makes, as far as they may lead to a recursive one.
    pub(super) callees: TermIds,
    pub(super) why: Justification,
}

/// Terms that are below another, each on some grounds.
pub(super) type Below = OrderedMap<TermId, Grounds>;

/// The proper subterms of the value of `whole`, as far as its constructors are known.
pub(super) fn fields_below(whole: TermId, graph: &EGraph, engine: &mut Engine<'_>) -> Below {
    let mut below = Below::from_iter([(whole, Grounds::default())]);
    let mut done = 0;
    while let Some((&term, grounds)) = below.get_index(done).filter(|_| done < MOST_SUBTERMS) {
        if let Some(shape) = graph.shape(term) {
            let mut grounds = grounds.clone();
            grounds.equal.push([term, shape]);
            for &field in engine.terms.arguments(shape) {
                below.entry(field).or_insert_with(|| grounds.clone());
            }
        }
        done += 1;
    }
    engine.work.count(done as u64);
    below.shift_remove(&whole);
    below
}

/// The calls that the evaluation of `call` is known to make.
pub(super) fn calls_below(call: TermId, branch: &Branch, engine: &mut Engine<'_>) -> Below {
    let mut below = Below::default();
    let mut next = Some((call, Grounds::default()));
    let mut done = 0;
    while let Some((caller, grounds)) = next {
        for application in &branch.applications {
            let Some(pairs) = same_call(application.call, caller, &branch.graph, engine) else {
                continue;
            };
            let mut grounds = grounds.clone();
            grounds.equal.extend(pairs);
            grounds.assumed.push(application.why);
            for &callee in &application.callees {
                below.entry(callee).or_insert_with(|| grounds.clone());
            }
        }
        engine.work.count(1 + branch.applications.len() as u64 / 4);
        next = below.get_index(done).map(|(&callee, grounds)| (callee, grounds.clone()));
        done += 1;
    }
    below
}

/// The pairs of arguments of two calls, if they have the same function and equal arguments.
pub(super) fn same_call(
    first: TermId,
    second: TermId,
    graph: &EGraph,
    engine: &Engine<'_>,
) -> Option<Vec<[TermId; 2]>> {
    if engine.terms.head(first) != engine.terms.head(second) {
        return None;
    }
    let pairs = argument_pairs(first, second, engine);
    pairs.iter().all(|&[left, right]| graph.are_equal(left, right)).then_some(pairs)
}
