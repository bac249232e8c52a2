//! One case of an induction on a goal: what may be assumed, and what is to be shown.

use rustc_hash::FxHashSet;

use super::goal::{Goal, as_smtlib, as_text};
use super::recursive_calls;
use crate::base::ordered::OrderedSet;
use crate::base::rule::{Condition, Rule};
use crate::base::term::{Substitution, Symbol, Term};
use crate::translate::signature::{Signature, VariableSorts};
use crate::translate::theory::Formula;
use crate::write::export::Script;
use crate::write::export::smtlib::{self, Encoding};

pub(super) struct Induction<'i> {
    pub(super) signature: &'i Signature,
    pub(super) goal: &'i Goal,
    /// The call in the goal that the scheme is applied at.
    pub(super) call: &'i Term,
    pub(super) is_inducted: &'i [bool],
}

/// What one rule asks to be shown.
pub(super) struct InductionCase {
    pub(super) constants: VariableSorts,
    conditions: Vec<Condition>,
    /// The goal's other variables, renamed: each hypothesis holds for all their values.
    pub(super) universals: VariableSorts,
    hypotheses: Vec<Substitution>,
    pub(super) conclusion: Substitution,
}

impl Induction<'_> {
    /// Each inducted variable of the goal, with the argument that `call` has in its place.
    fn inducted<'t>(&'t self, call: &'t Term) -> impl Iterator<Item = (Symbol, &'t Term)> {
        let pairs = self.call.arguments().iter().map(Term::head).zip(call.arguments());
        pairs.zip(self.is_inducted).filter(|(_, is_inducted)| **is_inducted).map(|(pair, _)| pair)
    }

    pub(super) fn case(&self, rule: &Rule) -> InductionCase {
        let inducted: OrderedSet<Symbol> = self.inducted(self.call).map(|(name, _)| name).collect();
        let others = self.goal.variables.iter().filter(|(name, _)| !inducted.contains(*name));
        let mut constants: VariableSorts = others.map(|(&name, &sort)| (name, sort)).collect();
        let mut taken: FxHashSet<Symbol> = constants.keys().copied().collect();
        let mut fresh = |name: Symbol| {
            let free = name.freshened(|name| {
                taken.contains(&name) || self.signature.operators.contains_key(&name)
            });
            taken.insert(free);
            free
        };
        let generalized = constants.clone();

        // The rule has a plain variable wherever it is not inducted, which is the goal's argument.
        let passed = rule.lhs.arguments().iter().zip(self.call.arguments()).zip(self.is_inducted);
        let passed: Vec<_> = passed
            .filter(|(_, is_inducted)| !**is_inducted)
            .map(|((variable, argument), _)| (variable.head(), argument))
            .collect();
        let mut instance = Substitution::default();
        for (name, sort) in self.signature.sorts_in_rule(rule) {
            if passed.iter().all(|(variable, _)| *variable != name) {
                let constant = fresh(name);
                constants.insert(constant, sort);
                instance.bind(name, Term::variable(constant));
            }
        }
        let mut conclusion = Substitution::default();
        self.inducted(&rule.lhs)
            .for_each(|(name, pattern)| conclusion.bind(name, instance.apply(pattern)));
        passed
            .into_iter()
            .for_each(|(variable, argument)| instance.bind(variable, conclusion.apply(argument)));

        let (mut universals, mut generalization) =
            (VariableSorts::default(), Substitution::default());
        for (name, sort) in generalized {
            let universal = fresh(name);
            universals.insert(universal, sort);
            generalization.bind(name, Term::variable(universal));
        }
        // From the rule as it is written: a call within the goal's own arguments does not descend.
        let hypotheses = recursive_calls(rule).into_iter().map(|call| {
            let mut hypothesis = generalization.clone();
            self.inducted(call)
                .for_each(|(name, argument)| hypothesis.bind(name, instance.apply(argument)));
            hypothesis
        });
        let conditions = rule
            .conditions()
            .iter()
            .map(|condition| condition.map_terms(|term| instance.apply(term)));
        InductionCase {
            constants,
            conditions: conditions.collect(),
            universals,
            hypotheses: hypotheses.collect(),
            conclusion,
        }
    }
}

impl InductionCase {
    pub(super) fn write_smtlib(&self, goal: &Goal, encoding: &Encoding<'_>, script: &mut Script) {
        for (&name, &sort) in &self.constants {
            script.line(format_args!("(declare-const {})", encoding.typed(name, sort)));
        }
        self.conditions.iter().for_each(|condition| {
            script.line(format_args!("(assert {})", encoding.condition(condition)))
        });
        let binders: Vec<String> = self
            .universals
            .iter()
            .map(|(&name, &sort)| format!("({})", encoding.typed(name, sort)))
            .collect();
        let hypotheses: OrderedSet<String> = self
            .hypotheses
            .iter()
            .map(|hypothesis| as_smtlib(&goal.instance(hypothesis), encoding))
            .collect();
        for hypothesis in hypotheses {
            script.line(format_args!("(assert {})", smtlib::for_all(&binders, hypothesis, &[])));
        }
        script.line(format_args!(
            "(assert (not {}))",
            as_smtlib(&goal.instance(&self.conclusion), encoding)
        ));
        script.line("(check-sat)");
    }

    pub(super) fn write_text(
        &self,
        goal: &Goal,
        shown: &impl Fn(&Term) -> Term,
        script: &mut Script,
    ) {
        for condition in &self.conditions {
            script.line(format_args!("  if {}", as_text(&Formula::Atom(condition.clone()), shown)));
        }
        let names = Vec::from_iter(self.universals.keys().map(ToString::to_string));
        let range = if names.is_empty() {
            String::new()
        } else {
            format!(", for all {}", names.join(", "))
        };
        let hypotheses =
            self.hypotheses.iter().map(|hypothesis| as_text(&goal.instance(hypothesis), shown));
        for hypothesis in OrderedSet::from_iter(hypotheses) {
            script.line(format_args!("  hypothesis {hypothesis}{range}"));
        }
        script.line(format_args!("  show {}", as_text(&goal.instance(&self.conclusion), shown)));
    }
}
