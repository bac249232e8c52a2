//! The work on one theorem: tests and the search for a proof take turns.

use super::environment::Environment;
use super::notation::Notation;
use super::report::{Counterexample, Finding};
use crate::base::diagnostic::wording::brief;
use crate::base::term::{Symbol, Term};
use crate::reason::kernel::clauses::Part;
use crate::reason::kernel::vocabulary::LARGEST_NUMERAL;
use crate::reason::kernel::{Lemma, Literal, TermBank};
use crate::reason::refute::{CounterexampleSearch, Refutation, Refuter};
use crate::reason::search::{Progress, Search};
use crate::translate::signature::Role;

/// At the default effort.
const WORK_TO_PROVE: u64 = 24_000_000;
const WORK_TO_REFUTE: u64 = 8_000_000;
/// What the tests get before any search.
const FIRST_TESTS: u64 = 20_000;

pub(super) struct Attempt<'a, 'l> {
    pub(super) environment: &'a mut Environment<'l>,
    pub(super) theorem: usize,
    pub(super) effort: u64,
    /// It is told how much of the work is done, from 0 to 1.
    pub(super) progress: &'a mut dyn FnMut(f64),
}

enum Ending {
    Found(Vec<Vec<Lemma>>, TermBank),
    Refuted(Refutation),
    Stuck { reason: String, subgoal: Option<String> },
}

impl Attempt<'_, '_> {
    pub(super) fn run(mut self, refuter: &Refuter<'_>) -> Finding {
        let (mut hunt, mut tests_left) = (
            refuter.hunt(self.environment.claim(self.theorem)),
            WORK_TO_REFUTE.saturating_mul(self.effort),
        );
        let ending = match hunt.run(FIRST_TESTS) {
            Some(refutation) => Ending::Refuted(refutation),
            None => self.search(&mut hunt, &mut tests_left),
        };
        match ending {
            Ending::Found(groups, mut terms) => {
                self.environment.accept(self.theorem, groups, &mut terms).unwrap_or_else(|flaw| {
                    debug_assert!(false, "the kernel has refused a proof of the search: {flaw}");
                    Finding::Unknown {
                        reason: format!(
                            "the kernel refused the proof that was found, since {flaw}"
                        ),
                        subgoal: None,
                    }
                })
            }
            Ending::Refuted(refutation) => self.refuted(refutation),
            Ending::Stuck { reason, subgoal } => hunt
                .run(tests_left)
                .map_or(Finding::Unknown { reason, subgoal }, |found| self.refuted(found)),
        }
    }

    fn search(&mut self, hunt: &mut CounterexampleSearch<'_>, tests_left: &mut u64) -> Ending {
        let environment = &*self.environment;
        let parts = match environment.statement(self.theorem) {
            Ok(parts) => parts,
            Err(obstacle) => {
                *tests_left *= 2;
                return Ending::Stuck { reason: obstacle.to_owned(), subgoal: None };
            }
        };
        let mut search = Search::new(
            &environment.premises,
            environment.relevant(self.theorem),
            environment.context.vocabulary.terms.clone(),
        );
        let (limit, mut proved) = (WORK_TO_PROVE.saturating_mul(self.effort), Vec::new());
        for part in parts {
            let mut stuck_at = None;
            proved.push(loop {
                let before = search.work();
                match search.round(&part.clause, limit) {
                    Progress::Proved(citation) => break citation,
                    Progress::SeemsFalse => {
                        return Ending::Stuck { reason: self.doubt(), subgoal: None };
                    }
                    Progress::Stuck { facts, is_exhausted: false } => stuck_at = facts.or(stuck_at),
                    Progress::Stuck { facts, .. } => {
                        return self.stuck(part, facts.or(stuck_at), search.terms());
                    }
                }
                let share = ((search.work() - before) / 4).min(*tests_left);
                *tests_left -= share;
                if let Some(refutation) = hunt.run(share) {
                    return Ending::Refuted(refutation);
                }
                (self.progress)(search.work() as f64 / limit as f64);
            });
        }
        Ending::Found(search.groups(&proved), std::mem::take(search.terms()))
    }

    fn stuck(&self, part: &Part, facts: Option<Vec<Literal>>, terms: &TermBank) -> Ending {
        let mut notation = Notation::new(
            &self.environment.claims.theory,
            &self.environment.context.vocabulary,
            terms,
            &part.names,
        );
        let literals = facts.map_or_else(
            || part.clause.literals.clone(),
            |facts| facts.into_iter().map(|fact| !fact).collect(),
        );
        let reason = "no proof and no counterexample was found; it is stuck at".to_owned();
        Ending::Stuck { reason, subgoal: Some(notation.theorem(Symbol::new("subgoal"), &literals)) }
    }

    /// Why a claim may look false to the search, and yet have no counterexample that can be run.
    fn doubt(&self) -> String {
        let (signature, claim) =
            (self.environment.claims.theory.signature(), self.environment.claim(self.theorem));
        let reached = self.environment.context.reach(claim);
        let opaque = reached.iter().find(|&&symbol| {
            signature.operator(symbol).is_unspecified()
                || signature.operator(symbol).role == Role::Assumed
        });
        let is_large = |part: &Term| {
            part.as_numeral().is_some_and(|numeral| numeral.up_to(LARGEST_NUMERAL).is_none())
        };
        match opaque {
            Some(symbol) => {
                format!("it depends on values of `{}` that no rule gives", brief(symbol))
            }
            None if claim.theorem.terms().flat_map(Term::stored_subterms).any(is_large) => {
                format!(
                    "tests agree with it, but a proof knows nothing of a numeral above {LARGEST_NUMERAL}"
                )
            }
            None => "a case of it seems to be false, but no counterexample was found".to_owned(),
        }
    }

    fn refuted(&self, Refutation { values, sides, new_constants }: Refutation) -> Finding {
        let signature = self.environment.claims.theory.signature();
        let notes = new_constants.into_iter().map(|(constant, sort)| match signature.sort(sort) {
            sort if sort.is_inferred => format!("{constant} is a further constant of a sort that no `sort` form lists the constructors of"),
            sort => format!("{constant} is a further constant of the open sort {}", sort.name),
        });
        Finding::Refuted(Counterexample { values, sides, notes: notes.collect() })
    }
}
