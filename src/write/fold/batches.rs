//! Which rules of a function go into one macro-rule.
//!
//! Most functions have just one. But some rules must stand alone, and a rule may move past one of
//! those only if their left-hand sides exclude each other.

use rustc_hash::FxHashMap;

use super::is_numeral;
use crate::base::rule::{Rule, RuleKind};
use crate::base::term::Term;
use crate::translate::pattern;

/// Past this many comparisons for each rule, all are taken to overlap. That is safe, and keeps the time linear.
const COMPARISONS_PER_RULE: usize = 64;

/// Whether `rule` has an attribute, or a variable in two arguments, which no match can say.
pub(super) fn stands_alone(rule: &Rule) -> bool {
    if rule.kind != RuleKind::Ordinary {
        return true;
    }
    let mut homes = FxHashMap::default();
    for (index, argument) in rule.lhs.arguments().iter().enumerate() {
        for name in argument.variables() {
            if *homes.entry(name).or_insert(index) != index {
                return true;
            }
        }
    }
    false
}

/// The rules of each macro-rule. The foldable ones are parted only by a rule that stands alone and
/// overlaps both an earlier and a later one.
pub(super) fn batches<'r>(rules: &[&'r Rule]) -> Vec<Vec<&'r Rule>> {
    let mut comparisons_left = COMPARISONS_PER_RULE * rules.len();
    let mut overlaps = |rule: &Rule, others: &[&Rule]| {
        others.iter().any(|other| {
            comparisons_left = comparisons_left.saturating_sub(1);
            comparisons_left == 0
                || has_numeral(&other.lhs)
                || has_numeral(&rule.lhs)
                || pattern::may_match(&other.lhs, &rule.lhs)
        })
    };
    let mut batches = Vec::new();
    // The batch that is being filled, and the rules that must stand alone after it.
    let mut open = Vec::new();
    let mut after_open = Vec::new();
    for &rule in rules {
        if !stands_alone(rule) {
            if overlaps(rule, &after_open) {
                batches.push(std::mem::take(&mut open));
                batches.extend(after_open.drain(..).map(|rule| vec![rule]));
            }
            open.push(rule);
            continue;
        }
        let may_come_first = open.is_empty()
            || (after_open.is_empty() && rule.kind == RuleKind::Ordinary && !overlaps(rule, &open));
        if may_come_first {
            batches.push(vec![rule]);
        } else {
            after_open.push(rule);
        }
    }
    if !open.is_empty() {
        batches.push(open);
    }
    batches.extend(after_open.into_iter().map(|rule| vec![rule]));
    batches
}

fn has_numeral(pattern: &Term) -> bool {
    pattern.stored_subterms().any(is_numeral)
}
