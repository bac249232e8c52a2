//! Norms: the size of a normal form, as a linear form in the sizes of its variables.
//!
//! ```text
//! (cons (s x) l)    has the spine size  1 + |l|    and the whole size  2 + ||x|| + ||l||
//! ```
//!
//! A stuck call may be given any size, as long as it is always the same. It gets 0, which is below
//! every bound, unless its function has an `exact` formula.

use std::rc::Rc;

use smallvec::{SmallVec, smallvec};

use super::SizeAnalysis;
use super::linear::{Linear, Unknowns};
use super::simplex::Tableau;
use super::state::{LARGEST_NUMERAL, Shape, SymbolicState};
use crate::base::budget::GaveUp;
use crate::base::term::{Symbol, Term};
use crate::translate::signature::SortId;

/// A way to measure normal forms.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Norm {
    /// The value of a number, the length of a list, the nodes of a tree. A record has the sum of
    /// its fields.
    Spine,
    /// The number of all constructors that have arguments.
    Whole,
}

/// The size of each result of a function, as a form in the sizes of its arguments.
pub(super) type ExactSize = Linear;

impl SizeAnalysis<'_> {
    /// Whether all values of `sort` have the size 0.
    pub(super) fn is_flat(self, sort: SortId) -> bool {
        let system = self.sizes.system;
        system.is_enumeration(sort) || system.signature.sort(sort).constructors.is_empty()
    }

    /// Whether all values of the argument of `function` at `position` have the size 0.
    pub(crate) fn is_flat_argument(self, function: Symbol, position: usize) -> bool {
        self.is_flat(self.sizes.system.signature.operator(function).arguments[position])
    }

    /// The size of the values of `constructor`, as a form in the sizes of their fields.
    fn of_constructor(self, constructor: Symbol) -> Linear {
        let operator = self.sizes.system.signature.operator(constructor);
        let groups = self.sizes.groups();
        // The spine of a recursive sort goes only through the fields of its own group of sorts.
        let spine = match self.norm {
            Norm::Spine => groups.of_sort(operator.result),
            Norm::Whole => None,
        };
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

    /// The size of a `term` of `state`. Its variables are added to the `unknowns`.
    pub(crate) fn size(
        self,
        term: &Term,
        state: &SymbolicState,
        unknowns: &mut Unknowns,
    ) -> Result<Linear, GaveUp> {
        self.size_of_resolved(&state.resolve(term), unknowns)
    }

    /// The size of a `term` that no equation tells more of.
    pub(super) fn size_of_resolved(
        self,
        term: &Term,
        unknowns: &mut Unknowns,
    ) -> Result<Linear, GaveUp> {
        let mut size = Linear::default();
        self.add_size(&mut size, 1, term, unknowns, &no_formula)?;
        Ok(size)
    }

    /// Adds `factor` times the size of `term` to `sum`. It gives up at a call for whose function
    /// `formula_of` has no formula.
    pub(super) fn add_size(
        self,
        sum: &mut Linear,
        factor: i64,
        term: &Term,
        unknowns: &mut Unknowns,
        formula_of: &dyn Fn(Symbol) -> Option<Rc<ExactSize>>,
    ) -> Result<(), GaveUp> {
        let signature = self.sizes.system.signature;
        let mut pending: SmallVec<[_; 4]> = smallvec![(factor, term)];
        while let Some((factor, subterm)) = pending.pop() {
            self.budget.spend(1)?;
            if let Some(numeral) = subterm.as_numeral() {
                let value = numeral.up_to(LARGEST_NUMERAL).ok_or(GaveUp)?;
                sum.add_constant(factor, value as i64)?;
                continue;
            }
            let Some(shape) = Shape::of(subterm) else {
                let (unknown, _) = unknowns.insert_full(subterm.head());
                sum.add_unknown(factor, unknown)?;
                continue;
            };
            let formula = match shape {
                Shape::Stuck | Shape::Foreign => continue,
                Shape::LargeStuck => Linear { constant: 1, coefficients: smallvec![1] },
                Shape::Constructor(head) if signature.is_free(head) => self.of_constructor(head),
                Shape::Constructor(head) => Rc::unwrap_or_clone(formula_of(head).ok_or(GaveUp)?),
            };
            sum.add_constant(factor, formula.constant)?;
            for (weight, argument) in formula.weighing(subterm.arguments()) {
                let product = factor.checked_mul(weight).ok_or(GaveUp)?;
                pending.push((product, argument));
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
        for relation in &state.relations {
            let mut sum = Linear::constant(relation.constant);
            for (factor, term) in &relation.terms {
                self.add_size(&mut sum, *factor, &state.resolve(term), unknowns, &no_formula)?;
            }
            sum.add_to(&mut constraints);
        }
        Ok(constraints)
    }

    /// The sizes that the variables of `state` may have. Gives `None` if the state cannot occur.
    pub(crate) fn tableau(
        self,
        state: &SymbolicState,
        unknowns: &mut Unknowns,
    ) -> Result<Option<Tableau>, GaveUp> {
        if state.is_contradictory() || state.breaks_a_guard(self.budget)? {
            return Ok(None);
        }
        let constraints = self.constraints(state, unknowns)?;
        Tableau::new(&constraints, self.budget)
    }
}

/// The terms of a state hold no call, and so need no formula.
fn no_formula(_: Symbol) -> Option<Rc<ExactSize>> {
    None
}
