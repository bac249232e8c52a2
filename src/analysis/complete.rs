//! Completeness: on arguments of constructors, some rule applies.
//!
//! The arguments are split until the left-hand sides are decided. Where only conditional rules are
//! left, cases are distinguished on the conditions until one rule holds in each.

use rustc_hash::FxHashSet;

use super::consistent::readable;
use super::explore::Explorer;
use super::facts::{self, Facts, Halt};
use super::samples::in_turn;
use super::system::System;
use crate::budget::{Budget, GaveUp};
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
    let attempt = |rewrites| {
        let (budget, call) =
            (Budget::for_rules(system.rules(function).len()), system.general_call(function));
        let mut search = Search {
            system,
            budget: &budget,
            lack,
            rewrites,
            call: &call,
            hindrance: None,
            coverage: Coverage::default(),
        };
        if search.function(function).is_err() {
            search.coverage.doubt.get_or_insert_with(|| {
                "the search through its cases reached its budget".to_owned()
            });
            search.coverage.gaps.push(call.clone());
        }
        search.coverage
    };
    // Looking into the functions in the conditions is seldom needed, and can be costly.
    let plain = attempt(false);
    let may_gain =
        plain.doubt.is_some() && system.rules(function).any(|rule| !rule.conditions.is_empty());
    may_gain.then(|| attempt(true)).filter(|deeper| deeper.doubt.is_none()).unwrap_or(plain)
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
    /// Whether the calls in conditions are rewritten.
    rewrites: bool,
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
        self.note_split(sort);
        self.budget.spend(10 * self.system.signature.sort(sort).constructors.len() as u64)
    }

    fn cell(&mut self, splits: &Substitution, rules: &[&Rule]) -> Result<(), GaveUp> {
        let (signature, cell) = (self.system.signature, splits.resolve(self.call));
        self.budget.spend(cell.size() * (1 + rules.len() as u64))?;
        self.hindrance = None;
        let facts = Facts::new(signature, signature.argument_sorts([&cell]), self.budget);
        self.cover(if self.rewrites { facts.rewriting(self.system) } else { facts }, &cell, rules)
    }
}

impl<'c> Search<'c> {
    fn function(&mut self, function: Symbol) -> Result<(), GaveUp> {
        let signature = self.system.signature;
        // As a pattern, an equation over an open sort would need that sort closed.
        let is_closed = |symbol| signature.sort(signature.operator(symbol).result).is_closed;
        let solvable = |side: &Term| signature.is_plain(side) && side.symbols().all(is_closed);
        let rules = facts::all_solved(self.system.rules(function), solvable, self.budget)?;
        let rules: Vec<&Rule> = rules.iter().collect();
        patterns::split(signature, self.call, FxHashSet::default(), &rules, self)
    }

    /// A symbol with no rules may be one more constructor of the sort, or a function from elsewhere.
    fn note_split(&mut self, sort: SortId) {
        self.coverage.closes_open_sort |= !self.system.signature.sort(sort).is_closed;
        if let Some(assumed) = self.system.assumed_constructor(sort) {
            let reason = || {
                format!(
                    "it has no case for `{}`, which has no rules and may be a constructor",
                    brief(assumed)
                )
            };
            self.coverage.doubt.get_or_insert_with(reason);
        }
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
        self.note_split(facts.sort_of(variable));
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
        are_constants && !constructors.is_empty()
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
        } else if !self.system.signature.is_free(pattern.head()) {
            self.hinder(format!("`{}` is only assumed to be a constructor", brief(pattern.head())))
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
        let mut calls = instance.symbols().filter(|&symbol| system.has_role(symbol, Role::Defined));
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
