//! The commands `prove` and `verify`.

use macro_rule::ProofReport;

use crate::arguments::{Prove, ReportFormat, Verdicts, Verify};
use crate::failure::{Complaint, Failure};
use crate::input;
use crate::output::Destination;
use crate::proof_watcher::ProofWatcher;
use crate::session::Session;

pub(crate) fn prove(options: &Prove, session: &Session) -> Result<(), Failure> {
    let (theory, destination) = session.define(&options.inputs.files)?;
    if options.certificate.is_some() && options.certificate == session.options.output {
        return Err(Failure::usage("`--certificate` and `--output` name the same file"));
    }
    let store = match &options.certificate {
        Some(path) => Some(Destination::new(Some(path), theory.files())?),
        None => None,
    };
    let mut prover = theory.prover().effort(options.effort);
    if let Some(goal) = &options.goal {
        prover = prover.goal(goal);
    }
    let mut watcher = ProofWatcher::new(options);
    let report = prover.run_with(&mut watcher);
    watcher.clear_progress();
    let report = session.reporter.unwrap(report)?;
    if let Some(store) = store {
        store.write(|out| write!(out, "{}", report.certificate()))?;
    }
    conclude(report, &options.verdicts, &destination, session)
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
    conclude(report, &options.verdicts, &destination, session)
}

fn conclude(
    report: ProofReport,
    options: &Verdicts,
    destination: &Destination<'_>,
    session: &Session,
) -> Result<(), Failure> {
    let findings = session.reporter.report(report.diagnostics());
    let report = report.explained(options.explain);
    if report.theorems().is_empty() && findings.is_ok() {
        let help = "state one in the file, as in `(theorem NAME (= (+ x 0) x))`, or give `--goal CONDITION`";
        return Err(Failure::Usage(
            Complaint::new("the specification has no theorem").help(Some(help.into())),
        ));
    }
    let written = destination.write(|out| match options.format {
        ReportFormat::Text => write!(out, "{report}"),
        ReportFormat::Json => write!(out, "{}", report.to_json()),
    });
    // A closed pipe must not hide a theorem that is not proved.
    match written {
        Ok(()) | Err(Failure::ClosedPipe) if !report.is_success() => Err(Failure::Input),
        written => findings.and(written),
    }
}
