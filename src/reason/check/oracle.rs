//! Asks the prover, and has the kernel replay its answer.
//!
//! It knows only the functions that are already judged, so no verdict can rest on itself. And it speaks only
//! of values: what it shows may fail for a stuck argument. So it leaves out each term that may pass a stuck
//! argument to a function that is convergent only on values.

use std::cell::RefCell;
use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::candidates::Candidates;
use super::comparison::Disjunction;
use super::query::{Hypotheses, Query, Question};
use crate::base::rule::{Clause, Condition, Guard};
use crate::base::term::{Symbol, Term};
use crate::reason::kernel::{self, Axioms, LARGEST_TERM, Premises, Statuses, TermBank};
use crate::reason::search::{Found, Problem, Search};
use crate::reason::system::System;
use crate::translate::pattern::Action;
use crate::translate::signature::{Role, VariableSorts};
use crate::translate::theory::Claim;

/// The work for a question that comes up by itself.
const WORK: u64 = 400_000;
/// The work for one of many guesses. A right one is mostly easy. The dearest are about `int-div`, whose
/// meaning alone takes half of this to check.
const WORK_FOR_GUESS: u64 = 200_000;

#[derive(Clone, Copy)]
pub(super) struct Oracle<'o> {
    pub(super) system: &'o System<'o>,
    pub(super) candidates: &'o Candidates<'o>,
    pub(super) statuses: &'o Statuses,
    /// The theorems that a proof may use.
    theorems: &'o [Proved<'o>],
    /// The most work for one question.
    work: u64,
}

/// A theorem that the kernel has accepted. Only an [`Oracle`] can make one.
#[derive(Clone, Copy)]
pub(super) struct Proved<'p>(&'p Claim);

/// What a question takes for granted.
#[derive(Clone)]
pub(super) struct Context<'c> {
    sorts: VariableSorts,
    /// The variables that stand for values. The guards may bind others.
    values: FxHashSet<Symbol>,
    guards: &'c [Guard],
    pub(super) comparisons: Vec<Disjunction>,
    /// To admit a guard may take a proof, so the outcome is kept. It does not depend on the comparisons,
    /// and clones share it.
    admitted: Rc<RefCell<FxHashMap<Strength, Admitted>>>,
}

/// What a proof may assume of the guards of a [`Context`].
struct Admitted {
    conditions: Vec<Condition>,
    /// The variables that stand for values, with those that the conditions bind.
    values: FxHashSet<Symbol>,
}

/// What an oracle has to answer with. One that has more may admit more guards.
#[derive(PartialEq, Eq, Hash)]
struct Strength {
    work: u64,
    theorems: usize,
}

impl<'o> Oracle<'o> {
    /// What a question counts for in the [budget](crate::base::budget::Budget::for_rules) of a function.
    pub(super) const COST: u64 = 100_000;

    pub(super) fn new(candidates: &'o Candidates<'o>, statuses: &'o Statuses) -> Oracle<'o> {
        Oracle { system: candidates.system, candidates, statuses, theorems: &[], work: WORK }
    }

    pub(super) fn with_work(self, work: u64) -> Oracle<'o> {
        Oracle { work, ..self }
    }

    pub(super) fn for_guess(self) -> Oracle<'o> {
        self.with_work(WORK_FOR_GUESS)
    }

    pub(super) fn with_theorems(self, theorems: &'o [Proved<'o>]) -> Oracle<'o> {
        Oracle { theorems, ..self }
    }

    /// Whether the answer to `question` is proved to be yes, wherever `context` holds.
    pub(super) fn proves(self, context: &Context<'_>, question: Question<'_>) -> bool {
        let sorts = &context.sorts;
        let mut admitted = context.admitted.borrow_mut();
        let strength = self.for_side_question().strength();
        let Admitted { conditions, values } =
            &*admitted.entry(strength).or_insert_with(|| self.admit_guards(context));
        let conditions = &Vec::from_iter(conditions);
        let guards = Hypotheses { sorts, conditions, comparisons: &[] };
        let can_speak_of = |term: &Term| {
            self.knows(term)
                && term.variables().all(|name| values.contains(&name))
                && self.passes_values(term, guards, values)
        };
        let mut comparisons = context.comparisons.clone();
        comparisons.retain(|disjunction| {
            disjunction.iter().flat_map(|comparison| &comparison.sides).all(can_speak_of)
        });
        let hypotheses = Hypotheses { sorts, conditions, comparisons: &comparisons };
        question.terms().all(can_speak_of) && self.ask(hypotheses, question)
    }

    /// Whether all the functions of `theorem` are judged, and a proof may use their rules.
    pub(super) fn understands(self, theorem: &Claim) -> bool {
        theorem.theorem.terms().all(|term| {
            self.knows(term) && self.statuses.stuck_argument(term, self.system).is_none()
        })
    }

    pub(super) fn prove_theorem(self, theorem: &Claim) -> Option<Proved<'_>> {
        if !self.understands(theorem) {
            return None;
        }
        let axioms = self.axioms(theorem.theorem.terms().flat_map(Term::symbols))?;
        let Query { claims, premises, terms } = Query::of_theorem(theorem, axioms, &self.given())?;
        self.are_proved(&claims, &premises, &terms, self.work).then_some(Proved(theorem))
    }

    /// For a question that only clears the way for another, and so never gets more than the usual work.
    fn for_side_question(self) -> Oracle<'o> {
        self.with_work(self.work.min(WORK))
    }

    fn strength(self) -> Strength {
        Strength { work: self.work, theorems: self.theorems.len() }
    }

    fn admit_guards(self, context: &Context<'_>) -> Admitted {
        let mut values = context.values.clone();
        let mut conditions = Vec::new();
        for guard in context.guards {
            if let Guard::Test(condition) = guard
                && self.admits(condition, &conditions, &context.sorts, &mut values)
            {
                conditions.push(condition);
            }
        }
        Admitted { conditions: conditions.into_iter().cloned().collect(), values }
    }

    /// Whether `condition` can be assumed after the `earlier` ones. The variables of a clause stand for
    /// values, so one that binds must be shown to bind only values. Its variables are then added to `values`.
    fn admits(
        self,
        condition: &Condition,
        earlier: &[&Condition],
        sorts: &VariableSorts,
        values: &mut FxHashSet<Symbol>,
    ) -> bool {
        let hypotheses = Hypotheses { sorts, conditions: earlier, comparisons: &[] };
        let is_usable = |term| self.knows(term) && self.passes_values(term, hypotheses, values);
        if !condition.terms().iter().all(is_usable) {
            return false;
        }
        let is_bound = |variable: &Term| values.contains(&variable.head());
        match Action::of(condition, is_bound, self.system.signature) {
            Ok(Action::Test(_)) => true,
            Ok(Action::Bind { pattern, subject }) => {
                let question = Question::Defined(std::slice::from_ref(subject));
                let binds_values = self.for_side_question().ask(hypotheses, question);
                if binds_values {
                    values.extend(pattern.variables());
                }
                binds_values
            }
            Err(_) => false,
        }
    }

    /// Whether `term` is small, and a proof may use the rules of all its functions.
    fn knows(self, term: &Term) -> bool {
        let is_usable =
            |symbol| !self.is_function(symbol) || self.statuses.convergent_on(symbol).is_some();
        term.size() <= u64::from(LARGEST_TERM) / 100 && term.symbols().all(is_usable)
    }

    /// Whether each call in `term` that needs values is shown to get them. Any other may have two results, or none.
    fn passes_values(
        self,
        term: &Term,
        hypotheses: Hypotheses<'_>,
        values: &FxHashSet<Symbol>,
    ) -> bool {
        let oracle = self.for_side_question();
        self.statuses.calls_that_need_values(term, self.system).all(|call| {
            call.variables().all(|name| values.contains(&name))
                && oracle.ask(hypotheses, Question::Defined(call.arguments()))
        })
    }

    fn is_function(self, symbol: Symbol) -> bool {
        self.system.has_role(symbol, Role::Defined)
    }

    fn ask(self, hypotheses: Hypotheses<'_>, question: Question<'_>) -> bool {
        let has_value = |term| self.statuses.has_value(term, self.system);
        match question {
            Question::Defined(terms) if terms.iter().all(has_value) => true,
            Question::Impossible if hypotheses.conditions.is_empty() => false,
            _ => self.query(hypotheses, question).is_some_and(|query| {
                self.are_proved(&query.claims, &query.premises, &query.terms, self.work)
            }),
        }
    }

    fn query(self, hypotheses: Hypotheses<'_>, question: Question<'_>) -> Option<Query> {
        let mut symbols = Vec::from_iter(hypotheses.terms().flat_map(Term::symbols));
        symbols.extend(question.terms().flat_map(Term::symbols));
        let compares = matches!(question, Question::Compares(_));
        let order = Query::usual_order();
        let has_order = self.system.signature.operators.contains_key(&order);
        if compares && has_order && self.statuses.convergent_on(order).is_some() {
            symbols.push(order);
        }
        let axioms = self.axioms(symbols.into_iter())?;
        Query::of_question(question, hypotheses, axioms, &self.given(), self.system)
    }

    /// The axioms for `symbols` and for the given theorems, unless some rules would be missing.
    fn axioms(self, symbols: impl Iterator<Item = Symbol>) -> Option<Axioms> {
        let given = self.theorems.iter().flat_map(|proved| proved.claim().theorem.terms());
        let mut roots = Vec::from_iter(symbols.chain(given.flat_map(Term::symbols)));
        roots.retain(|&symbol| self.is_function(symbol));
        let axioms = Axioms::new(self.system, &roots, self.statuses);
        axioms.defects.is_empty().then_some(axioms)
    }

    fn given(self) -> Vec<&'o Claim> {
        self.theorems.iter().map(|proved| proved.claim()).collect()
    }

    fn are_proved(
        self,
        claims: &[kernel::Clause],
        premises: &Premises,
        terms: &TermBank,
        work: u64,
    ) -> bool {
        let stop = self.system.stop.clone();
        let given = (0..premises.given.len()).collect();
        let mut search = Search::new(Problem { premises, given, terms, work, stop }, None);
        let proved: Result<Vec<_>, _> = claims.iter().map(|claim| search.prove(claim)).collect();
        let Ok(proved) = proved else { return false };
        let Found { development, mut terms } = search.into_proofs(&proved);
        kernel::replay(claims, &development, premises, &mut terms).is_ok()
    }
}

impl<'p> Proved<'p> {
    pub(super) fn claim(self) -> &'p Claim {
        self.0
    }
}

impl<'c> Context<'c> {
    /// For `guards` whose variables have `sorts`, and of which some stand for `values`.
    pub(super) fn new(
        sorts: VariableSorts,
        values: FxHashSet<Symbol>,
        guards: &'c [Guard],
    ) -> Context<'c> {
        Context { sorts, values, guards, comparisons: Vec::new(), admitted: Rc::default() }
    }

    /// For a call on values, when `guards` of `clause` have held.
    pub(super) fn of(clause: &Clause, guards: &'c [Guard], system: &System<'_>) -> Context<'c> {
        let sorts = system.signature.sorts_in_clause(clause);
        Context::new(sorts, clause.lhs.variables().collect(), guards)
    }

    pub(super) fn sorts(&self) -> &VariableSorts {
        &self.sorts
    }
}
