//! How values flow through the conditions of a rule: which equations bind, and which only test.

use rustc_hash::FxHashSet;

use super::Signature;
use crate::rule::{Condition, Rule, Test};
use crate::term::{Symbol, Term};

/// What running a condition means.
#[derive(Clone, Copy)]
pub(crate) enum Action<'r> {
    /// All its variables are bound.
    Test(&'r Condition),
    /// The normal form of `subject` must match `pattern`. A call within the pattern has only
    /// bound variables, and stands for its own normal form.
    Bind { pattern: &'r Term, subject: &'r Term },
}

impl Signature {
    /// One action for each condition; or the first variable that is used before it is bound.
    pub(crate) fn actions<'r>(&self, rule: &'r Rule) -> Result<Vec<Action<'r>>, &'r Term> {
        let mut bound: FxHashSet<Symbol> = rule.lhs.variables().collect();
        let mut actions = Vec::with_capacity(rule.conditions.len());
        for condition in &rule.conditions {
            let Some(unbound) =
                condition.terms().iter().find_map(|side| first_unbound(side, &bound))
            else {
                actions.push(Action::Test(condition));
                continue;
            };
            let (pattern, subject) = match condition.test() {
                Test::Equal([left, right]) if first_unbound(left, &bound).is_none() => {
                    (right, left)
                }
                Test::Equal([left, right]) if first_unbound(right, &bound).is_none() => {
                    (left, right)
                }
                _ => return Err(unbound),
            };
            let mut calls = pattern.subterms().filter(|term| self.is_call(term));
            if let Some(below_call) = calls.find_map(|call| first_unbound(call, &bound)) {
                return Err(below_call);
            }
            bound.extend(pattern.variables());
            actions.push(Action::Bind { pattern, subject });
        }
        first_unbound(&rule.rhs, &bound).map_or(Ok(actions), Err)
    }
}

fn first_unbound<'t>(term: &'t Term, bound: &FxHashSet<Symbol>) -> Option<&'t Term> {
    term.subterms().find(|term| term.is_variable() && !bound.contains(&term.head()))
}
