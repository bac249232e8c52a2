//! Linear ranking functions. A *rank* is a weighted sum of sizes that no transition makes larger.
//! It *settles* a transition that makes it smaller, and at which it has a lower bound: that one can
//! occur only finitely often.
//!
//! ```text
//! (f i n) → (f (s i) n) if i < n    is settled by n - i, which falls by 1 and is at least 1
//! ```
//!
//! The weights come from a linear program, which `farkas` sets up. Its answer is only taken as a
//! guess, and is [checked](Rank::settles) against each transition.

use super::farkas::LinearProgram;
use super::transitions::{Location, Transition};
use crate::base::budget::{Budget, GaveUp};
use crate::base::ordered::OrderedMap;
use crate::reason::check::sizes::Linear;

pub(super) struct Rank {
    /// For the number of each location, a form in the sizes there.
    pub(super) weights: OrderedMap<usize, Linear>,
}

/// A rank that has been checked against some transitions.
pub(super) struct CheckedRank {
    pub(super) rank: Rank,
    /// The indexes of the transitions that it settles, in ascending order. There is at least one.
    pub(super) settled: Vec<usize>,
}

/// Looks for a rank that settles some of the `transitions`, by aiming at each in turn.
pub(super) fn find(
    transitions: &[Transition],
    budget: &Budget,
) -> Result<Option<CheckedRank>, GaveUp> {
    let mut never_grows = LinearProgram::default();
    for transition in transitions {
        never_grows.require_fall(transition, 0, budget)?;
    }
    for chosen in transitions {
        let mut program = never_grows.clone();
        program.require_fall(chosen, 1, budget)?;
        program.require_bound(chosen, budget)?;
        let Some(weights) = program.solve(budget)? else { continue };
        let rank = Rank { weights };
        if let Some(settled) = rank.settles(transitions, budget)?
            && !settled.is_empty()
        {
            return Ok(Some(CheckedRank { rank, settled }));
        }
    }
    Ok(None)
}

impl Rank {
    /// The indexes of the `transitions` that the rank settles. Gives `None` if it is no rank, since
    /// one of them may make it larger.
    fn settles(
        &self,
        transitions: &[Transition],
        budget: &Budget,
    ) -> Result<Option<Vec<usize>>, GaveUp> {
        let mut settled = Vec::new();
        for (index, transition) in transitions.iter().enumerate() {
            let before = self.at(&transition.from)?;
            let after = self.at(&transition.to)?;
            let fall = before.clone().minus(&after)?;
            let mut tableau = transition.tableau.clone();
            let Some(least_fall @ 0..) = tableau.minimum(&fall, budget)? else { return Ok(None) };
            if least_fall > 0 && tableau.minimum(&before, budget)?.is_some() {
                settled.push(index);
            }
        }
        Ok(Some(settled))
    }

    /// The value of the rank at one end of a transition, in the unknowns of that transition.
    fn at(&self, location: &Location) -> Result<Linear, GaveUp> {
        self.weights[&location.number].at(&location.sizes)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::reason::check::sizes::Tableau;

    fn form(constant: i64, coefficients: &[i64]) -> Linear {
        Linear { constant, coefficients: coefficients.into() }
    }

    /// The transition from i and n to i + 1 and n.
    fn counting_up(constraints: Vec<Linear>) -> [Transition; 1] {
        let location =
            |step| Location { number: 0, sizes: vec![form(step, &[1, 0]), form(0, &[0, 1])] };
        let tableau = Tableau::new(&constraints, &Budget::for_rules(0)).unwrap().unwrap();
        [Transition { from: location(0), to: location(1), constraints, tableau }]
    }

    #[test]
    fn a_guess_is_believed_only_if_it_falls_and_is_bounded() {
        let budget = Budget::for_rules(0);
        let settles = |weights, transitions: &[Transition]| {
            let rank = Rank { weights: OrderedMap::from_iter([(0, form(0, weights))]) };
            rank.settles(transitions, &budget).unwrap()
        };
        let guarded = counting_up(vec![form(-1, &[-1, 1])]);
        let unguarded = counting_up(Vec::new());
        assert_eq!(settles(&[-1, 1], &guarded), Some(vec![0]));
        assert_eq!(settles(&[-1, 1], &unguarded), Some(vec![]));
        assert_eq!(settles(&[0, 1], &guarded), Some(vec![]));
        assert_eq!(settles(&[1, 0], &guarded), None);

        let found = find(&guarded, &budget).unwrap().unwrap();
        assert_eq!(found.rank.weights[&0], form(0, &[-1, 1]));
        assert!(find(&unguarded, &budget).unwrap().is_none());
    }
}
