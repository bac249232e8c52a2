//! One case of an induction on a goal: what may be assumed, and what is to be shown.

use rustc_hash::FxHashSet;

use super::goal::Goal;
use super::recursion::recursive_calls;
use crate::base::rule::{Condition, Rule};
use crate::base::term::{Substitution, Symbol, Term};
use crate::translate::signature::{Signature, VariableSorts};

/// The scheme of a function, applied at one of its calls in a goal.
pub(super) struct Induction<'i> {
    pub(super) signature: &'i Signature,
    pub(super) goal: &'i Goal,
    /// The call in the goal. Its inducted arguments are distinct variables, the *induction
    /// variables*.
    pub(super) call: &'i Term,
    /// The positions of the inducted arguments.
    pub(super) inducted: &'i [usize],
}

/// What one rule asks to be shown. The induction hypotheses and the conclusion are instances of the
/// goal, and are given by their substitutions.
pub(super) struct InductionCase {
    /// The variables that are arbitrary but fixed: the goal's other variables, and the rule's.
    pub(super) constants: VariableSorts,
    /// The conditions of the rule, which may be assumed.
    pub(super) conditions: Vec<Condition>,
    /// The goal's other variables, renamed. Each hypothesis holds for all their values.
    pub(super) universals: VariableSorts,
    pub(super) hypotheses: Vec<Substitution>,
    pub(super) conclusion: Substitution,
}

impl Induction<'_> {
    /// The case for one `rule` of the function.
    pub(super) fn case(&self, rule: &Rule) -> InductionCase {
        let others = self.other_variables();
        let taken = others.keys().copied().collect();
        let mut names = FreshNames { signature: self.signature, taken };

        // The rule's variables become new constants, but for those that the goal's arguments
        // replace.
        let passed = self.passed_arguments(rule);
        let mut own = self.signature.sorts_in_rule(rule);
        own.retain(|name, _| passed.iter().all(|(variable, _)| variable != name));
        let mut constants = others.clone();
        let mut instance = names.rename(&own, &mut constants);

        let mut conclusion = Substitution::default();
        self.bind_induction_variables(&mut conclusion, &rule.lhs, &instance);
        for (variable, argument) in passed {
            instance.bind(variable, conclusion.apply(argument));
        }

        // The calls are taken from the rule as it is written, and not from its instance: a call
        // within the goal's own arguments does not descend.
        let mut universals = VariableSorts::default();
        let generalisation = names.rename(&others, &mut universals);
        let mut hypotheses = Vec::new();
        for call in recursive_calls(rule) {
            let mut hypothesis = generalisation.clone();
            self.bind_induction_variables(&mut hypothesis, call, &instance);
            hypotheses.push(hypothesis);
        }

        let mut conditions = Vec::new();
        for condition in rule.conditions() {
            conditions.push(condition.map_terms(|term| instance.apply(term)));
        }
        InductionCase { constants, conditions, universals, hypotheses, conclusion }
    }

    fn induction_variable(&self, position: usize) -> Symbol {
        self.call.arguments()[position].head()
    }

    /// The variables of the goal that are not induction variables.
    fn other_variables(&self) -> VariableSorts {
        let mut others = self.goal.variables.clone();
        for &position in self.inducted {
            others.shift_remove(&self.induction_variable(position));
        }
        others
    }

    /// For each position that is not inducted, the variable that `rule` must have there, and the
    /// goal's argument.
    fn passed_arguments(&self, rule: &Rule) -> Vec<(Symbol, &Term)> {
        let mut passed = Vec::new();
        for (position, argument) in self.call.arguments().iter().enumerate() {
            if !self.inducted.contains(&position) {
                passed.push((rule.lhs.arguments()[position].head(), argument));
            }
        }
        passed
    }

    /// Binds each induction variable to the argument that a `call` of a rule has in its place,
    /// under the `instance` of that rule.
    fn bind_induction_variables(
        &self,
        substitution: &mut Substitution,
        call: &Term,
        instance: &Substitution,
    ) {
        for &position in self.inducted {
            let argument = instance.apply(&call.arguments()[position]);
            substitution.bind(self.induction_variable(position), argument);
        }
    }
}

/// A supply of names that are neither taken nor symbols of the specification.
pub(super) struct FreshNames<'n> {
    pub(super) signature: &'n Signature,
    pub(super) taken: FxHashSet<Symbol>,
}

impl FreshNames<'_> {
    /// Takes `name` if it is free, and else the first variation of it that is.
    pub(super) fn take(&mut self, name: Symbol) -> Symbol {
        let free = name.freshened(|name| {
            self.taken.contains(&name) || self.signature.operators.contains_key(&name)
        });
        self.taken.insert(free);
        free
    }

    /// A renaming of `variables` to fresh names, which are added to `renamed` with their sorts.
    fn rename(&mut self, variables: &VariableSorts, renamed: &mut VariableSorts) -> Substitution {
        let mut renaming = Substitution::default();
        for (&name, &sort) in variables {
            let fresh = self.take(name);
            renamed.insert(fresh, sort);
            renaming.bind(name, Term::variable(fresh));
        }
        renaming
    }
}
