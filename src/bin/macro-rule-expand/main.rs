//! The program `macro-rule-expand`: arguments, input and output around the library.

mod arguments;
mod files;
mod reporter;

use std::io::{self, IsTerminal};
use std::path::PathBuf;
use std::process::ExitCode;

use clap::{CommandFactory, Parser};
use macro_rule::{Format, Owise};

use arguments::{Arguments, Command, Common, Expand};
use files::Destination;
use reporter::{Failure, Reporter};

/// Terms are many small allocations, which this serves in a fraction of the system's time.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn main() -> ExitCode {
    let Arguments { command, expand: expansion, common } = Arguments::parse();
    let reporter = Reporter::new(&common);
    reporter.conclude(match command {
        None if expansion.files.is_empty() && io::stdin().is_terminal() => help(),
        None => expand(&expansion, &common, &reporter),
        Some(Command::Completions { shell }) => completions(shell, &common),
    })
}

fn expand(options: &Expand, common: &Common, reporter: &Reporter) -> Result<(), Failure> {
    let format = options.format.map_or(Format::Text, Format::from);
    let owise = options.owise.map_or(Owise::Cases, Owise::from);
    if owise != Owise::Cases && format != Format::Maude {
        return Err(Failure::Call(
            "`--owise keep` and `--owise enabled` need `--format maude`".into(),
        ));
    }
    Destination::new(common.output.as_deref(), options.files.iter().map(PathBuf::as_path))?;
    let (translator, sources) = (common.translator().owise(owise), files::read(&options.files)?);
    let specification = reporter.unwrap(if options.trace {
        translator.trace(sources, common.width, |step| reporter::note(format_args!("{step}\n")))
    } else {
        translator.translate(sources)
    })?;
    let destination = Destination::new(common.output.as_deref(), specification.files())?;
    reporter.report(specification.warnings())?;

    let export = reporter.unwrap(specification.export(format))?;
    reporter.report(export.warnings())?;
    let export = export.width(common.width).ascii(common.ascii);
    let written = destination.write(|out| export.write_to(out));
    // The system takes the memory back faster than freeing each term would.
    std::mem::forget(specification);
    written
}

fn help() -> Result<(), Failure> {
    let help = Arguments::command().render_help();
    Destination::StandardOutput.write(|out| write!(out, "{help}"))
}

fn completions(shell: clap_complete::Shell, common: &Common) -> Result<(), Failure> {
    // `generate` panics if its writer fails, as a closed pipe does.
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut Arguments::command(), "macro-rule-expand", &mut script);
    Destination::new(common.output.as_deref(), [])?.write(|out| out.write_all(&script))
}
