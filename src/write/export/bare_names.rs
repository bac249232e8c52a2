//! The `constants` and `variables` forms, which a printed file needs to read back as it is meant.
//!
//! A bare name is read as a variable, unless it is a literal, is declared, or is a whole left-hand side.

use bumpalo::Bump;
use rustc_hash::FxHashSet;

use crate::base::ordered::OrderedSet;
use crate::base::rule::Rule;
use crate::base::term::{Symbol, Term};
use crate::translate::specification::Specification;
use crate::translate::syntax::layout::{Doc, Style};

/// The bare names that need a declaration, in order of appearance.
#[derive(Default)]
pub(crate) struct BareNames {
    constants: OrderedSet<Symbol>,
    pub(crate) variables: OrderedSet<Symbol>,
}

impl BareNames {
    /// The names for a file that holds `specification`, with `sides` as left-hand sides.
    pub(crate) fn of<'t>(
        specification: &Specification,
        sides: impl Iterator<Item = &'t Term>,
    ) -> BareNames {
        let theory = &specification.theory;
        let whole_sides: FxHashSet<Symbol> =
            sides.filter(|lhs| lhs.arguments().is_empty()).map(Term::head).collect();
        let reads_as_constant = |name: Symbol| {
            name.is_literal()
                || name.is_instance()
                || whole_sides.contains(&name)
                || theory.declared.operators.contains_key(&name)
        };
        let in_rules = specification.rules().iter().flat_map(Rule::terms);
        let subterms = in_rules.chain(theory.terms_beside_rules()).flat_map(Term::stored_subterms);
        let mut names = BareNames::default();
        for term in subterms.filter(|term| term.arguments().is_empty()) {
            let name = term.head();
            if term.is_variable() && name.is_literal() {
                names.variables.insert(name);
            } else if !term.is_variable() && !reads_as_constant(name) {
                names.constants.insert(name);
            }
        }
        names
    }

    /// The `constants` and `variables` forms, if they have any names.
    pub(crate) fn forms(self, arena: &Bump) -> impl Iterator<Item = Doc<'_>> {
        let forms = [("constants", self.constants), ("variables", self.variables)].into_iter();
        forms.filter(|(_, names)| !names.is_empty()).map(|(keyword, names)| {
            Doc::form(arena, Style::Paragraph, keyword, names.into_iter().map(Doc::Name))
        })
    }
}
