//! That a function is arithmetic, because of what its rules say.
//!
//! A meaning says: on arguments that are numbers, the function gives the number that a polynomial tells, unless one
//! of some exceptions holds. It is shown by induction on the evaluation of a call. The calls that a rule makes are
//! evaluated first, so their meanings may be supposed. It is then enough that *some* rule applies and gives that number,
//! since the rules never disagree.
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

use dashu_int::IBig;

use super::numbers::NumberSort;
use super::polynomial::{Constraint, Polynomial};
use super::problem::ArithmeticProblem;
use super::reader::{Reader, Reading};
use super::unknowns::{Definition, Unknowns};
use super::witness::Inference;
use crate::base::ordered::OrderedMap;
use crate::base::stack::deep;
use crate::reason::kernel::logic::{Atom, Literal, Op, Rule, TermId};
use crate::reason::kernel::side_condition::is_met;

#[derive(Clone, Debug)]
pub(crate) struct Meaning {
    /// The unknowns of the value and the exceptions, by their numbers. They are built from the parameters alone.
    pub(crate) unknowns: Vec<Definition>,
    pub(crate) value: Polynomial,
    pub(crate) exceptions: Vec<Constraint>,
    /// It refutes the [problem](Reader::problem_of_meaning) that the rules do not bear the meaning out.
    pub(crate) witness: Vec<Inference>,
}

pub(crate) type Meanings = OrderedMap<Op, Meaning>;

/// What a rule does to a call on numbers: it gives `value`, unless one of the `failures` holds.
pub(crate) struct RuleReading {
    pub(crate) failures: Vec<Constraint>,
    pub(crate) value: Polynomial,
}

impl Meaning {
    /// The meaning of a call on `arguments`, which are over `unknowns`.
    pub(super) fn at(&self, arguments: &[Polynomial], unknowns: &mut Unknowns) -> Option<Reading> {
        let mut values = Vec::new();
        for definition in &self.unknowns {
            let at = |operand: &Polynomial| operand.at(&values);
            let value = match definition {
                Definition::Term(_) => return None,
                Definition::Parameter(position) => arguments.get(*position)?.clone(),
                Definition::Choice { test, then, otherwise } => {
                    unknowns.define(Definition::Choice {
                        test: at(test)?,
                        then: at(then)?,
                        otherwise: at(otherwise)?,
                    })
                }
                Definition::Quotient { dividend, divisor } => {
                    unknowns.define(Definition::Quotient {
                        dividend: at(dividend)?,
                        divisor: at(divisor)?,
                    })
                }
                Definition::Power { base, exponent } => {
                    unknowns.define(Definition::Power { base: at(base)?, exponent: at(exponent)? })
                }
            };
            values.push(value);
        }
        let mut exceptions = Vec::new();
        for exception in &self.exceptions {
            exceptions
                .push(Constraint::new(exception.polynomial().at(&values)?, exception.relation()));
        }
        Some(Reading { value: self.value.at(&values)?, exceptions })
    }

    /// What it says of a call on these numbers. It says nothing at an exception.
    pub(crate) fn value_at(&self, arguments: &[Polynomial]) -> Option<IBig> {
        let Reading { value, exceptions } = self.at(arguments, &mut Unknowns::default())?;
        if exceptions.iter().all(|exception| exception.truth() == Some(false)) {
            value.as_constant()
        } else {
            None
        }
    }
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
