//! What is reported of a search that was stuck.

use std::fmt;

use crate::base::source::Location;
use crate::translate::theory::Theorem;

/// Something that may help with a theorem that is unknown, such as why a step of its `:proof` did not apply.
/// It prints as a line for a person, whose wording may change.
#[derive(Clone, Debug)]
pub struct ProofNote {
    pub(super) location: Option<Location>,
    pub(super) message: String,
}

impl ProofNote {
    /// The place in the `:proof` that it is about, if it is about one.
    pub fn location(&self) -> Option<&Location> {
        self.location.as_ref()
    }

    /// What it says.
    pub fn message(&self) -> &str {
        &self.message
    }
}

impl fmt::Display for ProofNote {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(place) = &self.location {
            write!(f, "{}:{}:{}: ", place.file(), place.line(), place.column())?;
        }
        f.write_str(&self.message)
    }
}

#[derive(Clone, Debug)]
pub(super) struct Impasse {
    pub(super) subgoal: Theorem,
    pub(super) notes: Vec<ProofNote>,
}
