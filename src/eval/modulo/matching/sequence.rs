//! Matching modulo associativity: from left to right, each operand with the fewest elements first.
//!
//! Against `(cat a b c)`, the pattern `(cat x y)` gives `x` first `a`, and then `(cat a b)`. Each
//! time `y`, which is the last, takes the rest.

use super::{Nest, Next};
use crate::base::stack::deep;
use crate::eval::modulo::machine::{Machine, Outcome};
use crate::eval::modulo::rules::Part;
use crate::eval::modulo::value::Sequence;

/// What stays the same while the operands of one pattern are matched.
#[derive(Clone, Copy)]
struct Scan<'s> {
    nest: Nest<'s>,
    elements: &'s Sequence,
    /// The index of the first element that the pattern takes.
    start: usize,
    /// The fewest elements for an operand that is not single: 0 with an identity, and otherwise 1.
    fewest: usize,
}

impl<'m> Machine<'m> {
    /// Matches the operands of an associative pattern. With an extension, the match may start at
    /// any element but the last.
    pub(super) fn sequence_matches(
        &mut self,
        nest: Nest<'_>,
        parts: &'m [Part],
        next: Next<'_, 'm>,
    ) -> Outcome<bool> {
        let elements = &self.operators.as_sequence(nest.tag, nest.subject);
        let scan = Scan {
            nest,
            elements,
            start: 0,
            fewest: usize::from(self.operators.get(nest.tag).identity.is_none()),
        };
        match nest.extension {
            None => self.scan(&scan, parts, 0, next),
            Some(_) => self.any(0..elements.len() - 1, |machine, start| {
                machine.scan(&Scan { start, ..scan }, parts, start, next)
            }),
        }
    }

    /// Matches `parts` against the elements from `at` on. Each tries every length that leaves
    /// enough for the later ones.
    fn scan(
        &mut self,
        scan: &Scan<'_>,
        mut parts: &'m [Part],
        mut at: usize,
        next: Next<'_, 'm>,
    ) -> Outcome<bool> {
        let Scan { nest: Nest { tag, subject, extension, frame }, elements, fewest, .. } = *scan;
        while let Some(part) = parts.split_off_first() {
            let room = elements.len() - at;
            if part.is_single && (room == 0 || part.pattern.is_plain()) {
                if room == 0 || !self.fits(&part.pattern, &elements.get(at), frame) {
                    return Ok(false);
                }
                at += 1;
                continue;
            }
            let reserved: usize =
                parts.iter().map(|later| if later.is_single { 1 } else { fewest }).sum();
            let Some(most) = room.checked_sub(reserved) else { return Ok(false) };
            let lengths = match self.known(&part.instance, frame) {
                _ if part.is_single => 1..=1,
                Some(value) => {
                    let length = self.operators.as_sequence(tag, &value).len();
                    length..=length.min(most)
                }
                None if extension.is_none() && parts.iter().all(|later| later.is_single) => {
                    most.max(fewest)..=most
                }
                None => fewest..=most,
            };
            let operators = self.operators;
            return deep(|| {
                self.any(lengths, |machine, length| {
                    let value =
                        || operators.of_sequence(tag, elements.slice(at..at + length), subject);
                    machine.matches_lazily(&part.pattern, value, frame, &mut |machine| {
                        machine.scan(scan, parts, at + length, next)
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
        &Scan { nest, elements, start, .. }: &Scan<'_>,
        end: usize,
        next: Next<'_, 'm>,
    ) -> Outcome<bool> {
        let Some([before, after]) = nest.extension else {
            return Ok(end == elements.len() && next(self)?);
        };
        let operators = self.operators;
        let left = |range: std::ops::Range<usize>| {
            (!range.is_empty())
                .then(|| operators.of_sequence(nest.tag, elements.slice(range), nest.subject))
        };
        let then = &mut |machine: &mut Machine<'m>| {
            machine.bind_lazily(after, || left(end..elements.len()), nest.frame, next)
        };
        Ok(end - start >= 2 && self.bind_lazily(before, || left(0..start), nest.frame, then)?)
    }
}
