//! What a witness has to refute: clauses of constraints, of which one in each must hold.

use dashu_int::IBig;

use super::meaning::Meanings;
use super::polynomial::{Constraint, Polynomial, Unknown};
use super::reader::Reader;
use super::unknowns::{Definition, Unknowns};
use crate::base::ordered::OrderedSet;
use crate::reason::kernel::logic::{Literal, Op, TermBank, TermId};

/// Only so many powers are related to each other, since each pair has laws.
const MOST_POWERS: usize = 8;

pub(crate) struct ArithmeticProblem {
    /// First come the clauses that were asked for, and then the laws of their unknowns.
    pub(crate) clauses: Vec<Vec<Constraint>>,
    pub(crate) unknowns: Unknowns,
    /// The clauses follow from the literals only if each of these terms is a number.
    pub(crate) opaque: OrderedSet<TermId>,
    /// The functions whose meanings it rests on.
    pub(crate) functions: OrderedSet<Op>,
}

impl ArithmeticProblem {
    /// The problem whose first clauses say that each of `literals` holds. There is none if one is not about numbers.
    pub(crate) fn of_literals(
        literals: &[Literal],
        meanings: &Meanings,
        terms: &TermBank,
    ) -> Option<Self> {
        let mut reader = Reader::new(meanings, terms);
        let mut clauses = Vec::new();
        for &literal in literals {
            clauses.push(reader.clause(literal)?);
        }
        clauses.append(&mut reader.ranges);
        ArithmeticProblem::new(clauses, reader)
    }

    /// `clauses`, with the laws of the unknowns that they have, and of those in the laws.
    pub(super) fn new(clauses: Vec<Vec<Constraint>>, reader: Reader<'_>) -> Option<Self> {
        let Reader { unknowns, opaque, functions, .. } = reader;
        let mut problem = ArithmeticProblem { clauses: Vec::new(), unknowns, opaque, functions };
        let mut mentioned = OrderedSet::default();
        problem.add(clauses, &mut mentioned);
        let mut powers = Vec::new();
        let mut done = 0;
        while let Some(&unknown) = mentioned.get_index(done) {
            let mut laws = problem.unknowns.laws(unknown)?;
            let is_power = matches!(problem.unknowns.definition(unknown), Definition::Power { .. });
            if is_power && powers.len() < MOST_POWERS {
                for &earlier in &powers {
                    laws.extend(problem.unknowns.laws_between(unknown, earlier)?);
                    laws.extend(problem.unknowns.laws_between(earlier, unknown)?);
                }
                powers.push(unknown);
            }
            problem.add(laws, &mut mentioned);
            done += 1;
        }
        Some(problem)
    }

    fn add(&mut self, clauses: Vec<Vec<Constraint>>, mentioned: &mut OrderedSet<Unknown>) {
        for clause in clauses {
            let mut ways = Vec::new();
            for constraint in clause {
                self.add_ways(constraint, &mut ways);
            }
            if let Some(truth) = ways.iter().find(|way| way.truth() == Some(true)) {
                ways = vec![truth.clone()];
            }
            mentioned.extend(ways.iter().flat_map(|way| way.polynomial().unknowns()));
            self.clauses.push(ways);
        }
    }

    /// Adds constraints of which one holds just if `constraint` does. A comparison is a choice between two constants,
    /// so what is said of it is said of its test.
    fn add_ways(&self, constraint: Constraint, ways: &mut Vec<Constraint>) {
        let Some((test, values)) = self.as_two_valued(constraint.polynomial()) else {
            if constraint.truth() != Some(false) && !ways.contains(&constraint) {
                ways.push(constraint);
            }
            return;
        };
        let outcomes = [Constraint::at_least_zero(test.clone()), Constraint::negative(test)];
        for (outcome, value) in outcomes.into_iter().zip(values) {
            if constraint.allows(&value) && !ways.contains(&outcome) {
                ways.push(outcome);
            }
        }
    }

    /// If `polynomial` is linear in just one choice between constants: its test, and the two values of the polynomial.
    fn as_two_valued(&self, polynomial: &Polynomial) -> Option<(&Polynomial, [IBig; 2])> {
        let [(monomial, coefficient)] = Vec::from_iter(polynomial.variable_terms())[..] else {
            return None;
        };
        let &[unknown] = monomial.factors() else { return None };
        let Definition::Choice { test, then, otherwise } = self.unknowns.definition(unknown) else {
            return None;
        };
        let values = [then.as_constant()?, otherwise.as_constant()?];
        Some((test, values.map(|value| coefficient * value + polynomial.constant_term())))
    }
}
