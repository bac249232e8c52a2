//! That a function is arithmetic, because of what its rules say.
//!
//! A [`Meaning`] is shown by induction on the evaluation of a call, which is known to end. The calls that a rule makes
//! are evaluated first, so their meanings may be supposed. That includes the calls in a condition, once the conditions
//! before it hold. It is then enough that *some* rule applies and gives that number, since the rules never disagree.
//!
//! Take x + y for the rules `(+ 0 y) = y` and `(+ (s u) y) = (s (+ u y))`. The problem says that each rule fails to
//! show it:
//!
//! ```text
//! x ≠ 0  or  y ≠ x + y
//! x < 1  or  1 + (x − 1) + y ≠ x + y
//! ```
//!
//! With x ≥ 0 that has no solution. All the meanings of a proof are shown together, by the one induction.

use super::meaning::{Meaning, Reading};
use super::numbers::NumberSort;
use super::polynomial::{Constraint, Polynomial};
use super::problem::ArithmeticProblem;
use super::reader::Reader;
use super::unknowns::{Definition, Unknowns};
use crate::base::stack::deep;
use crate::reason::kernel::logic::{Atom, Literal, Op, Rule, TermId};
use crate::reason::kernel::side_condition::is_met;

/// What a rule does to a call on numbers: it gives `value`, unless one of the `failures` holds.
pub(crate) struct RuleReading {
    pub(crate) failures: Vec<Constraint>,
    pub(crate) value: Polynomial,
}

impl Reader<'_> {
    /// An unknown for each argument of `function`.
    pub(crate) fn parameters(&mut self, function: Op) -> Vec<Polynomial> {
        let positions = 0..self.terms.operator(function).arguments.len();
        positions.map(|position| self.unknowns.define(Definition::Parameter(position))).collect()
    }

    pub(crate) fn unknowns_mut(&mut self) -> &mut Unknowns {
        &mut self.unknowns
    }

    /// The problem that, for some arguments which are no exception, none of `rules` shows that `function` has `meaning`.
    pub(crate) fn problem_of_meaning(
        mut self,
        function: Op,
        meaning: &Meaning,
        rules: &[Rule],
    ) -> Option<ArithmeticProblem> {
        let terms = self.terms;
        let parameters = self.parameters(function);
        let Reading { value: expected, exceptions } =
            meaning.at(&parameters, &mut self.unknowns)?;
        let mut clauses = Vec::from_iter(exceptions.iter().map(Constraint::negation));
        for (parameter, &sort) in parameters.iter().zip(&terms.operator(function).arguments) {
            let range = NumberSort::of(sort, terms.signature())?.range(parameter);
            clauses.extend(range.into_iter().map(|bound| vec![bound]));
        }
        for rule in rules.iter().filter(|rule| is_met(rule.function(terms) == function)) {
            if let Some(RuleReading { failures, value }) = self.rule(rule, &parameters) {
                clauses.push([failures, Constraint::equal(&value, &expected).negation()].concat());
            }
        }
        ArithmeticProblem::new(clauses, self)
    }

    /// Gives `None` if the rule speaks of anything but numbers and functions with meanings.
    pub(crate) fn rule(&mut self, rule: &Rule, parameters: &[Polynomial]) -> Option<RuleReading> {
        // The variables of another rule have the same names.
        self.readings.clear();
        self.opaque.clear();
        let mut failures = Vec::new();
        for (&pattern, parameter) in self.terms.arguments(rule.call).iter().zip(parameters) {
            self.match_pattern(pattern, parameter, &mut failures)?;
        }
        for &condition in &rule.conditions {
            self.condition(condition, &mut failures)?;
        }
        let Reading { value, exceptions } = self.read(rule.result)?;
        failures.extend(exceptions);
        // An opaque term may be stuck, and would not be the same term in another rule.
        is_met(self.opaque.is_empty()).then_some(RuleReading { failures, value })
    }

    fn condition(&mut self, condition: Literal, failures: &mut Vec<Constraint>) -> Option<()> {
        if let Literal { atom: Atom::Equal([subject, pattern]), holds: true } = condition {
            let Reading { value, exceptions } = self.read(subject)?;
            failures.extend(exceptions);
            return self.match_pattern(pattern, &value, failures);
        }
        failures.extend(self.clause(!condition)?);
        Some(())
    }

    /// Binds the new variables of `pattern`, and adds the ways in which `number` may fail to match it.
    fn match_pattern(
        &mut self,
        pattern: TermId,
        number: &Polynomial,
        failures: &mut Vec<Constraint>,
    ) -> Option<()> {
        let terms = self.terms;
        if terms.is_variable(pattern) && is_met(!self.readings.contains_key(&pattern)) {
            self.readings.insert(pattern, Reading::of(number.clone()));
            return Some(());
        }
        if let &[field] = &terms.arguments(pattern)[..]
            && terms.is_constructed(pattern)
            && !terms.is_ground(pattern)
        {
            let sort = NumberSort::of(terms.sort(pattern), terms.signature())?;
            let inner = sort.construction(terms.op(pattern)?)?.field(number);
            failures.push(Constraint::negative(&inner));
            return deep(|| self.match_pattern(field, &inner, failures));
        }
        let Reading { value, exceptions } = self.read(pattern)?;
        failures.extend(exceptions);
        failures.extend(Constraint::equal(&value, number).negation());
        Some(())
    }
}
