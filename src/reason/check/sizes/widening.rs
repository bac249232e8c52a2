//! Guesses the summaries of a group of functions, by abstract interpretation over template
//! polyhedra.
//!
//! A *template* is a sum of up to three sizes, each with either sign, and has an upper bound. At
//! first no call has any result. The rules are then run on the summaries so far, and the bounds are
//! raised until they hold again. One that keeps rising is dropped, which is the *widening* that
//! makes this end. For `(half x) = r`:
//!
//! ```text
//! r - x ≤ 0                  holds in every round, and is kept
//! r ≤ 0,  r ≤ 1,  r ≤ 2 ...  keeps rising, and is dropped
//! ```
//!
//! Nothing here is trusted: `summary` checks the guess.

use std::rc::Rc;

use super::SizeAnalysis;
use super::linear::Linear;
use super::simplex::Tableau;
use super::summary::{Behaviour, Postcondition, ResultClass, Summaries, Summary};
use crate::base::budget::{Budget, GaveUp};
use crate::base::term::Symbol;

/// A bound that rises in more rounds is dropped. The round that first sets it counts as one.
const MOST_RAISES: u8 = 3;

/// A postcondition while it is sought.
struct Estimate {
    class: ResultClass,
    /// The bounds that have not been dropped, or `None` as long as no result has been of the class.
    bounds: Option<Vec<Bound>>,
}

/// The guess that `template` is at most `most`.
struct Bound {
    template: Linear,
    most: i64,
    /// In how many earlier rounds the bound has risen.
    raises: u8,
    /// Whether it has risen in this round.
    is_rising: bool,
}

impl SizeAnalysis<'_> {
    /// Iterates from the summaries by which no call ends, up to a fixed point.
    pub(super) fn guess(self, group: &[Symbol]) -> Result<Summaries, GaveUp> {
        let mut summaries = Summaries::default();
        let mut all_estimates: Vec<Vec<Estimate>> = Vec::new();
        for &function in group {
            summaries.insert(function, Rc::default());
            let classes = self.result_classes(function).into_iter();
            all_estimates.push(classes.map(|class| Estimate { class, bounds: None }).collect());
        }
        loop {
            let mut has_changed = false;
            for (&function, estimates) in group.iter().zip(&mut all_estimates) {
                let assuming = SizeAnalysis { hypotheses: Some(&summaries), ..self };
                if assuming.run_round(function, estimates)? {
                    summaries.insert(function, Rc::new(summary_of(estimates, self.budget)?));
                    has_changed = true;
                }
            }
            if !has_changed {
                return Ok(summaries);
            }
        }
    }

    /// Makes `estimates` hold for one more run of the rules. Gives whether that has changed them.
    fn run_round(self, function: Symbol, estimates: &mut [Estimate]) -> Result<bool, GaveUp> {
        let mut has_changed = false;
        for behaviour in self.behaviours(function)? {
            let estimate = estimates.iter_mut().find(|estimate| estimate.class == behaviour.class);
            let estimate = estimate.expect("each class of the function has an estimate");
            has_changed |= estimate.join(behaviour, self.budget)?;
        }
        for estimate in estimates {
            estimate.widen();
        }
        Ok(has_changed)
    }
}

fn summary_of(estimates: &[Estimate], budget: &Budget) -> Result<Summary, GaveUp> {
    let mut postconditions = Vec::new();
    for Estimate { class, bounds } in estimates {
        if let Some(bounds) = bounds {
            let constraints = constraints_of(bounds, budget)?;
            postconditions.push(Postcondition { class: *class, constraints });
        }
    }
    Ok(Summary { postconditions })
}

/// A constraint for each of the `bounds` that does not follow from those before it.
fn constraints_of(bounds: &[Bound], budget: &Budget) -> Result<Vec<Linear>, GaveUp> {
    let mut constraints = Vec::new();
    let mut tableau = Tableau::new(&constraints, budget)?;
    for bound in bounds {
        // Everything follows from constraints that have no solution.
        let Some(so_far) = &mut tableau else { break };
        let implied = so_far.maximum(&bound.template, budget)?;
        if implied.is_none_or(|implied| implied > bound.most) {
            constraints.push(Linear::constant(bound.most).minus(&bound.template)?);
            tableau = Tableau::new(&constraints, budget)?;
        }
    }
    Ok(constraints)
}

impl Estimate {
    /// Makes the estimate hold for one more behaviour. Gives whether that has changed it.
    fn join(&mut self, mut behaviour: Behaviour, budget: &Budget) -> Result<bool, GaveUp> {
        let Some(bounds) = &mut self.bounds else {
            self.bounds = Some(first_bounds(behaviour, budget)?);
            return Ok(true);
        };
        let mut has_changed = false;
        for mut bound in std::mem::take(bounds) {
            let Some(most) = behaviour.maximum(&bound.template, budget)? else {
                has_changed = true;
                continue;
            };
            if most > bound.most {
                bound.most = most;
                bound.is_rising = true;
                has_changed = true;
            }
            bounds.push(bound);
        }
        Ok(has_changed)
    }

    /// Ends a round, and drops the bounds that have risen too often.
    fn widen(&mut self) {
        let Some(bounds) = &mut self.bounds else { return };
        for bound in bounds.iter_mut() {
            if bound.is_rising {
                bound.raises += 1;
                bound.is_rising = false;
            }
        }
        bounds.retain(|bound| bound.raises <= MOST_RAISES);
    }
}

/// The bound of each template that has one in `behaviour`.
fn first_bounds(mut behaviour: Behaviour, budget: &Budget) -> Result<Vec<Bound>, GaveUp> {
    let mut bounds = Vec::new();
    for template in templates(behaviour.sizes.len()) {
        if let Some(most) = behaviour.maximum(&template, budget)? {
            bounds.push(Bound { template, most, raises: 0, is_rising: true });
        }
    }
    Ok(bounds)
}

impl Behaviour {
    /// An upper bound on `template` in this behaviour, if there is one.
    fn maximum(&mut self, template: &Linear, budget: &Budget) -> Result<Option<i64>, GaveUp> {
        let form = template.at(&self.sizes)?;
        self.tableau.maximum(&form, budget)
    }
}

/// Sums of distinct unknowns with either sign, the shortest first. The more unknowns there are, the
/// shorter the sums, so that they stay few.
fn templates(unknowns: usize) -> Vec<Linear> {
    let longest = match unknowns {
        0..=5 => 3,
        6..=12 => 2,
        _ => 1,
    };
    let mut all = Vec::new();
    let mut latest = vec![Linear::default()];
    for _ in 0..longest {
        for sum in std::mem::take(&mut latest) {
            // Adding only unknowns after the last one reaches each sum once.
            for unknown in sum.coefficients.len()..unknowns {
                for sign in [1, -1] {
                    let mut longer = sum.clone();
                    longer.coefficients.resize(unknown, 0);
                    longer.coefficients.push(sign);
                    latest.push(longer);
                }
            }
        }
        all.extend_from_slice(&latest);
    }
    all
}
