//! Proves one claim: by cases, by induction, and by lemmas that it conjectures on the way.
//!
//! No induction scheme is chosen ahead. The claim may be used wherever its measure is smaller, and
//! variables are split as the rules that are blocked ask for it. So the cases follow the recursion
//! of the functions, however deep their patterns are.

use std::cmp::Reverse;

use rustc_hash::FxHashMap;

use super::cases::{Distinction, Obstacles};
use super::engine::Engine;
use super::generalise::{Conjecture, Generaliser, Outcomes};
use super::goal::{Goal, Halt};
use super::instances::{Hypothesis, descent};
use super::reasons::{Cases, Shown, Why};
use super::rewrite::{Fact, Origin, Rewriter};
use super::testing::Tester;
use super::walk::subjects;
use crate::budget::GaveUp;
use crate::kernel::{Case, Clause, End, Id, Ids, Lemma, Literal, Proof, Source, variables};
use crate::ordered::OrderedSet;
use crate::stack::deep;

/// How far a search may go below one goal.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Reach {
    /// Lemmas within lemmas.
    pub(super) lemmas: u32,
    /// Splits of variables.
    splits: u32,
    /// Distinctions on the premises of hypotheses.
    premises: u32,
    /// Distinctions on conditions.
    conditions: u32,
}

impl Reach {
    pub(super) fn new(lemmas: u32) -> Reach {
        Reach { lemmas, splits: 3, premises: 3, conditions: 12 }
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Failure {
    Stuck,
    /// Tests have found the claim false.
    False,
    GaveUp,
}

impl From<GaveUp> for Failure {
    fn from(GaveUp: GaveUp) -> Failure {
        Failure::GaveUp
    }
}

struct Solved {
    proof: Proof,
    cases: Cases,
}

/// What has become of a claim.
#[derive(Clone, Copy)]
pub(super) enum Standing {
    Open,
    Proved(Source),
    False,
    /// In this round, with so many lemmas within lemmas and so much work.
    Failed {
        round: u32,
        lemmas: u32,
        allowance: u64,
    },
}

pub(super) struct Prover<'p> {
    pub(super) engine: Engine<'p>,
    pub(super) tester: Tester<'p>,
    outcomes: Outcomes,
    /// By their numbers. One that was not proved leaves a gap.
    pub(super) lemmas: FxHashMap<usize, Lemma>,
    numbers: usize,
    pub(super) standings: FxHashMap<Clause, Standing>,
    pub(super) round: u32,
    /// The claims that the current goal may use at smaller values. Its own is the last.
    hypotheses: Vec<Hypothesis>,
    /// How many claims are being proved, one within the other.
    nesting: u32,
    /// The calls in the goals that were stuck.
    pub(super) stuck_calls: OrderedSet<Id>,
    /// The first goal at which an induction on the outermost claim was stuck.
    pub(super) first_stuck: Option<Vec<Fact>>,
}

impl<'p> Prover<'p> {
    pub(super) fn new(engine: Engine<'p>) -> Prover<'p> {
        let (outcomes, lemmas, standings, hypotheses, stuck_calls) = Default::default();
        Prover {
            tester: Tester::new(&engine.premises.rules, &engine.terms),
            engine,
            outcomes,
            lemmas,
            numbers: 0,
            standings,
            round: 0,
            hypotheses,
            nesting: 0,
            stuck_calls,
            first_stuck: None,
        }
    }

    pub(super) fn generaliser(&mut self) -> Generaliser<'_, 'p> {
        Generaliser {
            engine: &mut self.engine,
            tester: &mut self.tester,
            outcomes: &mut self.outcomes,
        }
    }

    pub(super) fn record(&mut self, lemma: Lemma) -> Source {
        self.numbers += 1;
        self.lemmas.insert(self.numbers, lemma);
        Source::Lemma(self.numbers)
    }

    /// Proves `claim` with at most `allowance` of work, and puts it in the library.
    pub(super) fn establish(
        &mut self,
        claim: &Clause,
        lemmas: u32,
        allowance: u64,
    ) -> Result<Source, Failure> {
        match self.standings.get(claim) {
            Some(&Standing::Proved(source)) => return Ok(source),
            Some(Standing::False) => return Err(Failure::False),
            Some(Standing::Open) => return Err(Failure::Stuck),
            Some(&Standing::Failed { round, lemmas: then, allowance: spent })
                if round == self.round && then >= lemmas && spent >= allowance / 2 =>
            {
                return Err(Failure::Stuck);
            }
            _ => {}
        }
        self.standings.insert(claim.clone(), Standing::Open);
        let outcome = self.attempt(claim, Vec::new(), allowance, |prover, goal| {
            prover.prove(claim, goal, lemmas)
        });
        let standing = match outcome {
            Ok(source) => Standing::Proved(source),
            Err(Failure::False) => Standing::False,
            Err(Failure::Stuck) => {
                Standing::Failed { round: self.round, lemmas, allowance: u64::MAX }
            }
            Err(Failure::GaveUp) => Standing::Failed { round: self.round, lemmas, allowance },
        };
        self.standings.insert(claim.clone(), standing);
        if let Ok(source @ Source::Lemma(number)) = outcome
            && !matches!(self.lemmas[&number].proof.end, End::Contradiction)
        {
            self.learn(source, claim);
        }
        outcome
    }

    /// Gives `job` the negation of `claim`, with its own `hypotheses` and its own part of the budget.
    fn attempt(
        &mut self,
        claim: &Clause,
        hypotheses: Vec<Hypothesis>,
        allowance: u64,
        job: impl FnOnce(&mut Self, Goal) -> Result<Source, Failure>,
    ) -> Result<Source, Failure> {
        let denied = |&literal: &Literal| Fact {
            literal: !literal,
            why: Why::EVIDENT,
            origin: Origin::Claim,
        };
        let goal = Goal { facts: claim.literals.iter().map(denied).collect(), ..Goal::default() };
        let (limit, reasons) = (self.engine.work.restrict(allowance), self.engine.reasons.len());
        let outer = std::mem::replace(&mut self.hypotheses, hypotheses);
        self.nesting += 1;
        let outcome = deep(|| job(self, goal));
        self.nesting -= 1;
        (self.hypotheses, self.engine.work.limit) = (outer, limit);
        self.engine.reasons.truncate(reasons);
        outcome
    }

    /// Puts a proved clause in the library, in normal form, since that is how its terms will be met.
    pub(super) fn learn(&mut self, source: Source, clause: &Clause) {
        let (limit, reasons) = (
            std::mem::replace(&mut self.engine.work.limit, self.engine.work.spent + 100_000),
            self.engine.reasons.len(),
        );
        let normal = self.normal_form(source, clause);
        self.engine.work.limit = limit;
        self.engine.reasons.truncate(reasons);
        if let Ok(Some((source, clause))) = normal {
            let Engine { library, order, terms, .. } = &mut self.engine;
            library.add(source, &clause, order, terms);
        }
    }

    /// There is none if the library makes it evident.
    fn normal_form(
        &mut self,
        source: Source,
        clause: &Clause,
    ) -> Result<Option<(Source, Clause)>, GaveUp> {
        let (mut rewriter, mut why, mut literals) =
            (Rewriter::new(&mut self.engine, &[]), Why::EVIDENT, Vec::new());
        for &literal in &clause.literals {
            let Shown(normal, shown) = rewriter.normalize_literal(literal)?;
            why = rewriter.both(why, shown);
            match rewriter.truth(normal)? {
                Some(Shown(true, _)) => return Ok(None),
                Some(Shown(false, shown)) => why = rewriter.both(why, shown),
                None => literals.push(rewriter.engine.terms.sharpened(normal)),
            }
        }
        if literals == clause.literals {
            return Ok(Some((source, clause.clone())));
        }
        let values = variables(&clause.variables, 0, &mut rewriter.engine.terms);
        let Some(why) = rewriter.cite(source, values, None, why)? else { return Ok(None) };
        let clause = Clause { variables: clause.variables.clone(), literals };
        let lemma =
            Lemma { clause: clause.clone(), measure: Vec::new(), proof: self.closed(why).proof };
        Ok(Some((self.record(lemma), clause)))
    }

    fn prove(&mut self, claim: &Clause, mut goal: Goal, lemmas: u32) -> Result<Source, Failure> {
        let without_induction = |prover: &mut Self, solved: Solved| {
            prover.record(Lemma { clause: claim.clone(), measure: Vec::new(), proof: solved.proof })
        };
        match self.solve(goal.clone(), Reach { splits: 0, ..Reach::new(0) }) {
            Err(Failure::Stuck) => {}
            outcome => return Ok(without_induction(self, outcome?)),
        }
        if goal.simplify(&mut self.engine).is_err() {
            return Err(Failure::GaveUp);
        }
        let candidates = self.induction_variables(claim, &goal)?;
        for lemmas in 0..=lemmas {
            if lemmas > 0 && self.nesting == 1 {
                match self.share(4, |prover| {
                    prover.solve(goal.clone(), Reach { splits: 0, ..Reach::new(lemmas) })
                }) {
                    Err(Failure::Stuck) => {}
                    outcome => return Ok(without_induction(self, outcome?)),
                }
            }
            for &variable in &candidates {
                match self.share(2, |prover| prover.induct(claim, &goal, variable, lemmas)) {
                    Err(Failure::Stuck) => {}
                    outcome => return outcome,
                }
            }
        }
        Err(Failure::Stuck)
    }

    /// Gives `job` one of so many `parts` of the work that is left. To use that up is only to be stuck.
    fn share<T>(
        &mut self,
        parts: u64,
        job: impl FnOnce(&mut Self) -> Result<T, Failure>,
    ) -> Result<T, Failure> {
        const LEAST: u64 = 200;
        let allowance = Some(self.engine.work.left() / parts)
            .filter(|&allowance| allowance >= LEAST)
            .ok_or(GaveUp)?;
        let limit = self.engine.work.restrict(allowance);
        let outcome = job(self);
        self.engine.work.limit = limit;
        outcome.map_err(|failure| if failure == Failure::GaveUp { Failure::Stuck } else { failure })
    }

    /// Those that most calls wait for come first.
    fn induction_variables(&mut self, claim: &Clause, goal: &Goal) -> Result<Vec<Id>, GaveUp> {
        const MOST: usize = 3;
        let mut waited_for = goal.obstacles(&mut self.engine)?.variables;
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

    fn induct(
        &mut self,
        claim: &Clause,
        goal: &Goal,
        variable: Id,
        lemmas: u32,
    ) -> Result<Source, Failure> {
        let terms = &mut self.engine.terms;
        let others =
            variables(&claim.variables, 0, terms).into_iter().filter(|&other| other != variable);
        let measure = Vec::from_iter([variable].into_iter().chain(others));
        let mut triggers =
            Vec::from_iter(terms.parts(subjects(goal.claims(terms).map(|fact| &fact.literal))));
        triggers.retain(|&part| terms.is_call(part) && !terms.is_ground(part));
        self.numbers += 1;
        let (number, clause) = (self.numbers, claim.clone());
        self.hypotheses.push(Hypothesis {
            source: Source::Lemma(number),
            clause,
            measure,
            triggers,
        });
        let solved =
            self.distinguish(goal, Distinction::Split(variable, Why::EVIDENT), Reach::new(lemmas));
        let Hypothesis { source, clause, measure, .. } =
            self.hypotheses.pop().expect("it was pushed");
        self.lemmas.insert(number, Lemma { clause, measure, proof: solved?.proof });
        Ok(source)
    }

    fn closed(&self, why: Why) -> Solved {
        let (steps, cases) = self.engine.reasons.collect(why);
        Solved { proof: Proof { steps, end: End::Contradiction }, cases }
    }

    fn solve(&mut self, mut goal: Goal, reach: Reach) -> Result<Solved, Failure> {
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
        let mut obstacles = Vec::new();
        for view in [&goal].into_iter().chain(views.iter().filter(|_| !goal.fertilisers.is_empty()))
        {
            obstacles.push(view.obstacles(&mut self.engine)?);
        }
        if let Some((distinction, conditions)) =
            obstacles[0].condition.zip(reach.conditions.checked_sub(1))
        {
            return self.distinguish(&goal, distinction, Reach { conditions, ..reach });
        }
        if let Some((distinction, premises)) =
            goal.open_premise(&mut self.engine)?.zip(reach.premises.checked_sub(1))
        {
            return self.distinguish(&goal, distinction, Reach { premises, ..reach });
        }
        for (view, found) in views.iter().zip(&obstacles[1..]) {
            if let Some((distinction, conditions)) =
                found.condition.zip(reach.conditions.checked_sub(1))
            {
                match self.distinguish(view, distinction, Reach { conditions, ..reach }) {
                    Err(Failure::Stuck) => {}
                    outcome => return outcome,
                }
            }
        }
        self.note_stuck(&views, reach);
        self.go_further(&goal, &views, &obstacles[0], reach)
    }

    /// For a goal that has no open condition.
    fn go_further(
        &mut self,
        goal: &Goal,
        views: &[Goal],
        obstacles: &Obstacles,
        reach: Reach,
    ) -> Result<Solved, Failure> {
        let by_splitting = |prover: &mut Self, reach: Reach| {
            let terms = &prover.engine.terms;
            let oldest = obstacles
                .variables
                .iter()
                .min_by_key(|&(&variable, &count)| (count == 0, terms.number(variable)));
            let split = oldest.map(|(&variable, _)| Distinction::Split(variable, Why::EVIDENT));
            let distinction = split.or(obstacles.calls.first().copied()).ok_or(Failure::Stuck)?;
            let is_free = matches!(distinction, Distinction::Split(term, _) if !prover.tester.generator.is_recursive(terms.sort(term)));
            let splits = if is_free {
                reach.splits
            } else {
                reach.splits.checked_sub(1).ok_or(Failure::Stuck)?
            };
            prover.distinguish(goal, distinction, Reach { splits, ..reach })
        };
        let by_call = |prover: &mut Self, reach: Reach| {
            let distinction = *obstacles
                .calls
                .first()
                .filter(|_| !obstacles.variables.is_empty() && reach.splits >= 2)
                .ok_or(Failure::Stuck)?;
            prover.distinguish(goal, distinction, Reach { splits: reach.splits - 2, ..reach })
        };
        let or_else =
            |outcome: Result<Solved, Failure>,
             next: &mut dyn FnMut() -> Result<Solved, Failure>| match outcome {
                Err(Failure::Stuck) => next(),
                outcome => outcome,
            };
        let plain = Reach { lemmas: 0, ..reach };
        let outcome = by_splitting(self, plain);
        let outcome = or_else(outcome, &mut || by_call(self, plain));
        if reach.lemmas == 0 {
            return outcome;
        }
        let outcome = or_else(outcome, &mut || self.by_lemma(views, reach.lemmas - 1));
        or_else(outcome, &mut || by_splitting(self, Reach { splits: reach.splits.min(2), ..reach }))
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

    fn note_stuck(&mut self, views: &[Goal], reach: Reach) {
        const MOST_CALLS: usize = 4_000;
        let terms = &self.engine.terms;
        if reach.splits + 1 >= Reach::new(0).splits && self.stuck_calls.len() < MOST_CALLS {
            let facts = views.iter().flat_map(|view| view.claims(terms)).map(|fact| &fact.literal);
            self.stuck_calls.extend(
                terms.parts(subjects(facts)).into_iter().filter(|&part| terms.is_call(part)),
            );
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
                Ok(source) => Some(Shown(source, why)),
                Err(Failure::False) => None,
                Err(_) => self.prove_mutually(&clause, &values, view, lemmas)?.map(
                    |Shown(source, shown)| Shown(source, self.engine.reasons.both(why, shown)),
                ),
            };
            if let Some(Shown(source, why)) = found
                && let Some(why) =
                    Rewriter::new(&mut self.engine, &view.facts).cite(source, values, None, why)?
            {
                if self.nesting == 1 {
                    self.first_stuck = None;
                }
                return Ok(self.closed(why));
            }
        }
        Err(Failure::Stuck)
    }

    /// Proves a claim about a part of another sort, such as the list of a tree's children, with the
    /// claims about the whole as further hypotheses. It comes with why that part is smaller.
    fn prove_mutually(
        &mut self,
        claim: &Clause,
        values: &[Id],
        goal: &Goal,
        lemmas: u32,
    ) -> Result<Option<Shown<Source>>, GaveUp> {
        let Some(whole) = self.hypotheses.last().map(|own| own.measure[0]) else { return Ok(None) };
        for (variable, &value) in
            variables(&claim.variables, 0, &mut self.engine.terms).into_iter().zip(values)
        {
            let terms = &self.engine.terms;
            let sort = terms.sort(variable);
            let is_new = self.hypotheses.iter().all(|other| terms.sort(other.measure[0]) != sort);
            if is_new
                && self.tester.generator.are_mutual([sort, terms.sort(whole)])
                && let Some(why) =
                    descent(&[value], &[whole], &mut Rewriter::new(&mut self.engine, &goal.facts))?
                && let Ok(source) = self.attempt(
                    claim,
                    self.hypotheses.clone(),
                    self.engine.work.left() / 2,
                    |prover, mut goal| {
                        goal.simplify(&mut prover.engine).map_err(|_| Failure::Stuck)?;
                        prover.induct(claim, &goal, variable, lemmas)
                    },
                )
            {
                return Ok(Some(Shown(source, why)));
            }
        }
        Ok(None)
    }

    /// If a case is closed without its assumption, that proof serves for all.
    fn distinguish(
        &mut self,
        goal: &Goal,
        distinction: Distinction,
        reach: Reach,
    ) -> Result<Solved, Failure> {
        let (terms, mut supply) = (&mut self.engine.terms, goal.supply);
        let (assumptions, needs) = match distinction {
            Distinction::Decide(atom) => {
                (Vec::from([true, false].map(|holds| Literal { atom, holds })), Why::EVIDENT)
            }
            Distinction::Split(term, why) => {
                let cases =
                    terms.constructors(terms.sort(term)).known.clone().into_iter().map(|op| {
                        let fields: Ids = terms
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
        let (mut proofs, (steps, mut cases)) = (Vec::new(), self.engine.reasons.collect(needs));
        for &literal in &assumptions {
            let mut case = Goal { depth: goal.depth + 1, supply, ..goal.clone() };
            case.facts.push(Fact {
                literal,
                why: self.engine.reasons.case(goal.depth),
                origin: Origin::Case,
            });
            let solved = deep(|| self.solve(case, reach))?;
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
