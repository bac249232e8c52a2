//! E-matching: finds values for the variables of a lemma, so that its triggers are equal to terms of a branch.
//!
//! With `(fold e) = (num n)` known, the trigger `(val (fold e) x)` matches `(val (num n) y)`. A number may match loosely,
//! at a cost, since arithmetic may show later that it is the same.

use rustc_hash::{FxHashMap, FxHashSet};

use super::egraph::{EGraph, Generation};
use super::numbers::Numbers;
use super::triggers::{Quantified, Trigger};
use crate::base::ordered::OrderedMap;
use crate::base::stack::deep;
use crate::reason::kernel::{Head, Literal, TermBank, TermId, TermIds};
use crate::reason::search::engine::Engine;
use crate::reason::search::matching::Binding;
use crate::reason::search::numerals::is_number;
use crate::reason::search::settings::SETTINGS;

/// A pattern has at most so many matches with one term, and one match at most so many completions.
const MOST_MATCHES: usize = 24;
/// A variable that no trigger binds is tried at so many terms of its sort.
const MOST_GUESSES: usize = 6;

#[derive(Clone)]
pub(super) struct Match {
    pub(super) binding: Binding,
    /// The latest generation among the terms that have been matched.
    pub(super) age: Generation,
    /// What the triggers and the guesses cost.
    pub(super) price: Generation,
}

/// The values of the instances that have been found, each with its lowest cost.
pub(super) type Found = OrderedMap<TermIds, Generation>;

pub(super) struct Matcher<'m, 'p> {
    graph: &'m EGraph,
    numbers: &'m Numbers,
    pub(super) engine: &'m mut Engine<'p>,
    calls: FxHashMap<Head, Vec<TermId>>,
    /// A match that costs more is dropped.
    level: Generation,
}

/// How much a trigger shares with what is bound already. The less it is, the likelier it matches by chance.
#[derive(Clone, Copy, PartialEq)]
enum Link {
    /// It has all the variables that the match began with, or it tells the value of a call on bound ones.
    Anchored,
    Joined,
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

impl Match {
    pub(super) fn of(binding: Binding) -> Match {
        Match { binding, age: 0, price: 0 }
    }

    fn cost(&self) -> Generation {
        self.age + self.price
    }

    pub(super) fn dearer(&self, by: Generation) -> Match {
        Match { price: self.price + by, ..self.clone() }
    }
}

impl<'m, 'p> Matcher<'m, 'p> {
    pub(super) fn new(
        graph: &'m EGraph,
        numbers: &'m Numbers,
        level: Generation,
        engine: &'m mut Engine<'p>,
    ) -> Self {
        let mut calls = FxHashMap::<Head, Vec<TermId>>::default();
        for term in graph.terms().filter(|&term| engine.terms.is_call(term)) {
            calls.entry(engine.terms.head(term)).or_default().push(term);
        }
        engine.work.count(graph.len() as u64 / 4);
        Matcher { graph, numbers, engine, calls, level }
    }

    /// The matches of one of the triggers of `lemma` that can begin an instance, and that `is_wanted`.
    pub(super) fn beginnings(
        &mut self,
        lemma: &Quantified,
        is_wanted: &dyn Fn(&Trigger) -> bool,
    ) -> Vec<Match> {
        let start = Match::of(Binding::empty(lemma.clause.variables.len()));
        let mut matches = Vec::new();
        for trigger in lemma.triggers.iter().filter(|trigger| is_wanted(trigger)) {
            if let Some(cost) = trigger.cost {
                matches.extend(self.trigger(trigger, &start.dearer(cost)));
            }
        }
        matches
    }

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
                extensions = self.extensions(
                    lemma,
                    &partial.dearer(SETTINGS.costs.join + u32::from(has_default)),
                    &anchor,
                    Link::Joined,
                );
            }
            if extensions.is_empty() && !has_default {
                extensions = self.extensions(
                    lemma,
                    &partial.dearer(SETTINGS.costs.join),
                    &anchor,
                    Link::Apart,
                );
            }
            if extensions.is_empty() && !has_default {
                extensions = self.guesses(lemma, &partial, defaults);
            }
            pending.extend(extensions.into_iter().rev());
        }
    }

    /// The matches that bind more than `partial`, of the triggers that have this `link` with it. The cheapest come first.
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

    fn trigger(&mut self, trigger: &Trigger, start: &Match) -> Vec<Match> {
        let mut matches = Vec::new();
        let head = self.engine.terms.head(trigger.call);
        for place in 0..self.calls.get(&head).map_or(0, Vec::len) {
            let call = self.calls[&head][place];
            let Some(value) = trigger.value else {
                self.term(trigger.call, call, start, &mut matches);
                continue;
            };
            let mut of_call = Vec::new();
            self.term(trigger.call, call, start, &mut of_call);
            for partial in of_call {
                self.class(value, call, partial, &mut matches);
            }
        }
        matches
    }

    /// Adds the matches of `pattern` with the very term `subject`, which has the same head.
    fn term(&mut self, pattern: TermId, subject: TermId, start: &Match, matches: &mut Vec<Match>) {
        self.arguments(pattern, subject, start, &|_, _| true, matches);
    }

    /// The matches of two calls of one function, in just those arguments of `pattern` that have no call.
    pub(super) fn patterns_of(
        &mut self,
        pattern: TermId,
        subject: TermId,
        start: &Match,
    ) -> Vec<Match> {
        let mut matches = Vec::new();
        self.arguments(pattern, subject, start, &TermBank::is_pattern, &mut matches);
        matches
    }

    fn arguments(
        &mut self,
        pattern: TermId,
        subject: TermId,
        start: &Match,
        is_matched: &dyn Fn(&TermBank, TermId) -> bool,
        matches: &mut Vec<Match>,
    ) {
        let age = start.age.max(self.graph.generation(subject));
        if age + start.price > self.level {
            return;
        }
        self.engine.work.count(2);
        let mut partials = vec![Match { age, ..start.clone() }];
        for position in 0..self.engine.terms.arguments(pattern).len() {
            let pattern = self.engine.terms.arguments(pattern)[position];
            let subject = self.engine.terms.arguments(subject)[position];
            if !is_matched(&self.engine.terms, pattern) {
                continue;
            }
            for partial in std::mem::take(&mut partials).into_iter().take(MOST_MATCHES) {
                self.class(pattern, subject, partial, &mut partials);
            }
        }
        matches.extend(partials);
    }

    /// Adds the matches of `pattern` with the terms that are equal to `subject`.
    fn class(
        &mut self,
        pattern: TermId,
        subject: TermId,
        mut partial: Match,
        matches: &mut Vec<Match>,
    ) {
        let graph = self.graph;
        let terms = &self.engine.terms;
        let count = matches.len();
        if let Some(number) = terms.variable_number(pattern) {
            partial.binding.bind(number, subject);
            let value = partial.binding.get(number).expect("it is bound");
            if graph.are_equal(value, subject) {
                matches.push(partial);
            } else if is_number(subject, terms)
                && self.numbers.coincide(value, subject, graph, self.engine)
            {
                matches.push(partial.dearer(SETTINGS.costs.loose_match));
            }
            return;
        }
        let head = terms.head(pattern);
        // One constructed member stands for all, since their fields are equal.
        let members = if terms.is_constructed(pattern) {
            TermIds::from_iter(graph.shape(subject))
        } else {
            self.engine.work.count(u64::from(graph.size_of_class(subject)) / 2);
            graph.members(subject).collect()
        };
        for member in members {
            if self.engine.terms.head(member) == head {
                deep(|| self.term(pattern, member, &partial, matches));
            }
        }
        if matches.len() == count
            && is_number(subject, &self.engine.terms)
            && self.may_be_equal(pattern, subject, &partial)
        {
            matches.push(partial.dearer(SETTINGS.costs.loose_match));
        }
    }

    /// Whether the number `subject` may turn out to be an instance of `pattern`, which is no variable.
    fn may_be_equal(&mut self, pattern: TermId, subject: TermId, partial: &Match) -> bool {
        let terms = &self.engine.terms;
        if terms.is_value(pattern) {
            return self.numbers.has_as_value(
                Literal::equal(subject, pattern),
                self.graph,
                self.engine,
            );
        }
        let is_calculation = self
            .engine
            .arithmetic
            .as_ref()
            .is_some_and(|arithmetic| arithmetic.interprets(pattern, terms));
        (is_calculation || terms.is_constructed(pattern))
            && partial.cost() + SETTINGS.costs.loose_match <= self.level
    }
}
