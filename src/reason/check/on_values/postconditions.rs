//! What the calls of a group return, for an argument in which one call gets the result of another.
//!
//! Many comparisons are guessed. Those that some rule is not proved to keep are dropped, until the rest are
//! inductive. That is the Houdini algorithm of Flanagan and Leino.
//! They are true only together with termination, which the same induction shows.

use super::recursion::{Path, Postcondition, Recursion, Results};
use super::values::{is_covered, returns_values};
use crate::base::ordered::OrderedSet;
use crate::base::term::Term;
use crate::reason::check::comparison::{Comparison, is_numeric};
use crate::reason::check::oracle::Oracle;
use crate::reason::check::query::Question;
use crate::reason::system::System;

/// The result of a function is compared with at most so many terms.
const MOST_BOUNDS: usize = 6;
/// A group with more paths would need too many questions.
const MOST_PATHS: usize = 24;

/// The induction hypothesis for `recursion`. It is sought only where a call can gain from it.
pub(super) fn find(oracle: Oracle<'_>, recursion: &Recursion<'_>) -> Results {
    let is_worthwhile = recursion.is_nested() && recursion.paths.len() <= MOST_PATHS;
    if !is_worthwhile || !is_covered(oracle, recursion.group) {
        return Results::Unknown;
    }
    let mut guesses = Vec::new();
    for &function in recursion.group {
        let call = oracle.system.general_call(function);
        let mut comparisons = against_bounds(&call, recursion, oracle.system);
        comparisons.extend(against_measure(&call, oracle.system));
        for comparison in comparisons {
            let guess = Postcondition { call: call.clone(), comparison };
            if !guesses.contains(&guess) {
                guesses.push(guess);
            }
        }
    }
    let results = inductive_part(guesses, recursion, oracle.for_guess());
    if returns_values(oracle, recursion, &results) { results } else { Results::Unknown }
}

/// That the result of `call` is at least, or at most, a parameter or the result of a base case.
fn against_bounds(call: &Term, recursion: &Recursion<'_>, system: &System<'_>) -> Vec<Comparison> {
    let operator = system.signature.operator(call.head());
    if !is_numeric(operator.result, system) {
        return Vec::new();
    }
    let mut bounds = OrderedSet::from_iter(parameters_like_result(call, system).cloned());
    for path in recursion.paths.iter().filter(|path| path.lhs.head() == call.head()) {
        bounds.extend(path.over_parameters(&path.rhs, call));
    }
    let both_ways = |bound| [Comparison::at_most(bound, call), Comparison::at_most(call, bound)];
    bounds.iter().take(MOST_BOUNDS).flat_map(both_ways).collect()
}

/// That the measure does not grow when the result of `call` takes the place of a parameter.
fn against_measure(call: &Term, system: &System<'_>) -> Vec<Comparison> {
    let Some(measure) = system.measure(call.head()) else { return Vec::new() };
    let mut comparisons = Vec::new();
    for parameter in parameters_like_result(call, system) {
        for before in measure.at(call) {
            let after = before.with_variables(|found| (found == parameter).then(|| call.clone()));
            if after != before {
                comparisons.push(Comparison::at_most(&after, &before));
            }
        }
    }
    comparisons
}

/// The arguments of `call` that have the sort of its result.
fn parameters_like_result<'t>(
    call: &'t Term,
    system: &'t System<'_>,
) -> impl Iterator<Item = &'t Term> {
    let operator = system.signature.operator(call.head());
    let sorted = call.arguments().iter().zip(&operator.arguments);
    sorted.filter(|&(_, &sort)| sort == operator.result).map(|(parameter, _)| parameter)
}

/// The most `guesses` that each rule keeps, provided that its recursive calls do.
fn inductive_part(
    mut guesses: Vec<Postcondition>,
    recursion: &Recursion<'_>,
    oracle: Oracle<'_>,
) -> Results {
    loop {
        let count = guesses.len();
        // A base case needs no hypothesis, so it drops wrong guesses most cheaply.
        let mut paths = Vec::from_iter(&recursion.paths);
        paths.sort_by_key(|path| path.calls.len());
        for path in paths {
            let results = Results::Values(guesses.clone());
            guesses.retain(|guess| keeps(path, guess, &results, oracle));
        }
        if guesses.len() == count {
            return Results::Values(guesses);
        }
    }
}

fn keeps(path: &Path, guess: &Postcondition, results: &Results, oracle: Oracle<'_>) -> bool {
    guess.at(&path.lhs, &path.rhs).is_none_or(|comparison| {
        oracle.proves(&path.final_context(results), Question::Compares(&[vec![comparison]]))
    })
}
