//! Theory exploration: conjectures equations from the bottom up, as QuickSpec does.
//!
//! Terms are built by size from those that are known to differ. The values of a term in all tests are its
//! *fingerprint*. A new term that has the fingerprint of an earlier one gives a conjecture, and is not built upon.

use std::cmp::Reverse;

use rustc_hash::{FxHashMap, FxHashSet};

use super::engine::Engine;
use super::justifications::Justified;
use super::matching::Binding;
use super::rewrite::Rewriter;
use super::testing::{TestValue, TestValues, Tester};
use crate::base::budget::GaveUp;
use crate::base::ordered::{OrderedMap, OrderedSet};
use crate::reason::kernel::{Clause, Head, Literal, Op, Sort, TermBank, TermId, TermIds};

const TESTS: usize = 48;
/// Three are enough for associativity and distributivity.
const VARIABLES_OF_A_SORT: u32 = 3;
/// One function gets at most so many terms of one size.
const MOST_TERMS: usize = 6_000;
const MOST_ARGUMENTS: usize = 8;

/// A test that tells nothing has no value.
type Fingerprint = Vec<Option<TestValue>>;

pub(super) struct Explorer {
    ops: Vec<Op>,
    /// By size, from 1 on, and then by sort: the terms that differ from all before them.
    layers: Vec<OrderedMap<Sort, Vec<TermId>>>,
    /// The terms of the last size that are yet to be tested. The next is at the end.
    waiting: Vec<TermId>,
    /// The fingerprint of each term in the layers.
    fingerprints: FxHashMap<TermId, Fingerprint>,
    /// The first term with each fingerprint.
    representatives: FxHashMap<(Sort, Fingerprint), TermId>,
    /// Each direction of each conjecture so far, by the head of its left side.
    equations: FxHashMap<Head, Vec<Equation>>,
    stated: FxHashSet<Clause>,
}

#[derive(Clone, Copy)]
struct Equation {
    from: TermId,
    to: TermId,
    variables: usize,
}

impl Explorer {
    /// It explores `functions`, and the constructors of the sorts that they take and give.
    pub(super) fn new(functions: &OrderedSet<Op>, terms: &TermBank) -> Explorer {
        let mut ops = OrderedSet::<Op>::default();
        for &function in functions {
            let operator = terms.operator(function);
            for &sort in operator.arguments.iter().chain([&operator.result]) {
                ops.extend(&terms.constructors(sort).known);
            }
        }
        ops.extend(functions);
        Explorer {
            ops: ops.into_iter().collect(),
            layers: Vec::new(),
            waiting: Vec::new(),
            fingerprints: FxHashMap::default(),
            representatives: FxHashMap::default(),
            equations: FxHashMap::default(),
            stated: FxHashSet::default(),
        }
    }

    /// Up to this size, all terms have been tested.
    pub(super) fn size(&self) -> usize {
        self.layers.len() - usize::from(!self.waiting.is_empty())
    }

    /// Adds the conjectures about the terms of the next size, the most general first. If it gives up, it
    /// can go on later.
    pub(super) fn grow(
        &mut self,
        engine: &mut Engine<'_>,
        tester: &mut Tester<'_>,
        conjectures: &mut Vec<Clause>,
    ) -> Result<(), GaveUp> {
        if self.waiting.is_empty() {
            self.begin_layer(engine);
        }
        while let Some(&term) = self.waiting.last() {
            let is_normal = is_in_normal_form(term, engine);
            engine.work.spend(1)?;
            self.waiting.pop();
            if is_normal && !self.is_explained(term, engine) {
                conjectures.extend(self.classify(term, engine, tester));
            }
        }
        Ok(())
    }

    /// Constructed terms come first, so that they become the representatives. Then come those with most variables.
    fn begin_layer(&mut self, engine: &mut Engine<'_>) {
        let terms = &mut engine.terms;
        self.waiting = self.candidates(terms);
        self.waiting.sort_by_cached_key(|&term| {
            (terms.is_call(term), Reverse(terms.variables_of(term).len()))
        });
        self.waiting.reverse();
        engine.work.count(4 * self.waiting.len() as u64);
        self.layers.push(OrderedMap::default());
    }

    /// Tests `term`. It either joins the last layer, or gives a conjecture.
    fn classify(
        &mut self,
        term: TermId,
        engine: &mut Engine<'_>,
        tester: &mut Tester<'_>,
    ) -> Option<Clause> {
        let fingerprint = self.fingerprint(term, &engine.terms, tester);
        engine.work.count(tester.take_work());
        // Terms that are mostly stuck or too costly would seem equal for no good reason.
        let defined = fingerprint.iter().flatten().filter(|&&value| tester.is_defined(value));
        if defined.count() < TESTS / 2 {
            return None;
        }
        let sort = engine.terms.sort(term);
        let first = *self.representatives.entry((sort, fingerprint.clone())).or_insert(term);
        if first != term {
            return self.conjecture(term, first, &mut engine.terms);
        }
        let layer = self.layers.last_mut().expect("a layer has been begun");
        layer.entry(sort).or_default().push(term);
        self.fingerprints.insert(term, fingerprint);
        None
    }

    /// The terms of the next size whose arguments are in the layers.
    fn candidates(&self, terms: &mut TermBank) -> Vec<TermId> {
        let mut candidates = Vec::new();
        if self.layers.is_empty() {
            let mut sorts = OrderedSet::<Sort>::default();
            for &op in &self.ops {
                sorts.extend(&terms.operator(op).arguments);
            }
            for sort in sorts {
                candidates
                    .extend((0..VARIABLES_OF_A_SORT).map(|number| terms.variable(number, sort)));
            }
        }
        for &op in &self.ops {
            let mut lists = Vec::new();
            let sorts = &terms.operator(op).arguments;
            self.add_argument_lists(sorts, self.layers.len(), &mut TermIds::new(), &mut lists);
            candidates
                .extend(lists.into_iter().map(|arguments| terms.make(Head::Op(op), arguments)));
        }
        candidates
    }

    /// Adds each way to go on from `chosen` with terms of `sorts` that have `size` symbols in all.
    fn add_argument_lists(
        &self,
        sorts: &[Sort],
        size: usize,
        chosen: &mut TermIds,
        lists: &mut Vec<TermIds>,
    ) {
        let Some((sort, later)) = sorts.split_first() else {
            if size == 0 {
                lists.push(chosen.clone());
            }
            return;
        };
        // The last argument has to take all the symbols that are left.
        let least = if later.is_empty() { size.max(1) } else { 1 };
        for own in least..=size.saturating_sub(later.len()) {
            for &term in self.layers[own - 1].get(sort).into_iter().flatten() {
                if lists.len() < MOST_TERMS && chosen.len() < MOST_ARGUMENTS {
                    chosen.push(term);
                    self.add_argument_lists(later, size - own, chosen, lists);
                    chosen.pop();
                }
            }
        }
    }

    /// It comes from the fingerprints of the arguments, with one call for each test.
    fn fingerprint(&self, term: TermId, terms: &TermBank, tester: &mut Tester<'_>) -> Fingerprint {
        let Some(op) = terms.op(term) else {
            return (0..TESTS).map(|test| tester.value(term, test, terms)).collect();
        };
        let of_arguments = Vec::from_iter(
            terms.arguments(term).iter().map(|argument| &self.fingerprints[argument]),
        );
        let value = |test: usize| {
            let arguments: Option<TestValues> = of_arguments.iter().map(|all| all[test]).collect();
            tester.apply(op, &arguments?)
        };
        (0..TESTS).map(value).collect()
    }

    /// Whether an earlier conjecture turns `term` into a smaller term, or into one that is in the layers.
    fn is_explained(&self, term: TermId, engine: &mut Engine<'_>) -> bool {
        for equation in self.equations.get(&engine.terms.head(term)).into_iter().flatten() {
            engine.work.count(1);
            let binding = engine.matching(equation.from, term, &Binding::empty(equation.variables));
            let Some(values) = binding.as_ref().and_then(Binding::values) else { continue };
            let other = engine.terms.instance(equation.to, &values);
            let is_smaller = engine.terms.size(other) < engine.terms.size(term);
            if is_smaller || self.fingerprints.contains_key(&other) {
                return true;
            }
        }
        false
    }

    /// The conjecture that `term` equals `representative`, unless it has been stated with other names.
    fn conjecture(
        &mut self,
        term: TermId,
        representative: TermId,
        terms: &mut TermBank,
    ) -> Option<Clause> {
        let (clause, _) = Clause::close(&[Literal::equal(term, representative)], terms);
        if !self.stated.insert(clause.clone()) {
            return None;
        }
        let [left, right] = clause.literals[0].sides().expect("it is an equation");
        for [from, to] in [[left, right], [right, left]] {
            let equation = Equation { from, to, variables: clause.variables.len() };
            self.equations.entry(terms.head(from)).or_default().push(equation);
        }
        Some(clause)
    }
}

/// No law about a term is needed if the rules and the lemmas already rewrite it.
fn is_in_normal_form(term: TermId, engine: &mut Engine<'_>) -> bool {
    let mark = engine.justifications.mark();
    let normal = Rewriter::new(engine, &[]).normalize(term);
    engine.justifications.go_back_to(mark);
    matches!(normal, Ok(Justified(normal, _)) if normal == term)
}
