//! Asks the solver about the [`numbers`](super::numbers) of a branch, which tells it the equalities
//! of the graph.
//!
//! Equalities go the other way by *model-based theory combination*, after de Moura and Bjørner. If
//! the solver's model makes `(f x)` and `(f y)` the same call, the branch asks whether `x` and `y`
//! are equal.

use std::rc::Rc;

use dashu_int::IBig;
use rustc_hash::FxHashMap;

use super::numbers::{Numbers, Reading, reading};
use super::question::{Demand, Question};
use super::valuation::Valuation;
use super::{Branch, Tableau, argument_pairs};
use crate::base::budget::GaveUp;
use crate::base::ordered::OrderedMap;
use crate::reason::kernel::{Atom, Conclusion, Literal, TermId, TermIds};
use crate::reason::search::arithmetic::Decision;
use crate::reason::search::goal::Halt;
use crate::reason::search::justifications::{Justification, Justified};
use crate::reason::search::numerals::is_number;
use crate::reason::search::settings::SETTINGS;

impl Tableau<'_, '_> {
    /// Asks the solver whether the numbers of `branch` are contradictory, unless its last model
    /// still serves.
    pub(super) fn consult_arithmetic(&mut self, branch: &mut Branch) -> Result<(), Halt> {
        let engine = &mut self.prover.engine;
        if branch.numbers.version == branch.graph.version {
            return Ok(());
        }
        let mut numbers = Numbers::read(&branch.graph, engine);
        let earlier = &branch.numbers;
        let valuation = earlier.valuation.clone().unwrap_or_default();
        let is_met = |&premise: &Literal| {
            earlier.premises.contains_key(&premise) || valuation.satisfies(premise, engine)
        };
        numbers.valuation = Some(Rc::clone(&valuation));
        if !numbers.premises.keys().all(is_met) {
            let premises = Vec::from_iter(numbers.premises.keys().copied());
            let allowance = engine.work.left() / SETTINGS.shares.arithmetic;
            match engine.decide(&premises, Conclusion::Contradiction, allowance)? {
                Decision::Follows { step, premises } => {
                    let needs = numbers.justify(&premises, &[], &branch.graph, engine);
                    return Err(Halt::Contradiction(engine.justifications.step(step, needs)));
                }
                Decision::Model(values) => {
                    numbers.valuation = Some(Rc::new(Valuation::new(values)))
                }
                Decision::Unknown => numbers.valuation = None,
            }
        }
        branch.numbers = Rc::new(numbers);
        Ok(())
    }

    /// A calculation that has a value for all numbers, as `(div x 10)` has, needs no split to show
    /// that.
    pub(super) fn define_by_arithmetic(
        &mut self,
        term: TermId,
        branch: &mut Branch,
    ) -> Result<(), GaveUp> {
        let engine = &mut self.prover.engine;
        let graph = &mut branch.graph;
        let has_constant =
            engine.terms.arguments(term).iter().any(|&argument| engine.terms.is_value(argument));
        if graph.is_defined(term) || !has_constant || !engine.is_calculation(term) {
            return Ok(());
        }
        let survey = engine
            .arithmetic
            .as_ref()
            .and_then(|arithmetic| arithmetic.survey(!Literal::defined(term), &engine.terms));
        let allowance = engine.work.left() / SETTINGS.shares.arithmetic;
        if let Some(survey) = survey
            && survey.opaque.iter().all(|&opaque| is_number(opaque, &engine.terms))
            && let Some(needs) = graph.why_all_defined(&survey.opaque, engine)
            && let Decision::Follows { step, .. } =
                engine.decide(&[], Conclusion::Fact(Literal::defined(term)), allowance)?
        {
            let why = engine.justifications.step(step, needs);
            graph.assume(Justified(Literal::defined(term), why), 0, engine);
        }
        Ok(())
    }

    /// Shows by arithmetic that the first of two natural numbers is less than the second.
    pub(super) fn show_less(
        &mut self,
        pair: [TermId; 2],
        branch: &Branch,
    ) -> Result<Option<Justification>, GaveUp> {
        let Branch { numbers, graph, .. } = branch;
        let [Some(lower), Some(upper)] = pair.map(|term| numbers.spelling(term, graph)) else {
            return Ok(None);
        };
        if let [Some(lower), Some(upper)] =
            pair.map(|term| numbers.value(term, graph, self.engine()))
            && lower >= upper
        {
            return Ok(None);
        }
        self.show(Conclusion::Less([lower.term, upper.term]), &pair, branch)
    }

    /// Shows by arithmetic that `literal` fails.
    pub(super) fn refute_by_arithmetic(
        &mut self,
        literal: Literal,
        branch: &Branch,
    ) -> Result<Option<Justification>, GaveUp> {
        let spelt = |term| {
            branch.numbers.spelling(term, &branch.graph).map(|spelling| spelling.term).ok_or(())
        };
        match literal.try_map(spelt) {
            Ok(spelt) if literal.sides().is_some() => {
                self.show(Conclusion::Fact(!spelt), literal.atom.terms(), branch)
            }
            _ => Ok(None),
        }
    }

    /// Shows by arithmetic a `conclusion` that is about the spellings of `terms`.
    fn show(
        &mut self,
        conclusion: Conclusion,
        terms: &[TermId],
        branch: &Branch,
    ) -> Result<Option<Justification>, GaveUp> {
        let engine = &mut self.prover.engine;
        let Branch { numbers, graph, .. } = branch;
        if numbers.version != graph.version {
            return Ok(None);
        }
        let premises = Vec::from_iter(numbers.premises.keys().copied());
        let allowance = engine.work.left() / SETTINGS.shares.arithmetic;
        let Decision::Follows { step, premises } =
            engine.decide(&premises, conclusion, allowance)?
        else {
            return Ok(None);
        };
        let needs = numbers.justify(&premises, terms, graph, engine);
        Ok(Some(engine.justifications.step(step, needs)))
    }

    /// Whether `term` is a calculation that is positive even in a model, where numbers are as small
    /// as they can be. Its split is then likely to have just one real case.
    pub(super) fn is_calculated_positive(&mut self, term: TermId, branch: &Branch) -> bool {
        let engine = &mut self.prover.engine;
        let Branch { numbers, graph, .. } = branch;
        numbers.spelling(term, graph).is_some_and(|spelling| {
            engine.is_calculation(spelling.member)
                && numbers
                    .valuation
                    .as_ref()
                    .and_then(|valuation| valuation.least_value(spelling.term, engine))
                    .is_some_and(|value| value > IBig::ZERO)
        })
    }

    /// Asks whether two numbers are equal where the model says so, and where that would make two
    /// other terms the same.
    pub(super) fn demand_of_numbers(&mut self, branch: &Branch, demands: &mut Vec<Demand>) {
        let Branch { numbers, graph, .. } = branch;
        for &term in &numbers.doubtful {
            let cost = graph.generation(term) + SETTINGS.costs.finite_split;
            demands.push(Demand::new(Question::Whether(Literal::defined(term)), cost));
        }
        for group in self.alike_but_for_numbers(branch) {
            let engine = &mut self.prover.engine;
            let mut by_values = FxHashMap::default();
            for term in group {
                let mut arguments = engine.terms.arguments(term).clone();
                arguments.retain(|argument| is_number(*argument, &engine.terms));
                let values: Option<Vec<IBig>> =
                    arguments.iter().map(|&number| numbers.value(number, graph, engine)).collect();
                let Some(values) = values else { continue };
                let first = *by_values.entry(values).or_insert(term);
                let is_open = |&pair: &[TermId; 2]| graph.is_open(Atom::Equal(pair), &engine.terms);
                if !graph.are_equal(first, term)
                    && let Some([left, right]) =
                        argument_pairs(first, term, engine).into_iter().find(is_open)
                {
                    let cost = graph.generation(first).max(graph.generation(term))
                        + SETTINGS.costs.coincidence;
                    demands
                        .push(Demand::new(Question::Whether(!Literal::equal(left, right)), cost));
                }
            }
        }
    }

    /// The groups of terms that differ only in arguments that are numbers. The solver sees to sums
    /// and comparisons itself.
    fn alike_but_for_numbers(&mut self, branch: &Branch) -> Vec<Vec<TermId>> {
        let engine = &mut self.prover.engine;
        if branch.numbers.valuation.is_none() {
            return Vec::new();
        }
        engine.work.count(branch.graph.len() as u64 / 4);
        let terms = &engine.terms;
        let mut groups = OrderedMap::<_, Vec<TermId>>::default();
        for term in
            branch.graph.terms().filter(|&term| branch.graph.generation(term) <= branch.level)
        {
            let mut others = terms.arguments(term).clone();
            others.retain(|argument| !is_number(*argument, terms));
            let is_solved =
                matches!(reading(term, engine), Reading::Numeral | Reading::Calculation);
            if others.len() < terms.arguments(term).len() && !is_solved {
                let roots =
                    TermIds::from_iter(others.into_iter().map(|other| branch.graph.root(other)));
                groups.entry((terms.head(term), roots)).or_default().push(term);
            }
        }
        groups.into_values().filter(|group| group.len() > 1).collect()
    }
}
