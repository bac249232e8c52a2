//! E-matching: finds values for the variables of a lemma, so that its triggers are equal to terms of a branch.
//!
//! With `(fold e) = (num n)` known, the trigger `(val (fold e) x)` matches `(val (num n) y)`. A number need not match at
//! all, at a cost, since arithmetic may show later that it is the same.

use rustc_hash::FxHashMap;

use super::egraph::{EGraph, Generation};
use super::triggers::{Quantified, Trigger};
use crate::base::ordered::OrderedMap;
use crate::base::stack::deep;
use crate::reason::kernel::{Head, TermId, TermIds};
use crate::reason::search::engine::Engine;
use crate::reason::search::matching::Binding;
use crate::reason::search::numerals::number_sort;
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
    pub(super) engine: &'m mut Engine<'p>,
    calls: FxHashMap<Head, Vec<TermId>>,
    /// A match that costs more is dropped.
    level: Generation,
}

impl Match {
    pub(super) fn of(binding: Binding) -> Match {
        Match { binding, age: 0, price: 0 }
    }

    fn cost(&self) -> Generation {
        self.age + self.price
    }

    fn dearer(&self, by: Generation) -> Match {
        Match { price: self.price + by, ..self.clone() }
    }
}

impl<'m, 'p> Matcher<'m, 'p> {
    pub(super) fn new(graph: &'m EGraph, level: Generation, engine: &'m mut Engine<'p>) -> Self {
        let mut calls = FxHashMap::<Head, Vec<TermId>>::default();
        for term in graph.terms().filter(|&term| engine.terms.is_call(term)) {
            calls.entry(engine.terms.head(term)).or_default().push(term);
        }
        engine.work.count(graph.len() as u64 / 4);
        Matcher { graph, engine, calls, level }
    }

    /// Finds the instances of `lemma` that begin with the match of a trigger. `defaults` has values for what is left.
    pub(super) fn by_triggers(
        &mut self,
        lemma: &Quantified,
        defaults: &Binding,
        found: &mut Found,
    ) {
        let start = Match::of(Binding::empty(lemma.clause.variables.len()));
        for trigger in &lemma.triggers {
            let Some(cost) = trigger.cost else { continue };
            for begun in self.trigger(trigger, &start.dearer(cost)) {
                self.complete(lemma, begun, defaults, found);
            }
        }
    }

    /// Finds the instances of `lemma` that extend `begun`, by further triggers and by `defaults`.
    pub(super) fn complete(
        &mut self,
        lemma: &Quantified,
        begun: Match,
        defaults: &Binding,
        found: &mut Found,
    ) {
        let mut pending = vec![begun];
        for _ in 0..MOST_MATCHES * lemma.clause.variables.len().max(1) {
            let Some(partial) = pending.pop() else { break };
            if partial.cost() > self.level {
                continue;
            }
            let by_default = partial.binding.or(defaults).values();
            if let Some(values) = &by_default {
                let cost = found.entry(values.clone()).or_insert(partial.cost());
                *cost = partial.cost().min(*cost);
            }
            if partial.binding.is_complete() {
                continue;
            }
            let mut extensions = self.extensions(lemma, &partial);
            if extensions.is_empty() && by_default.is_none() {
                extensions = self.guesses(lemma, &partial, defaults);
            }
            pending.extend(extensions.into_iter().rev());
        }
    }

    /// The matches of triggers that bind more. Those that share no variable with `partial` would match anything, so they come last.
    fn extensions(&mut self, lemma: &Quantified, partial: &Match) -> Vec<Match> {
        let is_bound = |&number: &usize| partial.binding.get(number).is_some();
        let useful =
            lemma.triggers.iter().filter(|trigger| !trigger.variables.iter().all(is_bound));
        let (joined, apart): (Vec<_>, Vec<_>) =
            useful.partition(|trigger| trigger.variables.iter().any(is_bound));
        let mut extensions = Vec::new();
        for trigger in joined {
            extensions.extend(self.trigger(trigger, partial));
        }
        extensions.retain(|extended| extended.binding != partial.binding);
        if extensions.is_empty() {
            for trigger in apart {
                extensions.extend(self.trigger(trigger, &partial.dearer(1)));
            }
            extensions.retain(|extended| extended.binding != partial.binding);
        }
        extensions.sort_by_key(Match::cost);
        let mut distinct: Vec<Match> = Vec::new();
        for extended in extensions {
            if distinct.iter().all(|other| other.binding != extended.binding) {
                distinct.push(extended);
            }
        }
        distinct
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
            let mut guess =
                Match { age: start.age.max(self.graph.generation(value)), ..start.clone() };
            guess.binding.bind(number, value);
            guess
        };
        values.into_iter().map(guess).collect()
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
    pub(super) fn term(
        &mut self,
        pattern: TermId,
        subject: TermId,
        start: &Match,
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
        let is_number = number_sort(subject, terms).is_some() && !terms.is_two_valued(subject);
        if let Some(number) = terms.variable_number(pattern) {
            partial.binding.bind(number, subject);
            if partial.binding.get(number).is_some_and(|value| graph.are_equal(value, subject)) {
                matches.push(partial);
                return;
            }
        } else {
            let head = terms.head(pattern);
            for member in graph.members(subject) {
                if self.engine.terms.head(member) == head {
                    deep(|| self.term(pattern, member, &partial, matches));
                }
            }
        }
        if is_number
            && matches.len() == count
            && partial.cost() + SETTINGS.costs.loose_match <= self.level
        {
            matches.push(partial.dearer(SETTINGS.costs.loose_match));
        }
    }
}
