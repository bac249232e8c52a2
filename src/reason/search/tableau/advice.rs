//! Follows the user's advice. Its splits are made as they are written, and its instances are added
//! to the branch.
//!
//! A `:have` is a split too: its proof closes the case in which it fails.

use std::rc::Rc;

use super::attempts::Task;
use super::hypotheses::Induction;
use super::instances::Request;
use super::open_leaf::{Remark, RemarkKind};
use super::scope::{Remainder, Scope};
use super::triggers::Quantified;
use super::{Branch, Outcome, Tableau};
use crate::base::source::Span;
use crate::base::stack::deep;
use crate::reason::kernel::{Citation, Clause, Literal, TermId};
use crate::reason::search::justifications::Justified;
use crate::reason::search::matching::Binding;
use crate::reason::search::statement::{
    GivenInstance, Hint, HintKind, Plan, PlannedCase, PlannedSplit, Test,
};

impl Tableau<'_, '_> {
    /// The scope in which the advice for a claim of `task` begins. The claim has `values` for the
    /// shared variables, and `branch` is its root. Its literals are sorted into hypotheses and
    /// conclusion, since a `:have` replaces the latter.
    pub(super) fn enter(
        &mut self,
        task: &Task<'_>,
        claim: &Clause,
        values: &[TermId],
        branch: &mut Branch,
    ) -> Scope {
        let engine = &mut self.prover.engine;
        let mut inner = task.scope.carried_over(&mut |term| engine.terms.instance(term, values));
        for term in inner.terms() {
            branch.graph.add(term, 0, engine);
        }
        let instance = |&atom| {
            Literal { atom, holds: true }.map(|term| engine.terms.instance(term, values)).atom
        };
        let conclusion = Vec::from_iter(task.conclusion.iter().map(instance));
        for &literal in &claim.literals {
            let facts = if conclusion.contains(&literal.atom) {
                &mut inner.denials
            } else {
                &mut inner.assumed
            };
            facts.push(Justified::evident(!literal));
        }
        for &term in self.induction.into_iter().flat_map(|induction| induction.measure.terms()) {
            branch.graph.add(term, 0, engine);
        }
        inner
    }

    /// Closes `branch` as the rest of the `advice` says.
    pub(super) fn follow(
        &mut self,
        mut advice: Remainder<'_>,
        mut scope: Scope,
        mut branch: Branch,
    ) -> Outcome {
        while let Some(Hint { kind, place }) = advice.plan.hints.get(advice.done) {
            let is_taken = advice.induction == Some(advice.done);
            advice.done += 1;
            match kind {
                HintKind::Instances(instances) => {
                    self.request_instances(instances, *place, &mut scope, &mut branch)
                }
                HintKind::Hypothesis(values) => {
                    self.request_hypotheses(values, *place, &mut scope, &mut branch)
                }
                HintKind::HideFunctions(functions) => scope.hidden.functions.extend(functions),
                HintKind::HideClauses(given) => {
                    scope.hidden.clauses.extend(given.iter().copied().map(Citation::Given))
                }
                HintKind::Have { claim, proof } => {
                    return self.have(claim, proof, *place, advice, &scope, branch);
                }
                HintKind::Induct(_) if is_taken => {}
                HintKind::Induct(subject) => {
                    if let Some(outcome) = self.induct(*subject, advice, &scope, &mut branch) {
                        return outcome;
                    }
                    scope.remarks.push(Remark { place: *place, kind: RemarkKind::NoInduction });
                }
            }
        }
        match &advice.plan.split {
            Some(split) => self.cases(split, 0, &scope, branch),
            None => self.leaf(advice.plan.place, &scope, branch),
        }
    }

    /// Follows a step that names an earlier theorem.
    fn request_instances(
        &mut self,
        instances: &[GivenInstance],
        place: Span,
        scope: &mut Scope,
        branch: &mut Branch,
    ) {
        if instances.is_empty() {
            scope.remarks.push(Remark { place, kind: RemarkKind::NotProved });
        }
        for GivenInstance { given, values, namesakes } in instances {
            let engine = &self.prover.engine;
            let clause = engine.premises.given[*given].clone();
            let lemma = Rc::new(Quantified::new(Citation::Given(*given), clause, 0, engine));
            let defaults = self.values_of(namesakes.iter().copied(), scope, branch);
            let binding = self.values_of(values.iter().copied(), scope, branch);
            scope.requests.push(Rc::new(Request { lemma, binding, defaults, place }));
        }
    }

    /// Follows a step that names the theorem itself.
    fn request_hypotheses(
        &mut self,
        values: &[Option<TermId>],
        place: Span,
        scope: &mut Scope,
        branch: &mut Branch,
    ) {
        let Some(Induction { hypotheses, .. }) = self.induction.filter(|_| scope.is_of_theorem)
        else {
            let kind = if scope.is_of_theorem {
                RemarkKind::NoDescent
            } else {
                RemarkKind::InnerInduction
            };
            scope.remarks.push(Remark { place, kind });
            return;
        };
        for hypothesis in hypotheses {
            let listed = hypothesis.variables.iter().map(|&shared| values[shared]);
            let binding = self.values_of(listed, scope, branch);
            let lemma = Rc::clone(&hypothesis.claim);
            let defaults = hypothesis.defaults.clone();
            scope.requests.push(Rc::new(Request { lemma, binding, defaults, place }));
        }
    }

    fn values_of(
        &mut self,
        terms: impl Iterator<Item = Option<TermId>>,
        scope: &Scope,
        branch: &mut Branch,
    ) -> Binding {
        terms.map(|term| Some(self.add_term(term?, scope, branch))).collect()
    }

    /// Adds what a term of the advice stands for.
    pub(super) fn add_term(&mut self, term: TermId, scope: &Scope, branch: &mut Branch) -> TermId {
        let engine = self.engine();
        let term = scope.values.instance(term, &mut engine.terms);
        branch.graph.add(term, 0, engine);
        term
    }

    /// Splits on `claim`. Where it fails, `proof` has to close the branch. Where it holds, the
    /// `rest` of the advice goes on.
    fn have(
        &mut self,
        claim: &Test,
        proof: &Plan,
        place: Span,
        rest: Remainder<'_>,
        outer: &Scope,
        branch: Branch,
    ) -> Outcome {
        self.test(claim, outer.clone(), branch, &mut |tableau, holds, mut scope, branch| {
            let own = scope.assumed.split_off(outer.assumed.len());
            if holds {
                scope.shown.extend(own);
                return tableau.follow(rest, scope, branch);
            }
            scope.denials = own;
            scope.have = Some(place);
            tableau.doubt_have(place, &scope)?;
            tableau.follow(Remainder::of(proof), scope, branch)
        })
    }

    /// Takes the cases of `split` from the one at `place` on.
    fn cases(
        &mut self,
        split: &PlannedSplit,
        place: usize,
        outer: &Scope,
        branch: Branch,
    ) -> Outcome {
        let Some(PlannedCase { test, plan }) = split.cases.get(place) else {
            return self.follow(Remainder::of(&split.otherwise), outer.clone(), branch);
        };
        self.test(test, outer.clone(), branch, &mut |tableau, holds, scope, branch| {
            if holds {
                return tableau.follow(Remainder::of(plan), scope, branch);
            }
            // What a test that has failed has bound is of no use to the later cases.
            let scope = Scope { values: outer.values.clone(), ..scope };
            deep(|| tableau.cases(split, place + 1, &scope, branch))
        })
    }
}
