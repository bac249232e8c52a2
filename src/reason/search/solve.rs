//! Closes one goal: by its hypotheses, by cases, and by lemmas that are conjectured on the way.

use std::cmp::Reverse;

use super::cases::{Distinction, Obstacles};
use super::generalise::Conjecture;
use super::goal::{Goal, Halt};
use super::instances::Hypothesis;
use super::justifications::{Cases, Justification, Justified};
use super::prover::{Failure, Prover};
use super::recursion::Unfolding;
use super::rewrite::{Fact, Origin, Rewriter};
use super::walk::subjects;
use crate::base::budget::GaveUp;
use crate::base::stack::deep;
use crate::reason::kernel::{Case, Citation, End, Literal, Measure, Proof, TermIds};

/// How far a search may go below one goal.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct DepthLimits {
    /// Lemmas within lemmas.
    pub(super) lemmas: u32,
    /// Splits of variables.
    pub(super) splits: u32,
    /// Distinctions on the premises of hypotheses.
    pub(super) premises: u32,
    /// Distinctions on conditions.
    pub(super) conditions: u32,
}

impl DepthLimits {
    pub(super) fn new(lemmas: u32) -> DepthLimits {
        DepthLimits { lemmas, splits: 3, premises: 3, conditions: 12 }
    }
}

pub(super) struct Solved {
    pub(super) proof: Proof,
    cases: Cases,
}

impl Prover<'_> {
    pub(super) fn closed(&self, why: Justification) -> Solved {
        let (steps, cases) = self.engine.justifications.collect(why);
        Solved { proof: Proof { steps, end: End::Contradiction }, cases }
    }

    pub(super) fn solve(&mut self, mut goal: Goal, limits: DepthLimits) -> Result<Solved, Failure> {
        self.engine.work.spend(20)?;
        let views =
            goal.saturate(&self.hypotheses, &mut self.engine).and_then(|()| self.fertilised(&goal));
        let views = match views {
            Ok(views) => views,
            Err(Halt::Contradiction(why)) => return Ok(self.closed(why)),
            Err(Halt::GaveUp) => return Err(Failure::GaveUp),
        };
        if goal.claims(&self.engine.terms).next().is_none() {
            return Err(Failure::False);
        } else if goal.depth == Cases::DEEPEST {
            return Err(Failure::Stuck);
        }
        let (mut obstacles, mut settled) = (Vec::new(), Vec::new());
        if let Some(&Hypothesis { measure: Measure::Recursion(call), .. }) = self.hypotheses.last()
        {
            let mut rewriter = Rewriter::new(&mut self.engine, &goal.facts);
            let Unfolding { below, blockers } = rewriter.unfolding(call)?;
            if let Some(distinction) = blockers
                .into_iter()
                .find_map(|blocker| blocker.distinction(&mut rewriter).transpose())
            {
                return self.distinguish(&goal, distinction?, limits);
            }
            settled.extend(below.into_iter().map(|Justified(call, _)| call));
        }
        for view in [&goal].into_iter().chain(views.iter().filter(|_| !goal.fertilisers.is_empty()))
        {
            obstacles.push(view.obstacles(&settled, &mut self.engine)?);
        }
        if let Some((distinction, conditions)) =
            obstacles[0].condition.zip(limits.conditions.checked_sub(1))
        {
            return self.distinguish(&goal, distinction, DepthLimits { conditions, ..limits });
        }
        if let Some((distinction, premises)) =
            goal.open_premise(&mut self.engine)?.zip(limits.premises.checked_sub(1))
        {
            return self.distinguish(&goal, distinction, DepthLimits { premises, ..limits });
        }
        for (view, found) in views.iter().zip(&obstacles[1..]) {
            if let Some((distinction, conditions)) =
                found.condition.zip(limits.conditions.checked_sub(1))
            {
                match self.distinguish(view, distinction, DepthLimits { conditions, ..limits }) {
                    Err(Failure::Stuck) => {}
                    outcome => return outcome,
                }
            }
        }
        if let Some(solved) = self.as_impossible_case(&goal)? {
            return Ok(solved);
        }
        self.note_stuck(&views, limits);
        self.go_further(&goal, &views, &obstacles[0], limits)
    }

    /// For a goal that has no open condition.
    fn go_further(
        &mut self,
        goal: &Goal,
        views: &[Goal],
        obstacles: &Obstacles,
        limits: DepthLimits,
    ) -> Result<Solved, Failure> {
        let by_splitting = |prover: &mut Self, limits: DepthLimits| {
            let terms = &prover.engine.terms;
            let oldest = obstacles
                .variables
                .iter()
                .min_by_key(|&(&variable, &count)| (count == 0, terms.number(variable)));
            let split =
                oldest.map(|(&variable, _)| Distinction::Split(variable, Justification::EVIDENT));
            let distinction = split.or(obstacles.calls.first().copied()).ok_or(Failure::Stuck)?;
            let is_free = matches!(distinction, Distinction::Split(term, _) if !prover.tester.generator.is_recursive(terms.sort(term)));
            let splits = if is_free {
                limits.splits
            } else {
                limits.splits.checked_sub(1).ok_or(Failure::Stuck)?
            };
            prover.distinguish(goal, distinction, DepthLimits { splits, ..limits })
        };
        let by_call = |prover: &mut Self, limits: DepthLimits| {
            let distinction = *obstacles
                .calls
                .first()
                .filter(|_| !obstacles.variables.is_empty() && limits.splits >= 2)
                .ok_or(Failure::Stuck)?;
            prover.distinguish(
                goal,
                distinction,
                DepthLimits { splits: limits.splits - 2, ..limits },
            )
        };
        let or_else =
            |outcome: Result<Solved, Failure>,
             next: &mut dyn FnMut() -> Result<Solved, Failure>| match outcome {
                Err(Failure::Stuck) => next(),
                outcome => outcome,
            };
        let plain = DepthLimits { lemmas: 0, ..limits };
        let outcome = by_splitting(self, plain);
        let outcome = or_else(outcome, &mut || by_call(self, plain));
        if limits.lemmas == 0 {
            return outcome;
        }
        let outcome = or_else(outcome, &mut || self.by_lemma(views, limits.lemmas - 1));
        or_else(outcome, &mut || {
            by_splitting(self, DepthLimits { splits: limits.splits.min(2), ..limits })
        })
    }

    /// The goal with the equations of its hypotheses used from left to right, and from right to left.
    fn fertilised(&mut self, goal: &Goal) -> Result<Vec<Goal>, Halt> {
        if goal.fertilisers.is_empty() {
            return Ok(vec![goal.clone()]);
        }
        let mut views: Vec<Goal> = Vec::new();
        for is_reversed in [false, true] {
            let mut view = goal.clone();
            for _ in 0..2 {
                for fact in std::mem::take(&mut view.fertilisers).into_iter().rev() {
                    let reversed = fact
                        .literal
                        .sides()
                        .filter(|_| is_reversed)
                        .map(|[left, right]| Literal::equal(right, left));
                    view.facts.push(Fact {
                        literal: reversed.unwrap_or(fact.literal),
                        origin: Origin::Fertiliser,
                        ..fact
                    });
                }
                match view.saturate(&self.hypotheses, &mut self.engine) {
                    // Against the order, rewriting may not end.
                    Err(Halt::GaveUp) if self.engine.work.left() > 0 => {
                        view = Goal { fertilisers: Vec::new(), ..goal.clone() }
                    }
                    outcome => outcome?,
                }
                if view.fertilisers.is_empty() {
                    break;
                }
            }
            views.push(view);
        }
        Ok(views)
    }

    fn note_stuck(&mut self, views: &[Goal], limits: DepthLimits) {
        const MOST_CALLS: usize = 4_000;
        let terms = &self.engine.terms;
        if limits.splits + 1 >= DepthLimits::new(0).splits && self.stuck_calls.len() < MOST_CALLS {
            let facts = views.iter().flat_map(|view| view.claims(terms)).map(|fact| &fact.literal);
            self.stuck_calls.extend(
                terms.subterms(subjects(facts)).into_iter().filter(|&part| terms.is_call(part)),
            );
        }
    }

    fn closed_by(
        &mut self,
        lemma: Citation,
        values: TermIds,
        why: Justification,
        goal: &Goal,
    ) -> Result<Option<Solved>, GaveUp> {
        let why = Rewriter::new(&mut self.engine, &goal.facts).cite(lemma, values, None, why)?;
        Ok(why.map(|why| self.closed(why)))
    }

    /// A case may be one that cannot occur, as where neither of two numbers is at most the other.
    /// The lemma that says so is far smaller than the goal, and serves again.
    fn as_impossible_case(&mut self, goal: &Goal) -> Result<Option<Solved>, GaveUp> {
        const DEEPEST: u32 = 3;
        if self.nesting > DEEPEST {
            return Ok(None);
        }
        let Some(Conjecture { clause, values, why }) = self.generaliser().of_simple_facts(goal)?
        else {
            return Ok(None);
        };
        match self.establish(&clause, 1, self.engine.work.left() / 4) {
            Ok(lemma) => self.closed_by(lemma, values, why, goal),
            Err(_) => Ok(None),
        }
    }

    fn by_lemma(&mut self, views: &[Goal], lemmas: u32) -> Result<Solved, Failure> {
        if self.nesting == 1 && !self.hypotheses.is_empty() {
            self.first_stuck.get_or_insert_with(|| views[0].facts.clone());
        }
        let mut conjectures = Vec::new();
        for view in views {
            let facts = Vec::from_iter(view.claims(&self.engine.terms).map(|fact| fact.literal));
            if !self.generaliser().seem_contradictory(&facts)? {
                return Err(Failure::False);
            }
            conjectures.extend(
                self.generaliser()
                    .conjectures(view)?
                    .into_iter()
                    .map(|conjecture| (view, conjecture)),
            );
        }
        let terms = &self.engine.terms;
        conjectures.sort_by_cached_key(|(_, Conjecture { clause, .. })| {
            (
                subjects(&clause.literals).map(|side| terms.size(side)).sum::<u32>(),
                Reverse(clause.variables.len()),
            )
        });
        for (view, Conjecture { clause, values, why }) in conjectures {
            let allowance = self.engine.work.left() / 3;
            let found = match self.establish(&clause, lemmas, allowance) {
                Ok(citation) => Some(Justified(citation, why)),
                Err(Failure::False) => None,
                Err(_) => self.prove_mutually(&clause, &values, view, lemmas)?.map(
                    |Justified(citation, shown)| {
                        Justified(citation, self.engine.justifications.both(why, shown))
                    },
                ),
            };
            if let Some(Justified(citation, why)) = found
                && let Some(solved) = self.closed_by(citation, values, why, view)?
            {
                if self.nesting == 1 {
                    self.first_stuck = None;
                }
                return Ok(solved);
            }
        }
        Err(Failure::Stuck)
    }

    /// If a case is closed without its assumption, that proof serves for all.
    pub(super) fn distinguish(
        &mut self,
        goal: &Goal,
        distinction: Distinction,
        limits: DepthLimits,
    ) -> Result<Solved, Failure> {
        let (terms, mut supply) = (&mut self.engine.terms, goal.supply);
        let (assumptions, needs) = match distinction {
            Distinction::Decide(atom) => (
                Vec::from([true, false].map(|holds| Literal { atom, holds })),
                Justification::EVIDENT,
            ),
            Distinction::Split(term, why) => {
                let cases =
                    terms.constructors(terms.sort(term)).known.clone().into_iter().map(|op| {
                        let fields: TermIds = terms
                            .operator(op)
                            .arguments
                            .clone()
                            .into_iter()
                            .map(|sort| supply.variable(sort, terms))
                            .collect();
                        Literal::equal(term, terms.apply(op, &fields))
                    });
                (cases.collect(), why)
            }
        };
        let (mut proofs, (steps, mut cases)) =
            (Vec::new(), self.engine.justifications.collect(needs));
        for &literal in &assumptions {
            let mut case = Goal { depth: goal.depth + 1, supply, ..goal.clone() };
            case.facts.push(Fact {
                literal,
                why: self.engine.justifications.case(goal.depth),
                origin: Origin::Case,
            });
            let solved = deep(|| self.solve(case, limits))?;
            if !solved.cases.has(goal.depth) {
                return Ok(solved);
            }
            cases = cases.joined_above(solved.cases, goal.depth);
            proofs.push(solved.proof);
        }
        let end = match distinction {
            Distinction::Decide(atom) => {
                End::Decide { atom, cases: proofs.try_into().map_err(|_| Failure::Stuck)? }
            }
            Distinction::Split(term, _) => {
                let values = assumptions.iter().filter_map(|literal| Some(literal.sides()?[1]));
                End::Split {
                    term,
                    cases: values.zip(proofs).map(|(value, proof)| Case { value, proof }).collect(),
                }
            }
        };
        Ok(Solved { proof: Proof { steps, end }, cases })
    }
}
