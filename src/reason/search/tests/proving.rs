//! Whole searches: what they give the kernel, why they stop, and what they report on the way.

use super::{WORLD, bank, prover};
use crate::base::budget::StopSignal;
use crate::reason::kernel::{Clause, TermBank, replay};
use crate::reason::search::prover::Effort;
use crate::reason::search::{
    Activity, Event, Failure, Found, Problem, Purpose, Search, StopReason, Tracer,
};

const AMPLE: u64 = 1_000_000;
const NEEDS_A_LEMMA: &str = "(reverse (reverse l)) = l";

/// A claim, with the bank that has its terms.
struct Claim {
    clause: Clause,
    terms: TermBank,
}

impl Claim {
    fn new(text: &str) -> Claim {
        let mut terms = bank();
        Claim { clause: terms.read_clause(text), terms }
    }

    fn problem(&self, work: u64) -> Problem<'_> {
        let stop = StopSignal::new();
        Problem { premises: &WORLD.premises, given: Vec::new(), terms: &self.terms, work, stop }
    }
}

#[test]
fn the_kernel_accepts_what_is_found() {
    for text in ["(+ x 0) = x", "(max x x) = x", "x = 0 or def (p x)", NEEDS_A_LEMMA] {
        let claim = Claim::new(text);
        let mut search = Search::new(claim.problem(AMPLE), None);
        let proved = search.prove(&claim.clause).unwrap();
        let Found { development, mut terms } = search.into_proofs(&[proved]);
        let goals = [claim.clause.clone()];
        assert_eq!(replay(&goals, &development, &WORLD.premises, &mut terms), Ok(()), "{text}");
    }
}

#[test]
fn all_work_is_booked_to_some_activity() {
    let claim = Claim::new(NEEDS_A_LEMMA);
    let mut search = Search::new(claim.problem(AMPLE), None);
    search.prove(&claim.clause).unwrap();
    let booked = Activity::ALL.map(|activity| search.work_on(activity));
    assert_eq!(booked.iter().sum::<u64>(), search.work());
    assert!(search.work_on(Activity::Generalising) > 0);
    assert!(search.work_on(Activity::Lemmas) > 0);
}

#[test]
fn a_search_stops_at_a_claim_that_seems_false() {
    let claim = Claim::new("(reverse l) = l");
    let mut search = Search::new(claim.problem(AMPLE), None);
    assert_eq!(search.prove(&claim.clause), Err(StopReason::SeemsFalse));
    assert_eq!(search.counts().rounds, 1);
}

#[test]
fn a_search_stops_when_its_work_is_spent() {
    let claim = Claim::new(NEEDS_A_LEMMA);
    let mut search = Search::new(claim.problem(100), None);
    assert_eq!(search.prove(&claim.clause), Err(StopReason::OutOfWork));
    assert!(search.work() >= 100);
}

#[test]
fn a_search_stops_when_more_work_would_not_help() {
    // This holds of each function on three values, but no rule suggests the cases that would show it.
    let claim =
        Claim::new("(next (next (next (next (next (next (next (next c)))))))) = (next (next c))");
    let mut search = Search::new(claim.problem(10 * AMPLE), None);
    assert_eq!(search.prove(&claim.clause), Err(StopReason::Saturated));
    assert!(search.work() < 10 * AMPLE);
    assert!(!search.diagnose(&claim.clause).content.subgoal.is_empty());
}

/// Raises a signal at the first induction.
struct Interrupter(StopSignal);

impl Tracer for Interrupter {
    fn event(&mut self, _: usize, event: Event<'_>, _: &TermBank) {
        if let Event::Attempt { measure: Some(_), .. } = event {
            self.0.raise();
        }
    }
}

#[test]
fn a_search_stops_in_the_round_in_which_its_signal_is_raised() {
    let claim = Claim::new(NEEDS_A_LEMMA);
    let problem = claim.problem(AMPLE);
    let mut interrupter = Interrupter(problem.stop.clone());
    let mut search = Search::new(problem, Some(&mut interrupter));
    assert_eq!(search.prove(&claim.clause), Err(StopReason::Interrupted));
    assert_eq!(search.counts().rounds, 1);
}

/// Sees that each claim gets its verdict at its own depth.
#[derive(Default)]
struct Nesting {
    open: Vec<usize>,
    purposes: Vec<Purpose>,
}

impl Tracer for Nesting {
    fn event(&mut self, depth: usize, event: Event<'_>, _: &TermBank) {
        match event {
            Event::Claim { purpose, .. } => {
                self.open.push(depth);
                self.purposes.push(purpose);
            }
            Event::Verdict(_) => assert_eq!(self.open.pop(), Some(depth)),
            _ => assert!(self.open.iter().all(|&outer| outer < depth)),
        }
    }
}

#[test]
fn the_events_of_a_claim_lie_between_it_and_its_verdict() {
    let claim = Claim::new(NEEDS_A_LEMMA);
    let mut nesting = Nesting::default();
    Search::new(claim.problem(AMPLE), Some(&mut nesting)).prove(&claim.clause).unwrap();
    assert!(nesting.open.is_empty());
    assert_eq!(nesting.purposes[..2], [Purpose::Theorem, Purpose::Generalisation]);
}

#[test]
fn a_failed_claim_is_tried_again_only_with_more_effort() {
    let mut prover = prover();
    let claim = prover.engine.terms.read_clause(NEEDS_A_LEMMA);
    let mut with_lemmas =
        |lemmas| prover.establish(&claim, Purpose::Theorem, Effort { lemmas, work: AMPLE });
    assert_eq!(with_lemmas(0), Err(Failure::Stuck));
    assert_eq!(with_lemmas(0), Err(Failure::FailedBefore));
    assert!(with_lemmas(2).is_ok());
}
