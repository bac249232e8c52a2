//! The search for a counterexample to one claim. It runs in slices, so it can take turns with the search for a proof.
//!
//! A value may hold *new constants*. If the sort `Colour` is open and has only `red`, then "every colour is
//! `red`" fails for a constant `new-colour`, which another file would be free to add.

use std::hash::BuildHasher;

use rustc_hash::{FxBuildHasher, FxHashSet};

use super::Refuter;
use super::coverage::TestCoverage;
use super::truth::{ClaimEvaluator, Outcome};
use crate::base::budget::StopSignal;
use crate::base::ordered::{OrderedMap, OrderedSet};
use crate::base::term::{Symbol, Term};
use crate::reason::generate::{Driver, NewConstant, Question, shrink};
use crate::translate::signature::SortId;
use crate::translate::theory::{Claim, Theory};
use crate::write::export::numerals::for_person;

/// Values for which a claim fails. Its terms are as a person reads them.
#[derive(Clone, Debug)]
pub(crate) struct Refutation {
    pub(crate) values: Vec<(Symbol, Term)>,
    /// The terms of the conclusion that are no values themselves, each with its normal form.
    pub(crate) sides: Vec<[Term; 2]>,
    /// The constants that it adds to open sorts, each with its sort.
    pub(crate) new_constants: Vec<(Symbol, SortId)>,
}

/// What a claim is tested as, which decides which values count against it.
#[derive(Clone, Copy)]
pub(super) enum Subject {
    /// A theorem is false if it fails in some model of the lemmas.
    Theorem,
    /// A lemma may limit an open sort, so it is false only if it fails in every model.
    Lemma,
    /// The theory is itself the model, and leaves no value unspecified.
    LemmaInModel,
}

/// The search for a counterexample to one claim.
pub(crate) struct CounterexampleSearch<'s> {
    refuter: &'s Refuter<'s>,
    claim: &'s Claim,
    subject: Subject,
    /// There is no evaluator if no computation can show the claim false.
    evaluator: Option<ClaimEvaluator<'s>>,
    driver: Driver<'s>,
    /// The hashes of the values that have met the hypotheses. The driver may spell one number in two ways.
    relevant: FxHashSet<u64>,
    /// For so many of those, the conclusion is not known to hold.
    inconclusive: u64,
    /// The variables that have these values in every test.
    fixed: OrderedMap<Symbol, Term>,
    /// The new constants in all the values so far.
    new_constants: OrderedMap<Symbol, SortId>,
}

impl<'s> CounterexampleSearch<'s> {
    pub(super) fn new(refuter: &'s Refuter<'s>, claim: &'s Claim, subject: Subject) -> Self {
        let unspecified = match subject {
            Subject::LemmaInModel => OrderedSet::default(),
            Subject::Theorem | Subject::Lemma => {
                claim.theorem.terms().filter(|term| refuter.reaches_unspecified(term)).collect()
            }
        };
        let evaluator = refuter.evaluator_for(claim);
        CounterexampleSearch {
            refuter,
            claim,
            subject,
            evaluator: evaluator.map(|inner| ClaimEvaluator::new(inner, claim, unspecified)),
            driver: refuter.testbed.driver(Question::of(claim), &refuter.definitions),
            relevant: FxHashSet::default(),
            inconclusive: 0,
            fixed: OrderedMap::default(),
            new_constants: OrderedMap::default(),
        }
    }

    /// The work spent so far. It is 0 for a claim that cannot be run.
    pub(crate) fn work(&self) -> u64 {
        self.driver.work()
    }

    /// How well the claim has been tested, if it has variables and can be run.
    pub(crate) fn coverage(&self) -> Option<TestCoverage> {
        (self.evaluator.is_some() && !self.claim.variables.is_empty()).then(|| TestCoverage {
            values: self.relevant.len() as u64,
            inconclusive: self.inconclusive,
            extent: self.driver.extent(),
            has_hypotheses: !self.claim.theorem.hypotheses.is_empty(),
        })
    }

    /// Like [`run`](Self::run), but it looks at `stop` every few milliseconds, and ends if that is raised.
    pub(crate) fn run_until(&mut self, work: u64, stop: &StopSignal) -> Option<Refutation> {
        const WORK_BETWEEN_LOOKS: u64 = 100_000;
        let limit = self.work().saturating_add(work);
        while self.work() < limit && !stop.is_raised() {
            let next_look = limit.min(self.work() + WORK_BETWEEN_LOOKS);
            let found = self.run(next_look - self.work());
            // It falls short of its work only when there is nothing left to try.
            if found.is_some() || self.work() < next_look {
                return found;
            }
        }
        None
    }

    /// Goes on for about so much more `work`, in the units of the search for proofs.
    pub(crate) fn run(&mut self, work: u64) -> Option<Refutation> {
        let limit = self.work() + work;
        loop {
            let values = self.next_failure(limit)?;
            let refutation = self.refutation(values).filter(|found| self.is_admissible(found));
            self.driver.charge(self.evaluator.as_mut()?.take_work());
            if refutation.is_some() {
                return refutation;
            }
        }
    }

    /// Tries the `suspects` as the values of their variables, with a few draws for the other variables.
    pub(crate) fn try_values(&mut self, suspects: &OrderedMap<Symbol, Term>) -> Option<Refutation> {
        const WORK_FOR_OTHERS: u64 = 5_000;
        if suspects.is_empty() {
            return None;
        }
        // These draws are apart from the usual ones, which go on as if they had not been made.
        let mut search = CounterexampleSearch::new(self.refuter, self.claim, self.subject);
        search.fixed.clone_from(suspects);
        search.run(if suspects.len() < self.claim.variables.len() { WORK_FOR_OTHERS } else { 1 })
    }

    /// Whether the claim can be run, and fails for no values before the work has come to `limit`.
    pub(super) fn passes_tests(&mut self, limit: u64) -> bool {
        self.evaluator.is_some() && self.next_failure(limit).is_none()
    }

    /// Tries values until the claim fails for some, or the work has come to `limit`.
    fn next_failure(&mut self, limit: u64) -> Option<Vec<Term>> {
        let CounterexampleSearch { refuter, claim, driver, fixed, new_constants, .. } = self;
        let evaluator = self.evaluator.as_mut()?;
        while !evaluator.cannot_fail {
            let offer = driver.next(limit)?;
            let mut constant = |NewConstant { sort, number }| {
                let name = new_constant(refuter.theory, claim, sort, number);
                new_constants.insert(name, sort);
                Term::constant(name)
            };
            let value = |(name, &value)| match fixed.get::<Symbol>(name) {
                Some(suspect) => suspect.clone(),
                None => refuter.testbed.raise(value, driver.terms(), &mut constant),
            };
            let values = Vec::from_iter(claim.variables.keys().zip(&offer.values).map(value));
            let outcome = evaluator.test(&values);
            driver.charge(evaluator.take_work());
            if outcome != Outcome::Irrelevant
                && self.relevant.insert(FxBuildHasher.hash_one(&values))
            {
                self.inconclusive += u64::from(outcome != Outcome::Passed);
            }
            if outcome == Outcome::Failed {
                return Some(values);
            }
        }
        None
    }

    /// Whether the assumed lemmas let `refutation` count against the claim.
    fn is_admissible(&mut self, refutation: &Refutation) -> bool {
        let Some(assumptions) = &self.refuter.assumptions else { return true };
        let constants = &refutation.new_constants;
        match self.subject {
            Subject::Theorem => {
                let mut work = 0;
                let is_allowed = assumptions.allow(constants, self.refuter, &mut work);
                self.driver.charge(work);
                is_allowed
            }
            Subject::Lemma => assumptions.are_inevitable(constants),
            Subject::LemmaInModel => true,
        }
    }

    /// Shrinks `values`, for which the claim fails, and tidies their names. The result is tested once
    /// more, so that what a person is shown is just what has failed.
    fn refutation(&mut self, values: Vec<Term>) -> Option<Refutation> {
        let theory = self.refuter.theory;
        let evaluator = self.evaluator.as_mut().expect("it has found the failure");
        let mut fails = |values: &[Term]| evaluator.fails(values);
        let mut values = shrink(values, theory.signature(), &self.new_constants, &mut fails);

        let renaming = first_names(&values, &self.new_constants, theory, self.claim);
        let renamed = |symbol: Symbol| renaming.get(&symbol).map_or(symbol, |&(name, _)| name);
        for value in &mut values {
            *value = value.with_symbols(&renamed);
        }
        if !evaluator.fails(&values) {
            return None;
        }

        let shown = |term: &Term| for_person(term, theory).with_originals().without_places();
        let mut new_constants = Vec::from_iter(renaming.into_values());
        new_constants.retain(|&(_, sort)| !theory.signature.sort(sort).is_variable);
        Some(Refutation {
            sides: evaluator.sides(&values).iter().map(|pair| pair.each_ref().map(shown)).collect(),
            values: self.claim.variables.keys().copied().zip(values.iter().map(shown)).collect(),
            new_constants,
        })
    }
}

/// A name and the sort for each of `new_constants` that is in `values`. They get the first names of their
/// sorts, in order, since shrinking leaves gaps.
fn first_names(
    values: &[Term],
    new_constants: &OrderedMap<Symbol, SortId>,
    theory: &Theory,
    claim: &Claim,
) -> OrderedMap<Symbol, (Symbol, SortId)> {
    let mut renaming = OrderedMap::<Symbol, (Symbol, SortId)>::default();
    for symbol in values.iter().flat_map(Term::symbols) {
        if let Some(&sort) = new_constants.get(&symbol)
            && !renaming.contains_key(&symbol)
        {
            let number = renaming.values().filter(|(_, other)| *other == sort).count();
            renaming.insert(symbol, (new_constant(theory, claim, sort, number), sort));
        }
    }
    renaming
}

/// The new constant of `sort` that has this `number`. Digits will do for a sort of which nothing is known.
/// The symbol is an instance of its name, so that two sorts never share a constant.
fn new_constant(theory: &Theory, claim: &Claim, sort: SortId, number: usize) -> Symbol {
    let signature = theory.signature();
    let is_free = |name: &Symbol| {
        !signature.operators.contains_key(name) && !claim.variables.contains_key(name)
    };
    let name = if signature.sort(sort).is_variable {
        Symbol::new(&number.to_string())
    } else {
        let sort_name = signature.sort(sort).name.as_str().to_lowercase();
        let stem = Symbol::new(&format!("new-{sort_name}"));
        stem.variations(0).filter(is_free).nth(number).expect("only finitely many names are taken")
    };
    name.instance(1 + sort.0)
}
