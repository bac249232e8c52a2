//! Chooses the induction for a theorem, and proves its parts by that.
//!
//! The parts of an `and` are proved together. Each is an induction hypothesis for all, so they form one group of lemmas.

use std::cmp::Reverse;
use std::rc::Rc;

use super::descent::{Cases, Hypothesis, Induction};
use super::egraph::Generation;
use super::library::{Library, Source};
use super::open_leaf::OpenLeaf;
use super::question::Question;
use super::scope::{Remainder, Scope};
use super::triggers::Quantified;
use super::{Branch, Tableau};
use crate::base::ordered::{OrderedMap, OrderedSet};
use crate::reason::kernel::{
    Atom, Citation, Clause, Lemma, Measure, Proof, ProofStep, Sort, TermId, TermIds,
};
use crate::reason::search::engine::VariableSupply;
use crate::reason::search::events::{Event, Failure, Purpose};
use crate::reason::search::justifications::{Justification, Justified};
use crate::reason::search::matching::Binding;
use crate::reason::search::prover::Prover;
use crate::reason::search::settings::SETTINGS;
use crate::reason::search::statement::{Guidance, HintKind, Part, Plan, Statement};

/// What one round may use.
#[derive(Clone, Copy)]
pub(in crate::reason::search) struct Round {
    /// No step may cost more.
    pub(in crate::reason::search) bound: Generation,
    /// The work for one attempt at one leaf.
    pub(in crate::reason::search) work: u64,
}

/// One round of work on a theorem.
pub(in crate::reason::search) struct Attempts<'a, 'p> {
    pub(in crate::reason::search) prover: &'a mut Prover<'p>,
    pub(in crate::reason::search) library: &'a mut Library,
    pub(in crate::reason::search) round: Round,
    /// Where the user's advice has failed, in the attempt that got furthest.
    pub(in crate::reason::search) open_leaf: Option<OpenLeaf>,
}

/// Some claims that are proved by the same advice. The terms in it are over variables that the claims share.
pub(super) struct Task<'t> {
    /// Each has all the shared variables, in an order of its own.
    pub(super) claims: Vec<Part>,
    /// The atoms that only the conclusion has.
    pub(super) conclusion: Vec<Atom>,
    pub(super) scope: Scope,
    pub(super) advice: Remainder<'t>,
    pub(super) guidance: Option<&'t Guidance>,
}

/// An induction over the shared variables of a task.
#[derive(Clone)]
pub(super) struct Scheme {
    pub(super) measure: Measure,
    pub(super) cases: Cases,
}

impl<'p> Attempts<'_, 'p> {
    /// Proves `claim`, which is a part of `statement`. It may settle other parts too.
    pub(in crate::reason::search) fn prove(
        &mut self,
        claim: &Clause,
        statement: &Statement,
    ) -> Result<Citation, Failure> {
        if let Some(&citation) = self.library.settled.get(claim) {
            return Ok(citation);
        }
        self.prove_totality();
        self.prove_for(Purpose::Theorem, claim, statement)
    }

    pub(super) fn prove_for(
        &mut self,
        purpose: Purpose,
        claim: &Clause,
        statement: &Statement,
    ) -> Result<Citation, Failure> {
        if let Some(&citation) = self.library.settled.get(claim) {
            return Ok(citation);
        }
        self.prover.report(Event::Claim { clause: claim, purpose });
        self.prover.trace_depth += 1;
        let outcome = self.prove_parts(claim, statement);
        self.prover.trace_depth -= 1;
        self.prover.report(Event::Verdict(outcome.map(drop)));
        outcome
    }

    fn prove_parts(&mut self, claim: &Clause, statement: &Statement) -> Result<Citation, Failure> {
        let mut parts = Vec::from_iter(
            statement.parts.iter().filter(|part| !self.library.settled.contains_key(&part.clause)),
        );
        parts.sort_by_key(|part| part.clause != *claim);
        parts.retain(|part| self.fillers(part, &statement.variables).is_some());
        let alone = Statement::of_clause(claim);
        let (statement, parts) = match parts.first() {
            Some(first) if first.clause == *claim => (statement, parts),
            _ => (&alone, vec![&alone.parts[0]]),
        };
        let guidance = statement.guidance.as_ref();
        let variables = self.prover.engine.terms.variables(&statement.variables);
        let none = Plan::NONE;
        let mut task = Task {
            claims: parts.iter().map(|part| widened(part, &statement.variables)).collect(),
            conclusion: guidance.map_or(Vec::new(), |guidance| guidance.conclusion.clone()),
            scope: Scope::new(&variables, guidance),
            advice: Remainder::of(guidance.map_or(&none, |guidance| &guidance.plan)),
            guidance,
        };
        let schemes = self.schemes(&mut task, &variables);
        for (place, wide) in self.by_any_scheme(&task, &schemes)? {
            let citation = self.narrowed(wide, parts[place], &statement.variables);
            self.library.settled.insert(parts[place].clause.clone(), citation);
            self.library.learn(
                citation,
                &parts[place].clause,
                Source::Theorem,
                &self.prover.engine,
            );
        }
        Ok(self.library.settled[claim])
    }

    /// Values for the variables of the theorem that `part` lacks, if each has one.
    fn fillers(&mut self, part: &Part, sorts: &[Sort]) -> Option<TermIds> {
        let Prover { engine, tester, .. } = &mut *self.prover;
        let mut fillers = TermIds::new();
        for (_, &sort) in
            sorts.iter().enumerate().filter(|(number, _)| !part.variables.contains(number))
        {
            fillers.push(match part.clause.variables.iter().position(|&own| own == sort) {
                Some(number) => engine.terms.variable(number as u32, sort),
                None => tester.generator.ground_value(sort, &mut engine.terms)?,
            });
        }
        Some(fillers)
    }

    /// Proves `part` from the lemma that says the same with further variables.
    fn narrowed(&mut self, wide: Citation, part: &Part, sorts: &[Sort]) -> Citation {
        let fillers = self.fillers(part, sorts).expect("only such parts are tried");
        if fillers.is_empty() {
            return wide;
        }
        let mut values = self.prover.engine.terms.variables(&part.clause.variables);
        values.extend(fillers);
        self.prover.record(
            &part.clause,
            Proof::by(vec![ProofStep::Use { citation: wide, values, kept: None }]),
        )
    }

    /// The inductions to try. An `:induct` that becomes the only one is taken out of the advice.
    fn schemes(&mut self, task: &mut Task<'_>, variables: &[TermId]) -> Vec<Option<Scheme>> {
        let hints = task.guidance.map_or(Vec::new(), |guidance| guidance.plan.all_hints());
        if let Some(Guidance { measure, .. }) = task.guidance
            && !measure.is_empty()
        {
            return vec![Some(Scheme {
                measure: Measure::Sizes(measure.clone()),
                cases: Cases::Written,
            })];
        }
        if let Some(subject) = task.advice.take_induction() {
            return vec![Some(self.scheme_for(subject, variables, Cases::Requested))];
        }
        let mut subjects = self.likely_subjects(task);
        let mut changed = OrderedSet::default();
        for hint in &hints {
            if let HintKind::Hypothesis(values) = &hint.kind {
                changed.extend(
                    variables
                        .iter()
                        .zip(values)
                        .filter(|(_, value)| value.is_some())
                        .map(|(&variable, _)| variable),
                );
            }
        }
        if !hints.iter().any(|hint| matches!(hint.kind, HintKind::Hypothesis(_))) {
            let inductions = subjects.into_iter().take(SETTINGS.tableau_inductions);
            return [None]
                .into_iter()
                .chain(
                    inductions
                        .map(|subject| Some(self.scheme_for(subject, variables, Cases::Guessed))),
                )
                .collect();
        }
        // What gets smaller is among the variables that the user has given new values.
        subjects.retain(|&subject| {
            !self.prover.engine.terms.is_variable(subject) || changed.contains(&subject)
        });
        subjects.sort_by_key(|&subject| !self.prover.engine.terms.is_variable(subject));
        subjects.extend(changed);
        if subjects.is_empty() {
            return vec![None];
        }
        let by_user = |subject| Some(self.scheme_for(subject, variables, Cases::Written));
        subjects.into_iter().map(by_user).collect()
    }

    /// Where the induction variable stays the same, another variable may get smaller.
    pub(super) fn scheme_for(&self, subject: TermId, variables: &[TermId], cases: Cases) -> Scheme {
        let measure = if self.prover.engine.terms.is_call(subject) {
            Measure::Recursion(subject)
        } else {
            let others = variables.iter().copied().filter(|&other| other != subject);
            Measure::Sizes([subject].into_iter().chain(others).collect())
        };
        Scheme { measure, cases }
    }

    /// The calls whose recursion is worth following, and then the variables that most recursive calls wait for.
    fn likely_subjects(&mut self, task: &Task<'_>) -> OrderedSet<TermId> {
        let Part { clause, variables: numbers } = &task.claims[0];
        let outer_limit = self.prover.engine.work.restrict(self.round.work);
        let mark = self.prover.engine.justifications.mark();
        let mut tableau = self.tableau(None, None);
        let mut branch = tableau.root(clause);
        // However it ends, the calls that have come to light are of use.
        let (Ok(()) | Err(_)) = tableau.propagate(&mut branch);
        let Attempts { prover, library, .. } = self;
        let engine = &mut prover.engine;
        engine.justifications.go_back_to(mark);
        engine.work.restore(outer_limit);

        let own = engine.terms.variables(&clause.variables);
        let mut votes = OrderedMap::from_iter(own.iter().map(|&variable| (variable, 0)));
        votes.retain(|&variable, _| {
            prover.tester.generator.is_recursive(engine.terms.sort(variable))
        });
        let mut calls = Vec::new();
        for call in
            branch.graph.terms().filter(|&term| !engine.is_calculation(term)).collect::<Vec<_>>()
        {
            let terms = &engine.terms;
            let Some(function) =
                terms.op(call).filter(|_| terms.is_call(call) && !terms.is_ground(call))
            else {
                continue;
            };
            let traits = library.traits(function, engine);
            if traits.has_own_scheme {
                calls.push(call);
            }
            let blocked = branch.blocked.iter().find(|blocked| blocked.call == call);
            for blocker in blocked.into_iter().flat_map(|blocked| &blocked.blockers) {
                if let Question::Constructor(term) = blocker
                    && let Some(count) = votes.get_mut(term)
                {
                    *count += 1 + u32::from(traits.is_recursive);
                }
            }
        }
        // A call on patterns fits its own recursion best.
        calls.sort_by_key(|&call| {
            engine
                .terms
                .arguments(call)
                .iter()
                .filter(|&&argument| !engine.terms.is_pattern(argument))
                .count()
        });
        calls.retain(|&call| {
            engine.terms.arguments(call).iter().any(|&argument| {
                !engine.terms.is_ground(argument) && engine.terms.is_pattern(argument)
            })
        });
        calls.truncate(SETTINGS.induction_calls);
        votes.sort_by_cached_key(|_, &count| Reverse(count));
        let shared = |(&number, &sort): (&usize, &Sort)| engine.terms.variable(number as u32, sort);
        let shared = TermIds::from_iter(numbers.iter().zip(&clause.variables).map(shared));
        calls
            .into_iter()
            .chain(votes.into_keys())
            .map(|subject| engine.terms.instance(subject, &shared))
            .collect()
    }

    /// Proves the first claim of `task`, and those others that it needs. Each is known by its place.
    pub(super) fn by_any_scheme(
        &mut self,
        task: &Task<'_>,
        schemes: &[Option<Scheme>],
    ) -> Result<Vec<(usize, Citation)>, Failure> {
        let mut failure = Failure::Stuck;
        for scheme in schemes {
            let mut together = if scheme.is_some() { task.claims.len() } else { 1 };
            loop {
                match self.by_scheme(task, together, scheme.as_ref()) {
                    Ok(proved) => return Ok(proved),
                    Err((_, Failure::False)) => return Err(Failure::False),
                    // The first claim may do without the one that has failed.
                    Err((place, _)) if place > 0 && task.guidance.is_none() => together = 1,
                    Err((_, cause)) => {
                        if cause == Failure::OutOfWork {
                            failure = cause;
                        }
                        break;
                    }
                }
            }
            self.prover.engine.work.check()?;
            // Another measure would give the same instances.
            let is_by_user = scheme.as_ref().is_some_and(|scheme| scheme.cases == Cases::Written);
            if is_by_user && self.open_leaf.as_ref().is_some_and(OpenLeaf::descends) {
                break;
            }
        }
        Err(failure)
    }

    /// The first so many claims are hypotheses for each other. A failure comes with the place of its claim.
    fn by_scheme(
        &mut self,
        task: &Task<'_>,
        together: usize,
        scheme: Option<&Scheme>,
    ) -> Result<Vec<(usize, Citation)>, (usize, Failure)> {
        // The proofs cite the lemmas that they prove, so those need their numbers now.
        let first = self.prover.lemmas.len();
        self.prover.lemmas.resize(first + together, None);
        self.prover.counts.inductions += u64::from(scheme.is_some());
        let mut needed = OrderedSet::from_iter([0]);
        let mut is_inductive = false;
        let mut done = 0;
        while let Some(&place) = needed.get_index(done) {
            let induction =
                scheme.map(|scheme| self.induction(&task.claims[..together], place, first, scheme));
            let proof = self
                .refute_claim(task, place, induction.as_ref())
                .map_err(|cause| (place, cause))?;
            for citation in proof.citations() {
                if let Citation::Lemma(number) = citation
                    && (first..first + together).contains(&number)
                {
                    is_inductive = true;
                    needed.insert(number - first);
                }
            }
            let measure = induction
                .filter(|_| is_inductive)
                .map_or(Measure::NONE, |induction| induction.measure);
            self.prover.lemmas[first + place] =
                Some(Lemma { clause: task.claims[place].clause.clone(), measure, proof });
            done += 1;
        }
        Ok(needed.into_iter().map(|place| (place, Citation::Lemma(first + place))).collect())
    }

    /// The induction for the claim at `place`. The lemmas for the `claims` are numbered from `first` on.
    fn induction(
        &mut self,
        claims: &[Part],
        place: usize,
        first: usize,
        scheme: &Scheme,
    ) -> Induction {
        let own = self.shared_variables(&claims[place]);
        let mut hypotheses = Vec::new();
        for (number, claim) in (first..).zip(claims) {
            let values = self.shared_variables(claim);
            let engine = &mut self.prover.engine;
            let measure = match &scheme.measure {
                Measure::Sizes(sizes) => Measure::Sizes(
                    sizes.iter().map(|&size| engine.terms.instance(size, &values)).collect(),
                ),
                Measure::Recursion(call) => {
                    Measure::Recursion(engine.terms.instance(*call, &values))
                }
            };
            let surcharge = SETTINGS.costs.triggered_hypothesis;
            hypotheses.push(Hypothesis {
                claim: Rc::new(Quantified::new(
                    Citation::Lemma(number),
                    claim.clause.clone(),
                    surcharge,
                    engine,
                )),
                measure,
                variables: claim.variables.clone(),
                defaults: Binding::from_iter(
                    claim.variables.iter().map(|&shared| Some(own[shared])),
                ),
            });
        }
        Induction { measure: hypotheses[place].measure.clone(), hypotheses, cases: scheme.cases }
    }

    /// For each shared variable, that of `claim` which stands for it.
    fn shared_variables(&mut self, claim: &Part) -> TermIds {
        let own = self.prover.engine.terms.variables(&claim.clause.variables);
        let mut values = own.clone();
        for (&shared, variable) in claim.variables.iter().zip(own) {
            values[shared] = variable;
        }
        values
    }

    fn refute_claim(
        &mut self,
        task: &Task<'_>,
        place: usize,
        induction: Option<&Induction>,
    ) -> Result<Proof, Failure> {
        let claim = &task.claims[place];
        self.prover.report(Event::Attempt {
            measure: induction.map(|induction| &induction.measure),
            lemmas: 0,
        });
        let values = self.shared_variables(claim);
        let mark = self.prover.engine.justifications.mark();
        let mut tableau = self.tableau(induction, task.guidance);
        let mut branch = tableau.root(&claim.clause);
        let scope = tableau.enter(task, &claim.clause, &values, &mut branch);
        tableau.prover.trace_depth += 1;
        let outcome = tableau.follow(task.advice, scope, branch);
        tableau.prover.trace_depth -= 1;
        let open_leaf = tableau.open_leaf;

        let justifications = &mut self.prover.engine.justifications;
        let proof = outcome.map(|closing| Proof {
            steps: justifications.support_since(mark, &closing.needs).steps,
            end: closing.end,
        });
        justifications.go_back_to(mark);
        if let Some(mut leaf) = open_leaf {
            leaf.is_later_part = place > 0;
            let is_false = matches!(proof, Err(Failure::False));
            if is_false
                || self.open_leaf.as_ref().is_none_or(|best| leaf.progress() > best.progress())
            {
                self.open_leaf = Some(leaf);
            }
        }
        proof
    }

    pub(super) fn tableau<'t>(
        &'t mut self,
        induction: Option<&'t Induction>,
        guidance: Option<&'t Guidance>,
    ) -> Tableau<'t, 'p> {
        Tableau {
            prover: self.prover,
            library: self.library,
            induction,
            guidance,
            round: self.round,
            supply: VariableSupply::default(),
            closed_leaves: 0,
            open_leaf: None,
        }
    }
}

/// `part` with the other variables of its theorem too, so that advice about them makes sense.
fn widened(part: &Part, sorts: &[Sort]) -> Part {
    let mut wide = part.clone();
    for (number, &sort) in
        sorts.iter().enumerate().filter(|(number, _)| !part.variables.contains(number))
    {
        wide.variables.push(number);
        wide.clause.variables.push(sort);
    }
    wide
}

impl Tableau<'_, '_> {
    /// The branch that supposes `claim` to be false.
    pub(super) fn root(&mut self, claim: &Clause) -> Branch {
        let engine = self.engine();
        let mut branch = Branch::default();
        for variable in engine.terms.variables(&claim.variables) {
            branch.graph.add(variable, 0, engine);
        }
        for &literal in &claim.literals {
            branch.graph.assume(Justified(!literal, Justification::EVIDENT), 0, engine);
        }
        branch
    }
}
