//! A rule that only counts is applied many times at once.
//!
//! `(plus (s x) y) = (s (plus x y))` takes 1 from its first argument and adds 1 to its result. On
//! `(plus 1000 y)` it applies a thousand times, and then the call is `(plus 0 y)`, with 1000 to
//! add. A compiler does the same with the induction variables of a loop.

use dashu_int::UBig;
use rustc_hash::FxHashSet;

use super::heap::HeapValue;
use super::number::Scale;
use super::program::{Counting, Program};
use crate::base::rule::Clause;
use crate::base::term::{Symbol, Term};
use crate::translate::pattern::may_match;

/// An unconditional recursive rule that only adds and removes successors.
#[derive(Clone, Debug)]
pub(super) struct CountingLoop {
    /// The arguments that the rule looks at or changes. At least one of them gets smaller.
    pub(super) counters: Vec<Counter>,
    /// The successors around the recursive call, if there are any.
    pub(super) gain: Option<Gain>,
}

/// An argument of a counting loop. Each application of the rule takes some successors from it, and
/// gives some back.
#[derive(Clone, Copy, Debug)]
pub(super) struct Counter {
    pub(super) position: usize,
    pub(super) scale: Scale,
    /// The successors in the pattern.
    taken: u32,
    /// The successors in the recursive call.
    given: u32,
}

/// What each application of the rule adds to the result.
#[derive(Clone, Copy, Debug)]
pub(super) struct Gain {
    pub(super) sort: Counting,
    pub(super) each_time: u32,
}

/// What became of an attempt on small numbers.
pub(super) enum Leap {
    /// The arguments have been changed, and this amount is to be added to the result. It is
    /// [`HeapValue::NOTHING`] for a loop with no gain.
    Made(HeapValue),
    /// The rule does not apply, or an argument is stuck.
    NotMade,
    /// A number is not small, before or after. Nothing has been changed.
    TooLarge,
}

/// A term as a number of successors above a base: `(s (s x))` has the height 2 and the base `x`.
struct Tower<'t> {
    sort: Option<Counting>,
    height: u32,
    base: &'t Term,
}

impl<'t> Tower<'t> {
    fn of(term: &'t Term, program: &Program) -> Tower<'t> {
        let mut tower = Tower { sort: None, height: 0, base: term };
        while let [below] = tower.base.stored_arguments()
            && let Some(sort) = program.counting(tower.base.head())
        {
            tower = Tower { sort: Some(sort), height: tower.height + 1, base: below };
        }
        tower
    }
}

/// Whether `function` is computed directly, or has a counting loop.
pub(super) fn has_short_cut(function: Symbol, program: &Program) -> bool {
    program.operations.contains_key(&function)
        || (CountingLoop::find(function, program).is_some() && recurs_once(function, program))
}

/// Whether at most one rule of `function` can lead back to it. A loop skips only the calls of its
/// own rule.
fn recurs_once(function: Symbol, program: &Program) -> bool {
    let recursive = program.definitions.clauses(function).iter().filter(|clause| {
        let called = clause.terms().skip(1).flat_map(Term::symbols);
        program.definitions.reach(called).contains(&function)
    });
    recursive.count() <= 1
}

impl CountingLoop {
    /// The first rule of `function` that is a counting loop, if no earlier rule can take a call
    /// that it matches.
    pub(super) fn find(function: Symbol, program: &Program) -> Option<CountingLoop> {
        let rules = program.definitions.ordinary(function);
        let (index, found) = rules
            .iter()
            .enumerate()
            .find_map(|(index, rule)| Some((index, CountingLoop::of(rule, program)?)))?;
        let is_shadowed =
            rules[..index].iter().any(|earlier| may_match(&earlier.lhs, &rules[index].lhs));
        if is_shadowed { None } else { Some(found) }
    }

    /// `rule` as a counting loop. Each argument must be a tower on a variable of its own, and the
    /// recursive call must have the same variable in the same place.
    fn of(rule: &Clause, program: &Program) -> Option<CountingLoop> {
        let result = Tower::of(&rule.rhs, program);
        if !rule.guards.is_empty() || result.base.head() != rule.function() {
            return None;
        }
        let mut counters = Vec::new();
        let mut variables = FxHashSet::default();
        let arguments = rule.lhs.arguments().iter().zip(result.base.arguments());
        for (position, (pattern, argument)) in arguments.enumerate() {
            let before = Tower::of(pattern, program);
            let after = Tower::of(argument, program);
            if !before.base.is_variable()
                || before.base != after.base
                || !variables.insert(before.base)
            {
                return None;
            }
            if let Some(Counting { scale, .. }) = before.sort.or(after.sort) {
                counters.push(Counter {
                    position,
                    scale,
                    taken: before.height,
                    given: after.height,
                });
            }
        }
        let gain = result.sort.map(|sort| Gain { sort, each_time: result.height });
        let counts_down = counters.iter().any(|counter| counter.taken > counter.given);
        counts_down.then_some(CountingLoop { counters, gain })
    }

    /// The two counters, if the loop only takes 1 from each of two numbers of one sort, as a
    /// comparison does.
    pub(super) fn as_count_down(&self) -> Option<[Counter; 2]> {
        let pair: [Counter; 2] = self.counters[..].try_into().ok()?;
        let takes_one = pair.iter().all(|counter| (counter.taken, counter.given) == (1, 0));
        (takes_one && self.gain.is_none() && pair[0].scale == pair[1].scale).then_some(pair)
    }

    /// Applies the rule to `arguments` as often as it matches, if all the numbers are small.
    #[inline(never)]
    pub(super) fn leap(&self, arguments: &mut [HeapValue]) -> Leap {
        let mut times = u32::MAX;
        for &Counter { position, scale, taken, given } in &self.counters {
            let Some(number) = scale.small(arguments[position]) else {
                return if arguments[position].is_stuck() { Leap::NotMade } else { Leap::TooLarge };
            };
            let Some(spare) = number.checked_sub(taken) else { return Leap::NotMade };
            times = match taken.saturating_sub(given) {
                0 => times,
                1 => times.min(spare + 1),
                loss => times.min(spare / loss + 1),
            };
        }
        let times = u64::from(times);
        let after = |&Counter { position, scale, taken, given }: &Counter,
                     arguments: &[HeapValue]| {
            scale.value(
                u64::from(arguments[position].past(scale.zero)) + times * u64::from(given)
                    - times * u64::from(taken),
            )
        };
        let gained = match self.gain {
            Some(Gain { sort, each_time }) => sort.scale.value(times * u64::from(each_time)),
            None => Some(HeapValue::NOTHING),
        };
        let Some(gained) = gained else { return Leap::TooLarge };
        let fits = self
            .counters
            .iter()
            .all(|counter| counter.given <= counter.taken || after(counter, arguments).is_some());
        if !fits {
            return Leap::TooLarge;
        }
        for counter in &self.counters {
            arguments[counter.position] =
                after(counter, arguments).expect("a counter shrinks, or is known to fit");
        }
        Leap::Made(gained)
    }

    /// Like [`leap`](Self::leap) for `numbers` of any size, one for each counter. Gives how often
    /// the rule has applied, or `None` if it does not apply.
    pub(super) fn leap_far(&self, numbers: &mut [UBig]) -> Option<UBig> {
        let pairs = || self.counters.iter().zip(&*numbers);
        let applies = pairs().all(|(counter, number)| *number >= UBig::from(counter.taken));
        if !applies {
            return None;
        }
        let shrinking = pairs().filter(|(counter, _)| counter.taken > counter.given);
        let times = shrinking
            .map(|(counter, number)| {
                (number - counter.taken) / (counter.taken - counter.given) + 1u8
            })
            .min()?;
        for (counter, number) in self.counters.iter().zip(numbers) {
            *number = &*number + &times * counter.given - &times * counter.taken;
        }
        Some(times)
    }
}
