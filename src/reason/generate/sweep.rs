//! Narrowing through all values, from the smallest up: an iterative deepening.

use super::narrowing::{Aim, Cost, Event, Filling, Lead, Narrower, Order, Plan, World};
use super::random::Scale;

/// Larger values take longer to evaluate, so the steps between two choices may grow with the depth.
const PATIENCE_PER_DEPTH: u64 = 2_000;
const MOST_PATIENCE: u64 = 500_000;

/// How far a sweep has come. Sizes count symbols, and the number n has n + 1.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Extent {
    /// It has left out no values of this size or less.
    UpTo(u64),
    All,
}

pub(super) struct Sweep {
    pub(super) narrower: Narrower,
    pub(super) extent: Extent,
    /// How much the values may grow in the present round.
    depth: u32,
    /// How much deeper the next round goes.
    stride: u32,
    /// The narrower's steps when the present round began, and how many the round before took.
    began_at: u64,
    last_round: u64,
    /// How often the present round has met the hypotheses.
    met: u64,
}

impl Sweep {
    /// Depths beyond this would only find the limit on the memory of a path.
    const DEEPEST: u32 = 1 << 16;

    pub(super) fn new(world: World<'_>) -> Sweep {
        let mut narrower = Narrower::new(0);
        narrower.start(plan(1), world);
        Sweep {
            narrower,
            extent: Extent::UpTo(0),
            depth: 1,
            stride: 1,
            began_at: 0,
            last_round: 0,
            met: 0,
        }
    }

    /// Whether another round could find nothing new.
    pub(super) fn is_over(&self) -> bool {
        self.extent == Extent::All || self.depth > Sweep::DEEPEST
    }

    /// Goes on until the narrower's values are worth a test, or its steps have passed `limit`.
    pub(super) fn run(&mut self, limit: u64, world: World<'_>) -> Option<Lead> {
        while !self.is_over() {
            match self.narrower.run(limit, world) {
                Event::Reached => return Some(Lead::OnTarget),
                Event::Undecided => return Some(Lead::Sample(Filling::Smallest)),
                // The search goes on to settle all these values at once. A few are run, to show
                // that there are some.
                Event::MetHypotheses => {
                    self.met += 1;
                    if self.met.is_power_of_two() {
                        return Some(Lead::Sample(Filling::Smallest));
                    }
                }
                Event::Paused => return None,
                Event::Exhausted => self.next_round(world),
            }
        }
        None
    }

    fn next_round(&mut self, world: World<'_>) {
        let least = self.narrower.least_left_out();
        self.extent = self
            .extent
            .max(least.map_or(Extent::All, |least| Extent::UpTo(least.saturating_sub(1))));
        // Each round repeats the one before, which is cheap only if it takes several times as long.
        let round = self.narrower.steps() - self.began_at;
        self.stride = if round < 2 * self.last_round {
            self.stride + 1 + self.stride / 2
        } else {
            self.stride.div_ceil(2)
        };
        self.depth += self.stride;
        self.began_at = self.narrower.steps();
        self.last_round = round;
        self.met = 0;
        self.narrower.start(plan(self.depth), world);
    }
}

fn plan(depth: u32) -> Plan {
    Plan {
        order: Order::Systematic(Cost { growth: depth, decisions: 2 * depth + 4 }),
        scale: Scale::new(0, 0),
        patience: (PATIENCE_PER_DEPTH * u64::from(depth)).min(MOST_PATIENCE),
        aim: Aim::Target,
    }
}
