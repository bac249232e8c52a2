//! What a witness has to refute: clauses of constraints, of which one in each must hold.

use dashu_int::IBig;

use super::meaning::Meanings;
use super::numbers::NumberSort;
use super::polynomial::{Constraint, Polynomial, Unknown};
use super::reader::Reader;
use super::unknowns::{Definition, Unknowns};
use crate::base::ordered::OrderedSet;
use crate::reason::kernel::logic::{Literal, Op, TermBank, TermId};
use crate::reason::kernel::side_condition::is_met;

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
        let mut clauses = reader.clauses(literals)?;
        clauses.append(&mut reader.ranges);
        ArithmeticProblem::new(clauses, reader)
    }

    /// The problem that each of `literals` holds, and that `lower` is not a natural number below `upper`.
    pub(crate) fn of_descent(
        literals: &[Literal],
        [lower, upper]: [TermId; 2],
        meanings: &Meanings,
        terms: &TermBank,
    ) -> Option<Self> {
        let sort = NumberSort::of(terms.sort(lower), terms.signature());
        // Only a numeral has one symbol more than its number, so that a smaller number is a smaller value.
        if !is_met(matches!(sort, Some(NumberSort::Natural(_)))) {
            return None;
        }
        let mut reader = Reader::new(meanings, terms);
        let mut clauses = reader.clauses(literals)?;
        let lower = reader.read(lower)?;
        let upper = reader.read(upper)?;
        let is_not_less = Constraint::at_least_zero(&lower.value - &upper.value);
        clauses.push([lower.exceptions, upper.exceptions, vec![is_not_less]].concat());
        clauses.append(&mut reader.ranges);
        ArithmeticProblem::new(clauses, reader)
    }

    /// `clauses`, with the laws of the unknowns that they have, and of those in the laws.
    pub(super) fn new(clauses: Vec<Vec<Constraint>>, reader: Reader<'_>) -> Option<Self> {
        let Reader { unknowns, opaque, functions, .. } = reader;
        let mut problem = ArithmeticProblem { clauses: Vec::new(), unknowns, opaque, functions };
        let mut mentioned = OrderedSet::default();
        for clause in clauses {
            let ways = clause.into_iter().flat_map(|constraint| problem.ways(constraint)).collect();
            problem.add(ways, &mut mentioned);
        }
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
            for law in laws {
                problem.add(law, &mut mentioned);
            }
            done += 1;
        }
        Some(problem)
    }

    /// Adds `clause` without the constraints that are false or repeated. One that is true stands for all.
    fn add(&mut self, clause: Vec<Constraint>, mentioned: &mut OrderedSet<Unknown>) {
        let mut ways = OrderedSet::from_iter(clause);
        ways.retain(|way| way.truth() != Some(false));
        let ways = match ways.iter().find(|way| way.truth() == Some(true)) {
            Some(truth) => vec![truth.clone()],
            None => Vec::from_iter(ways),
        };
        for way in &ways {
            mentioned.extend(way.polynomial().unknowns());
        }
        self.clauses.push(ways);
    }

    /// Constraints of which one holds just if `constraint` does. A comparison is a choice between two constants, so
    /// what is said of it is said of its test.
    fn ways(&self, constraint: Constraint) -> Vec<Constraint> {
        let Some((test, [then, otherwise])) = self.as_two_valued(constraint.polynomial()) else {
            return vec![constraint];
        };
        let mut ways = Vec::new();
        if constraint.allows(&then) {
            ways.push(Constraint::at_least_zero(test.clone()));
        }
        if constraint.allows(&otherwise) {
            ways.push(Constraint::negative(test));
        }
        ways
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
