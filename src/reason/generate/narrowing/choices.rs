//! The ways to meet a need, in the order in which they are tried.

use std::ops::Add;

use smallvec::{SmallVec, smallvec};

use super::heap::{Cell, Hole, Ref, Value};
use super::machine::{Machine, World};
use super::path::{Halt, Need};
use crate::reason::generate::numbers::{Comparison, Unknown};
use crate::reason::generate::random::Generator;
use crate::reason::kernel::{Op, Sort};

/// How many random values a number gets, before the search goes further back.
const DRAWS: usize = 2;

/// How a search picks among alternatives.
#[derive(Clone, Copy)]
pub(crate) enum Order {
    /// Small values come first, and no path may cost more than this. That is what makes the search
    /// end.
    Systematic(Cost),
    /// The first alternatives suit the scale, and chance decides among them.
    Random {
        /// A number that has no upper bound gets at most so many bits.
        spread: u32,
    },
}

/// What the choices on a path add up to.
#[derive(Clone, Copy, Default)]
pub(crate) struct Cost {
    /// The choices that make the values larger.
    pub(crate) growth: u32,
    /// The other comparisons that could have gone either way.
    pub(crate) decisions: u32,
}

#[derive(Clone)]
pub(super) enum Alternative {
    Construct {
        hole: Ref,
        constructor: Op,
    },
    /// The number may be one that no constant has yet.
    AddConstant {
        hole: Ref,
        number: u32,
    },
    Assume(Comparison),
    Draw {
        unknown: Unknown,
        spread: u32,
    },
}

pub(super) type Alternatives = SmallVec<[Alternative; 2]>;

impl Cost {
    pub(super) fn is_within(self, limit: Cost) -> bool {
        self.growth <= limit.growth && self.decisions <= limit.decisions
    }
}

impl Add for Cost {
    type Output = Cost;

    fn add(self, other: Cost) -> Cost {
        Cost { growth: self.growth + other.growth, decisions: self.decisions + other.decisions }
    }
}

impl Alternative {
    pub(super) fn cost(&self, generator: &Generator) -> Cost {
        let (growth, decisions) = match self {
            &Alternative::Construct { constructor, .. } => {
                (generator.is_growing(constructor) || generator.is_negative(constructor), false)
            }
            Alternative::Assume(comparison) => {
                (comparison.is_open_ended(), !comparison.is_open_ended())
            }
            Alternative::AddConstant { .. } | Alternative::Draw { .. } => (false, false),
        };
        Cost { growth: growth.into(), decisions: decisions.into() }
    }
}

impl Machine<'_> {
    /// In a systematic order, the alternatives leave out no values.
    pub(super) fn alternatives(&mut self, need: Need, order: Order) -> Alternatives {
        let mut alternatives = match (need, order) {
            (Need::Constructor(hole), _) => self.contents(hole),
            (Need::Answer(question), _) => answers(self.path.questions[question as usize].clone()),
            (Need::Value(unknown), Order::Systematic(_)) => {
                answers(self.path.constraints.present_value(unknown))
            }
            (Need::Value(unknown), Order::Random { spread }) => {
                return smallvec![Alternative::Draw { unknown, spread }; DRAWS];
            }
        };
        self.path.steps += alternatives.len() as u64;
        alternatives.sort_by_key(|alternative| alternative.cost(self.world.generator).growth);
        match (need, order) {
            (_, Order::Systematic(_)) => {}
            (Need::Constructor(hole), _) => self.shuffle_contents(hole, &mut alternatives),
            _ => self.shuffle_answers(&mut alternatives),
        }
        alternatives
    }

    pub(super) fn take(&mut self, alternative: Alternative) -> Result<(), Halt> {
        match alternative {
            Alternative::Construct { hole, constructor } => {
                self.fill(hole, constructor).map(drop)?
            }
            Alternative::AddConstant { hole, number } => {
                let Hole { sort, .. } = self.path.heap.hole(hole);
                if number == self.new_constants(sort) {
                    self.path.new_constants.push(sort);
                }
                self.close(hole, Cell::Evaluated(Value::NewConstant(number)));
            }
            Alternative::Assume(comparison) => self.path.constraints.assume(&comparison)?,
            Alternative::Draw { unknown, spread } => {
                self.path.constraints.fix_at_random(unknown, spread, &mut self.path.random);
            }
        }
        Ok(())
    }

    /// What may go into `hole`.
    fn contents(&self, hole: Ref) -> Alternatives {
        let World { generator, signature, .. } = self.world;
        let Hole { sort, .. } = self.path.heap.hole(hole);
        let constructors = generator.possible(sort, self.path.scale, signature).into_iter();
        let mut contents: Alternatives =
            constructors.map(|constructor| Alternative::Construct { hole, constructor }).collect();
        if !signature.constructors(sort).are_all {
            // New constants are all alike, so one that is not in use yet stands for the rest.
            let numbers = 0..=self.new_constants(sort);
            contents.extend(numbers.map(|number| Alternative::AddConstant { hole, number }));
        }
        contents
    }

    /// Those that suit the length of the `hole` come first.
    fn shuffle_contents(&mut self, hole: Ref, contents: &mut Alternatives) {
        let Hole { sort, length } = self.path.heap.hole(hole);
        let fitting =
            self.world.generator.fitting(sort, length, self.path.scale, self.world.signature);
        self.path.random.shuffle(contents);
        contents.sort_by_key(|content| {
            matches!(content, Alternative::Construct { constructor, .. } if !fitting.contains(constructor))
        });
    }

    /// The second of the `answers` may let a number grow. One that a loop counts down is to get
    /// about as large as other details.
    fn shuffle_answers(&mut self, answers: &mut Alternatives) {
        let grows = answers[1].cost(self.world.generator).growth > 0;
        let odds = if grows { self.path.random.u32(1..=self.path.scale.detail.max(1)) } else { 1 };
        if self.path.random.u32(..=odds) > 0 {
            answers.reverse();
        }
    }

    fn new_constants(&self, sort: Sort) -> u32 {
        self.path.new_constants.iter().filter(|&&other| other == sort).count() as u32
    }
}

/// That `question` does not hold, and that it does.
fn answers(question: Comparison) -> Alternatives {
    smallvec![Alternative::Assume(question.negated()), Alternative::Assume(question)]
}
