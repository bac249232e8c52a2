//! The warning `repeated-underscore`: `(node _ _)` matches only a node with equal subtrees.

use crate::base::diagnostic::{Code, Problem, Problems};
use crate::base::source::Span;
use crate::translate::resolve::{Names, Variable};
use crate::translate::syntax::tree::{AtomKind, Expr, MacroRule, Module};

pub(super) fn check<'a>(
    macro_rules: impl Iterator<Item = &'a MacroRule<'a>>,
    names: &Names,
    problems: &mut Problems,
) {
    if !names.meanings().any(|(_, meaning)| meaning.variable.as_ref().is_some_and(is_underscore)) {
        return;
    }
    for macro_rule in macro_rules {
        macro_rule.for_each_pattern(&mut |pattern| check_terms(&[pattern], names, problems));
        // A side of an equation may be a pattern too, in which a `_` of the left-hand side is bound.
        macro_rule.body.for_each_atom(&mut |atom| {
            let AtomKind::Equal(left, right) = atom.kind else { return };
            for side in [left, right] {
                if !side.is_bare() {
                    check_terms(&[macro_rule.head, side], names, problems);
                }
            }
        });
    }
}

/// Checks the patterns in the statements of the theorems.
pub(super) fn check_theorems(modules: &[Module<'_>], names: &Names, problems: &mut Problems) {
    for theorem in modules.iter().flat_map(|module| &module.theorems) {
        theorem.for_each_atom(&mut |atom| {
            if let Some([_, pattern]) = atom.as_match() {
                check_terms(&[pattern], names, problems);
            }
        });
    }
}

fn is_underscore(variable: &Variable) -> bool {
    variable.name.as_str() == "_" && !variable.is_declared
}

/// Warns of the second `_` in `terms`.
fn check_terms(terms: &[&Expr<'_>], names: &Names, problems: &mut Problems) {
    let mut places = Vec::new();
    for term in terms {
        term.for_each(&mut |subterm| {
            if names.variable(subterm).is_some_and(is_underscore) {
                places.push(subterm.span);
            }
        });
    }
    if let [first, second, ..] = places[..] {
        problems.push(Problem::repeated_underscore(first, second));
    }
}

impl Problem {
    pub(crate) fn repeated_underscore(first: Span, second: Span) -> Problem {
        let message = "`_` is an ordinary variable, so these two must be equal";
        Problem::new(Code::RepeatedUnderscore, second, message)
            .also(first, "the same variable")
            .help("to let each match anything, declare `(wildcard _)`")
            .mend_by_declaring("wildcard", "_")
    }
}
