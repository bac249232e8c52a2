//! The names in theorems. A theorem speaks of what is there, and so brings no function of its own.

use rustc_hash::FxHashMap;

use super::names::SymbolUse;
use super::usage::FileUsage;
use crate::base::diagnostic::wording::{brief, nearest};
use crate::base::diagnostic::{Code, Problem, Problems};
use crate::base::ordered::{OrderedMap, OrderedSet};
use crate::base::term::Symbol;
use crate::translate::syntax::keyword;
use crate::translate::syntax::tree::Module;

pub(super) fn check_names(
    modules: &[Module<'_>],
    usages: &[FileUsage<'_>],
    symbols: &OrderedMap<Symbol, SymbolUse>,
    problems: &mut Problems,
) {
    if modules.iter().all(|module| module.theorems.is_empty()) {
        return;
    }
    refuse_new_functions(usages, symbols, problems);
    let mut first_places = FxHashMap::default();
    for (module, usage) in modules.iter().zip(usages) {
        for theorem in &module.theorems {
            let name = theorem.name;
            if let Some(&first) = first_places.get(&name.symbol) {
                let message = format!("there are two theorems named `{}`", brief(name.symbol));
                let problem = Problem::new(Code::NameClash, name.span, message);
                problems.push(problem.also(first, "the other one"));
            } else {
                first_places.insert(name.symbol, name.span);
            }
            for variable in theorem.sorts.iter().map(|sorted| sorted.variable) {
                if symbols.contains_key(&variable.symbol())
                    && usage.names[&variable.symbol()].declared_variable.is_none()
                {
                    let message = format!("`{}` is not a variable", brief(variable));
                    problems.push(Problem::syntax(variable.span, message));
                }
            }
        }
    }
}

/// Reports each function that only theorems call.
fn refuse_new_functions(
    usages: &[FileUsage<'_>],
    symbols: &OrderedMap<Symbol, SymbolUse>,
    problems: &mut Problems,
) {
    let all = || usages.iter().flat_map(|file| &file.names);
    let elsewhere =
        all().filter(|(name, usage)| !usage.is_only_in_theorems && symbols.contains_key(*name));
    let known: OrderedSet<Symbol> = elsewhere.map(|(&name, _)| name).collect();
    for (&name, usage) in all().filter(|(name, _)| !known.contains(*name)) {
        let Some(call) = usage.applications.first() else { continue };
        let message = format!("the specification has no `{}`", brief(name));
        let problem = Problem::new(Code::Undeclared, call.span, message);
        problems.push(match name.as_str() {
            "implies" | "=>" => problem
                .help("hypotheses go in a list: `(theorem NAME (HYPOTHESIS ...) CONCLUSION)`"),
            word if keyword::CONDITIONS.contains(&word) => problem.help(
                "a condition is no term, so it can be neither an argument nor a branch of an `if`",
            ),
            word => problem.suggest(nearest(word, &known)),
        });
    }
}
