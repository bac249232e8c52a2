//! The result of an evaluation. It stays in the machine's heap, which takes an eighth of the
//! memory that a [`Term`] would.

use std::fmt;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::heap::{Cell, Heap, Tag, Value};
use super::program::Tags;
use crate::term::{Symbol, Term};

/// A term to which no rule applies. It prints as an S-expression on one line, whatever its depth.
#[derive(Clone)]
pub struct NormalForm {
    heap: Arc<Heap>,
    tags: Tags,
    value: Value,
    /// Pairs of a stuck call and the stuck term in a condition that kept it so.
    causes: Vec<[Value; 2]>,
}

impl NormalForm {
    pub(super) fn new(heap: Heap, tags: Tags, value: Value, causes: Vec<[Value; 2]>) -> NormalForm {
        NormalForm { heap: Arc::new(heap), tags, value, causes }
    }

    /// Whether it is made of constructors alone, and not stuck.
    pub fn is_defined(&self) -> bool {
        !self.value.is_stuck()
    }

    /// As a term to walk. What is shared in memory stays shared.
    pub fn to_term(&self) -> Term {
        self.printable(self.value).to_term()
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
        std::iter::successors(innermost(self.value), cause).map(|value| self.printable(value))
    }

    fn printable(&self, value: Value) -> Printable<'_> {
        Printable { heap: &self.heap, tags: &self.tags, value }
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
    pub(super) tags: &'h Tags,
    pub(super) value: Value,
}

impl Printable<'_> {
    pub(super) fn head(self) -> Symbol {
        self.tags.symbol(self.heap.cell(self.value).tag)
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
                let term = Term::apply(Printable { value, ..self }.head(), arguments);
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

impl fmt::Display for Printable<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        const PIECE: usize = 32 * 1024;
        let (mut text, mut pending, mut value) = (String::new(), Vec::new(), self.value);
        loop {
            let Cell { tag, fields: [first, rest] } = self.heap.cell(value);
            if text.len() >= PIECE {
                f.write_str(&text)?;
                text.clear();
            }
            if first == Value::NOTHING {
                text.push_str(self.tags.symbol(tag).written());
                value = loop {
                    match pending.pop() {
                        None => return f.write_str(&text),
                        Some(Pending::Closers(count)) => text.push_str(&")".repeat(count)),
                        Some(Pending::Arguments(next)) => break next,
                    }
                };
                text.push(' ');
                continue;
            }
            value = first;
            if tag != Tag::REST {
                // A numeral is a long run of one symbol, which is written at once.
                let mut run = 1;
                while run < PIECE && rest == Value::NOTHING && self.heap.cell(value).tag == tag {
                    (value, run) = (self.heap.cell(value).fields[0], run + 1);
                }
                let start = text.len();
                text.extend(["(", self.tags.symbol(tag).written(), " "]);
                let end = start + (text.len() - start) * run;
                while text.len() < end {
                    text.extend_from_within(start..text.len().min(start + end - text.len()));
                }
                match pending.last_mut() {
                    Some(Pending::Closers(count)) => *count += run,
                    _ => pending.push(Pending::Closers(run)),
                }
            }
            pending.extend((rest != Value::NOTHING).then_some(Pending::Arguments(rest)));
        }
    }
}
