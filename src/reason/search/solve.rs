//! Closes one goal, by the first of these that applies:
//!
//! 1. Simplification, with arithmetic and instances of the induction hypotheses and the lemmas, finds a contradiction.
//! 2. In an induction along a call, cases are distinguished until it is known which rule applies to that call.
//! 3. An open condition of a rule is decided, or else an open premise of an induction hypothesis.
//! 4. The same is tried in each variant of the goal that cross-fertilisation gives.
//! 5. A small lemma shows that this case cannot occur.
//! 6. A variable or a call is split, a lemma is conjectured, or both.
//!
//! Steps 2 and 3 lose nothing, so their outcome is final; but step 3 is skipped once its depth limit is used up. The
//! later ones are guesses, and if one is stuck the next is tried. Each case of a distinction is a goal again. A
//! goal with no facts left but the values of some variables is false, and those values are a counterexample.
//!
//! A *premise* here is a hypothesis of the claim, in an instance of it. What the blocked rules of a goal wait
//! for are its *demands*; each call gives a *vote* to the variable that it waits for.

use super::cases::{Demands, Distinction, joined};
use super::events::{Event, Failure};
use super::goal::{Goal, Halt};
use super::justifications::{Cases, Justification, Justified, Support};
use super::prover::Prover;
use super::recursion::Unfolding;
use super::rewrite::{Fact, Origin, Rewriter};
use super::settings::SETTINGS;
use crate::base::budget::GaveUp;
use crate::base::stack::deep;
use crate::reason::kernel::{Literal, Measure, Proof, TermId};

/// How much further the search may go below one goal. Each field counts down along a branch.
#[derive(Clone, Copy, Debug)]
pub(super) struct DepthLimits {
    /// Lemmas within lemmas.
    pub(super) lemmas: u32,
    /// Splits of terms of recursive sorts.
    pub(super) splits: u32,
    /// Decisions of the premises of induction hypotheses.
    premises: u32,
    /// Decisions of the conditions of rules.
    conditions: u32,
}

/// The proof of a goal.
pub(super) struct Solved {
    pub(super) proof: Proof,
    /// The enclosing cases whose assumptions the proof uses.
    cases: Cases,
}

pub(super) type Solution = Result<Solved, Failure>;

/// Where an induction along a call stands in a goal.
enum Recursion {
    /// This has to be distinguished before it is known which rule applies to the call.
    Blocked(Distinction),
    /// These recursive calls have an induction hypothesis.
    Unfolded(Vec<TermId>),
    /// The goal is in no such induction.
    NotFollowed,
}

/// The way in which the equations of induction hypotheses are used.
#[derive(Clone, Copy)]
enum Direction {
    LeftToRight,
    RightToLeft,
}

impl DepthLimits {
    pub(super) fn with_lemmas(lemmas: u32) -> DepthLimits {
        let [splits, premises, conditions] =
            [SETTINGS.splits, SETTINGS.premises, SETTINGS.conditions];
        DepthLimits { lemmas, splits, premises, conditions }
    }

    pub(super) fn without_splits(self) -> DepthLimits {
        DepthLimits { splits: 0, ..self }
    }

    fn after_condition(self) -> Option<DepthLimits> {
        Some(DepthLimits { conditions: self.conditions.checked_sub(1)?, ..self })
    }

    fn after_premise(self) -> Option<DepthLimits> {
        Some(DepthLimits { premises: self.premises.checked_sub(1)?, ..self })
    }

    fn after_splits(self, count: u32) -> Option<DepthLimits> {
        Some(DepthLimits { splits: self.splits.checked_sub(count)?, ..self })
    }
}

/// Gives `None` for a guess that is stuck, so that the next one can be tried. Any other failure is final.
pub(super) fn unless_stuck<T>(outcome: Result<T, Failure>) -> Result<Option<T>, Failure> {
    match outcome {
        Err(Failure::Stuck) => Ok(None),
        outcome => outcome.map(Some),
    }
}

impl Prover<'_> {
    /// Shows that the facts of `goal` are contradictory. The steps are those at the head of this file.
    pub(super) fn solve(&mut self, mut goal: Goal, limits: DepthLimits) -> Solution {
        self.counts.goals += 1;
        let variants = match self.simplify_and_fertilise(&mut goal) {
            Ok(variants) => variants,
            Err(Halt::Contradiction(why)) => return Ok(self.closed(why)),
            Err(Halt::GaveUp) => {
                self.report(Event::OutOfWork);
                return Err(Failure::OutOfWork);
            }
        };
        if goal.facts.iter().all(|fact| fact.is_binding(&self.engine.terms)) {
            // Nothing is assumed but the values of some variables, and those are a counterexample.
            return Err(Failure::False);
        }
        if goal.depth == Cases::DEEPEST {
            return Err(Failure::Stuck);
        }
        if self.is_traced() {
            self.report(Event::Goal(&goal.as_clause(&self.engine.terms)));
        }

        let covered = match self.recursion(&goal)? {
            Recursion::Blocked(distinction) => return self.distinguish(&goal, distinction, limits),
            Recursion::Unfolded(calls) => calls,
            Recursion::NotFollowed => Vec::new(),
        };
        let demands = goal.demands(&covered, &mut self.engine)?;
        let mut conditions_of_variants = Vec::new();
        for variant in &variants {
            conditions_of_variants.push(variant.demands(&covered, &mut self.engine)?.condition);
        }

        if let Some(condition) = demands.condition
            && let Some(limits) = limits.after_condition()
        {
            return self.distinguish(&goal, condition, limits);
        }
        if let Some(premise) = goal.open_premise(&self.engine)
            && let Some(limits) = limits.after_premise()
        {
            return self.distinguish(&goal, premise, limits);
        }
        for (variant, condition) in variants.iter().zip(conditions_of_variants) {
            if let Some(condition) = condition
                && let Some(limits) = limits.after_condition()
                && let Some(solved) = unless_stuck(self.distinguish(variant, condition, limits))?
            {
                return Ok(solved);
            }
        }
        if let Some(solved) = self.by_impossible_case(&goal)? {
            return Ok(solved);
        }

        let variants = if variants.is_empty() { std::slice::from_ref(&goal) } else { &variants };
        self.note_stuck_calls(variants, limits);
        let solution = self.by_guessing(&goal, variants, &demands, limits);
        if matches!(solution, Err(Failure::Stuck)) {
            self.report(Event::Stuck);
        }
        solution
    }

    /// The proof that ends in the contradiction which `why` justifies.
    pub(super) fn closed(&mut self, why: Justification) -> Solved {
        self.report(Event::Closed);
        let Support { steps, cases } = self.engine.justifications.support(why);
        Solved { proof: Proof::by(steps), cases }
    }

    /// Simplifies `goal`, and gives its variants by cross-fertilisation. There are none if it has no fertilisers.
    fn simplify_and_fertilise(&mut self, goal: &mut Goal) -> Result<Vec<Goal>, Halt> {
        self.engine.work.spend(SETTINGS.cost_of_goal)?;
        goal.saturate(&self.hypotheses, &mut self.engine)?;
        if goal.fertilisers.is_empty() {
            return Ok(Vec::new());
        }
        let forwards = self.fertilised(goal, Direction::LeftToRight)?;
        let backwards = self.fertilised(goal, Direction::RightToLeft)?;
        Ok(vec![forwards, backwards])
    }

    /// `goal` with the equations of its induction hypotheses used in one direction.
    fn fertilised(&mut self, goal: &Goal, direction: Direction) -> Result<Goal, Halt> {
        // The first equations may bring terms that have further hypotheses.
        const PASSES: usize = 2;
        let mut variant = goal.clone();
        for _ in 0..PASSES {
            for fact in std::mem::take(&mut variant.fertilisers).into_iter().rev() {
                let [left, right] = fact.literal.equation().expect("a fertiliser is an equation");
                let literal = match direction {
                    Direction::LeftToRight => Literal::equal(left, right),
                    Direction::RightToLeft => Literal::equal(right, left),
                };
                variant.facts.push(Fact { literal, why: fact.why, origin: Origin::Fertiliser });
            }
            match variant.saturate(&self.hypotheses, &mut self.engine) {
                // Against the order, rewriting may not end. The variant then does without the equations.
                Err(Halt::GaveUp) if self.engine.work.left() > 0 => {
                    return Ok(Goal { fertilisers: Vec::new(), ..goal.clone() });
                }
                outcome => outcome?,
            }
            if variant.fertilisers.is_empty() {
                break;
            }
        }
        Ok(variant)
    }

    fn recursion(&mut self, goal: &Goal) -> Result<Recursion, GaveUp> {
        let Some(&Measure::Recursion(call)) = self.hypotheses.last().map(|own| &own.measure) else {
            return Ok(Recursion::NotFollowed);
        };
        let mut rewriter = Rewriter::new(&mut self.engine, &goal.facts);
        let Unfolding { below, blockers } = rewriter.unfolding(call)?;
        for blocker in blockers {
            if let Some(distinction) = blocker.distinction(&mut rewriter)? {
                return Ok(Recursion::Blocked(distinction));
            }
        }
        Ok(Recursion::Unfolded(below.into_iter().map(|Justified(call, _)| call).collect()))
    }

    /// Keeps the calls of a stuck goal for discovery. Those that lie below further splits are too special.
    fn note_stuck_calls(&mut self, variants: &[Goal], limits: DepthLimits) {
        const MOST_CALLS: usize = 4_000;
        let is_shallow = limits.splits + 1 >= SETTINGS.splits;
        if is_shallow && self.stuck_calls.len() < MOST_CALLS {
            let terms = &self.engine.terms;
            for variant in variants {
                self.stuck_calls.extend(terms.calls_in(&variant.literals(terms)));
            }
        }
    }

    /// Closes a goal that has no open condition. Splits are cheap, so they are first tried with no lemmas.
    fn by_guessing(
        &mut self,
        goal: &Goal,
        variants: &[Goal],
        demands: &Demands,
        limits: DepthLimits,
    ) -> Solution {
        let without_lemmas = DepthLimits { lemmas: 0, ..limits };
        if let Some(solved) = unless_stuck(self.by_splitting(goal, demands, without_lemmas))? {
            return Ok(solved);
        }
        if let Some(solved) = unless_stuck(self.by_splitting_call(goal, demands, without_lemmas))? {
            return Ok(solved);
        }
        let Some(lemmas) = limits.lemmas.checked_sub(1) else { return Err(Failure::Stuck) };
        if let Some(solved) = unless_stuck(self.by_generalisation(variants, lemmas))? {
            return Ok(solved);
        }
        let splits = limits.splits.min(SETTINGS.splits_before_lemmas);
        self.by_splitting(goal, demands, DepthLimits { splits, ..limits })
    }

    /// Splits the oldest variable that a call waits for, so that each has its turn. If there is none, it splits a call.
    fn by_splitting(&mut self, goal: &Goal, demands: &Demands, limits: DepthLimits) -> Solution {
        let terms = &self.engine.terms;
        let rank =
            |&(&variable, &votes): &(&TermId, &u32)| (votes == 0, terms.variable_number(variable));
        let distinction = match demands.variables.iter().min_by_key(rank) {
            Some((&variable, _)) => Distinction::Split(variable, Justification::EVIDENT),
            None => *demands.calls.first().ok_or(Failure::Stuck)?,
        };
        // Splits of a sort that is not recursive come to an end by themselves.
        let cost = match distinction {
            Distinction::Split(term, _)
                if !self.tester.generator.is_recursive(terms.sort(term)) =>
            {
                0
            }
            _ => 1,
        };
        self.distinguish(goal, distinction, limits.after_splits(cost).ok_or(Failure::Stuck)?)
    }

    /// Splits a call, where [`by_splitting`](Self::by_splitting) has preferred a variable.
    fn by_splitting_call(
        &mut self,
        goal: &Goal,
        demands: &Demands,
        limits: DepthLimits,
    ) -> Solution {
        match (demands.calls.first(), limits.after_splits(SETTINGS.cost_of_splitting_call)) {
            (Some(&call), Some(limits)) if !demands.variables.is_empty() => {
                self.distinguish(goal, call, limits)
            }
            _ => Err(Failure::Stuck),
        }
    }

    /// Solves `goal` in each case of `distinction`.
    ///
    /// If a case is closed without its assumption, that proof closes `goal` itself, and the other cases are
    /// skipped. This is known as backjumping.
    pub(super) fn distinguish(
        &mut self,
        goal: &Goal,
        distinction: Distinction,
        limits: DepthLimits,
    ) -> Solution {
        self.counts.distinctions += 1;
        let mut inner = Goal { depth: goal.depth + 1, ..goal.clone() };
        let assumptions = self.assumptions(distinction, &mut inner);
        let Support { steps, mut cases } = match distinction {
            Distinction::Split(_, is_defined) => self.engine.justifications.support(is_defined),
            Distinction::Decide(_) => self.engine.justifications.support(Justification::EVIDENT),
        };
        self.report(Event::Distinction(&assumptions));
        let mut proofs = Vec::new();
        for &literal in &assumptions {
            self.report(Event::Case(literal));
            let mut case = inner.clone();
            let why = self.engine.justifications.case(goal.depth);
            case.facts.push(Fact { literal, why, origin: Origin::Case });
            let solved = self.indented(|prover| deep(|| prover.solve(case, limits)))?;
            if !solved.cases.has(goal.depth) {
                return Ok(solved);
            }
            cases = cases.union(solved.cases).outside(goal.depth);
            proofs.push(solved.proof);
        }
        let subject = match distinction {
            Distinction::Split(term, _) => term,
            Distinction::Decide(atom) => atom.terms()[0],
        };
        Ok(Solved { proof: Proof { steps, end: joined(subject, &assumptions, proofs) }, cases })
    }

    /// What each case of `distinction` assumes. New variables come from the supply of `goal`.
    fn assumptions(&mut self, distinction: Distinction, goal: &mut Goal) -> Vec<Literal> {
        match distinction {
            Distinction::Decide(atom) => {
                vec![Literal { atom, holds: true }, Literal { atom, holds: false }]
            }
            Distinction::Split(term, _) => goal.supply.cases_of(term, &mut self.engine.terms),
        }
    }
}
