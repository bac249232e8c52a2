//! That a call on values passes on only values, and gives a value.
//!
//! This is an induction on the length of an evaluation, so it needs neither termination nor consistency.

use super::recursion::{Path, Recursion, Results};
use crate::base::ordered::OrderedSet;
use crate::base::rule::{Condition, Guard};
use crate::base::term::{Symbol, Term};
use crate::reason::check::complete;
use crate::reason::check::oracle::{Context, Oracle};
use crate::reason::check::query::Question;
use crate::reason::check::terminating::calls;
use crate::translate::signature::Role;

/// Whether each call of `group` on values gives a value, provided that it ends.
pub(in crate::reason::check) fn gives_values(
    oracle: Oracle<'_>,
    group: &OrderedSet<Symbol>,
) -> bool {
    Recursion::new(oracle.system, group)
        .is_some_and(|recursion| keeps_to_values(oracle, &recursion))
}

/// A function that `needs_values`, and that a call of `group` on values may call on a stuck term.
pub(in crate::reason::check) fn stuck_callee(
    oracle: Oracle<'_>,
    group: &OrderedSet<Symbol>,
    needs_values: &dyn Fn(Symbol) -> bool,
) -> Option<Symbol> {
    let system = oracle.system;
    let mut clauses = group.iter().flat_map(|&function| system.clauses(function));
    let callee = clauses.find_map(|clause| {
        calls(clause, needs_values).into_iter().find_map(|(guards, call)| {
            let context = Context::of(clause, guards, system);
            let has_values = oracle.proves(&context, Question::Defined(call.arguments()));
            (!has_values).then(|| call.head())
        })
    })?;
    // The argument may be the result of a recursive call, of which the oracle knows nothing.
    let is_cleared = Recursion::new(system, group).is_some_and(|recursion| {
        recursion.paths.iter().any(|path| !path.calls.is_empty())
            && recursion.paths.iter().all(|path| passes_values(oracle, path, needs_values))
            && keeps_to_values(oracle, &recursion)
    });
    (!is_cleared).then_some(callee)
}

/// Whether `path` gives only values to each function that `needs_values`, if its recursive calls return values.
fn passes_values(oracle: Oracle<'_>, path: &Path, needs_values: &dyn Fn(Symbol) -> bool) -> bool {
    let results = Results::Values(Vec::new());
    let holds_of = |term: &Term, guards| {
        let context = path.context(guards, &path.calls, &results);
        let subterms = term.stored_subterms();
        let mut calls = subterms.filter(|call| !call.is_variable() && needs_values(call.head()));
        calls.all(|call| oracle.proves(&context, Question::Defined(call.arguments())))
    };
    let holds_in_guard = |index| {
        let mut tested = Guard::conditions(&path.guards[index..=index]).flat_map(Condition::terms);
        tested.all(|term| holds_of(term, &path.guards[..index]))
    };
    (0..path.guards.len()).all(holds_in_guard) && holds_of(&path.rhs, &path.guards)
}

fn keeps_to_values(oracle: Oracle<'_>, recursion: &Recursion<'_>) -> bool {
    let results = Results::Values(Vec::new());
    recursion.sites(&results).iter().all(|site| site.passes_values(oracle))
        && returns_values(oracle, recursion, &results)
        && is_covered(oracle, recursion.group)
}

/// Whether some rule takes each call of `group` on values. Nothing is supposed of a function that is not total.
pub(super) fn is_covered(oracle: Oracle<'_>, group: &OrderedSet<Symbol>) -> bool {
    let system = oracle.system;
    let mut mentioned = group.iter().flat_map(|&function| system.definitions.mentions(function));
    let doubt_about =
        |callee| (!oracle.statuses.is_total(callee)).then(|| "which may be stuck".to_owned());
    let is_complete = |&function| complete::coverage(oracle, function, &doubt_about).is_outright();
    !mentioned.any(|symbol| system.has_role(symbol, Role::Assumed)) && group.iter().all(is_complete)
}

/// Whether the result of each rule has a value, given the `results` of its recursive calls.
pub(super) fn returns_values(
    oracle: Oracle<'_>,
    recursion: &Recursion<'_>,
    results: &Results,
) -> bool {
    recursion.paths.iter().all(|path| {
        let question = Question::Defined(std::slice::from_ref(&path.rhs));
        oracle.proves(&path.final_context(results), question)
    })
}
