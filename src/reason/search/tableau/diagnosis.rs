//! Says of a leaf that is not closed what is left to show there, and which steps did not apply.

use super::instances::Instance;
use super::library::Lemmas;
use super::obligation::Obligation;
use super::open_leaf::{OpenLeaf, Remark, RemarkKind};
use super::scope::Scope;
use super::{Branch, Tableau};
use crate::base::ordered::OrderedMap;
use crate::base::source::Span;
use crate::reason::kernel::{Citation, Literal};
use crate::reason::search::justifications::Justified;
use crate::reason::search::settings::SETTINGS;

impl Tableau<'_, '_> {
    /// The open leaf at `place`, with a remark on each step that did not apply.
    pub(super) fn report_on(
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
                intended.is_some() || branch.used.iter().any(|used| used.citation == *citation)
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

    pub(super) fn open_leaf(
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
        /// The work for a diagnosis is enough for so many such searches.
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
