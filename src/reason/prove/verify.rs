//! `verify`: replays a certificate, and searches for nothing.

use std::fmt::Display;

use rustc_hash::FxHashSet;
use serde_json::Value;

use super::agenda::{Agenda, Item, Method, Unobserved, Wanted};
use super::certificate::{self, Certificate};
use super::report::{Decision, Finding, ProofReport};
use super::run::Run;
use super::trace::ProofObserver;
use super::unknown::Unknown;
use crate::base::budget::StopSignal;
use crate::base::diagnostic::wording::{brief, listed};
use crate::base::diagnostic::{Code, Diagnostics, Problem};
use crate::base::ordered::OrderedMap;
use crate::base::source::{Source, Span};
use crate::base::term::Symbol;
use crate::reason::kernel::Merging;
use crate::translate::theory::{Slice, SortVariables, Theorem, Theory};
use crate::write::export::declarations::statement;

impl Theory {
    /// Replays a [certificate](ProofReport::certificate), and searches for nothing. A theorem that it
    /// has no proof of is unknown. It fails if a proof is damaged, or rests on something that has changed.
    ///
    /// ```
    /// use macro_rule::Source;
    ///
    /// let text = "(include nat) (macro-rule (twice x) (+ x x)) (theorem even (evenp (twice x)))";
    /// let certificate = Source::new("proofs.json", &macro_rule::expand(text)?.prover().run()?.certificate());
    /// assert!(macro_rule::expand(text)?.theory().verify(certificate.clone())?.is_success());
    /// assert!(macro_rule::expand(&text.replace("x x", "x 0"))?.theory().verify(certificate).is_err());
    /// # Ok::<(), macro_rule::Diagnostics>(())
    /// ```
    pub fn verify(&self, certificate: Source) -> Result<ProofReport, Diagnostics> {
        let file = CertificateFile(&certificate.name);
        let Certificate { goal, sort_variables, proofs } = Certificate::open(&certificate.text)
            .map_err(|damage| file.refused(damage).into_error(self.sources()))?;
        let agenda = Agenda::new(self, goal.map_or(Wanted::All, Wanted::Goal))?;
        let culprits = match sort_variables {
            SortVariables::Distinct => vec![None; agenda.theorems.len()],
            SortVariables::Merged => culprits_of_merging(&agenda)?,
        };
        let names = FxHashSet::from_iter(agenda.stated().map(|theorem| theorem.name.as_str()));
        if let Some(name) = proofs.keys().find(|name| !names.contains(name.as_str())) {
            let why =
                format!("it proves `{}`, which is no theorem of the specification", brief(name));
            return Err(file.refused(why).into_error(self.sources()));
        }
        let mut replaying = Replaying { file, proofs, culprits, whole: None };
        let mut report = agenda.decide_each(
            sort_variables,
            &StopSignal::new(),
            &mut replaying,
            &mut Unobserved,
        )?;
        let warning = file.warning_of_own_goal(&agenda);
        report.proofs_to_keep.clone_from(&report.proofs);
        report.diagnostics.extend(warning.map(|warning| warning.located(&agenda.sources)));
        Ok(report)
    }
}

/// For each theorem, what keeps a proof with merged sort variables from showing it.
fn culprits_of_merging(agenda: &Agenda) -> Result<Vec<Option<Symbol>>, Diagnostics> {
    let claims = agenda.claims(SortVariables::Distinct)?;
    let merging = Merging::new(&claims);
    Ok(claims.instances.iter().map(|instances| merging.culprit(&instances[0])).collect())
}

/// Decides theorems by the proofs of a certificate.
struct Replaying<'n> {
    file: CertificateFile<'n>,
    /// The proofs, by the names of their theorems.
    proofs: OrderedMap<String, Value>,
    /// For each theorem, a function that keeps a proof with merged sort variables from showing it.
    culprits: Vec<Option<Symbol>>,
    /// The slice that leaves nothing out, once a proof has needed it.
    whole: Option<Slice>,
}

impl Method for Replaying<'_> {
    fn decide(
        &mut self,
        &Item { theorem: number, ref citable, .. }: &Item,
        run: &mut Run<'_>,
        _: &mut dyn ProofObserver,
    ) -> Result<Decision, Problem> {
        let theorem = &run.theorems[number];
        let Some(proof) = self.proofs.get(theorem.name.as_str()) else {
            return Ok(Finding::from(Unknown::NotInCertificate).into());
        };
        if let Some(function) = self.culprits[number].map(brief) {
            let why = format!(
                "it takes all sort variables for one, and `{function}` may tell them apart"
            );
            return Err(self.file.refused_proof(theorem, why));
        }
        let slice = run.slice_for_proof(number, citable)?;
        if let Ok(finding) = run.with_session(number, &slice, |session| session.replay(proof))? {
            return Ok(finding.into());
        }
        // A proof need not say what it cites, and may use symbols that are no longer in the slice.
        let whole = match &mut self.whole {
            Some(whole) => whole,
            empty => empty.insert(run.slicer.whole()?),
        };
        let replayed = run.with_session(number, whole, |session| session.replay(proof))?;
        replayed.map(Decision::from).map_err(|why| self.file.refused_proof(theorem, why))
    }

    fn cited_for(&mut self, theorem: &Theorem) -> Vec<String> {
        self.proofs.get(theorem.name.as_str()).into_iter().flat_map(certificate::cited_by).collect()
    }

    fn insists_on(&self, theorem: &Theorem) -> bool {
        self.proofs.contains_key(theorem.name.as_str())
    }
}

/// The name of a certificate, for messages.
#[derive(Clone, Copy)]
struct CertificateFile<'n>(&'n str);

impl CertificateFile<'_> {
    fn refused(&self, why: impl Display) -> Problem {
        self.refusal(Span::NOWHERE, "the certificate", why)
    }

    fn refused_proof(&self, theorem: &Theorem, why: impl Display) -> Problem {
        self.refusal(theorem.place, &format!("the proof of `{}` in", brief(theorem.name)), why)
    }

    fn refusal(&self, place: Span, what: &str, why: impl Display) -> Problem {
        let message = format!("{what} `{}` is refused: {why}", brief(self.0));
        Problem::new(Code::Certificate, place, message).help("`prove` makes a new certificate")
    }

    /// Whoever runs `verify` expects to hear of the files' theorems, and not of what the certificate chose.
    fn warning_of_own_goal(&self, agenda: &Agenda) -> Option<Problem> {
        let goal = agenda.goal()?;
        let mut message =
            format!("`{}` has its own goal, `{}`", brief(self.0), statement(goal, &agenda.theory));
        let left_out = Vec::from_iter(agenda.theory.theorems().map(|theorem| theorem.name));
        if !left_out.is_empty() {
            message += &format!("; this run says nothing of {}", listed(&left_out));
        }
        let help = "for a certificate of the theorems in the files, run `prove` with no goal";
        Some(Problem::new(Code::CertificateGoal, Span::NOWHERE, message).help(help))
    }
}
