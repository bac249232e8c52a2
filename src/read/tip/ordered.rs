//! Generic functions that compare values of a sort variable with `<=` and its like.
//!
//! TIP allows that, and means `Int`. Such a function is left undeclared, and inference finds its sort.

use rustc_hash::FxHashSet;

use super::commands::{Function, Script};
use crate::syntax::Sexp;
use crate::term::Symbol;

/// Those that may do so themselves, and the generic functions that reach one.
pub(super) fn narrowed(script: &Script<'_>) -> FxHashSet<Symbol> {
    let mut found = FxHashSet::default();
    loop {
        let generic =
            script.functions.values().filter(|function| !function.sort_variables.is_empty());
        let narrows = |function: &&Function<'_>| {
            applications(function).any(|(head, operands)| {
                found.contains(&head)
                    || (matches!(head.as_str(), "<=" | "<" | ">=" | ">")
                        && !script.functions.contains_key(&head)
                        && !operands.iter().any(|operand| is_integer(operand, function, script)))
            })
        };
        let next: FxHashSet<Symbol> =
            generic.filter(narrows).map(|function| function.name.symbol).collect();
        if next.len() == found.len() {
            return found;
        }
        found = next;
    }
}

fn applications<'s>(function: &Function<'s>) -> impl Iterator<Item = (Symbol, &'s [Sexp<'s>])> {
    let mut pending = Vec::from_iter(function.body);
    let lists = std::iter::from_fn(move || {
        let items = pending.pop()?.as_list().unwrap_or_default();
        pending.extend(items);
        Some(items)
    });
    lists.filter_map(|items| Some((items.first()?.as_name()?.symbol, &items[1..])))
}

/// Whether the outermost name of `term` says so.
fn is_integer(term: &Sexp<'_>, within: &Function<'_>, script: &Script<'_>) -> bool {
    let outermost = term.as_list().map_or(Some(term), <[_]>::first).and_then(Sexp::as_name);
    outermost.map(|name| name.symbol).is_some_and(|name| {
        let parameter = within.parameters.iter().find(|parameter| parameter.name.symbol == name);
        let sort = parameter
            .map(|found| found.sort)
            .or(script.functions.get(&name).map(|called| called.result));
        sort.map_or(
            name.is_digits() || matches!(name.as_str(), "+" | "-" | "*" | "div" | "mod"),
            |sort| sort.is_word("Int"),
        )
    })
}
