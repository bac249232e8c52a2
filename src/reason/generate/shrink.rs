//! Makes a counterexample small: a subterm gives way to a simpler one, for as long as the claim
//! still fails.

use dashu_int::UBig;

use crate::base::ordered::{OrderedMap, OrderedSet};
use crate::base::term::{Symbol, Term};
use crate::translate::signature::{Signature, SortId};

const MOST_ATTEMPTS: usize = 5_000;
const MOST_HALVINGS: usize = 64;

/// Values that are no larger than `values`, and for which the claim still `fails`.
pub(crate) fn shrink(
    values: Vec<Term>,
    signature: &Signature,
    new_constants: &OrderedMap<Symbol, SortId>,
    fails: &mut impl FnMut(&[Term]) -> bool,
) -> Vec<Term> {
    let smallest = signature.smallest_values(|_| false);
    let mut shrinker =
        Shrinker { signature, new_constants, smallest, attempts_left: MOST_ATTEMPTS };
    // The values are the arguments of one term, so that a replacement can reach them all.
    let mut tuple = shrinker.with_numerals(&Term::apply(Symbol::internal(0), values));
    while let Some(smaller) = shrinker.step(&tuple, fails) {
        tuple = smaller;
    }
    tuple.arguments().to_vec()
}

struct Shrinker<'s> {
    signature: &'s Signature,
    new_constants: &'s OrderedMap<Symbol, SortId>,
    /// The smallest value of each sort that has one.
    smallest: Vec<Option<Term>>,
    attempts_left: usize,
}

impl Shrinker<'_> {
    /// The first simplification of `tuple` for which the claim still `fails`, unless the attempts
    /// run out.
    fn step(&mut self, tuple: &Term, fails: &mut impl FnMut(&[Term]) -> bool) -> Option<Term> {
        for (place, subterm) in tuple.stored_subterms().enumerate().skip(1) {
            for simpler in self.simpler(subterm, tuple) {
                // Equal values may have to stay equal, so all occurrences are replaced first.
                let everywhere =
                    tuple.replaced(&mut |other| (other == subterm).then(|| simpler.clone()));
                let here = replaced_at(tuple, place, &simpler);
                for candidate in OrderedSet::from_iter([everywhere, here]) {
                    if self.attempts_left == 0 {
                        return None;
                    }
                    self.attempts_left -= 1;
                    if fails(candidate.arguments()) {
                        return Some(candidate);
                    }
                }
            }
        }
        None
    }

    fn sort(&self, value: &Term) -> Option<SortId> {
        match self.signature.operators.get(&value.head()) {
            Some(operator) => Some(operator.result),
            None => self.new_constants.get(&value.head()).copied(),
        }
    }

    fn is_new_constant(&self, value: &Term) -> bool {
        self.new_constants.contains_key(&value.head())
    }

    /// `tuple` with a numeral for each number that is spelt out, so that it can shrink by halves.
    fn with_numerals(&self, tuple: &Term) -> Term {
        tuple.replaced(&mut |subterm| {
            let counter = self.signature.counter(self.sort(subterm)?)?;
            Some(counter.numeral(counter.value_of(subterm)?))
        })
    }

    /// What may replace `value`, simplest first. Each is smaller, or is a constant that comes
    /// earlier in `tuple`.
    fn simpler(&self, value: &Term, tuple: &Term) -> Vec<Term> {
        if let Some(numeral) = value.as_numeral() {
            let numbers = smaller_numbers(&numeral.value);
            return numbers.map(|number| numeral.counter.numeral(number)).collect();
        }
        let sort = self.sort(value);
        let is_new = self.is_new_constant(value);
        let mut simpler = OrderedSet::default();
        if let Some(sort) = sort
            && let Some(smallest) = &self.smallest[sort.0]
            && (smallest.size() < value.size() || (smallest.size() == 1 && is_new))
        {
            simpler.insert(smallest.clone());
        }
        for subterm in value.stored_subterms().skip(1) {
            if self.sort(subterm) == sort {
                simpler.insert(subterm.clone());
            }
        }
        if is_new {
            for earlier in tuple.stored_subterms().take_while(|&subterm| subterm != value) {
                if self.is_new_constant(earlier) && self.sort(earlier) == sort {
                    simpler.insert(earlier.clone());
                }
            }
        }
        simpler.sort_by_key(Term::size);
        simpler.into_iter().collect()
    }
}

/// `term` with `new` for the subterm that is visited at this `place`, counting from 0.
fn replaced_at(term: &Term, place: usize, new: &Term) -> Term {
    let mut places = 0..;
    term.replaced(&mut |_| (places.next() == Some(place)).then(|| new.clone()))
}

/// Numbers that approach `number` from 0, each halving the distance. For 20 they are 0, 10, 15, 18
/// and 19.
fn smaller_numbers(number: &UBig) -> impl Iterator<Item = UBig> {
    let halved = |distance: &UBig| Some(distance >> 1).filter(|half| *half != UBig::ZERO);
    let distances = std::iter::successors(Some(number.clone()), halved);
    distances.take(MOST_HALVINGS).map(move |distance| number - distance)
}
