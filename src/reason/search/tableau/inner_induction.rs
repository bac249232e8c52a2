//! An `:induct` that is not for the whole theorem. It makes a lemma of what is assumed at its
//! place.

use super::attempts::{Attempts, Task};
use super::hypotheses::Cases;
use super::scope::{Remainder, Scope};
use super::{Branch, Outcome, Tableau};
use crate::reason::kernel::{TermBank, TermId};
use crate::reason::search::statement::Part;

impl Tableau<'_, '_> {
    /// Closes `branch` by a lemma that says that what is assumed is contradictory. That is proved
    /// by induction on `subject`, with the rest of the `advice`. Gives `None` if the subject has
    /// become neither a variable nor a call.
    pub(super) fn induct(
        &mut self,
        subject: TermId,
        advice: Remainder<'_>,
        scope: &Scope,
        branch: &mut Branch,
    ) -> Option<Outcome> {
        let obligation = match self.obligation(scope, branch) {
            Ok(obligation) => obligation,
            Err(halt) => return Some(self.halted(halt)),
        };
        let terms = &mut self.prover.engine.terms;
        let subject = obligation.solved(scope.values.instance(subject, terms), terms);
        if terms.is_constructed(subject) || terms.as_numeral(subject).is_some() {
            return None;
        }
        let further =
            Vec::from_iter(scope.terms().into_iter().map(|term| obligation.solved(term, terms)));
        let (clause, originals) = obligation.claim_with(&further, terms);
        let variables = terms.variables(&clause.variables);
        let rename =
            |term: TermId, terms: &mut TermBank| renamed(term, &originals, &variables, terms);
        let subject = rename(subject, terms);
        let inner = scope.carried_over(&mut |term| rename(obligation.solved(term, terms), terms));
        let task = Task {
            conclusion: obligation.conclusion_in(&clause),
            claims: vec![Part { variables: Vec::from_iter(0..variables.len()), clause }],
            scope: Scope { is_of_theorem: false, ..inner },
            advice,
            guidance: self.guidance,
        };
        let mut attempts = Attempts::new(self.prover, self.library, self.round);
        let scheme = attempts.scheme_for(subject, &variables, Cases::Requested);
        let outcome = attempts.by_any_scheme(&task, &[Some(scheme)]);
        if let Some(mut leaf) = attempts.open_leaf {
            leaf.closed_before += self.closed_leaves;
            self.open_leaf = Some(leaf);
        }
        Some(outcome.map(|proved| self.close_by(proved[0].lemma, originals, &obligation, branch)))
    }
}

/// `term` with each of the `originals` replaced by the one of `variables` at its place.
fn renamed(
    term: TermId,
    originals: &[TermId],
    variables: &[TermId],
    terms: &mut TermBank,
) -> TermId {
    terms.replaced(term, &mut |_, subterm| {
        Some(variables[originals.iter().position(|&original| original == subterm)?])
    })
}
