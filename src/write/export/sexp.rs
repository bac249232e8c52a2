//! The format `sexp`: elementary macro-rules, which read back to the same rules.

use std::fmt;

use bumpalo::Bump;

use super::bare_names::BareNames;
use super::declarations;
use crate::base::rule::Rule;
use crate::translate::specification::Specification;
use crate::translate::syntax::layout::Doc;
use crate::translate::syntax::print::Printer;

/// Visits the declarations, the rules, the claims and the `eval` forms, in that order.
pub(super) fn for_each_form(
    specification: &Specification,
    visit: &mut dyn FnMut(Doc<'_>) -> fmt::Result,
) -> fmt::Result {
    let rules = specification.rules();
    let mut arena = Bump::new();
    let mut opening = declarations::forms(specification, &arena);
    opening.extend(BareNames::of(specification, rules.iter().map(Rule::lhs)).forms(&arena));
    for form in opening {
        visit(form)?;
    }
    for rule in rules {
        arena.reset();
        visit(Printer(&arena).rule(rule))?;
    }
    for claim in declarations::claims(specification, &arena) {
        visit(claim)?;
    }
    for term in specification.eval_terms() {
        visit(Printer(&arena).call("eval", [Doc::Term(term)]))?;
    }
    Ok(())
}
