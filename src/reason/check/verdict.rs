//! What `check` says of one property of one function.

use std::fmt;

use crate::base::term::Term;
use crate::reason::kernel::Evidence;
use crate::reason::system::System;

/// Yes, no with a witness, or unknown with the reason. It prints as one of those three words.
#[derive(Clone, Debug)]
pub struct Verdict {
    finding: Finding,
    assumptions: Vec<String>,
}

#[derive(Clone, Debug)]
enum Finding {
    Yes,
    No {
        witness: Term,
        /// The witness as a person reads it.
        shown: Term,
    },
    Unknown(String),
}

impl Verdict {
    pub(super) const YES: Verdict = Verdict { finding: Finding::Yes, assumptions: Vec::new() };

    pub(super) fn no(witness: &Term, system: &System<'_>) -> Verdict {
        let shown = system.for_person(witness);
        let finding = Finding::No { witness: witness.with_originals(), shown };
        Verdict { finding, assumptions: Vec::new() }
    }

    pub(super) fn unknown(reason: impl Into<String>) -> Verdict {
        Verdict { finding: Finding::Unknown(reason.into()), assumptions: Vec::new() }
    }

    pub(super) fn assuming(mut self, assumptions: impl IntoIterator<Item = String>) -> Verdict {
        self.assumptions.extend(assumptions);
        self
    }

    /// `Some(true)` for yes, `Some(false)` for no, and `None` for unknown.
    pub fn holds(&self) -> Option<bool> {
        match self.finding {
            Finding::Yes => Some(true),
            Finding::No { .. } => Some(false),
            Finding::Unknown(_) => None,
        }
    }

    /// For a no: a ground call that is stuck, has two values, or runs into a loop.
    pub fn witness(&self) -> Option<&Term> {
        let Finding::No { witness, .. } = &self.finding else { return None };
        Some(witness)
    }

    /// The witness as a person reads it.
    pub(super) fn shown_witness(&self) -> Option<&Term> {
        let Finding::No { shown, .. } = &self.finding else { return None };
        Some(shown)
    }

    /// For an unknown: what stood in the way.
    pub fn reason(&self) -> Option<&str> {
        let Finding::Unknown(reason) = &self.finding else { return None };
        Some(reason)
    }

    /// What the verdict takes for granted that no declaration says.
    pub fn assumptions(&self) -> &[String] {
        &self.assumptions
    }

    /// What speaks against the property, unless it is a yes.
    pub(super) fn evidence(&self) -> Option<Evidence> {
        match &self.finding {
            Finding::Yes => None,
            Finding::No { shown, .. } => Some(Evidence::Witness(shown.clone())),
            Finding::Unknown(reason) => Some(Evidence::Unknown(reason.clone())),
        }
    }

    /// Unless it is a yes: that a function is not, or is not known to be, `property`.
    pub(crate) fn doubt(&self, property: &str) -> Option<String> {
        Some(self.evidence()?.against(property))
    }

    pub(super) fn to_json(&self) -> serde_json::Value {
        let mut json = serde_json::json!({ "verdict": self.to_string() });
        match &self.finding {
            Finding::Yes => {}
            Finding::No { shown, .. } => json["witness"] = shown.to_string().into(),
            Finding::Unknown(reason) => json["reason"] = reason.as_str().into(),
        }
        if !self.assumptions.is_empty() {
            json["assumes"] = self.assumptions.clone().into();
        }
        json
    }
}

impl fmt::Display for Verdict {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self.finding {
            Finding::Yes => "yes",
            Finding::No { .. } => "no",
            Finding::Unknown(_) => "unknown",
        })
    }
}
