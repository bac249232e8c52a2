//! One way to look for proofs, with its own terms, lemmas and budget. It works in rounds of growing effort.

use super::discovery::Discovery;
use super::engine::Engine;
use super::events::{Event, Failure, Method, Purpose};
use super::extraction;
use super::goal::Goal;
use super::prover::{Effort, Prover};
use super::rewrite::Rewriter;
use super::settings::SETTINGS;
use super::work::Activity;
use super::{Problem, Progress, StopReason};
use crate::base::ordered::OrderedSet;
use crate::reason::kernel::arithmetic::{ArithmeticProblem, Meanings};
use crate::reason::kernel::{
    Citation, Clause, Lemma, Literal, Op, ProofStep, TermBank, TermId, terms_of,
};

pub(super) struct Strategy<'p> {
    method: Method,
    pub(super) prover: Prover<'p>,
    discovery: Discovery,
    /// The most work for all its claims together.
    work: u64,
    /// Where the current claim was last stuck.
    pub(super) subgoal: Option<Vec<Literal>>,
    /// The given clauses that it has not learnt yet.
    given: Vec<usize>,
}

impl<'p> Strategy<'p> {
    pub(super) fn new(method: Method, problem: &Problem<'p>) -> Strategy<'p> {
        let mut engine = Engine::new(problem.premises, problem.terms.clone(), problem.stop.clone());
        if method == Method::Arithmetic {
            engine.start_arithmetic();
        }
        let mut prover = Prover::new(engine, None);
        for sort in problem.terms.signature().sorts() {
            prover.state_two_valued(sort);
        }
        let discovery = Discovery::default();
        Strategy {
            method,
            prover,
            discovery,
            work: problem.work,
            subgoal: None,
            given: problem.given.clone(),
        }
    }

    pub(super) fn terms(&self) -> &TermBank {
        &self.prover.engine.terms
    }

    /// Finds out which of the functions that `claim` reaches are arithmetic.
    pub(super) fn find_meanings(&mut self, claim: &Clause) {
        if self.method == Method::Arithmetic {
            let functions = self.prover.reached(claim);
            let Prover { engine, tester, .. } = &mut self.prover;
            let outer = engine.work.switch_to(Activity::Meanings);
            engine.find_meanings(&functions, tester);
            engine.work.switch_to(outer);
        }
    }

    /// Whether `claim` can come upon a large numeral, or upon arithmetic on more than truth values. The structural
    /// strategy does not know which functions are arithmetic, and goes by their sorts.
    pub(super) fn meets_numbers(&self, claim: &Clause) -> bool {
        let engine = &self.prover.engine;
        let Engine { arithmetic, terms, .. } = engine;
        let functions = self.prover.reached(claim);
        let mut literals = claim.literals.clone();
        for rule in functions.iter().flat_map(|&function| engine.rules_of(function)) {
            literals.extend(rule.literals());
        }
        let computes = |&function: &Op| {
            let operator = terms.operator(function);
            let mut sorts = operator.arguments.iter().chain([&operator.result]);
            let may_have_meaning = match arithmetic {
                Some(arithmetic) => arithmetic.meanings.contains_key(&function),
                None => engine.is_on_numbers(function),
            };
            may_have_meaning && sorts.any(|&sort| !terms.signature().is_two_valued(sort))
        };
        let is_large_numeral = |&term: &TermId| terms.as_numeral(term).is_some();
        functions.iter().any(computes)
            || terms.subterms(terms_of(&literals)).iter().any(is_large_numeral)
    }

    /// Values of the variables of `claim`, by their numbers, for which arithmetic does not rule out that it fails.
    pub(super) fn suspect_values(&mut self, claim: &Clause) -> Vec<(usize, TermId)> {
        let engine = &mut self.prover.engine;
        engine.work.set_limit(self.work);
        let facts = Goal::denying(claim).facts;
        let premises = Rewriter::new(engine, &facts).premises(&facts).unwrap_or_default();
        let model = engine.model(&premises, SETTINGS.work_for_model);
        let numbered =
            |[variable, value]: [TermId; 2]| Some((engine.terms.variable_number(variable)?, value));
        model.into_iter().filter_map(numbered).collect()
    }

    /// Tries `claim` once. If that fails, it proves laws that may help in the next round.
    pub(super) fn round(&mut self, claim: &Clause) -> Progress {
        let round = self.prover.round;
        let effort = Effort {
            lemmas: SETTINGS.lemma_depth(round),
            work: SETTINGS.allowance_of_attempt(self.method, round),
        };
        self.prover.engine.work.set_limit(self.work);
        self.prover.first_stuck = None;
        self.prover.counts.rounds += 1;
        self.prover.report(Event::Round { number: round + 1, method: self.method });
        // What arithmetic decides by itself need not wait for the given lemmas to be put in order.
        let outcome =
            match self.prover.prove_by_arithmetic(claim, SETTINGS.work_for_arithmetic(round)) {
                Some(citation) => Ok(citation),
                None => {
                    self.learn_given();
                    self.prover.establish(claim, Purpose::Theorem, effort)
                }
            };
        match outcome {
            Ok(citation) => return Progress::Proved(citation),
            Err(Failure::False) => return Progress::Stopped(StopReason::SeemsFalse),
            Err(_) => {}
        }
        if let Some(goal) = self.prover.first_stuck.take() {
            self.subgoal = Some(goal.as_clause(self.terms()));
        }
        self.discovery.run(claim, SETTINGS.allowance_of_discovery(round), &mut self.prover);
        self.prover.round += 1;

        let work = &self.prover.engine.work;
        if work.is_interrupted() {
            Progress::Stopped(StopReason::Interrupted)
        } else if work.left() == 0 {
            Progress::Stopped(StopReason::OutOfWork)
        } else if effort.work > SETTINGS.saturation_factor.saturating_mul(self.work) {
            Progress::Stopped(StopReason::Saturated)
        } else {
            Progress::Unfinished
        }
    }

    fn learn_given(&mut self) {
        let premises = self.prover.engine.premises;
        let given = std::mem::take(&mut self.given);
        for &number in &given {
            self.find_meanings(&premises.given[number]);
        }
        for number in given {
            self.prover.learn(Citation::Given(number), &premises.given[number]);
        }
    }

    /// Copies the lemma that another strategy has `proved`, with all that it rests on, and gives its new citation.
    pub(super) fn adopt(&mut self, proved: Citation, other: &Strategy<'_>) -> Citation {
        let Prover { engine, lemmas, .. } = &mut self.prover;
        extraction::copy(proved, &other.prover.lemmas, other.terms(), lemmas, &mut engine.terms)
    }

    /// The meanings that the arithmetic steps in `groups` rest on. Their terms are in the bank `terms`.
    pub(super) fn meanings_in(&self, groups: &[Vec<Lemma>], terms: &TermBank) -> Meanings {
        let Some(arithmetic) = &self.prover.engine.arithmetic else { return Meanings::default() };
        let mut functions = OrderedSet::default();
        for step in groups.iter().flatten().flat_map(|lemma| lemma.proof.all_steps()) {
            if let ProofStep::Arithmetic(step) = step {
                let problem = ArithmeticProblem::of_literals(
                    &step.supposition(),
                    &arithmetic.meanings,
                    terms,
                );
                functions.extend(problem.expect("the step has been read before").functions);
            }
        }
        arithmetic.meanings_for(functions)
    }
}
