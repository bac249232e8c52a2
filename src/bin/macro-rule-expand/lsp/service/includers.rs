//! Searches the disk for the files that may include another.

use std::fmt;
use std::io;
use std::path::{Path, PathBuf};

use indexmap::IndexSet;
use lsp_types::Uri;
use macro_rule::{Files, Source};
use walkdir::{DirEntry, WalkDir};

use super::overlay::Overlay;
use super::workspace::Workspace;

/// The search of a folder ends after so many entries, in case it is a whole home.
const MOST_ENTRIES: usize = 50_000;

const VERSION_CONTROL: [&str; 4] = [".git", ".hg", ".jj", ".svn"];

/// Why a search may have missed a file, or a part of one.
pub(super) enum Gap {
    TooManyEntries(PathBuf),
    Unreadable(PathBuf, io::Error),
    NotText(PathBuf),
}

pub(super) struct Includers {
    pub(super) files: IndexSet<Uri>,
    pub(super) gaps: Vec<Gap>,
}

impl Includers {
    /// Finds the buffers, and the `.mr` files under the editor's folders and directly in
    /// `neighbourhood`.
    pub(super) fn find(neighbourhood: &IndexSet<PathBuf>, workspace: &Workspace<'_>) -> Includers {
        let buffers = workspace.buffers.keys().cloned().collect();
        let mut includers = Includers { files: buffers, gaps: Vec::new() };
        for folder in IndexSet::<_>::from_iter(&workspace.client.folders) {
            includers.search(folder, usize::MAX, &workspace.overlay);
        }
        for folder in neighbourhood {
            includers.search(folder, 1, &workspace.overlay);
        }
        includers
    }

    fn search(&mut self, folder: &Path, depth: usize, overlay: &Overlay) {
        let walk = WalkDir::new(folder).max_depth(depth).follow_links(true).sort_by_file_name();
        let mut entries = walk.into_iter().filter_entry(|entry| !is_bookkeeping(entry));
        for entry in entries.by_ref().take(MOST_ENTRIES) {
            match entry {
                Ok(entry) if is_specification(&entry) => self.consider(entry.path(), overlay),
                Ok(_) => {}
                Err(error) => self.gaps.extend(gap_of(error)),
            }
        }
        if entries.next().is_some() {
            self.gaps.push(Gap::TooManyEntries(folder.to_owned()));
        }
    }

    fn consider(&mut self, path: &Path, overlay: &Overlay) {
        if overlay.has_buffer_for(path) {
            return;
        }
        match read_whole(path, overlay) {
            // The name of an included file is always in quotes.
            Ok(source) if source.text().contains('"') => self.files.extend(overlay.uri_for(path)),
            Ok(_) => {}
            Err(gap) => self.gaps.push(gap),
        }
    }
}

pub(super) fn read_whole(path: &Path, overlay: &Overlay) -> Result<Source, Gap> {
    match overlay.read(path) {
        Ok(source) if source.is_whole() => Ok(source),
        Ok(_) => Err(Gap::NotText(path.to_owned())),
        Err(error) => Err(Gap::Unreadable(path.to_owned(), error)),
    }
}

/// Whether version control keeps its data there, or macOS the attributes of another file.
fn is_bookkeeping(entry: &DirEntry) -> bool {
    let name = entry.file_name().to_string_lossy();
    entry.depth() > 0 && (VERSION_CONTROL.contains(&&*name) || name.starts_with("._"))
}

fn is_specification(entry: &DirEntry) -> bool {
    entry.file_type().is_file() && entry.path().extension().is_some_and(|ending| ending == "mr")
}

/// A link that leads nowhere, or back to a folder above it, hides no file.
fn gap_of(error: walkdir::Error) -> Option<Gap> {
    let path = error.path().map(Path::to_owned).unwrap_or_default();
    let cause = error.into_io_error()?;
    let leads_nowhere = cause.kind() == io::ErrorKind::NotFound
        || (path.is_symlink() && cause.kind() != io::ErrorKind::PermissionDenied);
    (!leads_nowhere).then_some(Gap::Unreadable(path, cause))
}

impl fmt::Display for Gap {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Gap::TooManyEntries(folder) => write!(
                f,
                "`{}` has more than {MOST_ENTRIES} entries; open a smaller folder as the project",
                folder.display()
            ),
            Gap::Unreadable(path, cause) => write!(f, "cannot read `{}`: {cause}", path.display()),
            Gap::NotText(path) => write!(f, "`{}` is too large, or is not text", path.display()),
        }
    }
}
