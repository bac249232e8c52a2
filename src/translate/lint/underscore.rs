//! The warning `repeated-underscore`: `(node _ _)` matches only a node with equal subtrees.

use crate::base::diagnostic::{Code, Problem, Problems};
use crate::translate::resolve::{Names, Variable};
use crate::translate::syntax::tree::{AtomKind, Expr, MacroRule};

pub(super) fn check<'a>(
    macro_rules: impl Iterator<Item = &'a MacroRule<'a>>,
    names: &Names,
    problems: &mut Problems,
) {
    let is_underscore = |found: &Variable| found.name.as_str() == "_" && !found.is_declared;
    let is_used =
        names.meanings().any(|(_, meaning)| meaning.variable.as_ref().is_some_and(is_underscore));
    for macro_rule in macro_rules.filter(|_| is_used) {
        let mut check = |terms: &[&Expr<'_>]| {
            let mut places = Vec::new();
            for term in terms {
                term.for_each(&mut |subterm| {
                    places.extend(
                        names.variable(subterm).is_some_and(is_underscore).then_some(subterm.span),
                    )
                });
            }
            if let [first, second, ..] = places[..] {
                let message = "`_` is an ordinary variable, so these two must be equal";
                problems.push(
                    Problem::new(Code::RepeatedUnderscore, second, message)
                        .also(first, "the same variable")
                        .help("to let each match anything, declare `(wildcard _)`")
                        .mend_by_declaring("wildcard", "_"),
                );
            }
        };
        macro_rule.for_each_pattern(&mut |pattern| check(&[pattern]));
        macro_rule.body.for_each_atom(&mut |atom| {
            if let AtomKind::Equal(left, right) = atom.kind {
                [left, right]
                    .into_iter()
                    .filter(|side| !side.is_bare())
                    .for_each(|side| check(&[macro_rule.head, side]));
            }
        });
    }
}
