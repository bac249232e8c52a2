//! A signature's declarations as forms of our own language.

use std::sync::Arc;

use bumpalo::Bump;
use rustc_hash::FxHashSet;

use super::numerals::for_person;
use crate::base::ordered::OrderedSet;
use crate::base::source::Span;
use crate::base::term::{Symbol, Term};
use crate::translate::signature::{Operator, Role, Scheme, Signature, SortEntry, Type};
use crate::translate::specification::Specification;
use crate::translate::syntax::declaration::{Attribute, AttributeKind};
use crate::translate::syntax::layout::{Doc, Style};
use crate::translate::syntax::pretty;
use crate::translate::syntax::print::Printer;
use crate::translate::theory::{Annotation, Measure, Theorem, Theory};

/// The forms that declare the sorts and the functions, or that include those of the library.
pub(crate) fn forms<'a>(specification: &Specification, arena: &'a Bump) -> Vec<Doc<'a>> {
    let Specification { theory, omits_library, .. } = specification;
    let writer = DeclarationWriter {
        declared: &theory.declared,
        is_generic: theory.signature.is_generic,
        arena,
    };
    let is_shown = |place: Span| !(*omits_library && theory.is_from_library(place));
    let includes =
        theory.inputs.library_roots.iter().filter(|_| *omits_library).map(|name| {
            Doc::form(arena, Style::Paragraph, "include", [Doc::Name(Symbol::new(name))])
        });
    let sorts = theory.declared.sorts.iter().filter(|sort| sort.declaration.is_some_and(is_shown));
    let functions = theory
        .declared
        .operators
        .iter()
        .filter(|(_, operator)| operator.role == Role::Defined && is_shown(operator.span));
    let annotations = theory.theorems.iter().filter_map(|theorem| theorem.annotation.as_ref());
    let most_variables = functions
        .clone()
        .map(|(_, operator)| writer.scheme(operator).variables.len())
        .chain(annotations.map(|annotation| annotation.scheme.variables.len()))
        .max()
        .filter(|&most| most > 0);
    let variables = most_variables.map(|most| {
        Doc::form(
            arena,
            Style::Paragraph,
            "sort-variables",
            (0..most).map(|number| writer.variable(number)),
        )
    });
    includes
        .chain(sorts.map(|sort| writer.sort(sort)))
        .chain(variables)
        .chain(functions.map(|(&name, operator)| writer.function(name, operator)))
        .collect()
}

/// The forms that claim something: the measures, and then the theorems.
pub(crate) fn claims<'a>(
    specification: &'a Specification,
    arena: &'a Bump,
) -> impl Iterator<Item = Doc<'a>> {
    let Specification { theory, omits_library, .. } = specification;
    let writer = DeclarationWriter {
        declared: &theory.declared,
        is_generic: theory.signature.is_generic,
        arena,
    };
    let shown = theory
        .theorems
        .iter()
        .filter(|theorem| !(*omits_library && theory.is_from_library(theorem.place)));
    let measures = theory
        .measures
        .iter()
        .filter(|measure| !(*omits_library && theory.is_from_library(measure.place)));
    let measures = measures.map(|Measure { call, terms, .. }| {
        let parts = [
            Doc::Term(call),
            Doc::Word(":decreases"),
            Doc::list(arena, Style::Column, terms.iter().map(Doc::Term)),
        ];
        Doc::form(arena, Style::Paragraph, "macro-rule", parts)
    });
    measures.chain(shown.map(move |theorem| writer.theorem(theorem)))
}

/// The `theorem` form on one line, as a person reads it.
pub(crate) fn statement(theorem: &Theorem, theory: &Theory) -> String {
    let arena = &Bump::new();
    let writer = DeclarationWriter {
        declared: &theory.declared,
        is_generic: theory.signature.is_generic,
        arena,
    };
    let shown = theorem.with_terms(theorem.terms().map(|term| for_person(term, theory)));
    pretty::text(writer.theorem(&shown), usize::MAX / 2)
}

/// The files may each have their own sort variables, so all are named anew.
struct DeclarationWriter<'a, 'w> {
    declared: &'w Signature,
    is_generic: bool,
    arena: &'a Bump,
}

impl<'a> DeclarationWriter<'a, '_> {
    fn scheme(&self, operator: &Operator) -> Arc<Scheme> {
        if self.is_generic { operator.full_scheme() } else { operator.plain_scheme() }
    }

    fn list(&self, items: impl IntoIterator<Item = Doc<'a>>) -> Doc<'a> {
        Doc::list(self.arena, Style::Paragraph, items)
    }

    /// `name` alone if there are no `items`.
    fn applied(&self, name: Symbol, items: impl Iterator<Item = Doc<'a>>) -> Doc<'a> {
        let items: Vec<Doc<'a>> = [Doc::Name(name)].into_iter().chain(items).collect();
        if items.len() == 1 { items[0] } else { self.list(items) }
    }

    fn variable(&self, number: usize) -> Doc<'a> {
        Doc::Name(self.declared.sort_variable(number))
    }

    fn type_of(&self, sort: &Type) -> Doc<'a> {
        match sort {
            Type::Variable(number) => self.variable(*number),
            Type::Sort(id, arguments) => self.applied(
                self.declared.sort(*id).name,
                arguments.iter().map(|argument| self.type_of(argument)),
            ),
        }
    }

    fn sort(&self, sort: &SortEntry) -> Doc<'a> {
        let parameters = sort.parameters.iter().filter(|_| self.is_generic).enumerate().map(
            |(number, parameter)| match &parameter.default {
                Some(default) => self.list([self.variable(number), self.type_of(default)]),
                None => self.variable(number),
            },
        );
        let constructors = sort.constructors.iter().filter(|_| sort.is_closed()).map(|&name| {
            let operator = self.declared.operator(name);
            let scheme = self.scheme(operator);
            self.applied(
                name,
                scheme
                    .arguments
                    .iter()
                    .map(|sort| self.type_of(sort))
                    .chain(attributes(&operator.attributes, self.arena)),
            )
        });
        Doc::form(
            self.arena,
            Style::Paragraph,
            "sort",
            [self.applied(sort.name, parameters)].into_iter().chain(constructors),
        )
    }

    fn theorem(&self, theorem: &'a Theorem) -> Doc<'a> {
        let sorts = theorem.annotation.iter().flat_map(|Annotation { variables, scheme }| {
            let sorted = |(&name, sort): (&Symbol, &Type)| {
                let sort = sort.id().filter(|_| !self.is_generic).map_or(sort.clone(), Type::from);
                self.list([Doc::Name(name), self.type_of(&sort)])
            };
            [Doc::Word(":sorts"), self.list(variables.iter().zip(&scheme.arguments).map(sorted))]
        });
        let parts = [Doc::Name(theorem.name)]
            .into_iter()
            .chain(theorem.parts(Printer(self.arena)))
            .chain(sorts);
        Doc::form(self.arena, Style::Definition, "theorem", parts)
    }

    fn function(&self, name: Symbol, operator: &Operator) -> Doc<'a> {
        let scheme = self.scheme(operator);
        let items = [
            Doc::Name(name),
            self.list(scheme.arguments.iter().map(|sort| self.type_of(sort))),
            self.type_of(&scheme.result),
        ];
        Doc::form(
            self.arena,
            Style::Paragraph,
            "function",
            items.into_iter().chain(attributes(&operator.attributes, self.arena)),
        )
    }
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
        for term in terms.flat_map(Term::stored_subterms).filter(|term| term.arguments().is_empty())
        {
            let name = term.head();
            match (term.is_variable(), name.is_literal()) {
                (true, true) => names.variables.insert(name),
                (false, false)
                    if !name.is_instance()
                        && !whole_sides.contains(&name)
                        && !declared.operators.contains_key(&name) =>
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
