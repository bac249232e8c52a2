//! The rewrite relation on ground terms: innermost, conditions from left to right, and *every*
//! rule that matches. It confirms each witness, so that a "no" rests on a computation.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::system::System;
use crate::budget::{Budget, GaveUp};
use crate::ordered::{OrderedMap, OrderedSet};
use crate::rule::{Rule, Test};
use crate::signature::{Action, Runnable};
use crate::source::Span;
use crate::stack::deep;
use crate::term::{Substitution, Term};

/// The work for one ground term, and for all that one search tries.
const PER_TERM: u64 = 20_000;
const PER_SEARCH: u64 = 150_000;
/// What it costs to make a ground term at all.
const PER_ATTEMPT: u64 = 100;

pub(super) enum Unfinished<'s> {
    Loops(Loop<'s>),
    GaveUp,
}

/// A call that needs its own result.
pub(super) struct Loop<'s> {
    pub(super) call: Term,
    /// The rule that asks for it again.
    pub(super) rule: &'s Rule,
    /// The condition that does so, or else the rule's result.
    pub(super) place: Span,
}

impl From<GaveUp> for Unfinished<'_> {
    fn from(GaveUp: GaveUp) -> Self {
        Unfinished::GaveUp
    }
}

type NormalForms = Rc<[Term]>;

/// A rule that applies, and the normal forms that it leads to.
pub(super) struct Outcome<'s> {
    pub(super) rule: &'s Rule,
    pub(super) normal_forms: Vec<Term>,
}

/// One search.
pub(super) struct Explorer<'e, 's> {
    system: &'e System<'s>,
    known: FxHashMap<Term, NormalForms>,
    /// The calls under way, each with what it is working on.
    open: OrderedMap<Term, Option<(&'s Rule, Span)>>,
    budget: Budget,
}

impl<'e, 's> Explorer<'e, 's> {
    /// The first thing that `attempt` finds in one of `candidates`, within the budget of a search.
    pub(super) fn search<C, T>(
        system: &'e System<'s>,
        candidates: impl Iterator<Item = C>,
        mut attempt: impl FnMut(&mut Explorer<'e, 's>, C) -> Option<T>,
    ) -> Option<T> {
        let mut explorer = Explorer {
            system,
            known: FxHashMap::default(),
            open: OrderedMap::default(),
            budget: Budget::new(0),
        };
        let total = Budget::new(PER_SEARCH);
        for candidate in candidates {
            explorer.budget = Budget::new(PER_TERM);
            explorer.open.clear();
            if let Some(found) = attempt(&mut explorer, candidate) {
                return Some(found);
            }
            total.spend(PER_ATTEMPT + PER_TERM - explorer.budget.left()).ok()?;
        }
        None
    }

    pub(super) fn normal_forms(&mut self, term: &Term) -> Result<NormalForms, Unfinished<'s>> {
        if let Some(known) = self.known.get(term) {
            return Ok(Rc::clone(known));
        }
        let mut tuples = vec![Vec::new()];
        for argument in term.arguments() {
            let values = deep(|| self.normal_forms(argument))?;
            self.budget.spend((tuples.len() * values.len()) as u64)?;
            let extended = |tuple: &Vec<Term>| {
                Vec::from_iter(
                    values.iter().map(|value| [tuple, std::slice::from_ref(value)].concat()),
                )
            };
            tuples = tuples.iter().flat_map(extended).collect();
        }
        let mut normal_forms = OrderedSet::default();
        for reduced in tuples.into_iter().map(|tuple| Term::apply(term.head(), tuple)) {
            // Terms are compared and indexed as trees, whatever they share.
            self.budget.spend(1 + reduced.size() / 64)?;
            if !self.system.signature.is_call(&reduced) {
                normal_forms.insert(reduced);
            } else if reduced != *term {
                normal_forms.extend(deep(|| self.call(&reduced))?.iter().cloned());
            } else {
                return deep(|| self.call(term));
            }
        }
        let normal_forms: NormalForms = normal_forms.into_iter().collect();
        self.known.insert(term.clone(), Rc::clone(&normal_forms));
        Ok(normal_forms)
    }

    fn call(&mut self, call: &Term) -> Result<NormalForms, Unfinished<'s>> {
        if let Some(known) = self.known.get(call) {
            return Ok(Rc::clone(known));
        }
        let results = self.outcomes(call)?.into_iter().flat_map(|outcome| outcome.normal_forms);
        let mut normal_forms: OrderedSet<Term> = results.collect();
        if normal_forms.is_empty() {
            normal_forms.insert(call.clone());
        }
        let normal_forms: NormalForms = normal_forms.into_iter().collect();
        self.known.insert(call.clone(), Rc::clone(&normal_forms));
        Ok(normal_forms)
    }

    /// What each rule makes of `call` as it stands.
    pub(super) fn outcomes(&mut self, call: &Term) -> Result<Vec<Outcome<'s>>, Unfinished<'s>> {
        self.enter(call)?;
        let mut outcomes = Vec::new();
        for runnable in self.system.candidates(call, &self.budget)? {
            let (rule, mut normal_forms) = (runnable.rule, Vec::new());
            for solution in self.solutions(runnable, call)? {
                self.work_on(rule, rule.origin.result);
                normal_forms.extend(self.instance(&rule.rhs, &solution)?.iter().cloned());
            }
            outcomes.extend((!normal_forms.is_empty()).then_some(Outcome { rule, normal_forms }));
        }
        self.open.pop();
        Ok(outcomes)
    }

    /// Whether no rule applies to `call`. No right-hand side of its own is evaluated.
    pub(super) fn is_stuck(&mut self, call: &Term) -> Result<bool, Unfinished<'s>> {
        self.enter(call)?;
        for runnable in self.system.candidates(call, &self.budget)? {
            if !self.solutions(runnable, call)?.is_empty() {
                return Ok(false);
            }
        }
        Ok(true)
    }

    fn enter(&mut self, call: &Term) -> Result<(), Unfinished<'s>> {
        if self.open.contains_key(call)
            && let Some((_, &Some((rule, place)))) = self.open.last()
        {
            return Err(Unfinished::Loops(Loop { call: call.clone(), rule, place }));
        }
        self.open.insert(call.clone(), None);
        Ok(())
    }

    fn work_on(&mut self, rule: &'s Rule, place: Span) {
        if let Some((_, work)) = self.open.last_mut() {
            *work = Some((rule, place));
        }
    }

    fn instance(
        &mut self,
        term: &Term,
        solution: &Substitution,
    ) -> Result<NormalForms, Unfinished<'s>> {
        self.budget.spend(term.size())?;
        self.normal_forms(&solution.apply(term))
    }

    /// The ways in which a rule matches and its conditions hold.
    fn solutions(
        &mut self,
        runnable: &Runnable<'s>,
        call: &Term,
    ) -> Result<Vec<Substitution>, Unfinished<'s>> {
        let mut solutions =
            Vec::from_iter(Substitution::default().matching(&runnable.rule.lhs, call));
        for (&action, condition) in runnable.actions.iter().zip(runnable.rule.conditions()) {
            self.work_on(runnable.rule, condition.span());
            for solution in std::mem::take(&mut solutions) {
                solutions.extend(self.satisfy(action, solution)?);
            }
        }
        Ok(solutions)
    }

    fn satisfy(
        &mut self,
        action: Action<'s>,
        solution: Substitution,
    ) -> Result<Vec<Substitution>, Unfinished<'s>> {
        let signature = self.system.signature;
        let condition = match action {
            Action::Test(condition) => condition,
            Action::Bind { pattern, subject } => {
                let subjects = self.instance(subject, &solution)?;
                let pattern = self.with_calls_evaluated(pattern, &solution)?;
                return Ok(subjects
                    .iter()
                    .filter_map(|subject| solution.clone().matching(&pattern, subject))
                    .collect());
            }
        };
        let holds = match condition.test() {
            Test::Defined(term) => {
                self.instance(term, &solution)?.iter().any(|value| signature.seems_value(value))
            }
            Test::Equal([left, right]) | Test::Unequal([left, right]) => {
                let (lefts, rights) =
                    (self.instance(left, &solution)?, self.instance(right, &solution)?);
                self.budget.spend((lefts.len() * rights.len()) as u64)?;
                let mut pairs =
                    lefts.iter().flat_map(|left| rights.iter().map(move |right| (left, right)));
                pairs.any(|(left, right)| match condition.test() {
                    Test::Equal(_) => left == right,
                    _ => {
                        left != right && signature.seems_value(left) && signature.seems_value(right)
                    }
                })
            }
        };
        Ok(Vec::from_iter(holds.then_some(solution)))
    }

    /// A call with several normal forms in a pattern is rare enough to give up on.
    fn with_calls_evaluated(
        &mut self,
        pattern: &Term,
        solution: &Substitution,
    ) -> Result<Term, Unfinished<'s>> {
        let mut failure = None;
        let evaluated = pattern.replaced(&mut |part| {
            self.system.signature.is_call(part).then(|| match self.instance(part, solution) {
                Ok(normal_forms) if normal_forms.len() == 1 => normal_forms[0].clone(),
                other => {
                    failure.get_or_insert(other.err().unwrap_or(Unfinished::GaveUp));
                    part.clone()
                }
            })
        });
        failure.map_or(Ok(evaluated), Err)
    }
}
