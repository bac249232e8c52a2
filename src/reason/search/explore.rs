//! Conjectures equations from the bottom up, as QuickSpec does.
//!
//! Terms are built by size from those that are known to differ. A new term that has the same values
//! in all tests as an earlier one gives a conjecture, and is not built upon.

use rustc_hash::{FxHashMap, FxHashSet};

use super::engine::Engine;
use super::justifications::Justified;
use super::matching::{Binding, values};
use super::rewrite::Rewriter;
use super::testing::{TestValue, Tester};
use crate::base::budget::GaveUp;
use crate::base::ordered::{OrderedMap, OrderedSet};
use crate::reason::kernel::{Clause, Head, Literal, Op, Sort, TermId, TermIds};

const TESTS: usize = 48;
const VARIABLES_OF_A_SORT: u32 = 3;
/// Of one size and one function.
const MOST_TERMS: usize = 6_000;

type Fingerprint = Vec<Option<TestValue>>;

pub(super) struct Explorer {
    ops: Vec<Op>,
    /// By size, from 1 on, and then by sort: the terms that differ from all before them.
    layers: Vec<OrderedMap<Sort, Vec<TermId>>>,
    /// The terms of the last size that are yet to be tested, the first at the end.
    waiting: Vec<TermId>,
    fingerprints: FxHashMap<TermId, Fingerprint>,
    /// The first term with each fingerprint.
    representatives: FxHashMap<(Sort, Fingerprint), TermId>,
    /// Each direction of each conjecture so far, by its head.
    known: FxHashMap<Head, Vec<Equation>>,
    stated: FxHashSet<Clause>,
}

#[derive(Clone, Copy)]
struct Equation {
    from: TermId,
    to: TermId,
    variables: usize,
}

impl Explorer {
    /// Over `functions`, and the constructors of the sorts that they take and give.
    pub(super) fn new(functions: &OrderedSet<Op>, engine: &Engine<'_>) -> Explorer {
        let terms = &engine.terms;
        let sorts = functions.iter().flat_map(|&op| {
            terms.operator(op).arguments.iter().chain([&terms.operator(op).result])
        });
        let constructors = sorts.flat_map(|&sort| &terms.constructors(sort).known);
        let ops =
            OrderedSet::from_iter(constructors.chain(functions).copied()).into_iter().collect();
        let (layers, fingerprints, representatives, known, stated) = Default::default();
        Explorer { ops, layers, waiting: Vec::new(), fingerprints, representatives, known, stated }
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
            self.waiting = self.candidates(engine);
            let terms = &engine.terms;
            self.waiting.sort_by_cached_key(|&term| {
                let distinct = OrderedSet::from_iter(terms.variables_of(term)).len();
                (terms.is_call(term), std::cmp::Reverse(distinct))
            });
            self.waiting.reverse();
            engine.work.spent += 4 * self.waiting.len() as u64;
            self.layers.push(OrderedMap::default());
        }
        while let Some(&term) = self.waiting.last() {
            let justifications = engine.justifications.len();
            let normal = Rewriter::new(engine, &[]).normalize(term);
            engine.justifications.truncate(justifications);
            engine.work.spend(1)?;
            self.waiting.pop();
            if !matches!(normal, Ok(Justified(normal, _)) if normal == term)
                || self.is_explained(term, engine)
            {
                continue;
            }
            let fingerprint = self.fingerprint(term, engine, tester);
            engine.work.spent += tester.take_work();
            if fingerprint.iter().flatten().filter(|&&value| tester.is_defined(value)).count()
                < TESTS / 2
            {
                continue;
            }
            let sort = engine.terms.sort(term);
            let first = *self.representatives.entry((sort, fingerprint.clone())).or_insert(term);
            if first == term {
                self.layers
                    .last_mut()
                    .into_iter()
                    .for_each(|layer| layer.entry(sort).or_default().push(term));
                self.fingerprints.insert(term, fingerprint);
            } else {
                conjectures.extend(self.state([term, first], engine));
            }
        }
        Ok(())
    }

    fn candidates(&self, engine: &mut Engine<'_>) -> Vec<TermId> {
        let (terms, mut candidates) = (&mut engine.terms, Vec::new());
        if self.layers.is_empty() {
            let sorts: OrderedSet<Sort> =
                self.ops.iter().flat_map(|&op| terms.operator(op).arguments.clone()).collect();
            for sort in sorts {
                candidates
                    .extend((0..VARIABLES_OF_A_SORT).map(|number| terms.variable(number, sort)));
            }
        }
        for &op in &self.ops {
            let mut tuples = Vec::new();
            self.tuples(
                &terms.operator(op).arguments,
                self.layers.len(),
                &mut TermIds::new(),
                &mut tuples,
            );
            candidates
                .extend(tuples.into_iter().map(|arguments| terms.make(Head::Op(op), arguments)));
        }
        candidates
    }

    /// Each way to go on from `chosen` with terms of `sorts` that have `size` symbols in all.
    fn tuples(&self, sorts: &[Sort], size: usize, chosen: &mut TermIds, found: &mut Vec<TermIds>) {
        let Some((sort, rest)) = sorts.split_first() else {
            return found.extend((size == 0).then(|| chosen.clone()));
        };
        let least = if rest.is_empty() { size.max(1) } else { 1 };
        for own in least..=size.saturating_sub(rest.len()) {
            for &term in self.layers[own - 1].get(sort).into_iter().flatten() {
                if found.len() < MOST_TERMS && chosen.len() < 8 {
                    chosen.push(term);
                    self.tuples(rest, size - own, chosen, found);
                    chosen.pop();
                }
            }
        }
    }

    fn fingerprint(
        &self,
        term: TermId,
        engine: &Engine<'_>,
        tester: &mut Tester<'_>,
    ) -> Fingerprint {
        let terms = &engine.terms;
        let columns = Vec::from_iter(
            terms.arguments(term).iter().map(|argument| &self.fingerprints[argument]),
        );
        let value = |test: usize| match terms.op(term) {
            Some(op) => tester.apply(
                op,
                columns
                    .iter()
                    .map(|column| column[test])
                    .collect::<Option<smallvec::SmallVec<[TestValue; 4]>>>()?,
            ),
            None => tester.value(term, test, terms),
        };
        (0..TESTS).map(value).collect()
    }

    /// Whether an earlier conjecture makes it a smaller term, or one that is known.
    fn is_explained(&self, term: TermId, engine: &mut Engine<'_>) -> bool {
        self.known.get(&engine.terms.head(term)).into_iter().flatten().any(|equation| {
            engine.work.spent += 1;
            let binding =
                engine.matching(equation.from, term, &Binding::from_elem(None, equation.variables));
            binding.as_ref().and_then(values).is_some_and(|values| {
                let other = engine.terms.instance(equation.to, &values);
                engine.terms.size(other) < engine.terms.size(term)
                    || self.fingerprints.contains_key(&other)
            })
        })
    }

    fn state(&mut self, [term, first]: [TermId; 2], engine: &mut Engine<'_>) -> Option<Clause> {
        let (clause, _) = engine.terms.close(&[Literal::equal(term, first)]);
        let [left, right] =
            clause.literals[0].sides().filter(|_| self.stated.insert(clause.clone()))?;
        for [from, to] in [[left, right], [right, left]] {
            let equation = Equation { from, to, variables: clause.variables.len() };
            self.known.entry(engine.terms.head(from)).or_default().push(equation);
        }
        Some(clause)
    }
}
