//! Why each fact holds. A proof is the steps that its contradiction rests on, and no others.

use rustc_hash::FxHashSet;

use crate::base::ordered::OrderedSet;
use crate::reason::kernel::ProofStep;

/// A place among the [`Justifications`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(super) struct Justification(u32);

impl Justification {
    /// The kernel sees it with no step.
    pub(super) const EVIDENT: Justification = Justification(0);
}

/// Something, with what shows it.
#[derive(Clone, Copy, Debug)]
pub(super) struct Justified<T>(pub(super) T, pub(super) Justification);

enum Inference {
    Both(Justification, Justification),
    /// With what the step needs.
    Step(ProofStep, Justification),
    /// The assumption of the case at this depth.
    Case(u32),
}

#[derive(Default)]
pub(super) struct Justifications(Vec<Inference>);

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

impl Justifications {
    pub(super) fn both(&mut self, first: Justification, second: Justification) -> Justification {
        match (first, second) {
            (Justification::EVIDENT, only) | (only, Justification::EVIDENT) => only,
            _ => self.add(Inference::Both(first, second)),
        }
    }

    pub(super) fn step(&mut self, step: ProofStep, needs: Justification) -> Justification {
        self.add(Inference::Step(step, needs))
    }

    pub(super) fn case(&mut self, depth: u32) -> Justification {
        self.add(Inference::Case(depth))
    }

    fn add(&mut self, reason: Inference) -> Justification {
        self.0.push(reason);
        Justification(self.0.len() as u32)
    }

    pub(super) fn len(&self) -> usize {
        self.0.len()
    }

    /// Drops all but the first `length`.
    pub(super) fn truncate(&mut self, length: usize) {
        self.0.truncate(length);
    }

    /// Each step after those that it needs, and the cases that they rest on.
    pub(super) fn collect(&self, why: Justification) -> (Vec<ProofStep>, Cases) {
        let (mut reached, mut pending, mut cases) =
            (FxHashSet::default(), vec![why], Cases::default());
        let mut steps = Vec::new();
        while let Some(Justification(number)) = pending.pop() {
            match number
                .checked_sub(1)
                .filter(|&index| reached.insert(index))
                .map(|index| &self.0[index as usize])
            {
                None => {}
                Some(&Inference::Both(first, second)) => pending.extend([first, second]),
                Some(Inference::Case(depth)) => cases.0 |= 1 << depth,
                Some(Inference::Step(step, needs)) => {
                    steps.push((number, step));
                    pending.push(*needs);
                }
            }
        }
        steps.sort_unstable_by_key(|&(number, _)| number);
        let distinct: OrderedSet<&ProofStep> = steps.into_iter().map(|(_, step)| step).collect();
        (distinct.into_iter().cloned().collect(), cases)
    }
}
