//! Looks for counterexamples: values from [`generate`](super::generate), which the evaluator runs.
//!
//! It shares no reasoning with the search for proofs.
//!
//! | file | its job |
//! |---|---|
//! | [`counterexample`] | the search for a counterexample to one claim, which uses the next three |
//! | [`trials`] | runs the values that are generated |
//! | [`truth`] | says whether a claim holds for some values |
//! | [`assumptions`] | admits it only if the assumed lemmas have a model with its values |
//! | [`coverage`] | says how well a claim with no counterexample was tested |
//! | [`model`] | looks for such a model |
//! | [`lemmas`] | tests the assumed lemmas themselves, and reports the false ones |

mod assumptions;
mod counterexample;
mod coverage;
mod lemmas;
mod model;
#[cfg(test)]
mod tests;
mod trials;
mod truth;

pub(crate) use counterexample::{CounterexampleSearch, Refutation};
pub use coverage::TestCoverage;

use crate::base::term::Term;
use crate::eval::Evaluator;
use crate::reason::generate::Testbed;
use crate::translate::signature::Role;
use crate::translate::theory::{Claim, Claims, Definitions, Theory};
use assumptions::Assumptions;
use counterexample::Subject;

/// What the counterexample searches in one theory share.
pub(crate) struct Refuter<'c> {
    theory: &'c Theory,
    definitions: Definitions,
    testbed: Testbed,
    /// A candidate for a model assumes nothing, since the lemmas are what it is tested against.
    assumptions: Option<Assumptions<'c>>,
}

impl<'c> Refuter<'c> {
    pub(crate) fn new(claims: &'c Claims) -> Refuter<'c> {
        let assumptions = Some(Assumptions::new(claims));
        Refuter { assumptions, ..Refuter::without_assumptions(&claims.theory) }
    }

    fn without_assumptions(theory: &'c Theory) -> Refuter<'c> {
        Refuter {
            theory,
            definitions: Definitions::new(theory),
            testbed: Testbed::new(theory),
            assumptions: None,
        }
    }

    /// A search for a counterexample to `theorem`. It tries no values until it is run.
    pub(crate) fn search<'s>(&'s self, theorem: &'s Claim) -> CounterexampleSearch<'s> {
        CounterexampleSearch::new(self, theorem, Subject::Theorem)
    }

    /// The evaluator, if it can run all that `claim` reaches.
    fn evaluator_for(&self, claim: &Claim) -> Option<&Evaluator<'static>> {
        let evaluator = self.testbed.evaluator.as_ref()?;
        let signature = self.theory.signature();
        let reached = self.definitions.reach(claim.theorem.terms().flat_map(Term::symbols));
        let mut constructors = signature.sorts.iter().flat_map(|sort| sort.constructors.iter());
        let can_run = claim.theorem.terms().all(|term| evaluator.can_run(term))
            && constructors.all(|&name| self.definitions.unbound(name).is_empty())
            && reached.iter().all(|&symbol| signature.operator(symbol).role != Role::Assumed);
        can_run.then_some(evaluator)
    }

    /// Whether `term` may call a function where nobody has specified its value.
    fn reaches_unspecified(&self, term: &Term) -> bool {
        let signature = self.theory.signature();
        let reached = self.definitions.reach(term.symbols());
        reached.iter().any(|&symbol| signature.operator(symbol).is_unspecified())
    }
}
