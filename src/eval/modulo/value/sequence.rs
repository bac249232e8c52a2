//! The operands of an associative operator: a window on a buffer that several sequences share.
//!
//! A slice of a sequence costs nothing. A sequence that ends where its buffer does is extended in
//! place, since no other window reaches that far. So building a sequence from either end takes
//! linear time.

use std::cell::RefCell;
use std::cmp::Ordering;
use std::collections::VecDeque;
use std::ops::Range;
use std::rc::Rc;

use super::CanonicalValue;
use crate::eval::modulo::memory::Share;

#[derive(Clone)]
pub(in crate::eval::modulo) struct Sequence {
    buffer: Rc<RefCell<Buffer>>,
    /// The place of the first element. Places count from the element that was first when the buffer
    /// was made, so those that are put before it have negative ones.
    start: isize,
    len: usize,
}

struct Buffer {
    elements: VecDeque<CanonicalValue>,
    /// The place of the first element.
    start: isize,
    memory: Share,
}

impl FromIterator<CanonicalValue> for Sequence {
    fn from_iter<I: IntoIterator<Item = CanonicalValue>>(elements: I) -> Sequence {
        let elements = VecDeque::from_iter(elements);
        let len = elements.len();
        let memory = Share::new(len * size_of::<CanonicalValue>());
        Sequence {
            buffer: Rc::new(RefCell::new(Buffer { elements, start: 0, memory })),
            start: 0,
            len,
        }
    }
}

impl Sequence {
    pub(in crate::eval::modulo) fn len(&self) -> usize {
        self.len
    }

    #[inline]
    pub(in crate::eval::modulo) fn get(&self, index: usize) -> CanonicalValue {
        let buffer = self.buffer.borrow();
        buffer.elements[self.start.abs_diff(buffer.start) + index].clone()
    }

    pub(in crate::eval::modulo) fn iter(&self) -> impl DoubleEndedIterator<Item = CanonicalValue> {
        (0..self.len).map(|index| self.get(index))
    }

    pub(in crate::eval::modulo) fn slice(&self, range: Range<usize>) -> Sequence {
        Sequence {
            buffer: Rc::clone(&self.buffer),
            start: self.start + range.start as isize,
            len: range.len(),
        }
    }

    /// This sequence followed by `other`. If it can, the shorter one is copied into the buffer of
    /// the longer one.
    pub(in crate::eval::modulo) fn then(&self, other: &Sequence) -> Sequence {
        let len = self.len + other.len;
        let is_first_longer = self.len >= other.len;
        let (longer, shorter) = if is_first_longer { (self, other) } else { (other, self) };
        let added = Vec::from_iter(shorter.iter());
        let mut buffer = longer.buffer.borrow_mut();
        let offset = longer.start.abs_diff(buffer.start);
        let is_at_end = if is_first_longer {
            offset + longer.len == buffer.elements.len()
        } else {
            offset == 0
        };
        // An element with a sequence in it could make the buffer hold itself, and never be freed.
        if !is_at_end || added.iter().any(|element| element.traits().has_sequence) {
            drop(buffer);
            return self.iter().chain(other.iter()).collect();
        }
        buffer.memory.grow(size_of_val(&added[..]));
        if is_first_longer {
            buffer.elements.extend(added);
        } else {
            buffer.start -= added.len() as isize;
            for element in added.into_iter().rev() {
                buffer.elements.push_front(element);
            }
        }
        Sequence {
            buffer: Rc::clone(&longer.buffer),
            start: if is_first_longer { self.start } else { buffer.start },
            len,
        }
    }
}

impl Ord for Sequence {
    fn cmp(&self, other: &Sequence) -> Ordering {
        self.len.cmp(&other.len).then_with(|| self.iter().cmp(other.iter()))
    }
}

impl PartialOrd for Sequence {
    fn partial_cmp(&self, other: &Sequence) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Sequence {
    fn eq(&self, other: &Sequence) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for Sequence {}
