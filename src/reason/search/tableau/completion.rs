//! Completes the match of one trigger to instances of its lemma.
//!
//! The other variables get their values from further triggers, from defaults, or as a last resort
//! by a guess.

use super::matching::{Found, MOST_MATCHES, Match, Matcher};
use super::triggers::{Quantified, Trigger};
use crate::reason::kernel::TermIds;
use crate::reason::search::engine::Engine;
use crate::reason::search::matching::Binding;
use crate::reason::search::settings::SETTINGS;
use rustc_hash::FxHashSet;

/// A variable that no trigger binds is tried at so many terms of its sort.
const MOST_GUESSES: usize = 6;

/// How much a trigger shares with what is bound already. The less it is, the likelier it matches by
/// chance.
#[derive(Clone, Copy, PartialEq)]
enum Link {
    /// It has all the variables that the match began with, or it tells the value of a call on bound
    /// ones.
    Anchored,
    /// It has some variable that is bound.
    Joined,
    /// It has none.
    Apart,
}

impl Link {
    /// There is none if the trigger would bind nothing more.
    fn between(
        trigger: &Trigger,
        binding: &Binding,
        anchor: &Binding,
        engine: &Engine<'_>,
    ) -> Option<Link> {
        let shared_with = |binding: &Binding| {
            trigger.variables.iter().filter(|&&number| binding.get(number).is_some()).count()
        };
        let shared = shared_with(binding);
        if shared == trigger.variables.len() {
            None
        } else if shared_with(anchor) == anchor.bound_values().count()
            || binding.binds_all_of(trigger.call, &engine.terms)
        {
            Some(Link::Anchored)
        } else {
            Some(if shared > 0 { Link::Joined } else { Link::Apart })
        }
    }
}

impl Matcher<'_, '_> {
    /// Finds the instances of `lemma` that extend `begun`, by further triggers and by `defaults`.
    pub(super) fn complete(
        &mut self,
        lemma: &Quantified,
        begun: Match,
        defaults: &Binding,
        found: &mut Found,
    ) {
        let anchor = begun.binding.clone();
        let mut pending = vec![begun];
        for _ in 0..MOST_MATCHES * lemma.clause.variables.len().max(1) {
            let Some(partial) = pending.pop() else { break };
            let mut extensions = self.extensions(lemma, &partial, &anchor, Link::Anchored);
            let by_default = partial.binding.or(defaults).values();
            let has_default = by_default.is_some();
            let cost = partial.cost()
                + if extensions.is_empty() { 0 } else { SETTINGS.costs.spare_default };
            if let Some(values) = by_default.filter(|_| cost <= self.level) {
                let least = found.entry(values).or_insert(cost);
                *least = cost.min(*least);
            }
            if extensions.is_empty() {
                let dearer = partial.dearer(SETTINGS.costs.join + u32::from(has_default));
                extensions = self.extensions(lemma, &dearer, &anchor, Link::Joined);
            }
            if extensions.is_empty() && !has_default {
                let dearer = partial.dearer(SETTINGS.costs.join);
                extensions = self.extensions(lemma, &dearer, &anchor, Link::Apart);
            }
            if extensions.is_empty() && !has_default {
                extensions = self.guesses(lemma, &partial, defaults);
            }
            pending.extend(extensions.into_iter().rev());
        }
    }

    /// The matches that bind more than `partial`, of the triggers that have this `link` with it.
    /// The cheapest come first.
    fn extensions(
        &mut self,
        lemma: &Quantified,
        partial: &Match,
        anchor: &Binding,
        link: Link,
    ) -> Vec<Match> {
        let mut extensions = Vec::new();
        if partial.cost() > self.level {
            return extensions;
        }
        for trigger in &lemma.triggers {
            if Link::between(trigger, &partial.binding, anchor, self.engine) == Some(link) {
                extensions.extend(self.trigger(trigger, partial));
            }
        }
        extensions.retain(|extended| {
            extended.binding != partial.binding && extended.cost() <= self.level
        });
        extensions.sort_by_key(Match::cost);
        let mut seen = FxHashSet::default();
        extensions.retain(|extended| seen.insert(extended.binding.clone()));
        extensions
    }

    /// Binds one more variable, to each of the oldest terms of its sort.
    fn guesses(&mut self, lemma: &Quantified, partial: &Match, defaults: &Binding) -> Vec<Match> {
        let start = partial.dearer(SETTINGS.costs.guess);
        let known = partial.binding.or(defaults);
        let free = (0..lemma.clause.variables.len()).find(|&number| known.get(number).is_none());
        let Some(number) = free.filter(|_| start.cost() <= self.level) else { return Vec::new() };
        self.engine.work.count(self.graph.len() as u64 / 8);
        let mut values = TermIds::new();
        for term in self
            .graph
            .terms()
            .filter(|&term| self.engine.terms.sort(term) == lemma.clause.variables[number])
        {
            if values.len() < MOST_GUESSES
                && !values.iter().any(|&other| self.graph.are_equal(other, term))
            {
                values.push(term);
            }
        }
        let guess = |value| {
            let extra = if self.engine.terms.is_variable(value) { 0 } else { SETTINGS.costs.guess };
            let mut guess =
                Match { age: start.age.max(self.graph.generation(value)), ..start.dearer(extra) };
            guess.binding.bind(number, value);
            guess
        };
        values.into_iter().map(guess).filter(|guess| guess.cost() <= self.level).collect()
    }
}
