//! One theorem in its slice: the kernel's environment for it, and what is kept of its proof.

use std::sync::Arc;

use serde_json::Value;

use super::certificate::{Dictionary, ProofReader, ProofWriter};
use super::explain::Explanation;
use super::notation::Notation;
use super::report::Finding;
use crate::base::term::Term;
use crate::reason::kernel::{Environment, Flaw, Ledger, TermBank};
use crate::reason::search::Found;
use crate::reason::system::System;
use crate::translate::signature::Role;
use crate::translate::theory::{Claim, Slice};

pub(super) struct Session<'s> {
    /// The number of the theorem.
    pub(super) theorem: usize,
    pub(super) slice: &'s Slice,
    pub(super) system: &'s System<'s>,
    pub(super) environment: &'s Environment<'s>,
    pub(super) record: &'s mut Record,
}

/// What the sessions of a run have established.
#[derive(Default)]
pub(super) struct Record {
    pub(super) ledger: Ledger,
    /// The assumed lemmas by their numbers, as a verdict lists them.
    pub(super) lemmas: Vec<String>,
    /// The accepted proofs, as a certificate has them.
    pub(super) proofs: Vec<Arc<Value>>,
}

impl<'s> Session<'s> {
    /// The most general instance of the theorem.
    pub(super) fn claim(&self) -> &'s Claim {
        self.slice.claim(self.theorem)
    }

    pub(super) fn dictionary(&self) -> Dictionary<'s> {
        Dictionary { vocabulary: self.environment.vocabulary(), sorts: &self.slice.claims.sorts }
    }

    pub(super) fn notation<'n>(&'n self, terms: &'n TermBank) -> Notation<'n> {
        Notation {
            theory: self.system.theory,
            whole_signature: &self.slice.whole_signature,
            vocabulary: self.environment.vocabulary(),
            terms,
        }
    }

    /// The numbers of the given clauses that name a function which the theorem reaches, or no function at all.
    /// The others are instances at sorts that it has nothing to do with.
    pub(super) fn relevant(&self) -> Vec<usize> {
        let reached = self.system.definitions.reach(self.claim().theorem.symbols());
        let bears_on_it = |&given: &usize| {
            let symbols = self.environment.origin(given).theorem.terms().flat_map(Term::symbols);
            let mut functions = symbols
                .filter(|&symbol| !self.system.has_role(symbol, Role::Constructor))
                .peekable();
            functions.peek().is_none() || functions.any(|function| reached.contains(&function))
        };
        (0..self.environment.premises().given.len()).filter(bears_on_it).collect()
    }

    /// [Submits](Self::submit) a `proof` from a certificate. Fails with the reason why that does not show the theorem.
    pub(super) fn replay(&mut self, proof: &Value) -> Result<Finding, String> {
        self.environment.goals().map_err(|cause| cause.to_string())?;
        let mut terms = self.environment.vocabulary().terms().clone();
        let reader = ProofReader::new(self.dictionary(), &mut terms);
        let development = reader.development(proof, self.environment.premises());
        let development = development.map_err(|damage| damage.to_string())?;
        self.submit(Found { development, terms }).map_err(|flaw| flaw.to_string())
    }

    /// Has the kernel replay a proof of the theorem. If it is accepted, it is explained and kept.
    pub(super) fn submit(
        &mut self,
        Found { development, mut terms }: Found,
    ) -> Result<Finding, Flaw> {
        self.environment.accept(&development, &mut terms, &mut self.record.ledger)?;
        let name = self.claim().theorem.name;
        let explanation = Explanation {
            notation: self.notation(&terms),
            environment: self.environment,
            lemmas: development.lemmas().collect(),
            name,
            goals: self.environment.goals().expect("they are proved"),
        };
        let assumptions = self.record.ledger.assumptions(self.theorem);
        let assumes = assumptions.iter().map(|&lemma| self.record.lemmas[lemma].clone()).collect();
        let writer = ProofWriter::new(self.dictionary(), &terms);
        let proof = Arc::new(writer.theorem(name, &development, self.environment));
        let explanation = explanation.text();
        self.record.proofs.push(Arc::clone(&proof));
        Ok(Finding::Proved { explanation, assumes, proof })
    }
}
