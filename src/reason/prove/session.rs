//! One run over the theorems of a specification: the kernel's environment, and what is kept of each proof.

use serde_json::Value;

use super::certificate::{Dictionary, ProofWriter};
use super::explain::Explanation;
use super::notation::Notation;
use super::report::Finding;
use crate::base::diagnostic::Problems;
use crate::base::ordered::OrderedSet;
use crate::base::rule::{Condition, Rule};
use crate::base::term::Term;
use crate::reason::check::Judgements;
use crate::reason::kernel::{Accepted, Environment, Flaw, Obligation, TermBank};
use crate::reason::refute::Refuter;
use crate::reason::search::Found;
use crate::reason::system::System;
use crate::translate::signature::Role;
use crate::translate::theory::{Claim, Claims, Formula};
use crate::write::export::numerals::for_person;

/// Theorems are known by their numbers in the claims.
pub(super) struct Session<'s> {
    pub(super) claims: &'s Claims,
    pub(super) system: &'s System<'s>,
    pub(super) refuter: &'s Refuter<'s>,
    pub(super) environment: Environment<'s>,
    /// The accepted proofs, as a certificate has them.
    pub(super) proofs: Vec<Value>,
}

impl<'s> Session<'s> {
    /// Has `check` judge all the functions that the claims reach.
    pub(super) fn new(
        claims: &'s Claims,
        system: &'s System<'s>,
        refuter: &'s Refuter<'s>,
    ) -> Self {
        let mut roots = OrderedSet::default();
        for claim in claims.instances.iter().flatten() {
            let symbols = claim.theorem.terms().flat_map(Term::symbols);
            roots.extend(symbols.filter(|&symbol| system.has_role(symbol, Role::Defined)));
        }
        let roots = Vec::from_iter(roots);
        let theorems = &claims.instances;
        let judgements =
            Judgements::new(system, theorems, roots.iter().copied(), &mut Problems::default());
        let environment = Environment::new(claims, system, &roots, &judgements.statuses);
        Session { claims, system, refuter, environment, proofs: Vec::new() }
    }

    /// The most general instance of a theorem.
    pub(super) fn claim(&self, theorem: usize) -> &'s Claim {
        &self.claims.instances[theorem][0]
    }

    pub(super) fn dictionary(&self) -> Dictionary<'_> {
        Dictionary { vocabulary: self.environment.vocabulary(), sorts: &self.claims.sorts }
    }

    pub(super) fn notation<'n>(&'n self, terms: &'n TermBank) -> Notation<'n> {
        Notation { theory: &self.claims.theory, vocabulary: self.environment.vocabulary(), terms }
    }

    /// The numbers of the given clauses that name a function which `theorem` reaches, or no function at all.
    pub(super) fn relevant(&self, theorem: usize) -> Vec<usize> {
        let reached = self.system.reach(&self.claim(theorem).theorem);
        let bears_on_it = |&given: &usize| {
            let symbols = self.environment.origin(given).theorem.terms().flat_map(Term::symbols);
            let mut functions = symbols
                .filter(|&symbol| !self.system.has_role(symbol, Role::Constructor))
                .peekable();
            functions.peek().is_none() || functions.any(|function| reached.contains(&function))
        };
        (0..self.environment.premises().given.len()).filter(bears_on_it).collect()
    }

    /// Has the kernel replay a proof of `theorem`. If it is accepted, it is explained and kept.
    pub(super) fn submit(
        &mut self,
        theorem: usize,
        obligation: &Obligation,
        Found { development, mut terms }: Found,
    ) -> Result<Finding, Flaw> {
        let accepted = self.environment.accept(obligation, &development, &mut terms)?;
        let name = self.claim(theorem).theorem.name;
        let explanation = Explanation {
            notation: self.notation(&terms),
            environment: &self.environment,
            lemmas: development.lemmas().collect(),
            name,
            goals: obligation.goals(),
        };
        let finding =
            Finding::Proved { explanation: explanation.text(), assumes: self.assumed(&accepted) };
        let writer = ProofWriter::new(self.dictionary(), &terms);
        self.proofs.push(writer.theorem(name, &development, self.environment.premises()));
        Ok(finding)
    }

    /// The lemmas that a proof assumes, as the format `text` prints them, with the conditions of all their alternatives.
    fn assumed(&self, accepted: &Accepted) -> Vec<String> {
        let as_rule = |&lemma: &usize| {
            let theorem = &self.claim(lemma).theorem;
            let shown = theorem
                .with_terms(theorem.terms().map(|term| for_person(term, &self.claims.theory)));
            let sides =
                Vec::from_iter(shown.conclusion.atoms().flat_map(Condition::terms).cloned());
            let conditions = shown.hypotheses.iter().flat_map(Formula::atoms).cloned();
            let rule = Rule::new(sides[0].clone(), sides[1].clone(), conditions);
            rule.expect("an assumed lemma was a rule").to_string()
        };
        accepted.assumptions().iter().map(as_rule).collect()
    }
}
