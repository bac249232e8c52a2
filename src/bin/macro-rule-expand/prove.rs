//! The commands `prove` and `verify`.

use std::io::{self, IsTerminal, Write};
use std::time::Instant;

use macro_rule::{ProofReport, Prover};

use crate::arguments::{Prove, ReportFormat, Verdicts, Verify};
use crate::failure::{Complaint, Failure};
use crate::input;
use crate::output::Destination;
use crate::session::Session;
use crate::watcher::{CLEAR_LINE, FIRST_REPORT};

pub(crate) fn prove(options: &Prove, session: &Session) -> Result<(), Failure> {
    let (theory, destination) = session.define(&options.inputs.files)?;
    if options.certificate.is_some() && options.certificate == session.options.output {
        return Err(Failure::usage("`--certificate` and `--output` name the same file"));
    }
    let store = options
        .certificate
        .as_deref()
        .map(|path| Destination::new(Some(path), theory.files()))
        .transpose()?;
    let prover = theory.prover().effort(options.effort);
    let prover = options.goal.iter().fold(prover, |prover, goal| prover.goal(goal));
    let report = session.reporter.unwrap(with_progress(&prover))?;
    store.map_or(Ok(()), |store| store.write(|out| write!(out, "{}", report.certificate())))?;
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
    conclude(
        session.reporter.unwrap(theory.verify(certificate))?,
        &options.verdicts,
        &destination,
        session,
    )
}

fn with_progress(prover: &Prover<'_>) -> Result<ProofReport, macro_rule::Diagnostics> {
    let (start, is_watched, mut is_shown) = (Instant::now(), io::stderr().is_terminal(), false);
    let report = prover.observe(|theorem, done| {
        if is_watched && start.elapsed() >= FIRST_REPORT {
            is_shown |= write!(
                io::stderr(),
                "{CLEAR_LINE}{theorem:.50}: {:.0}% of its effort",
                100.0 * done
            )
            .is_ok();
        }
    });
    if is_shown {
        let _ = write!(io::stderr(), "{CLEAR_LINE}");
    }
    report
}

fn conclude(
    report: ProofReport,
    options: &Verdicts,
    destination: &Destination<'_>,
    session: &Session,
) -> Result<(), Failure> {
    let (findings, report) =
        (session.reporter.report(report.diagnostics()), report.explained(options.explain));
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
