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

/// The rules that are needed, in their order, with a warning for each function that loses all.
///
/// Conditions count as the same with their sides swapped, and rules with their variables renamed.
pub(crate) fn simplify(
    rules: Vec<Rule>,
    signature: &Signature,
    problems: &mut Problems,
) -> Vec<Rule> {
    // Going backwards leaves each function with the place of its first rule.
    let mut without_rules: OrderedMap<Symbol, Span> =
        rules.iter().rev().map(|rule| (rule.function(), rule.origin.head)).collect();
    let mut kept: Vec<Rule> = Vec::new();
    let mut kept_by_hash: FxHashMap<u64, Vec<usize>> = FxHashMap::default();
    let mut numbering = Numbering::default();
    for rule in rules {
        let rule = without_repeated_conditions(rule);
        let alike = kept_by_hash.entry(numbering.hash_whole(&rule)).or_default();
        let is_repeated = alike.iter().any(|&index| are_variants(&kept[index], &rule));
        if is_repeated || is_infeasible(&Clause::from(&rule), signature) {
            continue;
        }
        without_rules.swap_remove(&rule.function());
        alike.push(kept.len());
        kept.push(rule);
    }
    for (function, head) in without_rules {
        let message = format!("simplifying leaves `{}` with no rules", brief(function));
        let help = "without a `function` form, the output may be read with it as a constructor";
        problems.push(Problem::new(Code::NoRules, head, message).help(help));
    }
    kept
}

fn without_repeated_conditions(rule: Rule) -> Rule {
    let mut seen = FxHashSet::default();
    let distinct = rule.conditions.iter().filter(|condition| seen.insert(condition.oriented()));
    let conditions = distinct.cloned().collect();
    Rule { conditions, ..rule }
}

/// Whether the two rules differ only in the names of their variables.
fn are_variants(first: &Rule, second: &Rule) -> bool {
    first.kind == second.kind && Likeness::of(first, second, |_| true) == Likeness::Whole
}
