//! What it means that a rule does not apply to a cell that its left-hand side matches.
//!
//! A rule is *refuted* as `and*` is negated: some condition is false, and all before it hold. That
//! is more than to fail. If `(p 0)` is stuck, a rule with the condition `(= (p 0) 0)` fails, and yet
//! is not refuted, so an `:owise` does not take its place.

use crate::base::ordered::OrderedSet;
use crate::base::rule::{Clause, Condition, Guard, Test};
use crate::base::stack::deep;
use crate::base::term::{Substitution, Symbol, Term};

/// What `clause` asks of `cell`: that its repeated variables are equal, and then its own guards.
/// Gives `None` if a repeated variable would be two different constructors.
///
/// A variable that the guards bind is never one of the cell's.
pub(crate) fn requirements(clause: &Clause, cell: &Term) -> Option<Vec<Guard>> {
    let mut matched = Substitution::default();
    let mut guards = Vec::new();
    let may_match = matched.match_with(&clause.lhs, cell, |first, again| {
        let equal = Test::Equal([first.clone(), again.clone()]);
        guards.push(Guard::Test(Condition::new(equal, clause.origin.head)));
        first.is_variable() || again.is_variable() || first.head() == again.head()
    });
    if !may_match {
        return None;
    }
    rename_apart(clause, cell, &mut matched);
    guards
        .extend(clause.guards.iter().map(|guard| guard.map_terms(&mut |term| matched.apply(term))));
    Some(guards)
}

/// Adds to `matched` a new name for each variable that the guards of `clause` bind and `cell` has too.
/// Under its old name, the equation that binds it would compare it with a subterm of the cell.
fn rename_apart(clause: &Clause, cell: &Term, matched: &mut Substitution) {
    let tested = clause.conditions().flat_map(Condition::terms).flat_map(Term::variables);
    let bound_by_guards: OrderedSet<Symbol> =
        tested.filter(|&name| matched.get(name).is_none()).collect();
    if bound_by_guards.is_empty() {
        return;
    }
    let in_cell: OrderedSet<Symbol> = cell.variables().collect();
    let mut taken: OrderedSet<Symbol> = in_cell.union(&bound_by_guards).copied().collect();
    for &name in bound_by_guards.intersection(&in_cell) {
        let free = name.freshened(|name| taken.contains(&name));
        taken.insert(free);
        matched.bind(name, Term::variable(free));
    }
}

/// What becomes of a list of guards. A stuck one neither holds nor is refuted.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Outcome {
    Holds,
    Refuted,
    Stuck,
}

/// What becomes of `guards`, where `holds` decides each condition. They are refuted just if each
/// flat rule that they stand for is.
pub(crate) fn outcome<E>(
    guards: &[Guard],
    holds: &mut impl FnMut(&Condition) -> Result<bool, E>,
) -> Result<Outcome, E> {
    for guard in guards {
        let found = match guard {
            Guard::Test(condition) => match condition.negated() {
                Some(negation) if holds(&negation)? => Outcome::Refuted,
                _ if holds(condition)? => Outcome::Holds,
                _ => Outcome::Stuck,
            },
            Guard::Any(alternatives) => deep(|| of_all(alternatives, holds))?,
        };
        if found != Outcome::Holds {
            return Ok(found);
        }
    }
    Ok(Outcome::Holds)
}

/// What becomes of a disjunction. One stuck alternative makes it stuck, even if another holds.
fn of_all<E>(
    alternatives: &[Vec<Guard>],
    holds: &mut impl FnMut(&Condition) -> Result<bool, E>,
) -> Result<Outcome, E> {
    let mut found = Outcome::Refuted;
    for guards in alternatives {
        match outcome(guards, holds)? {
            Outcome::Stuck => return Ok(Outcome::Stuck),
            Outcome::Holds => found = Outcome::Holds,
            Outcome::Refuted => {}
        }
    }
    Ok(found)
}
