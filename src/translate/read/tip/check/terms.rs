//! The special forms of a term: binders, annotations and `@`.

use super::Checker;
use crate::base::diagnostic::Problem;
use crate::base::diagnostic::wording::brief;
use crate::base::source::Span;
use crate::base::stack::deep;
use crate::base::term::Symbol;
use crate::translate::read::tip::commands::{refuse_repeats, sorted, twice};
use crate::translate::read::tip::solver::Failure;
use crate::translate::read::tip::solver::too_large;
use crate::translate::read::tip::typed::{Binding, Expr, ExprKind, Quantifier, Sort, Variable};
use crate::translate::read::tip::words::{expected, list, name, word};
use crate::translate::syntax::Sexp;
use crate::translate::syntax::tree::Name;

/// The variables in scope.
#[derive(Clone, Default)]
pub(super) struct Locals<'s>(pub(super) imbl::HashMap<Symbol, Local<'s>>);

#[derive(Clone, Copy)]
pub(super) struct Local<'s> {
    pub(super) sort: Sort<'s>,
    pub(super) shows_sort: bool,
}

#[derive(Clone, Copy)]
pub(super) struct NamedTerm<'s> {
    pub(super) name: Name,
    pub(super) term: Expr<'s>,
}

impl<'s> Locals<'s> {
    pub(super) fn with_variables(&self, variables: &[Variable<'s>]) -> Locals<'s> {
        let mut inner = self.clone();
        for &Variable { name, sort } in variables {
            inner.0.insert(name.symbol, Local { sort, shows_sort: true });
        }
        inner
    }
}

impl<'s> Checker<'_, 's> {
    pub(super) fn term_of_sort(
        &mut self,
        sexp: &Sexp<'s>,
        sort: Sort<'s>,
        locals: &Locals<'s>,
    ) -> Result<Expr<'s>, Problem> {
        let term = self.term(sexp, locals)?;
        self.require(term.sort, sort, sexp.span)?;
        Ok(term)
    }

    /// Unifies the sort that was `found` for the text at `place` with the one that is `needed` there.
    pub(super) fn require(
        &mut self,
        found: Sort<'s>,
        needed: Sort<'s>,
        place: Span,
    ) -> Result<(), Problem> {
        self.solver.unify(found, needed).map_err(|failure| match failure {
            Failure::TooLarge => too_large(place),
            Failure::Mismatch => {
                let words = self.file.text[self.file.bytes(place)].split_whitespace();
                let [found, needed] = [found, needed].map(|sort| brief(self.solver.describe(sort)));
                Problem::wrong_sort(place, Vec::from_iter(words).join(" "), &found, &needed)
            }
        })
    }

    pub(super) fn written_sort(&mut self, sexp: &Sexp<'_>) -> Result<Sort<'s>, Problem> {
        self.sorts.sort(sexp, &self.sort_variables)
    }

    /// Checks a term. A list that is no special form is an application.
    pub(super) fn term(
        &mut self,
        sexp: &Sexp<'s>,
        locals: &Locals<'s>,
    ) -> Result<Expr<'s>, Problem> {
        let place = sexp.span;
        let Some(items) = sexp.as_list() else { return self.application(sexp, &[], place, locals) };
        let (head, operands) = items.split_first().ok_or_else(|| expected(sexp, "a term"))?;
        // SMT-LIB does not reserve TIP's own words, so a file may declare them.
        let is_declared = |word: &str| self.signature.operators.contains_key(&Symbol::new(word));
        let keyword =
            word(head).filter(|&word| !(matches!(word, "lambda" | "@") && is_declared(word)));
        deep(|| match (keyword, operands) {
            (Some("_"), _) => self.application(sexp, &[], place, locals),
            (Some("as"), [inner, sort]) => {
                let sort = self.written_sort(sort)?;
                self.term_of_sort(inner, sort, locals)
            }
            (Some("!"), [inner, attributes @ ..]) => self.annotated(inner, attributes, locals),
            (Some("let"), [bindings, body]) => self.bindings(list(bindings)?, body, place, locals),
            (Some("match"), [subject, cases @ ..]) => self.cases(subject, cases, place, locals),
            (Some("lambda"), [parameters, body]) => self.lambda(parameters, body, place, locals),
            (Some("forall"), [variables, body]) => {
                self.quantified(Quantifier::Forall, variables, body, place, locals)
            }
            (Some("exists"), [variables, body]) => {
                self.quantified(Quantifier::Exists, variables, body, place, locals)
            }
            (Some("@"), [function, arguments @ ..]) => {
                let function = self.term(function, locals)?;
                self.applied(function, arguments, place, locals)
            }
            (Some(word @ ("as" | "let" | "match" | "lambda" | "forall" | "exists")), _) => {
                Err(Problem::syntax(place, format!("this `{word}` is malformed")))
            }
            _ => self.application(head, operands, place, locals),
        })
    }

    /// Of the attributes only `:named` has a meaning, and only on a closed term.
    fn annotated(
        &mut self,
        inner: &Sexp<'s>,
        attributes: &[Sexp<'s>],
        locals: &Locals<'s>,
    ) -> Result<Expr<'s>, Problem> {
        let term = self.term(inner, locals)?;
        if !locals.0.is_empty() || !self.sort_variables.is_empty() {
            return Ok(term);
        }
        for pair in attributes.windows(2).filter(|pair| word(&pair[0]) == Some(":named")) {
            let name = name(&pair[1])?;
            if let Some(first) = self.named.insert(name.symbol, NamedTerm { name, term }) {
                return Err(twice(name, first.name));
            }
        }
        Ok(term)
    }

    /// The bindings are parallel: none of them sees another.
    fn bindings(
        &mut self,
        written: &[Sexp<'s>],
        body: &Sexp<'s>,
        span: Span,
        locals: &Locals<'s>,
    ) -> Result<Expr<'s>, Problem> {
        let mut inner = locals.clone();
        let mut bindings = Vec::new();
        for binding in written {
            let Some([variable, value]) = binding.as_list() else {
                return Err(expected(binding, "a name with its term"));
            };
            let name = name(variable)?;
            let value = self.term(value, locals)?;
            inner.0.insert(name.symbol, Local { sort: value.sort, shows_sort: value.shows_sort });
            bindings.push(Binding { name, value });
        }
        refuse_repeats(bindings.iter().map(|binding| binding.name))?;
        let body = self.term(body, &inner)?;
        let kind = ExprKind::Let(self.arena.alloc_slice_copy(&bindings), self.arena.alloc(body));
        Ok(Expr { kind, span, ..body })
    }

    fn binder(&mut self, variables: &Sexp<'s>) -> Result<&'s [Variable<'s>], Problem> {
        let variables = self.sorts.variables(&sorted(list(variables)?)?, &self.sort_variables)?;
        Ok(self.arena.alloc_slice_copy(&variables))
    }

    fn lambda(
        &mut self,
        written: &Sexp<'s>,
        body: &Sexp<'s>,
        span: Span,
        locals: &Locals<'s>,
    ) -> Result<Expr<'s>, Problem> {
        self.uses.rebinds_variables = true;
        let parameters = self.binder(written)?;
        if parameters.is_empty() {
            return Err(expected(written, "a parameter"));
        }
        let body = self.term(body, &locals.with_variables(parameters))?;
        let curry = |result, parameter: &Variable<'s>| self.sorts.function(parameter.sort, result);
        let sort = parameters.iter().rfold(body.sort, curry);
        let kind = ExprKind::Lambda(parameters, self.arena.alloc(body));
        Ok(Expr { kind, sort, span, shows_sort: false })
    }

    fn quantified(
        &mut self,
        quantifier: Quantifier,
        variables: &Sexp<'s>,
        body: &Sexp<'s>,
        span: Span,
        locals: &Locals<'s>,
    ) -> Result<Expr<'s>, Problem> {
        let variables = self.binder(variables)?;
        self.uses.quantified.extend(variables.iter().map(|variable| variable.sort));
        let body = self.term_of_sort(body, Sort::BOOL, &locals.with_variables(variables))?;
        let kind = ExprKind::Quantified(quantifier, variables, self.arena.alloc(body));
        Ok(Expr { kind, sort: Sort::BOOL, span, shows_sort: true })
    }

    /// Applies a value of a function sort.
    pub(super) fn applied(
        &mut self,
        function: Expr<'s>,
        operands: &[Sexp<'s>],
        span: Span,
        locals: &Locals<'s>,
    ) -> Result<Expr<'s>, Problem> {
        let mut sort = function.sort;
        let mut arguments = Vec::new();
        for operand in operands {
            let parameter = self.solver.unknown();
            let result = self.solver.unknown();
            self.require(sort, self.sorts.function(parameter, result), function.span)?;
            arguments.push(self.term_of_sort(operand, parameter, locals)?);
            sort = result;
        }
        let arguments = self.arena.alloc_slice_copy(&arguments);
        let kind = ExprKind::Apply(self.arena.alloc(function), arguments);
        Ok(Expr { kind, sort, span, shows_sort: function.shows_sort })
    }
}
