//! The rewrite relation on ground terms: innermost, conditions from left to right, and *every*
//! rule that matches. It confirms each witness, so that a "no" rests on a computation.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use crate::base::budget::{Budget, GaveUp};
use crate::base::ordered::{OrderedMap, OrderedSet};
use crate::base::rule::{Clause, Condition, Guard, RuleKind, Test};
use crate::base::source::Span;
use crate::base::stack::deep;
use crate::base::term::{Substitution, Symbol, Term};
use crate::reason::system::System;
use crate::translate::pattern::Action;
use crate::translate::pattern::complement::{self, requirements};

/// The work for one ground term, and for all that one search tries.
const PER_TERM: u64 = 20_000;
const PER_SEARCH: u64 = 150_000;
/// What it costs to make a ground term at all.
const PER_ATTEMPT: u64 = 100;

pub(crate) enum Unfinished<'s> {
    Loops(Loop<'s>),
    GaveUp,
}

/// A call that needs its own result.
pub(crate) struct Loop<'s> {
    pub(crate) call: Term,
    /// The rule that asks for it again.
    pub(crate) rule: &'s Clause,
    /// The condition that does so, or else the rule's result.
    pub(crate) place: Span,
}

impl From<GaveUp> for Unfinished<'_> {
    fn from(GaveUp: GaveUp) -> Self {
        Unfinished::GaveUp
    }
}

type NormalForms = Rc<[Term]>;

/// A rule that applies, and the normal forms that it leads to.
pub(crate) struct RuleApplication<'s> {
    pub(crate) rule: &'s Clause,
    pub(crate) normal_forms: Vec<Term>,
}

/// One search.
pub(crate) struct Explorer<'s> {
    system: &'s System<'s>,
    known: FxHashMap<Term, NormalForms>,
    /// The calls under way, each with what it is working on.
    open: OrderedMap<Term, Option<(&'s Clause, Span)>>,
    budget: Budget,
}

impl<'s> Explorer<'s> {
    /// The first thing that `attempt` finds in one of `candidates`, within the budget of a search.
    pub(crate) fn search<C, T>(
        system: &'s System<'s>,
        candidates: impl Iterator<Item = C>,
        mut attempt: impl FnMut(&mut Explorer<'s>, C) -> Option<T>,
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

    /// Counts the work of a caller that looks at each of `terms`.
    pub(crate) fn spend_on(&self, terms: [&Term; 2]) -> Result<(), GaveUp> {
        self.budget.spend(1 + terms.iter().map(|term| term.size() / 16).sum::<u64>())
    }

    /// Those that were found before. Whoever asks will go through them all.
    fn recall(&self, term: &Term) -> Result<Option<NormalForms>, GaveUp> {
        let Some(known) = self.known.get(term) else { return Ok(None) };
        self.budget.spend(known.len() as u64 - 1)?;
        Ok(Some(Rc::clone(known)))
    }

    pub(crate) fn normal_forms(&mut self, term: &Term) -> Result<NormalForms, Unfinished<'s>> {
        if let Some(known) = self.recall(term)? {
            return Ok(known);
        }
        if term.as_numeral().is_some() {
            return Ok(Rc::new([term.clone()]));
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
        if let Some(known) = self.recall(call)? {
            return Ok(known);
        }
        let results = self.applications(call)?.into_iter().flat_map(|outcome| outcome.normal_forms);
        let mut normal_forms: OrderedSet<Term> = results.collect();
        if normal_forms.is_empty() {
            normal_forms.insert(call.clone());
        }
        self.budget.spend(normal_forms.len() as u64 - 1)?;
        let normal_forms: NormalForms = normal_forms.into_iter().collect();
        self.known.insert(call.clone(), Rc::clone(&normal_forms));
        Ok(normal_forms)
    }

    /// What each rule makes of `call` as it stands.
    pub(crate) fn applications(
        &mut self,
        call: &Term,
    ) -> Result<Vec<RuleApplication<'s>>, Unfinished<'s>> {
        self.enter(call)?;
        let mut applications = Vec::new();
        for rule in self.system.candidates(call, &self.budget)? {
            let mut normal_forms = Vec::new();
            for solution in self.solutions(rule, call)? {
                self.work_on(rule, rule.origin.result);
                normal_forms.extend(self.instance(&rule.rhs, &solution)?.iter().cloned());
            }
            applications.extend(
                (!normal_forms.is_empty()).then_some(RuleApplication { rule, normal_forms }),
            );
        }
        self.open.pop();
        Ok(applications)
    }

    /// The calls of functions that `matter` in the results of the rules that apply to `call`, each with the
    /// normal forms of its arguments, and at its place in the rule.
    pub(crate) fn next_calls(
        &mut self,
        call: &Term,
        matters: impl Fn(Symbol) -> bool,
    ) -> Result<Vec<Term>, Unfinished<'s>> {
        let mut calls = Vec::new();
        for rule in self.system.candidates(call, &self.budget)? {
            for solution in self.solutions(rule, call)? {
                self.budget.spend(rule.rhs.size())?;
                for next in rule
                    .terms()
                    .skip(1)
                    .flat_map(Term::stored_subterms)
                    .filter(|part| matters(part.head()))
                {
                    let arguments = next
                        .arguments()
                        .iter()
                        .map(|argument| Ok(self.instance(argument, &solution)?[0].clone()));
                    calls.push(
                        Term::apply(
                            next.head(),
                            arguments.collect::<Result<Vec<_>, Unfinished<'s>>>()?,
                        )
                        .at(next.span()),
                    );
                }
            }
        }
        Ok(calls)
    }

    /// Whether no rule applies to `call`. No right-hand side of its own is evaluated.
    pub(crate) fn is_stuck(&mut self, call: &Term) -> Result<bool, Unfinished<'s>> {
        self.enter(call)?;
        for rule in self.system.candidates(call, &self.budget)? {
            if !self.solutions(rule, call)?.is_empty() {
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

    fn work_on(&mut self, rule: &'s Clause, place: Span) {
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

    /// The ways in which a clause matches and its guards hold.
    fn solutions(
        &mut self,
        clause: &'s Clause,
        call: &Term,
    ) -> Result<Vec<Substitution>, Unfinished<'s>> {
        match clause.lhs.matching(call) {
            Some(matched)
                if clause.kind != RuleKind::Otherwise
                    || self.is_left_to(clause, matched.clone())? =>
            {
                self.satisfy_all(clause, &clause.guards, matched)
            }
            _ => Ok(Vec::new()),
        }
    }

    /// Whether the ordinary clauses are all refuted for the call that `default` has `matched`.
    fn is_left_to(
        &mut self,
        default: &'s Clause,
        mut matched: Substitution,
    ) -> Result<bool, Unfinished<'s>> {
        let (system, mut names) = (self.system, (0..).map(Symbol::internal));
        let cell = system.with_splitter(default, |splitter| {
            splitter.locate(&default.lhs, |variable, _| {
                self.budget.spend(1)?;
                let value = matched.apply(&Term::variable(variable));
                let arguments = value.arguments().iter().zip(&mut names).map(|(argument, name)| {
                    matched.bind(name, argument.clone());
                    Term::variable(name)
                });
                Ok::<_, GaveUp>(
                    system
                        .signature
                        .is_constructor(value.head())
                        .then(|| Term::apply(value.head(), arguments)),
                )
            })
        });
        let Some(cell) = cell? else { return Ok(false) };
        let ordinary = system.definitions.ordinary(default.function());
        for guards in cell.rows.iter().filter_map(|&row| requirements(&ordinary[row], &cell.call)) {
            let found = complement::outcome(&guards, &mut |condition| {
                self.work_on(default, condition.span());
                self.satisfy(condition, matched.clone()).map(|solutions| !solutions.is_empty())
            });
            if found? != complement::Outcome::Refuted {
                return Ok(false);
            }
        }
        Ok(true)
    }

    fn satisfy_all(
        &mut self,
        clause: &'s Clause,
        guards: &[Guard],
        start: Substitution,
    ) -> Result<Vec<Substitution>, Unfinished<'s>> {
        let mut solutions = vec![start];
        for guard in guards {
            for solution in std::mem::take(&mut solutions) {
                match guard {
                    Guard::Test(condition) => {
                        self.work_on(clause, condition.span());
                        solutions.extend(self.satisfy(condition, solution)?);
                    }
                    // Each is tried, since any may loop.
                    Guard::Any(alternatives) => {
                        let mut holds = false;
                        for guards in alternatives.iter() {
                            holds |= !deep(|| self.satisfy_all(clause, guards, solution.clone()))?
                                .is_empty();
                        }
                        solutions.extend(holds.then_some(solution));
                    }
                }
            }
        }
        Ok(solutions)
    }

    fn satisfy(
        &mut self,
        condition: &Condition,
        solution: Substitution,
    ) -> Result<Vec<Substitution>, Unfinished<'s>> {
        let (signature, is_bound) =
            (self.system.signature, |variable: &Term| solution.get(variable.head()).is_some());
        if let Ok(Action::Bind { pattern, subject }) = Action::of(condition, is_bound, signature) {
            let subjects = self.instance(subject, &solution)?;
            let pattern = self.with_calls_evaluated(pattern, &solution)?;
            return Ok(subjects
                .iter()
                .filter_map(|subject| solution.clone().matching(&pattern, subject))
                .collect());
        }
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
