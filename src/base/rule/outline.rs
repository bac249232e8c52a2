//! A quick filter for rules that have the same premises, up to renaming, but different results.
//!
//! Each rule gets two cheap hashes as it is built. Only the rules that agree with another in the
//! first hash and differ from it in the second need a real comparison.

use std::hash::{BuildHasher, Hash, Hasher};

use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet, FxHasher};

use super::Rule;

/// Rules, each with its [`Outline`].
#[derive(Default)]
pub(crate) struct OutlinedRules {
    rules: Vec<Rule>,
    outlines: Vec<Outline>,
}

/// A hash of the premises of a rule that no renaming changes, and a hash of its right-hand side.
#[derive(Clone, Copy)]
struct Outline {
    premises: u32,
    result: u32,
}

impl OutlinedRules {
    pub(crate) fn with_capacity(count: usize) -> OutlinedRules {
        OutlinedRules { rules: Vec::with_capacity(count), outlines: Vec::with_capacity(count) }
    }

    pub(crate) fn push(&mut self, rule: Rule) {
        let result = FxBuildHasher.hash_one(&rule.rhs) as u32;
        self.outlines.push(Outline { premises: top_of_premises(&rule) as u32, result });
        self.rules.push(rule);
    }

    pub(crate) fn append(&mut self, later: OutlinedRules) {
        self.rules.extend(later.rules);
        self.outlines.extend(later.outlines);
    }

    pub(crate) fn rules(&self) -> &[Rule] {
        &self.rules
    }

    /// The indexes of the rules whose premises look like those of a rule with another result. In most files there are none.
    pub(crate) fn suspects(&self) -> impl Iterator<Item = usize> {
        let mut results = FxHashMap::with_capacity_and_hasher(self.outlines.len(), FxBuildHasher);
        let mut disputed = FxHashSet::default();
        for outline in &self.outlines {
            let first_result = *results.entry(outline.premises).or_insert(outline.result);
            if first_result != outline.result {
                disputed.insert(outline.premises);
            }
        }
        (0..self.rules.len())
            .filter(move |&index| disputed.contains(&self.outlines[index].premises))
    }
}

impl From<OutlinedRules> for Vec<Rule> {
    fn from(outlined: OutlinedRules) -> Vec<Rule> {
        outlined.rules
    }
}

/// Hashes the relations, and the size and head of each premise and each argument of the left-hand side.
fn top_of_premises(rule: &Rule) -> u64 {
    let mut hasher = FxHasher::default();
    for condition in &rule.conditions {
        condition.relation().hash(&mut hasher);
    }
    // `for_each` runs each link of a chain as a loop of its own, and this is done for every rule.
    rule.premises().chain(rule.lhs.arguments()).for_each(|term| {
        let head = if term.is_variable() { None } else { Some(term.head()) };
        (term.size(), head).hash(&mut hasher);
    });
    hasher.finish()
}
