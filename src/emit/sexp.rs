//! The format `sexp`: elementary macro-rules, which read back to the same rules.

use std::fmt;

use bumpalo::Bump;
use rustc_hash::FxHashSet;

use super::{Layout, Output};
use crate::rule::Rule;
use crate::signature::OrderedSet;
use crate::specification::Specification;
use crate::syntax::layout::{Doc, Page, Style};
use crate::syntax::print::Printer;
use crate::term::{Symbol, Term};

pub(super) fn write(
    specification: &Specification,
    layout: Layout,
    out: &mut Output<'_>,
) -> fmt::Result {
    for_each_form(specification, |form| {
        Page::new(&mut out.text, layout.width).doc(form, 0);
        out.end_line()
    })
}

pub(super) fn for_each_form<E>(
    specification: &Specification,
    mut visit: impl FnMut(Doc<'_>) -> Result<(), E>,
) -> Result<(), E> {
    let mut arena = Bump::new();
    let Misread { constants, variables } = Misread::in_rules(&specification.rules);
    for (keyword, names) in [("constants", constants), ("variables", variables)] {
        if !names.is_empty() {
            let names = names.into_iter().map(Doc::Name);
            visit(Doc::form(&arena, Style::Paragraph, keyword, names))?;
        }
    }
    for rule in &specification.rules {
        arena.reset();
        visit(Printer(&arena).rule(rule))?;
    }
    Ok(())
}

/// The names that would be read differently without a declaration, in order of appearance.
#[derive(Default)]
struct Misread {
    constants: OrderedSet<Symbol>,
    variables: OrderedSet<Symbol>,
}

impl Misread {
    fn in_rules(rules: &[Rule]) -> Misread {
        let bare_sides = rules.iter().map(Rule::lhs).filter(|lhs| lhs.arguments().is_empty());
        let whole_lhs: FxHashSet<Symbol> = bare_sides.map(Term::head).collect();
        let mut misread = Misread::default();
        let subterms = rules.iter().flat_map(Rule::terms).flat_map(Term::subterms);
        for term in subterms.filter(|term| term.arguments().is_empty()) {
            let name = term.head();
            match (term.is_variable(), name.is_literal()) {
                (true, true) => misread.variables.insert(name),
                (false, false) if !whole_lhs.contains(&name) => misread.constants.insert(name),
                _ => false,
            };
        }
        misread
    }
}
