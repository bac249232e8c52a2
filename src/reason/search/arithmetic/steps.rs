//! Steps of arithmetic, and models, for literals about numbers.

use dashu_int::IBig;

use super::elimination::Model;
use super::solver::{self, Answer};
use crate::base::budget::GaveUp;
use crate::reason::kernel::arithmetic::{ArithmeticProblem, Definition, Inference, Reader};
use crate::reason::kernel::{ArithmeticStep, Literal, ProofStep, TermId};
use crate::reason::search::engine::Engine;
use crate::reason::search::interpretation::Survey;
use crate::reason::search::justifications::{Justification, Justified};
use crate::reason::search::numerals::{number_sort, value_for};

/// A fact that arithmetic can read. Its justification also shows that its opaque terms are numbers.
pub(in crate::reason::search) type Premise = Justified<Literal>;

impl Engine<'_> {
    fn problem(&mut self, literals: &[Literal]) -> Option<ArithmeticProblem> {
        self.work.count(self.terms.size_of(literals).min(1_000));
        ArithmeticProblem::of_literals(literals, &self.arithmetic.as_ref()?.meanings, &self.terms)
    }

    /// Spends at most `allowance`. To use that up is only to have no answer.
    fn answer(
        &mut self,
        problem: &ArithmeticProblem,
        allowance: u64,
    ) -> Result<Option<Answer>, GaveUp> {
        let outer_limit = self.work.restrict(allowance);
        let answer = solver::solve(problem, &mut self.work);
        self.work.restore(outer_limit);
        self.work.check()?;
        Ok(answer.ok())
    }

    fn witness(
        &mut self,
        step: &ArithmeticStep,
        allowance: u64,
    ) -> Result<Option<Vec<Inference>>, GaveUp> {
        let Some(problem) = self.problem(&step.supposition()) else { return Ok(None) };
        Ok(match self.answer(&problem, allowance)? {
            Some(Answer::Refuted(witness)) => Some(witness),
            _ => None,
        })
    }

    /// Shows by one step that `conclusion` follows from some of `premises`, or with none that they are contradictory.
    pub(in crate::reason::search) fn deduce(
        &mut self,
        premises: &[Premise],
        conclusion: Option<Literal>,
        allowance: u64,
    ) -> Result<Option<Justification>, GaveUp> {
        let step_from = |premises: &[Premise]| ArithmeticStep {
            premises: premises.iter().map(|premise| premise.0).collect(),
            conclusion,
            witness: Vec::new(),
        };
        let mut premises = premises.to_vec();
        let Some(mut witness) = self.witness(&step_from(&premises), allowance)? else {
            return Ok(None);
        };
        // A step with fewer premises rests on fewer cases. Its clauses have other numbers, so it needs its own witness.
        let is_used = |&(place, _): &(usize, &Premise)| witness.contains(&Inference::Cases(place));
        let core = Vec::from_iter(
            premises.iter().enumerate().filter(is_used).map(|(_, &premise)| premise),
        );
        if core.len() < premises.len()
            && let Some(shorter) = self.witness(&step_from(&core), allowance)?
        {
            premises = core;
            witness = shorter;
        }
        let mut needs = Justification::EVIDENT;
        for premise in &premises {
            needs = self.justifications.both(needs, premise.1);
        }
        let step =
            ProofStep::Arithmetic(Box::new(ArithmeticStep { witness, ..step_from(&premises) }));
        Ok(Some(self.justifications.step(step, needs)))
    }

    /// Values for some variables of `premises` that seem to satisfy them all.
    pub(in crate::reason::search) fn model(
        &mut self,
        premises: &[Premise],
        allowance: u64,
    ) -> Vec<[TermId; 2]> {
        let literals = Vec::from_iter(premises.iter().map(|premise| premise.0));
        let Some(problem) = self.problem(&literals) else { return Vec::new() };
        match self.answer(&problem, allowance) {
            Ok(Some(Answer::Unrefuted(model))) => self.values_of_variables(&problem, &model),
            _ => Vec::new(),
        }
    }

    fn values_of_variables(
        &mut self,
        problem: &ArithmeticProblem,
        model: &Model,
    ) -> Vec<[TermId; 2]> {
        let mut values = Vec::new();
        for (unknown, definition) in problem.unknowns.definitions() {
            if let &Definition::Term(variable) = definition
                && self.terms.is_variable(variable)
                && let Some(sort) = number_sort(variable, &self.terms)
                && let Some(value) = value_for(&model.value(&unknown.into()), sort, &mut self.terms)
            {
                values.push([variable, value]);
            }
        }
        values
    }

    /// The number that `term` is, if it has only numerals and functions with meanings.
    pub(in crate::reason::search) fn number_of(&self, term: TermId) -> Option<IBig> {
        Reader::new(&self.arithmetic.as_ref()?.meanings, &self.terms).constant(term)
    }

    /// Shows `literal`, which has only numerals and functions with meanings, if it is true.
    pub(in crate::reason::search) fn compute(
        &mut self,
        literal: Literal,
    ) -> Result<Option<Justification>, GaveUp> {
        let is_closed = |survey: Survey| survey.opaque.is_empty();
        let survey = self
            .arithmetic
            .as_ref()
            .and_then(|arithmetic| arithmetic.survey(!literal, &self.terms));
        if survey.is_some_and(is_closed) {
            self.deduce(&[], Some(literal), self.work.left())
        } else {
            Ok(None)
        }
    }
}
