//! The command `fmt`.

use std::io::{self, IsTerminal};
use std::path::{Path, PathBuf};

use macro_rule::Source;

use crate::arguments::Fmt;
use crate::input;
use crate::output::Destination;
use crate::reporter::Failure;
use crate::session::Session;

struct Formatted<'p> {
    path: &'p Path,
    source: Source,
    /// Counted from 1.
    first_changed_line: Option<usize>,
}

pub(crate) fn run(options: &Fmt, session: &Session) -> Result<(), Failure> {
    let standard_input = [PathBuf::from("-")];
    let paths = match &options.files[..] {
        [] if io::stdin().is_terminal() => {
            return Err(Failure::usage("`fmt` needs a file, or a pipe"));
        }
        [] => &standard_input,
        [_, _, ..] if session.options.output.is_some() && !options.check => {
            return Err(Failure::usage("`fmt --output` takes one file"));
        }
        paths => paths,
    };
    let output =
        Destination::new(session.options.output.as_deref(), paths.iter().map(PathBuf::as_path))?;

    // Writing puts off Ctrl-C, so it comes last.
    let (mut files, mut outcome) = (Vec::new(), Ok(()));
    for (path, original) in paths.iter().zip(input::read(paths)?) {
        match session.reporter.unwrap(original.formatted(session.options.width)) {
            Ok(source) => files.push(Formatted {
                path,
                first_changed_line: first_difference(&original, &source),
                source,
            }),
            Err(failure) => outcome = Err(failure),
        }
    }
    if options.check {
        return report(&files, &output).and(outcome);
    }
    for Formatted { path, source, first_changed_line } in files {
        let is_in_place = session.options.output.is_none()
            && !input::is_standard(path)
            && path.is_file()
            && !path.starts_with("/dev");
        let destination = if is_in_place { &Destination::File(path) } else { &output };
        if !is_in_place || first_changed_line.is_some() {
            destination.write(|out| out.write_all(&source.to_bytes()))?;
        }
    }
    outcome
}

fn first_difference(original: &Source, formatted: &Source) -> Option<usize> {
    let [before, after] = [original, formatted].map(|source| source.text().split_inclusive('\n'));
    (original.text() != formatted.text())
        .then(|| 1 + before.zip(after).take_while(|(before, after)| before == after).count())
}

fn report(files: &[Formatted<'_>], output: &Destination<'_>) -> Result<(), Failure> {
    let changed = Vec::from_iter(
        files.iter().filter_map(|file| Some((file.path.display(), file.first_changed_line?))),
    );
    let written = output.write(|out| {
        changed.iter().try_for_each(|(path, line)| writeln!(out, "{path}:{line}: not formatted"))
    });
    match written {
        Ok(()) | Err(Failure::ClosedPipe) if !changed.is_empty() => Err(Failure::Input),
        written => written,
    }
}
