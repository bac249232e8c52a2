//! `match` and its patterns.

use rustc_hash::FxHashSet;

use super::Checker;
use super::calls::check_arity;
use super::terms::Locals;
use crate::base::diagnostic::Problem;
use crate::base::source::Span;
use crate::translate::read::tip::commands::refuse_repeats;
use crate::translate::read::tip::typed::{
    Case, Expr, ExprKind, Literal, Operator, Pattern, Role, Sort, SortHead, Variable,
};
use crate::translate::read::tip::words::{expected, form, list, name, names, unsupported};
use crate::translate::syntax::Sexp;
use crate::translate::syntax::tree::Name;

impl<'s> Checker<'_, 's> {
    pub(super) fn cases(
        &mut self,
        subject: &Sexp<'s>,
        written: &[Sexp<'s>],
        span: Span,
        locals: &Locals<'s>,
    ) -> Result<Expr<'s>, Problem> {
        let subject = self.term(subject, locals)?;
        let sort = self.solver.unknown();
        let mut cases = Vec::new();
        for [pattern, body] in split_cases(written)? {
            let place = pattern.span;
            let (pattern, variables) = self.pattern(pattern, subject.sort)?;
            let body = self.term_of_sort(body, sort, &locals.with_variables(&variables))?;
            cases.push(Case { pattern, place, body });
        }
        if cases.is_empty() {
            return Err(Problem::syntax(span, "this `match` has no case"));
        }
        self.uses.rebinds_variables = true;
        self.uses.has_partial_match |= !self.is_exhaustive(&cases);
        let kind = ExprKind::Match(self.arena.alloc(subject), self.arena.alloc_slice_copy(&cases));
        Ok(Expr { kind, sort, span, shows_sort: false })
    }

    /// Gives the pattern, and the variables that it binds.
    fn pattern(
        &mut self,
        sexp: &Sexp<'s>,
        subject: Sort<'s>,
    ) -> Result<(Pattern<'s>, Vec<Variable<'s>>), Problem> {
        if let Some(items) = sexp.as_list() {
            let (head, fields) = items.split_first().ok_or_else(|| expected(sexp, "a pattern"))?;
            let constructor = self.constructor(name(head)?)?;
            return self.constructor_pattern(constructor, &names(fields)?, subject, sexp.span);
        }
        let name = name(sexp)?;
        if let Ok(constructor) = self.constructor(name)
            && self.may_build(constructor, subject)
        {
            return self.constructor_pattern(constructor, &[], subject, sexp.span);
        }
        if let Some(literal) = Literal::read(name.symbol) {
            let found = self.literal(literal, sexp.span).sort;
            self.require(found, subject, sexp.span)?;
            return Ok((Pattern::Literal(literal), Vec::new()));
        }
        if is_other_number(name) {
            return Err(unsupported(sexp.span, "this number"));
        }
        Ok((Pattern::Variable(name), vec![Variable { name, sort: subject }]))
    }

    /// In SMT-LIB, a bare name that is no constructor of the subject's own sort is a variable.
    fn may_build(&self, constructor: &Operator<'s>, subject: Sort<'s>) -> bool {
        match self.solver.outermost(subject) {
            Sort::Applied(SortHead::Declared(datatype), _) => {
                constructor.role == Role::Constructor { datatype }
            }
            Sort::Unknown(_) => true,
            Sort::Applied(..) | Sort::Variable(_) => false,
        }
    }

    fn constructor_pattern(
        &mut self,
        constructor: &Operator<'s>,
        fields: &[Name],
        subject: Sort<'s>,
        place: Span,
    ) -> Result<(Pattern<'s>, Vec<Variable<'s>>), Problem> {
        check_arity(constructor, fields.len(), place)?;
        let is_literal = |field: &&Name| {
            !field.symbol.is_instance() && Literal::read(field.symbol).is_some()
                || is_other_number(**field)
        };
        if let Some(field) = fields.iter().find(is_literal) {
            return Err(unsupported(field.span, "a literal within a pattern"));
        }
        refuse_repeats(fields.iter().copied().filter(|field| field.symbol.as_str() != "_"))?;
        let sorts = self.unknown_instance(constructor);
        let at_instance = |sort| self.solver.instantiate(sort, &constructor.sort_variables, sorts);
        let variables = fields.iter().zip(&constructor.parameters);
        let variables = variables
            .map(|(&name, field)| Variable { name, sort: at_instance(field.sort) })
            .collect();
        self.require(at_instance(constructor.result), subject, place)?;
        let fields = self.arena.alloc_slice_copy(fields);
        Ok((Pattern::Constructor(constructor.name.symbol, fields), variables))
    }

    fn is_exhaustive(&self, cases: &[Case<'s>]) -> bool {
        let mut constructors = FxHashSet::default();
        let mut truths = FxHashSet::default();
        cases.iter().any(|case| match case.pattern {
            Pattern::Variable(_) => true,
            Pattern::Constructor(constructor, _) => {
                constructors.insert(constructor);
                constructors.len() == self.signature.siblings(constructor).len()
            }
            Pattern::Literal(Literal::Truth(truth)) => {
                truths.insert(truth);
                truths.len() == 2
            }
            Pattern::Literal(_) => false,
        })
    }
}

/// Whether `name` is like `1.5` or `#b01`, which must not be taken for a variable.
fn is_other_number(name: Name) -> bool {
    let text = name.symbol.as_str();
    let is_decimal = text.split_once('.').is_some_and(|(whole, _)| whole.parse::<i128>().is_ok());
    is_decimal || text.starts_with("#b") || text.starts_with("#x")
}

/// Gives each pattern with its term. Early TIP wrote `(case PATTERN TERM)` for each, with no list around them.
fn split_cases<'s>(written: &[Sexp<'s>]) -> Result<Vec<[&'s Sexp<'s>; 2]>, Problem> {
    let early = written.iter().map(|case| match form(case) {
        Some(("case", [pattern, body])) => Some([pattern, body]),
        _ => None,
    });
    if let Some(cases) = early.collect() {
        return Ok(cases);
    }
    let [cases] = written else { return Err(expected(&written[1], "one list of cases")) };
    let split = |case: &'s Sexp<'s>| match case.as_list() {
        Some([pattern, body]) => Ok([pattern, body]),
        _ => Err(expected(case, "a pattern with its term")),
    };
    list(cases)?.iter().map(split).collect()
}
