//! Termination.
//!
//! Most definitions take a constructor off an argument, which `size_change` sees at once. For the
//! others there is the dependency pair framework for innermost rewriting. The `pairs` are split
//! into cases, which are `transitions` between sizes. The cycles of their `graph` are broken by a
//! `ranking`, which `farkas` finds. Where that fails too, there is still [`on_values`](super::on_values).
//! A *no* is one of the `loops`, or a `growth` without end.

mod farkas;
mod graph;
mod growth;
mod loops;
mod pairs;
mod ranking;
pub(crate) mod size_change;
mod transitions;

pub(super) use growth::refute as grows;
pub(super) use loops::{refute as loops, refute_by_narrowing as loops_by_narrowing, small_calls};
pub(super) use pairs::calls;

use super::reason::Reason;
use crate::base::budget::{Budget, GaveUp};
use crate::base::ordered::OrderedSet;
use crate::base::term::Symbol;
use crate::reason::check::sizes::{Norm, Precision, Sizes};
use crate::reason::system::System;
use graph::DependencyGraph;
use pairs::{DependencyPair, RelevantArguments};
use transitions::PairCases;

/// The work for the dependency pairs at one precision, under one norm.
const WORK_PER_ATTEMPT: u64 = 1_500_000;

/// Why the calls within a group end, or else why that is not known.
pub(super) type Argument = Result<Vec<Reason>, String>;

/// Why the calls within `group` end, if the constructors in their arguments show it.
pub(super) fn by_size_change(system: &System<'_>, group: &OrderedSet<Symbol>) -> Option<Reason> {
    let rules = || group.iter().flat_map(|&function| system.clauses(function));
    let budget = Budget::for_rules(rules().count()).until(&system.stop);
    let is_member = |callee| group.contains(&callee);
    let mut graphs = Vec::new();
    for rule in rules() {
        graphs.extend(size_change::graphs(rule, is_member, system.signature, &budget).ok()?);
    }
    if graphs.is_empty() {
        return Some(Reason::NoRecursion);
    }
    // Structural recursion on one argument is the commonest case, and the easiest to explain.
    for position in 0..system.signature.operator(group[0]).arguments.len() {
        if graphs.iter().all(|graph| graph.descends_at(position)) {
            return Some(Reason::Argument(position));
        }
    }
    let terminates = size_change::terminates(graphs, &budget).ok()?;
    terminates.then_some(Reason::SizeChange)
}

/// Why the dependency pairs of `group` have no endless chain, or else which call may be in one.
pub(super) fn by_dependency_pairs(
    system: &System<'_>,
    sizes: &Sizes<'_>,
    group: &OrderedSet<Symbol>,
) -> Argument {
    let budget = Budget::for_rules(0);
    let too_many = |GaveUp| "it has too many recursive calls to compare".to_owned();
    // Joining the pairs across the helpers may give too many. Then each function is a header.
    let mut pairs = pairs::pairs(system, group, |function| sizes.is_header(function), &budget)
        .or_else(|GaveUp| pairs::pairs(system, group, |_| true, &budget))
        .map_err(too_many)?;
    let relevant = pairs::slice(&mut pairs, &budget).map_err(too_many)?;
    let usable: OrderedSet<Symbol> = pairs.iter().flat_map(|pair| pair.state.callees()).collect();

    // With no call to unfold, all precisions would give the same cases.
    let precisions: &[Precision] =
        if usable.is_empty() { &[Precision::REWRITING] } else { &Precision::ALL };
    let mut reasons = remove_pairs(&mut pairs, &relevant, precisions, sizes);
    if let Some(pair) = pairs.first() {
        let call = system.brief(&pair.call);
        return Err(format!("nothing is known to get smaller at the call `{call}`"));
    }
    if reasons.is_empty() {
        reasons.push(Reason::NoCycle);
    }
    if !usable.is_empty() {
        reasons.push(Reason::Usable(usable));
    }
    Ok(reasons)
}

/// Removes the `pairs` that can occur only finitely often in a chain, and gives the reasons.
///
/// Each attempt works on what the earlier ones have left. Once one has reached its budget, the
/// later and finer ones are not tried.
fn remove_pairs(
    pairs: &mut Vec<DependencyPair>,
    relevant: &RelevantArguments,
    precisions: &[Precision],
    sizes: &Sizes<'_>,
) -> Vec<Reason> {
    let mut reasons = Vec::new();
    for &precision in precisions {
        for norm in [Norm::Spine, Norm::Whole] {
            let budget = Budget::new(WORK_PER_ATTEMPT);
            let attempt = PairCases::new(sizes.analysis(norm, &budget), pairs, relevant, precision)
                .and_then(DependencyGraph::new)
                .and_then(DependencyGraph::break_up);
            let Ok(remainder) = attempt else { return reasons };
            if remainder.pairs.len() < pairs.len() {
                reasons.extend(remainder.reasons);
                for (number, pair) in std::mem::take(pairs).into_iter().enumerate() {
                    if remainder.pairs.contains(&number) {
                        pairs.push(pair);
                    }
                }
            }
            if pairs.is_empty() {
                return reasons;
            }
        }
    }
    reasons
}
