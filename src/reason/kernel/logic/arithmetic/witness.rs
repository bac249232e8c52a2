//! Checks a witness that a problem has no solution in integers.
//!
//! A witness is a tree of inferences, written out from the root. Each inference gives one or more cases, each with
//! a new constraint. A case is closed if that is a false statement about constants, such as −1 ≥ 0. Otherwise the next
//! inference goes on in it. The constraints on the way to a case are *known* there, and are numbered from 0.

use dashu_int::IBig;

use super::inference::Inference;
use super::polynomial::{Constraint, Polynomial, Relation};
use super::problem::ArithmeticProblem;
use crate::reason::kernel::side_condition::is_met;

/// A case that has not been looked at yet.
struct OpenCase {
    /// How many known constraints it shares with the cases before it.
    shared: usize,
    constraint: Constraint,
}

/// Whether `witness` closes every case.
pub(crate) fn refutes(witness: &[Inference], problem: &ArithmeticProblem) -> bool {
    let mut known = Vec::new();
    let mut open = Vec::new();
    for inference in witness {
        let Some(cases) = inference.cases(&known, problem) else { return false };
        for constraint in cases.into_iter().rev() {
            if !is_met(constraint.truth() == Some(false)) {
                open.push(OpenCase { shared: known.len(), constraint });
            }
        }
        let Some(OpenCase { shared, constraint }) = open.pop() else { return true };
        known.truncate(shared);
        known.push(constraint);
    }
    false
}

impl Inference {
    /// Gives `None` if the inference is not allowed.
    fn cases(&self, known: &[Constraint], problem: &ArithmeticProblem) -> Option<Vec<Constraint>> {
        let polynomial =
            |number: usize| -> Option<&Polynomial> { Some(known.get(number)?.polynomial()) };
        let conclusion = match *self {
            Inference::Cases(clause) => return problem.clauses.get(clause).cloned(),
            Inference::Split(ref cut) => {
                return Some(vec![
                    Constraint::at_least_zero(cut.clone()),
                    Constraint::negative(cut),
                ]);
            }
            Inference::Sum(ref summands) => sum(summands, known)?,
            Inference::Product([first, second]) => {
                Constraint::at_least_zero(polynomial(first)?.times(polynomial(second)?)?)
            }
            Inference::Square(ref root) => Constraint::at_least_zero(root.times(root)?),
            Inference::Squeeze([first, second]) => {
                let sum = polynomial(first)? + polynomial(second)?;
                let are_opposite = is_met(sum == Polynomial::default());
                are_opposite
                    .then_some(Constraint::new(polynomial(first)?.clone(), Relation::Zero))?
            }
        };
        Some(vec![conclusion])
    }
}

/// The sum is an equation if all the summands are.
fn sum(summands: &[(Polynomial, usize)], known: &[Constraint]) -> Option<Constraint> {
    let mut sum = Polynomial::default();
    let mut relation = Relation::Zero;
    for (factor, number) in summands {
        let summand = known.get(*number)?;
        if !is_met(summand.relation() == Relation::Zero) {
            let keeps_sign = factor.as_constant().is_some_and(|factor| factor >= IBig::ZERO);
            if !is_met(keeps_sign) {
                return None;
            }
            relation = Relation::AtLeastZero;
        }
        sum = &sum + &factor.times(summand.polynomial())?;
    }
    Some(Constraint::new(sum, relation))
}
