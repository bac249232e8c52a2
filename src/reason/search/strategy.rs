//! One way to look for proofs, with its own terms, lemmas and budget. It works in rounds of growing effort.

use super::discovery::Discovery;
use super::engine::Engine;
use super::events::{Event, Failure, Given, Method, Purpose};
use super::extraction;
use super::goal::Goal;
use super::prover::{Effort, Prover};
use super::rewrite::Rewriter;
use super::settings::SETTINGS;
use super::statement::{Guidance, Statement};
use super::tableau::{Attempts, Library, OpenLeaf, Round, Source};
use super::{Problem, Progress, StopReason};
use crate::reason::kernel::{Citation, Clause, Literal, Op, TermBank, TermId, terms_of};
use crate::reason::work::Activity;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Kind {
    pub(super) method: Method,
    pub(super) given: Given,
}

pub(super) struct Strategy<'p> {
    pub(super) kind: Kind,
    pub(super) prover: Prover<'p>,
    /// The strategies that rewrite use this one, and the tableau prover the next.
    discovery: Discovery,
    pub(super) library: Library,
    /// The most work for all its claims together.
    work: u64,
    /// Where the current claim was last stuck.
    pub(super) subgoal: Option<Goal>,
    /// Where the user's advice has failed.
    pub(super) open_leaf: Option<OpenLeaf>,
    /// The given clauses that it has not learnt yet.
    given: Vec<usize>,
    /// How many of the search's proved claims it has been told of.
    pub(super) claims_heard: usize,
}

impl Kind {
    pub(super) const STRUCTURAL: Kind = Kind { method: Method::Structural, given: Given::Used };
    pub(super) const ARITHMETIC: Kind = Kind { method: Method::Arithmetic, given: Given::Used };
    pub(super) const TABLEAU: Kind = Kind { method: Method::Tableau, given: Given::Used };

    pub(super) fn without_given(self) -> Kind {
        Kind { given: Given::Ignored, ..self }
    }

    /// What it may spend with no advice, where a strategy that conjectures may spend `work`.
    pub(super) fn share_of(self, work: u64) -> u64 {
        match self {
            Kind::TABLEAU => work / SETTINGS.unguided_share,
            Kind { given: Given::Ignored, .. } => work / SETTINGS.fallback_share,
            Kind { given: Given::Used, .. } => work,
        }
    }
}

impl<'p> Strategy<'p> {
    pub(super) fn new(
        kind: Kind,
        problem: &Problem<'p>,
        guidance: Option<&Guidance>,
    ) -> Strategy<'p> {
        let mut engine = Engine::new(problem.premises, problem.terms.clone(), problem.stop.clone());
        if kind.method != Method::Structural {
            engine.start_arithmetic(guidance.map_or(&[], |guidance| &guidance.hidden));
        }
        let mut prover = Prover::new(engine, None);
        for sort in problem.terms.signature().sorts() {
            prover.state_two_valued(sort);
        }
        Strategy {
            kind,
            prover,
            discovery: Discovery::default(),
            library: Library::default(),
            work: if guidance.is_some() { problem.work } else { kind.share_of(problem.work) },
            subgoal: None,
            open_leaf: None,
            given: match kind {
                // A lemma that does not match costs it little, and one may settle a hypothesis of another.
                Kind::TABLEAU => Vec::from_iter(0..problem.premises.given.len()),
                Kind { given: Given::Used, .. } => problem.given.clone(),
                Kind { given: Given::Ignored, .. } => Vec::new(),
            },
            claims_heard: 0,
        }
    }

    pub(super) fn spent(&self) -> u64 {
        self.prover.engine.work.spent()
    }

    /// The others go on in the round that they have come to, since their lemmas build on each other.
    pub(super) fn turn_to_new_claim(&mut self) {
        self.subgoal = None;
        self.open_leaf = None;
        if self.kind == Kind::TABLEAU {
            self.prover.round = 0;
        }
    }

    pub(super) fn terms(&self) -> &TermBank {
        &self.prover.engine.terms
    }

    /// Finds out which of the functions that `claim` reaches are arithmetic.
    pub(super) fn find_meanings(&mut self, claim: &Clause) {
        if self.prover.engine.arithmetic.is_some() {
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

    /// One round of work on `claim`, which is a part of `statement`.
    pub(super) fn round(&mut self, claim: &Clause, statement: Option<&Statement>) -> Progress {
        let Kind { method, given } = self.kind;
        let round = self.prover.round;
        let allowance = SETTINGS.allowance_of_attempt(method, round);
        self.prover.engine.work.set_limit(self.work);
        self.prover.counts.rounds += 1;
        self.prover.report(Event::Round { number: round + 1, method, given });
        let (outcome, is_last) = match statement.filter(|_| method == Method::Tableau) {
            Some(statement) => (
                self.by_tableau(claim, statement, allowance),
                SETTINGS.allowance_of_attempt(method, round + 1) > self.work,
            ),
            None => (
                self.by_rewriting(claim, allowance),
                allowance > SETTINGS.saturation_factor.saturating_mul(self.work),
            ),
        };
        let work = &self.prover.engine.work;
        match outcome {
            Ok(citation) => Progress::Proved(citation),
            // The tableau prover tests only the user's steps, which say nothing of the claim.
            Err(Failure::False) if method != Method::Tableau => {
                Progress::Stopped(StopReason::SeemsFalse)
            }
            Err(_) if work.is_interrupted() => Progress::Stopped(StopReason::Interrupted),
            Err(_) if work.left() == 0 => Progress::Stopped(StopReason::OutOfWork),
            Err(_) if is_last => Progress::Stopped(StopReason::Saturated),
            Err(_) => Progress::Unfinished,
        }
    }

    /// Tries `claim` once. If that fails, it proves laws that may help in the next round.
    fn by_rewriting(&mut self, claim: &Clause, work: u64) -> Result<Citation, Failure> {
        let round = self.prover.round;
        self.prover.first_stuck = None;
        // What arithmetic decides by itself need not wait for the given lemmas to be put in order.
        if let Some(citation) =
            self.prover.prove_by_arithmetic(claim, SETTINGS.work_for_arithmetic(round))
        {
            return Ok(citation);
        }
        self.learn_given();
        let outcome = self.prover.establish(
            claim,
            Purpose::Theorem,
            Effort { lemmas: SETTINGS.lemma_depth(round), work },
        );
        if outcome.is_err_and(|failure| failure != Failure::False) {
            if let Some(goal) = self.prover.first_stuck.take() {
                self.subgoal = Some(goal);
            }
            self.discovery.run(claim, SETTINGS.allowance_of_discovery(round), &mut self.prover);
        }
        outcome
    }

    fn by_tableau(
        &mut self,
        claim: &Clause,
        statement: &Statement,
        work: u64,
    ) -> Result<Citation, Failure> {
        let mut literals =
            Vec::from_iter(statement.parts.iter().flat_map(|part| &part.clause.literals).copied());
        if let Some(guidance) = &statement.guidance {
            literals.extend(guidance.terms.iter().copied().map(Literal::defined));
        }
        let whole = Clause { variables: Vec::new(), literals };
        self.find_meanings(&whole);
        self.library.reached = self.prover.reached(&whole);
        self.learn_given();
        let round = Round { bound: SETTINGS.bound(self.prover.round), work };
        let mut attempts = Attempts::new(&mut self.prover, &mut self.library, round);
        let outcome = attempts.prove(claim, statement);
        // A round that has run out of work may not have got as far as the one before.
        if self.open_leaf.is_none() || attempts.prover.engine.work.left() > 0 {
            self.open_leaf = attempts.open_leaf;
        }
        outcome
    }

    fn learn_given(&mut self) {
        let premises = self.prover.engine.premises;
        let given = std::mem::take(&mut self.given);
        for &number in &given {
            self.find_meanings(&premises.given[number]);
        }
        for number in given {
            self.learn(Citation::Given(number), &premises.given[number]);
        }
    }

    /// Makes use of a theorem, or of a part of the current one.
    pub(super) fn learn(&mut self, citation: Citation, clause: &Clause) {
        self.find_meanings(clause);
        if self.kind == Kind::TABLEAU {
            if let Citation::Lemma(_) = citation {
                self.library.settled.insert(clause.clone(), citation);
            }
            self.library.learn(citation, clause, Source::Theorem, &self.prover.engine);
        } else {
            self.prover.learn(citation, clause);
        }
    }

    /// Adds to the library the lemmas that `other` has conjectured and proved since it was last asked.
    pub(super) fn take_discoveries(&mut self, other: &mut Strategy<'_>) {
        for citation in std::mem::take(&mut other.prover.discovered) {
            let citation = self.adopt(citation, other);
            let clause =
                self.prover.lemma(citation).expect("a lemma has been copied").clause.clone();
            self.find_meanings(&clause);
            self.library.learn(citation, &clause, Source::Discovery, &self.prover.engine);
        }
    }

    pub(super) fn absorb_meanings(&mut self, other: &Strategy<'_>) {
        if let (Some(own), Some(theirs)) =
            (&mut self.prover.engine.arithmetic, &other.prover.engine.arithmetic)
        {
            own.absorb(theirs);
        }
    }

    /// Copies the lemma that another strategy has `proved`, with all that it rests on, and gives its new citation.
    pub(super) fn adopt(&mut self, proved: Citation, other: &Strategy<'_>) -> Citation {
        let Prover { engine, lemmas, .. } = &mut self.prover;
        extraction::copy(proved, &other.prover.lemmas, other.terms(), lemmas, &mut engine.terms)
    }
}
