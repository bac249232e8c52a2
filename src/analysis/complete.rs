//! Completeness: on arguments of constructors, some rule applies.
//!
//! The arguments are split until the left-hand sides are decided. Where only conditional rules are
//! left, cases are distinguished on the conditions until one rule holds in each.

use rustc_hash::FxHashSet;

use super::budget::{Budget, GaveUp};
use super::consistent::readable;
use super::explore::Explorer;
use super::facts::{self, Facts, Halt, is_free};
use super::samples::in_turn;
use super::system::System;
use crate::diagnostic::wording::brief;
use crate::rule::{Condition, Rule, Test};
use crate::signature::patterns::{self, Visitor};
use crate::signature::{Action, Role, SortId};
use crate::source::Span;
use crate::stack::deep;
use crate::term::{Substitution, Symbol, Term};

/// So many gaps of one function are kept to look for a witness in.
const MOST_GAPS: usize = 40;

#[derive(Default)]
pub(super) struct Coverage {
    /// Why some calls are not known to be covered.
    pub(super) doubt: Option<String>,
    /// The argument took an open sort to have just the constructors that the files show.
    pub(super) closes_open_sort: bool,
    gaps: Vec<Term>,
}

/// `lack` says why a call of a function may have no value, or more than one.
pub(super) fn coverage(
    system: &System<'_>,
    function: Symbol,
    lack: &dyn Fn(Symbol) -> Option<String>,
) -> Coverage {
    let (budget, call) =
        (Budget::for_rules(system.rules(function).len()), system.general_call(function));
    let mut search = Search {
        system,
        budget: &budget,
        lack,
        call: &call,
        hindrance: None,
        coverage: Coverage::default(),
    };
    if search.function(function).is_err() {
        search
            .coverage
            .doubt
            .get_or_insert_with(|| "the search through its cases reached its budget".to_owned());
        search.coverage.gaps.push(call.clone());
    }
    search.coverage
}

/// A ground call to which no rule applies.
pub(super) fn witness(system: &System<'_>, coverage: &Coverage) -> Option<Term> {
    let instances =
        coverage.gaps.iter().map(|gap| system.samples().instances(gap, system.signature));
    Explorer::search(system, in_turn(instances), |explorer, call| {
        explorer.is_stuck(&call).ok()?.then_some(call)
    })
}

struct Search<'c> {
    system: &'c System<'c>,
    budget: &'c Budget,
    lack: &'c dyn Fn(Symbol) -> Option<String>,
    call: &'c Term,
    /// Why a rule could not be used in the current cell.
    hindrance: Option<String>,
    coverage: Coverage,
}

/// Why a rule is not known to apply.
enum Obstacle {
    Fails,
    /// It depends on whether the two are equal.
    Compare([Term; 2]),
    /// It depends on the constructor of this variable.
    Split(Term),
    GaveUp,
}

impl From<GaveUp> for Obstacle {
    fn from(GaveUp: GaveUp) -> Obstacle {
        Obstacle::GaveUp
    }
}

impl Visitor for Search<'_> {
    type Stop = GaveUp;

    fn splitting(&mut self, sort: SortId, _: &Term) -> Result<(), GaveUp> {
        let sort = self.system.signature.sort(sort);
        self.coverage.closes_open_sort |= !sort.is_closed;
        self.budget.spend(10 * sort.constructors.len() as u64)
    }

    fn cell(&mut self, splits: &Substitution, rules: &[&Rule]) -> Result<(), GaveUp> {
        let (signature, cell) = (self.system.signature, splits.resolve(self.call));
        self.budget.spend(cell.size() * (1 + rules.len() as u64))?;
        self.hindrance = None;
        let facts = Facts::new(signature, signature.argument_sorts([&cell]), self.budget)
            .rewriting(self.system);
        self.cover(facts, &cell, rules)
    }
}

impl<'c> Search<'c> {
    fn function(&mut self, function: Symbol) -> Result<(), GaveUp> {
        let rules =
            facts::all_solved(self.system.rules(function), self.system.signature, self.budget)?;
        let rules: Vec<&Rule> = rules.iter().collect();
        patterns::split(self.system.signature, self.call, FxHashSet::default(), &rules, self)
    }

    fn cover(&mut self, mut facts: Facts<'c>, cell: &Term, rules: &[&Rule]) -> Result<(), GaveUp> {
        let (mut open_rules, mut question) = (Vec::new(), None);
        for &rule in rules {
            match self.apply(rule, cell, &mut facts) {
                Ok(()) => return Ok(()),
                Err(Obstacle::GaveUp) => return Err(GaveUp),
                Err(Obstacle::Fails) => {}
                Err(obstacle) => {
                    open_rules.push(rule);
                    question.get_or_insert(obstacle);
                }
            }
        }
        // Inequations may leave a variable no value, if it has finitely many.
        let question = question.or_else(|| {
            facts
                .constrained()
                .find(|&variable| self.is_enumerable(variable, &facts))
                .cloned()
                .map(Obstacle::Split)
        });
        let answers = match question {
            Some(Obstacle::Compare(sides)) => {
                vec![Test::Equal(sides.clone()), Test::Unequal(sides)]
            }
            Some(Obstacle::Split(variable)) => self.constructor_cases(&variable, &mut facts),
            _ => return self.note_gap(facts.resolve(cell)?),
        };
        for answer in answers {
            let mut facts = facts.branch()?;
            match facts.assume([&Condition::new(answer, Span::NOWHERE)]) {
                Ok(()) => deep(|| self.cover(facts, cell, &open_rules))?,
                Err(Halt::Contradiction) => {}
                Err(Halt::GaveUp) => return Err(GaveUp),
            }
        }
        Ok(())
    }

    fn note_gap(&mut self, gap: Term) -> Result<(), GaveUp> {
        let general = || format!("no rule is known to apply to `{}`", brief(readable(&gap)));
        self.coverage.doubt.get_or_insert_with(|| self.hindrance.clone().unwrap_or_else(general));
        self.coverage.gaps.push(gap);
        if self.coverage.gaps.len() < MOST_GAPS { Ok(()) } else { Err(GaveUp) }
    }

    fn constructor_cases(&mut self, variable: &Term, facts: &mut Facts<'c>) -> Vec<Test> {
        let signature = self.system.signature;
        let sort = signature.sort(facts.sort_of(variable));
        self.coverage.closes_open_sort |= !sort.is_closed;
        let cases = sort.constructors.iter().map(|&name| {
            let arguments =
                signature.operator(name).arguments.iter().map(|&sort| facts.new_variable(sort));
            Test::Equal([variable.clone(), Term::apply(name, arguments)])
        });
        cases.collect()
    }

    fn is_enumerable(&self, variable: &Term, facts: &Facts<'c>) -> bool {
        let signature = self.system.signature;
        let constructors = &signature.sort(facts.sort_of(variable)).constructors;
        let are_constants =
            constructors.iter().all(|&name| signature.operator(name).arguments.is_empty());
        are_constants && !constructors.is_empty() && self.can_split(variable, facts)
    }

    /// A term with an assumed constructor has a variable too, and is none of the known ones.
    fn can_split(&self, variable: &Term, facts: &Facts<'c>) -> bool {
        self.system.signature.sort(facts.sort_of(variable)).is_closed || !facts.is_assumed(variable)
    }

    fn apply(&mut self, rule: &Rule, cell: &Term, facts: &mut Facts<'c>) -> Result<(), Obstacle> {
        let mut bindings = Substitution::default();
        for (pattern, argument) in rule.lhs.arguments().iter().zip(cell.arguments()) {
            self.match_pattern(pattern, &facts.resolve(argument)?, &mut bindings, facts)?;
        }
        // Solving may have turned a binding equation round, so that the rule cannot run as it stands.
        let actions = self.system.signature.actions(rule).map_err(|_| Obstacle::Fails)?;
        for action in actions {
            match action {
                Action::Bind { pattern, subject } => {
                    let subject = self.value(subject, &bindings, facts)?;
                    self.match_pattern(pattern, &subject, &mut bindings, facts)?;
                }
                Action::Test(condition) => match condition.test() {
                    Test::Defined(term) => _ = self.value(term, &bindings, facts)?,
                    Test::Equal([left, right]) | Test::Unequal([left, right]) => {
                        let sides = [
                            self.value(left, &bindings, facts)?,
                            self.value(right, &bindings, facts)?,
                        ];
                        expect(sides, matches!(condition.test(), Test::Equal(_)), facts)?;
                    }
                },
            }
        }
        Ok(())
    }

    fn match_pattern(
        &mut self,
        pattern: &Term,
        subject: &Term,
        bindings: &mut Substitution,
        facts: &mut Facts<'c>,
    ) -> Result<(), Obstacle> {
        if pattern.is_variable() && bindings.get(pattern.head()).is_none() {
            bindings.bind(pattern.head(), subject.clone());
            Ok(())
        } else if pattern.is_variable() || self.system.signature.is_call(pattern) {
            expect([self.value(pattern, bindings, facts)?, subject.clone()], true, facts)
        } else if !is_free(pattern.head(), self.system.signature)
            || (subject.is_variable() && !self.can_split(subject, facts))
        {
            self.hinder(
                "a pattern meets a symbol that is only assumed to be a constructor".to_owned(),
            )
        } else if subject.is_variable() {
            Err(Obstacle::Split(subject.clone()))
        } else if pattern.head() == subject.head() {
            let mut pairs = pattern.arguments().iter().zip(subject.arguments());
            deep(|| {
                pairs.try_for_each(|(pattern, subject)| {
                    self.match_pattern(pattern, subject, bindings, facts)
                })
            })
        } else {
            Err(Obstacle::Fails)
        }
    }

    /// The value of a term, if it is sure to have just one.
    fn value(
        &mut self,
        term: &Term,
        bindings: &Substitution,
        facts: &mut Facts<'c>,
    ) -> Result<Term, Obstacle> {
        let (system, instance) = (self.system, bindings.apply(term));
        self.budget.spend(instance.size())?;
        let mut calls =
            instance.symbols().filter(|&symbol| system.has_role(symbol, Role::Defined)).peekable();
        // A function is complete on the known constructors, and maybe not on an assumed one.
        let has_assumed = || {
            instance.symbols().any(|symbol| system.has_role(symbol, Role::Assumed))
                || facts.has_assumed()
        };
        if calls.peek().is_some() && has_assumed() {
            return self.hinder(
                "a call in a condition may meet a symbol that is only assumed to be a constructor"
                    .to_owned(),
            );
        }
        match calls.find_map(|function| Some((function, (self.lack)(function)?))) {
            Some((function, lack)) => {
                self.hinder(format!("a condition calls `{}`, {lack}", brief(function)))
            }
            None => Ok(facts.value(&instance)?),
        }
    }

    fn hinder<T>(&mut self, reason: String) -> Result<T, Obstacle> {
        self.hindrance.get_or_insert(reason);
        Err(Obstacle::Fails)
    }
}

fn expect(sides: [Term; 2], are_equal: bool, facts: &Facts<'_>) -> Result<(), Obstacle> {
    match facts.are_equal(&sides)? {
        Some(known) if known == are_equal => Ok(()),
        Some(_) => Err(Obstacle::Fails),
        None => Err(Obstacle::Compare(sides)),
    }
}
