//! A depth-first search for values: draw the consequences of the goals, make a choice, and go back
//! when that fails.

use fastrand::Rng;

use super::choices::{Alternative, Alternatives, Cost, Order};
use super::code::TestId;
use super::completion::{Filling, complete};
use super::goals::{Agenda, Goal};
use super::heap::Ref;
use super::machine::{Frame, Machine, World};
use super::path::{Halt, Mark, Path};
use crate::reason::generate::random::Scale;
use crate::reason::kernel::{TermBank, TermIds};

/// A path is given up when it fills so many words.
const MOST_WORDS: usize = 4 << 20;

/// The settings of one search.
#[derive(Clone, Copy)]
pub(crate) struct Plan {
    pub(crate) order: Order,
    pub(crate) scale: Scale,
    /// Evaluation is taken to loop if it needs more steps than this between two choices.
    pub(crate) patience: u64,
    pub(crate) aim: Aim,
}

/// What a search wants of values that meet the hypotheses.
#[derive(Clone, Copy)]
pub(crate) enum Aim {
    Target,
    Shortcut,
}

/// Why a search has returned. It can go on after any of these but the last.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Event {
    /// The present values meet the hypotheses, however they are completed.
    MetHypotheses,
    /// They meet the target too.
    Reached,
    /// It cannot tell whether they do.
    Undecided,
    Paused,
    Exhausted,
}

/// Why the present values are worth a test.
#[derive(Clone, Copy)]
pub(crate) enum Lead {
    /// They meet the hypotheses and the target.
    OnTarget,
    /// Some of them may, and this is how to pick one.
    Sample(Filling),
}

pub(crate) struct Narrower {
    path: Path,
    /// The state of the path before any search.
    origin: Mark,
    order: Order,
    patience: u64,
    variables: Vec<Ref>,
    position: Position,
    choices: Vec<Choice>,
    next: Move,
    /// No values with fewer symbols have been left out of this search. It is `None` if none have.
    least_left_out: Option<u64>,
}

/// Where a path stands.
#[derive(Clone)]
struct Position {
    agenda: Agenda,
    /// The goal that is taken up when those of the agenda are met.
    sequel: Option<Goal>,
    cost: Cost,
    /// How many words the agendas of its choices fill.
    saved: usize,
}

struct Choice {
    mark: Mark,
    position: Position,
    /// Those that are left, the next one last.
    alternatives: Alternatives,
}

#[derive(Clone, Copy)]
enum Move {
    Forward,
    Back,
}

impl Narrower {
    /// It has no search to run until it is [started](Self::start).
    pub(crate) fn new(seed: u64) -> Narrower {
        let path = Path::new(Rng::with_seed(seed));
        Narrower {
            origin: path.mark(),
            path,
            order: Order::Systematic(Cost::default()),
            patience: 0,
            variables: Vec::new(),
            position: Position {
                agenda: Agenda::default(),
                sequel: None,
                cost: Cost::default(),
                saved: 0,
            },
            choices: Vec::new(),
            next: Move::Back,
            least_left_out: None,
        }
    }

    /// Drops the present search, and begins another with a hole for each variable.
    pub(crate) fn start(&mut self, plan: Plan, world: World<'_>) {
        self.path.undo(self.origin);
        self.path.scale = plan.scale;
        self.path.steps += 1;
        let objective = world.objective;
        let mut machine = self.machine(world);
        let hole = |&sort| {
            let length = machine.path.random.u32(plan.scale.length / 2..=plan.scale.length);
            machine.hole(sort, length)
        };
        self.variables = objective.variables.iter().map(hole).collect();
        let slots = self.path.heap.add_block(&self.variables, objective.code.expressions.len());
        let goal = |test: TestId| Goal::Holds { test, frame: Frame { function: None, slots } };
        let aim = match plan.aim {
            Aim::Target => objective.target,
            Aim::Shortcut => objective.shortcut,
        };
        let agenda = Agenda::of(goal(objective.hypotheses));
        self.position =
            Position { agenda, sequel: Some(goal(aim)), cost: Cost::default(), saved: 0 };
        self.order = plan.order;
        self.patience = plan.patience;
        self.choices.clear();
        self.next = Move::Forward;
        self.least_left_out = None;
    }

    /// The steps of all its searches.
    pub(crate) fn steps(&self) -> u64 {
        self.path.all_steps()
    }

    pub(crate) fn random(&mut self) -> &mut Rng {
        &mut self.path.random
    }

    /// No values with fewer symbols have been left out of the present search. Gives `None` if none
    /// have.
    pub(crate) fn least_left_out(&self) -> Option<u64> {
        self.least_left_out
    }

    /// Some of the values that the last event was about.
    pub(crate) fn values(
        &mut self,
        lead: Lead,
        world: World<'_>,
        terms: &mut TermBank,
    ) -> Option<TermIds> {
        let filling = match lead {
            Lead::OnTarget => Filling::Smallest,
            Lead::Sample(filling) => filling,
        };
        complete(&self.variables, filling, &mut self.path, world, terms)
    }

    /// Searches on until something happens, or its [steps](Self::steps) have passed `limit`.
    pub(crate) fn run(&mut self, limit: u64, world: World<'_>) -> Event {
        while self.steps() <= limit {
            let outcome = match std::mem::replace(&mut self.next, Move::Back) {
                Move::Forward => self.advance(world),
                Move::Back if self.choices.is_empty() => return Event::Exhausted,
                Move::Back => self.retry(world).map(|()| None),
            };
            match outcome {
                Ok(Some(event)) => return event,
                Ok(None) | Err(Halt::Contradiction) => {}
                Err(Halt::Undecided) => {
                    self.leave_out(0);
                    return Event::Undecided;
                }
                Err(Halt::OutOfSteps) => self.leave_out(0),
                Err(Halt::Needs(_)) => unreachable!("a goal with a need waits"),
            }
        }
        Event::Paused
    }

    /// Pursues the goals, up to an event or the next choice.
    fn advance(&mut self, world: World<'_>) -> Result<Option<Event>, Halt> {
        let mut agenda = std::mem::take(&mut self.position.agenda);
        self.machine(world).propagate(&mut agenda)?;
        if let Some(need) = agenda.first_need() {
            let order = self.order;
            let mut alternatives = self.machine(world).alternatives(need, order);
            alternatives.reverse();
            let saved = self.position.saved + agenda.size();
            let position = Position { agenda, saved, ..self.position };
            self.choices.push(Choice { mark: self.path.mark(), position, alternatives });
            Ok(None)
        } else if let Some(sequel) = self.position.sequel.take() {
            self.position.agenda = Agenda::of(sequel);
            self.next = Move::Forward;
            Ok(Some(Event::MetHypotheses))
        } else {
            // The caller gets only one of these values. If that turns out not to count, the others
            // are untested.
            self.leave_out(0);
            Ok(Some(Event::Reached))
        }
    }

    /// Goes back to the latest choice, and takes its next alternative.
    fn retry(&mut self, world: World<'_>) -> Result<(), Halt> {
        let choice = self.choices.last_mut().expect("there is a choice");
        self.path.undo(choice.mark);
        self.path.steps += 2;
        let Some(alternative) = choice.alternatives.pop() else {
            self.choices.pop();
            return Ok(());
        };
        let cost = choice.position.cost + alternative.cost(world.generator);
        if let Order::Systematic(limit) = self.order
            && !cost.is_within(limit)
        {
            let fields = match alternative {
                Alternative::Construct { constructor, .. } => world.arity(constructor),
                _ => 0,
            };
            self.leave_out(fields);
            return Ok(());
        }
        self.position.clone_from(&choice.position);
        self.position.cost = cost;
        self.machine(world).take(alternative)?;
        self.next = Move::Forward;
        Ok(())
    }

    /// Notes that the present values are not searched any further. They would have got so many
    /// `more_symbols` at least.
    fn leave_out(&mut self, more_symbols: u32) {
        let mut size = u64::from(self.path.tally.parts + more_symbols);
        let is_smaller = |size| self.least_left_out.is_none_or(|least| size < least);
        if matches!(self.order, Order::Systematic(_)) {
            // The number n is spelt with n successors.
            for &unknown in &self.path.numbers {
                if is_smaller(size) {
                    let least = *self.path.constraints.range(unknown).start();
                    size = size.saturating_add(u64::try_from(least).unwrap_or(u64::MAX));
                }
            }
        } else {
            size = 0;
        }
        if is_smaller(size) {
            self.least_left_out = Some(size);
        }
    }

    fn machine<'m>(&'m mut self, world: World<'m>) -> Machine<'m> {
        let deadline = self.steps() + self.patience;
        let room = MOST_WORDS.saturating_sub(self.position.saved);
        Machine { world, path: &mut self.path, deadline, room }
    }
}
