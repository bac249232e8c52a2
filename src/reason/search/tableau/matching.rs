//! E-matching: finds values for the variables of a lemma, so that its triggers are equal to terms
//! of a branch.
//!
//! With `(fold e) = (num n)` known, the trigger `(val (fold e) x)` matches `(val (num n) y)`. A
//! number may match loosely, at a cost, since arithmetic may show later that it is the same.

use rustc_hash::FxHashMap;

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
pub(super) const MOST_MATCHES: usize = 24;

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
    pub(super) graph: &'m EGraph,
    numbers: &'m Numbers,
    pub(super) engine: &'m mut Engine<'p>,
    calls: FxHashMap<Head, Vec<TermId>>,
    /// A match that costs more is dropped.
    pub(super) level: Generation,
}

impl Match {
    pub(super) fn of(binding: Binding) -> Match {
        Match { binding, age: 0, price: 0 }
    }

    pub(super) fn cost(&self) -> Generation {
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

    /// The matches of one of the triggers of `lemma` that can begin an instance, and that
    /// `is_wanted`.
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

    pub(super) fn trigger(&mut self, trigger: &Trigger, start: &Match) -> Vec<Match> {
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

    /// The matches of two calls of one function, in just those arguments of `pattern` that have no
    /// call.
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

    /// Whether the number `subject` may turn out to be an instance of `pattern`, which is no
    /// variable.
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
