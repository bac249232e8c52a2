//! Sorts, and the declarations of datatypes and functions.

use super::commands::{Datatype, expected, name, twice, unsupported};
use super::translation::{Added, Meaning, Translation};
use crate::diagnostic::wording::{brief, nearest};
use crate::diagnostic::{Code, Problem};
use crate::limits::SORT_SYMBOLS;
use crate::source::Span;
use crate::syntax::Sexp;
use crate::syntax::declaration::{
    Attribute, AttributeKind, Include, OperatorDeclaration, ParameterDeclaration, SortDeclaration,
    SortTerm,
};
use crate::syntax::tree::Name;
use crate::term::Symbol;

impl<'t> Translation<'_, 't> {
    /// Gives the problems.
    pub(super) fn declarations(&mut self) -> Vec<Problem> {
        let (script, mut problems, mut places) =
            (self.script, Vec::new(), rustc_hash::FxHashMap::default());
        let mut mean = |name: Name, meaning| {
            problems.extend(places.insert(name.symbol, name).map(|first| twice(name, first)));
            self.meanings.insert(name.symbol, meaning);
        };
        for sort in script.sorts.values() {
            for constructor in &sort.constructors {
                mean(constructor.name, Meaning::Constructor(sort, constructor));
                let fields = constructor.fields.iter().enumerate();
                fields.for_each(|(index, field)| {
                    mean(field.name, Meaning::Selector(sort, constructor, index))
                });
            }
        }
        script
            .functions
            .values()
            .for_each(|function| mean(function.name, Meaning::Function(function)));
        if script.has_integers {
            // Any place will do that marks it as included.
            let span = places.values().map(|name| name.span).min().or(script
                .goals
                .iter()
                .chain(&script.assertions)
                .next()
                .map(|claim| claim.span));
            self.module.includes.extend(
                span.map(|span| Include::Bundled(Name { symbol: Symbol::new("int"), span })),
            );
        }
        problems.extend(script.sorts.values().filter_map(|sort| self.datatype(sort).err()));
        problems
    }

    fn datatype(&mut self, sort: &'t Datatype<'t>) -> Result<(), Problem> {
        let (result, mut constructors) = (self.sort_of(sort), Vec::new());
        for constructor in &sort.constructors {
            let arguments =
                constructor.fields.iter().map(|field| self.sort(field.sort, &sort.parameters));
            let (arguments, name) =
                (arguments.collect::<Result<_, _>>()?, self.symbols.of(constructor.name));
            constructors.push(OperatorDeclaration {
                name,
                arguments,
                result: result.clone(),
                attributes: Vec::new(),
            });
        }
        self.declare_sort(&result, constructors);
        Ok(())
    }

    fn declare_sort(&mut self, sort: &SortTerm, constructors: Vec<OperatorDeclaration>) {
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

    /// The datatype, applied to its own parameters.
    pub(super) fn sort_of(&mut self, sort: &Datatype<'_>) -> SortTerm {
        let arguments =
            sort.parameters.iter().map(|&parameter| self.sort_variable(parameter)).collect();
        SortTerm { name: self.sorts.of(sort.name), arguments }
    }

    pub(super) fn sort_variable(&mut self, name: Name) -> SortTerm {
        // Two names must stay two, so a number is no way to make one free.
        let mut primed = std::iter::successors(Some(name.symbol), |name| {
            Some(Symbol::new(&format!("{}'", name.as_str())))
        });
        let name = Name {
            symbol: primed.find(|&name| !self.sorts.is_taken(name)).unwrap_or(name.symbol),
            ..name
        };
        if self.module.sort_variables.iter().all(|known| known.symbol != name.symbol) {
            self.module.sort_variables.push(name);
        }
        name.into()
    }

    pub(super) fn sort(
        &mut self,
        sexp: &Sexp<'_>,
        variables: &[Name],
    ) -> Result<SortTerm, Problem> {
        self.sort_within(sexp, variables, &mut 0)
    }

    fn sort_within(
        &mut self,
        sexp: &Sexp<'_>,
        variables: &[Name],
        names: &mut usize,
    ) -> Result<SortTerm, Problem> {
        *names += 1;
        if *names > SORT_SYMBOLS {
            return Err(Problem::new(
                Code::Limit,
                sexp.span,
                format!("a sort has more than {SORT_SYMBOLS} names"),
            ));
        }
        let items = sexp.as_list().unwrap_or(std::slice::from_ref(sexp));
        let (head, arguments) = items.split_first().ok_or_else(|| expected(sexp, "a sort"))?;
        let head = name(head)?;
        let is_known = self.script.sorts.contains_key(&head.symbol);
        let is_variable =
            arguments.is_empty() && variables.iter().any(|variable| variable.symbol == head.symbol);
        match head.symbol.as_str() {
            _ if is_variable => return Ok(self.sort_variable(head)),
            _ if is_known => {}
            "Bool" | "Int" | "=>" => {}
            word @ ("Real" | "String" | "Array" | "_" | "Set" | "Seq") => {
                return Err(unsupported(
                    sexp.span,
                    &format!("the sort `{}`", if word == "_" { "(_ ...)" } else { word }),
                ));
            }
            word => {
                let problem = Problem::new(
                    Code::Sort,
                    head.span,
                    format!("the sort `{}` is not declared", brief(word)),
                );
                return Err(problem.suggest(nearest(word, self.script.sorts.keys())));
            }
        }
        let arguments =
            arguments.iter().map(|argument| self.sort_within(argument, variables, names));
        let arguments: Vec<SortTerm> = arguments.collect::<Result<_, _>>()?;
        if is_known || head.symbol.as_str() != "=>" {
            return Ok(SortTerm {
                name: if is_known { self.sorts.of(head) } else { head },
                arguments,
            });
        }
        let name = self.function_sort(head.span).name;
        let curried = arguments
            .into_iter()
            .rev()
            .reduce(|result, argument| SortTerm { name, arguments: vec![argument, result] });
        curried.ok_or_else(|| expected(sexp, "the sorts of a function"))
    }

    /// `(Fun a b)`, an open sort.
    pub(super) fn function_sort(&mut self, span: Span) -> SortTerm {
        let arguments = ["a", "b"]
            .map(|name| self.sort_variable(Name { symbol: Symbol::new(name), span }))
            .into();
        let known = self.added.get(&Added::Named("Fun")).copied();
        let sort = SortTerm {
            name: Name { symbol: known.unwrap_or_else(|| self.sorts.invent("Fun")), span },
            arguments,
        };
        if self.added.insert(Added::Named("Fun"), sort.name.symbol).is_none() {
            self.declare_sort(&sort, Vec::new());
        }
        sort
    }

    pub(super) fn declare(
        &mut self,
        name: Name,
        arguments: Vec<SortTerm>,
        result: SortTerm,
        is_unspecified: bool,
    ) {
        let attributes = Vec::from_iter(
            is_unspecified
                .then_some(Attribute { kind: AttributeKind::Unspecified, span: name.span }),
        );
        self.module.functions.push(OperatorDeclaration { name, arguments, result, attributes });
    }
}

pub(super) fn built_in(sort: &str, span: Span) -> SortTerm {
    Name { symbol: Symbol::new(sort), span }.into()
}
