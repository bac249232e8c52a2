//! The format `lisp`: the forms of `sexp`, spelt for the reader of Common Lisp.

use std::fmt;

use bumpalo::Bump;

use super::{Output, sexp};
use crate::base::term::Term;
use crate::translate::specification::Specification;
use crate::translate::syntax::layout::{Doc, Page};
use crate::translate::syntax::lisp;

pub(super) fn write(
    specification: &Specification,
    width: usize,
    out: &mut Output<'_>,
) -> fmt::Result {
    sexp::for_each_form(specification, &mut |form| {
        let arena = Bump::new();
        let form = respelt(form, has_inverted_name(form), &arena);
        Page::new(&mut out.text, width).with_names(lisp::spelling).doc(form, 0);
        out.end_line()
    })
}

/// Spells the keywords. A form that `is_marked` opens in upper case, which is all the same to a
/// Lisp, and tells our own reader to take `|x|` for `X`.
fn respelt<'a>(doc: Doc<'a>, is_marked: bool, arena: &'a Bump) -> Doc<'a> {
    match doc {
        Doc::Word("#") => Doc::Word("|#|"),
        Doc::Word(word) if is_marked => Doc::Word(arena.alloc_str(&word.to_uppercase())),
        Doc::List(style, items) => {
            let item = |(index, &item)| respelt(item, is_marked && index == 0, arena);
            Doc::list(arena, style, items.iter().enumerate().map(item))
        }
        _ => doc,
    }
}

fn has_inverted_name(doc: Doc<'_>) -> bool {
    match doc {
        Doc::Word(_) => false,
        Doc::Name(name) => lisp::is_inverted(name),
        Doc::Term(term) => term.stored_subterms().map(Term::head).any(lisp::is_inverted),
        Doc::List(_, items) => items.iter().copied().any(has_inverted_name),
    }
}
