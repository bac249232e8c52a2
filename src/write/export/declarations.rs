//! The declarations, measures and theorems of a specification, as forms of our own language.

use std::sync::Arc;

use bumpalo::Bump;

use super::numerals::for_person;
use crate::base::source::Span;
use crate::base::term::Symbol;
use crate::translate::signature::{Operator, Role, Scheme, Signature, SortEntry, Type};
use crate::translate::specification::Specification;
use crate::translate::syntax::declaration::{Attribute, AttributeKind};
use crate::translate::syntax::layout::{Doc, Style};
use crate::translate::syntax::pretty;
use crate::translate::syntax::print::Printer;
use crate::translate::theory::{Annotation, Measure, Theorem, Theory};

/// The forms that declare the sorts and the functions, or that include those of the library.
pub(crate) fn forms<'a>(specification: &Specification, arena: &'a Bump) -> Vec<Doc<'a>> {
    let theory = &specification.theory;
    let writer = DeclarationWriter::new(theory, arena);
    let mut forms = Vec::new();
    if specification.omits_library {
        for name in &theory.inputs.library_roots {
            forms.push(writer.form("include", [Doc::Name(Symbol::new(name))]));
        }
    }
    for sort in &theory.declared.sorts {
        if sort.declaration.is_some_and(|place| is_shown(place, specification)) {
            forms.push(writer.sort(sort));
        }
    }
    let functions = theory.declared.operators.iter().filter(|(_, operator)| {
        operator.role == Role::Defined && is_shown(operator.span, specification)
    });
    let in_functions =
        functions.clone().map(|(_, operator)| writer.scheme(operator).variables.len());
    let annotations = theory.theorems.iter().filter_map(|theorem| theorem.annotation.as_ref());
    let in_theorems = annotations.map(|annotation| annotation.scheme.variables.len());
    let most_variables = in_functions.chain(in_theorems).max().unwrap_or(0);
    if most_variables > 0 {
        let variables = (0..most_variables).map(|number| writer.variable(number));
        forms.push(writer.form("sort-variables", variables));
    }
    forms.extend(functions.map(|(&name, operator)| writer.function(name, operator)));
    forms
}

/// The forms that claim something: the theorems, and then the measures, whose proofs may need them.
pub(crate) fn claims<'a>(specification: &'a Specification, arena: &'a Bump) -> Vec<Doc<'a>> {
    let theory = &specification.theory;
    let writer = DeclarationWriter::new(theory, arena);
    let mut forms = Vec::new();
    for theorem in theory.theorems.iter().filter(|theorem| is_shown(theorem.place, specification)) {
        forms.push(writer.theorem(theorem));
    }
    for measure in theory.measures.iter().filter(|measure| is_shown(measure.place, specification)) {
        forms.push(writer.measure(measure));
    }
    forms
}

/// The `theorem` form on one line, as a person reads it.
pub(crate) fn statement(theorem: &Theorem, theory: &Theory) -> String {
    let arena = Bump::new();
    let shown = theorem.with_terms(theorem.terms().map(|term| for_person(term, theory)));
    pretty::text(DeclarationWriter::new(theory, &arena).theorem(&shown), usize::MAX / 2)
}

/// Whether the form at `place` is written out, and not left to an `include`.
fn is_shown(place: Span, specification: &Specification) -> bool {
    !(specification.omits_library && specification.theory.is_from_library(place))
}

/// Writes one form at a time. The files may each have their own sort variables, so it names all anew.
struct DeclarationWriter<'a, 'w> {
    declared: &'w Signature,
    /// If the specification has no use for sort parameters, those of the library are left out.
    is_generic: bool,
    arena: &'a Bump,
}

impl<'a, 'w> DeclarationWriter<'a, 'w> {
    fn new(theory: &'w Theory, arena: &'a Bump) -> Self {
        let is_generic = theory.signature.is_generic;
        DeclarationWriter { declared: &theory.declared, is_generic, arena }
    }

    fn scheme(&self, operator: &Operator) -> Arc<Scheme> {
        if self.is_generic { operator.full_scheme() } else { operator.plain_scheme() }
    }

    fn form(&self, keyword: &'static str, items: impl IntoIterator<Item = Doc<'a>>) -> Doc<'a> {
        Doc::form(self.arena, Style::Paragraph, keyword, items)
    }

    fn list(&self, items: impl IntoIterator<Item = Doc<'a>>) -> Doc<'a> {
        Doc::list(self.arena, Style::Paragraph, items)
    }

    /// The list of `name` and `items`; or `name` alone, if there are none.
    fn applied(&self, name: Symbol, items: Vec<Doc<'a>>) -> Doc<'a> {
        let name = Doc::Name(name);
        if items.is_empty() { name } else { self.list([name].into_iter().chain(items)) }
    }

    fn variable(&self, number: usize) -> Doc<'a> {
        Doc::Name(self.declared.sort_variable(number))
    }

    fn sort_term(&self, sort: &Type) -> Doc<'a> {
        match sort {
            Type::Variable(number) => self.variable(*number),
            Type::Sort(id, arguments) => {
                self.applied(self.declared.sort(*id).name, self.sort_terms(arguments))
            }
        }
    }

    fn sort_terms(&self, sorts: &[Type]) -> Vec<Doc<'a>> {
        sorts.iter().map(|sort| self.sort_term(sort)).collect()
    }

    fn sort(&self, sort: &SortEntry) -> Doc<'a> {
        let mut parameters = Vec::new();
        if self.is_generic {
            for (number, parameter) in sort.parameters.iter().enumerate() {
                parameters.push(match &parameter.default {
                    Some(default) => self.list([self.variable(number), self.sort_term(default)]),
                    None => self.variable(number),
                });
            }
        }
        let mut items = vec![self.applied(sort.name, parameters)];
        if sort.is_closed() {
            items.extend(sort.constructors.iter().map(|&name| self.constructor(name)));
        }
        self.form("sort", items)
    }

    fn constructor(&self, name: Symbol) -> Doc<'a> {
        let operator = self.declared.operator(name);
        let mut items = self.sort_terms(&self.scheme(operator).arguments);
        self.add_attributes(&operator.attributes, &mut items);
        self.applied(name, items)
    }

    fn function(&self, name: Symbol, operator: &Operator) -> Doc<'a> {
        let scheme = self.scheme(operator);
        let arguments = self.list(self.sort_terms(&scheme.arguments));
        let mut items = vec![Doc::Name(name), arguments, self.sort_term(&scheme.result)];
        self.add_attributes(&operator.attributes, &mut items);
        self.form("function", items)
    }

    fn add_attributes(&self, attributes: &[Attribute], items: &mut Vec<Doc<'a>>) {
        for Attribute { kind, .. } in attributes {
            items.push(Doc::Word(kind.keyword()));
            match kind {
                AttributeKind::Identity(name) => items.push(Doc::Name(*name)),
                AttributeKind::Strategy(order) => {
                    let number = |position: &usize| Doc::Name(Symbol::new(&position.to_string()));
                    items.push(self.list(order.iter().map(number)));
                }
                _ => {}
            }
        }
    }

    fn measure(&self, measure: &'a Measure) -> Doc<'a> {
        let terms = Doc::list(self.arena, Style::Column, measure.terms.iter().map(Doc::Term));
        self.form("macro-rule", [Doc::Term(&measure.call), Doc::Word(":decreases"), terms])
    }

    fn theorem(&self, theorem: &'a Theorem) -> Doc<'a> {
        let mut items = vec![Doc::Name(theorem.name)];
        items.extend(theorem.parts(Printer(self.arena)));
        if let Some(Annotation { variables, scheme }) = &theorem.annotation {
            let pairs = variables.iter().zip(&scheme.arguments);
            items.push(Doc::Word(":sorts"));
            items.push(self.list(pairs.map(|(&name, sort)| self.sorted_variable(name, sort))));
        }
        if !theorem.decreases.is_empty() {
            items.push(Doc::Word(":decreases"));
            items.push(self.list(theorem.decreases.iter().map(Doc::Term)));
        }
        if let Some(proof) = &theorem.proof {
            items.extend([Doc::Word(":proof"), proof.doc(Printer(self.arena))]);
        }
        Doc::form(self.arena, Style::Definition, "theorem", items)
    }

    fn sorted_variable(&self, name: Symbol, sort: &Type) -> Doc<'a> {
        let sort = match sort.id() {
            Some(id) if !self.is_generic => self.sort_term(&Type::from(id)),
            _ => self.sort_term(sort),
        };
        self.list([Doc::Name(name), sort])
    }
}
