//! Chooses what a claim is proved by induction on.
//!
//! No scheme is chosen ahead. The claim may be used wherever its measure is smaller, and variables are
//! split as the rules that are blocked ask for it. So the cases follow the recursion of the functions,
//! however deep their patterns are. Where a function passes on the result of a call, its [`recursion`](super::recursion)
//! is followed instead.

use std::cmp::Reverse;

use super::cases::Distinction;
use super::events::{Event, Failure, Purpose};
use super::generalise::Conjecture;
use super::goal::Goal;
use super::index::CitedClause;
use super::instances::{Hypothesis, descent};
use super::justifications::{Justification, Justified};
use super::prover::Prover;
use super::rewrite::Rewriter;
use super::settings::SETTINGS;
use super::solve::{DepthLimits, unless_stuck};
use crate::base::budget::GaveUp;
use crate::reason::kernel::{Citation, Clause, Lemma, Measure, TermId, terms_of};

/// What an induction goes by.
#[derive(Clone, Copy)]
enum Subject {
    /// The constructors of this variable.
    Variable(TermId),
    /// The recursion of this call.
    Call(TermId),
}

impl Prover<'_> {
    /// Proves `claim`, whose negation is `goal`. It tries no induction first, and then each likely one, with
    /// lemmas nested ever deeper, up to `most_lemmas`.
    pub(super) fn prove(
        &mut self,
        claim: &Clause,
        mut goal: Goal,
        most_lemmas: u32,
    ) -> Result<Citation, Failure> {
        if let Some(lemma) =
            self.prove_by_arithmetic(claim, self.engine.work.left() / SETTINGS.shares.arithmetic)
        {
            return Ok(lemma);
        }
        self.report(Event::Attempt { measure: None, lemmas: 0 });
        let by_simplifying = self.indented(|prover| {
            prover.solve(goal.clone(), DepthLimits::with_lemmas(0).without_splits())
        });
        if let Some(solved) = unless_stuck(by_simplifying)? {
            return Ok(self.record(claim, solved.proof));
        }
        // That attempt has seen no contradiction, so only the budget can end this.
        goal.simplify(&mut self.engine).map_err(|_| Failure::OutOfWork)?;
        let mut subjects = self.recursive_calls(&goal);
        subjects.extend(self.induction_variables(claim, &goal)?);

        for lemmas in 0..=most_lemmas {
            // A lemma is a generalisation already, so only the outermost claim may gain by one.
            if lemmas > 0 && self.is_outermost() {
                let limits = DepthLimits::with_lemmas(lemmas).without_splits();
                let share = SETTINGS.shares.lemma_without_induction;
                self.report(Event::Attempt { measure: None, lemmas });
                let by_lemma = self.share(share, |prover| {
                    prover.indented(|prover| prover.solve(goal.clone(), limits))
                });
                if let Some(solved) = unless_stuck(by_lemma)? {
                    return Ok(self.record(claim, solved.proof));
                }
            }
            for &subject in &subjects {
                let induction = |prover: &mut Self| prover.induct(claim, &goal, subject, lemmas);
                if let Some(lemma) = unless_stuck(self.share(SETTINGS.shares.induction, induction))?
                {
                    return Ok(lemma);
                }
            }
        }
        Err(Failure::Stuck)
    }

    /// The calls on patterns whose own recursion is worth following, the smallest first.
    fn recursive_calls(&mut self, goal: &Goal) -> Vec<Subject> {
        let terms = &self.engine.terms;
        let mut calls = terms.calls_in(&goal.literals(terms));
        calls.retain(|&call| {
            let within = terms.subterms(terms.arguments(call).iter().copied());
            !terms.is_ground(call) && !within.iter().any(|&subterm| terms.is_call(subterm))
        });
        if let Some(arithmetic) = &self.engine.arithmetic {
            calls.retain(|&call| !arithmetic.interprets(call, terms));
        }
        calls.sort_by_key(|&call| terms.size(call));
        let has_own_scheme = |&call: &TermId| {
            self.engine.terms.op(call).is_some_and(|op| self.engine.has_own_scheme(op))
        };
        let chosen = calls.into_iter().filter(has_own_scheme).take(SETTINGS.induction_calls);
        chosen.map(Subject::Call).collect()
    }

    /// The variables that most calls wait for come first. If no call waits, any that can be split will do.
    fn induction_variables(&mut self, claim: &Clause, goal: &Goal) -> Result<Vec<Subject>, GaveUp> {
        let mut votes = goal.demands(&[], &mut self.engine)?.variables;
        let terms = &self.engine.terms;
        if votes.is_empty() {
            for subterm in terms.subterms(terms_of(&goal.literals(terms))) {
                if terms.is_variable(subterm) && terms.has_closed_sort(subterm) {
                    votes.insert(subterm, 0);
                }
            }
        }
        votes.retain(|&variable, _| terms.variable_number(variable) < Some(claim.variables.len()));
        votes.sort_by_cached_key(|_, &count| Reverse(count));
        Ok(votes.into_keys().take(SETTINGS.induction_variables).map(Subject::Variable).collect())
    }

    /// Solves `goal` with `claim` as an induction hypothesis.
    fn induct(
        &mut self,
        claim: &Clause,
        goal: &Goal,
        subject: Subject,
        lemmas: u32,
    ) -> Result<Citation, Failure> {
        let measure = self.measure(claim, subject);
        self.counts.inductions += 1;
        self.report(Event::Attempt { measure: Some(&measure), lemmas });

        // The proof cites the lemma that it proves, so that needs its number now.
        let number = self.lemmas.len();
        self.lemmas.push(None);
        let citation = Citation::Lemma(number);
        let terms = &self.engine.terms;
        let mut triggers = terms.calls_in(&goal.literals(terms));
        triggers.retain(|&call| !terms.is_ground(call));
        self.hypotheses.push(Hypothesis {
            claim: CitedClause { citation, clause: claim.clone() },
            measure: measure.clone(),
            triggers,
        });
        let limits = DepthLimits::with_lemmas(lemmas);
        let solution = self.indented(|prover| match subject {
            Subject::Variable(variable) => prover.distinguish(
                goal,
                Distinction::Split(variable, Justification::EVIDENT),
                limits,
            ),
            Subject::Call(_) => prover.solve(goal.clone(), limits),
        });
        self.hypotheses.pop();

        self.lemmas[number] =
            Some(Lemma { clause: claim.clone(), measure, proof: solution?.proof });
        Ok(citation)
    }

    /// Where the induction variable stays the same, another variable may get smaller.
    fn measure(&mut self, claim: &Clause, subject: Subject) -> Measure {
        let mut variables = self.engine.terms.variables(&claim.variables).into_vec();
        match subject {
            Subject::Call(call) => Measure::Recursion(call),
            Subject::Variable(first) => {
                variables.retain(|&other| other != first);
                variables.insert(0, first);
                Measure::Sizes(variables)
            }
        }
    }

    /// Proves a conjecture about a subterm of another sort, such as the list of a tree's children, with the
    /// claims about the whole as further induction hypotheses. It comes with why that subterm is smaller.
    pub(super) fn prove_mutually(
        &mut self,
        Conjecture { clause, values, .. }: &Conjecture,
        goal: &Goal,
        lemmas: u32,
    ) -> Result<Option<Justified<Citation>>, GaveUp> {
        let Some(Hypothesis { measure: Measure::Sizes(sizes), .. }) = self.hypotheses.last() else {
            return Ok(None);
        };
        let whole = sizes[0];
        let variables = self.engine.terms.variables(&clause.variables);
        for (variable, &value) in variables.into_iter().zip(values) {
            if !self.is_new_mutual_sort(variable, whole) {
                continue;
            }
            let mut rewriter = Rewriter::new(&mut self.engine, &goal.facts);
            let Some(is_smaller) = descent(&[value], &[whole], &mut rewriter)? else { continue };
            let work = self.engine.work.left() / SETTINGS.shares.mutual_induction;
            let outcome =
                self.attempt(clause, Purpose::MutualInduction, work, &mut |prover, mut goal| {
                    goal.simplify(&mut prover.engine).map_err(|_| Failure::Stuck)?;
                    prover.induct(clause, &goal, Subject::Variable(variable), lemmas)
                });
            if let Ok(lemma) = outcome {
                return Ok(Some(Justified(lemma, is_smaller)));
            }
        }
        Ok(None)
    }

    /// Whether the sorts of `variable` and `whole` are defined by each other, and no enclosing induction is on the first.
    fn is_new_mutual_sort(&self, variable: TermId, whole: TermId) -> bool {
        let terms = &self.engine.terms;
        let sort = terms.sort(variable);
        self.hypotheses.iter().all(|outer| terms.sort(outer.measure.terms()[0]) != sort)
            && self.tester.generator.are_mutual(sort, terms.sort(whole))
    }
}
