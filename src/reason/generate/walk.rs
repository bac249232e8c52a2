//! Narrowing with random choices, in many short runs. It comes to values that are far too large for
//! a sweep.

use fastrand::Rng;

use super::narrowing::{Aim, Event, Filling, Lead, Narrower, Order, Plan, World};
use super::random::Scale;

/// The steps of the shortest run.
const SHORTEST_RUN: u64 = 4_000;
/// The scales grow with the number of runs, up to this length.
const GREATEST_LENGTH: u32 = 60;

/// What a walk does with values that meet the hypotheses.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Manner {
    /// It goes on to narrow them towards the target. That finds the one number at which a case
    /// changes.
    Aiming,
    /// It completes them at random, and leaves the rest to the evaluator, which is many times
    /// faster.
    Sampling,
    /// The same, with numbers that may be huge.
    SamplingWidely,
}

pub(super) struct Walk {
    pub(super) narrower: Narrower,
    manner: Manner,
    runs: u32,
    /// The present run is given up when the narrower has taken so many steps.
    deadline: u64,
    /// In the present run, a number that has no upper bound gets at most so many bits.
    spread: u32,
}

impl Walk {
    pub(super) fn new(manner: Manner) -> Walk {
        // Each manner has a seed of its own, so that the walks do not all take the same steps.
        Walk { narrower: Narrower::new(manner as u64), manner, runs: 0, deadline: 0, spread: 0 }
    }

    /// Goes on until the narrower's values are worth a test, or its steps have passed `limit`.
    pub(super) fn run(&mut self, limit: u64, world: World<'_>) -> Option<Lead> {
        while self.narrower.steps() <= limit {
            if self.narrower.steps() >= self.deadline {
                self.restart(world);
            }
            let lead = match self.narrower.run(limit.min(self.deadline), world) {
                Event::Paused => continue,
                Event::MetHypotheses if self.manner == Manner::Aiming => continue,
                Event::MetHypotheses | Event::Undecided => {
                    Some(Lead::Sample(Filling::Random { spread: self.spread }))
                }
                Event::Reached => Some(Lead::OnTarget),
                Event::Exhausted => None,
            };
            // The next values of this run would be much the same.
            self.deadline = 0;
            if lead.is_some() {
                return lead;
            }
        }
        None
    }

    fn restart(&mut self, world: World<'_>) {
        self.runs += 1;
        let random = self.narrower.random();
        self.spread = match self.manner {
            Manner::Aiming => 2 << random.u32(..4),
            Manner::Sampling => random.u32(..=4),
            // The largest are just beyond a word of 64 bits.
            Manner::SamplingWidely => random.u32(5..=66),
        };
        let plan = Plan {
            order: Order::Random { spread: self.spread },
            scale: scale(self.runs, random),
            patience: SHORTEST_RUN * luby(self.runs),
            // The shortcut misses the claims that fail by getting stuck.
            aim: if random.u8(..8) == 0 { Aim::Target } else { Aim::Shortcut },
        };
        self.narrower.start(plan, world);
        self.deadline = self.narrower.steps() + plan.patience;
    }
}

/// Values that meet an invariant are seldom wasted, so they are larger than blind ones.
fn scale(runs: u32, random: &mut Rng) -> Scale {
    let most = (4 + runs.isqrt()).min(GREATEST_LENGTH);
    let scale = Scale::random(most, random);
    if random.bool() { Scale { length: random.u32(1..=most), ..scale } } else { scale }
}

/// Luby's sequence 1 1 2 1 1 2 4 1 …, which is the best schedule of restarts if nothing is known of
/// the search.
fn luby(mut run: u32) -> u64 {
    while !(run + 1).is_power_of_two() {
        run -= (1 << run.ilog2()) - 1;
    }
    u64::from(run).div_ceil(2)
}

#[cfg(test)]
mod tests {
    #[test]
    fn runs_follow_the_sequence_of_luby() {
        let lengths = Vec::from_iter((1..=15).map(super::luby));
        assert_eq!(lengths, [1, 1, 2, 1, 1, 2, 4, 1, 1, 2, 1, 1, 2, 4, 8]);
    }
}
