//! The values of terms in a model that the solver for arithmetic has found. They only guide the
//! search.

use std::cell::RefCell;

use dashu_int::IBig;
use rustc_hash::FxHashMap;

use crate::base::stack::deep;
use crate::reason::kernel::arithmetic::{NumberSort, Polynomial};
use crate::reason::kernel::{Literal, TermId};
use crate::reason::search::engine::Engine;
use crate::reason::search::numerals::number_sort;

/// The values that have been worked out. A calculation that has none, such as a quotient by 0, is
/// entered too.
type Memo = RefCell<FxHashMap<TermId, Option<IBig>>>;

#[derive(Default)]
pub(super) struct Valuation {
    /// Here the opaque terms that the model says nothing of have arbitrary values, so that few are
    /// equal by chance.
    scattered: Memo,
    /// Here they are 0.
    least: Memo,
}

impl Valuation {
    /// `model` has the values of some opaque terms.
    pub(super) fn new(model: Vec<(TermId, IBig)>) -> Valuation {
        let known: Memo =
            RefCell::new(model.into_iter().map(|(term, value)| (term, Some(value))).collect());
        Valuation { scattered: known.clone(), least: known }
    }

    pub(super) fn value(&self, term: TermId, engine: &mut Engine<'_>) -> Option<IBig> {
        const STRIDE: usize = 37;
        const RANGE: usize = 211;
        const LEAST: usize = 16;
        evaluate(term, &self.scattered, |opaque| LEAST + opaque.index() * STRIDE % RANGE, engine)
    }

    pub(super) fn least_value(&self, term: TermId, engine: &mut Engine<'_>) -> Option<IBig> {
        evaluate(term, &self.least, |_| 0, engine)
    }

    pub(super) fn satisfies(&self, literal: Literal, engine: &mut Engine<'_>) -> bool {
        match literal.sides().map(|sides| sides.map(|side| self.value(side, engine))) {
            Some([Some(left), Some(right)]) => (left == right) == literal.holds,
            _ => false,
        }
    }
}

fn evaluate(
    term: TermId,
    memo: &Memo,
    default: fn(TermId) -> usize,
    engine: &mut Engine<'_>,
) -> Option<IBig> {
    if let Some(known) = memo.borrow().get(&term) {
        return known.clone();
    }
    let value = deep(|| calculate(term, memo, default, engine));
    memo.borrow_mut().insert(term, value.clone());
    value
}

fn calculate(
    term: TermId,
    memo: &Memo,
    default: fn(TermId) -> usize,
    engine: &mut Engine<'_>,
) -> Option<IBig> {
    const COST_OF_MEANING: u64 = 12;
    let sort = number_sort(term, &engine.terms)?;
    if engine.terms.is_value(term) {
        engine.work.count(2);
        return engine.number_of(term);
    }
    let has_meaning = engine.arithmetic.as_ref()?.interprets(term, &engine.terms);
    if !has_meaning && !engine.terms.is_constructed(term) {
        return (!engine.terms.is_two_valued(term)).then(|| default(term).into());
    }
    let mut arguments = Vec::new();
    for argument in engine.terms.arguments(term).clone() {
        arguments.push(evaluate(argument, memo, default, engine)?);
    }
    let op = engine.terms.op(term)?;
    if has_meaning {
        engine.work.count(COST_OF_MEANING);
        let arguments = Vec::from_iter(arguments.into_iter().map(Polynomial::constant));
        return engine.arithmetic.as_ref()?.meanings[&op].value_at(&arguments);
    }
    let field = arguments.pop()?;
    Some(match sort {
        NumberSort::Integer { negative, .. } if op == negative => -field - 1,
        NumberSort::Integer { .. } => field,
        _ => field + 1,
    })
}
