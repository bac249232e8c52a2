//! Looks for counterexamples: random values of growing size, which the evaluator runs.
//!
//! It shares no reasoning with the search for proofs. `sampler` draws the values, `truth` says whether a
//! claim holds for them, and `shrink` makes a counterexample small. `assumptions` admits it only if the
//! assumed lemmas have a `model` with its values.

mod assumptions;
mod model;
mod sampler;
mod shrink;
mod truth;

use rustc_hash::FxHashSet;

use crate::base::diagnostic::wording::brief;
use crate::base::diagnostic::{Code, Problem, Problems};
use crate::base::ordered::{OrderedMap, OrderedSet};
use crate::base::term::{Symbol, Term};
use crate::eval::Evaluator;
use crate::reason::kernel::vocabulary::Vocabulary;
use crate::reason::kernel::{OpKind, Sort, TermIds};
use crate::reason::search::Generator;
use crate::translate::signature::{Role, SortId};
use crate::translate::theory::{Claim, Claims, Definitions, SortVariables, Theory};
use crate::write::export::numerals::for_person;
use assumptions::Assumptions;
use sampler::Sampler;
use truth::ClaimEvaluator;

/// What a test of each assumed lemma may cost.
const WORK_FOR_A_LEMMA: u64 = 300_000;

/// Values for which a claim fails. Its terms are as a person reads them.
#[derive(Clone, Debug)]
pub(crate) struct Refutation {
    pub(crate) values: Vec<(Symbol, Term)>,
    /// The terms of the conclusion that are no values themselves, each with its normal form.
    pub(crate) sides: Vec<[Term; 2]>,
    /// The constants that it adds to open sorts, each with its sort.
    pub(crate) new_constants: Vec<(Symbol, SortId)>,
}

pub(crate) struct Refuter<'c> {
    theory: &'c Theory,
    definitions: Definitions,
    evaluator: Option<Evaluator<'static>>,
    vocabulary: Vocabulary,
    generator: Generator,
    /// A candidate for a model has none.
    assumptions: Option<Assumptions<'c>>,
}

/// What a claim is tested as, which decides which values count against it.
#[derive(Clone, Copy, PartialEq)]
enum Subject {
    /// A theorem is false if it fails in some model of the lemmas.
    Theorem,
    /// A lemma may limit an open sort, so it is false only if it fails in every model.
    Lemma,
    /// The theory is itself the model, and leaves no value unspecified.
    LemmaInModel,
}

/// The search for one claim.
pub(crate) struct CounterexampleSearch<'h> {
    refuter: &'h Refuter<'h>,
    claim: &'h Claim,
    subject: Subject,
    /// There is none if no computation can show the claim false.
    judge: Option<ClaimEvaluator<'h>>,
    sampler: Sampler<'h>,
    tried: FxHashSet<TermIds>,
    new_constants: OrderedMap<Symbol, SortId>,
}

impl<'c> Refuter<'c> {
    pub(crate) fn new(claims: &'c Claims) -> Refuter<'c> {
        let assumptions = Some(Assumptions::new(claims));
        Refuter { assumptions, ..Refuter::of_theory(&claims.theory) }
    }

    fn of_theory(theory: &'c Theory) -> Refuter<'c> {
        let vocabulary = Vocabulary::new(&theory.signature, |_| OpKind::Unknown);
        Refuter {
            theory,
            definitions: Definitions::new(theory),
            evaluator: theory
                .evaluator()
                .ok()
                .map(|evaluator| evaluator.max_steps(truth::MOST_STEPS).max_memory(32 << 20)),
            generator: Generator::new(&vocabulary.terms),
            vocabulary,
            assumptions: None,
        }
    }

    pub(crate) fn hunt<'h>(&'h self, theorem: &'h Claim) -> CounterexampleSearch<'h> {
        self.hunt_as(theorem, Subject::Theorem)
    }

    fn hunt_as<'h>(&'h self, claim: &'h Claim, subject: Subject) -> CounterexampleSearch<'h> {
        let signature = self.theory.signature();
        let reached = self.definitions.reach(claim.theorem.terms().flat_map(Term::symbols));
        let operators = || reached.iter().map(|&symbol| signature.operator(symbol));
        let can_run = |evaluator: &&Evaluator<'_>| {
            claim.theorem.terms().all(|term| evaluator.can_run(term))
                && signature
                    .sorts
                    .iter()
                    .flat_map(|sort| sort.constructors.iter())
                    .all(|&name| self.definitions.unbound(name).is_empty())
                && operators().all(|operator| operator.role != Role::Assumed)
        };
        let unspecified = match subject {
            Subject::LemmaInModel => OrderedSet::default(),
            _ => claim.theorem.terms().filter(|term| self.reaches_unspecified(term)).collect(),
        };
        let evaluator = self.evaluator.as_ref().filter(can_run);
        CounterexampleSearch {
            refuter: self,
            claim,
            subject,
            judge: evaluator.map(|evaluator| ClaimEvaluator::new(evaluator, claim, unspecified)),
            sampler: Sampler::new(self, &[claim]),
            tried: FxHashSet::default(),
            new_constants: OrderedMap::default(),
        }
    }

    fn reaches_unspecified(&self, term: &Term) -> bool {
        let signature = self.theory.signature();
        let reached = self.definitions.reach(term.symbols());
        reached.iter().any(|&symbol| signature.operator(symbol).is_unspecified())
    }

    /// Looks briefly for values that show `lemma` to be false.
    fn test_lemma(&self, lemma: &Claim) -> Option<Refutation> {
        self.hunt_as(lemma, Subject::Lemma).run(WORK_FOR_A_LEMMA)
    }

    /// Whether `lemma` can be tested in this model, and passes tests of up to `limit`. Their cost is added to `work`.
    fn satisfies(&self, lemma: &Claim, limit: u64, work: &mut u64) -> bool {
        let mut hunt = self.hunt_as(lemma, Subject::LemmaInModel);
        let has_failed = hunt.next_failure(limit).is_some();
        let Some(judge) = hunt.judge else { return false };
        *work += judge.work;
        !has_failed
    }

    /// Reports `lemma` under `code` if a short test finds it false, and gives whether it did.
    pub(crate) fn refutes_lemma(&self, lemma: &Claim, code: Code, problems: &mut Problems) -> bool {
        let Some(refutation) = self.test_lemma(lemma) else { return false };
        let values = Vec::from_iter(
            refutation
                .values
                .iter()
                .map(|(name, value)| format!("{} = {}", brief(name), brief(value))),
        );
        let message = match &values[..] {
            [] => "this lemma is false".to_owned(),
            values => format!("this lemma is false for {}", values.join(", ")),
        };
        let problem = Problem::new(code, lemma.theorem.place, message);
        let with_side = |problem: Problem, [term, value]: &[Term; 2]| {
            problem.help(format!("`{}` is `{}`", brief(term), brief(value)))
        };
        problems.push(refutation.sides.iter().fold(problem, with_side));
        true
    }
}

impl Theory {
    /// Warns of each `:nonexec` lemma that a short test finds false.
    pub(crate) fn test_lemmas(&self, problems: &mut Problems) {
        // Their tests would outlast everything else.
        const MOST_LEMMAS: usize = 200;
        let lemmas = Vec::from_iter(self.assumptions().take(MOST_LEMMAS));
        if let Some(Ok(claims)) =
            (!lemmas.is_empty()).then(|| self.claims(&lemmas, SortVariables::Distinct))
        {
            let refuter = Refuter::new(&claims);
            claims
                .instances
                .iter()
                .for_each(|lemma| _ = refuter.refutes_lemma(&lemma[0], Code::FalseLemma, problems));
        }
    }
}

impl CounterexampleSearch<'_> {
    /// Goes on for about so much more `work`, in the units of the search for proofs.
    pub(crate) fn run(&mut self, work: u64) -> Option<Refutation> {
        let limit = self.judge.as_ref()?.work + work;
        loop {
            let values = self.next_failure(limit)?;
            if let Some(refutation) = self.refutation(values)
                && self.counts(&refutation)
            {
                return Some(refutation);
            }
        }
    }

    /// Tries values until the claim fails for some, or the work has come to `limit`.
    fn next_failure(&mut self, limit: u64) -> Option<Vec<Term>> {
        let CounterexampleSearch { refuter, claim, sampler, tried, new_constants, .. } = self;
        let judge = self.judge.as_mut()?;
        let sorts = Vec::from_iter(claim.variables.values().copied().map(Sort::from));
        while judge.work < limit {
            let ids = sampler.draw(&sorts)?;
            judge.work += 2 + sampler.size(&ids);
            let is_new = tried.insert(ids.clone());
            // Few values have all been tried long ago.
            if sampler.draws as usize > 2_000 + 200 * tried.len() {
                return None;
            }
            let wants_boundaries = sampler.wants_boundaries();
            if !is_new && !wants_boundaries {
                continue;
            }
            let mut values = sampler.raise(&ids, |sort, number| {
                let name = new_constant(refuter.theory, claim, sort, number);
                new_constants.insert(name, sort);
                name
            });
            if wants_boundaries {
                values = sampler.near_boundaries(&values);
            }
            if judge.fails(&values) {
                return Some(values);
            }
        }
        None
    }

    /// Whether the assumed lemmas let `refutation` count against the claim.
    fn counts(&mut self, refutation: &Refutation) -> bool {
        let constants = &refutation.new_constants;
        match (&self.refuter.assumptions, self.subject, &mut self.judge) {
            (Some(assumptions), Subject::Theorem, Some(judge)) => {
                assumptions.allow(constants, self.refuter, &mut judge.work)
            }
            (Some(assumptions), Subject::Lemma, _) => assumptions.are_inevitable(constants),
            _ => true,
        }
    }

    fn refutation(&mut self, values: Vec<Term>) -> Option<Refutation> {
        let (theory, judge) = (self.refuter.theory, self.judge.as_mut()?);
        let mut values =
            shrink::shrink(values, theory.signature(), &self.new_constants, &mut |values| {
                judge.fails(values)
            });
        // The constants that are left get the first names.
        let mut renamed = OrderedMap::<Symbol, (Symbol, SortId)>::default();
        for symbol in values.iter().flat_map(Term::symbols) {
            if let Some(&sort) = self.new_constants.get(&symbol) {
                let number = renamed.values().filter(|(_, other)| *other == sort).count();
                renamed
                    .entry(symbol)
                    .or_insert_with(|| (new_constant(theory, self.claim, sort, number), sort));
            }
        }
        values.iter_mut().for_each(|value| {
            *value = value.with_symbols(&|symbol| renamed.get(&symbol).map_or(symbol, |new| new.0))
        });
        let shown = |term: &Term| for_person(term, theory).with_originals().without_places();
        judge.fails(&values).then(|| Refutation {
            sides: judge.sides(&values).iter().map(|pair| pair.each_ref().map(shown)).collect(),
            values: self.claim.variables.keys().copied().zip(values.iter().map(shown)).collect(),
            new_constants: renamed
                .into_values()
                .filter(|&(_, sort)| !theory.signature.sort(sort).is_variable)
                .collect(),
        })
    }
}

/// Digits will do for a sort of which nothing is known. It is a twin, so that each sort has its own.
fn new_constant(theory: &Theory, claim: &Claim, sort: SortId, number: usize) -> Symbol {
    let signature = theory.signature();
    let is_free = |name: &Symbol| {
        !signature.operators.contains_key(name) && !claim.variables.contains_key(name)
    };
    let name = match signature.sort(sort).is_variable {
        true => Symbol::new(&number.to_string()),
        false => {
            let stem =
                Symbol::new(&format!("new-{}", signature.sort(sort).name.as_str().to_lowercase()));
            stem.variations(0)
                .filter(is_free)
                .nth(number)
                .expect("only finitely many names are taken")
        }
    };
    name.instance(1 + sort.0)
}
