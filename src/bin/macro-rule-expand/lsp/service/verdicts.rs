//! After a save: the values of the `eval` forms, what `check` finds, and the verdicts on the
//! theorems.

use std::io;

use lsp_types::{DiagnosticSeverity, Uri};
use macro_rule::{
    Analysis, Diagnostic, Location, Outcome, Prover, Source, TheoremReport, Theory, WordKind,
};

use super::diagnostics::{findings, remark};
use super::places::Places;
use super::shorten::shortened;
use super::workspace::{Workspace, words_in};
use crate::lsp::requests::{Finding, Progress};

const MOST_STEPS: u64 = 100_000_000;
const MOST_BYTES: u64 = 512 << 20;

type Sink<'s> = dyn FnMut(Progress) -> io::Result<()> + 's;

struct Verifier<'v> {
    uri: &'v Uri,
    workspace: &'v Workspace<'v>,
    analysis: &'v Analysis,
    theory: &'v Theory,
    places: Places<'v>,
    send: &'v mut Sink<'v>,
}

/// Sends the verdicts on a file as they come, the quick ones first. A file with an error gets none.
/// `proofs` are the certificates from earlier saves.
pub(super) fn verify(
    uri: &Uri,
    proofs: &[String],
    workspace: &Workspace<'_>,
    send: &mut Sink<'_>,
) -> io::Result<()> {
    let Ok(analysis) = workspace.analysis(uri) else { return Ok(()) };
    let Some(theory) = analysis.theory() else { return Ok(()) };
    let mut verifier = Verifier {
        uri,
        workspace,
        analysis: &analysis,
        theory,
        places: Places::new(workspace),
        send: &mut |progress| send(progress),
    };
    verifier.check()?;
    verifier.evaluate()?;
    verifier.prove(proofs)
}

impl Verifier<'_> {
    /// Sends the findings of `check`, and a remark at each function that has an unknown verdict.
    fn check(&mut self) -> io::Result<()> {
        let report = match self.theory.check() {
            Ok(report) => report,
            Err(errors) => return self.report(&errors),
        };
        self.report(report.diagnostics())?;
        for function in report.functions() {
            let verdicts = [
                ("complete", function.complete()),
                ("consistent", function.consistent()),
                ("terminating", function.terminating()),
            ];
            let doubts = verdicts.iter().filter_map(|(property, verdict)| {
                Some(format!(
                    "unknown whether `{}` is {property}: {}",
                    function.name(),
                    verdict.reason()?
                ))
            });
            let doubts = Vec::from_iter(doubts);
            let mut definitions = words_in(self.analysis, self.uri)
                .filter(|word| word.is_definition() && word.kind() == WordKind::Function);
            if !doubts.is_empty()
                && let Some(word) = definitions.find(|word| word.name() == function.name())
            {
                self.remark(
                    word.location(),
                    DiagnosticSeverity::INFORMATION,
                    "unknown",
                    doubts.join("\n"),
                )?;
            }
        }
        Ok(())
    }

    /// Sends the value of each `eval` form in the file itself.
    fn evaluate(&mut self) -> io::Result<()> {
        let own = Vec::from_iter(
            self.analysis.evals().filter(|(_, place)| place.file() == self.uri.as_str()),
        );
        if own.is_empty() {
            return Ok(());
        }
        let evaluator = match self.theory.evaluator() {
            Ok(evaluator) => evaluator.max_steps(MOST_STEPS).max_memory(MOST_BYTES),
            Err(errors) => return self.report(&errors),
        };
        for (term, place) in &own {
            match evaluator.evaluate(term) {
                Ok(evaluation) => {
                    self.report(evaluation.warnings())?;
                    let message = format!("=> {}", shortened(evaluation.normal_form()));
                    self.remark(place, DiagnosticSeverity::INFORMATION, "value", message)?;
                }
                Err(errors) => {
                    // The rest of the message names a setting, which the editor cannot raise.
                    let cause = errors[0].message().split(';').next().unwrap_or_default();
                    let code = errors[0].code().as_str();
                    self.remark(place, DiagnosticSeverity::WARNING, code, cause.to_owned())?;
                }
            }
        }
        Ok(())
    }

    /// Sends the verdict on each theorem as soon as it is reached.
    fn prove(&mut self, proofs: &[String]) -> io::Result<()> {
        let certificates = proofs.iter().map(|text| Source::new("<proofs>", text));
        let prover = certificates.fold(self.theory.prover(), Prover::reusing);
        let mut sent = Ok(());
        let report = prover.report_each(|theorem| {
            if sent.is_ok() {
                sent = self.verdict(theorem);
            }
        });
        sent?;
        match report {
            Ok(report) => self.report(report.diagnostics()),
            Err(errors) => self.report(&errors),
        }
    }

    /// The proof goes first, since the next edit may end this process at any time.
    fn verdict(&mut self, theorem: &TheoremReport) -> io::Result<()> {
        if let Some(certificate) = theorem.proof_to_keep() {
            (self.send)(Progress::Proof { theorem: theorem.name().to_string(), certificate })?;
        }
        let Some(place) = theorem.location() else { return Ok(()) };
        let severity = match theorem.outcome() {
            Outcome::Proved => DiagnosticSeverity::INFORMATION,
            Outcome::Refuted => DiagnosticSeverity::ERROR,
            _ => DiagnosticSeverity::WARNING,
        };
        for note in theorem.notes() {
            if let Some(step) = note.location() {
                self.remark(
                    step,
                    severity,
                    &theorem.outcome().to_string(),
                    note.message().to_owned(),
                )?;
            }
        }
        let message = shortened(theorem).trim_end().to_owned();
        self.remark(place, severity, &theorem.outcome().to_string(), message)
    }

    fn report(&mut self, diagnostics: &[Diagnostic]) -> io::Result<()> {
        (self.send)(Progress::Findings(findings(diagnostics, self.uri, self.workspace)))
    }

    fn remark(
        &mut self,
        place: &Location,
        severity: DiagnosticSeverity,
        code: &str,
        message: String,
    ) -> io::Result<()> {
        let Some(place) = self.places.location(place) else { return Ok(()) };
        (self.send)(Progress::Findings(vec![Finding {
            uri: place.uri,
            diagnostic: remark(place.range, severity, code, message),
        }]))
    }
}
