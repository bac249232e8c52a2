//! Looks for counterexamples: random values of growing size, which the evaluator runs.
//!
//! It shares no reasoning with the search for proofs.
//!
//! | file | its job |
//! |---|---|
//! | [`counterexample`] | the search for a counterexample to one claim, which drives the next four |
//! | [`sampler`] | draws the values |
//! | [`truth`] | says whether a claim holds for them |
//! | [`shrink`] | makes a counterexample small |
//! | [`assumptions`] | admits it only if the assumed lemmas have a model with its values |
//! | [`model`] | looks for such a model |
//! | [`lemmas`] | tests the assumed lemmas themselves, and reports the false ones |

mod assumptions;
mod counterexample;
mod lemmas;
mod model;
mod sampler;
mod shrink;
mod truth;

pub(crate) use counterexample::{CounterexampleSearch, Refutation};

use crate::base::term::Term;
use crate::eval::Evaluator;
use crate::reason::generate::Generator;
use crate::reason::kernel::Vocabulary;
use crate::translate::signature::Role;
use crate::translate::theory::{Claim, Claims, Definitions, Theory};
use assumptions::Assumptions;
use counterexample::Subject;

/// What the counterexample searches in one theory share.
pub(crate) struct Refuter<'c> {
    theory: &'c Theory,
    definitions: Definitions,
    /// A theory that cannot be run has no evaluator.
    evaluator: Option<Evaluator<'static>>,
    vocabulary: Vocabulary,
    generator: Generator,
    /// A candidate for a model assumes nothing, since the lemmas are what it is tested against.
    assumptions: Option<Assumptions<'c>>,
}

impl<'c> Refuter<'c> {
    pub(crate) fn new(claims: &'c Claims) -> Refuter<'c> {
        let assumptions = Some(Assumptions::new(claims));
        Refuter { assumptions, ..Refuter::without_assumptions(&claims.theory) }
    }

    fn without_assumptions(theory: &'c Theory) -> Refuter<'c> {
        let vocabulary = Vocabulary::of_constructors(&theory.signature);
        Refuter {
            theory,
            definitions: Definitions::new(theory),
            evaluator: theory.evaluator().ok().map(truth::with_limits),
            generator: Generator::new(vocabulary.terms().signature()),
            vocabulary,
            assumptions: None,
        }
    }

    /// A search for a counterexample to `theorem`. It tries no values until it is run.
    pub(crate) fn search<'s>(&'s self, theorem: &'s Claim) -> CounterexampleSearch<'s> {
        CounterexampleSearch::new(self, theorem, Subject::Theorem)
    }

    /// The evaluator, if it can run all that `claim` reaches.
    fn evaluator_for(&self, claim: &Claim) -> Option<&Evaluator<'static>> {
        let evaluator = self.evaluator.as_ref()?;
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
