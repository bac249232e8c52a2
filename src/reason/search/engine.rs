//! What all parts of a search share.

use super::index::{OpIndex, RuleIndex};
use super::justifications::Justifications;
use super::order::{Order, Variables};
use super::work::Work;
use crate::reason::kernel::{Premises, Sort, TermBank, TermId};

/// The variables of clauses and rules have smaller numbers.
const FIRST_NEW_VARIABLE: u32 = 1 << 16;

pub(super) struct Engine<'p> {
    pub(super) premises: &'p Premises,
    pub(super) terms: TermBank,
    pub(super) order: Order,
    pub(super) index: RuleIndex,
    pub(super) justifications: Justifications,
    pub(super) work: Work,
}

/// Hands out variables that a goal does not have yet.
#[derive(Clone, Copy, Default)]
pub(super) struct Supply(u32);

impl Supply {
    pub(super) fn variable(&mut self, sort: Sort, terms: &mut TermBank) -> TermId {
        self.0 += 1;
        terms.variable(FIRST_NEW_VARIABLE + self.0, sort)
    }
}

impl<'p> Engine<'p> {
    pub(super) fn new(premises: &'p Premises, terms: TermBank) -> Engine<'p> {
        let mut by_op = vec![OpIndex::default(); terms.operators.len()];
        for (number, rule) in premises.rules.iter().enumerate() {
            terms.op(rule.call).into_iter().for_each(|op| by_op[op.0 as usize].rules.push(number));
        }
        Engine {
            premises,
            order: Order::new(&premises.rules, &terms),
            terms,
            index: RuleIndex { by_op, ..RuleIndex::default() },
            justifications: Justifications::default(),
            work: Work::default(),
        }
    }

    /// Whether one term of a goal should give way to the other.
    pub(super) fn is_above(&mut self, pair: [TermId; 2]) -> bool {
        const MOST_STEPS: u32 = 2_000;
        let mut steps = MOST_STEPS;
        let is_above = self.order.is_above(pair, Variables::Fixed, &self.terms, &mut steps);
        self.work.spent += u64::from(MOST_STEPS - steps) / 4;
        is_above
    }
}
