//! The terms of a path while it is walked.
//!
//! A match must change every term to its left. Rewriting them each time would be quadratic, so a
//! variable is a *slot*, a match fills the slot, and terms are read off at the end of the path.
//!
//! In `(f x x)` both arguments refer to the slot of `x`. After `(@@ x (s u))` that slot holds
//! `(s u)`, and the same nodes read as `(f (s u) (s u))`. Backtracking empties the slot again.

use std::ops::Range;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::base::source::Span;
use crate::base::stack::deep;
use crate::base::term::{Arguments, Symbol, Term};

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct NodeId(u32);

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct SlotId(u32);

/// One binding of a variable.
pub(super) struct Slot {
    name: Symbol,
    pub(super) first_use: Span,
    /// The variable is known to occur in the left-hand side or a condition, which nothing takes back.
    pub(super) is_anchored: bool,
    /// The pattern that the variable has been matched with.
    filling: Option<NodeId>,
}

struct TermNode {
    shape: Shape,
    span: Span,
    term: Memo<Term>,
}

enum Shape {
    Variable(SlotId),
    /// The range is one of [`Store::arguments`].
    Application(Symbol, Range<u32>),
    Numeral(Term),
}

/// How large a term is.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Extent {
    pub(super) size: u64,
    pub(super) depth: usize,
}

impl Extent {
    pub(super) fn of(term: &Term) -> Extent {
        Extent { size: term.size(), depth: term.depth() }
    }
}

/// A counter that changes whenever a slot is filled or emptied, and so whenever a node may read differently.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(super) struct Epoch(u64);

/// A result that holds for one epoch.
pub(super) struct Memo<T>(Option<(Epoch, T)>);

impl<T: Clone + PartialEq> Memo<T> {
    pub(super) const EMPTY: Memo<T> = Memo(None);

    pub(super) fn get(&self, now: Epoch) -> Option<T> {
        match &self.0 {
            Some((then, value)) if *then == now => Some(value.clone()),
            _ => None,
        }
    }

    /// Keeps the earlier result if it is the same, so that rules share it in memory.
    pub(super) fn set(&mut self, now: Epoch, value: T) -> T {
        let value = match self.0.take() {
            Some((_, earlier)) if earlier == value => earlier,
            _ => value,
        };
        self.0 = Some((now, value.clone()));
        value
    }
}

#[derive(Default)]
pub(super) struct Store {
    nodes: Vec<TermNode>,
    /// The extent of each node. Only measuring makes this vector grow.
    extents: Vec<Memo<Extent>>,
    arguments: Vec<NodeId>,
    slots: Vec<Slot>,
    /// The trail: the slots that have been filled, in order.
    filled: Vec<SlotId>,
    epoch: Epoch,
    /// The term last built for each place, if many paths read the same places.
    built: Option<FxHashMap<Span, Term>>,
}

#[derive(Clone, Copy, Default)]
pub(super) struct Checkpoint {
    nodes: usize,
    arguments: usize,
    slots: usize,
    filled: usize,
}

impl Store {
    pub(super) fn epoch(&self) -> Epoch {
        self.epoch
    }

    /// Sets whether paths share the equal terms that they read at one place, which costs a lookup.
    pub(super) fn share_between_paths(&mut self, is_wanted: bool) {
        self.built = is_wanted.then(FxHashMap::default);
    }

    pub(super) fn new_slot(&mut self, name: Symbol, first_use: Span, is_anchored: bool) -> SlotId {
        self.slots.push(Slot { name, first_use, is_anchored, filling: None });
        SlotId(self.slots.len() as u32 - 1)
    }

    pub(super) fn slot(&self, SlotId(index): SlotId) -> &Slot {
        &self.slots[index as usize]
    }

    /// Puts `pattern` for the variable, wherever it has been used.
    pub(super) fn fill(&mut self, slot: SlotId, pattern: NodeId) {
        self.slots[slot.0 as usize].filling = Some(pattern);
        self.filled.push(slot);
        self.epoch.0 += 1;
    }

    pub(super) fn variable(&mut self, slot: SlotId, span: Span) -> NodeId {
        self.add(Shape::Variable(slot), span)
    }

    pub(super) fn application(&mut self, head: Symbol, arguments: &[NodeId], span: Span) -> NodeId {
        let start = self.arguments.len() as u32;
        self.arguments.extend_from_slice(arguments);
        self.add(Shape::Application(head, start..self.arguments.len() as u32), span)
    }

    pub(super) fn numeral(&mut self, numeral: Term, span: Span) -> NodeId {
        self.add(Shape::Numeral(numeral), span)
    }

    /// The node that was added last.
    pub(super) fn latest(&self) -> NodeId {
        NodeId(self.nodes.len() as u32 - 1)
    }

    fn add(&mut self, shape: Shape, span: Span) -> NodeId {
        self.nodes.push(TermNode { shape, span, term: Memo::EMPTY });
        self.latest()
    }

    pub(super) fn checkpoint(&self) -> Checkpoint {
        Checkpoint {
            nodes: self.nodes.len(),
            arguments: self.arguments.len(),
            slots: self.slots.len(),
            filled: self.filled.len(),
        }
    }

    pub(super) fn restore(&mut self, checkpoint: Checkpoint) {
        for SlotId(index) in self.filled.drain(checkpoint.filled..) {
            self.slots[index as usize].filling = None;
            self.epoch.0 += 1;
        }
        self.nodes.truncate(checkpoint.nodes);
        self.extents.truncate(checkpoint.nodes);
        self.arguments.truncate(checkpoint.arguments);
        self.slots.truncate(checkpoint.slots);
    }

    /// The index of the node that `node` has become through matches.
    fn resolve(&self, NodeId(mut index): NodeId) -> usize {
        while let Shape::Variable(slot) = self.nodes[index as usize].shape
            && let Some(NodeId(filling)) = self.slot(slot).filling
        {
            index = filling;
        }
        index as usize
    }

    /// Whether the variable of `slot` occurs in one of the terms in `pending`.
    pub(super) fn occurs(&self, slot: SlotId, mut pending: Vec<NodeId>) -> bool {
        let mut seen = FxHashSet::default();
        while let Some(node) = pending.pop() {
            match &self.nodes[self.resolve(node)].shape {
                Shape::Variable(found) if *found == slot => return true,
                Shape::Variable(_) | Shape::Numeral(_) => {}
                Shape::Application(_, arguments) => {
                    let arguments = arguments.clone().map(|at| self.arguments[at as usize]);
                    pending.extend(arguments.filter(|&argument| seen.insert(argument)));
                }
            }
        }
        false
    }

    /// The term as it reads after the matches so far. What a `let` shares stays shared.
    #[inline(always)]
    pub(super) fn term(&mut self, node: NodeId) -> Term {
        let index = self.resolve(node);
        let TermNode { ref shape, span, .. } = self.nodes[index];
        match shape {
            Shape::Variable(slot) => Term::variable(self.slot(*slot).name).at(span),
            Shape::Numeral(numeral) => numeral.clone().at(span),
            Shape::Application(head, none) if none.is_empty() => Term::constant(*head).at(span),
            Shape::Application(head, arguments) => self.applied(index, *head, arguments.clone()),
        }
    }

    /// The term of the application at `index`, which is built at most once in an epoch.
    fn applied(&mut self, index: usize, head: Symbol, arguments: Range<u32>) -> Term {
        let TermNode { span, term: ref memo, .. } = self.nodes[index];
        if let Some(term) = memo.get(self.epoch) {
            return term;
        }
        let mut terms = Arguments::with_capacity(arguments.len());
        deep(|| {
            for at in arguments {
                terms.push(self.term(self.arguments[at as usize]));
            }
        });
        let term = self.shared_application(head, terms, span);
        self.nodes[index].term.set(self.epoch, term)
    }

    /// `head` applied to `arguments`. If paths share terms, an equal one from the same place is used again.
    #[inline]
    fn shared_application(&mut self, head: Symbol, arguments: Arguments, span: Span) -> Term {
        if let Some(built) = &self.built
            && let Some(earlier) = built.get(&span)
            && earlier.head() == head
            && earlier.arguments() == &arguments[..]
        {
            return earlier.clone();
        }
        let term = Term::from_parts(head, arguments).at(span);
        if let Some(built) = &mut self.built {
            built.insert(span, term.clone());
        }
        term
    }

    /// How large [`term`](Self::term) would be.
    pub(super) fn extent(&mut self, node: NodeId) -> Extent {
        let index = self.resolve(node);
        let mut extent = Extent { size: 1, depth: 0 };
        let arguments = match &self.nodes[index].shape {
            Shape::Variable(_) => return extent,
            Shape::Numeral(numeral) => return Extent::of(numeral),
            Shape::Application(_, arguments) => arguments,
        };
        self.extents.resize_with(self.nodes.len(), || Memo::EMPTY);
        if let Some(known) = self.extents[index].get(self.epoch) {
            return known;
        }
        for at in arguments.clone() {
            let argument = deep(|| self.extent(self.arguments[at as usize]));
            extent.size = extent.size.saturating_add(argument.size);
            extent.depth = extent.depth.max(argument.depth + 1);
        }
        self.extents[index].set(self.epoch, extent)
    }
}
