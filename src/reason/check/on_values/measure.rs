//! `:decreases`: a measure is tested on small calls, and then proved for each recursive call.

use std::cell::LazyCell;
use std::cmp::Ordering;

use dashu_int::UBig;

use super::recursion::{Recursion, Results, Site};
use super::size_lemmas::SizeLemmas;
use crate::base::diagnostic::wording::brief;
use crate::base::diagnostic::{Code, Problem};
use crate::base::ordered::OrderedSet;
use crate::base::term::{Counter, Symbol, Term};
use crate::reason::check::candidates::Candidates;
use crate::reason::check::comparison::{Comparison, Disjunction};
use crate::reason::check::explore::Explorer;
use crate::reason::check::oracle::Oracle;
use crate::reason::check::query::Question;
use crate::reason::check::reason::Reason;
use crate::reason::check::terminating::{Argument, small_calls};
use crate::reason::check::theorems::Theorems;
use crate::reason::system::System;
use crate::translate::theory::Measure;

/// The work for an obligation of a `:decreases`.
const WORK: u64 = 8_000_000;

/// What is wrong with the measures of `group`, by their sorts or by a test.
pub(in crate::reason::check) fn fault(
    candidates: &Candidates<'_>,
    group: &OrderedSet<Symbol>,
) -> Option<Problem> {
    let system = candidates.system;
    let measures = || group.iter().filter_map(|&function| system.measure(function));
    let ill_sorted = measures().find_map(|measure| sort_fault(system, measure));
    ill_sorted.or_else(|| measures().find_map(|measure| counterexample(candidates, measure, group)))
}

fn sort_fault(system: &System<'_>, measure: &Measure) -> Option<Problem> {
    let term = measure.terms.iter().find(|term| counter(system, measure, term).is_none())?;
    let message = format!("`{}` is not a natural number", system.brief(term));
    let problem = Problem::new(Code::Decreases, term.span(), message);
    Some(problem.help("a measure counts something, as `(length l)` does"))
}

/// A small call that leads to one at which `measure` has not fallen.
fn counterexample(
    candidates: &Candidates<'_>,
    measure: &Measure,
    group: &OrderedSet<Symbol>,
) -> Option<Problem> {
    let system = candidates.system;
    Explorer::search(system, small_calls(candidates, measure.call.head()), |explorer, call| {
        let before = values(system, explorer, &call)?;
        for next in explorer.next_calls(&call, |callee| group.contains(&callee)).ok()? {
            let Some(after) = values(system, explorer, &next) else { continue };
            if !is_below(&after, &before) {
                let [from, to] = [&call, &next].map(|call| system.brief(call));
                let message = format!("the measure does not fall from `{from}` to `{to}`");
                let label = format!("it goes from ({}) to ({})", listed(&before), listed(&after));
                let problem = Problem::new(Code::Decreases, measure.place, message);
                return Some(problem.label(label).also(next.span(), "at this call"));
            }
        }
        None
    })
}

/// Only the places that both measures have are compared.
fn is_below(after: &[UBig], before: &[UBig]) -> bool {
    let mut changes = after.iter().zip(before).map(|(after, before)| after.cmp(before));
    changes.find(|change| change.is_ne()) == Some(Ordering::Less)
}

fn listed(values: &[UBig]) -> String {
    brief(Vec::from_iter(values.iter().map(UBig::to_string)).join(" "))
}

fn counter(system: &System<'_>, measure: &Measure, term: &Term) -> Option<Counter> {
    let signature = system.signature;
    signature.counter(signature.sort_of(term, &signature.argument_sorts([&measure.call])))
}

fn values(system: &System<'_>, explorer: &mut Explorer<'_>, call: &Term) -> Option<Vec<UBig>> {
    let measure = system.measure(call.head())?;
    let value = |(term, instance): (&Term, Term)| {
        counter(system, measure, term)?.value_of(explorer.normal_forms(&instance).ok()?.first()?)
    };
    measure.terms.iter().zip(measure.at(call)).map(value).collect()
}

/// Proves that each call of `recursion` on values leads only to calls on values, with a smaller measure.
///
/// Proving the earlier theorems takes time, so they are used only where little work is not enough. They may
/// also lead the search astray, so the last attempt is without them.
pub(super) fn prove(
    oracle: Oracle<'_>,
    recursion: &Recursion<'_>,
    results: &Results,
    theorems: &Theorems<'_>,
) -> Argument {
    let system = oracle.system;
    let lemmas = SizeLemmas::new(oracle);
    let earlier = LazyCell::new(|| theorems.proved_for(recursion.group, oracle));
    let mut uses_theorems = false;
    let mut by_theorems = |site: &Site<'_>, question: Question<'_>| {
        let informed = oracle.with_work(WORK).with_theorems(&earlier);
        let is_proved = !earlier.is_empty() && informed.proves(&site.context, question);
        uses_theorems |= is_proved;
        is_proved
    };
    for site in recursion.sites(results) {
        let falls = descent(system, &site)?;
        let call = system.brief(site.written);
        let has_values = site.passes_values(oracle)
            || by_theorems(&site, Question::Defined(site.call.arguments()));
        if !has_values {
            return Err(format!("the arguments of `{call}` are not proved to have values"));
        }
        let is_falling = lemmas.prove(&site.context, &falls)
            || by_theorems(&site, Question::Compares(&falls))
            || oracle.with_work(WORK).proves(&site.context, Question::Compares(&falls));
        if !is_falling {
            return Err(format!("its `:decreases` is not proved to fall at the call `{call}`"));
        }
    }
    let mut reasons = vec![Reason::Measure];
    reasons.extend(uses_theorems.then_some(Reason::Theorems));
    Ok(reasons)
}

/// That the measure falls at `site`: where the earlier places are not smaller, each is no larger, and the last is
/// smaller. Places of different sorts cannot be compared, so the measures end there.
fn descent(system: &System<'_>, site: &Site<'_>) -> Result<Vec<Disjunction>, String> {
    let measure_at = |call: &Term| match system.measure(call.head()) {
        Some(measure) => Ok(measure.at(call)),
        None => Err(format!("`{}` needs a `:decreases` too", brief(call.head()))),
    };
    let before = measure_at(site.caller)?;
    let after = measure_at(site.call)?;
    let sort_of = |term| system.signature.sort_of(term, site.context.sorts());
    let places = before.iter().zip(&after);

    let mut disjunctions = Vec::new();
    let mut one_is_smaller = Vec::new();
    for (before, after) in places.take_while(|(before, after)| sort_of(before) == sort_of(after)) {
        disjunctions.push([&one_is_smaller[..], &[Comparison::at_most(after, before)]].concat());
        one_is_smaller.push(Comparison::below(after, before));
    }
    disjunctions.pop();
    disjunctions.push(one_is_smaller);
    Ok(disjunctions)
}
