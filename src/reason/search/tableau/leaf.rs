//! A *leaf* is a place where the user's advice ends, and the search has to finish.

use super::library::Lemmas;
use super::obligation::Obligation;
use super::question::Demand;
use super::scope::Scope;
use super::{Branch, Closing, Outcome, Tableau};
use crate::base::source::Span;
use crate::reason::kernel::{Citation, TermIds};
use crate::reason::search::events::Failure;

impl Tableau<'_, '_> {
    /// Closes the leaf at `place`. The user's own steps are tried alone first, so that other
    /// theorems cannot spoil them. With no advice it is the other way round, and the lemmas are
    /// only left out if they take too much work.
    pub(super) fn leaf(&mut self, place: Span, scope: &Scope, mut branch: Branch) -> Outcome {
        branch.requests.clone_from(&scope.requests);
        branch.hidden.clone_from(&scope.hidden);
        if self.guidance.is_none() {
            return match self.refute_with(Lemmas::All, &branch) {
                Err(Failure::OutOfWork) if !self.library.is_empty() => {
                    self.refute_with(Lemmas::None, &branch)
                }
                outcome => outcome,
            };
        }
        let mut examined = branch.clone();
        let obligation = match self.obligation(scope, &mut examined) {
            Ok(obligation) => obligation,
            Err(halt) => return self.halted(halt),
        };
        if let Some(question) = self.requested_case(&examined) {
            let demand = Demand::new(question, 0);
            return self.split(examined, demand, &mut |tableau, case, assumption| {
                tableau.leaf(place, &scope.assuming(assumption), case)
            });
        }
        // Another strategy may have proved this leaf since the last attempt.
        let (claim, values) = obligation.claim_with(&[], &mut self.prover.engine.terms);
        if let Some(&lemma) = self.library.settled.get(&claim) {
            return Ok(self.close_by(lemma, values, &obligation, &examined));
        }
        let mut outcome = self.refute_with(Lemmas::None, &branch);
        if outcome.is_err() && !self.library.is_empty() {
            outcome = self.refute_with(Lemmas::All, &branch);
        }
        match outcome {
            Ok(_) => self.closed_leaves += 1,
            Err(_) => self.open_leaf = Some(self.report_on(place, scope, &obligation, examined)),
        }
        outcome
    }

    /// Fails if the search's tests find the `:have` at `place` false. The proof might get round it,
    /// but the user should know.
    ///
    /// That ends the round, and the caller has the refuter look at the open leaf. These tests make
    /// up values for what is not specified, so the refuter may not agree. Therefore each claim is
    /// tested just once, and later rounds go on.
    pub(super) fn doubt_have(&mut self, place: Span, scope: &Scope) -> Result<(), Failure> {
        let obligation = Obligation::new(&scope.assumed, &scope.denials, self.engine());
        let (claim, _) = obligation.claim_with(&[], &mut self.prover.engine.terms);
        if !self.library.tested.insert(claim.clone())
            || self.prover.seems_true(&claim).unwrap_or(true)
        {
            return Ok(());
        }
        self.open_leaf = Some(self.open_leaf(place, scope, &obligation, Vec::new()));
        Err(Failure::False)
    }

    fn refute_with(&mut self, lemmas: Lemmas, branch: &Branch) -> Outcome {
        let work = self.round.work;
        let outer_limit = self.engine().work.restrict(work);
        let outcome = self.refute(Branch { lemmas, ..branch.clone() });
        self.engine().work.restore(outer_limit);
        outcome
    }

    /// Closes `branch` by the lemma that states its `obligation`, at `values`.
    pub(super) fn close_by(
        &mut self,
        lemma: Citation,
        values: TermIds,
        obligation: &Obligation,
        branch: &Branch,
    ) -> Closing {
        self.closed_leaves += 1;
        Closing::by(obligation.contradicted_by(lemma, values, &branch.graph, self.engine()))
    }
}
