//! What the user's steps give at a place in the advice, with no further split. That is the place's
//! [`Obligation`].

use std::rc::Rc;

use super::hypotheses::{Cases, Hypothesis};
use super::instances::{Instance, Request, Use};
use super::library::Lemmas;
use super::obligation::Obligation;
use super::scope::Scope;
use super::{Branch, Tableau};
use crate::reason::kernel::{Literal, ProofStep};
use crate::reason::search::goal::Halt;
use crate::reason::search::justifications::{Justification, Justified};

impl Tableau<'_, '_> {
    /// What `scope` assumes, and what its instances give with no split. The steps for that are
    /// taken in `branch`.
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
        // If the work has run out, what has been concluded so far still serves.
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
            for Use { citation, values } in branch.used.clone() {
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
    pub(super) fn intended_instances(&mut self, scope: &Scope) -> Vec<Option<Instance>> {
        let instance = |request: &Rc<Request>| {
            let values = request.intended_values()?;
            Some(self.instance(request.lemma.citation, &request.lemma.clause, values, 0))
        };
        scope.requests.iter().map(instance).collect()
    }

    /// Why `instance` may be used, if that can be shown with no split.
    pub(super) fn licence(
        &mut self,
        instance: &Instance,
        branch: &mut Branch,
    ) -> Option<Justification> {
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
}
