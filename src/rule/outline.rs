//! A quick way to see that most rules are no renaming of another.

use std::hash::{Hash, Hasher};

use rustc_hash::{FxHashMap, FxHasher};

use super::Rule;

#[derive(Default)]
pub(crate) struct OutlinedRules {
    rules: Vec<Rule>,
    outlines: Vec<usize>,
}

impl OutlinedRules {
    pub(crate) fn reserve(&mut self, more: usize) {
        self.rules.reserve_exact(more);
        self.outlines.reserve_exact(more);
    }

    pub(crate) fn push(&mut self, rule: Rule) {
        self.outlines.push(outline(&rule) as usize);
        self.rules.push(rule);
    }

    pub(crate) fn rules(&self) -> &[Rule] {
        &self.rules
    }

    /// The indexes of the rules that share their outline with another. In most files there are none.
    pub(crate) fn suspects(&self) -> impl Iterator<Item = usize> {
        // A table of small counts rules out nearly all, and fits into the cache where a hash map would not.
        let mut counts = vec![0u8; (8 * self.rules.len()).next_power_of_two()];
        let mask = counts.len() - 1;
        for outline in &self.outlines {
            counts[outline & mask] = counts[outline & mask].saturating_add(1);
        }
        let mut exact = FxHashMap::<usize, usize>::default();
        for &outline in self.outlines.iter().filter(|&outline| counts[outline & mask] > 1) {
            *exact.entry(outline).or_default() += 1;
        }
        exact.retain(|_, count| *count > 1);
        (0..self.rules.len()).filter(move |&index| exact.contains_key(&self.outlines[index]))
    }
}

impl From<OutlinedRules> for Vec<Rule> {
    fn from(outlined: OutlinedRules) -> Vec<Rule> {
        outlined.rules
    }
}

/// A quick hash of the top of the premises, which no renaming changes.
fn outline(rule: &Rule) -> u64 {
    let mut hasher = FxHasher::default();
    rule.conditions.iter().for_each(|condition| condition.relation().hash(&mut hasher));
    rule.premises().chain(rule.lhs.arguments()).for_each(|term| {
        (term.size(), (!term.is_variable()).then(|| term.head())).hash(&mut hasher);
    });
    hasher.finish()
}
