//! The values of counting sorts, which are stored as numbers.
//!
//! Each such sort has a [`Scale`]: a range of values that stand for its small numbers, and need no
//! cell. A larger number is a cell with the sort's zero and a list of digits to base 2²⁴. Each
//! number has one form, so numbers are compared and collected as other terms are. Only a successor
//! of something stuck is an ordinary cell.

use dashu_int::UBig;

use super::heap::{Cell, Heap, HeapValue, MOST_CELLS, Tag};

const DIGIT_BYTES: usize = 3;

/// The range of values that stand for the small numbers of one counting sort.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Scale {
    pub(super) zero: HeapValue,
    /// How many numbers are small.
    pub(super) length: u32,
}

impl Scale {
    /// The scale of the counting sort with this `number`. The `count` sorts share the values
    /// evenly.
    pub(super) fn new(number: usize, count: usize) -> Scale {
        let length = (MOST_CELLS / count) as u32;
        Scale { zero: HeapValue::small(number as u32 * length), length }
    }

    /// The number that `value` stands for, if it is a small one of this sort.
    #[inline(always)]
    pub(super) fn small(self, value: HeapValue) -> Option<u32> {
        Some(value.past(self.zero)).filter(|&number| number < self.length)
    }

    /// The value that stands for `number`, if that is small.
    #[inline(always)]
    pub(super) fn value(self, number: u64) -> Option<HeapValue> {
        (number < self.length.into()).then(|| self.zero.plus(number as u32))
    }
}

/// About how many cells a number of so many bits takes.
pub(super) fn cells_for(bits: usize) -> usize {
    bits / (8 * DIGIT_BYTES) + 2
}

impl Heap {
    /// A small number of the same sort as `value`, if that is a number.
    pub(super) fn scale_mark(&self, value: HeapValue) -> Option<HeapValue> {
        let Cell { tag, fields: [zero, _] } = self.cell(value);
        (tag == Tag::NUMBER).then_some(if value.is_small() { value } else { zero })
    }

    /// The number that `value` stands for, small or large, if it is one of the sort with this
    /// `scale`.
    pub(super) fn number(&self, value: HeapValue, scale: Scale) -> Option<UBig> {
        if let Some(small) = scale.small(value) {
            return Some(small.into());
        }
        let Cell { tag: Tag::NUMBER, fields: [zero, mut rest] } = self.cell(value) else {
            return None;
        };
        let mut bytes = Vec::new();
        while rest != HeapValue::NOTHING {
            let [digit, higher] = self.cell(rest).fields;
            bytes.extend_from_slice(&digit.past(HeapValue::small(0)).to_le_bytes()[..DIGIT_BYTES]);
            rest = higher;
        }
        (zero == scale.zero).then(|| UBig::from_le_bytes(&bytes))
    }

    /// Builds `number`, without collecting.
    pub(super) fn build_number(&mut self, number: &UBig, scale: Scale) -> HeapValue {
        if let Ok(word) = u64::try_from(number)
            && let Some(small) = scale.value(word)
        {
            return small;
        }
        let mut digits = HeapValue::NOTHING;
        for bytes in number.to_le_bytes().chunks(DIGIT_BYTES).rev() {
            let digit = bytes.iter().rfold(0, |digit, &byte| digit << 8 | u32::from(byte));
            digits = self.build(Tag::REST, &[HeapValue::small(digit), digits]);
        }
        self.build(Tag::NUMBER, &[scale.zero, digits])
    }
}
