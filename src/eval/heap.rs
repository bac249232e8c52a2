//! Terms at run time, and the collection of garbage.
//!
//! Every cell has two fields; a term with more arguments goes on in a further cell. A cell never
//! changes and refers only to older ones. So one sweep from young to old marks what is alive, one
//! sweep back compacts it in place, and the old cells need not be looked at to collect the young.

use rustc_hash::FxHashSet;

/// Which symbol a cell has.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Tag(pub(super) u32);

impl Tag {
    /// The cell holds the remaining arguments of another.
    pub(super) const REST: Tag = Tag(0);
    /// No cell has it.
    pub(super) const NONE: Tag = Tag(u32::MAX);
}

/// A normal form: the index of its cell, and a bit that says whether it holds a stuck call.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(super) struct Value(u32);

impl Value {
    /// What an unused field or register holds. Its cell is always there.
    pub(super) const NOTHING: Value = Value(0);

    #[inline(always)]
    pub(super) fn of(index: usize, fields: [Value; 2]) -> Value {
        Value((index as u32) << 1 | (fields[0].0 | fields[1].0) & 1)
    }

    #[inline(always)]
    pub(super) fn index(self) -> usize {
        (self.0 >> 1) as usize
    }

    #[inline(always)]
    pub(super) fn is_stuck(self) -> bool {
        self.0 & 1 == 1
    }

    pub(super) fn stuck(self) -> Value {
        Value(self.0 | 1)
    }
}

#[derive(Clone, Copy, Default)]
pub(super) struct Cell {
    pub(super) tag: Tag,
    pub(super) fields: [Value; 2],
}

/// A value has 31 bits for its index.
pub(super) const MOST_CELLS: usize = 1 << 31;

pub(super) struct Heap {
    /// Those from `top` on are free.
    pub(super) cells: Vec<Cell>,
    pub(super) top: usize,
    /// Those below have survived a collection.
    old: usize,
    /// How many were alive when all were last collected.
    alive_at_last_full: usize,
}

impl Heap {
    pub(super) fn new() -> Heap {
        Heap { cells: vec![Cell::default()], top: 1, old: 1, alive_at_last_full: 0 }
    }

    pub(super) fn cell(&self, value: Value) -> Cell {
        self.cells[value.index()]
    }

    /// Builds a term, without collecting.
    pub(super) fn build(&mut self, tag: Tag, arguments: &[Value]) -> Value {
        let (mut earlier, mut fields) = (arguments, [Value::NOTHING; 2]);
        if let Some(last_two) = arguments.last_chunk() {
            (earlier, fields) = (&arguments[..arguments.len() - 2], *last_two);
        } else if let [only] = *arguments {
            (earlier, fields[0]) = (&[], only);
        }
        for &argument in earlier.iter().rev() {
            fields = [argument, self.push(Cell { tag: Tag::REST, fields })];
        }
        self.push(Cell { tag, fields })
    }

    fn push(&mut self, cell: Cell) -> Value {
        match self.cells.get_mut(self.top) {
            Some(free) => *free = cell,
            None => self.cells.push(cell),
        }
        self.top += 1;
        Value::of(self.top - 1, cell.fields)
    }

    pub(super) fn arguments(&self, value: Value) -> impl Iterator<Item = Value> {
        let mut fields = self.cell(value).fields;
        std::iter::from_fn(move || {
            let [next, rest] = fields;
            let cell = self.cell(rest);
            fields = if cell.tag == Tag::REST { cell.fields } else { [rest, Value::NOTHING] };
            (next != Value::NOTHING).then_some(next)
        })
    }

    /// Frees the young cells that `roots` do not reach; all such cells if the old ones have
    /// doubled, or if `is_full`. `roots` must show its argument the same values both times.
    pub(super) fn collect(
        &mut self,
        is_full: bool,
        mut roots: impl FnMut(&mut dyn FnMut(&mut [Value])),
    ) {
        let is_full = is_full || self.old > 2 * self.alive_at_last_full;
        let mut marks = Marks::new(if is_full { 1 } else { self.old }, self.top);
        roots(&mut |values| values.iter().for_each(|&value| marks.mark(value)));
        marks.spread(&self.cells);
        marks.count();

        let mut top = marks.first;
        marks.for_each(|index| {
            let Cell { tag, fields } = self.cells[index];
            self.cells[top] = Cell { tag, fields: fields.map(|field| marks.moved(field)) };
            top += 1;
        });
        roots(&mut |values| values.iter_mut().for_each(|value| *value = marks.moved(*value)));
        (self.top, self.old) = (top, top);
        if is_full {
            self.alive_at_last_full = top;
        }
    }
}

/// Whether two values are the same term.
pub(super) fn equal(cells: &[Cell], mut pair: [Value; 2]) -> bool {
    let (mut pending, mut seen, mut compared) = (Vec::new(), FxHashSet::default(), 0);
    loop {
        // Past as many comparisons as there are cells, the terms share, and may do so exponentially.
        compared += 1;
        if pair[0] != pair[1] && (compared <= cells.len() || seen.insert(pair)) {
            let [left, right] = pair.map(|value| cells[value.index()]);
            if left.tag != right.tag {
                return false;
            }
            if left.fields[1] != right.fields[1] {
                pending.push([left.fields[1], right.fields[1]]);
            }
            pair = [left.fields[0], right.fields[0]];
        } else if let Some(next) = pending.pop() {
            pair = next;
        } else {
            return true;
        }
    }
}

/// A bit for each cell from `first` on.
struct Marks {
    first: usize,
    words: Vec<u64>,
    /// For each word, the new index of its first marked cell.
    destinations: Vec<u32>,
}

impl Marks {
    fn new(first: usize, end: usize) -> Marks {
        Marks { first, words: vec![0; (end - first).div_ceil(64)], destinations: Vec::new() }
    }

    #[inline]
    fn mark(&mut self, value: Value) {
        if let Some(offset) = value.index().checked_sub(self.first) {
            self.words[offset / 64] |= 1 << (offset % 64);
        }
    }

    fn spread(&mut self, cells: &[Cell]) {
        for word in (0..self.words.len()).rev() {
            let mut unvisited = u64::MAX;
            // Marking may set lower bits of this very word.
            while let Some(bit) = (self.words[word] & unvisited).checked_ilog2() {
                unvisited = (1 << bit) - 1;
                let fields = cells[self.first + word * 64 + bit as usize].fields;
                fields.into_iter().for_each(|field| self.mark(field));
            }
        }
    }

    fn count(&mut self) {
        let destinations = self.words.iter().scan(self.first as u32, |next, word| {
            Some(std::mem::replace(next, *next + word.count_ones()))
        });
        self.destinations = destinations.collect();
    }

    fn for_each(&self, mut visit: impl FnMut(usize)) {
        for (word, mut bits) in self.words.iter().copied().enumerate() {
            while bits != 0 {
                visit(self.first + word * 64 + bits.trailing_zeros() as usize);
                bits &= bits - 1;
            }
        }
    }

    #[inline]
    fn moved(&self, value: Value) -> Value {
        let Some(offset) = value.index().checked_sub(self.first) else { return value };
        let marked_before = self.words[offset / 64] & ((1 << (offset % 64)) - 1);
        Value((self.destinations[offset / 64] + marked_before.count_ones()) << 1 | value.0 & 1)
    }
}
