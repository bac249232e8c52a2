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

/// The text for a file, while it is being written.
pub(crate) struct Draft {
    text: File,
    /// The file to write, at the end of any symbolic links.
    target: PathBuf,
    /// The target, open for writing, if it is there already.
    existing: Option<File>,
}

impl Draft {
    /// Starts a draft for `path`. This fails at once if the shell's `>` would.
    pub(crate) fn for_file(path: &Path) -> io::Result<Draft> {
        let existing = match File::options().write(true).open(path) {
            Err(error) if error.kind() == io::ErrorKind::NotFound => None,
            opened => Some(opened?),
        };
        let target = through_links(std::path::absolute(path)?);
        let text = match tempfile::tempfile_in(folder_of(&target)) {
            // A file may be writable though its folder is not.
            Err(_) if existing.is_some() => tempfile::tempfile()?,
            beside => beside?,
        };
        Ok(Draft { text, target, existing })
    }

    pub(crate) fn file(&self) -> &File {
        &self.text
    }

    /// Puts the text into the target: by renaming a new file over it if that can be done, and
    /// otherwise by overwriting it.
    pub(crate) fn commit(mut self) -> io::Result<()> {
        ignore_termination_signals()?;
        let mut successor = match (self.successor(), &mut self.existing) {
            (Err(_), Some(existing)) => return overwrite(existing, &mut self.text),
            (successor, _) => successor?,
        };
        self.text.rewind()?;
        io::copy(&mut self.text, successor.as_file_mut())?;
        match (successor.persist(&self.target), &mut self.existing) {
            (Ok(_), _) => Ok(()),
            (Err(_), Some(existing)) => overwrite(existing, &mut self.text),
            (Err(failure), None) => Err(failure.error),
        }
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

/// The program is about to end anyway, and must not do so with half a file written.
fn ignore_termination_signals() -> io::Result<()> {
    #[cfg(unix)]
    signal_hook::flag::register(signal_hook::consts::SIGHUP, Arc::default())?;
    for &signal in TERM_SIGNALS {
        signal_hook::flag::register(signal, Arc::default())?;
    }
    Ok(())
}

/// Gives `successor` the owner and the group of `existing`. Fails if a rename would still lose
/// something: a second hard link, or extended attributes.
#[cfg(unix)]
fn take_identity(successor: &File, existing: &File) -> io::Result<()> {
    use std::os::unix::fs::{MetadataExt, fchown};
    use xattr::FileExt;

    let metadata = existing.metadata()?;
    // Access control lists are among the extended attributes.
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

/// Copies `text` over `file`. The part past the old end goes first, so that a full disk leaves the
/// file as it was.
fn overwrite(file: &mut File, text: &mut File) -> io::Result<()> {
    let old_length = file.metadata()?.len();
    let new_length = text.metadata()?.len();
    let mut copy_from = |start: u64, length: u64, file: &mut File| {
        file.seek(SeekFrom::Start(start))?;
        text.seek(SeekFrom::Start(start))?;
        io::copy(&mut text.by_ref().take(length), file)
    };
    if let Err(error) = copy_from(old_length, u64::MAX, file) {
        // The first error is the one to report, even if this fails too.
        let _ = file.set_len(old_length);
        return Err(error);
    }
    copy_from(0, old_length, file)?;
    file.set_len(new_length)
}

/// Unlike `canonicalize`, this follows a link to a file that is not there yet.
fn through_links(mut path: PathBuf) -> PathBuf {
    /// With more links than these, opening the file would have failed.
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
