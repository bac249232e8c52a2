//! Sorts with parameters.
//!
//! An [`Operator`] lists only the names of its sorts: `cons` takes a `Nat`, by default, and a
//! `List`. That is enough to split patterns and to evaluate. Its [`Scheme`] has the whole truth:
//! `cons` takes an `a` and a `(List a)`.

use std::sync::Arc;

use super::{Operator, Signature, SortEntry, SortId};
use crate::base::term::{Symbol, Term};

/// A sort with its arguments. Its size is limited, so it is safe to recurse on.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Type {
    /// A sort variable, by its position among the variables of a scheme.
    Variable(usize),
    Sort(SortId, Arc<[Type]>),
}

/// A sort variable of a declaration.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Parameter {
    pub(crate) name: Symbol,
    /// The sort that the variable stands for where none is given. It has no variable itself.
    pub(crate) default: Option<Type>,
}

/// The sorts of a symbol. A constructor has the variables of its sort, in their order.
#[derive(Clone, Debug)]
pub(crate) struct Scheme {
    pub(crate) variables: Vec<Parameter>,
    pub(crate) arguments: Vec<Type>,
    pub(crate) result: Type,
}

impl From<SortId> for Type {
    fn from(sort: SortId) -> Type {
        Type::Sort(sort, Arc::default())
    }
}

impl Type {
    /// The outermost name of the sort, which a variable has none of.
    pub(crate) fn id(&self) -> Option<SortId> {
        if let Type::Sort(id, _) = self { Some(*id) } else { None }
    }

    pub(crate) fn arguments(&self) -> &[Type] {
        if let Type::Sort(_, arguments) = self { arguments } else { &[] }
    }

    pub(crate) fn is_ground(&self) -> bool {
        matches!(self, Type::Sort(_, arguments) if arguments.iter().all(Type::is_ground))
    }

    /// The sort itself and each sort within it, outermost first.
    pub(crate) fn parts(&self) -> impl Iterator<Item = &Type> {
        let mut pending = vec![self];
        std::iter::from_fn(move || {
            let sort = pending.pop()?;
            pending.extend(sort.arguments().iter().rev());
            Some(sort)
        })
    }

    /// Each occurrence of a sort variable.
    pub(crate) fn variables(&self) -> impl Iterator<Item = usize> {
        self.parts().filter_map(|part| match part {
            Type::Variable(index) => Some(*index),
            Type::Sort(..) => None,
        })
    }

    /// Substitutes `value` for each variable. Gives `None` if a variable has no value.
    pub(crate) fn with(&self, value: &impl Fn(usize) -> Option<Type>) -> Option<Type> {
        match self {
            Type::Variable(index) => value(*index),
            Type::Sort(_, arguments) if arguments.is_empty() => Some(self.clone()),
            Type::Sort(sort, arguments) => {
                let arguments = arguments.iter().map(|argument| argument.with(value));
                Some(Type::Sort(*sort, arguments.collect::<Option<_>>()?))
            }
        }
    }

    /// Substitutes the sorts of `instance` for the variables, by position.
    pub(crate) fn at(&self, instance: &[Type]) -> Type {
        self.with(&|index| instance.get(index).cloned())
            .expect("an instance has a sort for each variable")
    }

    pub(crate) fn with_each_variable_as(&self, sort: SortId) -> Type {
        self.with(&|_| Some(sort.into())).expect("each variable has a value")
    }

    /// Extends `values` so that this becomes `instance`, and gives whether it can.
    pub(crate) fn matches(&self, instance: &Type, values: &mut [Option<Type>]) -> bool {
        match self {
            Type::Variable(index) => {
                values[*index].get_or_insert_with(|| instance.clone()) == instance
            }
            Type::Sort(id, arguments) => {
                let mut pairs = arguments.iter().zip(instance.arguments());
                instance.id() == Some(*id) && pairs.all(|(own, other)| own.matches(other, values))
            }
        }
    }

    /// What stands in `instance` where this has the variable `index`.
    pub(crate) fn find<'t>(&self, index: usize, instance: &'t Type) -> Option<&'t Type> {
        match (self, instance) {
            (Type::Variable(own), _) => (*own == index).then_some(instance),
            (Type::Sort(own, arguments), Type::Sort(sort, others)) if own == sort => {
                let mut pairs = arguments.iter().zip(others.iter());
                pairs.find_map(|(argument, other)| argument.find(index, other))
            }
            _ => None,
        }
    }
}

impl Scheme {
    /// The arguments, and then the result.
    pub(crate) fn types(&self) -> impl Iterator<Item = &Type> {
        self.arguments.iter().chain([&self.result])
    }

    /// The monomorphic scheme that has the sorts of `instance` for the variables.
    pub(crate) fn at(&self, instance: &[Type]) -> Scheme {
        let arguments = self.arguments.iter().map(|argument| argument.at(instance)).collect();
        Scheme { variables: Vec::new(), arguments, result: self.result.at(instance) }
    }

    /// The instance at the defaults. There is none unless each variable has a default.
    pub(crate) fn default_instance(&self) -> Option<Scheme> {
        let defaults = self.variables.iter().map(|variable| variable.default.clone());
        Some(self.at(&defaults.collect::<Option<Vec<Type>>>()?))
    }
}

impl Operator {
    /// The operator's scheme. A monomorphic operator stores none, so one is made for it.
    pub(crate) fn full_scheme(&self) -> Arc<Scheme> {
        self.scheme.clone().unwrap_or_else(|| self.plain_scheme())
    }

    /// A scheme with just the outermost name of each sort.
    pub(crate) fn plain_scheme(&self) -> Arc<Scheme> {
        let arguments = self.arguments.iter().copied().map(Type::from).collect();
        Arc::new(Scheme { variables: Vec::new(), arguments, result: self.result.into() })
    }

    pub(crate) fn sort_variables(&self) -> &[Parameter] {
        self.scheme.as_ref().map_or(&[], |scheme| &scheme.variables)
    }
}

impl Signature {
    /// `operator` with the sorts of `scheme`. It keeps the scheme only if the names do not say all.
    pub(crate) fn with_scheme(&mut self, operator: Operator, scheme: Scheme) -> Operator {
        let arguments =
            scheme.arguments.iter().map(|sort| self.erase(sort, &scheme.variables)).collect();
        let result = self.erase(&scheme.result, &scheme.variables);
        let names_say_all = scheme
            .types()
            .all(|sort| matches!(sort, Type::Sort(_, arguments) if arguments.is_empty()));
        let scheme = if names_say_all { None } else { Some(Arc::new(scheme)) };
        Operator { arguments, result, scheme, ..operator }
    }

    /// The outermost name of `sort`. A variable has that of its default, or else the sort for any.
    fn erase(&mut self, sort: &Type, variables: &[Parameter]) -> SortId {
        let id = match sort {
            Type::Sort(id, _) => Some(*id),
            Type::Variable(index) => variables[*index].default.as_ref().and_then(Type::id),
        };
        id.unwrap_or_else(|| self.add_any_sort())
    }

    /// Gives [`any_sort`](Self::any_sort), which is made at the first call.
    pub(crate) fn add_any_sort(&mut self) -> SortId {
        if let Some(any) = self.any_sort {
            return any;
        }
        let is_taken = |name| self.sorts.iter().any(|sort| sort.name == name);
        let any = self.add_variable_sort(Symbol::new("Element").freshened(is_taken));
        self.any_sort = Some(any);
        any
    }

    /// Adds an open sort of which nothing is known, to stand for a sort variable.
    pub(crate) fn add_variable_sort(&mut self, name: Symbol) -> SortId {
        self.sorts.push(SortEntry { is_variable: true, ..SortEntry::inferred(name) });
        SortId(self.sorts.len() - 1)
    }

    /// The scheme of `operator` as it is shown. Where the rules use only the defaults, those stay hidden.
    pub(crate) fn shown_scheme(&self, operator: &Operator) -> Arc<Scheme> {
        if self.is_generic { operator.full_scheme() } else { operator.plain_scheme() }
    }

    /// `sort` as a declaration would write it, with a variable for each sort variable.
    pub(crate) fn written(&self, sort: &Type, variables: &[Parameter]) -> Term {
        match sort {
            Type::Variable(index) => Term::variable(variables[*index].name),
            Type::Sort(id, arguments) => Term::apply(
                self.sort(*id).name,
                arguments.iter().map(|argument| self.written(argument, variables)),
            ),
        }
    }

    /// A name for the sort variable with this number: `a`, `b` and so on.
    pub(crate) fn sort_variable(&self, number: usize) -> Symbol {
        let letters = ('a'..='z').map(|letter| Symbol::new(&letter.to_string()));
        let mut names = letters
            .chain(Symbol::new("a").variations(1))
            .filter(|&name| self.sorts.iter().all(|sort| sort.name != name));
        names.nth(number).expect("only finitely many names are taken")
    }
}
