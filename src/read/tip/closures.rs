//! Functions as values.
//!
//! A `lambda` becomes a function of ours, whose first arguments are the variables that it captures. A
//! function that is given one is copied for it, so `(map (lambda ((x Int)) (+ x n)) l)` becomes
//! `(map-lambda n l)`. A function that a claim only names is a value of an open sort, with an `apply` of which
//! nothing is known.

use super::commands::{Function, list, sorted, unsupported};
use super::translation::{Added, Closure, Scope, Translation, Value, call};
use super::tree::Tree;
use crate::diagnostic::Problem;
use crate::ordered::OrderedSet;
use crate::source::Span;
use crate::syntax::Sexp;
use crate::syntax::tree::Name;
use crate::term::{Symbol, Term};

/// A recursion that wraps its function argument anew each time would need ever more copies.
const DEEPEST: usize = 12;
const MOST_ADDED: usize = 2_000;

impl Translation<'_, '_> {
    pub(super) fn lambda(
        &mut self,
        parameters: &Sexp<'_>,
        body: &Sexp<'_>,
        place: Span,
        scope: &Scope,
    ) -> Result<Value, Problem> {
        let mut inner = scope.clone();
        let mut parameters = self
            .bind(sorted(list(parameters)?)?.iter().map(|parameter| parameter.name), &mut inner);
        let body = self.outside_claim(|translation| translation.value(body, &inner))?;
        let body = match body {
            Value::Data(tree) => tree,
            Value::Function(Closure { function, mut captured, missing }) => {
                let more = Vec::from_iter((0..missing).map(|_| self.variable_named("x", place)));
                captured.extend(more.iter().cloned());
                parameters.extend(more);
                Tree::Leaf(Term::apply(function, captured).at(place))
            }
        };
        Ok(Value::Function(self.lift("lambda", &body, &parameters, place)))
    }

    pub(super) fn outside_claim<T>(&mut self, job: impl FnOnce(&mut Self) -> T) -> T {
        let was_in_claim = std::mem::take(&mut self.is_in_claim);
        let outcome = job(self);
        self.is_in_claim = was_in_claim;
        outcome
    }

    /// A term with the value of `tree`, which is the call of a new function if it has cases.
    pub(super) fn as_term(&mut self, tree: &Tree, place: Span) -> Term {
        if let Tree::Leaf(term) = tree {
            return term.clone();
        }
        let Closure { function, captured, .. } = self.lift("cases", tree, &[], place);
        Term::apply(function, captured).at(place)
    }

    /// Bodies that are alike share one function, so that terms with them can be equal.
    fn lift(&mut self, wanted: &str, body: &Tree, parameters: &[Term], place: Span) -> Closure {
        let free = body.free_variables().into_iter().map(|name| Term::variable(name).at(place));
        let captured = Vec::from_iter(free.filter(|variable| !parameters.contains(variable)));
        let head = Term::apply(Symbol::internal(0), captured.iter().chain(parameters).cloned());
        let mut numbers = OrderedSet::default();
        let mut numbered = |term: &Term| {
            term.with_variables(|variable| {
                Some(Term::variable(Symbol::internal(numbers.insert_full(variable.head()).0)))
            })
        };
        let outline = body.nodes().map(|node| {
            Term::constant(Symbol::internal(if let Tree::Branch(branch) = node {
                branch.outcomes.len()
            } else {
                0
            }))
        });
        let key = Added::Lifted(
            [&head].into_iter().chain(body.terms()).map(&mut numbered).chain(outline).collect(),
        );
        let function = self.added.get(&key).copied().unwrap_or_else(|| {
            let function = self.symbols.invent(wanted);
            self.define(&Term::apply(function, head.arguments().to_vec()).at(place), body);
            function
        });
        self.added.insert(key, function);
        Closure { function, captured, missing: parameters.len() }
    }

    /// `(@ function argument ...)`
    pub(super) fn applied(
        &mut self,
        function: &Sexp<'_>,
        arguments: &[Sexp<'_>],
        place: Span,
        scope: &Scope,
    ) -> Result<Value, Problem> {
        let mut value = self.value(function, scope)?;
        for argument in arguments {
            let argument = self.data(argument, scope)?;
            value = match value {
                Value::Function(Closure { function, captured, missing: ..=1 }) => {
                    Value::Data(argument.then(place, &mut |last| {
                        Tree::Leaf(
                            Term::apply(function, captured.iter().chain([last]).cloned()).at(place),
                        )
                        .within_limit(place)
                    })?)
                }
                Value::Function(mut closure) => {
                    closure.captured.push(self.as_term(&argument, place));
                    Value::Function(Closure { missing: closure.missing - 1, ..closure })
                }
                Value::Data(function) => {
                    let apply = self.apply(place);
                    Value::Data(Tree::all(&[function, argument], place, &mut |terms| {
                        Ok(Tree::Leaf(call(apply, terms.to_vec(), place)))
                    })?)
                }
            };
        }
        Ok(value)
    }

    fn apply(&mut self, place: Span) -> Name {
        let (name, is_new) = self.helper("apply", place);
        if is_new {
            let sort = self.function_sort(place);
            self.declare(
                name,
                vec![sort.clone(), sort.arguments[0].clone()],
                sort.arguments[1].clone(),
                true,
            );
        }
        name
    }

    /// The copy of `function` for the closures among `values`, and the arguments that are left for it.
    pub(super) fn specialised(
        &mut self,
        function: &Function<'_>,
        values: Vec<Value>,
        place: Span,
    ) -> Result<(Name, Vec<Tree>), Problem> {
        let kind = |value: &Value| {
            if let Value::Function(closure) = value {
                Some((closure.function, closure.captured.len()))
            } else {
                None
            }
        };
        let key = Added::Specialised(function.name.symbol, values.iter().map(kind).collect());
        let symbol = match self.added.get(&key) {
            Some(&known) => known,
            None if self.specialising == DEEPEST || self.added.len() > MOST_ADDED => {
                return Err(unsupported(
                    place,
                    "a recursion that passes on a new `lambda` each time",
                ));
            }
            None => {
                let symbol =
                    self.symbols.invent(&format!("{}-lambda", function.name.symbol.as_str()));
                self.added.insert(key, symbol);
                self.specialising += 1;
                let outcome = self.outside_claim(|translation| {
                    translation.copy(function, Name { symbol, ..function.name }, &values)
                });
                self.specialising -= 1;
                outcome.map(|()| symbol)?
            }
        };
        let arguments = values.into_iter().flat_map(|value| match value {
            Value::Data(tree) => vec![tree],
            Value::Function(closure) => closure.captured.into_iter().map(Tree::Leaf).collect(),
        });
        Ok((Name { symbol, span: place }, arguments.collect()))
    }

    fn copy(
        &mut self,
        function: &Function<'_>,
        name: Name,
        values: &[Value],
    ) -> Result<(), Problem> {
        let (mut scope, mut parameters) = (Scope::default(), Vec::new());
        for (parameter, value) in function.parameters.iter().zip(values) {
            let Value::Function(closure) = value else {
                parameters.extend(self.bind([parameter.name].into_iter(), &mut scope));
                continue;
            };
            let captured = Vec::from_iter(
                closure.captured.iter().map(|_| self.variable_named("c", parameter.name.span)),
            );
            parameters.extend(captured.iter().cloned());
            scope.insert(parameter.name.symbol, Value::Function(Closure { captured, ..*closure }));
        }
        let body = function
            .body
            .iter()
            .map(|body| self.data(body, &scope))
            .collect::<Result<Vec<_>, _>>()?;
        body.iter().for_each(|body| self.define(&call(name, parameters.clone(), name.span), body));
        Ok(())
    }
}
