//! Tests conjectures on random values, so that no time goes to proving what is false.
//!
//! Nothing rests on the outcome. Each call is evaluated once and remembered, since conjectures ask
//! the same small questions again and again. A function that is not specified gets random results.
//! If few random values come near to meeting some facts, values are built for them by narrowing.

use std::cell::OnceCell;
use std::rc::Rc;

use dashu_int::IBig;
use fastrand::Rng;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::matching::Binding;
use super::numerals::value_for;
use crate::base::stack::deep;
use crate::reason::generate::{CompiledObjective, Driver, Generator, Objective, Program, Scale};
use crate::reason::kernel::arithmetic::{Meanings, NumberSort, Reader};
use crate::reason::kernel::{
    Atom, Head, Literal, Op, OpKind, Rule, Sort, TermBank, TermId, TermIds,
};

/// A test that needs more calls, or a larger value, tells nothing.
const MOST_CALLS: u32 = 1_500;
const LARGEST_VALUE: u32 = 300;
/// Beyond so many terms, what is remembered takes too much memory, and tests tell nothing new.
const MOST_TERMS: usize = 3_000_000;
/// What narrowing may spend on one list of facts.
const WORK_TO_NARROW: u64 = 2_000;
/// So many steps of the tester are a unit of the search's work.
const STEPS_PER_UNIT: u64 = 3;
/// The tests take these in turn.
const SCALES: [Scale; 8] = [
    Scale::new(2, 1),
    Scale::new(4, 3),
    Scale::new(3, 2),
    Scale::new(1, 1),
    Scale::new(5, 2),
    Scale::new(3, 4),
    Scale::new(6, 3),
    Scale::new(2, 2),
];

/// A normal form, among the tester's own terms.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct TestValue(TermId);

pub(super) type TestValues = SmallVec<[TestValue; 4]>;

/// The value of a function on some numbers. A call that is stuck has none.
pub(super) struct Sample {
    pub(super) arguments: Vec<IBig>,
    pub(super) value: Option<IBig>,
}

/// What is remembered of a call.
#[derive(Clone, Copy)]
enum Memo {
    Unasked,
    TooHard,
    Answered(TermId),
}

/// Tests are numbered, and a variable has the same value in a test whatever the conjecture is.
/// Wherever a method gives `None`, the test is too costly to tell anything.
pub(super) struct Tester<'p> {
    /// By operator.
    rules: Vec<Vec<&'p Rule>>,
    pub(super) generator: Generator,
    /// The rules as narrowing runs them.
    program: OnceCell<Rc<Program>>,
    /// It starts as a copy of the search's terms, so it has those of the rules.
    terms: TermBank,
    /// By the term of the call.
    results: Vec<Memo>,
    /// For each sort and each variable of it, its value in each test.
    samples: FxHashMap<Sort, Vec<Vec<Option<TermId>>>>,
    /// Whether a test has satisfied each list of facts that was asked about.
    verdicts: FxHashMap<Vec<Literal>, bool>,
    calls_left: u32,
    /// The steps since the search last asked for the work.
    steps: u64,
}

impl<'p> Tester<'p> {
    pub(super) fn new(all_rules: &'p [Rule], terms: &TermBank) -> Tester<'p> {
        let mut rules = vec![Vec::new(); terms.signature().ops().len()];
        for rule in all_rules {
            rules[rule.function(terms).index()].push(rule);
        }
        Tester {
            rules,
            generator: Generator::new(terms.signature()),
            program: OnceCell::new(),
            terms: terms.clone(),
            results: Vec::new(),
            samples: FxHashMap::default(),
            verdicts: FxHashMap::default(),
            calls_left: 0,
            steps: 0,
        }
    }

    /// The work since the last call, in the units of the search.
    pub(super) fn take_work(&mut self) -> u64 {
        std::mem::take(&mut self.steps) / STEPS_PER_UNIT
    }

    /// Whether some test makes all of `facts` hold. Their variables must be numbered from 0, without gaps.
    pub(super) fn satisfies(&mut self, facts: Vec<Literal>, terms: &TermBank) -> bool {
        if let Some(&verdict) = self.verdicts.get(&facts) {
            return verdict;
        }
        let verdict = self.run_tests(facts.clone(), terms);
        self.verdicts.insert(facts, verdict);
        verdict
    }

    /// A test says little unless all facts but one hold in it. So it goes on until there have been enough such near misses.
    fn run_tests(&mut self, mut facts: Vec<Literal>, terms: &TermBank) -> bool {
        const TESTS_PER_FACT: usize = 100;
        const MOST_TESTS: usize = 1_000;
        const ENOUGH_NEAR_MISSES: usize = 60;
        const TESTS_PER_ROTATION: usize = 16;
        let fewest_tests = TESTS_PER_FACT * facts.len().min(3);
        let mut near_misses = 0;
        for test in 0..MOST_TESTS {
            let fails = |&fact: &Literal| self.holds(fact, test, terms) != Some(true);
            let Some(failing) = facts.iter().position(fails) else { return true };
            near_misses += usize::from(failing + 1 == facts.len());
            if near_misses >= ENOUGH_NEAR_MISSES && test >= fewest_tests {
                return false;
            }
            // Each fact has its turn at being the last.
            if (test + 1) % TESTS_PER_ROTATION == 0 {
                facts.rotate_left(1);
            }
        }
        self.narrowing_satisfies(&facts, terms)
    }

    fn narrowing_satisfies(&mut self, facts: &[Literal], terms: &TermBank) -> bool {
        let program =
            self.program.get_or_init(|| Rc::new(Program::of_rules(&self.rules, &self.terms)));
        let objective = || {
            Some(CompiledObjective::new(
                Rc::clone(program),
                Objective::of_facts(facts, terms),
                terms,
            ))
        };
        let values = TermBank::new(terms.signature().clone());
        let mut driver = Driver::new(Box::new(objective), &self.generator, values);
        let is_satisfied =
            std::iter::from_fn(|| driver.next(WORK_TO_NARROW)).any(|offer| offer.is_on_target);
        self.steps += STEPS_PER_UNIT * driver.work();
        is_satisfied
    }

    fn holds(&mut self, literal: Literal, test: usize, terms: &TermBank) -> Option<bool> {
        let atom_holds = match literal.atom {
            Atom::Equal([left, right]) => {
                self.value(left, test, terms)? == self.value(right, test, terms)?
            }
            Atom::Defined(term) => {
                let value = self.value(term, test, terms)?;
                self.is_defined(value)
            }
        };
        Some(atom_holds == literal.holds)
    }

    pub(super) fn is_defined(&self, TestValue(value): TestValue) -> bool {
        self.terms.is_total(value)
    }

    /// The value of `term`, which is among the search's `terms`.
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
            Head::Numeral(_) => None,
            Head::Op(op) => {
                let mut arguments = TestValues::new();
                for &argument in terms.arguments(term) {
                    arguments.push(deep(|| self.value(argument, test, terms))?);
                }
                self.apply(op, &arguments)
            }
        }
    }

    pub(super) fn apply(&mut self, op: Op, arguments: &[TestValue]) -> Option<TestValue> {
        self.calls_left = MOST_CALLS;
        self.call(op, arguments.iter().map(|argument| argument.0).collect()).map(TestValue)
    }

    /// The values of `function`, which takes and gives numbers, on a grid of small ones. Costly calls are left out.
    pub(super) fn samples_of(&mut self, function: Op) -> Vec<Sample> {
        const NUMBERS: [i8; 8] = [0, 1, 2, -1, 3, -3, 5, 7];
        let sorts = self.terms.operator(function).arguments.clone();
        let numbers = &NUMBERS[..if sorts.len() > 2 { 4 } else { NUMBERS.len() }];
        let mut points = vec![Vec::new()];
        for _ in &sorts {
            points = points
                .iter()
                .flat_map(|point| {
                    numbers.iter().map(|&number| [&point[..], &[IBig::from(number)]].concat())
                })
                .collect();
        }
        points.into_iter().filter_map(|point| self.sample_at(function, &sorts, point)).collect()
    }

    fn sample_at(&mut self, function: Op, sorts: &[Sort], arguments: Vec<IBig>) -> Option<Sample> {
        let mut values = TestValues::new();
        for (number, &sort) in arguments.iter().zip(sorts) {
            let sort = NumberSort::of(sort, self.terms.signature())?;
            values.push(TestValue(value_for(number, sort, &mut self.terms)?));
        }
        let TestValue(result) = self.apply(function, &values)?;
        let value = Reader::new(&Meanings::default(), &self.terms).constant(result);
        Some(Sample { arguments, value })
    }

    /// The value of a variable. It may be that of one with a smaller number, so those are drawn first.
    fn sample(&mut self, number: usize, sort: Sort, test: usize) -> Option<TermId> {
        const COST: u64 = 10;
        let variables = self.samples.entry(sort).or_default();
        if variables.len() <= number {
            variables.resize(number + 1, Vec::new());
        }
        for variable in 0..=number {
            for test in variables[variable].len()..=test {
                let seed = (test as u64) << 32 | (variable as u64) << 16 | u64::from(sort.0);
                let mut random = Rng::with_seed(seed);
                // The first number of a generator follows its seed too closely.
                random.u64(..);
                // Chance alone would seldom make two variables equal.
                let value = if variable > 0 && random.u8(..10) == 0 {
                    variables[random.usize(..variable)][test]
                } else {
                    let scale = SCALES[test % SCALES.len()];
                    self.generator.value(sort, scale, &mut random, &mut self.terms)
                };
                variables[variable].push(value);
                self.steps += COST;
            }
        }
        variables[number][test]
    }

    /// The normal form of `op` at `arguments`, which are normal forms.
    fn call(&mut self, op: Op, arguments: TermIds) -> Option<TermId> {
        self.steps += 1;
        if self.terms.count() >= MOST_TERMS {
            return None;
        }
        let call = self.terms.make(Head::Op(op), arguments);
        if self.terms.is_constructed(call) {
            return (self.terms.size(call) <= LARGEST_VALUE).then_some(call);
        }
        self.results.resize(self.terms.count(), Memo::Unasked);
        match self.results[call.index()] {
            Memo::Answered(result) => Some(result),
            Memo::TooHard => None,
            Memo::Unasked => {
                self.calls_left = self.calls_left.checked_sub(1)?;
                let result = deep(|| self.reduce(op, call));
                self.results[call.index()] = result.map_or(Memo::TooHard, Memo::Answered);
                result
            }
        }
    }

    fn reduce(&mut self, op: Op, call: TermId) -> Option<TermId> {
        for place in 0..self.rules[op.index()].len() {
            let rule = self.rules[op.index()][place];
            let mut binding = Binding::empty(rule.variables.len());
            self.steps += 2;
            if self.arguments_match(rule.call, call, &mut binding)?
                && self.conditions_hold(rule, &mut binding)?
            {
                return self.evaluate(rule.result, &binding);
            }
        }
        let arguments = self.terms.arguments(call);
        let is_on_values = arguments.iter().all(|&argument| self.terms.is_total(argument));
        if !is_on_values || self.terms.kind(call) == Some(OpKind::Partial) {
            return Some(call);
        }
        // The call has some value that no rule tells. Any will do, as long as it is always the same.
        let mut random = Rng::with_seed(call.index() as u64);
        self.generator.value(self.terms.sort(call), Scale::new(2, 2), &mut random, &mut self.terms)
    }

    fn conditions_hold(&mut self, rule: &Rule, binding: &mut Binding) -> Option<bool> {
        for condition in &rule.conditions {
            let atom_holds = match condition.atom {
                Atom::Equal([subject, pattern]) => {
                    let subject = self.evaluate(subject, binding)?;
                    self.matches(pattern, subject, binding)?
                }
                Atom::Defined(term) => {
                    let value = self.evaluate(term, binding)?;
                    self.terms.is_total(value)
                }
            };
            if atom_holds != condition.holds {
                return Some(false);
            }
        }
        Some(true)
    }

    fn matches(&mut self, pattern: TermId, subject: TermId, binding: &mut Binding) -> Option<bool> {
        if let Some(number) = self.terms.variable_number(pattern) {
            Some(binding.bind(number, subject))
        } else if !self.terms.is_constructed(pattern) {
            Some(self.evaluate(pattern, binding)? == subject)
        } else if self.terms.head(pattern) == self.terms.head(subject) {
            deep(|| self.arguments_match(pattern, subject, binding))
        } else {
            Some(false)
        }
    }

    fn arguments_match(
        &mut self,
        pattern: TermId,
        subject: TermId,
        binding: &mut Binding,
    ) -> Option<bool> {
        for position in 0..self.terms.arguments(pattern).len() {
            let pattern = self.terms.arguments(pattern)[position];
            let subject = self.terms.arguments(subject)[position];
            if !self.matches(pattern, subject, binding)? {
                return Some(false);
            }
        }
        Some(true)
    }

    /// The normal form of a term of a rule.
    fn evaluate(&mut self, term: TermId, binding: &Binding) -> Option<TermId> {
        match self.terms.head(term) {
            Head::Variable { number, .. } => binding.get(number as usize),
            Head::Numeral(_) => None,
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
