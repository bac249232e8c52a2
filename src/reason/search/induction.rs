//! Chooses what a claim is proved by induction on.
//!
//! No scheme is chosen ahead. The claim may be used wherever its measure is smaller, and variables are
//! split as the rules that are blocked ask for it. So the cases follow the recursion of the functions,
//! however deep their patterns are. Where a function passes on the result of a call, its [`recursion`](super::recursion)
//! is followed instead.

use std::cmp::Reverse;

use super::cases::Distinction;
use super::goal::Goal;
use super::instances::{Hypothesis, descent};
use super::justifications::{Justification, Justified};
use super::prover::{Failure, Prover};
use super::rewrite::Rewriter;
use super::solve::{DepthLimits, Solved};
use super::walk::subjects;
use crate::base::budget::GaveUp;
use crate::reason::kernel::{Citation, Clause, Lemma, Measure, TermId, variables};

impl Prover<'_> {
    pub(super) fn prove(
        &mut self,
        claim: &Clause,
        mut goal: Goal,
        lemmas: u32,
    ) -> Result<Citation, Failure> {
        let without_induction = |prover: &mut Self, solved: Solved| {
            prover.record(Lemma {
                clause: claim.clone(),
                measure: Measure::NONE,
                proof: solved.proof,
            })
        };
        match self.solve(goal.clone(), DepthLimits { splits: 0, ..DepthLimits::new(0) }) {
            Err(Failure::Stuck) => {}
            outcome => return Ok(without_induction(self, outcome?)),
        }
        if goal.simplify(&mut self.engine).is_err() {
            return Err(Failure::GaveUp);
        }
        let mut candidates = self.recursive_calls(&goal);
        candidates.extend(self.induction_variables(claim, &goal)?);
        for lemmas in 0..=lemmas {
            if lemmas > 0 && self.nesting == 1 {
                match self.share(4, |prover| {
                    prover
                        .solve(goal.clone(), DepthLimits { splits: 0, ..DepthLimits::new(lemmas) })
                }) {
                    Err(Failure::Stuck) => {}
                    outcome => return Ok(without_induction(self, outcome?)),
                }
            }
            for &subject in &candidates {
                match self.share(2, |prover| prover.induct(claim, &goal, subject, lemmas)) {
                    Err(Failure::Stuck) => {}
                    outcome => return outcome,
                }
            }
        }
        Err(Failure::Stuck)
    }

    /// The calls whose own recursion is worth following, the smallest first.
    fn recursive_calls(&mut self, goal: &Goal) -> Vec<TermId> {
        const MOST: usize = 2;
        let terms = &self.engine.terms;
        let mut calls =
            Vec::from_iter(terms.subterms(subjects(goal.claims(terms).map(|fact| &fact.literal))));
        calls.retain(|&call| {
            let is_pattern = |&part: &TermId| !terms.is_call(part);
            !terms.is_ground(call)
                && terms.is_call(call)
                && terms.subterms(terms.arguments(call).iter().copied()).iter().all(is_pattern)
        });
        calls.sort_by_key(|&call| terms.size(call));
        calls
            .into_iter()
            .filter(|&call| {
                self.engine.terms.op(call).is_some_and(|op| self.engine.has_own_scheme(op))
            })
            .take(MOST)
            .collect()
    }

    /// Those that most calls wait for come first.
    fn induction_variables(&mut self, claim: &Clause, goal: &Goal) -> Result<Vec<TermId>, GaveUp> {
        const MOST: usize = 3;
        let mut waited_for = goal.obstacles(&[], &mut self.engine)?.variables;
        if waited_for.is_empty() {
            let terms = &self.engine.terms;
            let variables = subjects(goal.claims(terms).map(|fact| &fact.literal))
                .flat_map(|side| terms.variables_of(side));
            waited_for.extend(
                variables
                    .filter(|&variable| terms.constructors(terms.sort(variable)).are_all)
                    .map(|variable| (variable, 0)),
            );
        }
        let terms = &self.engine.terms;
        waited_for.retain(|&variable, _| terms.number(variable) < Some(claim.variables.len()));
        waited_for.sort_by_cached_key(|_, &count| Reverse(count));
        Ok(waited_for.into_keys().take(MOST).collect())
    }

    /// On a variable, or along a call.
    fn induct(
        &mut self,
        claim: &Clause,
        goal: &Goal,
        subject: TermId,
        lemmas: u32,
    ) -> Result<Citation, Failure> {
        let terms = &mut self.engine.terms;
        let others =
            variables(&claim.variables, 0, terms).into_iter().filter(|&other| other != subject);
        let is_structural = terms.is_variable(subject);
        let measure = match is_structural {
            true => Measure::Sizes([subject].into_iter().chain(others).collect()),
            false => Measure::Recursion(subject),
        };
        let mut triggers =
            Vec::from_iter(terms.subterms(subjects(goal.claims(terms).map(|fact| &fact.literal))));
        triggers.retain(|&part| terms.is_call(part) && !terms.is_ground(part));
        self.numbers += 1;
        let (number, clause) = (self.numbers, claim.clone());
        self.hypotheses.push(Hypothesis {
            citation: Citation::Lemma(number),
            clause,
            measure,
            triggers,
        });
        let solved = match is_structural {
            true => self.distinguish(
                goal,
                Distinction::Split(subject, Justification::EVIDENT),
                DepthLimits::new(lemmas),
            ),
            false => self.solve(goal.clone(), DepthLimits::new(lemmas)),
        };
        let Hypothesis { citation, clause, measure, .. } =
            self.hypotheses.pop().expect("it was pushed");
        self.lemmas.insert(number, Lemma { clause, measure, proof: solved?.proof });
        Ok(citation)
    }

    /// Proves a claim about a part of another sort, such as the list of a tree's children, with the
    /// claims about the whole as further hypotheses. It comes with why that part is smaller.
    pub(super) fn prove_mutually(
        &mut self,
        claim: &Clause,
        values: &[TermId],
        goal: &Goal,
        lemmas: u32,
    ) -> Result<Option<Justified<Citation>>, GaveUp> {
        let Some(Hypothesis { measure: Measure::Sizes(sizes), .. }) = self.hypotheses.last() else {
            return Ok(None);
        };
        let whole = sizes[0];
        for (variable, &value) in
            variables(&claim.variables, 0, &mut self.engine.terms).into_iter().zip(values)
        {
            let terms = &self.engine.terms;
            let sort = terms.sort(variable);
            let is_new =
                self.hypotheses.iter().all(|other| terms.sort(other.measure.terms()[0]) != sort);
            if is_new
                && self.tester.generator.are_mutual([sort, terms.sort(whole)])
                && let Some(why) =
                    descent(&[value], &[whole], &mut Rewriter::new(&mut self.engine, &goal.facts))?
                && let Ok(citation) = self.attempt(
                    claim,
                    self.hypotheses.clone(),
                    self.engine.work.left() / 2,
                    |prover, mut goal| {
                        goal.simplify(&mut prover.engine).map_err(|_| Failure::Stuck)?;
                        prover.induct(claim, &goal, variable, lemmas)
                    },
                )
            {
                return Ok(Some(Justified(citation, why)));
            }
        }
        Ok(None)
    }
}
