//! What the prover can show of the calls on values: that they end, and that they give values.
//!
//! It is one induction over a measure. At each call of the [`recursion`], the arguments have values and the
//! measure falls. That is the author's [`measure`], or else a [`distance`] that is guessed. A call that is
//! nested in another has the [`postconditions`] as its induction hypothesis. How a helper changes a size is
//! said by [`size_lemmas`]. That no call gets or gives a stuck term is shown in [`values`].

mod distance;
pub(super) mod measure;
mod postconditions;
mod recursion;
mod size_lemmas;
mod values;

pub(super) use values::{gives_values, stuck_callee};

use super::oracle::Oracle;
use super::reason::Reason;
use super::terminating::Argument;
use super::theorems::Theorems;
use crate::base::ordered::OrderedSet;
use crate::base::term::Symbol;
use recursion::Recursion;

/// Why the calls within `group` end, by its `:decreases`.
pub(super) fn by_measure(
    oracle: Oracle<'_>,
    group: &OrderedSet<Symbol>,
    theorems: &Theorems<'_>,
) -> Argument {
    let recursion = Recursion::new(oracle.system, group).ok_or("its rules are too large")?;
    let results = postconditions::find(oracle, &recursion);
    let mut reasons = measure::prove(oracle, &recursion, &results, theorems)?;
    reasons.extend(results.reason());
    Ok(reasons)
}

/// Why the calls within `group` end, if distances between numbers show it.
pub(super) fn by_distances(oracle: Oracle<'_>, group: &OrderedSet<Symbol>) -> Option<Vec<Reason>> {
    if group.len() > 1 {
        return None;
    }
    let recursion = Recursion::new(oracle.system, group)?;
    let bounds = distance::bounds(oracle.system, &recursion);
    if bounds.is_empty() {
        return None;
    }
    let results = postconditions::find(oracle, &recursion);
    let mut reasons = distance::find(oracle, &recursion.sites(&results), &bounds)?;
    reasons.extend(results.reason());
    Some(reasons)
}
