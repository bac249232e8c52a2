//! The syntax tree and rules as S-expressions, laid out as the paper lays out its examples.

use bumpalo::Bump;

use super::layout::{Doc, Style};
use super::tree::{Atom, Case, Condition, Expr, MetaTerm};
use crate::base::rule::{self, RuleKind};
use crate::base::stack::deep;
use crate::base::term::Term;

/// Builds [`Doc`]s in an arena.
#[derive(Clone, Copy)]
pub(crate) struct Printer<'a>(pub(crate) &'a Bump);

impl<'a> Printer<'a> {
    pub(crate) fn macro_rule(self, head: Doc<'a>, body: Doc<'a>, kind: RuleKind) -> Doc<'a> {
        let parts = [head, body].into_iter().chain(kind.attribute().map(Doc::Word));
        Doc::form(self.0, Style::Definition, "macro-rule", parts)
    }

    pub(crate) fn meta_term(self, meta_term: MetaTerm<'a>) -> Doc<'a> {
        let case = |case: &'a Case<'a>| {
            let conditions = case.conditions.iter().map(|&condition| self.condition(condition));
            [self.condition_list(conditions), self.meta_term(case.body)]
        };
        deep(|| match meta_term {
            MetaTerm::Term(term) => self.expr(term),
            MetaTerm::Around { term, mut inner } => self.around(term, &mut inner),
            MetaTerm::If { then, otherwise } => {
                let parts = case(then).into_iter().chain([self.meta_term(*otherwise)]);
                Doc::form(self.0, Style::If, "if", parts)
            }
            MetaTerm::Case { cases, otherwise } => {
                let otherwise = otherwise.map(|&body| [Doc::Word("else"), self.meta_term(body)]);
                self.case_term(cases.iter().map(case).chain(otherwise))
            }
        })
    }

    /// Prints `term`, with the next of `inner` in each of its holes.
    fn around(self, term: &Expr<'a>, inner: &mut &'a [MetaTerm<'a>]) -> Doc<'a> {
        if term.is_hole()
            && let Some(&filling) = inner.split_off_first()
        {
            return self.meta_term(filling);
        }
        if term.is_bare() {
            return self.expr(term);
        }
        let arguments = term.arguments.iter().map(|argument| self.around(argument, inner));
        deep(|| self.call(term.symbol().written(), arguments))
    }

    /// A `case`, from pairs of a condition list and a result.
    pub(crate) fn case_term(self, cases: impl IntoIterator<Item = [Doc<'a>; 2]>) -> Doc<'a> {
        Doc::form(self.0, Style::Case, "case", cases.into_iter().flatten())
    }

    /// A list of several conditions always has each on its own line.
    pub(crate) fn condition_list(self, conditions: impl Iterator<Item = Doc<'a>>) -> Doc<'a> {
        match Doc::list(self.0, Style::Column, conditions) {
            Doc::List(_, several @ [_, _, ..]) => Doc::List(Style::Lines, several),
            at_most_one => at_most_one,
        }
    }

    fn condition(self, condition: Condition<'a>) -> Doc<'a> {
        let (keyword, operands) = match condition {
            Condition::Atom(atom) => return self.atom(atom),
            Condition::Not(operand, _) => ("not", std::slice::from_ref(operand)),
            Condition::Junction(connective, operands, _) => (connective.keyword(), operands),
        };
        deep(|| self.call(keyword, operands.iter().map(|&operand| self.condition(operand))))
    }

    pub(crate) fn atom(self, atom: &Atom<'a>) -> Doc<'a> {
        let mut operands = atom.operands().map(|operand| self.expr(operand));
        match atom.keyword() {
            Some(keyword) => self.call(keyword, operands),
            None => operands.next().expect("a predicate has a term"),
        }
    }

    pub(crate) fn expr(self, expr: &Expr<'a>) -> Doc<'a> {
        let name = expr.symbol().written();
        if expr.is_bare() {
            return Doc::Word(name);
        }
        deep(|| self.call(name, expr.arguments.iter().map(|argument| self.expr(argument))))
    }

    pub(crate) fn basic_atom(self, condition: &'a rule::Condition) -> Doc<'a> {
        self.call(condition.relation().keyword(), condition.terms().iter().map(Doc::Term))
    }

    /// `(case (CONDITION ...) RESULT)`, on one line if it fits.
    pub(crate) fn elementary_case(
        self,
        conditions: &'a [rule::Condition],
        result: &'a Term,
    ) -> Doc<'a> {
        let conditions = conditions.iter().map(|condition| self.basic_atom(condition));
        self.call("case", [Doc::list(self.0, Style::Column, conditions), Doc::Term(result)])
    }

    /// The paper's elementary macro-rule.
    pub(crate) fn rule(self, rule: &'a rule::Rule) -> Doc<'a> {
        self.macro_rule(Doc::Term(rule.lhs()), self.rule_body(rule), rule.kind)
    }

    pub(crate) fn rule_body(self, rule: &'a rule::Rule) -> Doc<'a> {
        match rule.conditions() {
            [] => Doc::Term(rule.rhs()),
            conditions => self.elementary_case(conditions, rule.rhs()),
        }
    }

    pub(crate) fn call(
        self,
        head: &'a str,
        operands: impl IntoIterator<Item = Doc<'a>>,
    ) -> Doc<'a> {
        Doc::form(self.0, Style::Call, head, operands)
    }
}
