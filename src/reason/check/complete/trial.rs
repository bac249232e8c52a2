//! Whether one rule applies to all the calls of one case.
//!
//! The rule is run symbolically, from left to right, up to the first thing that the facts do not
//! decide. For `(f x) = a ← (p x) = true` that may be whether `(p x)` equals `true`, which is then
//! the distinction to make next.

use super::attempt::Attempt;
use crate::base::budget::GaveUp;
use crate::base::diagnostic::wording::brief;
use crate::base::rule::{Alternatives, Clause, Condition, Guard, Test};
use crate::base::stack::deep;
use crate::base::term::{Substitution, Term};
use crate::reason::check::facts::Facts;
use crate::translate::pattern::Action;

/// The work of copying, comparing and negating a condition of a guard with alternatives.
const PER_CONDITION: u64 = 16;

/// Why a rule is not known to apply.
pub(super) enum Obstacle {
    /// The rule does not apply, or no distinction could show that it does.
    Fails,
    Depends(Distinction),
    GaveUp,
}

/// A way to split a case.
pub(super) enum Distinction {
    /// By whether the two values are equal.
    Equality([Term; 2]),
    /// By the constructor at the top of this variable.
    Constructor(Term),
    /// By whether one of the alternatives holds, or else all of the `negation`.
    Choice { choice: Alternatives, negation: Vec<Guard> },
}

impl From<GaveUp> for Obstacle {
    fn from(GaveUp: GaveUp) -> Obstacle {
        Obstacle::GaveUp
    }
}

/// One symbolic run of one rule.
pub(super) struct Trial<'t, 'a> {
    attempt: Attempt<'a>,
    /// The facts of the case. They gain a variable for each call that the rule evaluates.
    facts: &'t mut Facts<'a>,
    /// The first reason why a rule of the cell could not be used, though it may apply.
    hindrance: &'t mut Option<String>,
    /// The values of the rule's variables so far.
    bindings: Substitution,
}

impl<'t, 'a> Trial<'t, 'a> {
    pub(super) fn new(
        attempt: Attempt<'a>,
        facts: &'t mut Facts<'a>,
        hindrance: &'t mut Option<String>,
    ) -> Self {
        Trial { attempt, facts, hindrance, bindings: Substitution::default() }
    }

    /// Succeeds if `rule` applies to each instance of `cell` of which the facts hold.
    pub(super) fn apply(mut self, rule: &Clause, cell: &Term) -> Result<(), Obstacle> {
        for (pattern, argument) in rule.lhs.arguments().iter().zip(cell.arguments()) {
            let argument = self.facts.resolve(argument)?;
            self.match_pattern(pattern, &argument)?;
        }
        // Solving may have turned a binding equation round, so that the rule cannot run as it
        // stands.
        if Action::all_in_clause(rule, self.attempt.system.signature).is_err() {
            return Err(Obstacle::Fails);
        }
        self.pass_all(&rule.guards)
    }

    fn pass_all(&mut self, guards: &[Guard]) -> Result<(), Obstacle> {
        for guard in guards {
            match guard {
                Guard::Test(condition) => self.pass_condition(condition)?,
                Guard::Any(alternatives) => deep(|| self.pass_any(alternatives))?,
            }
        }
        Ok(())
    }

    /// Succeeds if one of `alternatives` is known to hold. If that is open, it asks for one
    /// distinction on them all where that is sound, and else for that of the first open one.
    fn pass_any(&mut self, alternatives: &Alternatives) -> Result<(), Obstacle> {
        self.attempt.budget.spend(PER_CONDITION * alternatives.conditions().count() as u64)?;
        let choice = alternatives.map_terms(&mut |term| self.bindings.apply(term));
        if let Some(holds) = self.facts.truth_of(&choice)? {
            return require(holds);
        }
        let mut first_open = None;
        for guards in alternatives.iter() {
            match self.pass_all(guards) {
                Ok(()) => return Ok(()),
                Err(Obstacle::GaveUp) => return Err(Obstacle::GaveUp),
                Err(Obstacle::Fails) => {}
                Err(Obstacle::Depends(distinction)) => {
                    first_open.get_or_insert(distinction);
                }
            }
        }
        let Some(first_open) = first_open else { return Err(Obstacle::Fails) };

        // A choice and its negation are exhaustive only if none of its terms can be stuck.
        let has_value = |term: &Term| self.attempt.doubt_about(term).is_none();
        if let Some(negation) = choice.negated()
            && choice.conditions().flat_map(Condition::terms).all(has_value)
        {
            return Err(Obstacle::Depends(Distinction::Choice { choice, negation }));
        }
        Err(Obstacle::Depends(first_open))
    }

    fn pass_condition(&mut self, condition: &Condition) -> Result<(), Obstacle> {
        let is_bound = |variable: &Term| self.bindings.get(variable.head()).is_some();
        let action = Action::of(condition, is_bound, self.attempt.system.signature);
        if let Ok(Action::Bind { pattern, subject }) = action {
            let subject = self.value(subject)?;
            return self.match_pattern(pattern, &subject);
        }
        match condition.test() {
            Test::Defined(term) => {
                self.value(term)?;
                Ok(())
            }
            Test::Equal([left, right]) => {
                let sides = [self.value(left)?, self.value(right)?];
                require(self.are_equal(sides)?)
            }
            Test::Unequal([left, right]) => {
                let sides = [self.value(left)?, self.value(right)?];
                require(!self.are_equal(sides)?)
            }
        }
    }

    /// Succeeds if `pattern` matches every instance of the value `subject`, and binds its
    /// variables.
    fn match_pattern(&mut self, pattern: &Term, subject: &Term) -> Result<(), Obstacle> {
        let signature = self.attempt.system.signature;
        if pattern.is_variable() && self.bindings.get(pattern.head()).is_none() {
            self.bindings.bind(pattern.head(), subject.clone());
            return Ok(());
        }
        // A variable that is bound already, or a call, stands for its value.
        if pattern.is_variable() || signature.is_call(pattern) {
            let sides = [self.value(pattern)?, subject.clone()];
            return require(self.are_equal(sides)?);
        }
        if !signature.is_free(pattern.head()) {
            let name = brief(pattern.head());
            return Err(self.hindered(format!("`{name}` is only assumed to be a constructor")));
        }
        if subject.is_variable() {
            return Err(Obstacle::Depends(Distinction::Constructor(subject.clone())));
        }
        if let Some(is_same) = pattern.is_same_numeral(subject) {
            return require(is_same);
        }
        require(pattern.head() == subject.head())?;
        for (pattern, subject) in pattern.arguments().iter().zip(subject.arguments()) {
            deep(|| self.match_pattern(pattern, subject))?;
        }
        Ok(())
    }

    /// The value of a term of the rule, if it is sure to have just one.
    fn value(&mut self, term: &Term) -> Result<Term, Obstacle> {
        let instance = self.bindings.apply(term);
        self.attempt.budget.spend(instance.size())?;
        if let Some(doubt) = self.attempt.doubt_about(&instance)
            && !self.attempt.proves_defined(&instance, self.facts)?
        {
            return Err(self.hindered(doubt));
        }
        Ok(self.facts.value(&instance)?)
    }

    /// Whether two values are equal. If the facts leave that open, it is the distinction to make.
    fn are_equal(&self, sides: [Term; 2]) -> Result<bool, Obstacle> {
        match self.facts.are_equal(&sides)? {
            Some(are_equal) => Ok(are_equal),
            None => Err(Obstacle::Depends(Distinction::Equality(sides))),
        }
    }

    /// Gives up on the rule, and keeps the `reason` in case no other rule applies.
    fn hindered(&mut self, reason: String) -> Obstacle {
        self.hindrance.get_or_insert(reason);
        Obstacle::Fails
    }
}

fn require(holds: bool) -> Result<(), Obstacle> {
    if holds { Ok(()) } else { Err(Obstacle::Fails) }
}
