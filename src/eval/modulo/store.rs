//! A value as a normal form: in a heap, with its sequences and bags nested to the right.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::operators::Operators;
use super::value::{Body, Node, Value};
use crate::base::stack::deep;
use crate::eval::heap::{self, Heap, MOST_CELLS};
use crate::eval::normal_form::{NormalForm, Reading};

struct Store<'s> {
    heap: Heap,
    reading: &'s Reading,
    operators: &'s Operators,
    stored: FxHashMap<*const Node, heap::Value>,
    most_cells: usize,
    has_unevaluated_call: bool,
}

/// Gives `None` if that would take more than so many `bytes`.
pub(super) fn normal_form(
    value: &Value,
    operators: &Operators,
    reading: &Reading,
    bytes: u64,
) -> Option<NormalForm> {
    let most_cells = (bytes / (size_of::<heap::Cell>() + size_of::<Value>()) as u64)
        .min(MOST_CELLS as u64 / 2) as usize;
    let mut store = Store {
        heap: Heap::new(),
        reading,
        operators,
        stored: FxHashMap::default(),
        most_cells,
        has_unevaluated_call: false,
    };
    let root = store.value(value)?;
    Some(
        NormalForm::new(store.heap, reading.clone(), root, Vec::new())
            .lazy(store.has_unevaluated_call),
    )
}

impl Store<'_> {
    fn value(&mut self, value: &Value) -> Option<heap::Value> {
        let identity = if let Value::Node(node) = value { Some(Rc::as_ptr(node)) } else { None };
        if let Some(&known) = identity.and_then(|identity| self.stored.get(&identity)) {
            return Some(known);
        }
        let (tag, is_function) = (value.tag(), self.operators.get(value.tag()).is_function);
        let cells = if let Some(Body::Bag(bag)) = value.body() { bag.len() } else { 1 };
        (cells <= self.most_cells.checked_sub(self.heap.top)? as u64).then_some(())?;
        self.has_unevaluated_call |= is_function && !value.is_reduced();
        let operands: Vec<heap::Value> = deep(|| {
            value.operands().iter().map(|operand| self.value(operand)).collect::<Option<_>>()
        })?;
        let mut cell = |arguments: &[heap::Value]| {
            let built = self.heap.build(tag, arguments);
            if is_function { built.stuck() } else { built }
        };
        let stored = match (value.as_number(), value.body()) {
            (Some(number), _) => self.heap.build_number(
                &number,
                self.reading.program.counting(self.reading.tags.symbol(tag))?.scale,
            ),
            (_, Some(Body::Sequence(_) | Body::Bag(_))) => {
                operands.into_iter().rev().reduce(|rest, first| cell(&[first, rest]))?
            }
            _ => cell(&operands),
        };
        self.stored.extend(identity.map(|identity| (identity, stored)));
        Some(stored)
    }
}
