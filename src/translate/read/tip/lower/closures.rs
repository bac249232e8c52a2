//! Functions as values.
//!
//! A `lambda` becomes a function of ours, whose first arguments are the variables that it captures. A
//! function that is given one is specialised to it, so `(map (lambda ((x Int)) (+ x n)) l)` becomes
//! `(map-lambda n l)`. A function that a claim only names is a value of an open sort, with an `apply` of which
//! nothing is known.

use super::translation::{
    Added, Closure, Conditionals, Denotation, Helper, Scope, Translation, Values, call,
};
use super::tree::Tree;
use crate::base::diagnostic::Problem;
use crate::base::ordered::OrderedSet;
use crate::base::source::Span;
use crate::base::term::{Symbol, Term};
use crate::translate::read::tip::typed::{Expr, Operator, Variable};
use crate::translate::read::tip::words::unsupported;
use crate::translate::syntax::tree::Name;

/// A recursion that wraps its function argument anew each time would need ever more specialisations.
const DEEPEST: usize = 12;
const MOST_ADDED: usize = 2_000;

impl<'t> Translation<'_, 't> {
    pub(super) fn lambda(
        &mut self,
        parameters: &[Variable<'t>],
        body: &Expr<'t>,
        place: Span,
        scope: &Scope,
    ) -> Result<Denotation, Problem> {
        let mut inner = scope.with_cases();
        let mut parameters = self.bind(parameters.iter().map(|variable| variable.name), &mut inner);
        let body = match self.value(body, &inner)? {
            Denotation::Data(tree) => tree,
            Denotation::Function(Closure { function, mut captured, missing }) => {
                let more = Vec::from_iter((0..missing).map(|_| self.variable_named("x", place)));
                captured.extend(more.iter().cloned());
                parameters.extend(more);
                Tree::Leaf(Term::apply(function, captured).at(place))
            }
        };
        Ok(Denotation::Function(self.lift("lambda", &body, &parameters, place)))
    }

    /// A term with the value of `tree`, which is the call of a new function if it has cases.
    pub(super) fn as_term(&mut self, tree: &Tree, place: Span) -> Term {
        if let Tree::Leaf(term) = tree {
            return term.clone();
        }
        let Closure { function, captured, .. } = self.lift("cases", tree, &[], place);
        Term::apply(function, captured).at(place)
    }

    /// Bodies that differ only in the names of their variables share one function, so that terms with them can be equal.
    fn lift(&mut self, wanted: &str, body: &Tree, parameters: &[Term], place: Span) -> Closure {
        let free = body.free_variables().into_iter().map(|name| Term::variable(name).at(place));
        let captured = Vec::from_iter(free.filter(|variable| !parameters.contains(variable)));
        let all = Vec::from_iter(captured.iter().chain(parameters).cloned());
        let mut numbers = OrderedSet::from_iter(all.iter().map(Term::head));
        let outline = body.outline(&mut |term| {
            term.with_variables(|variable| {
                Some(Term::variable(Symbol::internal(numbers.insert_full(variable.head()).0)))
            })
        });
        let key = Added::Lifted { parameters: all.len(), body: outline };
        let function = self.known(&key, place).unwrap_or_else(|| {
            let function = self.add_function(key, wanted, place);
            self.define(&call(function, all, place), body);
            function
        });
        Closure { function: function.symbol, captured, missing: parameters.len() }
    }

    /// A module with no generic symbol gets monomorphic sorts if it can. A `lambda` that is used both at `Bool`
    /// and at a goal's sort variable would then narrow that to `Bool`. Any generic symbol prevents this.
    pub(super) fn keep_lambdas_generic(&mut self, place: Span) {
        let has_lambda = self.added.keys().any(|key| matches!(key, Added::Lifted { .. }));
        let mut operators = self.program.signature.operators.values();
        let is_plain = operators.all(|operator| self.generic_variables(operator).is_empty());
        if has_lambda
            && is_plain
            && let Some(&variable) = self.module.sort_variables.first()
        {
            self.sort_of_witness(Name { span: place, ..variable });
        }
    }

    /// Translates `(@ function argument ...)`.
    pub(super) fn applied(
        &mut self,
        function: &Expr<'t>,
        arguments: &[Expr<'t>],
        place: Span,
        scope: &Scope,
    ) -> Result<Denotation, Problem> {
        let mut value = self.value(function, scope)?;
        for argument in arguments {
            let argument = self.data(argument, scope)?;
            value = match value {
                Denotation::Function(Closure { function, captured, missing: ..=1 }) => {
                    Denotation::Data(argument.then(place, &mut |last| {
                        let arguments = captured.iter().chain([last]).cloned();
                        Tree::Leaf(Term::apply(function, arguments).at(place)).within_limit(place)
                    })?)
                }
                Denotation::Function(mut closure) => {
                    closure.captured.push(self.as_term(&argument, place));
                    Denotation::Function(Closure { missing: closure.missing - 1, ..closure })
                }
                Denotation::Data(function) => {
                    let apply = self.apply(place);
                    Denotation::Data(Tree::all(&[function, argument], place, &mut |terms| {
                        Ok(Tree::Leaf(call(apply, terms.to_vec(), place)))
                    })?)
                }
            };
        }
        Ok(value)
    }

    pub(super) fn apply(&mut self, place: Span) -> Name {
        let key = Added::Helper(Helper::Apply);
        if let Some(name) = self.known(&key, place) {
            return name;
        }
        let name = self.add_function(key, "apply", place);
        let sort = self.function_sort(place);
        let [argument, result] = [0, 1].map(|index| sort.arguments[index].clone());
        self.declare(name, vec![sort, argument], result, Values::Unspecified);
        name
    }

    /// `function`, specialised to the closures among `values`. It takes what they have captured in their place.
    pub(super) fn specialised(
        &mut self,
        function: &Operator<'t>,
        values: &[Denotation],
        place: Span,
    ) -> Result<Name, Problem> {
        let kind = |value: &Denotation| match value {
            Denotation::Function(closure) => Some((closure.function, closure.captured.len())),
            Denotation::Data(_) => None,
        };
        let key = Added::Specialised(function.name.symbol, values.iter().map(kind).collect());
        if let Some(name) = self.known(&key, place) {
            return Ok(name);
        }
        if self.specialising == DEEPEST || self.added.len() > MOST_ADDED {
            return Err(unsupported(place, "a recursion that passes on a new `lambda` each time"));
        }
        let wanted = format!("{}-lambda", function.name.symbol.as_str());
        let name = self.add_function(key, &wanted, function.name.span);
        self.specialising += 1;
        let outcome = self.define_specialised(function, name, values);
        self.specialising -= 1;
        outcome?;
        Ok(name)
    }

    /// Defines `name` by the body of `function`, with the closures among `values` for their parameters.
    fn define_specialised(
        &mut self,
        function: &Operator<'t>,
        name: Name,
        values: &[Denotation],
    ) -> Result<(), Problem> {
        let body = &self.program.definitions[&function.name.symbol];
        // The new function is not declared, so its parameters have only the sorts that inference finds.
        let mut scope = Scope { keeps_sorts: false, ..self.scope_of(body, Conditionals::Cases) };
        let mut parameters = Vec::new();
        if self.depends_on_instance(function) {
            parameters.extend(scope.witnesses.values().cloned());
        }
        for (parameter, value) in function.parameters.iter().zip(values) {
            let Denotation::Function(closure) = value else {
                parameters.extend(self.bind([parameter.name], &mut scope));
                continue;
            };
            let place = parameter.name.span;
            let captured =
                Vec::from_iter(closure.captured.iter().map(|_| self.variable_named("c", place)));
            parameters.extend(captured.iter().cloned());
            scope.inputs.extend(captured.iter().cloned());
            let closure = Closure { captured, ..*closure };
            scope.values.insert(parameter.name.symbol, Denotation::Function(closure));
        }
        let tree = self.data(&body.term, &scope)?;
        self.define(&call(name, parameters, name.span), &tree);
        Ok(())
    }
}
