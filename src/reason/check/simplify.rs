//! Drops repeated conditions, repeated rules, and rules that can never apply.

use rustc_hash::{FxHashMap, FxHashSet};

use super::facts::is_infeasible;
use crate::base::diagnostic::wording::brief;
use crate::base::diagnostic::{Code, Problem, Problems};
use crate::base::ordered::OrderedMap;
use crate::base::rule::{Clause, Likeness, Numbering, Rule};
use crate::base::source::Span;
use crate::base::term::Symbol;
use crate::translate::signature::Signature;

/// Conditions count as the same with their sides swapped, and rules with their variables renamed.
pub(crate) fn simplify(
    rules: Vec<Rule>,
    signature: &Signature,
    problems: &mut Problems,
) -> Vec<Rule> {
    let mut undefined: OrderedMap<Symbol, Span> =
        rules.iter().rev().map(|rule| (rule.function(), rule.origin.head)).collect();
    let (mut kept, mut numbering) = (Vec::<Rule>::new(), Numbering::default());
    let mut by_hash: FxHashMap<u64, Vec<usize>> = FxHashMap::default();
    for rule in rules {
        let mut seen = FxHashSet::default();
        let conditions = rule
            .conditions
            .iter()
            .filter(|condition| seen.insert(condition.oriented()))
            .cloned()
            .collect();
        let rule = Rule { conditions, ..rule };
        let alike = by_hash.entry(numbering.hash_whole(&rule)).or_default();
        let is_repeated = alike.iter().map(|&index| &kept[index]).any(|earlier| {
            earlier.kind == rule.kind && Likeness::of(earlier, &rule, |_| true) == Likeness::Whole
        });
        if !is_repeated && !is_infeasible(&Clause::from(&rule), signature) {
            undefined.swap_remove(&rule.function());
            alike.push(kept.len());
            kept.push(rule);
        }
    }
    for (function, head) in undefined {
        let problem = Problem::new(
            Code::NoRules,
            head,
            format!("simplifying leaves `{}` with no rules", brief(function)),
        );
        problems
            .push(problem.help(
                "without a `function` form, the output may be read with it as a constructor",
            ));
    }
    kept
}
