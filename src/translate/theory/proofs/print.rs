//! A proof as an S-expression, which reads back to the same advice.

use bumpalo::Bump;

use crate::base::stack::deep;
use crate::base::term::{Symbol, Term};
use crate::translate::syntax::layout::{DEFAULT_WIDTH, Doc, Style};
use crate::translate::syntax::pretty;
use crate::translate::syntax::print::Printer;
use crate::translate::theory::advice::{Advice, BranchGuard, Split, Step, StepKind};

impl Advice {
    /// Its text. A number keeps its outermost constructor, which tells the sort of the digits below.
    pub(crate) fn text(&self) -> String {
        let digits = |term: &Term| {
            let numeral = term.as_numeral()?;
            let below = Term::constant(Symbol::new(&(&numeral.value - 1u8).to_string()));
            Some(Term::apply(term.head(), [below]))
        };
        let mut shown = self.clone();
        shown.rewrite_terms(&mut |term| term.replaced(&mut |subterm| digits(subterm)));
        pretty::text(shown.doc(Printer(&Bump::new())), DEFAULT_WIDTH)
    }

    pub(crate) fn doc<'a>(&'a self, printer: Printer<'a>) -> Doc<'a> {
        deep(|| {
            let split = self.split.as_ref().map(|split| split.doc(printer));
            // A name that is both a function and a theorem has two steps, and is written once.
            let steps = self.steps.chunk_by(|first, second| first.hides_the_name_of(second));
            match split {
                Some(split) if self.steps.is_empty() => split,
                _ => printer.call("by", steps.map(|same| same[0].kind.doc(printer)).chain(split)),
            }
        })
    }

    /// The proof, unless it is the `(by)` that goes without saying.
    fn doc_if_needed<'a>(&'a self, printer: Printer<'a>) -> Option<Doc<'a>> {
        (!self.steps.is_empty() || self.split.is_some()).then(|| self.doc(printer))
    }
}

impl Step {
    fn hides_the_name_of(&self, next: &Step) -> bool {
        matches!((&self.kind, &next.kind), (StepKind::HideFunction(one), StepKind::HideTheorem(other)) if one == other)
    }
}

impl StepKind {
    fn doc<'a>(&'a self, printer: Printer<'a>) -> Doc<'a> {
        match self {
            StepKind::Instance { theorem, values, .. } if values.is_empty() => Doc::Name(*theorem),
            StepKind::Instance { theorem, values, .. } => {
                let value = |(variable, term): &'a (Symbol, Term)| {
                    Doc::list(printer.0, Style::Call, [Doc::Name(*variable), Doc::Term(term)])
                };
                let items = [Doc::Name(*theorem)].into_iter().chain(values.iter().map(value));
                Doc::list(printer.0, Style::Call, items)
            }
            StepKind::Have { claim, proof } => {
                let items = [claim.doc(printer)].into_iter().chain(proof.doc_if_needed(printer));
                Doc::form(printer.0, Style::Definition, ":have", items)
            }
            StepKind::InductOn(term) | StepKind::InductAlong(term) => {
                printer.call(":induct", [Doc::Term(term)])
            }
            StepKind::HideFunction(name) | StepKind::HideTheorem(name) => {
                printer.call(":hide", [Doc::Name(*name)])
            }
        }
    }
}

impl Split {
    fn doc<'a>(&'a self, printer: Printer<'a>) -> Doc<'a> {
        let branches = self.branches.iter().map(|branch| {
            let guards = branch.guards.iter().map(|guard| guard.doc(printer));
            [printer.condition_list(guards), branch.proof.doc(printer)]
        });
        let otherwise = match &self.branches[..] {
            [] => Some(self.otherwise.doc(printer)),
            _ => self.otherwise.doc_if_needed(printer),
        };
        printer.case_term(branches.chain(otherwise.map(|proof| [Doc::Word("else"), proof])))
    }
}

impl BranchGuard {
    fn doc<'a>(&'a self, printer: Printer<'a>) -> Doc<'a> {
        let all = |guards: &'a Vec<BranchGuard>| match &guards[..] {
            [only] => only.doc(printer),
            _ => printer.call("and", guards.iter().map(|guard| guard.doc(printer))),
        };
        deep(|| match self {
            BranchGuard::Holds(formula) => formula.doc(printer),
            BranchGuard::Match { subject, pattern } => {
                let keyword = if pattern.is_variable() { "let" } else { "@" };
                printer.call(keyword, [Doc::Term(subject), Doc::Term(pattern)])
            }
            BranchGuard::Any(alternatives) => printer.call("or", alternatives.iter().map(all)),
            BranchGuard::Not(guards) => printer.call("not", [all(guards)]),
        })
    }
}
