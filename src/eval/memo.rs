//! Memoisation: a function on numbers remembers its results for the smallest arguments.
//!
//! Arithmetic on digits and residues asks the same few questions again and again. An answer is
//! stored with the steps that it took, and those are counted each time it is used. So nothing but
//! the time tells whether a call was made.

use super::counting_loop::has_short_cut;
use super::heap::HeapValue;
use super::program::Program;
use crate::base::term::Symbol;

/// Arguments below this are remembered.
pub(super) const SIDE: u32 = 32;

/// The entries in [`Memos`] that belong to one function: a row for each first argument, and a
/// column for each last one.
#[derive(Clone, Copy, Debug)]
pub(super) struct Memo {
    first: u32,
    /// The distance between two rows. A unary function has only one row, and so has 0.
    stride: u32,
    /// The zeros of the sorts of the first and the last argument.
    zeros: [HeapValue; 2],
}

#[derive(Clone, Copy)]
enum Entry {
    Unasked,
    /// The call has begun, after so many steps, and has not returned yet.
    Asked {
        steps_before: u64,
    },
    /// The result is a small number, which no collection changes.
    Small {
        result: HeapValue,
        steps: u64,
    },
    /// The result has cells, and is the root with this index.
    InHeap {
        root: u32,
        steps: u64,
    },
}

/// What a memo knows of a call.
pub(super) enum Recollection {
    Answer {
        result: HeapValue,
        steps: u64,
    },
    /// The call is new, and its result is now awaited.
    Awaited,
    /// An argument is not among the smallest numbers, or the same call is still open.
    Nothing,
}

/// The memo tables of all functions.
#[derive(Default)]
pub(super) struct Memos {
    entries: Vec<Entry>,
    /// The results that the collector must keep and move.
    pub(super) roots: Vec<HeapValue>,
}

impl Memos {
    /// Adds an empty table for a function with one or two arguments.
    pub(super) fn add(&mut self, zeros: [HeapValue; 2], arity: usize) -> Memo {
        let first = self.entries.len();
        let stride = if arity == 1 { 0 } else { SIDE };
        let length = (SIDE - 1) * stride + SIDE;
        self.entries.resize(first + length as usize, Entry::Unasked);
        Memo { first: first as u32, stride, zeros }
    }

    /// Looks up a call. For a new one, it notes the steps that have been taken before it.
    #[inline(always)]
    pub(super) fn recall(
        &mut self,
        memo: Memo,
        arguments: [HeapValue; 2],
        steps_so_far: impl FnOnce() -> u64,
    ) -> Recollection {
        match memo.index(arguments).and_then(|index| self.entries.get_mut(index)) {
            Some(&mut Entry::Small { result, steps }) => Recollection::Answer { result, steps },
            Some(&mut Entry::InHeap { root, steps }) => {
                Recollection::Answer { result: self.roots[root as usize], steps }
            }
            Some(entry @ Entry::Unasked) => {
                *entry = Entry::Asked { steps_before: steps_so_far() };
                Recollection::Awaited
            }
            Some(Entry::Asked { .. }) | None => Recollection::Nothing,
        }
    }

    /// Stores the result of a call, if that is awaited.
    #[inline(always)]
    pub(super) fn remember(
        &mut self,
        memo: Memo,
        arguments: [HeapValue; 2],
        result: HeapValue,
        steps_so_far: impl FnOnce() -> u64,
    ) {
        if let Some(index) = memo.index(arguments)
            && let Some(&Entry::Asked { steps_before }) = self.entries.get(index)
        {
            self.answer(index, result, steps_so_far() - steps_before);
        }
    }

    #[cold]
    fn answer(&mut self, index: usize, result: HeapValue, steps: u64) {
        self.entries[index] = if result.is_small() {
            Entry::Small { result, steps }
        } else {
            let root = self.roots.len() as u32;
            self.roots.push(result);
            Entry::InHeap { root, steps }
        };
    }

    /// Drops the results that have cells, so that one term's memory is not charged to the next.
    pub(super) fn forget_roots(&mut self) {
        if self.roots.is_empty() {
            return;
        }
        self.roots.clear();
        for entry in &mut self.entries {
            if let Entry::InHeap { .. } = entry {
                *entry = Entry::Unasked;
            }
        }
    }

    pub(super) fn forget_all(&mut self) {
        self.roots.clear();
        self.entries.fill(Entry::Unasked);
    }

    pub(super) fn bytes(&self) -> usize {
        size_of_val(&self.entries[..]) + size_of_val(&self.roots[..])
    }
}

impl Memo {
    /// The index of the entry for a call. There is none unless both arguments are among the
    /// smallest numbers.
    #[inline(always)]
    fn index(self, [first, last]: [HeapValue; 2]) -> Option<usize> {
        let row = first.past(self.zeros[0]);
        let column = last.past(self.zeros[1]);
        (row.max(column) < SIDE).then(|| (self.first + row * self.stride + column) as usize)
    }
}

/// The zeros that [`Memos::add`] needs, if `function` should have a memo: it takes one or two
/// numbers to a number, and has no faster short cut.
pub(super) fn zeros(function: Symbol, program: &Program) -> Option<[HeapValue; 2]> {
    let zeros = argument_zeros(function, program)?;
    if has_short_cut(function, program) { None } else { Some(zeros) }
}

/// Whether `function` takes one or two numbers to a number.
pub(super) fn is_on_numbers(function: Symbol, program: &Program) -> bool {
    argument_zeros(function, program).is_some()
}

/// The zeros of the sorts of the first and the last argument, if `function` takes one or two
/// numbers to a number.
fn argument_zeros(function: Symbol, program: &Program) -> Option<[HeapValue; 2]> {
    let operator = program.signature.operator(function);
    let zero = |sort| Some(program.counting(program.signature.counter(sort)?.zero)?.scale.zero);
    let (&[first @ last] | &[first, last]) = &operator.arguments[..] else { return None };
    zero(operator.result)?;
    Some([zero(first)?, zero(last)?])
}
