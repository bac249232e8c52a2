//! Applies the rules to the calls of a branch. A call to which none is known to apply waits for
//! what *blocks* them.

use smallvec::SmallVec;

use super::egraph::{EGraph, Generation};
use super::question::Question;
use super::truth::{Grounds, Truth};
use super::{Branch, Tableau};
use crate::base::stack::deep;
use crate::reason::kernel::{
    Citation, Head, Literal, Op, OpKind, ProofStep, Rule, TermId, TermIds,
};
use crate::reason::search::engine::Engine;
use crate::reason::search::goal::Halt;
use crate::reason::search::justifications::Justified;
use crate::reason::search::matching::Binding;
use crate::reason::search::numerals::is_number;

/// Unfolding needs no split, so it may run this many generations ahead of the level.
const LEAD: Generation = 3;

#[derive(Clone)]
pub(super) struct BlockedCall {
    pub(super) call: TermId,
    /// What the rules wait for, in their order. It is empty if they have not been tried yet.
    pub(super) blockers: SmallVec<[Question; 2]>,
    /// The constructors that the rules give which wait for the first blocker.
    pub(super) results: SmallVec<[Head; 2]>,
}

/// Whether a rule, or a part of one, applies.
enum Fit {
    Yes,
    No,
    Blocked(Question),
}

/// The attempt to apply one rule to one call.
struct Trial<'t, 'p> {
    graph: &'t mut EGraph,
    engine: &'t mut Engine<'p>,
    binding: Binding,
    /// They show that the rule applies, or that it does not.
    grounds: Grounds,
    /// The latest generation of the call, and of the constructors that have been matched.
    generation: Generation,
}

impl Tableau<'_, '_> {
    /// Tries the rules on the new calls, and on those whose blockers have gone.
    pub(super) fn unfold(&mut self, branch: &mut Branch) -> Result<(), Halt> {
        let new = Vec::from_iter(branch.graph.terms_from(branch.visited));
        branch.visited = branch.graph.len();
        for call in new {
            let engine = &self.prover.engine;
            if engine.terms.is_call(call) && !engine.is_left_to_solver(call) {
                branch.blocked.push(BlockedCall::new(call));
            }
            self.define_by_arithmetic(call, branch)?;
        }
        self.engine().work.spend(branch.blocked.len() as u64 / 4)?;
        for blocked in std::mem::take(&mut branch.blocked) {
            let terms = &self.prover.engine.terms;
            let graph = &branch.graph;
            let function = terms.op(blocked.call).expect("it is a call");
            if graph.is_duplicate(blocked.call) || branch.hidden.functions.contains(&function) {
                continue;
            }
            let is_blocked = !blocked.blockers.is_empty()
                && blocked.blockers.iter().all(|blocker| blocker.is_open(graph, terms));
            if is_blocked || graph.generation(blocked.call) > branch.level + LEAD {
                branch.blocked.push(blocked);
            } else {
                self.try_rules(function, blocked.call, branch);
                self.check(branch)?;
            }
        }
        Ok(())
    }

    fn try_rules(&mut self, function: Op, call: TermId, branch: &mut Branch) {
        // A recursion that takes nothing apart could be unfolded for ever.
        let ageing =
            Generation::from(self.library.traits(function, &mut self.prover.engine).has_own_scheme);
        let engine = &mut self.prover.engine;
        let mut blocked = BlockedCall::new(call);
        let mut failures = Grounds::default();
        for number in engine.index.of(function).rules.clone() {
            let rule = &engine.premises.rules[number];
            let mut trial = Trial {
                generation: branch.graph.generation(call) + ageing,
                graph: &mut branch.graph,
                engine,
                binding: Binding::empty(rule.variables.len()),
                grounds: Grounds::default(),
            };
            match trial.rule(rule, call) {
                Fit::Yes => {
                    if let Some(values) = trial.apply(number, call) {
                        self.note_application(call, rule, values, branch);
                    }
                    return;
                }
                Fit::No => failures.extend(trial.grounds),
                Fit::Blocked(blocker) => blocked.add(blocker, rule, engine),
            }
        }
        if let Some(&first) = blocked.blockers.first() {
            branch.blocked.push(blocked);
            if let Question::Constructor(subject) = first {
                self.want_constructor(subject, branch);
            }
        } else if engine.terms.kind(call) == Some(OpKind::Partial) {
            let needs = branch.graph.justify(&failures, engine);
            let why = engine.justifications.step(ProofStep::Stuck(call), needs);
            branch.graph.assume(Justified(!Literal::defined(call), why), 0, engine);
        }
    }

    /// The rules of a calculation tell the solver nothing, but they may bring out the constructor
    /// that a pattern waits for.
    fn want_constructor(&mut self, subject: TermId, branch: &mut Branch) {
        let engine = &self.prover.engine;
        if !is_number(subject, &engine.terms) {
            return;
        }
        for member in TermIds::from_iter(branch.graph.members(subject)) {
            if engine.is_calculation(member)
                && engine.unfolds_plainly(member)
                && !branch.wanted.contains(&member)
            {
                branch.wanted.push(member);
                branch.blocked.push(BlockedCall::new(member));
                branch.graph.version += 1;
            }
        }
    }
}

impl BlockedCall {
    fn new(call: TermId) -> BlockedCall {
        BlockedCall { call, blockers: SmallVec::new(), results: SmallVec::new() }
    }

    fn add(&mut self, blocker: Question, rule: &Rule, engine: &Engine<'_>) {
        if !self.blockers.contains(&blocker) {
            self.blockers.push(blocker);
        }
        let result = engine.terms.head(rule.result);
        if blocker == self.blockers[0]
            && engine.terms.is_constructed(rule.result)
            && !self.results.contains(&result)
        {
            self.results.push(result);
        }
    }
}

impl Trial<'_, '_> {
    fn rule(&mut self, rule: &Rule, call: TermId) -> Fit {
        let mut fit = self.arguments(rule.call, call);
        for &condition in &rule.conditions {
            if !matches!(fit, Fit::Yes) {
                break;
            }
            fit = self.condition(condition);
        }
        fit
    }

    /// Equates `call` with the result of the rule that has been found to apply. Gives the values of
    /// the rule's variables.
    fn apply(self, number: usize, call: TermId) -> Option<Justified<TermIds>> {
        let Trial { graph, engine, binding, grounds, generation } = self;
        let rule = &engine.premises.rules[number];
        let values = binding.values()?;
        let result = engine.terms.instance(rule.result, &values);
        let needs = graph.justify(&grounds, engine);
        let kept = Some(rule.place_of_equation());
        let step =
            ProofStep::Use { citation: Citation::Rule(number), values: values.clone(), kept };
        let why = engine.justifications.step(step, needs);
        graph.add(result, generation, engine);
        graph.assume(Justified(Literal::equal(call, result), why), generation, engine);
        Some(Justified(values, why))
    }

    fn condition(&mut self, condition: Literal) -> Fit {
        // An equation that binds has its pattern on the right. A truth value is best found by a
        // split too.
        if let Some([subject, pattern]) = condition.equation()
            && (self.engine.terms.is_flat(pattern) || !self.is_bound(pattern))
        {
            let subject = self.instance(subject);
            return self.pattern(pattern, subject);
        }
        let literal = condition.map(|term| self.instance(term));
        self.literal(literal)
    }

    fn literal(&mut self, literal: Literal) -> Fit {
        match self.graph.truth(literal, &self.engine.terms) {
            Some(Truth { holds, grounds }) => {
                self.grounds.extend(grounds);
                if holds { Fit::Yes } else { Fit::No }
            }
            // Where two terms differ, less is known. So that case is the likelier to show that the
            // split is not needed.
            None => Fit::Blocked(Question::Whether(Literal {
                holds: literal.sides().is_none(),
                ..literal
            })),
        }
    }

    fn pattern(&mut self, pattern: TermId, subject: TermId) -> Fit {
        let terms = &self.engine.terms;
        if let Some(number) = terms.variable_number(pattern)
            && self.binding.get(number).is_none()
        {
            self.binding.bind(number, subject);
            return Fit::Yes;
        }
        let shape = self.graph.shape(subject);
        let can_be_taken_apart =
            shape.is_some() || terms.has_closed_sort(subject) || !self.is_bound(pattern);
        if !terms.is_constructed(pattern) || !can_be_taken_apart {
            let value = self.instance(pattern);
            return self.literal(Literal::equal(subject, value));
        }
        let Some(shape) = shape else { return Fit::Blocked(Question::Constructor(subject)) };
        self.grounds.equal.push([subject, shape]);
        if terms.head(shape) != terms.head(pattern) {
            return Fit::No;
        }
        if !terms.arguments(shape).is_empty() {
            self.generation = self.generation.max(self.graph.generation(shape));
        }
        deep(|| self.arguments(pattern, shape))
    }

    /// One argument that fails settles it, even if an earlier one is blocked.
    fn arguments(&mut self, pattern: TermId, subject: TermId) -> Fit {
        self.engine.work.count(1);
        let mut all = Fit::Yes;
        for position in 0..self.engine.terms.arguments(pattern).len() {
            let terms = &self.engine.terms;
            let pattern = terms.arguments(pattern)[position];
            let subject = terms.arguments(subject)[position];
            // The variables of a call may be those that the blocked argument would have bound.
            if matches!(all, Fit::Blocked(_)) && terms.is_call(pattern) {
                continue;
            }
            match self.pattern(pattern, subject) {
                Fit::No => return Fit::No,
                blocked @ Fit::Blocked(_) if matches!(all, Fit::Yes) => all = blocked,
                _ => {}
            }
        }
        all
    }

    fn is_bound(&self, pattern: TermId) -> bool {
        self.binding.binds_all_of(pattern, &self.engine.terms)
    }

    /// Adds the instance of a term whose variables are all bound.
    fn instance(&mut self, term: TermId) -> TermId {
        let instance = self.binding.instance(term, &mut self.engine.terms);
        self.graph.add(instance, self.generation, self.engine);
        instance
    }
}
