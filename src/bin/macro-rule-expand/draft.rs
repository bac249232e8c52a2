//! Writes a file as the shell's `>` would, but whole or not at all.
//!
//! The text is gathered in a file with no name, which nobody else can open and no interruption
//! leaves behind. Only when it is complete does it go to the target.

use std::fs::{self, File};
use std::io::{self, Read, Seek, SeekFrom};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use signal_hook::consts::TERM_SIGNALS;
use tempfile::NamedTempFile;

pub(crate) struct Draft {
    text: File,
    /// At the end of any symbolic links.
    target: PathBuf,
    /// The target, open for writing, if it is there already.
    existing: Option<File>,
}

impl Draft {
    /// Fails at once if `>` would.
    pub(crate) fn for_file(path: &Path) -> io::Result<Draft> {
        let existing = match File::options().write(true).open(path) {
            Err(error) if error.kind() == io::ErrorKind::NotFound => None,
            opened => Some(opened?),
        };
        let target = through_links(std::path::absolute(path)?);
        let text = match tempfile::tempfile_in(folder_of(&target)) {
            Err(_) if existing.is_some() => tempfile::tempfile()?,
            beside => beside?,
        };
        Ok(Draft { text, target, existing })
    }

    pub(crate) fn file(&self) -> &File {
        &self.text
    }

    pub(crate) fn commit(mut self) -> io::Result<()> {
        // The program is about to end anyway, and must not do so half way.
        #[cfg(unix)]
        signal_hook::flag::register(signal_hook::consts::SIGHUP, Arc::default())?;
        for &signal in TERM_SIGNALS {
            signal_hook::flag::register(signal, Arc::default())?;
        }
        let mut successor = match (self.successor(), &mut self.existing) {
            (Err(_), Some(existing)) => return overwrite(existing, &mut self.text),
            (successor, _) => successor?,
        };
        self.text.rewind()?;
        io::copy(&mut self.text, successor.as_file_mut())?;
        successor.persist(&self.target).map(drop).or_else(|failure| match &mut self.existing {
            Some(existing) => overwrite(existing, &mut self.text),
            None => Err(failure.error),
        })
    }

    /// An empty file to be renamed to the target, so that no reader ever sees half of it. There is
    /// none if anyone could tell it from the file that is there.
    fn successor(&self) -> io::Result<NamedTempFile> {
        let folder = folder_of(&self.target);
        let Some(existing) = &self.existing else {
            // Created as any file is, not with the private permissions of a temporary one.
            return tempfile::Builder::new().make_in(folder, |path| File::create_new(path));
        };
        let successor = NamedTempFile::new_in(folder)?;
        take_identity(successor.as_file(), existing)?;
        successor.as_file().set_permissions(existing.metadata()?.permissions())?;
        Ok(successor)
    }
}

#[cfg(unix)]
fn take_identity(successor: &File, existing: &File) -> io::Result<()> {
    use std::os::unix::fs::{MetadataExt, fchown};
    use xattr::FileExt;

    let metadata = existing.metadata()?;
    // Access control lists are among these.
    let has_attributes =
        |file: &File| file.list_xattr().is_ok_and(|mut names| names.next().is_some());
    if metadata.nlink() > 1 || has_attributes(existing) || has_attributes(successor) {
        return Err(io::ErrorKind::Unsupported.into());
    }
    fchown(successor, Some(metadata.uid()), Some(metadata.gid()))
}

#[cfg(not(unix))]
fn take_identity(_: &File, _: &File) -> io::Result<()> {
    Ok(())
}

/// Writes the part past the old end first, so that a full disk leaves the file as it was.
fn overwrite(file: &mut File, text: &mut File) -> io::Result<()> {
    let (old_length, new_length) = (file.metadata()?.len(), text.metadata()?.len());
    let mut copy_from = |start: u64, length: u64, file: &mut File| {
        file.seek(SeekFrom::Start(start))?;
        text.seek(SeekFrom::Start(start))?;
        io::copy(&mut text.by_ref().take(length), file)
    };
    copy_from(old_length, u64::MAX, file).inspect_err(|_| _ = file.set_len(old_length))?;
    copy_from(0, old_length, file)?;
    file.set_len(new_length)
}

/// Unlike `canonicalize`, this follows a link to a file that is not there yet.
fn through_links(mut path: PathBuf) -> PathBuf {
    /// Opening the file has failed if there are more.
    const MOST_LINKS: usize = 64;
    for _ in 0..MOST_LINKS {
        let Ok(next) = fs::read_link(&path) else { break };
        path = folder_of(&path).join(next);
    }
    path
}

fn folder_of(path: &Path) -> &Path {
    path.parent().unwrap_or(path)
}
