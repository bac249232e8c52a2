//! The signature as a caller sees it.

use std::fmt;

use super::{Role, Signature, SortId};
use crate::rule::Rule;
use crate::term::{Symbol, Term};

/// A sort. It prints as a declaration would write it; one that was inferred is `S1`, `S2` and so on.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Sort {
    id: SortId,
    written: Term,
}

/// What a [`Signature`] says of a function or a constant.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Declaration {
    name: Symbol,
    arguments: Vec<Sort>,
    result: Sort,
    role: Role,
}

impl Signature {
    /// Declared sorts first, in the order of the source.
    pub fn sorts(&self) -> impl Iterator<Item = Sort> {
        self.sort_ids().map(|id| self.view_of(id))
    }

    /// Each function and constant: declared ones first, in the order of the source.
    pub fn declarations(&self) -> impl Iterator<Item = Declaration> {
        self.operators.keys().filter_map(|&name| self.declaration(name))
    }

    /// What is known of `name`, unless the specification has no such function or constant.
    pub fn declaration(&self, name: Symbol) -> Option<Declaration> {
        let operator = self.operators.get(&name)?;
        let arguments = operator.arguments.iter().map(|&id| self.view_of(id)).collect();
        Some(Declaration {
            name,
            arguments,
            result: self.view_of(operator.result),
            role: operator.role,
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

    /// Each variable of `rule` with its sort; or `None` if the rule has a symbol that is not here.
    ///
    /// ```
    /// let specification = macro_rule::expand("(include list) (macro-rule (first (cons x l)) x)")?;
    /// let sorts = specification.signature().variable_sorts(specification.rules().last().unwrap()).unwrap();
    /// assert_eq!((sorts[0].0.as_str(), sorts[0].1.name().as_str()), ("x", "Nat"));
    /// # Ok::<(), macro_rule::Diagnostics>(())
    /// ```
    pub fn variable_sorts(&self, rule: &Rule) -> Option<Vec<(Symbol, Sort)>> {
        let is_known = |part: &Term| {
            let operator = self.operators.get(&part.head());
            part.is_variable()
                || operator.is_some_and(|found| found.arguments.len() == part.arguments().len())
        };
        let sorts = rule
            .terms()
            .flat_map(Term::subterms)
            .all(is_known)
            .then(|| self.sorts_in_rule(rule))?;
        Some(sorts.into_iter().map(|(name, id)| (name, self.view_of(id))).collect())
    }

    fn view_of(&self, id: SortId) -> Sort {
        Sort { id, written: Term::constant(self.sort(id).name) }
    }

    /// A sort may come from another signature.
    fn id_of(&self, sort: &Sort) -> Option<SortId> {
        let mut ids =
            [sort.id].into_iter().filter(|id| id.0 < self.sorts.len()).chain(self.sort_ids());
        ids.find(|&id| self.view_of(id).written == sort.written)
    }
}

impl Sort {
    /// Its name.
    pub fn name(&self) -> Symbol {
        self.written.head()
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
}
