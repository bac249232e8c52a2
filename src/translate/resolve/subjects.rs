//! Tells `(@ settings (cons first rest))`, where `settings` is a function with no arguments, from a
//! match on a variable. The two are written alike.

use bumpalo::Bump;
use rustc_hash::FxHashSet;

use crate::base::rule::RuleKind;
use crate::base::term::Symbol;
use crate::translate::syntax::tree::{Atom, AtomKind, MacroRule, MatchOperator, Module};

/// Makes each such atom a match on a term.
pub(super) fn mark<'a>(modules: &mut [Module<'a>], arena: &'a Bump) {
    let defined = modules
        .iter()
        .flat_map(|module| &module.macro_rules)
        .filter(|macro_rule| macro_rule.kind != RuleKind::Lemma && macro_rule.head.is_bare())
        .map(|macro_rule| macro_rule.head.symbol());
    let declared = modules
        .iter()
        .flat_map(|module| &module.functions)
        .filter(|function| function.arguments.is_empty())
        .map(|function| function.name.symbol);
    let functions: FxHashSet<Symbol> = defined.chain(declared).collect();
    if functions.is_empty() {
        return;
    }
    for module in modules {
        let variables: FxHashSet<Symbol> =
            module.variables.iter().map(|variable| variable.name.symbol).collect();
        let is_function = |name| functions.contains(&name) && !variables.contains(&name);
        for macro_rule in &mut module.macro_rules {
            mark_in(macro_rule, is_function, arena);
        }
    }
}

fn mark_in<'a>(
    macro_rule: &mut MacroRule<'a>,
    is_function: impl Fn(Symbol) -> bool,
    arena: &'a Bump,
) {
    let mut subjects = FxHashSet::default();
    macro_rule.body.for_each_atom(&mut |atom| {
        if let AtomKind::Match { variable, .. } = atom.kind
            && is_function(variable.symbol())
        {
            subjects.insert(variable.symbol());
        }
    });
    if subjects.is_empty() {
        return;
    }
    // In a pattern the name is meant as a variable, and the clash must be reported.
    macro_rule.for_each_pattern(&mut |pattern| {
        pattern.for_each(&mut |subterm| {
            subjects.remove(&subterm.symbol());
        })
    });
    let marked = |atom: &'a Atom<'a>| match atom.kind {
        AtomKind::Match { operator: MatchOperator::At, variable: term, pattern }
            if subjects.contains(&term.symbol()) =>
        {
            &*arena.alloc(atom.with(AtomKind::MatchTerm { term, pattern }))
        }
        _ => atom,
    };
    macro_rule.body =
        macro_rule.body.map_conditions(arena, &|condition| condition.map_atoms(arena, &marked));
}
