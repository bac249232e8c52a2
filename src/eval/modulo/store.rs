//! A value as a normal form: in a heap, with its sequences and bags nested to the right.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::operators::Operators;
use super::value::{Body, CanonicalValue, ValueNode};
use crate::base::stack::deep;
use crate::eval::heap::{self, Heap, MOST_CELLS};
use crate::eval::normal_form::{NormalForm, Reading};

struct Store<'s> {
    heap: Heap,
    reading: &'s Reading,
    operators: &'s Operators,
    /// The nodes that are in the heap already, by their addresses, so that what is shared stays
    /// shared.
    stored: FxHashMap<*const ValueNode, heap::HeapValue>,
    most_cells: usize,
    has_unevaluated_call: bool,
}

/// Moves `value` to a heap of its own. Gives `None` if that would take more than so many `bytes`.
pub(super) fn normal_form(
    value: &CanonicalValue,
    operators: &Operators,
    reading: &Reading,
    bytes: u64,
) -> Option<NormalForm> {
    let bytes_per_cell = (size_of::<heap::Cell>() + size_of::<CanonicalValue>()) as u64;
    let most_cells = (bytes / bytes_per_cell).min(MOST_CELLS as u64 / 2) as usize;
    let mut store = Store {
        heap: Heap::new(),
        reading,
        operators,
        stored: FxHashMap::default(),
        most_cells,
        has_unevaluated_call: false,
    };
    let root = store.value(value)?;
    let causes = Vec::new();
    let normal_form = NormalForm::new(store.heap, reading.clone(), root, causes);
    Some(normal_form.lazy(store.has_unevaluated_call))
}

impl Store<'_> {
    /// Builds `value` in the heap. Gives `None` if there is no room.
    fn value(&mut self, value: &CanonicalValue) -> Option<heap::HeapValue> {
        let address =
            if let CanonicalValue::Node(node) = value { Some(Rc::as_ptr(node)) } else { None };
        if let Some(address) = address
            && let Some(&known) = self.stored.get(&address)
        {
            return Some(known);
        }
        let tag = value.tag();
        let is_function = self.operators.get(tag).is_function;
        // A bag only counts its repeated elements, so it may be far larger in cells than it is
        // here.
        let cells = if let Some(Body::Bag(bag)) = value.body() { bag.len() } else { 1 };
        let room = self.most_cells.checked_sub(self.heap.top)?;
        if cells > room as u64 {
            return None;
        }
        self.has_unevaluated_call |= is_function && !value.is_reduced();
        let operands: Vec<heap::HeapValue> = deep(|| {
            value.operands().iter().map(|operand| self.value(operand)).collect::<Option<_>>()
        })?;
        let mut cell = |arguments: &[heap::HeapValue]| {
            let built = self.heap.build(tag, arguments);
            if is_function { built.stuck() } else { built }
        };
        let stored = match (value.as_number(), value.body()) {
            (Some(number), _) => {
                let sort = self.reading.program.counting(self.reading.tags.symbol(tag))?;
                self.heap.build_number(&number, sort.scale)
            }
            (_, Some(Body::Sequence(_) | Body::Bag(_))) => {
                let nested = operands.into_iter().rev().reduce(|rest, first| cell(&[first, rest]));
                nested.expect("a sequence or a bag has at least two elements")
            }
            _ => cell(&operands),
        };
        if let Some(address) = address {
            self.stored.insert(address, stored);
        }
        Some(stored)
    }
}
