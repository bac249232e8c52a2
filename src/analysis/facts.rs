//! Reasoning about conditions: what follows from some equations and inequations.
//!
//! A variable stands for a normal form, and so does each call, which gets a variable of its own.
//! Equations are then solved by unification. Giving one call one variable takes for granted that
//! it has one normal form; whoever draws a conclusion must see to that.

use rustc_hash::{FxHashMap, FxHashSet};

use super::system::System;
use crate::budget::{Budget, GaveUp};
use crate::ordered::OrderedMap;
use crate::rule::{Condition, Rule, Test};
use crate::signature::{Action, Signature, SortId, VariableSorts};
use crate::stack::deep;
use crate::term::{NoUnifier, Substitution, Symbol, Term};

pub(super) enum Halt {
    Contradiction,
    GaveUp,
}

impl From<GaveUp> for Halt {
    fn from(GaveUp: GaveUp) -> Halt {
        Halt::GaveUp
    }
}

impl From<NoUnifier> for Halt {
    fn from(failure: NoUnifier) -> Halt {
        if failure == NoUnifier::Clash { Halt::Contradiction } else { Halt::GaveUp }
    }
}

/// How many rules are applied within each other to find the value of a term.
const DEEPEST_REWRITING: usize = 8;

#[derive(Clone)]
pub(super) struct Facts<'f> {
    signature: &'f Signature,
    /// If given, calls are rewritten as far as the facts allow.
    rules: Option<&'f System<'f>>,
    budget: &'f Budget,
    solved: Substitution,
    /// The variable for each call on values.
    calls: OrderedMap<Term, Term>,
    unequal: Vec<[Term; 2]>,
    sorts: VariableSorts,
    depth: usize,
}

impl<'f> Facts<'f> {
    /// `sorts` has the variables that will be used.
    pub(super) fn new(
        signature: &'f Signature,
        sorts: VariableSorts,
        budget: &'f Budget,
    ) -> Facts<'f> {
        let (solved, calls, unequal) = Default::default();
        Facts { signature, rules: None, budget, solved, calls, unequal, sorts, depth: 0 }
    }

    pub(super) fn rewriting(self, system: &'f System<'f>) -> Facts<'f> {
        Facts { rules: Some(system), ..self }
    }

    /// A copy to add assumptions to.
    pub(super) fn branch(&self) -> Result<Facts<'f>, GaveUp> {
        self.budget.spend((1 + self.sorts.len() + self.unequal.len()) as u64)?;
        Ok(self.clone())
    }

    pub(super) fn new_variable(&mut self, sort: SortId) -> Term {
        // The callers' own variables may be internal too.
        let mut names = (self.sorts.len()..).map(Symbol::internal);
        let name = names
            .find(|name| !self.sorts.contains_key(name))
            .expect("only finitely many are taken");
        self.sorts.insert(name, sort);
        Term::variable(name)
    }

    pub(super) fn sort_of(&self, term: &Term) -> SortId {
        self.signature.sort_of(term, &self.sorts)
    }

    /// `term` with what the equations have found for its variables.
    pub(super) fn resolve(&self, term: &Term) -> Result<Term, GaveUp> {
        let resolved = self.solved.resolve(term);
        self.budget.spend(resolved.size())?;
        Ok(resolved)
    }

    /// The normal form of `term`, in variables and free constructors.
    pub(super) fn value(&mut self, term: &Term) -> Result<Term, GaveUp> {
        if term.is_variable() {
            return self.resolve(term);
        }
        self.budget.spend(1)?;
        let arguments: Result<Vec<Term>, GaveUp> =
            deep(|| term.arguments().iter().map(|argument| self.value(argument)).collect());
        let reduced = Term::apply(term.head(), arguments?);
        if self.signature.is_free(term.head()) {
            return Ok(reduced);
        }
        if let Some(result) = self.rewritten(&reduced)? {
            return Ok(result);
        }
        let variable = match self.calls.get(&reduced) {
            Some(known) => known.clone(),
            None => self.new_variable(self.sort_of(term)),
        };
        self.calls.insert(reduced, variable.clone());
        self.resolve(&variable)
    }

    /// The value by the first rule that is known to apply.
    fn rewritten(&mut self, call: &Term) -> Result<Option<Term>, GaveUp> {
        let Some(system) =
            self.rules.filter(|_| self.signature.is_call(call) && self.depth < DEEPEST_REWRITING)
        else {
            return Ok(None);
        };
        self.depth += 1;
        let mut result = None;
        for runnable in system.candidates(call, self.budget)? {
            if let Some(matched) = Substitution::default().matching(&runnable.rule.lhs, call)
                && self.are_known(&runnable.actions, &matched)?
            {
                result = Some(self.value(&matched.apply(&runnable.rule.rhs))?);
                break;
            }
        }
        self.depth -= 1;
        Ok(result)
    }

    fn are_known(
        &mut self,
        actions: &[Action<'_>],
        matched: &Substitution,
    ) -> Result<bool, GaveUp> {
        for action in actions {
            let Action::Test(condition) = action else { return Ok(false) };
            let [left, right] = condition.terms() else { return Ok(false) };
            let sides = [self.value(&matched.apply(left))?, self.value(&matched.apply(right))?];
            let is_known = match condition.test() {
                Test::Equal(_) => sides[0] == sides[1],
                // Terms that clash may still be stuck, and then `#` does not hold.
                _ => {
                    (sides[0] != sides[1] && sides.iter().all(Term::is_ground))
                        || self.is_listed_as_unequal(&sides)
                }
            };
            if !is_known {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// Adds conditions, and draws the consequences.
    pub(super) fn assume<'c>(
        &mut self,
        conditions: impl IntoIterator<Item = &'c Condition>,
    ) -> Result<(), Halt> {
        for condition in conditions {
            let [left, right] = condition.terms() else { continue };
            let sides = [self.value(left)?, self.value(right)?];
            match condition.test() {
                Test::Equal(_) => self.solved.unify(&sides[0], &sides[1])?,
                _ => self.unequal.push(sides),
            }
        }
        self.merge_calls()?;
        self.check_unequal()
    }

    /// Calls on equal arguments have equal values.
    fn merge_calls(&mut self) -> Result<(), Halt> {
        loop {
            let before = self.calls.len();
            for (call, variable) in std::mem::take(&mut self.calls) {
                let call = self.resolve(&call)?;
                let other = self.calls.entry(call).or_insert_with(|| variable.clone());
                self.solved.unify(other, &variable)?;
            }
            if self.calls.len() == before {
                return Ok(());
            }
        }
    }

    /// A term does not differ from itself, nor a value from every constructor of a closed sort.
    fn check_unequal(&mut self) -> Result<(), Halt> {
        let mut excluded: FxHashMap<Symbol, FxHashSet<Symbol>> = FxHashMap::default();
        for [left, right] in std::mem::take(&mut self.unequal) {
            let sides = [self.resolve(&left)?, self.resolve(&right)?];
            if sides[0] == sides[1] {
                return Err(Halt::Contradiction);
            }
            for (variable, constant) in [(&sides[0], &sides[1]), (&sides[1], &sides[0])] {
                if variable.is_variable() && constant.is_ground() && constant.arguments().is_empty()
                {
                    let (others, sort) = (
                        excluded.entry(variable.head()).or_default(),
                        self.signature.sort(self.sort_of(constant)),
                    );
                    others.insert(constant.head());
                    if sort.is_closed && others.len() == sort.constructors.len() {
                        return Err(Halt::Contradiction);
                    }
                }
            }
            self.unequal.push(sides);
        }
        Ok(())
    }

    /// Whether two values are equal, if that is known.
    pub(super) fn are_equal(&self, sides: &[Term; 2]) -> Result<Option<bool>, GaveUp> {
        self.budget.spend(self.unequal.len() as u64 / 8)?;
        if sides[0] == sides[1] {
            return Ok(Some(true));
        }
        let clash = Substitution::default().unify(&sides[0], &sides[1]) == Err(NoUnifier::Clash);
        Ok((clash || self.is_listed_as_unequal(sides)).then_some(false))
    }

    fn is_listed_as_unequal(&self, [left, right]: &[Term; 2]) -> bool {
        self.unequal.iter().any(|[a, b]| (a == left && b == right) || (a == right && b == left))
    }

    /// The variables in the inequations.
    pub(super) fn constrained(&self) -> impl Iterator<Item = &Term> {
        self.unequal.iter().flatten().flat_map(Term::subterms).filter(|term| term.is_variable())
    }
}

/// What the conditions of one rule say of each other.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Feasibility {
    Possible,
    /// They contradict each other, if each call in them has one normal form.
    Contradictory,
}

pub(super) fn feasibility(rule: &Rule, signature: &Signature) -> Feasibility {
    if rule.conditions.is_empty() {
        return Feasibility::Possible;
    }
    let budget = Budget::for_rules(1);
    match Facts::new(signature, signature.variable_sorts(rule), &budget).assume(rule.conditions()) {
        Err(Halt::Contradiction) => Feasibility::Contradictory,
        _ => Feasibility::Possible,
    }
}

/// The rules with plain equations solved, which on normal forms are the same as patterns:
/// `(p x) = u ← x = (s u)` becomes `(p (s u)) = u`. A rule with no solution is dropped.
/// Only equations whose sides are `solvable` are touched.
pub(super) fn all_solved<'r>(
    rules: impl Iterator<Item = &'r Rule>,
    solvable: impl Fn(&Term) -> bool,
    budget: &Budget,
) -> Result<Vec<Rule>, GaveUp> {
    let solutions = rules.filter_map(|rule| match solved(rule, &solvable, budget) {
        Ok(rule) => Some(Ok(rule)),
        Err(Halt::Contradiction) => None,
        Err(Halt::GaveUp) => Some(Err(GaveUp)),
    });
    solutions.collect()
}

fn solved(rule: &Rule, solvable: impl Fn(&Term) -> bool, budget: &Budget) -> Result<Rule, Halt> {
    let (mut unifier, mut others) = (Substitution::default(), Vec::new());
    for condition in rule.conditions() {
        match condition.test() {
            Test::Equal([left, right]) if solvable(left) && solvable(right) => {
                unifier.unify(left, right)?
            }
            _ => others.push(condition.clone()),
        }
    }
    if others.len() == rule.conditions.len() {
        return Ok(rule.clone());
    }
    let rule =
        Rule { conditions: others.into(), ..rule.clone() }.map_terms(|term| unifier.resolve(term));
    budget.spend(rule.terms().map(Term::size).sum())?;
    Ok(rule)
}
