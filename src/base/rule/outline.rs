//! A quick way to see that a rule is no renaming of another with a different result.

use std::hash::{BuildHasher, Hash, Hasher};

use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet, FxHasher};

use super::Rule;

#[derive(Default)]
pub(crate) struct OutlinedRules {
    rules: Vec<Rule>,
    outlines: Vec<Outline>,
}

/// Two hashes.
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
        let disputed: FxHashSet<u32> = self
            .outlines
            .iter()
            .filter(|outline| {
                *results.entry(outline.premises).or_insert(outline.result) != outline.result
            })
            .map(|outline| outline.premises)
            .collect();
        (0..self.rules.len())
            .filter(move |&index| disputed.contains(&self.outlines[index].premises))
    }
}

impl From<OutlinedRules> for Vec<Rule> {
    fn from(outlined: OutlinedRules) -> Vec<Rule> {
        outlined.rules
    }
}

/// A hash that no renaming changes.
fn top_of_premises(rule: &Rule) -> u64 {
    let mut hasher = FxHasher::default();
    rule.conditions.iter().for_each(|condition| condition.relation().hash(&mut hasher));
    rule.premises().chain(rule.lhs.arguments()).for_each(|term| {
        (term.size(), (!term.is_variable()).then(|| term.head())).hash(&mut hasher);
    });
    hasher.finish()
}
