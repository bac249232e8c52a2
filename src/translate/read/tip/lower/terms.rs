//! Definitions, and the terms in them.

use super::translation::{Added, Conditionals, Denotation, Scope, Translation, Values, call};
use super::tree::{Tree, too_large};
use super::witnesses::Version;
use crate::base::diagnostic::Problem;
use crate::base::limits::FILE_BYTES;
use crate::base::source::Span;
use crate::base::stack::deep;
use crate::base::term::Symbol;
use crate::translate::read::tip::typed::{Binding, Call, Expr, ExprKind, Operator, Role};
use crate::translate::read::tip::words::unsupported;

/// No file has more terms than this, unless `:named` makes it repeat them.
const MOST_STEPS: usize = FILE_BYTES / 2;

impl<'t> Translation<'_, 't> {
    pub(super) fn function(&mut self, operator: &Operator<'t>) -> Result<(), Problem> {
        let name = self.symbols.of(operator.name);
        let body = self.program.definitions.get(&operator.name.symbol);
        let values = if body.is_some() { Values::Defined } else { Values::Unspecified };
        self.declare_version(name, operator, self.main_version(operator), values);
        let Some(body) = body else { return Ok(()) };
        let mut scope = self.scope_of(body, Conditionals::Cases);
        let names = operator.parameters.iter().map(|parameter| parameter.name);
        let parameters = self.bind(names, &mut scope);
        let tree = self.data(&body.term, &scope)?;
        self.define_versions(operator, &parameters, &tree, &scope);
        Ok(())
    }

    pub(super) fn data(&mut self, term: &Expr<'t>, scope: &Scope) -> Result<Tree, Problem> {
        self.value(term, scope)?.into_data(term.span)
    }

    pub(super) fn value(&mut self, term: &Expr<'t>, scope: &Scope) -> Result<Denotation, Problem> {
        let place = term.span;
        self.count_step(place)?;
        deep(|| match term.kind {
            ExprKind::Variable(variable) => Ok(match &scope.values[&variable] {
                Denotation::Data(Tree::Leaf(term)) if term.is_variable() => {
                    Denotation::Data(Tree::Leaf(term.clone().at(place)))
                }
                value => value.clone(),
            }),
            ExprKind::Literal(literal) => Ok(Denotation::Data(Tree::Leaf(literal.term(place)))),
            ExprKind::Call(call) => self.application(&call, place, scope).map(Denotation::Data),
            ExprKind::BuiltIn(built_in, operands) => {
                let operands = operands.iter().map(|operand| self.data(operand, scope));
                let operands = operands.collect::<Result<Vec<_>, _>>()?;
                self.built_in(built_in, &operands, place, scope.conditionals).map(Denotation::Data)
            }
            ExprKind::Tester { constructor, subject } => {
                self.tester(constructor, subject, place, scope).map(Denotation::Data)
            }
            ExprKind::Let(bindings, body) => {
                let inner = self.with_bindings(bindings, scope)?;
                self.value(body, &inner)
            }
            ExprKind::Match(subject, cases) => {
                self.cases(subject, cases, place, scope).map(Denotation::Data)
            }
            ExprKind::Lambda(parameters, body) => self.lambda(parameters, body, place, scope),
            ExprKind::Apply(function, arguments) => self.applied(function, arguments, place, scope),
            ExprKind::Quantified(..) => Err(unsupported(place, "a quantifier in this place")),
        })
    }

    pub(super) fn count_step(&mut self, place: Span) -> Result<(), Problem> {
        self.steps += 1;
        if self.steps > MOST_STEPS { Err(too_large(place)) } else { Ok(()) }
    }

    pub(super) fn with_bindings(
        &mut self,
        bindings: &[Binding<'t>],
        scope: &Scope,
    ) -> Result<Scope, Problem> {
        let mut inner = scope.clone();
        for Binding { name, value } in bindings {
            inner.values.insert(name.symbol, self.value(value, scope)?);
        }
        Ok(inner)
    }

    fn application(
        &mut self,
        written: &Call<'t>,
        place: Span,
        scope: &Scope,
    ) -> Result<Tree, Problem> {
        let operator = &self.program.signature.operators[&written.instance.operator.symbol];
        let values = written.arguments.iter().map(|argument| self.value(argument, scope));
        let values = values.collect::<Result<Vec<_>, _>>()?;
        if let Role::Selector { constructor, field, .. } = operator.role {
            self.selector(operator, constructor, field);
        }
        let mut arguments = Vec::new();
        let function = if operator.role == Role::Defined
            && values.iter().any(Denotation::is_closure)
        {
            let function = self.specialised(operator, &values, place)?;
            arguments.extend(self.witnesses(written.instance, scope)?.into_iter().map(Tree::Leaf));
            arguments.extend(values.into_iter().flat_map(Denotation::into_arguments));
            function
        } else {
            let (function, witnesses) = self.callee(written, scope)?;
            arguments.extend(witnesses.into_iter().map(Tree::Leaf));
            for (value, argument) in values.into_iter().zip(written.arguments) {
                arguments.push(value.into_data(argument.span)?);
            }
            function
        };
        Tree::all(&arguments, place, &mut |terms| {
            Ok(Tree::Leaf(call(function, terms.to_vec(), place)))
        })
    }

    /// Defines a selector at its first use.
    fn selector(&mut self, selector: &Operator<'t>, constructor: Symbol, field: usize) {
        let name = self.symbols.of(selector.name);
        if self.added.insert(Added::Selector(selector.name.symbol), name.symbol).is_some() {
            return;
        }
        let is_unspecified = self.program.signature.is_unspecified(selector);
        let values = if is_unspecified { Values::Unspecified } else { Values::Defined };
        self.declare_version(name, selector, Version::Plain, values);
        let pattern = self.any_with(constructor, name.span);
        let value = Tree::Leaf(pattern.arguments()[field].clone());
        self.define(&call(name, [pattern], name.span), &value);
    }
}

impl Denotation {
    fn is_closure(&self) -> bool {
        matches!(self, Denotation::Function(_))
    }

    /// What a specialised function is given for this value.
    fn into_arguments(self) -> Vec<Tree> {
        match self {
            Denotation::Data(tree) => vec![tree],
            Denotation::Function(closure) => closure.captured.into_iter().map(Tree::Leaf).collect(),
        }
    }

    fn into_data(self, place: Span) -> Result<Tree, Problem> {
        let help =
            "a `lambda` may be applied with `@`, or passed to a function that is defined here";
        match self {
            Denotation::Data(tree) => Ok(tree),
            Denotation::Function(_) => {
                Err(unsupported(place, "a `lambda` that is stored, compared or returned")
                    .help(help))
            }
        }
    }
}
