//! The instances of lemmas and induction hypotheses in a branch. One gives a fact once all its
//! other literals are refuted.

use std::rc::Rc;

use rustc_hash::FxHashSet;
use smallvec::SmallVec;

use super::egraph::{EGraph, Generation};
use super::matching::{Found, Match, Matcher};
use super::question::{Demand, Question};
use super::triggers::Quantified;
use super::truth::{Grounds, Truth};
use super::{Branch, Tableau};
use crate::base::source::Span;
use crate::reason::kernel::{Citation, Clause, Literal, Proof, ProofStep, TermId, TermIds};
use crate::reason::search::events::Event;
use crate::reason::search::goal::Halt;
use crate::reason::search::justifications::{Justification, Justified};
use crate::reason::search::matching::Binding;
use crate::reason::search::settings::SETTINGS;

/// A lemma gets at most so many new instances at a time.
const MOST_INSTANCES: usize = 32;

#[derive(Clone)]
pub(super) struct Instance {
    pub(super) citation: Citation,
    pub(super) values: TermIds,
    pub(super) literals: SmallVec<[Literal; 3]>,
    pub(super) cost: Generation,
    /// That of the terms that it brings in.
    pub(super) generation: Generation,
    /// Why it may be used. That is evident for a lemma. An induction hypothesis has nothing here
    /// until its measure is shown to be smaller.
    pub(super) licence: Option<Justification>,
    /// The version of the graph at which arithmetic was last asked for that.
    pub(super) asked_at: Option<u32>,
}

/// What tells an instance from the others.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct Use {
    pub(super) citation: Citation,
    pub(super) values: TermIds,
}

/// The state of a branch when instances were looked for. As long as it stays, no new one can be
/// found.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct MatchedAt {
    growth: u32,
    level: Generation,
}

/// A step of the user's that names a theorem: one clause of that, with values for some of its
/// variables.
pub(super) struct Request {
    pub(super) lemma: Rc<Quantified>,
    pub(super) binding: Binding,
    /// The values at which the other variables are tried first.
    pub(super) defaults: Binding,
    /// The step that asks for it.
    pub(super) place: Span,
}

/// What a branch knows of the literals of an instance.
pub(super) enum Standing {
    /// One of them holds, so it says nothing new.
    Satisfied,
    /// The literals at these places are open, and the others fail on these grounds.
    Open(SmallVec<[usize; 3]>, Grounds),
}

impl Use {
    /// The use at the roots of `values`, which is the same for all values that are equal to those.
    fn canonical(citation: Citation, values: &[TermId], graph: &EGraph) -> Use {
        Use { citation, values: values.iter().map(|&value| graph.root(value)).collect() }
    }
}

impl Request {
    /// The values that the user most likely means, if each variable has one.
    pub(super) fn intended_values(&self) -> Option<TermIds> {
        self.binding.or(&self.defaults).values()
    }

    fn intends(&self, instance: &Instance) -> bool {
        self.lemma.citation == instance.citation
            && self.intended_values().as_ref() == Some(&instance.values)
    }
}

impl Tableau<'_, '_> {
    /// Adds the instances that cost no more than the level of `branch`. Gives whether there is a
    /// new one.
    pub(super) fn instantiate(&mut self, branch: &mut Branch) -> Result<bool, Halt> {
        let state = Some(MatchedAt { growth: branch.graph.growth, level: branch.level });
        if std::mem::replace(&mut branch.matched_at, state) == state {
            return Ok(false);
        }
        let matches = self.matches(branch);
        self.engine().work.spend(branch.used.len() as u64)?;
        let canonical = |used: &Use| Use::canonical(used.citation, &used.values, &branch.graph);
        let mut used = FxHashSet::from_iter(branch.used.iter().map(canonical));
        let count = branch.used.len();
        for (lemma, mut found) in matches {
            found.retain(|values, _| {
                used.insert(Use::canonical(lemma.citation, values, &branch.graph))
            });
            found.sort_by_key(|_, &cost| cost);
            for (values, cost) in found.into_iter().take(MOST_INSTANCES) {
                self.add_instance(&lemma, values, cost, branch);
            }
        }
        Ok(branch.used.len() > count)
    }

    fn add_instance(
        &mut self,
        lemma: &Quantified,
        values: TermIds,
        cost: Generation,
        branch: &mut Branch,
    ) {
        branch.used.push(Use { citation: lemma.citation, values: values.clone() });
        let mut instance = self.instance(lemma.citation, &lemma.clause, values, cost);
        // Unless its terms are later than its values, they could be matched at no cost, and so on
        // for ever.
        if !branch.requests.iter().any(|request| request.intends(&instance)) {
            let generations = instance.values.iter().map(|&value| branch.graph.generation(value));
            instance.generation = cost.max(generations.max().unwrap_or(0) + 1);
        }
        if instance.licence.is_some() {
            self.prover.report(Event::Instance(&instance.literals));
        }
        branch.instances.push(instance);
    }

    /// The instances that the user has asked for, those of the induction hypotheses, and those of
    /// the lemmas.
    fn matches(&mut self, branch: &Branch) -> Vec<(Rc<Quantified>, Found)> {
        let mut matches = Vec::new();
        let mut matcher =
            Matcher::new(&branch.graph, &branch.numbers, branch.level, &mut self.prover.engine);
        for request in &branch.requests {
            let Request { lemma, binding, defaults, .. } = request.as_ref();
            let mut found = Found::default();
            found.extend(request.intended_values().map(|intended| (intended, 0)));
            matcher.complete(lemma, Match::of(binding.clone()), defaults, &mut found);
            matches.push((Rc::clone(lemma), found));
        }
        if let Some(induction) = self.induction {
            matches.extend(induction.matches(branch, &mut matcher));
        }
        for lemma in self.library.lemmas(branch.lemmas, &branch.hidden, matcher.engine) {
            let mut found = Found::default();
            let no_defaults = Binding::empty(lemma.clause.variables.len());
            for begun in matcher.beginnings(&lemma, &|_| true) {
                matcher.complete(&lemma, begun, &no_defaults, &mut found);
            }
            matches.push((lemma, found));
        }
        matches
    }

    pub(super) fn instance(
        &mut self,
        citation: Citation,
        clause: &Clause,
        values: TermIds,
        cost: Generation,
    ) -> Instance {
        let terms = &mut self.prover.engine.terms;
        let instance = |literal: &Literal| literal.map(|term| terms.instance(term, &values));
        let literals = clause.literals.iter().map(instance).collect();
        let needs_descent =
            self.induction.is_some_and(|induction| induction.hypothesis(citation).is_some());
        let licence = (!needs_descent).then_some(Justification::EVIDENT);
        Instance { citation, values, literals, cost, generation: cost, licence, asked_at: None }
    }

    /// The instances that one case has needed are likely to serve its siblings too. So they are
    /// added to their `parent`, and need not be found again among all the others.
    pub(super) fn promote_instances(&mut self, proof: &Proof, parent: &mut Branch) {
        let steps = proof.all_steps();
        self.engine().work.count(steps.len() as u64 / 4);
        for step in steps {
            let ProofStep::Use { citation, values, .. } = step else { continue };
            let Some(clause) = self.clause(*citation) else { continue };
            let engine = &mut self.prover.engine;
            let is_known =
                |&term: &TermId| !engine.terms.is_variable(term) || parent.graph.contains(term);
            let entry = Use { citation: *citation, values: values.clone() };
            if parent.used.contains(&entry)
                || !engine.terms.subterms(values.iter().copied()).iter().all(is_known)
            {
                continue;
            }
            for &value in values {
                parent.graph.add(value, parent.level, engine);
            }
            parent.used.push(entry);
            let instance = self.instance(*citation, &clause, values.clone(), parent.level);
            parent.instances.push(Instance { generation: parent.level.max(1), ..instance });
        }
    }

    /// The clause of a lemma or an induction hypothesis that is found by matching.
    fn clause(&self, citation: Citation) -> Option<Clause> {
        let hypothesis = self.induction.and_then(|induction| induction.hypothesis(citation));
        let lemma = hypothesis
            .map(|hypothesis| &hypothesis.claim)
            .or_else(|| self.library.lemma(citation))?;
        Some(lemma.clause.clone())
    }

    /// Draws a fact from each instance that has just one literal left.
    pub(super) fn use_instances(&mut self, branch: &mut Branch) -> Result<(), Halt> {
        for mut instance in std::mem::take(&mut branch.instances) {
            self.engine().work.spend(1)?;
            if instance.licence.is_none() {
                instance.licence = self.structural_descent(&instance, branch);
                if instance.licence.is_some() {
                    self.prover.report(Event::Instance(&instance.literals));
                }
            }
            let Some(licence) = instance.licence else {
                branch.instances.push(instance);
                continue;
            };
            let Standing::Open(open, mut grounds) = self.standing(&instance, branch) else {
                continue;
            };
            if open.len() > 1
                || !instance.values.iter().all(|&value| branch.graph.is_defined(value))
            {
                branch.instances.push(instance);
                continue;
            }
            let Instance { citation, values, literals, cost, .. } = instance;
            let engine = self.engine();
            grounds.assumed.push(licence);
            grounds.defined.extend_from_slice(&values);
            let needs = branch.graph.justify(&grounds, engine);
            let kept = open.first().copied();
            let why = engine.justifications.step(ProofStep::Use { citation, values, kept }, needs);
            let place = kept.ok_or(Halt::Contradiction(why))?;
            branch.graph.assume(Justified(literals[place], why), cost, engine);
        }
        Ok(())
    }

    /// Adds the terms of `instance` to the graph, up to the first literal that holds. A conclusion
    /// with new calls is left out while a premise is open, since those calls would be matched in
    /// turn.
    pub(super) fn standing(&mut self, instance: &Instance, branch: &mut Branch) -> Standing {
        let engine = self.engine();
        let mut open = SmallVec::new();
        let mut failures = Grounds::default();
        for (place, &literal) in instance.literals.iter().enumerate() {
            let is_new = |&side: &TermId| {
                engine.terms.is_call(side) && branch.graph.find(side, &engine.terms).is_none()
            };
            if place + 1 == instance.literals.len()
                && !open.is_empty()
                && literal.atom.terms().iter().any(is_new)
            {
                open.push(place);
                break;
            }
            branch.graph.add_terms_of(literal.atom, instance.generation, engine);
            match branch.graph.truth(literal, &engine.terms) {
                Some(Truth { holds: true, .. }) => return Standing::Satisfied,
                Some(Truth { grounds, .. }) => failures.extend(grounds),
                None => open.push(place),
            }
        }
        Standing::Open(open, failures)
    }

    /// An instance asks whether its next premise holds. The case in which it does comes first, so
    /// that a premise is only proved once the conclusion has been of use. An instance that the
    /// current model of the numbers satisfies can wait.
    pub(super) fn demand_of_instances(&mut self, branch: &Branch, demands: &mut Vec<Demand>) {
        let engine = &mut self.prover.engine;
        let graph = &branch.graph;
        for instance in branch.instances.iter().filter(|instance| instance.licence.is_some()) {
            let mut open = instance.literals.clone();
            let is_added =
                |literal: &Literal| literal.atom.terms().iter().all(|&term| graph.contains(term));
            open.retain(|literal| !is_added(literal) || graph.is_open(literal.atom, &engine.terms));
            let truth = |literal: &Literal| {
                is_added(literal).then(|| branch.numbers.truth(*literal, graph, engine))?
            };
            let truths = Vec::from_iter(open.iter().map(truth));
            if truths.contains(&Some(true)) {
                continue;
            }
            let doubts = truths.iter().filter(|truth| truth.is_none()).count() as Generation;
            let cost = instance.cost + doubts.saturating_sub(1).min(SETTINGS.costs.open_premises);
            let lacks_value = |&&value: &&TermId| !graph.is_defined(value);
            let literal = match (instance.values.iter().find(lacks_value), open.first()) {
                (Some(&value), _) => Literal::defined(value),
                (None, Some(&premise)) => !premise,
                (None, None) => continue,
            };
            demands.push(Demand::new(Question::Whether(literal), cost));
        }
    }
}
