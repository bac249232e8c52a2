//! The rewrite relation on ground terms: innermost, conditions from left to right, and *every*
//! rule that matches. It confirms each witness, so that a "no" rests on a computation.
//!
//! A term thus has a set of normal forms. With `(f x) = a` and `(f 0) = b`, those of `(s (f 0))`
//! are `(s a)` and `(s b)`. A call to which no rule applies is *stuck*, and is its own normal form.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use crate::base::budget::{Budget, GaveUp};
use crate::base::ordered::{OrderedMap, OrderedSet};
use crate::base::rule::{Alternatives, Clause, Condition, Guard, RuleKind, Test};
use crate::base::source::Span;
use crate::base::stack::deep;
use crate::base::term::{Substitution, Symbol, Term};
use crate::reason::system::System;
use crate::translate::pattern::Action;
use crate::translate::pattern::complement::{self, requirements};

/// The work for one ground term.
const PER_TERM: u64 = 20_000;
/// The work for all the terms that one search tries.
const PER_SEARCH: u64 = 150_000;
/// What it costs to make a ground term at all.
const PER_ATTEMPT: u64 = 100;

/// Why an evaluation has no result.
pub(crate) enum Unfinished<'s> {
    Loops(Loop<'s>),
    GaveUp,
}

/// A call that needs its own result.
pub(crate) struct Loop<'s> {
    pub(crate) call: Term,
    /// Where the call is made again.
    pub(crate) site: Site<'s>,
}

/// The piece of a rule that is being evaluated.
#[derive(Clone, Copy)]
pub(crate) struct Site<'s> {
    pub(crate) rule: &'s Clause,
    /// The place of one of the rule's conditions, or of its result.
    pub(crate) place: Span,
}

impl From<GaveUp> for Unfinished<'_> {
    fn from(GaveUp: GaveUp) -> Self {
        Unfinished::GaveUp
    }
}

/// The normal forms of a term. There is at least one.
type NormalForms = Rc<[Term]>;

/// A rule that applies, and the normal forms that it leads to.
pub(crate) struct RuleApplication<'s> {
    pub(crate) rule: &'s Clause,
    pub(crate) normal_forms: Vec<Term>,
}

/// The state of one search for a witness.
pub(crate) struct Explorer<'s> {
    system: &'s System<'s>,
    /// The normal forms that have been found. They are kept from one candidate to the next.
    memo: FxHashMap<Term, NormalForms>,
    /// The calls under way, outermost first, each with what it is working on.
    stack: OrderedMap<Term, Option<Site<'s>>>,
    /// The work that is left for the current candidate.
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
            memo: FxHashMap::default(),
            stack: OrderedMap::default(),
            budget: Budget::new(0),
        };
        let total = Budget::new(PER_SEARCH);
        for candidate in candidates {
            explorer.budget = Budget::new(PER_TERM);
            explorer.stack.clear();
            if let Some(found) = attempt(&mut explorer, candidate) {
                return Some(found);
            }
            let spent = PER_TERM - explorer.budget.left();
            total.spend(PER_ATTEMPT + spent).ok()?;
        }
        None
    }

    /// Counts the work of a caller that looks at each of `terms`.
    pub(crate) fn spend_on(&self, terms: [&Term; 2]) -> Result<(), GaveUp> {
        self.budget.spend(1 + terms.iter().map(|term| term.size() / 16).sum::<u64>())
    }

    /// All the normal forms of the ground `term`.
    pub(crate) fn normal_forms(&mut self, term: &Term) -> Result<NormalForms, Unfinished<'s>> {
        if let Some(known) = self.recall(term)? {
            return Ok(known);
        }
        if term.as_numeral().is_some() {
            return Ok(Rc::new([term.clone()]));
        }
        let mut normal_forms = OrderedSet::default();
        for arguments in self.normal_arguments(term)? {
            let reduced = Term::apply(term.head(), arguments);
            // Terms are compared and indexed as trees, whatever they share.
            self.budget.spend(1 + reduced.size() / 64)?;
            if !self.system.signature.is_call(&reduced) {
                normal_forms.insert(reduced);
            } else if reduced == *term {
                return deep(|| self.normal_forms_of_call(term));
            } else {
                let results = deep(|| self.normal_forms_of_call(&reduced))?;
                normal_forms.extend(results.iter().cloned());
            }
        }
        Ok(self.remember(term, normal_forms))
    }

    /// Each way to choose a normal form for each argument of `term`.
    fn normal_arguments(&mut self, term: &Term) -> Result<Vec<Vec<Term>>, Unfinished<'s>> {
        let mut tuples: Vec<Vec<Term>> = vec![Vec::new()];
        for argument in term.arguments() {
            let normal_forms = deep(|| self.normal_forms(argument))?;
            self.budget.spend((tuples.len() * normal_forms.len()) as u64)?;
            for tuple in std::mem::take(&mut tuples) {
                for normal_form in normal_forms.iter() {
                    tuples.push([&tuple[..], std::slice::from_ref(normal_form)].concat());
                }
            }
        }
        Ok(tuples)
    }

    /// The normal forms of a `call` whose arguments are normal forms.
    fn normal_forms_of_call(&mut self, call: &Term) -> Result<NormalForms, Unfinished<'s>> {
        if let Some(known) = self.recall(call)? {
            return Ok(known);
        }
        let mut normal_forms = OrderedSet::default();
        for application in self.applications(call)? {
            normal_forms.extend(application.normal_forms);
        }
        if normal_forms.is_empty() {
            normal_forms.insert(call.clone());
        }
        self.budget.spend(normal_forms.len() as u64 - 1)?;
        Ok(self.remember(call, normal_forms))
    }

    /// The normal forms of a term of a rule, under `solution`.
    fn normal_forms_under(
        &mut self,
        term: &Term,
        solution: &Substitution,
    ) -> Result<NormalForms, Unfinished<'s>> {
        self.budget.spend(term.size())?;
        self.normal_forms(&solution.apply(term))
    }

    /// The normal forms of `term`, if they were found before. They cost by their number, since
    /// whoever asks will go through them all.
    fn recall(&self, term: &Term) -> Result<Option<NormalForms>, GaveUp> {
        let Some(known) = self.memo.get(term) else { return Ok(None) };
        self.budget.spend(known.len() as u64 - 1)?;
        Ok(Some(Rc::clone(known)))
    }

    fn remember(&mut self, term: &Term, normal_forms: OrderedSet<Term>) -> NormalForms {
        let normal_forms: NormalForms = normal_forms.into_iter().collect();
        self.memo.insert(term.clone(), Rc::clone(&normal_forms));
        normal_forms
    }

    /// The rules that apply at the root of `call`, whose arguments are left as they are.
    pub(crate) fn applications(
        &mut self,
        call: &Term,
    ) -> Result<Vec<RuleApplication<'s>>, Unfinished<'s>> {
        self.enter(call)?;
        let mut applications = Vec::new();
        for rule in self.system.candidates(call, &self.budget)? {
            let mut normal_forms = Vec::new();
            for solution in self.solutions(rule, call)? {
                self.work_on(Site { rule, place: rule.origin.result });
                normal_forms.extend_from_slice(&self.normal_forms_under(&rule.rhs, &solution)?);
            }
            if !normal_forms.is_empty() {
                applications.push(RuleApplication { rule, normal_forms });
            }
        }
        self.stack.pop();
        Ok(applications)
    }

    /// The calls of functions that `matter`, in the conditions and the results of the rules that
    /// apply to `call`. Each has normal forms for its arguments, and its place in the rule.
    pub(crate) fn next_calls(
        &mut self,
        call: &Term,
        matters: impl Fn(Symbol) -> bool,
    ) -> Result<Vec<Term>, Unfinished<'s>> {
        let mut calls = Vec::new();
        for rule in self.system.candidates(call, &self.budget)? {
            for solution in self.solutions(rule, call)? {
                self.budget.spend(rule.rhs.size())?;
                let evaluated = rule.terms().skip(1).flat_map(Term::stored_subterms);
                for next in evaluated.filter(|subterm| matters(subterm.head())) {
                    calls.push(self.with_normal_arguments(next, &solution)?);
                }
            }
        }
        Ok(calls)
    }

    /// A `call` of a rule, with the first normal form of each argument under `solution`.
    fn with_normal_arguments(
        &mut self,
        call: &Term,
        solution: &Substitution,
    ) -> Result<Term, Unfinished<'s>> {
        let mut arguments = Vec::new();
        for argument in call.arguments() {
            let normal_forms = self.normal_forms_under(argument, solution)?;
            arguments.push(normal_forms[0].clone());
        }
        Ok(Term::apply(call.head(), arguments).at(call.span()))
    }

    /// Whether no rule applies to `call`. No right-hand side of its own is evaluated. The call
    /// stays on the stack, so this must be the last question about a candidate.
    pub(crate) fn is_stuck(&mut self, call: &Term) -> Result<bool, Unfinished<'s>> {
        self.enter(call)?;
        for rule in self.system.candidates(call, &self.budget)? {
            if !self.solutions(rule, call)?.is_empty() {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// Puts `call` on the stack. It is a loop if it is there already.
    fn enter(&mut self, call: &Term) -> Result<(), Unfinished<'s>> {
        if self.stack.contains_key(call)
            && let Some((_, &Some(site))) = self.stack.last()
        {
            return Err(Unfinished::Loops(Loop { call: call.clone(), site }));
        }
        self.stack.insert(call.clone(), None);
        Ok(())
    }

    /// Notes what the innermost call is working on, so that a loop can be blamed on that.
    fn work_on(&mut self, site: Site<'s>) {
        if let Some((_, current)) = self.stack.last_mut() {
            *current = Some(site);
        }
    }

    /// The ways in which `clause` matches `call` and its guards hold.
    fn solutions(
        &mut self,
        clause: &'s Clause,
        call: &Term,
    ) -> Result<Vec<Substitution>, Unfinished<'s>> {
        let Some(matched) = clause.lhs.matching(call) else { return Ok(Vec::new()) };
        if clause.kind == RuleKind::Otherwise && !self.is_left_to(clause, matched.clone())? {
            return Ok(Vec::new());
        }
        self.satisfy_all(clause, &clause.guards, matched)
    }

    /// Whether the ordinary clauses are all refuted for the call that the clause `owise` has
    /// `matched`.
    fn is_left_to(
        &mut self,
        owise: &'s Clause,
        mut matched: Substitution,
    ) -> Result<bool, Unfinished<'s>> {
        let system = self.system;
        let mut names = (0..).map(Symbol::internal);
        let cell = system.with_splitter(owise, |splitter| {
            splitter.locate(&owise.lhs, |variable, _| {
                self.top_constructor(variable, &mut matched, &mut names)
            })
        })?;
        // With no cell, a clause takes the call outright, or a pattern has met a stuck term.
        let Some(cell) = cell else { return Ok(false) };

        let ordinary = system.definitions.ordinary(owise.function());
        for &row in &cell.rows {
            let Some(guards) = requirements(&ordinary[row], &cell.call) else { continue };
            let mut holds = |condition: &Condition| -> Result<bool, Unfinished<'s>> {
                self.work_on(Site { rule: owise, place: condition.span() });
                let solutions = self.satisfy(condition, matched.clone())?;
                Ok(!solutions.is_empty())
            };
            if complement::outcome(&guards, &mut holds)? != complement::Outcome::Refuted {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// The constructor at the top of what `variable` has `matched`, applied to new variables, which
    /// are bound to its arguments. Gives `None` for a stuck term.
    fn top_constructor(
        &self,
        variable: Symbol,
        matched: &mut Substitution,
        names: &mut impl Iterator<Item = Symbol>,
    ) -> Result<Option<Term>, GaveUp> {
        self.budget.spend(1)?;
        let value = matched.apply(&Term::variable(variable));
        if !self.system.signature.is_constructor(value.head()) {
            return Ok(None);
        }
        let fields = value.arguments().iter().zip(names).map(|(argument, name)| {
            matched.bind(name, argument.clone());
            Term::variable(name)
        });
        Ok(Some(Term::apply(value.head(), fields)))
    }

    /// The extensions of `start` under which all `guards` hold. They are those of `rule`.
    fn satisfy_all(
        &mut self,
        rule: &'s Clause,
        guards: &[Guard],
        start: Substitution,
    ) -> Result<Vec<Substitution>, Unfinished<'s>> {
        let mut solutions = vec![start];
        for guard in guards {
            for solution in std::mem::take(&mut solutions) {
                match guard {
                    Guard::Test(condition) => {
                        self.work_on(Site { rule, place: condition.span() });
                        solutions.extend(self.satisfy(condition, solution)?);
                    }
                    Guard::Any(alternatives) => {
                        if self.any_holds(rule, alternatives, &solution)? {
                            solutions.push(solution);
                        }
                    }
                }
            }
        }
        Ok(solutions)
    }

    /// Whether one of `alternatives` holds. Each is tried all the same, since any may loop.
    fn any_holds(
        &mut self,
        rule: &'s Clause,
        alternatives: &Alternatives,
        solution: &Substitution,
    ) -> Result<bool, Unfinished<'s>> {
        let mut holds = false;
        for guards in alternatives.iter() {
            let solutions = deep(|| self.satisfy_all(rule, guards, solution.clone()))?;
            holds |= !solutions.is_empty();
        }
        Ok(holds)
    }

    /// The extensions of `solution` under which `condition` holds.
    fn satisfy(
        &mut self,
        condition: &Condition,
        solution: Substitution,
    ) -> Result<Vec<Substitution>, Unfinished<'s>> {
        let is_bound = |variable: &Term| solution.get(variable.head()).is_some();
        let action = Action::of(condition, is_bound, self.system.signature);
        if let Ok(Action::Bind { pattern, subject }) = action {
            let subjects = self.normal_forms_under(subject, &solution)?;
            let pattern = self.with_calls_evaluated(pattern, &solution)?;
            let extended = |subject| solution.clone().matching(&pattern, subject);
            return Ok(subjects.iter().filter_map(extended).collect());
        }
        if self.holds(condition, &solution)? { Ok(vec![solution]) } else { Ok(Vec::new()) }
    }

    /// Whether a `condition` that binds nothing holds, for some normal forms of its terms.
    fn holds(
        &mut self,
        condition: &Condition,
        solution: &Substitution,
    ) -> Result<bool, Unfinished<'s>> {
        let signature = self.system.signature;
        match condition.test() {
            Test::Defined(term) => {
                let normal_forms = self.normal_forms_under(term, solution)?;
                Ok(normal_forms.iter().any(|found| signature.seems_value(found)))
            }
            Test::Equal(sides) => self.can_relate(sides, solution, |left, right| left == right),
            Test::Unequal(sides) => self.can_relate(sides, solution, |left, right| {
                left != right && signature.seems_value(left) && signature.seems_value(right)
            }),
        }
    }

    /// Whether some normal form of the left side and some of the right side are `related`.
    fn can_relate(
        &mut self,
        [left, right]: &[Term; 2],
        solution: &Substitution,
        related: impl Fn(&Term, &Term) -> bool,
    ) -> Result<bool, Unfinished<'s>> {
        let lefts = self.normal_forms_under(left, solution)?;
        let rights = self.normal_forms_under(right, solution)?;
        self.budget.spend((lefts.len() * rights.len()) as u64)?;
        Ok(lefts.iter().any(|left| rights.iter().any(|right| related(left, right))))
    }

    /// `pattern` with the normal form of each call in it. A call that has several is rare enough to
    /// give up on.
    fn with_calls_evaluated(
        &mut self,
        pattern: &Term,
        solution: &Substitution,
    ) -> Result<Term, Unfinished<'s>> {
        let mut first_failure = None;
        let evaluated = pattern.replaced(&mut |subterm| {
            if !self.system.signature.is_call(subterm) {
                return None;
            }
            let failure = match self.normal_forms_under(subterm, solution) {
                Ok(normal_forms) if normal_forms.len() == 1 => {
                    return Some(normal_forms[0].clone());
                }
                Ok(_) => Unfinished::GaveUp,
                Err(failure) => failure,
            };
            first_failure.get_or_insert(failure);
            Some(subterm.clone())
        });
        match first_failure {
            Some(failure) => Err(failure),
            None => Ok(evaluated),
        }
    }
}
