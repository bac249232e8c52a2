//! Small ground terms of constructors, among which witnesses are sought.
//!
//! Each sort starts with its smallest value. In each round, every constructor is applied to the
//! first few tuples of the values so far. So the lists have `nil` at first, then `(cons 0 nil)` and
//! `(cons (s 0) nil)`, and then longer ones.

use std::collections::VecDeque;

use crate::base::ordered::OrderedSet;
use crate::base::term::{Substitution, Symbol, Term};
use crate::translate::signature::{Signature, SortId};

/// How often the constructors are applied to the values so far.
const ROUNDS: usize = 12;
/// A sort with more constructors has variety enough after [`ROUNDS_OF_WIDE_SORT`].
const MANY_CONSTRUCTORS: usize = 50;
const ROUNDS_OF_WIDE_SORT: usize = 2;
/// In each round, a constructor is applied to so many more tuples than in the last.
const PER_ROUND: usize = 6;
/// A value with more symbols is left out.
const LARGEST: u64 = 60;

/// For each sort some of its values, small ones first. A sort that has any has one here.
pub(crate) struct Samples(Vec<Vec<Term>>);

impl Samples {
    pub(crate) fn new(signature: &Signature) -> Samples {
        let mut values: Vec<OrderedSet<Term>> = Vec::new();
        for smallest in signature.smallest_values(|_| false) {
            values.push(OrderedSet::from_iter(smallest));
        }
        for round in 1..=ROUNDS {
            for sort in signature.sort_ids() {
                let constructors = &signature.sort(sort).constructors;
                if constructors.len() > MANY_CONSTRUCTORS && round > ROUNDS_OF_WIDE_SORT {
                    continue;
                }
                for &constructor in constructors.iter() {
                    let built = applications(constructor, &values, round * PER_ROUND, signature);
                    values[sort.0].extend(built);
                }
            }
        }
        let mut by_size = Vec::new();
        for mut of_sort in values {
            of_sort.sort_by_key(Term::size);
            by_size.push(of_sort.into_iter().collect());
        }
        Samples(by_size)
    }

    /// Whether `sort` has a ground term of constructors at all.
    pub(crate) fn has_value(&self, sort: SortId) -> bool {
        !self.of(sort).is_empty()
    }

    pub(crate) fn smallest(&self, sort: SortId) -> Option<Term> {
        self.of(sort).first().cloned()
    }

    /// Values for the variables of `call`, small ones first.
    pub(crate) fn groundings<'s>(
        &'s self,
        call: &Term,
        signature: &Signature,
    ) -> impl Iterator<Item = Substitution> + use<'s> {
        let variables = signature.argument_sorts([call]);
        let lengths = variables.values().map(|&sort| self.of(sort).len()).collect();
        tuples(lengths).map(move |tuple| {
            let mut grounding = Substitution::default();
            for ((&variable, &sort), index) in variables.iter().zip(tuple) {
                grounding.bind(variable, self.of(sort)[index].clone());
            }
            grounding
        })
    }

    /// Ground instances of `call`, small ones first, with numerals if the files have them.
    pub(crate) fn instances(
        &self,
        call: Term,
        signature: &Signature,
    ) -> impl Iterator<Item = Term> {
        let groundings = self.groundings(&call, signature);
        groundings.map(move |grounding| signature.with_numerals(&grounding.apply(&call)))
    }

    fn of(&self, sort: SortId) -> &[Term] {
        &self.0[sort.0]
    }
}

/// `constructor` applied to the first `count` tuples of the `values`, which are listed by sort.
fn applications(
    constructor: Symbol,
    values: &[OrderedSet<Term>],
    count: usize,
    signature: &Signature,
) -> Vec<Term> {
    let sorts = &signature.operator(constructor).arguments;
    let lengths = sorts.iter().map(|sort| values[sort.0].len()).collect();
    let mut built = Vec::new();
    for tuple in tuples(lengths).take(count) {
        let fields = sorts.iter().zip(tuple).map(|(sort, index)| values[sort.0][index].clone());
        let value = Term::apply(constructor, fields);
        if value.size() <= LARGEST {
            built.push(value);
        }
    }
    built
}

/// A fair interleaving: the first item of each stream, then the second of each, and so on.
pub(crate) fn in_turn<S: Iterator>(
    streams: impl Iterator<Item = S>,
) -> impl Iterator<Item = S::Item> {
    let mut streams: VecDeque<S> = streams.collect();
    std::iter::from_fn(move || {
        while let Some(mut stream) = streams.pop_front() {
            if let Some(item) = stream.next() {
                streams.push_back(stream);
                return Some(item);
            }
        }
        None
    })
}

/// The tuples of indexes below `lengths`, by increasing sum. It is a breadth-first search, in
/// which each step raises one index.
fn tuples(lengths: Vec<usize>) -> impl Iterator<Item = Vec<usize>> {
    /// No search for a witness takes more tuples than this, so no more need wait.
    const MOST_WAITING: usize = 2_000;
    let mut waiting = VecDeque::new();
    if !lengths.contains(&0) {
        waiting.push_back(vec![0; lengths.len()]);
    }
    std::iter::from_fn(move || {
        let tuple: Vec<usize> = waiting.pop_front()?;
        // Raising only from the last raised place on reaches each tuple once.
        let last_raised = tuple.iter().rposition(|&index| index > 0).unwrap_or(0);
        for place in last_raised..tuple.len() {
            if waiting.len() >= MOST_WAITING {
                break;
            }
            if tuple[place] + 1 < lengths[place] {
                let mut next = tuple.clone();
                next[place] += 1;
                waiting.push_back(next);
            }
        }
        Some(tuple)
    })
}
