//! Subsorts and memberships as Maude's own. Each kind gets a sort above all the others, which just the defined terms have.
//!
//! `(def t S)` is `t : S`. Where its negation is needed, the tests are also written as equations, since to
//! Maude a term whose membership is stuck is simply no member.

use super::equation::Equation;
use super::names::Names;
use crate::base::rule::{Condition, Rule, Test};
use crate::base::term::{Symbol, Term};
use crate::translate::pattern::Action;
use crate::translate::signature::{Role, Signature, Subsorts, VariableSorts};
use crate::translate::specification::Specification;
use crate::translate::syntax::declaration::AttributeKind;
use crate::write::export::script::Script;

pub(super) struct Kinds<'k> {
    signature: &'k Signature,
    subsorts: &'k Subsorts,
    needs_equations: bool,
}

impl<'k> Kinds<'k> {
    pub(super) fn new(specification: &'k Specification) -> Kinds<'k> {
        let (signature, subsorts) =
            (specification.signature(), &*specification.signature().subsorts);
        let mut kinds = Kinds { signature, subsorts, needs_equations: false };
        let as_terms = |condition: &'k Condition| match condition.test() {
            Test::Equal(sides) => subsorts
                .membership(sides)
                .filter(|(_, sort)| subsorts.kinds.contains_key(sort))
                .map_or(&sides[..], |(term, _)| std::slice::from_ref(term)),
            _ => condition.terms(),
        };
        let rules = specification
            .rules()
            .iter()
            .filter(|rule| !subsorts.is_test(rule.function()) || kinds.is_membership(rule));
        let mut terms = rules
            .flat_map(|rule| rule.conditions().iter().flat_map(as_terms).chain([&rule.rhs]))
            .chain(specification.eval_terms());
        let needs_equations = !subsorts.tests.is_empty()
            && terms.any(|term| term.symbols().any(|symbol| subsorts.is_test(symbol)));
        drop(terms);
        kinds.needs_equations = needs_equations;
        kinds
    }

    pub(super) fn is_written(&self, symbol: Symbol) -> bool {
        self.needs_equations || !self.subsorts.is_test(symbol)
    }

    /// Whether it comes of a `membership` form, of a constructor whose sorts no declaration can give, or of a
    /// sort that holds all of its kind.
    pub(super) fn is_membership(&self, rule: &Rule) -> bool {
        let is_for_kind = self
            .subsorts
            .tests
            .get(&rule.function())
            .is_some_and(|sort| self.subsorts.kinds.contains_key(sort));
        let is_undeclared = |term: &Term| {
            !term.is_variable()
                && rule.origin.head == self.signature.operator(term.head()).span
                && !self.is_declared(term.head())
        };
        let takes_all = |term: &Term| term.is_variable() && rule.conditions().is_empty();
        is_for_kind
            && rule.rhs == Term::constant(Symbol::truth())
            && (self
                .subsorts
                .memberships
                .iter()
                .any(|membership| membership.place == rule.origin.head)
                || is_undeclared(&rule.lhs.arguments()[0])
                || takes_all(&rule.lhs.arguments()[0]))
    }

    /// Maude's memberships work on a flattened operator only if that is declared at the kind alone.
    fn is_at_kind(&self, constructor: Symbol) -> bool {
        let operator = self.signature.operator(constructor);
        let is_iterated = self.signature.has_numerals
            && self
                .signature
                .counter(operator.result)
                .is_some_and(|counter| counter.successor == constructor);
        let is_flattened = is_iterated
            || operator
                .attributes
                .iter()
                .any(|attribute| attribute.kind == AttributeKind::Associative);
        is_flattened
            && (!self.has_native_sorts(constructor)
                || self
                    .subsorts
                    .memberships
                    .iter()
                    .any(|membership| membership.head == Some(constructor)))
    }

    /// Whether Maude has each sort that `constructor` is declared with.
    fn has_native_sorts(&self, constructor: Symbol) -> bool {
        let mut tested = self
            .subsorts
            .constructors
            .get(&constructor)
            .into_iter()
            .flat_map(|declared| &declared.arguments)
            .flatten();
        tested.all(|sort| self.subsorts.kinds.contains_key(sort))
    }

    fn is_declared(&self, constructor: Symbol) -> bool {
        self.has_native_sorts(constructor) && !self.is_at_kind(constructor)
    }

    pub(super) fn declare_sorts(&self, names: &Names, script: &mut Script) {
        names.members.values().for_each(|name| script.line(format_args!("  sort {name} .")));
        for [lower, upper] in &self.subsorts.order {
            script.line(format_args!(
                "  subsort {} < {} .",
                names.members[lower], names.members[upper]
            ));
        }
        for (sort, kind) in self
            .subsorts
            .kinds
            .iter()
            .filter(|(sort, _)| self.subsorts.order.iter().all(|[lower, _]| lower != *sort))
        {
            let tops = names.sorts.iter().filter(|(id, _)| self.signature.sort(**id).name == *kind);
            tops.for_each(|(_, top)| {
                script.line(format_args!("  subsort {} < {top} .", names.members[sort]))
            });
        }
    }

    /// What follows the colon in each declaration of `name`.
    pub(super) fn profiles(&self, name: Symbol, names: &Names) -> Vec<String> {
        let operator = self.signature.operator(name);
        let tops = || operator.arguments.iter().map(|sort| names.sorts[sort].as_str());
        let profile = |arguments: Vec<&str>, arrow, result: &str| {
            format!(
                "{}{arrow} {result}",
                String::from_iter(arguments.into_iter().flat_map(|sort| [sort, " "]))
            )
        };
        let arrow =
            if operator.role == Role::Defined || self.is_at_kind(name) { "~>" } else { "->" };
        let declared =
            self.subsorts.constructors.get(&name).filter(|_| self.is_declared(name)).map(
                |declared| {
                    let arguments = declared
                        .arguments
                        .iter()
                        .zip(tops())
                        .map(|(sort, top)| sort.map_or(top, |sort| &names.members[&sort]));
                    profile(arguments.collect(), "->", &names.members[&declared.result])
                },
            );
        let is_all = declared.is_some()
            && self.subsorts.constructors[&name].arguments.iter().all(Option::is_none);
        (!is_all)
            .then(|| profile(tops().collect(), arrow, &names.sorts[&operator.result]))
            .into_iter()
            .chain(declared)
            .collect()
    }

    /// For a constructor at the kind: that it is defined if its arguments are.
    pub(super) fn declare_defined(&self, name: Symbol, names: &Names, script: &mut Script) {
        if self.is_at_kind(name) {
            let top = &names.sorts[&self.signature.operator(name).result];
            let fields = Vec::from_iter(
                (1..=self.signature.operator(name).arguments.len())
                    .map(|number| format!("X{number}:{top}")),
            );
            script.line(format_args!(
                "  mb {}({}) : {top} .",
                names.operators[&name],
                fields.join(", ")
            ));
        }
    }

    pub(super) fn membership(
        &self,
        rule: &Rule,
        sorts: &VariableSorts,
        names: &mut Names,
    ) -> String {
        let (term, sort) = (
            &rule.lhs.arguments()[0],
            names.members[&self.subsorts.tests[&rule.function()]].clone(),
        );
        let mut equation = Equation::new(self.signature, names, sorts);
        equation.sort_variables(term, rule, true);
        let actions = Action::all_in_rule(rule, self.signature)
            .unwrap_or_else(|_| rule.conditions().iter().map(Action::Test).collect());
        actions.into_iter().for_each(|action| equation.require(action));
        equation.finish_membership(term, &sort)
    }
}
