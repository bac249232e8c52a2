//! Matching modulo the associativity and commutativity that have been proved.
//!
//! A *sum* is a nest of one such function. Its normal form has the summands in order, nested to the
//! right. `(+ (s x) y)` matches `(+ a (+ b (s c)))`, with `(+ a b)` for `y`.

use smallvec::SmallVec;

use super::engine::Engine;
use crate::base::stack::deep;
use crate::reason::kernel::{Head, Id, Ids, Op};

/// A value for some of the variables of a clause or a rule, by their numbers.
pub(super) type Binding = SmallVec<[Option<Id>; 6]>;

/// What is still to be matched.
#[derive(Clone)]
enum Task {
    Pair { pattern: Id, subject: Id },
    Sum { op: Op, patterns: Ids, subjects: Ids, may_leave: bool },
}

/// One attempt tries no more ways.
const MOST_CHOICES: u32 = 200;

struct Matcher<'m, 'p> {
    engine: &'m mut Engine<'p>,
    choices: u32,
    left_over: Ids,
}

pub(super) fn values(binding: &Binding) -> Option<Ids> {
    binding.iter().copied().collect()
}

impl Engine<'_> {
    /// Extends `binding` so that `pattern` is `subject`, up to the order of operands.
    pub(super) fn matching(
        &mut self,
        pattern: Id,
        subject: Id,
        binding: &Binding,
    ) -> Option<Binding> {
        let mut matcher = Matcher { engine: self, choices: 0, left_over: Ids::new() };
        matcher.solve(SmallVec::from_iter([Task::Pair { pattern, subject }]), binding.clone())
    }

    /// The same, but a sum may have summands to spare, which are given too.
    pub(super) fn matching_within(
        &mut self,
        pattern: Id,
        subject: Id,
        variables: usize,
    ) -> Option<(Binding, Ids)> {
        let binding = Binding::from_elem(None, variables);
        let Some(op) = self.terms.op(subject).filter(|&op| self.library.is_sum(op)) else {
            return Some((self.matching(pattern, subject, &binding)?, Ids::new()));
        };
        let (patterns, subjects) = (self.summands(op, pattern), self.summands(op, subject));
        let mut matcher = Matcher { engine: self, choices: 0, left_over: Ids::new() };
        let found = matcher.solve(
            SmallVec::from_iter([Task::Sum { op, patterns, subjects, may_leave: true }]),
            binding,
        )?;
        Some((found, matcher.left_over))
    }

    pub(super) fn summands(&mut self, op: Op, sum: Id) -> Ids {
        let (mut summands, mut pending) = (Ids::new(), Ids::from_slice(&[sum]));
        while let Some(part) = pending.pop() {
            match self.terms.head(part) == Head::Op(op) {
                true => pending.extend(self.terms.arguments(part).iter().rev().copied()),
                false => summands.push(part),
            }
        }
        self.work.spent += summands.len() as u64 / 2;
        summands
    }

    /// There must be a summand.
    pub(super) fn sum(&mut self, op: Op, summands: &[Id]) -> Id {
        let sum = summands
            .iter()
            .rev()
            .copied()
            .reduce(|rest, first| self.terms.apply(op, &[first, rest]));
        sum.expect("a sum has a summand")
    }
}

/// `whole` without each of `parts`, if it has them all.
pub(super) fn without(whole: &[Id], parts: &[Id]) -> Option<Ids> {
    let mut rest = Ids::from_slice(whole);
    for part in parts {
        rest.remove(rest.iter().position(|other| other == part)?);
    }
    Some(rest)
}

type Tasks = SmallVec<[Task; 6]>;

impl Matcher<'_, '_> {
    fn solve(&mut self, mut tasks: Tasks, mut binding: Binding) -> Option<Binding> {
        self.engine.work.spent += 1;
        while let Some(task) = tasks.pop() {
            let (pattern, subject) = match task {
                Task::Pair { pattern, subject } => (pattern, subject),
                Task::Sum { op, patterns, subjects, may_leave } => {
                    return self.sum(op, patterns, &subjects, may_leave, tasks, binding);
                }
            };
            let Engine { terms, library, .. } = &*self.engine;
            let op = match terms.head(pattern) {
                Head::Variable { number, sort } => {
                    let fits = *binding[number as usize].get_or_insert(subject) == subject;
                    (fits && terms.sort(subject) == sort).then_some(())?;
                    continue;
                }
                Head::Op(op) => (terms.head(subject) == Head::Op(op)).then_some(op)?,
            };
            let (patterns, subjects) =
                (terms.arguments(pattern).clone(), terms.arguments(subject).clone());
            let pair = |(&pattern, &subject)| Task::Pair { pattern, subject };
            if library.is_sum(op) {
                let (patterns, subjects) =
                    (self.engine.summands(op, pattern), self.engine.summands(op, subject));
                tasks.push(Task::Sum { op, patterns, subjects, may_leave: false });
                continue;
            } else if library.shelf(op).commutes.is_some()
                && let Some(found) = self.choose(
                    patterns.iter().zip(subjects.iter().rev()).map(pair),
                    &tasks,
                    &binding,
                )
            {
                return Some(found);
            }
            tasks.extend(patterns.iter().zip(&subjects).rev().map(pair));
        }
        Some(binding)
    }

    fn choose(
        &mut self,
        more: impl IntoIterator<Item = Task>,
        tasks: &Tasks,
        binding: &Binding,
    ) -> Option<Binding> {
        self.choices += 1;
        self.engine.work.spent += 2;
        let tasks = tasks.iter().cloned().chain(more);
        (self.choices <= MOST_CHOICES)
            .then(|| deep(|| self.solve(tasks.collect(), binding.clone())))?
    }

    /// Takes a pattern that is no variable first, then a bound variable. The last variable takes all that is left.
    fn sum(
        &mut self,
        op: Op,
        mut patterns: Ids,
        subjects: &[Id],
        may_leave: bool,
        mut tasks: Tasks,
        binding: Binding,
    ) -> Option<Binding> {
        let value = |pattern| self.engine.terms.number(pattern).map(|number| binding[number]);
        let freedom = |&index: &usize| value(patterns[index]).map(|value| value.is_none());
        let Some(index) = (0..patterns.len()).min_by_key(freedom) else {
            if may_leave {
                self.left_over = Ids::from_slice(subjects);
            }
            return (may_leave || subjects.is_empty()).then(|| self.solve(tasks, binding))?;
        };
        (patterns.len() <= subjects.len()).then_some(())?;
        let pattern = patterns.remove(index);
        let rest = |subjects| Task::Sum { op, patterns: patterns.clone(), subjects, may_leave };
        match value(pattern) {
            Some(Some(bound)) => {
                tasks.push(rest(without(subjects, &self.engine.summands(op, bound))?))
            }
            Some(None) if patterns.is_empty() => {
                tasks.extend([
                    rest(Ids::new()),
                    Task::Pair { pattern, subject: self.engine.sum(op, subjects) },
                ]);
            }
            found => {
                let head = self.engine.terms.head(pattern);
                return subjects.iter().find_map(|&subject| {
                    (found.is_some() || self.engine.terms.head(subject) == head).then_some(())?;
                    let next =
                        [rest(without(subjects, &[subject])?), Task::Pair { pattern, subject }];
                    self.choose(next, &tasks, &binding)
                });
            }
        }
        deep(|| self.solve(tasks, binding))
    }
}
