//! Finds each way in which a pattern fits a value, modulo the attributes.
//!
//! Each way is offered to a continuation, which goes on with the other patterns and the conditions. If
//! that fails, the bindings are undone and the next way is tried, which counts as a step.

mod bag;
mod sequence;

use super::machine::{Frame, Machine, Outcome};
use super::operators::Form;
use super::rules::{Expr, Need, Pattern, Variable};
use super::value::{Body, Value};
use crate::base::stack::deep;
use crate::eval::heap::Tag;

/// Gives whether it has succeeded, which ends the search.
pub(super) type Next<'n, 'm> = &'n mut dyn FnMut(&mut Machine<'m>) -> Outcome<bool>;

/// A nest of one associative operator, to be matched.
#[derive(Clone, Copy)]
struct Nest<'n> {
    tag: Tag,
    subject: &'n Value,
    /// If given, the pattern may leave some elements to these, as long as it takes two.
    extension: Option<[Variable; 2]>,
    frame: Frame,
}

impl<'m> Machine<'m> {
    /// The `extension` counts only where the pattern and the subject have the same associative operator.
    pub(super) fn matches(
        &mut self,
        pattern: &'m Pattern,
        subject: &Value,
        extension: Option<[Variable; 2]>,
        frame: Frame,
        next: Next<'_, 'm>,
    ) -> Outcome<bool> {
        let nest = |tag| Nest {
            tag,
            subject,
            extension: extension.filter(|_| subject.tag() == tag),
            frame,
        };
        match pattern {
            _ if pattern.is_plain() => Ok(self.fits(pattern, subject, frame) && next(self)?),
            Pattern::Free { tag, arguments, .. } => Ok(subject.tag() == *tag
                && self.arguments_match(arguments, subject.arguments(), frame, next)?),
            Pattern::Successor(tag, below) => match predecessor(*tag, subject) {
                Some(value) => deep(|| self.matches(&below[0], &value, None, frame, next)),
                None => Ok(false),
            },
            Pattern::Pair(tag, halves) => {
                deep(|| self.pair_matches(*tag, halves, subject, frame, next))
            }
            Pattern::Sequence(tag, parts) => {
                deep(|| self.sequence_matches(nest(*tag), parts, next))
            }
            Pattern::Bag(tag, parts) => deep(|| self.bag_matches(nest(*tag), parts, next)),
            Pattern::Variable(_) | Pattern::Exactly(_) => unreachable!("they are plain"),
        }
    }

    /// For a plain pattern, which fits in at most one way.
    fn fits(&mut self, pattern: &Pattern, subject: &Value, frame: Frame) -> bool {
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
                if self.operators.get(*tag).form == Form::Free =>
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
            _ => unreachable!("they are not plain"),
        }
    }

    fn arguments_match(
        &mut self,
        mut patterns: &'m [(usize, Pattern)],
        values: &[Value],
        frame: Frame,
        next: Next<'_, 'm>,
    ) -> Outcome<bool> {
        while let Some((position, pattern)) = patterns.split_off_first() {
            if !pattern.is_plain() {
                let others = &mut |machine: &mut Machine<'m>| {
                    machine.arguments_match(patterns, values, frame, next)
                };
                return deep(|| self.matches(pattern, &values[*position], None, frame, others));
            } else if !self.fits(pattern, &values[*position], frame) {
                return Ok(false);
            }
        }
        next(self)
    }

    fn pair_matches(
        &mut self,
        tag: Tag,
        halves: &'m [Pattern],
        subject: &Value,
        frame: Frame,
        next: Next<'_, 'm>,
    ) -> Outcome<bool> {
        let (identity, mut ways) = (self.operators.identity(tag), Vec::new());
        if let ([first, second], true) = (subject.arguments(), subject.tag() == tag) {
            ways.push([first, second]);
            ways.extend(
                (self.operators.get(tag).form == Form::Pair { commutes: true })
                    .then_some([second, first]),
            );
        }
        ways.extend(
            identity.iter().flat_map(|identity| [[subject, identity], [identity, subject]]),
        );
        ways.dedup();
        self.any(ways, |machine, [first, second]| {
            machine.matches(&halves[0], first, None, frame, &mut |machine| {
                machine.matches(&halves[1], second, None, frame, next)
            })
        })
    }

    /// Tries `ways` until one succeeds.
    #[inline]
    pub(super) fn any<W>(
        &mut self,
        ways: impl IntoIterator<Item = W>,
        mut attempt: impl FnMut(&mut Self, W) -> Outcome<bool>,
    ) -> Outcome<bool> {
        let mark = self.mark();
        for way in ways {
            if attempt(self, way)? {
                return Ok(true);
            }
            self.undo(mark);
            self.step()?;
        }
        Ok(false)
    }

    /// Matches `pattern` with what `value` builds, which for a variable is put off for as long as it can be.
    #[inline]
    fn matches_lazily(
        &mut self,
        pattern: &'m Pattern,
        value: impl FnOnce() -> Value,
        frame: Frame,
        next: Next<'_, 'm>,
    ) -> Outcome<bool> {
        match *pattern {
            Pattern::Variable(variable) if variable.need != Need::AtOnce => {
                self.bind_lazily(variable, || Some(value()), frame, next)
            }
            _ => self.matches(pattern, &value(), None, frame, next),
        }
    }

    #[inline]
    fn bind_lazily(
        &mut self,
        Variable { slot, need }: Variable,
        value: impl FnOnce() -> Option<Value>,
        frame: Frame,
        next: Next<'_, 'm>,
    ) -> Outcome<bool> {
        if frame.binds_all {
            value().into_iter().for_each(|value| self.bind(frame, slot, value));
            return next(self);
        }
        let has_succeeded = next(self)?;
        (has_succeeded && need != Need::Never)
            .then(value)
            .flatten()
            .into_iter()
            .for_each(|value| self.bind(frame, slot, value));
        Ok(has_succeeded)
    }
}

fn predecessor(successor: Tag, value: &Value) -> Option<Value> {
    match (value, value.body()) {
        _ if value.tag() != successor => None,
        (&Value::Number(_, number), _) => Some(Value::Number(successor, number.checked_sub(1)?)),
        (_, Some(Body::LargeNumber(number))) => Some(Value::number(successor, number - 1u8)),
        _ => value.arguments().first().cloned(),
    }
}
