//! The dependency graph: which case of a pair can follow which.
//!
//! An endless chain ends up in one of its strongly connected components. Each is broken up by a
//! rank or by size change, and the components of what is left are taken in turn. So the ranks
//! together make a lexicographic one.

use petgraph::algo::kosaraju_scc;
use petgraph::graphmap::DiGraphMap;
use rustc_hash::FxBuildHasher;

use super::ranking;
use super::size_change::{self, Arc, Change, SizeChangeGraph};
use super::transitions::{PairCases, Transition};
use crate::base::budget::GaveUp;
use crate::base::ordered::{OrderedMap, OrderedSet};
use crate::base::term::Term;
use crate::reason::check::reason::Reason;

/// A component with more edges is not given a rank for each case.
const MOST_EDGES: usize = 150;

/// A graph on the numbers of the cases.
type Edges = DiGraphMap<usize, (), FxBuildHasher>;

/// The numbers of the cases in a strongly connected component, in ascending order.
type Component = OrderedSet<usize>;

pub(super) struct DependencyGraph<'g> {
    cases: PairCases<'g>,
    /// An edge says that one case may follow another, and is not yet known to do so finitely often.
    edges: Edges,
}

/// What is left of a graph that has been broken up.
#[derive(Default)]
pub(super) struct Remainder {
    /// The numbers of the pairs that may still occur for ever.
    pub(super) pairs: OrderedSet<usize>,
    /// Why the other pairs do not.
    pub(super) reasons: Vec<Reason>,
}

impl<'g> DependencyGraph<'g> {
    pub(super) fn new(cases: PairCases<'g>) -> Result<DependencyGraph<'g>, GaveUp> {
        let edges = Edges::from_edges(cases.successions()?);
        Ok(DependencyGraph { cases, edges })
    }

    /// Breaks up each component, until only those are left to which no argument applies.
    pub(super) fn break_up(mut self) -> Result<Remainder, GaveUp> {
        let mut remainder = Remainder::default();
        let mut pending = self.components_among(&self.edges.nodes().collect());
        while let Some(component) = pending.pop() {
            let mut reason = self.remove_cases(&component)?;
            if reason.is_none() {
                reason = self.remove_edges(&component)?;
            }
            if let Some(reason) = reason {
                remainder.reasons.push(reason);
                pending.extend(self.components_among(&component));
            } else {
                remainder.pairs.extend(component.iter().map(|&case| self.cases.pair_of(case)));
            }
        }
        Ok(remainder)
    }

    /// The strongly connected components of the subgraph on `cases` that have a cycle.
    fn components_among(&self, cases: &OrderedSet<usize>) -> Vec<Component> {
        let subgraph = Edges::from_edges(self.edges_among(cases));
        let mut components = Vec::new();
        for mut members in kosaraju_scc(&subgraph) {
            if members.len() > 1 || subgraph.contains_edge(members[0], members[0]) {
                members.sort_unstable();
                components.push(members.into_iter().collect());
            }
        }
        components
    }

    fn edges_among(&self, cases: &OrderedSet<usize>) -> Vec<(usize, usize)> {
        let mut edges = Vec::new();
        for &first in cases {
            for second in self.edges.neighbors(first) {
                if cases.contains(&second) {
                    edges.push((first, second));
                }
            }
        }
        edges
    }

    /// Takes cases out of `component` by the sizes of the arguments: some by a rank for each
    /// function, or else all by size change. Gives the reason, if it could.
    fn remove_cases(&mut self, component: &Component) -> Result<Option<Reason>, GaveUp> {
        let analysis = self.cases.analysis;
        let mut transitions = Vec::new();
        for &case in component {
            transitions.push(self.cases.within(case)?);
        }
        if let Some(found) = ranking::find(&transitions, analysis.budget)? {
            let mut calls = OrderedSet::default();
            for index in found.settled {
                let case = component[index];
                self.edges.remove_node(case);
                calls.insert(self.cases.call_of(case).clone());
            }
            let mut weights = OrderedMap::default();
            for (location, own_weights) in found.rank.weights {
                weights.insert(self.cases.function(location), own_weights);
            }
            return Ok(Some(Reason::Rank { norm: analysis.norm, weights, calls }));
        }

        let mut graphs = Vec::new();
        for transition in &transitions {
            graphs.push(self.size_change_graph(transition)?);
        }
        if !size_change::terminates(graphs, analysis.budget)? {
            return Ok(None);
        }
        for &case in component {
            self.edges.remove_node(case);
        }
        Ok(Some(Reason::SizeChange))
    }

    /// Takes edges out of `component` by a rank for each case, which weighs the variables of its
    /// patterns. Gives the reason, if it could.
    fn remove_edges(&mut self, component: &Component) -> Result<Option<Reason>, GaveUp> {
        let edges = self.edges_among(component);
        if edges.len() > MOST_EDGES {
            return Ok(None);
        }
        let mut transitions = Vec::new();
        for &(first, second) in &edges {
            transitions.push(self.cases.between(first, second)?);
        }
        let Some(found) = ranking::find(&transitions, self.cases.analysis.budget)? else {
            return Ok(None);
        };
        let mut calls: OrderedSet<Term> = OrderedSet::default();
        for index in found.settled {
            let (first, second) = edges[index];
            self.edges.remove_edge(first, second);
            calls.insert(self.cases.call_of(first).clone());
        }
        Ok(Some(Reason::RankByCases { calls }))
    }

    /// How the constraints of a `transition` between functions make their arguments compare.
    fn size_change_graph(&self, transition: &Transition) -> Result<SizeChangeGraph, GaveUp> {
        let mut tableau = transition.tableau.clone();
        let mut arcs = Vec::new();
        for (from, before) in transition.from.sizes.iter().enumerate() {
            for (to, after) in transition.to.sizes.iter().enumerate() {
                let fall = before.clone().minus(after)?;
                let change = match tableau.minimum(&fall, self.cases.analysis.budget)? {
                    Some(1..) => Change::Smaller,
                    Some(0) => Change::NoLarger,
                    Some(..0) | None => continue,
                };
                arcs.push(Arc { from, to, change });
            }
        }
        let caller = self.cases.function(transition.from.number);
        let callee = self.cases.function(transition.to.number);
        Ok(SizeChangeGraph::new(caller, callee, arcs))
    }
}
