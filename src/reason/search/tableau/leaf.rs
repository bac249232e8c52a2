//! A *leaf* is a place where the user's advice ends, and the search has to finish. If it cannot, this says what is left
//! to show there, and which steps did not apply.

use std::rc::Rc;

use super::descent::{Cases, Hypothesis};
use super::instances::{Instance, Request};
use super::library::Lemmas;
use super::obligation::Obligation;
use super::open_leaf::{OpenLeaf, Remark, RemarkKind};
use super::question::Demand;
use super::scope::Scope;
use super::{Branch, Outcome, Tableau};
use crate::base::ordered::OrderedMap;
use crate::base::source::Span;
use crate::reason::kernel::{Citation, Literal, ProofStep};
use crate::reason::search::events::Failure;
use crate::reason::search::goal::Halt;
use crate::reason::search::justifications::{Justification, Justified};
use crate::reason::search::settings::SETTINGS;

impl Tableau<'_, '_> {
    /// Closes the leaf at `place`. The user's own steps are tried alone first, so that other theorems cannot spoil them.
    /// With no advice it is the other way round, and the lemmas are only left out if they take too much work.
    pub(super) fn leaf(&mut self, place: Span, scope: &Scope, mut branch: Branch) -> Outcome {
        branch.requests.clone_from(&scope.requests);
        branch.hidden.clone_from(&scope.hidden);
        if self.guidance.is_none() {
            return match self.refute_with(Lemmas::All, &branch) {
                Err(Failure::OutOfWork) if !self.library.is_empty() => {
                    self.refute_with(Lemmas::None, &branch)
                }
                outcome => outcome,
            };
        }
        let mut examined = branch.clone();
        let obligation = match self.obligation(scope, &mut examined) {
            Ok(obligation) => obligation,
            Err(halt) => return self.halted(halt),
        };
        if let Some(question) = self.requested_case(&examined) {
            return self.split(
                examined,
                Demand::new(question, 0),
                &mut |tableau, case, assumption| {
                    tableau.leaf(place, &scope.assuming(assumption), case)
                },
            );
        }
        let (claim, values) = obligation.claim_with(&[], &mut self.prover.engine.terms);
        if let Some(&lemma) = self.library.settled.get(&claim) {
            return Ok(self.close_by(lemma, values, &obligation, &examined));
        }
        let mut outcome = self.refute_with(Lemmas::None, &branch);
        if outcome.is_err() && !self.library.is_empty() {
            outcome = self.refute_with(Lemmas::All, &branch);
        }
        match outcome {
            Ok(_) => self.closed_leaves += 1,
            Err(_) => self.open_leaf = Some(self.report_on(place, scope, &obligation, examined)),
        }
        outcome
    }

    /// Fails if the search's tests find the `:have` at `place` false. The proof might get round it, but the user should know.
    ///
    /// That ends the round, and the caller has the refuter look at the open leaf. These tests make up values for what is
    /// not specified, so the refuter may not agree. Therefore each claim is tested just once, and later rounds go on.
    pub(super) fn doubt_have(&mut self, place: Span, scope: &Scope) -> Result<(), Failure> {
        let obligation = Obligation::new(&scope.assumed, &scope.denials, self.engine());
        let (claim, _) = obligation.claim_with(&[], &mut self.prover.engine.terms);
        if !self.library.tested.insert(claim.clone())
            || self.prover.seems_true(&claim).unwrap_or(true)
        {
            return Ok(());
        }
        self.open_leaf = Some(self.open_leaf(place, scope, &obligation, Vec::new()));
        Err(Failure::False)
    }

    fn refute_with(&mut self, lemmas: Lemmas, branch: &Branch) -> Outcome {
        let work = self.round.work;
        let outer_limit = self.engine().work.restrict(work);
        let outcome = self.refute(Branch { lemmas, ..branch.clone() });
        self.engine().work.restore(outer_limit);
        outcome
    }

    /// What `scope` assumes, and what its instances give with no split. The steps for that are taken in `branch`.
    pub(super) fn obligation(
        &mut self,
        scope: &Scope,
        branch: &mut Branch,
    ) -> Result<Obligation, Halt> {
        branch.requests.clone_from(&scope.requests);
        branch.hidden.clone_from(&scope.hidden);
        branch.lemmas = Lemmas::None;
        let work = self.round.work;
        let outer_limit = self.engine().work.restrict(work);
        let outcome = self.draw_conclusions(branch);
        self.engine().work.restore(outer_limit);
        if let Err(Halt::Contradiction(why)) = outcome {
            self.closed_leaves += 1;
            return Err(Halt::Contradiction(why));
        }
        let mut hypotheses = [&scope.assumed[..], &scope.shown].concat();
        for instance in self.intended_instances(scope).into_iter().flatten() {
            hypotheses.extend(self.conclusion(instance, branch));
        }
        if let Some(induction) =
            self.induction.filter(|induction| induction.cases == Cases::Requested)
        {
            for (citation, values) in branch.used.clone() {
                if let Some(Hypothesis { claim, .. }) = induction.hypothesis(citation) {
                    let instance = self.instance(citation, &claim.clause, values, 0);
                    hypotheses.extend(self.conclusion(instance, branch));
                }
            }
        }
        Ok(Obligation::new(&hypotheses, &scope.denials, self.engine()))
    }

    /// Takes the steps of the current level that need no split.
    pub(super) fn draw_conclusions(&mut self, branch: &mut Branch) -> Result<(), Halt> {
        loop {
            self.propagate(branch)?;
            self.consult_arithmetic(branch)?;
            if !self.descend_by_arithmetic(branch)? && !self.instantiate(branch)? {
                return Ok(());
            }
        }
    }

    /// For each request of `scope`, its instance at the goal's own variables, if it has one.
    fn intended_instances(&mut self, scope: &Scope) -> Vec<Option<Instance>> {
        let instance = |request: &Rc<Request>| {
            Some(self.instance(
                request.lemma.citation,
                &request.lemma.clause,
                request.binding.or(&request.defaults).values()?,
                0,
            ))
        };
        scope.requests.iter().map(instance).collect()
    }

    /// Why `instance` may be used, if that can be shown with no split.
    fn licence(&mut self, instance: &Instance, branch: &mut Branch) -> Option<Justification> {
        instance
            .licence
            .or_else(|| self.structural_descent(instance, branch))
            .or_else(|| self.numeric_descent(instance, branch).ok()?)
    }

    /// Why `literal` fails, if that can be shown with no split.
    fn refutation(&mut self, literal: Literal, branch: &mut Branch) -> Option<Justification> {
        branch.graph.add_terms_of(literal.atom, 0, self.engine());
        match branch.graph.truth(literal, &self.prover.engine.terms) {
            Some(truth) if truth.holds => None,
            Some(truth) => Some(branch.graph.justify(&truth.grounds, self.engine())),
            None => self.refute_by_arithmetic(literal, branch).ok()?,
        }
    }

    /// The last literal of `instance`, if the others are known to fail.
    fn conclusion(
        &mut self,
        instance: Instance,
        branch: &mut Branch,
    ) -> Option<Justified<Literal>> {
        let mut needs = vec![
            self.licence(&instance, branch)?,
            branch.graph.why_all_defined(&instance.values, self.engine())?,
        ];
        let (&conclusion, premises) = instance.literals.split_last()?;
        for &premise in premises {
            needs.push(self.refutation(premise, branch)?);
        }
        let step = ProofStep::Use {
            citation: instance.citation,
            values: instance.values,
            kept: Some(premises.len()),
        };
        let justifications = &mut self.engine().justifications;
        let needs = justifications.all(needs);
        Some(Justified(conclusion, justifications.step(step, needs)))
    }

    fn report_on(
        &mut self,
        place: Span,
        scope: &Scope,
        obligation: &Obligation,
        mut branch: Branch,
    ) -> OpenLeaf {
        let outer_limit = self.engine().work.grant(SETTINGS.work_to_diagnose);
        let mut remarks = scope.remarks.clone();
        let instances = self.intended_instances(scope);
        // A step has a request for each clause of its theorem, at each of its sorts.
        let mut steps = OrderedMap::<Span, Vec<_>>::default();
        for (request, instance) in scope.requests.iter().zip(instances) {
            steps.entry(request.place).or_default().push((request.lemma.citation, instance));
        }
        for (place, requests) in steps {
            let has_instance = |(citation, intended): &(Citation, Option<Instance>)| {
                intended.is_some() || branch.used.iter().any(|(used, _)| used == citation)
            };
            let kind = if requests.iter().any(has_instance) {
                // The step has applied if any of its clauses has.
                let intended = requests.iter().filter_map(|(_, instance)| instance.as_ref());
                let hindrances: Option<Vec<_>> =
                    intended.map(|instance| self.hindrance(instance, &mut branch)).collect();
                hindrances.and_then(|all| all.into_iter().next())
            } else {
                Some(RemarkKind::NoInstance)
            };
            if let Some(kind) = kind {
                let terms = &mut self.prover.engine.terms;
                remarks
                    .push(Remark { place, kind: kind.map(|term| obligation.solved(term, terms)) });
            }
        }
        self.engine().work.restore(outer_limit);
        self.open_leaf(place, scope, obligation, remarks)
    }

    fn open_leaf(
        &mut self,
        place: Span,
        scope: &Scope,
        obligation: &Obligation,
        remarks: Vec<Remark>,
    ) -> OpenLeaf {
        let terms = &mut self.prover.engine.terms;
        OpenLeaf {
            place,
            have: scope.have,
            literals: obligation.literals.clone(),
            values: scope.values.map(|term| obligation.solved(term, terms)).to_vec(),
            remarks,
            hides: !scope.hidden.functions.is_empty() || !scope.hidden.clauses.is_empty(),
            is_later_part: false,
            names_theorem: scope
                .requests
                .iter()
                .any(|request| matches!(request.lemma.citation, Citation::Lemma(_))),
            closed_before: self.closed_leaves,
        }
    }

    /// What keeps `instance` from giving its conclusion.
    fn hindrance(&mut self, instance: &Instance, branch: &mut Branch) -> Option<RemarkKind> {
        if self.licence(instance, branch).is_none() {
            return Some(RemarkKind::NoDescent);
        }
        if let Some(&value) =
            instance.values.iter().find(|&&value| !self.follows(Literal::defined(value), branch))
        {
            return Some(RemarkKind::NoValue(value));
        }
        let premises = instance.literals.split_last()?.1;
        let premise = premises
            .iter()
            .map(|&literal| !literal)
            .find(|&premise| !self.follows(premise, branch))?;
        Some(RemarkKind::OpenPremise(premise))
    }

    /// Whether a short search shows that `literal` holds in `branch`.
    pub(super) fn follows(&mut self, literal: Literal, branch: &Branch) -> bool {
        const QUESTIONS: u64 = 8;
        let mut denied = Branch { lemmas: Lemmas::All, matched_at: None, ..branch.clone() };
        denied.graph.assume(Justified::evident(!literal), 0, self.engine());
        let tracer = self.prover.tracer.take();
        let outer_limit = self.engine().work.restrict(SETTINGS.work_to_diagnose / QUESTIONS);
        let outcome = self.refute(denied);
        self.engine().work.restore(outer_limit);
        self.prover.tracer = tracer;
        outcome.is_ok()
    }
}
