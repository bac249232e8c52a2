//! What a path through some rules takes for granted. Each variable stands for a normal form, and each
//! term is made of variables, constructors and [shapes](Shape): a call is put aside, with a variable for its result.
//!
//! Whatever cannot be said is left out, which only makes the state more general.

use std::collections::VecDeque;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::base::budget::{Budget, GaveUp};
use crate::base::rule::{Guard, Test};
use crate::base::stack::deep;
use crate::base::term::{NoUnifier, Substitution, Symbol, Term};
use crate::reason::system::System;

/// A larger numeral is taken for any number.
pub(super) const LARGEST_NUMERAL: usize = u32::MAX as usize;

/// What the variables of one rule have become.
pub(crate) type Names = FxHashMap<Symbol, Term>;

/// What a normal form may have at its top.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Shape {
    Constructor(Symbol),
    /// A stuck call of the size 0.
    Stuck,
    /// A stuck call that is one larger than the field of this shape.
    LargeStuck,
    /// A constant of an open sort that the files do not show.
    Foreign,
}

#[derive(Clone)]
pub(super) struct Evaluation {
    pub(super) call: Term,
    pub(super) result: Term,
    /// A guard asks for it.
    pub(super) is_tested: bool,
    /// The recursive functions that were unfolded to come to it.
    pub(super) depth: u8,
}

/// The sizes of the terms, each times its factor, and the constant have a sum that is not negative.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct Relation {
    pub(super) terms: Vec<(i64, Term)>,
    pub(super) constant: i64,
}

#[derive(Clone, Default)]
pub(crate) struct SymbolicState {
    solved: Substitution,
    variables: usize,
    pub(super) is_contradictory: bool,
    pub(super) pending: VecDeque<Evaluation>,
    pub(super) done: Vec<Evaluation>,
    /// Both sides are defined, too.
    pub(super) unequal: Vec<[Term; 2]>,
    pub(super) defined: Vec<Term>,
    pub(super) relations: Vec<Relation>,
}

impl Shape {
    pub(super) const NOT_CONSTRUCTED: [Shape; 3] =
        [Shape::Stuck, Shape::LargeStuck, Shape::Foreign];

    pub(super) fn symbol(self) -> Symbol {
        match self {
            Shape::Constructor(symbol) => symbol,
            Shape::Stuck => Symbol::internal(0),
            Shape::LargeStuck => Symbol::internal(1),
            Shape::Foreign => Symbol::internal(2),
        }
    }

    /// A variable has none.
    pub(super) fn of(term: &Term) -> Option<Shape> {
        let head = Some(term.head()).filter(|_| !term.is_variable())?;
        let special = Shape::NOT_CONSTRUCTED
            .into_iter()
            .find(|shape| head.is_internal() && shape.symbol() == head);
        Some(special.unwrap_or(Shape::Constructor(head)))
    }
}

impl SymbolicState {
    pub(super) fn variable(&mut self) -> Term {
        self.variables += 1;
        Term::variable(Symbol::internal(self.variables))
    }

    /// With new variables for its fields.
    pub(super) fn with_shape(&mut self, shape: Shape, system: &System<'_>) -> Term {
        let fields = match shape {
            Shape::Constructor(name) => system.signature.operator(name).arguments.len(),
            _ => 1,
        };
        Term::apply(shape.symbol(), (0..fields).map(|_| self.variable()))
    }

    pub(crate) fn resolve(&self, term: &Term) -> Term {
        self.solved.resolve(term)
    }

    pub(crate) fn equate(&mut self, left: &Term, right: &Term) -> Result<(), GaveUp> {
        match (!self.is_contradictory).then(|| self.solved.unify(left, right)) {
            Some(Err(NoUnifier::TooLarge)) => return Err(GaveUp),
            outcome => self.is_contradictory = outcome != Some(Ok(())),
        }
        Ok(())
    }

    pub(crate) fn is_contradictory(&self) -> bool {
        self.is_contradictory
    }

    /// `call` with its arguments read as the patterns of a left-hand side, in which nothing is evaluated.
    pub(crate) fn patterns(
        &mut self,
        call: &Term,
        names: &mut Names,
        system: &System<'_>,
        budget: &Budget,
    ) -> Result<Term, GaveUp> {
        let waiting = self.pending.len();
        let call = self.arguments(call, names, system, budget)?;
        self.pending.truncate(waiting);
        Ok(call)
    }

    /// `call` with the normal forms of its arguments.
    pub(crate) fn arguments(
        &mut self,
        call: &Term,
        names: &mut Names,
        system: &System<'_>,
        budget: &Budget,
    ) -> Result<Term, GaveUp> {
        budget.spend(call.size())?;
        Ok(Term::apply(
            call.head(),
            call.arguments().iter().map(|argument| self.flattened(argument, names, system)),
        ))
    }

    pub(super) fn normal_form(
        &mut self,
        term: &Term,
        names: &mut Names,
        system: &System<'_>,
        budget: &Budget,
    ) -> Result<Term, GaveUp> {
        budget.spend(term.size()).map(|()| self.flattened(term, names, system))
    }

    fn flattened(&mut self, term: &Term, names: &mut Names, system: &System<'_>) -> Term {
        if term.is_variable() {
            return names.entry(term.head()).or_insert_with(|| self.variable()).clone();
        } else if let Some(numeral) = term.as_numeral() {
            return numeral
                .up_to(LARGEST_NUMERAL)
                .map_or_else(|| self.variable(), |_| term.clone());
        }
        let flat = deep(|| {
            Term::apply(
                term.head(),
                term.arguments().iter().map(|part| self.flattened(part, names, system)),
            )
        });
        if system.signature.is_free(term.head()) {
            return flat;
        }
        let result = self.variable();
        if system.signature.is_call(term) {
            self.pending.push_back(Evaluation {
                call: flat,
                result: result.clone(),
                is_tested: false,
                depth: 0,
            });
        }
        result
    }

    pub(crate) fn assume(
        &mut self,
        guard: &Guard,
        names: &mut Names,
        system: &System<'_>,
        budget: &Budget,
    ) -> Result<(), GaveUp> {
        let (Guard::Test(condition), waiting) = (guard, self.pending.len()) else { return Ok(()) };
        let mut value = |term| self.normal_form(term, names, system, budget);
        match condition.test() {
            Test::Equal([left, right]) => {
                let sides = [value(left)?, value(right)?];
                self.equate(&sides[0], &sides[1])?;
            }
            Test::Unequal([left, right]) => {
                let sides = [value(left)?, value(right)?];
                self.defined.extend(sides.clone());
                self.unequal.push(sides);
            }
            Test::Defined(term) => {
                let term = value(term)?;
                self.defined.push(term);
            }
        }
        self.pending.range_mut(waiting..).for_each(|evaluation| evaluation.is_tested = true);
        Ok(())
    }

    /// Adds what holds in `other`, which has no calls left, with new variables. Gives its `terms` with those.
    pub(crate) fn absorb<const N: usize>(
        &mut self,
        other: &SymbolicState,
        terms: [&Term; N],
    ) -> [Term; N] {
        let mut names = Names::default();
        let mut renamed = |term: &Term| {
            other.resolve(term).with_variables(|variable| {
                Some(names.entry(variable.head()).or_insert_with(|| self.variable()).clone())
            })
        };
        let terms = terms.map(&mut renamed);
        let unequal =
            Vec::from_iter(other.unequal.iter().map(|sides| sides.each_ref().map(&mut renamed)));
        let defined = Vec::from_iter(other.defined.iter().map(&mut renamed));
        let relations =
            Vec::from_iter(other.relations.iter().map(|Relation { terms, constant }| Relation {
                terms: terms.iter().map(|(factor, term)| (*factor, renamed(term))).collect(),
                constant: *constant,
            }));
        self.unequal.extend(unequal);
        self.defined.extend(defined);
        self.relations.extend(relations);
        terms
    }

    /// Forgets the calls that neither a guard nor one of `wanted` depends on. Gives the variables that those do depend on.
    pub(crate) fn slice<'t>(
        &mut self,
        wanted: impl Iterator<Item = &'t Term>,
    ) -> FxHashSet<Symbol> {
        let mut needed = FxHashSet::default();
        wanted
            .map(|term| self.resolve(term))
            .chain(self.defined.iter().map(|term| self.resolve(term)))
            .for_each(|term| needed.extend(term.variables()));
        for evaluation in std::mem::take(&mut self.pending).into_iter().rev() {
            let result = self.resolve(&evaluation.result);
            if evaluation.is_tested || !result.is_variable() || needed.contains(&result.head()) {
                needed.extend(self.resolve(&evaluation.call).variables().chain(result.variables()));
                self.pending.push_front(evaluation);
            }
        }
        needed
    }

    /// The functions whose calls are still to be looked into.
    pub(crate) fn callees(&self) -> impl Iterator<Item = Symbol> {
        self.pending.iter().map(|evaluation| evaluation.call.head())
    }

    /// Whether something that is defined is stuck, or differs from itself.
    pub(super) fn breaks_a_guard(&self, budget: &Budget) -> Result<bool, GaveUp> {
        let is_stuck =
            |part: &Term| matches!(Shape::of(part), Some(Shape::Stuck | Shape::LargeStuck));
        for term in self.defined.iter().map(|term| self.resolve(term)) {
            budget.spend(term.size())?;
            if term.stored_subterms().any(is_stuck) {
                return Ok(true);
            }
        }
        Ok(self.unequal.iter().any(|[left, right]| self.resolve(left) == self.resolve(right)))
    }

    /// About what a copy costs.
    pub(crate) fn weight(&self) -> u64 {
        (4 + self.variables / 2 + self.relations.len()) as u64
    }
}
