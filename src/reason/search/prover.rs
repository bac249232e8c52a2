//! The claims of one search: what has become of each, and the lemmas that are proved.

use rustc_hash::FxHashMap;

use super::engine::Engine;
use super::events::{Counts, Event, Failure, Purpose, Tracer};
use super::generalise::Generaliser;
use super::goal::Goal;
use super::index::CitedClause;
use super::instances::Hypothesis;
use super::justifications::{Justification, Justified};
use super::rewrite::Rewriter;
use super::settings::SETTINGS;
use super::testing::Tester;
use crate::base::budget::GaveUp;
use crate::base::ordered::OrderedSet;
use crate::base::stack::deep;
use crate::reason::kernel::{
    Case, Citation, Clause, End, Lemma, Literal, Measure, Proof, Sort, TermId,
};
use crate::reason::work::Activity;

pub(super) struct Prover<'p> {
    pub(super) engine: Engine<'p>,
    pub(super) tester: Tester<'p>,
    /// The lemmas by their numbers. A number is taken before an induction starts, so one that failed leaves a gap.
    pub(super) lemmas: Vec<Option<Lemma>>,
    statuses: FxHashMap<Clause, ClaimStatus>,
    pub(super) round: u32,
    /// The claims that the current goal may use at smaller values. Its own is the last.
    pub(super) hypotheses: Vec<Hypothesis>,
    /// How many claims are being proved, one within the other.
    pub(super) nesting: u32,
    /// The calls in the goals that were stuck. A discovered law is worth proving if it speaks of one.
    pub(super) stuck_calls: OrderedSet<TermId>,
    /// The first goal at which an induction on the outermost claim was stuck.
    pub(super) first_stuck: Option<Goal>,
    /// The lemmas that it has conjectured and proved, and not passed on yet.
    pub(super) discovered: Vec<Citation>,
    pub(super) counts: Counts,
    pub(super) tracer: Option<&'p mut dyn Tracer>,
    /// How many claims, inductions and cases the next event lies within.
    pub(super) trace_depth: usize,
}

/// What one attempt at a claim may use.
#[derive(Clone, Copy)]
pub(super) struct Effort {
    /// How deep lemmas may be proved within lemmas.
    pub(super) lemmas: u32,
    pub(super) work: u64,
}

/// What has become of a claim.
#[derive(Clone, Copy)]
enum ClaimStatus {
    /// It is being proved.
    Open,
    Proved(Citation),
    False,
    Failed {
        round: u32,
        effort: Effort,
    },
}

impl<'p> Prover<'p> {
    pub(super) fn new(engine: Engine<'p>, tracer: Option<&'p mut dyn Tracer>) -> Prover<'p> {
        Prover {
            tester: Tester::new(&engine.premises.rules, &engine.terms),
            engine,
            lemmas: Vec::new(),
            statuses: FxHashMap::default(),
            round: 0,
            hypotheses: Vec::new(),
            nesting: 0,
            stuck_calls: OrderedSet::default(),
            first_stuck: None,
            discovered: Vec::new(),
            counts: Counts::default(),
            tracer,
            trace_depth: 0,
        }
    }

    pub(super) fn generaliser(&mut self) -> Generaliser<'_, 'p> {
        Generaliser { engine: &mut self.engine, tester: &mut self.tester }
    }

    /// Whether the claim that is being proved is a part of the theorem or a discovered law, and no lemma within one.
    pub(super) fn is_outermost(&self) -> bool {
        self.nesting == 1
    }

    /// Keeps a lemma for the kernel, and gives the way to cite it.
    pub(super) fn record(&mut self, clause: &Clause, proof: Proof) -> Citation {
        self.lemmas.push(Some(Lemma { clause: clause.clone(), measure: Measure::NONE, proof }));
        Citation::Lemma(self.lemmas.len() - 1)
    }

    /// Whether `claim` is known to be proved or to be false.
    pub(super) fn is_settled(&self, claim: &Clause) -> bool {
        matches!(self.statuses.get(claim), Some(ClaimStatus::Proved(_) | ClaimStatus::False))
    }

    /// Proves `claim`, and puts it in the rule index.
    pub(super) fn establish(
        &mut self,
        claim: &Clause,
        purpose: Purpose,
        effort: Effort,
    ) -> Result<Citation, Failure> {
        if let Some(known) = self.known_outcome(claim, effort) {
            // A goal is often its own generalisation, which is not worth a line.
            if let Err(failure @ (Failure::False | Failure::FailedBefore)) = known {
                self.report(Event::Claim { clause: claim, purpose });
                self.report(Event::Verdict(Err(failure)));
            }
            return known;
        }
        self.statuses.insert(claim.clone(), ClaimStatus::Open);
        let outcome = self.attempt(claim, purpose, effort.work, &mut |prover, goal| {
            prover.prove(claim, goal, effort.lemmas)
        });
        let failed =
            |work| ClaimStatus::Failed { round: self.round, effort: Effort { work, ..effort } };
        let status = match outcome {
            Ok(citation) => ClaimStatus::Proved(citation),
            Err(Failure::False) => ClaimStatus::False,
            Err(Failure::OutOfWork) => failed(effort.work),
            // More work would not have helped.
            Err(_) => failed(u64::MAX),
        };
        self.statuses.insert(claim.clone(), status);
        if let Ok(citation) = outcome
            && self.is_beyond_rewriting(citation)
        {
            self.learn(citation, claim);
            if purpose != Purpose::Theorem {
                self.discovered.push(citation);
            }
        }
        outcome
    }

    /// Proves `claim` by one step of arithmetic, if that is enough and takes at most `work`.
    pub(super) fn prove_by_arithmetic(&mut self, claim: &Clause, work: u64) -> Option<Citation> {
        let outer_limit = self.engine.work.restrict(work);
        let refuted = Goal::denying(claim).refuted_by_arithmetic(&mut self.engine);
        self.engine.work.restore(outer_limit);
        let steps = self.engine.justifications.support(refuted.ok()??).steps;
        self.report(Event::ByArithmetic);
        Some(self.record(claim, Proof::by(steps)))
    }

    /// What an attempt at `claim` would come to, if earlier ones tell.
    fn known_outcome(&self, claim: &Clause, effort: Effort) -> Option<Result<Citation, Failure>> {
        match *self.statuses.get(claim)? {
            ClaimStatus::Proved(citation) => Some(Ok(citation)),
            ClaimStatus::False => Some(Err(Failure::False)),
            ClaimStatus::Open => Some(Err(Failure::Circular)),
            ClaimStatus::Failed { round, effort: then } => {
                let is_no_better = then.lemmas >= effort.lemmas && then.work >= effort.work / 2;
                (round == self.round && is_no_better).then_some(Err(Failure::FailedBefore))
            }
        }
    }

    /// A lemma that follows by rewriting alone would add nothing to the index.
    fn is_beyond_rewriting(&self, citation: Citation) -> bool {
        self.lemma(citation).is_some_and(|lemma| {
            !matches!(lemma.proof.end, End::Contradiction) || lemma.proof.uses_arithmetic()
        })
    }

    /// The proved lemma that `citation` names, if it names one of the search's own.
    pub(super) fn lemma(&self, citation: Citation) -> Option<&Lemma> {
        let Citation::Lemma(number) = citation else { return None };
        self.lemmas[number].as_ref()
    }

    /// Gives `job` the negation of `claim`, and at most `work` to spend on it.
    pub(super) fn attempt(
        &mut self,
        claim: &Clause,
        purpose: Purpose,
        work: u64,
        job: &mut dyn FnMut(&mut Self, Goal) -> Result<Citation, Failure>,
    ) -> Result<Citation, Failure> {
        self.report(Event::Claim { clause: claim, purpose });
        let outer_activity = self.engine.work.switch_to(self.activity_for(purpose));
        let outer_limit = self.engine.work.restrict(work);
        let mark = self.engine.justifications.mark();
        let outer_hypotheses = std::mem::take(&mut self.hypotheses);
        if purpose == Purpose::MutualInduction {
            self.hypotheses.clone_from(&outer_hypotheses);
        }
        self.nesting += 1;

        let outcome = self.indented(|prover| deep(|| job(prover, Goal::denying(claim))));

        self.nesting -= 1;
        self.hypotheses = outer_hypotheses;
        self.engine.justifications.go_back_to(mark);
        self.engine.work.restore(outer_limit);
        self.engine.work.switch_to(outer_activity);
        if purpose != Purpose::Theorem {
            self.counts.lemmas_tried += 1;
            self.counts.lemmas_proved += u64::from(outcome.is_ok());
        }
        self.report(Event::Verdict(outcome.map(drop)));
        outcome
    }

    /// The lemmas within the proof of a law are booked to that law.
    fn activity_for(&self, purpose: Purpose) -> Activity {
        match purpose {
            Purpose::Theorem => Activity::Theorem,
            Purpose::Totality | Purpose::AcLaw | Purpose::Exploration => Activity::Laws,
            _ if self.engine.work.activity() == Activity::Laws => Activity::Laws,
            _ => Activity::Lemmas,
        }
    }

    /// Gives `job` one of so many equal `parts` of the work that is left. To use that up is only to be stuck.
    pub(super) fn share<T>(
        &mut self,
        parts: u64,
        job: impl FnOnce(&mut Self) -> Result<T, Failure>,
    ) -> Result<T, Failure> {
        let allowance = self.engine.work.left() / parts;
        if allowance < SETTINGS.least_share {
            return Err(Failure::OutOfWork);
        }
        let outer_limit = self.engine.work.restrict(allowance);
        let outcome = job(self);
        self.engine.work.restore(outer_limit);
        match outcome {
            Err(Failure::OutOfWork) => Err(Failure::Stuck),
            outcome => outcome,
        }
    }

    /// Proves, if `sort` has two constants, that it has no third value.
    pub(super) fn state_two_valued(&mut self, sort: Sort) {
        let terms = &mut self.engine.terms;
        if !terms.signature().is_two_valued(sort) {
            return;
        }
        let term = terms.variable(0, sort);
        let mut literals = Vec::new();
        let mut cases = Vec::new();
        for constant in terms.constructors(sort).known.clone() {
            let value = terms.apply(constant, &[]);
            literals.push(Literal::equal(term, value));
            cases.push(Case { value, proof: Proof::by(Vec::new()) });
        }
        let proof = Proof { steps: Vec::new(), end: End::Split { term, cases } };
        let citation = self.record(&Clause { variables: vec![sort], literals }, proof);
        self.engine.index.two_valued.push((sort, citation));
    }

    /// Puts a proved clause in the rule index. It goes there in normal form, since that is how its terms will be met.
    pub(super) fn learn(&mut self, citation: Citation, clause: &Clause) {
        let outer_limit = self.engine.work.grant(SETTINGS.work_to_learn);
        let mark = self.engine.justifications.mark();
        let normal = self.normal_form(citation, clause);
        self.engine.justifications.go_back_to(mark);
        self.engine.work.restore(outer_limit);
        if let Ok(Some(lemma)) = normal {
            self.file(lemma);
        }
    }

    fn file(&mut self, lemma: CitedClause) {
        let has_triggers = self.engine.triggers_below_arithmetic(&lemma.clause).is_some();
        let Engine { index, order, terms, arithmetic, .. } = &mut self.engine;
        if let Some(arithmetic) = arithmetic {
            let literals = &lemma.clause.literals;
            let equation = if let [only] = literals[..] { only.equation() } else { None };
            // The solver knows the laws of order by itself. An equation between numbers still helps matching.
            let helps_matching = equation.is_some_and(|[left, _]| !terms.is_two_valued(left));
            if !helps_matching
                && literals.iter().all(|&literal| arithmetic.is_linear(!literal, terms))
            {
                return;
            }
            // A comparison or a sum would hardly ever occur just as the lemma has it.
            let is_calculation =
                |side| !terms.is_call(side) || arithmetic.is_transparent(side, terms);
            if has_triggers && equation.is_some_and(|sides| sides.into_iter().all(is_calculation)) {
                index.clauses.push(lemma);
                return;
            }
        }
        index.add(lemma, order, terms);
    }

    /// A lemma that says what `clause` says, in normal form. There is none if the index already makes it evident.
    fn normal_form(
        &mut self,
        citation: Citation,
        clause: &Clause,
    ) -> Result<Option<CitedClause>, GaveUp> {
        let mut rewriter = Rewriter::new(&mut self.engine, &[]);
        let mut why = Justification::EVIDENT;
        let mut literals = Vec::new();
        for &literal in &clause.literals {
            let normal = rewriter.normal_literal(literal, &mut why)?;
            match rewriter.truth(normal)? {
                Some(Justified(true, _)) => return Ok(None),
                Some(Justified(false, fails)) => why = rewriter.both(why, fails),
                None => literals.push(sharpened(normal, &mut why, &mut rewriter)?),
            }
        }
        if literals == clause.literals {
            return Ok(Some(CitedClause { citation, clause: clause.clone() }));
        }
        let values = rewriter.engine.terms.variables(&clause.variables);
        let Some(why) = rewriter.cite(citation, values, None, why)? else { return Ok(None) };
        let clause = Clause { variables: clause.variables.clone(), literals };
        let proof = Proof::by(self.engine.justifications.support(why).steps);
        Ok(Some(CitedClause { citation: self.record(&clause, proof), clause }))
    }

    pub(super) fn is_traced(&self) -> bool {
        self.tracer.is_some()
    }

    pub(super) fn report(&mut self, event: Event<'_>) {
        if let Some(tracer) = &mut self.tracer {
            tracer.event(self.trace_depth, event, &self.engine.terms);
        }
    }

    /// Runs `job` with its events one level deeper.
    pub(super) fn indented<T>(&mut self, job: impl FnOnce(&mut Self) -> T) -> T {
        self.trace_depth += 1;
        let outcome = job(self);
        self.trace_depth -= 1;
        outcome
    }
}

/// `p = false` for `p ≠ true`. The step that shows them to be the same is added to `why`.
fn sharpened(
    literal: Literal,
    why: &mut Justification,
    rewriter: &mut Rewriter<'_, '_>,
) -> Result<Literal, GaveUp> {
    let sharp = rewriter.engine.terms.sharpened(literal);
    if sharp != literal
        && let Some([term, value]) = sharp.sides()
        && let Some(Justified(_, same)) = rewriter.other_value(term, value, *why)?
    {
        *why = same;
    }
    Ok(sharp)
}
