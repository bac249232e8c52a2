//! Proves the claims of a task by induction. Each is an induction hypothesis for all, so they form
//! one group of lemmas.

use std::rc::Rc;

use super::attempts::{Attempts, Task};
use super::hypotheses::{Cases, Hypothesis, Induction};
use super::open_leaf::OpenLeaf;
use super::schemes::Scheme;
use super::triggers::Quantified;
use crate::base::ordered::OrderedSet;
use crate::reason::kernel::{Citation, Lemma, Measure, Proof, TermIds};
use crate::reason::search::events::{Event, Failure};
use crate::reason::search::matching::Binding;
use crate::reason::search::settings::SETTINGS;
use crate::reason::search::statement::Part;

/// The claim at `place` in a task, and the lemma that states it.
pub(super) struct ProvedClaim {
    pub(super) place: usize,
    pub(super) lemma: Citation,
}

/// The claim at `place` in a task, and why its proof has failed.
struct FailedClaim {
    place: usize,
    cause: Failure,
}

impl Attempts<'_, '_> {
    /// Proves the first claim of `task`, and those others that it needs, by the first of the
    /// `schemes` that serves.
    pub(super) fn by_any_scheme(
        &mut self,
        task: &Task<'_>,
        schemes: &[Option<Scheme>],
    ) -> Result<Vec<ProvedClaim>, Failure> {
        let mut failure = Failure::Stuck;
        for scheme in schemes.iter().map(Option::as_ref) {
            match self.together_or_alone(task, scheme) {
                Ok(proved) => return Ok(proved),
                Err(Failure::False) => return Err(Failure::False),
                Err(Failure::OutOfWork) => failure = Failure::OutOfWork,
                Err(_) => {}
            }
            self.prover.engine.work.check()?;
            // The instances that the user has named are smaller already, so another measure would
            // not help.
            let is_written = scheme.is_some_and(|scheme| scheme.cases == Cases::Written);
            if is_written && self.open_leaf.as_ref().is_some_and(OpenLeaf::descends) {
                break;
            }
        }
        Err(failure)
    }

    /// If a later claim fails and there is no advice, the first is tried again. It may do without
    /// the others.
    fn together_or_alone(
        &mut self,
        task: &Task<'_>,
        scheme: Option<&Scheme>,
    ) -> Result<Vec<ProvedClaim>, Failure> {
        let together = if scheme.is_some() { task.claims.len() } else { 1 };
        let outcome = match self.by_scheme(task, together, scheme) {
            Err(FailedClaim { place: 1.., cause })
                if cause != Failure::False && task.guidance.is_none() =>
            {
                self.by_scheme(task, 1, scheme)
            }
            outcome => outcome,
        };
        outcome.map_err(|failed| failed.cause)
    }

    /// Proves the first claim of `task`. The first so many claims are hypotheses `together`, and
    /// each that is used is proved in turn.
    fn by_scheme(
        &mut self,
        task: &Task<'_>,
        together: usize,
        scheme: Option<&Scheme>,
    ) -> Result<Vec<ProvedClaim>, FailedClaim> {
        // The proofs cite the lemmas that they prove, so those need their numbers now.
        let first = self.prover.lemmas.len();
        self.prover.lemmas.resize(first + together, None);
        self.prover.counts.inductions += u64::from(scheme.is_some());
        let mut needed = OrderedSet::from_iter([0]);
        let mut is_inductive = false;
        let mut done = 0;
        while let Some(&place) = needed.get_index(done) {
            let induction =
                scheme.map(|scheme| self.induction(&task.claims[..together], place, first, scheme));
            let proof = self
                .refute_claim(task, place, induction.as_ref())
                .map_err(|cause| FailedClaim { place, cause })?;
            for citation in proof.citations() {
                if let Citation::Lemma(number) = citation
                    && (first..first + together).contains(&number)
                {
                    is_inductive = true;
                    needed.insert(number - first);
                }
            }
            let measure = induction
                .filter(|_| is_inductive)
                .map_or(Measure::NONE, |induction| induction.measure);
            self.prover.lemmas[first + place] =
                Some(Lemma { clause: task.claims[place].clause.clone(), measure, proof });
            done += 1;
        }
        let proved = |place| ProvedClaim { place, lemma: Citation::Lemma(first + place) };
        Ok(needed.into_iter().map(proved).collect())
    }

    /// The induction for the claim at `place`. The lemmas for the `claims` are numbered from
    /// `first` on.
    fn induction(
        &mut self,
        claims: &[Part],
        place: usize,
        first: usize,
        scheme: &Scheme,
    ) -> Induction {
        let own = self.shared_variables(&claims[place]);
        let mut hypotheses = Vec::new();
        for (number, claim) in (first..).zip(claims) {
            let values = self.shared_variables(claim);
            let engine = &mut self.prover.engine;
            let measure = scheme.measure.map(|term| engine.terms.instance(term, &values));
            let surcharge = SETTINGS.costs.triggered_hypothesis;
            let lemma =
                Quantified::new(Citation::Lemma(number), claim.clause.clone(), surcharge, engine);
            let defaults =
                Binding::from_iter(claim.variables.iter().map(|&shared| Some(own[shared])));
            let variables = claim.variables.clone();
            hypotheses.push(Hypothesis { claim: Rc::new(lemma), measure, variables, defaults });
        }
        Induction { measure: hypotheses[place].measure.clone(), hypotheses, cases: scheme.cases }
    }

    /// For each shared variable, that of `claim` which stands for it.
    fn shared_variables(&mut self, claim: &Part) -> TermIds {
        let own = self.prover.engine.terms.variables(&claim.clause.variables);
        let mut values = own.clone();
        for (&shared, variable) in claim.variables.iter().zip(own) {
            values[shared] = variable;
        }
        values
    }

    /// One attempt at the claim at `place`. If it leaves a leaf open, that is kept unless an
    /// earlier attempt has got further.
    fn refute_claim(
        &mut self,
        task: &Task<'_>,
        place: usize,
        induction: Option<&Induction>,
    ) -> Result<Proof, Failure> {
        let claim = &task.claims[place];
        self.prover.report(Event::Attempt {
            measure: induction.map(|induction| &induction.measure),
            lemmas: 0,
        });
        let values = self.shared_variables(claim);
        let mark = self.prover.engine.justifications.mark();
        let mut tableau = self.tableau(induction, task.guidance);
        let mut branch = tableau.root(&claim.clause);
        let scope = tableau.enter(task, &claim.clause, &values, &mut branch);
        tableau.prover.trace_depth += 1;
        let outcome = tableau.follow(task.advice, scope, branch);
        tableau.prover.trace_depth -= 1;
        let open_leaf = tableau.open_leaf;

        let justifications = &mut self.prover.engine.justifications;
        let proof = outcome.map(|closing| Proof {
            steps: justifications.support_since(mark, &closing.needs).steps,
            end: closing.end,
        });
        justifications.go_back_to(mark);
        if let Some(mut leaf) = open_leaf {
            leaf.is_later_part = place > 0;
            let is_false = matches!(proof, Err(Failure::False));
            if is_false
                || self.open_leaf.as_ref().is_none_or(|best| leaf.progress() > best.progress())
            {
                self.open_leaf = Some(leaf);
            }
        }
        proof
    }
}
