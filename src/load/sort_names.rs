//! A Lisp prints the sort `Nat` as `NAT`. Read in lower case, that would not be the library's sort.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::syntax::tree::{Module, Name};
use crate::term::Symbol;

/// Gives each sort in a form that a Lisp printed the spelling that `Bool` or another form has for
/// it, unless that very name is in use too.
pub(super) fn restore_case(modules: &mut [Module<'_>]) {
    if modules.iter().all(|module| module.lisp_forms.is_empty()) {
        return;
    }
    let (mut written, mut printed) = (vec![Symbol::new("Bool")], FxHashSet::default());
    for_each_sort(modules, |sort, is_printed| match is_printed {
        true => _ = printed.insert(sort.symbol),
        false => written.push(sort.symbol),
    });
    let spellings = written.iter().rev().filter(|name| !printed.contains(name));
    let mut spellings: FxHashMap<Symbol, Symbol> =
        spellings.map(|&name| (Symbol::new(&name.as_str().to_lowercase()), name)).collect();
    written.iter().for_each(|name| _ = spellings.remove(name));
    for_each_sort(modules, |sort, is_printed| {
        if let Some(&spelling) = spellings.get(&sort.symbol).filter(|_| is_printed) {
            sort.symbol = spelling;
        }
    });
}

fn for_each_sort(modules: &mut [Module<'_>], mut visit: impl FnMut(&mut Name, bool)) {
    for Module { sorts, functions, lisp_forms, .. } in modules {
        let mut visit = |sort: &mut Name| {
            let form = lisp_forms.get(lisp_forms.partition_point(|form| form.end < sort.span.end));
            let is_printed = form.is_some_and(|form| form.contains(sort.span));
            visit(sort, is_printed);
        };
        sorts.iter_mut().for_each(|sort| visit(&mut sort.name));
        for operator in sorts.iter_mut().flat_map(|sort| &mut sort.constructors).chain(functions) {
            operator.arguments.iter_mut().chain([&mut operator.result]).for_each(&mut visit);
        }
    }
}
