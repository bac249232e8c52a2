//! Subsorts and memberships as Maude's own. Each kind gets a sort above all the others, which just the defined terms have.
//!
//! `(def t S)` is `t : S`. Where its negation is needed, the tests are also written as equations, since to
//! Maude a term whose membership is stuck is simply no member.

use super::equation::{Equation, Untested};
use super::names::Names;
use crate::base::rule::{Condition, Rule, Test};
use crate::base::term::{Symbol, Term};
use crate::translate::pattern::Action;
use crate::translate::signature::{Role, Signature, Subsorts, VariableSorts};
use crate::translate::specification::Specification;
use crate::translate::syntax::declaration::AttributeKind;
use crate::write::export::script::{Script, domain};

pub(super) struct Kinds<'k> {
    signature: &'k Signature,
    subsorts: &'k Subsorts,
    /// The tests for sorts are written as functions too, because some term calls one.
    needs_equations: bool,
}

impl<'k> Kinds<'k> {
    pub(super) fn new(specification: &'k Specification) -> Kinds<'k> {
        let signature = specification.signature();
        let mut kinds = Kinds { signature, subsorts: &signature.subsorts, needs_equations: false };
        kinds.needs_equations = kinds.has_call_of_test(specification);
        kinds
    }

    /// Whether a test stands anywhere but as a condition that Maude can write `t : S`.
    fn has_call_of_test(&self, specification: &Specification) -> bool {
        if self.subsorts.tests.is_empty() {
            return false;
        }
        let has_test = |term: &Term| term.symbols().any(|symbol| self.subsorts.is_test(symbol));
        for rule in specification.rules() {
            if self.subsorts.is_test(rule.function()) && !self.is_membership(rule) {
                continue;
            }
            let tested = rule.conditions().iter().flat_map(|condition| self.terms_of(condition));
            if tested.chain([&rule.rhs]).any(has_test) {
                return true;
            }
        }
        specification.eval_terms().iter().any(has_test)
    }

    /// The terms that Maude is given for `condition`.
    fn terms_of<'c>(&self, condition: &'c Condition) -> &'c [Term] {
        if let Test::Equal(sides) = condition.test()
            && let Some((term, sort)) = self.subsorts.membership(sides)
            && self.is_native(sort)
        {
            return std::slice::from_ref(term);
        }
        condition.terms()
    }

    /// Whether the module has `sort` as a sort within a kind.
    fn is_native(&self, sort: Symbol) -> bool {
        self.subsorts.kinds.contains_key(&sort)
    }

    /// Whether the module declares `symbol`, and has its equations.
    pub(super) fn is_written(&self, symbol: Symbol) -> bool {
        self.needs_equations || !self.subsorts.is_test(symbol)
    }

    /// Whether `rule` becomes a membership axiom. It then comes of a `membership` form, of a constructor
    /// whose sorts no declaration can give, or of a sort that holds all of its kind.
    pub(super) fn is_membership(&self, rule: &Rule) -> bool {
        let Some(&sort) = self.subsorts.tests.get(&rule.function()) else { return false };
        if !self.is_native(sort) || rule.rhs != Term::constant(Symbol::truth()) {
            return false;
        }
        let place = rule.origin.head;
        if self.subsorts.memberships.iter().any(|membership| membership.place == place) {
            return true;
        }
        let term = &rule.lhs.arguments()[0];
        if term.is_variable() {
            return rule.conditions().is_empty();
        }
        place == self.signature.operator(term.head()).span && !self.is_declared(term.head())
    }

    /// Whether `constructor` is declared at the kind alone. Maude's memberships work on a flattened
    /// operator only if it is.
    fn is_at_kind(&self, constructor: Symbol) -> bool {
        if !self.is_flattened(constructor) {
            return false;
        }
        let mut memberships = self.subsorts.memberships.iter();
        !self.has_native_sorts(constructor)
            || memberships.any(|membership| membership.head == Some(constructor))
    }

    /// Whether `constructor` has the attribute `assoc` or `iter` in the module.
    fn is_flattened(&self, constructor: Symbol) -> bool {
        let operator = self.signature.operator(constructor);
        let is_iterated = self.signature.has_numerals
            && self
                .signature
                .counter(operator.result)
                .is_some_and(|counter| counter.successor == constructor);
        let mut attributes = operator.attributes.iter();
        is_iterated || attributes.any(|attribute| attribute.kind == AttributeKind::Associative)
    }

    /// Whether Maude has each sort that `constructor` is declared with.
    fn has_native_sorts(&self, constructor: Symbol) -> bool {
        let Some(declared) = self.subsorts.constructors.get(&constructor) else { return true };
        declared.arguments.iter().flatten().all(|&sort| self.is_native(sort))
    }

    /// Whether an `op` declaration can give `constructor` its sorts.
    fn is_declared(&self, constructor: Symbol) -> bool {
        self.has_native_sorts(constructor) && !self.is_at_kind(constructor)
    }

    /// Declares the sorts within the kinds and their order, with each maximal one below the top of its kind.
    pub(super) fn declare_sorts(&self, names: &Names, script: &mut Script) {
        let members = &names.members;
        for name in members.values() {
            script.line(format_args!("  sort {name} ."));
        }
        for [lower, upper] in &self.subsorts.order {
            script.line(format_args!("  subsort {} < {} .", members[lower], members[upper]));
        }
        for (sort, &kind) in &self.subsorts.kinds {
            if self.subsorts.order.iter().any(|[lower, _]| lower == sort) {
                continue;
            }
            for (&id, top) in &names.sorts {
                if self.signature.sort(id).name == kind {
                    script.line(format_args!("  subsort {} < {top} .", members[sort]));
                }
            }
        }
    }

    /// What follows the colon in each declaration of `name`: one at the top sorts, and one as the
    /// author has declared it.
    pub(super) fn profiles(&self, name: Symbol, names: &Names) -> Vec<String> {
        let operator = self.signature.operator(name);
        let tops = || operator.arguments.iter().map(|sort| names.sorts[sort].as_str());
        let is_partial = operator.role == Role::Defined || self.is_at_kind(name);
        let arrow = if is_partial { "~>" } else { "->" };
        let general = format!("{}{arrow} {}", domain(tops()), names.sorts[&operator.result]);

        let declared = match self.subsorts.constructors.get(&name) {
            Some(declared) if self.is_declared(name) => declared,
            _ => return vec![general],
        };
        let pairs = declared.arguments.iter().zip(tops());
        let arguments = pairs.map(|(sort, top)| sort.map_or(top, |sort| &names.members[&sort]));
        let special = format!("{}-> {}", domain(arguments), names.members[&declared.result]);
        let takes_all_values = declared.arguments.iter().all(Option::is_none);
        if takes_all_values { vec![special] } else { vec![general, special] }
    }

    /// Says of a constructor at the kind that it is defined if its arguments are.
    pub(super) fn declare_defined(&self, name: Symbol, names: &Names, script: &mut Script) {
        if !self.is_at_kind(name) {
            return;
        }
        let operator = self.signature.operator(name);
        let top = &names.sorts[&operator.result];
        let fields: Vec<String> =
            (1..=operator.arguments.len()).map(|number| format!("X{number}:{top}")).collect();
        let constructor = &names.operators[&name];
        script.line(format_args!("  mb {constructor}({}) : {top} .", fields.join(", ")));
    }

    /// The axiom for a rule that [is a membership](Self::is_membership).
    pub(super) fn membership(
        &self,
        rule: &Rule,
        sorts: &VariableSorts,
        names: &mut Names,
    ) -> String {
        let term = &rule.lhs.arguments()[0];
        let sort = names.members[&self.subsorts.tests[&rule.function()]].clone();
        let mut equation = Equation::new(self.signature, names, sorts);
        equation.sort_variables(term, rule, Untested::MatchesDefined);
        let actions = Action::all_in_rule(rule, self.signature)
            .unwrap_or_else(|_| rule.conditions().iter().map(Action::Test).collect());
        for action in actions {
            equation.require(action);
        }
        equation.finish_membership(term, &sort)
    }
}
