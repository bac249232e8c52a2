//! Sort witnesses, which keep the instances of a generic function apart.
//!
//! `(weight (_ nil Int))` and `(weight (_ nil Bool))` call two unrelated functions if `weight` is only
//! declared. Our terms have no annotations, so both would be `(weight nil)`. The sort is therefore passed
//! as an argument, as in `(weight-at sort-Int nil)`, where `sort-Int` is the only value of `(Sort Int)`
//! and the *explicit version* `weight-at` just calls `weight`.
//!
//! Only a function whose values may depend on its instance needs this, and only where the arguments do
//! not show the instance. A function with a sort variable that its sorts do not mention always takes
//! witnesses, and has no other version.

use std::rc::Rc;

use super::translation::{Added, Conditionals, Helper, Scope, Translation, Values, call};
use super::tree::Tree;
use crate::base::diagnostic::Problem;
use crate::base::ordered::OrderedMap;
use crate::base::source::Span;
use crate::base::stack::deep;
use crate::base::term::Term;
use crate::translate::read::tip::typed::{Body, Call, Operator, OperatorInstance, Sort, SortHead};
use crate::translate::syntax::declaration::{OperatorDeclaration, SortTerm};
use crate::translate::syntax::tree::Name;

/// Whether a declaration has parameters for witnesses.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Version {
    Plain,
    Explicit,
}

impl<'t> Translation<'_, 't> {
    /// The outermost scope of `body`.
    pub(super) fn scope_of(&mut self, body: &Body<'_>, conditionals: Conditionals) -> Scope {
        let mut witnesses = OrderedMap::default();
        for Name { symbol, span } in body.generic_variables() {
            witnesses
                .insert(symbol, self.variable_named(&format!("sort-{}", symbol.as_str()), span));
        }
        Scope {
            values: imbl::HashMap::new(),
            inputs: witnesses.values().cloned().collect(),
            witnesses: Rc::new(witnesses),
            keeps_sorts: !body.uses.rebinds_variables,
            conditionals,
        }
    }

    /// The sort variables of `operator` that do not stand for `Int`.
    pub(super) fn generic_variables(&self, operator: &Operator<'_>) -> Vec<Name> {
        match self.program.definitions.get(&operator.name.symbol) {
            Some(body) => body.generic_variables().collect(),
            None => operator.sort_variables.clone(),
        }
    }

    pub(super) fn depends_on_instance(&self, operator: &Operator<'_>) -> bool {
        self.program.instance_dependent.contains(&operator.name.symbol)
    }

    /// The version that has the operator's own name.
    pub(super) fn main_version(&self, operator: &Operator<'_>) -> Version {
        let is_mentioned = |variable: &Name| {
            let mut sorts = operator.parameters.iter().map(|parameter| parameter.sort);
            operator.result.mentions(variable.symbol)
                || sorts.any(|sort| sort.mentions(variable.symbol))
        };
        if self.depends_on_instance(operator)
            && !self.generic_variables(operator).iter().all(is_mentioned)
        {
            Version::Explicit
        } else {
            Version::Plain
        }
    }

    pub(super) fn declare_version(
        &mut self,
        name: Name,
        operator: &Operator<'_>,
        version: Version,
        values: Values,
    ) {
        let generic = self.generic_variables(operator);
        let mut arguments = Vec::new();
        if version == Version::Explicit {
            arguments.extend(generic.iter().map(|&variable| self.sort_of_witness(variable)));
        }
        for parameter in &operator.parameters {
            arguments.push(self.sort(parameter.sort, &generic, parameter.name.span));
        }
        let result = self.sort(operator.result, &generic, name.span);
        self.declare(name, arguments, result, values);
    }

    /// The function that `call` becomes, and the witnesses that go before its arguments.
    pub(super) fn callee(
        &mut self,
        call: &Call<'t>,
        scope: &Scope,
    ) -> Result<(Name, Vec<Term>), Problem> {
        let operator = &self.program.signature.operators[&call.instance.operator.symbol];
        let is_shown = scope.keeps_sorts && call.shows_instance;
        let own_name = self.symbols.of(call.instance.operator);
        Ok(match self.main_version(operator) {
            Version::Plain if is_shown || !self.depends_on_instance(operator) => {
                (own_name, Vec::new())
            }
            Version::Plain => {
                (self.explicit_version(operator), self.witnesses(call.instance, scope)?)
            }
            Version::Explicit => (own_name, self.witnesses(call.instance, scope)?),
        })
    }

    /// There are none unless the operator's values depend on the instance.
    pub(super) fn witnesses(
        &mut self,
        instance: OperatorInstance<'t>,
        scope: &Scope,
    ) -> Result<Vec<Term>, Problem> {
        let operator = &self.program.signature.operators[&instance.operator.symbol];
        if !self.depends_on_instance(operator) {
            return Ok(Vec::new());
        }
        let place = instance.operator.span;
        let generic = self.generic_variables(operator);
        let mut witnesses = Vec::new();
        for (variable, &sort) in operator.sort_variables.iter().zip(instance.sorts) {
            if generic.iter().any(|name| name.symbol == variable.symbol) {
                witnesses.push(self.witness(
                    self.program.solver.resolve(sort, place)?,
                    scope,
                    place,
                ));
            }
        }
        Ok(witnesses)
    }

    fn witness(&mut self, sort: Sort<'_>, scope: &Scope, place: Span) -> Term {
        match sort {
            Sort::Variable(variable) => match scope.witnesses.get(&variable) {
                Some(witness) => witness.clone().at(place),
                None => self.witness(Sort::INT, scope, place),
            },
            Sort::Unknown(_) => self.inferred_witness(place),
            Sort::Applied(head, arguments) => {
                let function = self.witness_function(head, arguments.len(), place);
                let inner = arguments.iter().map(|&inner| self.witness(inner, scope, place));
                deep(|| call(function, inner, place))
            }
        }
    }

    /// As in `(function sort-list ((Sort a)) (Sort (list a)))`.
    fn witness_function(&mut self, head: SortHead, arity: usize, place: Span) -> Name {
        let key = Added::WitnessOf(head);
        if let Some(name) = self.known(&key, place) {
            return name;
        }
        let sort =
            SortTerm { name: self.sort_name(head, place), arguments: self.any_sorts(arity, place) };
        let name = self.add_function(key, &format!("sort-{}", sort.name.symbol.as_str()), place);
        let arguments =
            sort.arguments.iter().map(|inner| self.witness_sort(inner.clone())).collect();
        let result = self.witness_sort(sort);
        self.declare(name, arguments, result, Values::Defined);
        let parameters = Vec::from_iter((0..arity).map(|_| self.variable_named("w", place)));
        let value = self.inferred_witness(place);
        self.define(&call(name, parameters, place), &Tree::Leaf(value));
        name
    }

    /// The constructor of `(Sort a)`. It is the witness of whichever sort inference finds for it.
    fn inferred_witness(&mut self, place: Span) -> Term {
        let key = Added::Helper(Helper::Witness);
        let name =
            self.known(&key, place).unwrap_or_else(|| self.add_function(key, "the-sort", place));
        call(name, [], place)
    }

    pub(super) fn sort_of_witness(&mut self, variable: Name) -> SortTerm {
        let variable = self.sort_variable(variable);
        self.witness_sort(variable)
    }

    fn witness_sort(&mut self, sort: SortTerm) -> SortTerm {
        let span = sort.name.span;
        let key = Added::Helper(Helper::WitnessSort);
        let name = self.known(&key, span).unwrap_or_else(|| {
            let name = Name { symbol: self.sorts.invent("Sort"), span };
            self.added.insert(key, name.symbol);
            let result = SortTerm { name, arguments: self.any_sorts(1, span) };
            let constructor = OperatorDeclaration {
                name: Name { symbol: self.inferred_witness(span).head(), span },
                arguments: Vec::new(),
                result: result.clone(),
                attributes: Vec::new(),
            };
            self.declare_sort(&result, vec![constructor]);
            name
        });
        SortTerm { name, arguments: vec![sort] }
    }

    fn explicit_version(&mut self, operator: &Operator<'_>) -> Name {
        let Name { symbol: own, span } = operator.name;
        if let Some(&symbol) = self.explicit_versions.get(&own) {
            return Name { symbol, span };
        }
        let name = self.new_function(&format!("{}-at", own.as_str()), span);
        self.explicit_versions.insert(own, name.symbol);
        self.declare_version(name, operator, Version::Explicit, Values::Defined);
        name
    }

    /// Defines `operator` by `body`. If that needs witnesses, the plain version calls the explicit one.
    pub(super) fn define_versions(
        &mut self,
        operator: &Operator<'_>,
        parameters: &[Term],
        body: &Tree,
        scope: &Scope,
    ) {
        let name = self.symbols.of(operator.name);
        let place = name.span;
        let all = || scope.witnesses.values().chain(parameters).cloned();
        if self.main_version(operator) == Version::Explicit {
            return self.define(&call(name, all(), place), body);
        }
        let head = call(name, parameters.to_vec(), place);
        let needs_witness = self.depends_on_instance(operator) && {
            let used = body.free_variables();
            scope.witnesses.values().any(|witness| used.contains(&witness.head()))
        };
        if !needs_witness {
            return self.define(&head, body);
        }
        let explicit = self.explicit_version(operator);
        self.defined_explicitly.insert(operator.name.symbol);
        self.define(&call(explicit, all(), place), body);
        let mut arguments = vec![self.inferred_witness(place); scope.witnesses.len()];
        arguments.extend_from_slice(parameters);
        self.define(&head, &Tree::Leaf(call(explicit, arguments, place)));
    }

    /// Each explicit version that has no body of its own drops its witnesses and calls the plain one.
    pub(super) fn define_explicit_versions(&mut self) {
        for (own, symbol) in std::mem::take(&mut self.explicit_versions) {
            if self.defined_explicitly.contains(&own) {
                continue;
            }
            let operator = &self.program.signature.operators[&own];
            let place = operator.name.span;
            let count = self.generic_variables(operator).len();
            let mut all = Vec::from_iter((0..count).map(|_| self.variable_named("w", place)));
            all.extend(operator.parameters.iter().map(|parameter| self.variable(parameter.name)));
            let plain = call(self.symbols.of(operator.name), all[count..].to_vec(), place);
            self.define(&Term::apply(symbol, all).at(place), &Tree::Leaf(plain));
        }
    }
}
