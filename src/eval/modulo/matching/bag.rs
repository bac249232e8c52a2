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

use super::{Continuation, MatchProblem};
use crate::base::stack::deep;
use crate::eval::heap::Tag;
use crate::eval::modulo::interpreter::{Budgeted, Interpreter};
use crate::eval::modulo::rules::OperandPattern;
use crate::eval::modulo::value::{Bag, Body, CanonicalValue, Traits};

/// A bag without some of its elements. Most attempts fail, so the first few removals are only
/// noted, and not carried out.
#[derive(Clone)]
struct Rest {
    bag: Bag,
    taken: SmallVec<[(CanonicalValue, u64); 4]>,
}

impl Rest {
    fn len(&self) -> u64 {
        self.bag.len() - self.taken.iter().map(|(_, times)| times).sum::<u64>()
    }

    fn count(&self, element: &CanonicalValue) -> u64 {
        let taken = self.taken.iter().filter(|(other, _)| other == element);
        self.bag.count(element) - taken.map(|(_, times)| times).sum::<u64>()
    }

    /// What is left when each of `elements` is removed `times` as often as its count says. Gives
    /// `None` if there are not enough.
    fn without<'e>(
        &self,
        elements: impl IntoIterator<Item = (&'e CanonicalValue, u64)>,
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
type Waiting<'m> = SmallVec<[&'m OperandPattern; 4]>;

/// A value that is less than every other.
const LEAST: CanonicalValue = CanonicalValue::Constant(Tag(0), Traits::DEFINED);

impl<'m> Interpreter<'m> {
    /// Matches the operands of an AC pattern, unless the number of elements already rules that out.
    pub(super) fn bag_matches(
        &mut self,
        problem: MatchProblem<'_>,
        operands: &'m [OperandPattern],
        next: Continuation<'_, 'm>,
    ) -> Budgeted<bool> {
        let rest = Rest {
            bag: self.operators.as_bag(problem.tag, problem.subject),
            taken: SmallVec::new(),
        };
        let has_identity = self.operators.get(problem.tag).identity.is_some();
        let fewest: u64 = operands
            .iter()
            .filter(|operand| operand.is_single || !has_identity)
            .map(|operand| operand.times)
            .sum();
        let takes_more =
            problem.extension.is_some() || operands.iter().any(|operand| !operand.is_single);
        let may_fit = fewest == rest.len() || (fewest < rest.len() && takes_more);
        Ok(may_fit && self.deal(problem, &Waiting::from_iter(operands), &rest, next)?)
    }

    /// Deals the elements of `rest` out to `operands`. An operand whose variables all have values
    /// goes first, since it leaves no choice.
    fn deal(
        &mut self,
        problem: MatchProblem<'_>,
        operands: &[&'m OperandPattern],
        rest: &Rest,
        next: Continuation<'_, 'm>,
    ) -> Budgeted<bool> {
        let known = operands
            .iter()
            .enumerate()
            .find_map(|(index, operand)| Some((index, self.known(&operand.term, problem.frame)?)));
        let Some(&operand) = operands.get(known.as_ref().map_or(0, |(index, _)| *index)) else {
            return self.leave(problem, rest, next);
        };
        let others = Waiting::from_iter(
            operands.iter().copied().filter(|&other| !std::ptr::eq(other, operand)),
        );
        if let Some((_, value)) = known {
            let left = match value.body() {
                Some(Body::Bag(own)) if value.tag() == problem.tag => {
                    rest.without(own.iter(), operand.times)
                }
                _ if self.operators.is_identity(problem.tag, &value) => Some(rest.clone()),
                _ => rest.without([(&value, 1)], operand.times),
            };
            let Some(left) = left else { return Ok(false) };
            return deep(|| self.deal(problem, &others, &left, next));
        }
        let is_last = others.is_empty() && !operand.is_single;
        if is_last && (problem.extension.is_none() || operand.times == 1) {
            let mark = self.mark();
            if self.take_all(problem, operand, rest, next)? {
                return Ok(true);
            }
            self.backtrack(mark)?;
            // Only an extension could take the elements that a smaller share would leave.
            if problem.extension.is_none() {
                return Ok(false);
            }
        }
        deep(|| {
            Ok(self.take_one(problem, operand, &others, rest, next)?
                || (!operand.is_single
                    && self.take_share(problem, operand, &others, rest, next)?))
        })
    }

    /// Ends a match. Nothing may be left, unless an extension takes it; the pattern must then have
    /// taken two elements.
    fn leave(
        &mut self,
        problem: MatchProblem<'_>,
        rest: &Rest,
        next: Continuation<'_, 'm>,
    ) -> Budgeted<bool> {
        let Some([left_over, _]) = problem.extension else {
            return Ok(rest.len() == 0 && next(self)?);
        };
        let operators = self.operators;
        let value = || {
            (rest.len() > 0).then(|| operators.of_bag(problem.tag, rest.to_bag(), problem.subject))
        };
        let takes_two = match problem.subject.body() {
            Some(Body::Bag(whole)) => whole.len() - rest.len() >= 2,
            _ => false,
        };
        Ok(takes_two && self.bind_lazily(left_over, value, problem.frame, next)?)
    }

    /// Gives all of `rest` to the last operand. If that stands twice in the pattern, it gets half
    /// of each count.
    fn take_all(
        &mut self,
        problem: MatchProblem<'_>,
        operand: &'m OperandPattern,
        rest: &Rest,
        next: Continuation<'_, 'm>,
    ) -> Budgeted<bool> {
        let operators = self.operators;
        let is_divisible = || {
            rest.bag.iter().all(|(element, _)| rest.count(element).is_multiple_of(operand.times))
        };
        if (rest.len() == 0 && operators.get(problem.tag).identity.is_none())
            || (operand.times > 1 && !is_divisible())
        {
            return Ok(false);
        }
        let value = || {
            let mut share = rest.to_bag();
            if operand.times > 1 {
                for (element, count) in share.clone().iter() {
                    share.remove(element, count - count / operand.times);
                }
            }
            operators.of_bag(problem.tag, share, problem.subject)
        };
        self.matches_lazily(&operand.pattern, value, problem.frame, next)
    }

    /// Tries each single element for `operand`. The bag is sorted by operator and then by first
    /// argument, so the elements that fit its key are neighbours.
    fn take_one(
        &mut self,
        problem: MatchProblem<'_>,
        operand: &'m OperandPattern,
        others: &[&'m OperandPattern],
        rest: &Rest,
        next: Continuation<'_, 'm>,
    ) -> Budgeted<bool> {
        let key = operand
            .key
            .as_ref()
            .map(|key| (key.tag, self.known(&key.first_argument, problem.frame)));
        let least = key.clone().map_or(LEAST, |(tag, first)| {
            CanonicalValue::node(tag, Traits::DEFINED, Body::Arguments(first.into_iter().collect()))
        });
        let may_fit = |element: &&CanonicalValue| {
            key.as_ref().is_none_or(|(tag, first)| {
                element.tag() == *tag
                    && first.as_ref().is_none_or(|first| element.arguments().first() == Some(first))
            })
        };
        let candidates = rest.bag.candidates(least, operand.times).take_while(may_fit);
        self.any(candidates, |interpreter, element| {
            interpreter.matches(&operand.pattern, element, problem.frame, &mut |interpreter| {
                let Some(left) = rest.without([(element, 1)], operand.times) else {
                    return Ok(false);
                };
                interpreter.deal(problem, others, &left, next)
            })
        })
    }

    /// Tries for `operand` each sub-bag of two or more elements, and then the empty one if the
    /// operator has an identity.
    fn take_share(
        &mut self,
        problem: MatchProblem<'_>,
        operand: &'m OperandPattern,
        others: &[&'m OperandPattern],
        rest: &Rest,
        next: Continuation<'_, 'm>,
    ) -> Budgeted<bool> {
        let available: Vec<(&CanonicalValue, u64)> = rest
            .bag
            .candidates(LEAST, operand.times)
            .map(|element| (element, rest.count(element) / operand.times))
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
        let empty = operators.get(problem.tag).identity.map(|_| Bag::default());
        self.any(shares.filter(|share| share.len() > 1).chain(empty), |interpreter, share| {
            let Some(left) = rest.without(share.iter(), operand.times) else { return Ok(false) };
            let value = || operators.of_bag(problem.tag, share, problem.subject);
            interpreter.matches_lazily(&operand.pattern, value, problem.frame, &mut |interpreter| {
                interpreter.deal(problem, others, &left, next)
            })
        })
    }
}
