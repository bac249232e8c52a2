//! The witness against consistency: a ground instance of a critical pair that has two results.
//!
//! Often one case is too general, and clashes with many. Then that case is blamed, in one problem
//! that points to all its rivals.

use super::candidates::{Candidates, Suspects};
use super::consistent::CriticalPairs;
use super::critical_pair::{CriticalPair, with_replaced};
use super::explore::{Explorer, RuleApplication, Unfinished};
use super::verdict::Verdict;
use crate::base::diagnostic::{Code, Problem, Problems};
use crate::base::ordered::OrderedMap;
use crate::base::rule::{Clause, Condition};
use crate::base::source::Span;
use crate::base::term::Term;
use crate::reason::generate::{Implication, in_turn};
use crate::reason::system::System;
use crate::translate::signature::Role;
use crate::translate::theory::Formula;

/// So many instances of each further pair are tried, once one clash is known.
const FEW_INSTANCES: usize = 30;

const NOT_IN_ORDER: &str =
    "cases are not tried in order; make them exclude each other, or use `else` or `:owise`";
const CALL_IN_PATTERN: &str =
    "one rule has a defined symbol in its pattern, and applies only before that is evaluated";

/// A ground call, and two results that it has.
struct Clash<'s> {
    call: Term,
    first: Side<'s>,
    second: Side<'s>,
}

/// A normal form of a call, and the rule whose application leads to it.
struct Side<'s> {
    rule: &'s Clause,
    result: Term,
}

/// The clashes that a search accepts.
#[derive(Clone, Copy, PartialEq)]
enum Wanted {
    /// Both results are values. The earlier rule is the first side.
    TwoValues,
    /// One result is a value, and the other may be stuck. The earlier rule is the first side.
    OneValue,
    /// Both results are values, and the sides are these two cases, in this order.
    Between([Span; 2]),
}

/// Looks for a ground instance of a critical pair that has two results, and reports it.
pub(super) fn refute(
    candidates: &Candidates<'_>,
    pairs: &CriticalPairs,
    problems: &mut Problems,
) -> Option<Verdict> {
    let system = candidates.system;
    let suspects = &pairs.suspects;
    // Two values are the more convincing witness.
    let clash = search(candidates, suspects, Wanted::TwoValues)
        .or_else(|| search(candidates, suspects, Wanted::OneValue))?;
    let of_first = clashes_of_case(candidates, suspects, clash.first.case());
    let of_second = clashes_of_case(candidates, suspects, clash.second.case());
    let most = if of_first.len() > of_second.len() { of_first } else { of_second };
    if most.len() > 1 {
        problems.push(too_general(&most, system));
        Some(Verdict::no(&most[0].call, system))
    } else {
        problems.push(clash.problem(system));
        Some(Verdict::no(&clash.call, system))
    }
}

/// Like [`refute`], but with values that are built to meet the conditions of both rules.
pub(super) fn refute_by_narrowing(
    candidates: &Candidates<'_>,
    pairs: &CriticalPairs,
    problems: &mut Problems,
) -> Option<Verdict> {
    let system = candidates.system;
    let suspects = pairs.suspects.iter().map(|pair| {
        let [first, second] = pair.results();
        Suspects {
            terms: [pair.outer.lhs.clone(), pair.inner.lhs.clone()],
            implication: Implication {
                variables: pair.sorts.clone(),
                hypotheses: pair.guards().map(Formula::of_guard).collect(),
                conclusion: Formula::Atom(Condition::equal(first, second)),
            },
        }
    });
    let clash = candidates
        .narrow(suspects, |explorer, terms| clash_in(terms, Wanted::OneValue, explorer, system))?;
    problems.push(clash.problem(system));
    Some(Verdict::no(&clash.call, system))
}

/// Runs small instances of the `pairs` in turn, until one is a clash that is `wanted`.
fn search<'s>(
    candidates: &Candidates<'s>,
    pairs: &[CriticalPair],
    wanted: Wanted,
) -> Option<Clash<'s>> {
    let system = candidates.system;
    let most_instances = match wanted {
        Wanted::TwoValues | Wanted::OneValue => usize::MAX,
        Wanted::Between(_) => FEW_INSTANCES,
    };
    let instances = pairs.iter().map(|CriticalPair { outer, inner, .. }| {
        let groundings = candidates.samples().groundings(&outer.lhs, system.signature);
        groundings
            .take(most_instances)
            .map(|grounding| [grounding.apply(&outer.lhs), grounding.apply(&inner.lhs)])
    });
    Explorer::search(system, in_turn(instances), |explorer, terms| {
        clash_in(terms, wanted, explorer, system)
    })
}

/// A clash that is `wanted`, among what the rules make of `call` and of the `redex` within it.
fn clash_in<'s>(
    [call, redex]: [Term; 2],
    wanted: Wanted,
    explorer: &mut Explorer<'s>,
    system: &System<'_>,
) -> Option<Clash<'s>> {
    let applications = applications(explorer, &call, &redex).ok()?;
    for (first_number, first) in sides(&applications) {
        for (second_number, second) in sides(&applications) {
            explorer.spend_on([&first.result, &second.result]).ok()?;
            let is_in_order = match wanted {
                Wanted::TwoValues | Wanted::OneValue => first_number < second_number,
                Wanted::Between(cases) => cases == [first.case(), second.case()],
            };
            if is_in_order && disagree(&first.result, &second.result, wanted, system) {
                return Some(Clash { call, first, second });
            }
        }
    }
    None
}

/// What the rules make of `call`, at its root and at the `redex` within it.
fn applications<'s>(
    explorer: &mut Explorer<'s>,
    call: &Term,
    redex: &Term,
) -> Result<Vec<RuleApplication<'s>>, Unfinished<'s>> {
    let mut applications = explorer.applications(call)?;
    if redex != call {
        for RuleApplication { rule, normal_forms } in explorer.applications(redex)? {
            let reduct = with_replaced(call, redex, &normal_forms[0]);
            let normal_forms = explorer.normal_forms(&reduct)?.to_vec();
            applications.push(RuleApplication { rule, normal_forms });
        }
    }
    Ok(applications)
}

/// Each normal form of each of the `applications`, with the number of its application.
fn sides<'s>(applications: &[RuleApplication<'s>]) -> impl Iterator<Item = (usize, Side<'s>)> {
    applications.iter().enumerate().flat_map(|(number, application)| {
        let results = application.normal_forms.iter().cloned();
        results.map(move |result| (number, Side { rule: application.rule, result }))
    })
}

/// Whether two normal forms of one call are a clash of the `wanted` kind.
fn disagree(first: &Term, second: &Term, wanted: Wanted, system: &System<'_>) -> bool {
    let signature = system.signature;
    // A stuck term with such a symbol may stand for any value, and so for the other result.
    let is_open = |symbol| {
        system.has_role(symbol, Role::Assumed) || signature.operator(symbol).is_unspecified()
    };
    match (signature.seems_value(first), signature.seems_value(second)) {
        (true, true) => first != second,
        (false, false) => false,
        (true, false) | (false, true) => {
            wanted == Wanted::OneValue && !first.symbols().chain(second.symbols()).any(is_open)
        }
    }
}

/// A clash of `case` with each rival that it is found to have one with, in the order of the source.
fn clashes_of_case<'s>(
    candidates: &Candidates<'s>,
    pairs: &[CriticalPair],
    case: Span,
) -> Vec<Clash<'s>> {
    let mut by_rival = OrderedMap::default();
    for pair in pairs {
        let rival = match [pair.outer.origin.result, pair.inner.origin.result] {
            [own, rival] | [rival, own] if own == case && rival != case => rival,
            _ => continue,
        };
        if by_rival.contains_key(&rival) {
            continue;
        }
        let wanted = Wanted::Between([case, rival]);
        if let Some(clash) = search(candidates, std::slice::from_ref(pair), wanted) {
            by_rival.insert(rival, clash);
        }
    }
    by_rival.sort_unstable_keys();
    by_rival.into_values().collect()
}

impl Side<'_> {
    /// The case of the source that the rule comes from, by the place of its result.
    fn case(&self) -> Span {
        self.rule.origin.result
    }

    fn label(&self, system: &System<'_>) -> String {
        format!("this case gives `{}`", system.brief(&self.result))
    }
}

impl Clash<'_> {
    fn message(&self, system: &System<'_>) -> String {
        let is_value = |side: &Side<'_>| system.signature.seems_value(&side.result);
        let are_values = is_value(&self.first) && is_value(&self.second);
        format!(
            "`{}` has two {}, `{}` and `{}`",
            system.brief(&self.call),
            if are_values { "values" } else { "normal forms" },
            system.brief(&self.first.result),
            system.brief(&self.second.result)
        )
    }

    /// The problem that blames the second side, and points to the first.
    fn problem(&self, system: &System<'_>) -> Problem {
        let Clash { call, first, second } = self;
        let is_at_root = first.rule.function() == second.rule.function()
            && !call.arguments().iter().any(|argument| system.signature.has_call(argument));
        Problem::new(Code::Inconsistent, second.case(), self.message(system))
            .label(second.label(system))
            .also(first.case(), first.label(system))
            .help(if is_at_root { NOT_IN_ORDER } else { CALL_IN_PATTERN })
    }
}

/// The problem that blames the case which all of `clashes` have as their first side.
fn too_general(clashes: &[Clash<'_>], system: &System<'_>) -> Problem {
    let example = &clashes[0];
    let label = format!("{}, and overlaps {} others", example.first.label(system), clashes.len());
    let mut problem =
        Problem::new(Code::Inconsistent, example.first.case(), example.message(system))
            .label(label);
    for Clash { call, second: rival, .. } in clashes {
        let label = format!("{} for `{}`", rival.label(system), system.brief(call));
        problem = problem.also(rival.case(), label);
    }
    problem.help(NOT_IN_ORDER)
}
