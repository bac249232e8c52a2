//! S-expressions to the syntax tree. This file has the top-level forms and the terms.
//!
//! After an error the parser goes on with the neighbours, so that one run finds every error. A
//! function that gives `None` has reported why, and `?` comes only once all neighbours are parsed.

mod condition;
mod declaration;
mod membership;
mod meta_term;
mod proof;
mod theorem;

use std::borrow::Cow;

use bumpalo::Bump;
use bumpalo::collections::Vec as ArenaVec;

pub(super) use theorem::AS_HYPOTHESIS;

use super::declaration::VariableDeclaration;
use super::keyword;
use super::reader::{Sexp, SexpKind};
use super::tree::{Branching, Expr, Extensions, MacroRule, MetaTerm, Module, Name, Negation};
use crate::base::diagnostic::wording::{brief, nearest};
use crate::base::diagnostic::{Problem, Problems, Proposal};
use crate::base::rule::RuleKind;
use crate::base::source::Span;
use crate::base::stack::deep;
use crate::base::term::Symbol;

const MACRO_RULE_SHAPE: &str = "write `(macro-rule (f x) RESULT)`";

pub(super) struct Parser<'a, 'p> {
    arena: &'a Bump,
    problems: &'p mut Problems,
    /// The current form was printed by a Lisp, so `nil` is also the empty list.
    is_lisp_printed: bool,
    /// The negators that have had their error. One mend serves all the conditions under each.
    blamed: Vec<Span>,
    /// Within a result, this holds the `if`s and `case`s that have been found in it so far.
    hole_fillings: Option<Vec<MetaTerm<'a>>>,
    /// Within the statement of a theorem, this holds all its `if`s and `case`s so far.
    branchings: Option<Vec<Branching<'a>>>,
    /// This and `lifts` become the [`Extensions`] of the current macro-rule.
    negations: Vec<Negation>,
    lifts: bool,
    /// The sorts in the `(def t S)` of the current form.
    tested_sorts: Vec<Name>,
    pub(super) printed_forms: Vec<Span>,
}

/// A list that starts with a name.
#[derive(Clone, Copy)]
struct CompoundForm<'s> {
    head: Name,
    operands: &'s [Sexp<'s>],
    span: Span,
}

impl<'s> Sexp<'s> {
    fn as_form(&self) -> Option<CompoundForm<'s>> {
        let (head, operands) = self.as_list()?.split_first()?;
        Some(CompoundForm { head: head.as_name()?, operands, span: self.span })
    }

    /// Whether it is a list that starts with a list, as a condition list does and no term can.
    fn starts_with_list(&self) -> bool {
        self.as_list().and_then(<[_]>::first).is_some_and(|first| first.as_list().is_some())
    }
}

impl CompoundForm<'_> {
    fn word(&self) -> &'static str {
        self.head.symbol.as_str()
    }
}

impl<'a, 'p> Parser<'a, 'p> {
    pub(super) fn new(arena: &'a Bump, problems: &'p mut Problems) -> Parser<'a, 'p> {
        Parser {
            arena,
            problems,
            is_lisp_printed: false,
            blamed: Vec::new(),
            hole_fillings: None,
            branchings: None,
            negations: Vec::new(),
            lifts: false,
            tested_sorts: Vec::new(),
            printed_forms: Vec::new(),
        }
    }

    /// Adds top-level forms to `module`.
    pub(super) fn forms(&mut self, sexps: &[Sexp<'_>], module: &mut Module<'a>) {
        // A run of stray items is one slip, such as a comment without its `;`.
        let mut follows_stray = false;
        for sexp in sexps {
            let is_stray = match sexp.as_form() {
                Some(form) => !self.try_form(form, module),
                None => true,
            };
            if is_stray && (!follows_stray || misspelt_form(sexp).is_some()) {
                self.problems.push(stray(sexp));
            }
            follows_stray = is_stray;
        }
    }

    /// Adds one form to `module`. Gives `false` if no form starts with its word.
    fn try_form(&mut self, form: CompoundForm<'_>, module: &mut Module<'a>) -> bool {
        let printed = keyword::lisp_printed(form.word());
        self.is_lisp_printed = printed.is_some();
        if self.is_lisp_printed {
            self.printed_forms.push(form.span);
        }
        match printed.unwrap_or(form.word()) {
            "macro-rule" => module.macro_rules.extend(self.macro_rule(form)),
            "constants" => module.constants.extend(self.names(form.operands)),
            "variables" => {
                let names = self.names(form.operands).into_iter();
                module.variables.extend(names.map(|name| VariableDeclaration { name, sort: None }));
            }
            "wildcard" => module.wildcards.extend(self.names(form.operands)),
            "sort-variables" => module.sort_variables.extend(self.names(form.operands)),
            "sort" => module.sorts.extend(self.sort(form)),
            "function" => module.functions.extend(self.function(form)),
            "include" => module.includes.extend(self.include(form)),
            "eval" => module.evals.extend(self.eval(form)),
            "theorem" => module.theorems.extend(self.theorem(form)),
            "subsort" => module.subsorts.extend(self.subsorts(form).into_iter().flatten()),
            "membership" => {
                if let Some((membership, macro_rule)) = self.membership(form) {
                    module.memberships.push(membership);
                    module.macro_rules.push(macro_rule);
                }
            }
            _ => return false,
        }
        module.tested_sorts.append(&mut self.tested_sorts);
        true
    }

    /// Parses `(macro-rule HEAD RESULT [ATTRIBUTE] [:decreases (TERM ...)])`. With a measure, the
    /// result may be left out.
    fn macro_rule(&mut self, form: CompoundForm<'_>) -> Option<MacroRule<'a>> {
        let errors_before = self.problems.error_count();
        let (operands, measure) = self.without_measure(form.operands);
        if let [head] = &operands[..]
            && !measure.is_empty()
        {
            let head = self.boxed_term(head)?;
            let body = MetaTerm::Case { cases: &[], otherwise: None };
            return Some(MacroRule { measure, ..MacroRule::new(head, body, RuleKind::Ordinary) });
        }
        let [head, body, surplus @ ..] = &operands[..] else {
            let message = "a macro-rule needs a left-hand side and a result";
            return self.reject(Problem::syntax(form.span, message).help(MACRO_RULE_SHAPE));
        };
        if let Some(extra) = surplus.first()
            && extra.as_attribute().is_none()
            && !extra.is_word("owise")
        {
            return self.reject(second_result(body, extra));
        }
        let head = self.boxed_term(head);
        let body = self.meta_term(body);
        let kind = self.rule_kind(surplus).unwrap_or(RuleKind::Ordinary);
        let is_broken = self.problems.error_count() > errors_before;
        let extensions = self.extensions();
        Some(MacroRule { is_broken, extensions, measure, ..MacroRule::new(head?, body, kind) })
    }

    /// Takes the extensions that have come up since the last macro-rule.
    fn extensions(&mut self) -> Extensions<'a> {
        Extensions {
            negations: self.arena.alloc_slice_fill_iter(self.negations.drain(..)),
            lifts: std::mem::take(&mut self.lifts),
        }
    }

    /// The other operands of a macro-rule, and the terms after its `:decreases`.
    fn without_measure<'s>(
        &mut self,
        operands: &'s [Sexp<'s>],
    ) -> (Cow<'s, [Sexp<'s>]>, &'a [Expr<'a>]) {
        // As a result with nothing after it, the word is a name like any other.
        let is_attribute = |&at: &usize| {
            operands[at].is_word(":decreases")
                && (at > 1 || operands.get(2).is_some_and(|next| next.as_list().is_some()))
        };
        let Some(at) = (1..operands.len()).find(is_attribute) else {
            return (operands.into(), &[]);
        };
        let measure = self.measure(&operands[at], operands.get(at + 1));
        let after = operands.get(at + 2..).unwrap_or_default();
        let others = [&operands[..at], after].concat();
        (others.into(), measure)
    }

    /// Parses the `list` of terms that follows the `word` `:decreases`.
    fn measure(&mut self, word: &Sexp<'_>, list: Option<&Sexp<'_>>) -> &'a [Expr<'a>] {
        let written = list.and_then(Sexp::as_list).unwrap_or_default();
        if written.is_empty() {
            let problem = Problem::syntax(word.span, "`:decreases` needs a list of terms");
            self.problems.push(
                problem.help("write it like `:decreases ((length l))` or `:decreases (x y)`"),
            );
        }
        let terms = Vec::from_iter(written.iter().filter_map(|term| self.term(term)));
        self.arena.alloc_slice_fill_iter(terms)
    }

    fn names(&mut self, sexps: &[Sexp<'_>]) -> Vec<Name> {
        sexps.iter().filter_map(|sexp| self.name(sexp)).collect()
    }

    /// A name that the user may give to something.
    fn name(&mut self, sexp: &Sexp<'_>) -> Option<Name> {
        match sexp.as_name() {
            Some(name) if keyword::RESERVED.contains(&name.symbol.as_str()) => {
                let message = format!("`{}` is a keyword and cannot be a name", name.symbol);
                self.reject(Problem::syntax(name.span, message))
            }
            Some(name) => Some(name),
            None if self.is_printed_nil(sexp) => {
                Some(Name { symbol: Symbol::new("nil"), span: sexp.span })
            }
            None => self.reject(Problem::syntax(sexp.span, "expected a name")),
        }
    }

    /// A pretty printer writes `NIL` as `()` where Lisp's own `case` or `let` would have a list.
    fn is_printed_nil(&self, sexp: &Sexp<'_>) -> bool {
        self.is_lisp_printed && sexp.as_list().is_some_and(<[_]>::is_empty)
    }

    pub(super) fn term(&mut self, sexp: &Sexp<'_>) -> Option<Expr<'a>> {
        match sexp.as_form() {
            Some(form) => deep(|| self.application(form)),
            None if sexp.as_name().is_some() || self.is_printed_nil(sexp) => {
                self.name(sexp).map(Expr::bare)
            }
            None => self.reject(not_a_term(sexp)),
        }
    }

    fn boxed_term(&mut self, sexp: &Sexp<'_>) -> Option<&'a Expr<'a>> {
        let term = self.term(sexp)?;
        Some(self.arena.alloc(term))
    }

    fn application(&mut self, form: CompoundForm<'_>) -> Option<Expr<'a>> {
        let is_branching = matches!(form.word(), "if" | "case");
        if is_branching && self.hole_fillings.is_some() {
            return Some(self.hole(form));
        }
        if is_branching && self.branchings.is_some() {
            return Some(self.hole_in_theorem(form));
        }
        if let Some(problem) = not_an_application(form) {
            return self.reject(problem);
        }
        let mut arguments = ArenaVec::with_capacity_in(form.operands.len(), self.arena);
        for operand in form.operands {
            arguments.extend(self.term(operand));
        }
        if arguments.len() < form.operands.len() {
            return None;
        }
        Some(Expr::new(form.head, arguments.into_bump_slice(), form.span))
    }

    fn reject<T>(&mut self, problem: Problem) -> Option<T> {
        self.problems.push(problem);
        None
    }
}

/// The error for a macro-rule in which `extra` follows what should be the result.
fn second_result(result: &Sexp<'_>, extra: &Sexp<'_>) -> Problem {
    if result.as_attribute().is_some() {
        return Problem::syntax(result.span, "an attribute goes after the result");
    }
    if result.is_word("=") {
        return Problem::syntax(result.span, "a macro-rule has no `=`").help(MACRO_RULE_SHAPE);
    }
    Problem::syntax(extra.span, "a macro-rule has only one result")
        .also(result.span, "this is the result")
        .help(format!("{MACRO_RULE_SHAPE}; several cases go in one `(case ...)`"))
}

fn misspelt_form(sexp: &Sexp<'_>) -> Option<&'static str> {
    nearest(sexp.as_form()?.word(), keyword::FORMS)
}

/// The error for something at the top level that is no form.
fn stray(sexp: &Sexp<'_>) -> Problem {
    let expected = "expected a macro-rule or a declaration";
    let Some(CompoundForm { head, .. }) = sexp.as_form() else {
        return Problem::syntax(sexp.span, expected)
            .help("a definition is `(macro-rule (f x) RESULT)`, and a comment starts with `;`");
    };
    Problem::syntax(head.span, format!("{expected}, found `{}`", brief(head.symbol)))
        .suggest(misspelt_form(sexp))
        .help(format!("a form starts with one of: {}", keyword::FORMS.join(", ")))
}

fn not_a_term(sexp: &Sexp<'_>) -> Problem {
    match sexp.kind {
        SexpKind::String(text) => Problem::syntax(sexp.span, "a string is not a term")
            .help(format!("a name is quoted with bars: `|{}|`", brief(text.as_str()))),
        SexpKind::List([]) => Problem::syntax(sexp.span, "`()` is not a term")
            .help("the empty list is usually the constant `nil`"),
        _ => Problem::syntax(sexp.span, "expected a term, found a list that starts with no name")
            .help("a term is `name` or `(function argument ...)`; are there parentheses to spare?"),
    }
}

fn no_arguments(head: Name, list: Span) -> Problem {
    let name = brief(head.symbol);
    Problem::syntax(list, format!("`({name})` has no arguments"))
        .help(format!("write a constant without parentheses: `{name}`"))
        .mend(Proposal::Replace(list, head.symbol.to_string()))
}

/// The error, if a list in the place of a term is really something else.
fn not_an_application(form: CompoundForm<'_>) -> Option<Problem> {
    let CompoundForm { head, operands, span } = form;
    let word = form.word();
    if word == "if" || word == "case" {
        let problem = Problem::syntax(span, format!("`{word}` can stand only in a result"));
        let help = "it belongs in the result of a macro-rule, or in the statement of a theorem; \
                    move it outwards, or into a function of its own";
        return Some(problem.help(help));
    }
    if word == "else" {
        let problem = Problem::syntax(head.span, "`else` is a keyword and cannot be a name");
        return Some(
            problem.help("the last case of a `case` is `else RESULT`, with no parentheses"),
        );
    }
    if operands.is_empty() {
        return Some(no_arguments(head, span));
    }
    if word == "let" && operands[0].starts_with_list() {
        let problem = Problem::syntax(head.span, "`let` is a condition, not a result");
        return Some(problem.help("write `(case ((let TERM VARIABLE)) RESULT)`"));
    }
    if operands[0].starts_with_list() {
        // A condition list follows, so this is meant as a `case` or an `if`.
        let meant = match word {
            "fi" => "if",
            "cond" => "case",
            _ => nearest(word, ["if", "case"])?,
        };
        let message = format!("`{word}` is not a keyword, but a condition list follows it");
        return Some(Problem::syntax(head.span, message).suggest(Some(meant)));
    }
    None
}
