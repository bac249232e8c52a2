//! What can be said, and what is taken as given.

use std::ops::Not;

use super::terms::{Sort, TermBank, TermId, TermIds};
use crate::base::ordered::OrderedSet;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Atom {
    /// The two have the same normal form.
    Equal([TermId; 2]),
    /// Its normal form has only constructors.
    Defined(TermId),
}

/// An atom or its plain negation. The language's `(# u v)` is three: both are defined, and not equal.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Literal {
    pub(crate) atom: Atom,
    pub(crate) holds: bool,
}

/// For all defined values of the variables, one of the literals holds.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Clause {
    /// The sort of each, by its number.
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

#[derive(Clone, Debug, Default)]
pub(crate) struct Premises {
    /// A partial function has all its rules here.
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

    pub(crate) fn substitute(self, values: &[TermId], terms: &mut TermBank) -> Option<Literal> {
        self.try_map(|term| terms.substitute(term, values).ok_or(())).ok()
    }
}

impl Not for Literal {
    type Output = Literal;

    fn not(self) -> Literal {
        Literal { holds: !self.holds, ..self }
    }
}

impl Rule {
    /// A condition fails, or else the equation, which comes last, holds.
    pub(crate) fn literals(&self) -> impl Iterator<Item = Literal> {
        let failures = self.conditions.iter().map(|&condition| !condition);
        failures.chain([Literal::equal(self.call, self.result)])
    }

    /// Those in its conditions and its result.
    pub(crate) fn calls(&self, terms: &TermBank) -> TermIds {
        let tested = self.conditions.iter().flat_map(|condition| condition.atom.terms());
        let (mut parts, mut done) =
            (OrderedSet::from_iter(tested.copied().chain([self.result])), 0);
        while let Some(&part) = parts.get_index(done) {
            parts.extend(terms.arguments(part));
            done += 1;
        }
        parts
            .into_iter()
            .filter(|&part| terms.op(part).is_some() && !terms.is_constructed(part))
            .collect()
    }
}

/// A variable for each of `sorts`, numbered from `first` on.
pub(crate) fn variables(sorts: &[Sort], first: u32, terms: &mut TermBank) -> TermIds {
    sorts.iter().zip(first..).map(|(&sort, number)| terms.variable(number, sort)).collect()
}
