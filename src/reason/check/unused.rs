//! Warnings of the cases that can never apply, and of the `let`s that nothing uses.

use super::facts::is_infeasible;
use super::judgement::Judgements;
use crate::base::diagnostic::wording::brief;
use crate::base::diagnostic::{Code, Problem, Problems};
use crate::base::ordered::OrderedMap;
use crate::base::rule::{Clause, Condition};
use crate::base::source::Span;
use crate::base::term::{Symbol, Term};
use crate::reason::system::System;
use crate::translate::signature::Role;
use crate::translate::theory::Theory;

/// Looks at the rules of the symbols that are the user's `own`.
pub(super) fn warn(
    theory: &Theory,
    system: &System<'_>,
    own: &[Symbol],
    judgements: &Judgements,
    problems: &mut Problems,
) {
    // One case may have many rules, and an `else` gives some that never apply as a matter of course.
    let mut is_dead: OrderedMap<Span, bool> = OrderedMap::default();
    for &function in own.iter().filter(|&&symbol| system.has_role(symbol, Role::Defined)) {
        for rule in system.clauses(function) {
            let dead = is_dead.entry(rule.origin.result).or_insert(true);
            *dead = *dead && never_applies(rule, system, judgements);
        }
    }
    let dead_case = |case| Problem::new(Code::DeadCase, case, "this case can never apply");
    for (&case, _) in is_dead.iter().filter(|&(_, &is_dead)| is_dead) {
        problems.push(dead_case(case).label("its conditions contradict each other"));
    }
    for &case in theory.unused.cases.iter().chain(&system.definitions.dead_defaults) {
        if !is_dead.contains_key(&case) {
            problems.push(dead_case(case).label("no rule comes of it"));
        }
    }
    for name in &theory.unused.lets {
        let message = format!("nothing uses the `let` for `{}`", brief(name.symbol));
        let help = "a `let` only names a term; to ask that it is defined, write `def`";
        problems.push(Problem::new(Code::UnusedLet, name.span, message).help(help));
    }
}

/// Conditions that contradict each other could still all hold, if a call in them had two values.
fn never_applies(rule: &Clause, system: &System<'_>, judgements: &Judgements) -> bool {
    let symbols = rule.conditions().flat_map(Condition::terms).flat_map(Term::symbols);
    let mut functions = symbols.filter(|&symbol| system.has_role(symbol, Role::Defined));
    is_infeasible(rule, system.signature)
        && functions.all(|function| judgements.has_unique_values(function))
}
