//! The dependency pairs of a group of functions: each left-hand side with each call into the group
//! that its rule makes, and the conditions that have held by then. An endless evaluation goes through an
//! endless chain of them.
//!
//! Pairs are joined up across the helpers, so that a test and what follows from it are in one pair:
//!
//! ```text
//! (f x) = (g (< x 9) x)    (g true x) = (f (s x))    give    (f x) → (f (s x)) if (< x 9) = true
//! ```

use rustc_hash::FxHashSet;

use crate::base::budget::{Budget, GaveUp};
use crate::base::ordered::OrderedSet;
use crate::base::rule::{Clause, Condition, Guard};
use crate::base::term::{Symbol, Term};
use crate::reason::check::sizes::{Names, SymbolicState};
use crate::reason::system::System;

const MOST_PAIRS: usize = 400;

#[derive(Clone)]
pub(super) struct DependencyPair {
    pub(super) source: Term,
    pub(super) target: Term,
    pub(super) state: SymbolicState,
    /// The target as its rule has it.
    pub(super) call: Term,
}

/// The arguments that can decide how a chain goes on, each by its function and its position.
pub(super) type RelevantArguments = FxHashSet<(Symbol, usize)>;

/// Each call in `clause` of a function that `matters`, with the guards that have held by then.
pub(in crate::reason::check) fn calls(
    clause: &Clause,
    matters: impl Fn(Symbol) -> bool,
) -> Vec<(&[Guard], &Term)> {
    let tested = clause
        .guards
        .chunks(1)
        .map(|guard| Vec::from_iter(Guard::conditions(guard).flat_map(Condition::terms)));
    let mut found = Vec::new();
    for (held, terms) in tested.chain([vec![&clause.rhs]]).enumerate() {
        let parts = terms
            .into_iter()
            .flat_map(Term::stored_subterms)
            .filter(|part| !part.is_variable() && matters(part.head()));
        found.extend(
            OrderedSet::from_iter(parts).into_iter().map(|call| (&clause.guards[..held], call)),
        );
    }
    found
}

/// The pairs from each function that `is_header` to the next.
pub(super) fn pairs(
    system: &System<'_>,
    group: &OrderedSet<Symbol>,
    is_header: impl Fn(Symbol) -> bool,
    budget: &Budget,
) -> Result<Vec<DependencyPair>, GaveUp> {
    let (mut open, mut pairs) = (Vec::new(), Vec::new());
    for function in group.iter().copied().filter(|&function| is_header(function)) {
        let (mut state, call) = (SymbolicState::default(), system.general_call(function));
        let source = state.patterns(&call, &mut Names::default(), system, budget)?;
        open.extend(successors(
            &DependencyPair { target: source.clone(), source, state, call },
            system,
            group,
            budget,
        )?);
    }
    open.reverse();
    while let Some(pair) = open.pop() {
        if pairs.len() + open.len() > MOST_PAIRS {
            return Err(GaveUp);
        } else if is_header(pair.target.head()) {
            pairs.push(pair);
        } else {
            open.extend(successors(&pair, system, group, budget)?.into_iter().rev());
        }
    }
    Ok(pairs)
}

fn successors(
    pair: &DependencyPair,
    system: &System<'_>,
    group: &OrderedSet<Symbol>,
    budget: &Budget,
) -> Result<Vec<DependencyPair>, GaveUp> {
    let mut successors = Vec::new();
    for clause in system.clauses(pair.target.head()) {
        budget.spend(clause.terms().map(Term::size).sum())?;
        for (guards, call) in calls(clause, |callee| group.contains(&callee)) {
            budget.spend(pair.state.weight())?;
            let (mut state, names) = (pair.state.clone(), &mut Names::default());
            let lhs = state.patterns(&clause.lhs, names, system, budget)?;
            state.equate(&lhs, &pair.target)?;
            guards.iter().try_for_each(|guard| state.assume(guard, names, system, budget))?;
            let target = state.arguments(call, names, system, budget)?;
            if !state.is_contradictory() {
                successors.push(DependencyPair {
                    source: pair.source.clone(),
                    target,
                    state,
                    call: call.clone(),
                });
            }
        }
    }
    Ok(successors)
}

/// Leaves in each pair only the calls that a pattern or a guard depends on, now or later. The rules of those are the *usable* ones.
pub(super) fn slice(
    pairs: &mut [DependencyPair],
    budget: &Budget,
) -> Result<RelevantArguments, GaveUp> {
    let mut relevant = RelevantArguments::default();
    let sliced = |pair: &DependencyPair, relevant: &RelevantArguments| {
        let (mut state, arguments) =
            (pair.state.clone(), pair.target.arguments().iter().enumerate());
        let wanted =
            arguments.filter(|&(position, _)| relevant.contains(&(pair.target.head(), position)));
        let needed = state.slice(wanted.map(|(_, argument)| argument));
        budget.spend(state.weight()).map(|()| (state, needed))
    };
    loop {
        let before = relevant.len();
        for pair in pairs.iter() {
            let ((_, needed), source) =
                (sliced(pair, &relevant)?, pair.state.resolve(&pair.source));
            budget.spend(source.size() * source.arguments().len() as u64)?;
            for (position, argument) in source.arguments().iter().enumerate() {
                let is_repeated =
                    || source.variables().filter(|&name| name == argument.head()).count() > 1;
                if !argument.is_variable() || needed.contains(&argument.head()) || is_repeated() {
                    relevant.insert((source.head(), position));
                }
            }
        }
        if relevant.len() == before {
            break;
        }
    }
    for pair in pairs {
        pair.state = sliced(pair, &relevant)?.0;
    }
    Ok(relevant)
}
