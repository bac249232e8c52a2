//! Shows each macro-rule after each pass that changed it.

use std::fmt;

use bumpalo::Bump;

use super::case_in_case::{Flat, Paths};
use super::connectives::Nested;
use super::paths::for_each_list;
use super::splitting::Split;
use crate::base::rule::{Clause, Rule, RuleKind};
use crate::base::source::{Location, Span};
use crate::base::stack::deep;
use crate::translate::read::Inputs;
use crate::translate::syntax::layout::Doc;
use crate::translate::syntax::pretty;
use crate::translate::syntax::print::Printer;
use crate::translate::syntax::tree::{Atom, Expr, MacroRule, MetaTerm};

/// One macro-rule as it was written, or as a pass left it.
///
/// It prints as a comment that names the pass, and then the [`text`](Self::text).
#[derive(Clone, Debug)]
pub struct TraceStep {
    pass: Option<String>,
    location: Location,
    text: String,
    is_bundled: bool,
}

impl TraceStep {
    /// The paper's names for the rules that were applied; `None` for the macro-rule as written.
    pub fn pass(&self) -> Option<&str> {
        self.pass.as_deref()
    }

    /// The left-hand side of the macro-rule in its file.
    pub fn location(&self) -> &Location {
        &self.location
    }

    /// The macro-rule; after splitting, all the macro-rules that it has become.
    pub fn text(&self) -> &str {
        &self.text
    }

    /// Whether the macro-rule is from a file of the bundled library that was included.
    pub fn is_bundled(&self) -> bool {
        self.is_bundled
    }
}

impl fmt::Display for TraceStep {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.pass {
            None => writeln!(f, ";;; {}", self.location)?,
            Some(pass) => writeln!(f, ";; {pass}")?,
        }
        f.write_str(&self.text)
    }
}

/// Where the passes report. Without an audience it does nothing.
pub(crate) struct Tracer<'t>(Option<Audience<'t>>);

struct Audience<'t> {
    listener: &'t mut dyn FnMut(&TraceStep),
    inputs: Inputs,
    width: usize,
    /// The place of the left-hand side of the macro-rule that is being expanded.
    head: Span,
    kind: RuleKind,
    /// The text of that macro-rule as it was last shown.
    shown: String,
}

impl<'t> Tracer<'t> {
    pub(crate) fn silent() -> Tracer<'t> {
        Tracer(None)
    }

    pub(crate) fn new(
        listener: &'t mut dyn FnMut(&TraceStep),
        inputs: &Inputs,
        width: usize,
    ) -> Tracer<'t> {
        Tracer(Some(Audience {
            listener,
            inputs: inputs.clone(),
            width,
            head: Span::NOWHERE,
            kind: RuleKind::Ordinary,
            shown: String::new(),
        }))
    }

    pub(super) fn is_silent(&self) -> bool {
        self.0.is_none()
    }

    /// Shows `macro_rule` as it was written, and after each pass that came ahead of the paper's.
    pub(super) fn start(&mut self, macro_rule: &MacroRule<'_>) {
        let Some(audience) = &mut self.0 else { return };
        audience.head = macro_rule.head.span;
        audience.kind = macro_rule.kind;
        audience.shown.clear();
        let history = std::iter::successors(Some(macro_rule), |later| {
            later.earlier.map(|earlier| &earlier.macro_rule)
        });
        for stage in Vec::from_iter(history).into_iter().rev() {
            let pass = stage.earlier.map(|earlier| earlier.pass);
            let printer = Printer(&Bump::new());
            let sides = [printer.expr(stage.head), printer.meta_term(stage.body)];
            audience.show(pass, printer, [sides]);
        }
    }

    pub(super) fn meta_term(&mut self, pass: &str, head: &Expr<'_>, body: MetaTerm<'_>) {
        let Some(audience) = &mut self.0 else { return };
        let printer = Printer(&Bump::new());
        audience.show(Some(pass), printer, [[printer.expr(head), printer.meta_term(body)]]);
    }

    /// The name of the `pass` takes a walk to find, so it is asked for only if there is an audience.
    pub(super) fn nested(
        &mut self,
        pass: impl FnOnce() -> String,
        head: &Expr<'_>,
        body: Nested<'_>,
    ) {
        let Some(audience) = &mut self.0 else { return };
        let printer = Printer(&Bump::new());
        audience.show(Some(&pass()), printer, [[printer.expr(head), nested(printer, body)]]);
    }

    pub(super) fn flat(&mut self, pass: &str, head: &Expr<'_>, body: Flat<'_>) {
        let Some(audience) = &mut self.0 else { return };
        let Flat::Case(paths) = body else { return };
        let printer = Printer(&Bump::new());
        let sides = [printer.expr(head), printer.case_term(cases(printer, paths))];
        audience.show(Some(pass), printer, [sides]);
    }

    pub(super) fn split(&mut self, pass: &str, split: Split<'_>) {
        let Some(audience) = &mut self.0 else { return };
        if !split.has_case {
            return;
        }
        let printer = Printer(&Bump::new());
        let head = printer.expr(split.head);
        let cases = cases(printer, split.paths).into_iter();
        audience.show(Some(pass), printer, cases.map(|case| [head, printer.case_term([case])]));
    }

    /// Shows the clauses that `split` has become, each still with its `case`.
    pub(super) fn elementary(
        &mut self,
        pass: impl FnOnce() -> String,
        split: Split<'_>,
        results: &[Clause],
    ) {
        let Some(audience) = &mut self.0 else { return };
        if !split.has_case {
            return;
        }
        let rules: Vec<Rule> = results.iter().map(with_digits).collect();
        let printer = Printer(&Bump::new());
        let sides = rules.iter().map(|result| {
            [Doc::Term(&result.lhs), printer.elementary_case(&result.conditions, &result.rhs)]
        });
        audience.show(Some(&pass()), printer, sides);
    }

    pub(super) fn rules(&mut self, pass: &str, clauses: &[Clause]) {
        let Some(audience) = &mut self.0 else { return };
        let rules: Vec<Rule> = clauses.iter().map(with_digits).collect();
        let printer = Printer(&Bump::new());
        let sides = rules.iter().map(|rule| [Doc::Term(&rule.lhs), printer.rule_body(rule)]);
        audience.show(Some(pass), printer, sides);
    }
}

impl Audience<'_> {
    /// Tells the listener, unless the text is the one last shown. `sides` has the left-hand side and
    /// the meta-term of each macro-rule.
    fn show<'d>(
        &mut self,
        pass: Option<&str>,
        printer: Printer<'d>,
        sides: impl IntoIterator<Item = [Doc<'d>; 2]>,
    ) {
        let mut texts = Vec::new();
        for [head, body] in sides {
            texts.push(pretty::text(printer.macro_rule(head, body, self.kind), self.width));
        }
        let text = texts.join("\n");
        if significant(&text).eq(significant(&self.shown)) {
            return;
        }
        let Some(location) = self.inputs.sources.locate(self.head) else { return };
        let is_bundled = self.inputs.is_from_library(self.head);
        let step = TraceStep { pass: pass.map(str::to_owned), location, text, is_bundled };
        (self.listener)(&step);
        self.shown = step.text;
    }
}

/// The characters that do not depend on the layout.
fn significant(text: &str) -> impl Iterator<Item = char> {
    text.chars().filter(|character| !character.is_whitespace())
}

fn atoms<'a>(printer: Printer<'a>, atoms: &[&'a Atom<'a>]) -> Doc<'a> {
    printer.condition_list(atoms.iter().map(|atom| printer.atom(atom)))
}

fn nested<'a>(printer: Printer<'a>, meta_term: Nested<'a>) -> Doc<'a> {
    let groups = match meta_term {
        Nested::Term(term) => return printer.expr(term),
        Nested::Case(groups) => groups,
    };
    let mut cases = Vec::new();
    for group in groups {
        let body = deep(|| nested(printer, group.body));
        for_each_list(group.lists, |list, ()| cases.push([atoms(printer, list), body]));
    }
    printer.case_term(cases)
}

fn cases<'a>(printer: Printer<'a>, paths: Paths<'a>) -> Vec<[Doc<'a>; 2]> {
    let mut cases = Vec::new();
    for_each_list(paths, |list, result| cases.push([atoms(printer, list), printer.expr(result)]));
    cases
}

/// The rule of `clause`, with its numerals as they were written.
fn with_digits(clause: &Clause) -> Rule {
    clause.first_rule().map_terms(|term| term.spelt_up_to(0))
}
