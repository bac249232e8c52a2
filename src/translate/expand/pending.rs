//! The guards of a path while it is walked. A later match may still change their terms.

use super::store::{Memo, NodeId, Store};
use crate::base::rule::{Condition, Guard, Test};
use crate::base::source::Span;
use crate::base::stack::deep;

/// A [`Guard`] whose terms are still in the store.
pub(super) enum PendingGuard {
    Test(PendingCondition),
    Any(Vec<Vec<PendingGuard>>),
}

pub(super) struct PendingCondition {
    test: PendingTest,
    span: Span,
    /// Paths that share this condition share it in memory too, until a match changes it.
    built: Memo<Condition>,
}

#[derive(Clone, Copy)]
pub(super) enum PendingTest {
    Equal([NodeId; 2]),
    Unequal([NodeId; 2]),
    Defined(NodeId),
}

impl PendingTest {
    fn nodes(&self) -> &[NodeId] {
        match self {
            PendingTest::Equal(sides) | PendingTest::Unequal(sides) => sides,
            PendingTest::Defined(term) => std::slice::from_ref(term),
        }
    }
}

impl PendingCondition {
    fn build(&mut self, store: &mut Store) -> Condition {
        if let Some(condition) = self.built.get(store.epoch()) {
            return condition;
        }
        let mut term = |node| store.term(node);
        let test = match self.test {
            PendingTest::Equal(sides) => Test::Equal(sides.map(term)),
            PendingTest::Unequal(sides) => Test::Unequal(sides.map(term)),
            PendingTest::Defined(node) => Test::Defined(term(node)),
        };
        self.built.set(store.epoch(), Condition::new(test, self.span))
    }
}

impl PendingGuard {
    pub(super) fn test(test: PendingTest, span: Span) -> PendingGuard {
        PendingGuard::Test(PendingCondition { test, span, built: Memo::EMPTY })
    }

    /// The guards as they read after the matches so far.
    pub(super) fn build(pending: &mut [PendingGuard], store: &mut Store) -> Vec<Guard> {
        let mut guards = Vec::with_capacity(pending.len());
        for guard in pending {
            match guard {
                PendingGuard::Test(condition) => guards.push(Guard::Test(condition.build(store))),
                PendingGuard::Any(lists) => {
                    let alternatives =
                        lists.iter_mut().map(|list| PendingGuard::build(list, store));
                    Guard::push_any(deep(|| alternatives.collect()), &mut guards);
                }
            }
        }
        guards
    }

    /// Adds to `nodes` each term that the guards test.
    pub(super) fn add_nodes(pending: &[PendingGuard], nodes: &mut Vec<NodeId>) {
        for guard in pending {
            match guard {
                PendingGuard::Test(condition) => nodes.extend(condition.test.nodes()),
                PendingGuard::Any(lists) => {
                    for list in lists {
                        deep(|| PendingGuard::add_nodes(list, nodes));
                    }
                }
            }
        }
    }
}

/// Alternatives nest as deeply as the input does, so dropping them must be able to grow the stack.
impl Drop for PendingGuard {
    fn drop(&mut self) {
        if let PendingGuard::Any(lists) = self {
            deep(|| lists.clear());
        }
    }
}
