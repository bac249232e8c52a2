//! The format `sexp`: elementary macro-rules, which read back to the same rules.

use std::fmt;

use bumpalo::Bump;

use super::declarations::{self, BareNames};
use crate::base::rule::Rule;
use crate::translate::specification::Specification;
use crate::translate::syntax::layout::Doc;
use crate::translate::syntax::print::Printer;

pub(super) fn for_each_form(
    specification: &Specification,
    visit: &mut dyn FnMut(Doc<'_>) -> fmt::Result,
) -> fmt::Result {
    let (rules, evals, declared) =
        (specification.rules(), specification.eval_terms(), &specification.theory.declared);
    let mut arena = Bump::new();
    let bare_names = BareNames::of(
        rules.iter().flat_map(Rule::terms).chain(specification.theory.terms_beside_rules()),
        rules.iter().map(Rule::lhs),
        declared,
    );
    declarations::forms(specification, &arena)
        .into_iter()
        .chain(bare_names.forms(&arena))
        .try_for_each(&mut *visit)?;
    for rule in rules {
        arena.reset();
        visit(Printer(&arena).rule(rule))?;
    }
    declarations::claims(specification, &arena).try_for_each(&mut *visit)?;
    evals.iter().try_for_each(|term| visit(Printer(&arena).call("eval", [Doc::Term(term)])))
}
