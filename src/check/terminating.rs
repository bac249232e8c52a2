//! Termination: yes by size change, no by a call that needs its own result.

use super::size_change;
use super::verdict::Verdict;
use crate::budget::{Budget, GaveUp};
use crate::diagnostic::wording::brief;
use crate::diagnostic::{Code, Problem, Problems};
use crate::logic::explore::{Explorer, Loop, Unfinished};
use crate::logic::samples::in_turn;
use crate::logic::system::System;
use crate::ordered::OrderedSet;
use crate::rule::Clause;
use crate::term::{Symbol, Term};

/// Why the calls within a component are not known to end; `None` if they are.
pub(super) fn doubt(system: &System<'_>, component: &OrderedSet<Symbol>) -> Option<String> {
    let rules = || component.iter().flat_map(|&function| system.clauses(function));
    let budget = Budget::for_rules(rules().count());
    let is_member = |function| component.contains(&function);
    let graphs: Result<Vec<_>, GaveUp> = rules()
        .map(|rule| size_change::graphs(rule, is_member, system.signature, &budget))
        .collect();
    match graphs.and_then(|graphs| size_change::terminates(graphs.into_iter().flatten(), &budget)) {
        Ok(true) => None,
        Ok(false) => Some("no argument is known to get smaller in its recursive calls".to_owned()),
        Err(GaveUp) => Some("the search for a smaller argument reached its budget".to_owned()),
    }
}

/// Looks for a ground call of `function` that runs into a loop, its own or a callee's.
pub(super) fn refute(
    system: &System<'_>,
    function: Symbol,
    problems: &mut Problems,
) -> Option<Verdict> {
    const MOST_SIDES: usize = 50;
    let general = system.general_call(function);
    let sides: OrderedSet<&Term> = system.clauses(function).iter().map(|rule| &rule.lhs).collect();
    // The left-hand sides reach deep cases, which small arguments would not.
    let shapes = [&general].into_iter().chain(sides.into_iter().take(MOST_SIDES));
    let calls = in_turn(shapes.map(|shape| system.samples().instances(shape, system.signature)));
    Explorer::search(system, calls, |explorer, call| {
        let Err(Unfinished::Loops(found)) = explorer.normal_forms(&call) else { return None };
        problems.push(looping(system, &found));
        Some(Verdict::no(call))
    })
}

fn looping(system: &System<'_>, Loop { call, rule, place }: &Loop<'_>) -> Problem {
    let is_in_result = *place == rule.origin.result;
    let message = format!("`{}` can loop on `{}`", brief(call.head()), brief(call));
    let problem = Problem::new(Code::Loop, *place, message)
        .label(format!("this needs `{}` again", brief(call)));
    // The alternatives of an `or` are rules with one result.
    let is_alternative = |other: &Clause| {
        other.origin.result == rule.origin.result
            && (other.guards != rule.guards || rule.has_alternatives())
    };
    if !is_in_result && system.clauses(rule.function()).iter().any(is_alternative) {
        problem.help("the alternatives of `or` are tried in any order; with `or*` or `and*`, a later one is tested only after the earlier")
    } else if is_in_result {
        problem.help(
            "arguments are evaluated before the call, even those that the function would not use",
        )
    } else {
        problem.help("every rule that matches may be tried; put a condition before this one that excludes the case")
    }
}
