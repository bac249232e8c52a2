//! Induction along the recursion of a function, for those that do not just take their arguments apart.
//!
//! Cases are distinguished until it is known which rule applies to the call. The claim may then be used at the
//! calls that this rule makes. For `(gcd x y)` with `y = (s v)`, that is `(gcd y (mod x y))`.

use super::engine::Engine;
use super::justifications::Justified;
use super::rewrite::{Blocker, Rewriter};
use crate::base::budget::GaveUp;
use crate::base::ordered::OrderedSet;
use crate::reason::kernel::{Op, TermId};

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

/// A call that is made on the way.
struct Pending {
    call: Justified<TermId>,
    /// How many rules have been applied to come to it.
    depth: usize,
}

impl Engine<'_> {
    /// The calls in the rules of `op`, each with the left-hand side of its rule.
    fn calls_in_rules(&self, op: Op) -> Vec<[TermId; 2]> {
        let mut calls = Vec::new();
        for rule in self.rules_of(op) {
            calls.extend(rule.calls(&self.terms).into_iter().map(|call| [rule.call, call]));
        }
        calls
    }

    /// Whether evaluating a call of `caller` may come upon one of `callee`.
    fn reaches(&mut self, caller: Op, callee: Op) -> bool {
        self.callees(caller).contains(&callee)
    }

    /// The functions that evaluating a call of `caller` may come upon.
    pub(super) fn callees(&mut self, caller: Op) -> OrderedSet<Op> {
        let mut reached = OrderedSet::default();
        let mut next = Some(caller);
        let mut done = 0;
        while let Some(op) = next {
            reached.extend(
                self.calls_in_rules(op).iter().filter_map(|&[_, call]| self.terms.op(call)),
            );
            next = reached.get_index(done).copied();
            done += 1;
        }
        self.work.count(reached.len() as u64);
        reached
    }

    /// Whether `op` is recursive, and no one argument loses a constructor each time. Structural induction would not fit it.
    pub(super) fn has_own_scheme(&mut self, op: Op) -> bool {
        let terms = &self.terms;
        let calls = self.calls_in_rules(op);
        let mut recursions = calls.clone();
        recursions.retain(|&[_, call]| terms.op(call) == Some(op));
        if recursions.is_empty() {
            let has_nested_call = |&[_, call]: &[TermId; 2]| {
                terms.arguments(call).iter().any(|&argument| terms.is_call(argument))
            };
            return calls.iter().any(has_nested_call) && self.reaches(op, op);
        }
        let descends_at = |position: usize| {
            recursions.iter().all(|calls| {
                let [before, after] = calls.map(|call| terms.arguments(call)[position]);
                before != after && terms.contains(before, after)
            })
        };
        !(0..terms.operator(op).arguments.len()).any(descends_at)
    }
}

impl Rewriter<'_, '_> {
    /// Follows the evaluation of `call`, through any helpers, up to the next calls of the same function.
    pub(super) fn unfolding(&mut self, call: TermId) -> Result<Unfolding, GaveUp> {
        let function_of =
            |rewriter: &Self, call| rewriter.engine.terms.op(call).expect("it is a call");
        let function = function_of(self, call);
        let mut unfolding = Unfolding::default();
        let mut pending = vec![Pending { call: Justified::evident(call), depth: 0 }];
        while let Some(Pending { call: Justified(call, mut why), depth }) = pending.pop() {
            let call = self.with_normal_arguments(call, &mut why)?;
            let op = function_of(self, call);
            if depth > 0 && op == function {
                unfolding.below.push(Justified(call, why));
                continue;
            }
            let Some(callees) = self.callees(op, call)? else {
                unfolding.blockers.extend(self.blockers(call)?);
                continue;
            };
            if depth > MOST_HELPERS {
                continue;
            }
            for callee in self.noting(callees, &mut why) {
                let op = function_of(self, callee);
                if op == function || self.engine.reaches(op, function) {
                    pending.push(Pending { call: Justified(callee, why), depth: depth + 1 });
                }
            }
        }
        Ok(unfolding)
    }
}
