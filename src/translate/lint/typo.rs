//! The warning `typo`. Undeclared names need no introduction, so a misspelt constant is a variable,
//! and a misspelt function is a new one.

use rustc_hash::FxHashMap;

use super::dictionary::{Dictionary, SHORTEST};
use crate::base::diagnostic::wording::brief;
use crate::base::diagnostic::{Code, Problem, Problems};
use crate::base::ordered::{OrderedMap, OrderedSet};
use crate::base::source::Span;
use crate::base::term::Symbol;
use crate::translate::resolve::Names;
use crate::translate::signature::{Role, Signature, SortId};
use crate::translate::syntax::tree::{Expr, MacroRule, Module};

/// Warns of a variable in a pattern, where a constant of almost its name would fit.
pub(super) fn check_variables<'a>(
    macro_rules: impl Iterator<Item = &'a MacroRule<'a>>,
    names: &Names,
    signature: &Signature,
    problems: &mut Problems,
) {
    let suspects = constants_near_variables(names, signature);
    if suspects.is_empty() {
        return;
    }
    let mut check_arguments = |parent: &Expr<'_>| {
        let Some(operator) = signature.operators.get(&parent.symbol()) else { return };
        for (argument, &sort) in parent.arguments.iter().zip(&operator.arguments) {
            if let Some(constants) = suspects.get(&argument.symbol())
                && let Some(&meant) = constants.iter().find(|&&name| fits(name, sort, signature))
                && names.variable(argument).is_some_and(|variable| !variable.is_declared)
            {
                problems.push(misspelt_constant(argument, meant));
            }
        }
    };
    for macro_rule in macro_rules {
        macro_rule.for_each_pattern(&mut |pattern| pattern.for_each(&mut check_arguments));
    }
}

/// For each undeclared variable that is one typo away from some constants, those constants.
fn constants_near_variables(
    names: &Names,
    signature: &Signature,
) -> FxHashMap<Symbol, Vec<Symbol>> {
    let is_constant = |name: &Symbol| {
        let operator = signature.operator(*name);
        operator.arguments.is_empty() && operator.role == Role::Constructor
    };
    let constants = signature.operators.keys().copied().filter(is_constant);
    let constants = Dictionary::new(constants.chain([Symbol::new("nil")]));
    let mut near: FxHashMap<Symbol, Vec<Symbol>> = FxHashMap::default();
    for (_, meaning) in names.meanings() {
        if let Some(variable) = meaning.variable
            && !variable.is_declared
        {
            near.insert(variable.name, constants.neighbours(variable.name).collect());
        }
    }
    near.retain(|_, neighbours| !neighbours.is_empty());
    near
}

/// Whether `constant` could stand where the sort `expected` is. Two inferred sorts may be one that the
/// slip has kept apart.
fn fits(constant: Symbol, expected: SortId, signature: &Signature) -> bool {
    let Some(found) = signature.operators.get(&constant).map(|operator| operator.result) else {
        return signature.sort(expected).is_inferred;
    };
    let are_inferred = [found, expected].iter().all(|&sort| signature.sort(sort).is_inferred);
    found == expected || (are_inferred && !matches!(constant.as_str(), "true" | "false"))
}

fn misspelt_constant(variable: &Expr<'_>, meant: Symbol) -> Problem {
    let name = brief(variable);
    let message = format!("`{name}` is a variable, but almost the constant `{}`", brief(meant));
    Problem::new(Code::Typo, variable.span, message)
        .label("this matches anything")
        .suggest(Some(meant))
        .help(format!("if it is meant as a variable, declare `(variables {name})`"))
        .mend_by_declaring("variables", variable)
}

/// Warns of a sort that is named only once, if one of almost its name is declared.
pub(super) fn check_sorts(modules: &[Module<'_>], problems: &mut Problems) {
    let sorts = modules.iter().flat_map(|module| &module.sorts);
    let declared: OrderedSet<Symbol> = sorts.map(|sort| sort.name.symbol).collect();
    let undeclared = undeclared_sorts(modules, &declared);
    let known = Dictionary::new(declared.into_iter().chain([Symbol::new("Bool")]));
    for (name, places) in undeclared {
        if let Some(meant) = known.neighbours(name).next()
            && let [place] = places[..]
        {
            problems.push(misspelt_sort(name, place, meant));
        }
    }
}

/// Where the author's files name each sort that is not `declared`.
fn undeclared_sorts(
    modules: &[Module<'_>],
    declared: &OrderedSet<Symbol>,
) -> OrderedMap<Symbol, Vec<Span>> {
    let mut mentions = OrderedMap::<Symbol, Vec<Span>>::default();
    for module in modules.iter().filter(|module| !module.is_bundled) {
        let mut pending = Vec::new();
        for operator in module.operators() {
            pending.extend(&operator.arguments);
            pending.push(&operator.result);
        }
        for theorem in &module.theorems {
            pending.extend(theorem.sorts.iter().map(|sorted| &sorted.sort));
        }
        while let Some(sort) = pending.pop() {
            pending.extend(&sort.arguments);
            if !declared.contains(&sort.name.symbol) && sort.name.symbol.as_str() != "Bool" {
                mentions.entry(sort.name.symbol).or_default().push(sort.name.span);
            }
        }
    }
    mentions
}

fn misspelt_sort(sort: Symbol, place: Span, meant: Symbol) -> Problem {
    let name = brief(sort);
    let message = format!("nothing declares the sort `{name}`, which is almost `{}`", brief(meant));
    Problem::new(Code::Typo, place, message)
        .suggest(Some(meant))
        .help(format!("if it is right, declare `(sort {name})`"))
        .mend_by_declaring("sort", sort)
}

/// Warns of a function that nothing introduces, if one of almost its name takes as many arguments.
pub(super) fn check_functions(names: &Names, problems: &mut Problems) {
    let functions = names.symbols.iter().filter(|(_, symbol)| symbol.arity > 0);
    let known = functions.clone().filter(|(_, symbol)| !symbol.is_unknown());
    let known = Dictionary::new(known.map(|(&name, _)| name));
    for (&name, symbol) in functions.filter(|(_, symbol)| symbol.is_unknown()) {
        if problems.has(Code::Undeclared, symbol.span) {
            continue;
        }
        let is_meant = |other: &Symbol| {
            is_likely_slip(name.as_str(), other.as_str())
                && names.symbols[other].arity == symbol.arity
        };
        if let Some(meant) = known.neighbours(name).find(is_meant) {
            problems.push(misspelt_function(name, symbol.span, meant));
        }
    }
}

/// Short names of functions come in families, such as `car` and `cdr`. So only a swap is a slip in one.
fn is_likely_slip(written: &str, meant: &str) -> bool {
    let is_swap =
        written.len() == meant.len() && written.chars().all(|letter| meant.contains(letter));
    written.len() > SHORTEST || is_swap
}

fn misspelt_function(function: Symbol, place: Span, meant: Symbol) -> Problem {
    let name = brief(function);
    let message = format!("nothing defines `{name}`, which is almost `{}`", brief(meant));
    Problem::new(Code::Typo, place, message)
        .suggest(Some(meant))
        .help(format!("if `{name}` is right, declare it, or add the file that defines it"))
}
