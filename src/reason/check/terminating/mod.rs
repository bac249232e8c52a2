//! Termination.
//!
//! Most definitions take a constructor off an argument, which `size_change` sees at once. For the others there
//! is the dependency pair framework for innermost rewriting: `pairs`, their `graph`, and a `ranking`. Where that
//! fails too, the author's `measure` is proved. A *no* is one of the `loops`, or a `growth` without end.

mod graph;
mod growth;
mod loops;
pub(super) mod measure;
mod pairs;
mod ranking;
pub(crate) mod size_change;

pub(super) use growth::refute as grows;
pub(super) use loops::refute as loops;
pub(super) use pairs::calls;

use super::reason::Reason;
use crate::base::budget::{Budget, GaveUp};
use crate::base::ordered::OrderedSet;
use crate::base::term::Symbol;
use crate::reason::check::sizes::{Norm, Precision, Sizes};
use crate::reason::system::System;
use graph::DependencyGraph;

/// For each way to look at the pairs.
const WORK_PER_ATTEMPT: u64 = 1_500_000;

/// Why the calls within a group end, or else why that is not known.
pub(super) type Argument = Result<Vec<Reason>, String>;

/// It looks only at constructors.
pub(super) fn by_size_change(system: &System<'_>, group: &OrderedSet<Symbol>) -> Option<Reason> {
    let rules = || group.iter().flat_map(|&function| system.clauses(function));
    let budget = Budget::for_rules(rules().count());
    let mut graphs = Vec::new();
    for rule in rules() {
        graphs.extend(
            size_change::graphs(rule, |callee| group.contains(&callee), system.signature, &budget)
                .ok()?,
        );
    }
    let mut positions = 0..system.signature.operator(group[0]).arguments.len();
    match positions.find(|&position| graphs.iter().all(|graph| graph.descends_at(position))) {
        _ if graphs.is_empty() => Some(Reason::NoRecursion),
        Some(position) => Some(Reason::Argument(position)),
        None => {
            size_change::terminates(graphs.into_iter(), &budget).ok()?.then_some(Reason::SizeChange)
        }
    }
}

pub(super) fn by_dependency_pairs(
    system: &System<'_>,
    sizes: &Sizes<'_>,
    group: &OrderedSet<Symbol>,
) -> Argument {
    let budget = Budget::for_rules(0);
    let too_many = |GaveUp| "it has too many recursive calls to compare".to_owned();
    let mut pairs = pairs::pairs(system, group, |function| sizes.is_header(function), &budget)
        .or_else(|GaveUp| pairs::pairs(system, group, |_| true, &budget))
        .map_err(too_many)?;
    let relevant = pairs::slice(&mut pairs, &budget).map_err(too_many)?;
    let usable: OrderedSet<Symbol> = pairs.iter().flat_map(|pair| pair.state.callees()).collect();

    let mut reasons = Vec::new();
    let precisions = &Precision::ALL[..if usable.is_empty() { 1 } else { Precision::ALL.len() }];
    for (&precision, norm) in
        precisions.iter().flat_map(|precision| [(precision, Norm::Spine), (precision, Norm::Whole)])
    {
        let (budget, mut found) = (Budget::new(WORK_PER_ATTEMPT), Vec::new());
        let graph =
            DependencyGraph::new(sizes.analysis(norm, &budget), &pairs, &relevant, precision);
        let Ok(left) = graph.and_then(|graph| graph.break_up(&mut found)) else { break };
        if left.len() < pairs.len() {
            reasons.extend(found);
            pairs = pairs
                .into_iter()
                .enumerate()
                .filter(|(number, _)| left.contains(number))
                .map(|(_, pair)| pair)
                .collect();
        }
        if pairs.is_empty() {
            break;
        }
    }
    if let Some(pair) = pairs.first() {
        return Err(format!(
            "nothing is known to get smaller at the call `{}`",
            system.brief(&pair.call)
        ));
    }
    reasons.extend(reasons.is_empty().then_some(Reason::NoCycle));
    reasons.extend((!usable.is_empty()).then_some(Reason::Usable(usable)));
    Ok(reasons)
}
