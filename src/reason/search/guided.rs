//! A search that follows the user's advice. The tableau prover does that, and closes the leaves that are routine. Any
//! other leaf becomes a claim of its own, for all strategies.

use super::events::Tracer;
use super::settings::SETTINGS;
use super::statement::Statement;
use super::strategy::{Kind, Strategy};
use super::{InBank, KEEPER, OpenLeaf, Problem, Progress, Search, StopReason};
use crate::reason::kernel::Clause;
use crate::reason::work::Activity;

impl Search<'_> {
    /// One round of the tableau prover at `place`. It starts again each time that another strategy has closed a leaf for it.
    pub(super) fn guided_round(&mut self, place: usize, claim: &Clause) -> Progress {
        loop {
            let progress = self.round_of(place, claim);
            let has_failed = !matches!(
                progress,
                Progress::Proved(_) | Progress::Stopped(StopReason::Interrupted)
            );
            if !has_failed || !self.prove_open_leaf(place, progress) {
                return progress;
            }
        }
    }

    /// Gives whether the leaf at which the advice has failed is proved now. After the last round it gets all the work.
    fn prove_open_leaf(&mut self, place: usize, progress: Progress) -> bool {
        let guide = &mut self.strategies[place];
        let work = match progress {
            Progress::Unfinished => {
                SETTINGS.allowance_of_open_leaf(guide.prover.round).min(self.problem.work)
            }
            _ => self.problem.work,
        };
        let Some(leaf) = guide.open_leaf.as_ref().filter(|leaf| !leaf.hides && work > 0) else {
            return false;
        };
        let (claim, _) = Clause::close(&leaf.literals, &mut guide.prover.engine.terms);
        if guide.library.settled.contains_key(&claim) {
            return false;
        }
        let terms = guide.terms().clone();
        let statement = Statement::of_clause(&claim);
        let problem = Problem {
            terms: &terms,
            work,
            given: self.problem.given.clone(),
            stop: self.problem.stop.clone(),
            ..self.problem
        };
        let tracer = self.tracer.as_mut().map(|tracer| &mut **tracer as &mut dyn Tracer);
        let mut search = Search::new(problem, tracer).for_statement(&statement);
        search.inherit_meanings(guide);
        let outcome = search.prove(&claim);

        guide.prover.counts = guide.prover.counts + search.counts();
        for activity in Activity::ALL {
            guide.prover.engine.work.add_to_account(activity, search.work_on(activity));
        }
        let Ok(citation) = outcome else { return false };
        for strategy in &search.strategies {
            guide.absorb_meanings(strategy);
        }
        let citation = guide.adopt(citation, &search.strategies[KEEPER]);
        guide.library.settled.insert(claim, citation);
        true
    }

    /// A function that the advice hides has no meaning, and the proof of a leaf must agree with that.
    fn inherit_meanings(&mut self, guide: &Strategy<'_>) {
        let place = self.place_of(Kind::ARITHMETIC);
        self.strategies[place].absorb_meanings(guide);
    }

    /// The leaf at which the advice has failed in the last round.
    pub(crate) fn open_leaf(&self) -> Option<InBank<'_, &OpenLeaf>> {
        self.strategies.iter().find_map(|strategy| {
            Some(InBank { content: strategy.open_leaf.as_ref()?, terms: strategy.terms() })
        })
    }
}
