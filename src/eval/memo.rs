//! A function on numbers remembers its results for the smallest arguments.
//!
//! Arithmetic on digits and residues asks the same few questions again and again. An answer is
//! stored with the steps that it took, and those are counted each time it is used. So nothing but
//! the time tells whether a call was made.

use super::counting_loop::has_short_cut;
use super::heap::Value;
use super::program::Program;
use crate::term::Symbol;

/// Arguments below this are remembered.
const SIDE: u32 = 32;

/// The part of [`Memos`] that one function has.
#[derive(Clone, Copy, Debug)]
pub(super) struct Memo {
    first: u32,
    /// Of the sorts of its first and its last argument.
    zeros: [Value; 2],
}

#[derive(Clone, Copy, Default)]
pub(super) enum Entry {
    #[default]
    Unasked,
    /// It stays so if the result is no small number, since only those survive a collection unchanged.
    Asked {
        steps_before: u64,
    },
    Answered {
        result: Value,
        steps: u64,
    },
}

#[derive(Default)]
pub(super) struct Memos(Vec<Entry>);

impl Memos {
    pub(super) fn add(&mut self, zeros: [Value; 2]) -> Memo {
        let first = self.0.len();
        self.0.resize(first + (SIDE * SIDE) as usize, Entry::Unasked);
        Memo { first: first as u32, zeros }
    }

    /// There is none unless both arguments are among the smallest numbers.
    #[inline(always)]
    pub(super) fn entry(&mut self, memo: Memo, arguments: [Value; 2]) -> Option<&mut Entry> {
        let (row, column) = (arguments[0].past(memo.zeros[0]), arguments[1].past(memo.zeros[1]));
        let index = (row.max(column) < SIDE).then(|| memo.first + row * SIDE + column)?;
        self.0.get_mut(index as usize)
    }

    pub(super) fn bytes(&self) -> usize {
        size_of_val(&self.0[..])
    }
}

/// What [`Memos::add`] needs, if `function` takes one or two numbers to a number, and has no faster way.
pub(super) fn zeros(function: Symbol, program: &Program) -> Option<[Value; 2]> {
    let operator = program.signature.operator(function);
    let zero = |sort| Some(program.counting(program.signature.counter(sort)?.zero)?.scale.zero);
    let (&[first @ last] | &[first, last]) = &operator.arguments[..] else { return None };
    let zeros = zero(operator.result).and(zero(first).zip(zero(last)))?;
    (!has_short_cut(function, program)).then_some(zeros.into())
}
