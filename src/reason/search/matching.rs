//! Matching modulo the associativity and commutativity that have been proved.
//!
//! A *sum* is a nest of one such function. Its normal form has the operands in order, nested to the
//! right. `(+ (s x) y)` matches `(+ a (+ b (s c)))`, with `(+ a b)` for `y`.

use smallvec::SmallVec;

use super::engine::Engine;
use crate::base::stack::deep;
use crate::reason::kernel::{Head, Op, TermId, TermIds};

/// A value for some of the variables of a clause or a rule, by their numbers.
pub(super) type Binding = SmallVec<[Option<TermId>; 6]>;

/// What is still to be matched.
#[derive(Clone)]
enum Task {
    Pair { pattern: TermId, subject: TermId },
    Sum { op: Op, patterns: TermIds, subjects: TermIds, may_leave: bool },
}

/// One attempt tries no more ways.
const MOST_CHOICES: u32 = 200;

struct Matcher<'m, 'p> {
    engine: &'m mut Engine<'p>,
    choices: u32,
    left_over: TermIds,
}

pub(super) fn values(binding: &Binding) -> Option<TermIds> {
    binding.iter().copied().collect()
}

impl Engine<'_> {
    /// Extends `binding` so that `pattern` is `subject`, up to the order of operands.
    pub(super) fn matching(
        &mut self,
        pattern: TermId,
        subject: TermId,
        binding: &Binding,
    ) -> Option<Binding> {
        let mut matcher = Matcher { engine: self, choices: 0, left_over: TermIds::new() };
        matcher.solve(SmallVec::from_iter([Task::Pair { pattern, subject }]), binding.clone())
    }

    /// The same, but a sum may have operands to spare, which are given too.
    pub(super) fn matching_within(
        &mut self,
        pattern: TermId,
        subject: TermId,
        variables: usize,
    ) -> Option<(Binding, TermIds)> {
        let binding = Binding::from_elem(None, variables);
        let Some(op) = self.terms.op(subject).filter(|&op| self.index.is_ac(op)) else {
            return Some((self.matching(pattern, subject, &binding)?, TermIds::new()));
        };
        let (patterns, subjects) = (self.operands(op, pattern), self.operands(op, subject));
        let mut matcher = Matcher { engine: self, choices: 0, left_over: TermIds::new() };
        let found = matcher.solve(
            SmallVec::from_iter([Task::Sum { op, patterns, subjects, may_leave: true }]),
            binding,
        )?;
        Some((found, matcher.left_over))
    }

    pub(super) fn operands(&mut self, op: Op, sum: TermId) -> TermIds {
        let (mut operands, mut pending) = (TermIds::new(), TermIds::from_slice(&[sum]));
        while let Some(part) = pending.pop() {
            match self.terms.head(part) == Head::Op(op) {
                true => pending.extend(self.terms.arguments(part).iter().rev().copied()),
                false => operands.push(part),
            }
        }
        self.work.spent += operands.len() as u64 / 2;
        operands
    }

    /// There must be a operand.
    pub(super) fn ac_term(&mut self, op: Op, operands: &[TermId]) -> TermId {
        let sum = operands
            .iter()
            .rev()
            .copied()
            .reduce(|rest, first| self.terms.apply(op, &[first, rest]));
        sum.expect("a sum has a operand")
    }
}

/// `whole` without each of `parts`, if it has them all.
pub(super) fn without(whole: &[TermId], parts: &[TermId]) -> Option<TermIds> {
    let mut rest = TermIds::from_slice(whole);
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
            let Engine { terms, index, .. } = &*self.engine;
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
            if index.is_ac(op) {
                let (patterns, subjects) =
                    (self.engine.operands(op, pattern), self.engine.operands(op, subject));
                tasks.push(Task::Sum { op, patterns, subjects, may_leave: false });
                continue;
            } else if index.of(op).commutes.is_some()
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
        mut patterns: TermIds,
        subjects: &[TermId],
        may_leave: bool,
        mut tasks: Tasks,
        binding: Binding,
    ) -> Option<Binding> {
        let value = |pattern| self.engine.terms.number(pattern).map(|number| binding[number]);
        let freedom = |&index: &usize| value(patterns[index]).map(|value| value.is_none());
        let Some(index) = (0..patterns.len()).min_by_key(freedom) else {
            if may_leave {
                self.left_over = TermIds::from_slice(subjects);
            }
            return (may_leave || subjects.is_empty()).then(|| self.solve(tasks, binding))?;
        };
        (patterns.len() <= subjects.len()).then_some(())?;
        let pattern = patterns.remove(index);
        let rest = |subjects| Task::Sum { op, patterns: patterns.clone(), subjects, may_leave };
        match value(pattern) {
            Some(Some(bound)) => {
                tasks.push(rest(without(subjects, &self.engine.operands(op, bound))?))
            }
            Some(None) if patterns.is_empty() => {
                tasks.extend([
                    rest(TermIds::new()),
                    Task::Pair { pattern, subject: self.engine.ac_term(op, subjects) },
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
