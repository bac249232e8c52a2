//! The commands `prove` and `verify`.

use macro_rule::{ProofReport, Prover, StopSignal, Theory};

use crate::arguments::{Prove, ReportFormat, Verdicts, Verify};
use crate::failure::{Complaint, Failure};
use crate::input;
use crate::interruption::Interruption;
use crate::output::Destination;
use crate::proof_file::ProofFile;
use crate::proof_watcher::ProofWatcher;
use crate::session::Session;

pub(crate) fn prove(options: &Prove, session: &Session) -> Result<(), Failure> {
    let (theory, destination) = session.define(&options.inputs.files)?;
    refuse_shared_outputs(options, session)?;
    let store = match &options.certificate {
        Some(path) => Some(Destination::new(Some(path), theory.files())?),
        None => None,
    };
    let proofs = options.proofs.as_deref().map(|path| ProofFile::open(path, theory)).transpose()?;
    let stop = StopSignal::new();
    let interruption = proofs.as_ref().and_then(|_| Interruption::raising(&stop).ok());

    let mut watcher = ProofWatcher::new(options, &destination);
    let report = prover(theory, options, proofs.as_ref()).until(&stop).run_with(&mut watcher);
    watcher.clear_progress();
    let report = session.reporter.unwrap(report)?;
    // A specification with no theorem was named by mistake, and must not empty the file.
    if let Some(proofs) = proofs.filter(|_| !report.theorems().is_empty()) {
        proofs.save(&report)?;
    }
    if let Some(interruption) = interruption {
        interruption.take_effect();
    }
    if let Some(store) = store {
        store.write(|out| write!(out, "{}", report.certificate()))?;
    }
    let report = report.explained(options.verdicts.explain);
    conclude(&report, session, || {
        watcher.streamed.unwrap_or_else(|| print(&report, &options.verdicts, &destination))
    })
}

fn refuse_shared_outputs(options: &Prove, session: &Session) -> Result<(), Failure> {
    let outputs = [
        ("--proofs", &options.proofs),
        ("--certificate", &options.certificate),
        ("--output", &session.options.output),
    ];
    for (place, (flag, path)) in outputs.iter().enumerate() {
        for (other_flag, other_path) in &outputs[place + 1..] {
            if let (Some(path), Some(other)) = (path, other_path)
                && (path == other
                    || (path.is_file() && same_file::is_same_file(path, other).unwrap_or(false)))
            {
                return Err(Failure::usage(format!(
                    "`{flag}` and `{other_flag}` name the same file"
                )));
            }
        }
    }
    Ok(())
}

fn prover<'t>(theory: &'t Theory, options: &Prove, proofs: Option<&ProofFile<'_>>) -> Prover<'t> {
    let mut prover = theory.prover().effort(options.effort);
    if let Some(goal) = &options.goal {
        prover = prover.goal(goal);
    }
    if let Some(name) = options.theorem {
        prover = prover.theorem(name);
    }
    if let Some(certificate) = proofs.and_then(ProofFile::certificate) {
        prover = prover.reusing(certificate);
    }
    prover
}

pub(crate) fn verify(options: &Verify, session: &Session) -> Result<(), Failure> {
    let Some((certificate, files @ [_, ..])) = options.files.split_last() else {
        return Err(Failure::usage(
            "`verify` needs the files of a specification, and then a certificate",
        ));
    };
    if certificate.extension().is_some_and(|ending| ending == "mr") {
        return Err(Failure::usage("the certificate goes last: `verify FILE... CERTIFICATE`"));
    }
    Destination::new(session.options.output.as_deref(), [certificate.as_path()])?;
    let (theory, destination) = session.define(files)?;
    let certificate = input::read(std::slice::from_ref(certificate))?.remove(0);
    let report = session.reporter.unwrap(theory.verify(certificate))?;
    let report = report.explained(options.verdicts.explain);
    conclude(&report, session, || print(&report, &options.verdicts, &destination))
}

fn print(
    report: &ProofReport,
    options: &Verdicts,
    destination: &Destination<'_>,
) -> Result<(), Failure> {
    destination.write(|out| match options.format {
        ReportFormat::Text => write!(out, "{report}"),
        ReportFormat::Json => write!(out, "{}", report.to_json()),
    })
}

/// Shows the diagnostics, has `finish_output` see to the verdicts, and decides the exit status.
fn conclude(
    report: &ProofReport,
    session: &Session,
    finish_output: impl FnOnce() -> Result<(), Failure>,
) -> Result<(), Failure> {
    let findings = session.reporter.report(report.diagnostics());
    if report.theorems().is_empty() && findings.is_ok() {
        let help = "state one in the file, as in `(theorem NAME (= (+ x 0) x))`, or give `--goal CONDITION`";
        return Err(Failure::Usage(
            Complaint::new("the specification has no theorem").help(Some(help.into())),
        ));
    }
    // A closed pipe must not hide a theorem that is not proved.
    match finish_output() {
        Ok(()) | Err(Failure::ClosedPipe) if !report.is_success() => Err(Failure::Input),
        written => findings.and(written),
    }
}
