//! How the size of a helper's result compares with its arguments. For `length` and `drop` that is
//!
//! ```text
//! (length (drop n l)) ≤ (length l)
//! (length (drop n l)) < (length l),  or n ≤ 0,  or (length l) ≤ 0
//! ```
//!
//! Such lemmas are guessed, and proved by induction. With their instances, a question about sizes is mostly
//! one of linear arithmetic. A *size* is any function from one argument to natural numbers.

use std::cell::RefCell;

use rustc_hash::FxHashMap;

use crate::base::ordered::OrderedSet;
use crate::base::term::{Symbol, Term};
use crate::reason::check::comparison::{self, Comparison, Disjunction, is_numeric};
use crate::reason::check::oracle::{Context, Oracle};
use crate::reason::check::query::Question;

pub(super) struct SizeLemmas<'l> {
    oracle: Oracle<'l>,
    /// By the size and the helper. They have the variables of the helper's general call.
    proved: RefCell<FxHashMap<[Symbol; 2], Vec<Disjunction>>>,
}

impl<'l> SizeLemmas<'l> {
    pub(super) fn new(oracle: Oracle<'l>) -> SizeLemmas<'l> {
        SizeLemmas { oracle, proved: RefCell::default() }
    }

    /// Whether `claim` is proved in `context` with little work, given the lemmas about the sizes in it.
    pub(super) fn prove(&self, context: &Context<'_>, claim: &[Disjunction]) -> bool {
        let oracle = self.oracle.for_guess();
        let mut informed = context.clone();
        for (size, call) in self.measured_calls(claim) {
            // A lemma speaks only of values.
            if oracle.proves(context, Question::Defined(call.arguments())) {
                informed.comparisons.extend(self.instances(size, call));
            }
        }
        oracle.proves(&informed, Question::Compares(claim))
    }

    /// Each size in `claim`, with each call in its argument that it could measure.
    fn measured_calls<'t>(&self, claim: &'t [Disjunction]) -> OrderedSet<(Symbol, &'t Term)> {
        let system = self.oracle.system;
        let signature = system.signature;
        let mut found = OrderedSet::default();
        let subterms = comparison::sides(claim).flat_map(Term::stored_subterms);
        for term in subterms.filter(|term| signature.is_call(term)) {
            let size = signature.operator(term.head());
            let &[measured] = &size.arguments[..] else { continue };
            if is_numeric(measured, system) || signature.counter(size.result).is_none() {
                continue;
            }
            let can_be_measured = |part: &&Term| {
                signature.is_call(part) && signature.operator(part.head()).result == measured
            };
            let calls = term.arguments()[0].stored_subterms().filter(can_be_measured);
            found.extend(calls.map(|call| (term.head(), call)));
        }
        found
    }

    fn instances(&self, size: Symbol, call: &Term) -> Vec<Disjunction> {
        let general = self.oracle.system.general_call(call.head());
        let arguments = general.matching(call).expect("distinct variables match all arguments");
        let instance = |comparison: &Comparison| comparison.map_terms(|side| arguments.apply(side));
        let mut proved = self.proved.borrow_mut();
        let lemmas = proved.entry([size, call.head()]).or_insert_with(|| self.find(size, &general));
        lemmas.iter().map(|lemma| lemma.iter().map(instance).collect()).collect()
    }

    /// Each guess is asked together with the earlier lemmas, so that its proof can use them.
    fn find(&self, size: Symbol, general: &Term) -> Vec<Disjunction> {
        let sorts = self.oracle.system.signature.argument_sorts([general]);
        let context = Context::new(sorts, general.variables().collect(), &[]);
        let mut lemmas = Vec::new();
        for guess in self.guesses(size, general) {
            lemmas.push(guess);
            if !self.oracle.proves(&context, Question::Compares(&lemmas)) {
                lemmas.pop();
            }
        }
        lemmas
    }

    fn guesses(&self, size: Symbol, general: &Term) -> Vec<Disjunction> {
        let system = self.oracle.system;
        let helper = system.signature.operator(general.head());
        let naturals = system.signature.operator(size).result;
        let parameters_of = |wanted| {
            let sorted = general.arguments().iter().zip(&helper.arguments);
            sorted.filter(move |&(_, &sort)| sort == wanted).map(|(parameter, _)| parameter)
        };
        let size_of = |term: &Term| Term::apply(size, [term.clone()]);
        let zero = comparison::zero(naturals, system).expect("a size is a natural number");
        let after = size_of(general);

        let mut guesses = Vec::new();
        for count in parameters_of(naturals) {
            guesses.push(vec![Comparison::at_most(&after, count)]);
        }
        for before in parameters_of(helper.result).map(size_of) {
            guesses.push(vec![Comparison::at_most(&after, &before)]);
            for count in parameters_of(naturals) {
                guesses.push(vec![
                    Comparison::at_most(count, &zero),
                    Comparison::at_most(&before, &zero),
                    Comparison::below(&after, &before),
                ]);
            }
        }
        guesses
    }
}
