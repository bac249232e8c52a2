//! Makes a counterexample small: a part gives way to a simpler one, for as long as the claim still fails.

use dashu_int::UBig;

use crate::base::ordered::{OrderedMap, OrderedSet};
use crate::base::term::{Symbol, Term};
use crate::translate::signature::{Signature, SortId};

const MOST_ATTEMPTS: usize = 5_000;

pub(super) fn shrink(
    values: Vec<Term>,
    signature: &Signature,
    new_constants: &OrderedMap<Symbol, SortId>,
    fails: &mut impl FnMut(&[Term]) -> bool,
) -> Vec<Term> {
    let shrinker =
        Shrinker { signature, new_constants, smallest: signature.smallest_values(|_| false) };
    let mut all = shrinker.with_numerals(&Term::apply(Symbol::internal(0), values));
    let mut attempts = 0..MOST_ATTEMPTS;
    'smaller: loop {
        for (place, part) in all.clone().stored_subterms().enumerate().skip(1) {
            for simpler in shrinker.simpler(part, &all) {
                // Equal values may have to stay equal.
                let everywhere =
                    all.replaced(&mut |other| (other == part).then(|| simpler.clone()));
                let mut places = 0..;
                let here =
                    all.replaced(&mut |_| (places.next() == Some(place)).then(|| simpler.clone()));
                for candidate in OrderedSet::from_iter([everywhere, here]) {
                    if attempts.next().is_none() {
                        return all.arguments().to_vec();
                    } else if fails(candidate.arguments()) {
                        all = candidate;
                        continue 'smaller;
                    }
                }
            }
        }
        return all.arguments().to_vec();
    }
}

struct Shrinker<'s> {
    signature: &'s Signature,
    new_constants: &'s OrderedMap<Symbol, SortId>,
    /// By sort.
    smallest: Vec<Option<Term>>,
}

impl Shrinker<'_> {
    fn sort(&self, value: &Term) -> Option<SortId> {
        self.signature
            .operators
            .get(&value.head())
            .map(|operator| operator.result)
            .or(self.new_constants.get(&value.head()).copied())
    }

    fn with_numerals(&self, values: &Term) -> Term {
        values.replaced(&mut |part| {
            let counter = self.signature.counter(self.sort(part)?)?;
            Some(counter.numeral(counter.value_of(part)?))
        })
    }

    /// The simplest come first. Each is smaller than `value`, or a constant that comes earlier in `all`.
    fn simpler(&self, value: &Term, all: &Term) -> Vec<Term> {
        if let Some(numeral) = value.as_numeral() {
            let steps = std::iter::successors(Some(numeral.value.clone()), |step| {
                Some(step >> 1).filter(|half| *half != UBig::ZERO)
            });
            return steps
                .take(64)
                .map(|step| numeral.counter.numeral(&numeral.value - step))
                .collect();
        }
        let (sort, is_new) =
            (self.sort(value), |term: &Term| self.new_constants.contains_key(&term.head()));
        let smallest = sort.and_then(|sort| self.smallest[sort.0].as_ref()).filter(|smallest| {
            smallest.size() < value.size() || (smallest.size() == 1 && is_new(value))
        });
        let earlier = all
            .stored_subterms()
            .take_while(|part| is_new(value) && *part != value)
            .filter(|part| is_new(part));
        let alike =
            value.stored_subterms().skip(1).chain(earlier).filter(|part| self.sort(part) == sort);
        let mut simpler = OrderedSet::from_iter(smallest.into_iter().chain(alike).cloned());
        simpler.sort_by_key(Term::size);
        simpler.into_iter().collect()
    }
}
