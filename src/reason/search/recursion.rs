//! Induction along the recursion of a function, for those that do not just take their arguments apart.
//!
//! Cases are distinguished until it is known which rule applies to the call. The claim may then be used at the calls that this rule makes.

use super::engine::Engine;
use super::justifications::{Justification, Justified};
use super::rewrite::{Blocker, Rewriter};
use crate::base::budget::GaveUp;
use crate::base::ordered::OrderedSet;
use crate::reason::kernel::{Op, TermId, TermIds};

/// So many helpers may lie between a call and the next one of the same function.
const MOST_HELPERS: usize = 4;

/// How far the evaluation of a call is known.
#[derive(Default)]
pub(super) struct Unfolding {
    /// The next calls of the same function, with their arguments in normal form.
    pub(super) below: Vec<Justified<TermId>>,
    /// What keeps it from going further.
    pub(super) blockers: Vec<Blocker>,
}

impl Engine<'_> {
    fn callees(&self, op: Op) -> impl Iterator<Item = Op> {
        let calls = self
            .index
            .of(op)
            .rules
            .iter()
            .flat_map(|&number| self.premises.rules[number].calls(&self.terms));
        calls.filter_map(|call| self.terms.op(call))
    }

    fn reaches(&mut self, caller: Op, callee: Op) -> bool {
        let (mut reached, mut done) = (OrderedSet::from_iter(self.callees(caller)), 0);
        while let Some(&op) = reached.get_index(done) {
            reached.extend(self.callees(op));
            done += 1;
        }
        self.work.spent += done as u64;
        reached.contains(&callee)
    }

    /// Whether `op` calls itself, and no one argument loses a constructor each time.
    pub(super) fn has_own_scheme(&mut self, op: Op) -> bool {
        let terms = &self.terms;
        let rules = self.index.of(op).rules.iter().map(|&number| &self.premises.rules[number]);
        let recursions = rules.flat_map(|rule| {
            rule.calls(terms)
                .into_iter()
                .filter(|&call| terms.op(call) == Some(op))
                .map(|call| [rule.call, call])
        });
        let recursions = Vec::from_iter(recursions);
        let descends = |position: usize| {
            let mut pairs =
                recursions.iter().map(|calls| calls.map(|call| terms.arguments(call)[position]));
            pairs.all(|[before, after]| before != after && terms.contains(before, after))
        };
        if !recursions.is_empty() {
            return !(0..terms.operator(op).arguments.len()).any(descends);
        }
        let passes_on_call =
            |call: TermId| terms.arguments(call).iter().any(|&argument| terms.is_call(argument));
        let rules = self.index.of(op).rules.iter();
        rules.flat_map(|&number| self.premises.rules[number].calls(terms)).any(passes_on_call)
            && self.reaches(op, op)
    }
}

impl Rewriter<'_, '_> {
    pub(super) fn unfolding(&mut self, call: TermId) -> Result<Unfolding, GaveUp> {
        let mut unfolding = Unfolding::default();
        let Some(own) = self.engine.terms.op(call) else { return Ok(unfolding) };
        let mut pending = vec![(Justified(call, Justification::EVIDENT), 0)];
        while let Some((Justified(call, mut why), helpers)) = pending.pop() {
            let mut arguments = TermIds::new();
            for argument in self.engine.terms.arguments(call).clone() {
                let Justified(normal, shown) = self.normalize(argument)?;
                arguments.push(normal);
                why = self.both(why, shown);
            }
            let call = self.engine.terms.make(self.engine.terms.head(call), arguments);
            if helpers > 0 && self.engine.terms.op(call) == Some(own) {
                unfolding.below.push(Justified(call, why));
            } else if let Some(Justified(calls, shown)) = self.calls_of(call)? {
                let why = self.both(why, shown);
                for next in calls.into_iter().filter(|_| helpers <= MOST_HELPERS) {
                    let leads_back = self
                        .engine
                        .terms
                        .op(next)
                        .is_some_and(|op| op == own || self.engine.reaches(op, own));
                    pending.extend(leads_back.then_some((Justified(next, why), helpers + 1)));
                }
            } else {
                unfolding.blockers.extend(self.blockers(call)?);
            }
        }
        Ok(unfolding)
    }
}
