//! Matching modulo associativity: from left to right, each operand with the fewest elements first.
//!
//! Against `(cat a b c)`, the pattern `(cat x y)` gives `x` first `a`, and then `(cat a b)`. Each
//! time `y`, which is the last, takes the rest.

use super::{Continuation, MatchProblem};
use crate::base::stack::deep;
use crate::eval::modulo::interpreter::{Budgeted, Interpreter};
use crate::eval::modulo::rules::OperandPattern;
use crate::eval::modulo::value::Sequence;

/// What stays the same while the operands of one pattern are matched.
#[derive(Clone, Copy)]
struct Scan<'s> {
    problem: MatchProblem<'s>,
    elements: &'s Sequence,
    /// The index of the first element that the pattern takes.
    start: usize,
    /// The fewest elements for an operand that is not single: 0 with an identity, and otherwise 1.
    fewest: usize,
}

impl<'m> Interpreter<'m> {
    /// Matches the operands of an associative pattern. With an extension, the match may start at
    /// any element but the last.
    pub(super) fn sequence_matches(
        &mut self,
        problem: MatchProblem<'_>,
        operands: &'m [OperandPattern],
        next: Continuation<'_, 'm>,
    ) -> Budgeted<bool> {
        let elements = &self.operators.as_sequence(problem.tag, problem.subject);
        let scan = Scan {
            problem,
            elements,
            start: 0,
            fewest: usize::from(self.operators.get(problem.tag).identity.is_none()),
        };
        match problem.extension {
            None => self.scan(&scan, operands, 0, next),
            Some(_) => self.any(0..elements.len() - 1, |interpreter, start| {
                interpreter.scan(&Scan { start, ..scan }, operands, start, next)
            }),
        }
    }

    /// Matches `operands` against the elements from `at` on. Each tries every length that leaves
    /// enough for the later ones.
    fn scan(
        &mut self,
        scan: &Scan<'_>,
        mut operands: &'m [OperandPattern],
        mut at: usize,
        next: Continuation<'_, 'm>,
    ) -> Budgeted<bool> {
        let Scan {
            problem: MatchProblem { tag, subject, extension, frame }, elements, fewest, ..
        } = *scan;
        while let Some(operand) = operands.split_off_first() {
            let room = elements.len() - at;
            if operand.is_single && (room == 0 || operand.pattern.is_deterministic()) {
                if room == 0 || !self.fits(&operand.pattern, &elements.get(at), frame) {
                    return Ok(false);
                }
                at += 1;
                continue;
            }
            let reserved: usize =
                operands.iter().map(|later| if later.is_single { 1 } else { fewest }).sum();
            let Some(most) = room.checked_sub(reserved) else { return Ok(false) };
            let lengths = match self.known(&operand.term, frame) {
                _ if operand.is_single => 1..=1,
                Some(value) => {
                    let length = self.operators.as_sequence(tag, &value).len();
                    length..=length.min(most)
                }
                None if extension.is_none() && operands.iter().all(|later| later.is_single) => {
                    most.max(fewest)..=most
                }
                None => fewest..=most,
            };
            let operators = self.operators;
            return deep(|| {
                self.any(lengths, |interpreter, length| {
                    let value =
                        || operators.of_sequence(tag, elements.slice(at..at + length), subject);
                    interpreter.matches_lazily(&operand.pattern, value, frame, &mut |interpreter| {
                        interpreter.scan(scan, operands, at + length, next)
                    })
                })
            });
        }
        self.leave_ends(scan, at, next)
    }

    /// Ends a match at `end`. No element may be left, unless an extension takes those on both
    /// sides; the pattern must then have taken two.
    fn leave_ends(
        &mut self,
        &Scan { problem, elements, start, .. }: &Scan<'_>,
        end: usize,
        next: Continuation<'_, 'm>,
    ) -> Budgeted<bool> {
        let Some([before, after]) = problem.extension else {
            return Ok(end == elements.len() && next(self)?);
        };
        let operators = self.operators;
        let left = |range: std::ops::Range<usize>| {
            (!range.is_empty())
                .then(|| operators.of_sequence(problem.tag, elements.slice(range), problem.subject))
        };
        let then = &mut |interpreter: &mut Interpreter<'m>| {
            interpreter.bind_lazily(after, || left(end..elements.len()), problem.frame, next)
        };
        Ok(end - start >= 2 && self.bind_lazily(before, || left(0..start), problem.frame, then)?)
    }
}
