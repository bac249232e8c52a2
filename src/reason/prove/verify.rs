//! `verify`: replays a certificate, and searches for nothing.

use std::fmt::Display;

use serde_json::Value;

use super::agenda::Agenda;
use super::certificate::{Certificate, ProofReader};
use super::environment::Environment;
use super::report::{Finding, ProofReport};
use crate::base::diagnostic::wording::{brief, listed};
use crate::base::diagnostic::{Code, Diagnostics, Problem};
use crate::base::source::{Source, Span};
use crate::base::term::Symbol;
use crate::reason::kernel::merged_sorts::Merging;
use crate::translate::theory::{SortVariables, Theorem, Theory};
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
        let Certificate { goal, sort_variables, mut proofs } = Certificate::open(&certificate.text)
            .map_err(|damage| file.refused(damage).into_error(self.sources()))?;
        let agenda = Agenda::new(self, goal.as_deref())?;
        let culprits = match sort_variables {
            SortVariables::Distinct => vec![None; agenda.theorems.len()],
            SortVariables::Merged => culprits_of_merging(&agenda)?,
        };
        let mut report =
            agenda.decide_each(sort_variables, &mut |_| {}, &mut |environment, _, number| {
                let theorem = &agenda.theorems[number];
                let Some(proof) = proofs.shift_remove(theorem.name.as_str()) else {
                    let reason = "the certificate has no proof of it".to_owned();
                    return Ok(Finding::Unknown { reason, subgoal: None });
                };
                if let Some(function) = culprits[number] {
                    let function = brief(function);
                    let why = format!(
                        "it takes all sort variables for one, and `{function}` may tell them apart"
                    );
                    return Err(file.refused_proof(theorem, why));
                }
                file.replay(&proof, environment, number)
            })?;
        if let Some(name) = proofs.keys().next() {
            let why =
                format!("it proves `{}`, which is no theorem of the specification", brief(name));
            return Err(file.refused(why).into_error(self.sources()));
        }
        let warning = file.warning_of_own_goal(&agenda);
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

/// The name of a certificate, for messages.
struct CertificateFile<'n>(&'n str);

impl CertificateFile<'_> {
    fn replay(
        &self,
        proof: &Value,
        environment: &mut Environment<'_>,
        number: usize,
    ) -> Result<Finding, Problem> {
        let theorem = &environment.claim(number).theorem;
        environment.statement(number).map_err(|obstacle| self.refused_proof(theorem, obstacle))?;
        let mut terms = environment.context.vocabulary.terms.clone();
        let groups = ProofReader::new(environment.dictionary(), &mut terms)
            .groups(proof, &environment.premises)
            .map_err(|damage| self.refused_proof(theorem, damage))?;
        environment
            .accept(number, groups, &mut terms)
            .map_err(|flaw| self.refused_proof(theorem, flaw))
    }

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
        let left_out = Vec::from_iter(agenda.own_theorems().map(|theorem| theorem.name));
        if !left_out.is_empty() {
            message += &format!("; this run says nothing of {}", listed(&left_out));
        }
        let help = "for a certificate of the theorems in the files, run `prove` with no goal";
        Some(Problem::new(Code::CertificateGoal, Span::NOWHERE, message).help(help))
    }
}
