//! The warning `repeated-underscore`: `(node _ _)` matches only a node with equal subtrees.

use super::for_each_pattern;
use crate::diagnostic::{Code, Problem, Problems};
use crate::signature::Names;
use crate::syntax::tree::MacroRule;
use crate::term::Symbol;

pub(super) fn check<'a>(
    macro_rules: impl Iterator<Item = &'a MacroRule<'a>>,
    names: &Names,
    problems: &mut Problems,
) {
    let underscore = Symbol::new("_");
    for macro_rule in macro_rules {
        if !names.file_of(macro_rule.head.span).is_undeclared_variable(underscore) {
            continue;
        }
        for_each_pattern(macro_rule, &mut |pattern| {
            let mut places = Vec::new();
            pattern.for_each(&mut |part| {
                places.extend((part.symbol() == underscore).then_some(part.span))
            });
            if let [first, second, ..] = places[..] {
                let message = "`_` is an ordinary variable, so these two must be equal";
                problems.push(
                    Problem::new(Code::RepeatedUnderscore, second, message)
                        .also(first, "the same variable")
                        .help("to match anything, give each its own name, such as `_1` and `_2`"),
                );
            }
        });
    }
}
