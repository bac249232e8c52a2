//! Induction hypotheses: where they are tried, and why the measure of an instance is smaller.

use std::rc::Rc;

use super::egraph::EGraph;
use super::instances::Instance;
use super::matching::{Found, Match, Matcher};
use super::question::{Demand, Question};
use super::triggers::{Quantified, Trigger};
use super::truth::Grounds;
use super::{Branch, Tableau, argument_pairs};
use crate::base::budget::GaveUp;
use crate::base::ordered::OrderedMap;
use crate::reason::kernel::arithmetic::NumberSort;
use crate::reason::kernel::{Citation, Literal, Measure, Rule, TermId, TermIds};
use crate::reason::search::engine::Engine;
use crate::reason::search::events::Event;
use crate::reason::search::goal::Halt;
use crate::reason::search::justifications::{Justification, Justified};
use crate::reason::search::matching::Binding;
use crate::reason::search::numerals::number_sort;
use crate::reason::search::settings::SETTINGS;

/// Only so many subterms of a value are looked at, since a numeral has a great many.
const MOST_SUBTERMS: usize = 40;

/// The induction that one claim is proved by.
pub(super) struct Induction {
    /// It is over the claim's own variables.
    pub(super) measure: Measure,
    /// The claim itself, and the other parts of its theorem.
    pub(super) hypotheses: Vec<Hypothesis>,
    pub(super) cases: Cases,
}

/// Where the cases of an induction come from.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Cases {
    /// The search has chosen it. They come before any other split: by the constructors of the first variable of the measure, or by the rules of its call.
    Guessed,
    /// The same, for an `:induct`. Each case is then a leaf of its own, so that a report can show the one that fails.
    Requested,
    /// The advice has its own splits, and names the instances of the hypothesis.
    Written,
}

pub(super) struct Hypothesis {
    pub(super) claim: Rc<Quantified>,
    pub(super) measure: Measure,
    /// For each of its variables, the number of that in the theorem.
    pub(super) variables: Vec<usize>,
    /// For each of its variables, that of the claim which is being proved.
    pub(super) defaults: Binding,
}

/// A rule has been applied to `call`.
#[derive(Clone)]
pub(super) struct Application {
    call: TermId,
    /// The calls that the rule makes, as far as they may lead to a recursive one.
    callees: TermIds,
    why: Justification,
}

/// Terms that are below another, each on some grounds.
type Below = OrderedMap<TermId, Grounds>;

impl Induction {
    pub(super) fn hypothesis(&self, citation: Citation) -> Option<&Hypothesis> {
        self.hypotheses.iter().find(|hypothesis| hypothesis.claim.citation == citation)
    }

    /// The instances of the hypotheses at the terms that are below the measure, and at those that their triggers find.
    pub(super) fn matches(
        &self,
        branch: &Branch,
        matcher: &mut Matcher<'_, '_>,
    ) -> Vec<(Rc<Quantified>, Found)> {
        let Some(&subject) = self.measure.terms().first() else { return Vec::new() };
        let below = match self.measure {
            Measure::Sizes(_) => fields_below(subject, &branch.graph, matcher.engine),
            Measure::Recursion(_) => calls_below(subject, branch, matcher.engine),
        };
        // Where the user has named the instances, others are a last resort.
        let is_named =
            branch.requests.iter().any(|request| self.hypothesis(request.lemma.citation).is_some());
        let price = if is_named { SETTINGS.costs.unnamed_hypothesis } else { 0 };
        let mut matches = Vec::new();
        for Hypothesis { claim, measure, defaults, .. } in &self.hypotheses {
            let pattern = measure.terms()[0];
            let start = Match { price, ..Match::of(Binding::empty(claim.clause.variables.len())) };
            let mut begun = Vec::new();
            for &smaller in below.keys() {
                let terms = &matcher.engine.terms;
                match terms.variable_number(pattern) {
                    Some(number) if terms.sort(pattern) == terms.sort(smaller) => {
                        let mut partial =
                            Match { age: branch.graph.generation(smaller), ..start.clone() };
                        partial.binding.bind(number, smaller);
                        begun.push(partial);
                    }
                    None if terms.head(pattern) == terms.head(smaller) => {
                        begun.extend(matcher.patterns_of(pattern, smaller, &start));
                    }
                    _ => {}
                }
            }
            if let Measure::Sizes(_) = measure {
                // A trigger that has no variable of the measure would leave that as it is.
                let terms = &matcher.engine.terms;
                let numbers = Vec::from_iter(
                    terms.occurrences(pattern).filter_map(|term| terms.variable_number(term)),
                );
                let changes_measure = |trigger: &Trigger| {
                    trigger.variables.iter().any(|number| numbers.contains(number))
                };
                begun.extend(
                    matcher
                        .beginnings(claim, &changes_measure)
                        .iter()
                        .map(|partial| partial.dearer(price)),
                );
            }
            let mut found = Found::default();
            for partial in begun {
                matcher.complete(claim, partial, defaults, &mut found);
            }
            matches.push((Rc::clone(claim), found));
        }
        matches
    }
}

/// The proper subterms of the value of `whole`, as far as its constructors are known.
fn fields_below(whole: TermId, graph: &EGraph, engine: &mut Engine<'_>) -> Below {
    let mut below = Below::from_iter([(whole, Grounds::default())]);
    let mut done = 0;
    while let Some((&term, grounds)) = below.get_index(done).filter(|_| done < MOST_SUBTERMS) {
        if let Some(shape) = graph.shape(term) {
            let mut grounds = grounds.clone();
            grounds.equal.push([term, shape]);
            for &field in engine.terms.arguments(shape) {
                below.entry(field).or_insert_with(|| grounds.clone());
            }
        }
        done += 1;
    }
    engine.work.count(done as u64);
    below.shift_remove(&whole);
    below
}

/// The calls that the evaluation of `call` is known to make.
fn calls_below(call: TermId, branch: &Branch, engine: &mut Engine<'_>) -> Below {
    let mut below = Below::default();
    let mut next = Some((call, Grounds::default()));
    let mut done = 0;
    while let Some((caller, grounds)) = next {
        for application in &branch.applications {
            let Some(pairs) = same_call(application.call, caller, &branch.graph, engine) else {
                continue;
            };
            let mut grounds = grounds.clone();
            grounds.equal.extend(pairs);
            grounds.assumed.push(application.why);
            for &callee in &application.callees {
                below.entry(callee).or_insert_with(|| grounds.clone());
            }
        }
        engine.work.count(1 + branch.applications.len() as u64 / 4);
        next = below.get_index(done).map(|(&callee, grounds)| (callee, grounds.clone()));
        done += 1;
    }
    below
}

/// The pairs of arguments of two calls, if they have the same function and equal arguments.
fn same_call(
    first: TermId,
    second: TermId,
    graph: &EGraph,
    engine: &Engine<'_>,
) -> Option<Vec<[TermId; 2]>> {
    if engine.terms.head(first) != engine.terms.head(second) {
        return None;
    }
    let pairs = argument_pairs(first, second, engine);
    pairs.iter().all(|&[left, right]| graph.are_equal(left, right)).then_some(pairs)
}

impl Tableau<'_, '_> {
    /// Whether the induction goes by the rules of this call.
    pub(super) fn is_followed(&self, call: TermId, graph: &EGraph) -> bool {
        self.induction.is_some_and(|induction| match induction.measure {
            Measure::Recursion(own) => same_call(own, call, graph, &self.prover.engine).is_some(),
            Measure::Sizes(_) => false,
        })
    }

    pub(super) fn demand_induction(&mut self, branch: &Branch, demands: &mut Vec<Demand>) {
        let Some(Induction { measure, cases, .. }) = self.induction else { return };
        let sizes = match measure {
            Measure::Sizes(sizes) => sizes,
            &Measure::Recursion(call) => return self.demand_same_call(call, branch, demands),
        };
        if *cases != Cases::Written {
            demands.push(Demand::new(Question::Constructor(sizes[0]), 0));
            return;
        }
        // A number of the measure that does not get smaller may stay the same, and leave it to the next.
        for instance in branch
            .instances
            .iter()
            .filter(|instance| instance.licence.is_none() && instance.cost == 0)
        {
            if let Some((pair @ [after, before], _)) = self.first_change(instance, &branch.graph)
                && Some(&before) != sizes.last()
                && pair.iter().all(|&term| is_natural(term, &self.prover.engine))
            {
                demands.push(Demand::new(Question::Whether(!Literal::equal(after, before)), 1));
            }
        }
    }

    /// An instance of the hypothesis may be at a call that is made, and yet have other terms for its arguments. So
    /// `(loop (+ i 1) (fib (+ i 1)))` has to be shown to be the `(loop (+ i 1) (+ a b))` of the rule.
    fn demand_same_call(&mut self, own: TermId, branch: &Branch, demands: &mut Vec<Demand>) {
        let graph = &branch.graph;
        let below = calls_below(own, branch, self.engine());
        for instance in branch.instances.iter().filter(|instance| instance.licence.is_none()) {
            let call = self.measure_at(instance)[0];
            let engine = &self.prover.engine;
            let differences = |&callee: &TermId| {
                let mut pairs = argument_pairs(call, callee, engine);
                pairs.retain(|&[left, right]| !graph.are_equal(left, right));
                pairs
            };
            let callees = below
                .keys()
                .filter(|&&callee| engine.terms.head(callee) == engine.terms.head(call));
            if let Some(&[left, right]) = callees
                .map(differences)
                .min_by_key(Vec::len)
                .as_ref()
                .and_then(|pairs| pairs.first())
            {
                demands.push(Demand::new(
                    Question::Whether(Literal::equal(left, right)),
                    instance.cost + 1,
                ));
            }
        }
    }

    /// The split that the induction itself calls for next, if the user has asked for that induction.
    pub(super) fn requested_case(&mut self, branch: &Branch) -> Option<Question> {
        let induction = self.induction.filter(|induction| induction.cases == Cases::Requested)?;
        let terms = &self.prover.engine.terms;
        if let Measure::Sizes(sizes) = &induction.measure {
            return Question::Constructor(sizes[0]).askable(&branch.graph, terms);
        }
        let followed =
            branch.blocked.iter().find(|blocked| self.is_followed(blocked.call, &branch.graph))?;
        followed.blockers.iter().find_map(|blocker| blocker.askable(&branch.graph, terms))
    }

    /// Keeps the calls that a rule makes, if the induction follows a recursion that they may lead back to.
    pub(super) fn note_application(
        &mut self,
        call: TermId,
        rule: &Rule,
        Justified(values, why): Justified<TermIds>,
        branch: &mut Branch,
    ) {
        let Some(&Induction { measure: Measure::Recursion(own), .. }) = self.induction else {
            return;
        };
        let engine = &mut self.prover.engine;
        let function = engine.terms.op(own).expect("it is a call");
        let mut callees = TermIds::new();
        for callee in rule.calls(&engine.terms) {
            if self.library.traits_of_call(callee, engine).reached.contains(&function) {
                let callee = engine.terms.instance(callee, &values);
                branch.graph.add(callee, branch.graph.generation(call) + 1, engine);
                callees.push(callee);
            }
        }
        if !callees.is_empty() {
            branch.applications.push(Application { call, callees, why });
        }
    }

    /// The measure of an instance of a hypothesis.
    fn measure_at(&mut self, instance: &Instance) -> TermIds {
        let hypothesis =
            self.induction.and_then(|induction| induction.hypothesis(instance.citation));
        let measure = &hypothesis.expect("only a hypothesis needs a descent").measure;
        measure
            .terms()
            .iter()
            .map(|&term| self.prover.engine.terms.instance(term, &instance.values))
            .collect()
    }

    /// The first term of the measure of `instance` that is not known to be that of the claim, beside that one. It comes
    /// with why those before it are the same.
    fn first_change(
        &mut self,
        instance: &Instance,
        graph: &EGraph,
    ) -> Option<([TermId; 2], Grounds)> {
        let before = self.induction?.measure.terms();
        let mut grounds = Grounds::default();
        for (after, &before) in self.measure_at(instance).into_iter().zip(before) {
            if !graph.are_equal(after, before) {
                return Some(([after, before], grounds));
            }
            grounds.equal.push([after, before]);
        }
        None
    }

    /// Shows without arithmetic that the measure of `instance` is below that of the claim.
    pub(super) fn structural_descent(
        &mut self,
        instance: &Instance,
        branch: &mut Branch,
    ) -> Option<Justification> {
        let measure = self.measure_at(instance);
        let grounds = if let Measure::Recursion(own) = self.induction?.measure {
            let engine = self.engine();
            for argument in engine.terms.arguments(measure[0]).clone() {
                branch.graph.add(argument, instance.generation, engine);
            }
            calls_below(own, branch, engine).into_iter().find_map(|(callee, mut grounds)| {
                grounds.equal.extend(same_call(callee, measure[0], &branch.graph, engine)?);
                Some(grounds)
            })?
        } else {
            for term in measure {
                branch.graph.add(term, instance.generation, self.engine());
            }
            let ([after, before], mut grounds) = self.first_change(instance, &branch.graph)?;
            let mut below = fields_below(before, &branch.graph, self.engine()).into_iter();
            let (field, path) = below.find(|&(field, _)| branch.graph.are_equal(field, after))?;
            grounds.extend(path);
            grounds.equal.push([field, after]);
            grounds
        };
        Some(branch.graph.justify(&grounds, self.engine()))
    }

    /// Licenses the instances whose measure is smaller by arithmetic. Gives whether there is one.
    pub(super) fn descend_by_arithmetic(&mut self, branch: &mut Branch) -> Result<bool, Halt> {
        let Some(Induction { measure: Measure::Sizes(_), cases, .. }) = self.induction else {
            return Ok(false);
        };
        for place in 0..branch.instances.len() {
            let instance = &branch.instances[place];
            // What the search has matched by itself is seldom smaller, so that has to wait.
            let is_due = instance.cost
                + if *cases == Cases::Written { 0 } else { SETTINGS.costs.numeric_descent }
                <= branch.level;
            if instance.licence.is_some()
                || instance.asked_at == Some(branch.graph.version)
                || !is_due
            {
                continue;
            }
            let licence = self.numeric_descent(instance, branch)?;
            let instance = &mut branch.instances[place];
            instance.asked_at = Some(branch.graph.version);
            instance.licence = licence;
            if licence.is_some() {
                self.prover.report(Event::Instance(&instance.literals));
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Shows by arithmetic that the measure of `instance` is below that of the claim. Its terms must be in the graph.
    pub(super) fn numeric_descent(
        &mut self,
        instance: &Instance,
        branch: &Branch,
    ) -> Result<Option<Justification>, GaveUp> {
        if matches!(self.induction, Some(Induction { measure: Measure::Sizes(_), .. }))
            && let Some((pair, mut grounds)) = self.first_change(instance, &branch.graph)
            && is_natural(pair[0], &self.prover.engine)
            && let Some(is_less) = self.show_less(pair, branch)?
        {
            grounds.assumed.push(is_less);
            return Ok(Some(branch.graph.justify(&grounds, self.engine())));
        }
        Ok(None)
    }
}

fn is_natural(term: TermId, engine: &Engine<'_>) -> bool {
    matches!(number_sort(term, &engine.terms), Some(NumberSort::Natural(_)))
}
