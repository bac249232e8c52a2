//! Reads terms as polynomials, and literals as clauses.
//!
//! A constructor of a number, and a function that has a meaning, are read through. Any other term is *opaque*: it
//! becomes an unknown, and whoever uses the result has to show that it is a number.

use dashu_int::IBig;
use rustc_hash::FxHashMap;

use super::meaning::{Meanings, Reading};
use super::numbers::NumberSort;
use super::polynomial::{Constraint, Polynomial};
use super::unknowns::{Definition, Unknowns};
use crate::base::ordered::OrderedSet;
use crate::base::stack::deep;
use crate::reason::kernel::logic::{Atom, Literal, Op, TermBank, TermId};
use crate::reason::kernel::side_condition::is_met;

/// Wherever a method gives `None`, the term has no reading, or one that is too large.
pub(crate) struct Reader<'r> {
    pub(super) terms: &'r TermBank,
    meanings: &'r Meanings,
    pub(super) unknowns: Unknowns,
    pub(super) readings: FxHashMap<TermId, Reading>,
    pub(super) opaque: OrderedSet<TermId>,
    /// The functions whose meanings have been used.
    pub(super) functions: OrderedSet<Op>,
    /// Clauses that say that a term which was read is within the range of its sort.
    pub(super) ranges: Vec<Vec<Constraint>>,
}

impl<'r> Reader<'r> {
    pub(crate) fn new(meanings: &'r Meanings, terms: &'r TermBank) -> Reader<'r> {
        Reader {
            terms,
            meanings,
            unknowns: Unknowns::default(),
            readings: FxHashMap::default(),
            opaque: OrderedSet::default(),
            functions: OrderedSet::default(),
            ranges: Vec::new(),
        }
    }

    /// The number that `term` is, if that follows from the meanings alone.
    pub(crate) fn constant(&mut self, term: TermId) -> Option<IBig> {
        let Reading { value, exceptions } = self.read(term)?;
        // An opaque term may cancel out, and still be stuck.
        let is_number = exceptions.is_empty() && self.opaque.is_empty();
        if is_number { value.as_constant() } else { None }
    }

    pub(super) fn clauses(&mut self, literals: &[Literal]) -> Option<Vec<Vec<Constraint>>> {
        literals.iter().map(|&literal| self.clause(literal)).collect()
    }

    /// Constraints of which one holds, if `literal` does.
    pub(super) fn clause(&mut self, Literal { atom, holds }: Literal) -> Option<Vec<Constraint>> {
        let [left, right] = match atom {
            Atom::Equal(sides) => sides,
            Atom::Defined(term) if is_met(!holds) => return Some(self.read(term)?.exceptions),
            Atom::Defined(_) => return None,
        };
        let left = self.read(left)?;
        let right = self.read(right)?;
        let equation = Constraint::equal(&left.value, &right.value);
        let ways = if holds { vec![equation] } else { equation.negation() };
        Some([left.exceptions, right.exceptions, ways].concat())
    }

    pub(super) fn read(&mut self, term: TermId) -> Option<Reading> {
        if let Some(known) = self.readings.get(&term) {
            return Some(known.clone());
        }
        let sort = NumberSort::of(self.terms.sort(term), self.terms.signature())?;
        let reading = if let Some(numeral) = self.terms.as_numeral(term) {
            let is_own = is_met(sort.counter() == Some(numeral.counter));
            is_own.then(|| Reading::of(Polynomial::constant(numeral.value.clone())))?
        } else {
            match self.terms.op(term) {
                Some(op) if self.terms.is_constructed(term) => {
                    deep(|| self.constructed(term, op, sort))?
                }
                Some(op) if self.meanings.contains_key(&op) => deep(|| self.call(term, op, sort))?,
                _ => self.opaque_term(term, sort),
            }
        };
        self.readings.insert(term, reading.clone());
        Some(reading)
    }

    fn constructed(&mut self, term: TermId, constructor: Op, sort: NumberSort) -> Option<Reading> {
        let construction = sort.construction(constructor)?;
        // A run of successors is counted at once.
        let mut length = 0;
        let mut rest = term;
        while self.terms.op(rest) == Some(constructor)
            && let &[field] = &self.terms.arguments(rest)[..]
        {
            length += 1;
            rest = field;
        }
        if length == 0 {
            return Some(Reading::of(construction.whole(&Polynomial::default())));
        }
        let Reading { value, exceptions } = self.read(rest)?;
        Some(Reading { value: construction.whole(&value).plus(length - 1), exceptions })
    }

    fn call(&mut self, call: TermId, function: Op, sort: NumberSort) -> Option<Reading> {
        self.functions.insert(function);
        let mut arguments = Vec::new();
        let mut reading = Reading::default();
        for &argument in self.terms.arguments(call) {
            let Reading { value, exceptions } = self.read(argument)?;
            arguments.push(value);
            reading.add_exceptions(exceptions);
        }
        let own = self.meanings[&function].at(&arguments, &mut self.unknowns)?;
        reading.value = own.value;
        reading.add_exceptions(own.exceptions);
        // That a product of natural numbers is one too would otherwise need a step of its own.
        if reading.value.degree() > 1 {
            self.note_range(&reading, sort);
        }
        Some(reading)
    }

    fn opaque_term(&mut self, term: TermId, sort: NumberSort) -> Reading {
        self.opaque.insert(term);
        let reading = Reading::of(self.unknowns.define(Definition::Term(term)));
        self.note_range(&reading, sort);
        reading
    }

    fn note_range(&mut self, reading: &Reading, sort: NumberSort) {
        for bound in sort.range(&reading.value) {
            self.ranges.push([&reading.exceptions[..], &[bound]].concat());
        }
    }
}
