//! What an analysis has read, so that the server can tell when it is out of date.

use std::path::{Path, PathBuf};
use std::time::SystemTime;

use serde::{Deserialize, Serialize};

#[derive(Clone, Serialize, Deserialize)]
pub(super) struct Inputs {
    pub(super) fingerprint: Fingerprint,
    /// The files that were sought on the disk, also those that were not there.
    pub(super) on_disk: Vec<DiskFile>,
}

/// A hash of the texts of a buffer and of all that it includes. Verdicts hold while it is the same.
#[derive(Clone, Copy, PartialEq, Serialize, Deserialize)]
pub(super) struct Fingerprint(pub(super) u64);

/// A file or a folder as it was at one time.
#[derive(Clone, Serialize, Deserialize)]
pub(super) struct DiskFile {
    path: PathBuf,
    /// A missing file has no stamp.
    stamp: Option<Stamp>,
}

#[derive(Clone, PartialEq, Serialize, Deserialize)]
struct Stamp {
    /// Nanoseconds from 1970, in either direction: `serde` refuses an earlier `SystemTime`.
    modified: Option<u128>,
    length: u64,
}

impl DiskFile {
    pub(super) fn now(path: &Path) -> DiskFile {
        DiskFile { path: path.to_owned(), stamp: Stamp::of(path) }
    }

    pub(super) fn has_changed(&self) -> bool {
        Stamp::of(&self.path) != self.stamp
    }
}

impl Stamp {
    fn of(path: &Path) -> Option<Stamp> {
        let metadata = path.metadata().ok()?;
        let modified = metadata.modified().ok().map(|time| {
            let distance = time.duration_since(SystemTime::UNIX_EPOCH);
            distance.unwrap_or_else(|earlier| earlier.duration()).as_nanos()
        });
        Some(Stamp { modified, length: metadata.len() })
    }
}
