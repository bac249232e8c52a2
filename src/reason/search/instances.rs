//! Finds the instances of hypotheses and lemmas that bear on a goal.
//!
//! A call in the clause is matched with the goal's terms, and then further calls while variables
//! remain. In a hypothesis those may also keep the values that they have in the goal.

use std::cmp::Ordering;

use super::engine::Engine;
use super::goal::{Goal, Halt, LemmaInstance};
use super::justifications::{Justification, Justified};
use super::matching::{Binding, values, without};
use super::rewrite::{Origin, Rewriter};
use super::walk::subjects;
use crate::base::budget::GaveUp;
use crate::base::ordered::OrderedSet;
use crate::reason::kernel::{Citation, Clause, Measure, TermBank, TermId, TermIds, variables};

/// Of one clause in one round.
const MOST_INSTANCES: usize = 24;

/// A claim that is being proved, and so may be used at smaller values.
#[derive(Clone)]
pub(super) struct Hypothesis {
    pub(super) citation: Citation,
    pub(super) clause: Clause,
    pub(super) measure: Measure,
    /// The calls in its normal form.
    pub(super) triggers: Vec<TermId>,
}

impl Goal {
    /// Adds instances and simplifies, as long as that gives new ones. The last of `hypotheses` is the goal's own claim.
    pub(super) fn saturate(
        &mut self,
        hypotheses: &[Hypothesis],
        engine: &mut Engine<'_>,
    ) -> Result<(), Halt> {
        const MOST_ROUNDS: usize = 3;
        self.simplify(engine)?;
        for _ in 0..MOST_ROUNDS {
            let found = Finder::new(self, engine).all(hypotheses)?;
            if found.is_empty() {
                break;
            }
            self.seen
                .extend(found.iter().map(|instance| (instance.citation, instance.values.clone())));
            self.instances.extend(found);
            self.simplify(engine)?;
        }
        Ok(())
    }
}

struct Finder<'f, 'p> {
    goal: &'f Goal,
    rewriter: Rewriter<'f, 'p>,
    /// The calls in the facts, and then those in the open instances.
    calls: OrderedSet<TermId>,
    calls_in_facts: usize,
    found: Vec<LemmaInstance>,
}

impl<'f, 'p> Finder<'f, 'p> {
    fn new(goal: &'f Goal, engine: &'f mut Engine<'p>) -> Self {
        let terms = &engine.terms;
        let calls_in = |roots: Vec<TermId>| {
            terms.subterms(roots).into_iter().filter(|&part| terms.is_call(part))
        };
        let mut calls: OrderedSet<TermId> =
            calls_in(subjects(goal.facts.iter().map(|fact| &fact.literal)).collect()).collect();
        let calls_in_facts = calls.len();
        let open =
            goal.instances.iter().flat_map(|instance| &instance.open).map(|(_, literal)| literal);
        calls.extend(calls_in(subjects(open).collect()));
        Finder {
            goal,
            rewriter: Rewriter::new(engine, &goal.facts),
            calls,
            calls_in_facts,
            found: Vec::new(),
        }
    }

    fn all(mut self, hypotheses: &[Hypothesis]) -> Result<Vec<LemmaInstance>, GaveUp> {
        if let Some(own) = hypotheses.last() {
            for hypothesis in hypotheses {
                match (&hypothesis.measure, &own.measure) {
                    (Measure::Sizes(_), Measure::Sizes(_)) => {
                        self.of_hypothesis(hypothesis, own)?
                    }
                    (&Measure::Recursion(call), _) => self.along(call, hypothesis)?,
                    _ => {}
                }
            }
        }
        for index in 0..self.rewriter.engine.index.clauses.len() {
            self.of_lemma(index)?;
        }
        Ok(self.found)
    }

    fn of_hypothesis(&mut self, hypothesis: &Hypothesis, own: &Hypothesis) -> Result<(), GaveUp> {
        let Hypothesis { citation, clause, measure, triggers } = hypothesis;
        let (measure, unbound) =
            (measure.terms(), Binding::from_elem(None, clause.variables.len()));
        let mut bindings = self.bindings(triggers, unbound.clone(), self.calls_in_facts)?;
        // Matches of small calls alone combine into instances about terms that the goal does not have.
        let terms = &self.rewriter.engine.terms;
        let variety = |&trigger: &TermId| OrderedSet::from_iter(terms.variables_of(trigger)).len();
        if triggers.iter().map(variety).max() == Some(clause.variables.len()) {
            let telling = Vec::from_iter(
                triggers
                    .iter()
                    .copied()
                    .filter(|trigger| variety(trigger) == clause.variables.len()),
            );
            bindings.retain(|binding| binding.contains(&None));
            bindings.extend(self.bindings(&telling, unbound.clone(), self.calls_in_facts)?);
        }
        let mut defaults = Vec::new();
        if *citation == own.citation {
            let current = self.current_values(clause)?;
            let terms = &mut self.rewriter.engine.terms;
            if let Some(first) = terms.number(measure[0]) {
                for smaller in predecessors(current[first], terms) {
                    defaults.push(current.clone());
                    defaults.last_mut().into_iter().for_each(|values| values[first] = smaller);
                }
            }
            defaults.push(current);
            bindings.insert(unbound);
        }
        let whole = bindings.iter().filter_map(values);
        let others = bindings
            .iter()
            .flat_map(|binding| defaults.iter().map(|default| completed(binding, default)));
        for values in OrderedSet::<TermIds>::from_iter(whole.chain(others)) {
            let after: TermIds = measure
                .iter()
                .map(|&term| self.rewriter.engine.terms.instance(term, &values))
                .collect();
            if let Some(why) = descent(&after, own.measure.terms(), &mut self.rewriter)? {
                let instance = self.instance(*citation, clause, values, why, Origin::Hypothesis)?;
                self.found.extend(instance);
            }
        }
        Ok(())
    }

    /// At each call that `call` is known to make.
    fn along(
        &mut self,
        call: TermId,
        Hypothesis { citation, clause, triggers, .. }: &Hypothesis,
    ) -> Result<(), GaveUp> {
        let (current, unbound) =
            (self.current_values(clause)?, Binding::from_elem(None, clause.variables.len()));
        for Justified(below, why) in self.rewriter.unfolding(call)?.below {
            let Some(start) = self.rewriter.engine.matching(call, below, &unbound) else {
                continue;
            };
            let mut bindings = self.bindings(triggers, start.clone(), self.calls_in_facts)?;
            bindings.insert(start);
            for values in OrderedSet::<TermIds>::from_iter(
                bindings.iter().map(|binding| completed(binding, &current)),
            ) {
                if self.rewriter.engine.terms.instance(call, &values) == below {
                    let instance =
                        self.instance(*citation, clause, values, why, Origin::Hypothesis)?;
                    self.found.extend(instance);
                }
            }
        }
        Ok(())
    }

    /// What the variables of the goal's own claim have become.
    fn current_values(&mut self, clause: &Clause) -> Result<TermIds, GaveUp> {
        let variables = variables(&clause.variables, 0, &mut self.rewriter.engine.terms);
        variables.into_iter().map(|variable| Ok(self.rewriter.normalize(variable)?.0)).collect()
    }

    fn of_lemma(&mut self, place: usize) -> Result<(), GaveUp> {
        let Engine { index, terms, .. } = &*self.rewriter.engine;
        let clause = &index.clauses[place].clause;
        let triggers =
            Vec::from_iter(subjects(&clause.literals).flat_map(|side| outer_calls(side, terms)));
        let bindings = self.bindings(
            &triggers,
            Binding::from_elem(None, clause.variables.len()),
            self.calls.len(),
        )?;
        for values in bindings.iter().filter_map(values) {
            let cited = self.rewriter.engine.index.clauses[place].clone();
            let instance = self.instance(
                cited.citation,
                &cited.clause,
                values,
                Justification::EVIDENT,
                Origin::Lemma,
            )?;
            let terms = &self.rewriter.engine.terms;
            // One that brings larger terms would bring ever larger ones.
            let bears_on_goal = |instance: &LemmaInstance| {
                let calls = || {
                    subjects(instance.open.iter().map(|(_, literal)| literal))
                        .filter(|&side| terms.is_call(side))
                };
                let is_small = |call: TermId| {
                    terms
                        .arguments(call)
                        .iter()
                        .all(|&part| !terms.is_call(part) || self.calls.contains(&part))
                };
                calls().any(|call| self.calls.contains(&call))
                    || (instance.open.len() < 2 && calls().all(is_small))
            };
            self.found.extend(instance.filter(bears_on_goal));
        }
        Ok(())
    }

    fn instance(
        &mut self,
        citation: Citation,
        clause: &Clause,
        values: TermIds,
        why: Justification,
        origin: Origin,
    ) -> Result<Option<LemmaInstance>, GaveUp> {
        if self.goal.seen.iter().any(|(other, theirs)| *other == citation && *theirs == values) {
            return Ok(None);
        }
        let terms = &mut self.rewriter.engine.terms;
        let open = clause
            .literals
            .iter()
            .map(|literal| literal.map(|term| terms.instance(term, &values)))
            .enumerate()
            .collect();
        LemmaInstance { citation, values, open, why, origin }.simplified(&mut self.rewriter)
    }

    /// Each way to extend `start` by matching one of `triggers`, and as many others as tell more, with the first `count` calls.
    fn bindings(
        &mut self,
        triggers: &[TermId],
        start: Binding,
        count: usize,
    ) -> Result<OrderedSet<Binding>, GaveUp> {
        let (mut reached, mut finished) = (OrderedSet::from_iter([start]), OrderedSet::default());
        let (engine, mut done) = (&mut *self.rewriter.engine, 0);
        while let Some(binding) =
            reached.get_index(done).filter(|_| finished.len() < MOST_INSTANCES).cloned()
        {
            let mut is_extended = false;
            for &trigger in
                triggers.iter().filter(|_| binding.contains(&None) && done < 4 * MOST_INSTANCES)
            {
                engine.work.spend(1)?;
                for &call in self.calls.iter().take(count) {
                    if engine.terms.head(call) == engine.terms.head(trigger) {
                        engine.work.spend(1)?;
                        let extended = engine
                            .matching(trigger, call, &binding)
                            .filter(|extended| *extended != binding);
                        is_extended |= extended.is_some();
                        reached.extend(extended);
                    }
                }
            }
            finished.extend((!is_extended).then_some(binding));
            done += 1;
        }
        Ok(finished)
    }
}

fn completed(binding: &Binding, defaults: &TermIds) -> TermIds {
    binding.iter().zip(defaults).map(|(value, &default)| value.unwrap_or(default)).collect()
}

/// The calls in `term` that have only constructors above them.
fn outer_calls(term: TermId, terms: &TermBank) -> TermIds {
    let (mut calls, mut pending) = (TermIds::new(), vec![term]);
    while let Some(part) = pending.pop() {
        if terms.is_call(part) { calls.push(part) } else { pending.extend(terms.arguments(part)) }
    }
    calls
}

/// The values just below `value`: its parts of the same sort, or else what it is with a smaller part.
fn predecessors(value: TermId, terms: &mut TermBank) -> Vec<TermId> {
    let is_smaller = |&part: &TermId| part != value && terms.sort(part) == terms.sort(value);
    let mut smaller =
        Vec::from_iter(constructed_parts(value, terms).into_iter().filter(is_smaller));
    if smaller.is_empty() && terms.is_constructed(value) {
        for (index, part) in terms.arguments(value).clone().into_iter().enumerate() {
            for less in predecessors(part, terms) {
                let mut arguments = terms.arguments(value).clone();
                arguments[index] = less;
                smaller.push(terms.make(terms.head(value), arguments));
            }
        }
    }
    smaller
}

/// `value`, and each occurrence of a part with only constructors above it.
fn constructed_parts(value: TermId, terms: &TermBank) -> TermIds {
    let (mut parts, mut done) = (TermIds::from_slice(&[value]), 0);
    while let Some(&part) = parts.get(done) {
        parts.extend(terms.arguments(part).iter().copied().filter(|_| terms.is_constructed(part)));
        done += 1;
    }
    parts
}

/// That the measure `after` is smaller than `before`, as the kernel compares them.
pub(super) fn descent(
    after: &[TermId],
    before: &[TermId],
    rewriter: &mut Rewriter<'_, '_>,
) -> Result<Option<Justification>, GaveUp> {
    let mut why = Justification::EVIDENT;
    for (&after, &before) in after.iter().zip(before) {
        let (Justified(after, first), Justified(before, second)) =
            (rewriter.normalize(after)?, rewriter.normalize(before)?);
        let shown = rewriter.both(first, second);
        why = rewriter.both(why, shown);
        let terms = &rewriter.engine.terms;
        let [after, before] = [after, before].map(|value| constructed_parts(value, terms));
        let unknown: TermIds =
            after.iter().copied().filter(|&part| !terms.is_constructed(part)).collect();
        match without(&before, &unknown).map(|_| after.len().cmp(&before.len())) {
            Some(Ordering::Less) => return Ok(Some(why)),
            Some(Ordering::Equal) => {}
            _ => break,
        }
    }
    Ok(None)
}
