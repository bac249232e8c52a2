//! A signature's declarations as forms of our own language.

use bumpalo::Bump;
use rustc_hash::FxHashSet;

use crate::ordered::OrderedSet;
use crate::signature::{Operator, Role, Signature};
use crate::syntax::declaration::{Attribute, AttributeKind};
use crate::syntax::layout::{Doc, Style};
use crate::term::{Symbol, Term};

/// The `sort` and `function` forms.
pub(crate) fn forms<'a>(declared: &Signature, arena: &'a Bump) -> Vec<Doc<'a>> {
    let sort_names = |operator: &Operator| -> Vec<Doc<'a>> {
        operator.arguments.iter().map(|&sort| Doc::Name(declared.sort(sort).name)).collect()
    };
    let constructor = |&name: &Symbol| match declared.operator(name) {
        operator if operator.arguments.is_empty() => Doc::Name(name),
        operator => {
            let items = [Doc::Name(name)].into_iter().chain(sort_names(operator));
            Doc::list(arena, Style::Paragraph, items.chain(attributes(&operator.attributes, arena)))
        }
    };
    let sorts = declared.sorts.iter().filter(|sort| sort.declaration.is_some()).map(|sort| {
        let items =
            [Doc::Name(sort.name)].into_iter().chain(sort.constructors.iter().map(constructor));
        Doc::form(arena, Style::Paragraph, "sort", items)
    });
    let functions =
        declared.operators.iter().filter(|(_, operator)| operator.role == Role::Defined);
    let functions = functions.map(|(&name, operator)| {
        let arguments = Doc::list(arena, Style::Paragraph, sort_names(operator));
        let items = [Doc::Name(name), arguments, Doc::Name(declared.sort(operator.result).name)];
        Doc::form(
            arena,
            Style::Paragraph,
            "function",
            items.into_iter().chain(attributes(&operator.attributes, arena)),
        )
    });
    sorts.chain(functions).collect()
}

fn attributes<'a>(attributes: &[Attribute], arena: &'a Bump) -> Vec<Doc<'a>> {
    let docs = attributes.iter().flat_map(|Attribute { kind, .. }| {
        let value = match kind {
            AttributeKind::Identity(name) => Some(Doc::Name(*name)),
            AttributeKind::Strategy(order) => {
                let numbers =
                    order.iter().map(|position| Doc::Name(Symbol::new(&position.to_string())));
                Some(Doc::list(arena, Style::Paragraph, numbers))
            }
            _ => None,
        };
        std::iter::once(Doc::Word(kind.keyword())).chain(value)
    });
    docs.collect()
}

/// The bare names that need a declaration to be read as they are meant, in order of appearance.
#[derive(Default)]
pub(crate) struct BareNames {
    pub(crate) constants: OrderedSet<Symbol>,
    pub(crate) variables: OrderedSet<Symbol>,
}

impl BareNames {
    /// For a file that holds `terms`, with `sides` among them as left-hand sides.
    pub(crate) fn of<'t>(
        terms: impl Iterator<Item = &'t Term>,
        sides: impl Iterator<Item = &'t Term>,
        declared: &Signature,
    ) -> BareNames {
        let whole_sides: FxHashSet<Symbol> =
            sides.filter(|lhs| lhs.arguments().is_empty()).map(Term::head).collect();
        let mut names = BareNames::default();
        for term in terms.flat_map(Term::subterms).filter(|term| term.arguments().is_empty()) {
            let name = term.head();
            match (term.is_variable(), name.is_literal()) {
                (true, true) => names.variables.insert(name),
                (false, false)
                    if !whole_sides.contains(&name) && !declared.operators.contains_key(&name) =>
                {
                    names.constants.insert(name)
                }
                _ => false,
            };
        }
        names
    }

    /// The `constants` and `variables` forms.
    pub(crate) fn forms(self, arena: &Bump) -> impl Iterator<Item = Doc<'_>> {
        let forms = [("constants", self.constants), ("variables", self.variables)].into_iter();
        forms.filter(|(_, names)| !names.is_empty()).map(|(keyword, names)| {
            Doc::form(arena, Style::Paragraph, keyword, names.into_iter().map(Doc::Name))
        })
    }
}
