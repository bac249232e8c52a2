//! The size-change principle of Lee, Jones and Ben-Amram: if every endless sequence of calls would
//! make some argument smaller without end, there is none. The size of a value is its symbols.
//!
//! Each call is a graph from the caller's arguments to the callee's. For `(f (s u) y) = (f y u)`:
//!
//! ```text
//! one call:    1 > 2,  2 ≥ 1
//! two calls:   1 > 1,  2 > 2
//! ```
//!
//! No argument gets smaller in one call, but both do in two. The graphs are composed until no new
//! one comes. Each that is its own square must then have an argument that is smaller than itself.
//!
//! With many functions there are many compositions. So first a simple ranking is tried: one argument
//! of each function, which no call makes larger. The calls that make it smaller can then be dropped.

use rustc_hash::FxHashMap;

use crate::base::budget::{Budget, GaveUp};
use crate::base::ordered::{OrderedMap, OrderedSet};
use crate::base::rule::{Clause, Condition, Guard};
use crate::base::term::{NoUnifier, Substitution, Symbol, Term};
use crate::translate::signature::Signature;

/// How the arguments of a call compare with those of its caller.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(crate) struct SizeChangeGraph {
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
        let mut size = Size { symbols: term.spelt_size(), ..Size::default() };
        term.variables().for_each(|name| *size.variables.entry(name).or_default() += 1);
        size
    }

    /// Whatever the variables stand for. Each has at least the one symbol that it is counted as.
    fn change_from(&self, before: &Size) -> Option<Change> {
        let has_no_more =
            self.variables.iter().all(|(name, count)| before.variables.get(name) >= Some(count));
        (has_no_more && self.symbols < u64::MAX && self.symbols <= before.symbols).then_some(
            if self.symbols < before.symbols { Change::Smaller } else { Change::NoLarger },
        )
    }
}

/// A graph for each call in `rule` of a function that `matters`, in a condition or the result.
/// A plain equation counts for the calls after it.
pub(crate) fn graphs(
    rule: &Clause,
    matters: impl Fn(Symbol) -> bool,
    signature: &Signature,
    budget: &Budget,
) -> Result<Vec<SizeChangeGraph>, GaveUp> {
    let (mut graphs, mut unifier) = (Vec::new(), Substitution::default());
    let mut add_calls = |term: &Term, unifier: &Substitution| {
        for call in
            term.stored_subterms().filter(|part| !part.is_variable() && matters(part.head()))
        {
            let (lhs, call) = (unifier.resolve(&rule.lhs), unifier.resolve(call));
            budget.spend(
                lhs.size() + call.size() + (lhs.arguments().len() * call.arguments().len()) as u64,
            )?;
            graphs.push(SizeChangeGraph::of(&lhs, &call, signature));
        }
        Ok::<(), GaveUp>(())
    };
    for guard in &rule.guards {
        let mut tested = Guard::conditions(std::slice::from_ref(guard)).flat_map(Condition::terms);
        tested.try_for_each(|term| add_calls(term, &unifier))?;
        if let Some(sides) =
            guard.as_equation().filter(|sides| sides.iter().all(|side| signature.is_plain(side)))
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

impl SizeChangeGraph {
    fn of(lhs: &Term, call: &Term, signature: &Signature) -> SizeChangeGraph {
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
        SizeChangeGraph::new(lhs.head(), call.head(), arcs.collect())
    }

    /// The caller and the callee come with their numbers of arguments. `fall` tells by how much one of the
    /// callee's is at least below one of the caller's.
    pub(super) fn by_falls(
        [(caller, before), (callee, after)]: [(Symbol, usize); 2],
        mut fall: impl FnMut(usize, usize) -> Result<Option<i64>, GaveUp>,
    ) -> Result<SizeChangeGraph, GaveUp> {
        let mut arcs = Vec::new();
        for (from, to) in (0..before).flat_map(|from| (0..after).map(move |to| (from, to))) {
            let change = fall(from, to)?
                .filter(|&fall| fall >= 0)
                .map(|fall| if fall > 0 { Change::Smaller } else { Change::NoLarger });
            arcs.extend(change.map(|change| Arc { from, to, change }));
        }
        Ok(SizeChangeGraph::new(caller, callee, arcs))
    }

    /// Whether it is a function's call of itself that makes the argument at `position` smaller.
    pub(super) fn descends_at(&self, position: usize) -> bool {
        self.caller == self.callee
            && self.arcs.contains(&Arc { from: position, to: position, change: Change::Smaller })
    }

    fn new(caller: Symbol, callee: Symbol, mut arcs: Vec<Arc>) -> SizeChangeGraph {
        arcs.sort_unstable();
        arcs.dedup_by_key(|arc| (arc.from, arc.to));
        SizeChangeGraph { caller, callee, arcs }
    }

    fn then(&self, next: &SizeChangeGraph, budget: &Budget) -> Result<SizeChangeGraph, GaveUp> {
        budget.spend(30 + (self.arcs.len() * next.arcs.len()) as u64)?;
        let arcs = self.arcs.iter().flat_map(|first| {
            let onward = next.arcs.iter().filter(|second| second.from == first.to);
            onward.map(|second| Arc {
                from: first.from,
                to: second.to,
                change: first.change.min(second.change),
            })
        });
        Ok(SizeChangeGraph::new(self.caller, next.callee, arcs.collect()))
    }

    /// With only the arcs between positions that `is_kept`.
    pub(crate) fn restricted(&self, is_kept: impl Fn(usize) -> bool) -> SizeChangeGraph {
        let arcs = self.arcs.iter().copied().filter(|arc| is_kept(arc.from) && is_kept(arc.to));
        SizeChangeGraph { arcs: arcs.collect(), ..*self }
    }
}

type Calls = OrderedMap<Symbol, OrderedSet<SizeChangeGraph>>;

/// Drops the calls that a ranking shows to occur only finitely often in any sequence.
fn drop_ranked(calls_of: &mut Calls, budget: &Budget) -> Result<(), GaveUp> {
    let Some((&first, calls)) = calls_of.first() else { return Ok(()) };
    let positions: OrderedSet<usize> =
        calls.iter().flat_map(|graph| &graph.arcs).map(|arc| arc.from).collect();
    for position in positions {
        budget.spend(calls_of.values().map(|calls| calls.len() as u64).sum())?;
        let Some(rank) = ranking(calls_of, first, position) else { continue };
        let descends = |graph: &SizeChangeGraph| {
            let ends = rank.get(&graph.caller).zip(rank.get(&graph.callee));
            ends.is_some_and(|(&from, &to)| {
                graph.arcs.contains(&Arc { from, to, change: Change::Smaller })
            })
        };
        calls_of.values_mut().for_each(|calls| calls.retain(|graph| !descends(graph)));
    }
    Ok(())
}

/// An argument of each function that `start` reaches, such that no call makes it larger.
fn ranking(calls_of: &Calls, start: Symbol, position: usize) -> Option<OrderedMap<Symbol, usize>> {
    let (mut rank, mut done) = (OrderedMap::from_iter([(start, position)]), 0);
    while let Some((&function, &from)) = rank.get_index(done) {
        for graph in calls_of.get(&function).into_iter().flatten() {
            let mut onward = graph.arcs.iter().filter(|arc| arc.from == from);
            let likeliest = onward.clone().min_by_key(|arc| (arc.to != from, arc.change))?.to;
            let to = *rank.entry(graph.callee).or_insert(likeliest);
            onward.find(|arc| arc.to == to)?;
        }
        done += 1;
    }
    Some(rank)
}

/// Whether every endless path through the graphs has an endless descent.
pub(crate) fn terminates(
    graphs: impl Iterator<Item = SizeChangeGraph>,
    budget: &Budget,
) -> Result<bool, GaveUp> {
    let mut calls_of = Calls::default();
    graphs.for_each(|graph| _ = calls_of.entry(graph.caller).or_default().insert(graph));
    drop_ranked(&mut calls_of, budget)?;
    // Every cycle has a call that goes back in this order, so it is enough to start at its callee.
    let rank = |function| calls_of.get_index_of(&function);
    let backward =
        calls_of.values().flatten().filter(|graph| rank(graph.callee) <= rank(graph.caller));
    let starts: OrderedSet<Symbol> = backward.map(|graph| graph.callee).collect();
    let mut closure: OrderedSet<SizeChangeGraph> =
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
