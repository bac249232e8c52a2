//! The signature as a caller sees it.

use std::cmp::Ordering;
use std::fmt;
use std::hash::{Hash, Hasher};

use super::{Parameter, Role, Signature, SortId, Type};
use crate::base::term::{Symbol, Term};
use crate::translate::syntax::declaration::AttributeKind;

/// A sort. It prints as a declaration would write it; one that was inferred is `S1`, `S2` and so on.
#[derive(Clone)]
pub struct Sort {
    /// A hint at where a signature has the sort, which saves a search by name.
    id: Option<SortId>,
    written: Term,
}

/// What a [`Signature`] says of a function or a constant.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Declaration {
    name: Symbol,
    arguments: Vec<Sort>,
    result: Sort,
    role: Role,
    attributes: Vec<AttributeKind>,
}

impl Signature {
    /// Declared sorts first, in the order of the source.
    pub fn sorts(&self) -> impl Iterator<Item = Sort> {
        self.sort_ids().filter(|&id| Some(id) != self.any_sort).map(|id| {
            let parameters = if self.is_generic { &self.sort(id).parameters[..] } else { &[] };
            let variables = (0..parameters.len()).map(Type::Variable).collect();
            self.view_of(&Type::Sort(id, variables), parameters)
        })
    }

    /// Each function and constant: declared ones first, in the order of the source.
    pub fn declarations(&self) -> impl Iterator<Item = Declaration> {
        self.operators.keys().filter_map(|&name| self.declaration(name))
    }

    /// What is known of `name`, unless the specification has no such function or constant.
    pub fn declaration(&self, name: Symbol) -> Option<Declaration> {
        let operator = self.operators.get(&name)?;
        let scheme = self.shown_scheme(operator);
        let arguments =
            scheme.arguments.iter().map(|sort| self.view_of(sort, &scheme.variables)).collect();
        Some(Declaration {
            name,
            arguments,
            result: self.view_of(&scheme.result, &scheme.variables),
            role: operator.role,
            attributes: operator
                .attributes
                .iter()
                .map(|attribute| attribute.kind.clone())
                .collect(),
        })
    }

    /// The constructors of `sort`. If it is not [closed](Self::is_closed), those that the files show.
    pub fn constructors(&self, sort: &Sort) -> &[Symbol] {
        self.id_of(sort).map_or(&[], |id| &self.sort(id).constructors)
    }

    /// Whether `sort` is declared with all its constructors, so that induction over them is sound.
    pub fn is_closed(&self, sort: &Sort) -> bool {
        self.id_of(sort).is_some_and(|id| self.sort(id).is_closed())
    }

    pub(crate) fn view_of(&self, sort: &Type, variables: &[Parameter]) -> Sort {
        Sort { id: sort.id(), written: self.written(sort, variables) }
    }

    /// Finds `sort` by its name, since it may come from another signature, or have no hint.
    fn id_of(&self, sort: &Sort) -> Option<SortId> {
        if sort.is_variable() {
            return None;
        }
        let hint = sort.id.filter(|id| id.0 < self.sorts.len());
        hint.into_iter().chain(self.sort_ids()).find(|&id| self.sort(id).name == sort.name())
    }
}

impl Sort {
    /// Its name.
    pub fn name(&self) -> Symbol {
        self.written.head()
    }

    /// The `Nat` of `(Option Nat)`. A specification that uses only the default instance of `List`
    /// has it as a sort with no arguments.
    pub fn arguments(&self) -> impl Iterator<Item = Sort> {
        self.written.arguments().iter().map(|written| Sort { id: None, written: written.clone() })
    }

    /// Whether it stands for any sort, as the `a` of `(Option a)` does.
    pub fn is_variable(&self) -> bool {
        self.written.is_variable()
    }
}

impl PartialEq for Sort {
    fn eq(&self, other: &Sort) -> bool {
        self.written == other.written
    }
}

impl Eq for Sort {}

impl Ord for Sort {
    fn cmp(&self, other: &Sort) -> Ordering {
        self.written.cmp(&other.written)
    }
}

impl PartialOrd for Sort {
    fn partial_cmp(&self, other: &Sort) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl Hash for Sort {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.written.hash(state);
    }
}

impl fmt::Display for Sort {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.written.fmt(f)
    }
}

impl fmt::Debug for Sort {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

impl Declaration {
    /// The function or the constant.
    pub fn name(&self) -> Symbol {
        self.name
    }

    /// The number of arguments.
    pub fn arity(&self) -> usize {
        self.arguments.len()
    }

    /// The sort of each argument.
    pub fn arguments(&self) -> &[Sort] {
        &self.arguments
    }

    /// The sort of what it gives.
    pub fn result(&self) -> &Sort {
        &self.result
    }

    /// Whether it is a constructor or defined.
    pub fn role(&self) -> Role {
        self.role
    }

    /// Whether it is declared `:partial`.
    pub fn is_partial(&self) -> bool {
        self.attributes.contains(&AttributeKind::Partial)
    }

    /// Whether it is declared `:unspecified`: a call that no rule takes has some value, of which nothing is known.
    pub fn is_unspecified(&self) -> bool {
        self.attributes.contains(&AttributeKind::Unspecified)
    }

    /// Whether it is declared `:assoc`. No rule says so, and matching here does not heed it.
    pub fn is_associative(&self) -> bool {
        self.attributes.contains(&AttributeKind::Associative)
    }

    /// Whether it is declared `:comm`. No rule says so, and matching here does not heed it.
    pub fn is_commutative(&self) -> bool {
        self.attributes.contains(&AttributeKind::Commutative)
    }

    /// The constant after its `:id`, if it has one.
    pub fn identity(&self) -> Option<Symbol> {
        self.attributes.iter().find_map(|kind| {
            if let AttributeKind::Identity(name) = kind { Some(*name) } else { None }
        })
    }
}
