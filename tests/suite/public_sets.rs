//! Each public set of problems keeps its count of solved ones, and nothing false is proved.
//!
//! `tests/solved/` lists the problems of each set that are solved, the quickest first. A problem
//! that stays unknown takes seconds, so the others are tried only if too few of these are solved.

use std::num::NonZero;
use std::path::{Path, PathBuf};
use std::sync::Mutex;
use std::sync::atomic::{AtomicUsize, Ordering};

use macro_rule::{Outcome, Source, Theory, Translator};

use crate::support::{files_in, project, read};

/// By how many problems a count may fall, since a better heuristic seldom wins everywhere.
const TOLERANCE: usize = 2;

/// The set `tip2015` is meant to be true, but this problem of it has a counterexample.
const FALSE_IN_TIP2015: &str = "tip2015/weird_nat_mul3acc_assoc2.smt2";

// The names of these two modules let `.ci/run` skip the tests whose collection is missing.
mod tip {
    use super::*;

    #[test]
    #[ignore = "needs TIP_CORPUS"]
    fn corpus_isaplanner_keeps_its_proofs() {
        assert_proofs_are_kept("isaplanner");
    }

    #[test]
    #[ignore = "needs TIP_CORPUS"]
    fn corpus_prod_keeps_its_proofs() {
        assert_proofs_are_kept("prod");
    }

    #[test]
    #[ignore = "needs TIP_CORPUS"]
    fn corpus_tip2015_keeps_its_proofs() {
        assert_proofs_are_kept("tip2015");
    }

    #[test]
    #[ignore = "needs TIP_CORPUS"]
    fn corpus_false_keeps_its_refutations_and_has_no_proof() {
        // Any of them might be proved by mistake, so this test never stops early.
        let folder = corpus("TIP_CORPUS").join("false");
        let problems = files_in(&folder, "smt2");
        let refuted = solve_until(problems.len(), &problems, is_refuted);
        assert_count_is_kept(&listed("false", &folder), &refuted);
    }

    #[test]
    #[ignore = "needs TIP_CORPUS"]
    fn corpus_tip2015_has_no_proof_of_what_is_false() {
        assert_ne!(outcome(&corpus("TIP_CORPUS").join(FALSE_IN_TIP2015)), Outcome::Proved);
    }

    fn assert_proofs_are_kept(set: &str) {
        let folder = corpus("TIP_CORPUS").join(set);
        let listed = listed(set, &folder);
        let proved = solve_enough(&listed, files_in(&folder, "smt2"), |problem| {
            let outcome = outcome(problem);
            // Some problems of `tip2015` are false, so only the listed ones are known to be true.
            let is_true = set != "tip2015" || listed.iter().any(|known| known == problem);
            assert!(!is_true || outcome != Outcome::Refuted, "{problem:?} is true");
            outcome == Outcome::Proved
        });
        assert_count_is_kept(&listed, &proved);
    }

    fn is_refuted(false_problem: &Path) -> bool {
        let outcome = outcome(false_problem);
        assert_ne!(outcome, Outcome::Proved, "{false_problem:?} is false");
        outcome == Outcome::Refuted
    }

    fn outcome(problem: &Path) -> Outcome {
        let report = theory_in(problem).prover().run().unwrap();
        report.theorems().last().expect("a problem has a goal").outcome()
    }
}

mod ari {
    use super::*;

    #[test]
    #[ignore = "needs TPDB_CORPUS"]
    fn corpus_keeps_its_proofs_of_termination() {
        let folder = corpus("TPDB_CORPUS");
        let mut programs = Vec::new();
        for entry in folder.read_dir().unwrap() {
            let family = entry.unwrap().path();
            // The conditional systems are there to test the reader.
            if family.is_dir() && !family.ends_with("conditional") {
                programs.extend(files_in(family, "ari"));
            }
        }
        let listed = listed("tpdb", &folder);
        let terminating = solve_enough(&listed, programs, terminates);
        assert_count_is_kept(&listed, &terminating);
    }

    fn terminates(program: &Path) -> bool {
        let report = theory_in(program).check().unwrap();
        report.functions().iter().all(|function| function.terminating().holds() == Some(true))
    }
}

#[test]
fn other_problems_are_tried_only_to_make_up_for_losses() {
    let all = Vec::from_iter(["a", "b", "c", "d", "other"].map(PathBuf::from));
    let listed = &all[..4];
    let solved = solve_enough(listed, all.clone(), |problem| {
        assert!(!problem.ends_with("other"));
        true
    });
    assert_count_is_kept(listed, &solved);

    let is_left = |problem: &Path| problem.ends_with("d") || problem.ends_with("other");
    assert_eq!(solve_enough(listed, all.clone(), is_left), all[3..]);
}

#[test]
#[should_panic(expected = "1 solved, of 4 before")]
fn a_loss_of_three_is_too_much() {
    let listed = ["a", "b", "c", "d"].map(PathBuf::from);
    assert_count_is_kept(&listed, &listed[..1]);
}

fn corpus(variable: &str) -> PathBuf {
    let folder = std::env::var_os(variable);
    project("").join(folder.unwrap_or_else(|| panic!("{variable} must name a folder")))
}

fn theory_in(problem: &Path) -> Theory {
    let source = Source::read(problem).unwrap_or_else(|error| panic!("{problem:?}: {error}"));
    Translator::new().define([source]).unwrap_or_else(|errors| panic!("{errors}"))
}

/// The problems of `set` that are on record as solved. Their files are in `folder`.
fn listed(set: &str, folder: &Path) -> Vec<PathBuf> {
    let names = read(project(&format!("tests/solved/{set}.txt")));
    names.lines().map(|name| folder.join(name)).collect()
}

#[track_caller]
fn assert_count_is_kept(listed: &[PathBuf], solved: &[PathBuf]) {
    let lost = Vec::from_iter(listed.iter().filter(|problem| !solved.contains(problem)));
    assert!(
        solved.len() + TOLERANCE >= listed.len(),
        "{} solved, of {} before. These are lost: {lost:#?}",
        solved.len(),
        listed.len()
    );
}

/// Solves problems until the count is safe: the `listed` ones first, and then the rest of `all`.
fn solve_enough(
    listed: &[PathBuf],
    mut all: Vec<PathBuf>,
    solves: impl Fn(&Path) -> bool + Sync,
) -> Vec<PathBuf> {
    let needed = listed.len() - TOLERANCE;
    let mut solved = solve_until(needed, listed, &solves);
    let missing = needed.saturating_sub(solved.len());
    all.retain(|problem| !listed.contains(problem));
    solved.extend(solve_until(missing, &all, &solves));
    solved
}

/// Tries `problems` in order, on all cores, until `enough` are solved or none is left.
fn solve_until(
    enough: usize,
    problems: &[PathBuf],
    solves: impl Fn(&Path) -> bool + Sync,
) -> Vec<PathBuf> {
    let next = AtomicUsize::new(0);
    let solved = Mutex::new(Vec::new());
    let work = || {
        while solved.lock().unwrap().len() < enough {
            let Some(problem) = problems.get(next.fetch_add(1, Ordering::Relaxed)) else { break };
            if solves(problem) {
                solved.lock().unwrap().push(problem.clone());
            }
        }
    };
    let cores = std::thread::available_parallelism().map_or(1, NonZero::get);
    std::thread::scope(|scope| {
        for _ in 0..cores {
            scope.spawn(work);
        }
    });
    solved.into_inner().unwrap()
}
