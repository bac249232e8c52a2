//! Which functions a search takes for arithmetic, and so which parts of a term the solver sees through.

use rustc_hash::FxHashMap;

use super::numerals::number_sort;
use crate::base::ordered::{OrderedMap, OrderedSet};
use crate::reason::kernel::arithmetic::{
    ArithmeticProblem, Definition, Meaning, Meanings, Recognizer,
};
use crate::reason::kernel::{Lemma, Literal, Op, ProofStep, Sort, TermBank, TermId};

/// What a search knows of the functions on numbers.
#[derive(Default)]
pub(super) struct Arithmetic {
    /// Once a function has been looked at, it has a meaning for good, or none.
    pub(super) meanings: Meanings,
    pub(super) looked_at: OrderedSet<Op>,
    /// For each meaning, the functions whose meanings its witness rests on.
    pub(super) supports: OrderedMap<Op, OrderedSet<Op>>,
    /// For the sorts that have other values beside their numerals.
    pub(super) recognizers: FxHashMap<Sort, Vec<Recognizer>>,
}

impl Arithmetic {
    fn meaning_of(&self, term: TermId, terms: &TermBank) -> Option<&Meaning> {
        self.meanings.get(&terms.op(term)?)
    }

    /// Whether `term` is a call of a function that has a meaning.
    pub(super) fn interprets(&self, term: TermId, terms: &TermBank) -> bool {
        self.meaning_of(term, terms).is_some()
    }

    /// Whether `term` is a call that computes with numbers, as `+` and `<` do. One that takes a truth value, as
    /// `and` does, is better taken apart by its rules, since that tells which of its arguments hold.
    pub(super) fn is_operation(&self, term: TermId, terms: &TermBank) -> bool {
        self.interprets(term, terms)
            && !terms.arguments(term).iter().any(|&argument| terms.is_two_valued(argument))
    }

    /// Whether arithmetic knows all about the call `term`. Of a power it knows only a little.
    pub(super) fn is_transparent(&self, term: TermId, terms: &TermBank) -> bool {
        let is_power = |unknown: &Definition| matches!(unknown, Definition::Power { .. });
        self.meaning_of(term, terms).is_some_and(|meaning| !meaning.unknowns.iter().any(is_power))
    }

    /// Whether `term` is a call that divides.
    pub(super) fn divides(&self, term: TermId, terms: &TermBank) -> bool {
        let is_quotient = |unknown: &Definition| matches!(unknown, Definition::Quotient { .. });
        self.meaning_of(term, terms).is_some_and(|meaning| meaning.unknowns.iter().any(is_quotient))
    }

    /// Whether `term` is a call that multiplies two numbers of which neither is a constant.
    pub(super) fn multiplies(&self, term: TermId, terms: &TermBank) -> bool {
        self.meaning_of(term, terms).is_some_and(|meaning| meaning.value.degree() > 1)
            && !terms.arguments(term).iter().any(|&argument| terms.is_ground(argument))
    }

    /// Takes over what another search has found out about the same functions.
    pub(super) fn absorb(&mut self, other: &Arithmetic) {
        for (&function, meaning) in &other.meanings {
            if !self.looked_at.contains(&function) {
                self.meanings.insert(function, meaning.clone());
                self.supports.insert(function, other.supports[&function].clone());
            }
        }
        self.looked_at.extend(&other.looked_at);
    }

    /// The meanings that the arithmetic steps in `groups` rest on. Their terms are in the bank `terms`.
    pub(super) fn meanings_in(&self, groups: &[Vec<Lemma>], terms: &TermBank) -> Meanings {
        let mut functions = OrderedSet::default();
        for step in groups.iter().flatten().flat_map(|lemma| lemma.proof.all_steps()) {
            if let ProofStep::Arithmetic(step) = step {
                let problem = step.problem(&self.meanings, terms);
                functions.extend(problem.expect("the step has been read before").functions);
            }
        }
        self.meanings_for(functions)
    }

    /// The meanings of `functions`, and all that those rest on.
    pub(super) fn meanings_for(&self, mut functions: OrderedSet<Op>) -> Meanings {
        let mut done = 0;
        while let Some(function) = functions.get_index(done) {
            functions.extend(&self.supports[function]);
            done += 1;
        }
        let mut meanings = self.meanings.clone();
        meanings.retain(|function, _| functions.contains(function));
        meanings
    }
}

/// How the subterms of a literal are read.
#[derive(Default)]
pub(super) struct Survey {
    /// The terms that become unknowns.
    pub(super) opaque: Vec<TermId>,
    /// It has a function with a meaning or a large numeral, so it says something that rewriting does not see.
    is_arithmetic: bool,
}

impl Arithmetic {
    /// Gives `None` if `literal` is not about numbers.
    pub(super) fn survey(&self, literal: Literal, terms: &TermBank) -> Option<Survey> {
        if literal == Literal::defined(literal.atom.terms()[0]) {
            return None;
        }
        let mut survey = Survey::default();
        let mut pending = literal.atom.terms().to_vec();
        while let Some(term) = pending.pop() {
            let sort = number_sort(term, terms)?;
            let is_foreign = |op| {
                sort.counter().is_some_and(|counter| op != counter.zero && op != counter.successor)
            };
            if terms.is_constructed(term) && terms.op(term).is_some_and(is_foreign) {
                return None;
            }
            if self.interprets(term, terms) || terms.as_numeral(term).is_some() {
                survey.is_arithmetic = true;
            } else if !terms.is_constructed(term) {
                survey.opaque.push(term);
                continue;
            }
            pending.extend(terms.arguments(term));
        }
        Some(survey)
    }

    /// Whether `literal` is about numbers, and says something of them that rewriting does not see.
    pub(super) fn bears_on(&self, literal: Literal, terms: &TermBank) -> bool {
        self.survey(literal, terms).is_some_and(|survey| survey.is_arithmetic)
    }

    /// Whether `literal` is linear arithmetic on variables, which the solver decides.
    pub(super) fn is_linear(&self, literal: Literal, terms: &TermBank) -> bool {
        let Some(problem) = ArithmeticProblem::of_literals(&[literal], &self.meanings, terms)
        else {
            return false;
        };
        let is_power =
            |(_, definition): (_, &Definition)| matches!(definition, Definition::Power { .. });
        problem.opaque.iter().all(|&term| terms.is_variable(term))
            && !problem.unknowns.definitions().any(is_power)
            && problem
                .clauses
                .iter()
                .flatten()
                .all(|constraint| constraint.polynomial().degree() <= 1)
    }
}
