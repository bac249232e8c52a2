//! The names of sorts, wherever the modules write them.

use rustc_hash::FxHashSet;

use crate::base::term::Symbol;
use crate::translate::syntax::declaration::{OperatorDeclaration, SortTerm};
use crate::translate::syntax::tree::{Module, Name};

/// Every name that a made-up sort must avoid.
pub(super) fn all(modules: &mut [Module<'_>]) -> FxHashSet<Symbol> {
    let mut names = FxHashSet::default();
    for module in modules {
        for_each_use(module, &mut |name| {
            names.insert(name.symbol);
        });
        for sort in &module.sorts {
            names.insert(sort.name.symbol);
            names.extend(sort.parameters.iter().map(|parameter| parameter.name.symbol));
        }
        let others = module.sort_variables.iter().chain(&module.tested_sorts);
        names.extend(others.map(|name| name.symbol));
    }
    names
}

/// Visits each use of a sort in a declaration. A parameter or a sort variable is none, even if a sort has its name.
pub(super) fn for_each_use(module: &mut Module<'_>, visit: &mut impl FnMut(&mut Name)) {
    for sort in &mut module.sorts {
        let parameters = Vec::from_iter(sort.parameters.iter().map(|parameter| parameter.name));
        for default in sort.parameters.iter_mut().flat_map(|parameter| &mut parameter.default) {
            in_sort(default, &[], visit);
        }
        for constructor in &mut sort.constructors {
            in_operator(constructor, &parameters, visit);
        }
    }
    for function in &mut module.functions {
        in_operator(function, &module.sort_variables, visit);
    }
    for sorted in module.theorems.iter_mut().flat_map(|theorem| &mut theorem.sorts) {
        in_sort(&mut sorted.sort, &module.sort_variables, visit);
    }
    for sort in module.variables.iter_mut().flat_map(|variable| &mut variable.sort) {
        visit(sort);
    }
}

fn in_operator(
    operator: &mut OperatorDeclaration,
    variables: &[Name],
    visit: &mut impl FnMut(&mut Name),
) {
    for sort in operator.sorts_mut() {
        in_sort(sort, variables, visit);
    }
}

fn in_sort(sort: &mut SortTerm, variables: &[Name], visit: &mut impl FnMut(&mut Name)) {
    sort.for_each_name(&mut |name| {
        if variables.iter().all(|variable| variable.symbol != name.symbol) {
            visit(name);
        }
    });
}
