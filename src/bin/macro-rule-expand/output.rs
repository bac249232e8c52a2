//! Writing the result.

use std::fs::File;
use std::io::{self, BufWriter, Write};
use std::path::Path;

use crate::draft::Draft;
use crate::failure::Failure;
use crate::input::is_standard;

/// Where the result goes.
pub(crate) enum Destination<'p> {
    StandardOutput,
    File(&'p Path),
}

impl<'p> Destination<'p> {
    /// The destination that `--output` names. A file is refused if it is one of the `inputs`, under
    /// any name.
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
                return Err(Failure::usage(message));
            }
            // Standard output may go to this very file, as when the path is `/dev/stdout`.
            // Replacing the file would lose what else is written there.
            if same_file::Handle::stdout().is_ok_and(|stdout| stdout == target) {
                return Ok(Destination::StandardOutput);
            }
        }
        Ok(Destination::File(path))
    }

    /// Like [`write`](Self::write), for content that may turn out to have failed. A file then stays
    /// as it was.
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

    /// Writes `content`. A file gets all of it or none.
    pub(crate) fn write(
        &self,
        content: impl FnOnce(&mut dyn Write) -> io::Result<()>,
    ) -> Result<(), Failure> {
        let (written, name) = match self {
            Destination::StandardOutput => {
                (buffered(io::stdout().lock(), content), "the output".into())
            }
            Destination::File(path) => (write_file(path, content), format!("`{}`", path.display())),
        };
        written.map_err(|error| match error.kind() {
            io::ErrorKind::BrokenPipe => Failure::ClosedPipe,
            _ => Failure::io(format!("cannot write {name}: {error}")),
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

fn write_file(
    path: &Path,
    content: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> io::Result<()> {
    let is_descriptor = path.starts_with("/dev/fd") || path == Path::new("/dev/stderr");
    if path.metadata().is_ok_and(|existing| !existing.is_file() || is_descriptor) {
        // A device, a pipe or an open descriptor is to be written to, not replaced.
        return buffered(File::options().append(true).open(path)?, content);
    }
    let draft = Draft::for_file(path)?;
    buffered(draft.file(), content)?;
    draft.commit()
}
