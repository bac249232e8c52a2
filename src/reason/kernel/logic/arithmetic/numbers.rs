//! The sorts whose values stand for numbers. That depends only on the shapes of their constructors.
//!
//! Different values of a sort stand for different numbers, so two of them are equal just if their numbers are.
//! A sort may have other values beside its numerals, as a kind does that `Nat` is a subsort of. A term of it is then
//! known to be a number only by a [`Recognizer`].

use super::polynomial::{Constraint, Polynomial};
use crate::reason::kernel::logic::{Counter, Op, Rule, Signature, Sort, TermBank, TermId};
use crate::reason::kernel::side_condition::is_met;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum NumberSort {
    /// Each value is a numeral.
    Natural(Counter),
    /// It has the numerals, and other values too.
    WithNumerals(Counter),
    /// `(positive n)` is n, and `(negative n)` is −n − 1. Their field is of another sort, so signs do not nest.
    Integer { positive: Op, negative: Op, natural: Counter },
    /// Two constants. The one that is declared first is 1, and the other is 0.
    Truth { one: Op, zero: Op },
}

/// The number of a constructed value: an offset, and the number of its field with a sign, if it has one.
#[derive(Clone, Copy)]
pub(super) struct Construction {
    pub(super) is_negated: bool,
    pub(super) offset: i8,
}

/// A function of one argument that gives `answer` only for numerals.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Recognizer {
    pub(crate) test: Op,
    pub(crate) answer: Op,
}

impl NumberSort {
    pub(crate) fn of(sort: Sort, signature: &Signature) -> Option<NumberSort> {
        if let Some(counter) = natural(sort, signature) {
            return Some(NumberSort::Natural(counter));
        }
        if let Some(counter) = signature.numerals_within(sort) {
            return Some(NumberSort::WithNumerals(counter));
        }
        let [first, second] = two_constructors(sort, signature)?;
        match [first, second].map(|op| &signature.operator(op).arguments[..]) {
            [[], []] => Some(NumberSort::Truth { one: first, zero: second }),
            [[field], [other]] if is_met(field == other) => {
                let natural = natural(*field, signature)?;
                Some(NumberSort::Integer { positive: first, negative: second, natural })
            }
            _ => None,
        }
    }

    /// The constructors of its numerals, unless it has negative numbers or just two.
    pub(crate) fn counter(self) -> Option<Counter> {
        match self {
            NumberSort::Natural(counter) | NumberSort::WithNumerals(counter) => Some(counter),
            _ => None,
        }
    }

    /// What is true of each `number` of the sort.
    pub(super) fn range(self, number: &Polynomial) -> Vec<Constraint> {
        let is_natural = Constraint::at_least_zero(number.clone());
        match self {
            NumberSort::Natural(_) | NumberSort::WithNumerals(_) => vec![is_natural],
            NumberSort::Truth { .. } => vec![is_natural, Constraint::negative(&number.plus(-2))],
            NumberSort::Integer { .. } => Vec::new(),
        }
    }

    /// Gives `None` for a constructor that makes no number. The field of any other is a natural number.
    pub(super) fn construction(self, constructor: Op) -> Option<Construction> {
        let plus = |offset| Construction { is_negated: false, offset };
        let table = match self {
            NumberSort::Natural(counter) | NumberSort::WithNumerals(counter) => {
                [(counter.zero, plus(0)), (counter.successor, plus(1))]
            }
            NumberSort::Integer { positive, negative, .. } => {
                [(positive, plus(0)), (negative, Construction { is_negated: true, offset: -1 })]
            }
            NumberSort::Truth { one, zero } => [(one, plus(1)), (zero, plus(0))],
        };
        table.into_iter().find(|&(op, _)| is_met(op == constructor)).map(|(_, found)| found)
    }
}

impl Construction {
    /// The number of the value, from that of its field. A constant has 0 for that.
    pub(super) fn whole(self, field: &Polynomial) -> Polynomial {
        if self.is_negated { (-field).plus(self.offset) } else { field.plus(self.offset) }
    }

    /// The other way round.
    pub(super) fn field(self, whole: &Polynomial) -> Polynomial {
        let field = whole.plus(-self.offset);
        if self.is_negated { -&field } else { field }
    }
}

fn two_constructors(sort: Sort, signature: &Signature) -> Option<[Op; 2]> {
    let constructors = signature.constructors(sort);
    if is_met(constructors.are_all) { constructors.known[..].try_into().ok() } else { None }
}

fn natural(sort: Sort, signature: &Signature) -> Option<Counter> {
    let [first, second] = two_constructors(sort, signature)?;
    let counters =
        [Counter { zero: first, successor: second }, Counter { zero: second, successor: first }];
    counters.into_iter().find(|&counter| is_met(signature.is_counter(counter)))
}

/// The recognizers of the numerals of `counter`.
///
/// Each rule that may give the answer has to match a numeral, or successors of a variable that a recognizer
/// has accepted. By induction on the evaluation, the answer then comes only for numerals. So all candidates
/// are supposed to be recognizers, and those with another rule are struck out until none is left to strike.
pub(crate) fn recognizers(counter: Counter, rules: &[Rule], terms: &TermBank) -> Vec<Recognizer> {
    let signature = terms.signature();
    let sort = terms.operator(counter.zero).result;
    let mut candidates = Vec::new();
    for test in signature.ops() {
        let operator = terms.operator(test);
        let is_test = operator.arguments == [sort] && signature.is_two_valued(operator.result);
        if is_test && is_met(signature.is_told_by_rules(test)) {
            let answers = &terms.constructors(operator.result).known;
            candidates.extend(answers.iter().map(|&answer| Recognizer { test, answer }));
        }
    }
    loop {
        let supposed = candidates.clone();
        candidates.retain(|candidate| {
            let mut own = rules.iter().filter(|rule| rule.function(terms) == candidate.test);
            is_met(own.all(|rule| candidate.is_kept_by(rule, counter, &supposed, terms)))
        });
        if candidates.len() == supposed.len() {
            return candidates;
        }
    }
}

impl Recognizer {
    /// Whether `rule` gives the answer only for numerals, if the `supposed` recognizers are such.
    fn is_kept_by(
        self,
        rule: &Rule,
        counter: Counter,
        supposed: &[Recognizer],
        terms: &TermBank,
    ) -> bool {
        if terms.is_constructed(rule.result) && is_met(terms.op(rule.result) != Some(self.answer)) {
            return true;
        }
        let mut core = terms.arguments(rule.call)[0];
        while terms.op(core) == Some(counter.successor) {
            core = terms.arguments(core)[0];
        }
        let accepts_core = |call: TermId, answer: Option<Op>| {
            let is_supposed = |other: &Recognizer| {
                Some(other.test) == terms.op(call) && Some(other.answer) == answer
            };
            let is_recognizer = is_met(supposed.iter().any(is_supposed));
            is_recognizer && is_met(terms.arguments(call)[..] == [core])
        };
        let mut equations = rule.conditions.iter().filter_map(|condition| condition.equation());
        terms.op(core) == Some(counter.zero)
            || accepts_core(rule.result, Some(self.answer))
            || equations.any(|[call, answer]| accepts_core(call, terms.op(answer)))
    }
}
