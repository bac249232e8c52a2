//! A symbolic state: what a path through some rules takes for granted.
//!
//! Each variable stands for a normal form. Each term is *flat*: it is made of variables,
//! constructors and other [shapes](Shape). A call is put aside, with a variable for its result. So
//! the guard `(< (half x) y) = true` becomes
//!
//! ```text
//! pending:    (half x) → u,  (< u y) → v
//! unifier:    v = true
//! ```
//!
//! Whatever cannot be said is left out, which only makes the state more general.

use std::collections::VecDeque;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::base::budget::{Budget, GaveUp};
use crate::base::rule::{Condition, Guard, Test};
use crate::base::stack::deep;
use crate::base::term::{NoUnifier, Substitution, Symbol, Term};
use crate::reason::system::System;

/// A larger numeral is taken for any number.
pub(super) const LARGEST_NUMERAL: usize = u32::MAX as usize;

/// What a normal form may have at its top.
///
/// In a term, each shape that is no constructor is an internal symbol with one field. That field
/// tells such terms apart.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Shape {
    Constructor(Symbol),
    /// A stuck call of the size 0.
    Stuck,
    /// A stuck call whose size is one more than that of its field.
    LargeStuck,
    /// A constant of an open sort that the files do not show.
    Foreign,
}

/// A call on flat arguments, and the term that stands for its normal form.
#[derive(Clone)]
pub(super) struct Evaluation {
    pub(super) call: Term,
    pub(super) result: Term,
    /// Whether a guard asks for the call.
    pub(super) is_tested: bool,
    /// How many recursive functions were unfolded to come to the call.
    pub(super) depth: u8,
}

/// An inequality: the constant, plus the size of each term times its factor, is not negative.
///
/// It holds terms and not their sizes, since a later equation may tell more of their variables.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct SizeRelation {
    pub(super) terms: Vec<(i64, Term)>,
    pub(super) constant: i64,
}

#[derive(Clone, Default)]
pub(crate) struct SymbolicState {
    /// The most general solution of the equations.
    unifier: Substitution,
    /// How many variables have been made.
    variables: usize,
    /// Whether the equations have no solution.
    is_contradictory: bool,
    /// The calls that are still to be looked into, each after those in its arguments.
    pub(super) pending: VecDeque<Evaluation>,
    /// The calls that have been looked into.
    pub(super) done: Vec<Evaluation>,
    /// The pairs of terms that differ. Each of them is also among the `defined`.
    pub(super) inequations: Vec<[Term; 2]>,
    /// The terms that hold no stuck call.
    defined: Vec<Term>,
    pub(super) relations: Vec<SizeRelation>,
}

/// One use of a rule in a state. It gives the rule's variables new names there.
pub(crate) struct Activation<'a> {
    system: &'a System<'a>,
    budget: &'a Budget,
    /// The variable of the state for each variable of the rule that has been met.
    renaming: FxHashMap<Symbol, Term>,
}

impl<'a> Activation<'a> {
    pub(crate) fn new(system: &'a System<'a>, budget: &'a Budget) -> Activation<'a> {
        Activation { system, budget, renaming: FxHashMap::default() }
    }
}

impl Shape {
    pub(super) const NOT_CONSTRUCTED: [Shape; 3] =
        [Shape::Stuck, Shape::LargeStuck, Shape::Foreign];

    /// The shape of `term`. That of a variable is not known.
    pub(super) fn of(term: &Term) -> Option<Shape> {
        if term.is_variable() {
            return None;
        }
        let head = term.head();
        if head.is_internal() {
            for shape in Shape::NOT_CONSTRUCTED {
                if shape.symbol() == head {
                    return Some(shape);
                }
            }
        }
        Some(Shape::Constructor(head))
    }

    fn symbol(self) -> Symbol {
        match self {
            Shape::Constructor(symbol) => symbol,
            Shape::Stuck => Symbol::internal(0),
            Shape::LargeStuck => Symbol::internal(1),
            Shape::Foreign => Symbol::internal(2),
        }
    }
}

impl Evaluation {
    pub(super) fn new(call: Term, result: Term) -> Evaluation {
        Evaluation { call, result, is_tested: false, depth: 0 }
    }
}

impl SymbolicState {
    /// An empty state, whose variables will differ from those that the `others` have.
    pub(crate) fn apart_from<'s>(others: impl Iterator<Item = &'s SymbolicState>) -> SymbolicState {
        let variables = others.map(|other| other.variables).max().unwrap_or(0);
        SymbolicState { variables, ..SymbolicState::default() }
    }

    pub(super) fn new_variable(&mut self) -> Term {
        self.variables += 1;
        Term::variable(Symbol::internal(self.variables))
    }

    /// A term of `shape`, with new variables for its fields.
    pub(super) fn new_term(&mut self, shape: Shape, system: &System<'_>) -> Term {
        let fields = match shape {
            Shape::Constructor(name) => system.signature.operator(name).arguments.len(),
            Shape::Stuck | Shape::LargeStuck | Shape::Foreign => 1,
        };
        Term::apply(shape.symbol(), (0..fields).map(|_| self.new_variable()))
    }

    /// `term` with what the equations have found for its variables.
    pub(crate) fn resolve(&self, term: &Term) -> Term {
        self.unifier.resolve(term)
    }

    /// Adds an equation between two terms of the state, which may make it contradictory.
    pub(crate) fn equate(&mut self, left: &Term, right: &Term) -> Result<(), GaveUp> {
        if self.is_contradictory {
            return Ok(());
        }
        match self.unifier.unify(left, right) {
            Ok(()) => {}
            Err(NoUnifier::Clash) => self.is_contradictory = true,
            Err(NoUnifier::TooLarge) => return Err(GaveUp),
        }
        Ok(())
    }

    /// Whether the equations have no solution.
    pub(crate) fn is_contradictory(&self) -> bool {
        self.is_contradictory
    }

    /// The left-hand side of a rule, with flat arguments. Nothing in a pattern is evaluated, so a
    /// call there is only a new variable.
    pub(crate) fn flatten_patterns(
        &mut self,
        lhs: &Term,
        activation: &mut Activation<'_>,
    ) -> Result<Term, GaveUp> {
        let earlier = self.pending.len();
        let flat = self.flatten_arguments(lhs, activation)?;
        self.pending.truncate(earlier);
        Ok(flat)
    }

    /// A `call` of a rule, with flat terms for the normal forms of its arguments.
    pub(crate) fn flatten_arguments(
        &mut self,
        call: &Term,
        activation: &mut Activation<'_>,
    ) -> Result<Term, GaveUp> {
        activation.budget.spend(call.size())?;
        Ok(self.with_flat_arguments(call, activation))
    }

    /// A flat term for the normal form of a `term` of a rule. Its calls are added to the pending
    /// ones.
    pub(super) fn flatten(
        &mut self,
        term: &Term,
        activation: &mut Activation<'_>,
    ) -> Result<Term, GaveUp> {
        activation.budget.spend(term.size())?;
        Ok(self.flat_term(term, activation))
    }

    fn with_flat_arguments(&mut self, term: &Term, activation: &mut Activation<'_>) -> Term {
        let arguments = term.arguments().iter();
        Term::apply(term.head(), arguments.map(|argument| self.flat_term(argument, activation)))
    }

    /// The recursion of [`flatten`](Self::flatten), which has paid for it.
    fn flat_term(&mut self, term: &Term, activation: &mut Activation<'_>) -> Term {
        if term.is_variable() {
            let renamed = activation.renaming.entry(term.head());
            return renamed.or_insert_with(|| self.new_variable()).clone();
        }
        if let Some(numeral) = term.as_numeral() {
            let is_small = numeral.up_to(LARGEST_NUMERAL).is_some();
            return if is_small { term.clone() } else { self.new_variable() };
        }
        let flat = deep(|| self.with_flat_arguments(term, activation));
        let signature = activation.system.signature;
        if signature.is_free(term.head()) {
            return flat;
        }
        // Of a symbol that is neither free nor defined, nothing is known but this variable.
        let result = self.new_variable();
        if signature.is_call(term) {
            self.pending.push_back(Evaluation::new(flat, result.clone()));
        }
        result
    }

    /// Assumes that the left-hand side of a rule matches `call`, which is a term of the state.
    pub(crate) fn assume_match(
        &mut self,
        lhs: &Term,
        call: &Term,
        activation: &mut Activation<'_>,
    ) -> Result<(), GaveUp> {
        let lhs = self.flatten_patterns(lhs, activation)?;
        self.equate(&lhs, call)
    }

    /// Assumes some `guards` of a rule. Those with alternatives are left out.
    pub(crate) fn assume_all(
        &mut self,
        guards: &[Guard],
        activation: &mut Activation<'_>,
    ) -> Result<(), GaveUp> {
        for guard in guards {
            if let Guard::Test(condition) = guard {
                self.assume(condition, activation)?;
            }
        }
        Ok(())
    }

    fn assume(
        &mut self,
        condition: &Condition,
        activation: &mut Activation<'_>,
    ) -> Result<(), GaveUp> {
        let earlier = self.pending.len();
        match condition.test() {
            Test::Equal([left, right]) => {
                let left = self.flatten(left, activation)?;
                let right = self.flatten(right, activation)?;
                self.equate(&left, &right)?;
            }
            Test::Unequal([left, right]) => {
                let sides = [self.flatten(left, activation)?, self.flatten(right, activation)?];
                self.defined.extend_from_slice(&sides);
                self.inequations.push(sides);
            }
            Test::Defined(term) => {
                let term = self.flatten(term, activation)?;
                self.defined.push(term);
            }
        }
        for evaluation in self.pending.range_mut(earlier..) {
            evaluation.is_tested = true;
        }
        Ok(())
    }

    /// Adds what holds in `other`, with its variables renamed apart and its calls left out. Gives
    /// the `terms` of `other`, renamed in the same way.
    pub(crate) fn absorb<const N: usize>(
        &mut self,
        other: &SymbolicState,
        terms: [&Term; N],
    ) -> [Term; N] {
        let mut renaming = FxHashMap::default();
        let terms = terms.map(|term| self.import(term, other, &mut renaming));
        for sides in &other.inequations {
            let sides = sides.each_ref().map(|side| self.import(side, other, &mut renaming));
            self.inequations.push(sides);
        }
        for term in &other.defined {
            let term = self.import(term, other, &mut renaming);
            self.defined.push(term);
        }
        for relation in &other.relations {
            let mut terms = Vec::with_capacity(relation.terms.len());
            for (factor, term) in &relation.terms {
                terms.push((*factor, self.import(term, other, &mut renaming)));
            }
            self.relations.push(SizeRelation { terms, constant: relation.constant });
        }
        terms
    }

    /// A `term` of `other`, resolved there, with variables of this state. It extends `renaming`.
    fn import(
        &mut self,
        term: &Term,
        other: &SymbolicState,
        renaming: &mut FxHashMap<Symbol, Term>,
    ) -> Term {
        other.resolve(term).with_variables(|variable| {
            let renamed = renaming.entry(variable.head()).or_insert_with(|| self.new_variable());
            Some(renamed.clone())
        })
    }

    /// Takes a backward slice: forgets the calls that neither a guard nor one of the `wanted` terms
    /// depends on. Gives the variables that those do depend on.
    pub(crate) fn slice<'t>(
        &mut self,
        wanted: impl Iterator<Item = &'t Term>,
    ) -> FxHashSet<Symbol> {
        let mut needed = FxHashSet::default();
        for term in wanted {
            needed.extend(self.resolve(term).variables());
        }
        for term in &self.defined {
            needed.extend(self.resolve(term).variables());
        }
        for evaluation in std::mem::take(&mut self.pending).into_iter().rev() {
            let result = self.resolve(&evaluation.result);
            // A result that is more than a variable has been matched by a pattern.
            if evaluation.is_tested || !result.is_variable() || needed.contains(&result.head()) {
                needed.extend(self.resolve(&evaluation.call).variables());
                needed.extend(result.variables());
                self.pending.push_front(evaluation);
            }
        }
        needed
    }

    /// The functions whose calls are still to be looked into.
    pub(crate) fn callees(&self) -> impl Iterator<Item = Symbol> {
        self.pending.iter().map(|evaluation| evaluation.call.head())
    }

    /// Whether a term that must be defined is stuck, or one must differ from itself.
    pub(super) fn breaks_a_guard(&self, budget: &Budget) -> Result<bool, GaveUp> {
        self.breaks_a_guard_under(&self.unifier, budget)
    }

    /// Whether a guard would be broken if the equations had the solution `unifier`.
    pub(super) fn breaks_a_guard_under(
        &self,
        unifier: &Substitution,
        budget: &Budget,
    ) -> Result<bool, GaveUp> {
        let is_stuck =
            |subterm: &Term| matches!(Shape::of(subterm), Some(Shape::Stuck | Shape::LargeStuck));
        for term in &self.defined {
            let term = unifier.resolve(term);
            budget.spend(term.size())?;
            if term.stored_subterms().any(is_stuck) {
                return Ok(true);
            }
        }
        Ok(self
            .inequations
            .iter()
            .any(|[left, right]| unifier.resolve(left) == unifier.resolve(right)))
    }

    /// About what a copy of the state costs.
    pub(crate) fn weight(&self) -> u64 {
        (4 + self.variables / 2 + self.relations.len()) as u64
    }

    /// A copy, which is paid for from `budget`.
    pub(crate) fn copy(&self, budget: &Budget) -> Result<SymbolicState, GaveUp> {
        budget.spend(self.weight())?;
        Ok(self.clone())
    }

    /// Assumes that `term` has `shape` at its top.
    pub(super) fn assume_shape(
        &mut self,
        term: &Term,
        shape: Shape,
        system: &System<'_>,
    ) -> Result<(), GaveUp> {
        let shaped = self.new_term(shape, system);
        self.equate(&shaped, term)
    }
}
