//! A macro-rule under construction, and how it is printed.

use crate::base::ordered::OrderedSet;
use crate::base::rule::{Condition, RuleKind, Test};
use crate::base::stack::deep;
use crate::base::term::{Symbol, Term};
use crate::translate::syntax::keyword;
use crate::translate::syntax::layout::{Doc, Style};
use crate::translate::syntax::print::Printer;

/// Past this many `case`s within each other, the rest stays flat, so that the file can be read
/// back and the tree dropped by recursion.
pub(super) const DEEPEST: usize = 200;

pub(super) struct Definition {
    pub(super) head: Term,
    pub(super) body: Tree,
    pub(super) variables: OrderedSet<Symbol>,
}

/// A meta-term.
#[derive(PartialEq)]
pub(super) enum Tree {
    Result(Term),
    Case { branches: Vec<Branch>, otherwise: Option<Box<Tree>> },
}

/// One case: a condition list, and what it leads to.
#[derive(PartialEq)]
pub(super) struct Branch {
    pub(super) atoms: Vec<Atom>,
    pub(super) body: Tree,
}

#[derive(PartialEq)]
pub(super) enum Atom {
    Match {
        variable: Symbol,
        pattern: Term,
    },
    Let {
        term: Term,
        variable: Symbol,
    },
    /// One condition, or the `or` of several.
    AnyOf(Vec<Condition>),
}

impl Branch {
    /// A `case` of one case within a case is one longer list.
    pub(super) fn new(mut atoms: Vec<Atom>, body: Tree) -> Branch {
        match body {
            Tree::Case { mut branches, otherwise: None } if branches.len() == 1 => {
                let inner = branches.remove(0);
                atoms.extend(inner.atoms);
                Branch { atoms, body: inner.body }
            }
            _ => Branch { atoms, body },
        }
    }
}

impl Tree {
    /// The `case` of `branches`; or just the body, if there is one branch with no condition.
    pub(super) fn of(mut branches: Vec<Branch>) -> Tree {
        match &branches[..] {
            [only] if only.atoms.is_empty() => branches.remove(0).body,
            _ => Tree::Case { branches, otherwise: None },
        }
    }

    /// The tree as cases to stand beside others.
    pub(super) fn into_branches(self) -> Vec<Branch> {
        match self {
            Tree::Case { branches, otherwise: None } => branches,
            body => vec![Branch { atoms: Vec::new(), body }],
        }
    }

    /// Rewrites the results and the sides of the conditions.
    pub(super) fn map_terms(&mut self, map: &mut impl FnMut(&Term) -> Term) {
        let (branches, otherwise) = match self {
            Tree::Result(term) => {
                *term = map(term);
                return;
            }
            Tree::Case { branches, otherwise } => (branches, otherwise),
        };
        for branch in branches {
            for atom in &mut branch.atoms {
                let Atom::AnyOf(conditions) = atom else { continue };
                for condition in conditions {
                    *condition = condition.map_terms(&mut *map);
                }
            }
            deep(|| branch.body.map_terms(map));
        }
        if let Some(body) = otherwise {
            deep(|| body.map_terms(map));
        }
    }

    fn doc<'a>(&'a self, printer: Printer<'a>) -> Doc<'a> {
        let case = |branch: &'a Branch| {
            [
                printer.condition_list(branch.atoms.iter().map(|atom| atom.doc(printer))),
                branch.body.doc(printer),
            ]
        };
        deep(|| match self {
            Tree::Result(term) => Doc::Term(term),
            Tree::Case { branches, otherwise: Some(otherwise) } if branches.len() == 1 => {
                let [conditions, then] = case(&branches[0]);
                Doc::form(printer.0, Style::If, "if", [conditions, then, otherwise.doc(printer)])
            }
            Tree::Case { branches, otherwise } => {
                let otherwise = otherwise.iter().map(|body| [Doc::Word("else"), body.doc(printer)]);
                printer.case_term(branches.iter().map(case).chain(otherwise))
            }
        })
    }
}

impl Definition {
    pub(super) fn doc<'a>(&'a self, printer: Printer<'a>) -> Doc<'a> {
        printer.macro_rule(Doc::Term(&self.head), self.body.doc(printer), RuleKind::Ordinary)
    }
}

impl Atom {
    fn doc<'a>(&'a self, printer: Printer<'a>) -> Doc<'a> {
        match self {
            Atom::Match { variable, pattern } => {
                printer.call("@", [Doc::Name(*variable), Doc::Term(pattern)])
            }
            Atom::Let { term, variable } => {
                printer.call("let", [Doc::Term(term), Doc::Name(*variable)])
            }
            Atom::AnyOf(conditions) => match &conditions[..] {
                [only] => condition(only, printer),
                _ => printer.call("or", conditions.iter().map(|each| condition(each, printer))),
            },
        }
    }
}

/// `condition` as it is written: as a predicate or its negation, where it would be read as one.
fn condition<'a>(condition: &'a Condition, printer: Printer<'a>) -> Doc<'a> {
    let is_predicate = |[call, truth]: &[Term; 2]| {
        *truth == Term::constant(Symbol::truth())
            && !call.arguments().is_empty()
            && !keyword::CONDITIONS.contains(&call.head().as_str())
            && !keyword::CONDITIONS.contains(&call.arguments()[0].head().as_str())
    };
    match condition.test() {
        Test::Equal(sides) if is_predicate(sides) => Doc::Term(&sides[0]),
        Test::Unequal(sides) if is_predicate(sides) => printer.call("not", [Doc::Term(&sides[0])]),
        _ => printer.basic_atom(condition),
    }
}
