//! The command `fmt`.

use std::io::{self, IsTerminal, Write};
use std::path::{Path, PathBuf};

use macro_rule::Source;

use crate::arguments::Fmt;
use crate::failure::Failure;
use crate::input;
use crate::output::Destination;
use crate::session::Session;

struct Formatted<'p> {
    path: &'p Path,
    source: Source,
    /// The number of the first line that changes, counted from 1.
    first_changed_line: Option<usize>,
}

/// Formats each file. One with a syntax error is reported, and does not keep the others from being
/// formatted.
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

    // Ctrl-C is ignored once a file has been written, so all are formatted before any is written.
    let mut files = Vec::new();
    let mut outcome = Ok(());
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
        let content = |out: &mut dyn Write| out.write_all(&source.to_bytes());
        let is_in_place = session.options.output.is_none() && is_ordinary_file(path);
        if !is_in_place {
            output.write(content)?;
        } else if first_changed_line.is_some() {
            Destination::File(path).write(content)?;
        }
    }
    outcome
}

/// Whether `path` can be rewritten in place, as a pipe or `/dev/stdin` cannot.
fn is_ordinary_file(path: &Path) -> bool {
    !input::is_standard(path) && path.is_file() && !path.starts_with("/dev")
}

/// The number of the first line in which the two differ.
fn first_difference(original: &Source, formatted: &Source) -> Option<usize> {
    if original.text() == formatted.text() {
        return None;
    }
    let [before, after] = [original, formatted].map(|source| source.text().split_inclusive('\n'));
    let equal_lines = before.zip(after).take_while(|(before, after)| before == after).count();
    Some(equal_lines + 1)
}

/// Names each file that would change, and fails if there is one, even if nobody reads the output.
fn report(files: &[Formatted<'_>], output: &Destination<'_>) -> Result<(), Failure> {
    let changed = Vec::from_iter(
        files.iter().filter_map(|file| Some((file.path.display(), file.first_changed_line?))),
    );
    let written = output.write(|out| {
        for (path, line) in &changed {
            writeln!(out, "{path}:{line}: not formatted")?;
        }
        Ok(())
    });
    match written {
        Ok(()) | Err(Failure::ClosedPipe) if !changed.is_empty() => Err(Failure::Input),
        written => written,
    }
}
