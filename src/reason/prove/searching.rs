//! How `prove` comes to a verdict: by a stored proof if one still holds, and otherwise by an
//! attempt.
//!
//! A theorem at which the search fails is a *gap*. A later theorem that follows from gaps is
//! unknown too, and names them.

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

        // The theorem gets all its work before any gap is supposed, so that a gap cannot cost it
        // its proof. But if its own proof names a gap, the user expects it to wait for that.
        let tested = run.slice_for_tests(theorem)?;
        let is_cited_gap = |other: &usize| {
            run.gaps.contains_key(other)
                && statement.cited().any(|name| name == run.theorems[*other].name)
        };
        if bearing.iter().any(is_cited_gap)
            && let Some(finding) = self.blame_gaps(theorem, bearing, &tested, run)?
        {
            return Ok(finding.into());
        }
        let slice = run.slice_for_proof(theorem, bearing)?;
        let mut decision = run.with_session(theorem, &slice, |session| {
            attempt::decide(session, &tested, self.effort, observer)
        })?;
        if decision.finding.is_gap() {
            match self.blame_gaps(theorem, bearing, &tested, run)? {
                Some(finding) => decision.finding = finding,
                None => {
                    run.gaps.insert(theorem, vec![theorem]);
                }
            }
        }
        Ok(decision)
    }

    fn cited_for(&mut self, theorem: &Theorem) -> Vec<String> {
        self.store.proofs_of(theorem).flat_map(certificate::cited_by).collect()
    }
}

impl Searching<'_> {
    /// Names the gaps from which a short search shows `theorem` to follow. If one of those follows
    /// from other gaps, they are named in its place.
    fn blame_gaps(
        &self,
        theorem: usize,
        bearing: &[usize],
        tested: &Slice,
        run: &mut Run<'_>,
    ) -> Result<Option<Finding>, Problem> {
        let Some(slice) = run.slice_with_gaps(theorem, bearing)? else { return Ok(None) };
        let cited = run.with_session(theorem, &slice, |session| {
            let mut found = attempt::search_briefly(session, tested, self.effort)?;
            session.environment.replay(&found.development, &mut found.terms).ok()
        })?;
        let blamed = cited.iter().flatten().filter_map(|other| run.gaps.get(other)).flatten();
        let blamed = Vec::from_iter(BTreeSet::from_iter(blamed.copied()));
        if blamed.is_empty() {
            return Ok(None);
        }
        let names = blamed.iter().map(|&gap| run.theorems[gap].name).collect();
        run.gaps.insert(theorem, blamed);
        Ok(Some(Unknown::FollowsFrom(names).into()))
    }
}
