//! What a query needs for a proof: variables whose sorts are fixed, and uses of generic theorems.

use super::{Checked, Query};
use crate::base::source::Span;
use crate::base::term::{Symbol, Term};
use crate::translate::resolve::solver::{Position, SchemeInstance};
use crate::translate::signature::{Parameter, Scheme, SortId, Type};

/// One use of a theorem, with sorts of its own for the theorem's variables.
pub(crate) struct Instantiation {
    instance: SchemeInstance,
    variables: Vec<Symbol>,
    sort_variable_count: usize,
}

impl Instantiation {
    fn position(&self, variable: Symbol) -> Position {
        let index = self.variables.iter().position(|&own| own == variable);
        self.instance.result.argument(index.expect("a step names only its theorem's variables"))
    }
}

impl Query<'_> {
    /// Fixes the sort of `variable`. The sort has no variable itself.
    pub(crate) fn assume(&mut self, variable: Symbol, sort: &Type) {
        let position = self.solver.ground(sort, Symbol::internal(0));
        self.variables.insert(variable, position);
    }

    /// A new use of a theorem that has `variables`.
    pub(crate) fn instantiate(
        &mut self,
        variables: &[(Symbol, Type)],
        sort_variable_count: usize,
    ) -> Instantiation {
        let unnamed = Symbol::internal(0);
        let scheme = Scheme {
            variables: vec![Parameter { name: unnamed, default: None }; sort_variable_count],
            arguments: variables.iter().map(|(_, sort)| sort.clone()).collect(),
            // Nothing asks for the result.
            result: SortId(0).into(),
        };
        Instantiation {
            instance: self.solver.instance(&scheme, unnamed),
            variables: variables.iter().map(|&(name, _)| name).collect(),
            sort_variable_count,
        }
    }

    /// Checks that `term` can stand for `variable` in this use of a theorem.
    pub(crate) fn check_value(
        &mut self,
        instantiation: &Instantiation,
        variable: Symbol,
        term: &Term,
    ) -> Checked {
        self.check(term, instantiation.position(variable))
    }

    /// Lets the query's variable `own` stand for `variable`, if their sorts allow it. Gives whether they do.
    pub(crate) fn try_value(
        &mut self,
        instantiation: &Instantiation,
        variable: Symbol,
        own: Symbol,
    ) -> bool {
        let Some(&own) = self.variables.get(&own) else { return false };
        let digits = self.digits.iter().map(|digits| self.nodes[digits.0].position);
        let digits = Vec::from_iter(digits.filter(|&at| self.solver.evidence(at).is_none()));
        // Digits whose sort is still open are meant as numbers, and a guess must not spoil that.
        let signature = self.signature;
        self.solver.try_unify([own, instantiation.position(variable)], |solver| {
            let mut sorts = digits.iter().filter_map(|&at| solver.sort_id(at));
            sorts.all(|sort| signature.numbers(sort).is_some())
        })
    }

    /// The sorts that this use has for the theorem's sort variables, as far as they are decided.
    pub(crate) fn sorts_of_use(&mut self, instantiation: &Instantiation) -> Vec<Type> {
        let first = instantiation.instance.first_variable;
        let variables = 0..instantiation.sort_variable_count;
        variables.map(|index| self.whole_sort(first.plus(index), Span::NOWHERE)).collect()
    }

    /// The outermost name of the sort of `checked`, if that is decided.
    pub(crate) fn sort_id(&mut self, checked: Checked) -> Option<SortId> {
        self.name_of_sort(self.nodes[checked.0].position)
    }
}
