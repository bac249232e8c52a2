//! What all parts of a search share.

use super::index::RuleIndex;
use super::interpretation::Arithmetic;
use super::justifications::Justifications;
use super::order::{Order, Variables};
use crate::base::budget::StopSignal;
use crate::reason::kernel::{Literal, Op, Premises, Rule, Sort, TermBank, TermId, terms_of};
use crate::reason::work::Work;

/// The variables of clauses and rules have smaller numbers.
const FIRST_NEW_VARIABLE: u32 = 1 << 16;

pub(super) struct Engine<'p> {
    pub(super) premises: &'p Premises,
    pub(super) terms: TermBank,
    pub(super) order: Order,
    pub(super) index: RuleIndex,
    pub(super) justifications: Justifications,
    pub(super) work: Work,
    /// A strategy that treats numbers as constructors has none.
    pub(super) arithmetic: Option<Arithmetic>,
}

/// Hands out variables that a goal does not have yet.
#[derive(Clone, Copy, Default)]
pub(super) struct VariableSupply(u32);

impl VariableSupply {
    /// A supply for a goal whose `literals` have variables from an earlier one.
    pub(super) fn beyond(literals: &[Literal], terms: &TermBank) -> VariableSupply {
        let numbers = terms
            .subterms(terms_of(literals))
            .into_iter()
            .filter_map(|term| terms.variable_number(term));
        VariableSupply(
            numbers.max().map_or(0, |last| (last as u32).saturating_sub(FIRST_NEW_VARIABLE)),
        )
    }

    pub(super) fn variable(&mut self, sort: Sort, terms: &mut TermBank) -> TermId {
        self.0 += 1;
        terms.variable(FIRST_NEW_VARIABLE + self.0, sort)
    }

    /// An equation between `term` and each constructor of its sort, with new variables for the fields.
    pub(super) fn cases_of(&mut self, term: TermId, terms: &mut TermBank) -> Vec<Literal> {
        let mut cases = Vec::new();
        for constructor in terms.constructors(terms.sort(term)).known.clone() {
            let sorts = terms.operator(constructor).arguments.clone();
            let fields = Vec::from_iter(sorts.into_iter().map(|sort| self.variable(sort, terms)));
            cases.push(Literal::equal(term, terms.apply(constructor, &fields)));
        }
        cases
    }
}

impl<'p> Engine<'p> {
    pub(super) fn new(premises: &'p Premises, terms: TermBank, stop: StopSignal) -> Engine<'p> {
        Engine {
            premises,
            order: Order::new(&premises.rules, &terms),
            index: RuleIndex::new(&premises.rules, &terms),
            terms,
            justifications: Justifications::default(),
            work: Work::new(stop),
            arithmetic: None,
        }
    }

    /// The rules that define `op`.
    pub(super) fn rules_of(&self, op: Op) -> impl Iterator<Item = &'p Rule> + Clone {
        let premises = self.premises;
        self.index.of(op).rules.iter().map(move |&number| &premises.rules[number])
    }

    /// Whether, within a goal, the term `upper` should give way to `lower`.
    pub(super) fn is_above(&mut self, upper: TermId, lower: TermId) -> bool {
        const MOST_COMPARISONS: u32 = 2_000;
        let mut left = MOST_COMPARISONS;
        let is_above = self.order.is_above(upper, lower, Variables::Fixed, &self.terms, &mut left);
        self.work.count(u64::from(MOST_COMPARISONS - left) / 4);
        is_above
    }
}
