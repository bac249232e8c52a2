//! What has become of each theorem.

use std::fmt;
use std::sync::Arc;

use serde_json::{Value, json};

use super::certificate;
use super::impasse::ProofNote;
use super::statistics::ProofStatistics;
use super::unknown::{Unknown, UnknownReason};
use crate::base::diagnostic::Diagnostic;
use crate::base::source::Location;
use crate::base::term::{Symbol, Term};
use crate::reason::refute::{Refutation, TestCoverage};
use crate::translate::signature::Signature;
use crate::translate::theory::{SortVariables, Theorem};

/// The verdict on a theorem. It prints as `proved`, `refuted` or `unknown`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Outcome {
    /// The kernel has replayed a proof.
    Proved,
    /// The evaluator has run a counterexample.
    Refuted,
    /// Neither was found.
    Unknown,
}

/// The result of [`Prover::run`](crate::Prover::run). It prints with a paragraph for each theorem.
#[derive(Clone, Debug)]
pub struct ProofReport {
    pub(super) theorems: Vec<TheoremReport>,
    pub(super) diagnostics: Vec<Diagnostic>,
    /// The proofs that the kernel has accepted.
    pub(super) proofs: Vec<Arc<Value>>,
    pub(super) proofs_to_keep: Vec<Arc<Value>>,
    pub(super) goal: Option<String>,
    pub(super) sort_variables: SortVariables,
    pub(super) is_explained: bool,
}

/// What has become of one theorem. It prints as a paragraph, and with `{:#}` that has the proof too.
#[derive(Clone, Debug)]
pub struct TheoremReport {
    pub(super) name: Symbol,
    pub(super) statement: String,
    pub(super) location: Option<Location>,
    pub(super) finding: Finding,
    pub(super) statistics: ProofStatistics,
}

/// What has been found out about one theorem, and what that took.
pub(super) struct Decision {
    pub(super) finding: Finding,
    pub(super) statistics: ProofStatistics,
}

#[derive(Clone, Debug)]
pub(super) enum Finding {
    Proved {
        explanation: String,
        assumes: Vec<String>,
        proof: Arc<Value>,
    },
    Refuted(Counterexample),
    Unknown {
        cause: Box<Unknown>,
        reason: String,
        subgoal: Option<String>,
        coverage: Option<TestCoverage>,
    },
}

impl Finding {
    /// The same finding. If it is unknown, it also says how well the theorem was tested.
    pub(super) fn with_coverage(mut self, tests: Option<TestCoverage>) -> Finding {
        if let Finding::Unknown { coverage, .. } = &mut self {
            *coverage = tests;
        }
        self
    }

    /// Whether the search has failed at a theorem that seems true.
    pub(super) fn is_gap(&self) -> bool {
        let Finding::Unknown { cause, .. } = self else { return false };
        matches!(
            cause.reason(),
            UnknownReason::OutOfWork | UnknownReason::Stuck | UnknownReason::FalseHave
        )
    }
}

/// A finding that took no search.
impl From<Finding> for Decision {
    fn from(finding: Finding) -> Decision {
        Decision { finding, statistics: ProofStatistics::default() }
    }
}

impl From<Unknown> for Finding {
    fn from(cause: Unknown) -> Finding {
        let subgoal = cause.subgoal().map(Theorem::laid_out);
        Finding::Unknown {
            reason: cause.to_string(),
            subgoal,
            cause: Box::new(cause),
            coverage: None,
        }
    }
}

/// Values for which the hypotheses of a theorem hold, and its conclusion does not.
#[derive(Clone, Debug)]
pub struct Counterexample {
    values: Vec<(Symbol, Term)>,
    sides: Vec<[Term; 2]>,
    notes: Vec<String>,
}

impl ProofReport {
    /// In the order of the source.
    pub fn theorems(&self) -> &[TheoremReport] {
        &self.theorems
    }

    /// An error for each `:nonexec` lemma that is false, and warnings of functions that seem to lack their rules.
    pub fn diagnostics(&self) -> &[Diagnostic] {
        &self.diagnostics
    }

    /// Whether each theorem is proved, and there is no error.
    pub fn is_success(&self) -> bool {
        self.theorems.iter().all(|theorem| theorem.outcome() == Outcome::Proved)
            && !self.diagnostics.iter().any(Diagnostic::is_error)
    }

    /// Whether it prints the proofs too. By default it does not.
    #[must_use]
    pub fn explained(self, is_explained: bool) -> ProofReport {
        ProofReport { is_explained, ..self }
    }

    /// The steps of all the proofs, for [`Theory::verify`](crate::Theory::verify).
    pub fn certificate(&self) -> String {
        certificate::whole(&self.proofs, self.goal.as_deref(), self.sort_variables)
    }

    /// A certificate for a later run to [reuse](crate::Prover::reusing). It has this run's proofs of the files' theorems,
    /// and the proofs that it was given of those that it has not proved.
    pub fn proofs_to_keep(&self) -> String {
        certificate::whole(&self.proofs_to_keep, None, self.sort_variables)
    }

    /// As `prove --format json` prints it.
    pub fn to_json(&self) -> String {
        let mut theorems = Vec::new();
        for theorem in &self.theorems {
            let mut json = theorem.to_json();
            if self.is_explained
                && let Some(explanation) = theorem.explanation()
            {
                json["proof"] = explanation.into();
            }
            theorems.push(json);
        }
        format!("{:#}\n", json!({ "version": 1, "theorems": theorems }))
    }
}

impl TheoremReport {
    /// The theorem's name; `goal` for one from [`Prover::goal`](crate::Prover::goal).
    pub fn name(&self) -> Symbol {
        self.name
    }

    /// What the verdict is about, as a `theorem` form on one line.
    pub fn statement(&self) -> &str {
        &self.statement
    }

    /// Where its name is written.
    pub fn location(&self) -> Option<&Location> {
        self.location.as_ref()
    }

    /// Whether it is proved, refuted or neither.
    pub fn outcome(&self) -> Outcome {
        match self.finding {
            Finding::Proved { .. } => Outcome::Proved,
            Finding::Refuted(_) => Outcome::Refuted,
            Finding::Unknown { .. } => Outcome::Unknown,
        }
    }

    /// If it is proved: the lemmas, the inductions and the cases, for a person to read.
    pub fn explanation(&self) -> Option<&str> {
        if let Finding::Proved { explanation, .. } = &self.finding {
            Some(explanation)
        } else {
            None
        }
    }

    /// If it is proved: a certificate with only its own proof, for a later run to [reuse](crate::Prover::reusing).
    pub fn proof_to_keep(&self) -> Option<String> {
        let Finding::Proved { proof, .. } = &self.finding else { return None };
        Some(certificate::whole(std::slice::from_ref(proof), None, SortVariables::Distinct))
    }

    /// The `:nonexec` lemmas that its proof rests on, as rules.
    pub fn assumptions(&self) -> &[String] {
        if let Finding::Proved { assumes, .. } = &self.finding { assumes } else { &[] }
    }

    /// If it is refuted.
    pub fn counterexample(&self) -> Option<&Counterexample> {
        if let Finding::Refuted(counterexample) = &self.finding {
            Some(counterexample)
        } else {
            None
        }
    }

    /// If it is unknown: what stood in the way.
    pub fn reason(&self) -> Option<&str> {
        if let Finding::Unknown { reason, .. } = &self.finding { Some(reason) } else { None }
    }

    /// If a search was stuck: at what, as a `theorem` form.
    pub fn subgoal(&self) -> Option<&str> {
        if let Finding::Unknown { subgoal, .. } = &self.finding { subgoal.as_deref() } else { None }
    }

    /// If it is unknown: the [`reason`](Self::reason) as a value.
    pub fn unknown_reason(&self) -> Option<UnknownReason> {
        if let Finding::Unknown { cause, .. } = &self.finding { Some(cause.reason()) } else { None }
    }

    /// If it is unknown only because earlier theorems are: their names.
    pub fn follows_from(&self) -> &[Symbol] {
        match &self.finding {
            Finding::Unknown { cause, .. } => cause.gaps(),
            _ => &[],
        }
    }

    /// If it is unknown: where its `:proof` has failed, why steps did not apply, and which lemmas nearly did.
    pub fn notes(&self) -> &[ProofNote] {
        if let Finding::Unknown { cause, .. } = &self.finding { cause.notes() } else { &[] }
    }

    /// If a search was stuck: the [`subgoal`](Self::subgoal) as a value.
    pub fn subgoal_theorem(&self) -> Option<&Theorem> {
        if let Finding::Unknown { cause, .. } = &self.finding { cause.subgoal() } else { None }
    }

    /// If it is unknown, and tests were run on its variables: how well those have covered it.
    pub fn coverage(&self) -> Option<&TestCoverage> {
        if let Finding::Unknown { coverage, .. } = &self.finding { coverage.as_ref() } else { None }
    }

    /// Where the work on it went. A theorem from a certificate has taken none.
    pub fn statistics(&self) -> &ProofStatistics {
        &self.statistics
    }

    fn to_json(&self) -> Value {
        let mut json = json!({
            "name": self.name.as_str(),
            "verdict": self.outcome().to_string(),
            "statement": self.statement,
        });
        if let Some(Counterexample { values, sides, notes }) = self.counterexample() {
            let side = |[term, value]: &[Term; 2]| json!({ "term": term.to_string(), "value": value.to_string() });
            json["counterexample"] =
                values.iter().map(|(name, value)| (name.as_str(), value.to_string())).collect();
            json["sides"] = sides.iter().map(side).collect();
            json["notes"] = notes.clone().into();
        }
        json["assumes"] = self.assumptions().into();
        if let Some(reason) = self.reason() {
            json["reason"] = reason.into();
        }
        if let Some(subgoal) = self.subgoal() {
            json["subgoal"] = subgoal.into();
        }
        if !self.notes().is_empty() {
            json["notes"] = self.notes().iter().map(ProofNote::to_string).collect();
        }
        if let Some(coverage) = self.coverage() {
            json["tested"] = coverage.to_json();
        }
        if !self.follows_from().is_empty() {
            json["follows-from"] = self.follows_from().iter().map(|name| name.as_str()).collect();
        }
        json
    }
}

impl Counterexample {
    pub(super) fn new(refutation: Refutation, signature: &Signature) -> Counterexample {
        let Refutation { values, sides, arguments, new_constants } = refutation;
        let mut notes =
            Vec::from_iter(arguments.iter().map(|[term, value]| format!("{term} is {value}")));
        for (constant, sort) in new_constants {
            let sort = signature.sort(sort);
            let which = if sort.is_inferred {
                "a sort that no `sort` form lists the constructors of".to_owned()
            } else {
                format!("the open sort {}", sort.name)
            };
            notes.push(format!("{constant} is a further constant of {which}"));
        }
        Counterexample { values, sides, notes }
    }

    /// Each variable with its value. That may have a new constant of an open sort.
    pub fn values(&self) -> impl Iterator<Item = (Symbol, &Term)> {
        self.values.iter().map(|(name, value)| (*name, value))
    }

    /// The sides of the conclusion, each with its normal form for those values.
    pub fn sides(&self) -> impl Iterator<Item = (&Term, &Term)> {
        self.sides.iter().map(|[term, value]| (term, value))
    }
}

impl fmt::Display for Outcome {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Outcome::Proved => "proved",
            Outcome::Refuted => "refuted",
            Outcome::Unknown => "unknown",
        })
    }
}

impl fmt::Display for Counterexample {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for (name, value) in self.values() {
            writeln!(f, "{name} = {value}")?;
        }
        for (term, value) in self.sides() {
            writeln!(f, "{term} is {value}")?;
        }
        for note in &self.notes {
            writeln!(f, "{note}")?;
        }
        Ok(())
    }
}

impl fmt::Display for TheoremReport {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(f, "{}: {}", self.name, self.outcome())?;
        for lemma in self.assumptions() {
            writeln!(f, "  assumes {lemma}")?;
        }
        if let Some(counterexample) = self.counterexample() {
            indented(&counterexample.to_string(), f)?;
        }
        for text in self.reason().into_iter().chain(self.subgoal()) {
            indented(text, f)?;
        }
        for note in self.notes() {
            indented(&note.to_string(), f)?;
        }
        if let Some(coverage) = self.coverage() {
            writeln!(f, "  {coverage}")?;
        }
        if f.alternate()
            && let Some(explanation) = self.explanation()
        {
            indented(explanation, f)?;
        }
        Ok(())
    }
}

impl fmt::Display for ProofReport {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for theorem in &self.theorems {
            if self.is_explained { write!(f, "{theorem:#}") } else { write!(f, "{theorem}") }?;
        }
        Ok(())
    }
}

fn indented(text: &str, f: &mut fmt::Formatter<'_>) -> fmt::Result {
    for line in text.lines() {
        writeln!(f, "  {line}")?;
    }
    Ok(())
}
