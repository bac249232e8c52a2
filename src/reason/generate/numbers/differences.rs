//! Bounds on the difference of two unknowns, such as `x ≥ y + 1`. Nearly all the conditions of a
//! test are of this kind.
//!
//! They are decided incrementally, as by Cotton and Maler. Each unknown has a *level*, and the
//! levels satisfy all the bounds. A new bound raises its upper unknown, and that raises others. If
//! its lower unknown has to rise too, the bounds have no solution. The value of an unknown is how
//! far it is above [`Unknown::ZERO`], which can rise like any other.

use std::collections::VecDeque;
use std::ops::RangeInclusive;

use super::linear::{LARGEST, Linear, Summand, Unknown};

/// No bound reaches so far.
const FAR: i128 = LARGEST << 20;

/// Says that `upper ≥ lower + gap`.
#[derive(Clone, Copy, Debug)]
pub(super) struct Bound {
    pub(super) upper: Unknown,
    pub(super) lower: Unknown,
    pub(super) gap: i128,
}

pub(super) struct Differences {
    levels: Vec<i128>,
    /// For each unknown, the bounds in which it is the lower one. Only the tightest is kept for
    /// each upper one.
    bounds: Vec<Vec<Bound>>,
    trail: Vec<Change>,
    /// The unknowns that have risen, and whose bounds have not been looked at since.
    risen: VecDeque<Unknown>,
    pub(super) steps: u64,
}

enum Change {
    Added,
    Raised { unknown: Unknown, from: i128 },
    Bounded { lower: Unknown },
    Tightened { place: usize, from: Bound },
}

impl Bound {
    /// The bound that says `sum ≥ 0`, if there is one.
    pub(super) fn of(sum: &Linear) -> Option<Bound> {
        let mut bound = Bound { upper: Unknown::ZERO, lower: Unknown::ZERO, gap: -sum.constant };
        for &Summand { unknown, factor } in &sum.summands {
            match factor {
                1 if bound.upper == Unknown::ZERO => bound.upper = unknown,
                -1 if bound.lower == Unknown::ZERO => bound.lower = unknown,
                _ => return None,
            }
        }
        Some(bound)
    }

    pub(super) fn at_least(unknown: Unknown, least: i128) -> Bound {
        Bound { upper: unknown, lower: Unknown::ZERO, gap: least }
    }

    /// The bound from the other side. Together they make the difference exact.
    pub(super) fn opposite(self) -> Bound {
        Bound { upper: self.lower, lower: self.upper, gap: -self.gap }
    }

    pub(super) fn negated(self) -> Bound {
        Bound { gap: 1 - self.gap, ..self.opposite() }
    }
}

impl Differences {
    pub(super) fn new() -> Differences {
        Differences {
            levels: vec![0],
            bounds: vec![Vec::new()],
            trail: Vec::new(),
            risen: VecDeque::new(),
            steps: 0,
        }
    }

    /// A new natural number, which has `value` for now.
    pub(super) fn add_unknown(&mut self, value: i128) -> Unknown {
        let unknown = Unknown(self.levels.len() as u32);
        self.levels.push(self.levels[Unknown::ZERO.index()] + value);
        self.bounds.push(Vec::new());
        self.trail.push(Change::Added);
        self.record(Bound::at_least(unknown, 0));
        unknown
    }

    pub(super) fn value(&self, unknown: Unknown) -> i128 {
        self.levels[unknown.index()] - self.levels[Unknown::ZERO.index()]
    }

    pub(super) fn bounds(&self) -> impl Iterator<Item = &Bound> {
        self.bounds.iter().flatten()
    }

    /// Adds `bound`, and gives whether that was possible.
    #[must_use]
    pub(super) fn assume(&mut self, bound: Bound) -> bool {
        let is_possible = self.satisfy(bound);
        if is_possible {
            self.record(bound);
        }
        is_possible
    }

    /// Whether `bound` holds in every solution.
    pub(super) fn entails(&mut self, bound: Bound) -> bool {
        let mark = self.mark();
        let can_fail = self.satisfy(bound.negated());
        self.undo(mark);
        !can_fail
    }

    /// Changes the values so that they satisfy `bound` too, and gives whether that was possible. It
    /// is not kept.
    pub(super) fn satisfy(&mut self, bound: Bound) -> bool {
        let mark = self.mark();
        let is_possible = self.raise(bound, Some(bound.lower));
        if !is_possible {
            self.undo(mark);
        }
        is_possible
    }

    /// The values that the bounds leave to `unknown`. It ends above [`LARGEST`] if they set no
    /// limit.
    pub(super) fn range(&mut self, unknown: Unknown) -> RangeInclusive<i128> {
        let far_above = Bound::at_least(unknown, FAR);
        let far_below = Bound::at_least(unknown, -FAR).opposite();
        let [least, greatest] = [far_below, far_above].map(|pull| {
            let mark = self.mark();
            self.raise(pull, None);
            let value = self.value(unknown);
            self.undo(mark);
            value
        });
        least..=greatest
    }

    /// Gives `unknown` a value from a solution that was found elsewhere.
    pub(super) fn set_value(&mut self, unknown: Unknown, value: i128) {
        self.set_level(unknown, self.levels[Unknown::ZERO.index()] + value);
    }

    pub(super) fn mark(&self) -> usize {
        self.trail.len()
    }

    pub(super) fn undo(&mut self, mark: usize) {
        for change in self.trail.drain(mark..).rev() {
            match change {
                Change::Added => {
                    self.levels.pop();
                    self.bounds.pop();
                }
                Change::Raised { unknown, from } => self.levels[unknown.index()] = from,
                Change::Tightened { place, from } => self.bounds[from.lower.index()][place] = from,
                Change::Bounded { lower } => {
                    self.bounds[lower.index()].pop();
                }
            }
        }
    }

    fn record(&mut self, bound: Bound) {
        let bounds = &mut self.bounds[bound.lower.index()];
        self.steps += bounds.len() as u64 / 16;
        match bounds.iter().position(|known| known.upper == bound.upper) {
            Some(place) if bounds[place].gap >= bound.gap => {}
            Some(place) => {
                let from = std::mem::replace(&mut bounds[place], bound);
                self.trail.push(Change::Tightened { place, from });
            }
            None => {
                bounds.push(bound);
                self.trail.push(Change::Bounded { lower: bound.lower });
            }
        }
    }

    /// Raises the upper unknown of `first` as far as that demands, and then all that lie above it.
    /// Fails if `anchor` would rise.
    fn raise(&mut self, first: Bound, anchor: Option<Unknown>) -> bool {
        self.risen.clear();
        self.enforce(first);
        while let Some(lower) = self.risen.pop_front() {
            self.steps += 1 + self.bounds[lower.index()].len() as u64 / 4;
            for place in 0..self.bounds[lower.index()].len() {
                let bound = self.bounds[lower.index()][place];
                if self.enforce(bound) && Some(bound.upper) == anchor {
                    return false;
                }
            }
        }
        true
    }

    /// Gives whether the upper unknown had to rise.
    fn enforce(&mut self, Bound { upper, lower, gap }: Bound) -> bool {
        let needed = self.levels[lower.index()] + gap;
        let must_rise = self.levels[upper.index()] < needed;
        if must_rise {
            self.set_level(upper, needed);
            self.risen.push_back(upper);
        }
        must_rise
    }

    fn set_level(&mut self, unknown: Unknown, level: i128) {
        let from = std::mem::replace(&mut self.levels[unknown.index()], level);
        self.trail.push(Change::Raised { unknown, from });
    }
}
