//! How `prove` comes to a verdict: by a stored proof if one still holds, and otherwise by an attempt.
//!
//! A theorem at which the search fails is a *gap*. A later theorem that follows from gaps is unknown too, and names them.

use std::collections::BTreeSet;

use super::agenda::{Item, Method};
use super::report::{Decision, Finding};
use super::run::Run;
use super::store::Store;
use super::trace::ProofObserver;
use super::unknown::Unknown;
use super::{attempt, certificate};
use crate::base::diagnostic::Problem;
use crate::translate::theory::{Slice, Theorem};

pub(super) struct Searching<'s> {
    /// So many times the default work.
    pub(super) effort: u64,
    pub(super) store: Store<'s>,
}

impl Method for Searching<'_> {
    fn decide(
        &mut self,
        &Item { theorem, ref bearing, ref citable }: &Item,
        run: &mut Run<'_>,
        observer: &mut dyn ProofObserver,
    ) -> Result<Decision, Problem> {
        let statement = &run.theorems[theorem];
        observer.progress(statement.name, 0.0);
        for proof in self.store.proofs_of(statement) {
            let slice = run.slice_for_proof(theorem, citable)?;
            if let Ok(finding) =
                run.with_session(theorem, &slice, |session| session.replay(proof))?
            {
                return Ok(finding.into());
            }
        }

        // The theorem gets all its work before any gap is supposed, so that a gap cannot cost it its proof.
        let slice = run.slice_for_proof(theorem, bearing)?;
        let tested = run.slice_for_tests(theorem)?;
        let mut decision = run.with_session(theorem, &slice, |session| {
            attempt::decide(session, &tested, self.effort, observer)
        })?;
        if decision.finding.is_gap() {
            let blamed = self.gaps_to_blame(theorem, bearing, &tested, run)?;
            if blamed.is_empty() {
                run.gaps.insert(theorem, vec![theorem]);
            } else {
                let names = blamed.iter().map(|&gap| run.theorems[gap].name).collect();
                decision.finding = Finding::from(Unknown::FollowsFrom(names));
                run.gaps.insert(theorem, blamed);
            }
        }
        Ok(decision)
    }

    fn cited_for(&mut self, theorem: &Theorem) -> Vec<String> {
        self.store.proofs_of(theorem).flat_map(certificate::cited_by).collect()
    }
}

impl Searching<'_> {
    /// The gaps from which a short search shows `theorem` to follow. One that follows from others gives way to those.
    fn gaps_to_blame(
        &self,
        theorem: usize,
        bearing: &[usize],
        tested: &Slice,
        run: &mut Run<'_>,
    ) -> Result<Vec<usize>, Problem> {
        let Some(slice) = run.slice_with_gaps(theorem, bearing)? else { return Ok(Vec::new()) };
        let cited = run.with_session(theorem, &slice, |session| {
            let mut found = attempt::search_briefly(session, tested, self.effort)?;
            session.environment.replay(&found.development, &mut found.terms).ok()
        })?;
        let blamed = cited.iter().flatten().filter_map(|other| run.gaps.get(other)).flatten();
        Ok(BTreeSet::from_iter(blamed.copied()).into_iter().collect())
    }
}
