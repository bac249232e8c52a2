//! Why each fact holds. A proof is the steps that its contradiction rests on, and no others.

use rustc_hash::FxHashSet;

use crate::base::ordered::OrderedSet;
use crate::reason::kernel::Step;

/// A place among the [`Reasons`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(super) struct Why(u32);

impl Why {
    /// The kernel sees it with no step.
    pub(super) const EVIDENT: Why = Why(0);
}

/// Something, with what shows it.
#[derive(Clone, Copy, Debug)]
pub(super) struct Shown<T>(pub(super) T, pub(super) Why);

enum Reason {
    Both(Why, Why),
    /// With what the step needs.
    Step(Step, Why),
    /// The assumption of the case at this depth.
    Case(u32),
}

#[derive(Default)]
pub(super) struct Reasons(Vec<Reason>);

/// The cases that a proof has assumed, by their depth.
#[derive(Clone, Copy, Default)]
pub(super) struct Cases(u64);

impl Cases {
    pub(super) const DEEPEST: u32 = u64::BITS - 1;

    pub(super) fn has(self, depth: u32) -> bool {
        self.0 >> depth & 1 == 1
    }

    /// Those of both that are above `depth`.
    pub(super) fn joined_above(self, other: Cases, depth: u32) -> Cases {
        Cases((self.0 | other.0) & ((1 << depth) - 1))
    }
}

impl Reasons {
    pub(super) fn both(&mut self, first: Why, second: Why) -> Why {
        match (first, second) {
            (Why::EVIDENT, only) | (only, Why::EVIDENT) => only,
            _ => self.add(Reason::Both(first, second)),
        }
    }

    pub(super) fn step(&mut self, step: Step, needs: Why) -> Why {
        self.add(Reason::Step(step, needs))
    }

    pub(super) fn case(&mut self, depth: u32) -> Why {
        self.add(Reason::Case(depth))
    }

    fn add(&mut self, reason: Reason) -> Why {
        self.0.push(reason);
        Why(self.0.len() as u32)
    }

    pub(super) fn len(&self) -> usize {
        self.0.len()
    }

    /// Drops all but the first `length`.
    pub(super) fn truncate(&mut self, length: usize) {
        self.0.truncate(length);
    }

    /// Each step after those that it needs, and the cases that they rest on.
    pub(super) fn collect(&self, why: Why) -> (Vec<Step>, Cases) {
        let (mut reached, mut pending, mut cases) =
            (FxHashSet::default(), vec![why], Cases::default());
        let mut steps = Vec::new();
        while let Some(Why(number)) = pending.pop() {
            match number
                .checked_sub(1)
                .filter(|&index| reached.insert(index))
                .map(|index| &self.0[index as usize])
            {
                None => {}
                Some(&Reason::Both(first, second)) => pending.extend([first, second]),
                Some(Reason::Case(depth)) => cases.0 |= 1 << depth,
                Some(Reason::Step(step, needs)) => {
                    steps.push((number, step));
                    pending.push(*needs);
                }
            }
        }
        steps.sort_unstable_by_key(|&(number, _)| number);
        let distinct: OrderedSet<&Step> = steps.into_iter().map(|(_, step)| step).collect();
        (distinct.into_iter().cloned().collect(), cases)
    }
}
