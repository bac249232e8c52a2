//! Splits a state into cases that have no calls left. Together they cover it.
//!
//! To *narrow* a call is to take a case for each rule that may apply, and one in which it is stuck.
//! With the one rule `(p (s u)) = u`, the call `(p x) → r` gives
//!
//! ```text
//! x = (s u),  r = u
//! r is stuck
//! ```
//!
//! A recursive function is narrowed only so deep, and then its summary gives a case for each shape
//! of the result.

use super::SizeAnalysis;
use super::groups::MOST_CLAUSES;
use super::linear::Unknowns;
use super::state::{Activation, Evaluation, Shape, SymbolicState};
use crate::base::budget::GaveUp;
use crate::base::rule::{Clause, RuleKind};
use crate::base::term::{Symbol, Term};

/// With so many cases, none is split any more.
const MOST_CASES: usize = 150;
/// After so many calls in one case, the others are left out.
const MOST_CALLS: usize = 60;
/// An inequation with a larger value does not lead to a split by constructors.
const LARGEST_EXCLUDED_VALUE: u64 = 4;
/// A variable of a sort with more constructors is not split.
const MOST_CONSTRUCTORS: usize = 4;

/// How many recursive functions are unfolded within each other.
#[derive(Clone, Copy)]
pub(crate) struct Precision {
    /// The depth for a call whose arguments are known well enough to match the rules.
    rewrites: u8,
    /// The depth for any call.
    narrowings: u8,
}

impl Precision {
    /// No recursive function is unfolded.
    pub(super) const SUMMARIES: Precision = Precision { rewrites: 0, narrowings: 0 };
    /// A recursive function is unfolded only where that instantiates none of its arguments.
    pub(crate) const REWRITING: Precision = Precision { rewrites: 3, narrowings: 0 };
    /// The precisions that a proof of termination tries, the cheapest first.
    pub(crate) const ALL: [Precision; 3] = [
        Precision::REWRITING,
        Precision { narrowings: 1, ..Precision::REWRITING },
        Precision { narrowings: 2, ..Precision::REWRITING },
    ];

    /// Whether a call of a summarised function is unfolded by the `clauses` that may apply to it.
    fn unfolds(self, Evaluation { call, depth, .. }: &Evaluation, clauses: &[&Clause]) -> bool {
        let matches = |clause: &&Clause| clause.lhs.matching(call).is_some();
        let is_shallow =
            *depth < self.narrowings || (*depth < self.rewrites && clauses.iter().all(matches));
        is_shallow && clauses.len() <= MOST_CLAUSES
    }
}

/// Whether there is room to split a case into several.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Splitting {
    Allowed,
    Forbidden,
}

impl<'g> SizeAnalysis<'g> {
    /// The cases of `state` that may occur.
    pub(crate) fn cases(
        self,
        state: SymbolicState,
        precision: Precision,
    ) -> Result<Vec<SymbolicState>, GaveUp> {
        self.cases_of_all(vec![state], precision)
    }

    /// The cases of all the `open` states that may occur. They are split depth first.
    pub(super) fn cases_of_all(
        self,
        mut open: Vec<SymbolicState>,
        precision: Precision,
    ) -> Result<Vec<SymbolicState>, GaveUp> {
        let mut finished = Vec::new();
        while let Some(mut state) = open.pop() {
            if self.tableau(&state, &mut Unknowns::default())?.is_none() {
                continue;
            }
            let has_room = open.len() + finished.len() < MOST_CASES;
            if has_room && let Some(cases) = self.split_by_inequation(&state)? {
                open.extend(cases);
            } else if state.done.len() < MOST_CALLS
                && let Some(next) = state.pending.pop_front()
            {
                let splitting = if has_room { Splitting::Allowed } else { Splitting::Forbidden };
                open.extend(self.evaluate(state, next, precision, splitting)?);
            } else {
                finished.push(state);
            }
        }
        Ok(finished)
    }

    /// A case for each constructor of a variable that an inequation speaks of, if one is worth it.
    /// The sizes can say nothing of `x ≠ 0`, but they can of `x = (s u)`.
    fn split_by_inequation(
        self,
        state: &SymbolicState,
    ) -> Result<Option<Vec<SymbolicState>>, GaveUp> {
        for sides in &state.inequations {
            let Some((variable, constructors)) = self.variable_to_split(state, sides) else {
                continue;
            };
            let mut cases = Vec::new();
            for &constructor in constructors {
                let mut case = state.copy(self.budget)?;
                let value = case.new_term(Shape::Constructor(constructor), self.sizes.system);
                case.equate(&variable, &value)?;
                cases.push(case);
            }
            return Ok(Some(cases));
        }
        Ok(None)
    }

    /// The variable that an inequation keeps from being a small value, with the few constructors of
    /// its sort. For `(s x) ≠ (s 0)` that is `x`.
    fn variable_to_split(
        self,
        state: &SymbolicState,
        sides: &[Term; 2],
    ) -> Option<(Term, &'g [Symbol])> {
        let [left, right] = sides.each_ref().map(|side| state.resolve(side));
        let [mut open, mut value] =
            if right.is_ground() { [&left, &right] } else { [&right, &left] };
        if !value.is_ground() || value.spelt_size() > LARGEST_EXCLUDED_VALUE {
            return None;
        }
        while let [within_open] = open.arguments()
            && let [within_value] = value.arguments()
            && open.head() == value.head()
        {
            open = within_open;
            value = within_value;
        }
        let constructors = self.sizes.system.signature.siblings(value.head());
        if !open.is_variable()
            || !constructors.is_closed()
            || constructors.len() > MOST_CONSTRUCTORS
        {
            return None;
        }
        // A wide split waits for the call that gives the variable, which may make it needless.
        let gives_it = |evaluation: &Evaluation| state.resolve(&evaluation.result) == *open;
        if constructors.len() > 2 && state.pending.iter().any(gives_it) {
            return None;
        }
        Some((open.clone(), constructors))
    }

    /// The cases of `state` once one of its calls has been looked into. The first of these that
    /// applies is used: an equal call before it, its rules, its exact formula, or its summary.
    fn evaluate(
        self,
        mut state: SymbolicState,
        mut evaluation: Evaluation,
        precision: Precision,
        splitting: Splitting,
    ) -> Result<Vec<SymbolicState>, GaveUp> {
        evaluation.call = state.resolve(&evaluation.call);
        self.budget.spend(evaluation.call.size() + state.done.len() as u64)?;
        if let Some(result) = self.earlier_result(&state, &evaluation.call) {
            state.equate(&result, &evaluation.result)?;
            return Ok(vec![state]);
        }
        state.done.push(evaluation.clone());

        let function = evaluation.call.head();
        let is_summarised = self.sizes.groups().is_summarised(function);
        if splitting == Splitting::Allowed {
            let clauses = self.candidates(&evaluation.call)?;
            if !is_summarised {
                return self.narrow(state, &evaluation);
            }
            if precision.unfolds(&evaluation, &clauses) {
                evaluation.depth += 1;
                return self.narrow(state, &evaluation);
            }
        }
        if let Some(formula) = self.exact(function) {
            state.assume_exact(&evaluation, &formula);
        } else if is_summarised {
            return self.summary(function).apply(self, &state, &evaluation, splitting);
        }
        Ok(vec![state])
    }

    /// The result of an equal call that has been looked into, if `call` must have the same one.
    fn earlier_result(self, state: &SymbolicState, call: &Term) -> Option<Term> {
        if !self.sizes.deterministic.contains(&call.head()) {
            return None;
        }
        let is_equal = |earlier: &&Evaluation| {
            earlier.call.head() == call.head() && state.resolve(&earlier.call) == *call
        };
        let earlier = state.done.iter().find(is_equal)?;
        Some(earlier.result.clone())
    }

    /// The clauses that may apply to `call`. A stuck argument counts as a variable, since a pattern
    /// may hold a call, and so match it.
    fn candidates(self, call: &Term) -> Result<Vec<&'g Clause>, GaveUp> {
        let outline = call.replaced(&mut |subterm| {
            subterm.head().is_internal().then(|| Term::variable(subterm.head()))
        });
        self.sizes.system.candidates(&outline, self.budget)
    }

    /// A case for each rule that may apply to a call, and those in which none does.
    pub(super) fn narrow(
        self,
        state: SymbolicState,
        evaluation: &Evaluation,
    ) -> Result<Vec<SymbolicState>, GaveUp> {
        let mut cases = Vec::new();
        let mut may_be_stuck = true;
        for clause in self.candidates(&evaluation.call)? {
            let is_unconditional = clause.guards.is_empty() && clause.kind == RuleKind::Ordinary;
            if is_unconditional && clause.lhs.matching(&evaluation.call).is_some() {
                may_be_stuck = false;
            }
            cases.push(self.case_of_rule(&state, evaluation, clause)?);
        }
        if may_be_stuck {
            self.add_stuck_cases(state, evaluation, &mut cases)?;
        }
        Ok(cases)
    }

    /// The case of `state` in which `clause` applies to a call. The calls of that clause come
    /// before those that were pending, as they would in an evaluation.
    fn case_of_rule(
        self,
        state: &SymbolicState,
        evaluation: &Evaluation,
        clause: &Clause,
    ) -> Result<SymbolicState, GaveUp> {
        let mut case = state.copy(self.budget)?;
        let later = std::mem::take(&mut case.pending);
        let mut activation = Activation::new(self.sizes.system, self.budget);
        case.assume_match(&clause.lhs, &evaluation.call, &mut activation)?;
        case.assume_all(&clause.guards, &mut activation)?;
        let rhs = case.flatten(&clause.rhs, &mut activation)?;
        case.equate(&rhs, &evaluation.result)?;
        for inner in &mut case.pending {
            inner.depth = evaluation.depth;
        }
        case.pending.extend(later);
        Ok(case)
    }

    /// Adds the cases of `state` in which no rule applies to a call.
    fn add_stuck_cases(
        self,
        mut state: SymbolicState,
        evaluation: &Evaluation,
        cases: &mut Vec<SymbolicState>,
    ) -> Result<(), GaveUp> {
        let system = self.sizes.system;
        let function = evaluation.call.head();
        // An exact formula gives the size of a stuck call too, which then need not be 0.
        if let Some(formula) = self.exact(function) {
            state.assume_exact(evaluation, &formula);
            let mut large = state.copy(self.budget)?;
            large.assume_shape(&evaluation.result, Shape::LargeStuck, system)?;
            cases.push(large);
        }
        // Where no rule takes a call of an `:unspecified` function, it may have any value.
        if !system.signature.operator(function).is_unspecified() {
            state.assume_shape(&evaluation.result, Shape::Stuck, system)?;
        }
        cases.push(state);
        Ok(())
    }
}
