//! A Lisp prints the sort `Nat` as `NAT`. Read in lower case, that would not be the library's sort.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::base::source::Span;
use crate::base::term::Symbol;
use crate::translate::syntax::tree::{Module, Name};

/// Gives each sort in a form that a Lisp printed the spelling that `Bool` or another form has for
/// it, unless that very name is in use too.
pub(super) fn restore_case(modules: &mut [Module<'_>], mut printed_forms: Vec<Span>) {
    if printed_forms.is_empty() {
        return;
    }
    printed_forms.sort_unstable();
    let is_printed = |sort: &Name| {
        let form =
            printed_forms.get(printed_forms.partition_point(|form| form.end < sort.span.end));
        form.is_some_and(|form| form.contains(sort.span))
    };
    let (mut written, mut printed) = (vec![Symbol::new("Bool")], FxHashSet::default());
    for_each_sort(modules, |sort| match is_printed(sort) {
        true => _ = printed.insert(sort.symbol),
        false => written.push(sort.symbol),
    });
    let spellings = written.iter().rev().filter(|name| !printed.contains(name));
    let mut spellings: FxHashMap<Symbol, Symbol> =
        spellings.map(|&name| (Symbol::new(&name.as_str().to_lowercase()), name)).collect();
    written.iter().for_each(|name| _ = spellings.remove(name));
    for_each_sort(modules, |sort| {
        if let Some(&spelling) = spellings.get(&sort.symbol).filter(|_| is_printed(sort)) {
            sort.symbol = spelling;
        }
    });
}

fn for_each_sort(modules: &mut [Module<'_>], mut visit: impl FnMut(&mut Name)) {
    for Module { sorts, functions, .. } in modules {
        for sort in sorts.iter_mut() {
            visit(&mut sort.name);
            let defaults = sort.parameters.iter_mut().flat_map(|parameter| &mut parameter.default);
            defaults.for_each(|default| default.for_each_name(&mut visit));
        }
        for operator in sorts.iter_mut().flat_map(|sort| &mut sort.constructors).chain(functions) {
            operator
                .arguments
                .iter_mut()
                .chain([&mut operator.result])
                .for_each(|sort| sort.for_each_name(&mut visit));
        }
    }
}
