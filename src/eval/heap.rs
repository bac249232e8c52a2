//! Terms at run time, and the collection of garbage.
//!
//! Every cell has two fields; a term with more arguments goes on in a further cell. A cell never
//! changes and refers only to older ones. So one sweep from young to old marks what is alive, one
//! sweep back compacts it in place, and the old cells need not be looked at to collect the young.
//!
//! Say the only root is cell 5:
//!
//! ```text
//! index   1    2       3     4       5                   1    2       3
//! cell    0    (s 1)   nil   (s 1)   (pair 4 1)    →     0    (s 1)   (pair 2 1)
//! mark    x                  x       x
//! ```
//!
//! Going down from 5 marks 4 and 1 before the sweep comes to them. The new index of a cell is then
//! the number of marks up to it, which a count for each word of marks gives at once. So no cell
//! needs room for a forwarding address.

use rustc_hash::FxHashSet;

/// Which symbol a cell has.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Tag(pub(super) u32);

impl Tag {
    /// The cell holds the remaining arguments of another.
    pub(super) const REST: Tag = Tag(0);
    /// The cell is a large number. A small number has no cell, but [`Cell::of`] gives it this tag
    /// too.
    pub(super) const NUMBER: Tag = Tag(1);
    /// No cell has this tag, so it can fill an unused case of a switch.
    pub(super) const NONE: Tag = Tag(u32::MAX);
}

/// A normal form: the index of its cell, and a bit that says whether it holds a stuck call. An
/// index past all cells is a [small number](super::number).
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(super) struct HeapValue(u32);

impl HeapValue {
    /// What an unused field or register holds. Its cell is always there.
    pub(super) const NOTHING: HeapValue = HeapValue(0);

    /// The value for the cell at `index`. It is stuck if one of that cell's `fields` is.
    #[inline(always)]
    pub(super) fn of(index: usize, fields: [HeapValue; 2]) -> HeapValue {
        HeapValue((index as u32) << 1 | (fields[0].0 | fields[1].0) & 1)
    }

    #[inline(always)]
    pub(super) fn index(self) -> usize {
        (self.0 >> 1) as usize
    }

    #[inline(always)]
    pub(super) fn is_stuck(self) -> bool {
        self.0 & 1 == 1
    }

    /// The small number at this offset among those of all the sorts.
    #[inline(always)]
    pub(super) fn small(offset: u32) -> HeapValue {
        HeapValue((MOST_CELLS as u32 + offset) << 1)
    }

    #[inline(always)]
    pub(super) fn is_small(self) -> bool {
        self.index() >= MOST_CELLS
    }

    /// How far this value lies past the small number `zero`. That is very far for any other kind of
    /// value, so one comparison tests both the kind and the size.
    #[inline(always)]
    pub(super) fn past(self, zero: HeapValue) -> u32 {
        self.0.wrapping_sub(zero.0) >> 1
    }

    /// Adds to a small number. The sum must be small too.
    #[inline(always)]
    pub(super) fn plus(self, amount: u32) -> HeapValue {
        HeapValue(self.0 + (amount << 1))
    }

    /// The same cell, marked as holding a stuck call.
    pub(super) fn stuck(self) -> HeapValue {
        HeapValue(self.0 | 1)
    }
}

/// A symbol with two fields. `(f a b c)` is the cell `f [a, r]`, where `r` is the cell
/// `REST [b, c]`.
#[derive(Clone, Copy, Default)]
pub(super) struct Cell {
    pub(super) tag: Tag,
    pub(super) fields: [HeapValue; 2],
}

impl Cell {
    /// The cell of `value`, or a stand-in for a small number.
    #[inline(always)]
    pub(super) fn of(value: HeapValue, cells: &[Cell]) -> Cell {
        cells
            .get(value.index())
            .copied()
            .unwrap_or(Cell { tag: Tag::NUMBER, fields: [HeapValue::NOTHING; 2] })
    }
}

/// Half of what a value's 31 bits can name. The other half are small numbers.
pub(super) const MOST_CELLS: usize = 1 << 30;

/// Which cells a collection looks at.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Collection {
    /// The young cells; and the old ones too, if they have doubled since they were last collected.
    Generational,
    Full,
}

pub(super) struct Heap {
    /// The cells from `top` on are free.
    pub(super) cells: Vec<Cell>,
    pub(super) top: usize,
    /// The cells below this index have survived a collection.
    old: usize,
    /// How many cells were alive after the last full collection.
    alive_at_last_full: usize,
}

impl Heap {
    pub(super) fn new() -> Heap {
        Heap { cells: vec![Cell::default()], top: 1, old: 1, alive_at_last_full: 0 }
    }

    pub(super) fn cell(&self, value: HeapValue) -> Cell {
        Cell::of(value, &self.cells)
    }

    /// Builds a term, without collecting.
    pub(super) fn build(&mut self, tag: Tag, arguments: &[HeapValue]) -> HeapValue {
        let (earlier, mut fields) = match arguments.split_last_chunk() {
            Some((earlier, last_two)) => (earlier, *last_two),
            None => (&[][..], [arguments.first().copied().unwrap_or_default(), HeapValue::NOTHING]),
        };
        for &argument in earlier.iter().rev() {
            fields = [argument, self.push(Cell { tag: Tag::REST, fields })];
        }
        self.push(Cell { tag, fields })
    }

    fn push(&mut self, cell: Cell) -> HeapValue {
        match self.cells.get_mut(self.top) {
            Some(free) => *free = cell,
            None => self.cells.push(cell),
        }
        self.top += 1;
        HeapValue::of(self.top - 1, cell.fields)
    }

    /// The arguments of the term `value`, from left to right. A number has none.
    pub(super) fn arguments(&self, value: HeapValue) -> impl Iterator<Item = HeapValue> {
        let Cell { tag, fields } = self.cell(value);
        let mut fields = if tag == Tag::NUMBER { [HeapValue::NOTHING; 2] } else { fields };
        std::iter::from_fn(move || {
            let [next, rest] = fields;
            let cell = self.cell(rest);
            fields = if cell.tag == Tag::REST { cell.fields } else { [rest, HeapValue::NOTHING] };
            (next != HeapValue::NOTHING).then_some(next)
        })
    }

    /// A new heap with just the cells that `roots` reach. The roots are changed to refer to it.
    pub(super) fn extract(&self, roots: &mut [HeapValue]) -> Heap {
        let mut marks = Marks::new(1, self.top);
        for &root in roots.iter() {
            marks.mark(root);
        }
        marks.spread(&self.cells);
        marks.count();
        let mut extracted = Heap::new();
        marks.for_each(|index| {
            extracted.push(marks.with_moved_fields(self.cells[index]));
        });
        for root in roots {
            *root = marks.moved(*root);
        }
        extracted
    }

    /// Frees the cells that no root reaches, and compacts the others. `roots` is called twice, to
    /// mark and to update, and must show its visitor the same values both times.
    pub(super) fn collect(
        &mut self,
        collection: Collection,
        mut roots: impl FnMut(&mut dyn FnMut(&mut [HeapValue])),
    ) {
        let is_full = collection == Collection::Full || self.old > 2 * self.alive_at_last_full;
        let mut marks = Marks::new(if is_full { 1 } else { self.old }, self.top);
        roots(&mut |values| values.iter().for_each(|&value| marks.mark(value)));
        marks.spread(&self.cells);
        marks.skip_dense_start();
        marks.count();

        let mut top = marks.first;
        marks.for_each(|index| {
            self.cells[top] = marks.with_moved_fields(self.cells[index]);
            top += 1;
        });
        roots(&mut |values| values.iter_mut().for_each(|value| *value = marks.moved(*value)));
        self.top = top;
        self.old = top;
        if is_full {
            self.alive_at_last_full = top;
        }
    }
}

/// Whether two values are the same term.
pub(super) fn equal(cells: &[Cell], mut pair: [HeapValue; 2]) -> bool {
    let mut pending = Vec::new();
    let mut seen = FxHashSet::default();
    let mut compared = 0;
    loop {
        // After more comparisons than there are cells, the terms must share subterms. That could
        // take exponential time, so from then on no pair is compared twice.
        compared += 1;
        if pair[0] != pair[1] && (compared <= cells.len() || seen.insert(pair)) {
            let left = Cell::of(pair[0], cells);
            let right = Cell::of(pair[1], cells);
            if left.tag != right.tag || pair[0].is_small() || pair[1].is_small() {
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

/// A mark bit for each of the `count` cells from `first` on.
struct Marks {
    first: usize,
    count: usize,
    words: Vec<u64>,
    /// For each word, the new index of its first marked cell.
    destinations: Vec<u32>,
}

impl Marks {
    fn new(first: usize, end: usize) -> Marks {
        Marks {
            first,
            count: end - first,
            words: vec![0; (end - first).div_ceil(64)],
            destinations: Vec::new(),
        }
    }

    /// The number of the bit for `value`. There is none for an older cell, or for a small number.
    #[inline(always)]
    fn offset(&self, value: HeapValue) -> Option<usize> {
        Some(value.index().wrapping_sub(self.first)).filter(|&offset| offset < self.count)
    }

    #[inline]
    fn mark(&mut self, value: HeapValue) {
        if let Some(offset) = self.offset(value) {
            self.words[offset / 64] |= 1 << (offset % 64);
        }
    }

    /// Marks all that the marked cells reach, in one sweep from young to old.
    fn spread(&mut self, cells: &[Cell]) {
        for word in (0..self.words.len()).rev() {
            // Most fields refer to a cell nearby. Marking those in a local spares a trip through
            // memory.
            let mut marked = self.words[word];
            let mut unvisited = marked;
            while let Some(bit) = unvisited.checked_ilog2() {
                unvisited ^= 1 << bit;
                for field in cells[self.first + word * 64 + bit as usize].fields {
                    let Some(offset) = self.offset(field) else { continue };
                    if offset / 64 == word {
                        marked |= 1 << (offset % 64);
                        unvisited |= 1 << (offset % 64);
                    } else {
                        self.words[offset / 64] |= 1 << (offset % 64);
                    }
                }
            }
            self.words[word] = marked;
        }
    }

    /// Forgets the oldest cells as far as all are marked, since those stay where they are.
    fn skip_dense_start(&mut self) {
        let dense = self.words.iter().take_while(|&&word| word == u64::MAX).count();
        self.words.drain(..dense);
        self.first += 64 * dense;
        self.count -= 64 * dense;
    }

    /// Fills `destinations` with the running count of the marks.
    fn count(&mut self) {
        let destinations = self.words.iter().scan(self.first as u32, |next, word| {
            Some(std::mem::replace(next, *next + word.count_ones()))
        });
        self.destinations = destinations.collect();
    }

    /// Visits the index of each marked cell, from old to young.
    fn for_each(&self, mut visit: impl FnMut(usize)) {
        for (word, mut bits) in self.words.iter().copied().enumerate() {
            while bits != 0 {
                visit(self.first + word * 64 + bits.trailing_zeros() as usize);
                bits &= bits - 1;
            }
        }
    }

    #[inline]
    fn with_moved_fields(&self, Cell { tag, fields }: Cell) -> Cell {
        Cell { tag, fields: [self.moved(fields[0]), self.moved(fields[1])] }
    }

    /// What `value` becomes when the marked cells are compacted.
    #[inline]
    fn moved(&self, value: HeapValue) -> HeapValue {
        let Some(offset) = self.offset(value) else { return value };
        let marked_before = self.words[offset / 64] & ((1 << (offset % 64)) - 1);
        HeapValue((self.destinations[offset / 64] + marked_before.count_ones()) << 1 | value.0 & 1)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The term as text, with `!` where it is stuck.
    fn shown(heap: &Heap, value: HeapValue) -> String {
        let arguments: String =
            heap.arguments(value).map(|argument| shown(heap, argument)).collect();
        format!(
            "({}{}{arguments})",
            heap.cell(value).tag.0,
            if value.is_stuck() { "!" } else { "" }
        )
    }

    #[test]
    fn collecting_keeps_just_what_is_reached() {
        let mut heap = Heap::new();
        let zero = heap.build(Tag(2), &[]);
        heap.build(Tag(3), &[zero]);
        heap.build(Tag(4), &[]);
        let one = heap.build(Tag(3), &[zero]);
        let mut roots = [heap.build(Tag(5), &[one, zero])];
        heap.collect(Collection::Full, |visit| visit(&mut roots));
        assert_eq!((shown(&heap, roots[0]), heap.top), ("(5(3(2))(2))".into(), 4));
        heap.collect(Collection::Full, |_| {});
        assert_eq!(heap.top, 1);
    }

    #[test]
    fn no_collection_changes_a_term() {
        let mut random = fastrand::Rng::with_seed(3);
        let mut heap = Heap::new();
        let mut roots = vec![heap.build(Tag(2), &[]); 8];
        for round in 0..500 {
            for _ in 0..random.usize(..200) {
                let small = roots.iter().filter(|&&root| shown(&heap, root).len() < 60);
                let arguments: Vec<HeapValue> =
                    small.filter(|_| random.bool()).take(round % 5).copied().collect();
                let built = heap.build(Tag(random.u32(2..9)), &arguments);
                roots[random.usize(..8)] = if random.u8(..9) == 0 { built.stuck() } else { built };
            }
            let all = |heap: &Heap, roots: &[HeapValue]| {
                Vec::from_iter(roots.iter().map(|&root| shown(heap, root)))
            };
            let before = all(&heap, &roots);
            let mut copies = roots.clone();
            let extracted = heap.extract(&mut copies);
            assert_eq!(all(&extracted, &copies), before);

            let is_full = round % 7 == 0;
            let collection = if is_full { Collection::Full } else { Collection::Generational };
            heap.collect(collection, |visit| visit(&mut roots));
            assert_eq!(all(&heap, &roots), before);
            assert!(heap.top >= extracted.top && (!is_full || heap.top == extracted.top));
        }
    }

    #[test]
    fn terms_that_share_are_compared_in_linear_time() {
        let mut heap = Heap::new();
        let mut tower = |leaf| {
            (0..200).fold(heap.build(leaf, &[]), |below, _| heap.build(Tag(10), &[below, below]))
        };
        let [first, same, other] = [Tag(2), Tag(2), Tag(3)].map(&mut tower);
        assert!(equal(&heap.cells, [first, same]) && !equal(&heap.cells, [first, other]));
    }
}
