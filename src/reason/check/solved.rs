//! Clauses in solved form: an equation between terms of constructors becomes part of the pattern.
//!
//! ```text
//! (p x) = u ← x = (s u)    becomes    (p (s u)) = u
//! ```
//!
//! On normal forms the two mean the same, and patterns can be split and indexed.

use super::facts::{Halt, unless_contradictory};
use crate::base::budget::{Budget, GaveUp};
use crate::base::rule::Clause;
use crate::base::term::{Substitution, Term};

/// The clauses with each equation solved of which both sides pass `is_solvable`. A clause whose
/// equations have no solution is dropped.
pub(super) fn solve_equations(
    clauses: &[Clause],
    is_solvable: impl Fn(&Term) -> bool,
    budget: &Budget,
) -> Result<Vec<Clause>, GaveUp> {
    let mut solved = Vec::new();
    for clause in clauses {
        if let Some(clause) = unless_contradictory(solved_form(clause, &is_solvable, budget))? {
            solved.push(clause);
        }
    }
    Ok(solved)
}

fn solved_form(
    clause: &Clause,
    is_solvable: impl Fn(&Term) -> bool,
    budget: &Budget,
) -> Result<Clause, Halt> {
    let mut unifier = Substitution::default();
    let mut unsolved = Vec::new();
    for guard in &clause.guards {
        if let Some([left, right]) = guard.as_equation()
            && is_solvable(left)
            && is_solvable(right)
        {
            unifier.unify(left, right)?;
        } else {
            unsolved.push(guard.clone());
        }
    }
    if unsolved.len() == clause.guards.len() {
        return Ok(clause.clone());
    }
    let shortened = Clause { guards: unsolved.into(), ..clause.clone() };
    let solved = shortened.map_terms(|term| unifier.resolve(term));
    budget.spend(solved.terms().map(Term::size).sum())?;
    Ok(solved)
}
