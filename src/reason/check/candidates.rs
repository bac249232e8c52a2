//! The values among which witnesses are sought.
//!
//! The smallest values are tried first, since they make the clearest witness. Where a verdict would
//! otherwise be unknown, narrowing builds values that meet the conditions in question, such as
//! `(< 100 x)`.

use std::cell::OnceCell;

use super::explore::Explorer;
use crate::base::ordered::OrderedMap;
use crate::base::term::{Substitution, Term};
use crate::reason::generate::{Driver, Implication, NewConstant, Samples, Testbed, shrink};
use crate::reason::system::System;

/// The work of narrowing for one verdict, and among how many suspects it is shared at most.
const WORK_TO_NARROW: u64 = 120_000;
const MOST_SUSPECTS: usize = 8;
/// Shrinking a witness may run so many candidates, each with the budget of a whole term.
const MOST_SHRINKS: usize = 200;

pub(super) struct Candidates<'c> {
    pub(super) system: &'c System<'c>,
    samples: OnceCell<Samples>,
    testbed: OnceCell<Testbed>,
}

/// Terms whose instances may be a witness, for the values that break the `implication`.
pub(super) struct Suspects<const N: usize> {
    pub(super) terms: [Term; N],
    pub(super) implication: Implication,
}

impl<'c> Candidates<'c> {
    pub(super) fn new(system: &'c System<'c>) -> Candidates<'c> {
        Candidates { system, samples: OnceCell::new(), testbed: OnceCell::new() }
    }

    pub(super) fn samples(&self) -> &Samples {
        self.samples.get_or_init(|| Samples::new(self.system.signature))
    }

    pub(super) fn testbed(&self) -> &Testbed {
        self.testbed.get_or_init(|| Testbed::new(self.system.theory))
    }

    /// The first thing that `attempt` finds in an instance of the `suspects` that narrowing gives.
    /// The instance is made small.
    pub(super) fn narrow<T, const N: usize>(
        &self,
        suspects: impl Iterator<Item = Suspects<N>>,
        mut attempt: impl FnMut(&mut Explorer<'c>, [Term; N]) -> Option<T>,
    ) -> Option<T> {
        let suspects = Vec::from_iter(suspects.take(MOST_SUSPECTS));
        let work = WORK_TO_NARROW / suspects.len().max(1) as u64;
        let mut wanted = suspects.iter().take_while(|_| !self.system.stop.is_raised());
        wanted.find_map(|suspects| self.narrow_one(suspects, work, &mut attempt))
    }

    fn narrow_one<T, const N: usize>(
        &self,
        suspects: &Suspects<N>,
        work: u64,
        mut attempt: impl FnMut(&mut Explorer<'c>, [Term; N]) -> Option<T>,
    ) -> Option<T> {
        let system = self.system;
        let driver =
            self.testbed().narrowing_driver(suspects.implication.clone(), &system.definitions);
        let witness = Explorer::search(system, self.offers(driver, work), |explorer, values| {
            attempt(explorer, self.instance(suspects, &values)).map(|_| values)
        })?;

        let mut attempt_alone = |values: &[Term]| {
            Explorer::search(system, std::iter::once(self.instance(suspects, values)), &mut attempt)
        };
        let mut shrinks = 0..MOST_SHRINKS;
        let mut is_witness =
            |values: &[Term]| shrinks.next().is_some() && attempt_alone(values).is_some();
        let smallest = shrink(witness, system.signature, &OrderedMap::default(), &mut is_witness);
        attempt_alone(&smallest)
    }

    fn instance<const N: usize>(&self, suspects: &Suspects<N>, values: &[Term]) -> [Term; N] {
        let variables = suspects.implication.variables.keys().copied();
        let grounding = Substitution::from_iter(variables.zip(values.iter().cloned()));
        suspects.terms.each_ref().map(|term| self.as_written(&grounding.apply(term)))
    }

    /// The values that `driver` offers within `work`. A witness has no new constants, so each gives
    /// way to the smallest value of its sort. If the sort has none, a variable takes its place, and
    /// marks the values as unusable.
    pub(super) fn offers(
        &self,
        mut driver: Driver<'_>,
        work: u64,
    ) -> impl Iterator<Item = Vec<Term>> {
        let next = move || {
            let offer = driver.next(work)?;
            let known_value = |NewConstant { sort, .. }| {
                let smallest = self.samples().smallest(sort);
                smallest
                    .unwrap_or_else(|| Term::variable(self.system.signature.variable_name(sort)))
            };
            let raise = |&value| self.testbed().raise(value, driver.terms(), known_value);
            Some(Vec::from_iter(offer.values.iter().map(raise)))
        };
        std::iter::from_fn(next).filter(|values| values.iter().all(Term::is_ground))
    }

    /// `term`, with its numbers as the files would write them.
    pub(super) fn as_written(&self, term: &Term) -> Term {
        const LARGEST_SPELT: usize = 255;
        let spelt = term.replaced(&mut |subterm| {
            let is_small = subterm.as_numeral()?.up_to(LARGEST_SPELT).is_some();
            Some(if is_small { subterm.spelt_up_to(LARGEST_SPELT) } else { subterm.clone() })
        });
        self.system.signature.with_numerals(&spelt)
    }
}
