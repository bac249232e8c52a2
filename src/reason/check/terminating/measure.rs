//! `:decreases`: a measure is tested on small calls, and then proved for each recursive call.

use std::cmp::Ordering;

use dashu_int::UBig;

use super::Argument;
use super::loops::small_calls;
use super::pairs::calls;
use crate::base::diagnostic::wording::brief;
use crate::base::diagnostic::{Code, Problem};
use crate::base::ordered::OrderedSet;
use crate::base::term::{Counter, Symbol, Term};
use crate::reason::check::explore::Explorer;
use crate::reason::check::oracle::{Context, Oracle, Question};
use crate::reason::check::reason::Reason;
use crate::reason::system::System;
use crate::translate::theory::Measure;

/// What is wrong with the measures of `group`, by their sorts or by a test.
pub(in crate::reason::check) fn fault(
    system: &System<'_>,
    group: &OrderedSet<Symbol>,
) -> Option<Problem> {
    let measured = || group.iter().filter_map(|&function| system.measure(function));
    for measure in measured() {
        if let Some(term) =
            measure.terms.iter().find(|term| counter(system, measure, term).is_none())
        {
            let problem = Problem::new(
                Code::Decreases,
                term.span(),
                format!("`{}` is not a natural number", system.brief(term)),
            );
            return Some(problem.help("a measure counts something, as `(length l)` does"));
        }
    }
    measured().find_map(|measure| {
        Explorer::search(system, small_calls(system, measure.call.head()), |explorer, call| {
            let before = values(system, explorer, &call)?;
            explorer.next_calls(&call, |callee| group.contains(&callee)).ok()?.into_iter().find_map(
                |next| {
                    let after = values(system, explorer, &next)?;
                    let change = after
                        .iter()
                        .zip(&before)
                        .map(|(after, before)| after.cmp(before))
                        .find(|change| change.is_ne());
                    (change != Some(Ordering::Less)).then(|| {
                        let [before, after] = [&before, &after].map(|values| {
                            brief(Vec::from_iter(values.iter().map(UBig::to_string)).join(" "))
                        });
                        let [call, shown] = [&call, &next].map(|call| system.brief(call));
                        Problem::new(
                            Code::Decreases,
                            measure.place,
                            format!("the measure does not fall from `{call}` to `{shown}`"),
                        )
                        .label(format!("it goes from ({before}) to ({after})"))
                        .also(next.span(), "at this call")
                    })
                },
            )
        })
    })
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

/// Gives `None` if the group has no measure. The proof is for calls on values, and shows that those lead to calls on values.
pub(in crate::reason::check) fn prove(
    oracle: Oracle<'_>,
    group: &OrderedSet<Symbol>,
) -> Option<Argument> {
    let system = oracle.system;
    group.iter().find_map(|&function| system.measure(function))?;
    let measure = |function| {
        system
            .measure(function)
            .ok_or_else(|| format!("`{}` needs a `:decreases` too", brief(function)))
    };
    let mut clauses = group.iter().flat_map(|&function| system.clauses(function));
    let proved = clauses.try_for_each(|clause| {
        calls(clause, |callee| group.contains(&callee)).into_iter().try_for_each(
            |(guards, call)| {
                let (before, after) =
                    (measure(clause.function())?.at(&clause.lhs), measure(call.head())?.at(call));
                let proves =
                    |question| oracle.proves(&Context::of(clause, guards, system), question);
                if !proves(Question::Defined(call.arguments())) {
                    Err(format!(
                        "the arguments of `{}` are not proved to have values",
                        system.brief(call)
                    ))
                } else if !proves(Question::Falls { before: &before, after: &after }) {
                    Err(format!(
                        "its `:decreases` is not proved to fall at the call `{}`",
                        system.brief(call)
                    ))
                } else {
                    Ok(())
                }
            },
        )
    });
    Some(proved.map(|()| vec![Reason::Measure]))
}
