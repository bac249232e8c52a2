//! Sorts, and the declarations of datatypes.

use super::translation::{Added, Helper, Translation};
use crate::base::source::Span;
use crate::base::term::Symbol;
use crate::translate::read::tip::typed::{Datatype, Sort, SortHead};
use crate::translate::syntax::declaration::{
    OperatorDeclaration, ParameterDeclaration, SortDeclaration, SortTerm,
};
use crate::translate::syntax::tree::Name;

impl Translation<'_, '_> {
    pub(super) fn datatype(&mut self, datatype: &Datatype) {
        let parameters = &datatype.parameters;
        let arguments = parameters.iter().map(|&parameter| self.sort_variable(parameter)).collect();
        let result = SortTerm { name: self.sorts.of(datatype.name), arguments };
        let mut constructors = Vec::new();
        for constructor in &datatype.constructors {
            let operator = &self.program.signature.operators[constructor];
            let fields = operator.parameters.iter();
            constructors.push(OperatorDeclaration {
                name: self.symbols.of(operator.name),
                arguments: fields
                    .map(|field| self.sort(field.sort, parameters, field.name.span))
                    .collect(),
                result: result.clone(),
                attributes: Vec::new(),
            });
        }
        self.declare_sort(&result, constructors);
    }

    pub(super) fn declare_sort(&mut self, sort: &SortTerm, constructors: Vec<OperatorDeclaration>) {
        let parameters = sort
            .arguments
            .iter()
            .map(|parameter| ParameterDeclaration { name: parameter.name, default: None });
        self.module.sorts.push(SortDeclaration {
            name: sort.name,
            parameters: parameters.collect(),
            constructors,
        });
    }

    /// Two variables never get one name, and none gets the name of a sort.
    pub(super) fn sort_variable(&mut self, name: Name) -> SortTerm {
        if let Some(&symbol) = self.sort_variables.get(&name.symbol) {
            return Name { symbol, ..name }.into();
        }
        let mut symbol = name.symbol.original();
        while self.sorts.is_taken(symbol) || !self.sorts.add_variable(symbol) {
            symbol = Symbol::new(&format!("{}'", symbol.as_str()));
        }
        self.sort_variables.insert(name.symbol, symbol);
        self.module.sort_variables.push(Name { symbol, ..name });
        Name { symbol, ..name }.into()
    }

    /// `count` different sort variables, for the declaration of a function that the translation adds.
    pub(super) fn any_sorts(&mut self, count: usize, span: Span) -> Vec<SortTerm> {
        let names = ["a", "b"].map(Symbol::new).into_iter().chain(Symbol::new("c").variations(0));
        names.take(count).map(|symbol| self.sort_variable(Name { symbol, span })).collect()
    }

    /// Translates a sort that the file writes. A sort variable that is not among `generic` stands for `Int`.
    pub(super) fn sort(&mut self, sort: Sort<'_>, generic: &[Name], span: Span) -> SortTerm {
        match sort {
            Sort::Variable(symbol) if generic.iter().any(|name| name.symbol == symbol) => {
                self.sort_variable(Name { symbol, span })
            }
            Sort::Variable(_) | Sort::Unknown(_) => built_in("Int", span),
            Sort::Applied(head, arguments) => {
                let arguments = arguments.iter().map(|&inner| self.sort(inner, generic, span));
                let arguments = arguments.collect();
                SortTerm { name: self.sort_name(head, span), arguments }
            }
        }
    }

    pub(super) fn sort_name(&mut self, head: SortHead, span: Span) -> Name {
        match head {
            SortHead::Bool => built_in("Bool", span).name,
            SortHead::Int => built_in("Int", span).name,
            SortHead::Function => self.function_sort(span).name,
            SortHead::Declared(symbol) => self.sorts.of(Name { symbol, span }),
        }
    }

    /// `(Fun a b)`, an open sort.
    pub(super) fn function_sort(&mut self, span: Span) -> SortTerm {
        let key = Added::Helper(Helper::FunctionSort);
        let arguments = self.any_sorts(2, span);
        if let Some(name) = self.known(&key, span) {
            return SortTerm { name, arguments };
        }
        let sort = SortTerm { name: Name { symbol: self.sorts.invent("Fun"), span }, arguments };
        self.added.insert(key, sort.name.symbol);
        self.declare_sort(&sort, Vec::new());
        sort
    }
}

pub(super) fn built_in(sort: &str, span: Span) -> SortTerm {
    Name { symbol: Symbol::new(sort), span }.into()
}
