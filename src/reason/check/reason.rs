//! Why a function terminates, in words.

use std::fmt::Display;

use super::comparison::Comparison;
use super::sizes::{Linear, Norm};
use crate::base::diagnostic::wording::brief;
use crate::base::ordered::{OrderedMap, OrderedSet};
use crate::base::term::{Symbol, Term};
use crate::reason::system::System;

/// One step of the argument for a group of functions. It speaks of the calls that the earlier steps
/// have left.
#[derive(Clone)]
pub(super) enum Reason {
    NoRecursion,
    /// The argument at this position loses a constructor in each call.
    Argument(usize),
    /// The size-change principle applies.
    SizeChange,
    /// A ranking function, with `weights` for the arguments of each function, falls at the `calls`.
    Rank {
        norm: Norm,
        weights: OrderedMap<Symbol, Linear>,
        calls: OrderedSet<Term>,
    },
    /// A ranking function with weights for each case of a dependency pair falls at the `calls`.
    RankByCases {
        calls: OrderedSet<Term>,
    },
    /// The dependency graph has no cycle.
    NoCycle,
    /// The argument has used the sizes of the results of these functions.
    Usable(OrderedSet<Symbol>),
    /// The author's `:decreases` is proved.
    Measure,
    /// The distance from `low` up to `high` falls at the `calls`. The two have the variables of the general call.
    Distance {
        low: Term,
        high: Term,
        calls: OrderedSet<Term>,
    },
    /// The argument has used that recursive calls give values, and these comparisons about the general call of a function.
    Results(Vec<(Symbol, Comparison)>),
    /// Earlier theorems were among the premises of the argument.
    Theorems,
}

impl Reason {
    /// The reason as a line of the report on `function`. `parameters` names the arguments of a
    /// function.
    pub(super) fn text(
        &self,
        function: Symbol,
        system: &System<'_>,
        parameters: &dyn Fn(Symbol) -> OrderedSet<Symbol>,
    ) -> String {
        match self {
            Reason::NoRecursion => "it is not recursive".to_owned(),
            Reason::Argument(position) => {
                format!("`{}` gets smaller in each recursive call", parameters(function)[*position])
            }
            Reason::SizeChange => "each cycle of calls makes some argument smaller".to_owned(),
            Reason::Rank { norm, weights, calls } => {
                let mut sums = Vec::new();
                for (&owner, own_weights) in weights {
                    let sum = weighted_sum(own_weights, &parameters(owner), *norm);
                    if owner == function && weights.len() == 1 {
                        sums.push(sum);
                    } else {
                        sums.push(format!("{sum} in `{}`", brief(owner)));
                    }
                }
                format!(
                    "in its cycles of calls, {} {}",
                    sums.join(", or "),
                    falls_at(calls, system)
                )
            }
            Reason::RankByCases { calls } => {
                let rank = "a sum of sizes, with other weights in each case";
                format!("{rank}, {}", falls_at(calls, system))
            }
            Reason::NoCycle => {
                "patterns and conditions keep its calls from following each other for ever"
                    .to_owned()
            }
            Reason::Usable(functions) => {
                format!("that rests on the rules of {}", listed(functions))
            }
            Reason::Measure => "its `:decreases` is proved".to_owned(),
            Reason::Distance { low, high, calls } => {
                let [low, high] =
                    [low, high].map(|term| named(term, &parameters(function), system));
                let falls = falls_at(calls, system);
                format!("on values, the distance from `{low}` up to `{high}` {falls}")
            }
            Reason::Results(comparisons) => {
                let mut text = "by the same induction, its calls give values".to_owned();
                for (owner, Comparison { sides, .. }) in comparisons {
                    let [lesser, greater] =
                        sides.each_ref().map(|side| named(side, &parameters(*owner), system));
                    text += &format!(", and `{lesser}` is at most `{greater}`");
                }
                text
            }
            Reason::Theorems => "that may rest on earlier theorems, which are proved".to_owned(),
        }
    }
}

/// `term` with the names of the `parameters` for the variables of a [general call](System::general_call).
fn named(term: &Term, parameters: &OrderedSet<Symbol>, system: &System<'_>) -> String {
    system.brief(&term.with_variables(|variable| {
        let position = (0..parameters.len()).find(|&at| Symbol::internal(at) == variable.head())?;
        Some(Term::variable(parameters[position]))
    }))
}

/// What makes a sum a ranking function, to follow that sum in a sentence.
fn falls_at(calls: &OrderedSet<Term>, system: &System<'_>) -> String {
    let shown: OrderedSet<Term> = calls.iter().map(|call| system.for_person(call)).collect();
    format!("never grows, has a lower bound, and falls at {}", listed(&shown))
}

/// The first few `items`, with commas between them.
fn listed<T: Display>(items: &OrderedSet<T>) -> String {
    const MOST: usize = 6;
    let mut shown: Vec<String> =
        items.iter().take(MOST).map(|item| format!("`{}`", brief(item))).collect();
    if items.len() > MOST {
        shown.push("and more".to_owned());
    }
    shown.join(", ")
}

/// The sizes of the `parameters` with their `weights`, as in `2|x| + |y| - |z|`.
fn weighted_sum(weights: &Linear, parameters: &OrderedSet<Symbol>, norm: Norm) -> String {
    let bars = match norm {
        Norm::Spine => "|",
        Norm::Whole => "||",
    };
    let mut added = Vec::new();
    let mut subtracted = Vec::new();
    let mut add_summand = |weight: i64, text: String| match weight {
        1.. => added.push(text),
        0 => {}
        ..0 => subtracted.push(text),
    };
    for (&weight, name) in weights.coefficients.iter().zip(parameters) {
        match weight.unsigned_abs() {
            1 => add_summand(weight, format!("{bars}{name}{bars}")),
            factor => add_summand(weight, format!("{factor}{bars}{name}{bars}")),
        }
    }
    add_summand(weights.constant, weights.constant.unsigned_abs().to_string());

    let mut sum = added.join(" + ");
    for summand in subtracted {
        sum += if sum.is_empty() { "-" } else { " - " };
        sum += &summand;
    }
    if sum.is_empty() { "0".to_owned() } else { sum }
}
