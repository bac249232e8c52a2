//! Why a function terminates, in words.

use super::sizes::{Linear, Norm};
use crate::base::diagnostic::wording::brief;
use crate::base::ordered::{OrderedMap, OrderedSet};
use crate::base::term::{Symbol, Term};
use crate::reason::system::System;

/// One step of the argument for a group of functions. It speaks of the calls that the earlier ones have left.
#[derive(Clone)]
pub(super) enum Reason {
    NoRecursion,
    /// The one at this position loses a constructor in each call.
    Argument(usize),
    SizeChange,
    Rank {
        norm: Norm,
        weights: OrderedMap<Symbol, Linear>,
        calls: OrderedSet<Term>,
    },
    RankByCases {
        calls: OrderedSet<Term>,
    },
    NoCycle,
    /// The sizes of their results were used.
    Usable(OrderedSet<Symbol>),
    Measure,
}

impl Reason {
    /// `parameters` names the arguments of a function.
    pub(super) fn text(
        &self,
        function: Symbol,
        system: &System<'_>,
        parameters: &dyn Fn(Symbol) -> OrderedSet<Symbol>,
    ) -> String {
        let shown = |calls: &OrderedSet<Term>| {
            listed(&calls.iter().map(|call| system.for_person(call)).collect())
        };
        match self {
            Reason::NoRecursion => "it is not recursive".to_owned(),
            Reason::Argument(position) => {
                format!("`{}` gets smaller in each recursive call", parameters(function)[*position])
            }
            Reason::SizeChange => "each cycle of calls makes some argument smaller".to_owned(),
            Reason::Rank { norm, weights, calls } => {
                let sums =
                    weights.iter().map(|(&owner, own)| match sum(own, &parameters(owner), *norm) {
                        sum if owner == function && weights.len() == 1 => sum,
                        sum => format!("{sum} in `{}`", brief(owner)),
                    });
                format!(
                    "in its cycles of calls, {} never grows, has a lower bound, and falls at {}",
                    Vec::from_iter(sums).join(", or "),
                    shown(calls)
                )
            }
            Reason::RankByCases { calls } => {
                format!(
                    "a sum of sizes, with other weights in each case, never grows, has a lower bound, and falls at {}",
                    shown(calls)
                )
            }
            Reason::NoCycle => {
                "patterns and conditions keep its calls from following each other for ever"
                    .to_owned()
            }
            Reason::Usable(functions) => {
                format!("that rests on the rules of {}", listed(functions))
            }
            Reason::Measure => "its `:decreases` is proved".to_owned(),
        }
    }
}

fn listed<T: std::fmt::Display>(items: &OrderedSet<T>) -> String {
    const MOST: usize = 6;
    let shown = items.iter().take(MOST).map(|item| format!("`{}`", brief(item)));
    Vec::from_iter(shown.chain((items.len() > MOST).then(|| "and more".to_owned()))).join(", ")
}

/// As in `2|x| + |y| - |z|`.
fn sum(weights: &Linear, parameters: &OrderedSet<Symbol>, norm: Norm) -> String {
    let bars = if norm == Norm::Spine { "|" } else { "||" };
    let sizes = weights
        .coefficients
        .iter()
        .zip(parameters)
        .map(|(&weight, name)| (weight, format!("{bars}{name}{bars}")));
    let mut terms = Vec::from_iter(
        sizes.chain([(weights.constant, String::new())]).filter(|&(weight, _)| weight != 0),
    );
    terms.sort_by_key(|&(weight, _)| weight < 0);
    let mut text = String::new();
    for (weight, size) in terms {
        text += match (weight < 0, text.is_empty()) {
            (true, true) => "-",
            (true, false) => " - ",
            (false, true) => "",
            (false, false) => " + ",
        };
        text.extend(
            (weight.unsigned_abs() > 1 || size.is_empty())
                .then(|| weight.unsigned_abs().to_string()),
        );
        text += &size;
    }
    if text.is_empty() { "0".to_owned() } else { text }
}
