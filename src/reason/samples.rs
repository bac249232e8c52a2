//! Small ground terms of constructors, among which witnesses are sought.

use std::collections::VecDeque;

use crate::base::ordered::OrderedSet;
use crate::base::term::{Substitution, Term};
use crate::translate::signature::{Signature, SortId};

/// How often the constructors are applied to the values so far.
const ROUNDS: usize = 12;
/// The new values that one constructor gives in one round, at most.
const PER_ROUND: usize = 6;
const LARGEST: u64 = 60;

/// For each sort some of its values, small ones first. A sort that has any has one here.
pub(crate) struct Samples(Vec<Vec<Term>>);

impl Samples {
    pub(crate) fn new(signature: &Signature) -> Samples {
        let smallest = signature.smallest_values(|_| false).into_iter();
        let mut values: Vec<OrderedSet<Term>> =
            smallest.map(|value| value.into_iter().collect()).collect();
        for round in 1..=ROUNDS {
            for id in signature.sort_ids() {
                let constructors = &signature.sort(id).constructors;
                // A sort with many constructors has variety enough after two rounds.
                for &name in constructors.iter().filter(|_| round <= 2 || constructors.len() <= 50)
                {
                    let sorts = &signature.operator(name).arguments;
                    let choices = tuples(sorts.iter().map(|sort| values[sort.0].len()).collect());
                    let built = choices.take(round * PER_ROUND).map(|tuple| {
                        Term::apply(
                            name,
                            sorts
                                .iter()
                                .zip(tuple)
                                .map(|(sort, index)| values[sort.0][index].clone()),
                        )
                    });
                    let built: Vec<Term> = built.filter(|value| value.size() <= LARGEST).collect();
                    values[id.0].extend(built);
                }
            }
        }
        let by_size = |mut values: OrderedSet<Term>| {
            values.sort_by_key(Term::size);
            values.into_iter().collect()
        };
        Samples(values.into_iter().map(by_size).collect())
    }

    pub(crate) fn has_value(&self, SortId(index): SortId) -> bool {
        !self.0[index].is_empty()
    }

    pub(crate) fn smallest(&self, SortId(index): SortId) -> Option<Term> {
        self.0[index].first().cloned()
    }

    /// Values for the variables of a call, small ones first.
    pub(crate) fn groundings<'s>(
        &'s self,
        call: &Term,
        signature: &Signature,
    ) -> impl Iterator<Item = Substitution> + use<'s> {
        let variables = signature.argument_sorts([call]);
        tuples(variables.values().map(|sort| self.0[sort.0].len()).collect()).map(move |tuple| {
            let mut grounding = Substitution::default();
            for ((&variable, sort), index) in variables.iter().zip(tuple) {
                grounding.bind(variable, self.0[sort.0][index].clone());
            }
            grounding
        })
    }

    pub(crate) fn instances(
        &self,
        term: Term,
        signature: &Signature,
    ) -> impl Iterator<Item = Term> {
        self.groundings(&term, signature)
            .map(move |grounding| signature.with_numerals(&grounding.apply(&term)))
    }
}

/// The first item of each stream, then the second of each, and so on.
pub(crate) fn in_turn<S: Iterator>(
    streams: impl Iterator<Item = S>,
) -> impl Iterator<Item = S::Item> {
    let mut streams: VecDeque<S> = streams.collect();
    std::iter::from_fn(move || {
        loop {
            let mut stream = streams.pop_front()?;
            if let Some(item) = stream.next() {
                streams.push_back(stream);
                return Some(item);
            }
        }
    })
}

/// All tuples of indexes below `lengths`, by increasing sum.
fn tuples(lengths: Vec<usize>) -> impl Iterator<Item = Vec<usize>> {
    /// No search takes more, so no more need wait.
    const MOST_WAITING: usize = 2_000;
    let mut waiting = VecDeque::from_iter((!lengths.contains(&0)).then(|| vec![0; lengths.len()]));
    std::iter::from_fn(move || {
        let tuple: Vec<usize> = waiting.pop_front()?;
        // Raising only from the last raised place on reaches each tuple once.
        let last_raised = tuple.iter().rposition(|&index| index > 0).unwrap_or(0);
        let raisable =
            (last_raised..tuple.len()).filter(|&place| tuple[place] + 1 < lengths[place]);
        for place in raisable.take(MOST_WAITING.saturating_sub(waiting.len())) {
            let mut next = tuple.clone();
            next[place] += 1;
            waiting.push_back(next);
        }
        Some(tuple)
    })
}
