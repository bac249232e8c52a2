//! Between numbers and the values that stand for them.

use dashu_int::IBig;
use dashu_int::ops::UnsignedAbs;

use crate::reason::kernel::arithmetic::NumberSort;
use crate::reason::kernel::{TermBank, TermId};

pub(super) fn number_sort(term: TermId, terms: &TermBank) -> Option<NumberSort> {
    NumberSort::of(terms.sort(term), terms.signature())
}

/// The value of `sort` that stands for `number`, if there is one.
pub(super) fn value_for(number: &IBig, sort: NumberSort, terms: &mut TermBank) -> Option<TermId> {
    match sort {
        NumberSort::Natural(counter) | NumberSort::WithNumerals(counter) => {
            Some(terms.numeral(counter, &number.clone().try_into().ok()?))
        }
        NumberSort::Integer { positive, negative, natural } => {
            let (sign, size) = if *number < IBig::ZERO {
                (negative, number + 1)
            } else {
                (positive, number.clone())
            };
            let size = terms.numeral(natural, &size.unsigned_abs());
            Some(terms.apply(sign, &[size]))
        }
        NumberSort::Truth { one, zero } => {
            let constant = *[zero, one].get(usize::try_from(number).ok()?)?;
            Some(terms.apply(constant, &[]))
        }
    }
}

/// Whether `term` is of a sort that has only numbers, and more than two.
pub(super) fn is_number(term: TermId, terms: &TermBank) -> bool {
    matches!(number_sort(term, terms), Some(NumberSort::Natural(_) | NumberSort::Integer { .. }))
}
