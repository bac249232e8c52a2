//! Finds the rule that only takes a constructor off some arguments and goes on, such as
//! `(< (s m) (s n)) = (< m n)`. Unary numbers spend most of their time in such rules, and one
//! instruction runs one as a tight loop.

use rustc_hash::FxHashSet;

use crate::pattern::may_match;
use crate::rule::Clause;
use crate::term::Symbol;

/// An argument, and the unary symbol that it loses.
#[derive(Clone, Copy)]
pub(super) struct Peeled {
    pub(super) position: usize,
    pub(super) symbol: Symbol,
}

/// The two arguments that such a rule peels; the same twice if it peels one.
pub(super) fn find(rules: &[Clause]) -> Option<[Peeled; 2]> {
    let (index, peeled) =
        rules.iter().enumerate().find_map(|(index, rule)| Some((index, peeled(rule)?)))?;
    let comes_first =
        rules[..index].iter().all(|earlier| !may_match(&earlier.lhs, &rules[index].lhs));
    comes_first.then_some(peeled)
}

fn peeled(rule: &Clause) -> Option<[Peeled; 2]> {
    if !rule.guards.is_empty() || rule.rhs.head() != rule.function() {
        return None;
    }
    let (mut peeled, mut variables) = (Vec::new(), FxHashSet::default());
    for (position, (before, after)) in
        rule.lhs.arguments().iter().zip(rule.rhs.arguments()).enumerate()
    {
        if !after.is_variable() || !variables.insert(after.head()) {
            return None;
        }
        if before.arguments() == std::slice::from_ref(after) {
            peeled.push(Peeled { position, symbol: before.head() });
        } else if before != after {
            return None;
        }
    }
    match peeled[..] {
        [only] => Some([only, only]),
        [first, second] => Some([first, second]),
        _ => None,
    }
}
