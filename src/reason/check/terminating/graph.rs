//! The dependency graph: which case of a pair can follow which. An endless chain ends up in one of its
//! strongly connected components. Each is broken up by a rank or by size change, and what is left is taken again.

use petgraph::algo::kosaraju_scc;
use petgraph::graphmap::DiGraphMap;
use rustc_hash::FxBuildHasher;

use super::pairs::{DependencyPair, RelevantArguments};
use super::ranking::{self, Location, Rank, Transition};
use super::size_change;
use crate::base::budget::GaveUp;
use crate::base::ordered::OrderedSet;
use crate::base::term::{Symbol, Term};
use crate::reason::check::reason::Reason;
use crate::reason::check::sizes::{Precision, SizeAnalysis, SymbolicState, Tableau, Unknowns};
use crate::translate::pattern::may_match;

/// A component with more edges is not given a rank for each case.
const MOST_EDGES: usize = 150;

/// One case of a pair. It has no calls left.
struct PairCase {
    pair: usize,
    state: SymbolicState,
    source: Term,
    target: Term,
}

pub(super) struct DependencyGraph<'g> {
    analysis: SizeAnalysis<'g>,
    pairs: &'g [DependencyPair],
    relevant: &'g RelevantArguments,
    steps: Vec<PairCase>,
    edges: DiGraphMap<usize, (), FxBuildHasher>,
    /// The places of the ranks that weigh arguments.
    functions: OrderedSet<Symbol>,
}

impl<'g> DependencyGraph<'g> {
    pub(super) fn new(
        analysis: SizeAnalysis<'g>,
        pairs: &'g [DependencyPair],
        relevant: &'g RelevantArguments,
        precision: Precision,
    ) -> Result<DependencyGraph<'g>, GaveUp> {
        let functions = pairs.iter().map(|pair| pair.source.head()).collect();
        let mut graph = DependencyGraph {
            analysis,
            pairs,
            relevant,
            steps: Vec::new(),
            edges: DiGraphMap::default(),
            functions,
        };
        for (number, pair) in pairs.iter().enumerate() {
            for case in analysis.cases(pair.state.clone(), precision)? {
                let mut state = SymbolicState::default();
                let [source, target] = state.absorb(&case, [&pair.source, &pair.target]);
                analysis.budget.spend(source.size() + target.size())?;
                graph.steps.push(PairCase { pair: number, state, source, target });
            }
        }
        for first in 0..graph.steps.len() {
            for second in 0..graph.steps.len() {
                if graph.edge(first, second)?.is_some() {
                    graph.edges.add_edge(first, second, ());
                }
            }
        }
        Ok(graph)
    }

    /// Gives the numbers of the pairs that may still occur for ever, and adds to `reasons` why the others do not.
    pub(super) fn break_up(
        mut self,
        reasons: &mut Vec<Reason>,
    ) -> Result<OrderedSet<usize>, GaveUp> {
        let (mut left, mut pending) =
            (OrderedSet::default(), self.cycles_among(self.edges.nodes().collect()));
        while let Some(component) = pending.pop() {
            let reason = match self.by_arguments(&component)? {
                None => self.by_cases(&component)?,
                found => found,
            };
            match reason {
                Some(reason) => {
                    reasons.push(reason);
                    pending.extend(self.cycles_among(component));
                }
                None => left.extend(component.iter().map(|&step| self.steps[step].pair)),
            }
        }
        Ok(left)
    }

    fn cycles_among(&self, steps: OrderedSet<usize>) -> Vec<OrderedSet<usize>> {
        let part = DiGraphMap::<usize, (), FxBuildHasher>::from_edges(self.edges_among(&steps));
        let cycles = kosaraju_scc(&part)
            .into_iter()
            .filter(|steps| steps.len() > 1 || part.contains_edge(steps[0], steps[0]));
        cycles
            .map(|mut steps| {
                steps.sort_unstable();
                steps.into_iter().collect()
            })
            .collect()
    }

    fn edges_among(&self, steps: &OrderedSet<usize>) -> Vec<(usize, usize)> {
        let edges = steps
            .iter()
            .flat_map(|&first| self.edges.neighbors(first).map(move |second| (first, second)));
        edges.filter(|(_, second)| steps.contains(second)).collect()
    }

    /// Takes steps out of `component` by the sizes of the arguments.
    fn by_arguments(&mut self, component: &OrderedSet<usize>) -> Result<Option<Reason>, GaveUp> {
        let transitions: Vec<Transition> =
            component.iter().map(|&step| self.step(&self.steps[step])).collect::<Result<_, _>>()?;
        let rank = ranking::find(&transitions, self.analysis.budget)?;
        let settled: Vec<usize> = match &rank {
            Some((_, settled)) => component
                .iter()
                .zip(settled)
                .filter(|(_, is_settled)| **is_settled)
                .map(|(&step, _)| step)
                .collect(),
            None if self.changes_size(&transitions)? => component.iter().copied().collect(),
            None => return Ok(None),
        };
        settled.iter().for_each(|&step| _ = self.edges.remove_node(step));
        let calls = self.calls(settled.into_iter());
        Ok(Some(match rank {
            Some((Rank(weights), _)) => {
                let weights =
                    weights.into_iter().map(|(place, weights)| (self.functions[place], weights));
                Reason::Rank { norm: self.analysis.norm, weights: weights.collect(), calls }
            }
            None => Reason::SizeChange,
        }))
    }

    /// Takes edges out of `component` by a rank for each case, which weighs the variables of its patterns.
    fn by_cases(&mut self, component: &OrderedSet<usize>) -> Result<Option<Reason>, GaveUp> {
        let edges = self.edges_among(component);
        if edges.len() > MOST_EDGES {
            return Ok(None);
        }
        let transition =
            |&(first, second): &(usize, usize)| self.edge(first, second)?.ok_or(GaveUp);
        let transitions: Vec<Transition> =
            edges.iter().map(transition).collect::<Result<_, _>>()?;
        let Some((_, settled)) = ranking::find(&transitions, self.analysis.budget)? else {
            return Ok(None);
        };
        let settled = Vec::from_iter(
            edges
                .into_iter()
                .zip(settled)
                .filter(|(_, is_settled)| *is_settled)
                .map(|(edge, _)| edge),
        );
        settled.iter().for_each(|&(first, second)| _ = self.edges.remove_edge(first, second));
        Ok(Some(Reason::RankByCases {
            calls: self.calls(settled.into_iter().map(|(first, _)| first)),
        }))
    }

    fn calls(&self, steps: impl Iterator<Item = usize>) -> OrderedSet<Term> {
        steps.map(|step| self.pairs[self.steps[step].pair].call.clone()).collect()
    }

    fn changes_size(&self, transitions: &[Transition]) -> Result<bool, GaveUp> {
        let mut graphs = Vec::new();
        for Transition { from, to, tableau, .. } in transitions {
            let mut tableau = tableau.clone();
            let fall = |before: usize, after: usize| {
                tableau.minimum(
                    &from.sizes[before].clone().minus(&to.sizes[after])?,
                    self.analysis.budget,
                )
            };
            let ends = [from, to].map(|place| (self.functions[place.number], place.sizes.len()));
            graphs.push(size_change::SizeChangeGraph::by_falls(ends, fall)?);
        }
        size_change::terminates(graphs.into_iter(), self.analysis.budget)
    }

    /// From the arguments of its source to those of its target.
    fn step(
        &self,
        PairCase { state, source, target, .. }: &PairCase,
    ) -> Result<Transition, GaveUp> {
        let unknowns = &mut Unknowns::default();
        let mut place = |call: &Term| {
            let sizes = call.arguments().iter().enumerate().map(|(position, argument)| match self
                .is_weighed(call.head(), position)
            {
                true => self.analysis.size(argument, state, unknowns),
                false => Ok(Default::default()),
            });
            Ok(Location {
                number: self.functions.get_index_of(&call.head()).ok_or(GaveUp)?,
                sizes: sizes.collect::<Result<_, _>>()?,
            })
        };
        let ends = [place(source)?, place(target)?];
        self.transition(ends, state, unknowns)?.ok_or(GaveUp)
    }

    /// From the variables of one step to those of the next, if that can follow.
    fn edge(&self, first: usize, second: usize) -> Result<Option<Transition>, GaveUp> {
        let (earlier, later) = (&self.steps[first], &self.steps[second]);
        self.analysis.budget.spend(1)?;
        if !may_match(&later.source, &earlier.target) {
            return Ok(None);
        }
        let mut state = self.analysis.copy(&earlier.state)?;
        self.analysis.budget.spend(later.state.weight() + later.source.size())?;
        let [next] = state.absorb(&later.state, [&later.source]);
        state.equate(&next, &earlier.target)?;
        let unknowns = &mut Unknowns::default();
        if self.analysis.tableau(&state, unknowns)?.is_none() {
            return Ok(None);
        }
        let mut place = |number, source: &Term| {
            let arguments = source
                .arguments()
                .iter()
                .enumerate()
                .filter(|&(position, _)| self.is_weighed(source.head(), position));
            let variables: OrderedSet<Symbol> =
                arguments.flat_map(|(_, argument)| argument.variables()).collect();
            let sizes = variables
                .into_iter()
                .map(|name| self.analysis.size(&Term::variable(name), &state, unknowns));
            Ok(Location { number, sizes: sizes.collect::<Result<_, _>>()? })
        };
        let ends = [place(first, &earlier.source)?, place(second, &next)?];
        self.transition(ends, &state, unknowns)
    }

    fn transition(
        &self,
        [from, to]: [Location; 2],
        state: &SymbolicState,
        unknowns: &mut Unknowns,
    ) -> Result<Option<Transition>, GaveUp> {
        let constraints = self.analysis.constraints(state, unknowns)?;
        Ok(Tableau::new(&constraints, self.analysis.budget)?.map(|tableau| Transition {
            from,
            to,
            constraints,
            tableau,
        }))
    }

    fn is_weighed(&self, function: Symbol, position: usize) -> bool {
        self.relevant.contains(&(function, position))
            && !self.analysis.is_flat_argument(function, position)
    }
}
