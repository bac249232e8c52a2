//! From what the analyses have found to verdicts, with their assumptions and warnings.

use super::candidates::Candidates;
use super::complete::Coverage;
use super::judgement::Judgement;
use super::verdict::Verdict;
use crate::base::diagnostic::wording::brief;
use crate::base::diagnostic::{Code, Problem, Problems};
use crate::base::term::{Symbol, Term};
use crate::reason::system::System;
use crate::translate::syntax::declaration::AttributeKind;

pub(super) fn complete(
    candidates: &Candidates<'_>,
    function: Symbol,
    coverage: &Coverage,
    problems: &mut Problems,
) -> Verdict {
    let system = candidates.system;
    if system.signature.operator(function).is_unspecified() {
        let assumption = "a call that no rule takes has some value, as `:unspecified` says";
        return Verdict::YES.assuming([assumption.to_owned()]);
    }
    if let Some(reason) = want_of_arguments(candidates, function) {
        return Verdict::unknown(reason);
    }
    match (&coverage.doubt, &coverage.witness) {
        (None, _) => Verdict::YES.assuming(closed_world(system, function)),
        (Some(reason), None) => Verdict::unknown(reason),
        (Some(_), Some(witness)) => incomplete(system, witness, problems),
    }
}

/// The assumptions that the open sorts among the arguments of `function` have no further constructors.
fn closed_world(system: &System<'_>, function: Symbol) -> Vec<String> {
    const MOST_NAMES: usize = 50;
    let mut assumptions = Vec::new();
    for sort in system.argument_sorts(function) {
        let sort = system.signature.sort(sort);
        if !sort.is_variable && !sort.is_closed() && !sort.constructors.is_empty() {
            let names = sort.constructors.iter().take(MOST_NAMES).map(|name| name.written());
            let names = brief(Vec::from_iter(names).join(", "));
            assumptions
                .push(format!("the open sort `{}` has only the constructors {names}", sort.name));
        }
    }
    assumptions
}

/// The *no* for a call that no rule takes. It comes with a warning, unless the gap is meant. A function with
/// no rules at all has a warning of its own.
pub(super) fn incomplete(system: &System<'_>, witness: &Term, problems: &mut Problems) -> Verdict {
    let function = witness.head();
    let attributes = &system.signature.operator(function).attributes;
    let is_meant = attributes.iter().any(|attribute| attribute.kind == AttributeKind::Partial)
        || system.signature.subsorts.is_test(function);
    if !is_meant && let Some(first) = system.clauses(function).first() {
        let message = format!("`{}` has no case for `{}`", brief(function), system.brief(witness));
        let help = "add the case, or end the function's declaration with `:partial` if it is left out on purpose";
        problems.push(Problem::new(Code::Incomplete, first.origin.head, message).help(help));
    }
    Verdict::no(witness, system)
}

/// Says of the verdicts that depend on it that `symbol`, which has no rules, was taken for a constructor. A
/// computation takes it so, and so does `#` in an argument.
pub(super) fn assume_constructor(
    system: &System<'_>,
    function: Symbol,
    symbol: Symbol,
    Judgement { complete, consistent, terminating, .. }: &mut Judgement,
) {
    let assumption =
        format!("symbols with no rules, such as `{}`, are constructors", brief(symbol));
    let qualify = |verdict: &mut Verdict| *verdict = verdict.clone().assuming([assumption.clone()]);
    let is_conditional = system.clauses(function).iter().any(|clause| !clause.guards.is_empty());
    if is_conditional && complete.holds().is_some() {
        qualify(complete);
    }
    if consistent.witness().is_some() {
        qualify(consistent);
    }
    if terminating.holds().is_some() {
        qualify(terminating);
    }
}

/// Unknown, for want of a proof and of a witness.
pub(super) fn unrefuted(candidates: &Candidates<'_>, function: Symbol, reason: &str) -> Verdict {
    match want_of_arguments(candidates, function) {
        Some(want) => Verdict::unknown(format!("{reason}, and {want}")),
        None => Verdict::unknown(reason),
    }
}

/// Why `function` has no ground call at all.
fn want_of_arguments(candidates: &Candidates<'_>, function: Symbol) -> Option<String> {
    let mut sorts = candidates.system.signature.operator(function).arguments.iter();
    let position = 1 + sorts.position(|&sort| !candidates.samples().has_value(sort))?;
    Some(format!(
        "there is no ground term for argument {position}; declare its sort with constructors"
    ))
}
