//! The work on one theorem: tests and the search for a proof take turns.

use std::cell::RefCell;

use super::agenda::Unobserved;
use super::diagnosis::false_have;
use super::impasse::Impasse;
use super::report::{Counterexample, Decision, Finding};
use super::session::Session;
use super::statement::statement;
use super::statistics::ProofStatistics;
use super::trace::{Narrator, ProofObserver};
use super::unknown::Unknown;
use crate::base::ordered::OrderedMap;
use crate::base::term::Symbol;
use crate::reason::kernel::{Citation, NamedClause};
use crate::reason::refute::{CounterexampleSearch, Refutation, Refuter};
use crate::reason::search::{self, Found, InBank, Progress, Search, StopReason, Tracer};
use crate::translate::signature::Role;
use crate::translate::theory::Slice;

/// The work for one theorem, at the default effort.
const WORK_TO_PROVE: u64 = 24_000_000;
const WORK_TO_REFUTE: u64 = 20_000_000;
/// The work to find out whether a theorem follows from earlier ones that are unknown.
const BRIEF_WORK: u64 = WORK_TO_PROVE / 8;
/// Most false theorems fail at once, so the tests get this much before any search.
const FIRST_TESTS: u64 = 20_000;
/// After each round of the search, the tests get one of so many parts of what it took.
const SEARCH_PER_TEST: u64 = 3;

struct Attempt<'a, 'o> {
    session: &'a Session<'a>,
    work_to_prove: u64,
    tests: CounterexampleSearch<'a>,
    /// The work that the tests may still take.
    tests_left: u64,
    /// The search reports its events to it while this reports its progress.
    observer: &'a RefCell<&'o mut dyn ProofObserver>,
    statistics: ProofStatistics,
}

/// Why an attempt has no proof.
enum Unproved {
    Refuted(Refutation),
    Unknown(Box<Unknown>),
}

impl From<Unknown> for Unproved {
    fn from(unknown: Unknown) -> Unproved {
        Unproved::Unknown(Box::new(unknown))
    }
}

/// Decides the theorem of `session`, with `effort` times the default work. The tests run in the slice `tested`.
pub(super) fn decide(
    session: &mut Session<'_>,
    tested: &Slice,
    effort: u64,
    observer: &mut dyn ProofObserver,
) -> Decision {
    let refuter = Refuter::new(&tested.claims);
    let observer = RefCell::new(observer);
    let mut attempt = Attempt {
        session,
        work_to_prove: WORK_TO_PROVE.saturating_mul(effort),
        tests: refuter.search(tested.claim(session.theorem)),
        tests_left: WORK_TO_REFUTE.saturating_mul(effort),
        observer: &observer,
        statistics: ProofStatistics::default(),
    };
    let outcome = attempt.run();
    let statistics = attempt.statistics.with_tests(attempt.tests.work());
    let coverage = attempt.tests.coverage();
    drop(attempt);
    let finding = match outcome {
        Ok(found) => session.submit(found).unwrap_or_else(|flaw| {
            debug_assert!(false, "the kernel has refused a proof of the search: {flaw}");
            Unknown::Refused(flaw).into()
        }),
        Err(Unproved::Refuted(refutation)) => {
            Finding::Refuted(Counterexample::new(refutation, tested.claims.theory.signature()))
        }
        Err(Unproved::Unknown(unknown)) => match *unknown {
            // The tests have not had their time, and the user knows why.
            Unknown::Interrupted => Unknown::Interrupted.into(),
            unknown => Finding::from(unknown).with_coverage(coverage),
        },
    };
    Decision { finding, statistics }
}

/// A short search for a proof of a theorem that has been tested already.
pub(super) fn search_briefly(session: &Session<'_>, tested: &Slice, effort: u64) -> Option<Found> {
    let refuter = Refuter::new(&tested.claims);
    let observer: &mut dyn ProofObserver = &mut Unobserved;
    let observer = RefCell::new(observer);
    let mut attempt = Attempt {
        session,
        work_to_prove: BRIEF_WORK.saturating_mul(effort),
        tests: refuter.search(tested.claim(session.theorem)),
        tests_left: 0,
        observer: &observer,
        statistics: ProofStatistics::default(),
    };
    attempt.search(session.environment.goals().ok()?).ok()
}

impl Attempt<'_, '_> {
    fn run(&mut self) -> Result<Found, Unproved> {
        self.test(FIRST_TESTS)?;
        let outcome = match self.session.environment.goals() {
            Ok(goals) => self.search(goals),
            Err(cause) => Err(Unknown::Unprovable(cause).into()),
        };
        if let Err(Unproved::Unknown(_)) = outcome {
            self.test(self.tests_left)?;
        }
        outcome
    }

    /// Looks for a counterexample, with about so much more `work`.
    fn test(&mut self, work: u64) -> Result<(), Unproved> {
        let stop = &self.session.system.stop;
        match self.tests.run_until(work, stop) {
            Some(refutation) => Err(Unproved::Refuted(refutation)),
            None if stop.is_raised() => Err(Unknown::Interrupted.into()),
            None => Ok(()),
        }
    }

    fn search(&mut self, goals: &[NamedClause]) -> Result<Found, Unproved> {
        let Attempt { session, observer, .. } = *self;
        let mut vocabulary = session.environment.vocabulary().clone();
        let statement = statement(session, goals, &mut vocabulary);
        let problem = search::Problem {
            premises: session.environment.premises(),
            given: session.relevant(),
            terms: vocabulary.terms(),
            work: self.work_to_prove,
            stop: session.system.stop.clone(),
        };
        let mut narrator = Narrator::new(session, self.name(), goals, observer);
        let is_traced = observer.borrow().wants_trace();
        let mut search =
            Search::new(problem, is_traced.then_some(&mut narrator as &mut dyn Tracer))
                .for_statement(&statement);
        let proved: Result<Vec<Citation>, Unproved> =
            goals.iter().map(|goal| self.prove(goal, &mut search)).collect();
        self.statistics = ProofStatistics::of(&search);
        Ok(search.into_proofs(&proved?))
    }

    /// Alternates rounds of the search for `goal` with tests of the whole theorem.
    fn prove(&mut self, goal: &NamedClause, search: &mut Search<'_>) -> Result<Citation, Unproved> {
        self.test_suspect(goal, search)?;
        loop {
            let before = search.work();
            let progress = search.round(&goal.clause);
            if !matches!(progress, Progress::Proved(_))
                && let Some(note) =
                    search.open_leaf().and_then(|leaf| false_have(leaf, self.session))
            {
                return Err(Unknown::FalseHave(note).into());
            }
            match progress {
                Progress::Proved(lemma) => return Ok(lemma),
                Progress::Stopped(reason) => {
                    return Err(self.unknown(reason, goal, search).into());
                }
                Progress::Unfinished => {}
            }
            let share = self.tests_left.min((search.work() - before) / SEARCH_PER_TEST);
            self.tests_left -= share;
            self.test(share)?;
            self.observer.borrow_mut().progress(self.name(), search.progress());
        }
    }

    /// Random tests hardly ever hit a number such as 2⁶³, so they are given the values that arithmetic suspects.
    fn test_suspect(
        &mut self,
        goal: &NamedClause,
        search: &mut Search<'_>,
    ) -> Result<(), Unproved> {
        let Some(InBank { content: values, terms }) = search.suspect_values(&goal.clause) else {
            return Ok(());
        };
        let vocabulary = self.session.environment.vocabulary();
        let mut suspects = OrderedMap::default();
        for (number, value) in values {
            let value =
                vocabulary.raise(value, terms, &mut |_| unreachable!("a value has no variable"));
            suspects.insert(goal.names[number], value);
        }
        match self.tests.try_values(&suspects) {
            Some(refutation) => Err(Unproved::Refuted(refutation)),
            None => Ok(()),
        }
    }

    fn name(&self) -> Symbol {
        self.session.claim().theorem.name
    }

    fn unknown(&self, reason: StopReason, goal: &NamedClause, search: &mut Search<'_>) -> Unknown {
        let mut impasse = || Impasse::new(search.diagnose(&goal.clause), &goal.names, self.session);
        match reason {
            StopReason::OutOfWork => Unknown::OutOfWork(impasse()),
            StopReason::Saturated => Unknown::Stuck(impasse()),
            StopReason::SeemsFalse => self.why_no_counterexample(),
            StopReason::Interrupted => Unknown::Interrupted,
        }
    }

    /// Why a theorem may look false to the search, and yet have no counterexample that can be run.
    fn why_no_counterexample(&self) -> Unknown {
        let system = self.session.system;
        let theorem = &self.session.claim().theorem;
        let is_opaque = |&symbol: &Symbol| {
            system.signature.operator(symbol).is_unspecified()
                || system.has_role(symbol, Role::Assumed)
        };
        system
            .reach(theorem)
            .into_iter()
            .find(is_opaque)
            .map_or(Unknown::SeemsFalse, Unknown::Unspecified)
    }
}
