//! Meta-terms: `if` and `case`.

use bumpalo::collections::Vec as ArenaVec;

use super::condition::Negator;
use super::{CompoundForm, Parser};
use crate::base::diagnostic::Problem;
use crate::base::diagnostic::wording::{brief, counted, nearest};
use crate::base::stack::deep;
use crate::base::term::Symbol;
use crate::translate::syntax::reader::Sexp;
use crate::translate::syntax::tree::{Branching, Case, Expr, MetaTerm, Name};

/// Stands in for a meta-term with an error.
const NO_CASES: MetaTerm<'static> = MetaTerm::Case { cases: &[], otherwise: None };

/// What the branches of a `case` lead to, for its errors.
#[derive(Clone, Copy)]
pub(super) struct Bodies {
    pub(super) noun: &'static str,
    /// The help that shows such a `case`.
    pub(super) shape: &'static str,
}

const RESULTS: Bodies = Bodies {
    noun: "result",
    shape: "a `case` alternates condition lists and results: \
            `(case ((@ x 0)) RESULT ((@ x (s u))) RESULT)`",
};

impl<'a> Parser<'a, '_> {
    pub(super) fn meta_term(&mut self, sexp: &Sexp<'_>) -> MetaTerm<'a> {
        let parsed = match sexp.as_form() {
            Some(form) if matches!(form.word(), "if" | "case") => self.branching(form),
            _ => self.result(sexp),
        };
        parsed.unwrap_or(NO_CASES)
    }

    fn branching(&mut self, form: CompoundForm<'_>) -> Option<MetaTerm<'a>> {
        deep(|| if form.word() == "if" { self.if_term(form) } else { self.case_term(form) })
    }

    /// Parses a term that may have an `if` or a `case` among its arguments.
    fn result(&mut self, sexp: &Sexp<'_>) -> Option<MetaTerm<'a>> {
        if self.branchings.is_some() {
            return self.boxed_term(sexp).map(MetaTerm::Term);
        }
        self.hole_fillings = Some(Vec::new());
        let term = self.boxed_term(sexp);
        let inner = self.hole_fillings.take().expect("each hole puts the list back");
        if inner.is_empty() {
            return term.map(MetaTerm::Term);
        }
        self.lifts = true;
        Some(MetaTerm::Around { term: term?, inner: self.arena.alloc_slice_copy(&inner) })
    }

    /// Parses an `if` or a `case` within a result, and gives the variable that takes its place.
    pub(super) fn hole(&mut self, form: CompoundForm<'_>) -> Expr<'a> {
        // The list is set aside, since the results within `form` have holes of their own.
        let mut inner = self.hole_fillings.take().expect("a hole is within a result");
        let name = Name { symbol: Symbol::internal(inner.len()), span: form.span };
        inner.push(self.branching(form).unwrap_or(NO_CASES));
        self.hole_fillings = Some(inner);
        Expr::bare(name)
    }

    /// Like [`hole`](Self::hole), for any term in the statement of a theorem.
    pub(super) fn hole_in_theorem(&mut self, form: CompoundForm<'_>) -> Expr<'a> {
        let filling = self.branching(form).unwrap_or(NO_CASES);
        let branchings = self.branchings.as_mut().expect("the hole is within a theorem");
        let hole = Expr::bare(Name { symbol: Symbol::internal(branchings.len()), span: form.span });
        branchings.push(Branching { hole: self.arena.alloc(hole.clone()), filling });
        hole
    }

    fn if_term(&mut self, form: CompoundForm<'_>) -> Option<MetaTerm<'a>> {
        let [conditions, then, otherwise] = form.operands else {
            let message = format!(
                "`if` takes a condition list and two results, but has {}",
                counted(form.operands.len(), "part"),
            );
            let help = if form.operands.len() == 2 {
                "add the other result, or write `(case (CONDITION ...) RESULT)`"
            } else {
                "write `(if (CONDITION ...) RESULT OTHER-RESULT)`"
            };
            return self.reject(Problem::syntax(form.span, message).help(help));
        };
        let then = self.case(conditions, then, Some(Negator(form.head)));
        let otherwise = self.meta_term(otherwise);
        Some(MetaTerm::If { then: self.arena.alloc(then), otherwise: self.arena.alloc(otherwise) })
    }

    fn case_term(&mut self, form: CompoundForm<'_>) -> Option<MetaTerm<'a>> {
        if let Some(problem) = self.malformed_cases(form, RESULTS) {
            return self.reject(problem);
        }
        let (pairs, _) = form.operands.as_chunks::<2>();
        let (pairs, otherwise) = match pairs {
            [pairs @ .., [word, result]] if word.is_word("else") => (pairs, Some((word, result))),
            _ => (pairs, None),
        };
        let negator = otherwise.and_then(|(word, _)| word.as_name()).map(Negator);
        let mut cases = ArenaVec::with_capacity_in(pairs.len(), self.arena);
        cases.extend(pairs.iter().map(|[conditions, body]| self.case(conditions, body, negator)));
        let otherwise = otherwise.map(|(_, result)| &*self.arena.alloc(self.meta_term(result)));
        Some(MetaTerm::Case { cases: cases.into_bump_slice(), otherwise })
    }

    fn case(
        &mut self,
        conditions: &Sexp<'_>,
        body: &Sexp<'_>,
        negator: Option<Negator>,
    ) -> Case<'a> {
        Case { conditions: self.condition_list(conditions, negator), body: self.meta_term(body) }
    }

    /// The first place at which condition lists and results do not alternate. Past it, every
    /// item would be read as the wrong one of the two.
    pub(super) fn malformed_cases(
        &self,
        form: CompoundForm<'_>,
        Bodies { noun, shape }: Bodies,
    ) -> Option<Problem> {
        if form.operands.is_empty() {
            return Some(Problem::syntax(form.span, "this `case` has no cases").help(shape));
        }
        let is_odd = form.operands.len() % 2 == 1;
        if let Some(clause) = form.operands.iter().step_by(2).find(|item| is_clause(item))
            && (is_odd || form.operands.iter().skip(1).step_by(2).any(Sexp::starts_with_list))
        {
            let message =
                format!("a condition list and its {noun} have no parentheses around the two");
            return Some(Problem::syntax(clause.span, message).help(shape));
        }
        for (index, pair) in form.operands.chunks(2).enumerate() {
            let opening = &pair[0];
            let is_else = opening.is_word("else");
            if let Some(name) = opening.as_name()
                && !is_else
                && !self.is_empty_list(opening)
            {
                let word = name.symbol.as_str();
                let meant = match word {
                    "t" | "otherwise" | "default" => Some("else"),
                    _ => nearest(word, ["else"]),
                };
                let message = format!("expected a condition list, found `{}`", brief(name.symbol));
                return Some(Problem::syntax(opening.span, message).suggest(meant).help(shape));
            }
            let lacks_result = pair.get(1).is_none_or(|result| {
                result.is_word("else") || (is_odd && result.starts_with_list())
            });
            if lacks_result {
                let what = if is_else { "`else`" } else { "this condition list" };
                let problem = Problem::syntax(opening.span, format!("{what} has no {noun}"));
                return Some(problem.help(shape));
            }
            if is_else && let Some(next) = form.operands.get(2 * index + 2) {
                let problem = Problem::syntax(opening.span, "`else` must be the last case")
                    .also(next.span, "this follows it")
                    .help(format!("move `else` and its {noun} to the end of the `case`"));
                return Some(problem);
            }
        }
        None
    }
}

/// Whether `sexp` looks like a clause of Lisp's `cond`, such as `((= x 0) 1)`.
fn is_clause(sexp: &Sexp<'_>) -> bool {
    let Some([test, result]) = sexp.as_list() else { return false };
    test.starts_with_list() || (test.as_list().is_some() && result.as_name().is_some())
}
