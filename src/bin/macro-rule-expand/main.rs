//! The program `macro-rule-expand`: arguments, input and output around the library.

mod arguments;
mod draft;
mod eval;
mod failure;
mod format;
mod input;
mod interruption;
mod lsp;
mod output;
mod proof_file;
mod proof_watcher;
mod prove;
mod reporter;
mod session;
mod watcher;

use std::io::{self, IsTerminal};
use std::process::ExitCode;

use clap::{CommandFactory, Parser};
use macro_rule::{Format, Owise, Selection, Symbol};

use arguments::{Arguments, Check, Command, Expand, Induction, Inputs, ReportFormat, SchemeFormat};
use failure::Failure;
use output::Destination;
use session::Session;

/// Terms are many small allocations, which this allocator serves in a fraction of the time that the
/// system's takes.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn main() -> ExitCode {
    let Arguments { command, expand: expansion, common } = match Arguments::try_parse() {
        Ok(arguments) => arguments,
        Err(error) => return reporter::reject_arguments(&error),
    };
    let session = Session::new(common);
    let outcome = match command {
        None if expansion.inputs.files.is_empty() && io::stdin().is_terminal() => help(),
        None => expand(&expansion, &session),
        Some(_) if expansion.is_given() => {
            Err(Failure::usage("the command must come before its files and its own options"))
        }
        Some(Command::Eval(options)) => eval::run(&options, &session),
        Some(Command::Check(options)) => check(&options, &session),
        Some(Command::Prove(options)) => prove::prove(&options, &session),
        Some(Command::Verify(options)) => prove::verify(&options, &session),
        Some(Command::Induction(options)) => induction(&options, &session),
        Some(Command::Fold(inputs)) => fold(&inputs, &session),
        Some(Command::Fmt(options)) => format::run(&options, &session),
        Some(Command::Lsp(options)) => lsp::run(&options, &session.options),
        Some(Command::Completions { shell }) => completions(shell, &session),
    };
    session.reporter.conclude(outcome)
}

/// Prints the rules, which is what the program does with no command.
fn expand(options: &Expand, session: &Session) -> Result<(), Failure> {
    let format = options.format.map_or(Format::Text, Format::from);
    let owise = options.owise.map_or(Owise::Cases, Owise::from);
    if owise != Owise::Cases && format != Format::Maude {
        return Err(Failure::usage("`--owise keep` and `--owise enabled` need `--format maude`"));
    }
    let selection = options.rules.map_or(Selection::All, Selection::from);
    let files = &options.inputs.files;
    let (specification, destination) = if options.trace {
        session.trace(files, owise, selection)?
    } else {
        session.translate(files, owise)?
    };
    let selected = specification.select(selection);
    let export = session.reporter.unwrap(selected.export(format))?;
    session.write(export, &destination)
}

/// Prints the verdicts. They are written even if a finding makes the run fail.
fn check(options: &Check, session: &Session) -> Result<(), Failure> {
    let (theory, destination) = session.define(&options.inputs.files)?;
    let report = session.reporter.unwrap(theory.check())?.explained(options.explain);
    let findings = session.reporter.report(report.diagnostics());
    let written = destination.write(|out| match options.format {
        ReportFormat::Text => write!(out, "{report}"),
        ReportFormat::Json => write!(out, "{}", report.to_json()),
    });
    findings.and(written)
}

/// Prints the induction scheme of a function, or with `--goal` the cases of a proof by it.
fn induction(options: &Induction, session: &Session) -> Result<(), Failure> {
    match (options.format, &options.goal) {
        (Some(SchemeFormat::Smtlib), None) => {
            return Err(Failure::usage("`--format smtlib` needs `--goal`"));
        }
        (Some(SchemeFormat::Json), Some(_)) => {
            return Err(Failure::usage("`--goal` goes with `--format smtlib` or `text`"));
        }
        _ => {}
    }
    let (files, name) = options.files_and_function()?;
    let (specification, destination) = session.translate(files, Owise::Cases)?;
    // A name between bars, as the other commands print it, is taken too.
    let Ok(function) = name.parse::<Symbol>();
    if let Some(goal) = &options.goal {
        let cases = match options.format {
            Some(SchemeFormat::Text) => specification.induction_cases(function, goal),
            _ => specification.induction_script(function, goal),
        };
        return session.write(session.reporter.unwrap(cases)?, &destination);
    }
    let scheme =
        session.reporter.unwrap(specification.induction(function))?.ascii(session.options.ascii);
    session.reporter.report(scheme.warnings())?;
    destination.write(|out| match options.format {
        Some(SchemeFormat::Json) => write!(out, "{}", scheme.to_json()),
        _ => write!(out, "{scheme}"),
    })
}

fn fold(inputs: &Inputs, session: &Session) -> Result<(), Failure> {
    let (specification, destination) = session.translate(&inputs.files, Owise::Keep)?;
    session.write(specification.fold(), &destination)
}

fn help() -> Result<(), Failure> {
    let help = Arguments::command().render_help();
    Destination::StandardOutput.write(|out| write!(out, "{help}"))
}

fn completions(shell: clap_complete::Shell, session: &Session) -> Result<(), Failure> {
    // `generate` panics if its writer fails, as a closed pipe does.
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut Arguments::command(), "macro-rule-expand", &mut script);
    Destination::new(session.options.output.as_deref(), [])?.write(|out| out.write_all(&script))
}
