//! The pattern matrix, and its specialisation.
//!
//! A matrix has a row for each rule that may still match a call. A row lists its *demands*: the
//! positions at which its pattern has a constructor that has not been looked at. For
//!
//! ```text
//! 0: (f 0     y)
//! 1: (f (s 0) nil)
//! 2: (f x     nil)
//! ```
//!
//! row 1 demands `(s 0)` of the first argument and `nil` of the second. To *specialise* the matrix
//! is to learn the constructor at one position. If the first argument is an `s`, row 0 is dropped,
//! row 1 now demands `0` of the argument of that `s`, and row 2 stays as it is. This is the step of
//! every decision tree (Maranget, *Compiling Pattern Matching to Good Decision Trees*, 2008).
//!
//! Row 2 stays for each constructor. With a thousand such rows and a thousand constructors, copying
//! them would be quadratic. So a matrix is a few *blocks* of rows, and a block is partitioned by a
//! position once and for all: into a block for each constructor that is demanded there, and a rest.
//! All specialisations share that rest. Equal states are then equal lists of blocks, which lets a
//! caller count over exponentially many cells in a few steps.

use std::sync::Arc;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use crate::base::ordered::OrderedMap;
use crate::base::term::{Symbol, Term};

/// A path from the top of a call to one of its subterms, through known symbols.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Position(u32);

impl Position {
    pub(crate) const TOP: Position = Position(0);
}

/// Some rows, which [`Matrices`] holds. Cheap to clone.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Matrix(SmallVec<[BlockId; 4]>);

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
struct BlockId(u32);

#[derive(Clone)]
pub(crate) struct Row {
    /// The number by which the caller knows the rule.
    pub(crate) number: usize,
    /// The demands are in order from left to right.
    pub(crate) demands: Arc<[Demand]>,
    /// The rule applies to whatever meets its demands: it has no condition and no repeated variable.
    is_outright: bool,
}

/// A constructor that a row needs at a position.
#[derive(Clone)]
pub(crate) struct Demand {
    pub(crate) position: Position,
    /// The subterm of the row's pattern at that position, which is never a variable.
    pub(crate) pattern: Term,
}

struct Block {
    /// The rows are in the order of their numbers.
    rows: Vec<Row>,
    /// The index of the first row that has a demand.
    first_demanding: Option<usize>,
    /// An outright row has no demand left.
    covers: bool,
}

/// The rows of a block, divided by the constructor that they demand at one position.
struct Partition {
    by_head: OrderedMap<Symbol, BlockId>,
    /// The rows that demand nothing there.
    rest: Option<BlockId>,
}

/// Matrices, with all that has been worked out about them.
#[derive(Default)]
pub(crate) struct Matrices {
    blocks: Vec<Block>,
    partitions: FxHashMap<(BlockId, Position), Partition>,
    /// The position of the first argument of a symbol at a position. The other arguments follow it.
    first_arguments: FxHashMap<(Position, Symbol), Position>,
    /// The number of the last position that has been given out.
    positions: u32,
    bytes: usize,
}

impl Matrices {
    /// The matrix with a row for each left-hand side, given with its number and whether it is outright.
    pub(crate) fn matrix<'t>(
        &mut self,
        sides: impl Iterator<Item = (usize, &'t Term, bool)>,
    ) -> Matrix {
        let rows = sides.map(|(number, lhs, is_outright)| Row {
            number,
            demands: self.demands_within(Position::TOP, lhs).collect(),
            is_outright,
        });
        let rows = rows.collect();
        Matrix(self.block(rows).into_iter().collect())
    }

    /// The positions of the arguments of `head`, where that stands at `position`.
    pub(crate) fn arguments(
        &mut self,
        position: Position,
        head: Symbol,
        arity: usize,
    ) -> impl Iterator<Item = Position> + use<> {
        let arity = arity as u32;
        if arity == 0 {
            return (0..0).map(Position);
        }
        let Position(first) = *self.first_arguments.entry((position, head)).or_insert_with(|| {
            let first = Position(self.positions + 1);
            self.positions += arity;
            first
        });
        (first..first + arity).map(Position)
    }

    /// The rows that are left if `head` stands at `position`; for `None`, something that no row demands.
    pub(crate) fn specialise(
        &mut self,
        matrix: &Matrix,
        position: Position,
        head: Option<Symbol>,
    ) -> Matrix {
        let mut blocks = SmallVec::new();
        for &block in &matrix.0 {
            match self.partition(block, position) {
                Some(Partition { by_head, rest }) => {
                    if let Some(head) = head
                        && let Some(&demanding) = by_head.get(&head)
                    {
                        blocks.push(demanding);
                    }
                    if let Some(rest) = *rest {
                        blocks.push(rest);
                    }
                }
                None => blocks.push(block),
            }
        }
        blocks.sort_unstable();
        Matrix(blocks)
    }

    /// The symbols that rows demand at `position`, up to `most` of them from each block. Some may repeat.
    pub(crate) fn heads(
        &mut self,
        matrix: &Matrix,
        position: Position,
        most: usize,
    ) -> Vec<Symbol> {
        let mut heads = Vec::new();
        for &block in &matrix.0 {
            if let Some(partition) = self.partition(block, position) {
                heads.extend(partition.by_head.keys().take(most));
            }
        }
        heads
    }

    /// The first row that demands `head` at `position`, and what it demands there.
    pub(crate) fn first_demand_of(
        &mut self,
        matrix: &Matrix,
        position: Position,
        head: Symbol,
    ) -> Option<(usize, Term)> {
        let firsts = matrix.0.iter().filter_map(|&block| {
            let demanding = *self.partition(block, position)?.by_head.get(&head)?;
            Some((self.get(demanding).rows[0].number, block))
        });
        let (number, block) = firsts.min()?;
        let demands = &self.get(block).row_from(number)?.demands;
        Some((number, demands.iter().find(|demand| demand.position == position)?.pattern.clone()))
    }

    /// The first row whose number is at least `number`.
    pub(crate) fn row_from(&self, matrix: &Matrix, number: usize) -> Option<&Row> {
        self.blocks_of(matrix)
            .filter_map(|block| block.row_from(number))
            .min_by_key(|row| row.number)
    }

    /// The first demand of the first row that has one.
    pub(crate) fn first_demand(&self, matrix: &Matrix) -> Option<&Demand> {
        let rows =
            self.blocks_of(matrix).filter_map(|block| Some(&block.rows[block.first_demanding?]));
        rows.min_by_key(|row| row.number).map(|row| &row.demands[0])
    }

    /// Whether some rule applies to every call that comes to this matrix.
    pub(crate) fn covers(&self, matrix: &Matrix) -> bool {
        self.blocks_of(matrix).any(|block| block.covers)
    }

    /// The numbers of the rows, in order.
    pub(crate) fn numbers(&self, matrix: &Matrix) -> Vec<usize> {
        let mut numbers: Vec<usize> =
            self.blocks_of(matrix).flat_map(|block| &block.rows).map(|row| row.number).collect();
        numbers.sort_unstable();
        numbers
    }

    /// About how much memory all this takes.
    pub(crate) fn bytes(&self) -> usize {
        self.bytes
    }

    fn get(&self, BlockId(index): BlockId) -> &Block {
        &self.blocks[index as usize]
    }

    fn blocks_of<'m>(&'m self, matrix: &Matrix) -> impl Iterator<Item = &'m Block> {
        matrix.0.iter().map(|&block| self.get(block))
    }

    /// Stores `rows` as a block, unless there are none.
    fn block(&mut self, rows: Vec<Row>) -> Option<BlockId> {
        if rows.is_empty() {
            return None;
        }
        self.bytes += 3 * size_of::<Block>() + rows.capacity() * size_of::<Row>();
        self.blocks.push(Block {
            first_demanding: rows.iter().position(|row| !row.demands.is_empty()),
            covers: rows.iter().any(|row| row.is_outright && row.demands.is_empty()),
            rows,
        });
        Some(BlockId(self.blocks.len() as u32 - 1))
    }

    /// The partition of `block` at `position`, which is worked out once. A block without demands has none.
    fn partition(&mut self, block: BlockId, position: Position) -> Option<&Partition> {
        self.get(block).first_demanding?;
        if !self.partitions.contains_key(&(block, position)) {
            let partition = self.new_partition(block, position);
            self.bytes += 2 * size_of::<Partition>();
            self.partitions.insert((block, position), partition);
        }
        self.partitions.get(&(block, position))
    }

    /// In each row that has a demand at `position`, the demands on its arguments take its place.
    fn new_partition(&mut self, block: BlockId, position: Position) -> Partition {
        let mut by_head: OrderedMap<Symbol, Vec<Row>> = OrderedMap::default();
        let mut rest = Vec::new();
        for row in self.get(block).rows.clone() {
            let Some(index) = row.demands.iter().position(|demand| demand.position == position)
            else {
                rest.push(row);
                continue;
            };
            let before = &row.demands[..index];
            let pattern = &row.demands[index].pattern;
            let after = &row.demands[index + 1..];
            let within = self.demands_within(position, pattern);
            let demands: Arc<[Demand]> =
                before.iter().cloned().chain(within).chain(after.iter().cloned()).collect();
            self.bytes += size_of_val(&*demands);
            by_head
                .entry(pattern.head())
                .or_insert_with(|| Vec::with_capacity(1))
                .push(Row { demands, ..row });
        }
        let rest = if by_head.is_empty() { Some(block) } else { self.block(rest) };
        let by_head = by_head
            .into_iter()
            .map(|(head, rows)| (head, self.block(rows).expect("some row demands this head")))
            .collect();
        Partition { by_head, rest }
    }

    /// What `pattern`, which stands at `position`, demands of its arguments.
    fn demands_within<'t>(
        &mut self,
        position: Position,
        pattern: &'t Term,
    ) -> impl Iterator<Item = Demand> + use<'t> {
        let positions = self.arguments(position, pattern.head(), pattern.arguments().len());
        positions
            .zip(pattern.arguments())
            .filter(|(_, argument)| !argument.is_variable())
            .map(|(position, argument)| Demand { position, pattern: argument.clone() })
    }
}

impl Matrix {
    pub(crate) fn is_empty(&self) -> bool {
        self.0.is_empty()
    }
}

impl Block {
    fn row_from(&self, number: usize) -> Option<&Row> {
        self.rows.get(self.rows.partition_point(|row| row.number < number))
    }
}
