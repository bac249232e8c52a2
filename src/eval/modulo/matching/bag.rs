//! Matching modulo associativity and commutativity (AC).
//!
//! The operands of the pattern take their elements from the bag one after another. To match
//! `(+ x (f x) rest)` against a bag:
//!
//! 1. `(f x)` takes a single element, so it tries each that has `f` at its top.
//! 2. `x` has a value by then, so it is only looked up.
//! 3. `rest` is the last, and takes what is left.
//!
//! Only an operand that is none of these must try every sub-bag, which takes exponential time.

use smallvec::SmallVec;

use super::{Nest, Next};
use crate::base::stack::deep;
use crate::eval::heap::Tag;
use crate::eval::modulo::machine::{Machine, Outcome};
use crate::eval::modulo::rules::Part;
use crate::eval::modulo::value::{Bag, Body, Traits, Value};

/// A bag without some of its elements. Most attempts fail, so the first few removals are only
/// noted, and not carried out.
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

    /// What is left when each of `elements` is removed `times` as often as its count says. Gives
    /// `None` if there are not enough.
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
        for (element, times) in &self.taken {
            bag.remove(element, *times);
        }
        bag
    }
}

/// The operands of a pattern that have yet to take their elements.
type Waiting<'m> = SmallVec<[&'m Part; 4]>;

/// A value that is less than every other.
const LEAST: Value = Value::Constant(Tag(0), Traits::PLAIN);

impl<'m> Machine<'m> {
    /// Matches the operands of an AC pattern, unless the number of elements already rules that out.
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
        Ok(may_fit && self.deal(nest, &Waiting::from_iter(parts), &rest, next)?)
    }

    /// Deals the elements of `rest` out to `parts`. An operand whose variables all have values goes
    /// first, since it leaves no choice.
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
        let others =
            Waiting::from_iter(parts.iter().copied().filter(|&other| !std::ptr::eq(other, part)));
        if let Some((_, value)) = known {
            let left = match value.body() {
                Some(Body::Bag(own)) if value.tag() == nest.tag => {
                    rest.without(own.iter(), part.times)
                }
                _ if self.operators.is_identity(nest.tag, &value) => Some(rest.clone()),
                _ => rest.without([(&value, 1)], part.times),
            };
            let Some(left) = left else { return Ok(false) };
            return deep(|| self.deal(nest, &others, &left, next));
        }
        let is_last = others.is_empty() && !part.is_single;
        if is_last && (nest.extension.is_none() || part.times == 1) {
            let mark = self.mark();
            if self.take_all(nest, part, rest, next)? {
                return Ok(true);
            }
            self.backtrack(mark)?;
            // Only an extension could take the elements that a smaller share would leave.
            if nest.extension.is_none() {
                return Ok(false);
            }
        }
        deep(|| {
            Ok(self.take_one(nest, part, &others, rest, next)?
                || (!part.is_single && self.take_share(nest, part, &others, rest, next)?))
        })
    }

    /// Ends a match. Nothing may be left, unless an extension takes it; the pattern must then have
    /// taken two elements.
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

    /// Gives all of `rest` to the last operand. If that stands twice in the pattern, it gets half
    /// of each count.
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
            if part.times > 1 {
                for (element, count) in share.clone().iter() {
                    share.remove(element, count - count / part.times);
                }
            }
            operators.of_bag(nest.tag, share, nest.subject)
        };
        self.matches_lazily(&part.pattern, value, nest.frame, next)
    }

    /// Tries each single element for `part`. The bag is sorted by operator and then by first
    /// argument, so the elements that fit its key are neighbours.
    fn take_one(
        &mut self,
        nest: Nest<'_>,
        part: &'m Part,
        others: &[&'m Part],
        rest: &Rest,
        next: Next<'_, 'm>,
    ) -> Outcome<bool> {
        let key =
            part.key.as_ref().map(|key| (key.tag, self.known(&key.first_argument, nest.frame)));
        let least = key.clone().map_or(LEAST, |(tag, first)| {
            Value::node(tag, Traits::PLAIN, Body::Arguments(first.into_iter().collect()))
        });
        let may_fit = |element: &&Value| {
            key.as_ref().is_none_or(|(tag, first)| {
                element.tag() == *tag
                    && first.as_ref().is_none_or(|first| element.arguments().first() == Some(first))
            })
        };
        let candidates = rest.bag.candidates(least, part.times).take_while(may_fit);
        self.any(candidates, |machine, element| {
            machine.matches(&part.pattern, element, nest.frame, &mut |machine| {
                let Some(left) = rest.without([(element, 1)], part.times) else { return Ok(false) };
                machine.deal(nest, others, &left, next)
            })
        })
    }

    /// Tries for `part` each sub-bag of two or more elements, and then the empty one if the
    /// operator has an identity.
    fn take_share(
        &mut self,
        nest: Nest<'_>,
        part: &'m Part,
        others: &[&'m Part],
        rest: &Rest,
        next: Next<'_, 'm>,
    ) -> Outcome<bool> {
        let available: Vec<(&Value, u64)> = rest
            .bag
            .candidates(LEAST, part.times)
            .map(|element| (element, rest.count(element) / part.times))
            .filter(|&(_, most)| most > 0)
            .collect();
        // The counts in `share` advance like an odometer, and the shares end when that has gone
        // round.
        let mut share = Bag::default();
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
        let operators = self.operators;
        let empty = operators.get(nest.tag).identity.map(|_| Bag::default());
        self.any(shares.filter(|share| share.len() > 1).chain(empty), |machine, share| {
            let Some(left) = rest.without(share.iter(), part.times) else { return Ok(false) };
            let value = || operators.of_bag(nest.tag, share, nest.subject);
            machine.matches_lazily(&part.pattern, value, nest.frame, &mut |machine| {
                machine.deal(nest, others, &left, next)
            })
        })
    }
}
