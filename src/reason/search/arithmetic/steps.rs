//! Steps of arithmetic, and models, for literals about numbers.

use dashu_int::IBig;

use crate::base::budget::GaveUp;
use crate::reason::kernel::arithmetic::{ArithmeticProblem, Definition, Inference, Reader};
use crate::reason::kernel::{ArithmeticStep, Conclusion, Literal, ProofStep, TermId};
use crate::reason::search::engine::Engine;
use crate::reason::search::interpretation::Survey;
use crate::reason::search::justifications::{Justification, Justified};
use crate::reason::search::numerals::{number_sort, value_for};
use crate::reason::solver::{self, Answer, Model};

/// A fact that arithmetic can read. Its justification also shows that its opaque terms are numbers.
pub(in crate::reason::search) type Premise = Justified<Literal>;

/// What the solver says of a conclusion.
pub(in crate::reason::search) enum Decision {
    /// The step shows it from these of the premises.
    Follows {
        step: ProofStep,
        premises: Vec<Literal>,
    },
    /// It seems to fail where the opaque terms have these values.
    Model(Vec<(TermId, IBig)>),
    Unknown,
}

fn values_of_terms(problem: &ArithmeticProblem, model: &Model) -> Vec<(TermId, IBig)> {
    let mut values = Vec::new();
    for (unknown, definition) in problem.unknowns.definitions() {
        if let &Definition::Term(term) = definition {
            values.push((term, model.value(&unknown.into())));
        }
    }
    values
}

impl Engine<'_> {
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

    fn ask(
        &mut self,
        premises: &[Literal],
        conclusion: Conclusion,
        allowance: u64,
    ) -> Result<Option<(Answer, ArithmeticProblem)>, GaveUp> {
        let step = ArithmeticStep { premises: premises.to_vec(), conclusion, witness: Vec::new() };
        self.work.count(self.terms.size_of(&step.literals()).min(1_000));
        let problem = self
            .arithmetic
            .as_ref()
            .and_then(|arithmetic| step.problem(&arithmetic.meanings, &self.terms));
        let Some(problem) = problem else { return Ok(None) };
        Ok(self.answer(&problem, allowance)?.map(|answer| (answer, problem)))
    }

    /// Finds out whether `conclusion` follows from `premises`.
    pub(in crate::reason::search) fn decide(
        &mut self,
        premises: &[Literal],
        conclusion: Conclusion,
        allowance: u64,
    ) -> Result<Decision, GaveUp> {
        let mut witness = match self.ask(premises, conclusion, allowance)? {
            Some((Answer::Refuted(witness), _)) => witness,
            Some((Answer::Unrefuted(model), problem)) => {
                return Ok(Decision::Model(values_of_terms(&problem, &model)));
            }
            None => return Ok(Decision::Unknown),
        };
        // A step with fewer premises rests on fewer cases. Its clauses have other numbers, so it needs its own witness.
        let is_used = |&(place, _): &(usize, &Literal)| witness.contains(&Inference::Cases(place));
        let mut core = Vec::from_iter(
            premises.iter().enumerate().filter(is_used).map(|(_, &premise)| premise),
        );
        if core.len() < premises.len() {
            match self.ask(&core, conclusion, allowance)? {
                Some((Answer::Refuted(shorter), _)) => witness = shorter,
                _ => core = premises.to_vec(),
            }
        }
        let step = ArithmeticStep { premises: core.clone(), conclusion, witness };
        Ok(Decision::Follows { step: ProofStep::Arithmetic(Box::new(step)), premises: core })
    }

    /// Shows by one step that `conclusion` follows from some of `premises`, or with none that they are contradictory.
    pub(in crate::reason::search) fn deduce(
        &mut self,
        premises: &[Premise],
        conclusion: Option<Literal>,
        allowance: u64,
    ) -> Result<Option<Justification>, GaveUp> {
        let literals = Vec::from_iter(premises.iter().map(|premise| premise.0));
        let conclusion = conclusion.map_or(Conclusion::Contradiction, Conclusion::Fact);
        let Decision::Follows { step, premises: core } =
            self.decide(&literals, conclusion, allowance)?
        else {
            return Ok(None);
        };
        let used = premises.iter().filter(|premise| core.contains(&premise.0));
        let needs = self.justifications.all(used.map(|premise| premise.1));
        Ok(Some(self.justifications.step(step, needs)))
    }

    /// Values for some variables of `premises` that seem to satisfy them all.
    pub(in crate::reason::search) fn model(
        &mut self,
        premises: &[Premise],
        allowance: u64,
    ) -> Vec<[TermId; 2]> {
        let literals = Vec::from_iter(premises.iter().map(|premise| premise.0));
        let Ok(Some((Answer::Unrefuted(model), problem))) =
            self.ask(&literals, Conclusion::Contradiction, allowance)
        else {
            return Vec::new();
        };
        let mut values = Vec::new();
        for (term, number) in values_of_terms(&problem, &model) {
            if self.terms.is_variable(term)
                && let Some(sort) = number_sort(term, &self.terms)
                && let Some(value) = value_for(&number, sort, &mut self.terms)
            {
                values.push([term, value]);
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
