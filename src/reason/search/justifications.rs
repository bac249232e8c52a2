//! Why each fact holds. A proof is the steps that its contradiction rests on, and no others.
//!
//! Justifications form a graph in which each points to those that it needs. The assumption of a case is a
//! leaf. So it is known afterwards which cases a contradiction has used, and the others can be left out.

use rustc_hash::FxHashSet;

use crate::base::ordered::OrderedSet;
use crate::reason::kernel::ProofStep;

/// A place among the [`Justifications`], counted from 1.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(super) struct Justification(u32);

impl Justification {
    /// The kernel sees it with no step.
    pub(super) const EVIDENT: Justification = Justification(0);
}

/// A result, with what justifies it.
#[derive(Clone, Copy, Debug)]
pub(super) struct Justified<T>(pub(super) T, pub(super) Justification);

impl<T> Justified<T> {
    pub(super) fn evident(result: T) -> Justified<T> {
        Justified(result, Justification::EVIDENT)
    }
}

enum Inference {
    Both(Justification, Justification),
    Step {
        step: ProofStep,
        needs: Justification,
    },
    /// The assumption of the case at this depth.
    Case(u32),
}

#[derive(Default)]
pub(super) struct Justifications(Vec<Inference>);

/// A state of the [`Justifications`] to go back to.
#[derive(Clone, Copy)]
pub(super) struct Mark(usize);

/// All that a justification rests on.
pub(super) struct Support {
    /// Each step comes after those that it needs.
    pub(super) steps: Vec<ProofStep>,
    pub(super) cases: Cases,
}

/// What some justifications rest on, as far as that was made after a [`Mark`].
pub(super) struct LocalSupport {
    /// Each step comes after those that it needs.
    pub(super) steps: Vec<ProofStep>,
    /// The earlier justifications that those need.
    pub(super) outer: Vec<Justification>,
}

/// A set of the cases that a goal lies within. Each is known by its depth, and is one bit.
#[derive(Clone, Copy, Default)]
pub(super) struct Cases(u64);

impl Cases {
    pub(super) const DEEPEST: u32 = u64::BITS - 1;

    pub(super) fn has(self, depth: u32) -> bool {
        self.0 >> depth & 1 == 1
    }

    pub(super) fn union(self, other: Cases) -> Cases {
        Cases(self.0 | other.0)
    }

    /// The cases that enclose the one at `depth`.
    pub(super) fn outside(self, depth: u32) -> Cases {
        Cases(self.0 & ((1 << depth) - 1))
    }
}

impl Justifications {
    pub(super) fn both(&mut self, first: Justification, second: Justification) -> Justification {
        match (first, second) {
            (Justification::EVIDENT, only) | (only, Justification::EVIDENT) => only,
            _ => self.add(Inference::Both(first, second)),
        }
    }

    pub(super) fn all(&mut self, each: impl IntoIterator<Item = Justification>) -> Justification {
        each.into_iter().fold(Justification::EVIDENT, |all, one| self.both(all, one))
    }

    pub(super) fn step(&mut self, step: ProofStep, needs: Justification) -> Justification {
        self.add(Inference::Step { step, needs })
    }

    pub(super) fn case(&mut self, depth: u32) -> Justification {
        self.add(Inference::Case(depth))
    }

    fn add(&mut self, inference: Inference) -> Justification {
        self.0.push(inference);
        Justification(self.0.len() as u32)
    }

    pub(super) fn mark(&self) -> Mark {
        Mark(self.0.len())
    }

    /// Forgets the justifications that were made after `mark`.
    pub(super) fn go_back_to(&mut self, Mark(length): Mark) {
        self.0.truncate(length);
    }

    pub(super) fn support(&self, why: Justification) -> Support {
        let (LocalSupport { steps, .. }, cases) = self.trace(Mark(0), &[why]);
        Support { steps, cases }
    }

    pub(super) fn support_since(&self, mark: Mark, needs: &[Justification]) -> LocalSupport {
        self.trace(mark, needs).0
    }

    /// Follows `needs` back to `mark`, and gives the cases that it has met too.
    fn trace(&self, Mark(length): Mark, needs: &[Justification]) -> (LocalSupport, Cases) {
        let mut reached = FxHashSet::default();
        let mut pending = needs.to_vec();
        let mut cases = Cases::default();
        let mut steps = Vec::new();
        let mut outer = Vec::new();
        while let Some(why @ Justification(place)) = pending.pop() {
            if why == Justification::EVIDENT || !reached.insert(why) {
                continue;
            }
            if place as usize <= length {
                outer.push(why);
                continue;
            }
            match &self.0[place as usize - 1] {
                Inference::Both(first, second) => pending.extend([first, second]),
                Inference::Case(depth) => cases.0 |= 1 << depth,
                Inference::Step { step, needs } => {
                    steps.push((place, step));
                    pending.push(*needs);
                }
            }
        }
        // A step was made after all that it needs.
        steps.sort_unstable_by_key(|&(place, _)| place);
        let distinct: OrderedSet<&ProofStep> = steps.into_iter().map(|(_, step)| step).collect();
        (LocalSupport { steps: distinct.into_iter().cloned().collect(), outer }, cases)
    }
}
