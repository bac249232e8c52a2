//! A *leaf* is a place where the user's advice ends, and the search has to finish. If it cannot, this says what is left
//! to show there, and which steps did not apply.

use std::rc::Rc;

use super::advice::Scope;
use super::egraph::{EGraph, Generation};
use super::induction::Attempts;
use super::instances::{Instance, Seed, Standing};
use super::library::Lemmas;
use super::{Branch, Outcome, Tableau};
use crate::base::source::Span;
use crate::reason::kernel::{Citation, Clause, Literal, ProofStep, TermBank, TermId, TermIds};
use crate::reason::search::engine::Engine;
use crate::reason::search::events::Failure;
use crate::reason::search::goal::Halt;
use crate::reason::search::justifications::{Justification, Justified};
use crate::reason::search::settings::SETTINGS;

/// A leaf that is not closed. Its terms are over the variables of its branch.
#[derive(Clone)]
pub(crate) struct OpenLeaf {
    pub(crate) place: Span,
    /// The `:have` that it is to prove.
    pub(crate) have: Option<Span>,
    /// One of these would have to hold.
    pub(crate) literals: Vec<Literal>,
    /// What the variables of the theorem and of the advice stand for, by their numbers.
    pub(crate) values: Vec<Option<TermId>>,
    pub(crate) remarks: Vec<Remark>,
    /// Only the tableau prover can leave a function or a theorem out.
    pub(in crate::reason::search) hides: bool,
    /// It belongs to another part of an `and`, which the proof of the first has needed.
    pub(super) is_later_part: bool,
    pub(super) closed_before: usize,
}

/// Why a step did not apply.
#[derive(Clone)]
pub(crate) struct Remark {
    pub(crate) place: Span,
    pub(crate) kind: RemarkKind,
}

#[derive(Clone, PartialEq)]
pub(crate) enum RemarkKind {
    /// The theorem that it names is not proved.
    NotProved,
    /// No term was found for a variable that it does not list.
    NoInstance,
    /// This term is not known to have a value.
    NoValue(TermId),
    /// This hypothesis is not known to hold.
    OpenPremise(Literal),
    /// This hypothesis fails.
    FalsePremise(Literal),
    /// Nothing is known to get smaller.
    NoDescent,
    /// It names the theorem itself, below an `:induct` that is not for the whole theorem.
    InnerInduction,
    /// The subject of the `:induct` has been taken apart already.
    NoInduction,
}

/// An instance of an earlier theorem that bears on a goal, but has a hypothesis that is not known to hold.
pub(crate) struct NearMiss {
    pub(crate) given: usize,
    pub(crate) premise: Literal,
}

/// What is assumed at a place in the advice, as a claim of its own.
pub(super) struct Obligation {
    /// One of these has to hold. They have no variable that is assumed to equal a term.
    literals: Vec<Literal>,
    /// Each such variable with its term, in the order in which they are replaced.
    solutions: Vec<[TermId; 2]>,
    /// Why all the literals fail.
    why: Justification,
}

impl OpenLeaf {
    /// An attempt has got further if the steps that name the theorem itself have applied, and then if it has closed more leaves.
    pub(super) fn progress(&self) -> impl Ord + use<> {
        let descends = self.remarks.iter().all(|remark| remark.kind != RemarkKind::NoDescent);
        (self.is_later_part, self.closed_before, descends)
    }
}

impl Obligation {
    fn new(facts: &[Justified<Literal>], engine: &mut Engine<'_>) -> Obligation {
        let why = engine.justifications.all(facts.iter().map(|fact| fact.1));
        let mut obligation = Obligation { literals: Vec::new(), solutions: Vec::new(), why };
        let terms = &mut engine.terms;
        for &Justified(fact, _) in facts {
            match fact.map(|term| obligation.solved(term, terms)).equation() {
                Some([variable, value])
                    if terms.is_variable(variable)
                        && is_pattern(value, terms)
                        && !terms.contains(value, variable) =>
                {
                    obligation.solutions.push([variable, value]);
                }
                _ => obligation.literals.push(!fact),
            }
        }
        for literal in std::mem::take(&mut obligation.literals) {
            let literal = literal.map(|term| obligation.solved(term, terms));
            if !obligation.literals.contains(&literal) {
                obligation.literals.push(literal);
            }
        }
        obligation
    }

    /// `term` without the variables that are assumed to equal something.
    pub(super) fn solved(&self, term: TermId, terms: &mut TermBank) -> TermId {
        self.solutions.iter().fold(term, |term, &[variable, value]| {
            terms.replaced(term, &mut |_, subterm| (subterm == variable).then_some(value))
        })
    }

    /// Its clause, which has the variables of some `further` terms too. It comes with the variable that each number replaces.
    pub(super) fn claim_with(&self, further: &[TermId], terms: &mut TermBank) -> (Clause, TermIds) {
        let mut literals = self.literals.clone();
        literals.extend(further.iter().copied().map(Literal::defined));
        let (mut clause, originals) = Clause::close(&literals, terms);
        clause.literals.truncate(self.literals.len());
        (clause, originals)
    }

    /// The use of the `lemma` that states it, at the variables `values` of the branch.
    pub(super) fn contradicted_by(
        &self,
        lemma: Citation,
        values: TermIds,
        graph: &EGraph,
        engine: &mut Engine<'_>,
    ) -> Justification {
        let are_defined = graph.why_all_defined(&values, engine).expect("a variable is defined");
        let needs = engine.justifications.both(self.why, are_defined);
        engine.justifications.step(ProofStep::Use { citation: lemma, values, kept: None }, needs)
    }
}

fn is_pattern(term: TermId, terms: &TermBank) -> bool {
    terms.is_value(term) || terms.occurrences(term).all(|subterm| !terms.is_call(subterm))
}

impl Tableau<'_, '_> {
    /// Closes the leaf at `place`. The user's own steps are tried alone first, so that other theorems cannot spoil them.
    /// With no advice it is the other way round, and the lemmas are only left out if they take too much work.
    pub(super) fn leaf(&mut self, place: Span, scope: &Scope, mut branch: Branch) -> Outcome {
        branch.seeds.clone_from(&scope.seeds);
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
        branch.seeds.clone_from(&scope.seeds);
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
        let mut facts = Vec::from_iter(scope.assumed.iter().map(|assumption| assumption.fact));
        let denials = scope.assumed.iter().filter(|assumption| assumption.is_denial).count();
        facts.sort_by_key(|fact| {
            scope.assumed.iter().any(|other| other.is_denial && other.fact.0 == fact.0)
        });
        let mut conclusions = Vec::new();
        for instance in self.intended_instances(scope).into_iter().flatten() {
            conclusions.extend(self.conclusion(instance, branch));
        }
        let end = facts.len().saturating_sub(denials);
        facts.splice(end..end, conclusions);
        Ok(Obligation::new(&facts, self.engine()))
    }

    /// Takes the steps of the current level that need no split.
    fn draw_conclusions(&mut self, branch: &mut Branch) -> Result<(), Halt> {
        loop {
            self.propagate(branch)?;
            self.consult_arithmetic(branch)?;
            if !self.descend_by_arithmetic(branch)? && !self.instantiate(branch)? {
                return Ok(());
            }
        }
    }

    /// For each seed of `scope`, its instance at the goal's own variables, if it has one.
    fn intended_instances(&mut self, scope: &Scope) -> Vec<Option<Instance>> {
        let instance = |seed: &Rc<Seed>| {
            Some(self.instance(&seed.lemma, seed.binding.or(&seed.defaults).values()?, 0))
        };
        scope.seeds.iter().map(instance).collect()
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
        for (seed, instance) in scope.seeds.iter().zip(self.intended_instances(scope)) {
            let kind = match instance {
                Some(instance) => self.hindrance(&instance, &mut branch),
                None if branch
                    .used
                    .iter()
                    .any(|(citation, _)| *citation == seed.lemma.citation) =>
                {
                    None
                }
                None => Some(RemarkKind::NoInstance),
            };
            let terms = &mut self.prover.engine.terms;
            if let Some(kind) =
                kind.filter(|_| remarks.iter().all(|remark| remark.place != seed.place))
            {
                remarks.push(Remark {
                    place: seed.place,
                    kind: kind.map(|term| obligation.solved(term, terms)),
                });
            }
        }
        self.engine().work.restore(outer_limit);
        let terms = &mut self.prover.engine.terms;
        OpenLeaf {
            place,
            have: scope.have,
            literals: obligation.literals.clone(),
            values: scope.values.map(|term| obligation.solved(term, terms)).to_vec(),
            remarks,
            hides: !scope.hidden.functions.is_empty() || !scope.hidden.clauses.is_empty(),
            is_later_part: false,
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
        let is_false = self.refutation(premise, branch).is_some();
        Some(if is_false {
            RemarkKind::FalsePremise(premise)
        } else {
            RemarkKind::OpenPremise(premise)
        })
    }

    /// Whether a short search shows that `literal` holds in `branch`.
    fn follows(&mut self, literal: Literal, branch: &Branch) -> bool {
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

impl RemarkKind {
    fn map(self, mut map: impl FnMut(TermId) -> TermId) -> RemarkKind {
        match self {
            RemarkKind::NoValue(term) => RemarkKind::NoValue(map(term)),
            RemarkKind::OpenPremise(premise) => RemarkKind::OpenPremise(premise.map(map)),
            RemarkKind::FalsePremise(premise) => RemarkKind::FalsePremise(premise.map(map)),
            other => other,
        }
    }
}

impl Attempts<'_, '_> {
    /// The earlier theorems that would say something about the goal that one of `literals` holds, but for one hypothesis.
    pub(in crate::reason::search) fn near_misses(&mut self, literals: &[Literal]) -> Vec<NearMiss> {
        const LEVEL: Generation = 2;
        let mut tableau = self.tableau(None, None);
        let mut branch = Branch { level: LEVEL, ..Branch::default() };
        for &literal in literals {
            branch.graph.assume(Justified::evident(!literal), 0, tableau.engine());
        }
        let own_calls = tableau.prover.engine.terms.calls_in(literals);
        if tableau.draw_conclusions(&mut branch).is_err() {
            return Vec::new();
        }
        let mut misses: Vec<NearMiss> = Vec::new();
        for instance in branch.instances.clone() {
            let Citation::Given(given) = instance.citation else { continue };
            let Standing::Open(open, _) = tableau.standing(&instance, &mut branch) else {
                continue;
            };
            let Some((conclusion, premises)) = instance.literals.split_last() else { continue };
            let engine = &tableau.prover.engine;
            let mut calls = engine.terms.calls_in(&[*conclusion]);
            calls.retain(|&call| !tableau.library.is_calculation(call, engine));
            let mut known = calls.into_iter().filter_map(|call| branch.graph.find(call, &engine.terms));
            let bears_on_goal = known.any(|call| own_calls.iter().any(|&own| branch.graph.are_equal(own, call)));
            if !bears_on_goal || misses.iter().any(|miss| miss.given == given) {
                continue;
            }
            let doubtful =
                open.iter().filter_map(|&place| premises.get(place)).map(|&literal| !literal);
            if let [premise] =
                Vec::from_iter(doubtful.filter(|&premise| !tableau.follows(premise, &branch)))[..]
            {
                misses.push(NearMiss { given, premise });
            }
        }
        misses
    }
}
