//! Follows the user's advice. Its splits are made as they are written, and its instances are added to the branch.
//!
//! A `:have` is a split too: its proof closes the case in which it fails. An `:induct` that is not for the whole
//! theorem makes a lemma of what is assumed at its place.

use std::rc::Rc;

use super::attempts::{Attempts, Task};
use super::descent::{Cases, Induction};
use super::instances::Request;
use super::obligation::Obligation;
use super::open_leaf::{Remark, RemarkKind};
use super::question::{Demand, Question};
use super::scope::{Remainder, Scope};
use super::triggers::Quantified;
use super::truth::Truth;
use super::{Branch, Closing, Outcome, Tableau};
use crate::base::source::Span;
use crate::base::stack::deep;
use crate::reason::kernel::{Citation, Clause, Literal, TermBank, TermId, TermIds};
use crate::reason::search::justifications::Justified;
use crate::reason::search::matching::Binding;
use crate::reason::search::statement::{
    GivenInstance, Hint, HintKind, Part, Plan, PlannedSplit, Test,
};

/// Goes on in a branch in which a test has held, or failed.
type AfterTest<'c, 't, 'p> =
    &'c mut dyn FnMut(&mut Tableau<'t, 'p>, bool, Scope, Branch) -> Outcome;

/// How the results of some tests make one.
#[derive(Clone, Copy, PartialEq)]
enum Junction {
    All,
    Any,
}

impl<'t, 'p> Tableau<'t, 'p> {
    /// The scope in which the advice for a claim of `task` begins. The claim has `values` for the shared variables, and
    /// `branch` is its root. Its literals are sorted into hypotheses and conclusion, since a `:have` replaces the latter.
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
                    match self.induct(*subject, advice, &scope, &mut branch) {
                        Some(outcome) => return outcome,
                        None => scope
                            .remarks
                            .push(Remark { place: *place, kind: RemarkKind::NoInduction }),
                    }
                }
            }
        }
        match &advice.plan.split {
            Some(split) => self.cases(split, 0, &scope, branch),
            None => self.leaf(advice.plan.place, &scope, branch),
        }
    }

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
            let binding = self.values_of(
                hypothesis.variables.iter().map(|&shared| values[shared]),
                scope,
                branch,
            );
            let lemma = Rc::clone(&hypothesis.claim);
            scope.requests.push(Rc::new(Request {
                lemma,
                binding,
                defaults: hypothesis.defaults.clone(),
                place,
            }));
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
    fn add_term(&mut self, term: TermId, scope: &Scope, branch: &mut Branch) -> TermId {
        let engine = self.engine();
        let term = scope.values.instance(term, &mut engine.terms);
        branch.graph.add(term, 0, engine);
        term
    }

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
        let Some((test, plan)) = split.cases.get(place) else {
            return self.follow(Remainder::of(&split.otherwise), outer.clone(), branch);
        };
        self.test(test, outer.clone(), branch, &mut |tableau, holds, scope, branch| {
            if holds {
                return tableau.follow(Remainder::of(plan), scope, branch);
            }
            deep(|| {
                tableau.cases(
                    split,
                    place + 1,
                    &Scope { values: outer.values.clone(), ..scope },
                    branch,
                )
            })
        })
    }

    /// Splits `branch` until it is known whether `test` holds, and goes on in each case with `then`.
    fn test(
        &mut self,
        test: &Test,
        scope: Scope,
        mut branch: Branch,
        then: AfterTest<'_, 't, 'p>,
    ) -> Outcome {
        deep(|| match test {
            Test::Literal(literal) => {
                let literal = literal.map(|term| self.add_term(term, &scope, &mut branch));
                self.test_literal(literal, scope, branch, then)
            }
            Test::Match { subject, pattern } => {
                let subject = self.add_term(*subject, &scope, &mut branch);
                self.test_matches(&[[subject, *pattern]], scope, branch, then)
            }
            Test::All(tests) => self.test_junction(Junction::All, tests, scope, branch, then),
            Test::Any(tests) => self.test_junction(Junction::Any, tests, scope, branch, then),
            Test::Fails(inner) => {
                let values = scope.values.clone();
                self.test(inner, scope, branch, &mut |tableau, holds, scope, branch| {
                    then(tableau, !holds, Scope { values: values.clone(), ..scope }, branch)
                })
            }
        })
    }

    fn test_junction(
        &mut self,
        junction: Junction,
        tests: &[Test],
        scope: Scope,
        branch: Branch,
        then: AfterTest<'_, 't, 'p>,
    ) -> Outcome {
        let goes_on = junction == Junction::All;
        let Some((first, others)) = tests.split_first() else {
            return then(self, goes_on, scope, branch);
        };
        let before = scope.values.clone();
        self.test(first, scope, branch, &mut |tableau, holds, mut scope, branch| {
            if !holds {
                scope.values = before.clone();
            }
            if holds == goes_on {
                tableau.test_junction(junction, others, scope, branch, then)
            } else {
                then(tableau, holds, scope, branch)
            }
        })
    }

    /// The case in which `literal` fails comes first, so that a `:have` is proved before it is used.
    fn test_literal(
        &mut self,
        literal: Literal,
        scope: Scope,
        branch: Branch,
        then: AfterTest<'_, 't, 'p>,
    ) -> Outcome {
        if let Some(Truth { holds, grounds }) =
            branch.graph.truth(literal, &self.prover.engine.terms)
        {
            let is_evident =
                literal.atom.terms().iter().all(|&term| self.prover.engine.terms.is_total(term))
                    && literal.sides().is_none();
            let why = branch.graph.justify(&grounds, self.engine());
            let known = Justified(if holds { literal } else { !literal }, why);
            return then(
                self,
                holds,
                if is_evident { scope } else { scope.assuming(known) },
                branch,
            );
        }
        self.split(
            branch,
            Demand::new(Question::Whether(!literal), 0),
            &mut |tableau, case, assumption| {
                then(tableau, assumption.0 == literal, scope.assuming(assumption), case)
            },
        )
    }

    /// Matches each subject in `pairs` with its pattern.
    fn test_matches(
        &mut self,
        pairs: &[[TermId; 2]],
        mut scope: Scope,
        mut branch: Branch,
        then: AfterTest<'_, 't, 'p>,
    ) -> Outcome {
        let Some((&[subject, pattern], others)) = pairs.split_first() else {
            return then(self, true, scope, branch);
        };
        let terms = &self.prover.engine.terms;
        let is_bound = scope.values.binds_all_of(pattern, terms);
        if let Some(number) = terms.variable_number(pattern).filter(|_| !is_bound) {
            scope.values.bind(number, subject);
            return deep(|| self.test_matches(others, scope, branch, then));
        }
        if is_bound
            && !(terms.is_constructed(pattern)
                && terms.has_closed_sort(pattern)
                && terms.size(pattern) == 1)
        {
            let value = self.add_term(pattern, &scope, &mut branch);
            return self.test_literal(
                Literal::equal(subject, value),
                scope,
                branch,
                &mut |tableau, holds, scope, branch| {
                    if holds {
                        tableau.test_matches(others, scope, branch, then)
                    } else {
                        then(tableau, false, scope, branch)
                    }
                },
            );
        }
        if let Some(shape) = branch.graph.shape(subject) {
            if terms.head(shape) != terms.head(pattern) {
                return then(self, false, scope, branch);
            }
            let mut pairs = super::argument_pairs(shape, pattern, &self.prover.engine);
            pairs.extend(others);
            return deep(|| self.test_matches(&pairs, scope, branch, then));
        }
        let Some(question) = Question::Constructor(subject).askable(&branch.graph, terms) else {
            return then(self, false, scope, branch);
        };
        self.split(branch, Demand::new(question, 0), &mut |tableau, case, assumption| {
            tableau.test_matches(pairs, scope.assuming(assumption), case, then)
        })
    }

    /// Closes `branch` by a lemma that says that what is assumed is contradictory. That is proved by induction on `subject`, with the
    /// rest of the `advice`. Gives `None` if the subject has become neither a variable nor a call.
    fn induct(
        &mut self,
        subject: TermId,
        advice: Remainder<'_>,
        scope: &Scope,
        branch: &mut Branch,
    ) -> Option<Outcome> {
        let obligation = match self.obligation(scope, branch) {
            Ok(obligation) => obligation,
            Err(halt) => return Some(self.halted(halt)),
        };
        let terms = &mut self.prover.engine.terms;
        let subject = obligation.solved(scope.values.instance(subject, terms), terms);
        if terms.is_constructed(subject) || terms.as_numeral(subject).is_some() {
            return None;
        }
        let further =
            Vec::from_iter(scope.terms().into_iter().map(|term| obligation.solved(term, terms)));
        let (clause, originals) = obligation.claim_with(&further, terms);
        let variables = terms.variables(&clause.variables);
        let rename =
            |term: TermId, terms: &mut TermBank| renamed(term, &originals, &variables, terms);
        let subject = rename(subject, terms);
        let inner = scope.carried_over(&mut |term| rename(obligation.solved(term, terms), terms));
        let task = Task {
            conclusion: obligation.conclusion_in(&clause),
            claims: vec![Part { variables: Vec::from_iter(0..variables.len()), clause }],
            scope: Scope { is_of_theorem: false, ..inner },
            advice,
            guidance: self.guidance,
        };
        let mut attempts = Attempts {
            prover: self.prover,
            library: self.library,
            round: self.round,
            open_leaf: None,
        };
        let scheme = attempts.scheme_for(subject, &variables, Cases::Requested);
        let outcome = attempts.by_any_scheme(&task, &[Some(scheme)]);
        if let Some(mut leaf) = attempts.open_leaf {
            leaf.closed_before += self.closed_leaves;
            self.open_leaf = Some(leaf);
        }
        Some(outcome.map(|proved| self.close_by(proved[0].lemma, originals, &obligation, branch)))
    }

    /// Closes `branch` by the lemma that states its `obligation`, at `values`.
    pub(super) fn close_by(
        &mut self,
        lemma: Citation,
        values: TermIds,
        obligation: &Obligation,
        branch: &Branch,
    ) -> Closing {
        self.closed_leaves += 1;
        Closing::by(obligation.contradicted_by(lemma, values, &branch.graph, self.engine()))
    }
}

/// `term` with each of the `originals` replaced by the one of `variables` at its place.
fn renamed(
    term: TermId,
    originals: &[TermId],
    variables: &[TermId],
    terms: &mut TermBank,
) -> TermId {
    terms.replaced(term, &mut |_, subterm| {
        Some(variables[originals.iter().position(|&original| original == subterm)?])
    })
}
