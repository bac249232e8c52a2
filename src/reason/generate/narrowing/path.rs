//! All that one path of the search has built and assumed.

use fastrand::Rng;

use super::heap::{self, Heap, Ref};
use crate::reason::generate::numbers::{self, Comparison, Constraints, Refusal, Unknown};
use crate::reason::generate::random::Scale;
use crate::reason::kernel::Sort;

pub(super) struct Path {
    pub(super) heap: Heap,
    pub(super) constraints: Constraints,
    /// The comparisons that evaluation has had to wait for.
    pub(super) questions: Vec<Comparison>,
    /// The numbers among the values. The other unknowns are quotients.
    pub(super) numbers: Vec<Unknown>,
    /// The sort of each new constant among the values.
    pub(super) new_constants: Vec<Sort>,
    pub(super) tally: Tally,
    pub(super) random: Rng,
    /// How large chance is to make the values.
    pub(super) scale: Scale,
    /// The steps of evaluation, also those that were undone.
    pub(super) steps: u64,
}

#[derive(Clone, Copy, Default)]
pub(super) struct Tally {
    /// How many holes and numbers there have been. The values have a symbol or more for each.
    pub(super) parts: u32,
    pub(super) filled_holes: u32,
}

/// A state to go back to.
#[derive(Clone, Copy)]
pub(super) struct Mark {
    heap: heap::Mark,
    constraints: numbers::Mark,
    questions: usize,
    numbers: usize,
    new_constants: usize,
    tally: Tally,
}

/// What evaluation has to know before it can go on.
#[derive(Clone, Copy, Debug)]
pub(super) enum Need {
    /// The constructor of this hole.
    Constructor(Ref),
    /// The answer to the question at this place.
    Answer(u32),
    /// The value of this unknown, without which a term is not linear.
    Value(Unknown),
}

/// Why evaluation has no result.
#[derive(Clone, Copy, Debug)]
pub(super) enum Halt {
    Needs(Need),
    /// No values on this path meet the goals.
    Contradiction,
    /// It takes the evaluator to tell what happens here.
    Undecided,
    OutOfSteps,
}

impl From<Refusal> for Halt {
    fn from(refusal: Refusal) -> Halt {
        match refusal {
            Refusal::Contradiction => Halt::Contradiction,
            Refusal::TooHard => Halt::Undecided,
        }
    }
}

impl Path {
    pub(super) fn new(random: Rng) -> Path {
        Path {
            heap: Heap::default(),
            constraints: Constraints::new(),
            questions: Vec::new(),
            numbers: Vec::new(),
            new_constants: Vec::new(),
            tally: Tally::default(),
            random,
            scale: Scale::new(0, 0),
            steps: 0,
        }
    }

    /// The steps of evaluation and of arithmetic.
    pub(super) fn all_steps(&self) -> u64 {
        self.steps + self.constraints.steps()
    }

    /// It grows whenever something is decided about the values.
    pub(super) fn knowledge(&self) -> usize {
        self.tally.filled_holes as usize + self.constraints.count()
    }

    pub(super) fn mark(&self) -> Mark {
        Mark {
            heap: self.heap.mark(),
            constraints: self.constraints.mark(),
            questions: self.questions.len(),
            numbers: self.numbers.len(),
            new_constants: self.new_constants.len(),
            tally: self.tally,
        }
    }

    pub(super) fn undo(&mut self, mark: Mark) {
        self.heap.undo(mark.heap);
        self.constraints.undo(mark.constraints);
        self.questions.truncate(mark.questions);
        self.numbers.truncate(mark.numbers);
        self.new_constants.truncate(mark.new_constants);
        self.tally = mark.tally;
    }
}
