//! What has become of each theorem.

use std::fmt;

use serde_json::{Value, json};

use super::certificate;
use crate::base::diagnostic::Diagnostic;
use crate::base::source::Location;
use crate::base::term::{Symbol, Term};
use crate::translate::theory::SortVariables;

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
    pub(super) proofs: Vec<Value>,
    pub(super) goal: Option<String>,
    pub(super) sort_variables: SortVariables,
    pub(super) is_explained: bool,
}

/// What has become of one theorem.
#[derive(Clone, Debug)]
pub struct TheoremReport {
    pub(super) name: Symbol,
    pub(super) statement: String,
    pub(super) location: Option<Location>,
    pub(super) finding: Finding,
}

#[derive(Clone, Debug)]
pub(super) enum Finding {
    Proved { explanation: String, assumes: Vec<String> },
    Refuted(Counterexample),
    Unknown { reason: String, subgoal: Option<String> },
}

/// Values for which the hypotheses of a theorem hold, and its conclusion does not.
#[derive(Clone, Debug)]
pub struct Counterexample {
    pub(super) values: Vec<(Symbol, Term)>,
    pub(super) sides: Vec<[Term; 2]>,
    pub(super) notes: Vec<String>,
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

    /// As `prove --format json` prints it.
    pub fn to_json(&self) -> String {
        let theorems =
            Vec::from_iter(self.theorems.iter().map(|theorem| theorem.to_json(self.is_explained)));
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

    fn to_json(&self, is_explained: bool) -> Value {
        let mut json = json!({
            "name": self.name.as_str(),
            "verdict": self.outcome().to_string(),
            "statement": self.statement,
        });
        if let Some(Counterexample { values, sides, notes }) = self.counterexample() {
            json["counterexample"] =
                values.iter().map(|(name, value)| (name.as_str(), value.to_string())).collect();
            json["sides"] = sides
                .iter()
                .map(
                    |[term, value]| json!({ "term": term.to_string(), "value": value.to_string() }),
                )
                .collect();
            json["notes"] = notes.clone().into();
        }
        json["assumes"] = self.assumptions().into();
        let texts = [
            ("reason", self.reason()),
            ("subgoal", self.subgoal()),
            ("proof", self.explanation().filter(|_| is_explained)),
        ];
        texts
            .into_iter()
            .filter_map(|(key, text)| Some((key, text?)))
            .for_each(|(key, text)| json[key] = text.into());
        json
    }
}

impl Counterexample {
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
        self.values().try_for_each(|(name, value)| writeln!(f, "{name} = {value}"))?;
        self.sides().try_for_each(|(term, value)| writeln!(f, "{term} is {value}"))?;
        self.notes.iter().try_for_each(|note| writeln!(f, "{note}"))
    }
}

impl fmt::Display for TheoremReport {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(f, "{}: {}", self.name, self.outcome())?;
        self.assumptions().iter().try_for_each(|lemma| writeln!(f, "  assumes {lemma}"))?;
        let counterexample = self.counterexample().map(ToString::to_string);
        [counterexample.as_deref(), self.reason(), self.subgoal()]
            .into_iter()
            .flatten()
            .try_for_each(|text| indented(text, f))
    }
}

impl fmt::Display for ProofReport {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.theorems.iter().try_for_each(|theorem| {
            theorem.fmt(f)?;
            indented(theorem.explanation().filter(|_| self.is_explained).unwrap_or_default(), f)
        })
    }
}

fn indented(text: &str, f: &mut fmt::Formatter<'_>) -> fmt::Result {
    text.lines().try_for_each(|line| writeln!(f, "  {line}"))
}
