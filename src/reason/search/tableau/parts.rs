//! Proves the parts of a theorem, and keeps them in the library.
//!
//! The parts of an `and` are proved together, since each may be an induction hypothesis for the
//! others. For that each is *widened* to all the variables of the theorem, and afterwards narrowed
//! again.

use super::attempts::{Attempts, Task};
use super::induction::ProvedClaim;
use super::library::Source;
use super::scope::{Remainder, Scope};
use crate::reason::kernel::{Citation, Clause, Proof, ProofStep, Sort, TermIds};
use crate::reason::search::events::{Event, Failure, Purpose};
use crate::reason::search::prover::Prover;
use crate::reason::search::statement::{Part, Plan, Statement};

/// A part that is not proved yet.
struct OpenPart<'s> {
    part: &'s Part,
    /// A value for each of its missing variables.
    fillers: TermIds,
}

impl Attempts<'_, '_> {
    /// Proves `claim`, which is a part of `statement`. It may settle other parts too.
    pub(in crate::reason::search) fn prove(
        &mut self,
        claim: &Clause,
        statement: &Statement,
    ) -> Result<Citation, Failure> {
        if !self.library.settled.contains_key(claim) {
            self.prove_totality();
        }
        self.prove_for(Purpose::Theorem, claim, statement)
    }

    /// Proves `claim` with the lemmas that there are, unless an earlier proof has settled it.
    pub(super) fn prove_for(
        &mut self,
        purpose: Purpose,
        claim: &Clause,
        statement: &Statement,
    ) -> Result<Citation, Failure> {
        if let Some(&citation) = self.library.settled.get(claim) {
            return Ok(citation);
        }
        self.prover.report(Event::Claim { clause: claim, purpose });
        self.prover.trace_depth += 1;
        let outcome = self.prove_parts(claim, statement);
        self.prover.trace_depth -= 1;
        self.prover.report(Event::Verdict(outcome.map(drop)));
        outcome
    }

    fn prove_parts(&mut self, claim: &Clause, statement: &Statement) -> Result<Citation, Failure> {
        let parts = self.open_parts(claim, statement);
        if parts.first().is_some_and(|first| first.part.clause == *claim) {
            return self.prove_together(&parts, statement);
        }
        // The claim is no part, or could not be narrowed again. The advice is over the variables of
        // the whole theorem, so it is of no use then.
        let alone = Statement::of_clause(claim);
        self.prove_together(&[OpenPart { part: &alone.parts[0], fillers: TermIds::new() }], &alone)
    }

    /// The parts of `statement` that are not settled and have fillers. If `claim` is one, it comes
    /// first.
    fn open_parts<'s>(&mut self, claim: &Clause, statement: &'s Statement) -> Vec<OpenPart<'s>> {
        let is_open = |part: &&Part| !self.library.settled.contains_key(&part.clause);
        let mut parts = Vec::from_iter(statement.parts.iter().filter(is_open));
        parts.sort_by_key(|part| part.clause != *claim);
        let with_fillers =
            |part| Some(OpenPart { part, fillers: self.fillers(part, &statement.variables)? });
        parts.into_iter().filter_map(with_fillers).collect()
    }

    /// Values for the missing variables of `part`, if each has one.
    fn fillers(&mut self, part: &Part, sorts: &[Sort]) -> Option<TermIds> {
        let Prover { engine, tester, .. } = &mut *self.prover;
        let filler = |(_, sort)| match part.clause.variables.iter().position(|&own| own == sort) {
            Some(number) => Some(engine.terms.variable(number as u32, sort)),
            None => tester.generator.ground_value(sort, &mut engine.terms),
        };
        part.missing_variables(sorts).map(filler).collect()
    }

    /// Proves the first of some `parts` of `statement`, and those others that it needs.
    fn prove_together(
        &mut self,
        parts: &[OpenPart<'_>],
        statement: &Statement,
    ) -> Result<Citation, Failure> {
        let guidance = statement.guidance.as_ref();
        let variables = self.prover.engine.terms.variables(&statement.variables);
        let no_plan = Plan::NONE;
        let mut task = Task {
            claims: parts.iter().map(|open| open.part.widened(&statement.variables)).collect(),
            conclusion: guidance.map_or(Vec::new(), |guidance| guidance.conclusion.clone()),
            scope: Scope::new(&variables, guidance),
            advice: Remainder::of(guidance.map_or(&no_plan, |guidance| &guidance.plan)),
            guidance,
        };
        let schemes = self.schemes(&mut task, &variables);
        for ProvedClaim { place, lemma } in self.by_any_scheme(&task, &schemes)? {
            let citation = self.narrowed(lemma, &parts[place]);
            let clause = &parts[place].part.clause;
            self.library.settled.insert(clause.clone(), citation);
            self.library.learn(citation, clause, Source::Theorem, &self.prover.engine);
        }
        Ok(self.library.settled[&parts[0].part.clause])
    }

    /// Proves a part from the lemma that says the same with further variables.
    fn narrowed(&mut self, wide: Citation, OpenPart { part, fillers }: &OpenPart<'_>) -> Citation {
        if fillers.is_empty() {
            return wide;
        }
        let mut values = self.prover.engine.terms.variables(&part.clause.variables);
        values.extend_from_slice(fillers);
        let step = ProofStep::Use { citation: wide, values, kept: None };
        self.prover.record(&part.clause, Proof::by(vec![step]))
    }
}
