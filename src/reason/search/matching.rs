//! Matching modulo the associativity and commutativity (AC) that have been proved.
//!
//! An *AC term* is a nest of calls of one such function. In normal form it has its *operands* in order, nested to
//! the right. `(+ (s x) y)` matches `(+ a (+ b (s c)))`, with `(+ a b)` for `y`.
//!
//! This finds one match, and may miss it: only the last variable of a pattern can take several operands.

use smallvec::SmallVec;

use super::engine::Engine;
use crate::base::stack::deep;
use crate::reason::kernel::{Head, Op, TermBank, TermId, TermIds};

/// One attempt tries no more ways.
const MOST_CHOICES: u32 = 200;

/// A value for some of the variables of a clause or a rule, by their numbers.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct Binding(SmallVec<[Option<TermId>; 6]>);

/// A match of a pattern with some of the operands of a term.
pub(super) struct PartialMatch {
    pub(super) binding: Binding,
    /// The operands that the pattern has left over.
    pub(super) rest: TermIds,
}

/// What is still to be matched.
#[derive(Clone)]
enum Task {
    Pair { pattern: TermId, subject: TermId },
    Operands(Operands),
}

type Tasks = SmallVec<[Task; 6]>;

/// The operands of two AC terms.
#[derive(Clone)]
struct Operands {
    op: Op,
    patterns: TermIds,
    subjects: TermIds,
    extent: Extent,
}

/// How many of the subjects the patterns have to match.
#[derive(Clone, Copy, PartialEq)]
enum Extent {
    All,
    Some,
}

/// How much choice an operand of a pattern leaves. That with the least is matched first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Freedom {
    /// It is no variable.
    Rigid,
    Bound,
    Free,
}

struct Matcher<'m, 'p> {
    engine: &'m mut Engine<'p>,
    choices: u32,
    left_over: TermIds,
}

impl Binding {
    pub(super) fn empty(variables: usize) -> Binding {
        Binding(SmallVec::from_elem(None, variables))
    }

    pub(super) fn get(&self, number: usize) -> Option<TermId> {
        self.0[number]
    }

    /// Binds the variable to `value` if it is free, and gives whether it then has that value.
    pub(super) fn bind(&mut self, number: usize, value: TermId) -> bool {
        *self.0[number].get_or_insert(value) == value
    }

    pub(super) fn is_complete(&self) -> bool {
        !self.0.contains(&None)
    }

    pub(super) fn binds_all_of(&self, pattern: TermId, terms: &TermBank) -> bool {
        let mut numbers =
            terms.occurrences(pattern).filter_map(|subterm| terms.variable_number(subterm));
        terms.is_ground(pattern) || numbers.all(|number| self.get(number).is_some())
    }

    /// The instance of a term whose variables are all bound.
    pub(super) fn instance(&self, term: TermId, terms: &mut TermBank) -> TermId {
        terms.replaced(term, &mut |terms, subterm| match terms.variable_number(subterm) {
            Some(number) => Some(self.get(number).expect("it is bound")),
            None => terms.is_ground(subterm).then_some(subterm),
        })
    }

    /// The same, with the values of `defaults` for the variables that are free.
    pub(super) fn or(&self, defaults: &Binding) -> Binding {
        self.0.iter().zip(&defaults.0).map(|(own, &default)| own.or(default)).collect()
    }

    pub(super) fn map(&self, mut map: impl FnMut(TermId) -> TermId) -> Binding {
        self.0.iter().map(|value| value.map(&mut map)).collect()
    }

    pub(super) fn bound_values(&self) -> impl Iterator<Item = TermId> {
        self.0.iter().flatten().copied()
    }

    pub(super) fn to_vec(&self) -> Vec<Option<TermId>> {
        self.0.to_vec()
    }

    /// The values of all variables, if each has one.
    pub(super) fn values(&self) -> Option<TermIds> {
        self.0.iter().copied().collect()
    }

    /// The values of all variables, with what `default` gives for the number of one that is free.
    pub(super) fn completed(&self, default: impl Fn(usize) -> TermId) -> TermIds {
        self.0.iter().enumerate().map(|(number, value)| value.unwrap_or(default(number))).collect()
    }
}

impl FromIterator<Option<TermId>> for Binding {
    fn from_iter<I: IntoIterator<Item = Option<TermId>>>(values: I) -> Binding {
        Binding(values.into_iter().collect())
    }
}

impl Engine<'_> {
    /// Extends `binding` so that `pattern` is `subject`, up to the order of operands.
    pub(super) fn matching(
        &mut self,
        pattern: TermId,
        subject: TermId,
        binding: &Binding,
    ) -> Option<Binding> {
        Matcher::new(self).start(Task::Pair { pattern, subject }, binding.clone())
    }

    /// Matches a pattern in so many `variables`. If `subject` is an AC term, it may have operands to spare.
    pub(super) fn matching_within(
        &mut self,
        pattern: TermId,
        subject: TermId,
        variables: usize,
    ) -> Option<PartialMatch> {
        let task = match self.ac_op(subject) {
            Some(op) => Task::Operands(self.pair_operands(op, pattern, subject, Extent::Some)),
            None => Task::Pair { pattern, subject },
        };
        let mut matcher = Matcher::new(self);
        let binding = matcher.start(task, Binding::empty(variables))?;
        Some(PartialMatch { binding, rest: matcher.left_over })
    }

    /// The function of `term`, if that is an AC term.
    pub(super) fn ac_op(&self, term: TermId) -> Option<Op> {
        self.terms.op(term).filter(|&op| self.index.is_ac(op))
    }

    /// The operands of `op` in `term`, from left to right. A term with another root is the only one.
    pub(super) fn operands(&mut self, op: Op, term: TermId) -> TermIds {
        let mut operands = TermIds::new();
        let mut pending = TermIds::from_slice(&[term]);
        while let Some(next) = pending.pop() {
            if self.terms.op(next) == Some(op) {
                pending.extend(self.terms.arguments(next).iter().rev().copied());
            } else {
                operands.push(next);
            }
        }
        self.work.count(operands.len() as u64 / 2);
        operands
    }

    /// `operands` joined by `op`, nested to the right. There must be at least one.
    pub(super) fn ac_term(&mut self, op: Op, operands: &[TermId]) -> TermId {
        let (&last, others) = operands.split_last().expect("an AC term has an operand");
        others.iter().rev().fold(last, |rest, &first| self.terms.apply(op, &[first, rest]))
    }

    fn pair_operands(
        &mut self,
        op: Op,
        pattern: TermId,
        subject: TermId,
        extent: Extent,
    ) -> Operands {
        let patterns = self.operands(op, pattern);
        Operands { op, patterns, subjects: self.operands(op, subject), extent }
    }
}

/// The multiset `whole` without `some`, if it has them all.
pub(super) fn without(whole: &[TermId], some: &[TermId]) -> Option<TermIds> {
    let mut rest = TermIds::from_slice(whole);
    for term in some {
        rest.remove(rest.iter().position(|other| other == term)?);
    }
    Some(rest)
}

impl<'m, 'p> Matcher<'m, 'p> {
    fn new(engine: &'m mut Engine<'p>) -> Self {
        Matcher { engine, choices: 0, left_over: TermIds::new() }
    }

    fn start(&mut self, task: Task, binding: Binding) -> Option<Binding> {
        let mut tasks = Tasks::new();
        tasks.push(task);
        self.solve(tasks, binding)
    }

    /// Does the `tasks`, from the last to the first.
    fn solve(&mut self, mut tasks: Tasks, mut binding: Binding) -> Option<Binding> {
        self.engine.work.count(1);
        while let Some(task) = tasks.pop() {
            let (pattern, subject) = match task {
                Task::Pair { pattern, subject } => (pattern, subject),
                Task::Operands(operands) => return self.solve_operands(operands, tasks, binding),
            };
            let terms = &self.engine.terms;
            if let Head::Variable { number, sort } = terms.head(pattern) {
                if terms.sort(subject) != sort || !binding.bind(number as usize, subject) {
                    return None;
                }
                continue;
            }
            // A value is stored once, so a long numeral need not be taken apart.
            if terms.is_value(pattern) && pattern == subject {
                continue;
            }
            if terms.is_value(pattern) || terms.head(pattern) != terms.head(subject) {
                return None;
            }
            if let Some(op) = self.engine.ac_op(pattern) {
                let operands = self.engine.pair_operands(op, pattern, subject, Extent::All);
                tasks.push(Task::Operands(operands));
                continue;
            }
            if let Some(crosswise) = self.crosswise(pattern, subject)
                && let Some(found) = self.choose(crosswise, &tasks, &binding)
            {
                return Some(found);
            }
            let terms = &self.engine.terms;
            let pairs = terms.arguments(pattern).iter().zip(terms.arguments(subject));
            for (&pattern, &subject) in pairs.rev() {
                tasks.push(Task::Pair { pattern, subject });
            }
        }
        Some(binding)
    }

    /// The other way to match two calls of a commutative function.
    fn crosswise(&self, pattern: TermId, subject: TermId) -> Option<[Task; 2]> {
        let Engine { terms, index, .. } = &*self.engine;
        let op = terms.op(pattern).filter(|&op| index.is_commutative(op))?;
        let [first, second] = terms.operands_of(op, pattern)?;
        let [left, right] = terms.operands_of(op, subject)?;
        Some([
            Task::Pair { pattern: first, subject: right },
            Task::Pair { pattern: second, subject: left },
        ])
    }

    /// Tries to do `more` and the `tasks`, and leaves those as they are for another choice.
    fn choose(&mut self, more: [Task; 2], tasks: &Tasks, binding: &Binding) -> Option<Binding> {
        self.choices += 1;
        self.engine.work.count(2);
        if self.choices > MOST_CHOICES {
            return None;
        }
        let mut tasks = tasks.clone();
        tasks.extend(more);
        deep(|| self.solve(tasks, binding.clone()))
    }

    /// Matches one of the patterns, and then goes on with the others and the `tasks`.
    fn solve_operands(
        &mut self,
        mut operands: Operands,
        mut tasks: Tasks,
        binding: Binding,
    ) -> Option<Binding> {
        let freedom = |&place: &usize| self.freedom(operands.patterns[place], &binding);
        let Some(place) = (0..operands.patterns.len()).min_by_key(freedom) else {
            match operands.extent {
                Extent::Some => self.left_over = operands.subjects,
                Extent::All if operands.subjects.is_empty() => {}
                Extent::All => return None,
            }
            return self.solve(tasks, binding);
        };
        if operands.patterns.len() > operands.subjects.len() {
            return None;
        }
        let pattern = operands.patterns.remove(place);
        let Operands { op, ref subjects, .. } = operands;
        let leaving = |subjects| Task::Operands(Operands { subjects, ..operands.clone() });
        let number = self.engine.terms.variable_number(pattern);

        if let Some(value) = number.and_then(|number| binding.get(number)) {
            tasks.push(leaving(without(subjects, &self.engine.operands(op, value))?));
            return deep(|| self.solve(tasks, binding));
        }
        if number.is_some() && operands.patterns.is_empty() {
            tasks.push(leaving(TermIds::new()));
            tasks.push(Task::Pair { pattern, subject: self.engine.ac_term(op, subjects) });
            return deep(|| self.solve(tasks, binding));
        }
        for &subject in subjects {
            let terms = &self.engine.terms;
            if number.is_some() || terms.head(subject) == terms.head(pattern) {
                let next =
                    [leaving(without(subjects, &[subject])?), Task::Pair { pattern, subject }];
                if let Some(found) = self.choose(next, &tasks, &binding) {
                    return Some(found);
                }
            }
        }
        None
    }

    fn freedom(&self, pattern: TermId, binding: &Binding) -> Freedom {
        match self.engine.terms.variable_number(pattern) {
            None => Freedom::Rigid,
            Some(number) if binding.get(number).is_some() => Freedom::Bound,
            Some(_) => Freedom::Free,
        }
    }
}
