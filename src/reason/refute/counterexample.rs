//! The search for a counterexample to one claim. It runs in slices, so it can take turns with the
//! search for a proof.
//!
//! A value may hold *new constants*. If the sort `Colour` is open and has only `red`, then "every
//! colour is `red`" fails for a constant `new-colour`, which another file would be free to add.

use super::Refuter;
use super::coverage::TestCoverage;
use super::trials::Trials;
use super::truth::{ClaimEvaluator, Outcome};
use crate::base::budget::StopSignal;
use crate::base::ordered::{OrderedMap, OrderedSet};
use crate::base::rule::Condition;
use crate::base::term::{Symbol, Term};
use crate::reason::generate::{Implication, NewConstant, Offer, shrink};
use crate::reason::kernel::TermBank;
use crate::translate::signature::{Signature, SortId};
use crate::translate::theory::{Claim, Formula, Theory};
use crate::write::export::numerals::for_person;

/// If a counterexample has more symbols than this, the sweep gets so much work to find a smaller
/// one.
const SMALL_ENOUGH: u64 = 8;
const WORK_FOR_A_SMALLER_ONE: u64 = 600_000;

/// Values for which a claim fails. Its terms are as a person reads them.
#[derive(Clone, Debug)]
pub(crate) struct Refutation {
    pub(crate) values: Vec<(Symbol, Term)>,
    /// The terms of the conclusion that are no values themselves, each with its normal form.
    pub(crate) sides: Vec<[Term; 2]>,
    /// The same for the arguments of the predicates among those terms, since `false` alone says
    /// little.
    pub(crate) arguments: Vec<[Term; 2]>,
    /// The constants that it adds to open sorts, each with its sort.
    pub(crate) new_constants: Vec<(Symbol, SortId)>,
}

impl Refutation {
    /// How many symbols a person has to read.
    fn size(&self) -> u64 {
        self.values.iter().map(|(_, value)| value.size()).sum()
    }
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
    /// There are no trials if no computation can show the claim false.
    trials: Option<Trials<'s>>,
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
        let trials = refuter.evaluator_for(claim).map(|evaluator| {
            let driver = refuter.testbed.driver(Implication::of(claim), &refuter.definitions);
            Trials::new(driver, ClaimEvaluator::new(evaluator, claim, unspecified))
        });
        CounterexampleSearch {
            refuter,
            claim,
            subject,
            trials,
            fixed: OrderedMap::default(),
            new_constants: OrderedMap::default(),
        }
    }

    /// The work spent so far. It is 0 for a claim that cannot be run.
    pub(crate) fn work(&self) -> u64 {
        self.trials.as_ref().map_or(0, Trials::work)
    }

    /// How well the claim has been tested, if it has variables and can be run.
    pub(crate) fn coverage(&self) -> Option<TestCoverage> {
        let trials = self.trials.as_ref().filter(|_| !self.claim.variables.is_empty())?;
        Some(TestCoverage {
            values: trials.outcomes().len() as u64,
            inconclusive: trials.outcomes().filter(|&outcome| outcome != Outcome::Passed).count()
                as u64,
            extent: trials.driver.extent(),
            has_hypotheses: !self.claim.theorem.hypotheses.is_empty(),
        })
    }

    /// Like [`run`](Self::run), but it looks at `stop` every few milliseconds, and ends if that is
    /// raised.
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
        let first = self.next_refutation(self.work() + work)?;
        let driver = &mut self.trials.as_mut()?.driver;
        if first.size() <= SMALL_ENOUGH || driver.has_swept() {
            return Some(first);
        }
        // Shrinking changes one part at a time, so it cannot turn five small deliveries into two
        // large ones.
        driver.keep_to_sweep();
        let second = self.next_refutation(self.work() + WORK_FOR_A_SMALLER_ONE);
        Some(second.filter(|second| second.size() < first.size()).unwrap_or(first))
    }

    /// The next counterexample that counts, if one is found before the work has come to `limit`.
    fn next_refutation(&mut self, limit: u64) -> Option<Refutation> {
        loop {
            let values = self.next_failure(limit)?;
            let refutation = self.refutation(values).filter(|found| self.is_admissible(found));
            let trials = self.trials.as_mut()?;
            trials.driver.charge(trials.evaluator.take_work());
            if refutation.is_some() {
                return refutation;
            }
        }
    }

    /// Tries the `suspects` as the values of their variables, with a few draws for the other
    /// variables.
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
        self.trials.is_some() && self.next_failure(limit).is_none()
    }

    /// Tries values until the claim fails for some, or the work has come to `limit`.
    fn next_failure(&mut self, limit: u64) -> Option<Vec<Term>> {
        let CounterexampleSearch { refuter, claim, trials, fixed, new_constants, .. } = self;
        let mut constant = |NewConstant { sort, number }| {
            let name = new_constant(refuter.theory, claim, sort, number);
            new_constants.insert(name, sort);
            Term::constant(name)
        };
        let raise = |offer: &Offer, terms: &TermBank| {
            let value = |(name, &value)| match fixed.get::<Symbol>(name) {
                Some(suspect) => suspect.clone(),
                None => refuter.testbed.raise(value, terms, &mut constant),
            };
            claim.variables.keys().zip(&offer.values).map(value).collect()
        };
        trials.as_mut()?.next_failure(limit, raise)
    }

    /// Whether the assumed lemmas let `refutation` count against the claim.
    fn is_admissible(&mut self, refutation: &Refutation) -> bool {
        let Some(assumptions) = &self.refuter.assumptions else { return true };
        let constants = &refutation.new_constants;
        match self.subject {
            Subject::Theorem => {
                let mut work = 0;
                let is_allowed = assumptions.allow(constants, self.refuter, &mut work);
                self.trials.as_mut().expect("it has found the refutation").driver.charge(work);
                is_allowed
            }
            Subject::Lemma => assumptions.are_inevitable(constants),
            Subject::LemmaInModel => true,
        }
    }

    /// Shrinks `values`, for which the claim fails, and tidies their names. The result is tested
    /// once more, so that what a person is shown is just what has failed.
    fn refutation(&mut self, values: Vec<Term>) -> Option<Refutation> {
        let theory = self.refuter.theory;
        let evaluator = &mut self.trials.as_mut().expect("it has found the failure").evaluator;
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
        let mut evaluated = |terms| {
            let pairs = evaluator.with_normal_forms(terms, &values).into_iter();
            pairs.map(|pair| pair.each_ref().map(shown)).collect()
        };
        let conclusion = &self.claim.theorem.conclusion;
        Some(Refutation {
            sides: evaluated(conclusion.atoms().flat_map(Condition::terms).collect()),
            arguments: evaluated(arguments_of_predicates(conclusion, theory.signature())),
            values: self.claim.variables.keys().copied().zip(values.iter().map(shown)).collect(),
            new_constants,
        })
    }
}

/// The arguments with variables of each call that `formula` compares with `true`.
fn arguments_of_predicates<'f>(
    formula: &'f Formula,
    signature: &Signature,
) -> OrderedSet<&'f Term> {
    let truth = Term::constant(Symbol::truth());
    let calls = formula.atoms().filter_map(|atom| match atom.terms() {
        [call, other] if signature.is_call(call) && *other == truth => Some(call),
        _ => None,
    });
    calls
        .flat_map(Term::arguments)
        .filter(|argument| !argument.is_ground() && signature.has_call(argument))
        .collect()
}

/// A name and the sort for each of `new_constants` that is in `values`. They get the first names of
/// their sorts, in order, since shrinking leaves gaps.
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

/// The new constant of `sort` that has this `number`. Digits will do for a sort of which nothing is
/// known. The symbol is an instance of its name, so that two sorts never share a constant.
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
