//! The dependency pairs of a group of functions: each left-hand side with each call into the group
//! that its rule makes, and the conditions that have held by then. An endless evaluation goes
//! through an endless chain of them.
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
use crate::reason::check::sizes::{Activation, SymbolicState};
use crate::reason::system::System;

/// A group with more pairs is given up on.
const MOST_PAIRS: usize = 400;

/// That the call `source` may lead to the call `target`, where `state` holds.
#[derive(Clone)]
pub(super) struct DependencyPair {
    pub(super) source: Term,
    pub(super) target: Term,
    pub(super) state: SymbolicState,
    /// The target as its rule has it, for messages.
    pub(super) call: Term,
}

/// An argument filtering: the arguments that can decide how a chain goes on, each by its function
/// and its position.
pub(super) type RelevantArguments = FxHashSet<(Symbol, usize)>;

/// Each call in `clause` of a function that `matters`, with the guards that have held by then.
pub(in crate::reason::check) fn calls(
    clause: &Clause,
    matters: impl Fn(Symbol) -> bool,
) -> Vec<(&[Guard], &Term)> {
    let mut found = Vec::new();
    for (index, guard) in clause.guards.iter().enumerate() {
        let tested = Guard::conditions(std::slice::from_ref(guard)).flat_map(Condition::terms);
        for call in distinct_calls(tested, &matters) {
            found.push((&clause.guards[..index], call));
        }
    }
    for call in distinct_calls([&clause.rhs], &matters) {
        found.push((&clause.guards[..], call));
    }
    found
}

fn distinct_calls<'t>(
    terms: impl IntoIterator<Item = &'t Term>,
    matters: impl Fn(Symbol) -> bool,
) -> OrderedSet<&'t Term> {
    let subterms = terms.into_iter().flat_map(Term::stored_subterms);
    subterms.filter(|subterm| !subterm.is_variable() && matters(subterm.head())).collect()
}

/// The pairs from each function that `is_header` to the next such one, in the order of the rules.
pub(super) fn pairs(
    system: &System<'_>,
    group: &OrderedSet<Symbol>,
    is_header: impl Fn(Symbol) -> bool,
    budget: &Budget,
) -> Result<Vec<DependencyPair>, GaveUp> {
    let mut open = Vec::new();
    for &function in group {
        if is_header(function) {
            let start = DependencyPair::identity(function, system, budget)?;
            open.extend(start.extensions(system, group, budget)?);
        }
    }
    open.reverse();
    let mut pairs = Vec::new();
    while let Some(pair) = open.pop() {
        if pairs.len() + open.len() > MOST_PAIRS {
            return Err(GaveUp);
        }
        if is_header(pair.target.head()) {
            pairs.push(pair);
        } else {
            open.extend(pair.extensions(system, group, budget)?.into_iter().rev());
        }
    }
    Ok(pairs)
}

impl DependencyPair {
    /// The pair from any call of `function` to that call itself, of which the real ones are
    /// extensions.
    fn identity(
        function: Symbol,
        system: &System<'_>,
        budget: &Budget,
    ) -> Result<DependencyPair, GaveUp> {
        let call = system.general_call(function);
        let mut state = SymbolicState::default();
        let source = state.flatten_patterns(&call, &mut Activation::new(system, budget))?;
        Ok(DependencyPair { target: source.clone(), source, state, call })
    }

    /// The pairs that go one step further: to each call into `group` that a rule for the target
    /// makes.
    fn extensions(
        &self,
        system: &System<'_>,
        group: &OrderedSet<Symbol>,
        budget: &Budget,
    ) -> Result<Vec<DependencyPair>, GaveUp> {
        let mut extensions = Vec::new();
        for clause in system.clauses(self.target.head()) {
            budget.spend(clause.terms().map(Term::size).sum())?;
            let mut seen = FxHashSet::default();
            for (guards, call) in calls(clause, |callee| group.contains(&callee)) {
                // Where a call stands again it has more guards, so its first pair covers that one too.
                if !seen.insert(call) {
                    continue;
                }
                let mut state = self.state.copy(budget)?;
                let mut activation = Activation::new(system, budget);
                state.assume_match(&clause.lhs, &self.target, &mut activation)?;
                state.assume_all(guards, &mut activation)?;
                let target = state.flatten_arguments(call, &mut activation)?;
                if !state.is_contradictory() {
                    let source = self.source.clone();
                    extensions.push(DependencyPair { source, target, state, call: call.clone() });
                }
            }
        }
        Ok(extensions)
    }

    /// Adds the arguments of the source that this pair looks at: those that it matches, compares or
    /// tests, and those that it passes on to a `relevant` argument of the target.
    fn add_relevant(
        &self,
        relevant: &mut RelevantArguments,
        budget: &Budget,
    ) -> Result<(), GaveUp> {
        let needed = slice_state(&mut self.state.clone(), &self.target, relevant, budget)?;
        let source = self.state.resolve(&self.source);
        budget.spend(source.size() * source.arguments().len() as u64)?;
        let is_repeated =
            |variable| source.variables().filter(|&name| name == variable).count() > 1;
        for (position, argument) in source.arguments().iter().enumerate() {
            let head = argument.head();
            if !argument.is_variable() || needed.contains(&head) || is_repeated(head) {
                relevant.insert((source.head(), position));
            }
        }
        Ok(())
    }
}

/// Finds the relevant arguments, as a least fixed point, and leaves in each pair only the calls
/// that those or a guard depend on. The rules for these calls are the *usable rules*.
pub(super) fn slice(
    pairs: &mut [DependencyPair],
    budget: &Budget,
) -> Result<RelevantArguments, GaveUp> {
    let mut relevant = RelevantArguments::default();
    loop {
        let before = relevant.len();
        for pair in pairs.iter() {
            pair.add_relevant(&mut relevant, budget)?;
        }
        if relevant.len() == before {
            break;
        }
    }
    for pair in pairs {
        slice_state(&mut pair.state, &pair.target, &relevant, budget)?;
    }
    Ok(relevant)
}

/// Forgets the calls in `state` that neither a guard nor a `relevant` argument of `target` depends
/// on. Gives the variables that those do depend on.
fn slice_state(
    state: &mut SymbolicState,
    target: &Term,
    relevant: &RelevantArguments,
    budget: &Budget,
) -> Result<FxHashSet<Symbol>, GaveUp> {
    let arguments = target.arguments().iter().enumerate();
    let wanted = arguments.filter(|&(position, _)| relevant.contains(&(target.head(), position)));
    let needed = state.slice(wanted.map(|(_, argument)| argument));
    budget.spend(state.weight())?;
    Ok(needed)
}
