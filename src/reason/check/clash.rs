//! A ground call on which two rules disagree.

use super::consistent::{CriticalPair, CriticalPairs, with_replaced};
use super::explore::{Explorer, RuleApplication};
use super::verdict::Verdict;
use crate::base::diagnostic::{Code, Problem, Problems};
use crate::base::ordered::OrderedMap;
use crate::base::rule::Clause;
use crate::base::source::Span;
use crate::base::term::Term;
use crate::reason::samples::in_turn;
use crate::reason::system::System;
use crate::translate::signature::Role;

/// Of each further pair, once one clash is known.
const FEW_INSTANCES: usize = 30;

struct Clash<'s> {
    call: Term,
    /// The earlier rule comes first.
    sides: [Side<'s>; 2],
}

#[derive(Clone)]
struct Side<'s> {
    rule: &'s Clause,
    result: Term,
}

/// What the two results must be.
#[derive(Clone, Copy, PartialEq)]
enum Results {
    Values,
    ValueAndStuck,
}

/// Looks for a ground instance of a critical pair that has two results.
pub(super) fn refute(
    system: &System<'_>,
    pairs: &CriticalPairs,
    problems: &mut Problems,
) -> Option<Verdict> {
    let first = [Results::Values, Results::ValueAndStuck]
        .into_iter()
        .find_map(|wanted| search(system, &pairs.suspects, usize::MAX, wanted, None))?;
    let rivals = first.sides.each_ref().map(|side| rivals(system, pairs, side.case()));
    let most = rivals.into_iter().max_by_key(OrderedMap::len).filter(|rivals| rivals.len() > 1);
    problems.push(match &most {
        Some(rivals) => too_general(rivals, system),
        None => first.problem(system),
    });
    Some(Verdict::no(most.as_ref().map_or(&first.call, |rivals| &rivals[0].call), system))
}

/// With `between`, only a clash of those two cases will do, and they come in that order.
fn search<'s>(
    system: &'s System<'s>,
    pairs: &[CriticalPair],
    most: usize,
    wanted: Results,
    between: Option<[Span; 2]>,
) -> Option<Clash<'s>> {
    let signature = system.signature;
    let instances = pairs.iter().map(|CriticalPair { outer, inner, .. }| {
        let groundings = system.samples().groundings(&outer.lhs, signature).take(most);
        groundings.map(|grounding| [grounding.apply(&outer.lhs), grounding.apply(&inner.lhs)])
    });
    // Such a call may have any value, and so may the other one.
    let is_open = |symbol| {
        system.has_role(symbol, Role::Assumed) || signature.operator(symbol).is_unspecified()
    };
    let disagree = |first: &Term, second: &Term| match [first, second]
        .map(|result| signature.seems_value(result))
    {
        [true, true] => first != second,
        [false, false] => false,
        _ => {
            wanted == Results::ValueAndStuck
                && !first.symbols().chain(second.symbols()).any(is_open)
        }
    };
    Explorer::search(system, in_turn(instances), |explorer, [call, place]| {
        let applications = applications(explorer, &call, &place)?;
        let sides = applications.iter().enumerate().flat_map(
            |(number, RuleApplication { rule, normal_forms })| {
                normal_forms
                    .iter()
                    .map(move |result| (number, Side { rule, result: result.clone() }))
            },
        );
        for (earlier, first) in sides.clone() {
            for (later, second) in sides.clone() {
                explorer.spend_on([&first.result, &second.result]).ok()?;
                let is_wanted =
                    between.map_or(earlier < later, |cases| cases == [first.case(), second.case()]);
                if is_wanted && disagree(&first.result, &second.result) {
                    return Some(Clash { call, sides: [first, second] });
                }
            }
        }
        None
    })
}

/// A clash of `case` with each other case that it is found to have one with.
fn rivals<'s>(
    system: &'s System<'s>,
    pairs: &CriticalPairs,
    case: Span,
) -> OrderedMap<Span, Clash<'s>> {
    let mut rivals = OrderedMap::default();
    for pair in &pairs.suspects {
        let cases = [pair.outer.origin.result, pair.inner.origin.result];
        if let Some(other) = cases
            .into_iter()
            .find(|&other| other != case && cases.contains(&case) && !rivals.contains_key(&other))
        {
            let found = search(
                system,
                std::slice::from_ref(pair),
                FEW_INSTANCES,
                Results::Values,
                Some([case, other]),
            );
            rivals.extend(found.map(|clash| (other, clash)));
        }
    }
    rivals.sort_unstable_keys();
    rivals
}

/// What the rules make of `call`, at its root and at `place` within it.
fn applications<'s>(
    explorer: &mut Explorer<'s>,
    call: &Term,
    place: &Term,
) -> Option<Vec<RuleApplication<'s>>> {
    let mut applications = explorer.applications(call).ok()?;
    if place != call {
        for RuleApplication { rule, normal_forms } in explorer.applications(place).ok()? {
            let whole =
                explorer.normal_forms(&with_replaced(call, place, &normal_forms[0])).ok()?;
            applications.push(RuleApplication { rule, normal_forms: whole.to_vec() });
        }
    }
    Some(applications)
}

impl Side<'_> {
    fn case(&self) -> Span {
        self.rule.origin.result
    }

    fn label(&self, system: &System<'_>) -> String {
        format!("this case gives `{}`", system.brief(&self.result))
    }
}

const NOT_IN_ORDER: &str =
    "cases are not tried in order; make them exclude each other, or use `else` or `:owise`";

impl Clash<'_> {
    fn message(&self, what: &str, system: &System<'_>) -> String {
        let [one, other] = self.sides.each_ref().map(|side| system.brief(&side.result));
        format!("`{}` has two {what}, `{one}` and `{other}`", system.brief(&self.call))
    }

    fn problem(&self, system: &System<'_>) -> Problem {
        let signature = system.signature;
        let [earlier, later] = &self.sides;
        let is_at_root = earlier.rule.function() == later.rule.function()
            && !self.call.arguments().iter().any(|argument| signature.has_call(argument));
        let are_values = self.sides.iter().all(|side| signature.seems_value(&side.result));
        let message = self.message(if are_values { "values" } else { "normal forms" }, system);
        Problem::new(Code::Inconsistent, later.case(), message)
            .label(later.label(system))
            .also(earlier.case(), earlier.label(system))
            .help(match is_at_root {
                true => NOT_IN_ORDER,
                false => "one rule has a defined symbol in its pattern, and applies only before that is evaluated",
            })
    }
}

/// Blames the case that all of `rivals` have as their first side.
fn too_general(rivals: &OrderedMap<Span, Clash<'_>>, system: &System<'_>) -> Problem {
    let first = &rivals[0];
    let problem =
        Problem::new(Code::Inconsistent, first.sides[0].case(), first.message("values", system))
            .label(format!(
                "{}, and overlaps {} others",
                first.sides[0].label(system),
                rivals.len()
            ));
    let with_rival = |problem: Problem, Clash { call, sides: [_, rival] }: &Clash<'_>| {
        problem.also(rival.case(), format!("{} for `{}`", rival.label(system), system.brief(call)))
    };
    rivals.values().fold(problem, with_rival).help(NOT_IN_ORDER)
}
