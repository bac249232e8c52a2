//! The terms of one path, as a graph whose changes can be undone.

use std::num::NonZeroU32;

use crate::reason::generate::numbers::Linear;
use crate::reason::kernel::{Op, Sort};

/// A cell, by its place.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Ref(NonZeroU32);

/// A run of references: the fields of a constructor, or the slots of a call.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Block(u32);

/// A linear sum, by its place.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct SumId(u32);

#[derive(Clone, Copy, Debug)]
pub(super) enum Cell {
    /// It has turned out to be the same as another.
    Link(Ref),
    Evaluated(Value),
    /// Its cases before `next_case` have failed.
    Call {
        function: Op,
        slots: Block,
        next_case: u32,
    },
    /// A field of a term that some goal requires to have this constructor.
    Field {
        of: Ref,
        constructor: Op,
        position: u32,
    },
    Offset {
        of: Ref,
        by: i32,
    },
    Opaque,
}

/// A term that is evaluated as far as its root.
#[derive(Clone, Copy, Debug)]
pub(super) enum Value {
    Hole(Hole),
    Constructed {
        constructor: Op,
        fields: Block,
    },
    Number(SumId),
    /// A constant that is added to an open sort, by its number there.
    NewConstant(u32),
    /// A call that no rule takes.
    Stuck,
}

/// A part of the values that is not chosen yet.
#[derive(Clone, Copy, Debug)]
pub(super) struct Hole {
    pub(super) sort: Sort,
    /// How many growing constructors chance is to give it.
    pub(super) length: u32,
}

#[derive(Default)]
pub(super) struct Heap {
    cells: Vec<Cell>,
    references: Vec<Option<Ref>>,
    sums: Vec<Linear>,
    /// About how many words the sums fill.
    words_of_sums: usize,
    trail: Vec<Change>,
}

enum Change {
    Cell(Ref, Cell),
    /// The reference at this place was empty.
    Reference(u32),
}

/// A state to go back to.
#[derive(Clone, Copy, Default)]
pub(super) struct Mark {
    cells: usize,
    references: usize,
    sums: usize,
    words_of_sums: usize,
    trail: usize,
}

impl Ref {
    fn index(self) -> usize {
        self.0.get() as usize - 1
    }
}

impl Heap {
    /// About how many words it fills.
    pub(super) fn size(&self) -> usize {
        2 * self.cells.len() + self.references.len() / 2 + 3 * self.trail.len() + self.words_of_sums
    }

    pub(super) fn add(&mut self, cell: Cell) -> Ref {
        self.cells.push(cell);
        Ref(NonZeroU32::new(self.cells.len() as u32).expect("there is a cell now"))
    }

    pub(super) fn add_number(&mut self, sum: Linear) -> Value {
        self.words_of_sums += 12 + 4 * sum.length();
        self.sums.push(sum);
        Value::Number(SumId(self.sums.len() as u32 - 1))
    }

    /// A block of `length` references, which begins with `first`. The others are empty.
    pub(super) fn add_block(&mut self, first: &[Ref], length: usize) -> Block {
        let start = self.references.len();
        self.references.extend(first.iter().copied().map(Some));
        self.references.resize(start + length, None);
        Block(start as u32)
    }

    /// The cell that `term` comes to by its links, with its place.
    pub(super) fn follow(&self, mut term: Ref) -> (Ref, Cell) {
        loop {
            match self.cells[term.index()] {
                Cell::Link(next) => term = next,
                cell => return (term, cell),
            }
        }
    }

    /// Makes `term` link straight to `end`, which is where its links lead.
    pub(super) fn shorten(&mut self, term: Ref, end: Ref) {
        if matches!(self.cells[term.index()], Cell::Link(next) if next != end) {
            self.set(term, Cell::Link(end));
        }
    }

    /// The hole at `place`, which must be one.
    pub(super) fn hole(&self, place: Ref) -> Hole {
        let Cell::Evaluated(Value::Hole(hole)) = self.cells[place.index()] else {
            unreachable!("a hole is filled only once");
        };
        hole
    }

    pub(super) fn set(&mut self, term: Ref, cell: Cell) {
        let old = std::mem::replace(&mut self.cells[term.index()], cell);
        self.trail.push(Change::Cell(term, old));
    }

    pub(super) fn sum(&self, SumId(place): SumId) -> &Linear {
        &self.sums[place as usize]
    }

    pub(super) fn get(&self, Block(start): Block, position: u32) -> Option<Ref> {
        self.references[(start + position) as usize]
    }

    pub(super) fn field(&self, fields: Block, position: u32) -> Ref {
        self.get(fields, position).expect("a constructor has all its fields")
    }

    /// Fills a reference that is empty.
    pub(super) fn fill(&mut self, Block(start): Block, position: u32, term: Ref) {
        self.references[(start + position) as usize] = Some(term);
        self.trail.push(Change::Reference(start + position));
    }

    pub(super) fn mark(&self) -> Mark {
        Mark {
            cells: self.cells.len(),
            references: self.references.len(),
            sums: self.sums.len(),
            words_of_sums: self.words_of_sums,
            trail: self.trail.len(),
        }
    }

    pub(super) fn undo(&mut self, mark: Mark) {
        for change in self.trail.drain(mark.trail..).rev() {
            match change {
                Change::Cell(term, old) => self.cells[term.index()] = old,
                Change::Reference(place) => self.references[place as usize] = None,
            }
        }
        self.cells.truncate(mark.cells);
        self.references.truncate(mark.references);
        self.sums.truncate(mark.sums);
        self.words_of_sums = mark.words_of_sums;
    }
}
