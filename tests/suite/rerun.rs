//! Working on a file of theorems: `--proofs`, `--theorem`, verdicts as they come, and gaps.

use std::io::{BufRead, BufReader};
use std::path::Path;
use std::process::{Child, Stdio};

use macro_rule::{Outcome, ProofReport, Source, StopSignal, Symbol, UnknownReason};
use serde_json::{Value, json};

use crate::prove::report;
use crate::support::{Run, folder_with, pipe, program, read, theory};

const TWO: &str = "(include list)
    (macro-rule (copy l) (if ((@ l (cons x k))) (cons x (copy k)) nil))
    (theorem copies (= (copy l) l))
    (theorem twice (= (reverse (reverse l)) l))";

/// `gap` says that Collatz's sequence never comes back to where it started, if that is above 4.
const GAP: &str = "(include nat)
    (macro-rule (step n) (if ((evenp n)) (div n 2) (+ (* 3 n) 1)))
    (macro-rule (after k n) (if ((@ k (s j))) (after j (step n)) n))
    (macro-rule (moves k n) (if ((and (< 4 n) (= (after (s k) n) n))) false true))
    (theorem gap (moves k n))";

fn prove(folder: &Path, options: &[&str]) -> Run {
    pipe(program().current_dir(folder).args(["prove", "main.mr"]).args(options), "")
}

fn names_in(certificate: &str) -> Vec<String> {
    let certificate: Value = serde_json::from_str(certificate).unwrap();
    let proofs = certificate["proofs"].as_array().unwrap();
    proofs.iter().map(|proof| proof["theorem"].as_str().unwrap().to_owned()).collect()
}

fn rerun(text: &str, kept: &str) -> ProofReport {
    theory(text).prover().reusing(Source::new("kept.json", kept)).run().unwrap()
}

fn searched(report: &ProofReport) -> Vec<&str> {
    let searched = report.theorems().iter().filter(|theorem| theorem.statistics().work() > 0);
    searched.map(|theorem| theorem.name().as_str()).collect()
}

#[test]
fn only_the_proofs_that_no_longer_hold_are_searched_for() {
    let first = report(TWO);
    let kept = first.proofs_to_keep();
    let again = rerun(TWO, &kept);
    assert!(searched(&again).is_empty());
    assert_eq!(again.proofs_to_keep(), kept);
    assert_eq!(again.explained(true).to_string(), first.explained(true).to_string());

    let changed = rerun(&TWO.replace("(cons x (copy k))", "(append (cons x nil) (copy k))"), &kept);
    assert!(changed.is_success());
    assert_eq!(searched(&changed), ["copies"]);
}

#[test]
fn a_stored_proof_never_proves_what_has_become_false_and_is_kept_for_later() {
    let kept = report(TWO).proofs_to_keep();
    let broken = rerun(&TWO.replace("(cons x (copy k))", "(copy k)"), &kept);
    assert_eq!(broken.theorems()[0].outcome(), Outcome::Refuted);
    assert_eq!(names_in(&broken.certificate()), ["twice"]);
    assert_eq!(broken.proofs_to_keep(), kept);
}

#[test]
fn a_stored_proof_may_cite_a_theorem_that_no_longer_bears_on_it() {
    let text = "(include list) (macro-rule (both l) (append l l))
        (theorem lemma (and (= (reverse (reverse l)) l) (= (both nil) nil)))
        (theorem thrice (= (reverse (reverse (reverse l))) (reverse l)))";
    let kept = report(text).proofs_to_keep();
    assert!(kept.contains(r#""cites":["lemma"]"#), "{kept}");
    let filler = |n| format!("(theorem filler-{n} (= (both (reverse nil)) (take {n} nil)))");
    let fillers = String::from_iter((0..20).map(filler));
    let crowded =
        rerun(&text.replace("(theorem thrice", &format!("{fillers} (theorem thrice")), &kept);
    assert!(crowded.is_success() && !searched(&crowded).contains(&"thrice"), "{crowded}");
}

#[test]
fn only_a_whole_run_drops_the_proof_of_a_theorem_that_is_gone() {
    let kept = Source::new("kept.json", &report(TWO).proofs_to_keep());
    let theory = theory(&TWO.replace("(theorem copies (= (copy l) l))", ""));
    let stop = StopSignal::new();
    stop.raise();
    let prover = theory.prover().reusing(kept);
    assert_eq!(names_in(&prover.run().unwrap().proofs_to_keep()), ["twice"]);
    for partial in [
        prover.clone().theorem(Symbol::new("twice")),
        prover.clone().goal("(= (append l nil) l)"),
        prover.until(&stop),
    ] {
        assert_eq!(names_in(&partial.run().unwrap().proofs_to_keep()), ["twice", "copies"]);
    }
}

#[test]
fn the_file_of_proofs_grows_and_is_a_certificate() {
    let folder = folder_with(&[("main.mr", TWO)]);
    let names = || names_in(&read(folder.path().join("p.json")));
    let only = prove(folder.path(), &["--proofs", "p.json", "--theorem", "twice"]);
    assert_eq!((only.status, only.stdout.as_str()), (0, "twice: proved\n"));
    assert_eq!(names(), ["twice"]);
    prove(folder.path(), &["--proofs", "p.json", "--theorem", "copies"]);
    prove(folder.path(), &["--proofs", "p.json", "--goal", "(= (append l nil) l)"]);
    assert_eq!(names(), ["copies", "twice"]);

    let again = prove(folder.path(), &["--proofs", "p.json", "--trace"]);
    assert_eq!(
        (again.stdout.as_str(), again.stderr.as_str()),
        ("copies: proved\ntwice: proved\n", "")
    );
    let verified = pipe(program().current_dir(&folder).args(["verify", "main.mr", "p.json"]), "");
    assert_eq!((verified.status, verified.stdout), (0, again.stdout));
}

#[test]
fn a_file_that_is_no_certificate_is_refused_and_left_alone() {
    let folder = folder_with(&[("main.mr", TWO), ("notes.txt", "my notes"), ("empty.json", "")]);
    for (options, status, complaint) in [
        (&["--proofs", "notes.txt"][..], 1, "`notes.txt` cannot keep proofs: it is not JSON"),
        (&["--proofs", "main.mr"], 2, "is an input"),
        (&["--proofs", "-"], 2, "a file of its own"),
        (&["--proofs", "."], 2, "cannot read `.`"),
        (&["--proofs", "notes.txt", "-o", "./notes.txt"], 2, "name the same file"),
    ] {
        let run = prove(folder.path(), options);
        assert!(
            run.status == status && run.stdout.is_empty() && run.stderr.contains(complaint),
            "{run:?}"
        );
    }
    assert_eq!(read(folder.path().join("notes.txt")), "my notes");
    assert_eq!(prove(folder.path(), &["--proofs", "empty.json"]).status, 0);
}

#[test]
fn a_misspelt_theorem_is_an_error_with_a_suggestion() {
    let folder = folder_with(&[("main.mr", TWO)]);
    let run = prove(folder.path(), &["--theorem", "twise"]);
    assert!(run.status == 1 && run.stderr.contains("did you mean `twice`?"), "{run:?}");
    assert_eq!(prove(folder.path(), &["--theorem", "twice", "--goal", "(= l l)"]).status, 2);
}

/// Starts a run that cannot end for hours, and waits for the first two lines that it prints.
fn endless_run(folder: &Path, options: &[&str]) -> (Child, Vec<String>) {
    let text = GAP.replace("(theorem gap", "(theorem easy (= (after 0 n) n)) (theorem gap");
    std::fs::write(folder.join("main.mr"), text).unwrap();
    let mut command = program();
    command
        .current_dir(folder)
        .args(["prove", "main.mr", "--explain", "--effort", "100000"])
        .args(options);
    let mut child = command.stdout(Stdio::piped()).spawn().unwrap();
    let lines = BufReader::new(child.stdout.as_mut().unwrap()).lines().take(2);
    let lines = lines.map(Result::unwrap).collect();
    (child, lines)
}

#[test]
fn a_verdict_comes_through_a_pipe_before_the_next_is_known() {
    let (mut child, lines) = endless_run(folder_with(&[]).path(), &[]);
    let is_running = child.try_wait().unwrap().is_none();
    child.kill().unwrap();
    child.wait().unwrap();
    assert!(is_running);
    assert_eq!(lines, ["easy: proved", "  (theorem easy (= (after 0 n) n))"]);
}

#[cfg(unix)]
#[test]
fn a_run_that_is_told_to_end_saves_what_it_has_proved() {
    use std::os::unix::process::ExitStatusExt;

    const SIGTERM: i32 = 15;
    let folder = folder_with(&[]);
    let (mut child, _) = endless_run(folder.path(), &["--proofs", "p.json"]);
    let order = format!("kill -{SIGTERM} {}", child.id());
    assert!(std::process::Command::new("sh").args(["-c", &order]).status().unwrap().success());
    assert_eq!(child.wait().unwrap().signal(), Some(SIGTERM));
    assert_eq!(names_in(&read(folder.path().join("p.json"))), ["easy"]);
}

#[test]
fn a_theorem_that_follows_from_a_gap_names_it_and_is_not_proved() {
    let report = report(&format!(
        "{GAP}
         (macro-rule (fine n) (moves n n))
         (theorem heir (fine n))
         (theorem easy (moves k 0))"
    ));
    let [gap, heir, easy] = report.theorems() else { panic!("{report}") };
    assert!(gap.subgoal().is_some() && gap.follows_from().is_empty(), "{report}");
    assert_eq!(heir.to_string(), "heir: unknown\n  it follows from `gap`, which is unknown\n");
    assert_eq!(heir.unknown_reason(), Some(UnknownReason::FollowsFromUnknown));
    assert_eq!(easy.outcome(), Outcome::Proved);

    let json: Value = serde_json::from_str(&report.to_json()).unwrap();
    assert_eq!(json["theorems"][1]["follows-from"], json!(["gap"]));
    assert_eq!(names_in(&report.certificate()), ["easy"]);
    assert_eq!(names_in(&report.proofs_to_keep()), ["easy"]);
}
