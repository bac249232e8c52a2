//! One round of work on a theorem, and the tableau that each attempt in it starts with.

use super::egraph::Generation;
use super::hypotheses::Induction;
use super::library::Library;
use super::open_leaf::OpenLeaf;
use super::scope::{Remainder, Scope};
use super::{Branch, Tableau};
use crate::reason::kernel::{Atom, Clause};
use crate::reason::search::engine::VariableSupply;
use crate::reason::search::justifications::Justified;
use crate::reason::search::prover::Prover;
use crate::reason::search::statement::{Guidance, Part};

/// What one round may use.
#[derive(Clone, Copy)]
pub(in crate::reason::search) struct Round {
    /// No step may cost more.
    pub(in crate::reason::search) bound: Generation,
    /// The work for one attempt at one leaf.
    pub(in crate::reason::search) work: u64,
}

/// One round of work on a theorem.
pub(in crate::reason::search) struct Attempts<'a, 'p> {
    pub(in crate::reason::search) prover: &'a mut Prover<'p>,
    pub(super) library: &'a mut Library,
    pub(super) round: Round,
    /// Where the user's advice has failed, in the attempt that got furthest.
    pub(in crate::reason::search) open_leaf: Option<OpenLeaf>,
}

/// Some claims that are proved by the same advice. The terms in it are over variables that the
/// claims share.
pub(super) struct Task<'t> {
    /// Each has all the shared variables, in an order of its own.
    pub(super) claims: Vec<Part>,
    /// The atoms that only the conclusion has.
    pub(super) conclusion: Vec<Atom>,
    pub(super) scope: Scope,
    pub(super) advice: Remainder<'t>,
    pub(super) guidance: Option<&'t Guidance>,
}

impl<'a, 'p> Attempts<'a, 'p> {
    pub(in crate::reason::search) fn new(
        prover: &'a mut Prover<'p>,
        library: &'a mut Library,
        round: Round,
    ) -> Attempts<'a, 'p> {
        Attempts { prover, library, round, open_leaf: None }
    }

    pub(super) fn tableau<'t>(
        &'t mut self,
        induction: Option<&'t Induction>,
        guidance: Option<&'t Guidance>,
    ) -> Tableau<'t, 'p> {
        Tableau {
            prover: self.prover,
            library: self.library,
            induction,
            guidance,
            round: self.round,
            supply: VariableSupply::default(),
            closed_leaves: 0,
            open_leaf: None,
        }
    }
}

impl Tableau<'_, '_> {
    /// The branch that supposes `claim` to be false.
    pub(super) fn root(&mut self, claim: &Clause) -> Branch {
        let engine = self.engine();
        let mut branch = Branch::default();
        for variable in engine.terms.variables(&claim.variables) {
            branch.graph.add(variable, 0, engine);
        }
        for &literal in &claim.literals {
            branch.graph.assume(Justified::evident(!literal), 0, engine);
        }
        branch
    }
}
