//! Numerals: `(s (s (s 0)))`, stored as the number 3.
//!
//! A numeral *is* the term that it stands for. It is equal to it, has its hash, and has `s` for its
//! head. Its argument, the numeral 2, is made when somebody asks for it. So matching and
//! unification need know nothing of numbers, and only a walk over a whole term must stop at one.

use std::sync::{Arc, OnceLock};

use dashu_int::UBig;

use super::{Shape, Symbol, Term};
use crate::base::source::Span;

/// The constructors of a counting sort.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Counter {
    pub(crate) zero: Symbol,
    pub(crate) successor: Symbol,
}

pub(crate) struct Numeral {
    pub(crate) counter: Counter,
    /// The value is never 0, since zero is an ordinary constant.
    pub(crate) value: UBig,
    pub(super) hash: u32,
    predecessor: OnceLock<Term>,
}

/// What a unary symbol does to the hash of its argument. The map is affine, so its n-th power takes
/// only log n steps, and the hash of a numeral is cheap.
#[derive(Clone, Copy)]
pub(super) struct HashStep {
    factor: u32,
    offset: u32,
}

impl HashStep {
    /// An odd offset, and a factor that is 1 modulo 4, give the full period of 2^32.
    pub(super) fn of(symbol: Symbol) -> HashStep {
        HashStep { factor: 0x2C92_77B5, offset: symbol.fingerprint() | 1 }
    }

    pub(super) fn after(self, hash: u32) -> u32 {
        hash.wrapping_mul(self.factor).wrapping_add(self.offset)
    }

    /// Applies the step `times` times to `hash`, by repeated squaring.
    fn repeated(mut self, times: u32, mut hash: u32) -> u32 {
        for bit in 0..u32::BITS - times.leading_zeros() {
            if times >> bit & 1 == 1 {
                hash = self.after(hash);
            }
            self = HashStep {
                factor: self.factor.wrapping_mul(self.factor),
                offset: self.after(self.offset),
            };
        }
        hash
    }
}

impl Counter {
    pub(crate) fn numeral(self, value: UBig) -> Term {
        if value.is_zero() {
            return Term::constant(self.zero);
        }
        let hash =
            HashStep::of(self.successor).repeated(&value & u32::MAX, self.zero.fingerprint());
        let numeral = Numeral { counter: self, value, hash, predecessor: OnceLock::new() };
        Term(Shape::Numeral(Arc::new(numeral), Span::NOWHERE))
    }

    /// The number that `term` is, however it is stored.
    pub(crate) fn value_of(self, mut term: &Term) -> Option<UBig> {
        let mut above = 0u64;
        while term.is_ground() {
            if let Some(numeral) = term.as_numeral() {
                return if numeral.counter == self { Some(&numeral.value + above) } else { None };
            }
            match term.stored_arguments() {
                [below] if term.head() == self.successor => {
                    term = below;
                    above += 1;
                }
                _ if term.head() == self.zero => return Some(above.into()),
                _ => return None,
            }
        }
        None
    }
}

impl Numeral {
    pub(super) fn predecessor(&self) -> &Term {
        self.predecessor.get_or_init(|| self.counter.numeral(&self.value - 1u8))
    }

    /// Its value, if that is at most `most`.
    pub(crate) fn up_to(&self, most: usize) -> Option<usize> {
        usize::try_from(&self.value).ok().filter(|&value| value <= most)
    }
}

/// The chain of cached predecessors is dropped in a loop, since it may be very long.
impl Drop for Numeral {
    fn drop(&mut self) {
        let mut next = self.predecessor.take();
        while let Some(Term(Shape::Numeral(shared, _))) = next {
            next = Arc::into_inner(shared).and_then(|mut last_owner| last_owner.predecessor.take());
        }
    }
}

impl Term {
    pub(crate) fn as_numeral(&self) -> Option<&Numeral> {
        let Shape::Numeral(numeral, _) = &self.0 else { return None };
        Some(numeral)
    }

    pub(crate) fn has_numeral(&self) -> bool {
        self.application()
            .map_or(self.as_numeral().is_some(), |application| application.has_numeral)
    }

    /// The decimal digits, if the term is stored as a number. It then also has a
    /// [head](Self::head) and an [argument](Self::arguments), but may be too deep to walk.
    ///
    /// ```
    /// let specification = macro_rule::expand("(include nat) (macro-rule (more n) (+ n 1000))")?;
    /// let thousand = &specification.rules().last().unwrap().rhs().arguments()[1];
    /// assert_eq!((thousand.digits().unwrap().as_str(), thousand.head().as_str()), ("1000", "s"));
    /// assert_eq!(thousand.arguments()[0].to_string(), "999");
    /// # Ok::<(), macro_rule::Diagnostics>(())
    /// ```
    pub fn digits(&self) -> Option<String> {
        self.as_numeral().map(|numeral| numeral.value.to_string())
    }

    /// The number of symbols with the numerals written out, up to `u64::MAX`.
    pub(crate) fn spelt_size(&self) -> u64 {
        let mut size = self.size();
        if self.has_numeral() {
            for numeral in self.stored_subterms().filter_map(Term::as_numeral) {
                size = size.saturating_add(u64::try_from(&numeral.value).unwrap_or(u64::MAX));
            }
        }
        size
    }

    /// The term with each numeral up to `most` written out, and each larger one made a constant that
    /// is named by its digits.
    pub(crate) fn spelt_up_to(&self, most: usize) -> Term {
        if !self.has_numeral() {
            return self.clone();
        }
        self.replaced(&mut |subterm| {
            let numeral = subterm.as_numeral()?;
            let Counter { zero, successor } = numeral.counter;
            let spelt = match numeral.up_to(most) {
                Some(value) => (0..value)
                    .fold(Term::constant(zero), |below, _| Term::apply(successor, [below])),
                None => Term::constant(Symbol::new(&numeral.value.to_string()).instance(1)),
            };
            Some(spelt.at(subterm.span()))
        })
    }
}

#[cfg(test)]
mod tests {
    use std::hash::BuildHasher;

    use super::*;

    #[test]
    fn a_numeral_is_the_term_that_it_stands_for() {
        let counter = Counter { zero: Symbol::new("z"), successor: Symbol::new("s") };
        let pair = |term: &Term| Term::apply(Symbol::new("pair"), [term.clone(), term.clone()]);
        let hash = |term: &Term| rustc_hash::FxBuildHasher.hash_one(pair(term));
        for value in [0, 1, 2, 7, 64, 1_000] {
            let [numeral, next] =
                [value, value + 1].map(|value: usize| counter.numeral(value.into()));
            let spelt = numeral.spelt_up_to(value);
            assert!(
                pair(&numeral) == pair(&spelt) && hash(&numeral) == hash(&spelt) && next != spelt
            );
            assert_eq!(numeral.cmp(&next), spelt.cmp(&next.spelt_up_to(value + 1)));
            assert_eq!(
                (counter.value_of(&spelt), numeral.subterms().count()),
                (Some(value.into()), value + 1)
            );
        }
        let [large, larger] = [0u8, 1].map(|more| counter.numeral(UBig::from(10u8).pow(40) + more));
        let successor = Term::apply(counter.successor, [large.clone()]);
        assert!(successor == larger && hash(&successor) == hash(&larger));
        assert!(large.unifier(&larger).is_err() && large.matching(&larger).is_none());
    }
}
