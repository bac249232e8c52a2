//! The result of an evaluation. It stays in the machine's heap, which takes an eighth of the
//! memory that a [`Term`] would.

use std::fmt::{self, Write};
use std::sync::Arc;

use dashu_int::UBig;
use rustc_hash::FxHashMap;

use super::heap::{Cell, Heap, Tag, Value};
use super::program::{Program, Tags};
use crate::base::limits::NESTING;
use crate::base::term::{Counter, Symbol, Term};
use crate::translate::signature::Numbers;

/// A term to which no rule applies. It prints as an S-expression on one line, whatever its depth.
#[derive(Clone)]
pub struct NormalForm {
    heap: Arc<Heap>,
    reading: Reading,
    value: Value,
    /// Pairs of a stuck call and the stuck term in a condition that kept it so.
    causes: Vec<[Value; 2]>,
    /// A strategy has left a call in it as it was, so that its calls need not be stuck.
    pub(super) is_lazy: bool,
}

/// What it takes to read the values in a heap.
#[derive(Clone)]
pub(super) struct Reading {
    pub(super) program: Arc<Program>,
    pub(super) tags: Tags,
    /// Whether numbers are shown as digits.
    pub(super) has_digits: bool,
}

impl Reading {
    /// `term`, stored so that it prints as a normal form would.
    pub(super) fn shown(&self, term: &Term) -> Term {
        match self.has_digits {
            true => term.clone(),
            false => term.replaced(&mut |part| match part.as_numeral() {
                Some(numeral) => numeral.up_to(NESTING).map(|value| part.spelt_up_to(value)),
                None => (!part.has_numeral()).then(|| part.clone()),
            }),
        }
    }

    /// How the sort that `constructor` gives stands for numbers, if they are to be shown as digits.
    fn numbers(&self, constructor: Symbol) -> Option<Numbers> {
        let signature = &self.program.signature;
        let numbers = signature
            .numbers(signature.operators.get(&constructor).filter(|_| self.has_digits)?.result)?;
        // A kind has other constructors beside those that count.
        let is_other = matches!(numbers, Numbers::Counting(Counter { zero, successor }) if ![zero, successor].contains(&constructor));
        (!is_other).then_some(numbers)
    }
}

impl NormalForm {
    pub(super) fn new(
        heap: Heap,
        reading: Reading,
        value: Value,
        causes: Vec<[Value; 2]>,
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
        let innermost = |value: Value| {
            let inwards =
                |&value: &Value| self.heap.arguments(value).find(|argument| argument.is_stuck());
            std::iter::successors(Some(value).filter(|value| value.is_stuck()), inwards).last()
        };
        let cause =
            move |call: &Value| innermost(self.causes.iter().find(|[stuck, _]| stuck == call)?[1]);
        std::iter::successors(innermost(self.value).filter(|_| !self.is_lazy), cause)
            .map(|value| self.printable(value))
    }

    fn printable(&self, value: Value) -> Printable<'_> {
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
    pub(super) value: Value,
}

impl Printable<'_> {
    pub(super) fn head(self) -> Symbol {
        self.reading.tags.symbol(self.heap.cell(self.value).tag)
    }

    fn number(self) -> Option<(Counter, UBig)> {
        let sort = self.reading.program.sort_of_small(self.heap.scale_mark(self.value)?);
        Some((sort.counter, self.heap.number(self.value, sort.scale)?))
    }

    /// Writes the value if it is a number of any sort. `sorts` remembers which tags may be.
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
            let digits = numbers
                .filter(|_| !self.value.is_stuck())
                .and_then(|numbers| numbers.value_of(&self.to_term()));
            return digits.map_or(Ok(false), |digits| write!(text, "{digits}").map(|()| true));
        };
        match usize::try_from(&number).ok().filter(|&small| small <= LARGEST_SPELT) {
            Some(count)
                if !self.reading.has_digits || (zero.is_digits() && zero.as_str() != "0") =>
            {
                repeat(&["(", successor.written(), " "], count, text, f)?;
                text.push_str(zero.written());
                repeat(&[")"], count, text, f)?;
            }
            _ => write!(text, "{number}")?,
        }
        Ok(true)
    }

    pub(super) fn to_term(self) -> Term {
        let (mut terms, mut pending) = (FxHashMap::<Value, Term>::default(), vec![self.value]);
        while let Some(&value) = pending.last() {
            let waiting = pending.len();
            pending.extend(
                self.heap.arguments(value).filter(|argument| !terms.contains_key(argument)),
            );
            if pending.len() == waiting {
                let arguments = self.heap.arguments(value).map(|argument| terms[&argument].clone());
                let part = Printable { value, ..self };
                let term = part.number().map_or_else(
                    || Term::apply(part.head(), arguments),
                    |(counter, number)| counter.numeral(number),
                );
                terms.entry(value).or_insert(term);
                pending.pop();
            }
        }
        terms.remove(&self.value).expect("the first to be pending is built last")
    }
}

/// What is still to be written after the current argument.
enum Pending {
    Closers(usize),
    Arguments(Value),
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
        let (start, run) = (text.len(), count.min(PIECE));
        words.iter().for_each(|word| text.push_str(word));
        let end = start + (text.len() - start) * run;
        while text.len() < end {
            text.extend_from_within(start..text.len().min(start + end - text.len()));
        }
        count -= run;
    }
    Ok(())
}

impl fmt::Display for Printable<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (mut text, mut pending, mut sorts, mut value) =
            (String::new(), Vec::new(), FxHashMap::default(), self.value);
        loop {
            let Cell { tag, fields: [first, rest] } = self.heap.cell(value);
            if text.len() >= PIECE {
                f.write_str(&text)?;
                text.clear();
            }
            let may_be_number = tag == Tag::NUMBER || (self.reading.has_digits && tag != Tag::REST);
            let is_number = may_be_number
                && Printable { value, ..*self }.write_number(&mut sorts, &mut text, f)?;
            if is_number || first == Value::NOTHING {
                text.push_str(if is_number { "" } else { self.reading.tags.symbol(tag).written() });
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
                while run < PIECE && rest == Value::NOTHING && self.heap.cell(value).tag == tag {
                    (value, run) = (self.heap.cell(value).fields[0], run + 1);
                }
                repeat(&["(", self.reading.tags.symbol(tag).written(), " "], run, &mut text, f)?;
                match pending.last_mut() {
                    Some(Pending::Closers(count)) => *count += run,
                    _ => pending.push(Pending::Closers(run)),
                }
            }
            pending.extend((rest != Value::NOTHING).then_some(Pending::Arguments(rest)));
        }
    }
}
