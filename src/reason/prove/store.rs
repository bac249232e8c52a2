//! Proofs from earlier runs: those that the caller has kept, and those that come with the library's
//! laws.
//!
//! None of them is believed. One that the kernel does not accept is passed over.

use std::sync::Arc;

use rustc_hash::FxHashMap;
use serde_json::Value;

use super::certificate::{Certificate, Damage};
use crate::base::diagnostic::wording::brief;
use crate::base::diagnostic::{Code, Problem};
use crate::base::ordered::OrderedMap;
use crate::base::source::{Source, Span};
use crate::translate::read::bundled;
use crate::translate::theory::{Theorem, Theory};

/// Proofs by the names of their theorems.
type Proofs = OrderedMap<String, Value>;

/// What becomes of the kept proofs of theorems that the files no longer have.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Strays {
    Keep,
    Drop,
}

pub(super) struct Store<'s> {
    theory: &'s Theory,
    kept: Proofs,
    /// By bundled file. A certificate is read when one of its laws is first needed.
    laws: FxHashMap<&'static str, Proofs>,
}

impl<'s> Store<'s> {
    /// Where several `certificates` have a proof of one theorem, the last counts.
    pub(super) fn new(theory: &'s Theory, certificates: &[Source]) -> Result<Store<'s>, Problem> {
        let mut kept = Proofs::default();
        for Source { name, text, .. } in certificates {
            kept.extend(Certificate::open(text).map_err(|damage| unusable(name, &damage))?.proofs);
        }
        Ok(Store { theory, kept, laws: FxHashMap::default() })
    }

    /// The proofs to try for `theorem`.
    pub(super) fn proofs_of(&mut self, theorem: &Theorem) -> impl Iterator<Item = &Value> {
        let name = theorem.name.as_str();
        let Store { theory, kept, laws } = self;
        let file = theory.inputs.library_file(theorem.place);
        let bundled = std::iter::once_with(move || {
            let laws: &Proofs = laws.entry(file?).or_insert_with_key(|file| of_laws(file));
            laws.get(name)
        });
        kept.get(name).into_iter().chain(bundled.flatten())
    }

    /// What a later run should start from: the proofs that are `accepted`, and the kept ones of
    /// other theorems, which may hold again.
    pub(super) fn updated(mut self, accepted: &[Arc<Value>], strays: Strays) -> Vec<Arc<Value>> {
        let accepted: FxHashMap<_, _> =
            accepted.iter().map(|proof| (proof["theorem"].as_str(), proof)).collect();
        let mut proofs = Vec::new();
        for name in self.theory.theorems.iter().map(|theorem| theorem.name.as_str()) {
            let kept = self.kept.swap_remove(name).map(Arc::new);
            proofs.extend(accepted.get(&Some(name)).copied().cloned().or(kept));
        }
        if strays == Strays::Keep {
            self.kept.sort_unstable_keys();
            proofs.extend(self.kept.into_values().map(Arc::new));
        }
        proofs
    }
}

fn of_laws(file: &str) -> Proofs {
    let certificate = bundled::certificate(file).and_then(|text| Certificate::open(text).ok());
    certificate.map(|certificate| certificate.proofs).unwrap_or_default()
}

fn unusable(file: &str, damage: &Damage) -> Problem {
    let message = format!("`{}` cannot keep proofs: {damage}", brief(file));
    Problem::new(Code::Certificate, Span::NOWHERE, message)
        .help("name another file, or delete this one")
}
