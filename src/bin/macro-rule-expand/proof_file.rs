//! The file in which `prove --proofs` keeps proofs between runs.

use std::io;
use std::path::Path;

use macro_rule::{ProofReport, Source, Theory};

use crate::failure::Failure;
use crate::output::Destination;

pub(crate) struct ProofFile<'p> {
    path: &'p Path,
    /// There is none if the file is missing or empty.
    text: Option<String>,
}

impl<'p> ProofFile<'p> {
    pub(crate) fn open(path: &'p Path, theory: &Theory) -> Result<ProofFile<'p>, Failure> {
        if let Destination::StandardOutput = Destination::new(Some(path), theory.files())? {
            return Err(Failure::usage(
                "`--proofs` needs a file of its own, and not standard output",
            ));
        }
        let bytes = match std::fs::read(path) {
            Ok(bytes) => bytes,
            Err(error) if error.kind() == io::ErrorKind::NotFound => Vec::new(),
            Err(error) => {
                return Err(Failure::io(format!("cannot read `{}`: {error}", path.display())));
            }
        };
        let text = (!bytes.is_empty()).then(|| String::from_utf8_lossy(&bytes).into_owned());
        Ok(ProofFile { path, text })
    }

    pub(crate) fn certificate(&self) -> Option<Source> {
        Some(Source::new(self.path.display().to_string(), self.text.as_deref()?))
    }

    /// A file that would not change is not touched.
    pub(crate) fn save(&self, report: &ProofReport) -> Result<(), Failure> {
        let text = report.proofs_to_keep();
        if self.text.as_ref() == Some(&text) {
            return Ok(());
        }
        Destination::File(self.path).write(|out| out.write_all(text.as_bytes()))
    }
}
