//! The sorts that have numerals, and the terms that those stand for.
//!
//! The library's sorts are known by their names and shapes, so a copy of their declarations will do.

use dashu_int::ops::BitTest;
use dashu_int::{IBig, UBig};

use super::{Signature, SortId};
use crate::base::diagnostic::wording::brief;
use crate::base::term::{Counter, Symbol, Term};

/// How the values of a sort stand for numbers.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Numbers {
    /// One constant and one unary constructor of the sort itself.
    Counting(Counter),
    /// `(int n)` is n, and `(negsucc n)` is −(n + 1).
    Integers { positive: Symbol, negative: Symbol, counter: Counter },
    /// The positive numbers in binary.
    Positive(Bits),
    /// `bin-zero`, or `(bin p)`.
    Binary { zero: Symbol, positive: Symbol, bits: Bits },
}

/// The constructors of binary numbers: `one` is 1, and the `digits` make 2p and 2p + 1 of p.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Bits {
    one: Symbol,
    digits: [Symbol; 2],
}

impl Signature {
    /// The constructors of `sort`, if it is a counting sort, with or without numerals. A kind has those of its counting sort.
    pub(crate) fn counter(&self, sort: SortId) -> Option<Counter> {
        let entry = self.sort(sort);
        if let Some(&counter) = self.subsorts.counters.get(&entry.name) {
            return Some(counter);
        }
        if !entry.is_closed() || !entry.parameters.is_empty() {
            return None;
        }
        let &[first, second] = &entry.constructors[..] else { return None };
        let candidates = [
            Counter { zero: first, successor: second },
            Counter { zero: second, successor: first },
        ];
        candidates.into_iter().find(|counter| {
            self.takes(counter.zero, sort, &[]) && self.takes(counter.successor, sort, &[sort])
        })
    }

    /// How the values of `sort` stand for numbers, if it has numerals.
    pub(crate) fn numbers(&self, sort: SortId) -> Option<Numbers> {
        if let Some(counter) = self.counter(sort) {
            // A sort that counts from `1` would give each numeral another value than it reads as.
            let starts_elsewhere = counter.zero.is_digits() && counter.zero.as_str() != "0";
            return if starts_elsewhere { None } else { Some(Numbers::Counting(counter)) };
        }
        match (self.sort(sort).name.as_str(), self.sort(sort).constructors.len()) {
            ("Int", 2) => self.integers(sort),
            ("Pos", _) => self.bits(sort).map(Numbers::Positive),
            ("Bin", 2) => self.binary(sort),
            _ => None,
        }
    }

    fn integers(&self, sort: SortId) -> Option<Numbers> {
        let [positive, negative] = ["int", "negsucc"].map(Symbol::new);
        let natural = self.first_argument(positive)?;
        let counter = self.counter(natural)?;
        let fits = self.takes(positive, sort, &[natural]) && self.takes(negative, sort, &[natural]);
        fits.then_some(Numbers::Integers { positive, negative, counter })
    }

    fn binary(&self, sort: SortId) -> Option<Numbers> {
        let [zero, positive] = ["bin-zero", "bin"].map(Symbol::new);
        let positives = self.first_argument(positive)?;
        let bits = self.bits(positives)?;
        let fits = self.takes(zero, sort, &[]) && self.takes(positive, sort, &[positives]);
        fits.then_some(Numbers::Binary { zero, positive, bits })
    }

    fn first_argument(&self, operator: Symbol) -> Option<SortId> {
        self.operators.get(&operator)?.arguments.first().copied()
    }

    /// The term that the name `digits` stands for at `sort`, if it is a numeral there.
    pub(crate) fn numeral(&self, sort: SortId, digits: Symbol) -> Option<Term> {
        let numbers = self.numbers(sort)?;
        let is_negative = digits.is_negative_digits();
        let value = digits.as_str().trim_start_matches('-').parse::<UBig>().ok()?;
        Some(match numbers {
            Numbers::Integers { negative, counter, .. } if is_negative && !value.is_zero() => {
                Term::apply(negative, [counter.numeral(value - 1u8)])
            }
            Numbers::Integers { positive, counter, .. } => {
                Term::apply(positive, [counter.numeral(value)])
            }
            _ if is_negative => return None,
            Numbers::Counting(counter) => counter.numeral(value),
            Numbers::Positive(bits) => bits.term(&value)?,
            Numbers::Binary { zero, positive, bits } => {
                Term::apply(if value.is_zero() { zero } else { positive }, bits.term(&value))
            }
        })
    }

    /// If the files have numerals, stores each value of a counting sort as a number, so that it prints as digits.
    pub(crate) fn with_numerals(&self, term: &Term) -> Term {
        if !self.has_numerals {
            return term.clone();
        }
        term.replaced(&mut |subterm| {
            if subterm.is_variable() {
                return Some(subterm.clone());
            }
            match self.numbers(self.operator(subterm.head()).result)? {
                Numbers::Counting(counter) => Some(counter.numeral(counter.value_of(subterm)?)),
                _ => None,
            }
        })
    }

    /// If `sort` is there only because nothing told the sort of some digits, what to do about that.
    pub(crate) fn digits_as_constants(&self, sort: SortId) -> Option<String> {
        let digits = self.sort(sort).constructors.iter().find(|name| name.is_digits())?;
        let could_be_number = self.sort(sort).is_inferred
            && self.sort_ids().any(|other| self.numbers(other).is_some());
        if !could_be_number {
            return None;
        }
        Some(format!(
            "nothing in the files tells the sort of `{}`; to make it a number, \
             declare the sorts of its function, as in `(function f (Nat) Nat)`",
            brief(digits)
        ))
    }

    fn bits(&self, sort: SortId) -> Option<Bits> {
        let one = Symbol::new("one");
        let digits = ["bit0", "bit1"].map(Symbol::new);
        let fits = self.takes(one, sort, &[])
            && digits.iter().all(|&digit| self.takes(digit, sort, &[sort]));
        (fits && self.sort(sort).constructors.len() == 3).then_some(Bits { one, digits })
    }

    /// Whether `constructor` is declared as a free constructor of `sort` with just these `arguments`.
    fn takes(&self, constructor: Symbol, sort: SortId, arguments: &[SortId]) -> bool {
        self.operators.get(&constructor).is_some_and(|found| {
            found.is_declared
                && found.scheme.is_none()
                && found.result == sort
                && found.arguments == arguments
                && self.is_free(constructor)
        })
    }
}

impl Numbers {
    /// The number that `term` is, if it is one.
    pub(crate) fn value_of(self, term: &Term) -> Option<IBig> {
        if !term.is_ground() {
            return None;
        }
        let below =
            |head: Symbol| if term.head() == head { term.stored_arguments().first() } else { None };
        match self {
            Numbers::Counting(counter) => counter.value_of(term).map(IBig::from),
            Numbers::Integers { positive, negative, counter } => match below(positive) {
                Some(natural) => counter.value_of(natural).map(IBig::from),
                None => Some(-IBig::from(counter.value_of(below(negative)?)? + 1u8)),
            },
            Numbers::Positive(bits) => bits.value_of(term),
            Numbers::Binary { zero, .. } if term.head() == zero => Some(IBig::ZERO),
            Numbers::Binary { positive, bits, .. } => bits.value_of(below(positive)?),
        }
    }
}

impl Bits {
    /// The term for `value`, with its lowest bit outermost. Zero has none.
    fn term(self, value: &UBig) -> Option<Term> {
        let lower = (0..value.bit_len().checked_sub(1)?).rev();
        Some(lower.fold(Term::constant(self.one), |higher, place| {
            Term::apply(self.digits[usize::from(value.bit(place))], [higher])
        }))
    }

    fn value_of(self, mut term: &Term) -> Option<IBig> {
        let mut value = UBig::ZERO;
        let mut place = 0;
        while term.head() != self.one {
            if self.digits.iter().position(|&digit| digit == term.head())? == 1 {
                value.set_bit(place);
            }
            term = term.arguments().first()?;
            place += 1;
        }
        value.set_bit(place);
        Some(value.into())
    }
}
