//! Runs Maude, z3, cvc5 and E on our exports.

use std::process::Command;

use macro_rule::{Format, Owise, Source, Specification, Translator};

use crate::support::pipe;

#[track_caller]
pub(crate) fn export(text: &str, format: Format) -> String {
    export_with(text, format, Owise::Cases)
}

#[track_caller]
pub(crate) fn export_with(text: &str, format: Format, owise: Owise) -> String {
    let specification = Translator::new().owise(owise).translate([Source::new("test.mr", text)]);
    written(&specification.unwrap_or_else(|errors| panic!("{errors}")), format)
}

#[track_caller]
pub(crate) fn written(specification: &Specification, format: Format) -> String {
    specification.export(format).unwrap_or_else(|errors| panic!("{errors}")).to_string()
}

/// The result of each `reduce`, without spaces. Maude must have no warning or advice.
#[track_caller]
pub(crate) fn maude(script: &str) -> Vec<String> {
    maude_unless_it_crashes(script)
        .unwrap_or_else(|| panic!("Maude has crashed on\n{script:.4000}"))
}

#[track_caller]
pub(crate) fn maude_unless_it_crashes(script: &str) -> Option<Vec<String>> {
    let mut shell = Command::new("sh");
    let run =
        pipe(shell.args(["-c", "ulimit -s $(ulimit -Hs); exec maude -no-banner -no-wrap"]), script);
    if run.stderr.contains("Maude internal error") {
        return None;
    }
    assert!(run.status == 0 && run.stderr.is_empty(), "{}\n{script:.4000}", run.stderr);
    let results =
        run.stdout.lines().filter_map(|line| line.strip_prefix("result ")?.split_once(": "));
    Some(results.map(|(_sort, term)| term.replace(' ', "")).collect())
}

/// The symbols of a term in any notation. With fixed arities, they determine it.
pub(crate) fn symbols(term: &str) -> Vec<&str> {
    term.split(['(', ')', ',', ' ']).filter(|symbol| !symbol.is_empty()).collect()
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Solver {
    Z3,
    Cvc5,
}

pub(crate) const SOLVERS: [Solver; 2] = [Solver::Z3, Solver::Cvc5];

impl Solver {
    /// The answer to each `check-sat`. There must be nothing else, such as an error.
    #[track_caller]
    pub(crate) fn answers(self, script: &str) -> Vec<String> {
        let run = match self {
            Solver::Z3 => pipe(Command::new("z3").arg("-in"), script),
            Solver::Cvc5 => pipe(Command::new("cvc5").args(["--lang", "smt2"]), script),
        };
        let answers: Vec<String> = run.stdout.lines().map(String::from).collect();
        let is_answer = |line: &String| ["sat", "unsat", "unknown"].contains(&line.as_str());
        assert!(
            !answers.is_empty() && answers.iter().all(is_answer),
            "{self:?}: {run:?}\n{script}"
        );
        answers
    }

    /// Whether it derives `goal` from `axioms` within a resource limit.
    #[track_caller]
    pub(crate) fn proves(self, axioms: &str, goal: &str) -> bool {
        let limit = "(set-option :reproducible-resource-limit 30000)";
        self.answers(&format!("{limit}\n{axioms}(assert (not {goal}))\n(check-sat)\n")) == ["unsat"]
    }
}

/// Whether E derives `goal` from `axioms` within a resource limit.
#[track_caller]
pub(crate) fn e_proves(axioms: &str, goal: &str) -> bool {
    let mut prover = Command::new("eprover");
    prover.args(["--auto", "--silent", "--processed-clauses-limit=1500", "--soft-cpu-limit=5"]);
    let run = pipe(&mut prover, &format!("{axioms}tff(goal, conjecture, {goal}).\n"));
    let status = run.stdout.lines().find_map(|line| line.strip_prefix("# SZS status "));
    let status = status.unwrap_or_else(|| panic!("{run:?}\n{axioms}"));
    matches!(status, "Theorem" | "ContradictoryAxioms" | "Unsatisfiable")
}
