//! Work, the schedule of the rounds, justifications, and the extraction of a proof.

use super::{bank, prover};
use crate::base::budget::StopSignal;
use crate::reason::kernel::{
    Atom, Citation, Clause, End, Lemma, Measure, Proof, ProofStep, Sort, TermIds,
};
use crate::reason::search::events::Failure;
use crate::reason::search::extraction;
use crate::reason::search::justifications::{Cases, Justification, Justifications};
use crate::reason::search::settings::{Priority, SETTINGS};
use crate::reason::work::{Activity, Work};

fn work_of(limit: u64) -> Work {
    let mut work = Work::new(StopSignal::new());
    work.set_limit(limit);
    work
}

#[test]
fn work_gives_up_only_beyond_its_limit() {
    let mut work = work_of(10);
    assert!(work.spend(10).is_ok());
    assert_eq!(work.left(), 0);
    assert!(work.spend(1).is_err());
    assert_eq!(work.spent(), 11);
}

#[test]
fn counted_work_makes_the_next_check_give_up() {
    let mut work = work_of(10);
    work.count(11);
    assert!(work.check().is_err());
}

#[test]
fn an_attempt_spends_the_work_of_the_enclosing_one() {
    let mut work = work_of(100);
    let outer = work.restrict(10);
    assert!(work.spend(11).is_err());
    work.restore(outer);
    assert_eq!(work.left(), 89);
}

#[test]
fn only_a_grant_goes_beyond_the_enclosing_limit() {
    let mut work = work_of(100);
    let outer = work.restrict(500);
    assert_eq!(work.left(), 100);
    work.restore(outer);

    let outer = work.grant(500);
    assert_eq!(work.left(), 500);
    work.restore(outer);
    assert_eq!(work.left(), 100);
}

#[test]
fn work_is_booked_to_the_current_activity() {
    let mut work = work_of(100);
    work.count(3);
    let outer = work.switch_to(Activity::Laws);
    work.count(5);
    work.switch_to(outer);
    work.count(4);
    assert_eq!(work.spent_on(Activity::Theorem), 7);
    assert_eq!(work.spent_on(Activity::Laws), 5);
    assert_eq!(work.spent(), 12);
}

#[test]
fn a_raised_signal_leaves_no_work_even_to_a_grant() {
    let stop = StopSignal::new();
    let mut work = Work::new(stop.clone());
    let _outer = work.grant(100);
    assert!(work.check().is_ok());
    stop.raise();
    assert!(work.check().is_err());
    assert_eq!(work.left(), 0);
}

#[test]
fn to_use_up_a_share_is_only_to_be_stuck() {
    let mut prover = prover();
    prover.engine.work.set_limit(4_000);
    let outcome = prover.share(4, |prover| Ok(prover.engine.work.spend(1_001)?));
    assert_eq!(outcome, Err(Failure::Stuck));
    assert_eq!(prover.engine.work.left(), 2_999);
}

#[test]
fn a_share_that_is_too_small_is_not_started() {
    let mut prover = prover();
    prover.engine.work.set_limit(SETTINGS.least_share);
    assert_eq!(prover.share(1, |_| Ok(())), Ok(()));
    assert_eq!(prover.share(2, |_| Ok(())), Err(Failure::OutOfWork));
}

#[test]
fn the_allowance_doubles_with_each_round_and_never_overflows() {
    for round in 0..20 {
        assert_eq!(SETTINGS.allowance(round + 1), 2 * SETTINGS.allowance(round));
    }
    assert_eq!(SETTINGS.allowance(200), u64::MAX);
}

#[test]
fn an_ordinary_law_gets_more_work_only_in_every_second_round() {
    let growth = |priority| {
        let first = SETTINGS.allowance_of_law(priority, 0);
        [1, 2, 3, 4].map(|round| SETTINGS.allowance_of_law(priority, round) / first)
    };
    assert_eq!(growth(Priority::Ordinary), [1, 2, 2, 4]);
    assert_eq!(growth(Priority::High), [2, 4, 8, 16]);
}

#[test]
fn depths_and_sizes_grow_up_to_a_bound() {
    let schedules: [fn(u32) -> usize; 3] = [
        |round| SETTINGS.lemma_depth(round) as usize,
        |round| SETTINGS.lemma_depth_of_law(Priority::Ordinary, round) as usize,
        |round| SETTINGS.explored_size(round),
    ];
    for schedule in schedules {
        assert!((0..30).map(schedule).is_sorted());
        assert!(schedule(0) < schedule(30));
        assert_eq!(schedule(30), schedule(1_000));
    }
}

fn citing(citation: Citation) -> ProofStep {
    ProofStep::Use { citation, values: TermIds::new(), kept: None }
}

fn rule(number: usize) -> ProofStep {
    citing(Citation::Rule(number))
}

fn depths(cases: Cases) -> Vec<u32> {
    (0..=Cases::DEEPEST).filter(|&depth| cases.has(depth)).collect()
}

#[test]
fn a_support_has_the_needed_steps_in_order_and_no_others() {
    let mut all = Justifications::default();
    let first = all.step(rule(0), Justification::EVIDENT);
    all.step(rule(1), first);
    let last = all.step(rule(2), first);
    let why = all.both(last, first);
    assert_eq!(all.support(why).steps, [rule(0), rule(2)]);
}

#[test]
fn a_step_that_was_made_twice_is_listed_once() {
    let mut all = Justifications::default();
    let first = all.step(rule(0), Justification::EVIDENT);
    let again = all.step(rule(0), Justification::EVIDENT);
    let why = all.both(first, again);
    assert_eq!(all.support(why).steps, [rule(0)]);
}

#[test]
fn what_is_evident_adds_nothing() {
    let mut all = Justifications::default();
    let step = all.step(rule(0), Justification::EVIDENT);
    assert_eq!(all.both(step, Justification::EVIDENT), step);
    assert_eq!(all.both(Justification::EVIDENT, step), step);
    assert_eq!(all.support(Justification::EVIDENT).steps, []);
}

#[test]
fn a_support_knows_which_cases_it_uses() {
    let mut all = Justifications::default();
    let [outer, middle, inner] = [0, 1, Cases::DEEPEST].map(|depth| all.case(depth));
    let step = all.step(rule(0), inner);
    let why = all.both(outer, step);
    let cases = all.support(why).cases;
    assert_eq!(depths(cases), [0, Cases::DEEPEST]);
    assert_eq!(depths(cases.outside(Cases::DEEPEST)), [0]);
    assert_eq!(depths(cases.union(all.support(middle).cases)), [0, 1, Cases::DEEPEST]);
}

#[test]
fn going_back_to_a_mark_frees_only_the_later_places() {
    let mut all = Justifications::default();
    let kept = all.step(rule(0), Justification::EVIDENT);
    let mark = all.mark();
    let forgotten = all.step(rule(1), kept);
    all.go_back_to(mark);
    let new = all.step(rule(2), kept);
    assert_eq!(new, forgotten);
    assert_eq!(all.support(new).steps, [rule(0), rule(2)]);
}

/// A lemma that is known by its `label`, which is the number of its variables.
fn labelled(label: usize, proof: Proof) -> Option<Lemma> {
    let clause = Clause { variables: vec![Sort(0); label], literals: Vec::new() };
    Some(Lemma { clause, measure: Measure::NONE, proof })
}

fn by_lemma(number: usize) -> Proof {
    Proof::by(vec![citing(Citation::Lemma(number))])
}

fn labels(groups: &[Vec<Lemma>]) -> Vec<Vec<usize>> {
    let sorted_labels = |group: &Vec<Lemma>| {
        let mut labels = Vec::from_iter(group.iter().map(|lemma| lemma.clause.variables.len()));
        labels.sort_unstable();
        labels
    };
    groups.iter().map(sorted_labels).collect()
}

#[test]
fn extraction_keeps_what_is_cited_and_numbers_it_anew() {
    let cases = Box::new([Proof::by(vec![rule(3)]), by_lemma(3)]);
    let end = End::Decide { atom: Atom::Defined(bank().read("0")), cases };
    let lemmas = vec![
        labelled(0, Proof { steps: Vec::new(), end }),
        None,
        labelled(2, by_lemma(3)),
        labelled(3, Proof::by(Vec::new())),
    ];
    let groups = extraction::groups(&[Citation::Lemma(0), Citation::Given(2)], lemmas);
    assert_eq!(labels(&groups), [[3], [0]]);
    assert_eq!(groups[1][0].proof.citations(), [Citation::Rule(3), Citation::Lemma(0)]);
}

#[test]
fn lemmas_that_cite_each_other_form_a_group() {
    let lemmas = vec![labelled(0, by_lemma(1)), labelled(1, by_lemma(2)), labelled(2, by_lemma(1))];
    let groups = extraction::groups(&[Citation::Lemma(0)], lemmas);
    assert_eq!(labels(&groups), [vec![1, 2], vec![0]]);
}
