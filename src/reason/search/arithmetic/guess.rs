//! Finds out which functions are arithmetic. A meaning is guessed, and then shown from the rules.
//!
//! A function is run on a few small numbers. The guess is a polynomial that fits those values, or else one of the
//! usual operations that does. A function that is not recursive can also simply mean what its rules say.

use dashu_int::IBig;
use petgraph::algo::tarjan_scc;
use petgraph::graphmap::DiGraphMap;
use rustc_hash::FxBuildHasher;

use crate::base::ordered::OrderedSet;
use crate::reason::kernel::arithmetic::{
    Constraint, Definition, Meaning, NumberSort, Polynomial, Reader, Relation, RuleReading,
    Unknowns, recognizers,
};
use crate::reason::kernel::{Op, OpKind, Rule};
use crate::reason::search::engine::Engine;
use crate::reason::search::interpretation::Arithmetic;
use crate::reason::search::numerals::number_sort;
use crate::reason::search::settings::SETTINGS;
use crate::reason::search::testing::{Sample, Tester};
use crate::reason::solver::{self, Answer};

/// The grid of tests grows exponentially with the arguments.
const MOST_ARGUMENTS: usize = 4;
/// A function with more rules is a table, and no arithmetic.
const MOST_RULES: usize = 32;

/// Builds the polynomials of a guess over its own unknowns.
struct Builder {
    unknowns: Unknowns,
    parameters: Vec<Polynomial>,
}

/// One of the usual operations, on the arguments x and y.
type Operation = fn(&mut Builder, &Polynomial, &Polynomial) -> Option<Polynomial>;

const OPERATIONS: [Operation; 13] = [
    |with, x, y| Some(with.choice(x - y, x - y, constant(0))),
    |with, x, y| Some(with.choice(y - x, constant(1), constant(0))),
    |with, x, y| Some(with.choice(y - x, constant(0), constant(1))),
    |with, x, y| Some(with.choice(y - x, x.clone(), y.clone())),
    |with, x, y| Some(with.choice(y - x, y.clone(), x.clone())),
    |with, x, y| Some(with.choice(x - y, x - y, y - x)),
    |with, x, y| Some(with.if_zero(&(x - y), constant(1), constant(0))),
    |with, x, y| Some(with.if_zero(&(x - y), constant(0), constant(1))),
    |with, x, y| Some(with.quotient(x, y)),
    |with, x, y| Some(x - &with.quotient(x, y).times(y)?),
    |with, x, y| Some(&constant(1) - &(x - &with.quotient(x, y).times(y)?)),
    |with, x, y| Some(with.quotient(&(x + y).plus(-1), y)),
    |with, x, y| {
        Some(with.unknowns.define(Definition::Power { base: x.clone(), exponent: y.clone() }))
    },
];

fn constant(value: i8) -> Polynomial {
    Polynomial::constant(value)
}

impl Engine<'_> {
    /// Looks at each of `functions` that has not been looked at. They must include all that they call.
    pub(in crate::reason::search) fn find_meanings(
        &mut self,
        functions: &OrderedSet<Op>,
        tester: &mut Tester<'_>,
    ) {
        let Some(mut arithmetic) = self.arithmetic.take() else { return };
        let mut calls = DiGraphMap::<Op, (), FxBuildHasher>::default();
        for &function in functions {
            if arithmetic.looked_at.insert(function) && self.is_on_numbers(function) {
                calls.add_node(function);
            }
        }
        for caller in Vec::from_iter(calls.nodes()) {
            for call in self.rules_of(caller).flat_map(|rule| rule.calls(&self.terms)) {
                let callee = self.terms.op(call).expect("it is a call");
                if calls.contains_node(callee) {
                    calls.add_edge(caller, callee, ());
                }
            }
        }
        for group in tarjan_scc(&calls) {
            let guesses: Option<Vec<Meaning>> =
                group.iter().map(|&function| self.guess(function, tester)).collect();
            let is_shown =
                guesses.is_some_and(|guesses| self.show(&group, guesses, &mut arithmetic));
            if let [function] = group[..]
                && !is_shown
                && !calls.contains_edge(function, function)
                && let Some(body) = self.body(function, &arithmetic)
            {
                self.show(&group, vec![body], &mut arithmetic);
            }
        }
        self.work.count(tester.take_work());
        self.arithmetic = Some(arithmetic);
    }

    /// Starts to use arithmetic. No function has a meaning yet, and the `hidden` ones will get none.
    pub(in crate::reason::search) fn start_arithmetic(&mut self, hidden: &[Op]) {
        let mut arithmetic = Arithmetic::default();
        arithmetic.looked_at.extend(hidden);
        for sort in self.terms.signature().sorts() {
            if let Some(NumberSort::WithNumerals(counter)) =
                NumberSort::of(sort, self.terms.signature())
            {
                arithmetic
                    .recognizers
                    .insert(sort, recognizers(counter, &self.premises.rules, &self.terms));
            }
        }
        self.arithmetic = Some(arithmetic);
    }

    /// Whether `function` has a few rules, and takes and gives only numbers.
    pub(in crate::reason::search) fn is_on_numbers(&self, function: Op) -> bool {
        let operator = self.terms.operator(function);
        let mut sorts = operator.arguments.iter().chain([&operator.result]);
        operator.kind != OpKind::Constructor
            && operator.arguments.len() <= MOST_ARGUMENTS
            && (1..=MOST_RULES).contains(&self.index.of(function).rules.len())
            && sorts.all(|&sort| NumberSort::of(sort, self.terms.signature()).is_some())
    }

    /// The simplest meaning that agrees with the tests.
    fn guess(&self, function: Op, tester: &mut Tester<'_>) -> Option<Meaning> {
        let samples = tester.samples_of(function);
        let call = self.rules_of(function).next()?.call;
        let arity = self.terms.arguments(call).len();
        let agrees = |guess: &Meaning| {
            samples.iter().all(|Sample { arguments, value }| {
                let arguments = Vec::from_iter(arguments.iter().cloned().map(Polynomial::constant));
                // An unspecified function has some value at its exceptions too.
                let expected = guess.value_at(&arguments);
                expected.is_none() || expected == *value
            })
        };
        // A function of truth values is a choice, which its own rules say better than a product does.
        let has_flag = self.terms.arguments(call).iter().any(|&argument| {
            matches!(number_sort(argument, &self.terms), Some(NumberSort::Truth { .. }))
        });
        if has_flag || arity == 0 {
            return None;
        }
        fitted(arity, &samples).into_iter().chain(usual(arity)).find(agrees)
    }

    /// What the rules of a function say, if it is not recursive. The last is taken to apply where the others fail.
    fn body(&self, function: Op, arithmetic: &Arithmetic) -> Option<Meaning> {
        let mut reader = Reader::new(&arithmetic.meanings, &self.terms);
        let parameters = reader.parameters(function);
        let readings: Option<Vec<RuleReading>> =
            self.rules_of(function).map(|rule| reader.rule(rule, &parameters)).collect();
        let mut readings = readings?;
        let mut builder = Builder { unknowns: std::mem::take(reader.unknowns_mut()), parameters };
        let mut value = readings.pop()?.value;
        for RuleReading { failures, value: mut own } in readings.into_iter().rev() {
            for failure in failures {
                own = match failure.relation() {
                    Relation::AtLeastZero => {
                        builder.choice(failure.polynomial().clone(), value.clone(), own)
                    }
                    Relation::Zero => builder.if_zero(failure.polynomial(), value.clone(), own),
                };
            }
            value = own;
        }
        Some(builder.meaning(value, Vec::new()))
    }

    /// Gives the functions of `group` the meanings that are guessed, if the rules bear all of those out.
    fn show(&mut self, group: &[Op], guesses: Vec<Meaning>, arithmetic: &mut Arithmetic) -> bool {
        let known = arithmetic.meanings.len();
        arithmetic.meanings.extend(group.iter().copied().zip(guesses));
        let outer_limit = self.work.grant(SETTINGS.work_for_meaning);
        let is_shown =
            group.iter().all(|&function| self.find_witness(function, arithmetic).is_some());
        self.work.restore(outer_limit);
        if !is_shown {
            arithmetic.meanings.truncate(known);
        }
        is_shown
    }

    fn find_witness(&mut self, function: Op, arithmetic: &mut Arithmetic) -> Option<()> {
        let rules: Vec<Rule> = self.rules_of(function).cloned().collect();
        let reader = Reader::new(&arithmetic.meanings, &self.terms);
        let problem =
            reader.problem_of_meaning(function, &arithmetic.meanings[&function], &rules)?;
        let Ok(Answer::Refuted(witness)) = solver::solve(&problem, &mut self.work) else {
            return None;
        };
        arithmetic.meanings[&function].witness = witness;
        arithmetic.supports.insert(function, problem.functions);
        Some(())
    }
}

/// The polynomial that has the values of the `samples` where each argument is 0 or 1, and no square. For one argument
/// there is also the parabola through 0, 1 and 2.
fn fitted(arity: usize, samples: &[Sample]) -> Vec<Meaning> {
    let value_at =
        |point: &[IBig]| samples.iter().find(|sample| sample.arguments == point)?.value.clone();
    let multilinear = || {
        let builder = Builder::new(arity);
        let mut sum = Polynomial::default();
        for corner in 0..1usize << arity {
            let point =
                Vec::from_iter((0..arity).map(|position| IBig::from(corner >> position & 1)));
            // This product is the value at its corner, and 0 at the others.
            let mut product = Polynomial::constant(value_at(&point)?);
            for (parameter, bit) in builder.parameters.iter().zip(&point) {
                product = product.times(&if bit.is_one() {
                    parameter.clone()
                } else {
                    &constant(1) - parameter
                })?;
            }
            sum = &sum + &product;
        }
        Some(builder.meaning(sum, Vec::new()))
    };
    let parabola = || {
        let [first, second, third] = [0, 1, 2].map(|number| value_at(&[number.into()]));
        let [first, second, third] = [first?, second?, third?];
        let mut builder = Builder::new(1);
        let x = builder.parameters[0].clone();
        let curvature = Polynomial::constant(third - &second - &second + &first);
        let bend = builder.quotient(&x.times(&x.plus(-1))?.times(&curvature)?, &constant(2));
        let line = x.times(&Polynomial::constant(second - &first))?.plus(first);
        Some(builder.meaning(&line + &bend, Vec::new()))
    };
    multilinear().into_iter().chain(parabola()).collect()
}

/// The usual operations on two arguments in either order, or on one and a small constant. One that is stuck for
/// the divisor 0 has that as an exception.
fn usual(arity: usize) -> impl Iterator<Item = Meaning> {
    let parameters = Builder::new(arity).parameters;
    let operands = match &parameters[..] {
        [x] => [0, 1, 2, 3]
            .into_iter()
            .flat_map(|other| [[x.clone(), constant(other)], [constant(other), x.clone()]])
            .collect(),
        [x, y] => vec![[x.clone(), y.clone()], [y.clone(), x.clone()]],
        _ => Vec::new(),
    };
    let pairs = operands
        .into_iter()
        .flat_map(|operands| OPERATIONS.map(|operation| (operation, operands.clone())));
    let total = pairs.filter_map(move |(operation, [x, y])| {
        let mut builder = Builder::new(arity);
        let value = operation(&mut builder, &x, &y)?;
        Some((builder.meaning(value, Vec::new()), y))
    });
    total.flat_map(|(total, y)| {
        let divides =
            total.unknowns.iter().any(|unknown| matches!(unknown, Definition::Quotient { .. }));
        let partial = (divides && y.as_constant().is_none()).then(|| Meaning {
            exceptions: vec![Constraint::new(y, Relation::Zero)],
            ..total.clone()
        });
        [total].into_iter().chain(partial)
    })
}

impl Builder {
    fn new(arity: usize) -> Builder {
        let mut unknowns = Unknowns::default();
        let parameters =
            (0..arity).map(|position| unknowns.define(Definition::Parameter(position))).collect();
        Builder { unknowns, parameters }
    }

    fn choice(&mut self, test: Polynomial, then: Polynomial, otherwise: Polynomial) -> Polynomial {
        if then == otherwise {
            then
        } else {
            self.unknowns.define(Definition::Choice { test, then, otherwise })
        }
    }

    fn if_zero(
        &mut self,
        test: &Polynomial,
        then: Polynomial,
        otherwise: Polynomial,
    ) -> Polynomial {
        let if_not_negative = self.choice(-test, then, otherwise.clone());
        self.choice(test.clone(), if_not_negative, otherwise)
    }

    fn quotient(&mut self, dividend: &Polynomial, divisor: &Polynomial) -> Polynomial {
        self.unknowns
            .define(Definition::Quotient { dividend: dividend.clone(), divisor: divisor.clone() })
    }

    fn meaning(self, value: Polynomial, exceptions: Vec<Constraint>) -> Meaning {
        let unknowns =
            self.unknowns.definitions().map(|(_, definition)| definition.clone()).collect();
        Meaning { unknowns, value, exceptions, witness: Vec::new() }
    }
}
