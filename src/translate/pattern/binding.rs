//! Which equations bind, and which only test.
//!
//! With `x` bound and `u` not, `(= x (s u))` is a match: it binds `u`. It would not if `s` were a
//! function, or if both sides had a new variable. This is decided here, for terms as they are
//! written and for the terms of rules alike.

use rustc_hash::FxHashSet;

use crate::base::rule::{Clause, Condition, Guard, Rule, Test};
use crate::base::stack::deep;
use crate::base::term::{Symbol, Term};
use crate::translate::signature::Signature;
use crate::translate::syntax::tree::Expr;

/// A term, either as it is written or as a rule has it.
pub(crate) trait Tree: Sized {
    fn children(&self) -> &[Self];
}

impl Tree for Term {
    fn children(&self) -> &[Term] {
        // Only variables are looked for.
        if self.is_ground() { &[] } else { self.arguments() }
    }
}

impl<'a> Tree for Expr<'a> {
    fn children(&self) -> &[Expr<'a>] {
        self.arguments
    }
}

/// What an equation does, given which variables are bound before it.
pub(crate) enum Equation<'t, T> {
    /// All its variables are bound.
    Tests,
    Binds {
        pattern: &'t T,
        subject: &'t T,
    },
    /// The equation needs this variable, and cannot bind it.
    Lacks(&'t T),
}

/// Classifies an equation. `is_new` holds of a variable that is not bound, and `is_call` of a term
/// with a defined head.
pub(crate) fn equation<'t, T: Tree>(
    [left, right]: [&'t T; 2],
    is_new: &impl Fn(&T) -> bool,
    is_call: &impl Fn(&T) -> bool,
) -> Equation<'t, T> {
    let (pattern, subject) = match (first_new(left, is_new), first_new(right, is_new)) {
        (None, None) => return Equation::Tests,
        (Some(variable), Some(_)) => return Equation::Lacks(variable),
        (Some(_), None) => (left, right),
        (None, Some(_)) => (right, left),
    };
    match new_below_call(pattern, is_new, is_call) {
        Some(variable) => Equation::Lacks(variable),
        None => Equation::Binds { pattern, subject },
    }
}

fn first_new<'t, T: Tree>(term: &'t T, is_new: &impl Fn(&T) -> bool) -> Option<&'t T> {
    match term.children() {
        [] => is_new(term).then_some(term),
        children => deep(|| children.iter().find_map(|child| first_new(child, is_new))),
    }
}

/// The first new variable within a call. Matching cannot bind it, since it cannot invert a function.
pub(crate) fn new_below_call<'t, T: Tree>(
    term: &'t T,
    is_new: &impl Fn(&T) -> bool,
    is_call: &impl Fn(&T) -> bool,
) -> Option<&'t T> {
    match term.children() {
        [] => None,
        _ if is_call(term) => first_new(term, is_new),
        children => {
            deep(|| children.iter().find_map(|child| new_below_call(child, is_new, is_call)))
        }
    }
}

/// What running a condition means.
#[derive(Clone, Copy)]
pub(crate) enum Action<'r> {
    /// All its variables are bound.
    Test(&'r Condition),
    /// The normal form of `subject` must match `pattern`. A call within the pattern has only
    /// bound variables, and stands for its own normal form.
    Bind { pattern: &'r Term, subject: &'r Term },
}

impl<'r> Action<'r> {
    /// What running `condition` means. Fails with a variable that it needs and cannot bind.
    pub(crate) fn of(
        condition: &'r Condition,
        is_bound: impl Fn(&Term) -> bool,
        signature: &Signature,
    ) -> Result<Action<'r>, &'r Term> {
        let is_new = |term: &Term| term.is_variable() && !is_bound(term);
        let Test::Equal([left, right]) = condition.test() else {
            let unbound = condition.terms().iter().find_map(|term| first_new(term, &is_new));
            return unbound.map_or(Ok(Action::Test(condition)), Err);
        };
        match equation([left, right], &is_new, &|term| signature.is_call(term)) {
            Equation::Tests => Ok(Action::Test(condition)),
            Equation::Binds { pattern, subject } => Ok(Action::Bind { pattern, subject }),
            Equation::Lacks(variable) => Err(variable),
        }
    }

    /// The action of each condition of `rule`. Fails with the first variable that is used before it is bound.
    pub(crate) fn all_in_rule(
        rule: &'r Rule,
        signature: &Signature,
    ) -> Result<Vec<Action<'r>>, &'r Term> {
        Action::all([&rule.lhs, &rule.rhs], rule.conditions.iter(), signature)
    }

    /// The same for the conditions of all the alternatives of `clause`.
    pub(crate) fn all_in_clause(
        clause: &'r Clause,
        signature: &Signature,
    ) -> Result<Vec<Action<'r>>, &'r Term> {
        Action::all([&clause.lhs, &clause.rhs], Guard::conditions(&clause.guards), signature)
    }

    fn all(
        [lhs, rhs]: [&'r Term; 2],
        conditions: impl Iterator<Item = &'r Condition>,
        signature: &Signature,
    ) -> Result<Vec<Action<'r>>, &'r Term> {
        let mut bound: FxHashSet<Symbol> = lhs.variables().collect();
        let mut actions = Vec::new();
        for condition in conditions {
            let action =
                Action::of(condition, |variable| bound.contains(&variable.head()), signature)?;
            if let Action::Bind { pattern, .. } = action {
                bound.extend(pattern.variables());
            }
            actions.push(action);
        }
        match first_new(rhs, &|term| term.is_variable() && !bound.contains(&term.head())) {
            Some(unbound) => Err(unbound),
            None => Ok(actions),
        }
    }
}
