//! Where included files come from.

use std::io;
use std::panic::RefUnwindSafe;
use std::path::{Component, Path, PathBuf};

use crate::base::source::Source;

/// The files that a specification may include. By default they are those on the disk; an editor
/// would answer with its unsaved buffers, and a server with what a user has uploaded.
///
/// ```
/// use std::io;
/// use std::path::Path;
/// use macro_rule::{Files, Source, Translator};
///
/// struct OneBuffer;
///
/// impl Files for OneBuffer {
///     fn read(&self, path: &Path) -> io::Result<Source> {
///         match path.to_str() {
///             Some("one.mr") => Ok(Source::new("one.mr", "(macro-rule one (s 0))")),
///             _ => Err(io::ErrorKind::NotFound.into()),
///         }
///     }
/// }
///
/// let main = Source::new("main.mr", r#"(include "one.mr")"#).in_directory("");
/// let specification = Translator::new().files(OneBuffer).translate([main])?;
/// assert_eq!(specification.rules()[0].to_string(), "one = (s 0)");
/// # Ok::<(), macro_rule::Diagnostics>(())
/// ```
pub trait Files: Send + Sync + RefUnwindSafe {
    /// The file at `path`, which is the folder of the including file joined with the name that it gives.
    fn read(&self, path: &Path) -> io::Result<Source>;

    /// The names of the files in `folder`. They are needed only to find an import of REC that is
    /// named in another letter case.
    fn names_in(&self, _folder: &Path) -> Vec<String> {
        Vec::new()
    }
}

pub(crate) struct Disk;

impl Files for Disk {
    fn read(&self, path: &Path) -> io::Result<Source> {
        match path.metadata() {
            // A device or a pipe might never end.
            Ok(metadata) if !metadata.is_file() => Err(io::Error::other("it is not a plain file")),
            _ => Source::read(path),
        }
    }

    fn names_in(&self, folder: &Path) -> Vec<String> {
        let entries = folder.join(".").read_dir().into_iter().flatten();
        entries.filter_map(|entry| entry.ok()?.file_name().into_string().ok()).collect()
    }
}

/// Reads a file, and sees to it that the source knows where it is from.
pub(super) fn read(files: &dyn Files, path: &Path) -> io::Result<Source> {
    let mut source = files.read(path)?;
    source.identity.get_or_insert_with(|| without_detours(path));
    source.directory.get_or_insert_with(|| path.parent().unwrap_or(path).to_owned());
    Ok(source)
}

/// `a/../b` is `b`, so that a file has one name and a cycle is seen.
fn without_detours(path: &Path) -> PathBuf {
    let mut plain = PathBuf::new();
    for component in path.components().filter(|component| *component != Component::CurDir) {
        if component == Component::ParentDir && plain.file_name().is_some() {
            plain.pop();
        } else {
            plain.push(component);
        }
    }
    plain
}
