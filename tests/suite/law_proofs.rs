//! The laws of the library come with their proofs, which `prove` replays.

use macro_rule::{Outcome, Source, Symbol, Theorem};

use crate::prove::report;
use crate::support::{files_in, read, theory};

/// The names of the laws in the text of a file.
fn laws_in(text: &str) -> Vec<Symbol> {
    theory(&format!("{text} ; This is no longer the bundled text."))
        .theorems()
        .map(Theorem::name)
        .collect()
}

#[test]
fn the_stored_proofs_of_the_laws_hold() {
    let mut all_laws = Vec::new();
    let mut includes = String::new();
    for path in files_in("rules/laws", "mr") {
        let stem = path.file_stem().unwrap().display();
        let advice = format!(
            "to renew the proofs, run `cargo run --release -- prove rules/laws/{stem}.mr --certificate rules/laws/{stem}.json`"
        );
        let include = format!("(include {stem}-laws)");
        let verified = theory(&include).verify(Source::read(path.with_extension("json")).unwrap());
        verified.unwrap_or_else(|errors| panic!("{errors}\n{advice}"));
        let laws = laws_in(&read(&path));
        assert_replayed(&include, &laws, &advice);
        includes += &include;
        all_laws.extend(laws);
    }
    assert_replayed(&includes, &all_laws, "another file of laws gets in its way");
}

#[track_caller]
fn assert_replayed(text: &str, laws: &[Symbol], advice: &str) {
    let included = theory(text);
    for &law in laws {
        let report = included.prover().theorem(law).run().unwrap();
        let is_replayed = report.is_success() && report.theorems()[0].statistics().work() == 0;
        assert!(is_replayed, "`{law}` has no proof that holds; {advice}");
    }
}

#[test]
fn a_law_whose_stored_proof_fails_is_searched_for() {
    let outcome = |rule: &str| {
        let text = format!("(include list-laws) (macro-rule {rule})");
        let report = theory(&text).prover().theorem(Symbol::new("length-append")).run().unwrap();
        (report.theorems()[0].outcome(), report.theorems()[0].statistics().work() > 0)
    };
    assert_eq!(outcome("(min x x) x"), (Outcome::Proved, false));
    // With this rule `append` is consistent only on values, which adds conditions to all its rules.
    assert_eq!(outcome("(append l nil) l"), (Outcome::Proved, true));
    assert_ne!(outcome("(append nil nil) (cons 0 nil)").0, Outcome::Proved);
}

#[test]
fn only_the_laws_that_bear_on_a_theorem_are_replayed() {
    let certificate =
        report("(include list-laws) (theorem mine (= (append (append l nil) nil) l))")
            .certificate();
    assert!(
        certificate.contains("append-nil") && !certificate.contains("reverse"),
        "{certificate}"
    );
}
