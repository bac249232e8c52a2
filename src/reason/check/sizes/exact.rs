//! Exact formulas for the size of a function's result: a linear interpretation under which both
//! sides of each rule have the same size. For addition that is `|x| + |y|`:
//!
//! ```text
//! (+ 0 y)     = y              0 + |y|         = |y|
//! (+ (s u) y) = (s (+ u y))    (1 + |u|) + |y| = 1 + (|u| + |y|)
//! ```
//!
//! A stuck call of such a function is given the size of the formula too. So `(+ x 1)` is larger
//! than `x`, whatever `x` is.

use std::rc::Rc;

use super::SizeAnalysis;
use super::linear::{Linear, Unknowns};
use super::norm::ExactSize;
use super::state::{Evaluation, SizeRelation, SymbolicState};
use crate::base::budget::Budget;
use crate::base::rule::Clause;
use crate::base::stack::deep;
use crate::base::term::Symbol;

/// Every formula is tried whose coefficients are below this.
const COEFFICIENTS: usize = 3;
/// A function with more arguments would have too many formulas to try.
const MOST_ARGUMENTS: usize = 4;
/// The work for the formula of one function.
const WORK: u64 = 50_000;

impl SizeAnalysis<'_> {
    /// The formula of `function`, if it has one. It is sought once, on a budget of its own.
    pub(super) fn exact(self, function: Symbol) -> Option<Rc<ExactSize>> {
        let key = (self.norm, function);
        if let Some(known) = self.sizes.exact.borrow().get(&key) {
            return known.clone();
        }
        // While the formula is sought, the functions that call this one back find none.
        self.sizes.exact.borrow_mut().insert(key, None);
        let budget = Budget::new(WORK);
        let found = deep(|| self.sizes.analysis(self.norm, &budget).find_exact(function));
        self.sizes.exact.borrow_mut().insert(key, found.clone());
        found
    }

    /// Tries all small coefficients. For each, a rule that is not recursive fixes the constant, and
    /// then all rules must agree.
    fn find_exact(self, function: Symbol) -> Option<Rc<ExactSize>> {
        let system = self.sizes.system;
        let operator = system.signature.operators.get(&function)?;
        let arity = operator.arguments.len();
        if arity > MOST_ARGUMENTS
            || operator.is_unspecified()
            || !self.sizes.groups().is_recursive(operator.result)
        {
            return None;
        }
        let clauses = system.clauses(function);
        let is_base = |clause: &&Clause| clause.rhs.symbols().all(|symbol| symbol != function);
        let base = clauses.iter().find(is_base)?;
        for slope in slopes(arity as u32) {
            let slope = Rc::new(slope);
            let Some(constant @ 0..) = self.growth(base, &slope) else { continue };
            let formula = Rc::new(Linear { constant, ..Linear::clone(&slope) });
            if clauses.iter().all(|clause| self.growth(clause, &formula) == Some(0)) {
                return Some(formula);
            }
        }
        None
    }

    /// By how much the right-hand side of `clause` is larger than the left, if that is a constant.
    /// Its own function is taken to have the formula `own`.
    fn growth(self, clause: &Clause, own: &Rc<ExactSize>) -> Option<i64> {
        let formula_of = |function| {
            if function == clause.function() { Some(Rc::clone(own)) } else { self.exact(function) }
        };
        let mut unknowns = Unknowns::default();
        let mut difference = Linear::default();
        self.add_size(&mut difference, 1, &clause.rhs, &mut unknowns, &formula_of).ok()?;
        self.add_size(&mut difference, -1, &clause.lhs, &mut unknowns, &formula_of).ok()?;
        difference.is_constant().then_some(difference.constant)
    }
}

/// The forms in `arity` unknowns with small coefficients and no constant. The coefficients of each
/// are the digits of its number, to the base [`COEFFICIENTS`].
fn slopes(arity: u32) -> impl Iterator<Item = Linear> {
    (0..COEFFICIENTS.pow(arity)).map(move |number| {
        let digit = |place| (number / COEFFICIENTS.pow(place) % COEFFICIENTS) as i64;
        Linear { constant: 0, coefficients: (0..arity).map(digit).collect() }
    })
}

impl SymbolicState {
    /// Assumes that the result of a call has the size that `formula` gives, as two inequalities.
    pub(super) fn assume_exact(&mut self, evaluation: &Evaluation, formula: &ExactSize) {
        for sign in [1, -1] {
            let mut terms = Vec::new();
            for (factor, argument) in formula.weighing(evaluation.call.arguments()) {
                terms.push((sign * factor, argument.clone()));
            }
            terms.push((-sign, evaluation.result.clone()));
            self.relations.push(SizeRelation { terms, constant: sign * formula.constant });
        }
    }
}
