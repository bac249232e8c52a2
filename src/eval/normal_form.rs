//! The result of an evaluation. It stays in the machine's heap, which takes an eighth of the
//! memory that a [`Term`] would.

use std::fmt::{self, Write};
use std::sync::Arc;

use dashu_int::UBig;
use rustc_hash::FxHashMap;

use super::heap::{Cell, Heap, HeapValue, Tag};
use super::program::{Program, Tags};
use crate::base::limits::NESTING;
use crate::base::term::{Counter, Symbol, Term};
use crate::translate::signature::Numbers;

/// A term to which no rule applies. It prints as an S-expression on one line, whatever its depth.
#[derive(Clone)]
pub struct NormalForm {
    heap: Arc<Heap>,
    reading: Reading,
    value: HeapValue,
    /// Pairs of a stuck call and the stuck term in a condition that kept it so.
    causes: Vec<[HeapValue; 2]>,
    /// Whether a strategy has left a call unevaluated, so that the calls in this term need not be
    /// stuck.
    pub(super) is_lazy: bool,
}

/// What it takes to read the values in a heap.
#[derive(Clone)]
pub(super) struct Reading {
    pub(super) program: Arc<Program>,
    pub(super) tags: Tags,
    pub(super) number_style: NumberStyle,
}

/// How numbers are shown.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum NumberStyle {
    /// As in `2`.
    Digits,
    /// As in `(s (s 0))`.
    Constructors,
}

impl NumberStyle {
    pub(super) fn digits_if(has_digits: bool) -> NumberStyle {
        if has_digits { NumberStyle::Digits } else { NumberStyle::Constructors }
    }
}

impl Reading {
    fn has_digits(&self) -> bool {
        self.number_style == NumberStyle::Digits
    }

    /// `term`, stored so that it prints as a normal form would.
    pub(super) fn shown(&self, term: &Term) -> Term {
        if self.has_digits() {
            return term.clone();
        }
        term.replaced(&mut |subterm| match subterm.as_numeral() {
            Some(numeral) => numeral.up_to(NESTING).map(|value| subterm.spelt_up_to(value)),
            None if subterm.has_numeral() => None,
            None => Some(subterm.clone()),
        })
    }

    /// How the sort that `constructor` gives stands for numbers, if they are to be shown as digits.
    fn numbers(&self, constructor: Symbol) -> Option<Numbers> {
        if !self.has_digits() {
            return None;
        }
        let signature = &self.program.signature;
        let sort = signature.operators.get(&constructor)?.result;
        match signature.numbers(sort)? {
            // A kind may have other constructors beside the two that count.
            Numbers::Counting(Counter { zero, successor })
                if ![zero, successor].contains(&constructor) =>
            {
                None
            }
            numbers => Some(numbers),
        }
    }
}

impl NormalForm {
    pub(super) fn new(
        heap: Heap,
        reading: Reading,
        value: HeapValue,
        causes: Vec<[HeapValue; 2]>,
    ) -> NormalForm {
        NormalForm { heap: Arc::new(heap), reading, value, causes, is_lazy: false }
    }

    pub(super) fn lazy(self, is_lazy: bool) -> NormalForm {
        NormalForm { is_lazy, ..self }
    }

    /// Whether it is made of constructors alone, and not stuck.
    pub fn is_defined(&self) -> bool {
        !self.value.is_stuck()
    }

    /// As a term to walk. What is shared in memory stays shared.
    pub fn to_term(&self) -> Term {
        self.reading.shown(&self.printable(self.value).to_term())
    }

    /// The leftmost innermost stuck call; then the call that kept its condition stuck, and so on.
    pub(super) fn stuck_calls(&self) -> impl Iterator<Item = Printable<'_>> {
        let first = if self.is_lazy { None } else { self.innermost_stuck(self.value) };
        let cause_of = |call: &HeapValue| {
            let &[_, cause] = self.causes.iter().find(|[stuck, _]| stuck == call)?;
            self.innermost_stuck(cause)
        };
        std::iter::successors(first, cause_of).map(|value| self.printable(value))
    }

    /// The leftmost innermost stuck call in `value`.
    fn innermost_stuck(&self, mut value: HeapValue) -> Option<HeapValue> {
        if !value.is_stuck() {
            return None;
        }
        while let Some(argument) = self.heap.arguments(value).find(|argument| argument.is_stuck()) {
            value = argument;
        }
        Some(value)
    }

    fn printable(&self, value: HeapValue) -> Printable<'_> {
        Printable { heap: &self.heap, reading: &self.reading, value }
    }
}

impl fmt::Display for NormalForm {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.printable(self.value).fmt(f)
    }
}

impl fmt::Debug for NormalForm {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

/// A value with all that it takes to read it.
#[derive(Clone, Copy)]
pub(super) struct Printable<'h> {
    pub(super) heap: &'h Heap,
    pub(super) reading: &'h Reading,
    pub(super) value: HeapValue,
}

impl Printable<'_> {
    pub(super) fn head(self) -> Symbol {
        self.reading.tags.symbol(self.heap.cell(self.value).tag)
    }

    /// The constructors and the size of the value, if it is a number of a counting sort.
    fn number(self) -> Option<(Counter, UBig)> {
        let sort = self.reading.program.sort_of_small(self.heap.scale_mark(self.value)?);
        Some((sort.counter, self.heap.number(self.value, sort.scale)?))
    }

    /// Writes the value if it is a number of any sort, and gives whether it was. `sorts` caches
    /// which tags may head a number.
    fn write_number(
        self,
        sorts: &mut FxHashMap<Tag, Option<Numbers>>,
        text: &mut String,
        f: &mut fmt::Formatter<'_>,
    ) -> Result<bool, fmt::Error> {
        /// No heap could hold a larger one as cells, so nobody expects it written out.
        const LARGEST_SPELT: usize = 1 << 29;
        let Some((Counter { zero, successor }, number)) = self.number() else {
            let numbers = *sorts
                .entry(self.heap.cell(self.value).tag)
                .or_insert_with(|| self.reading.numbers(self.head()));
            if let Some(numbers) = numbers
                && !self.value.is_stuck()
                && let Some(digits) = numbers.value_of(&self.to_term())
            {
                write!(text, "{digits}")?;
                return Ok(true);
            }
            return Ok(false);
        };
        // Digits would be misread in a sort whose zero is called `1`, say.
        let is_spelt = !self.reading.has_digits() || (zero.is_digits() && zero.as_str() != "0");
        match usize::try_from(&number) {
            Ok(count) if is_spelt && count <= LARGEST_SPELT => {
                repeat(&["(", successor.written(), " "], count, text, f)?;
                text.push_str(zero.written());
                repeat(&[")"], count, text, f)?;
            }
            _ => write!(text, "{number}")?,
        }
        Ok(true)
    }

    /// Builds the term from the leaves up, each cell once and with no recursion.
    pub(super) fn to_term(self) -> Term {
        let mut terms = FxHashMap::<HeapValue, Term>::default();
        let mut pending = vec![self.value];
        while let Some(&value) = pending.last() {
            let waiting = pending.len();
            pending.extend(
                self.heap.arguments(value).filter(|argument| !terms.contains_key(argument)),
            );
            if pending.len() == waiting {
                let arguments = self.heap.arguments(value).map(|argument| terms[&argument].clone());
                let subterm = Printable { value, ..self };
                let term = match subterm.number() {
                    Some((counter, number)) => counter.numeral(number),
                    None => Term::apply(subterm.head(), arguments),
                };
                terms.entry(value).or_insert(term);
                pending.pop();
            }
        }
        terms.remove(&self.value).expect("the first to be pending is built last")
    }
}

/// What is still to be written after the current argument.
enum Pending {
    /// So many closing parentheses.
    Closers(usize),
    /// The last argument of a term, or a cell with its remaining ones.
    Arguments(HeapValue),
}

/// Text is handed on in pieces of about this many bytes.
const PIECE: usize = 32 * 1024;

/// Adds `words` to `text` `count` times, by doubling.
fn repeat(
    words: &[&str],
    mut count: usize,
    text: &mut String,
    f: &mut fmt::Formatter<'_>,
) -> fmt::Result {
    while count > 0 {
        if text.len() >= PIECE {
            f.write_str(text)?;
            text.clear();
        }
        let start = text.len();
        let run = count.min(PIECE);
        for word in words {
            text.push_str(word);
        }
        let end = start + (text.len() - start) * run;
        while text.len() < end {
            text.extend_from_within(start..text.len().min(start + end - text.len()));
        }
        count -= run;
    }
    Ok(())
}

impl fmt::Display for Printable<'_> {
    /// Goes down the first fields with no recursion, and keeps on a stack what must follow each.
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut text = String::new();
        let mut pending = Vec::new();
        let mut sorts = FxHashMap::default();
        let mut value = self.value;
        loop {
            let Cell { tag, fields: [first, rest] } = self.heap.cell(value);
            if text.len() >= PIECE {
                f.write_str(&text)?;
                text.clear();
            }
            let may_be_number =
                tag == Tag::NUMBER || (self.reading.has_digits() && tag != Tag::REST);
            let is_number = may_be_number
                && Printable { value, ..*self }.write_number(&mut sorts, &mut text, f)?;
            if is_number || first == HeapValue::NOTHING {
                if !is_number {
                    text.push_str(self.reading.tags.symbol(tag).written());
                }
                // A leaf has been written. Close the terms that end here, and find the next
                // argument.
                value = loop {
                    match pending.pop() {
                        None => return f.write_str(&text),
                        Some(Pending::Closers(count)) => repeat(&[")"], count, &mut text, f)?,
                        Some(Pending::Arguments(next)) => break next,
                    }
                };
                text.push(' ');
                continue;
            }
            value = first;
            if tag != Tag::REST {
                // A long run of one unary symbol is written at once.
                let mut run = 1;
                while run < PIECE && rest == HeapValue::NOTHING && self.heap.cell(value).tag == tag
                {
                    value = self.heap.cell(value).fields[0];
                    run += 1;
                }
                repeat(&["(", self.reading.tags.symbol(tag).written(), " "], run, &mut text, f)?;
                match pending.last_mut() {
                    Some(Pending::Closers(count)) => *count += run,
                    _ => pending.push(Pending::Closers(run)),
                }
            }
            if rest != HeapValue::NOTHING {
                pending.push(Pending::Arguments(rest));
            }
        }
    }
}
