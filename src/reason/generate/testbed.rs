//! What the tests in one theory share.

use std::sync::Arc;

use super::blind::BlindDraws;
use super::driver::Driver;
use super::lowering::{Implication, Lowering};
use super::random::Generator;
use crate::base::ordered::OrderedSet;
use crate::base::term::Term;
use crate::eval::Evaluator;
use crate::reason::kernel::{Sort, TermBank, TermId, Vocabulary};
use crate::translate::signature::{Signature, SortId};
use crate::translate::theory::{Definitions, Theory};

/// The theory must have no sort parameters. The `definitions` that the methods take are its own.
pub(crate) struct Testbed {
    signature: Arc<Signature>,
    /// A theory that cannot be run has no evaluator.
    pub(crate) evaluator: Option<Evaluator<'static>>,
    pub(crate) vocabulary: Vocabulary,
    pub(crate) generator: Generator,
}

/// A constant that a generated value adds to an open sort.
pub(crate) struct NewConstant {
    pub(crate) sort: SortId,
    /// It tells the new constants of one sort apart.
    pub(crate) number: usize,
}

impl Testbed {
    pub(crate) fn new(theory: &Theory) -> Testbed {
        let vocabulary = Vocabulary::of_constructors(&theory.signature);
        Testbed {
            signature: Arc::clone(&theory.signature),
            evaluator: theory.evaluator().ok(),
            generator: Generator::new(vocabulary.terms().signature()),
            vocabulary,
        }
    }

    /// Values that may break `implication`, from all sources.
    pub(crate) fn driver<'d>(
        &'d self,
        implication: Implication,
        definitions: &'d Definitions,
    ) -> Driver<'d> {
        let draws = blind_draws(implication.terms().collect(), definitions);
        let sorts = implication.variables.values().copied().map(Sort::from).collect();
        self.narrowing_driver(implication, definitions).with_blind_draws(draws, sorts)
    }

    /// The same from narrowing alone, for a caller that has tried the [small](super::Samples) ones
    /// in vain.
    pub(crate) fn narrowing_driver<'d>(
        &'d self,
        implication: Implication,
        definitions: &'d Definitions,
    ) -> Driver<'d> {
        let objective = move || {
            let evaluator = self.evaluator.as_ref()?;
            Lowering::new(&self.signature, definitions, evaluator, self.vocabulary.clone())
                .implication(&implication)
        };
        Driver::new(Box::new(objective), &self.generator, self.vocabulary.terms().clone())
    }

    /// A generated `value`, which is among the `terms`, as a term of the theory. `constant` gives
    /// the terms for its new constants.
    pub(crate) fn raise(
        &self,
        value: TermId,
        terms: &TermBank,
        mut constant: impl FnMut(NewConstant) -> Term,
    ) -> Term {
        self.vocabulary.raise(value, terms, &mut |variable| {
            let number = terms.variable_number(variable).expect("only variables are asked for");
            constant(NewConstant { sort: terms.sort(variable).into(), number })
        })
    }
}

/// Blind draws whose boundary values are the numerals that the evaluation of `terms` can come upon.
pub(crate) fn blind_draws(terms: Vec<&Term>, definitions: &Definitions) -> BlindDraws {
    let reached = definitions.reach(terms.iter().flat_map(|term| term.symbols()));
    let clauses = reached.iter().flat_map(|&symbol| definitions.clauses(symbol));
    let terms = terms.into_iter().chain(clauses.flat_map(|clause| clause.terms()));
    let numerals = terms.flat_map(Term::stored_subterms).filter_map(Term::as_numeral);
    let boundaries = OrderedSet::from_iter(numerals.map(|numeral| numeral.value.clone()));
    BlindDraws::new(boundaries.into_iter().collect())
}
