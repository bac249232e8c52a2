//! The simplest witness against termination: a ground call that needs its own result.

use crate::base::diagnostic::wording::brief;
use crate::base::diagnostic::{Code, Problem, Problems};
use crate::base::ordered::OrderedSet;
use crate::base::rule::Clause;
use crate::base::term::{Symbol, Term};
use crate::reason::check::candidates::{Candidates, Suspects};
use crate::reason::check::explore::{Explorer, Loop, Site, Unfinished};
use crate::reason::check::verdict::Verdict;
use crate::reason::generate::{Implication, in_turn};
use crate::reason::system::System;
use crate::translate::syntax::tree::Connective;
use crate::translate::theory::Formula;

/// The instances of so many left-hand sides of a function are tried.
const MOST_SIDES: usize = 50;

/// Looks for a ground call of `function` that runs into a loop, its own or a callee's, and reports
/// it.
pub(in crate::reason::check) fn refute(
    candidates: &Candidates<'_>,
    function: Symbol,
    problems: &mut Problems,
) -> Option<Verdict> {
    let system = candidates.system;
    let found = Explorer::search(system, small_calls(candidates, function), loop_from)?;
    Some(report(&found, system, problems))
}

/// Like [`refute`], but with arguments that are built to meet the conditions of the function's rules.
pub(in crate::reason::check) fn refute_by_narrowing(
    candidates: &Candidates<'_>,
    function: Symbol,
    problems: &mut Problems,
) -> Option<Verdict> {
    let system = candidates.system;
    let conditional = system.clauses(function).iter().filter(|clause| !clause.guards.is_empty());
    let suspects = conditional.map(|clause| Suspects {
        terms: [clause.lhs.clone()],
        implication: Implication {
            variables: system.signature.sorts_in_clause(clause),
            hypotheses: clause.guards.iter().map(Formula::of_guard).collect(),
            // All values that meet the conditions are wanted, so the conclusion is one that never holds.
            conclusion: Formula::junction(Connective::Or, []),
        },
    });
    let found = candidates.narrow(suspects, |explorer, [call]| loop_from(explorer, call))?;
    Some(report(&found, system, problems))
}

/// A ground call, and the loop that it runs into.
struct Witness<'s> {
    call: Term,
    found: Loop<'s>,
}

fn loop_from<'s>(explorer: &mut Explorer<'s>, call: Term) -> Option<Witness<'s>> {
    // A call in a pattern stands for one that is stuck, so each argument must be a normal form.
    for argument in call.arguments() {
        let normal_forms = explorer.normal_forms(argument).ok()?;
        if *normal_forms != *std::slice::from_ref(argument) {
            return None;
        }
    }
    let Err(Unfinished::Loops(found)) = explorer.normal_forms(&call) else { return None };
    Some(Witness { call, found })
}

fn report(witness: &Witness<'_>, system: &System<'_>, problems: &mut Problems) -> Verdict {
    problems.push(problem_of(&witness.found, system));
    Verdict::no(&witness.call, system)
}

/// Ground calls of `function`, small ones first.
pub(in crate::reason::check) fn small_calls(
    candidates: &Candidates<'_>,
    function: Symbol,
) -> impl Iterator<Item = Term> {
    let system = candidates.system;
    let mut patterns = vec![system.general_call(function)];
    // The left-hand sides reach deep cases, which small arguments would not.
    let sides: OrderedSet<&Term> = system.clauses(function).iter().map(|rule| &rule.lhs).collect();
    patterns.extend(sides.into_iter().take(MOST_SIDES).cloned());
    let instances = |pattern| candidates.samples().instances(pattern, system.signature);
    in_turn(patterns.into_iter().map(instances))
}

fn problem_of(Loop { call, site }: &Loop<'_>, system: &System<'_>) -> Problem {
    let shown = system.brief(call);
    let message = format!("`{}` can loop on `{shown}`", brief(call.head()));
    Problem::new(Code::Loop, site.place, message)
        .label(format!("this needs `{shown}` again"))
        .help(help_at(*site, system))
}

/// What an author who has written a loop at this site has most likely overlooked.
fn help_at(Site { rule, place }: Site<'_>, system: &System<'_>) -> &'static str {
    // The alternatives of an `or` are rules with one result.
    let is_alternative = |other: &Clause| {
        other.origin.result == rule.origin.result
            && (other.guards != rule.guards || rule.has_alternatives())
    };
    if place == rule.origin.result {
        "arguments are evaluated before the call, even those that the function would not use"
    } else if system.clauses(rule.function()).iter().any(is_alternative) {
        "the alternatives of `or` are tried in any order; with `or*` or `and*`, a later one is \
         tested only after the earlier"
    } else {
        "every rule that matches may be tried; put a condition before this one that excludes the \
         case"
    }
}
