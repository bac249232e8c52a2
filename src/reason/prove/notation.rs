//! The kernel's terms and clauses in the user's names.

use bumpalo::Bump;

use crate::base::ordered::OrderedMap;
use crate::base::rule::{Condition, Test};
use crate::base::source::Span;
use crate::base::term::{Symbol, Term};
use crate::reason::kernel::vocabulary::Vocabulary;
use crate::reason::kernel::{Atom, Literal, TermBank, TermId};
use crate::translate::syntax::layout::{DEFAULT_WIDTH, Doc, Style};
use crate::translate::syntax::pretty;
use crate::translate::syntax::print::Printer;
use crate::translate::syntax::tree::Connective;
use crate::translate::theory::{Formula, Theorem, Theory};
use crate::write::export::numerals::for_person;

/// The names within one lemma or subgoal.
#[derive(Clone)]
pub(super) struct Notation<'n> {
    theory: &'n Theory,
    vocabulary: &'n Vocabulary,
    pub(super) terms: &'n TermBank,
    /// Those of the first variables, by their numbers.
    given: &'n [Symbol],
    names: OrderedMap<TermId, Symbol>,
}

impl<'n> Notation<'n> {
    pub(super) fn new(
        theory: &'n Theory,
        vocabulary: &'n Vocabulary,
        terms: &'n TermBank,
        given: &'n [Symbol],
    ) -> Self {
        Notation { theory, vocabulary, terms, given, names: OrderedMap::default() }
    }

    pub(super) fn term(&mut self, term: TermId) -> Term {
        let Notation { theory, vocabulary, terms, given, .. } = *self;
        let signature = theory.signature();
        let mut variable = |variable| {
            let name = self
                .names
                .get(&variable)
                .or(given.get(terms.number(variable).unwrap_or(0)))
                .copied()
                .unwrap_or_else(|| {
                    let sort = terms.sort(variable);
                    let sibling = self.names.iter().find(|&(&other, _)| terms.sort(other) == sort);
                    let stem = match sibling {
                        Some((_, &name)) => name,
                        None if signature.sort(sort.into()).is_variable => Symbol::new("x"),
                        None => signature.variable_name(sort.into()),
                    };
                    stem.freshened(|name| {
                        signature.operators.contains_key(&name)
                            || given.contains(&name)
                            || self.names.values().any(|&other| other == name)
                    })
                });
            self.names.insert(variable, name);
            Term::variable(name)
        };
        for_person(&vocabulary.raise(term, terms, &mut variable), theory).with_originals()
    }

    /// With `values` for its variables.
    pub(super) fn instance(&mut self, term: TermId, values: &[TermId]) -> Term {
        let (vocabulary, terms) = (self.vocabulary, self.terms);
        vocabulary.raise(term, terms, &mut |variable| {
            self.term(
                terms
                    .number(variable)
                    .and_then(|number| values.get(number))
                    .map_or(variable, |&value| value),
            )
        })
    }

    /// `(# u v)` says more than that `u = v` fails, but only of terms that may be stuck.
    pub(super) fn formula(&mut self, literal: Literal) -> Formula {
        let terms = Vec::from_iter(literal.atom.terms().iter().map(|&term| self.term(term)));
        let (atom, holds) = match (literal.atom, &terms[..]) {
            (Atom::Equal(_), [call, value])
                if matches!(value.head().as_str(), "true" | "false")
                    && !call.arguments().is_empty() =>
            {
                (
                    Condition::equal(call.clone(), Term::constant(Symbol::truth())),
                    literal.holds == (value.head() == Symbol::truth()),
                )
            }
            (Atom::Equal(_), [left, right]) if !literal.holds => {
                (Condition::unequal(left.clone(), right.clone()), true)
            }
            (Atom::Equal(_), [left, right]) => {
                (Condition::equal(left.clone(), right.clone()), true)
            }
            _ => (Condition::defined(terms[0].clone()), literal.holds),
        };
        if holds {
            Formula::Atom(atom)
        } else {
            Formula::Not([Formula::Atom(atom)].into_iter().collect())
        }
    }

    pub(super) fn literal(&mut self, literal: Literal) -> String {
        pretty::text(self.formula(literal).doc(Printer(&Bump::new())), usize::MAX / 2)
    }

    /// A `theorem` form that says that one of `literals` holds.
    pub(super) fn theorem(&mut self, name: Symbol, literals: &[Literal]) -> String {
        // An equation is the likeliest conclusion, then a predicate, and a negation the least.
        let merit = |&index: &usize| match self.clone().formula(literals[index]) {
            Formula::Atom(atom) if !matches!(atom.test(), Test::Unequal(_)) => {
                2 + u8::from(atom.terms().last().is_some_and(|last| last.head() != Symbol::truth()))
            }
            Formula::Atom(_) => 0,
            _ => 1,
        };
        let last = (0..literals.len()).max_by_key(merit);
        self.concluding(name, literals, last)
    }

    /// The same, with the literal at `last` as its conclusion.
    pub(super) fn concluding(
        &mut self,
        name: Symbol,
        literals: &[Literal],
        last: Option<usize>,
    ) -> String {
        let others = literals.iter().enumerate().filter(|&(index, _)| Some(index) != last);
        let hypotheses = others.map(|(_, &literal)| self.formula(!literal)).collect();
        let never = || Formula::Junction(Connective::Or, std::iter::empty().collect());
        let conclusion = last.map_or_else(never, |index| self.formula(literals[index]));
        let (theorem, arena) = (
            Theorem {
                name,
                place: Span::NOWHERE,
                hypotheses,
                conclusion,
                annotation: None,
                is_assumed: false,
            },
            Bump::new(),
        );
        let parts = [Doc::Name(name)].into_iter().chain(theorem.parts(Printer(&arena)));
        pretty::text(Doc::form(&arena, Style::Definition, "theorem", parts), DEFAULT_WIDTH - 4)
    }
}
