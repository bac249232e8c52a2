//! Definitions, and the terms in them.

use super::commands::{Constructor, Datatype, Function, expected, list, name, unsupported};
use super::translation::{Added, Meaning, Scope, Translation, Value, call};
use super::tree::{Test, Tree};
use crate::diagnostic::wording::{brief, counted};
use crate::diagnostic::{Code, Problem};
use crate::source::Span;
use crate::stack::deep;
use crate::syntax::Sexp;
use crate::syntax::tree::Name;
use crate::term::Term;

impl<'t> Translation<'_, 't> {
    pub(super) fn definition(&mut self, function: &Function<'_>) -> Result<(), Problem> {
        let (name, variables) = (self.symbols.of(function.name), &function.sort_variables);
        let arguments = function
            .parameters
            .iter()
            .map(|parameter| self.sort(parameter.sort, variables))
            .collect::<Result<_, _>>()?;
        let result = self.sort(function.result, variables)?;
        if !self.narrowed.contains(&function.name.symbol) {
            self.declare(name, arguments, result, function.body.is_none());
        }
        let Some(body) = function.body else { return Ok(()) };
        let mut scope = Scope::default();
        let parameters =
            self.bind(function.parameters.iter().map(|parameter| parameter.name), &mut scope);
        let body = self.data(body, &scope)?;
        self.define(&call(name, parameters, name.span), &body);
        Ok(())
    }

    /// Gives a new variable for each of `names`.
    pub(super) fn bind(
        &mut self,
        names: impl Iterator<Item = Name>,
        scope: &mut Scope,
    ) -> Vec<Term> {
        let bound = names.map(|name| {
            let variable = self.variable(name);
            scope.insert(name.symbol, Value::Data(Tree::Leaf(variable.clone())));
            variable
        });
        bound.collect()
    }

    pub(super) fn data(&mut self, sexp: &Sexp<'_>, scope: &Scope) -> Result<Tree, Problem> {
        self.value(sexp, scope)?.into_data(sexp.span)
    }

    pub(super) fn value(&mut self, sexp: &Sexp<'_>, scope: &Scope) -> Result<Value, Problem> {
        let Some(items) = sexp.as_list() else {
            return self.application(name(sexp)?, &[], sexp.span, scope);
        };
        let (head, operands) = items.split_first().ok_or_else(|| expected(sexp, "a term"))?;
        deep(|| match (head.as_name().map(|name| name.symbol.as_str()), operands) {
            (Some("_" | "as" | "!"), [inner, _, ..]) => self.value(inner, scope),
            (Some("let"), [bindings, body]) => {
                let inner = self.with_bindings(bindings, scope)?;
                self.value(body, &inner)
            }
            (Some("match"), [subject, cases]) => {
                self.cases(subject, cases, sexp.span, scope).map(Value::Data)
            }
            (Some("lambda"), [parameters, body]) => self.lambda(parameters, body, sexp.span, scope),
            (Some("@"), [function, arguments @ ..]) => {
                self.applied(function, arguments, sexp.span, scope)
            }
            (Some("forall" | "exists"), _) => {
                Err(unsupported(sexp.span, "a quantifier in this place"))
            }
            (Some(word @ ("let" | "match" | "lambda")), _) => {
                Err(Problem::syntax(sexp.span, format!("this `{word}` is malformed")))
            }
            (Some(_), _) => self.application(name(head)?, operands, sexp.span, scope),
            (None, _) => match (list(head)?, operands) {
                ([index, is, constructor], [subject]) if index.is_word("_") && is.is_word("is") => {
                    self.tester(name(constructor)?, subject, sexp.span, scope).map(Value::Data)
                }
                ([word, function, _, ..], _) if word.is_word("_") || word.is_word("as") => {
                    self.application(name(function)?, operands, sexp.span, scope)
                }
                _ => Err(expected(head, "the name of a function")),
            },
        })
    }

    pub(super) fn with_bindings(
        &mut self,
        bindings: &Sexp<'_>,
        scope: &Scope,
    ) -> Result<Scope, Problem> {
        let mut inner = scope.clone();
        for binding in list(bindings)? {
            let Some([variable, term]) = binding.as_list() else {
                return Err(expected(binding, "a name with its term"));
            };
            inner.insert(name(variable)?.symbol, self.value(term, scope)?);
        }
        Ok(inner)
    }

    fn application(
        &mut self,
        head: Name,
        operands: &[Sexp<'_>],
        place: Span,
        scope: &Scope,
    ) -> Result<Value, Problem> {
        match scope.get(&head.symbol).filter(|_| operands.is_empty()) {
            Some(Value::Data(Tree::Leaf(term))) if term.is_variable() => {
                return Ok(Value::Data(Tree::Leaf(term.clone().at(place))));
            }
            Some(value) => return Ok(value.clone()),
            None => {}
        }
        let Some(&meaning) = self.meanings.get(&head.symbol) else {
            return self.built_in(head, operands, place, scope).map(Value::Data);
        };
        let arity = match meaning {
            Meaning::Constructor(_, constructor) => constructor.fields.len(),
            Meaning::Selector(..) => 1,
            Meaning::Function(function) => function.parameters.len(),
        };
        check_arity(head, arity, operands.len(), place)?;
        let values: Vec<Value> =
            operands.iter().map(|operand| self.value(operand, scope)).collect::<Result<_, _>>()?;
        let (function, arguments) = match meaning {
            Meaning::Function(function)
                if function.body.is_some() && values.iter().any(Value::is_closure) =>
            {
                self.specialised(function, values, place)?
            }
            _ => {
                if let Meaning::Selector(sort, constructor, index) = meaning {
                    self.selector(sort, constructor, index)?;
                }
                let arguments = values
                    .into_iter()
                    .zip(operands)
                    .map(|(value, operand)| value.into_data(operand.span));
                (self.symbols.of(head), arguments.collect::<Result<_, _>>()?)
            }
        };
        Tree::all(&arguments, place, &mut |terms| {
            Ok(Tree::Leaf(call(function, terms.to_vec(), place)))
        })
        .map(Value::Data)
    }

    /// Defines it at its first use.
    fn selector(
        &mut self,
        sort: &Datatype<'_>,
        constructor: &Constructor<'_>,
        index: usize,
    ) -> Result<(), Problem> {
        let field = constructor.fields[index];
        let name = self.symbols.of(field.name);
        if self.added.insert(Added::Selector(name.symbol), name.symbol).is_none() {
            let (argument, result) = (self.sort_of(sort), self.sort(field.sort, &sort.parameters)?);
            self.declare(name, vec![argument], result, sort.constructors.len() > 1);
            let pattern = self.any_with(constructor, name.span);
            self.define(
                &call(name, [pattern.clone()], name.span),
                &Tree::Leaf(pattern.arguments()[index].clone()),
            );
        }
        Ok(())
    }

    fn any_with(&mut self, constructor: &Constructor<'_>, place: Span) -> Term {
        let fields =
            Vec::from_iter(constructor.fields.iter().map(|_| self.variable_named("x", place)));
        call(self.symbols.of(constructor.name), fields, place)
    }

    fn constructor(&self, name: Name) -> Result<(&'t Datatype<'t>, &'t Constructor<'t>), Problem> {
        match self.meanings.get(&name.symbol) {
            Some(&Meaning::Constructor(sort, constructor)) => Ok((sort, constructor)),
            _ => Err(Problem::new(
                Code::Undeclared,
                name.span,
                format!("`{}` is not a constructor", brief(name.symbol)),
            )),
        }
    }

    pub(super) fn tester(
        &mut self,
        wanted: Name,
        subject: &Sexp<'_>,
        place: Span,
        scope: &Scope,
    ) -> Result<Tree, Problem> {
        let constructors = &self.constructor(wanted)?.0.constructors;
        let patterns =
            constructors.iter().map(|constructor| self.any_with(constructor, place)).collect();
        let outcomes = constructors
            .iter()
            .map(|constructor| Tree::truth(constructor.name.symbol == wanted.symbol, place));
        let subject = self.data(subject, scope)?;
        self.matching(&subject, patterns, outcomes.collect(), place)
    }

    /// Each constructor gets the first case that fits it.
    fn cases(
        &mut self,
        subject: &Sexp<'_>,
        cases: &Sexp<'_>,
        place: Span,
        scope: &Scope,
    ) -> Result<Tree, Problem> {
        let (subject, mut explicit, mut default) = (self.data(subject, scope)?, Vec::new(), None);
        let mut datatype = None;
        for case in list(cases)?.iter() {
            let Some([pattern, body]) = case.as_list() else {
                return Err(expected(case, "a pattern with its term"));
            };
            let items = pattern.as_list().unwrap_or(std::slice::from_ref(pattern));
            let (head, fields) =
                items.split_first().ok_or_else(|| expected(pattern, "a pattern"))?;
            let (head, mut inner) = (name(head)?, scope.clone());
            if pattern.as_name().is_some() && self.constructor(head).is_err() {
                inner.insert(head.symbol, Value::Data(subject.clone()));
                default = Some(self.data(body, &inner)?);
                break;
            }
            let (sort, constructor) = self.constructor(head)?;
            check_arity(head, constructor.fields.len(), fields.len(), pattern.span)?;
            if !std::ptr::eq(*datatype.get_or_insert(sort), sort) {
                return Err(Problem::new(
                    Code::Sort,
                    head.span,
                    "the patterns of this `match` have different sorts",
                ));
            }
            let fields = self.bind(
                fields.iter().map(name).collect::<Result<Vec<_>, _>>()?.into_iter(),
                &mut inner,
            );
            explicit.push((
                head.symbol,
                call(self.symbols.of(head), fields, pattern.span),
                self.data(body, &inner)?,
            ));
        }
        let Some(datatype) = datatype else {
            return default.ok_or_else(|| expected(cases, "a case"));
        };
        let (mut patterns, mut outcomes) = (Vec::new(), Vec::new());
        for constructor in &datatype.constructors {
            let missing = || {
                Problem::syntax(
                    place,
                    format!("this `match` has no case for `{}`", brief(constructor.name.symbol)),
                )
            };
            let (pattern, outcome) = match explicit
                .iter()
                .find(|(name, ..)| *name == constructor.name.symbol)
            {
                Some((_, pattern, outcome)) => (pattern.clone(), outcome.clone()),
                None => (self.any_with(constructor, place), default.clone().ok_or_else(missing)?),
            };
            patterns.push(pattern);
            outcomes.push(outcome);
        }
        self.matching(&subject, patterns, outcomes, place)
    }

    fn matching(
        &mut self,
        subject: &Tree,
        patterns: Vec<Term>,
        outcomes: Vec<Tree>,
        place: Span,
    ) -> Result<Tree, Problem> {
        subject.then(place, &mut |subject| {
            Tree::branch(
                Test::Match { subject: subject.clone(), patterns: patterns.clone() },
                outcomes.clone(),
                place,
            )
        })
    }
}

impl Value {
    fn is_closure(&self) -> bool {
        matches!(self, Value::Function(_))
    }

    pub(super) fn into_data(self, place: Span) -> Result<Tree, Problem> {
        match self {
            Value::Data(tree) => Ok(tree),
            Value::Function(_) => Err(unsupported(
                place,
                "a `lambda` that is stored, compared or returned",
            )
            .help(
                "a `lambda` may be applied with `@`, or passed to a function that is defined here",
            )),
        }
    }
}

pub(super) fn check_arity(
    function: Name,
    takes: usize,
    has: usize,
    place: Span,
) -> Result<(), Problem> {
    let message = || {
        format!(
            "`{}` takes {}, but has {has} here",
            brief(function.symbol),
            counted(takes, "argument")
        )
    };
    if takes == has { Ok(()) } else { Err(Problem::new(Code::Arity, place, message())) }
}
