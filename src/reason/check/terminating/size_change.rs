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
//! With many functions there are many compositions. So first a simple ranking is tried: one
//! argument of each function, which no call makes larger. The calls that make it smaller can then
//! be dropped.

use std::cmp::Ordering;

use rustc_hash::FxHashMap;

use crate::base::budget::{Budget, GaveUp};
use crate::base::ordered::{OrderedMap, OrderedSet};
use crate::base::rule::{Clause, Condition, Guard};
use crate::base::term::{NoUnifier, Substitution, Symbol, Term};
use crate::translate::signature::Signature;

/// The work of composing two graphs, beyond that for each pair of their arcs.
const PER_COMPOSITION: u64 = 30;

/// How the arguments of a call compare with those of its caller.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(crate) struct SizeChangeGraph {
    caller: Symbol,
    callee: Symbol,
    /// The arcs are sorted, with at most one between two positions.
    arcs: Vec<Arc>,
}

/// How the callee's argument at the position `to` compares with the caller's at `from`.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Arc {
    pub(super) from: usize,
    pub(super) to: usize,
    pub(super) change: Change,
}

/// The stronger change is the lesser, so that sorting and `min` prefer it.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) enum Change {
    Smaller,
    NoLarger,
}

/// The graphs of the calls that each function makes.
type CallsByCaller = OrderedMap<Symbol, OrderedSet<SizeChangeGraph>>;

/// The size of a term with variables.
struct Size {
    /// The number of its symbols, with each variable as one. It saturates at `u64::MAX`.
    symbols: u64,
    /// How often it has each variable.
    variables: FxHashMap<Symbol, u64>,
}

impl Size {
    fn of(term: &Term) -> Size {
        let mut variables = FxHashMap::default();
        for name in term.variables() {
            *variables.entry(name).or_default() += 1;
        }
        Size { symbols: term.spelt_size(), variables }
    }

    /// How this size compares with `before`, whatever the variables stand for. Each of those has at
    /// least the one symbol that it is counted as.
    fn change_from(&self, before: &Size) -> Option<Change> {
        let gains_a_variable =
            self.variables.iter().any(|(name, count)| before.variables.get(name) < Some(count));
        if gains_a_variable || self.symbols == u64::MAX {
            return None;
        }
        match self.symbols.cmp(&before.symbols) {
            Ordering::Less => Some(Change::Smaller),
            Ordering::Equal => Some(Change::NoLarger),
            Ordering::Greater => None,
        }
    }
}

/// A graph for each call in `rule` of a function that `matters`, in a condition or the result.
/// An equation between terms of constructors counts for the calls after it.
pub(crate) fn graphs(
    rule: &Clause,
    matters: impl Fn(Symbol) -> bool,
    signature: &Signature,
    budget: &Budget,
) -> Result<Vec<SizeChangeGraph>, GaveUp> {
    let mut graphs = Vec::new();
    let mut add_calls_in = |term: &Term, unifier: &Substitution| -> Result<(), GaveUp> {
        for subterm in term.stored_subterms() {
            if !subterm.is_variable() && matters(subterm.head()) {
                let lhs = unifier.resolve(&rule.lhs);
                let call = unifier.resolve(subterm);
                let comparisons = lhs.arguments().len() * call.arguments().len();
                budget.spend(lhs.size() + call.size() + comparisons as u64)?;
                graphs.push(SizeChangeGraph::of(&lhs, &call, signature));
            }
        }
        Ok(())
    };
    let mut unifier = Substitution::default();
    for guard in &rule.guards {
        for term in Guard::conditions(std::slice::from_ref(guard)).flat_map(Condition::terms) {
            add_calls_in(term, &unifier)?;
        }
        if let Some([left, right]) = guard.as_equation()
            && signature.is_plain(left)
            && signature.is_plain(right)
        {
            match unifier.unify(left, right) {
                Ok(()) => {}
                // The equation never holds, so the calls after it are never made.
                Err(NoUnifier::Clash) => return Ok(graphs),
                Err(NoUnifier::TooLarge) => return Err(GaveUp),
            }
        }
    }
    add_calls_in(&rule.rhs, &unifier)?;
    Ok(graphs)
}

impl SizeChangeGraph {
    /// Of several `arcs` between two positions, the strongest is kept.
    pub(super) fn new(caller: Symbol, callee: Symbol, mut arcs: Vec<Arc>) -> SizeChangeGraph {
        arcs.sort_unstable();
        arcs.dedup_by_key(|arc| (arc.from, arc.to));
        SizeChangeGraph { caller, callee, arcs }
    }

    /// The graph from `lhs` to `call`. An argument that is not made of constructors has no arc.
    fn of(lhs: &Term, call: &Term, signature: &Signature) -> SizeChangeGraph {
        let patterns: Vec<Size> = lhs.arguments().iter().map(Size::of).collect();
        let mut arcs = Vec::new();
        for (to, argument) in call.arguments().iter().enumerate() {
            if !signature.is_plain(argument) {
                continue;
            }
            let after = Size::of(argument);
            for (from, before) in patterns.iter().enumerate() {
                if let Some(change) = after.change_from(before) {
                    arcs.push(Arc { from, to, change });
                }
            }
        }
        SizeChangeGraph::new(lhs.head(), call.head(), arcs)
    }

    /// Whether this is a function's call of itself that makes the argument at `position` smaller.
    pub(super) fn descends_at(&self, position: usize) -> bool {
        self.caller == self.callee && self.has_strict_arc(position, position)
    }

    fn has_strict_arc(&self, from: usize, to: usize) -> bool {
        self.arcs.contains(&Arc { from, to, change: Change::Smaller })
    }

    /// The composition: the graph of this call followed by the `next`.
    fn then(&self, next: &SizeChangeGraph, budget: &Budget) -> Result<SizeChangeGraph, GaveUp> {
        budget.spend(PER_COMPOSITION + (self.arcs.len() * next.arcs.len()) as u64)?;
        let mut arcs = Vec::new();
        for first in &self.arcs {
            for second in next.arcs.iter().filter(|second| second.from == first.to) {
                let change = first.change.min(second.change);
                arcs.push(Arc { from: first.from, to: second.to, change });
            }
        }
        Ok(SizeChangeGraph::new(self.caller, next.callee, arcs))
    }

    /// Whether the graph is its own square, and yet has no argument that is smaller than itself.
    fn is_idempotent_without_descent(&self, budget: &Budget) -> Result<bool, GaveUp> {
        let is_descent = |arc: &Arc| arc.from == arc.to && arc.change == Change::Smaller;
        if self.caller != self.callee || self.arcs.iter().any(is_descent) {
            return Ok(false);
        }
        Ok(self.then(self, budget)? == *self)
    }

    /// The graph with only the arcs between positions that `is_kept` holds of.
    pub(crate) fn restricted(&self, is_kept: impl Fn(usize) -> bool) -> SizeChangeGraph {
        let arcs = self.arcs.iter().copied().filter(|arc| is_kept(arc.from) && is_kept(arc.to));
        SizeChangeGraph { arcs: arcs.collect(), ..*self }
    }
}

/// Whether every endless path through the graphs has an endless descent.
pub(crate) fn terminates(
    graphs: impl IntoIterator<Item = SizeChangeGraph>,
    budget: &Budget,
) -> Result<bool, GaveUp> {
    let mut calls = CallsByCaller::default();
    for graph in graphs {
        calls.entry(graph.caller).or_default().insert(graph);
    }
    drop_ranked(&mut calls, budget)?;

    let mut closure: OrderedSet<SizeChangeGraph> = OrderedSet::default();
    for start in cycle_starts(&calls) {
        closure.extend(calls_by(start, &calls).cloned());
    }
    let mut done = 0;
    while let Some(graph) = closure.get_index(done).cloned() {
        if graph.is_idempotent_without_descent(budget)? {
            return Ok(false);
        }
        for next in calls_by(graph.callee, &calls) {
            closure.insert(graph.then(next, budget)?);
        }
        done += 1;
    }
    Ok(true)
}

fn calls_by(caller: Symbol, calls: &CallsByCaller) -> impl Iterator<Item = &SizeChangeGraph> {
    calls.get(&caller).into_iter().flatten()
}

/// Some functions, such that each cycle of `calls` goes through one of them. Every cycle has a call
/// that does not go forward in the order of the callers, so the callees of those are enough.
fn cycle_starts(calls: &CallsByCaller) -> OrderedSet<Symbol> {
    let mut starts = OrderedSet::default();
    for graph in calls.values().flatten() {
        if calls.get_index_of(&graph.callee) <= calls.get_index_of(&graph.caller) {
            starts.insert(graph.callee);
        }
    }
    starts
}

/// Drops the calls that a ranking shows to occur only finitely often in any sequence. A ranking is
/// tried from each argument of the first function.
fn drop_ranked(calls: &mut CallsByCaller, budget: &Budget) -> Result<(), GaveUp> {
    let Some((&first, its_calls)) = calls.first() else { return Ok(()) };
    let positions: OrderedSet<usize> =
        its_calls.iter().flat_map(|graph| &graph.arcs).map(|arc| arc.from).collect();
    for position in positions {
        budget.spend(calls.values().map(|graphs| graphs.len() as u64).sum())?;
        let Some(ranked) = ranking(calls, first, position) else { continue };
        let descends = |graph: &SizeChangeGraph| match (
            ranked.get(&graph.caller),
            ranked.get(&graph.callee),
        ) {
            (Some(&from), Some(&to)) => graph.has_strict_arc(from, to),
            _ => false,
        };
        for graphs in calls.values_mut() {
            graphs.retain(|graph| !descends(graph));
        }
    }
    Ok(())
}

/// The position of an argument of each function that `start` reaches, such that no call makes that
/// argument larger. The choice is greedy: the first call of a function fixes its position.
fn ranking(
    calls: &CallsByCaller,
    start: Symbol,
    position: usize,
) -> Option<OrderedMap<Symbol, usize>> {
    let mut ranked = OrderedMap::from_iter([(start, position)]);
    let mut done = 0;
    while let Some((&function, &from)) = ranked.get_index(done) {
        for graph in calls_by(function, calls) {
            let onward = || graph.arcs.iter().filter(|arc| arc.from == from);
            // An argument most likely keeps its position, and else goes where it gets smaller.
            let likeliest = onward().min_by_key(|arc| (arc.to != from, arc.change))?;
            let to = *ranked.entry(graph.callee).or_insert(likeliest.to);
            if !onward().any(|arc| arc.to == to) {
                return None;
            }
        }
        done += 1;
    }
    Some(ranked)
}
