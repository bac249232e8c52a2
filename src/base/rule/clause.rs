//! Rules that keep their structure.
//!
//! After thirty cases of two conditions each, an `else` denotes a billion flat rules: one for each
//! way to choose a failing condition in every case. As a clause it has thirty guards, each with two
//! alternatives. Whatever runs or checks a definition reads clauses, and only printing needs rules.

use std::ops::Deref;
use std::sync::Arc;

use smallvec::{SmallVec, smallvec};

use super::{Condition, Origin, Rule, RuleKind, Test};
use crate::base::stack::deep;
use crate::base::term::{Symbol, Term};

/// A clause stands for one rule for each way to choose among the alternatives of its guards. If it
/// is marked `:owise`, it applies only in the complement of its function's ordinary clauses.
#[derive(Clone, Debug)]
pub(crate) struct Clause {
    pub(crate) lhs: Term,
    pub(crate) guards: Box<[Guard]>,
    pub(crate) rhs: Term,
    pub(crate) kind: RuleKind,
    pub(crate) origin: Origin,
}

/// A condition, or a disjunction.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Guard {
    Test(Condition),
    Any(Alternatives),
}

/// Lists of guards, one of which must hold. They bind no variable.
#[derive(Clone, Debug)]
pub(crate) struct Alternatives(Arc<Vec<Vec<Guard>>>);

impl Clause {
    pub(crate) fn function(&self) -> Symbol {
        self.lhs.head()
    }

    /// Whether it is `:owise`, or has a guard with alternatives.
    pub(crate) fn is_compound(&self) -> bool {
        self.kind == RuleKind::Otherwise || self.has_alternatives()
    }

    pub(crate) fn has_alternatives(&self) -> bool {
        self.guards.iter().any(|guard| matches!(guard, Guard::Any(_)))
    }

    /// The conditions of all its alternatives, from left to right.
    pub(crate) fn conditions(&self) -> impl Iterator<Item = &Condition> + Clone {
        Guard::conditions(&self.guards)
    }

    /// The left-hand side, the terms of the conditions, and the right-hand side.
    pub(crate) fn terms(&self) -> impl Iterator<Item = &Term> {
        let tested = self.conditions().flat_map(Condition::terms);
        std::iter::once(&self.lhs).chain(tested).chain([&self.rhs])
    }

    pub(crate) fn map_terms(&self, mut map: impl FnMut(&Term) -> Term) -> Clause {
        let lhs = map(&self.lhs);
        let guards = self.guards.iter().map(|guard| guard.map_terms(&mut map)).collect();
        Clause { lhs, guards, rhs: map(&self.rhs), ..*self }
    }

    /// The rule that takes the first of all alternatives. With none, that is the clause itself.
    pub(crate) fn first_rule(&self) -> Rule {
        fn add(guards: &[Guard], conditions: &mut Vec<Condition>) {
            for guard in guards {
                match guard {
                    Guard::Test(condition) => conditions.push(condition.clone()),
                    Guard::Any(alternatives) => deep(|| add(&alternatives[0], conditions)),
                }
            }
        }
        let mut conditions = Vec::with_capacity(self.guards.len());
        add(&self.guards, &mut conditions);
        self.with_conditions(conditions)
    }

    pub(crate) fn with_conditions(&self, conditions: Vec<Condition>) -> Rule {
        let Clause { kind, origin, .. } = *self;
        Rule {
            lhs: self.lhs.clone(),
            conditions: conditions.into(),
            rhs: self.rhs.clone(),
            kind,
            origin,
        }
    }
}

impl From<&Rule> for Clause {
    fn from(rule: &Rule) -> Clause {
        let guards = rule.conditions.iter().cloned().map(Guard::Test).collect();
        Clause {
            lhs: rule.lhs.clone(),
            guards,
            rhs: rule.rhs.clone(),
            kind: rule.kind,
            origin: rule.origin,
        }
    }
}

impl Guard {
    /// Adds to `guards` that one of `alternatives` holds. There must be one.
    pub(crate) fn push_any(mut alternatives: Vec<Vec<Guard>>, guards: &mut Vec<Guard>) {
        match &mut alternatives[..] {
            [only] => guards.append(only),
            _ => guards.push(Guard::Any(Alternatives(Arc::new(alternatives)))),
        }
    }

    pub(crate) fn as_equation(&self) -> Option<&[Term; 2]> {
        let Guard::Test(condition) = self else { return None };
        let Test::Equal(sides) = condition.test() else { return None };
        Some(sides)
    }

    /// The conditions in `guards` at any depth, from left to right.
    pub(crate) fn conditions(guards: &[Guard]) -> impl Iterator<Item = &Condition> + Clone {
        let mut pending: SmallVec<[&[Guard]; 2]> = smallvec![guards];
        std::iter::from_fn(move || {
            loop {
                match pending.last_mut()?.split_off_first() {
                    Some(Guard::Test(condition)) => return Some(condition),
                    Some(Guard::Any(alternatives)) => {
                        pending.extend(alternatives.iter().rev().map(Vec::as_slice))
                    }
                    None => {
                        pending.pop();
                    }
                }
            }
        })
    }

    pub(crate) fn map_terms(&self, map: &mut impl FnMut(&Term) -> Term) -> Guard {
        match self {
            Guard::Test(condition) => Guard::Test(condition.map_terms(map)),
            Guard::Any(alternatives) => Guard::Any(alternatives.map_terms(map)),
        }
    }
}

impl Alternatives {
    pub(crate) fn conditions(&self) -> impl Iterator<Item = &Condition> {
        self.iter().flat_map(|guards| Guard::conditions(guards))
    }

    pub(crate) fn map_terms(&self, map: &mut impl FnMut(&Term) -> Term) -> Alternatives {
        let mapped =
            |guards: &Vec<Guard>| guards.iter().map(|guard| guard.map_terms(map)).collect();
        Alternatives(Arc::new(deep(|| self.iter().map(mapped).collect())))
    }

    /// The guards which say that in each alternative some guard fails. There are none if an
    /// alternative has a `def`, which has no negation, or is empty, and so cannot fail.
    pub(crate) fn negated(&self) -> Option<Vec<Guard>> {
        let mut negation = Vec::new();
        for guards in self.iter() {
            if guards.is_empty() {
                return None;
            }
            let mut failures = Vec::with_capacity(guards.len());
            for guard in guards {
                failures.push(match guard {
                    Guard::Test(condition) => vec![Guard::Test(condition.negated()?)],
                    Guard::Any(alternatives) => deep(|| alternatives.negated())?,
                });
            }
            Guard::push_any(failures, &mut negation);
        }
        Some(negation)
    }
}

impl Deref for Alternatives {
    type Target = [Vec<Guard>];

    fn deref(&self) -> &[Vec<Guard>] {
        &self.0
    }
}

impl PartialEq for Alternatives {
    fn eq(&self, other: &Alternatives) -> bool {
        deep(|| self.0 == other.0)
    }
}

/// Alternatives nest as deeply as the input does, so dropping them must grow the stack.
impl Drop for Alternatives {
    fn drop(&mut self) {
        if let Some(alternatives) = Arc::get_mut(&mut self.0) {
            deep(|| alternatives.clear());
        }
    }
}
