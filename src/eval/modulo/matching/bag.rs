//! Matching modulo associativity and commutativity.
//!
//! A part whose variables all have values is looked up. One that takes a single element tries each that
//! may fit. The last part takes what is left, and only the others must try every share.

use smallvec::SmallVec;

use super::{Nest, Next};
use crate::base::stack::deep;
use crate::eval::heap::Tag;
use crate::eval::modulo::machine::{Machine, Outcome};
use crate::eval::modulo::rules::Part;
use crate::eval::modulo::value::Bag;
use crate::eval::modulo::value::{Body, Traits, Value};

/// A bag without some of its elements. Most ways fail, so a few are only noted.
#[derive(Clone)]
struct Rest {
    bag: Bag,
    taken: SmallVec<[(Value, u64); 4]>,
}

impl Rest {
    fn len(&self) -> u64 {
        self.bag.len() - self.taken.iter().map(|(_, times)| times).sum::<u64>()
    }

    fn count(&self, element: &Value) -> u64 {
        let taken = self.taken.iter().filter(|(other, _)| other == element);
        self.bag.count(element) - taken.map(|(_, times)| times).sum::<u64>()
    }

    /// Gives `None` if it lacks one of `elements`, each so many `times` its count.
    fn without<'e>(
        &self,
        elements: impl IntoIterator<Item = (&'e Value, u64)>,
        times: u64,
    ) -> Option<Rest> {
        let mut rest = self.clone();
        for (element, count) in elements {
            let wanted =
                count.checked_mul(times).filter(|&wanted| wanted <= rest.count(element))?;
            if rest.taken.len() == rest.taken.inline_size() {
                rest = Rest { bag: rest.to_bag(), taken: SmallVec::new() };
            }
            rest.taken.push((element.clone(), wanted));
        }
        Some(rest)
    }

    fn to_bag(&self) -> Bag {
        let mut bag = self.bag.clone();
        self.taken.iter().for_each(|(element, times)| bag.remove(element, *times));
        bag
    }
}

/// Below every value.
const LEAST: Value = Value::Constant(Tag(0), Traits::PLAIN);

impl<'m> Machine<'m> {
    pub(super) fn bag_matches(
        &mut self,
        nest: Nest<'_>,
        parts: &'m [Part],
        next: Next<'_, 'm>,
    ) -> Outcome<bool> {
        let rest =
            Rest { bag: self.operators.as_bag(nest.tag, nest.subject), taken: SmallVec::new() };
        let has_identity = self.operators.get(nest.tag).identity.is_some();
        let fewest: u64 = parts
            .iter()
            .filter(|part| part.is_single || !has_identity)
            .map(|part| part.times)
            .sum();
        let takes_more = nest.extension.is_some() || parts.iter().any(|part| !part.is_single);
        let may_fit = fewest == rest.len() || (fewest < rest.len() && takes_more);
        Ok(may_fit && self.deal(nest, &SmallVec::<[&Part; 4]>::from_iter(parts), &rest, next)?)
    }

    fn deal(
        &mut self,
        nest: Nest<'_>,
        parts: &[&'m Part],
        rest: &Rest,
        next: Next<'_, 'm>,
    ) -> Outcome<bool> {
        let known = parts
            .iter()
            .enumerate()
            .find_map(|(index, part)| Some((index, self.known(&part.instance, nest.frame)?)));
        let Some(&part) = parts.get(known.as_ref().map_or(0, |(index, _)| *index)) else {
            return self.leave(nest, rest, next);
        };
        let others = SmallVec::<[&Part; 4]>::from_iter(
            parts.iter().copied().filter(|&other| !std::ptr::eq(other, part)),
        );
        if let Some((_, value)) = known {
            let left = match value.body() {
                Some(Body::Bag(own)) if value.tag() == nest.tag => {
                    rest.without(own.iter(), part.times)
                }
                _ => rest.without(
                    (!self.operators.is_identity(nest.tag, &value)).then_some((&value, 1)),
                    part.times,
                ),
            };
            return left.map_or(Ok(false), |left| deep(|| self.deal(nest, &others, &left, next)));
        }
        let is_last = others.is_empty() && !part.is_single;
        if is_last && (nest.extension.is_none() || part.times == 1) {
            let has_succeeded =
                self.any([()], |machine, ()| machine.take_all(nest, part, rest, next))?;
            if has_succeeded || nest.extension.is_none() {
                return Ok(has_succeeded);
            }
        }
        deep(|| {
            Ok(self.take_one(nest, part, &others, rest, next)?
                || (!part.is_single && self.take_share(nest, part, &others, rest, next)?))
        })
    }

    fn leave(&mut self, nest: Nest<'_>, rest: &Rest, next: Next<'_, 'm>) -> Outcome<bool> {
        let Some([left_over, _]) = nest.extension else {
            return Ok(rest.len() == 0 && next(self)?);
        };
        let operators = self.operators;
        let value =
            || (rest.len() > 0).then(|| operators.of_bag(nest.tag, rest.to_bag(), nest.subject));
        let takes_two =
            matches!(nest.subject.body(), Some(Body::Bag(whole)) if whole.len() - rest.len() >= 2);
        Ok(takes_two && self.bind_lazily(left_over, value, nest.frame, next)?)
    }

    fn take_all(
        &mut self,
        nest: Nest<'_>,
        part: &'m Part,
        rest: &Rest,
        next: Next<'_, 'm>,
    ) -> Outcome<bool> {
        let operators = self.operators;
        let is_divisible =
            || rest.bag.iter().all(|(element, _)| rest.count(element).is_multiple_of(part.times));
        if (rest.len() == 0 && operators.get(nest.tag).identity.is_none())
            || (part.times > 1 && !is_divisible())
        {
            return Ok(false);
        }
        let value = || {
            let mut share = rest.to_bag();
            share
                .clone()
                .iter()
                .take_while(|_| part.times > 1)
                .for_each(|(element, count)| share.remove(element, count - count / part.times));
            operators.of_bag(nest.tag, share, nest.subject)
        };
        self.matches_lazily(&part.pattern, value, nest.frame, next)
    }

    fn take_one(
        &mut self,
        nest: Nest<'_>,
        part: &'m Part,
        others: &[&'m Part],
        rest: &Rest,
        next: Next<'_, 'm>,
    ) -> Outcome<bool> {
        let key = part.key.as_ref().map(|(tag, first)| (*tag, self.known(first, nest.frame)));
        let least = key.clone().map_or(LEAST, |(tag, first)| {
            Value::node(tag, Traits::PLAIN, Body::Arguments(first.into_iter().collect()))
        });
        let may_fit = |element: &&Value| {
            key.as_ref().is_none_or(|(tag, first)| {
                element.tag() == *tag
                    && first.as_ref().is_none_or(|first| element.arguments().first() == Some(first))
            })
        };
        self.any(rest.bag.from(least, part.times > 1).take_while(may_fit), |machine, element| {
            machine.matches(&part.pattern, element, None, nest.frame, &mut |machine| {
                rest.without([(element, 1)], part.times)
                    .map_or(Ok(false), |left| machine.deal(nest, others, &left, next))
            })
        })
    }

    /// Each share of several elements, and then the empty one.
    fn take_share(
        &mut self,
        nest: Nest<'_>,
        part: &'m Part,
        others: &[&'m Part],
        rest: &Rest,
        next: Next<'_, 'm>,
    ) -> Outcome<bool> {
        let available = rest
            .bag
            .from(LEAST, part.times > 1)
            .map(|element| (element, rest.count(element) / part.times));
        let (available, mut share) =
            (Vec::from_iter(available.filter(|&(_, most)| most > 0)), Bag::default());
        // It counts like an odometer, and ends when that has gone round.
        let shares = std::iter::from_fn(|| {
            for &(element, most) in &available {
                if share.count(element) < most {
                    share.add(element, 1);
                    return Some(share.clone());
                }
                share.remove(element, most);
            }
            None
        });
        let (operators, empty) =
            (self.operators, self.operators.get(nest.tag).identity.map(|_| Bag::default()));
        self.any(shares.filter(|share| share.len() > 1).chain(empty), |machine, share| {
            let Some(left) = rest.without(share.iter(), part.times) else { return Ok(false) };
            let value = || operators.of_bag(nest.tag, share, nest.subject);
            machine.matches_lazily(&part.pattern, value, nest.frame, &mut |machine| {
                machine.deal(nest, others, &left, next)
            })
        })
    }
}
