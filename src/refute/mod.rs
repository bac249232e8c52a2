//! Looks for counterexamples: random values of growing size, which the evaluator runs.
//!
//! It shares no reasoning with the search for proofs. `truth` says whether a claim holds for some
//! values, and `shrink` makes a counterexample small.

mod shrink;
mod truth;

use dashu_int::UBig;
use fastrand::Rng;
use rustc_hash::FxHashSet;

use crate::diagnostic::wording::brief;
use crate::diagnostic::{Code, Problem, Problems};
use crate::emit::numerals::for_person;
use crate::eval::Evaluator;
use crate::kernel::{Ids, Kind, Sort, Terms};
use crate::logic::vocabulary::Vocabulary;
use crate::ordered::{OrderedMap, OrderedSet};
use crate::search::{Generator, Scale};
use crate::signature::{Role, SortId};
use crate::term::{Symbol, Term};
use crate::theory::{Claim, Claims, Definitions, SortVariables, Theory};
use truth::Judge;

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
}

/// The search for one claim.
pub(crate) struct Hunt<'h> {
    refuter: &'h Refuter<'h>,
    claim: &'h Claim,
    /// There is none if no computation can show the claim false.
    judge: Option<Judge<'h>>,
    terms: Terms,
    random: Rng,
    tried: FxHashSet<Ids>,
    attempts: u32,
    /// The numerals that the claim can come upon, near which a case may change.
    landmarks: Vec<UBig>,
    new_constants: OrderedMap<Symbol, SortId>,
}

impl<'c> Refuter<'c> {
    pub(crate) fn new(Claims { theory, .. }: &'c Claims) -> Refuter<'c> {
        let vocabulary = Vocabulary::new(&theory.signature, |_| Kind::Unknown);
        Refuter {
            theory,
            definitions: Definitions::new(theory),
            evaluator: theory
                .evaluator()
                .ok()
                .map(|evaluator| evaluator.max_steps(truth::MOST_STEPS).max_memory(32 << 20)),
            generator: Generator::new(&vocabulary.terms),
            vocabulary,
        }
    }

    pub(crate) fn hunt<'h>(&'h self, claim: &'h Claim) -> Hunt<'h> {
        let (signature, terms) = (self.theory.signature(), &self.vocabulary.terms);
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
        let trusts_stuck = operators().all(|operator| !operator.is_unspecified());
        let in_rules = reached
            .iter()
            .flat_map(|&symbol| self.definitions.clauses(symbol))
            .flat_map(|clause| clause.terms());
        let numerals = claim
            .theorem
            .terms()
            .chain(in_rules)
            .flat_map(Term::parts)
            .filter_map(Term::as_numeral);
        Hunt {
            refuter: self,
            claim,
            judge: self
                .evaluator
                .as_ref()
                .filter(can_run)
                .map(|evaluator| Judge::new(evaluator, claim, trusts_stuck)),
            terms: terms.clone(),
            random: Rng::with_seed(1),
            tried: FxHashSet::default(),
            attempts: 0,
            landmarks: OrderedSet::from_iter(numerals.map(|numeral| numeral.value.clone()))
                .into_iter()
                .collect(),
            new_constants: OrderedMap::default(),
        }
    }

    /// Reports `lemma` under `code` if a short test finds it false, and gives whether it did.
    pub(crate) fn refutes_lemma(&self, lemma: &Claim, code: Code, problems: &mut Problems) -> bool {
        let Some(refutation) = self.hunt(lemma).run(WORK_FOR_A_LEMMA) else { return false };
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

impl Hunt<'_> {
    /// Goes on for about so much more `work`, in the units of the search for proofs.
    pub(crate) fn run(&mut self, work: u64) -> Option<Refutation> {
        let sorts = Vec::from_iter(self.claim.variables.values().copied().map(Sort::from));
        let limit = self.judge.as_ref()?.work + work;
        while self.judge.as_ref()?.work < limit {
            self.attempts += 1;
            let scale = self.scale();
            let ids =
                self.refuter.generator.values(&sorts, scale, &mut self.random, &mut self.terms)?;
            let size: u64 = ids.iter().map(|&id| u64::from(self.terms.size(id))).sum();
            self.judge.as_mut()?.work += 2 + size;
            let is_new = self.tried.insert(ids.clone());
            // Few values have all been tried long ago.
            if self.attempts as usize > 2_000 + 200 * self.tried.len() {
                return None;
            }
            let has_landmarks = !self.landmarks.is_empty() && self.random.u8(..4) == 0;
            if is_new || has_landmarks {
                let values = self.values(&ids, has_landmarks);
                if self.judge.as_mut()?.fails(&values) {
                    return self.refutation(values);
                }
            }
        }
        None
    }

    /// Mostly small, and now and then large.
    fn scale(&mut self) -> Scale {
        let most = (2 + self.attempts.isqrt() / 3).min(80);
        let length = if self.random.u8(..4) == 0 {
            self.random.u32(..=most)
        } else {
            self.random.u32(1..=most.min(9))
        };
        let detail = if self.random.bool() {
            self.random.u32(1..=3)
        } else {
            self.random.u32(..=length.max(1))
        };
        // Each constructor is left out one time in four.
        let swarm = if self.random.bool() { self.random.u64(..) & self.random.u64(..) } else { 0 };
        Scale { length, detail, swarm }
    }

    fn values(&mut self, ids: &Ids, has_landmarks: bool) -> Vec<Term> {
        let Hunt { refuter, claim, terms, new_constants, random, landmarks, .. } = self;
        let signature = refuter.theory.signature();
        let mut constant = |id| {
            let (sort, number) = (SortId::from(terms.sort(id)), terms.number(id).unwrap_or(0));
            let name = new_constant(refuter.theory, claim, sort, number);
            new_constants.insert(name, sort);
            Term::constant(name)
        };
        let values = Vec::from_iter(
            ids.iter().map(|&id| refuter.vocabulary.raise(id, terms, &mut constant)),
        );
        let mut near_landmark = |part: &Term| {
            let counter = signature.counter(signature.operators.get(&part.head())?.result)?;
            let landmark = &landmarks[random.usize(..landmarks.len())];
            Some(if random.bool() {
                part.clone()
            } else {
                counter.numeral(landmark + random.u8(..3) - 1u8)
            })
        };
        if has_landmarks {
            values.iter().map(|value| value.replaced(&mut near_landmark)).collect()
        } else {
            values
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
    name.twin(1 + sort.0)
}
