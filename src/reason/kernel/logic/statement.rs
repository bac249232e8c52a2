//! What can be said, and what is taken as given.

use std::convert::Infallible;
use std::ops::Not;

use super::signature::{Op, Sort};
use super::terms::{TermBank, TermId, TermIds};
use crate::base::ordered::OrderedSet;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Atom {
    /// The two terms have the same normal form.
    Equal([TermId; 2]),
    /// The term's normal form has only constructors.
    Defined(TermId),
}

/// An atom or its classical negation. The language's `(# u v)` is three literals: both terms are
/// defined, and they are not equal.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Literal {
    pub(crate) atom: Atom,
    pub(crate) holds: bool,
}

/// For all defined values of the variables, one of the literals holds.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Clause {
    /// The sort of each variable, by its number.
    pub(crate) variables: Vec<Sort>,
    pub(crate) literals: Vec<Literal>,
}

/// The call equals the result wherever the conditions hold, also for values that are not defined.
#[derive(Clone, Debug)]
pub(crate) struct Rule {
    pub(crate) variables: Vec<Sort>,
    pub(crate) call: TermId,
    pub(crate) conditions: Vec<Literal>,
    pub(crate) result: TermId,
}

/// What a proof may use without proving it.
#[derive(Clone, Debug, Default)]
pub(crate) struct Premises {
    pub(crate) rules: Vec<Rule>,
    /// Earlier theorems, and assumed lemmas.
    pub(crate) given: Vec<Clause>,
}

impl Atom {
    pub(crate) fn terms(&self) -> &[TermId] {
        match self {
            Atom::Equal(sides) => sides,
            Atom::Defined(term) => std::slice::from_ref(term),
        }
    }
}

impl Literal {
    pub(crate) fn equal(left: TermId, right: TermId) -> Literal {
        Literal { atom: Atom::Equal([left, right]), holds: true }
    }

    pub(crate) fn defined(term: TermId) -> Literal {
        Literal { atom: Atom::Defined(term), holds: true }
    }

    /// The two sides, if it says that they are equal or that they are not.
    pub(crate) fn sides(self) -> Option<[TermId; 2]> {
        if let Atom::Equal(sides) = self.atom { Some(sides) } else { None }
    }

    /// The two sides, if it says that they are equal.
    pub(crate) fn equation(self) -> Option<[TermId; 2]> {
        if self.holds { self.sides() } else { None }
    }

    pub(crate) fn try_map<E>(
        self,
        mut map: impl FnMut(TermId) -> Result<TermId, E>,
    ) -> Result<Literal, E> {
        let atom = match self.atom {
            Atom::Equal([left, right]) => Atom::Equal([map(left)?, map(right)?]),
            Atom::Defined(term) => Atom::Defined(map(term)?),
        };
        Ok(Literal { atom, ..self })
    }

    pub(crate) fn map(self, mut map: impl FnMut(TermId) -> TermId) -> Literal {
        let Ok(mapped) = self.try_map::<Infallible>(|term| Ok(map(term)));
        mapped
    }
}

impl Not for Literal {
    type Output = Literal;

    fn not(self) -> Literal {
        Literal { holds: !self.holds, ..self }
    }
}

impl Clause {
    /// The universal closure of `literals`, with the variables numbered in the order in which they
    /// occur. It comes with the variable that each number replaces.
    pub(crate) fn close(literals: &[Literal], terms: &mut TermBank) -> (Clause, TermIds) {
        let mut originals = OrderedSet::default();
        let mut rename = |terms: &mut TermBank, subterm: TermId| {
            if terms.is_ground(subterm) {
                Some(subterm)
            } else if terms.is_variable(subterm) {
                let (number, _) = originals.insert_full(subterm);
                Some(terms.variable(number as u32, terms.sort(subterm)))
            } else {
                None
            }
        };
        let mut renamed = Vec::new();
        for literal in literals {
            renamed.push(literal.map(|term| terms.replaced(term, &mut rename)));
        }
        let variables = originals.iter().map(|&variable| terms.sort(variable)).collect();
        (Clause { variables, literals: renamed }, originals.into_iter().collect())
    }
}

impl Rule {
    /// The function that the rule defines.
    pub(crate) fn function(&self, terms: &TermBank) -> Op {
        terms.op(self.call).expect("the left-hand side of a rule is a call")
    }

    /// The rule as literals of which one holds: the failure of each condition, and last the equation.
    pub(crate) fn literals(&self) -> Vec<Literal> {
        let mut literals = Vec::from_iter(self.conditions.iter().map(|&condition| !condition));
        literals.push(Literal::equal(self.call, self.result));
        literals
    }

    /// The place of the equation among the [`literals`](Self::literals).
    pub(crate) fn place_of_equation(&self) -> usize {
        self.conditions.len()
    }

    /// The calls in its conditions and its result, level by level from the outermost.
    pub(crate) fn calls(&self, terms: &TermBank) -> TermIds {
        let mut subterms = OrderedSet::from_iter(terms_of(&self.conditions));
        subterms.insert(self.result);
        let mut done = 0;
        while let Some(&term) = subterms.get_index(done) {
            subterms.extend(terms.arguments(term));
            done += 1;
        }
        subterms.into_iter().filter(|&term| terms.is_call(term)).collect()
    }
}

/// The terms that `literals` speak of.
pub(crate) fn terms_of(literals: &[Literal]) -> impl Iterator<Item = TermId> + Clone {
    literals.iter().flat_map(|literal| literal.atom.terms()).copied()
}
