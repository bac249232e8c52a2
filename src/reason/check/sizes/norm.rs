//! The size of a normal form.
//!
//! A stuck call may be given any size, as long as it is always the same. It gets 0, which is below every
//! bound. But where the rules of a function keep a linear formula [exactly](ExactSize), its stuck calls get that too.
//! So `(+ x 1)` is larger than `x`, whatever `x` is.

use std::rc::Rc;

use super::SizeAnalysis;
use super::linear::{Linear, Unknowns};
use super::simplex::Tableau;
use super::state::{LARGEST_NUMERAL, Relation, Shape, SymbolicState};
use crate::base::budget::{Budget, GaveUp};
use crate::base::stack::deep;
use crate::base::term::{Symbol, Term};
use crate::translate::signature::SortId;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Norm {
    /// The value of a number, the length of a list, the nodes of a tree. A record has the sum of its fields.
    Spine,
    /// All constructors that have arguments.
    Whole,
}

/// The size of each result of a function, from those of its arguments.
pub(super) type ExactSize = Linear;

impl SizeAnalysis<'_> {
    /// Whether all values of `sort` have the size 0.
    pub(super) fn is_flat(self, sort: SortId) -> bool {
        let system = self.sizes.system;
        system.is_enumeration(sort) || system.signature.sort(sort).constructors.is_empty()
    }

    pub(crate) fn is_flat_argument(self, function: Symbol, position: usize) -> bool {
        self.is_flat(self.sizes.system.signature.operator(function).arguments[position])
    }

    /// The size of `constructor`'s values, from those of their fields.
    fn of_constructor(self, constructor: Symbol) -> Linear {
        let (operator, groups) =
            (self.sizes.system.signature.operator(constructor), self.sizes.groups());
        let spine = groups.of_sort(operator.result).filter(|_| self.norm == Norm::Spine);
        let counts = |&field: &SortId| {
            !self.is_flat(field) && spine.is_none_or(|group| groups.of_sort(field) == Some(group))
        };
        let coefficients = operator.arguments.iter().map(|field| counts(field).into()).collect();
        let is_node = match self.norm {
            Norm::Spine => spine.is_some() && operator.arguments.iter().any(counts),
            Norm::Whole => !operator.arguments.is_empty(),
        };
        Linear { constant: is_node.into(), coefficients }
    }

    /// The size of a term of a state.
    pub(crate) fn size(
        self,
        term: &Term,
        state: &SymbolicState,
        unknowns: &mut Unknowns,
    ) -> Result<Linear, GaveUp> {
        let mut size = Linear::default();
        self.add_size(&mut size, 1, &state.resolve(term), unknowns, &|_| None).map(|()| size)
    }

    /// It gives up at a call that `exact` has no formula for.
    fn add_size(
        self,
        sum: &mut Linear,
        factor: i64,
        term: &Term,
        unknowns: &mut Unknowns,
        exact: &dyn Fn(Symbol) -> Option<Rc<ExactSize>>,
    ) -> Result<(), GaveUp> {
        let (signature, mut pending) = (self.sizes.system.signature, vec![(factor, term)]);
        while let Some((factor, part)) = pending.pop() {
            self.budget.spend(1)?;
            if let Some(numeral) = part.as_numeral() {
                sum.add_constant(factor, numeral.up_to(LARGEST_NUMERAL).ok_or(GaveUp)? as i64)?;
                continue;
            }
            let formula = match Shape::of(part) {
                None => {
                    sum.add_unknown(factor, unknowns.insert_full(part.head()).0)?;
                    continue;
                }
                Some(Shape::Stuck | Shape::Foreign) => continue,
                Some(Shape::LargeStuck) => {
                    Linear { constant: 1, coefficients: [1].into_iter().collect() }
                }
                Some(Shape::Constructor(head)) if signature.is_free(head) => {
                    self.of_constructor(head)
                }
                Some(Shape::Constructor(function)) => {
                    Linear::clone(&*exact(function).ok_or(GaveUp)?)
                }
            };
            sum.add_constant(factor, formula.constant)?;
            for (&weight, field) in formula
                .coefficients
                .iter()
                .zip(part.arguments())
                .filter(|(weight, _)| **weight != 0)
            {
                pending.push((factor.checked_mul(weight).ok_or(GaveUp)?, field));
            }
        }
        Ok(())
    }

    /// What the relations of `state` say of the sizes of its variables.
    pub(crate) fn constraints(
        self,
        state: &SymbolicState,
        unknowns: &mut Unknowns,
    ) -> Result<Vec<Linear>, GaveUp> {
        let mut constraints = Vec::new();
        for Relation { terms, constant } in &state.relations {
            let mut sum = Linear::constant(*constant);
            for (factor, term) in terms {
                self.add_size(&mut sum, *factor, &state.resolve(term), unknowns, &|_| None)?;
            }
            if !sum.is_evident() && !constraints.contains(&sum) {
                constraints.push(sum);
            }
        }
        Ok(constraints)
    }

    /// Gives `None` if the state cannot occur.
    pub(crate) fn tableau(
        self,
        state: &SymbolicState,
        unknowns: &mut Unknowns,
    ) -> Result<Option<Tableau>, GaveUp> {
        if state.is_contradictory || state.breaks_a_guard(self.budget)? {
            return Ok(None);
        }
        Tableau::new(&self.constraints(state, unknowns)?, self.budget)
    }

    pub(super) fn exact(self, function: Symbol) -> Option<Rc<ExactSize>> {
        let key = (self.norm, function);
        if let Some(known) = self.sizes.exact.borrow().get(&key) {
            return known.clone();
        }
        // While it is sought, the functions that call it back have none.
        self.sizes.exact.borrow_mut().insert(key, None);
        let budget = Budget::new(50_000);
        let found = deep(|| self.sizes.analysis(self.norm, &budget).find_exact(function));
        self.sizes.exact.borrow_mut().insert(key, found.clone());
        found
    }

    fn find_exact(self, function: Symbol) -> Option<Rc<ExactSize>> {
        const MOST_ARGUMENTS: usize = 4;
        const FACTORS: usize = 3;
        let operator = self.sizes.system.signature.operators.get(&function)?;
        let arity = operator.arguments.len();
        if arity > MOST_ARGUMENTS
            || operator.is_unspecified()
            || self.sizes.groups().of_sort(operator.result).is_none()
        {
            return None;
        }
        let digit = |number: usize, place| (number / FACTORS.pow(place) % FACTORS) as i64;
        let candidates = (0..FACTORS.pow(arity as u32)).map(|number| Linear {
            constant: 0,
            coefficients: (0..arity as u32).map(|place| digit(number, place)).collect(),
        });
        candidates.map(Rc::new).find_map(|slope| {
            let mut bases = self
                .sizes
                .system
                .clauses(function)
                .iter()
                .filter(|clause| clause.rhs.symbols().all(|symbol| symbol != function));
            let base = bases.next()?;
            let constant =
                self.growth(&base.lhs, &base.rhs, &slope).filter(|&growth| growth >= 0)?;
            let formula = Rc::new(Linear { constant, ..Linear::clone(&slope) });
            let mut clauses = self.sizes.system.clauses(function).iter();
            clauses
                .all(|clause| self.growth(&clause.lhs, &clause.rhs, &formula) == Some(0))
                .then_some(formula)
        })
    }

    /// By how much `rhs` is larger than `lhs`, if that is a constant, and `own` is the formula of their function.
    fn growth(self, lhs: &Term, rhs: &Term, own: &Rc<ExactSize>) -> Option<i64> {
        let (mut difference, unknowns) = (Linear::default(), &mut Unknowns::default());
        let exact = |function| {
            if function == lhs.head() { Some(Rc::clone(own)) } else { self.exact(function) }
        };
        self.add_size(&mut difference, 1, rhs, unknowns, &exact).ok()?;
        self.add_size(&mut difference, -1, lhs, unknowns, &exact).ok()?;
        difference.is_constant().then_some(difference.constant)
    }
}
