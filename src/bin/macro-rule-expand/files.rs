//! Reading the inputs and writing the result.

use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

use macro_rule::Source;

use crate::reporter::Failure;

fn is_standard(path: &Path) -> bool {
    path.as_os_str() == "-"
}

/// Reads every file, or standard input if there is none, and names all that cannot be read.
pub(crate) fn read(paths: &[PathBuf]) -> Result<Vec<Source>, Failure> {
    let standard_input = [PathBuf::from("-")];
    let (mut sources, mut complaints) = (Vec::new(), Vec::new());
    for path in if paths.is_empty() { &standard_input } else { paths } {
        let source = if is_standard(path) {
            Source::from_reader("<stdin>", io::stdin().lock()).map(|source| source.in_directory(""))
        } else {
            Source::read(path)
        };
        match source {
            Ok(source) => sources.push(source),
            Err(error) => complaints.push(format!("cannot read `{}`: {error}", path.display())),
        }
    }
    if complaints.is_empty() {
        Ok(sources)
    } else {
        Err(Failure::Call(complaints.join("\nerror: ")))
    }
}

/// Where the result goes.
pub(crate) enum Destination<'p> {
    StandardOutput,
    File(&'p Path),
}

impl<'p> Destination<'p> {
    /// Refuses a file that is an input under any name.
    pub(crate) fn new<'i>(
        output: Option<&'p Path>,
        inputs: impl IntoIterator<Item = &'i Path>,
    ) -> Result<Destination<'p>, Failure> {
        let Some(path) = output.filter(|path| !is_standard(path)) else {
            return Ok(Destination::StandardOutput);
        };
        if path.is_file()
            && let Ok(target) = same_file::Handle::from_path(path)
        {
            let files = inputs.into_iter().filter(|input| input.is_file());
            let handles =
                files.map(same_file::Handle::from_path).chain([same_file::Handle::stdin()]);
            if handles.flatten().any(|input| input == target) {
                let message =
                    format!("`{}` is an input, so it cannot be the output", path.display());
                return Err(Failure::Call(message));
            }
            // As `/dev/stdout` may be. Replacing that file would lose what else goes to it.
            if same_file::Handle::stdout().is_ok_and(|stdout| stdout == target) {
                return Ok(Destination::StandardOutput);
            }
        }
        Ok(Destination::File(path))
    }

    /// Like [`write`](Self::write), for content that may turn out to have failed. A file then stays as it was.
    pub(crate) fn stream(
        &self,
        content: impl FnOnce(&mut dyn Write) -> io::Result<Result<(), Failure>>,
    ) -> Result<(), Failure> {
        let mut verdict = Ok(());
        let written = self.write(|out| {
            verdict = content(out)?;
            if verdict.is_ok() { Ok(()) } else { Err(io::ErrorKind::Other.into()) }
        });
        verdict.and(written)
    }

    pub(crate) fn write(
        &self,
        content: impl FnOnce(&mut dyn Write) -> io::Result<()>,
    ) -> Result<(), Failure> {
        let (written, name) = match self {
            Destination::StandardOutput => {
                (buffered(io::stdout().lock(), content), "the output".into())
            }
            Destination::File(path) => (replace(path, content), format!("`{}`", path.display())),
        };
        written.map_err(|error| match error.kind() {
            io::ErrorKind::BrokenPipe => Failure::ClosedPipe,
            _ => Failure::Call(format!("cannot write {name}: {error}")),
        })
    }
}

fn buffered(
    writer: impl Write,
    content: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> io::Result<()> {
    let mut writer = BufWriter::with_capacity(64 * 1024, writer);
    content(&mut writer)?;
    writer.flush()
}

/// Writes beside the file and then renames, so that nobody ever sees half of it.
fn replace(path: &Path, content: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> io::Result<()> {
    let existing = fs::metadata(path).ok();
    if existing.as_ref().is_some_and(|existing| {
        !existing.is_file() || path.starts_with("/dev/fd") || path == Path::new("/dev/stderr")
    }) {
        // A device, a pipe or an open descriptor is to be written to, not replaced.
        return buffered(File::options().append(true).open(path)?, content);
    }
    if existing.as_ref().is_some_and(|existing| existing.permissions().readonly()) {
        return Err(io::Error::new(io::ErrorKind::PermissionDenied, "the file is read-only"));
    }
    // Through a symbolic link, so that the link stays one.
    let path = path.canonicalize().or_else(|_| std::path::absolute(path))?;
    let directory = path.parent().unwrap_or(&path);
    // Created as any file is, not with the private permissions of a temporary one.
    let draft = tempfile::Builder::new().make_in(directory, |draft| File::create_new(draft))?;
    buffered(draft.as_file(), content)?;
    if let Some(existing) = existing {
        draft.as_file().set_permissions(existing.permissions())?;
    }
    draft.persist(&path)?;
    Ok(())
}
