//! Warnings of text that is valid, and almost surely does not say what its author meant.

mod condition_as_result;
mod digits;
pub(crate) mod lookalike;
mod redefinition;
mod typo;
mod underscore;

use crate::diagnostic::Problems;
use crate::resolve::Names;
use crate::signature::Signature;
use crate::stack::deep;
use crate::syntax::tree::{Atom, AtomKind, Expr, MacroRule, MetaTerm, Module};

pub(crate) fn lint(
    modules: &[Module<'_>],
    names: &Names,
    signature: &Signature,
    problems: &mut Problems,
) {
    let macro_rules = modules.iter().flat_map(|module| &module.macro_rules);
    let macro_rules = macro_rules.filter(|macro_rule| !macro_rule.is_broken);
    underscore::check(macro_rules.clone(), names, problems);
    condition_as_result::check(macro_rules.clone(), names, problems);
    typo::check_variables(macro_rules, names, signature, problems);
    typo::check_functions(names, problems);
    typo::check_sorts(modules, problems);
    digits::check(modules, signature, problems);
    redefinition::check(modules, problems);
}

/// Visits the left-hand side, and the pattern of each match.
fn for_each_pattern<'a>(macro_rule: &MacroRule<'a>, visit: &mut impl FnMut(&'a Expr<'a>)) {
    visit(macro_rule.head);
    for_each_atom(macro_rule.body, &mut |atom| {
        if let AtomKind::Match { pattern, .. } | AtomKind::MatchTerm { pattern, .. } = atom.kind {
            visit(pattern);
        }
    });
}

fn for_each_atom<'a>(body: MetaTerm<'a>, visit: &mut impl FnMut(&'a Atom<'a>)) {
    for_each_meta_term(body, &mut |meta_term| {
        let conditions = meta_term.branches().0.iter().flat_map(|case| case.conditions);
        conditions.for_each(|condition| condition.for_each_atom(visit));
    });
}

fn for_each_meta_term<'a>(meta_term: MetaTerm<'a>, visit: &mut impl FnMut(MetaTerm<'a>)) {
    visit(meta_term);
    let bodies = meta_term.branches().0.iter().map(|case| &case.body).chain(meta_term.unguarded());
    deep(|| bodies.for_each(|&body| for_each_meta_term(body, visit)));
}
