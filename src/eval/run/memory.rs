//! The memory of one evaluation: when to collect garbage, and how far the heap and the stack may
//! grow within the budget.

use std::ops::Range;

use super::{Budget, Exhausted, Resource, Run};
use crate::eval::code::REGISTERS;
use crate::eval::heap::{Cell, Collection, HeapValue, MOST_CELLS};
use crate::eval::machine::{Frame, Machine};

/// How many cells are built between two collections. They start few, so that a short run costs
/// little, and double up to what a core's own cache holds.
pub(super) const NURSERY: Range<usize> = 1 << 6..1 << 17;
/// How many registers and frames the stack grows by, beyond what the next call needs.
const SPARE_REGISTERS: usize = 4096;
const SPARE_FRAMES: usize = 1024;

impl Run<'_> {
    /// Collects garbage, and leaves room for a nursery. That grows with the number of roots, so
    /// that scanning a deep stack again and again costs no more than the allocation in between.
    pub(super) fn make_room(&mut self) -> Result<(), Exhausted> {
        self.collect(Collection::Generational);
        let roots = self.machine.base
            + self.compiler.code.constants.len()
            + self.values.len()
            + self.machine.memos.roots.len();
        let needed = NURSERY.start.max(roots / 2).max(self.machine.heap.top / 16);
        self.nursery = (2 * self.nursery).min(NURSERY.end);
        if self.spare_cells() < needed {
            self.collect(Collection::Full);
            // With much less room, nearly all the time would go to collecting.
            if self.spare_cells() < needed / 4 {
                return Err(self.out_of_memory());
            }
        }
        // The stack and the code may need the other half.
        let room = needed.max(self.nursery).min(self.spare_cells() / 2);
        let length = self.machine.heap.top + room;
        resize(&mut self.machine.heap.cells, length, self.budget)
            .ok_or_else(|| self.out_of_memory())?;
        self.afford(0)
    }

    /// Makes sure that so many cells can be built within the budget. This may collect garbage.
    pub(super) fn reserve(&mut self, cells: usize) -> Result<(), Exhausted> {
        if cells < self.machine.heap.cells.len() - self.machine.heap.top {
            return Ok(());
        }
        self.make_room()?;
        // The other half is left for the arithmetic, which works on a copy of each number.
        if cells > self.spare_cells() / 2 {
            self.collect(Collection::Full);
        }
        if cells > self.spare_cells() / 2 { Err(self.out_of_memory()) } else { Ok(()) }
    }

    /// How many cells the budget allows above those in use.
    fn spare_cells(&self) -> usize {
        let budget = usize::try_from(self.budget.bytes).unwrap_or(usize::MAX);
        let other_bytes = self.bytes() - size_of_val(&self.machine.heap.cells[..]);
        let cells = budget.saturating_sub(other_bytes) / size_of::<Cell>();
        cells.min(MOST_CELLS - REGISTERS).saturating_sub(self.machine.heap.top)
    }

    /// Shows the collector all the roots, and shrinks the stack to the open calls.
    fn collect(&mut self, collection: Collection) {
        let Machine { heap, stack, base, frames, depth, memos, .. } = &mut *self.machine;
        // Finished calls have left values above the open ones. The collector would not update
        // those, so they are cleared.
        let widest = self.compiler.code.widest_frame;
        let written = (stack.len() - REGISTERS + widest).min(*base + REGISTERS);
        stack.truncate(*base + REGISTERS);
        frames.truncate(*depth + 1);
        let (in_use, stale) = stack[..written].split_at_mut(*base + widest);
        stale.fill(HeapValue::NOTHING);
        heap.collect(collection, |visit| {
            visit(in_use);
            visit(&mut self.compiler.code.constants);
            visit(&mut self.values);
            visit(&mut memos.roots);
            visit(self.causes.as_flattened_mut());
        });
    }

    /// Makes room for the registers and the frames of further calls.
    pub(super) fn grow_stack(&mut self) -> Result<(), Exhausted> {
        let Machine { stack, base, frames, depth, .. } = &*self.machine;
        let widest = self.compiler.code.widest_frame;
        let register_count = stack.len().max(base + REGISTERS + widest + SPARE_REGISTERS);
        let frame_count = frames.len().max(depth + SPARE_FRAMES);
        let register_bytes = (register_count - stack.len()) * size_of::<HeapValue>();
        let frame_bytes = (frame_count - frames.len()) * size_of::<Frame>();
        self.afford(register_bytes + frame_bytes)?;
        // A frame has 32 bits for the base of its registers.
        if u32::try_from(register_count).is_err() {
            return Err(self.out_of_memory());
        }
        resize(&mut self.machine.stack, register_count, self.budget)
            .ok_or_else(|| self.out_of_memory())?;
        resize(&mut self.machine.frames, frame_count, self.budget)
            .ok_or_else(|| self.out_of_memory())
    }

    /// Fails unless the budget allows `more_bytes` beyond those in use, and notes the peak.
    pub(super) fn afford(&mut self, more_bytes: usize) -> Result<(), Exhausted> {
        let bytes = self.bytes() + more_bytes;
        if bytes as u64 > self.budget.bytes {
            return Err(self.out_of_memory());
        }
        self.peak_bytes = self.peak_bytes.max(bytes);
        Ok(())
    }

    /// The memory that counts against the budget.
    pub(super) fn bytes(&self) -> usize {
        let Machine { heap, stack, frames, memos, .. } = &*self.machine;
        size_of_val(&heap.cells[..])
            + memos.bytes()
            + size_of_val(&stack[..])
            + size_of_val(&frames[..])
            + self.compiler.bytes()
    }

    fn out_of_memory(&self) -> Exhausted {
        Exhausted { resource: Resource::Memory, function: self.compiler.owner(self.machine.next) }
    }
}

/// Like [`Vec::resize`], but gives `None` if the system has no memory.
fn resize<T: Clone + Default>(items: &mut Vec<T>, length: usize, budget: Budget) -> Option<()> {
    const LARGE_BYTES: usize = 2 << 20;
    const MOST_RESERVED: u64 = 8 << 30;
    // To grow by copying needs the memory twice, while addresses that are only reserved need none.
    if length > items.capacity() && length * size_of::<T>() > LARGE_BYTES {
        let all = usize::try_from(budget.bytes.min(MOST_RESERVED)).unwrap_or(0) / size_of::<T>();
        let _best_effort = items.try_reserve_exact(all.saturating_sub(items.len()));
    }
    items.try_reserve(length.saturating_sub(items.len())).ok()?;
    items.resize(length, T::default());
    Some(())
}
