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
    let mut written = vec![Symbol::new("Bool")];
    let mut printed = FxHashSet::default();
    for_each_sort(modules, |sort| {
        if is_printed(sort) {
            printed.insert(sort.symbol);
        } else {
            written.push(sort.symbol);
        }
    });
    // From a name in lower case to the first way in which it is written.
    let mut spellings = FxHashMap::default();
    for &name in written.iter().filter(|name| !printed.contains(name)) {
        spellings.entry(Symbol::new(&name.as_str().to_lowercase())).or_insert(name);
    }
    for name in &written {
        spellings.remove(name);
    }
    for_each_sort(modules, |sort| {
        if let Some(&spelling) = spellings.get(&sort.symbol)
            && is_printed(sort)
        {
            sort.symbol = spelling;
        }
    });
}

fn for_each_sort(modules: &mut [Module<'_>], mut visit: impl FnMut(&mut Name)) {
    for Module { sorts, functions, .. } in modules {
        for sort in sorts.iter_mut() {
            visit(&mut sort.name);
            for default in sort.parameters.iter_mut().flat_map(|parameter| &mut parameter.default) {
                default.for_each_name(&mut visit);
            }
        }
        for operator in sorts.iter_mut().flat_map(|sort| &mut sort.constructors).chain(functions) {
            for sort in operator.sorts_mut() {
                sort.for_each_name(&mut visit);
            }
        }
    }
}
