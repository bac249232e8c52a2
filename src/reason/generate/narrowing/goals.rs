//! Draws the consequences of what the values must satisfy, without any choice.
//!
//! Suppose that `(valid t)` must be true, and only one rule of `valid` can give that. Then all the
//! conditions of that rule must hold, and each becomes a *goal*. The goals run side by side, each
//! until it needs something. So a tree is dropped as soon as it breaks any part of its invariant,
//! whichever part is written first.

use super::code::{Case, Expression, Test, TestId};
use super::heap::{Cell, Ref, Value};
use super::machine::{Evaluated, Frame, Machine};
use super::path::{Halt, Need};
use crate::reason::generate::numbers::Comparison;
use crate::reason::generate::statement::{Builtin, Gap, Precedence};
use crate::reason::kernel::Op;

#[derive(Clone, Copy)]
pub(super) enum Goal {
    Holds { test: TestId, frame: Frame },
    Is { term: Ref, constructor: Op },
    Equal([Ref; 2]),
}

/// The goals that are still open, in the order in which an evaluator would come to them.
#[derive(Clone, Default)]
pub(super) struct Agenda(Vec<Entry>);

#[derive(Clone, Copy)]
struct Entry {
    goal: Goal,
    /// A new goal has not been tried yet.
    wait: Option<Wait>,
}

#[derive(Clone, Copy)]
struct Wait {
    need: Need,
    /// How many comparisons were assumed when it began.
    comparisons: usize,
}

/// The one way that is left to meet a goal, among those that have been looked at.
struct Survivor<T> {
    way: T,
    /// What it waits for. Without a need, it is sure to be taken.
    need: Option<Need>,
}

impl Agenda {
    pub(super) fn of(goal: Goal) -> Agenda {
        Agenda(vec![Entry { goal, wait: None }])
    }

    /// About how many words it fills.
    pub(super) fn size(&self) -> usize {
        self.0.len() * size_of::<Entry>() / size_of::<usize>()
    }

    /// What the first of the open goals waits for.
    pub(super) fn first_need(&self) -> Option<Need> {
        Some(self.0.first()?.wait?.need)
    }
}

impl<'m> Machine<'m> {
    /// Pursues the goals until each is met or has to wait. The halt is never a need.
    pub(super) fn propagate(&mut self, agenda: &mut Agenda) -> Result<(), Halt> {
        let mut stack = Vec::new();
        let mut subgoals = Vec::new();
        loop {
            let knowledge = self.path.knowledge();
            self.path.steps += 1 + agenda.0.len() as u64 / 8;
            stack.extend(agenda.0.drain(..).rev());
            while let Some(entry @ Entry { goal, wait }) = stack.pop() {
                if wait.is_some_and(|wait| self.must_go_on_waiting(wait)) {
                    agenda.0.push(entry);
                    continue;
                }
                let comparisons = self.path.constraints.count();
                match self.pursue(goal, &mut subgoals) {
                    Ok(()) => {}
                    Err(Halt::Needs(need)) => {
                        agenda.0.push(Entry { goal, wait: Some(Wait { need, comparisons }) });
                    }
                    Err(halt) => return Err(halt),
                }
                stack.extend(subgoals.drain(..).rev().map(|goal| Entry { goal, wait: None }));
            }
            if self.path.knowledge() == knowledge {
                return Ok(());
            }
        }
    }

    fn must_go_on_waiting(&self, wait: Wait) -> bool {
        match wait.need {
            Need::Constructor(hole) => matches!(
                self.path.heap.follow(hole),
                (place, Cell::Evaluated(Value::Hole(_))) if place == hole
            ),
            Need::Answer(_) | Need::Value(_) => wait.comparisons == self.path.constraints.count(),
        }
    }

    /// Meets `goal`, or replaces it by `subgoals`.
    fn pursue(&mut self, goal: Goal, subgoals: &mut Vec<Goal>) -> Result<(), Halt> {
        self.tick()?;
        match goal {
            Goal::Holds { test, frame } => self.pursue_test(test, frame, subgoals),
            Goal::Is { term, constructor } => self.pursue_constructor(term, constructor, subgoals),
            Goal::Equal(sides) => self.unify(sides, subgoals),
        }
    }

    fn pursue_test(
        &mut self,
        test: TestId,
        frame: Frame,
        subgoals: &mut Vec<Goal>,
    ) -> Result<(), Halt> {
        match *self.world.code(frame).test(test) {
            Test::Is { value, constructor } => {
                subgoals.push(Goal::Is { term: self.term(frame, value), constructor });
            }
            Test::Equal(sides) => {
                subgoals.push(Goal::Equal(sides.map(|side| self.term(frame, side))))
            }
            Test::Positive(slot) => {
                let term = self.term(frame, slot);
                let comparison = self.positivity(term)?.ok_or(Halt::Contradiction)?;
                self.path.constraints.assume(&comparison)?;
            }
            Test::Unequal(sides) => {
                let sides = sides.map(|side| self.term(frame, side));
                self.separate(sides)?;
            }
            Test::Defined(_) | Test::Undefined(_) => require(self.holds(test, frame)?)?,
            Test::All(ref parts) => {
                subgoals.extend(parts.iter().map(|&test| Goal::Holds { test, frame }));
            }
            Test::Any(ref alternatives) => match self.holds(test, frame) {
                Err(Halt::Needs(_)) => {
                    let alternatives = alternatives.iter().copied();
                    let only =
                        self.survivor(alternatives, |machine, &inner| machine.holds(inner, frame))?;
                    subgoals.push(Goal::Holds { test: only.way, frame });
                }
                settled => require(settled?)?,
            },
        }
        Ok(())
    }

    /// The only one of `ways` that may pass `test`, or the first if that is sure to. If two may, it
    /// needs what the first needs.
    fn survivor<T>(
        &mut self,
        ways: impl Iterator<Item = T>,
        mut test: impl FnMut(&mut Self, &T) -> Result<bool, Halt>,
    ) -> Result<Survivor<T>, Halt> {
        let mut first = None;
        for way in ways {
            let need = match test(self, &way) {
                Ok(false) => continue,
                Ok(true) => None,
                Err(Halt::Needs(need)) => Some(need),
                Err(halt) => return Err(halt),
            };
            match first {
                Some(Survivor { need: Some(earlier), .. }) => return Err(Halt::Needs(earlier)),
                _ if need.is_none() => return Ok(Survivor { way, need }),
                _ => first = Some(Survivor { way, need }),
            }
        }
        first.ok_or(Halt::Contradiction)
    }

    fn pursue_constructor(
        &mut self,
        term: Ref,
        constructor: Op,
        subgoals: &mut Vec<Goal>,
    ) -> Result<(), Halt> {
        let (place, cell) = self.path.heap.follow(term);
        match cell {
            Cell::Evaluated(value) => {
                return self.fields(Evaluated { place, value }, constructor).map(drop);
            }
            Cell::Call { function, slots, next_case } => {
                let frame = Frame { function: Some(function), slots };
                if let Some(comparison) = self.comparison_for(frame, constructor)? {
                    self.path.constraints.assume(&comparison)?;
                    let fields = self.path.heap.add_block(&[], 0);
                    self.path
                        .heap
                        .set(place, Cell::Evaluated(Value::Constructed { constructor, fields }));
                } else if let Some(Survivor { way: case, need }) =
                    self.only_case(frame, next_case, constructor)?
                {
                    let open_tests = case.tests.iter().filter(|_| need.is_some());
                    subgoals.extend(open_tests.map(|&test| Goal::Holds { test, frame }));
                    // Wherever the goals are met this case applies, so others may use its result at
                    // once.
                    let result = self.term(frame, case.result);
                    self.path.heap.set(place, Cell::Link(result));
                } else {
                    self.reduce(place, cell)?;
                }
            }
            _ => self.reduce(place, cell)?,
        }
        subgoals.push(Goal::Is { term: place, constructor });
        Ok(())
    }

    /// If the call is one of the library's predicates on numbers: what makes it give `truth`.
    fn comparison_for(&mut self, frame: Frame, truth: Op) -> Result<Option<Comparison>, Halt> {
        let function = self.world.function(frame.function.expect("it is a call"));
        let Some(builtin @ Builtin { truths: Some([_, yes]), .. }) = function.builtin else {
            return Ok(None);
        };
        let comparison = self.comparison(builtin, frame)?;
        Ok(comparison
            .map(|comparison| if truth == yes { comparison } else { comparison.negated() }))
    }

    /// The only case of a call that may give `constructor`. An `:owise` is left out, since its
    /// tests do not tell when it applies.
    fn only_case(
        &mut self,
        frame: Frame,
        first: u32,
        constructor: Op,
    ) -> Result<Option<Survivor<&'m Case>>, Halt> {
        let function = self.world.function(frame.function.expect("it is a call"));
        if function.gap == Gap::Unspecified {
            return Ok(None);
        }
        self.path.steps += function.cases.len() as u64 / 8;
        let mut failed_at = None;
        let survivor = self.survivor(
            function.cases[first as usize..].iter(),
            |machine, case| match *function.code.expression(case.result) {
                Expression::Construction(other, _) if other != constructor => {
                    failed_at = failed_at.filter(|&place| place < case.shared);
                    Ok(false)
                }
                _ => match machine.applies(case, frame, &mut failed_at) {
                    Err(Halt::Needs(_)) if machine.fails_later(case, frame)? => Ok(false),
                    answer => answer,
                },
            },
        )?;
        Ok((survivor.way.precedence == Precedence::Ordinary).then_some(survivor))
    }
}

pub(super) fn require(condition: bool) -> Result<(), Halt> {
    if condition { Ok(()) } else { Err(Halt::Contradiction) }
}
