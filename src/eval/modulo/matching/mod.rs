//! Finds each way in which a pattern fits a value, modulo the attributes.
//!
//! Each way is offered to a continuation, which goes on with the other patterns and the conditions.
//! If that fails, the bindings are undone and the next way is tried, which counts as a step.
//!
//! A rule for an associative operator also applies to some of the operands of a term. Its pattern
//! is then matched with *extension*: `(union x x)` fits `(union a b a)`, and a further variable
//! takes the `b` that is left over.

mod bag;
mod sequence;

use super::interpreter::{Budgeted, Frame, Interpreter};
use super::operators::OperatorForm;
use super::rules::{Expr, Need, Pattern, Variable};
use super::value::{Body, CanonicalValue};
use crate::base::stack::deep;
use crate::eval::heap::Tag;

/// What is to be done with a match. It gives whether it has succeeded, which ends the search.
pub(super) type Continuation<'n, 'm> = &'n mut dyn FnMut(&mut Interpreter<'m>) -> Budgeted<bool>;

/// The problem of matching a flattened pattern, whose associative operator is `tag`, against
/// `subject`.
#[derive(Clone, Copy)]
struct MatchProblem<'n> {
    tag: Tag,
    subject: &'n CanonicalValue,
    /// With these variables, the pattern may leave them some elements, as long as it takes two.
    extension: Option<[Variable; 2]>,
    frame: Frame,
}

impl<'m> Interpreter<'m> {
    /// Offers `next` each way in which `pattern` fits the whole of `subject`.
    #[inline(always)]
    pub(super) fn matches(
        &mut self,
        pattern: &'m Pattern,
        subject: &CanonicalValue,
        frame: Frame,
        next: Continuation<'_, 'm>,
    ) -> Budgeted<bool> {
        let extension = None;
        self.matches_with_extension(pattern, subject, extension, frame, next)
    }

    /// Like [`matches`](Self::matches), for the left-hand side of a rule. The `extension` counts
    /// only where the pattern and the subject have the same associative operator.
    pub(super) fn matches_with_extension(
        &mut self,
        pattern: &'m Pattern,
        subject: &CanonicalValue,
        extension: Option<[Variable; 2]>,
        frame: Frame,
        next: Continuation<'_, 'm>,
    ) -> Budgeted<bool> {
        let problem = |tag| MatchProblem {
            tag,
            subject,
            extension: if subject.tag() == tag { extension } else { None },
            frame,
        };
        match pattern {
            _ if pattern.is_deterministic() => {
                Ok(self.fits(pattern, subject, frame) && next(self)?)
            }
            Pattern::Free { tag, arguments, .. } => Ok(subject.tag() == *tag
                && self.arguments_match(arguments, subject.arguments(), frame, next)?),
            Pattern::Successor(tag, below) => match predecessor(*tag, subject) {
                Some(value) => deep(|| self.matches(&below[0], &value, frame, next)),
                None => Ok(false),
            },
            Pattern::Pair(tag, halves) => {
                deep(|| self.pair_matches(*tag, halves, subject, frame, next))
            }
            Pattern::Sequence(tag, operands) => {
                deep(|| self.sequence_matches(problem(*tag), operands, next))
            }
            Pattern::Bag(tag, operands) => deep(|| self.bag_matches(problem(*tag), operands, next)),
            Pattern::Variable(_) | Pattern::Exactly(_) => {
                unreachable!("these patterns are deterministic")
            }
        }
    }

    /// Matches a deterministic pattern. That fits in at most one way, and so needs no continuation.
    fn fits(&mut self, pattern: &Pattern, subject: &CanonicalValue, frame: Frame) -> bool {
        match pattern {
            Pattern::Variable(Variable { need: Need::Never, .. }) if !frame.binds_all => true,
            &Pattern::Variable(Variable { slot, .. }) => match self.slot(frame, slot) {
                Some(earlier) => earlier == subject,
                None => {
                    self.bind(frame, slot, subject.clone());
                    true
                }
            },
            Pattern::Exactly(Expr::Apply(tag, _))
                if self.operators.get(*tag).form == OperatorForm::Free =>
            {
                subject.tag() == *tag
            }
            Pattern::Exactly(constant) => self.build(constant, frame) == *subject,
            Pattern::Free { tag, arguments, .. } => {
                subject.tag() == *tag
                    && deep(|| {
                        arguments.iter().all(|(position, pattern)| {
                            self.fits(pattern, &subject.arguments()[*position], frame)
                        })
                    })
            }
            Pattern::Successor(tag, below) => predecessor(*tag, subject)
                .is_some_and(|value| deep(|| self.fits(&below[0], &value, frame))),
            _ => unreachable!("the other patterns are not deterministic"),
        }
    }

    /// Matches the arguments of a free operator. Each pattern comes with the position of its value.
    fn arguments_match(
        &mut self,
        mut patterns: &'m [(usize, Pattern)],
        values: &[CanonicalValue],
        frame: Frame,
        next: Continuation<'_, 'm>,
    ) -> Budgeted<bool> {
        while let Some((position, pattern)) = patterns.split_off_first() {
            if !pattern.is_deterministic() {
                let others = &mut |interpreter: &mut Interpreter<'m>| {
                    interpreter.arguments_match(patterns, values, frame, next)
                };
                return deep(|| self.matches(pattern, &values[*position], frame, others));
            }
            if !self.fits(pattern, &values[*position], frame) {
                return Ok(false);
            }
        }
        next(self)
    }

    /// Matches a binary operator that is not associative. The ways are the arguments as they stand,
    /// the two swapped if it commutes, and the whole subject on either side of its identity.
    fn pair_matches(
        &mut self,
        tag: Tag,
        halves: &'m [Pattern],
        subject: &CanonicalValue,
        frame: Frame,
        next: Continuation<'_, 'm>,
    ) -> Budgeted<bool> {
        let identity = self.operators.identity(tag);
        let mut ways = Vec::new();
        if let [first, second] = subject.arguments()
            && subject.tag() == tag
        {
            ways.push([first, second]);
            if self.operators.get(tag).form == (OperatorForm::Pair { commutes: true }) {
                ways.push([second, first]);
            }
        }
        if let Some(identity) = &identity {
            ways.extend([[subject, identity], [identity, subject]]);
        }
        ways.dedup();
        self.any(ways, |interpreter, [first, second]| {
            interpreter.matches(&halves[0], first, frame, &mut |interpreter| {
                interpreter.matches(&halves[1], second, frame, next)
            })
        })
    }

    /// Tries `ways` until one succeeds.
    #[inline]
    pub(super) fn any<W>(
        &mut self,
        ways: impl IntoIterator<Item = W>,
        mut attempt: impl FnMut(&mut Self, W) -> Budgeted<bool>,
    ) -> Budgeted<bool> {
        let mark = self.mark();
        for way in ways {
            if attempt(self, way)? {
                return Ok(true);
            }
            self.backtrack(mark)?;
        }
        Ok(false)
    }

    /// Matches `pattern` with what `value` builds, which for a variable is put off for as long as
    /// it can be.
    #[inline]
    fn matches_lazily(
        &mut self,
        pattern: &'m Pattern,
        value: impl FnOnce() -> CanonicalValue,
        frame: Frame,
        next: Continuation<'_, 'm>,
    ) -> Budgeted<bool> {
        match *pattern {
            Pattern::Variable(variable) if variable.need != Need::AtOnce => {
                self.bind_lazily(variable, || Some(value()), frame, next)
            }
            _ => self.matches(pattern, &value(), frame, next),
        }
    }

    /// Binds a variable that no condition needs. Its `value` is built only once `next` has
    /// succeeded, and only if the result needs it. For an extension that takes nothing, `value`
    /// gives `None`.
    #[inline]
    fn bind_lazily(
        &mut self,
        Variable { slot, need }: Variable,
        value: impl FnOnce() -> Option<CanonicalValue>,
        frame: Frame,
        next: Continuation<'_, 'm>,
    ) -> Budgeted<bool> {
        if frame.binds_all {
            if let Some(value) = value() {
                self.bind(frame, slot, value);
            }
            return next(self);
        }
        let has_succeeded = next(self)?;
        if has_succeeded
            && need != Need::Never
            && let Some(value) = value()
        {
            self.bind(frame, slot, value);
        }
        Ok(has_succeeded)
    }
}

/// The argument of `value`, if it has `successor` at its top.
fn predecessor(successor: Tag, value: &CanonicalValue) -> Option<CanonicalValue> {
    match (value, value.body()) {
        _ if value.tag() != successor => None,
        (&CanonicalValue::Number(_, number), _) => {
            Some(CanonicalValue::Number(successor, number.checked_sub(1)?))
        }
        (_, Some(Body::LargeNumber(number))) => {
            Some(CanonicalValue::number(successor, number - 1u8))
        }
        _ => value.arguments().first().cloned(),
    }
}
