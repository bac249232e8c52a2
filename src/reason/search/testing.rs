//! Tests conjectures on random values, so that no time goes to proving what is false.
//!
//! Nothing rests on the outcome. Each call is evaluated once and remembered, since conjectures ask
//! the same small questions again and again. A function that is not specified gets random results.

use fastrand::Rng;
use rustc_hash::FxHashMap;

use super::matching::Binding;
use super::values::{Generator, Scale};
use crate::base::stack::deep;
use crate::reason::kernel::{
    Atom, Head, Literal, Op, OpKind, Rule, Sort, TermBank, TermId, TermIds,
};

/// A test that needs more calls, or a larger value, tells nothing.
const MOST_CALLS: u32 = 1_500;
const LARGEST_VALUE: u32 = 300;
/// Beyond so many terms, what is remembered takes too much memory, and tests tell nothing new.
const MOST_TERMS: usize = 3_000_000;

/// A normal form, among the tester's own terms.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct TestValue(TermId);

#[derive(Clone, Copy, Default)]
enum Entry {
    #[default]
    Unasked,
    TooHard,
    Answered(TermId),
}

pub(super) struct Tester<'p> {
    rules: Vec<Vec<&'p Rule>>,
    pub(super) generator: Generator,
    /// It starts as a copy of the search's terms, so it has those of the rules.
    terms: TermBank,
    /// By the call.
    results: Vec<Entry>,
    /// For each sort and each variable of it, its value in each test.
    samples: FxHashMap<Sort, Vec<Vec<Option<TermId>>>>,
    calls_left: u32,
    /// The work since the search last asked.
    steps: u64,
}

impl<'p> Tester<'p> {
    pub(super) fn new(all_rules: &'p [Rule], terms: &TermBank) -> Tester<'p> {
        let mut rules = vec![Vec::new(); terms.operators.len()];
        for rule in all_rules {
            terms.op(rule.call).into_iter().for_each(|op| rules[op.0 as usize].push(rule));
        }
        let (results, samples) = Default::default();
        Tester {
            rules,
            generator: Generator::new(terms),
            terms: terms.clone(),
            results,
            samples,
            calls_left: 0,
            steps: 0,
        }
    }

    pub(super) fn take_work(&mut self) -> u64 {
        std::mem::take(&mut self.steps) / 3
    }

    /// Whether some test makes all of `facts` hold. Their variables must have small numbers.
    pub(super) fn satisfies(&mut self, facts: &[Literal], terms: &TermBank) -> bool {
        const FEWEST: usize = 100;
        const MOST: usize = 1_000;
        // A test says little unless all facts but one hold in it.
        const ENOUGH_NEAR_MISSES: usize = 60;
        let (mut order, mut near_misses) = (Vec::from(facts), 0);
        for test in (0..MOST).take_while(|_| !facts.is_empty()) {
            let Some(failing) =
                order.iter().position(|&fact| self.holds(fact, test, terms) != Some(true))
            else {
                return true;
            };
            near_misses += usize::from(failing + 1 == order.len());
            if near_misses >= ENOUGH_NEAR_MISSES && test >= FEWEST * facts.len().min(3) {
                break;
            }
            order.rotate_left(usize::from(test % 16 == 15));
        }
        facts.is_empty()
    }

    fn holds(&mut self, literal: Literal, test: usize, terms: &TermBank) -> Option<bool> {
        let is_true = match literal.atom {
            Atom::Equal([left, right]) => {
                self.value(left, test, terms)? == self.value(right, test, terms)?
            }
            Atom::Defined(term) => {
                self.value(term, test, terms).map(|value| self.is_defined(value))?
            }
        };
        Some(is_true == literal.holds)
    }

    pub(super) fn is_defined(&self, TestValue(value): TestValue) -> bool {
        self.terms.is_total(value)
    }

    /// `term` is among the search's `terms`.
    pub(super) fn value(
        &mut self,
        term: TermId,
        test: usize,
        terms: &TermBank,
    ) -> Option<TestValue> {
        match terms.head(term) {
            Head::Variable { number, sort } => {
                self.sample(number as usize, sort, test).map(TestValue)
            }
            Head::Op(op) => {
                let arguments = terms
                    .arguments(term)
                    .iter()
                    .map(|&argument| deep(|| self.value(argument, test, terms)));
                let arguments: smallvec::SmallVec<[TestValue; 4]> =
                    arguments.collect::<Option<_>>()?;
                self.apply(op, arguments)
            }
        }
    }

    pub(super) fn apply(
        &mut self,
        op: Op,
        arguments: impl IntoIterator<Item = TestValue>,
    ) -> Option<TestValue> {
        self.calls_left = MOST_CALLS;
        self.call(op, arguments.into_iter().map(|TestValue(argument)| argument).collect())
            .map(TestValue)
    }

    fn sample(&mut self, number: usize, sort: Sort, test: usize) -> Option<TermId> {
        let columns = self.samples.entry(sort).or_default();
        while columns.len() <= number {
            columns.push(Vec::new());
        }
        for column in 0..=number {
            while let next = columns[column].len()
                && next <= test
            {
                let mut random =
                    Rng::with_seed((next as u64) << 32 | (column as u64) << 16 | u64::from(sort.0));
                random.u64(..);
                let (length, detail) =
                    [(2, 1), (4, 3), (3, 2), (1, 1), (5, 2), (3, 4), (6, 3), (2, 2)][next % 8];
                let scale = Scale { length, detail, swarm: 0 };
                let value = match column > 0 && random.u8(..10) == 0 {
                    true => columns[random.usize(..column)][next],
                    false => self.generator.value(
                        sort,
                        random.u32(..=length),
                        scale,
                        &mut random,
                        &mut self.terms,
                    ),
                };
                columns[column].push(value);
                self.steps += 10;
            }
        }
        columns[number][test]
    }

    fn call(&mut self, op: Op, arguments: TermIds) -> Option<TermId> {
        self.steps += 1;
        (self.terms.count() < MOST_TERMS).then_some(())?;
        let call = self.terms.make(Head::Op(op), arguments);
        if self.terms.is_constructed(call) {
            return (self.terms.size(call) <= LARGEST_VALUE).then_some(call);
        }
        self.results.resize(self.terms.count(), Entry::Unasked);
        match self.results[call.0 as usize] {
            Entry::Answered(result) => Some(result),
            Entry::TooHard => None,
            Entry::Unasked => {
                self.calls_left = self.calls_left.checked_sub(1)?;
                let result = deep(|| self.reduce(op, call));
                self.results[call.0 as usize] = result.map_or(Entry::TooHard, Entry::Answered);
                result
            }
        }
    }

    fn reduce(&mut self, op: Op, call: TermId) -> Option<TermId> {
        'rules: for index in 0..self.rules[op.0 as usize].len() {
            let rule = self.rules[op.0 as usize][index];
            let mut binding = Binding::from_elem(None, rule.variables.len());
            self.steps += 2;
            if !self.arguments_match(rule.call, call, &mut binding)? {
                continue;
            }
            for condition in &rule.conditions {
                let is_true = match condition.atom {
                    Atom::Equal([subject, pattern]) => {
                        let subject = self.evaluate(subject, &binding)?;
                        self.matches(pattern, subject, &mut binding)?
                    }
                    Atom::Defined(term) => {
                        self.evaluate(term, &binding).map(|value| self.terms.is_total(value))?
                    }
                };
                if is_true != condition.holds {
                    continue 'rules;
                }
            }
            return self.evaluate(rule.result, &binding);
        }
        let has_values =
            self.terms.arguments(call).iter().all(|&argument| self.terms.is_total(argument));
        if !has_values || self.terms.kind(call) == Some(OpKind::Partial) {
            return Some(call);
        }
        let (mut random, sort) = (Rng::with_seed(call.0.into()), self.terms.sort(call));
        let scale = Scale { length: 2, detail: 2, swarm: 0 };
        self.generator.value(sort, random.u32(..=scale.length), scale, &mut random, &mut self.terms)
    }

    fn matches(&mut self, pattern: TermId, subject: TermId, binding: &mut Binding) -> Option<bool> {
        if let Some(number) = self.terms.number(pattern) {
            Some(*binding[number].get_or_insert(subject) == subject)
        } else if self.terms.is_constructed(pattern) {
            Some(
                self.terms.head(pattern) == self.terms.head(subject)
                    && deep(|| self.arguments_match(pattern, subject, binding))?,
            )
        } else {
            Some(self.evaluate(pattern, binding)? == subject)
        }
    }

    fn arguments_match(
        &mut self,
        pattern: TermId,
        subject: TermId,
        binding: &mut Binding,
    ) -> Option<bool> {
        for index in 0..self.terms.arguments(pattern).len() {
            if !self.matches(
                self.terms.arguments(pattern)[index],
                self.terms.arguments(subject)[index],
                binding,
            )? {
                return Some(false);
            }
        }
        Some(true)
    }

    fn evaluate(&mut self, term: TermId, binding: &Binding) -> Option<TermId> {
        match self.terms.head(term) {
            Head::Variable { number, .. } => binding[number as usize],
            Head::Op(op) => {
                let mut arguments = self.terms.arguments(term).clone();
                for argument in &mut arguments {
                    *argument = deep(|| self.evaluate(*argument, binding))?;
                }
                self.call(op, arguments)
            }
        }
    }
}
