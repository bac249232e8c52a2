//! The size-change principle of Lee, Jones and Ben-Amram: if every endless sequence of calls would
//! make some argument smaller without end, there is none. The size of a value is its symbols.

use rustc_hash::FxHashMap;

use crate::budget::{Budget, GaveUp};
use crate::ordered::{OrderedMap, OrderedSet};
use crate::rule::{Rule, Test};
use crate::signature::Signature;
use crate::term::{NoUnifier, Substitution, Symbol, Term};

/// How the arguments of a call compare with those of its caller.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct Graph {
    caller: Symbol,
    callee: Symbol,
    /// Sorted, with at most one between two positions.
    arcs: Vec<Arc>,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
struct Arc {
    from: usize,
    to: usize,
    change: Change,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
enum Change {
    Smaller,
    NoLarger,
}

/// The size of a term, as a constant and how often it has each variable.
#[derive(Default)]
struct Size {
    symbols: u64,
    variables: FxHashMap<Symbol, u64>,
}

impl Size {
    fn of(term: &Term) -> Size {
        let mut size = Size { symbols: term.size(), ..Size::default() };
        term.variables().for_each(|name| *size.variables.entry(name).or_default() += 1);
        size
    }

    /// Whatever the variables stand for. Each has at least the one symbol that it is counted as.
    fn change_from(&self, before: &Size) -> Option<Change> {
        let has_no_more =
            self.variables.iter().all(|(name, count)| before.variables.get(name) >= Some(count));
        (has_no_more && self.symbols <= before.symbols).then_some(
            if self.symbols < before.symbols { Change::Smaller } else { Change::NoLarger },
        )
    }
}

/// A graph for each call in `rule` of a function that `matters`, in a condition or the result.
/// A plain equation counts for the calls after it.
pub(super) fn graphs(
    rule: &Rule,
    matters: impl Fn(Symbol) -> bool,
    signature: &Signature,
    budget: &Budget,
) -> Result<Vec<Graph>, GaveUp> {
    let (mut graphs, mut unifier) = (Vec::new(), Substitution::default());
    let mut add_calls = |term: &Term, unifier: &Substitution| {
        for call in term.subterms().filter(|part| !part.is_variable() && matters(part.head())) {
            let (lhs, call) = (unifier.resolve(&rule.lhs), unifier.resolve(call));
            budget.spend(
                lhs.size() + call.size() + (lhs.arguments().len() * call.arguments().len()) as u64,
            )?;
            graphs.push(Graph::of(&lhs, &call, signature));
        }
        Ok::<(), GaveUp>(())
    };
    for condition in rule.conditions() {
        condition.terms().iter().try_for_each(|term| add_calls(term, &unifier))?;
        if let Test::Equal(sides) = condition.test()
            && sides.iter().all(|side| signature.is_plain(side))
        {
            match unifier.unify(&sides[0], &sides[1]) {
                Ok(()) => {}
                Err(NoUnifier::Clash) => return Ok(graphs),
                Err(NoUnifier::TooLarge) => return Err(GaveUp),
            }
        }
    }
    add_calls(&rule.rhs, &unifier)?;
    Ok(graphs)
}

impl Graph {
    fn of(lhs: &Term, call: &Term, signature: &Signature) -> Graph {
        let before: Vec<Size> = lhs.arguments().iter().map(Size::of).collect();
        let plain = call
            .arguments()
            .iter()
            .enumerate()
            .filter(|(_, argument)| signature.is_plain(argument));
        let arcs = plain.flat_map(|(to, argument)| {
            let after = Size::of(argument);
            before.iter().enumerate().filter_map(move |(from, before)| {
                Some(Arc { from, to, change: after.change_from(before)? })
            })
        });
        Graph::new(lhs.head(), call.head(), arcs.collect())
    }

    fn new(caller: Symbol, callee: Symbol, mut arcs: Vec<Arc>) -> Graph {
        arcs.sort_unstable();
        arcs.dedup_by_key(|arc| (arc.from, arc.to));
        Graph { caller, callee, arcs }
    }

    fn then(&self, next: &Graph, budget: &Budget) -> Result<Graph, GaveUp> {
        budget.spend(30 + (self.arcs.len() * next.arcs.len()) as u64)?;
        let arcs = self.arcs.iter().flat_map(|first| {
            let onward = next.arcs.iter().filter(|second| second.from == first.to);
            onward.map(|second| Arc {
                from: first.from,
                to: second.to,
                change: first.change.min(second.change),
            })
        });
        Ok(Graph::new(self.caller, next.callee, arcs.collect()))
    }

    /// With only the arcs between positions that `is_kept`.
    pub(super) fn restricted(&self, is_kept: impl Fn(usize) -> bool) -> Graph {
        let arcs = self.arcs.iter().copied().filter(|arc| is_kept(arc.from) && is_kept(arc.to));
        Graph { arcs: arcs.collect(), ..*self }
    }
}

/// Whether every endless path through the graphs has an endless descent.
pub(super) fn terminates(
    graphs: impl Iterator<Item = Graph>,
    budget: &Budget,
) -> Result<bool, GaveUp> {
    let mut calls_of: OrderedMap<Symbol, OrderedSet<Graph>> = OrderedMap::default();
    graphs.for_each(|graph| _ = calls_of.entry(graph.caller).or_default().insert(graph));
    // Every cycle has a call that goes back in this order, so it is enough to start at its callee.
    let rank = |function| calls_of.get_index_of(&function);
    let backward =
        calls_of.values().flatten().filter(|graph| rank(graph.callee) <= rank(graph.caller));
    let starts: OrderedSet<Symbol> = backward.map(|graph| graph.callee).collect();
    let mut closure: OrderedSet<Graph> =
        starts.iter().filter_map(|start| calls_of.get(start)).flatten().cloned().collect();
    let mut done = 0;
    while let Some(graph) = closure.get_index(done).cloned() {
        let descends =
            graph.arcs.iter().any(|arc| arc.from == arc.to && arc.change == Change::Smaller);
        if graph.caller == graph.callee && !descends && graph.then(&graph, budget)? == graph {
            return Ok(false);
        }
        for next in calls_of.get(&graph.callee).into_iter().flatten() {
            closure.insert(graph.then(next, budget)?);
        }
        done += 1;
    }
    Ok(true)
}
