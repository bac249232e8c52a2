//! A tableau prover for what is routine: unfolding, equality, arithmetic, instances of lemmas, and
//! finite case analysis.
//!
//! It works as an SMT solver does. A *branch* keeps what is assumed in an [`egraph`]. Calls are
//! [unfolded](unfold) where a rule applies, lemmas get [`instances`] where their [`triggers`] find
//! a [match](matching), and [`numbers`] go to the solver for arithmetic. When nothing more follows,
//! the cheapest of the [`demands`] for a split is met.
//!
//! No such step can spoil a proof, so none is ever taken back. A split that turns out not to be
//! needed is dropped from the proof, which is backjumping. The steps are taken in the order of
//! their cost. All these are in one unit:
//!
//! | word | of what | meaning |
//! |---|---|---|
//! | generation | a term | 0 in the claim, and more for each split or instance that it took to bring the term in |
//! | age | a step | the latest generation among the terms that it starts from |
//! | price | a step | what its kind adds to that, by the [`Costs`](super::settings::Costs) |
//! | cost | a step | its age and its price |
//! | level | a branch | Steps up to this cost are taken. When there is none, it rises by one. |
//! | bound | a round | The level does not rise beyond it, and the branch is then stuck. |
//!
//! Unlike the rest of the search, it conjectures nothing. It tries the likely [`schemes`] of
//! [`induction`], whose [`hypotheses`] are lemmas that need a [`descent`], and it follows the
//! user's [`advice`].

mod advice;
mod arithmetic;
mod attempts;
mod below;
mod calculations;
mod completion;
mod conclusions;
mod conditions;
mod demands;
mod descent;
mod diagnosis;
mod egraph;
mod hypotheses;
mod induction;
mod induction_cases;
mod inner_induction;
mod instances;
mod leaf;
mod library;
mod matching;
mod near_misses;
mod numbers;
mod obligation;
mod open_leaf;
mod parts;
mod question;
mod schemes;
mod scope;
mod splitting;
mod totality;
mod triggers;
mod truth;
mod unfold;
mod valuation;

use std::rc::Rc;

pub(super) use attempts::{Attempts, Round};
pub(super) use library::{Library, Source};
pub(crate) use near_misses::NearMiss;
pub(crate) use open_leaf::{OpenLeaf, Remark, RemarkKind};

use super::engine::{Engine, VariableSupply};
use super::events::{Event, Failure};
use super::goal::Halt;
use super::justifications::{Justification, Justified};
use super::prover::Prover;
use super::statement::Guidance;
use crate::reason::kernel::{Citation, End, Literal, Op, TermId};
use below::Application;
use egraph::{EGraph, Generation};
use hypotheses::Induction;
use instances::{Instance, MatchedAt, Request, Use};
use library::Lemmas;
use numbers::Numbers;
use question::Demand;
use unfold::BlockedCall;

/// One attempt at one claim.
struct Tableau<'t, 'p> {
    prover: &'t mut Prover<'p>,
    library: &'t mut Library,
    induction: Option<&'t Induction>,
    guidance: Option<&'t Guidance>,
    round: Round,
    /// Within one attempt it never hands out a variable twice, so a step can be moved out of the
    /// case that it was made in.
    supply: VariableSupply,
    /// How many leaves of the user's advice it has closed.
    closed_leaves: usize,
    /// The leaf of the user's advice that it has failed at.
    open_leaf: Option<OpenLeaf>,
}

/// What is known and what is left to do in one case.
#[derive(Clone, Default)]
struct Branch {
    graph: EGraph,
    /// Steps up to this cost are taken.
    level: Generation,
    /// How many splits it lies within.
    depth: u32,
    /// The calls among this many terms of the graph have been looked at.
    visited: usize,
    blocked: Vec<BlockedCall>,
    /// The calculations whose rules are tried, since a pattern waits for their constructor.
    wanted: Vec<TermId>,
    /// The rules that have been applied on the way to a recursive call, in an induction along a
    /// recursion.
    applications: Vec<Application>,
    /// The instances that have not given a fact yet, and may still.
    instances: Vec<Instance>,
    /// All instances that it has had, so that none is added twice.
    used: Vec<Use>,
    /// The instances that the user has asked for.
    requests: Vec<Rc<Request>>,
    matched_at: Option<MatchedAt>,
    numbers: Rc<Numbers>,
    lemmas: Lemmas,
    hidden: Hidden,
}

/// What the user does not want to be used.
#[derive(Clone, Default)]
struct Hidden {
    functions: Vec<Op>,
    clauses: Vec<Citation>,
}

/// How a branch is closed. The steps that come before its end are those that `needs` rests on.
struct Closing {
    end: End,
    needs: Vec<Justification>,
}

type Outcome = Result<Closing, Failure>;

impl Closing {
    fn by(contradiction: Justification) -> Closing {
        Closing { end: End::Contradiction, needs: vec![contradiction] }
    }
}

impl<'p> Tableau<'_, 'p> {
    fn engine(&mut self) -> &mut Engine<'p> {
        &mut self.prover.engine
    }

    /// Shows that what `branch` assumes is contradictory.
    fn refute(&mut self, mut branch: Branch) -> Outcome {
        self.prover.counts.goals += 1;
        match self.saturate(&mut branch) {
            Ok(Some(demand)) => {
                self.split(branch, demand, &mut |tableau, case, _| tableau.refute(case))
            }
            Ok(None) => {
                self.prover.report(Event::Stuck);
                Err(Failure::Stuck)
            }
            Err(halt) => self.halted(halt),
        }
    }

    /// A contradiction closes the branch, and a lack of work fails it.
    fn halted(&mut self, halt: Halt) -> Outcome {
        match halt {
            Halt::Contradiction(why) => {
                self.prover.report(Event::Closed);
                Ok(Closing::by(why))
            }
            Halt::GaveUp => {
                self.prover.report(Event::OutOfWork);
                Err(Failure::OutOfWork)
            }
        }
    }

    /// Takes the steps that need no split, the cheapest first. Gives the split that is next, if
    /// there is one within the bound.
    fn saturate(&mut self, branch: &mut Branch) -> Result<Option<Demand>, Halt> {
        loop {
            self.propagate(branch)?;
            if let Some(forced) = self.forced_demand(branch) {
                return Ok(Some(forced));
            }
            self.consult_arithmetic(branch)?;
            if self.descend_by_arithmetic(branch)? || self.instantiate(branch)? {
                continue;
            }
            let cheapest = self.cheapest_demand(branch);
            if cheapest.is_some_and(|demand| demand.cost <= branch.level) {
                return Ok(cheapest);
            }
            if branch.level >= self.round.bound {
                return Ok(None);
            }
            branch.level += 1;
        }
    }

    /// Unfolds calls and draws facts from instances, until nothing changes.
    fn propagate(&mut self, branch: &mut Branch) -> Result<(), Halt> {
        loop {
            let version = branch.graph.version;
            self.check(branch)?;
            self.settle_truth_values(branch);
            self.unfold(branch)?;
            self.use_instances(branch)?;
            self.check(branch)?;
            if let Some(why) = branch.graph.cycle(self.engine()) {
                return Err(Halt::Contradiction(why));
            }
            if branch.graph.version == version {
                return Ok(());
            }
        }
    }

    /// Halts if the work is spent, or the graph is contradictory.
    fn check(&mut self, branch: &Branch) -> Result<(), Halt> {
        self.engine().work.spend(1)?;
        branch
            .graph
            .contradiction(self.engine())
            .map_or(Ok(()), |why| Err(Halt::Contradiction(why)))
    }

    /// A defined term that is not `true` is `false`, and so for each sort of two constants.
    fn settle_truth_values(&mut self, branch: &mut Branch) {
        let engine = &mut self.prover.engine;
        let graph = &mut branch.graph;
        for Justified([left, right], differ) in graph.inequations.clone() {
            for [term, other] in [[left, right], [right, left]] {
                if graph.shape(term).is_none()
                    && graph.is_defined(term)
                    && let Some(value) = graph.shape(other)
                    && let Some(opposite) = engine.terms.opposite(value)
                {
                    let needs = [
                        differ,
                        graph.explain(other, value, engine),
                        graph.why_defined(term, engine),
                    ];
                    let needs = engine.justifications.all(needs);
                    let step = engine.index.no_third_value(term, opposite, &engine.terms);
                    let why = engine.justifications.step(step, needs);
                    graph.assume(Justified(Literal::equal(term, opposite), why), 0, engine);
                }
            }
        }
    }
}

/// The pairs of arguments of two terms with the same head.
fn argument_pairs(left: TermId, right: TermId, engine: &Engine<'_>) -> Vec<[TermId; 2]> {
    let pairs = engine.terms.arguments(left).iter().zip(engine.terms.arguments(right));
    pairs.map(|(&left, &right)| [left, right]).collect()
}
