//! One run over the theorems of a specification: what is carried from each theorem to the next.

use rustc_hash::FxHashMap;

use super::session::{Record, Session};
use crate::base::budget::StopSignal;
use crate::base::diagnostic::{Code, Problem, Problems};
use crate::base::ordered::OrderedSet;
use crate::base::rule::{Condition, Rule};
use crate::reason::check::Judgements;
use crate::reason::kernel::Environment;
use crate::reason::refute::Refuter;
use crate::reason::system::System;
use crate::translate::signature::Role;
use crate::translate::theory::{Formula, Slice, Slicer, SortVariables, Theorem, Theory};
use crate::write::export::numerals::for_person;

/// Theorems are known by their places in `theorems`, where the assumed lemmas come first.
pub(super) struct Run<'r> {
    pub(super) theorems: &'r [Theorem],
    pub(super) slicer: Slicer<'r>,
    pub(super) record: Record,
    /// The theorems at which the search has failed. Each has the gaps that are to blame, which may be just itself.
    pub(super) gaps: FxHashMap<usize, Vec<usize>>,
    judgements: Judgements,
    stop: StopSignal,
}

impl<'r> Run<'r> {
    pub(super) fn new(
        theory: &'r Theory,
        theorems: &'r [Theorem],
        sort_variables: SortVariables,
        stop: &StopSignal,
    ) -> Result<Run<'r>, Problem> {
        Ok(Run {
            theorems,
            slicer: Slicer::new(theory, theorems, sort_variables)?,
            record: Record::default(),
            gaps: FxHashMap::default(),
            judgements: Judgements::default(),
            stop: stop.clone(),
        })
    }

    /// Tests the `:nonexec` lemmas, and assumes those that are not found false.
    pub(super) fn assume_lemmas(&mut self, problems: &mut Problems) -> Result<(), Problem> {
        let slice = self.slicer.of_theorems(self.lemmas())?;
        let refuter = Refuter::new(&slice.claims);
        for lemma in self.lemmas() {
            let claim = slice.claim(lemma);
            self.record.lemmas.push(as_rule(&claim.theorem, &slice.claims.theory));
            if !refuter.refutes_lemma(claim, Code::Refuted, problems) {
                self.record.ledger.assume(lemma, &slice);
            }
        }
        Ok(())
    }

    fn lemmas(&self) -> std::ops::Range<usize> {
        0..self.theorems.partition_point(|theorem| theorem.is_assumed)
    }

    /// The slice in which to test `theorem`. A counterexample needs a model of all the assumed lemmas.
    pub(super) fn slice_for_tests(&mut self, theorem: usize) -> Result<Slice, Problem> {
        self.slicer.of_theorems(self.lemmas().chain([theorem]))
    }

    /// The slice in which to prove `theorem`. It has those of the `earlier` theorems that are established.
    pub(super) fn slice_for_proof(
        &mut self,
        theorem: usize,
        earlier: &[usize],
    ) -> Result<Slice, Problem> {
        let established = earlier.iter().copied().filter(|&other| self.record.ledger.has(other));
        self.slicer.for_proving(theorem, established)
    }

    /// Like [`slice_for_proof`](Self::slice_for_proof), but it also has the gaps among `bearing`, if there are any.
    pub(super) fn slice_with_gaps(
        &mut self,
        theorem: usize,
        bearing: &[usize],
    ) -> Result<Option<Slice>, Problem> {
        let is_gap = |other: &usize| self.gaps.contains_key(other);
        if !bearing.iter().any(is_gap) {
            return Ok(None);
        }
        let given =
            bearing.iter().copied().filter(|other| self.record.ledger.has(*other) || is_gap(other));
        self.slicer.for_proving(theorem, given).map(Some)
    }

    /// Has `check` judge the functions of `slice`, and gives `job` a session for one of its theorems.
    pub(super) fn with_session<T>(
        &mut self,
        theorem: usize,
        slice: &Slice,
        job: impl FnOnce(&mut Session<'_>) -> T,
    ) -> Result<T, Problem> {
        let system = System::until(&slice.claims.theory, self.stop.clone());
        let named =
            slice.claims.instances.iter().flatten().flat_map(|claim| claim.theorem.symbols());
        let roots =
            OrderedSet::from_iter(named.filter(|&symbol| system.has_role(symbol, Role::Defined)));
        let roots = Vec::from_iter(roots);
        self.judgements.add(&roots, slice, &mut self.slicer, &self.stop)?;

        let Run { judgements: Judgements { statuses, .. }, record, gaps, .. } = self;
        let is_given = |other| record.ledger.has(other) || gaps.contains_key(&other);
        let environment = Environment::new(theorem, slice, &system, &roots, statuses, is_given);
        Ok(job(&mut Session { theorem, slice, system: &system, environment: &environment, record }))
    }
}

/// An assumed lemma as the format `text` prints it, with the conditions of all its alternatives.
fn as_rule(lemma: &Theorem, theory: &Theory) -> String {
    let shown = lemma.with_terms(lemma.terms().map(|term| for_person(term, theory)));
    let sides = Vec::from_iter(shown.conclusion.atoms().flat_map(Condition::terms).cloned());
    let conditions = shown.hypotheses.iter().flat_map(Formula::atoms).cloned();
    let rule = Rule::new(sides[0].clone(), sides[1].clone(), conditions);
    rule.expect("an assumed lemma was a rule").to_string()
}
