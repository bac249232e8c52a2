//! Finds the instances of induction hypotheses and lemmas that bear on a goal.
//!
//! Some calls in a clause are its *triggers*. One is matched with a call in the goal, and then further ones while
//! variables remain. In an induction hypothesis, those may also keep the values that they have in the goal.

use std::cmp::Ordering;

use super::engine::Engine;
use super::goal::{ClauseInstance, Goal, Halt, OpenLiteral};
use super::index::CitedClause;
use super::justifications::{Justification, Justified};
use super::matching::{Binding, without};
use super::rewrite::{Origin, Rewriter};
use super::settings::SETTINGS;
use crate::base::budget::GaveUp;
use crate::base::ordered::OrderedSet;
use crate::reason::kernel::{Clause, Literal, Measure, TermBank, TermId, TermIds, terms_of};

/// One clause gets at most so many instances in one pass.
const MOST_INSTANCES: usize = 24;
/// Instances bring terms that have further instances, but only for so many passes.
const MOST_PASSES: usize = 3;

/// An induction hypothesis: a claim that is being proved, and so may be used where its measure is smaller.
#[derive(Clone)]
pub(super) struct Hypothesis {
    pub(super) claim: CitedClause,
    pub(super) measure: Measure,
    /// The calls in the claim's normal form.
    pub(super) triggers: Vec<TermId>,
}

impl Goal {
    /// Draws all that follows without a distinction of cases. The last of `hypotheses` is the goal's own claim.
    pub(super) fn saturate(
        &mut self,
        hypotheses: &[Hypothesis],
        engine: &mut Engine<'_>,
    ) -> Result<(), Halt> {
        self.instantiate(hypotheses, engine)?;
        for _ in 0..SETTINGS.turns_of_arithmetic {
            if !self.consult_arithmetic(engine)? {
                break;
            }
            self.instantiate(hypotheses, engine)?;
        }
        Ok(())
    }

    /// Adds instances and simplifies, as long as that gives new ones.
    fn instantiate(
        &mut self,
        hypotheses: &[Hypothesis],
        engine: &mut Engine<'_>,
    ) -> Result<(), Halt> {
        self.simplify(engine)?;
        for _ in 0..MOST_PASSES {
            let found = Finder::new(self, engine).all(hypotheses)?;
            if found.is_empty() {
                break;
            }
            for instance in found {
                self.seen.push((instance.citation, instance.values.clone()));
                self.instances.push(instance);
            }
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
    found: Vec<ClauseInstance>,
}

/// The calls of a goal that triggers are matched with.
#[derive(Clone, Copy)]
enum Scope {
    Facts,
    /// A lemma may also settle an open literal of another instance.
    FactsAndInstances,
}

impl<'f, 'p> Finder<'f, 'p> {
    fn new(goal: &'f Goal, engine: &'f mut Engine<'p>) -> Self {
        let facts = Vec::from_iter(goal.facts.iter().map(|fact| fact.literal));
        let open = Vec::from_iter(goal.instances.iter().flat_map(ClauseInstance::literals));
        let mut calls = OrderedSet::from_iter(engine.terms.calls_in(&facts));
        let calls_in_facts = calls.len();
        calls.extend(engine.terms.calls_in(&open));
        let rewriter = Rewriter::new(engine, &goal.facts);
        Finder { goal, rewriter, calls, calls_in_facts, found: Vec::new() }
    }

    fn terms(&mut self) -> &mut TermBank {
        &mut self.rewriter.engine.terms
    }

    fn all(mut self, hypotheses: &[Hypothesis]) -> Result<Vec<ClauseInstance>, GaveUp> {
        for hypothesis in hypotheses {
            let own = &hypotheses[hypotheses.len() - 1];
            match (&hypothesis.measure, &own.measure) {
                (Measure::Sizes(_), Measure::Sizes(_)) => {
                    self.at_smaller_values(hypothesis, own)?
                }
                (&Measure::Recursion(call), _) => self.at_recursive_calls(call, hypothesis)?,
                _ => {}
            }
        }
        for place in 0..self.rewriter.engine.index.clauses.len() {
            self.of_lemma(place)?;
        }
        Ok(self.found)
    }

    /// Finds instances of `hypothesis` whose measure is below that of the goal's `own` claim.
    fn at_smaller_values(
        &mut self,
        hypothesis: &Hypothesis,
        own: &Hypothesis,
    ) -> Result<(), GaveUp> {
        let Hypothesis { claim, measure, .. } = hypothesis;
        let mut bindings = self.bindings_of_hypothesis(hypothesis)?;
        let mut defaults = Vec::new();
        if claim.citation == own.claim.citation {
            defaults = self.default_values(hypothesis)?;
            bindings.insert(Binding::empty(claim.clause.variables.len()));
        }
        let mut candidates = OrderedSet::from_iter(bindings.iter().filter_map(Binding::values));
        for binding in &bindings {
            for default in &defaults {
                candidates.insert(binding.completed(|number| default[number]));
            }
        }
        for values in candidates {
            let instance = |&term| self.terms().instance(term, &values);
            let after: TermIds = measure.terms().iter().map(instance).collect();
            if let Some(why) = descent(&after, own.measure.terms(), &mut self.rewriter)? {
                let instance = self.instance(claim, values, why, Origin::Hypothesis)?;
                self.found.extend(instance);
            }
        }
        Ok(())
    }

    /// Matches of small calls alone would combine into instances about terms that the goal does not have. So
    /// if some triggers have all the variables, a complete binding must come from one of those.
    fn bindings_of_hypothesis(
        &mut self,
        Hypothesis { claim, triggers, .. }: &Hypothesis,
    ) -> Result<OrderedSet<Binding>, GaveUp> {
        let variables = claim.clause.variables.len();
        let mut bindings = self.bindings(triggers, Binding::empty(variables), Scope::Facts)?;
        let terms = &self.rewriter.engine.terms;
        let variety = |&trigger: &TermId| terms.variables_of(trigger).len();
        if triggers.iter().map(variety).max() == Some(variables) {
            let mut complete = triggers.clone();
            complete.retain(|trigger| variety(trigger) == variables);
            bindings.retain(|binding| !binding.is_complete());
            bindings.extend(self.bindings(&complete, Binding::empty(variables), Scope::Facts)?);
        }
        Ok(bindings)
    }

    /// Values for the variables that no trigger binds. They are those that the claim has in this case, as they
    /// are or with a predecessor for the induction variable.
    fn default_values(&mut self, hypothesis: &Hypothesis) -> Result<Vec<TermIds>, GaveUp> {
        let current = self.current_values(&hypothesis.claim.clause)?;
        let mut defaults = Vec::new();
        if let Some(number) = self.terms().variable_number(hypothesis.measure.terms()[0]) {
            for smaller in predecessors(current[number], self.terms()) {
                let mut values = current.clone();
                values[number] = smaller;
                defaults.push(values);
            }
        }
        defaults.push(current);
        Ok(defaults)
    }

    /// Finds an instance of `hypothesis` for each call that `call` is known to make.
    fn at_recursive_calls(&mut self, call: TermId, hypothesis: &Hypothesis) -> Result<(), GaveUp> {
        let Hypothesis { claim, triggers, .. } = hypothesis;
        let current = self.current_values(&claim.clause)?;
        let unbound = Binding::empty(claim.clause.variables.len());
        for Justified(below, why) in self.rewriter.unfolding(call)?.below {
            let Some(start) = self.rewriter.engine.matching(call, below, &unbound) else {
                continue;
            };
            let mut bindings = self.bindings(triggers, start.clone(), Scope::Facts)?;
            bindings.insert(start);
            let completed = |binding: &Binding| binding.completed(|number| current[number]);
            for values in OrderedSet::from_iter(bindings.iter().map(completed)) {
                // A match modulo AC is not the call that is made.
                if self.terms().instance(call, &values) == below {
                    let instance = self.instance(claim, values, why, Origin::Hypothesis)?;
                    self.found.extend(instance);
                }
            }
        }
        Ok(())
    }

    /// What the variables of the goal's own claim have become in this case.
    fn current_values(&mut self, claim: &Clause) -> Result<TermIds, GaveUp> {
        let mut values = self.terms().variables(&claim.variables);
        for value in &mut values {
            *value = self.rewriter.normalize(*value)?.0;
        }
        Ok(values)
    }

    /// Finds instances of the lemma at `place` among the clauses of the index.
    fn of_lemma(&mut self, place: usize) -> Result<(), GaveUp> {
        let engine = &*self.rewriter.engine;
        let clause = &engine.index.clauses[place].clause;
        let triggers = engine
            .triggers_below_arithmetic(clause)
            .unwrap_or_else(|| outer_calls(&clause.literals, &engine.terms, &|_| false));
        let unbound = Binding::empty(clause.variables.len());
        let bindings = self.bindings(&triggers, unbound, Scope::FactsAndInstances)?;
        for values in bindings.iter().filter_map(Binding::values) {
            let lemma = self.rewriter.engine.index.clauses[place].clone();
            if let Some(instance) =
                self.instance(&lemma, values, Justification::EVIDENT, Origin::Lemma)?
                && self.bears_on_goal(&instance)
            {
                self.found.push(instance);
            }
        }
        Ok(())
    }

    /// An instance must speak of a call that the goal has, or be a fact about calls on such terms. One that brought
    /// larger terms would bring ever larger ones.
    fn bears_on_goal(&self, instance: &ClauseInstance) -> bool {
        let terms = &self.rewriter.engine.terms;
        let literals = instance.literals();
        let mut calls = terms_of(&literals).filter(|&side| terms.is_call(side));
        let is_known = |&term: &TermId| !terms.is_call(term) || self.calls.contains(&term);
        let below_arithmetic = self.rewriter.engine.calls_below_arithmetic(&literals);
        calls.clone().chain(below_arithmetic).any(|call| self.calls.contains(&call))
            || (literals.len() < 2 && calls.all(|call| terms.arguments(call).iter().all(is_known)))
    }

    /// The instance of `lemma` at `values`, unless the goal has had it or implies it.
    fn instance(
        &mut self,
        lemma: &CitedClause,
        values: TermIds,
        why: Justification,
        origin: Origin,
    ) -> Result<Option<ClauseInstance>, GaveUp> {
        let citation = lemma.citation;
        if self.goal.seen.iter().any(|(other, theirs)| *other == citation && *theirs == values) {
            return Ok(None);
        }
        let mut open = Vec::new();
        for (place, literal) in lemma.clause.literals.iter().enumerate() {
            let literal = literal.map(|term| self.terms().instance(term, &values));
            open.push(OpenLiteral { place, literal });
        }
        ClauseInstance { citation, values, open, why, origin }.simplified(&mut self.rewriter)
    }

    /// Each way to extend `start` by matching `triggers` with calls of the goal, until no match tells more.
    fn bindings(
        &mut self,
        triggers: &[TermId],
        start: Binding,
        scope: Scope,
    ) -> Result<OrderedSet<Binding>, GaveUp> {
        const MOST_EXTENDED: usize = 4 * MOST_INSTANCES;
        let mut reached = OrderedSet::from_iter([start]);
        let mut finished = OrderedSet::default();
        let mut done = 0;
        while done < reached.len() && finished.len() < MOST_INSTANCES {
            let binding = reached[done].clone();
            let extensions = if done < MOST_EXTENDED && !binding.is_complete() {
                self.extensions(triggers, &binding, scope)?
            } else {
                Vec::new()
            };
            if extensions.is_empty() {
                finished.insert(binding);
            }
            reached.extend(extensions);
            done += 1;
        }
        Ok(finished)
    }

    /// The matches of one trigger with one call that bind more than `binding` does.
    fn extensions(
        &mut self,
        triggers: &[TermId],
        binding: &Binding,
        scope: Scope,
    ) -> Result<Vec<Binding>, GaveUp> {
        let calls = match scope {
            Scope::Facts => &self.calls[..self.calls_in_facts],
            Scope::FactsAndInstances => self.calls.as_slice(),
        };
        let engine = &mut *self.rewriter.engine;
        let mut extensions = Vec::new();
        for &trigger in triggers {
            engine.work.spend(1)?;
            for &call in calls {
                if engine.terms.head(call) == engine.terms.head(trigger) {
                    engine.work.spend(1)?;
                    let matched = engine.matching(trigger, call, binding);
                    extensions.extend(matched.filter(|extended| extended != binding));
                }
            }
        }
        Ok(extensions)
    }
}

impl Engine<'_> {
    /// The outermost calls in `literals` that arithmetic does not see through. There are none in a search without it.
    fn calls_below_arithmetic(&self, literals: &[Literal]) -> Vec<TermId> {
        let Engine { arithmetic: Some(arithmetic), terms, .. } = self else { return Vec::new() };
        outer_calls(literals, terms, &|call| arithmetic.is_transparent(call, terms))
    }

    /// A lemma such as `(<= (length (filter l)) (length l))` bears on any goal that has its two lengths, however
    /// that compares them. So they are its triggers, provided that they have all its variables.
    pub(super) fn triggers_below_arithmetic(&self, clause: &Clause) -> Option<Vec<TermId>> {
        let triggers = self.calls_below_arithmetic(&clause.literals);
        let subterms = self.terms.subterms(triggers.iter().copied());
        let variables = subterms.into_iter().filter(|&term| self.terms.is_variable(term)).count();
        (!triggers.is_empty() && variables == clause.variables.len()).then_some(triggers)
    }
}

/// The calls in `literals` that have only constructors above them, and calls that are `transparent`.
fn outer_calls(
    literals: &[Literal],
    terms: &TermBank,
    is_transparent: &dyn Fn(TermId) -> bool,
) -> Vec<TermId> {
    let mut calls = Vec::new();
    for side in terms_of(literals) {
        let mut pending = vec![side];
        while let Some(subterm) = pending.pop() {
            if terms.is_call(subterm) && !is_transparent(subterm) {
                calls.push(subterm);
            } else if !terms.is_value(subterm) {
                pending.extend(terms.arguments(subterm));
            }
        }
    }
    calls
}

/// The values just below `value`: its subterms of the same sort, or else what it is with a smaller field.
fn predecessors(value: TermId, terms: &mut TermBank) -> Vec<TermId> {
    let mut smaller = constructed_subterms(value, terms).into_vec();
    smaller.retain(|&subterm| subterm != value && terms.sort(subterm) == terms.sort(value));
    if smaller.is_empty() && terms.is_constructed(value) {
        let fields = terms.arguments(value).clone();
        for (position, &field) in fields.iter().enumerate() {
            for less in predecessors(field, terms) {
                let mut changed = fields.clone();
                changed[position] = less;
                smaller.push(terms.make(terms.head(value), changed));
            }
        }
    }
    smaller
}

/// `value`, and each occurrence of a subterm that has only constructors above it.
fn constructed_subterms(value: TermId, terms: &TermBank) -> TermIds {
    let mut subterms = TermIds::from_slice(&[value]);
    let mut done = 0;
    while let Some(&subterm) = subterms.get(done) {
        if terms.is_constructed(subterm) {
            subterms.extend_from_slice(terms.arguments(subterm));
        }
        done += 1;
    }
    subterms
}

/// Shows that the measure `after` is smaller than `before`, as the kernel compares them.
pub(super) fn descent(
    after: &[TermId],
    before: &[TermId],
    rewriter: &mut Rewriter<'_, '_>,
) -> Result<Option<Justification>, GaveUp> {
    let mut why = Justification::EVIDENT;
    for (&after, &before) in after.iter().zip(before) {
        let after = rewriter.normal_form(after, &mut why)?;
        let before = rewriter.normal_form(before, &mut why)?;
        let terms = &rewriter.engine.terms;
        let after = constructed_subterms(after, terms);
        let before = constructed_subterms(before, terms);
        let mut unknown = after.clone();
        unknown.retain(|subterm| !terms.is_constructed(*subterm));
        if without(&before, &unknown).is_none() {
            break;
        }
        match after.len().cmp(&before.len()) {
            Ordering::Less => return Ok(Some(why)),
            Ordering::Equal => {}
            Ordering::Greater => break,
        }
    }
    Ok(None)
}
