//! Calls that need their own result.

use crate::base::diagnostic::wording::brief;
use crate::base::diagnostic::{Code, Problem, Problems};
use crate::base::ordered::OrderedSet;
use crate::base::rule::Clause;
use crate::base::term::{Symbol, Term};
use crate::reason::check::explore::{Explorer, Loop, Unfinished};
use crate::reason::check::verdict::Verdict;
use crate::reason::samples::in_turn;
use crate::reason::system::System;

/// Looks for a ground call of `function` that runs into a loop, its own or a callee's.
pub(in crate::reason::check) fn refute(
    system: &System<'_>,
    function: Symbol,
    problems: &mut Problems,
) -> Option<Verdict> {
    Explorer::search(system, small_calls(system, function), |explorer, call| {
        // A call in a pattern stands for one that is stuck.
        call.arguments().iter().try_for_each(|argument| {
            explorer
                .normal_forms(argument)
                .ok()
                .filter(|found| found[..] == [argument.clone()])
                .map(drop)
        })?;
        let Err(Unfinished::Loops(found)) = explorer.normal_forms(&call) else { return None };
        problems.push(looping(system, &found));
        Some(Verdict::no(&call, system))
    })
}

pub(super) fn small_calls(system: &System<'_>, function: Symbol) -> impl Iterator<Item = Term> {
    const MOST_SIDES: usize = 50;
    let sides: OrderedSet<&Term> = system.clauses(function).iter().map(|rule| &rule.lhs).collect();
    // The left-hand sides reach deep cases, which small arguments would not.
    let shapes = [system.general_call(function)]
        .into_iter()
        .chain(sides.into_iter().take(MOST_SIDES).cloned());
    in_turn(shapes.map(|shape| system.samples().instances(shape, system.signature)))
}

fn looping(system: &System<'_>, Loop { call, rule, place }: &Loop<'_>) -> Problem {
    let is_in_result = *place == rule.origin.result;
    let message = format!("`{}` can loop on `{}`", brief(call.head()), system.brief(call));
    let problem = Problem::new(Code::Loop, *place, message)
        .label(format!("this needs `{}` again", system.brief(call)));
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
